"""The ledger against the papers' formulas, typed as printed and evaluated at 60 digits."""

import io
import math
import re
import shutil
from decimal import Decimal
from functools import cache
from pathlib import Path

import mpmath as mp
import pandas as pd
import pytest
from mpmath import exp, log

import srgm
from srgm.papers import Cause, Ledger, as_printed, printed_curve, published

ROOT = Path(__file__).parents[2]
CAUSES = ["risk_reversed", "cancellation", "rounded_twice", "mean_of_17", "five_parameters"]
CAUSES += ["falling_curve"]


def yamada(t, a, b, alpha):
    return a * (1 - exp(-b * t)) * (1 - alpha / b) + alpha * a * t


FORMULAS = {
    "goel_okumoto": lambda t, a, b: a * (1 - exp(-b * t)),
    "delayed_s": lambda t, a, b: a * (1 - (1 + b * t) * exp(-b * t)),
    "inflection_s": lambda t, a, b, beta: a * (1 - exp(-b * t)) / (1 + beta * exp(-b * t)),
    "yamada_imperfect": yamada,
    "pnz": lambda t, a, b, alpha, beta: yamada(t, a, b, alpha) / (1 + beta * exp(-b * t)),
    "pham_zhang": lambda t, a, b, alpha, beta, c: (
        ((c + a) * (1 - exp(-b * t)) - a * b / (b - alpha) * (exp(-alpha * t) - exp(-b * t)))
        / (1 + beta * exp(-b * t))
    ),
    "dependent_1": lambda t, alpha, gamma: (
        alpha * (1 + gamma * t) * (gamma * t + exp(-gamma * t) - 1)
    ),
    "dependent_2": lambda t, alpha, gamma, t0, m0: (
        m0 * (gamma * t + 1) / (gamma * t0 + 1) * exp(-gamma * (t - t0))
        + alpha * (gamma * t + 1) * (gamma * t - 1 + (1 - gamma * t0) * exp(-gamma * (t - t0)))
    ),
    "testing_coverage": lambda t, a, b, alpha, beta, N: (
        N * (1 - (beta / (beta + (a * t) ** b)) ** alpha)
    ),
    "three_parameter": lambda t, a, b, c, beta, N: (
        N * (1 - beta / (beta - a / b * log((1 + c) * exp(-b * t) / (1 + c * exp(-b * t)))))
    ),
    "song_weibull": lambda t, a, b, alpha, beta, N: N * (1 - beta / (beta + (a * t) ** b)) ** alpha,
    "song_s_shaped": lambda t, a, alpha, beta, N: (
        N * (1 - beta / (beta + a * t - log(1 + a * t))) ** alpha
    ),
}


@cache
def estimates(dataset, model):
    rows = published("parameters").query("dataset == @dataset and model == @model")
    names = rows.parameter.replace({"beta": "gamma"} if model == "dependent_2" else {})
    return dict(zip(names, rows.printed, strict=True))


def mean(dataset, model, t):
    values = {name: mp.mpf(text) for name, text in estimates(dataset, model).items()}
    return FORMULAS[model](mp.mpf(t), **values)


@cache
def exact_criteria(dataset, model):
    data, k = srgm.dataset(dataset), len(estimates(dataset, model))
    y, m = data.cumulative.tolist(), [mean(dataset, model, t) for t in data.time]
    pairs = list(zip(m, y, strict=True))
    steps = [after - before for before, after in zip([0, *m], m, strict=False)]
    sse, centre = sum((a - b) ** 2 for a, b in pairs), mp.mpf(sum(y)) / len(y)
    terms = zip(data.counts.tolist(), steps, strict=True)
    loglik = sum(n * log(d) - d - mp.loggamma(n + 1) for n, d in terms)
    return {
        "MSE": sse / (len(y) - k),
        "SAE": sum(abs(a - b) for a, b in pairs),
        "PRR": sum((1 - b / a) ** 2 for a, b in pairs),
        "PP": sum((a / b - 1) ** 2 for a, b in pairs),
        "R2": 1 - sse / sum((b - centre) ** 2 for b in y),
        "AIC": 2 * k - 2 * loglik if min(steps) > 0 else None,
    }


@cache
def exact_release(condition, setting):
    name, value = setting.split("=")
    c = {"Tw": 10, "C2": 50, "C3": 2000, "C4": 400, name: int(value)}
    test = "song_s_shaped" if condition == "condition_2" else "delayed_s"
    field = "delayed_s" if condition == "condition_1" else "song_s_shaped"

    def cost(T):
        found, later = mean("command_control", test, T), mean("command_control", test, T + 20)
        warranty = mean("command_control", field, T + c["Tw"]) - found
        risk = 1 - exp(found - later)
        return 100 + 20 * T + c["C2"] * found / 10 + c["C3"] * risk + c["C4"] * warranty / 5

    start = min(range(1, 80), key=cost)
    best = mp.findroot(lambda T: mp.diff(cost, T), (start - 1, start + 1), solver="anderson")
    return {"release_time": best, "cost": cost(best)}


@cache
def exact_z():
    return mp.sqrt(2) * mp.erfinv(mp.mpf("0.95"))


def exact(result):
    if result.model.startswith("condition"):
        return exact_release(result.model, result.at)[result.quantity]
    if not result.at:
        return exact_criteria(result.dataset, result.model)[result.quantity]
    m, side = mean(result.dataset, result.model, result.at), ["lcl", "mean", "ucl"]
    return m + (side.index(result.quantity) - 1) * mp.sqrt(m) * exact_z()


@cache
def trial(key):
    return Ledger().trial(key).entries


def test_every_computed_value_is_right_to_its_ten_digits():
    with mp.workdps(60):
        for result in Ledger().entries.itertuples():
            value, computed = exact(result), result.computed
            if value is None:
                assert math.isnan(computed), result
            else:
                assert computed == float(mp.nstr(value, 10)), result


def test_the_totals_and_the_unexplained():
    entries = Ledger().entries
    assert entries.status.value_counts().to_dict() == {
        "match": 3161,
        "explained": 139,
        "unexplained": 6,
    }
    assert set(entries.cause) == {"", *CAUSES}
    assert not entries.duplicated(["dataset", "model", "quantity", "at"]).any()
    assert ((entries.status == "explained") == (entries.cause != "")).all()


def test_the_csv_keeps_the_printed_digits_and_leaves_an_undefined_value_empty():
    text = Ledger().to_csv()
    assert text.startswith("paper,table,dataset,model,quantity,at,printed,computed,status,cause\n")
    assert (
        "weibull,5,wireless_release2,dependent_2,AIC,,572.8343,,explained,falling_curve\n" in text
    )
    assert "s_shaped,8,command_control,condition_1,cost,Tw=10,1338.70,1391.268" in text
    assert pd.read_csv(io.StringIO(text), dtype=str).printed[0] == "43.6400"


def test_no_result_is_given_if_its_last_digit_is_off_by_one():
    """A result matches only if it rounds to the very digits, and some miss by just one."""
    misses = set()
    for row in Ledger().entries.dropna(subset="computed").itertuples():
        printed, given = Decimal(row.printed), Decimal(as_printed(row.computed, row.printed))
        assert (row.status == "match") == (given == printed), row
        misses.add((given - printed).scaleb(-printed.as_tuple().exponent))
    assert {-1, 1} <= misses


@pytest.mark.parametrize("key", CAUSES)
def test_a_cause_explains_something_and_spoils_nothing(key):
    tried = trial(key)
    assert (tried.cause == key).any()
    assert tried.query("status == 'match' and by_cause != printed").empty


def test_a_cause_cannot_read_the_print():
    copying = Cause("", "quantity == 'R2'", lambda row: float(row.printed))
    with pytest.raises(AttributeError, match="printed"):
        Ledger(causes={"copying": copying})


def test_causes_of_ones_own_replace_ours_and_leave_other_ledgers_alone():
    zeros = Cause(
        "", "quantity == 'AIC' and model == 'inflection_s'", lambda r: round(r.computed, 2)
    )
    mine = Ledger(causes={"zeros": zeros})
    assert mine.where("status == 'explained'").entries.printed.tolist() == ["85.3000"]
    assert mine.causes().at["zeros", "spoils"] > 0
    assert Ledger().counts()["explained"] == 139


def test_a_cause_made_for_one_cell_gives_more_than_a_way_of_rounding_it():
    """Some way of rounding gives any near miss, so one chosen for a single cell is no evidence."""
    singles = [tried for tried in map(trial, CAUSES) if len(tried) == 1]
    assert singles
    for (row,) in (tried.itertuples() for tried in singles):
        assert round(float(row.printed)) != round(row.computed), row


def test_the_size_of_each_step_changes_no_aic_that_exists():
    tried = trial("falling_curve").dropna(subset="computed")
    assert len(tried) == 51
    assert list(map(as_printed, tried.computed, tried.by_cause)) == tried.by_cause.tolist()


def test_no_status_hangs_on_the_last_bits_of_a_double():
    """The right values are cut to ten digits first, and are tested above to all ten."""
    in_full = Ledger()
    in_full.entries["printed"] = "1e-30"  # so that a trial gives every digit
    for key in CAUSES:
        values = in_full.trial(key).entries.by_cause.replace("", "nan").map(float)
        for value, row in zip(values, trial(key).itertuples(), strict=True):
            if round(value, 2) != value:  # else the cause has rounded it, which is exact
                low, high = (as_printed(value * (1 + e), row.printed) for e in (-1e-11, 1e-11))
                assert low == high == row.by_cause, row


def test_the_cancellation_does_not_depend_on_the_last_bits_of_the_power():
    typed, values = (
        FORMULAS["song_weibull"],
        printed_curve("wireless_release1", "song_weibull").parameters,
    )
    for t in range(1, 14):
        nudged = [typed(t * (1 + e), **values) for e in (-1e-15, 1e-15)]
        assert nudged[0] == pytest.approx(nudged[1], rel=1e-11)
    assert round(typed(1.0, **values), 3) == 5.133


def test_the_search_for_hidden_digits_can_succeed_and_can_fail():
    assert Ledger.more_digits_would_do("wireless_release1", "pnz")
    assert not Ledger.more_digits_would_do("wireless_release1", "pham_zhang")


def test_the_search_finds_hidden_digits_that_lie_far_from_the_printed_estimates(
    tmp_path, monkeypatch
):
    """In a copy of the project, whose paper prints the criteria of the hidden estimates."""
    fit = "wireless_release1", "inflection_s"
    assert not Ledger.more_digits_would_do(*fit)
    hidden = srgm.model(fit[1]).at(a=134.5403, b=0.3356, beta=8.9388)
    scores = srgm.criteria(hidden, srgm.dataset(fit[0]))
    table = published("criteria")
    row = table.query("dataset == @fit[0] and model == @fit[1]")
    table.loc[row.index, "printed"] = [as_printed(scores[name], "0.0001") for name in row.criterion]
    shutil.copytree(ROOT / "data", tmp_path / "data")
    table.to_csv(tmp_path / "data/published/criteria.csv", index=False)
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    assert Ledger.more_digits_would_do(*fit)


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [(0.25, 1, "0.3"), (2.675, 2, "2.68"), (-0.25, 1, "-0.3"), (-0.04, 1, "0.0"), (20.4, 0, "20")],
)
def test_rounding_is_half_up_on_the_decimal_digits(value, places, text):
    assert as_printed(value, like=f"{7:.{places}f}") == text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ledger(quantities=["mse"]), "'mse'.*MSE"),
        (lambda: Ledger(quantities="R2").trial("rounding"), "'rounding'.*risk_reversed"),
        (lambda: published("../published/criteria"), "parameters"),
        (lambda: printed_curve("tandem", "song_weibull"), "'song_weibull'.*goel_okumoto"),
        (lambda: printed_curve("tandom", "pnz"), "'tandom'.*wireless_release1"),
        (lambda: as_printed(1.5, 0.10), r"like.*\b0\.1$"),
        (lambda: as_printed(1.5, "two"), "like.*'two'"),
    ],
)
def test_a_wrong_argument_is_refused_with_the_choices(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_condition_sees_the_callers_names_and_an_empty_part_still_counts():
    ledger, wanted = Ledger(quantities=["MSE"]), "tandem"
    part = ledger.where("dataset == @wanted")
    assert set(part.entries["dataset"]) == {wanted} and len(ledger.entries) == 52
    empty = part.where("status != 'match'")
    assert empty.tally().to_numpy().tolist() == [["all", "", 0, 0, 0, 0]]
    assert empty.table().rows == [] and empty.causes()["run on"].sum() == 0


@pytest.mark.parametrize("page", ["README.md", "docs/differences.md"])
def test_the_manual_quotes_the_ledger(page):
    numbers = re.findall(r"\d+(?:,\d+)*", (ROOT / page).read_text(encoding="utf-8"))
    counts = Ledger().counts()
    assert {f"{counts[name]:,}" for name in ("results", "match", "explained")} <= set(numbers)
