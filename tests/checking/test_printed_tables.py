"""Reading a table in each form in which people copy it."""
# ruff: noqa: E501

import random
import re
import shutil
import subprocess
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest
from needs import missing

import srgm

DATA = srgm.dataset("command_control")
MEANT = [
    ("goel_okumoto", {"a": "136.050", "b": "0.138"}, {"MSE": "33.822", "R2": "0.9660"}),
    (
        "inflection_s",
        {"a": "136.1", "b": "0.14", "beta": "1.2e-5"},
        {"MSE": "1035.30", "R2": "-0.5"},
    ),
]
FORMS = {
    "tsv": "Model\tEstimates\tMSE\tR²\nGO\tâ = 136.050, b̂ = 0.138\t33.822\t0.9660\n"
    "IS\tâ = 136.1, b̂ = 0.14, β̂ = 1.2 × 10−5\t1,035.30\t−0.5\n",
    "csv": 'Model,LSE,MSE,R2\nGO,"a=136.050, b=0.138",33.822,0.9660\n'
    'IS,"a=136.1, b=0.14, beta=1.2e-5","1,035.30",-0.5\n',
    "csv without quotes": "Model,LSE,MSE,R2\nGO,a=136.050,b=0.138,33.822,0.9660\n"
    "IS,a=136.1,b=0.14,beta=1.2e-5,1035.30,-0.5\n",
    "decimal commas": "Model;a;b;β;MSE;R2\nGO;136,050;0,138;;33,822;0,9660\n"
    "IS;136,1;0,14;1,2e-5;1035,30;-0,5\n",
    "markdown": "Table 2: MSE, R2\n\n| No. | Model | Estimates | MSE | $R^2$ |\n"
    "|---|:--|--|--:|--|\n"
    "| 1 | **G-O** [3] | $\\hat{a} = \\mathbf{136.050}$<br>*b* = 0.138 | **33.822** | 0.9660¹ |\n"
    "| 2 | ISM | a=136.1; b=0.14; β=1.2×10⁻⁵ | 1035.30 (2) | -0.5* |\n",
    "latex": r"""\begin{table}\caption{MSE \& R2} % a & b \\
        \begin{tabular}{@{}l p{3cm} rr@{}}\toprule
        \multirow{2}{*}{Model} & & \multicolumn{2}{c}{Criteria} \\ \cmidrule(lr){3-4}
        & Estimates & \textbf{MSE} & $R^{2}$ \\ \midrule
        Goel--Okumoto~\cite{go} & \makecell[l]{$\hat a=136.050$ \\ $\widehat{b}=0.138$} &
          \textbf{33.822}$^{a}$ & 0.9660 \\[2pt]
        Inflection S-shaped & $\hat{a}=136.1$, $\hat{b}=0.14$ & 1{,}035.30 & $-0.5$ \\
        & $\hat{\beta}=1.2\times 10^{-5}$ & & \\ \bottomrule
        \end{tabular}\end{table}""",
    "html": "<table><tr><th>Model<th></tr></table><table><tr><th>Model</th><th>LSE</th><th>MSE</th>"
    "<th>R<sup>2</sup></th></tr>\n<tr><td rowspan=2>GO</td><td>a = 136.050</td><td rowspan=2>33.822"
    "</td><td rowspan=2>0.9660</td></tr><tr><td>b = 0.138</td></tr><tr><td>IS</td><td>a = 136.1<br>"
    "b = 0.14<br>&beta; = 1.2 &times; 10<sup>&minus;5</sup></td><td>1035.30</td><td>-0.5</td></tr>",
    "web page with line breaks in cells": "Model\tLSE\tMSE\tR 2\nGO\t𝑎̂=136.050\n𝑏̂=0.138\t33.822"
    "\t0.9660\nIS\ta ^ = 136.1 ,   b ^ = 0.14\nβ ^ = 1.2 x 10^-5\t1035.30\t-0.5\n",
    "spaces": "Table 1. The MSE and R2 of 2\nModel Parameter estimates MSE R2\n"
    "Goel-Okumoto (GO) a = 136.050, b = 0.138 33.822 0.9660\n"
    "Inflection S-shaped a = 136.1,b = 0.14, β = 1.2 × 10−5 1,035.30 −0.5\n\nAppl. Sci. 2017, 7\n",
    "spaces and a column each": "Model a b beta MSE R-squared\nGO 136.050 0.138 33.822 0.9660\n"
    "IS 136.1 0.14 1.2e-5 1035.30 -0.5\n",
    "cells centred on their rows": "Model  LSE  MSE  R2\n  a = 136.050,\nGO  33.822  0.9660\n"
    "  b = 0.138\n  a = 136.1,\nInflection  b = 0.14,  1035.30  -0.5\nS-shaped  β = 1.2e-5\n",
    "lines broken after a sign": "Model LSE MSE R2\nGO a = 136.050, b = 33.822 0.9660\n0.138\n"
    "IS a = 136.1, b =\n0.14, β = 1.2e-5 1035.30∗\n-0.5\n",
    "a cell to a line": "Model\nLSE\nMSE\nR2\nGO\na = 136.050, b = 0.138\n33.822\n0.9660\n"
    "IS\na = 136.1, b = 0.14, β = 1.2e-5\n1035.30\n-0.5\n",
    "a column after another": "Table 1. Results.\nModel\nGO\nIS\n\nLSE\na = 136.050, b =\n0.138\n"
    "a = 136.1, b = 0.14,\nβ = 1.2e-5\n\nMSE\n33.822\n1035.30\n\nR2\n0.9660\n-0.5\n\n7\n",
    "the headings, then their columns": "No.\n\nModel\n\na\n\nb\n\nβ\n\nMSE\n\nR2\n\n1\n2\n\nGO\nIS"
    "\n\n136.050\n136.1\n\n0.138\n0.14\n\n–\n1.2e-5\n\n33.822\n1035.30\n\n0.9660\n-0.5\n",
    "models across": ",GO,IS\na,136.050,136.1\nb,0.138,0.14\nβ,-,1.2e-5\nMSE,33.822,1035.30\n"
    "R2,0.9660,-0.5\n",
    "formulas beside the estimates": r"""| Model <br> name | MVF (m(t)) and MLEs | N | MSE | R2 |
| :-- | :-- | :--: | :--: | :--: |
| Goel- <br> Okumoto <br> (G-O) | $m(t)=a\left(1-e^{-b t}\right)$ <br> $\hat{a}=136.050, \hat{b}=0.138$ | 2 | 33.822 | 0.9660 |Table 2. (continued)

| Infection S- <br> shaped | $\begin{aligned} & m(t)=\frac{a \sum_{i=0}^{9} i}{1+\beta} \\ & \hat{a}=136.1 \end{aligned}$ | 3 | 1035.30 | -0.5 |
| :--: | :--: | :--: | :--: | :--: |
|  | $b(t)=b$ <br> $\hat{b}=0.14, \hat{\beta}=1.2 \times 10^{-5}$ |  |  |  |
""",
    "formulas in text": "Model MVF MLEs MSE R2\nGO m(t) = a(1 − e−bt) a = 136.050, b = 0.138 33.822 "
    "0.9660\nIS m(t) = a(1 − e−bt)/(1 + βe−bt) a = 136.1, b = 0.14, β = 1.2e-5 1035.30 -0.5\n",
    "a second page in text": "Model LSE MSE R2\nGO a = 136.050, b = 0.138 33.822 0.9660\n\n12\n"
    "J. Softw. 2019, 11, 521 13 of 20\n\nTable 3. Cont.\nModel LSE MSE R2\n"
    "IS a = 136.1, b = 0.14, β = 1.2e-5 1035.30 -0.5\n",
    "a second page in LaTeX": r"""\begin{table}\begin{tabular}{llrr} Model & LSE & MSE & R2 \\
        GO & $\begin{aligned} a &= 136.050 \\ b &= 0.138 \end{aligned}$ & 33.822 & 0.9660 \\
        \end{tabular}\end{table} \begin{table}\caption{Cont.}\begin{tabular}{llrr}
        Model & LSE & MSE & R2 \\ IS & $a=136.1, b=0.14, \beta=1.2e-5$ & 1035.30 & -0.5
        \end{tabular}\end{table}""",
    "a line for each parameter": "Model\tParameter\tValue\tMSE\tR2\nGO\ta\t136.050\t33.822\t0.9660\n"
    "\tb\t0.138\t\t\nIS\ta\t136.1\t1035.30\t-0.5\n\tb\t0.14\t\t\n\tβ\t1.2e-5\t\t\n",
    "a header of two lines": "Model\tEstimates\t\t\tMSE\tR2\n\ta\tb\tβ\t\t\n"
    "GO\t136.050\t0.138\t-\t33.822\t0.9660\nIS\t136.1\t0.14\t1.2e-5\t1035.30\t-0.5\n",
    "names broken over lines": "Model name MLEs MSE R2\nGoel-Okumoto a = 136.050 33.822 0.9660\n"
    "(G-O) b = 0.138\nInflection a = 136.1 1035.30 -0.5\nS-shaped b = 0.14\nβ = 1.2e-5\nNote: in bold.\n",
    "html with a header of two lines": "<table><tr><th rowspan=2>Model<th colspan=3>Parameters"
    "<th rowspan=2>MSE<th rowspan=2>R2</tr><tr><th>a<th>b<th>β</tr>\n<tr><td>GO<td>136.050<td>0.138<td>"
    "<td>33.822<td>0.9660</tr><tr><td>IS<td>136.1<td>0.14<td>1.2e-5<td>1035.30<td>-0.5</tr></table>",
    "fenced": "```tsv\nModel\tLSE\tMSE\tR2\nGO\ta = 136.050, b = 0.138\t33.822\t0.9660\n"
    "IS\ta = 136.1, b = 0.14, β = 1.2e-5\t1035.30\t-0.5\n```\n",
    "a model without results": "Model,LSE,MSE,R2\nGO,a=136.050 b=0.138,33.822,0.9660\n"
    "delayed_s,a=1 b=2,,\nIS,a=136.1 b=0.14 beta=1.2e-5,1035.30,-0.5\n",
    "as R prints it": "#> $exp\n#> Model name: exp\n#>       a      b\n#> 136.050  0.138\n"
    "#> MSE: 33.822\n#> R2: 0.9660\n#> \n#> $tlogis\n#> Model name: tlogis\n#>     a     b   beta\n"
    "#> 136.1  0.14 1.2e-5\n#> MSE: 1035.30\n#> R2: -0.5\n#> Convergence: TRUE\n",
}


def understood(table):
    ledger = srgm.check(table, DATA)
    return [
        (
            row["key"],
            dict(re.findall(r"(\w+)\s=\s([^,]+)", row["estimates"].replace("β", "beta"))),
            {ledger["quantity"][n]: ledger["printed"][n] for n in row["cells"].values()},
        )
        for row in ledger.attrs["rows"]
    ]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_digits(form):
    assert understood(FORMS[form]) == MEANT


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_is_read_in_its_encoding(tmp_path, encoding):
    (tmp_path / "table.txt").write_text(FORMS["tsv"], encoding, newline="\r\n")
    assert understood(tmp_path / "table.txt") == MEANT


@pytest.mark.parametrize(
    "typed, shown, meant",
    [
        ("R²", "R²", "R2"),
        ("$R^{2}$", "R²", "R2"),
        ("R <sup>2</sup>", "R²", "R2"),
        ("R^2", "R²", "R2"),
        ("Adj. R²", "Adj. R²", "adjusted R2"),
        (r"$\bar{R}^2$", "R̄²", "adjusted R2"),
        (r"$\overline R^2$", "R̄²", "adjusted R2"),
        ("Maximum LLF", "Maximum LLF", "loglik"),
        ("Mean squared error (MSE)", "Mean squared error (MSE)", "MSE"),
        ("Mean square of fitting", "Mean square of fitting", "MSE"),
        ("SSE (fit)", "SSE (fit)", "SSE"),
        (r"SSE(Predict) <br> $\sum_{k=20}^{22} r_k$", "SSE(Predict) ∑^22 r_k", "holdout_SSE"),
        ("PreSSE", "PreSSE", "holdout_SSE"),
        ("MSE (prediction)", "MSE (prediction)", "MSE (prediction)"),
        ("Predictive power", "Predictive power", "PP"),
    ],
)
def test_a_heading_is_kept_as_printed(typed, shown, meant):
    ledger = srgm.check(f"Model\t{typed}\nGO²\t0.966\n", DATA)
    (column,) = ledger.attrs["columns"]
    assert (column["heading"], column["criterion"]) == (shown, meant)
    assert ledger.attrs["rows"][0]["key"] == "goel_okumoto"


@pytest.mark.parametrize(
    "name, key, misspelt",
    [
        ("Inflexion S-shaped", "inflection_s", False),
        ("Yamada Raleigh", "yamada_rayleigh", False),
        ("G-O S-shaped", "delayed_s", False),
        ("Log Poisson", "musa_okumoto", False),
        ("Yamada DSS", "delayed_s", False),
        ("Pham et al. (PNZ)", "pnz", False),
        ("Model 1 (Goel-Okumoto)", "goel_okumoto", False),
        ("tnorm", "truncated_normal", False),
        ("lxvmin", "goel_weibull", False),
        ("Goel Okumotto", "goel_okumoto", True),
        ("Delayd S-shaped model", "delayed_s", True),
        ("Yamada imperfect 3", "", False),
        ("Modified Gompertz", "", False),
        ("Proposed (GO)", "", False),
        ("PZ-coverage", "", False),
        ("PNX", "", False),
        ("Yamada", "", False),
    ],
)
def test_what_a_name_is_taken_for(name, key, misspelt):
    (row,) = srgm.check(f"Model\tPP\n{name}\t1.5\n", DATA).attrs["rows"]
    assert (row["key"], row["misspelt"]) == (key, misspelt)


def test_a_frame_may_have_the_models_as_its_index():
    frame = pd.DataFrame([own | results for _, own, results in MEANT], index=["GO", "IS"])
    assert understood(frame) == MEANT


def test_a_column_k_counts_parameters_unless_it_holds_estimates():
    counted = understood('model,k,estimates,MSE\nGO,2,"a=1, b=2",3\ngamma,3,"a=1, s=2, k=1.5",3')
    assert [list(estimates) for _, estimates, _ in counted] == [["a", "b"], ["a", "s", "k"]]
    assert understood("model,a,s,k,MSE\ngamma,1,2,1.5,3")[0][1]["k"] == "1.5"


def test_a_workbook_gives_the_digits_that_its_cells_show(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet()
    sheet.append(["Model", "a", "b", "β", "MSE", "R2"])
    sheet.append(["GO", 136.05, 0.138, None, 33.82231, 0.966])
    sheet.append(["IS", 136.1, 0.14, "1.2e-5", 1035.3, -0.5])
    for cell, shown in {"B2": "0.000", "E2": "0.000", "F2": "0.0000", "E3": "#,##0.00"}.items():
        sheet[cell].number_format = shown
    book.save(tmp_path / "table.xlsx")
    assert understood(tmp_path / "table.xlsx") == MEANT


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["-layout", "-raw"])
def test_a_table_survives_a_pdf(tmp_path, mode):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        missing("this needs pdflatex and pdftotext")
    (tmp_path / "t.tex").write_text(
        r"""\documentclass{article}\begin{document}\begin{tabular}{lp{3cm}rr}
        Model & Estimates & MSE & $R^2$ \\
        GO & $\hat a=136.050$, $\hat b=0.138$ & 33.822 & 0.9660 \\
        IS & $\hat a=136.1$, $\hat b=0.14$, $\hat\beta=1.2\times10^{-5}$ & 1035.30 & $-0.5$
        \end{tabular}\end{document}"""
    )
    for command in ["pdflatex", "-interaction=batchmode", "t.tex"], ["pdftotext", mode, "t.pdf"]:
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert understood(tmp_path / "t.txt") == MEANT


@pytest.mark.parametrize(
    "text, digits",
    [
        ("1.20 × 105", "1.20e5"),
        ("$10^{-6}$", "1e-6"),
        ("2.5·10⁺³", "2.5e+3"),
        ("1 165 906.40", "1165906.40"),
        ("12.5<sup>2</sup>", "12.5"),
        ("110²", "110"),
        ("136.05 ± 2.3", "136.05"),
        ("0,138", None),
        ("< 0.001", None),
        ("1e999", None),
        ("1+1", None),
    ],
)
def test_numbers(text, digits):
    ledger = srgm.check(f"Model\tPP\tSAE\nmine\t{text}\t1.5\nyours\t2.5\t3.5\n", DATA)
    assert ledger["printed"][0] == (digits or text)


@pytest.mark.parametrize(
    "table, message",
    [
        ("Model,MSE\n" + "GO,1\n" * 101, " 100 "),
        ("Model,MSE\n" + "GO,1\n" * 5000, " 1,000 "),
        ("Model,MSE\nGO," + "1" * 30_000, " 20,000 "),
        ("x\n" * 600_000, " 1,000,000 "),
        (FORMS["tsv"] * 2, "Model Estimates MSE R²"),
        ("Data set,Model,MSE\nA,GO,1\nB,GO,2", "Data set"),
        ("Model,SAE,SAE\nGO,1,2", "SAE"),
        ("Model\nGO\nDS\nIS\n\nMSE\n1.5\n2.5\n\nAIC\n3.5\n4.5\n5.5\n", "pdftotext -layout"),
        ("Model\nMSE\nAIC\nGO\nDS\n1.5\n2.5\n3.5\n4.5\n", "pdftotext -layout"),
        ("No.\n\nModel\n\nMSE\n\nAIC\n\n1\n2\n\nGO\nDS\n\n1.5\n2.5\n\n3.5\n", "pdftotext -layout"),
        ("week,failures\n1,2\n", "MSE"),
        ("no such file.txt", "^no such file.txt: "),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(table, message):
    with pytest.raises(srgm.DataError, match=message):
        srgm.check(table, DATA)


def test_a_workbook_with_two_tables_is_refused_by_name(tmp_path):
    with pd.ExcelWriter(tmp_path / "both.xlsx") as book:
        for sheet in "AB":
            pd.DataFrame({"MSE": [1, 2]}, ["GO", "DS"]).to_excel(book, sheet_name=sheet)
    with pytest.raises(srgm.DataError, match=r"^both\.xlsx: "):
        srgm.check(tmp_path / "both.xlsx", DATA)


def damaged(seed):
    rng = random.Random(seed)
    text = rng.choice(list(FORMS.values()))
    debris = [*'\n\t,;|&{}$^=()"-.0 \0', "\\\\", "MSE", "e99", "<td>", "٣", "²", "1e-400", "a = "]
    for _ in range(rng.randint(1, 8)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 0, 1, 5, 40])
        text = text[:start] + rng.choice(["", rng.choice(debris), text[start:end] * 2]) + text[end:]
    return text + "\n"


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 240), marks=pytest.mark.slow)])
def test_damaged_text_gives_a_ledger_or_a_data_error(seeds):
    sizes = []
    for seed in seeds:
        with suppress(srgm.DataError):
            sizes.append(len(srgm.check(damaged(seed), DATA)))
    assert all(sizes) and len(seeds) / 2 < len(sizes) < len(seeds)
