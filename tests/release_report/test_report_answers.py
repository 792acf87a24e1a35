"""The dates that the report names, those that it refuses to name, and its sections."""

import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import DateLocator
from report_cases import (
    CASES,
    COSTS,
    FALLING,
    TRACKER,
    WEEK,
    WEEKLY,
    advice_of,
    ahead_and_asked,
    dated,
    evidence_of,
    example,
    read_back,
    report_on,
    summary_of,
    weekly,
)

import srgm
from srgm.release_report import (
    answer,
    ask,
    chart,
    gather_evidence,
    load_file,
    show_models,
    show_section,
)

ROWS = pd.read_csv(TRACKER)
OPEN = ROWS[ROWS["Status"] == "Open"]
SECTIONS = ["reading", "forecast", "backtest", "drift", "open bugs", "breakdown", "costs"]


def numbers(text):
    return [float(one.replace(",", "")) for one in re.findall(r"\b\d(?:[\d,.]*\d)?(?![\d%])", text)]


@pytest.fixture
def shown(capsys):
    """The text of some sections, without their charts."""

    def text(evidence, *sections):
        for name in sections:
            show_section(name, evidence)
        lines = capsys.readouterr().out.splitlines(keepends=True)
        return "".join(line for line in lines if "image/png" not in line)

    return text


def test_the_date_is_the_forecasts_own_in_words_and_in_the_summary():
    ahead, asked = ahead_and_asked(dated(FALLING), target="1 per week", phase="test")
    evidence, expected = gather_evidence(ahead, asked), ahead.time_to_target(intensity=1 / 7)
    day = np.datetime64("2025-01-06") + int(expected.time)
    release = summary_of(evidence)["release"]
    assert (release["status"], release["basis"]) == ("later", "target")
    assert (release["time"], release["date"]) == (pytest.approx(expected.time), str(day))
    assert f"{day.item().day} {day.item():%B %Y}" in answer(evidence).text


@pytest.mark.parametrize(("target", "basis"), [("1 per week", "target"), ("9 per week", "costs")])
def test_with_a_target_and_costs_the_later_time_holds(target, basis):
    costs = COSTS | {"testing_per_week": 5000}
    evidence = evidence_of(weekly(FALLING), target=target, costs=costs)
    assert evidence.release.basis == basis
    assert evidence.release.time == max(evidence.meeting.time, evidence.cheapest.time) > 24


def test_a_limit_that_new_bugs_would_break_again_is_awaited_anew():
    alone = evidence_of(TRACKER, max_open="Critical=0", phase="test").release
    both = evidence_of(TRACKER, target="3 per week", phase="test")
    target, limit = (advice_of(both)[basis] for basis in ("target", "max_open"))
    assert alone.time < target.time < limit.time == both.release.time
    wide = evidence_of(TRACKER, target="3 per week", max_open="Critical=5", phase="test")
    assert (advice_of(wide)["max_open"].status, wide.release.time) == ("now", target.time)


def test_the_range_waits_for_every_condition():
    evidence = evidence_of(TRACKER, target="4 per week", phase="test")
    target, limit = evidence.advice
    assert evidence.release.time == max(target.time, limit.time)
    assert evidence.release.lower == max(target.lower, limit.lower)


@pytest.mark.slow
def test_the_summary_has_the_range_of_the_release_and_of_each_condition():
    evidence = evidence_of(TRACKER, target="4 per week", costs=COSTS, phase="test")
    release, names = summary_of(evidence)["release"], ["status", "time", "lower", "upper"]
    parts = [release, release["target"], release["costs"], release["max_open"]]
    for found, advice in zip(parts, [evidence.release, *evidence.advice], strict=True):
        assert [found[name] for name in names] == [getattr(advice, name) for name in names]


@pytest.mark.parametrize("asked", [{"target": 1e-6}, {"costs": COSTS | {"testing_per_week": 0}}])
def test_a_time_beyond_the_datas_reach_is_not_named(asked, shown):
    evidence = evidence_of(weekly(FALLING), **asked)
    release = summary_of(evidence)["release"]
    assert (release["status"], release["time"], release["upper"]) == ("out of sight", None, None)
    assert not re.search(r"\b(inf|nan)\b", answer(evidence).text + shown(evidence, "costs"))


@cache
def reasons():
    """The only warning on undated data, which says why there is no date, for each status."""
    found = {}
    for status, counts in {"no growth": [9] * 8, "too little data": [9, 5]}.items():
        summary = report_on(weekly(counts), phase="ongoing", horizon="1 week")
        assert summary["growth"] != "growing"
        (found[status],) = summary["warnings"]
    return found


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (dated([5] * 24), "no growth"),
        pytest.param(dated([*FALLING, 9, 14, 20]), "no growth", marks=pytest.mark.slow),
        (dated([12, 9, 7, 4, 3, 1]), "too little data"),
        (dated([3]), "too little data"),
        (dated([0] * 14), "too little data"),
        (srgm.Failures.from_times([], 9, unit="days"), "too little data"),
        (srgm.Failures.from_times([2] * 30, 9, unit="days"), "too little data"),
    ],
)
def test_without_growth_or_data_no_date_appears_anywhere(data, status, shown):
    evidence = evidence_of(data, target="100 per week", costs=COSTS)
    summary = summary_of(evidence)
    for found in (summary["release"], summary["release"]["target"], summary["release"]["costs"]):
        assert [found[key] for key in ("status", "time", "date")] == [status, None, None]
    assert [one for one, why in reasons().items() if why == summary["warnings"][0]] == [status]
    assert not summary["gate"]["open"]
    assert all(reason in answer(evidence).text for reason in summary["gate"]["reasons"])
    assert shown(evidence, *SECTIONS)
    assert re.findall(r"\b7,000\b.*", shown(evidence, "costs")) == ["7,000"]  # no times beside it


def test_a_mistyped_year_holds_back_every_date_until_it_is_confirmed(tmp_path, shown):
    weeks = pd.date_range("2024-01-01", periods=20, freq="7D").strftime("%Y-%m-%d")
    rows = pd.DataFrame({"Week": [*weeks[:-1], "2025" + weeks[-1][4:]], "Failures": 10})
    evidence = evidence_of(read_back(rows, tmp_path), target="2 per week", costs=COSTS)
    text, summary = answer(evidence).text, summary_of(evidence)
    assert "row 21" in text.lower() and "--trust-times" in text and "trust_times=" not in text
    assert (summary["growth"], summary["release"]["status"]) == ("in doubt", "in doubt")
    assert (summary["release"]["time"], summary["release"]["earlier"]) == (None, [])
    assert shown(evidence, "drift") == ""
    assert report_on(read_back(rows, tmp_path, trust_times=True))["growth"] != "in doubt"


@pytest.mark.parametrize("file", ["one_blocker.csv", "fast_blockers.csv"])
def test_a_blocker_clears_as_fast_as_blockers_have(file):
    limit = advice_of(evidence_of(file, target="6 per week", max_open="Blocker=0"))["max_open"]
    assert limit.status == "later"
    assert 0 < limit.time - example(CASES / file).end <= 15


def test_one_more_week_of_data_makes_no_jump():
    files = ("long_test_38w.csv", "long_test_39w.csv")
    before, after = (report_on(file, horizon="8 weeks")["forecast"]["median"] for file in files)
    assert after == pytest.approx(before, rel=0.12)


def test_no_date_rests_on_a_guess_of_the_phase():
    evidence = evidence_of("living_lull.csv", target="3 per week")
    release = summary_of(evidence)["release"]
    assert (release["date"], release["cause"]) == (None, "phase")
    assert "--phase test" in "".join(answer(evidence).text.splitlines()[:4])
    told = evidence_of("living_lull.csv", target="3 per week", phase="test")
    assert told.release.status == "later" and "--phase" not in answer(told).text


def test_no_date_is_one_that_the_file_shows_to_be_past():
    evidence = evidence_of("quiet_since.csv", target="2 per week", phase="test")
    release = summary_of(evidence)["release"]
    assert (release["date"], release["target"]["date"], release["cause"]) == (None, None, "past")
    assert "--end 2025-06-25" in answer(evidence).text
    assert "--end 2025-06-25" in answer(evidence_of("quiet_since.csv", target="2 per week")).text
    complete = load_file(CASES / "quiet_since.csv", {"end": "2025-06-25"})
    assert evidence_of(complete, target="2 per week", phase="test").release.status == "now"


@pytest.mark.slow
def test_now_is_the_files_last_day():
    assert report_on("quiet_since.csv", target="30 per week")["release"]["date"] == "2025-06-25"


def test_an_open_bug_is_not_expected_to_close_before_the_files_last_day(tmp_path):
    rows = pd.read_csv(CASES / "severity_and_priority.csv")
    rows.loc[0, "Resolved"] = "2025-05-20"
    data = read_back(rows, tmp_path)
    day = data.start + timedelta(days=evidence_of(data, max_open=2).release.time)
    assert day > datetime(2025, 5, 21)


def test_under_a_plan_both_dates_are_at_the_top_and_in_the_summary():
    asked = {"target": "3 per week", "phase": "test", "draws": 4000}
    evidence = evidence_of(WEEKLY, plan="2x", **asked)
    summary, usual = summary_of(evidence), report_on(WEEKLY, **asked)["release"]
    planned, lately = summary["release"], summary["release"]["as_lately"]
    assert planned["date"] < lately["date"] == usual["date"]
    for day in pd.to_datetime([planned["date"], lately["date"]]):
        assert f"{day.day} {day:%B %Y}" in answer(evidence).text
    effort = {"column": "Test hours", "recent": 130 / 7, "planned": 260 / 7}
    assert summary["effort"] == pytest.approx(effort)


@pytest.mark.parametrize("asked", [{"plan": "2x"}, {"target": "4 per 100 hours"}])
def test_blank_cells_of_effort_are_named(asked):
    with pytest.raises(srgm.DataError, match=r"\b30\D+31\b"):
        ask(example(CASES / "blankhours.csv"), **asked)


def test_fewer_testers_are_not_fewer_faults(tmp_path):
    testers = np.array([8, 8, 7, 6, 6, 5, 4, 3, 2, 2, 1, 1])
    rows = pd.DataFrame({"Day": range(1, 13), "Faults": 2 * testers, "Testers": testers})
    summary = report_on(read_back(rows, tmp_path), target="5 per day")
    assert summary["release"]["status"] == "no growth" and "Testers" in summary["warnings"][1]


def test_the_open_bugs_are_those_of_the_backlog():
    evidence = evidence_of(TRACKER)
    summary = summary_of(evidence)
    horizon = summary["forecast"]["horizon"]
    ahead = srgm.backlog(example(TRACKER), horizon).quantile([0.5, 0.05, 0.95])
    assert summary["backlog"] == {
        "open": len(OPEN),
        "by_severity": OPEN["Priority"].value_counts().to_dict(),
        **dict(zip(["median", "lower", "upper"], ahead, strict=True)),
    }
    assert re.search(r"\b1 Critical\D+4 Major\D+15 Minor", answer(evidence).text)


def test_without_growth_the_limit_has_a_date_and_the_release_has_none():
    release = report_on(weekly([8] * 20, fixes=[0] * 14 + [16] * 6), max_open=55)["release"]
    assert (release["status"], release["time"]) == ("no growth", None)
    assert release["max_open"]["status"] == "later"


def test_more_fixes_than_finds_cost_only_the_open_bugs():
    summary = report_on(weekly(FALLING, fixes=[30] * 24), target="9 per week")
    assert summary["release"]["status"] == "now" and "backlog" not in summary
    assert "720" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("data", "asked", "value"),
    [
        (weekly(FALLING, warnings=("Row 3 looks odd.",)), {}, "Row 3"),
        (weekly(FALLING), {"horizon": "1 year"}, "10 weeks"),  # as far as was tested
        (weekly(FALLING), {"costs": COSTS}, "50 weeks"),
        (replace(weekly(FALLING), unit="days"), {"target": "99 per week"}, "7"),  # days to a week
        (dated(FALLING), {}, ""),  # The calendar is no measure of effort.
        (weekly([30, 20, 9, 4, *[1] * 20]), {}, "18 weeks"),  # with no fall
        (weekly([*WEEK[:18] * 2, 50, 40, 30, 20, 9, 4]), {}, "6 weeks"),  # with the only one
    ],
)
def test_a_caution_is_on_the_page_and_in_the_summary(data, asked, value):
    evidence = evidence_of(data, **asked)
    (warning,) = summary_of(evidence)["warnings"]
    assert value in warning and warning in answer(evidence).text


@pytest.mark.parametrize(
    ("time", "counts", "effort", "late", "early"),
    [
        ([*range(7, 85, 7), 85], [70] * 12 + [10], None, (10, 43), (10, 42)),
        (range(1, 13), [36] * 3 + [11] * 9, [6] * 3 + [2] * 9, (5.5, 9), (6, 3)),
    ],
)
def test_the_rates_quoted_are_of_equal_halves_of_time_or_effort(time, counts, effort, late, early):
    data = srgm.Failures.from_counts(time, counts, effort=effort)
    assert numbers(answer(evidence_of(data)).text.splitlines()[2]) == [*late, *early]


def test_plain_data_need_no_caution_and_no_release():
    summary = report_on(weekly(FALLING))
    assert summary["warnings"] == [] and "release" not in summary


def test_each_part_has_its_own_bugs_and_its_own_beginning():
    parts = {part["name"]: part for part in report_on(TRACKER, by="version")["by"]["parts"]}
    found = {name: part["failures"] for name, part in parts.items()}
    assert found == ROWS["Version"].value_counts().to_dict()
    assert parts["candidate"]["backlog"]["open"] == sum(OPEN["Version"] == "candidate")
    assert parts["alpha"]["rate"] == 0 < parts["candidate"]["rate"]
    assert parts["candidate"]["growth"] != "worsening"


def test_a_part_that_came_late_is_judged_from_its_first_bug(tmp_path):
    days = {"old": np.arange(0, 420, 0.5), "new": 250 + 170 * (np.arange(150) / 150) ** 1.3}
    rows = pd.Series(days).explode().rename_axis("Component").reset_index(name="Created")
    rows["Created"] = pd.to_datetime(rows["Created"].astype(int), unit="D", origin="2023-01-02")
    _, new = report_on(read_back(rows, tmp_path), by="component")["by"]["parts"]
    assert (new["name"], new["failures"], new["growth"]) == ("new", 150, "growing")


@pytest.mark.slow
def test_a_component_that_came_late_is_not_getting_worse(corpus):
    parts = report_on(corpus / "trackers/apache_hive.csv", by="component")["by"]["parts"]
    assert next(part for part in parts if part["name"] == "CBO")["growth"] != "worsening"


@pytest.mark.parametrize("period", [pytest.param("week", marks=pytest.mark.slow), "month"])
def test_an_earlier_answer_is_the_one_that_the_report_would_have_given(period):
    asked = {"target": "3 per week", "horizon": "4 weeks", "phase": "test", "draws": 4000}
    whole, then = (
        load_file(TRACKER, {"period": period, "end": end}) for end in ("2025-10-05", "2025-09-21")
    )
    earlier, then = report_on(whole, **asked)["release"]["earlier"], evidence_of(then, **asked)
    assert [one["as_of_date"] for one in earlier[-2:]] == ["2025-09-21", "2025-09-28"]
    assert then.release.time
    assert (earlier[-2]["time"], earlier[-2]["open"]) == (then.release.time, 20)


def test_a_date_that_slips_is_seen_to(shown):
    evidence = evidence_of(weekly([*FALLING[:20], 5, 5, 5, 5]), target="2 per week")
    release = summary_of(evidence)["release"]
    named = [one["time"] for one in (*release["earlier"][-4:], release)]
    assert named == sorted(named) and len(named) == 5
    rows = shown(evidence, "drift").splitlines()[-5:]
    assert [numbers(row)[1] for row in rows] == np.ceil(named[::-1]).tolist()


def test_a_limit_that_cannot_be_put_to_the_past_is_left_out_there(tmp_path):
    release = report_on(read_back(ROWS.drop(columns="Resolved"), tmp_path), target=9)["release"]
    assert release["status"] != "now"
    assert release["earlier"][-1]["status"] == "now"
    assert {one["open"] for one in release["earlier"]} == {None}


def test_the_cost_table_halves_and_doubles_the_costs_as_they_were_named(shown):
    text = shown(evidence_of(weekly(FALLING), costs=COSTS | {"currency": "$"}), "costs")
    cheaper = evidence_of(weekly(FALLING), costs=COSTS | {"testing_per_week": 3500}).cheapest.time
    (row,) = re.findall(r"\$7,000.*", text)
    dearer = evidence_of(weekly(FALLING), costs=COSTS | {"testing_per_week": 14000}).release
    assert numbers(row) == [7000, np.ceil(cheaper)] and row.endswith(dearer.status)


def test_waiting_for_the_target_is_priced(shown):
    costs = COSTS | {"testing_per_week": 9e4}
    ahead, asked = ahead_and_asked(weekly(FALLING), target="1 per week", costs=costs)
    evidence = gather_evidence(ahead, asked)
    now, then = ahead.expected_cost(asked.budget.costs, [24, evidence.meeting.time])
    assert float(f"{then - now:.2g}") in numbers(shown(evidence, "costs"))


@pytest.mark.parametrize(
    ("file", "more", "sections"),
    [
        pytest.param(TRACKER, {"by": "Component", "max_open": 30}, 7, marks=pytest.mark.slow),
        (WEEKLY, {"plan": "2x", "max_open": 15}, 6),
    ],
)
def test_every_section_is_shown_for_a_full_question(file, more, sections, shown):
    evidence = evidence_of(file, target="3 per week", costs=COSTS, phase="test", **more)
    texts = [shown(evidence, name) for name in SECTIONS]
    assert sum(map(bool, texts)) == sections
    assert not re.search(r"\b(None|nan|inf)\b|[{}]", "".join(texts))


def remaining(data, models, capsys, **asked):
    show_models(srgm.compare(data, models, "ml"), evidence_of(data, **asked))
    return numbers(capsys.readouterr().out.splitlines()[-1])


def test_remaining_faults_are_given_only_where_the_data_bound_them(capsys):
    models = ["goel_okumoto", "delayed_s", "musa_okumoto"]
    lower, upper = remaining(weekly(FALLING), models, capsys)
    assert lower <= (40 * np.exp(-np.arange(24, 500) / 8)).sum() <= upper < FALLING.sum() / 2
    assert not remaining(weekly(np.diff(100 * np.log1p(np.arange(25) / 3))), models, capsys)
    assert not remaining(weekly(20 * np.exp(-WEEK / 60)), "goel_okumoto", capsys)
    slow = weekly(200 * np.exp(-WEEK / 60))  # It falls clearly, but most faults are still to come.
    assert srgm.assess_growth(slow).verdict == "growing"
    assert not remaining(slow, "goel_okumoto", capsys)
    assert not remaining(dated(FALLING), "goel_okumoto", capsys)
    assert not remaining(weekly([5] * 24), "goel_okumoto", capsys)


@pytest.mark.slow
def test_a_lull_does_not_close_the_range_of_the_remaining_faults(corpus, capsys):
    whole = load_file(corpus / "times/musa_sys40.csv")
    early = whole.until(0.6 * whole.end)  # every model that fits allows 7 more at most
    left = remaining(early, list(srgm.MODELS), capsys)
    assert not left or left[1] >= whole.total - early.total > 20


def test_a_chart_has_the_unit_of_the_question_and_keeps_text_as_text(capsys):
    data = srgm.Failures.from_counts(3600 * (WEEK + 1), np.round(FALLING), unit="seconds")
    with chart(evidence_of(data, target="1 per hour"), "Mine", r"$\nonsense$") as (ax, zero):
        ax.set_xlim(zero, zero + data.end)
    (below,) = ax.child_axes
    assert "hours" in below.get_xlabel() and below.get_xlim() == pytest.approx((0, 24))
    assert "seconds" in ax.get_xlabel() and "image/png" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("unit", "last_day"), [("weeks", None), ("Day", date(2024, 1, 24)), ("", date(2024, 1, 24))]
)
def test_only_a_clock_of_days_is_turned_into_dates(unit, last_day):
    data = srgm.Failures.from_counts(
        WEEK + 1, FALLING.round(), unit=unit, start=datetime(2024, 1, 1)
    )
    evidence = evidence_of(data, target=1000)
    assert summary_of(evidence)["release"]["date"] == (last_day and last_day.isoformat())
    assert ("January" in answer(evidence).text) == bool(last_day)
    ticks = srgm.forecast(data, 4, draws=200).plot().xaxis.get_major_locator()
    assert isinstance(ticks, DateLocator) == bool(last_day)
