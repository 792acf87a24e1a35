"""Standard errors, profiles of parameters, the bootstrap and the test of adequacy."""

import re

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

import srgm

TRUTH = srgm.model("goel_okumoto").at(a=200, b=0.1)
T = np.arange(1.0, 26)
COUNTS = TRUTH.simulate(srgm.Failures.from_counts(T, 0 * T + 1), seed=1)
TIMES = TRUTH.simulate(srgm.Failures.from_times([], end=25), seed=1)
BURSTS = srgm.Failures.from_counts(T, 5 * TRUTH.at(a=60).simulate(COUNTS, seed=2).counts)


def slopes(fit, t):
    a, b = fit.parameters.values()
    return np.c_[-np.expm1(-b * t), a * t * np.exp(-b * t)]


def test_least_squares_gets_the_sandwich_of_running_totals():
    fit = srgm.fit(COUNTS, "goel_okumoto")
    bread, means = np.linalg.pinv(slopes(fit, T)), fit.mean(T)
    sandwich = bread @ np.minimum.outer(means, means) @ bread.T
    np.testing.assert_allclose(fit.covariance, sandwich, rtol=1e-5)


@pytest.mark.parametrize(("data", "t"), [(COUNTS, T), (TIMES, np.linspace(0, 25, 5000)[1:])])
def test_a_likelihood_gets_the_inverse_of_its_information(data, t):
    fit = srgm.fit(data, "goel_okumoto", "ml")
    rises, means = np.diff(slopes(fit, t), axis=0, prepend=0), np.diff(fit.mean(t), prepend=0)
    inverse = np.linalg.inv(rises.T @ (rises / means[:, None]))
    np.testing.assert_allclose(fit.covariance, inverse, rtol=1e-3)
    row = fit.summary(0.9).loc["a"]
    assert row["std_error"] == pytest.approx(inverse[0, 0] ** 0.5, rel=1e-3)
    reach = stats.norm.ppf(0.95) * row["std_error"] / row["estimate"]
    assert [row["lower"], row["upper"]] == pytest.approx(row["estimate"] * np.exp([-reach, reach]))


@pytest.mark.parametrize("key", [pytest.param(k, marks=pytest.mark.slow) for k in srgm.ALL_MODELS])
def test_every_model_gets_the_sandwich_where_its_optimum_is_plain(key):
    fit = srgm.fit(srgm.dataset("command_control"), key)
    if fit.undetermined:
        assert fit.summary()["std_error"].isna().tolist() == [
            p in fit.undetermined for p in fit.parameters
        ]
        return
    steps = {name: 1e-6 * abs(value) for name, value in fit.parameters.items()}
    jacobian = [
        (fit.at(**{p: v + steps[p]}).mean(T) - fit.at(**{p: v - steps[p]}).mean(T)) / (2 * steps[p])
        for p, v in fit.parameters.items()
    ]
    bread, means = np.linalg.pinv(np.transpose(jacobian)), np.maximum.accumulate(fit.mean(T))
    table = fit.summary()
    variances = table.attrs["dispersion"] * np.diag(
        bread @ np.minimum.outer(means, means) @ bread.T
    )
    assert table["std_error"].tolist() == pytest.approx(np.sqrt(variances), rel=0.02)


def test_bursts_widen_the_errors_and_the_bootstrap_alike():
    fit = srgm.fit(BURSTS, "goel_okumoto", "ml")
    table, draws = fit.summary(), fit.bootstrap()
    assert table.attrs["dispersion"] == draws.attrs["dispersion"] > 3
    assert table.loc["a", "std_error"] > 1.5 * np.sqrt(fit.total)
    assert draws["b"].std() == pytest.approx(table.loc["b", "std_error"], rel=0.15)


@pytest.mark.parametrize(
    ("key", "kinds"),
    [
        ("inflection_s", {"beta": "boundary"}),
        ("song_weibull", {"a": "redundant", "beta": "redundant"}),
        ("pham_zhang", {"a": "ridge", "b": "boundary", "beta": "ridge", "c": "ridge"}),
    ],
)
def test_an_undetermined_parameter_gets_no_error_but_a_reason(key, kinds):
    fit = srgm.fit(srgm.dataset("tandem"), key)
    table = fit.summary()
    missing = table[table[["std_error", "lower", "upper"]].isna().any(axis=1)]
    assert {name: note.kind for name, note in missing["note"].items()} == kinds
    assert fit.covariance.loc[list(kinds)].isna().all(axis=None)
    assert (table["std_error"].dropna() > 0).all()


def test_an_error_allows_for_a_neighbour_at_its_limit():
    """With beta → 0 the curve is goel_okumoto's, but beta could have been larger."""
    fits = [srgm.fit(srgm.dataset("tandem"), key) for key in ("goel_okumoto", "inflection_s")]
    simple, free = (fit.summary().loc["b", "std_error"] for fit in fits)
    assert free > 2 * simple


def test_an_error_beside_a_limit_that_only_long_steps_leave_is_that_of_the_bootstrap():
    fit = srgm.fit(srgm.dataset("command_control"), "three_parameter")
    low, high = fit.bootstrap(300)["N"].quantile(stats.norm.cdf([-1, 1]))
    assert fit.covariance.at["N", "N"] ** 0.5 == pytest.approx((high - low) / 2, rel=0.25)


def test_errors_do_not_depend_on_the_unit_of_time():
    seconds = srgm.Failures.from_counts(3600 * T, COUNTS.counts)
    hours, other = (srgm.fit(d, "delayed_s").summary()["std_error"] for d in (COUNTS, seconds))
    assert (other * [1, 3600]).tolist() == pytest.approx(hours.tolist(), rel=1e-4)


def test_a_parameter_has_a_profile():
    fit, values = srgm.fit(COUNTS, "goel_okumoto"), [0.2, 0.05, 0.1]
    best = srgm.fit(COUNTS, "goel_okumoto", "ml")
    for b, deviance in fit.profile("b", values).items():
        direct = minimize_scalar(
            lambda a, b=b: srgm.criteria(TRUTH.at(a=a, b=b), COUNTS)["AIC"], bounds=(50, 500)
        )
        assert deviance == pytest.approx(direct.fun - best.criteria["AIC"], abs=1e-5)
    assert fit.profile("a", [180, 260]).tolist() == pytest.approx(
        fit.profile("total", [180, 260]).tolist(), abs=1e-4
    )
    assert fit.profile("b", 0).item() == np.inf
    with pytest.raises(ValueError, match="total, remaining, intensity, a, b"):
        fit.profile("c", [1])
    with pytest.raises(ValueError, match=r"\bb\b.*\b0\b.*\binf\b"):
        fit.profile("b", [-1])


@pytest.mark.parametrize(
    ("data", "key", "method", "options"),
    [
        (COUNTS, "goel_okumoto", "ls", {}),
        (COUNTS, "inflection_s", "ml", {}),
        (COUNTS, "inflection_s", "ls", {"fixed": {"a": 220}}),
        (COUNTS, "goel_okumoto", "ml", {"bounds": {"a": (0, 205)}}),
        (
            TRUTH.simulate(srgm.Failures.from_counts(np.arange(1, 201) / 8, [1] * 200)),
            "gamma",
            "ml",
            {},
        ),
    ],
)
def test_a_replicate_has_the_optimum_of_a_fit_of_its_own(data, key, method, options):
    """The replicates of Poisson counts are those that `simulate` draws from the same seed."""
    fit, random = srgm.fit(data, key, method, **options), np.random.default_rng(5)
    table, drawn = fit.bootstrap(40, seed=5), [fit.simulate(data, random) for _ in range(40)]
    assert list(table) == list(fit.parameters)
    for row in range(0, 40, 8):
        own = srgm.fit(drawn[row], key, method, **options)
        mean = fit.at(**table.loc[row]).mean(T)
        assert mean == pytest.approx(own.mean(T), rel=2e-3)


def weibull_until(t, a, s, k, tau):
    return a * -np.expm1(-((np.minimum(t, tau) / s) ** k))


@pytest.mark.parametrize(
    ("key", "method", "twin", "options"),
    [
        ("goel_okumoto", "ml", "pnz", {"fixed": {"alpha": 0, "beta": 0}}),
        ("goel_weibull", "ls", srgm.Model(weibull_until), {"bounds": {"tau": (30, 40)}}),
    ],
)
def test_a_replicate_of_failure_times_has_the_optimum_of_its_twin(key, method, twin, options):
    """The same curve and seed give the same replicates.

    The twin could have a spike or a change point, so each of its replicates is searched alone.
    """
    fits = srgm.fit(TIMES, key, method), srgm.fit(TIMES, twin, method, **options)
    together, alone = (
        [fit.at(**row).mean(T) for _, row in fit.bootstrap(5, seed=5).iterrows()] for fit in fits
    )
    np.testing.assert_allclose(together, alone, rtol=2e-3, equal_nan=False)


def test_a_seed_gives_the_same_replicates():
    fit = srgm.fit(TIMES, "goel_okumoto", "ml")
    assert fit.bootstrap(20, seed=1).equals(fit.bootstrap(20, seed=1))
    assert not fit.bootstrap(20, seed=1).equals(fit.bootstrap(20, seed=2))
    assert fit.bootstrap().std().tolist() == pytest.approx(fit.summary()["std_error"], rel=0.15)
    with pytest.raises(ValueError, match=r"replicates.*\b0\b"):
        fit.bootstrap(0)


def test_a_replicate_without_failures_has_no_parameters():
    fit = srgm.fit(srgm.Failures.from_counts(range(1, 6), [2, 1, 0, 0, 0]), "goel_okumoto", "ml")
    missing = fit.bootstrap(4000).isna()
    assert missing["a"].equals(missing["b"])
    too_few = stats.poisson.cdf(1, 3)  # for two parameters
    assert missing["a"].mean() == pytest.approx(too_few, abs=0.02)


def test_nothing_is_drawn_from_a_curve_that_falls():
    hump = srgm.Model(lambda t, a, b: a * b * t * np.exp(-b * t))
    with pytest.raises(srgm.DataError, match=r"t = 10\.6.*t = 17"):
        srgm.fit(srgm.dataset("medical_records"), hump).bootstrap(10)
    rising = srgm.fit(srgm.dataset("medical_records"), hump, bounds={"b": (0, 1 / 20)})
    assert rising.bootstrap(10).notna().all(axis=None)


@pytest.mark.parametrize("data", [COUNTS, TIMES])
def test_adequacy_tells_a_wrong_shape_from_the_right_one(data):
    right, wrong = (srgm.fit(data, key).adequacy() for key in ("goel_okumoto", "dependent_1"))
    assert wrong.p_value < 0.01 and wrong.shape_p_value < 0.01
    assert right.p_value > 0.05
    assert srgm.fit(data, "goel_okumoto", "ml").adequacy() == right


def test_adequacy_tells_bursts():
    result = srgm.fit(BURSTS, "goel_okumoto").adequacy()
    assert result.p_value < 0.01 and result.scatter_p_value < 0.01
    assert f"{result.p_value:.3f}" in result.sentence
    # A fault of shape alone is told in other words.
    even = srgm.Failures.from_counts(T, np.round(4 + T / 2))
    drifting = srgm.fit(even, "goel_okumoto").adequacy()
    assert drifting.shape_p_value < 0.01 and drifting.scatter_p_value > 0.05
    assert re.sub(r"\d", "", drifting.sentence) != re.sub(r"\d", "", result.sentence)


def test_rounded_failure_times_are_not_taken_for_bursts():
    data = srgm.Failures.from_times(np.ceil(TIMES.time), end=25)
    assert srgm.fit(data, "goel_okumoto").adequacy().scatter_p_value > 0.05


def test_a_model_without_a_likelihood_is_not_tested():
    result = srgm.fit(COUNTS, srgm.Model(lambda t, a, b: a * (t**b - 2))).adequacy()
    assert np.isnan(result.p_value)
    assert np.isnan([result.shape_p_value, result.scatter_p_value]).all()
    assert "custom" in result.sentence and "t = 0" in result.sentence  # where it is negative


def test_the_plots_show_where_a_curve_misses():
    fit = srgm.fit(COUNTS, "delayed_s", "ml")
    means = np.diff(fit.mean(T), prepend=0)
    drawn = srgm.plots.residuals(COUNTS, fit).lines[-1].get_ydata()
    assert drawn == pytest.approx((COUNTS.counts - means) / np.sqrt(means))


def test_a_limit_is_open_where_the_likelihood_levels_off():
    data = srgm.dataset("medical_records")
    row = srgm.fit(data, "weibull").summary().loc["a"]
    assert (row["lower"] > 100, row["upper"], row["note"].kind) == (True, np.inf, "open")
    assert srgm.fit(data, "goel_okumoto").summary().at["a", "note"] == ""


def test_a_model_without_a_likelihood_has_errors_but_no_limits():
    table = srgm.fit(BURSTS, srgm.Model(lambda t, a, b: a * (t**b - 2))).summary()
    assert table["std_error"].notna().all() and table[["lower", "upper"]].isna().all(axis=None)
    assert [note.kind for note in table["note"]] == ["no likelihood"] * 2


def test_an_estimate_that_the_likelihood_rejects_gets_no_limits():
    data = srgm.Failures.from_counts(range(1, 13), [40, 20, 10, 5, 2, 1, 0, 0, 0, 0, 0, 3])
    fit = srgm.fit(data, "delayed_s")
    row = fit.summary(0.2).loc["b"]
    assert fit.profile("b", row["estimate"]).item() > fit.intervals(0.2).attrs["cutoff"]
    assert row[["lower", "upper"]].isna().all() and row["note"].kind == "disagrees"


def change_point(t, a, b1, b2, tau):
    return a * -np.expm1(-b1 * np.minimum(t, tau) - b2 * np.maximum(t - tau, 0))


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("tandem", "gompertz"),
        ("wireless_release1", "truncated_normal"),
        ("wireless_release1", "power_law"),  # in these two, scaling the curve moves a rate
        ("tandem", "musa_okumoto"),
    ],
)
def test_limits_that_errors_cannot_give_are_where_a_held_fit_meets_the_cutoff(name, key):
    fit = srgm.fit(data := srgm.dataset(name), key, "ml")
    cutoff = fit.intervals(quantities="intensity").attrs["cutoff"]
    for parameter, row in fit.summary().iterrows():
        for limit in row["lower"], row["upper"]:
            held = srgm.fit(data, key, "ml", fixed={parameter: limit})
            assert 2 * (fit.loglik - held.loglik) == pytest.approx(cutoff, rel=0.01)


def test_the_end_of_a_search_is_no_limit():
    fit = srgm.fit(srgm.dataset("wireless_release2"), "frechet", "ml")
    row = fit.summary().loc["k"]
    assert fit.profile("k", 0.01).item() < 1  # as far as the model's own coordinates go
    assert (row["lower"], row["note"].kind) == (0, "open")


def test_a_change_point_that_the_data_do_not_place_gets_no_limits():
    fit = srgm.fit(srgm.dataset("command_control"), srgm.Model(change_point), "ml")
    row = fit.summary().loc["tau"]
    assert row[["std_error", "lower", "upper"]].isna().all()
    assert row["note"].kind == "unlimited"


def test_a_clear_change_point_gets_limits():
    truth = srgm.Model(change_point).at(a=400, b1=0.04, b2=0.15, tau=8.4)
    table = srgm.fit(truth.simulate(COUNTS, seed=1), truth.model).summary()
    true = list(truth.parameters.values())
    assert ((table["lower"] < true) & (table["upper"] > true)).all()
    assert (table["upper"] < 2.5 * table["lower"]).all()


def test_a_weak_parameter_gets_no_absurd_limits():
    table = srgm.fit(srgm.dataset("command_control"), "song_s_shaped").summary()
    assert table[["lower", "upper"]].loc[["a", "beta"]].isna().all(axis=None)
    assert 0.1 < table.at["alpha", "lower"] < table.at["alpha", "upper"] < 2
