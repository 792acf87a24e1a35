"""Which phase is assumed, what an ongoing product's forecast is, and what effort does."""

import math
import re
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

import srgm

WEEK = np.arange(104)
COSTS = srgm.Costs(C0=0, C1=30, C2=1, C3=0, C4=100, Tw=5, x=1, mu_y=1, mu_w=1)


def dated(counts, step=7, unit="days"):
    time = step * np.arange(1, len(counts) + 1)
    return srgm.Failures.from_counts(time, np.round(counts), start=datetime(2022, 1, 3), unit=unit)


def quick(data, horizon, **options):
    return srgm.forecast(data, horizon, draws=500, **options)


def kinds(found):
    return {note.kind for note in found.notes}


@pytest.mark.parametrize(
    ("data", "phase"),
    [
        (srgm.Failures.from_counts(7 * (WEEK + 1), [10] * 104, unit="days"), "test"),
        (dated([10] * 30), "either"),
        (dated([10] * 40, step=1, unit="weeks"), "either"),
        (dated(40 * np.exp(-WEEK / 50)), "either"),
    ],
)
def test_dated_data_may_be_of_either_phase(data, phase):
    assert quick(data, 1).phase == phase


def test_with_no_phase_the_futures_of_both_are_pooled():
    data = dated(40 * np.exp(-WEEK[:40] / 20))
    pooled, *phases = (srgm.forecast(data, 91, phase=one) for one in (None, "test", "ongoing"))
    both = np.concatenate([each.paths[-1] for each in phases])
    p = [0.05, 0.25, 0.5, 0.75, 0.95]
    assert pooled.quantile(p) == pytest.approx(np.quantile(both, p), rel=0.05)


def test_no_week_more_makes_the_forecast_jump():
    counts = 20 * np.exp(-WEEK / 48)
    medians = [quick(dated(counts[:weeks]), 56).quantile(0.5) for weeks in range(30, 60)]
    assert np.abs(np.diff(np.log(medians))).max() < 0.12


@pytest.mark.parametrize(
    "counts", [40 * np.exp(-WEEK[:30] / 15), 40 * np.exp(-WEEK / 50), [11] * 70 + [4, 5] * 17]
)
def test_a_date_that_rests_on_a_test_phase_has_to_be_asked_for(counts):
    unknown, test = (quick(dated(counts), 7, phase=phase) for phase in (None, "test"))
    costs = replace(COSTS, C1=1, C4=1000)
    for decide in (lambda f: f.time_to_target(intensity=3 / 7), lambda f: f.release(costs)):
        assert unknown.data.end < decide(test).time < math.inf
        assert (decide(unknown).time, decide(unknown).now) == (math.inf, False)
        assert "phase" in kinds(decide(unknown))


def test_what_both_phases_agree_on_is_said():
    ahead = quick(dated(40 * np.exp(-WEEK / 200)), 7)
    assert ahead.time_to_target(intensity=10).sure
    assert ahead.release(replace(COSTS, C1=1e4)).now
    near = ahead.time_to_target(intensity=0.93 * np.median(ahead.curves.intensity(0)))
    assert 728 < near.time < 728 + 182


def test_a_young_product_that_has_been_growing_goes_on_for_a_while():
    curves = quick(dated(5 + WEEK[:52]), 7, phase="ongoing").curves
    rates = np.median(curves.intensity([0, 1e6]), axis=1)
    assert 1.3 < rates[-1] / rates[0] < 2.5


def test_a_phase_that_is_given_is_used():
    assert quick(dated([10] * 104), 7, phase="test").phase == "test"
    for function in (srgm.backtest, lambda data, phase: quick(data, 1, phase=phase)):
        with pytest.raises(srgm.DataError, match=r"phase.*test.*ongoing.*live"):
            function(dated([10] * 20), phase="live")


def test_a_steady_product_is_forecast_to_stay_steady():
    ahead = srgm.forecast(dated([10] * 104), 182, phase="ongoing")
    assert ahead.quantile(0.5) == pytest.approx(260, rel=0.03)
    assert ahead.warnings == ()
    met = ahead.time_to_target(intensity=5 / 7)
    assert met.time == math.inf
    assert kinds(met) == {"never", "no growth", "ongoing"}
    assert [note.kind for note in quick(ahead.data, 364).warnings] == ["far ahead"]


def test_one_bulk_filing_is_not_the_new_rate_but_bursts_that_recur_are():
    once, monthly = np.full(104, 10), np.where(WEEK % 4, 0, 40)
    once[-2] = 600
    for counts in once, monthly:
        assert quick(dated(counts), 91, phase="ongoing").paths[-1].mean() == pytest.approx(
            130, rel=0.2
        )


@pytest.mark.parametrize("days", [60, 200, 900])
def test_the_period_that_bugs_are_counted_by_changes_no_answer(tmp_path, days):
    hours = np.random.default_rng(0).triangular(0, 0, 24 * days, 300).astype("m8[h]")
    path = tmp_path / "bugs.csv"
    path.write_text("\n".join(["Created", *map(str, np.datetime64("2022-01-05T08:00") + hours)]))
    first, *others = (srgm.read(path, period=period) for period in ("day", "week", "month"))
    for other in others:
        assert srgm.assess_growth(other) == srgm.assess_growth(first)
        for phase in "test", "ongoing":
            assert np.array_equal(*(quick(d, 20, phase=phase).paths for d in (first, other)))


def with_effort(effort, per_unit=None):
    effort = np.asarray(effort, dtype=float)
    found = 4 * effort * np.exp(-np.cumsum(effort) / 100) if per_unit is None else per_unit * effort
    return srgm.Failures.from_counts(np.arange(1, len(effort) + 1), found.round(), effort=effort)


def test_harder_testing_finds_more_now_and_is_done_sooner():
    data = with_effort([10] * 20)
    half, usual, twice = (quick(data, 4, effort=total) for total in (20, 40, 80))
    assert half.quantile(0.5) < usual.quantile(0.5) < twice.quantile(0.5) < 2 * usual.quantile(0.5)
    for decide in (lambda f: f.time_to_target(intensity=2), lambda f: f.release(COSTS)):
        assert decide(usual).time > 20
    waits = [each.time_to_target(intensity=2).time - 20 for each in (half, usual, twice)]
    assert waits[0] > waits[1] > waits[2]
    assert waits[1] / waits[2] == pytest.approx(2**0.75, rel=0.03)
    assert np.array_equal(quick(data, 4).paths, usual.paths)
    without = srgm.Failures.from_counts(data.time, data.counts)
    assert np.array_equal(quick(without, 4).paths, usual.paths)


def test_testing_less_meets_no_target_and_saves_nothing_after_release():
    data = with_effort([10] * 20)
    idle, usual = (quick(data, 4, effort=total) for total in (0, 40))
    assert idle.quantile(0.5) < usual.quantile(0.5) / 5
    assert idle.time_to_target(intensity=3).time == math.inf
    assert not idle.time_to_target(reliability=0.1, x=1).now
    assert idle.expected_cost(COSTS, 20) == pytest.approx(usual.expected_cost(COSTS, 20))


@pytest.mark.parametrize("phase", [None, "test", "ongoing"])
@pytest.mark.parametrize(("at", "weeks"), [(20, 1), (20, 4), (20, 30), (12, 6), (0, 6)])
def test_weeks_without_testing_never_help_to_meet_a_target(at, weeks, phase):
    def met(hours, found):
        time = 7 * np.arange(1, len(hours) + 1)
        data = srgm.Failures.from_counts(time, found, effort=hours, start=datetime(2022, 1, 3))
        return quick(data, 28, phase=phase).time_to_target(intensity=1)

    hours, found = 100 + 4 * WEEK[:20], np.round(30 * np.exp(-WEEK[:20] / 12))
    busy, idle = met(hours, found), met(*(np.insert(a, at, [0] * weeks) for a in (hours, found)))
    assert idle.chance_now == busy.chance_now
    assert idle.time >= busy.time


def test_an_hour_a_week_of_testing_helps_next_to_nothing():
    data = with_effort([10] * 20)
    longer = srgm.Failures.from_counts(
        range(1, 29), [*data.counts, *[0] * 8], effort=[10] * 20 + [0.05] * 8
    )
    before, after = (srgm.forecast(each, 4).time_to_target(intensity=5) for each in (data, longer))
    assert 0.2 < before.chance_now < 0.8
    assert after.chance_now == pytest.approx(before.chance_now, abs=0.15)


def test_a_target_per_unit_of_effort():
    ahead = quick(with_effort([10] * 20), 4)
    true = 10 * math.log(4 / 0.3) + 0.5  # 4 exp(-t / 10) failures for each unit
    assert ahead.time_to_target(per_effort=0.3).time == pytest.approx(true, abs=2)
    with pytest.raises(srgm.DataError, match="effort"):
        quick(srgm.dataset("tandem"), 4).time_to_target(per_effort=0.3)


def test_testers_who_left_do_not_meet_the_target():
    data = with_effort([10] * 15 + [1] * 5, per_unit=2)
    met = quick(data, 4).time_to_target(intensity=4)
    assert data.counts[-1] == 2 and not met.now
    assert {"no growth", "effort"} <= kinds(met)
    assert quick(data, 4, effort=40).quantile(0.5) > 45


@pytest.mark.filterwarnings("error")
def test_idle_intervals_and_failures_in_them_are_ordinary():
    effort, counts = [0, 8, 8, 0, 0, 8, 8, 8, 0, 0] * 2, [1, 9, 8, 2, 0, 7, 6, 7, 0, 1] * 2
    ahead = quick(srgm.Failures.from_counts(range(1, 21), counts, effort=effort), 5, effort=20)
    assert ahead.warnings == ()
    assert ahead.quantile(0.05) < 20 < ahead.quantile(0.95) < 60


@pytest.mark.parametrize(("hours", "days"), [(60, 1), (1e-3, 24)])
def test_the_units_of_effort_and_time_change_no_sampled_count(hours, days):
    data = with_effort([4, 8, 0, 12, 9, 10, 3, 7] * 2)
    other = srgm.Failures.from_counts(data.time * days, data.counts, effort=data.effort * hours)
    same = quick(other, 3 * days, effort=25 * hours)
    assert np.array_equal(quick(data, 3, effort=25).paths, same.paths)


def test_a_plan_that_cannot_be_used_is_refused_and_a_wild_one_warned_of():
    data = with_effort([10] * 20)
    for plan in -1, math.nan, math.inf, "40", [10, 10], True:
        with pytest.raises(srgm.DataError, match=f"effort.*{re.escape(repr(plan))}"):
            quick(data, 4, effort=plan)
    for none in srgm.dataset("tandem"), with_effort([0] * 20):
        with pytest.raises(srgm.DataError, match="effort="):
            quick(none, 4, effort=40)
    assert [note.kind for note in quick(data, 4, effort=400).warnings] == ["effort"]


def test_sampling_noise_names_no_date_for_an_ongoing_product():
    ahead = quick(dated([10] * 104), 7, phase="ongoing")
    medians = np.median(ahead.curves.intensity([0, *np.geomspace(1, 1e5, 200)]), axis=1)
    assert medians.min() < 0.995 * medians[0]
    assert ahead.time_to_target(intensity=0.995 * medians[0]).time == math.inf
    assert ahead.time_to_target(intensity=1.01 * medians[0]).now


@pytest.mark.parametrize("weeks", [[0], [40], [100, 101], [70, 95]])
def test_bulk_filings_of_any_age_leave_the_forecast_of_a_steady_product(weeks):
    counts = np.full(104, 5)
    counts[weeks] = 3000
    lower, median, upper = quick(dated(counts), 91, phase="ongoing").quantile([0.05, 0.5, 0.95])
    assert 30 < lower < 65 < upper < 140
    assert median == pytest.approx(65, rel=0.25)


def bug_list(folder, days, stamp="m"):
    """Bugs filed so many days after the start of 3 January 2022."""
    minutes = np.round(1440 * np.sort(days)).astype("m8[m]")
    dates = (np.datetime64("2022-01-03T00:00") + minutes).astype(f"M8[{stamp}]")
    (path := folder / "bugs.csv").write_text("\n".join(["Created", *map(str, dates)]))
    return srgm.read(path)


@pytest.mark.parametrize("size", [20, 500])
@pytest.mark.parametrize(
    ("days", "on", "hours", "stamp", "kind"),
    [
        (140, 0, 8, "D", "bulk"),
        (140, 110, 8, "D", "bulk"),
        (140, 137, 0.2, "m", "bulk"),
        (140, 137, 23, "m", "outbreak"),
        (140, 139, 0.2, "D", "outbreak"),
        (21, 20, 0.2, "m", "bulk"),
        (730, 300, 8, "D", "bulk"),
        (730, 728, 8, "D", "outbreak"),
    ],
)
def test_a_bulk_filing_is_said_and_is_neither_the_rate_nor_growth(
    tmp_path, size, days, on, hours, stamp, kind
):
    usual = np.arange(days) + 0.99
    bulk = on + np.linspace(0, hours / 24, size)
    steady, data = (bug_list(tmp_path, one, stamp) for one in (usual, np.append(usual, bulk)))
    ahead, without = quick(data, 7), quick(steady, 7)
    assert ahead.phase == without.phase and np.array_equal(ahead.paths, without.paths)
    (warning,) = ahead.warnings
    day = datetime(2022, 1, 3) + timedelta(days=on)
    assert warning.kind == kind and re.search(rf"\b{day.day} {day:%B %Y}\D+{size}\b", warning)
    if kind == "bulk":
        assert srgm.assess_growth(data) == srgm.assess_growth(steady)
    elif size > 100:
        assert srgm.assess_growth(data).verdict == "worsening"


@pytest.mark.parametrize("unit", ["day", "week", "sprint"])
def test_a_bulk_filing_is_placed_in_the_unit_of_its_clock(tmp_path, unit):
    periods = sorted([*range(1, 21)] * 3 + [8] * 80)
    rows = [f"BUG-{row},Major,{unit} {period}" for row, period in enumerate(periods)]
    (path := tmp_path / "bugs.csv").write_text("\n".join(["ID,Severity,Found in", *rows]))
    data = srgm.read(path)
    assert re.search(rf"\b{unit} 8\b", quick(data, 2).warnings[0])
    (warning,) = quick(replace(data, start=datetime(2024, 1, 1)), 2).warnings
    assert re.search("8 January 2024" if unit == "day" else rf"\b{unit} 8\b", warning)


def test_a_bulk_filing_is_told_by_the_days_around_it_and_not_by_the_peak(tmp_path):
    falling = np.repeat(np.arange(140), np.round(20 * np.exp(-np.arange(140) / 45)).astype(int))
    assert quick(bug_list(tmp_path, falling, "D"), 7).warnings == ()
    (warning,) = quick(bug_list(tmp_path, np.append(falling, [130] * 18), "D"), 7).warnings
    assert re.search(r"\b13 May 2022\D+18\b", warning)


def test_busy_days_that_recur_are_part_of_the_rate(tmp_path):
    days = np.append(np.arange(140), np.repeat(np.arange(13, 140, 14), 28))
    ahead = quick(bug_list(tmp_path, days, "D"), 28, phase="ongoing")
    assert ahead.warnings == ()
    assert ahead.quantile(0.5) == pytest.approx(84, rel=0.2)


def test_a_break_that_the_forecast_has_not_followed_is_warned_of():
    endings = set()
    for level, weeks in (0, 13), (60, 4):
        ahead = quick(dated([12] * 100 + [level] * weeks), 91, phase="ongoing")
        (warning,) = ahead.warnings
        last, seen, due = map(int, re.findall(r"\d+", warning))
        assert (warning.kind, seen) == ("break", level * last)
        assert due == round(7 * last * np.median(ahead.curves.intensity(0)))
        assert (due > seen) == (level < 12)
        endings.add(warning.rpartition(str(due))[2])
    assert len(endings) == 2  # a fall and a rise are not told alike


def test_a_bulk_filing_among_monthly_counts_is_not_the_scatter():
    ahead = quick(dated([40] * 10 + [4000] + [40] * 13, step=30), 30, phase="ongoing")
    assert ahead.quantile(0.5) == pytest.approx(40, rel=0.15)
