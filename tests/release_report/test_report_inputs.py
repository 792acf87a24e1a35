"""Lengths, rates and costs in everyday words, and times written for a person."""

import re
from datetime import datetime

import numpy as np
import pytest
from report_cases import CASES, TRACKER, WEEKLY, evidence_of, example

from srgm import Costs, DataError, Failures
from srgm.release_report import answer, ask, load_file

MONTH = 365.25 / 12
COSTS = {"testing_per_week": 700, "fix_in_testing": 40, "fix_in_field": 900, "support_months": 12}


def counted(end, intervals, unit="", start=None, period=None):
    time = np.linspace(0, end, intervals + 1)[1:]
    counts = np.round(np.geomspace(60, 3, intervals))
    return Failures.from_counts(time, counts, unit=unit, start=start, period=period)


def top(data, **options):
    return answer(evidence_of(data, draws=100, **options)).text


def has(text, value):
    """Whether this stands in the text, and not as the end of a longer date or number."""
    return re.search(rf"(?<![\d,.])(?<!\d ){re.escape(value)}\b", text)


DATED = counted(168, 24, "days", datetime(2025, 1, 6), "week")
WEEKS, HOURS, BARE = counted(20, 20, "weeks"), counted(5000, 20, "CPU hours"), counted(111, 111)


@pytest.mark.parametrize(
    ("given", "data", "intensity"),
    [
        ("2 per month", DATED, 2 / MONTH),
        ("2/month", DATED, 2 / MONTH),
        ("At most 2 failures a Month", DATED, 2 / MONTH),
        ("1 bug every 2 weeks", DATED, 1 / 14),
        ("0.5 an hour", DATED, 12),
        ("2 per month", WEEKS, 14 / MONTH),
        ("1/500 h", HOURS, 0.002),
        ("3 per minute", HOURS, 180),
        ("3 per sprint", counted(9, 9, "sprints"), 3),
        ("1 per 50", BARE, 0.02),
        ("2 per 1,000 time units", BARE, 0.002),
        ("1e-3", BARE, 0.001),
        (0.25, DATED, 0.25),
    ],
)
def test_a_target_is_put_on_the_clock(given, data, intensity):
    assert ask(data, target=given).target.intensity == pytest.approx(intensity)


@pytest.mark.parametrize("plan", ["260 per week", "260 test hours a week", "520/2 weeks", "2x"])
def test_a_plan_is_put_on_the_clock(plan):
    assert ask(example(WEEKLY), plan=plan, horizon="3 weeks").effort == pytest.approx(780)


@pytest.mark.parametrize(
    ("data", "option", "values"),
    [
        (DATED, "target", ["", "soon", "-2/month", "0", "2 per", "2 per 0 days", "2,5/week"]),
        (DATED, "target", ["95%", "nan", "1e99", "1 per sprint", "1 per 100 test hours"]),
        (HOURS, "target", ["1 per month"]),
        (WEEKS, "target", ["1 per hour"]),
        (BARE, "target", ["1 per week"]),
        (WEEKLY, "target", ["1 per minute"]),
        (
            DATED,
            "horizon",
            ["", "weeks", "-1", "0 days", "inf", True, "2025-03-01", 1e9, "9000 yr"],
        ),
        (DATED, "level", [90, 0.1, "90%"]),
        (DATED, "phase", ["beta"]),
        (DATED, "plan", ["2x"]),
        (WEEKLY, "plan", [260, "harder", "2x per week", "0x"]),
        (DATED, "by", ["Component"]),
        (TRACKER, "by", ["Team", "Key"]),
    ],
)
def test_a_question_that_cannot_be_put_is_refused_by_its_name(data, option, values):
    for value in values:
        with pytest.raises(DataError, match=option):
            ask(data if isinstance(data, Failures) else example(data), **{option: value})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (DATED, "6 weeks"),
        (counted(1826, 60, "days", datetime(2020, 1, 1), "month"), "12 months"),
        (counted(90, 3, "days", datetime(2020, 1, 1), "month"), "1 month"),
        (counted(4748, 13, "days", datetime(2010, 1, 1)), "3 years"),
        (counted(1.5, 36, "days", datetime(2025, 1, 6)), "6 hours"),
        (WEEKS, "5 weeks"),
        (counted(2, 2, "weeks"), "1 week"),
        (HOURS, "1,000 CPU hours"),
        (counted(0.013, 13), "0.003 time units"),
    ],
)
def test_the_usual_horizon_is_round(data, words):
    assert ask(data, phase="test").horizon == pytest.approx(ask(data, horizon=words).horizon)
    assert has(top(data, phase="test"), words.removeprefix("1 "))


@pytest.mark.parametrize(
    ("data", "time", "words"),
    [
        (DATED, 0, "6 January 2025"),
        (DATED, 168, "22 June 2025"),  # the 168th day, not the midnight that follows it
        (DATED, 168.2, "23 June 2025"),
        (DATED, 400, "February 2026"),
        (DATED, 1e9, "1,000,000,000 days"),
        (counted(1.5, 36, "days", datetime(2025, 1, 6)), 1.75, "18:00 & 7 January 2025"),
        (counted(91, 13, "days", period="week"), 118.4, "day 119"),
        (WEEKS, 23.2, "week 24"),
        (HOURS, 6127.3, "6,130 CPU hours"),
    ],
)
def test_times_are_written_in_the_users_terms(data, time, words):
    """As the first or the last day of the data, or as the time that a condition names."""
    text = top(data, conditions={"mine": time})
    assert all(has(text, value) for value in words.split(" & "))


def test_lengths_are_rounded_and_a_wait_runs_to_the_week_that_is_named():
    spans = [ask(DATED).clock.span(time) for time in (1, 10, 44, 400)]
    assert spans == ["1 day", "10 days", "6 weeks", "13 months"]
    assert re.search(r"\bweek 24\D+4\D+weeks\b", top(WEEKS, conditions={"mine": 23.2}))


@pytest.mark.parametrize(
    ("end", "horizon", "days"),
    [
        (397, "1 month", 28),
        (397, "3 months", 89),
        (396.5, "1 month", 28),
        (91, "3 quarters", 275),
        (366, "0.5 years", 181),
        (366, "1.5 months", 1.5 * MONTH),
    ],
)
def test_a_horizon_in_months_ends_where_the_calendar_says(end, horizon, days):
    data = counted(end, 12, "days", datetime(2024, 1, 1), "month")
    assert ask(data, horizon=horizon).horizon == days


def test_plain_names_become_the_coefficients():
    given = COSTS | {"setup": 5, "early_failure_loss": 8000, "early_failure_weeks": 2}
    assert ask(DATED, costs=given).budget.costs == Costs(5, 100, 40, 8000, 900, 365.25, 14, 1, 1)
    assert ask(DATED, costs={"costs": COSTS}).budget.costs.C3 == 0
    fixes = {"fix_in_testing": 1, "fix_in_field": 2}
    for data, unit in [(HOURS, "cpu_hour"), (BARE, "unit")]:
        costs = ask(data, costs=fixes | {f"testing_per_{unit}": 3, f"support_{unit}s": 4}).budget
        assert (costs.costs.C1, costs.costs.Tw) == (3, 4)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"fix_in_field": None}, "fix_in_field"),
        ({"support_months": None}, "support_months"),
        ({"testing_per_week": None}, "testing_per_day"),
        ({"early_failure_loss": 5}, "early_failure_days"),
        ({"fix_in_feild": 1}, "fix_in_feild"),
        ({"testing_per_day": 1}, "testing_per_day"),
        ({"support_months": None, "support_moons": 1}, "support_moons"),
        *(({"fix_in_field": bad}, "fix_in_field") for bad in ("900", -1, True, float("nan"))),
        ({"currency": 3}, "currency"),
    ],
)
def test_faulty_costs_name_the_key(change, named):
    given = {key: value for key, value in (COSTS | change).items() if value is not None}
    with pytest.raises(DataError, match=named):
        ask(DATED, costs=given)


def test_a_costs_file_is_read_as_it_was_saved_and_named_in_its_errors(tmp_path):
    path = tmp_path / "money.toml"
    with pytest.raises(DataError, match=r"^money\.toml: "):
        ask(DATED, costs=path)
    path.write_text("fix_in_field = $5,000")
    with pytest.raises(DataError, match=r"^money\.toml: .*line 1"):
        ask(DATED, costs=path)
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text("\n".join(f"{key} = {value}" for key, value in COSTS.items()), encoding)
        assert ask(DATED, costs=path).budget.costs.C4 == 900


def test_a_report_is_on_one_file_or_key_and_its_errors_spell_flags():
    assert load_file("tandem").total == 100
    for source, options in [(["a.csv", "b.csv"], {}), ("tandem", {"end": 3}), (TRACKER, {"a": 1})]:
        with pytest.raises(DataError):
            load_file(source, options)
    with pytest.raises(DataError, match="--holds") as caught:
        load_file(CASES.parents[1] / "reading/files/rising_counts.csv")
    assert "holds=" not in str(caught.value)
