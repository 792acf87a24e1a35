import re

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import srgm

P = [0.05, 0.25, 0.5, 0.75, 0.95]
SPANS = np.append(0, np.geomspace(0.001, 1000, 200))  # times ahead, in spans of the data


def counted(counts):
    return srgm.Failures.from_counts(np.arange(1, len(counts) + 1), counts)


def timed(unit=1.0):
    times = np.sort(np.random.default_rng(1).exponential(300, 80).round())
    return srgm.Failures.from_times(times[times < 1000] * unit, 1000 * unit)


def test_a_seed_gives_one_answer_and_seeds_differ_little():
    first, again, other = (srgm.forecast(timed(), 300, seed=seed) for seed in (0, 0, 1))
    assert np.array_equal(first.paths, again.paths)
    assert not np.array_equal(first.paths, other.paths)
    assert first.quantile(P) == pytest.approx(other.quantile(P), abs=1)


@pytest.mark.parametrize("unit", [1 / 3, 3600, 1e-9, 1e12])
@pytest.mark.parametrize("kind", ["counts", "times"])
@pytest.mark.parametrize("phase", [None, "ongoing"])
def test_the_unit_of_time_changes_no_sampled_count(kind, unit, phase):
    def paths(unit):
        tandem = srgm.dataset("tandem")
        data = srgm.Failures.from_counts(tandem.time * unit, tandem.counts)
        data = data if kind == "counts" else timed(unit)
        return srgm.forecast(data, 0.12 * data.end, phase=phase, draws=500).paths

    assert np.array_equal(paths(1), paths(unit))


def test_the_fan_the_quantiles_and_the_chance_of_no_failure_agree():
    ahead = srgm.forecast(srgm.dataset("command_control"), 5)
    fan = ahead.fan(P)
    assert (fan.index[0], fan.index[-1]) == (25, 30)
    assert np.array_equal(fan.iloc[-1], ahead.quantile(P))
    assert (np.diff(fan, axis=0) >= 0).all() and (np.diff(fan, axis=1) >= 0).all()
    none = (ahead.paths == 0).mean(axis=1)
    assert ahead.reliability(ahead.time - 25) == pytest.approx(none, abs=0.025)
    assert ahead.reliability() == ahead.reliability(5)
    assert ahead.paths[-1].mean() == pytest.approx(ahead.curves.mean(5).mean(), rel=0.03)


def test_a_curves_mean_is_the_integral_of_its_intensity():
    curves = srgm.forecast(timed(), 1, draws=200).curves
    for start in (0, 123, 1e5, 2e5):  # in the end the rate holds
        ahead = start + np.linspace(0, 200, 401)
        area = np.trapezoid(curves.intensity(ahead), ahead, axis=0)
        assert curves.mean(start + 200) - curves.mean(start) == pytest.approx(
            area, rel=1e-3, abs=1e-9
        )


def test_the_curves_do_not_depend_on_the_horizon():
    near, far = (srgm.forecast(timed(), horizon).curves for horizon in (10, 5000))
    assert np.array_equal(near.intensity(SPANS * 1000), far.intensity(SPANS * 1000))


@pytest.mark.parametrize(
    ("counts", "centre", "spread"),
    [
        (np.round(60 * np.exp(-np.arange(24) / 12)), 2.2093, 0.1607),
        ([10, 90, 85, 15] * 6, 3.6430, 0.3500),
        ([30] * 8 + [60] * 8 + [15] * 8, 2.6526, 0.2641),
        ([40, 25], 2.9638, 0.5700),
        ([4, 0, 2, 3, 0, 1, 0, 1], -0.4570, 0.6282),
    ],
    ids=["smooth", "bursts", "drift", "two intervals", "few failures"],
)
def test_the_posterior_of_the_present_rate_is_as_recorded(counts, centre, spread):
    """No public result holds a model's evidence, but every weight and mode bears on these numbers.

    They are the mean and deviation of the log rate, from a Laplace step that agreed with
    quadrature to 0.02 in both the log evidence and the mode.
    """
    logs = np.log(srgm.forecast(counted(counts), 1, seed=0).curves.intensity(0))
    assert (logs.mean(), logs.std()) == pytest.approx((centre, spread), abs=2e-4)


@pytest.mark.parametrize("decay", [0, 0.05, 0.2])
def test_plentiful_data_overrule_the_prior(decay):
    mean = 1e4 * np.exp(-decay * np.arange(24))
    lower, upper = srgm.forecast(counted(mean[:20].round()), 4).quantile([0.25, 0.75])
    assert lower < mean[20:].sum() < upper < 1.25 * lower


def test_scattered_counts_widen_the_range():
    steady, bursty = (
        np.ptp(srgm.forecast(counted(counts), 1).quantile([0.05, 0.95]))
        for counts in ([50] * 24, [10, 90, 85, 15] * 6)
    )
    assert bursty > 2 * steady


def test_a_rising_rate_is_not_forecast_to_collapse():
    ahead = srgm.forecast(counted(10 * np.arange(1, 21)), 4)
    assert ahead.quantile(0.05) < 10 * (21 + 22 + 23 + 24) < ahead.quantile(0.95)
    assert ahead.quantile(0.5) > 4 * 180


@pytest.mark.parametrize(
    "data",
    [
        counted([0] * 20),
        counted([0] * 9 + [1] + [0] * 10),
        srgm.Failures.from_times([], end=20),
        srgm.Failures.from_times([20]),
    ],
)
def test_almost_no_failures_give_a_small_range_and_a_warning(data):
    ahead = srgm.forecast(data, 4)
    assert ahead.quantile(0.5) == 0
    assert 1 <= ahead.quantile(0.99) <= 6
    assert ahead.warnings[0].kind == "thin data"


def test_warnings_mark_the_limits_of_the_backtest():
    assert srgm.forecast(timed(), 400).warnings == ()
    far = srgm.forecast(timed(), 500)
    assert far.warnings[0].kind == "far ahead"
    assert far.warnings[0] in repr(far)
    assert srgm.forecast(counted([9, 6, 4]), 1).warnings[0].kind == "thin data"


@pytest.mark.filterwarnings("error")
@settings(max_examples=50, deadline=None, derandomize=True)
@given(
    rows=st.lists(
        st.tuples(st.floats(1e-6, 1e6), st.sampled_from([0, 0, 1, 7, 500, 10**6, 10**12])),
        min_size=1,
        max_size=40,
    ),
    share=st.floats(1e-9, 1e9),
    phase=st.sampled_from(["test", "ongoing", "either"]),
    with_effort=st.booleans(),
)
def test_any_counts_give_finite_ordered_quantiles(rows, share, phase, with_effort):
    widths, counts = zip(*rows, strict=True)
    effort = np.roll(counts, 1) if with_effort else None
    data = srgm.Failures.from_counts(np.cumsum(widths), counts, effort=effort, trust_times=True)
    ahead = srgm.forecast(data, share * data.end, phase=phase, draws=100)
    assert np.isfinite(ahead.curves.intensity(SPANS * data.end)).all()
    assert (np.diff(ahead.quantile(P), prepend=0) >= 0).all()
    assert 0 <= ahead.reliability() <= 1


@pytest.mark.parametrize("horizon", [0, -1, np.nan, np.inf, "4", None, True])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises(srgm.DataError, match="horizon"):
        srgm.forecast(timed(), horizon)


def test_other_bad_arguments_are_named():
    with pytest.raises(TypeError, match=r"srgm\.Failures.*\blist\b"):
        srgm.forecast([1, 2, 3], 1)
    with pytest.raises(srgm.DataError, match="seed"):
        srgm.forecast(timed(), 1, seed=None)
    with pytest.raises(srgm.DataError, match="draws"):
        srgm.forecast(timed(), 1, draws=0)
    with pytest.raises(srgm.DataError, match=r"\bp\b.* 95"):
        srgm.forecast(timed(), 1).quantile(95)
    with pytest.raises(srgm.DataError, match="-1"):
        srgm.forecast(timed(), 1).reliability(-1)


def test_one_failure_is_singular():
    data = srgm.dataset("command_control")
    one, six = (repr(srgm.forecast(data, horizon)) for horizon in (1.25, 5))
    singular = re.search(r"\b1 (\w+)\D+1\.25 hours", one)[1]
    assert re.search(rf"\b6 {singular}s\D+5 hours", six)
