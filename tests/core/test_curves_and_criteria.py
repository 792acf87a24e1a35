import pickle
import re

import numpy as np
import pytest
from scipy import stats

import srgm

LINE = srgm.model("power_law").at(alpha=0.5, beta=1)  # m(t) = 2t


def test_there_are_23_models_and_each_is_documented():
    assert len(srgm.MODELS) == 23
    assert all(model.__doc__ and model.formula for model in srgm.ALL_MODELS.values())


def test_a_wrong_key_or_parameter_is_named():
    with pytest.raises(ValueError, match=r"'goel_okumotto'.*'goel_okumoto'"):
        srgm.model("goel_okumotto")
    with pytest.raises(ValueError, match=r"a, b.*a, c"):
        srgm.model("goel_okumoto").at(a=1, c=2)
    with pytest.raises(ValueError, match=r"\bb = -2\b"):
        srgm.model("goel_okumoto").at(a=1, b=-2)
    with pytest.raises(ValueError, match="level"):
        LINE.band(1, level=95)
    with pytest.raises(ValueError, match="-1"):
        LINE.mean(-1)


def test_a_curve_keeps_the_shape_of_its_times():
    assert LINE.mean(3) == 6
    assert LINE.mean([[1, 2], [3, 4]]).tolist() == [[2, 4], [6, 8]]
    assert LINE.reliability(0.5, at=7) == pytest.approx(np.exp(-1))
    assert LINE.band(2, level=0.9) == pytest.approx(stats.norm(4, 2).interval(0.9))


@pytest.mark.parametrize(("beta", "limit"), [(0.5, np.inf), (1, 2), (2, 0)])
def test_the_intensity_at_zero_is_its_limit(beta, limit):
    assert srgm.model("power_law").at(alpha=0.5, beta=beta).intensity(0) == pytest.approx(limit)


@pytest.mark.parametrize("key", srgm.ALL_MODELS)
def test_the_stated_total_is_that_of_the_formula(key):
    model = srgm.model(key)
    values = dict(zip(model.parameters, [1.3, 0.7, 0.9, 1.6, 1.2, 1.1, 2.1], strict=False))
    curve = model.at(**values)
    assert curve.total == pytest.approx(srgm.Model(model.function).at(**values).total)
    assert curve.mean([2, np.inf]).tolist() == [curve.mean(2), curve.total]


@pytest.mark.parametrize("key", srgm.ALL_MODELS)
def test_the_stated_units_are_those_of_the_formula(key):
    """A fit converts its parameters to the data's clock, by the power of time in each."""
    counts = [4, 9, 15, 19, 16, 13, 8, 6, 3, 2, 2, 1]
    sets = [srgm.Failures.from_counts(np.arange(1, 13) * unit, counts) for unit in (1 / 12, 5)]
    on_one, on_sixty = (srgm.fit(data, key).mean(data.time) for data in sets)
    assert on_sixty == pytest.approx(on_one, rel=1e-4)


def test_criteria_by_hand():
    data = srgm.Failures.from_cumulative([1, 2, 3, 4], [0, 5, 6, 10])  # r = 2, -1, 0, -2
    loglik = stats.poisson(2).logpmf([0, 5, 1, 4]).sum()
    assert srgm.criteria(LINE, data) == pytest.approx(
        {
            "MSE": 9 / 2,
            "SAE": 5,
            "PRR": 1 + 1 / 16 + 1 / 16,
            "PP": 1 / 25 + 1 / 25,  # the point with no failures yet is left out
            "R2": 1 - 9 / 50.75,
            "AIC": 4 - 2 * loglik,
            "BIC": 2 * np.log(4) - 2 * loglik,
        }
    )


def test_the_likelihood_of_failure_times_counts_ties_and_the_tail():
    data = srgm.Failures.from_times([1, 2, 2], end=5)
    assert srgm.criteria(LINE, data)["AIC"] == pytest.approx(4 - 2 * (3 * np.log(2) - 10))


def test_the_likelihood_follows_a_tail_that_differences_lose():
    curve = srgm.model("goel_okumoto").at(a=10, b=1)
    data = srgm.Failures.from_counts([1, 60, 61], [9, 0, 1])
    means = 10 * -np.diff(np.exp(-np.array([0, 1, 60, 61.0])))
    loglik = stats.poisson(means).logpmf([9, 0, 1]).sum()
    assert srgm.criteria(curve, data)["AIC"] == pytest.approx(4 - 2 * loglik, rel=1e-10)


def test_an_undefined_criterion_is_missing_with_its_reason():
    found = srgm.criteria(LINE, srgm.Failures.from_counts([1, 2], [0, 0]))
    assert {name for name, value in found.items() if np.isnan(value)} == {"MSE", "PP", "R2"}
    assert set(found.reasons) == {"MSE", "PP", "R2"}


def test_a_falling_curve_has_no_likelihood():
    curve = srgm.model("dependent_2").at(alpha=9.035, gamma=0.005, t0=48.975, m0=49.004)
    found = srgm.criteria(curve, srgm.dataset("wireless_release2"))
    assert np.isnan(found["AIC"])
    start, end = map(float, re.findall(r"\bt = ([\d.]+)", found.reasons["AIC"]))
    assert curve.mean(start) > curve.mean(end)
    assert np.isfinite(found["MSE"])


def own(t, a, b):
    return a * t / (b + t)


@pytest.mark.parametrize("model", ["song_s_shaped", srgm.Model(own)])
def test_fits_and_models_can_be_pickled(model):
    fit = srgm.fit(srgm.dataset("tandem"), model, "ml")
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.mean(500) == fit.mean(500)
    assert (copy.parameters, copy.notes) == (fit.parameters, fit.notes)
