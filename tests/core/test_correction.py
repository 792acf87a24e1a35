"""Finds and fixes fitted together."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import least_squares

import srgm

T = np.array([1, 2, 3, 4, 6, 7, 8, 10, 11, 12, 14.5, 16])
FOUND = np.array([21, 15, 18, 12, 19, 7, 4, 9, 3, 4, 3, 2])
FIXED = np.array([3, 9, 11, 14, 22, 11, 8, 13, 6, 4, 8, 3])
HOURS = np.array([40, 30, 50, 35, 30, 30, 20, 35, 25, 45, 20, 30])
DATA = srgm.Failures.from_counts(T, FOUND, fixes=FIXED, effort=HOURS)
HYPERBOLA = srgm.Model(lambda t, a, b: a * t / (b + t), name="hyperbola")


def delayed(model="goel_okumoto", method="ml", data=DATA, **options):
    return srgm.fit(data, model, method, delay="exponential", **options)


def exponential_fixes(t, a, b, rate):
    return a * (1 - (rate * np.exp(-b * t) - b * np.exp(-rate * t)) / (rate - b))


def still_open(curve, start, t):
    """Of the faults found between the two times, by SciPy's quadrature."""
    rate, kinks = curve.parameters["fix_rate"], T[(start < T) & (t > T)]
    return quad(lambda s: curve.intensity(s) * np.exp(rate * (s - t)), start, t, points=kinks)[0]


def loglik(curve, data=DATA):
    total, waiting = 0, 0
    for start, t, found, fixed in zip([0, *T], T, data.counts, data.fixes, strict=False):
        rise, new = curve.mean(t) - curve.mean(start), np.arange(found + 1)
        of_new = stats.binom.pmf(new, found, 1 - still_open(curve, start, t) / rise)
        old = -np.expm1(curve.parameters["fix_rate"] * (start - t))
        total += np.log(of_new @ stats.binom.pmf(fixed - new, waiting, old))
        total += stats.poisson.logpmf(found, rise)
        waiting += found - fixed
    return total


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("goel_okumoto", {}),
        ("power_law", {}),
        (HYPERBOLA, {}),
        ("goel_okumoto", {"covariates": "effort"}),
        ("delayed_s", {"bounds": {"a": (0, 500)}}),
    ],
)
def test_the_likelihood_is_the_one_written_out_and_is_at_its_peak(model, options):
    fit = delayed(model, **options)
    assert (fit.delay, [*fit.parameters][-1]) == ("exponential", "fix_rate")
    assert fit.loglik == pytest.approx(loglik(fit), abs=2e-3)
    assert fit.criteria["AIC"] == pytest.approx(2 * len(fit.parameters) - 2 * fit.loglik)
    assert fit.corrected(7.5) == pytest.approx(fit.mean(7.5) - still_open(fit, 0, 7.5), rel=1e-5)
    for name, value in fit.parameters.items():
        for factor in 0.99, 1.01:
            assert (
                srgm.criteria(fit.at(**{name: factor * value}), DATA)["AIC"] > fit.criteria["AIC"]
            )


def test_least_squares_adds_the_errors_of_both_totals():
    def misses(x):
        finds = -x[0] * np.expm1(-x[1] * T)
        return np.r_[finds - FOUND.cumsum(), exponential_fixes(T, *x) - FIXED.cumsum()]

    fit, direct = delayed(method="ls"), least_squares(misses, [100, 0.1, 1])
    assert list(fit.parameters.values()) == pytest.approx(direct.x, rel=1e-4)
    assert fit.sse == pytest.approx(2 * direct.cost)
    assert fit.criteria["MSE"] == pytest.approx(fit.sse / (2 * len(T) - 3))


@pytest.mark.parametrize("rate", [0.001, 0.4, 5000])
def test_corrected_takes_any_times(rate):
    curve, t = delayed().at(a=100, b=0.1, fix_rate=rate), np.array([[30, 0.5], [0, 1e6]])
    assert curve.corrected(t) == pytest.approx(exponential_fixes(t, 100, 0.1, rate), rel=1e-7)
    assert (curve.corrected(0), curve.corrected(np.inf)) == (0, 100)


def test_the_optima_of_a_separate_program_are_met(corpus):
    folder = corpus / "paired"
    for row in pd.read_csv(folder / "best_loglik.csv").itertuples():
        fit = delayed(row.model, data=srgm.read(folder / f"{row.dataset}.csv"))
        assert fit.loglik == pytest.approx(row.loglik, abs=0.005)
        assert fit.parameters["fix_rate"] == pytest.approx(row.mu, rel=1e-3)


def test_the_fit_does_not_depend_on_the_unit_of_time():
    seconds = delayed(data=srgm.Failures.from_counts(3600 * T, FOUND, fixes=FIXED))
    assert seconds.corrected(3600 * T) == pytest.approx(delayed().corrected(T), rel=1e-5)


def test_fixes_that_never_wait_leave_the_rate_undetermined():
    fit = delayed(data=replace(DATA, fixes=FOUND))
    assert fit.undetermined == ("fix_rate",)
    assert fit.loglik == pytest.approx(srgm.fit(DATA, "goel_okumoto", "ml").loglik, abs=1e-3)


@pytest.mark.parametrize("method", ["ls", "ml"])
def test_errors_and_bootstrap_agree(method):
    fit = delayed(method=method)
    table, drawn = fit.summary(), fit.bootstrap(60)
    assert drawn.std().tolist() == pytest.approx(table["std_error"].tolist(), rel=0.25)
    limits = table.loc["fix_rate", ["lower", "upper"]].astype(float)
    if method == "ml":
        assert fit.profile("fix_rate", limits).tolist() == pytest.approx([3.84] * 2, rel=0.15)


def test_fixes_in_batches_widen_only_the_limits_of_their_rate():
    batches = replace(DATA, fixes=np.array([0, 0, 30, 0, 0, 45, 0, 0, 30, 0, 0, 7]))
    fit = delayed(data=batches)
    smooth, lumpy = delayed().summary()["std_error"], fit.summary()["std_error"]
    assert lumpy["fix_rate"] > 2 * smooth["fix_rate"]
    assert lumpy["a"] == pytest.approx(smooth["a"], rel=0.05)
    assert fit.bootstrap(40)["fix_rate"].std() > 1.5 * smooth["fix_rate"]


def test_simulated_fixes_follow_the_curve():
    curve = delayed().at(a=1e6)
    assert curve.simulate(DATA).fixes.cumsum() == pytest.approx(curve.corrected(T), rel=0.02)


def test_a_comparison_takes_the_delay_into_both_fits():
    table = srgm.compare(DATA, ["GO", HYPERBOLA], "ml", delay="exponential")
    row = pickle.loads(pickle.dumps(table)).loc["goel_okumoto"]
    early = row["parameters"].curve.refit(DATA.until(12))
    assert (row["k"], row["loglik"], early.delay) == (3, delayed().loglik, "exponential")
    assert row["holdout_MAE"] == pytest.approx(np.abs(np.diff(early.mean(T[-3:])) - [3, 2]).mean())
    assert "fix_rate = " in srgm.notebook.estimates_table(table).to_csv()
    with pytest.raises(ValueError, match="delay"):
        srgm.compare(DATA, ["delayed_s", delayed()])


def test_the_rest_concerns_the_finds_or_says_why_not():
    fit, costs = delayed(), srgm.papers.BASELINE_COSTS
    finds = srgm.model("GO").at(a=fit.parameters["a"], b=fit.parameters["b"])
    assert srgm.release_time(fit, costs).time == pytest.approx(srgm.release_time(finds, costs).time)
    assert fit.intervals().at["total", "estimate"] == pytest.approx(finds.total)
    assert np.isnan(fit.adequacy().p_value)
    assert delayed(fixed={"fix_rate": 0.5}).k == 2
    early = delayed(data=DATA.until(12), covariates="effort")
    assert early.on(DATA).corrected(16) > early.corrected(12)
    with pytest.raises(ValueError, match="delay="):
        finds.corrected(3)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (replace(DATA, fixes=None), "fixes="),
        (replace(DATA, fixes=0 * FIXED), "fixes="),
        (srgm.Failures.from_times([1, 2, 4, 8, 16]), "fixes="),
        # The first time with too many fixes, then the fixes and the finds by then.
        (replace(DATA, fixes=2 * FOUND), r"\b1\D+42\D+21\b"),
        (
            replace(DATA, fixes=np.r_[20, 20, 0 * FIXED[2:]]),
            r"\b2\D+40\D+36\b",
        ),
    ],
)
def test_data_without_proper_fixes_are_refused(data, message):
    for call in srgm.fit, srgm.compare, srgm.held_out:
        with pytest.raises(srgm.DataError, match=message):
            call(data, "goel_okumoto", delay="exponential")


def test_an_unknown_delay_and_a_taken_name_are_refused():
    with pytest.raises(ValueError, match="'exponential'"):
        srgm.fit(DATA, "goel_okumoto", delay="gamma")
    with pytest.raises(ValueError, match=r"fix_rate.*custom"):
        delayed(srgm.Model(lambda t, a, fix_rate: a * t**fix_rate))


@pytest.mark.parametrize("faults", [3e3, 3e5])
def test_large_counts_keep_the_likelihood(faults):
    data = delayed().at(a=faults).simulate(DATA)
    fit = delayed(data=data)
    assert fit.loglik == pytest.approx(loglik(fit, data), abs=0.005)
