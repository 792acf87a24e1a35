import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

import srgm


def test_the_limits_are_where_a_direct_profile_meets_the_cutoff():
    data = srgm.dataset("command_control")
    fit = srgm.fit(data, "goel_okumoto", "ml")
    table, edges = fit.intervals(), np.r_[0, data.time]
    amplitude = {
        "total": lambda value, b: value,
        "remaining": lambda value, b: value * np.exp(b * data.end),
        "intensity": lambda value, b: value * np.exp(b * data.end) / b,
    }
    for quantity, a in amplitude.items():
        for value in table.loc[quantity, ["lower", "upper"]]:

            def loss(b, a=a, value=value):
                return (
                    -stats.poisson(-a(value, b) * np.diff(np.exp(-b * edges)))
                    .logpmf(data.counts)
                    .sum()
                )

            best = minimize_scalar(loss, bounds=(0.01, 0.5), options={"xatol": 1e-9})
            assert 2 * (best.fun + fit.loglik) == pytest.approx(table.attrs["cutoff"], rel=1e-3)
            assert fit.profile(quantity, value).item() == pytest.approx(2 * (best.fun + fit.loglik))
    assert table["note"].str.contains("goel_okumoto").all()


def test_an_interval_is_open_where_the_data_set_no_bound():
    table = srgm.fit(srgm.dataset("command_control"), "song_s_shaped").intervals()
    assert table.loc["total", "upper"] == np.inf
    assert len(table.loc["total", "note"]) > len(table.loc["intensity", "note"])
    assert np.isfinite(table.loc["intensity", "upper"])


def test_a_total_that_runs_to_infinity_has_no_estimate():
    data = srgm.Failures.from_counts(range(1, 9), [3, 4, 3, 5, 4, 6, 5, 6])
    row = srgm.fit(data, "goel_okumoto", "ml").intervals().loc["total"]
    assert np.isnan(row["estimate"])
    assert data.total < row["lower"] < row["upper"] == np.inf


def test_a_model_without_a_total_has_no_interval_for_it():
    fit = srgm.fit(srgm.dataset("tandem"), "power_law", "ml")
    table = fit.intervals()
    assert table.loc[["total", "remaining"], ["estimate", "lower", "upper"]].isna().all(axis=None)
    with pytest.raises(ValueError, match=r"power_law.*total") as caught:
        fit.profile("total", [100])
    assert table.loc["total", "note"] == str(caught.value)


@pytest.mark.parametrize(
    ("key", "function"),
    [
        ("goel_okumoto", lambda t, a, b: a * (1 - np.exp(-b * t))),
        ("goel_okumoto", lambda t, p, b: -np.expm1(-b * t) / p),  # no amplitude to solve for
        ("musa_okumoto", lambda t, rate, theta: np.log1p(rate * theta * t) / theta),
    ],
)
def test_an_own_model_gets_the_same_intervals(key, function):
    data = srgm.dataset("tandem")
    mine, theirs = (srgm.fit(data, m, "ml").intervals() for m in (srgm.Model(function), key))
    np.testing.assert_allclose(mine.iloc[:, :3], theirs.iloc[:, :3], rtol=2e-3)


def test_only_known_quantities_have_intervals():
    with pytest.raises(ValueError, match=r"'totl'.*total, remaining, intensity"):
        srgm.fit(srgm.dataset("tandem"), "goel_okumoto").intervals(quantities=["total", "totl"])


def test_few_busy_intervals_that_fit_well_still_bound_the_total():
    data = srgm.Failures.from_counts(range(1, 16), [0] * 6 + [3, 9, 7, 4, 2, 1, 0, 0, 0])
    _, lower, upper, _ = srgm.fit(data, "inflection_s", "ml").intervals().loc["total"]
    assert 12 < lower < 18 < 37 < upper < 48  # an exact Poisson interval for 26 is 17 to 38


def test_pooling_long_data_leaves_the_profile_as_it_is():
    times = np.sort(np.random.default_rng(0).exponential(1, 20_000))
    data = srgm.Failures.from_times(times[times < 2], end=2)
    fit = srgm.fit(data, "goel_okumoto", "ml")
    table = fit.intervals()
    for a in table.loc["total", ["lower", "upper"]]:

        def loss(b, a=a):
            return -a * np.expm1(-2 * b) - np.sum(np.log(a * b) - b * data.time)

        best = minimize_scalar(loss, bounds=(0.5, 2), options={"xatol": 1e-10})
        assert 2 * (best.fun + fit.loglik) == pytest.approx(table.attrs["cutoff"], rel=1e-2)


def s_shaped_as_printed(t, a, alpha, beta, N):
    return N * (1 - beta / (beta + a * t - np.log(1 + a * t))) ** alpha


@pytest.mark.slow
@pytest.mark.parametrize("name", ["command_control", "medical_records"])
def test_rounding_noise_does_not_pass_for_an_upper_bound(name):
    data = srgm.dataset(name)
    models = srgm.Model(s_shaped_as_printed), "song_s_shaped"
    mine, theirs = (srgm.fit(data, m, "ml").intervals(quantities="total").iloc[0] for m in models)
    assert mine["lower"] == pytest.approx(theirs["lower"], rel=1e-3)
    assert theirs["upper"] == np.inf
    assert not np.isfinite(mine["upper"])
    # The note on a limit that is missing is neither that on an open one, nor a part of it.
    note = mine["note"].replace("s_shaped_as_printed", "song_s_shaped")
    assert (note not in theirs["note"]) == np.isnan(mine["upper"])


def test_a_curve_that_falls_back_has_no_total():
    fit = srgm.fit(srgm.dataset("tandem"), srgm.Model(lambda t, a, b: a * t * np.exp(-b * t)), "ml")
    table = fit.intervals()
    assert table.loc[["total", "remaining"], ["estimate", "lower", "upper"]].isna().all(axis=None)
    endless = srgm.fit(fit.data, srgm.Model(lambda t, a, b: a * t**b), "ml").intervals()
    assert table.loc["total", "note"] != endless.loc["total", "note"]
    assert table.loc["intensity", "estimate"] == pytest.approx(fit.intensity(fit.data.end))


def test_faults_that_remain_only_in_rounding_are_none():
    data = srgm.Failures.from_times([1, 1, 2, 3, 3, 5, 8, 8, 13], 500)
    assert srgm.fit(data, "goel_okumoto", "ml").intervals().loc["remaining", "estimate"] == 0
