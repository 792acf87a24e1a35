import math
import re
from functools import partial

import numpy as np
import pytest
from numpy import exp
from scipy import integrate, special, stats

import srgm

TIMES = srgm.Failures.from_times(np.sort(np.random.default_rng(0).gamma(1.5, 900, 60)).round())


def kinds(fit):
    return {note.kind for note in fit.notes}


def inflection(t, a, b, beta):
    return a * (1 - exp(-b * t)) / (1 + beta * exp(-b * t))


def two_amplitudes(t, a, b, alpha, beta, c):
    added = a * b / (b - alpha) * (exp(-alpha * t) - exp(-b * t))
    return ((c + a) * (1 - exp(-b * t)) - added) / (1 + beta * exp(-b * t))


TWINS = [
    ("inflection_s", inflection),
    ("goel_weibull", lambda t, a, b, c: a * -np.expm1(-b * t**c)),  # b's unit depends on c
    ("musa_okumoto", lambda t, rate, theta: np.log1p(rate * theta * t) / theta),  # no amplitude
    ("gamma", lambda t, a, k, b: a * special.gammainc(k, b * t)),  # takes no complex numbers
    ("log_normal", lambda t, a, s, sigma: a * stats.lognorm.cdf(t, sigma, scale=s)),
    ("goel_okumoto", lambda t, *, a, b: a * (1 - math.exp(-b * t))),  # takes no arrays
]


@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize(("key", "function"), TWINS, ids=[key for key, _ in TWINS])
def test_a_plain_function_fits_as_its_built_in_twin(key, function, method):
    for data in (srgm.dataset("command_control"), TIMES):
        mine, theirs = srgm.fit(data, srgm.Model(function), method), srgm.fit(data, key, method)
        assert mine.mean(data.time) == pytest.approx(theirs.mean(data.time), rel=1e-3)
        assert mine.loglik == pytest.approx(theirs.loglik, abs=1e-3)
        assert mine.intensity(data.end) == pytest.approx(theirs.intensity(data.end), rel=1e-3)
        assert "noise" not in kinds(mine)


@pytest.mark.parametrize("name", ["wireless_release2", "medical_records", "tandem"])
@pytest.mark.slow
def test_a_hard_model_with_hints_reaches_the_same_optimum(name):
    model = srgm.Model(two_amplitudes, amplitudes=["a", "c"], rates=["b", "alpha"])
    data = srgm.dataset(name)
    assert srgm.fit(data, model).sse == pytest.approx(srgm.fit(data, "pham_zhang").sse, rel=1e-4)


@pytest.mark.parametrize(("key", "function"), TWINS[:3], ids=[key for key, _ in TWINS[:3]])
def test_the_unit_of_time_does_not_matter(key, function):
    hours = srgm.dataset("command_control")
    seconds = srgm.Failures.from_counts(hours.time * 3600, hours.counts)
    curves = [srgm.fit(data, srgm.Model(function)).mean(data.time) for data in (hours, seconds)]
    assert curves[0] == pytest.approx(curves[1], rel=1e-5)


def test_a_wrong_hint_costs_nothing():
    data, model = srgm.dataset("wireless_release1"), srgm.Model(inflection, amplitudes="beta")
    assert srgm.fit(data, model).sse == pytest.approx(srgm.fit(data, "inflection_s").sse)


def test_a_model_of_one_amplitude_is_a_straight_line():
    data = srgm.dataset("tandem")
    fit = srgm.fit(data, srgm.Model(lambda t, a: a * t), "ml")
    assert fit.parameters["a"] == pytest.approx(data.total / data.end)
    assert fit.intervals().loc["intensity", "upper"] > fit.parameters["a"]


RATES = [
    ("song_s_shaped", "song", lambda t, a: a**2 * t / (1 + a * t)),
    ("song_weibull", "song", lambda t, a, b: a * b * (a * t) ** (b - 1)),
    ("testing_coverage", "gamma", lambda t, a, b: a * b * (a * t) ** (b - 1)),
]


@pytest.mark.parametrize(("key", "form", "rate"), RATES)
def test_a_detection_rate_gives_the_closed_form(key, form, rate):
    model, t = srgm.Model.from_detection_rate(rate, form), np.array([0, 0.01, 3, 25, 400])
    values = {"a": 0.3, "b": 0.4, "alpha": 0.7, "beta": 2, "N": 90}
    values = {name: values[name] for name in model.parameters}
    mine, theirs = model.at(**values), srgm.model(key).at(**values)
    assert mine.mean(t) == pytest.approx(theirs.mean(t), rel=1e-10)
    assert mine.intensity(t[1:]) == pytest.approx(theirs.intensity(t[1:]), rel=1e-10)
    assert mine.total == pytest.approx(90)


@pytest.mark.slow
@pytest.mark.parametrize(("key", "form", "rate"), RATES)
def test_a_detection_rate_reaches_the_optimum_of_the_closed_form(key, form, rate):
    data, model = srgm.dataset("wireless_release2"), srgm.Model.from_detection_rate(rate, form)
    assert srgm.fit(data, model).sse == pytest.approx(srgm.fit(data, key).sse, rel=1e-4)


def test_a_formula_that_cancels_reaches_the_optimum_of_its_accurate_form():
    def as_printed(t, a, b, alpha, beta, N):
        return N * (1 - beta / (beta + (a * t) ** b)) ** alpha

    data = srgm.dataset("wireless_release1")
    fit = srgm.fit(data, srgm.Model(as_printed))
    accurate = srgm.model("song_weibull").at(**fit.parameters)
    assert fit.mean(data.time) == pytest.approx(accurate.mean(data.time), rel=1e-8)
    assert fit.sse == pytest.approx(srgm.fit(data, "song_weibull").sse, rel=1e-5)


def test_rounding_noise_that_cannot_be_undone_is_reported_and_not_returned():
    def clipped(t, b, alpha, s, N):
        return N * np.abs(1 - 1 / (1 + (t / s) ** b)) ** alpha * np.ones_like(t)

    fit = srgm.fit(data := srgm.dataset("wireless_release1"), srgm.Model(clipped))
    assert "noise" in kinds(fit)
    b, alpha, s, total = fit.parameters.values()
    accurate = srgm.model("song_weibull").at(a=1 / s, b=b, alpha=alpha, beta=1, N=total)
    assert srgm.criteria(accurate, data, "SSE")["SSE"] == pytest.approx(fit.sse, rel=1e-4)


def test_a_falling_curve_is_located_and_not_ranked():
    data = srgm.dataset("medical_records")
    hump = srgm.Model(lambda t, a, b: a * b * t * exp(-b * t), name="hump")
    row = srgm.compare(data, [hump]).loc["hump"]
    assert np.isnan(row[["AIC", "BIC", "loglik"]].astype(float)).all()
    (defect,) = (note for note in row["notes"].parts if note.kind == "defect")
    peak, where = 1 / row["parameters"]["b"], re.findall(r"\bt = ([\d.]+)", defect)
    assert list(map(float, where)) == [pytest.approx(peak, rel=0.02), 17]
    rising = srgm.fit(data, hump, "ml")  # the best of its curves that do not fall
    assert rising.parameters["b"] == pytest.approx(1 / 17, rel=1e-3)
    assert np.isfinite(rising.loglik)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda t, a, b: -a * t**b, r"\bt = [\d.e-]+\D+t = 25\b"),
        (lambda t, a, b: a * b * np.sqrt(10 - t), "t = 10.*t = 25"),
    ],
)
def test_a_curve_that_is_never_usable_says_where(function, message):
    for method in ("ls", "ml"):
        with pytest.raises(srgm.DataError, match=message):
            srgm.fit(srgm.dataset("command_control"), srgm.Model(function), method)


def test_an_own_model_cannot_win_by_a_spike():
    def bump(t, a, b, c):
        return a * (t / 1000 + c * (special.expit(b * (t - 300)) - special.expit(-300 * b)))

    data = srgm.Failures.from_times([300, 2000, 2010, 3500, 5200, 7000, 9500, 13000], 20000)
    fit = srgm.fit(data, srgm.Model(bump), "ml")
    assert 0.05 < fit.parameters["b"] < 0.2  # about one over the resolution, 10
    (spike,) = (note for note in fit.notes if note.kind == "spike")
    assert re.findall(r"\d+", spike) == ["10"]


def test_a_function_that_is_no_model_is_refused():
    with pytest.raises(ValueError, match=r"f\(t, a, b\)"):
        srgm.Model(lambda t, *values: t)
    with pytest.raises(TypeError, match="'GO'"):
        srgm.Model("GO")
    with pytest.raises(ValueError, match=r"rates.*'z'"):
        srgm.Model(inflection, rates=["z"])
    with pytest.raises(ValueError, match=r"alpha.*custom"):
        srgm.Model.from_detection_rate(lambda t, alpha: alpha)
    with pytest.raises(TypeError, match=r"inflection.*srgm\.Model"):
        srgm.fit(TIMES, inflection)
    with pytest.raises(AttributeError, match="nope"):
        srgm.fit(TIMES, srgm.Model(lambda t, a: a * np.nope(t)))


@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize(
    ("with_base", "with_rate"),
    [
        (lambda t, a, k, b: a * k ** (b**t), lambda t, a, c, r: a * exp(-c * exp(-r * t))),
        (
            lambda t, N, a, b: N * (1 - exp(1 - a ** (t**b))),
            lambda t, N, r, b: N * -np.expm1(-np.expm1((r * t) ** b)),
        ),
    ],
)
def test_a_base_raised_to_the_time_fits_as_its_rate_does(with_base, with_rate, method):
    data = srgm.dataset("tandem")
    base, rate = (srgm.fit(data, srgm.Model(f), method) for f in (with_base, with_rate))
    assert base.mean(data.time) == pytest.approx(rate.mean(data.time), rel=1e-4)
    assert base.notes == []


def change_point(t, a, b1, b2, tau):
    return a * -np.expm1(-np.where(t < tau, b1 * t, b1 * tau + b2 * (t - tau)))


@pytest.mark.parametrize("name", ["wireless_release1", "command_control"])
@pytest.mark.slow
def test_no_fixed_change_point_beats_the_fitted_one(name):
    data = srgm.dataset(name)
    places = np.linspace(1.5, data.end - 1, 25)
    held = [srgm.fit(data, srgm.Model(partial(change_point, tau=tau))) for tau in places]
    assert list(held[0].parameters) == ["a", "b1", "b2"]
    assert "redundant" not in kinds(held[-3])
    assert srgm.fit(data, srgm.Model(change_point)).sse <= min(fit.sse for fit in held) + 1e-6


def test_a_partial_function_keeps_its_own_description():
    def hyperbola(t, a, s, k):
        """Half of the faults by the time s."""
        return a * t**k / (s + t**k)

    assert srgm.Model(partial(hyperbola, k=1)).__doc__ == hyperbola.__doc__
    assert "1979" in srgm.model("GO").__doc__  # the year of its paper


def test_a_stepped_rate_is_integrated_across_its_step():
    model = srgm.Model.from_detection_rate(lambda t, b, c, tau: np.where(t < tau, b, c), "gamma")
    curve = model.at(b=0.1, c=1, tau=5, alpha=1, beta=1, N=100)  # B(6) = 1.5
    assert [curve.mean(6), curve.mean([0.001, 6, 100])[1]] == pytest.approx([60, 60], rel=1e-7)


@pytest.mark.slow
def test_a_stepped_rate_reaches_the_optimum_of_its_closed_form():
    def closed(t, b, c, tau, alpha, N):
        return N * (1 - (1 + np.where(t < tau, b * t, b * tau + c * (t - tau))) ** -alpha)

    rate = srgm.Model.from_detection_rate(lambda t, b, c, tau: np.where(t < tau, b, c), "gamma")
    mine, theirs = (srgm.fit(srgm.dataset("tandem"), m) for m in (rate, srgm.Model(closed)))
    assert mine.sse == pytest.approx(theirs.sse, rel=1e-4)


def test_a_heavy_tail_still_has_its_total():
    pareto = srgm.Model(lambda t, a, s, k: a * (1 - (s / (s + t)) ** k))
    constant = srgm.Model.from_detection_rate(lambda t, b: b, "gamma")
    assert pareto.at(a=100, s=1, k=0.001).total == 100
    assert constant.at(b=1, alpha=0.02, beta=10, N=100).total == 100
    dying = srgm.Model.from_detection_rate(lambda t, b: b * exp(-b * t), "gamma")  # B(∞) = 1
    assert dying.at(b=0.1, alpha=1, beta=3, N=100).total == pytest.approx(25)


@pytest.mark.slow
def test_underflow_is_not_taken_for_a_fit():
    def underflows(t, a, b, c, alpha):
        return a * (1 - ((1 + alpha) * exp(-b * t) / (1 + alpha * exp(-b * t))) ** (c / b))

    fit = srgm.fit(data := srgm.dataset("command_control"), srgm.Model(underflows))
    a, b, c, alpha = fit.parameters.values()
    log = np.log1p(alpha) - b * data.time - np.log1p(alpha * exp(-b * data.time))
    assert fit.mean(data.time) == pytest.approx(a * -np.expm1(c / b * log), rel=1e-4)


def test_a_curve_that_fails_beyond_the_data_says_so():
    model = srgm.Model(lambda t, a, b: a * -np.expm1(-b * t) * np.where(t < 30, 1, np.nan))
    (note,) = srgm.fit(srgm.dataset("command_control"), model).notes
    assert note.kind == "defect_ahead" and re.search(r"\bt = 30\b", note)


@pytest.mark.slow
def test_a_far_basin_of_a_five_parameter_model_is_found():
    def v_tub(t, a, b, alpha, beta, N):
        return N * (1 - (beta / (beta + a ** (t**b) - 1)) ** alpha)

    data, model = srgm.dataset("tandem"), srgm.Model(v_tub)
    witness = model.at(
        a=exp(0.000583984**2.02526), b=2.02526, alpha=0.0751496, beta=0.0142313, N=107.376
    )
    assert srgm.fit(data, model).criteria["MSE"] <= srgm.criteria(witness, data)["MSE"] * (1 + 1e-6)


def in_days(t, a, b):
    t /= 24
    b *= 24
    return a * (1 - exp(-b * t))


def solved(t, a, b):
    return integrate.odeint(lambda m, _: b * (a - m), 0, np.r_[0, t], rtol=1e-12, atol=1e-12)[1:, 0]


def by_increments(t, a, b):
    return np.cumsum(np.diff(-a * exp(-b * t), prepend=-a))  # refuses a single time


def guarded(t, a, b):
    assert b < 3
    if b > 2:
        raise ValueError("too fast")
    return a * (1 - exp(-b * t))


@np.vectorize
def vectorized(t, a, b):
    return 0 if t == 0 else a * (1 - math.exp(-b * t))


def python_power(t, a, p):
    return a * (1 - (1 - float(p)) ** float(t))  # complex where p > 1


@pytest.mark.filterwarnings("error::numpy.exceptions.ComplexWarning")
@pytest.mark.filterwarnings("ignore:guarded")
@pytest.mark.filterwarnings("ignore::scipy.integrate.ODEintWarning")
@pytest.mark.parametrize(
    "function",
    [
        in_days,
        pytest.param(solved, marks=pytest.mark.slow),
        by_increments,
        guarded,
        vectorized,
        python_power,
    ],
)
def test_goel_okumoto_fits_alike_however_it_is_coded(function):
    data, t = srgm.dataset("command_control"), [20, 0, 3]
    mine, theirs = (srgm.fit(data, m, "ml") for m in (srgm.Model(function), "goel_okumoto"))
    assert mine.mean(t) == pytest.approx(theirs.mean(t), rel=1e-4)
    assert mine.notes == []


def test_a_time_that_is_not_the_first_argument_is_refused():
    with pytest.raises(ValueError, match=r"f\(t, a, b\)"):
        srgm.Model(lambda a, b, t: a * (1 - exp(-b * t)))


@pytest.mark.parametrize("b", [1e-7, 0.02, 300])
@pytest.mark.parametrize(
    ("function", "per_ab"),
    [
        (lambda t, a, b: a * (1 - math.exp(-b * t)), 1),
        (lambda t, a, b: a * math.log(1 + b * t), 1),
        (lambda t, a, b: a * (1 - math.exp(-b * t)) / (1 + 3 * math.exp(-b * t)), 1 / 4),
        (lambda t, a, b: a * (1 - math.exp(-math.sqrt(b * t))), np.inf),
        (lambda t, a, b: a * (1 - (1 + b * t) * math.exp(-b * t)), 0),
        (lambda t, a, b: a * max(b * t - 1, 0), 0),
        (lambda t, a, b: a * math.exp(-((b * t) ** -3)), 0),
    ],
)
def test_the_intensity_at_zero_is_not_lost_to_cancellation(function, per_ab, b):
    curve = srgm.Model(function).at(a=90, b=b)
    assert curve.intensity(0) == pytest.approx(90 * b * per_ab, rel=1e-4)


@pytest.mark.parametrize("b", [1e-7, 1e-3, 0.1, 300])
def test_a_formula_that_overflows_still_has_its_total(b):
    ratio = srgm.Model(lambda t, a, b: a * (exp(b * t) - 1) / (exp(b * t) + 3))
    assert ratio.at(a=100, b=b).total == pytest.approx(100)
    endless = srgm.Model(lambda t, a, b: a * t * (exp(b * t) - 1) / (exp(b * t) + 3))
    assert endless.at(a=100, b=b).total == np.inf
    for power, total in ((2, 100 / 3), (1, 100)):  # B(∞) is 1/2, and infinite
        model = srgm.Model.from_detection_rate(
            lambda t, b, power: b * exp(b * t) / (1 + exp(b * t)) ** power
        )
        assert model.at(b=b, power=power, alpha=1, beta=1, N=100).total == pytest.approx(total)


@pytest.mark.slow
def test_a_fit_close_to_underflow_keeps_its_intensity():
    def three_stages(t, a, b, p):
        return a * (1 - ((1 + b * t + (b * t) ** 2 / 2) * exp(-b * t)) ** p)

    fit = srgm.fit(data := srgm.dataset("command_control"), srgm.Model(three_stages), "ml")
    a, b, p = fit.parameters.values()
    u = b * data.end
    stages = 1 + u + u**2 / 2
    exact = a * p * b * u**2 / 2 / stages * exp(p * (np.log(stages) - u))
    assert fit.intensity(data.end) == pytest.approx(exact, rel=1e-3)


def test_a_rate_that_would_be_slow_says_how_to_write_it():
    with pytest.warns(UserWarning, match=r"np\.exp.*math\.exp"):
        srgm.Model.from_detection_rate(lambda t, b: b * math.exp(-b * t))


def two_weibulls(t, a1, b1, c1, a2, b2, c2):
    return a1 * -np.expm1(-b1 * t**c1) + a2 * -np.expm1(-b2 * t**c2)


def weibull_change_point(t, a, b1, b2, c, tau):
    return a * -np.expm1(-np.where(t < tau, b1 * t**c, b1 * tau**c + b2 * (t**c - tau**c)))


@pytest.mark.parametrize(
    "function",
    [
        two_weibulls,
        weibull_change_point,
        lambda t, a, b, c: a / (1 + b * t**-c),
        lambda t, a, b, k: a * -np.expm1(-b * t ** (k + 1) / (k + 1)),
        lambda t, a, b, c: a * -np.expm1(-b * t ** (1 / 3) - c * t**3),
    ],
)
@pytest.mark.slow
def test_a_formula_with_odd_units_fits_alike_on_any_clock(function):
    hours, model = srgm.dataset("command_control"), srgm.Model(function)
    expected = srgm.fit(hours, model).mean(hours.time)
    for factor in (3600, 1 / 8760):
        data = srgm.Failures.from_counts(hours.time * factor, hours.counts)
        assert srgm.fit(data, model).mean(data.time) == pytest.approx(expected, rel=1e-5)


@pytest.mark.slow
def test_rounding_noise_is_not_taken_for_a_spike():
    model = srgm.Model(
        lambda t, a, b, alpha, beta, N: N * (1 - beta / (beta + (a * t) ** b)) ** alpha
    )
    data = srgm.Failures.from_times(TIMES.time, 6000)
    fit = srgm.fit(data, model, "ml")
    assert fit.loglik == pytest.approx(srgm.fit(data, "song_weibull", "ml").loglik, abs=1e-3)
    assert "spike" not in kinds(fit)
