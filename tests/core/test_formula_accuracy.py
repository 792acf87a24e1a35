"""Each formula against the printed form in mpmath, wherever a search can go."""

import mpmath as mp
import numpy as np
import pytest
from mpmath import exp, log

import srgm


def yamada(t, a, b, alpha):
    return a * (1 - exp(-b * t)) * (1 - alpha / b) + alpha * a * t


def pham_zhang(t, a, b, alpha, beta, c):
    if b == alpha:
        alpha *= 1 + mp.mpf(10) ** -60
    added = a * b / (b - alpha) * (exp(-alpha * t) - exp(-b * t))
    return ((c + a) * (1 - exp(-b * t)) - added) / (1 + beta * exp(-b * t))


def dependent_2(t, alpha, gamma, t0, m0):
    decay = exp(-gamma * (t - t0))
    first = m0 * (gamma * t + 1) / (gamma * t0 + 1) * decay
    return first + alpha * (gamma * t + 1) * (gamma * t - 1 + (1 - gamma * t0) * decay)


def three_parameter(t, a, b, c, beta, N):
    return N * (1 - beta / (beta - a / b * log((1 + c) * exp(-b * t) / (1 + c * exp(-b * t)))))


def song(found, alpha, beta, N):
    # 1 - beta/(beta + B), written so that B may be smaller than any working precision
    return N * (found / (beta + found)) ** alpha


def decay(x):
    """exp(-x), without computing the digits of a number that no double can tell from 0."""
    return exp(-x) if x < 1e20 else mp.mpf(0)


def truncated(survival):
    return lambda t, a, mu, s: a * (1 - survival((t - mu) / s) / survival(-mu / s))


def gumbel_min(t, a, mu, s):
    return a * (1 - decay(exp((t - mu) / s) - exp(-mu / s)))


def zhang_teng_pham(t, a, b, c, p, alpha, beta):
    left = (1 + alpha) * exp(-b * t) / (1 + alpha * exp(-b * t))
    return a / (p - beta) * (1 - left ** (c * (p - beta) / b))


def teng_pham(t, a, b, c, p, q, alpha, beta):
    area = log((c + exp(b * t)) / (c + 1))
    return a / (p - q) * (1 - (beta / (beta + (p - q) * area)) ** alpha)


def roy(t, a, b, alpha, beta):
    return a * alpha * (1 - exp(-b * t)) - a * b / (b - beta) * (exp(-beta * t) - exp(-b * t))


PRINTED = {
    "goel_okumoto": lambda t, a, b: a * (1 - exp(-b * t)),
    "delayed_s": lambda t, a, b: a * (1 - (1 + b * t) * exp(-b * t)),
    "inflection_s": lambda t, a, b, beta: a * (1 - exp(-b * t)) / (1 + beta * exp(-b * t)),
    "yamada_imperfect": yamada,
    "pnz": lambda t, a, b, alpha, beta: yamada(t, a, b, alpha) / (1 + beta * exp(-b * t)),
    "pham_zhang": pham_zhang,
    "dependent_1": lambda t, a, g: a * (1 + g * t) * (g * t + exp(-g * t) - 1),
    "dependent_2": dependent_2,
    "testing_coverage": lambda t, a, b, alpha, beta, N: (
        N * (1 - (beta / (beta + (a * t) ** b)) ** alpha)
    ),
    "three_parameter": three_parameter,
    "song_weibull": lambda t, a, b, *rest: song((a * t) ** b, *rest),
    "song_s_shaped": lambda t, a, *rest: song(a * t - log(1 + a * t), *rest),
    "musa_okumoto": lambda t, rate, theta: log(1 + rate * theta * t) / theta,
    "power_law": lambda t, alpha, beta: (t / alpha) ** beta,
    "goel_weibull": lambda t, a, s, k: a * (1 - decay((t / s) ** k)),
    "gamma": lambda t, a, s, k: a * mp.gammainc(k, 0, t / s, regularized=True),
    "pareto": lambda t, a, s, k: a * (1 - (s / (s + t)) ** k),
    "log_normal": lambda t, a, s, sigma: a * mp.ncdf(log(t / s) / sigma),
    "log_logistic": lambda t, a, s, k: a / (1 + (t / s) ** -k),
    "frechet": lambda t, a, s, k: a * decay((t / s) ** -k),
    "truncated_normal": truncated(lambda z: mp.ncdf(-z)),
    "truncated_gumbel_max": truncated(lambda z: -mp.expm1(-min(exp(-z), 1e20))),
    "truncated_gumbel_min": gumbel_min,
    "yamada_exponential": lambda t, a, r, alpha, beta: (
        a * (1 - exp(-r * alpha * (1 - exp(-beta * t))))
    ),
    "yamada_rayleigh": lambda t, a, r, alpha, beta: (
        a * (1 - exp(-r * alpha * (1 - exp(-beta * t**2 / 2))))
    ),
    "yamada_imperfect_1": lambda t, a, b, alpha: (
        a * b * (exp(alpha * t) - exp(-b * t)) / (alpha + b)
    ),
    "hossain_dahiya": lambda t, a, b, c: log((exp(a) - c) / (exp(a * decay(b * t)) - c)),
    "pham_zhang_ifd": lambda t, a, b, d: a - a * exp(-b * t) * (1 + (b + d) * t + b * d * t**2),
    "zhang_teng_pham": zhang_teng_pham,
    "teng_pham": teng_pham,
    "vtub": lambda t, a, b, alpha, beta, N: N * (1 - (beta / (beta + a ** (t**b) - 1)) ** alpha),
    "roy": roy,
    "gompertz": lambda t, a, b, c: a * b ** (c**t),
    "logistic": lambda t, a, b, d: a / (1 + d * exp(-b * t)),
}
TIMES = np.array([1e-5, 1e-3, 0.04, 0.3, 1.0, 3.0])


def compare(curve, times=TIMES):
    """Check the curve and its intensity; return how many values were large enough to check."""
    printed, checked = PRINTED[curve.model.key], 0
    # Two references have no difference in them, and special functions are slow at 400 digits.
    with mp.workdps(180 if curve.model.key in ("gamma", "log_normal") else 400):
        values = [mp.mpf(value) for value in curve.parameters.values()]
        for t, mean, slope in zip(times, curve.mean(times), curve.intensity(times), strict=True):
            exact, h = printed(mp.mpf(t), *values), mp.mpf(10) ** -60
            if isinstance(exact, mp.mpc):  # beyond the time at which the curve becomes infinite
                assert not np.isfinite(mean), (curve, t)
                continue
            if isinstance(printed(mp.mpf(t) * 1.0001, *values), mp.mpc):
                continue  # so close before it that the last bit of t moves the tenth digit of m
            if not 1e-200 < abs(exact) < 1e200:
                continue
            assert mean == pytest.approx(float(exact), rel=1e-10, abs=0), (curve, t)
            exact_slope = (printed(t + h, *values) - exact) / h
            if abs(exact_slope) > 1e-100 * abs(exact) + 1e-200:
                assert slope == pytest.approx(float(exact_slope), rel=1e-10, abs=0), (curve, t)
            checked += 1
    return checked


# The powers of ten between which a fit to 100 failures, on a clock that ends at 1, may take a
# parameter. Those that are not listed go from -13 to 13.
ODDS, SCALE, SHAPE = (-15, 280), (-260, 260), (-2.2, 4)
REACH = {
    "inflection_s": {"beta": ODDS},
    "pnz": {"beta": ODDS},
    "pham_zhang": {"beta": ODDS},
    "dependent_2": {"t0": (-12, 6), "m0": (-47, 31)},
    "testing_coverage": {"a": SCALE, "b": SHAPE, "alpha": (-17, 15), "beta": (-15, 15)},
    "three_parameter": {"a": ODDS, "c": ODDS},
    "song_weibull": {"a": SCALE, "b": (-2.2, 5), "alpha": (-17, 15), "beta": (-15, 15)},
    "song_s_shaped": {"beta": (-130, 130)},
    "musa_okumoto": {"lambda0": (-13, 90)},
    "power_law": {"alpha": (-260, 1), "beta": SHAPE},
    "goel_weibull": {"s": SCALE, "k": SHAPE},
    "gamma": {"s": SCALE, "k": SHAPE},
    "pareto": {"s": (-13, 22)},
    "log_normal": {"s": (-300, 260), "sigma": (-4, 2)},
    "log_logistic": {"s": SCALE, "k": SHAPE},
    "frechet": {"s": (-300, 260), "k": SHAPE},
    "hossain_dahiya": {"a": (-1.5, 3.3), "c": (-11, 17)},
    "yamada_imperfect_1": {"alpha": (-13, 2.5)},
    "roy": {"alpha": (-2, 13), "beta": (-8, 13)},
    "pham_zhang_ifd": {"d": (-32, 19)},
    "vtub": {"a": (-13, 2.7), "b": (-2.2, 3), "alpha": (-16, 15), "beta": (-300, 300)},
    "yamada_exponential": {"beta": (-25, 13)},
    "yamada_rayleigh": {"beta": (-25, 13)},
    "zhang_teng_pham": {"c": (-1, 240), "p": (-3, 3), "alpha": ODDS, "beta": (-3, 3)},
    "teng_pham": {"c": ODDS, "p": (-3, 3), "q": (-3, 3), "beta": (-290, 21)},
    "gompertz": {"b": (-280, 280), "c": (-240, 4)},
    "logistic": {"d": ODDS},
}


def drawn(model, rng):
    """Parameters of which about half are near 1, and the others anywhere within their reach."""
    low, high = np.transpose([REACH.get(model.key, {}).get(p, (-13, 13)) for p in model.parameters])
    usual = rng.normal(0, 0.7, len(low)).clip(low, high)
    # Beyond ten powers of ten, the exponents thin out.
    far = 10 * np.sinh(rng.uniform(np.arcsinh(low / 10), np.arcsinh(high / 10)))
    exponents = np.where(rng.random(len(low)) < 0.5, usual, far)
    values = dict(zip(model.parameters, 10**exponents, strict=True))
    if "mu" in values:
        values["mu"] *= rng.choice([-1, 1])
    if model.key == "vtub":  # Its base lies above 1, and so the reach is that of ln a.
        values["a"] = np.exp(values["a"])
    if model.key == "hossain_dahiya":
        # What is drawn is the failures by time 1 at c = 0, and the wait from then to the pole.
        found, b, wait = values.values()
        a = found / -np.expm1(-b)
        c = np.exp(np.clip(a * np.exp(-b) * (1 - b * wait), -40, 709))
        values |= {"a": a, "c": np.nextafter(1, 0) if c == 1 else c}
    return values


@pytest.mark.parametrize("draws", [4, pytest.param(80, marks=pytest.mark.slow)])
@pytest.mark.parametrize("key", srgm.ALL_MODELS)
def test_formula_keeps_ten_digits_across_the_search_range(key, draws):
    model, rng, checked = srgm.model(key), np.random.default_rng(2017), 0
    for _ in range(draws):
        checked += compare(model.at(**drawn(model, rng)))
    assert checked > 150 * (draws // 80)


@pytest.mark.parametrize("gap", [0, 1e-16, 1e-13, -1e-9, 1e-5, -1e-3])
@pytest.mark.parametrize("b", [1e-7, 0.3, 40.0])
def test_pham_zhang_where_its_rates_meet(b, gap):
    curve = srgm.model("pham_zhang").at(a=90, b=b, alpha=b * (1 + gap), beta=2, c=1e-9)
    assert compare(curve) == len(TIMES)


@pytest.mark.slow
@pytest.mark.parametrize("key", srgm.ALL_MODELS)
def test_formula_at_the_fitted_optimum(key):
    for name in ("wireless_release1", "tandem"):
        data = srgm.dataset(name)
        assert compare(srgm.fit(data, key), data.time[::4]) == len(data.time[::4])
