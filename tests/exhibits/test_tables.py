import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import HTMLFormatter, MarkdownFormatter
from typesetting import needs_latex, typeset

import srgm
from srgm.notebook import Cell, Table, file_name, models_table

HOSTILE = r"[50% of $a_b$ & #1 {x} ~^ \input{f} <b>|"
as_html, as_markdown = HTMLFormatter(), MarkdownFormatter()  # as Jupyter shows a value


def cells(table):
    return list(csv.reader(io.StringIO(table.to_csv())))


def test_numbers_have_their_decimals_and_the_undefined_is_empty():
    row = ["m", np.int64(3), -0.004, 2 / 3, float("nan"), None, float("inf")]
    table = Table("abcdefg", [row], decimals={"c": 2})
    assert cells(table)[1] == ["m", "3", "0.00", "0.666667", "", "", "inf"]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"])
def test_no_text_becomes_a_spreadsheet_formula(text):
    assert cells(Table([text, "n"], [[text, -2.5]])) == [[f"'{text}", "n"], [f"'{text}", "-2.5"]]


def test_text_survives_the_csv():
    text = f'{HOSTILE}, "quoted"\nand more'
    assert cells(Table(["a"], [[text]]))[1] == [text]


def test_text_stays_text_in_html_latex_and_markdown():
    table = Table([HOSTILE], [[HOSTILE]], HOSTILE, notes=[HOSTILE])
    assert "<b>" not in as_html(table) and "$a_b$" not in as_html(table)
    assert table.to_latex().count(r"50\% of \$a\_b\$ \& \#1 \{x\}") == 4
    assert r"\input" not in table.to_latex()
    shown = as_markdown(Table(["a", "b"], [[HOSTILE, Cell("x", formula=True)]]))
    assert "<b>" not in shown and "$a_b$" not in shown and "[50" not in shown


def test_a_mark_is_a_superscript_for_the_eye_and_a_column_in_the_csv():
    table = Table(["m", "MSE"], [["a", Cell("1.5", mark="x", remark="printed 1.4")], ["b", 2]])
    assert cells(table) == [
        ["m", "MSE", "differences"],
        ["a", "1.5", "MSE: printed 1.4"],
        ["b", "2", ""],
    ]
    assert "1.5<sup>x</sup>" in as_html(table)
    assert r"1.5\textsuperscript{x}" in table.to_latex()


def test_a_wide_table_wraps_except_in_the_csv():
    table = Table(["stub", *range(5)], [["s", *range(5)]], wrap=2)
    assert as_html(table).count("stub") == table.to_latex().count("toprule") == 3
    assert len(cells(table)) == 2


def test_the_blocks_of_a_wide_table_can_differ_in_width():
    table = Table(["stub", *range(7)], [["s", *range(7)]], wrap=(3, 2, 2))
    assert [block.count("<td") for block in as_html(table).split("<table>")[1:]] == [4, 3, 3]


def test_the_mark_of_a_formula_cannot_pass_for_an_exponent():
    table = Table(["m"], [[Cell("x", formula=True, mark="a")]])
    for shown in as_markdown(table), table.to_latex():
        assert re.search(r"x\$ \([\w ]*\ba\)", shown)


def test_a_long_table_says_that_it_is_cut_on_the_screen():
    table = Table(["n"], [[n] for n in range(1000)])
    assert "1000" in as_html(table) and len(cells(table)) == 1001


def test_a_frame_keeps_an_index_only_if_it_says_something():
    frame = pd.DataFrame({"x": [1.5]})
    assert cells(Table.from_frame(frame)) == [["x"], ["1.5"]]
    named = frame.set_index(pd.Index(["a"], name="model"))
    assert cells(Table.from_frame(named)) == [["model", "x"], ["a", "1.5"]]


@pytest.mark.parametrize(
    ("text", "name"), [("../../etc", "etc"), ("a b/c", "a_b_c"), ("..", "data"), ("é1", "é1")]
)
def test_a_file_name_cannot_leave_its_folder(text, name):
    assert file_name(text) == name


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("delayed_s on command_control", "Delayed S-shaped on Command and Control"),
        ("holdout_MAE", "holdout MAE"),
        ("pnz", "Pham-Nordmann-Zhang"),
        ("It has beta → 0", r"It has \ensuremath{\beta} \ensuremath{\to} 0"),
        ("my_model in my_data.csv", r"my model in my\_data.csv"),
        ("R2", "$R^2$"),
        ("3.03e-17", r"\ensuremath{3.03{\times}10^{-17}}"),
        ("-1e+09", r"\ensuremath{-}\ensuremath{1{\times}10^{9}}"),
        ("inf", r"$\infty$"),
        ("2024-05-01, build a1e5", "2024-05-01, build a1e5"),
    ],
)
def test_print_has_display_names_and_mathematics(text, printed):
    assert Cell(text).to_latex() == printed
    assert cells(Table(["a"], [[text]]))[1] == [text]


def test_advice_on_code_is_not_printed_and_the_fact_is():
    notes = ["The limits are rough: see `fit.profile`. Take care.", "Call `srgm.fit` again."]
    printed = Table(["a"], [[1]], notes=notes).to_latex()
    assert "The limits are rough. Take care." in printed and "fit" not in printed


def test_in_print_a_long_heading_is_stacked_and_prose_is_wrapped_only_if_it_must_be():
    printed = Table(["the first model", "n"], [["a", 1]]).to_latex()
    assert r"\shortstack[l]{the first\\model} & n" in printed and "@{}lr@{}" in printed
    fits, too_wide = (Table("ab", [["word " * count] * 2]).to_latex() for count in (10, 40))
    assert "@{}ll@{}" in fits
    assert re.findall(r"p\{([\d.]+)em", too_wide) == ["29.1"] * 2  # each half of a page


def test_a_column_can_be_left_out_of_print():
    table = Table(["name", Cell("key", latex="")], [["Mine", "secret"]])
    assert "secret" in table.to_csv() and "secret" not in table.to_latex()


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["onecolumn", "twocolumn"])
def test_tables_of_every_shape_are_numbered_fit_and_stay_legible(tmp_path, layout):
    needs_latex()
    tables = [
        Table([HOSTILE, "β"], [[HOSTILE, -1.5], ["* α ≤ 1", None]], HOSTILE, notes=[HOSTILE]),
        models_table(srgm.ALL_MODELS, "Formulas."),
        Table(["row", *range(40)], [["first", *range(10**6, 10**6 + 40)]], "Wide."),
        Table(["n"], [[n] for n in range(5000, 5200)], "Long."),
        Table(["a", "b"], [["word " * 60, "other " * 40]] * 12, "Table A7 (mine). Wordy."),
    ]
    body = "".join(rf"See \ref{{tab:{i}}}." + t.to_latex(str(i)) for i, t in enumerate(tables))
    text = typeset(tmp_path, body, layout)
    assert re.findall(r"See (\w+)\.", text) == ["1", "2", "3", "4", "A7"]
    assert {str(n) for n in [*range(5000, 5200), *range(10**6, 10**6 + 40)]} <= set(text.split())


def test_an_open_ended_limit_leaves_its_column_numeric():
    finite, open_ended = (Table(["upper"], [["1.5"], [last]]) for last in ("99", "inf"))
    assert as_html(open_ended) == as_html(finite).replace("99", "inf")
