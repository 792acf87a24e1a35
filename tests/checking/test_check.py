"""What `srgm.check` concludes, on tables whose truth is known."""

import math
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit, least_squares
from scipy.stats import poisson

import srgm

DATA = srgm.dataset("command_control")
KEYS = ["goel_okumoto", "delayed_s", "yamada_imperfect"]
NAMES = ["MSE", "SAE", "PRR", "PP", "R2", "AIC"]
N = len(DATA)
fit = cache(srgm.fit)


TABLES = Path(__file__).parent / "tables"
PROJECT_DATA = Path(__file__).parents[2] / "data"


def table(change=None, estimate="{:.4g}".format, result="{:.4f}".format, keys=KEYS, method="ls"):
    """An honest table of best fits. `change(key, values)` gives values to print instead."""
    lines = []
    for key in keys:
        best = fit(DATA, srgm.model(key), method)
        values = dict(srgm.criteria(best, DATA, NAMES))
        values |= change(key, values) if change else {}
        cell = (
            ", ".join(f"{p} = {estimate(v)}" for p, v in best.parameters.items())
            if estimate
            else ""
        )
        lines.append({"Model": key, "LSE": cell} | {n: result(v) for n, v in values.items()})
    return pd.DataFrame(lines)


def times(key, name, factor):
    return lambda model, values: {name: values[name] * factor} if model == key else {}


def over_n(key, values):
    return {"MSE": values["MSE"] * (N - len(srgm.model(key).parameters)) / N}


def cells(ledger, status):
    return {(r.model, r.quantity) for r in ledger.itertuples() if r.status == status}


def said(ledger):
    return " ".join(ledger.attrs["findings"])


@pytest.mark.parametrize("method", ["ls", "ml"])
def test_an_honest_table_follows_from_its_unrounded_estimates(method):
    ledger = srgm.check(table(method=method), DATA, method=method)
    assert " ".join(ledger) == "model quantity printed computed refit status cause"
    assert set(ledger["status"]) == {"match", "rounding"} and not ledger["cause"].any()
    assert np.allclose(ledger["refit"], ledger["printed"].astype(float), atol=6e-5, rtol=0)
    assert [each["optimum"] for each in ledger.attrs["rows"]] == [True] * 3


@pytest.mark.parametrize("name", NAMES)
def test_one_altered_cell_is_named_and_no_other(name):
    ledger = srgm.check(table(times("delayed_s", name, 1.1)), DATA)
    assert cells(ledger, "differs") == {("delayed_s", name)}
    assert not cells(ledger, "unchecked")
    named = name, "delayed_s", ledger.query("status == 'differs'")["printed"].item()
    assert any(all(part in each for part in named) for each in ledger.attrs["findings"])


def test_a_row_needs_one_set_of_estimates():
    def scores(b):
        found = srgm.criteria(srgm.model("GO").at(a=136.05, b=b), DATA, NAMES)
        return {name: f"{value:.4f}" for name, value in found.items()}

    def statuses(results):
        line = {"Model": "GO", "LSE": "a = 136.050, b = 0.14"} | results
        printed = pd.concat([pd.DataFrame([line]), table(keys=KEYS[1:])])
        return list(srgm.check(printed, DATA)["status"][:6])

    assert statuses(scores(0.136)) == statuses(scores(0.144)) == ["rounding"] * 6
    mixed = statuses(scores(0.136) | {"PP": scores(0.144)["PP"]})
    assert mixed == ["rounding"] * 3 + ["differs"] + ["rounding"] * 2


def cut_off(value):
    return f"{math.floor(value * 1000) / 1000:.3f}"


@pytest.mark.parametrize(
    "style",
    [
        {"estimate": cut_off, "result": cut_off},
        {"estimate": "{:.1f}".format},  # alpha is printed as 0.0
        {"estimate": lambda value: f"{float(f'{value:.2g}'):.4f}"},
        {"estimate": "{:.12e}".format, "result": "{:.9e}".format},
    ],
)
def test_honest_ways_of_printing_are_not_accused(style):
    assert set(srgm.check(table(**style), DATA)["status"]) <= {"match", "rounding"}


def test_an_estimate_at_a_limit_may_print_as_zero():
    data = srgm.dataset("wireless_release1")
    scores = srgm.criteria(srgm.model("GO").at(a=2354138.2, b=3.9e-6), data, ["MSE", "PP"])
    line = "GO,2354138.200,0.000,{MSE:.3f},{PP:.3f}".format(**scores)
    ledger = srgm.check(f"Model,a,b,MSE,PP\n{line}", data)
    assert set(ledger["status"]) == {"rounding"} and ledger.attrs["rows"][0]["coarse"]
    assert ledger.attrs["rows"][0]["undetermined"] == ["a", "b"]


def test_another_definition_explains_a_whole_column_but_for_its_wrong_cell():
    def change(key, values):
        return {"MSE": over_n(key, values)["MSE"] * (1.2 if key == "delayed_s" else 1)}

    ledger = srgm.check(table(over_n), DATA)
    assert cells(ledger, "explained") == {(key, "MSE") for key in KEYS}
    explained = ledger.query("status == 'explained'")
    assert np.allclose(explained["refit"], explained["printed"].astype(float), atol=6e-5, rtol=0)
    variant = ledger.attrs["columns"][0]["variant"]
    assert re.findall(r"\b[nk]\b", variant) == ["n", "n", "k"]  # n for n − k
    assert all(variant in cause for cause in explained["cause"])
    ledger = srgm.check(table(change), DATA)
    assert cells(ledger, "differs") == {("delayed_s", "MSE")}
    assert len(cells(ledger, "explained")) == 2


def test_another_definition_does_not_explain_one_cell():
    ledger = srgm.check(table(lambda key, v: over_n(key, v) if key == KEYS[0] else {}), DATA)
    assert cells(ledger, "differs") == {(KEYS[0], "MSE")} and not cells(ledger, "explained")


def test_each_definition_of_the_field_is_known():
    def change(key, values):
        best = fit(DATA, srgm.model(key), "ls")
        r, k = best.mean(DATA.time) - DATA.cumulative, len(best.parameters)
        variation = np.sqrt(np.sum((-r - r.mean()) ** 2) / (N - 1))
        factorials = sum(math.lgamma(count + 1) for count in DATA.counts)
        return {
            "MAE": np.abs(r).mean(),
            "MEOP": np.abs(r).sum() / (N + 1),
            "Bias": -r.mean(),
            "Variation": variation,
            "TS": np.sqrt(r @ r / np.sum(DATA.cumulative**2)),
            "AIC": values["AIC"] - 2 * factorials,
            "BIC": N * np.log(r @ r / N) + k * np.log(N),
        }

    ledger = srgm.check(table(change, "{:.6g}".format), DATA)
    explained = {name for _, name in cells(ledger, "explained")}
    assert explained == {"MAE", "MEOP", "Bias", "Variation", "TS", "AIC", "BIC"}
    assert not cells(ledger, "differs") | cells(ledger, "unchecked")


def test_two_columns_may_each_follow_another_definition_under_coarse_estimates():
    def change(key, values):
        k = len(srgm.model(key).parameters)
        sse = values["MSE"] * (N - k)
        pc = (N - k - 1) / 2 * np.log(sse / N) + (k + 1) * (N - 1) / (N - k - 1)
        return {"RMSE": np.sqrt(sse / N), "PC": pc}

    ledger = srgm.check(table(change, "{:.1e}".format, keys=KEYS[:2]), DATA)
    assert cells(ledger, "explained") == {(key, n) for key in KEYS[:2] for n in ("RMSE", "PC")}


def test_a_row_may_count_its_parameters_otherwise():
    def change(key, values):
        fewer = {"MSE": values["MSE"] * (N - 3) / (N - 2), "AIC": values["AIC"] - 2}
        return fewer if key == "yamada_imperfect" else {}

    ledger = srgm.check(table(change), DATA)
    assert cells(ledger, "explained") == {("yamada_imperfect", "MSE"), ("yamada_imperfect", "AIC")}
    assert "k = 2" in said(ledger)


@pytest.mark.parametrize(
    "name, factor, contradicted",
    [("MSE", 0.7, ["SAE", "R2"]), ("AIC", 0.9, []), ("R2", 0.9, ["MSE"])],
)
def test_what_needs_no_estimates(name, factor, contradicted):
    """A result contradicts another of its row, or else is better than the best fit's."""
    ledger = srgm.check(table(times("delayed_s", name, factor), estimate=None), DATA)
    assert cells(ledger, "differs") == {("delayed_s", name)}
    (wrong,) = ledger.query("status == 'differs'").itertuples()
    assert [other for other in NAMES if other in wrong.cause] == contradicted
    assert contradicted or float(wrong.printed) < wrong.refit
    assert len(cells(ledger, "match")) == 17 and wrong.cause in said(ledger)


def test_a_poor_fit_is_no_fault_but_is_pointed_out():
    lines = ["Model,a,b,MSE"]
    for key, a, b in ("GO", 150, 0.2), ("DS", 124.7, 0.3563):
        lines += [
            f"{key},{a:.3f},{b:.4f},{srgm.criteria(srgm.model(key).at(a=a, b=b), DATA)['MSE']:.2f}"
        ]
    ledger = srgm.check("\n".join(lines), DATA)
    assert set(ledger["status"]) == {"match"}
    assert [each["optimum"] for each in ledger.attrs["rows"]] == [False, True]
    (win,) = ledger.attrs["winners"]
    assert (win["name"], win["leaders"], win["rivals"]) == ("DS", ["GO"], ["GO"])


def test_a_misprinted_estimate_is_suspected_if_the_results_are_those_of_the_best_fit():
    printed = table(keys=["delayed_s"])
    printed["LSE"] = printed["LSE"].str.replace("a = 12", "a = 21")
    ledger = srgm.check(printed, DATA)
    assert set(ledger["status"]) == {"differs"} and len(set(ledger["cause"])) == 1
    # A result that is not the best fit's has the same cause, without the suspicion.
    other = srgm.check(table(times("delayed_s", "AIC", 9)), DATA).query("status == 'differs'")
    suspected, plain = ledger["cause"][0], other["cause"].item()
    assert suspected.startswith(plain) and suspected != plain


def test_each_kind_of_finding_is_a_line_of_its_own():
    def change(key, values):
        return over_n(key, values) | times(KEYS[0], "PP", 1.1)(key, values)

    printed = table(change).assign(Model=["GO", "Delayd S-shaped", "Theirs"])
    attrs = srgm.check(printed, DATA).attrs
    tally, differing, misspelt, explained, *others = attrs["findings"]
    assert re.findall(r"\d+", tally)[0] == "18" and sum(map(int, re.findall(r"\d+", tally))) == 36
    assert printed["PP"][0] in differing and "delayed_s" in misspelt
    assert (variant := attrs["columns"][0]["variant"]) and variant in explained
    assert "Theirs" in others[-1]
    for each in tally, differing, misspelt, explained, *others:
        assert each.endswith(".") and not re.search(r"\s\s| [.,;] |\n", each)


def test_no_name_is_guessed():
    def mine(t, a, b):
        return -a * np.expm1(-b * t)

    text = "Model,a,b,MSE,Err\n" + "".join(
        f"{name},136.05,0.138,33.822,118.530\n" for name in ("GO", "Our model", "Yamada")
    )
    ledger = srgm.check(text, DATA)
    assert cells(ledger, "match") == {("GO", "MSE")} and len(cells(ledger, "unchecked")) == 5
    for remedy in 'models={"Our model": function}', "delayed_s", 'criteria={"Err"':
        assert remedy in said(ledger)
    told = srgm.check(text, DATA, {"Our model": mine, "Yamada": "GO"}, criteria={"Err": "SAE"})
    assert set(told["status"]) == {"match"}


def test_a_row_that_is_not_understood_is_not_accused_and_has_its_own_cause():
    lines = {  # and what the cause must name
        "GO a=136.05, b=0.138 118.530": "",
        "GO a=136.05, c=0.138 3 4": "c = 0.138",
        "GO a=-136.05, b=0.138 3 4": "goel_okumoto",
        "GO a=136.05, b=0.138 <40 >100": "",
        "GO a=136.05, b=__import__('os') 3 4": "a = 136.05",
        "Gompertz a=136.05, b=1.5, c=0.2 30 90": "gompertz",
    }
    causes = set()
    for line, named in lines.items():
        text = f"Model LSE MSE SAE\n{line}\nDS a=124.665, b=0.356 134.582 239.335"
        ledger = srgm.check(text, DATA)
        assert set(ledger["status"][:-2]) == {"unchecked"} and named in ledger["cause"][0]
        assert list(ledger["status"][-2:]) == ["match", "match"]
        causes.add(ledger["cause"][0])
    assert len(causes - {""}) == len(lines)


def test_a_result_is_not_accused_where_its_criterion_is_not_defined():
    data = weekly([0, *WEEKS])

    def late(t, a, b):
        return -a * np.expm1(-b * np.maximum(t - 1, 0))  # 0 in the first week, and PRR divides

    lines = ["Model,a,b,MSE,PRR"]
    for name, model in {"GO": srgm.model("GO"), "DS": srgm.model("DS"), "late": late}.items():
        model = srgm.Model(model) if model is late else model
        scores = srgm.criteria(model.at(a=100, b=0.2), data)
        lines.append(
            f"{name},100.000,0.200000,{scores['MSE']:.3f},{np.fmin(scores['PRR'], 999):.4f}"
        )
    ledger = srgm.check("\n".join(lines), data, {"late": late})
    assert list(ledger["status"]) == ["match"] * 5 + ["unchecked"]
    assert scores.reasons["PRR"] in ledger["cause"][5]


def test_a_function_that_loses_digits_cannot_show_a_result_to_be_wrong():
    def exact(t, a, b):
        return -a * np.expm1(-b * t)

    def noisy(t, a, b):
        return a * (1 - np.exp(-b * t))

    scores = srgm.criteria(srgm.Model(exact).at(a=7e14, b=1e-14), DATA)
    estimates = "a = 7.0000001e14, b = 1.0000001e-14"
    line = {"Model": "mine", "LSE": estimates, "SAE": f"{scores['SAE'] * 1.05:.3f}"}
    printed = pd.concat([pd.DataFrame([line]), table()[list(line)]])
    statuses = [srgm.check(printed, DATA, {"mine": f})["status"][0] for f in (exact, noisy)]
    assert statuses == ["differs", "unchecked"]


def test_a_heading_can_only_be_explained_by_a_criterion():
    with pytest.raises(ValueError, match=r"MSX.*MSE"):
        srgm.check(table(), DATA, criteria={"Err": "MSX"})


@pytest.mark.parametrize(
    "name, meant, estimate",
    [
        ("YID", "yamada_imperfect_1", "{:.4g}".format),
        ("3. YID", "yamada_imperfect_1", "{:.1g}".format),
        ("YID", "yamada_imperfect_1", None),
        ("HD", "inflection_s", None),
        ("DPM", "dependent_1", "{:.4g}".format),
    ],
)
def test_a_name_in_its_rarer_meaning_is_not_judged_by_the_usual_one(name, meant, estimate):
    ledger = srgm.check(table(estimate=estimate, keys=[meant]).assign(Model=name), DATA)
    assert set(ledger["status"]) == {"unchecked"} and ledger["refit"].isna().all()
    assert meant in said(ledger)


def test_a_name_in_its_usual_meaning_has_its_wrong_cell_named():
    printed = table(times("yamada_imperfect", "PP", 1.1))
    ledger = srgm.check(printed.assign(Model=["GO", "DS", "YID"]), DATA)
    assert cells(ledger, "differs") == {("YID", "PP")} and not cells(ledger, "unchecked")


def test_estimates_may_follow_the_results():
    text = "Model MSE R2 Estimates\nGO 33.822 0.966 a = 136.05, b = 0.138"
    assert list(srgm.check(text, DATA)["status"]) == ["match", "match"]


def test_failure_times_may_count_a_point_for_each_failure():
    time = np.sort(np.random.default_rng(1).exponential(30, 40)).round() + 1
    r = srgm.model("GO").at(a=41, b=0.03).mean(time) - np.arange(1, 41)
    text = f"Model,a,b,MSE,SAE\nGO,41.00,0.03000,{r @ r / 38:.3f},{np.abs(r).sum():.3f}"
    ledger = srgm.check(text, srgm.Failures.from_times(time, time[-1] + 20))
    assert set(ledger["status"]) == {"explained"}
    assert len({each["variant"] for each in ledger.attrs["columns"]} - {""}) == 1


def test_other_data_are_suspected_first():
    ledger = srgm.check(table(), srgm.dataset("medical_records"))
    assert "--fitted" in ledger.attrs["findings"][1]


@pytest.mark.parametrize(
    "paper, number",
    [
        pytest.param("weibull", "4", marks=pytest.mark.slow),
        pytest.param("weibull", "5", marks=pytest.mark.slow),
        ("s_shaped", "5"),
        pytest.param("s_shaped", "6", marks=pytest.mark.slow),
        pytest.param("s_shaped", "7", marks=pytest.mark.slow),
    ],
)
def test_the_papers_tables_agree_with_their_ledger(paper, number):
    known = pd.read_csv(PROJECT_DATA / "derived" / "ledger.csv", dtype=str)
    known = known[(known["paper"] == paper) & (known["table"] == number)]
    ledger = srgm.check(
        PROJECT_DATA / "examples" / "tables" / f"{paper}_{number}.txt",
        srgm.dataset(known["dataset"].iloc[0]),
        {"NEW": f"song_{paper}"},
    )
    keys = {each["name"]: each["key"] for each in ledger.attrs["rows"]}
    both = ledger.assign(model=ledger["model"].map(keys)).merge(known, on=["model", "quantity"])
    assert len(both) == len(known) and both["printed_x"].equals(both["printed_y"])
    if (paper, number) == ("s_shaped", "5"):  # one of this row's parameters has a misprinted name
        both = both[both["model"] != "dependent_2"]
    assert (both["status_x"] == "match").equals(both["status_y"] == "match")
    assert np.allclose(both["computed_x"], both["computed_y"].astype(float), 1e-9, 0, True)


@pytest.mark.parametrize("estimate", ["{:.4g}".format, None])
@pytest.mark.parametrize("factor", [0.6, 1.9])
def test_a_column_that_no_definition_gives_is_one_finding_and_accuses_nobody(factor, estimate):
    ledger = srgm.check(table(lambda key, v: {"MSE": v["MSE"] * factor}, estimate), DATA)
    assert cells(ledger, "unchecked") == {(key, "MSE") for key in KEYS}
    assert not cells(ledger, "differs") | cells(ledger, "explained")
    assert [each["understood"] for each in ledger.attrs["columns"]] == [False] + [True] * 5
    assert not ledger.attrs["columns"][0]["variant"]
    assert sum("MSE" in each for each in ledger.attrs["findings"]) == 1


def test_of_two_results_that_exclude_each_other_neither_is_accused():
    printed = table(estimate=None)[["Model", "MSE", "R2"]]
    printed.loc[1, ["MSE", "R2"]] = "150.00", "0.8000"
    assert cells(srgm.check(printed, DATA), "unchecked") == {(KEYS[1], "MSE"), (KEYS[1], "R2")}


@pytest.mark.parametrize("method", ["ls", "ml"])
def test_without_estimates_the_best_fit_of_either_method_confirms(method):
    ledger = srgm.check(table(estimate=None, method=method), DATA)
    assert set(ledger["status"]) == {"match"} and ledger["computed"].isna().all()


@pytest.mark.parametrize(
    "name, data, statuses",
    [
        ("aic_each_failure_an_interval.tsv", "times15", ["match", "explained"] * 3),
        ("aic_alone_no_estimates.tsv", "times15", ["explained"] * 3),
        ("aligned_cells.md", "weeks12", ["match"] * 3),
        ("aligned_long.md", "weeks12", ["match"] * 3),
        ("column_n.tsv", "weeks12", ["match"] * 3),
        ("heading_fit.tsv", "weeks12", ["match", "unchecked"] * 3),
        ("inflexion.tsv", "weeks12", ["match"] * 3),
        ("yamada_without_r.tsv", "weeks12", ["match"] * 2),
    ],
)
def test_twins_of_real_tables(name, data, statuses):
    ledger = srgm.check(TABLES / name, srgm.read(TABLES / f"{data}.csv"), method="ml")
    assert list(ledger["status"]) == statuses
    assert all(row["optimum"] for row in ledger.attrs["rows"])
    checked = ledger[ledger["status"] != "unchecked"]
    assert np.allclose(checked["refit"], checked["printed"].astype(float), atol=0.02)


def test_a_table_of_unknown_criteria_is_refused_until_one_is_named():
    with pytest.raises(srgm.DataError):
        srgm.check(TABLES / "transposed_unknown.html", DATA)
    ledger = srgm.check(TABLES / "transposed_unknown.html", DATA, criteria={"MSEd": "MSE"})
    assert [row["name"] for row in ledger.attrs["rows"]] == ["A", "B"]


def test_a_parameter_may_be_negative():
    data = srgm.read(TABLES / "weeks12b.csv")

    def errors(p):
        a, b, alpha = p
        return (
            a * b / (alpha + b) * (np.exp(alpha * data.time) - np.exp(-b * data.time))
            - data.cumulative
        )

    def last(cells):
        text = f"Model\tLSE\tSSE\nGO\t\t184.14\nYamada imperfect (1)\t{cells}"
        return srgm.check(text, data)["status"][1]

    least = 2 * least_squares(errors, [150, 0.1, -0.01]).cost
    assert least < 150 and last(f"\t{least:.2f}") == "explained"
    assert last(f"a=160, b=0.1, α=-0.02\t{np.sum(errors([160, 0.1, -0.02]) ** 2):.2f}") == "match"
    assert (last("\t137.73"), last("\t50.00")) == ("unchecked", "differs")


def test_estimates_under_other_letters_can_confirm_a_row():
    text = "Model\tEstimates\tMSE\nGO\tφ = 0.138, N = 136.05\t33.822\nDS\t124.665, 0.356\t134.582"
    assert list(srgm.check(text, DATA)["status"]) == ["match", "match"]


@pytest.mark.parametrize("kind", ["counts", "times"])
def test_a_paper_may_have_fitted_the_first_points(kind):
    data = DATA if kind == "counts" else srgm.read(TABLES / "times15.csv")
    lines = []
    for key in KEYS:
        best = srgm.fit(data.until(data.time[10]), key)
        r = best.mean(data.time) - data.cumulative
        cell = ", ".join(f"{name} = {value:.5g}" for name, value in best.parameters.items())
        late = r[11:] @ r[11:]
        results = r[:11] @ r[:11], late * (1.2 if key == KEYS[1] else 1), late / len(r[11:])
        lines.append([key, cell, *map("{:.3f}".format, results)])
    printed = pd.DataFrame(lines, columns=["", "LSE", "SSE (fit)", "PreSSE", "MSE (prediction)"])
    ledger = srgm.check(printed, data, fitted=11)
    assert cells(ledger, "differs") == {(KEYS[1], "holdout_SSE")} and not cells(ledger, "unchecked")
    assert cells(ledger, "explained") == {(key, "MSE (prediction)") for key in KEYS}
    assert set(srgm.check(printed, data)["status"]) == {"unchecked"}


@pytest.mark.parametrize("fitted", [0, 1, 26, 2.5, "20"])
def test_fitted_is_a_number_of_points(fitted):
    with pytest.raises(ValueError, match="fitted"):
        srgm.check(table(), DATA, fitted=fitted)


def test_the_verdict_on_the_winner_says_what_it_covers_and_rests_on():
    def on_mse(printed):
        wins = srgm.check(printed, DATA).attrs["winners"]
        return next(win for win in wins if win["criterion"] == "MSE")

    win = on_mse(table().replace({"Model": {KEYS[1]: "Theirs"}}))
    assert (win["leaders"], win["rivals"], win["left_out"]) == ([KEYS[2]], [KEYS[0]], ["Theirs"])
    win = on_mse(table().replace({"Model": {KEYS[2]: "Ours"}}))
    assert (win["name"], win["leaders"]) == ("Ours", [])
    win = on_mse(table(times(KEYS[1], "MSE", 0.01)))
    assert (win["name"], win["rests_on"], win["leaders"]) == (KEYS[1], [KEYS[1]], [KEYS[2]])


def test_a_paper_may_count_the_origin_as_a_point():
    def change(key, values):
        sse, y = values["MSE"] * (N - len(srgm.model(key).parameters)), np.r_[0, DATA.cumulative]
        return {"MSE": sse / (N + 1), "R2": 1 - sse / (N + 1) / y.var()}

    ledger = srgm.check(table(change, estimate=None), DATA)
    assert cells(ledger, "explained") == {(key, name) for key in KEYS for name in ("MSE", "R2")}


def test_a_few_digits_at_the_best_fit_are_no_ground_to_call_a_result_too_good():
    text = "Model,R2\nGO,0.97\nIS,0.97\nYID,0.99\nDS,0.90"
    assert not cells(srgm.check(text, DATA), "differs")


def test_names_that_are_nearly_alike_keep_their_own_meanings():
    ledger = srgm.check("Model,PP\nNEW,1\nNew Model,2", DATA, {"NEW": "GO", "New Model": "DS"})
    assert [row["key"] for row in ledger.attrs["rows"]] == KEYS[:2]


def test_another_count_of_parameters_excuses_a_lone_result_in_an_ill_conditioned_row(corpus):
    """The table is made up, and honest: models of over three parameters count one less."""
    data = srgm.read(corpus / "grouped/sfrat_data3.csv")
    status = srgm.check(Path(__file__).with_name("one_parameter_less.tsv"), data)["status"]
    assert len(status) == 63 and "differs" not in set(status)


WEEKS = np.array([6, 9, 13, 15, 12, 10, 9, 6, 5, 3, 3, 1, 2, 1])
CURVES = {
    "G-O": (lambda t, a, b: a * (1 - np.exp(-b * t)), {"a": 100, "b": 0.1}),
    "DS": (lambda t, a, b: a * (1 - (1 + b * t) * np.exp(-b * t)), {"a": 100, "b": 0.3}),
    "IS": (
        lambda t, a, b, beta: a * (1 - np.exp(-b * t)) / (1 + beta * np.exp(-b * t)),
        {"a": 100, "b": 0.3, "beta": 3},
    ),
}


def weekly(counts):
    return srgm.Failures.from_counts(range(1, len(counts) + 1), counts)


def by_scipy(digits, decimals):
    """A right table for WEEKS, with estimates to so many digits, or none."""
    t, y, lines = np.arange(1, 15), WEEKS.cumsum(), []
    for name, (mean, start) in CURVES.items():
        best = curve_fit(mean, t, y, list(start.values()))[0]
        m, k = mean(t, *best), len(best)
        results = {
            "MSE": np.sum((m - y) ** 2) / (14 - k),
            "R2": 1 - np.mean((m - y) ** 2) / y.var(),
            "PRR": np.sum((1 - y / m) ** 2),
            "AIC": 2 * k - 2 * poisson.logpmf(WEEKS, np.diff(m, prepend=0)).sum(),
        }
        cell = ", ".join(f"{p} = {v:.{digits}g}" for p, v in zip(start, best, strict=True))
        line = {"Model": name, "LSE": cell if digits else ""}
        lines.append(line | {heading: f"{v:.{decimals}f}" for heading, v in results.items()})
    return pd.DataFrame(lines)


def moved(week):
    """WEEKS, with one failure a week earlier."""
    return WEEKS + np.roll([1, -1] + [0] * 12, week)


@pytest.mark.parametrize("digits, decimals", [(5, 4), (4, 3), (3, 4), (0, 4)])
@pytest.mark.parametrize(
    "counts", [moved(0), moved(3), moved(8), moved(11), [*WEEKS, 1], [*WEEKS, 0], WEEKS[:-1]]
)
def test_a_slip_in_the_data_accuses_nobody(counts, digits, decimals):
    ledger = srgm.check(by_scipy(digits, decimals), weekly(counts))
    assert not cells(ledger, "differs") | cells(ledger, "explained")
    assert False not in [row["optimum"] for row in ledger.attrs["rows"]]


@pytest.mark.parametrize("digits, decimals", [(5, 4), (4, 3), (3, 4), (0, 3)])
def test_on_the_right_data_the_same_table_has_its_misprint_named(digits, decimals):
    printed = by_scipy(digits, decimals)
    assert set(srgm.check(printed, weekly(WEEKS))["status"]) <= {"match", "rounding"}
    printed.loc[0, "MSE"] = printed["MSE"][0].replace("30.", "20.")
    assert cells(srgm.check(printed, weekly(WEEKS)), "differs") == {("G-O", "MSE")}


def test_a_forgotten_fitted_is_suspected():
    ledger = srgm.check(by_scipy(5, 4), weekly([*WEEKS, 1]))
    assert "--fitted" in ledger.attrs["findings"][1] and not ledger.attrs["winners"]


def test_the_nines_of_an_r2_do_not_show_how_its_column_was_computed():
    printed = by_scipy(5, 4)
    printed.loc[:1, "R2"] = "0.9688", "0.9981"
    ledger = srgm.check(printed, weekly(WEEKS))
    assert cells(ledger, "unchecked") == {("G-O", "R2"), ("DS", "R2")}


def test_a_result_of_few_digits_does_not_hide_what_a_refit_gains():
    scores = srgm.criteria(srgm.model("GO").at(a=136.62, b=0.13790), DATA)
    text = f"Model,a,b,R2\nGO,136.62,0.13790,{np.floor(scores['R2'] * 100) / 100}"
    (row,) = srgm.check(text, DATA).attrs["rows"]
    gain = 1 - fit(DATA, "GO").criteria["MSE"] / scores["MSE"]
    assert row["optimum"] is False and row["gain"] == pytest.approx(gain)
