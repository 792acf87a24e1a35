"""The verdict on growth, on histories of known shape."""

from dataclasses import replace

import numpy as np
import pytest

import srgm
from srgm import Failures, assess_growth, laplace_test

WEEK = np.arange(30)


def weekly(counts):
    return Failures.from_counts(np.arange(1, len(counts) + 1), np.round(counts))


def simulated(mean, variance_ratio=1, runs=400):
    rng = np.random.default_rng(0)
    for _ in range(runs):
        extra = variance_ratio - 1
        yield weekly(rng.poisson(rng.gamma(mean / extra, extra) if extra else mean))


def share_growing(histories):
    return np.mean([assess_growth(data).verdict == "growing" for data in histories])


@pytest.mark.parametrize(
    ("counts", "verdict", "plain_laplace"),
    [
        (20 * np.exp(-WEEK / 12), "growing", "growth"),
        ((WEEK + 1) ** 2 * np.exp(-WEEK / 7), "growing", "deterioration"),
        ([*30 * np.exp(-WEEK[:26] / 8), 8, 10, 12, 14], "worsening", "growth"),
        ([60, 45, 30, *[15] * 27], "stalled", "growth"),
        ([1, 40, 0, 2, 1, 0, 3, 25, 0, 1, 2, 0, 1, 18, 0, 1], "no trend", "growth"),
        ([40, *[0] * 20], "growing", "growth"),
        (WEEK + 1, "worsening", "deterioration"),
        ([5] * 30, "no trend", "no trend"),
        ([120, 90, 70, 40, 30, 10], "too little data", "growth"),
        ([4, 3, 1, 1, *[0] * 20], "too little data", "growth"),
        ([0] * 20, "too little data", "undetermined"),
    ],
)
def test_the_latest_clear_trend_decides(counts, verdict, plain_laplace):
    data = weekly(counts)
    assert assess_growth(data).verdict == verdict
    assert laplace_test(data).verdict == plain_laplace


def test_failure_times_are_judged_alike_in_any_unit():
    times = -np.log1p(-np.arange(1, 60) / 62)
    scores = []
    for scale in (1, 3600):
        growth = assess_growth(Failures.from_times(times * scale))
        assert growth.verdict == "growing"
        scores.append([stretch.score for stretch in growth.stretches])
    assert scores[0] == pytest.approx(scores[1])
    assert assess_growth(Failures.from_times(times[-1] - times[::-1])).verdict == "worsening"


def test_a_short_last_interval_is_no_fall():
    data = Failures.from_counts([*range(7, 85, 7), 85], [70] * 12 + [10])
    assert assess_growth(data).verdict == "no trend"


def test_scatter_measures_bursts_and_not_the_trend():
    assert assess_growth(weekly(500 * np.exp(-WEEK / 8))).scatter == 1
    found = np.mean(
        [assess_growth(data).scatter for data in simulated(np.full(24, 50.0), 6, runs=100)]
    )
    assert found == pytest.approx(6, rel=0.1)


@pytest.mark.slow
def test_a_constant_rate_is_seldom_called_growth():
    flat = np.full(30, 10.0)
    assert share_growing(simulated(flat)) <= 0.05
    assert share_growing(simulated(flat, 6)) <= 0.08
    assert np.mean([laplace_test(data).verdict == "growth" for data in simulated(flat, 6)]) > 0.15


@pytest.mark.slow
def test_a_falling_rate_is_nearly_always_found():
    assert share_growing(simulated(20 * np.exp(-WEEK / 15))) >= 0.95
    assert share_growing(simulated(20 * np.exp(-WEEK / 15), 4)) >= 0.9


@pytest.mark.parametrize(
    ("data", "growing"),
    [
        (srgm.dataset("wireless_release1"), True),
        (weekly([*30 * np.exp(-WEEK[:20] / 6), 3, 6, 11, 17, 25]), False),
        (weekly([60, 45, 30, *[15] * 27]), False),
    ],
)
def test_fits_targets_and_plans_all_give_the_one_verdict(data, growing):
    ahead, costs = srgm.forecast(data, 1, draws=200), srgm.Costs(0, 1, 1, 9, 9, 5, 1, 1, 1)
    assert (assess_growth(data).verdict == "growing") == growing
    for found in (
        srgm.fit(data, "goel_okumoto"),
        ahead.time_to_target(intensity=1),
        ahead.release(costs),
    ):
        said = [note for note in found.notes if note.kind == "no growth"]
        assert said == ([] if growing else [assess_growth(data).note])


@pytest.mark.parametrize(
    ("per_tester", "testers", "verdict", "fall_is_effort"),
    [
        (2, 31 - WEEK, "no trend", True),
        (200, 100 - WEEK / 4, "no trend", True),
        (2, np.where(WEEK < 22, 10, 0), "no trend", True),
        (1 + WEEK / 4, 40 * np.exp(-WEEK / 8), "worsening", True),
        (4 * np.exp(-WEEK / 12), 31 - WEEK, "growing", False),
        (10 / (WEEK + 1), WEEK + 1, "growing", False),
        (4 * np.exp(-WEEK / 12), 5 * (WEEK % 7 < 5), "growing", False),
    ],
)
def test_fewer_testers_are_not_fewer_faults(per_tester, testers, verdict, fall_is_effort):
    data = Failures.from_counts(WEEK + 1, np.round(per_tester * testers), effort=testers)
    found = assess_growth(data)
    assert (found.verdict, found.fall_is_effort) == (verdict, fall_is_effort)
    assert found.by_effort
    assert {stretch.since for stretch in found.stretches} <= set(WEEK)


def test_even_effort_or_none_spent_changes_no_verdict():
    data = weekly(20 * np.exp(-WEEK / 12))
    plain = assess_growth(data)
    assert assess_growth(replace(data, effort=np.zeros(30))) == plain
    even = assess_growth(replace(data, effort=np.full(30, 8.0)))
    assert [one.since for one in even.stretches] == [one.since for one in plain.stretches]
    assert even.deciding.score == pytest.approx(plain.deciding.score)


def test_a_long_fall_from_a_late_peak_is_not_called_recent():
    week = np.arange(1, 61)
    counts = np.round(25 * np.exp(-(((week - 33) / 17) ** 2)))
    growth = srgm.assess_growth(srgm.Failures.from_counts(week, counts))
    assert growth.stretches[-1].score > 0 and growth.deciding == growth.stretches[0]
    assert growth.verdict == "growing" and not growth.is_recent
