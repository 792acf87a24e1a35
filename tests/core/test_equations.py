"""Models given as dm/dt, against closed forms. That also holds each closed form to its equation."""

import math
import pickle
import re

import numpy as np
import pytest
from numpy import exp

import srgm

from_equation = srgm.Model.from_equation
TIMES = np.array([25, 0.5, 3, 3, 11.0])
LOGISTIC = from_equation(lambda t, m, a, b: b * m * (1 - m / a), initial="m0")


def teng_pham(t, m, a, b, c, p, q, alpha, beta):
    area = np.log((c + exp(b * t)) / (c + 1))
    return alpha * b / (1 + c * exp(-b * t)) / (beta + (p - q) * area) * (a - (p - q) * m)


EQUATIONS = {
    "goel_okumoto": lambda t, m, a, b: b * (a - m),
    "yamada_imperfect": lambda t, m, a, b, alpha: b * (a * (1 + alpha * t) - m),
    "inflection_s": lambda t, m, a, b, beta: b * (a - m) * (1 + beta * m / a) / (1 + beta),
    "musa_okumoto": lambda t, m, lambda0, theta: lambda0 * exp(-theta * m),
    "goel_weibull": lambda t, m, a, s, k: k / s * (t / s) ** (k - 1) * (a - m),
    "pareto": lambda t, m, a, s, k: k / (s + t) * (a - m),
    "yamada_exponential": lambda t, m, a, r, alpha, beta: (
        r * alpha * beta * exp(-beta * t) * (a - m)
    ),
    "yamada_rayleigh": lambda t, m, a, r, alpha, beta: (
        r * alpha * beta * t * exp(-beta * t**2 / 2) * (a - m)
    ),
    "yamada_imperfect_1": lambda t, m, a, b, alpha: b * (a * exp(alpha * t) - m),
    "pham_zhang_ifd": lambda t, m, a, b, d: (b * b * t / (1 + b * t) - d / (1 + d * t)) * (a - m),
    "zhang_teng_pham": lambda t, m, a, b, c, p, alpha, beta: (
        c / (1 + alpha * exp(-b * t)) * (a - (p - beta) * m)
    ),
    "teng_pham": teng_pham,
    "vtub": lambda t, m, a, b, alpha, beta, N: (
        alpha * b * np.log(a) * t ** (b - 1) / (1 + (beta - 1) * a ** -(t**b)) * (N - m)
    ),
    "roy": lambda t, m, a, b, alpha, beta: b * (a * (alpha - exp(-beta * t)) - m),
}
VALUES = {"a": 90, "b": 0.2, "alpha": 1.1, "beta": 0.05, "lambda0": 20, "theta": 0.03, "s": 8}
VALUES |= {"k": 0.3, "r": 2, "d": 0.1, "c": 0.4, "p": 0.9, "q": 0.2, "N": 90}


def agree(key, **changed):
    values = {name: (VALUES | changed)[name] for name in srgm.model(key).parameters}
    mine, theirs = from_equation(EQUATIONS[key]).at(**values), srgm.model(key).at(**values)
    assert mine.mean(TIMES) == pytest.approx(theirs.mean(TIMES), rel=1e-8)
    assert mine.intensity(TIMES) == pytest.approx(theirs.intensity(TIMES), rel=1e-6, abs=1e-7)
    assert (mine.mean(0), mine.mean([]).size) == (0, 0)
    return mine, theirs


@pytest.mark.parametrize("key", EQUATIONS)
def test_an_equation_gives_its_closed_form(key):
    mine, theirs = agree(key)
    if key != "teng_pham":  # whose equation, as typed here, overflows before the curve settles
        assert mine.total == pytest.approx(theirs.total, rel=1e-7)


@pytest.mark.parametrize("b", [1e-9, 1e3, 1e12])
@pytest.mark.parametrize("key", ["yamada_imperfect", "inflection_s"])
def test_a_stiff_equation_is_solved(key, b):
    agree(key, b=b, beta=1e4)


def test_a_heavy_tail_has_its_total():
    assert agree("pareto", k=0.002)[0].total == pytest.approx(90, rel=1e-6)


@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize("key", ["yamada_imperfect", "musa_okumoto"])
def test_an_equation_reaches_the_optimum_of_its_closed_form(key, method):
    data = srgm.dataset("command_control")
    if key == "musa_okumoto":
        data = srgm.fit(data, key).simulate(srgm.Failures.from_times([25]))
    mine, theirs = (srgm.fit(data, model, method) for model in (from_equation(EQUATIONS[key]), key))
    assert mine.parameters == pytest.approx(theirs.parameters, rel=1e-4)
    assert mine.loglik == pytest.approx(theirs.loglik, abs=1e-4)
    assert mine.notes == theirs.notes


@pytest.mark.slow
def test_an_equation_has_the_profile_and_covariates_of_its_closed_form():
    counts, hours = [11, 24, 3, 10, 3, 10, 2, 3], [40, 80, 10, 60, 20, 80, 30, 60]
    data = srgm.Failures.from_counts(range(1, 9), counts, effort=hours)
    models = from_equation(EQUATIONS["goel_okumoto"]), "GO"
    mine, theirs = (srgm.fit(data, model, "ml", covariates=["effort"]) for model in models)
    assert mine.loglik == pytest.approx(theirs.loglik, abs=1e-4)
    mine, theirs = (srgm.fit(data, model, "ml").profile("remaining", [2, 30]) for model in models)
    assert mine.tolist() == pytest.approx(theirs.tolist(), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "key", "fixed"),
    [
        (from_equation(EQUATIONS["goel_okumoto"]), "GO", None),
        (
            srgm.Model.from_detection_rate(lambda t, a: a**2 * t / (1 + a * t)),
            "song_s_shaped",
            {"alpha": 1, "beta": 2},
        ),
    ],
)
def test_replicates_with_times_of_their_own_are_fitted_as_by_the_closed_form(model, key, fixed):
    data = srgm.model("GO").at(a=40, b=0.15).simulate(srgm.Failures.from_times([25]))
    mine, theirs = (srgm.fit(data, m, "ml", fixed=fixed).bootstrap(10) for m in (model, key))
    np.testing.assert_allclose(mine, theirs, rtol=1e-2)


@pytest.mark.slow
def test_an_exploding_equation_is_right_until_it_explodes_and_a_fit_says_when():
    model = from_equation(lambda t, m, a, b: a + b * m**2)
    curve = model.at(a=1, b=0.01)
    assert curve.mean([5, 15.7]) == pytest.approx(10 * np.tan([0.5, 1.57]), rel=1e-6)
    assert curve.mean(15.8) == curve.total == np.inf
    fit = srgm.fit(srgm.Failures.from_counts(range(1, 7), [10, 11, 14, 19, 31, 68]), model)
    (note,) = (note for note in fit.notes if note.kind == "defect_ahead")
    when = re.findall(r"\bt = ([\d.]+)", note)[0]
    pole = np.pi / 2 / math.prod(fit.parameters.values()) ** 0.5
    assert float(when) == pytest.approx(pole, rel=0.02) and fit.mean(1.001 * pole) == np.inf


def test_an_equation_may_jump_or_come_to_a_stop():
    jumps = from_equation(lambda t, m, a, b, tau: b * (a - m) * np.where(t < tau, 1, 3))
    exact = 100 * -np.expm1(-0.1 * np.where(TIMES < 7.3, TIMES, 3 * TIMES - 14.6))
    assert jumps.at(a=100, b=0.1, tau=7.3).mean(TIMES) == pytest.approx(exact, rel=1e-7)
    stops = from_equation(lambda t, m, a, b: b * np.sqrt(a - m)).at(a=100, b=2)
    assert stops.mean([4, 30]) == pytest.approx([64, 100], rel=1e-7)


def test_a_curve_can_start_above_zero():
    curve = pickle.loads(pickle.dumps(LOGISTIC)).at(a=100, b=0.3, m0=2)
    closed = srgm.model("logistic").at(a=100, b=0.3, d=49)
    assert curve.mean([0, *TIMES]) == pytest.approx(closed.mean([0, *TIMES]), rel=1e-8)


def test_an_equation_for_single_numbers_works_with_a_warning():
    with pytest.warns(UserWarning, match=r"np\.exp.*math\.exp"):
        model = from_equation(lambda t, m, rate, theta: rate * math.exp(-theta * m))
    assert model.at(rate=20, theta=0.05).mean(3) == pytest.approx(20 * np.log(4))


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        (lambda t, a, b: a * b * exp(-b * t), {}, r"f\(t, m, a, b\)"),
        (lambda t, a, m, b: b * (a - m), {}, r"f\(t, m, a, b\)"),
        (lambda m, t, a, b: b * (a - m), {}, r"f\(t, a, b\)"),
        (lambda t, m, a, b: b * m * (a - m), {}, "m = 0.*initial="),
        (lambda t, m, a, b: b * (a - m), {"initial": -1}, "initial.*-1"),
    ],
)
def test_an_equation_that_is_no_model_is_refused(equation, options, message):
    with pytest.raises(ValueError, match=message):
        from_equation(equation, **options)


def test_a_curve_that_grows_exponentially_keeps_its_digits():
    t = np.array([0.3, 2, 9, 40])
    curve = srgm.Model.from_equation(lambda t, m, a, b: a + b * m).at(a=1, b=3)
    assert curve.mean(t) == pytest.approx(np.expm1(3 * t) / 3, rel=1e-8)
