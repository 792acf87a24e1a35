"""`fixed=` and `bounds=`."""

import pickle
from functools import partial

import numpy as np
import pytest
from scipy.optimize import least_squares, minimize_scalar

import srgm

DATA = srgm.dataset("command_control")
TIMES = srgm.Failures.from_times([1, 2, 2, 4, 7, 11, 19, 30], end=50)


def exponential(t, a, b):
    return a * -np.expm1(-b * t)


def loss(curve, data, method):
    return srgm.criteria(curve, data)["MSE" if method == "ls" else "AIC"]


@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize(
    ("data", "model", "a"), [(DATA, "goel_okumoto", 150), (TIMES, srgm.Model(exponential), 12)]
)
def test_the_other_parameter_is_best_for_the_fixed_one(data, model, a, method):
    fit = srgm.fit(data, model, method, fixed={"a": a})
    direct = minimize_scalar(
        lambda b: loss(fit.at(b=b), data, method), bounds=(0.005, 1), options={"xatol": 1e-8}
    )
    assert fit.parameters == pytest.approx({"a": a, "b": direct.x}, rel=1e-4)
    assert fit.parameters["a"] == a
    assert fit.k == 1
    assert fit.criteria["AIC"] == pytest.approx(2 - 2 * fit.loglik)
    assert fit.criteria["MSE"] == pytest.approx(fit.sse / (len(data.steps()[0]) - 1))


@pytest.mark.slow
@pytest.mark.parametrize("key", srgm.ALL_MODELS)
def test_constraints_that_the_optimum_meets_leave_it(key):
    for place, method in enumerate(["ls", "ml"]):
        free = srgm.fit(DATA, key, method)
        name, value = list(free.parameters.items())[-place]
        options = [{"fixed": {name: value}}, {"bounds": {name: sorted([value / 3, 2 * value])}}]
        held = srgm.fit(DATA, key, method, **options[place])
        assert held.mean(DATA.time) == pytest.approx(free.mean(DATA.time), rel=1e-3)


@pytest.mark.parametrize("key", ["musa_okumoto", "power_law"])
def test_a_model_with_no_amplitude_keeps_its_fixed_value(key):
    for name, value in (free := srgm.fit(DATA, key, "ml")).parameters.items():
        held = srgm.fit(DATA, key, "ml", fixed={name: value})
        assert held.parameters == pytest.approx(free.parameters, rel=1e-4)


@pytest.mark.parametrize("method", ["ls", "ml"])
def test_a_bound_that_binds_is_met_and_named(method):
    fit = srgm.fit(DATA, "goel_okumoto", method, bounds={"a": (None, 120)})
    held = srgm.fit(DATA, "goel_okumoto", method, fixed={"a": 120})
    assert fit.parameters == pytest.approx(held.parameters, rel=1e-5)
    assert fit.parameters["a"] <= 120
    assert (fit.k, fit.undetermined, [note.kind for note in fit.notes]) == (2, ("a",), ["bound"])
    assert fit.bootstrap(30)["a"].max() <= 120


def test_a_bound_admits_negative_values():
    data, t = srgm.dataset("medical_records"), srgm.dataset("medical_records").time
    fit = srgm.fit(data, "inflection_s", bounds={"beta": (-1, np.inf)})
    direct = least_squares(
        lambda p: exponential(t, *p[:2]) / (1 + p[2] * np.exp(-p[1] * t)) - data.cumulative,
        [200, 0.3, -0.3],
        xtol=1e-12,
        ftol=1e-12,
    )
    assert list(fit.parameters.values()) == pytest.approx(direct.x, rel=1e-3)
    assert fit.parameters["beta"] < 0
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.model.at(**fit.parameters).mean(5) == fit.mean(5)
    with pytest.raises(ValueError, match="beta = -0"):
        srgm.model("inflection_s").at(**fit.parameters)


def test_negative_values_can_leave_a_model_without_a_total():
    data = srgm.Failures.from_counts(range(1, 9), [2, 3, 5, 6, 9, 13, 18, 26])
    fit = srgm.fit(data, "goel_okumoto", "ml", bounds={"a": (-np.inf, np.inf), "b": (-1, 0)})
    assert fit.parameters["b"] == pytest.approx(-0.35, abs=0.02)
    assert fit.total == np.inf


def test_a_likelihood_takes_no_falling_curve_from_a_negative_bound():
    fit = srgm.fit(srgm.dataset("medical_records"), "pnz", "ml", bounds={"alpha": (-1, -0.02)})
    assert (np.diff(fit.mean(np.linspace(0, fit.data.end, 500))) > -1e-7).all()
    assert np.isfinite(fit.loglik)


def test_every_parameter_can_be_fixed():
    fit = srgm.fit(DATA, "goel_okumoto", "ml", fixed={"a": 150, "b": 0.1})
    assert (fit.k, fit.parameters, fit.notes) == (0, {"a": 150, "b": 0.1}, [])
    assert [note.kind for note in fit.summary()["note"]] == ["fixed", "fixed"]


def test_a_fixed_parameter_needs_no_data():
    data = srgm.Failures.from_counts([1, 2], [9, 5])
    assert srgm.fit(data, "goel_okumoto", fixed={"b": 0.5}).k == 1


@pytest.mark.parametrize(
    ("model", "fixed"),
    [(srgm.Model(partial(exponential, a=150)), None), ("goel_okumoto", {"a": 150})],
)
def test_a_total_that_is_held_has_no_width(model, fixed):
    fit = srgm.fit(DATA, model, "ml", fixed=fixed)
    table = fit.intervals()
    assert table.loc["total", ["estimate", "lower", "upper"]].tolist() == [150] * 3
    assert fit.profile("total", [149, 150]).tolist() == pytest.approx([np.inf, 0], abs=1e-6)
    rates = -np.log(table.loc["remaining", ["lower", "upper"]].astype(float) / 150) / DATA.end
    assert fit.profile("b", rates).tolist() == pytest.approx([table.attrs["cutoff"]] * 2, rel=1e-2)


def test_an_interval_stays_within_the_bounds():
    fit = srgm.fit(DATA, "goel_okumoto", "ml", bounds={"a": (130, 145)})
    for row in (fit.intervals(quantities="total").loc["total"], fit.summary().loc["a"]):
        assert row[["lower", "upper"]].tolist() == pytest.approx([130, 145], rel=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"z": 1}}, "fixed.*'z'.*goel_okumoto.*a, b"),
        ({"bounds": {"z": (0, 1)}}, "bounds.*'z'"),
        ({"fixed": {"a": "150"}}, "'a'.*'150'"),
        ({"fixed": {"a": np.nan}}, "'a'.*nan"),
        ({"fixed": {"a": np.inf}}, r"\ba\b.*\binf\b"),
        ({"fixed": ["a"]}, r"fixed.*\['a'\]"),
        ({"bounds": {"a": 5}}, r"bounds.*\ba\b.*\b5\b"),
        ({"bounds": {"a": (2, 1)}}, r"\ba\b.*\b2\b(?!.*fixed=)"),
        ({"bounds": {"a": (2, 2)}}, "fixed={'a': 2}"),
        ({"fixed": {"a": 5}, "bounds": {"a": (6, 7)}}, r"\ba\b.*\b5\b.*bounds"),
        ({"fixed": {"a": -5}, "method": "ml"}, "a=-5"),
    ],
)
def test_a_wrong_constraint_is_refused(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        srgm.fit(DATA, "goel_okumoto", **options)


def mixture(t, a, p, b1, b2):
    return a * (p * -np.expm1(-b1 * t) + (1 - p) * (1 - (1 + b2 * t) * np.exp(-b2 * t)))


def test_every_fit_of_a_model_keeps_to_its_own_bounds():
    model = srgm.Model(exponential, bounds={"a": (None, 120)})
    fit = srgm.fit(DATA, model, "ml")
    assert (fit.parameters["a"], fit.bounds) == (pytest.approx(120), {"a": (0, 120)})
    assert srgm.fit(DATA, model, bounds={"a": (100, 500)}).bounds == {"a": (100, 120)}
    assert fit.bootstrap(20)["a"].max() <= 120
    assert fit.intervals(quantities="total").at["total", "upper"] == pytest.approx(120)
    assert srgm.compare(DATA, [model], "ml")["loglik"].item() == pytest.approx(fit.loglik)
    for options in ({"fixed": {"a": 130}}, {"bounds": {"a": (130, 140)}}):
        with pytest.raises(ValueError, match=r"\ba\b.*\b130\b"):
            srgm.fit(DATA, model, **options)


def test_a_probability_stays_one():
    free, held = (srgm.Model(mixture, bounds=bounds) for bounds in (None, {"p": (0, 1)}))
    assert srgm.fit(DATA, free).parameters["p"] > 1 >= srgm.fit(DATA, held).parameters["p"]
