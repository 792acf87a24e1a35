"""The mathematics of the built-in models. Their names, units and lines are in catalogue.toml.

Each function gives m(t), or with `slope` the intensity m'(t). After it come the coordinates in
which it is searched. An `Axis` has its starts where optima lie on real data, and its limits where
the formula would leave floating point, or the curve has stopped changing. A coordinate is the
logarithm of what it stands for, unless its axis has another way to `read` it.

Optima often lie where parameters go to 0 or infinity together. A search reaches such a limit
quickly only if the way there is straight. So the coordinates make it so, leave out parameters that
are redundant, and stop short of overflow.
"""

import numpy as np
from numpy import exp, expm1, log, log1p, where
from scipy.special import erfcx, exprel, gammainc, gammaln, ndtr, xlogy

from srgm.failures import Array
from srgm.resources import facts

from .builtin import Builtin, Function
from .coordinates import Axis, narrow, wide_axis, widen
from .curves import Values
from .special import (
    exp_excess,
    gamma_form,
    log_excess,
    logistic_area,
    rise,
    sigmoid,
    softplus,
    song_form,
    two_stage,
    two_waits,
)

FACTS = facts("models/catalogue.toml")

RATE = Axis(1)  # the logarithm of a rate
QUICK_RATE = Axis(2)  # that of a rate whose effect is often over early
ODDS = wide_axis(0.5, 2.2, -35, 650)  # the logarithm of β in 1 + β exp(-bt)
LATE_ODDS = wide_axis(1, 2.5, -35, 600)  # that of such odds under an integral
SCALE = wide_axis(-0.5, 1.5, -600, 600)  # the logarithm of a time or its inverse
SHAPE = Axis(0, 1, -5, 9)  # the logarithm of a power of t


def builtin(function: Function) -> Builtin:
    """Decorator that joins a function with the facts under its name."""
    return Builtin(function, **FACTS[function.__name__])


def _grid(*sides: Array | list[float] | range) -> Array:
    """Every combination of these values, as a row for each side."""
    return np.reshape(np.meshgrid(*sides), (len(sides), -1))


def _steps(t: Array, *others: list[float]) -> Array:
    """Starts (ln b, odds, another, *others) with the logistic step at each of the first times."""
    first = t[:4]
    places = np.r_[first, (first + np.r_[0, first[:-1]]) / 2]
    # From a gentle step to the sharpest that floating point holds, each with three of the other.
    place, odds, *rest = _grid(places, [3, 15, 100, 600], [-2, 0.5, 2], *others)
    return np.c_[log(odds / place), narrow(odds), *rest]


def _knees(t: Array, *others: list[float]) -> Array:
    """Starts (ln b, another, -ln s, *others) with a sharp bend at each time s before the end."""
    # The sharpest is a corner: a likelihood is often best with one at the last failure.
    return _grid([2.5, 4.5, 11], [-1, 0, 1], narrow(-log(t[t < 1])), *others).T


# The twelve models that the two papers compare, in their order.
#
# The first three have a fixed number of faults. In the next three a fix can add faults:
# m' = b(t)(a(t) - m). In the next two the number of faults and their detection rate share a
# parameter. The last four are of a random operating environment: each puts B(t), the integral of a
# detection rate, through `song_form` or `gamma_form`.


def _learning_slope(top: Array, slope: Array, b: Array, odds: Array) -> Array:
    """The derivative of top / (1 + odds), where odds = β exp(-bt) and `slope` is that of top."""
    return (slope + top * b * (odds / (1 + odds))) / (1 + odds)


@builtin
def goel_okumoto(t: Array, a: Array, b: Array, slope: bool) -> Array:
    """Each of a faults is found at the constant rate b (Goel and Okumoto 1979)."""
    return a * b * exp(-b * t) if slope else a * rise(b * t)


goel_okumoto.search(RATE)


@builtin
def delayed_s(t: Array, a: Array, b: Array, slope: bool) -> Array:
    """A fault is detected, then isolated, each at the rate b (Yamada, Ohba and Osaki 1983)."""
    x = b * t
    return a * b * x * exp(-x) if slope else a * two_stage(x)


delayed_s.search(RATE)


@builtin
def inflection_s(t: Array, a: Array, b: Array, beta: Array, slope: bool) -> Array:
    """The detection rate climbs along a logistic curve from b/(1 + β) to b (Ohba 1984)."""
    top = a * rise(b * t)
    decay = exp(-b * t)
    odds = beta * decay
    return _learning_slope(top, a * b * decay, b, odds) if slope else top / (1 + odds)


inflection_s.search(RATE, ODDS)


@builtin
def yamada_imperfect(t: Array, a: Array, b: Array, alpha: Array, slope: bool) -> Array:
    """Debugging adds faults, so their number grows as a(1 + αt) (Yamada, Tokuno and Osaki 1992)."""
    x = b * t
    return a * (b * exp(-x) + alpha * rise(x) if slope else rise(x) + alpha * t * exp_excess(x))


yamada_imperfect.search(Axis(2, 2.5), Axis(), effort=2)


@builtin
def pnz(t: Array, a: Array, b: Array, alpha: Array, beta: Array, slope: bool) -> Array:
    """Faults grow as a(1 + αt), under a logistic detection rate (Pham, Nordmann and Zhang 1999)."""
    top = yamada_imperfect.function(t, a, b, alpha)
    odds = beta * exp(-b * t)
    if slope:
        return _learning_slope(top, yamada_imperfect.slopes(t, [a, b, alpha]), b, odds)
    return top / (1 + odds)


pnz.search(QUICK_RATE, ODDS, Axis(), landmarks=_steps, effort=2)(
    lambda size, b, beta, alpha: (size, b, alpha, beta)
)


@builtin
def pham_zhang(
    t: Array, a: Array, b: Array, alpha: Array, beta: Array, c: Array, slope: bool
) -> Array:
    """To c faults debugging adds a more, under a logistic detection rate (Pham and Zhang 1997).

    The a faults wait twice: to be added, at the rate α, and to be found, at the rate b.
    """
    top = c * rise(b * t) + a * two_waits(t, b, alpha)
    decay = exp(-b * t)
    if slope:
        top_slope = b * c * decay + a * two_waits(t, b, alpha, slope)
        return _learning_slope(top, top_slope, b, beta * decay)
    return top / (1 + beta * decay)


@pham_zhang.search(
    QUICK_RATE, ODDS, Axis(0.5, 1.5), Axis(-1), landmarks=lambda t: _steps(t, [-3, -1]), effort=2
)
def _(size: Array, b: Array, beta: Array, alpha: Array, c: Array) -> Values:
    return size * (1 + 1 / alpha), b, alpha, beta, size * c


pham_zhang.total = lambda a, c, alpha, **_: c + a * (alpha > 0)


@builtin
def dependent_1(t: Array, alpha: Array, gamma: Array, slope: bool) -> Array:
    """Fault content and detection rate share the parameter γ (Pham 2007). It never levels off."""
    u = gamma * t
    return alpha * gamma * u * (1 + rise(u)) if slope else alpha * (1 + u) * u * exp_excess(u)


dependent_1.search(RATE)


@builtin
def dependent_2(t: Array, alpha: Array, gamma: Array, t0: Array, m0: Array, slope: bool) -> Array:
    """`dependent_1` made to pass through m(t0) = m0 (Pham 2007). It can fall, or start below 0."""
    u = gamma * t
    u0 = gamma * t0
    d = gamma * (t - t0)
    start = m0 / (1 + u0)
    if slope:
        return gamma * u * (2 * alpha * rise(d) + (alpha - start + alpha * u0) * exp(-d))
    return (1 + u) * (start * exp(-d) + alpha * (d * exp_excess(d) + u0 * rise(d)))


@dependent_2.search(Axis(0, 2.5), Axis(0, 0.7, read=np.sinh), effort=2)
def _(size: Array, gamma: Array, start: Array) -> Values:
    """t0 and m0 act only through m(0), which is above 0 by m0 or below it by t0."""
    t0 = np.sqrt(np.maximum(-start, 1e-24))
    m0 = size * np.maximum(start, 1e-24) * gamma**2
    return size, gamma, t0, m0


@dependent_2.search(Axis(0, 2.5), Axis(-2, 2.5), method="ml")
def _(size: Array, gamma: Array, start: Array) -> Values:
    """A likelihood needs a curve that starts at or above 0 and never falls: 0 <= m(0) <= alpha."""
    m0 = size / (1 + (1 + 1 / gamma) ** 2 / start)
    return size, gamma, np.full_like(size, 1e-12), m0


@builtin
def testing_coverage(
    t: Array, a: Array, b: Array, alpha: Array, beta: Array, N: Array, slope: bool
) -> Array:
    """Weibull test coverage in a gamma-distributed environment (Chang, Pham, Lee and Song 2014)."""
    found = N * gamma_form(b * log(a * t) - log(beta), alpha, slope)
    return found * b / t if slope else found


@testing_coverage.search(SHAPE, Axis(), SCALE, landmarks=_knees, effort=2)
def _(size: Array, b: Array, tail: Array, a: Array) -> Values:
    """`tail` is αb, the power of t by which the last faults dwindle."""
    alpha = tail / b
    return a, b, alpha, 1 + alpha, size


@builtin
def three_parameter(
    t: Array, a: Array, b: Array, c: Array, beta: Array, N: Array, slope: bool
) -> Array:
    """The rate a/(1 + c·exp(-bt)) in an exponential environment (Song, Chang and Pham 2017)."""
    found = a / b * logistic_area(b * t, c)
    if slope:
        spread = beta + found
        return N * (beta / spread) * (a / (1 + c * exp(-b * t)) / spread)
    return N / (1 + beta / found)


@three_parameter.search(QUICK_RATE, LATE_ODDS, wide_axis(1, 2, -35, 60), landmarks=_steps, effort=2)
def _(size: Array, b: Array, c: Array, found: Array) -> Values:
    """`found` is B(1)/β, the odds that a fault is found by the end."""
    return found * b / logistic_area(b, c), b, c, np.ones_like(size), size


@builtin
def song_weibull(
    t: Array, a: Array, b: Array, alpha: Array, beta: Array, N: Array, slope: bool
) -> Array:
    """A Weibull detection rate (Song, Chang and Pham 2017, Applied Sciences 7, 983)."""
    found = N * song_form(b * log(a * t) - log(beta), alpha, slope)
    return found * b / t if slope else found


@song_weibull.search(Axis(0.5, 1, -5, 12), Axis(0, 1.5), SCALE, landmarks=_knees, effort=2)
def _(size: Array, b: Array, head: Array, a: Array) -> Values:
    """`head` is αb, the power of t by which the curve first rises."""
    alpha = head / b
    return a, b, alpha, 1 / (1 + alpha), size


@builtin
def song_s_shaped(t: Array, a: Array, alpha: Array, beta: Array, N: Array, slope: bool) -> Array:
    """The detection rate a²t/(1 + at) (Song, Chang and Pham 2017, Applied Sciences 7, 1304)."""
    u = a * t
    found = log_excess(u)
    if slope:
        return N * song_form(log(found / beta), alpha, slope) * (a * u / (1 + u) / found)
    return N * exp(-alpha * log1p(beta / found))


@song_s_shaped.search(Axis(2, 3), Axis(0, 1.5), wide_axis(0, 1.8, -100, 300), effort=2)
def _(size: Array, a: Array, alpha: Array, bend: Array) -> Values:
    """`bend` stands for the time at which the curve begins to level off."""
    return a, alpha, log_excess(a * bend) / (1 + alpha), size


# Eleven models in common use beyond the papers: two without a total, and nine of the form a·F(t).
#
# F is the distribution of the time that it takes to find one fault; s is its scale and k its shape.
# The last three cut off at 0 a distribution whose location mu may have either sign.


@builtin
def musa_okumoto(t: Array, lambda0: Array, theta: Array, slope: bool) -> Array:
    """The intensity starts at λ0 and falls by the factor exp(-θ) with each failure."""
    x = lambda0 * theta * t
    return lambda0 / (1 + x) if slope else log1p(x) / theta


musa_okumoto.search(Axis(1, 3, -30, 200))(lambda size, rate: (size * rate, 1 / size))


@builtin
def power_law(t: Array, alpha: Array, beta: Array, slope: bool) -> Array:
    """The Duane or Crow-AMSAA model: reliability grows if β < 1."""
    found = (t / alpha) ** beta
    return beta * found / t if slope else found


power_law.search(Axis(0, 1, -3.9, 9))(lambda size, beta: (size ** (-1 / beta), beta))


@builtin
def goel_weibull(t: Array, a: Array, s: Array, k: Array, slope: bool) -> Array:
    """Weibull times: `goel_okumoto` at k = 1, S-shaped above it."""
    if slope:
        z = k * log(t / s)
        return a * exp(z - exp(z)) * k / t
    return a * rise((t / s) ** k)


goel_weibull.search(SCALE, SHAPE)


@builtin
def gamma(t: Array, a: Array, s: Array, k: Array, slope: bool) -> Array:
    """Gamma times: `goel_okumoto` at k = 1 and `delayed_s` at k = 2."""
    x = t / s
    return a * exp(xlogy(k - 1, x) - x - gammaln(k)) / s if slope else a * gammainc(k, x)


gamma.search(SCALE, SHAPE)(lambda size, mean, k: (size, mean / k, k))


@builtin
def pareto(t: Array, a: Array, s: Array, k: Array, slope: bool) -> Array:
    """Pareto times of the second kind: each fault has its own, gamma-distributed rate."""
    x = k * log1p(t / s)
    return a * exp(-x) * k / (s + t) if slope else a * rise(x)


pareto.search(Axis(-1, 2.5), Axis())(lambda size, scale, k: (size, scale * (1 + k), k))

_ROOT_TWO_PI = np.sqrt(2 * np.pi)


@builtin
def log_normal(t: Array, a: Array, s: Array, sigma: Array, slope: bool) -> Array:
    """Log-normal times with median s."""
    z = log(t / s) / sigma
    return a * exp(-(z**2) / 2) / (_ROOT_TWO_PI * sigma * t) if slope else a * ndtr(z)


log_normal.search(wide_axis(-0.5, 1.5, -1e4, 25, widen), Axis(0, 1, -9, log(25)))(
    lambda size, z, sigma: (size, exp(z * sigma), sigma)
)


@builtin
def log_logistic(t: Array, a: Array, s: Array, k: Array, slope: bool) -> Array:
    """Log-logistic times with median s."""
    if slope:
        z = k * log(t / s)
        return a * sigmoid(z) * sigmoid(-z) * k / t
    return a / (1 + (s / t) ** k)


log_logistic.search(SCALE, SHAPE)


@builtin
def frechet(t: Array, a: Array, s: Array, k: Array, slope: bool) -> Array:
    """Fréchet times: a slow start and a heavy tail."""
    if slope:
        z = k * log(s / t)
        return a * exp(z - exp(z)) * k / t
    return a * exp(-((s / t) ** k))


frechet.search(wide_axis(-0.5, 1.5, -600, log(500), widen), Axis(-0.5, 1, log(0.01), 9))(
    lambda size, z, k: (size, exp(z / k), k)
)


def _mills(z: Array) -> Array:
    """The normal tail beyond |z|, divided by exp(-z²/2)."""
    return erfcx(abs(z) / 2**0.5) / 2


def _location_and_scale(size: Array, z: Array, s: Array) -> Values:
    """μ lies z scales after the end."""
    return size, 1 + z * s, s


@builtin
def truncated_normal(t: Array, a: Array, mu: Array, s: Array, slope: bool) -> Array:
    """Normal times, cut off at 0.

    The difference of F is taken in whichever tail keeps its digits, and over a very short step
    from the density at the midpoint.
    """
    z0 = -mu / s
    step = t / s
    z = (t - mu) / s
    first = _mills(z0)
    middle = z0 + step / 2
    past_peak = z0 > 0
    below = first * exp(-(z0**2) / 2)
    # exp(-z²/2), but over its value at z0 if the curve starts past the peak.
    density = exp(-where(past_peak, step * middle, z**2 / 2))
    if slope:
        return a * density / (_ROOT_TWO_PI * s * where(past_peak, first, 1 - below))
    last = _mills(z)
    tail = last * density
    share = where(
        past_peak, 1 - last / first * density, (where(z < 0, tail, 1 - tail) - below) / (1 - below)
    )
    short = step * (1 + abs(z0)) < 0.005  # where one term of curvature gives ten digits
    if short.any():
        bend = 1 + step**2 * (middle**2 - 1) / 24
        share = where(short, t * truncated_normal.slopes(t / 2, [1, mu, s]) * bend, share)
    return a * share


truncated_normal.search(wide_axis(-1.5, 1.5, -1e5, 35, widen), Axis(-0.5, 1.5))(_location_and_scale)


@builtin
def truncated_gumbel_max(t: Array, a: Array, mu: Array, s: Array, slope: bool) -> Array:
    """Gumbel times for maxima, cut off at 0: the Gompertz curve, started at 0."""
    start = np.maximum(mu / s, -100)  # the curve is the same for any lower start
    z = (mu - t) / s
    if slope:
        z = where(start > -100, z, start - t / s)
        return a * exp(z - exp(z) - log(rise(exp(start)))) / s
    first = exp(np.minimum(start, 700))  # beyond which the ratio below no longer changes
    return a * exp(-exp(z)) * (rise(first * rise(t / s)) / rise(first))


truncated_gumbel_max.search(wide_axis(-1.5, 1.5, -1e5, log(600), widen), Axis(-1, 1.5))(
    _location_and_scale
)


@builtin
def truncated_gumbel_min(t: Array, a: Array, mu: Array, s: Array, slope: bool) -> Array:
    """Gumbel times for minima, cut off at 0: a detection rate that grows exponentially."""
    z = (t - mu) / s
    hazard = exp(z + log(rise(t / s)))
    return a * exp(z - hazard) / s if slope else a * rise(hazard)


truncated_gumbel_min.search(wide_axis(0.5, 2.4, -35, 1e5, widen), Axis(-0.5, 2.4))(
    lambda size, z, s: (size, 1 - s * (z - log(rise(1 / s))), s)
)


# Eleven models that later papers compare, and that `srgm.compare` takes only when asked.


@builtin
def hossain_dahiya(t: Array, a: Array, b: Array, c: Array, slope: bool) -> Array:
    """`goel_okumoto` at c = 0 (as given by Pham 2006). If c > 1 it is infinite after some time."""
    left = a * exp(-b * t)
    room = where(c > 0, rise(left - log(c)), 1 - c * exp(-left))  # the same, without cancelling
    if slope:
        return b * left / room
    found = a * rise(b * t)
    return softplus(found + log(rise(found) / room))


@hossain_dahiya.search(Axis(8, 6, -40, 25), Axis(-0.5, 1, -8, 3), QUICK_RATE, effort=8)
def _(size: Array, surge: Array, height: Array, b: Array) -> Values:
    """Where the curve turns up, it becomes infinite about 1/surge after the end.

    The starts reach a second kind of optimum too: with c near 1 the curve rises by about a, and
    then goes on straight at the rate b. There the height is small and b is large.
    """
    a = size * height / rise(b)
    c = exp(np.clip(a * exp(-b) * (1 - b / surge), -40, 709))
    return a, b, where(c == 1, np.nextafter(1, 0), c)


hossain_dahiya.total = lambda a, b, c: where(c < 1, a + log(rise(a - log(c)) / (1 - c)), np.inf)


@builtin
def yamada_imperfect_1(t: Array, a: Array, b: Array, alpha: Array, slope: bool) -> Array:
    """The number of faults grows as a·exp(αt) (as given by Pham 2006)."""
    growth = exp(alpha * t)
    if slope:
        return a * b / (alpha + b) * (alpha * growth + b * exp(-b * t))
    return a * b * t * exprel(-(alpha + b) * t) * growth


yamada_imperfect_1.search(Axis(2, 2.5), Axis(-0.5, 1.5, -30, 5), effort=2)


@builtin
def roy(t: Array, a: Array, b: Array, alpha: Array, beta: Array, slope: bool) -> Array:
    """The number of faults grows as a(α - exp(-βt)). If α < 1 the curve first dips below 0."""
    return a * (goel_okumoto.function(t, alpha - 1, b, slope=slope) + two_waits(t, b, beta, slope))


# A likelihood needs α ≥ 1, so its `first` is positive.
@roy.search(QUICK_RATE, Axis(0.5, 1.5, -18), Axis(-1), effort=2, method="ml")
@roy.search(QUICK_RATE, Axis(0.5, 1.5, -18), Axis(0, 1, -7, read=expm1), effort=2)
def _(size: Array, b: Array, beta: Array, first: Array) -> Values:
    """`first` is about the faults at the start, over those added by the end."""
    return size, b, 1 + first * beta / (1 + beta), beta


roy.total = lambda a, alpha, **_: a * alpha


@builtin
def pham_zhang_ifd(t: Array, a: Array, b: Array, d: Array, slope: bool) -> Array:
    """`delayed_s` at d = 0 (as given by Pham 2006). For any larger d it first dips below 0."""
    x = b * t
    if slope:
        return a * exp(-x) * (b * b * t * (1 + d * t) - d * (1 + x))
    return a * (two_stage(x) - d * t * (1 + x) * exp(-x))


pham_zhang_ifd.search(RATE, Axis(-2), effort=2)(
    lambda size, b, dip: (size, b, dip * b * b / (1 + b))
)
# Only the limit d → 0 has a likelihood.
pham_zhang_ifd.search(RATE, method="ml")(lambda size, b: (size, b, b * np.e**-40))


@builtin
def vtub(t: Array, a: Array, b: Array, alpha: Array, beta: Array, N: Array, slope: bool) -> Array:
    """A detection rate that can fall and then climb, in a gamma-distributed environment. a > 1."""
    x = log(a) * t**b
    log_area = x + where(x < 1e-200, log(log(a)) + b * log(t), log(rise(x)))  # ln(a^(t^b) - 1)
    found = N * gamma_form(log_area - log(beta), alpha, slope)
    return found * (b / t / exprel(-x)) if slope else found


@vtub.search(
    Axis(0, 1, -5, 6),
    Axis(0.5, 2.2),
    wide_axis(1.5, 1.7, -200, 200),
    Axis(0.5, 2.5, -25, 6.5),
    landmarks=lambda t: _knees(t, [3]),
    effort=6,
)
def _(size: Array, b: Array, tail: Array, speed: Array, steep: Array, end: float) -> Values:
    """`steep` is ln a. As it goes to 0, these become the coordinates of `testing_coverage`.

    On the data's clock a may lie so close to 1 that it is rounded. β makes up for that.
    """
    span = max(end, 1) ** b
    x = log(np.maximum(exp(steep / span), np.nextafter(1, 2))) * span
    alpha = tail / b / (1 + x)
    return exp(x), b, alpha, (1 + alpha) * expm1(x * speed**-b), size


vtub.total = lambda a, N, **_: where(a == 1, 0, where(a > 1, N, np.nan))


# In the next two, faults are found in proportion to a test effort that dies away. Only the product
# of r, the detection rate per unit of effort, and α, the whole effort, matters.


@builtin
def yamada_exponential(
    t: Array, a: Array, r: Array, alpha: Array, beta: Array, slope: bool
) -> Array:
    """The effort per unit of time falls exponentially (as given by Pham 2006)."""
    spent = r * alpha * rise(beta * t)
    return a * r * alpha * beta * exp(-beta * t - spent) if slope else a * rise(spent)


@builtin
def yamada_rayleigh(t: Array, a: Array, r: Array, alpha: Array, beta: Array, slope: bool) -> Array:
    """The effort rises and then falls, along a Rayleigh curve (as given by Pham 2006)."""
    found = yamada_exponential.function(t**2 / 2, a, r, alpha, beta, slope=slope)
    return t * found if slope else found


@yamada_exponential.search(RATE, Axis(0, 1.5), effort=2)
@yamada_rayleigh.search(Axis(3, 2.5), Axis(0, 1.5), effort=2)
def _(size: Array, rate: Array, r: Array) -> Values:
    """The curve has one shape both as r → 0 and as r → ∞, and `rate` is its rate in both."""
    return size, r, np.ones_like(r), rate / (1 + r)


yamada_exponential.total = yamada_rayleigh.total = lambda a, r, alpha, beta: a * rise(r * alpha)


# In the next two, a fix works with the chance p, and adds a fault with another chance. Only the
# difference matters, and it may have either sign: if it is negative, there is no total.


def _chances(z: Array) -> Values:
    """Two chances whose difference has the sign of z, and z over that difference."""
    ratio = 2 * np.hypot(1, z)
    return (1 + z / ratio) / 2, (1 - z / ratio) / 2, ratio


@builtin
def zhang_teng_pham(
    t: Array, a: Array, b: Array, c: Array, p: Array, alpha: Array, beta: Array, slope: bool
) -> Array:
    """m' = c(a - (p - β)m)/(1 + α·exp(-bt)): a fix adds a fault with the chance β (Pham 2006)."""
    found = c / b * logistic_area(b * t, alpha)
    x = (beta - p) * found
    return a * (c / (1 + alpha * exp(-b * t))) * exp(x) if slope else a * found * exprel(x)


@zhang_teng_pham.search(
    QUICK_RATE, LATE_ODDS, Axis(0.7, 1.5, -7, read=np.sinh), landmarks=_steps, effort=2
)
def _(size: Array, b: Array, alpha: Array, decay: Array) -> Values:
    """By the end, the faults left have fallen by the factor exp(-decay)."""
    p, beta, found = _chances(decay)
    return size, b, found * b / logistic_area(b, alpha), p, alpha, beta


zhang_teng_pham.total = lambda a, p, beta, **_: where(p > beta, a / (p - beta), np.inf)


@builtin
def teng_pham(
    t: Array,
    a: Array,
    b: Array,
    c: Array,
    p: Array,
    q: Array,
    alpha: Array,
    beta: Array,
    slope: bool,
) -> Array:
    """A fix adds a fault with the chance q, in a gamma-distributed environment (Pham 2006)."""
    found = logistic_area(b * t, c) / beta
    x = log1p((p - q) * found)
    if slope:
        return a * alpha * (b / (1 + c * exp(-b * t)) / beta) * exp(-(alpha + 1) * x)
    return a * where(p == q, alpha * found, rise(alpha * x) / (p - q))


def _steps_and_ramps(t: Array) -> Array:
    """Further starts at which the curve is a ramp, straight or bent, that ends at some time."""
    ends, odds, bend = _grid(np.linspace(0.1, 1, 10), [15, 100, 600], range(-2, 2))
    ramps = np.c_[log(odds / ends), narrow(odds), np.arcsinh(odds), bend - log(odds)]
    return np.r_[_steps(t, [-3, 1]), ramps]


@teng_pham.search(
    QUICK_RATE,
    wide_axis(1, 2.5, -35, 700),
    Axis(1, 1.5, -3.9, 7.2, read=np.sinh),
    Axis(0, 2.5),
    landmarks=_steps_and_ramps,
    effort=4,
)
def _(size: Array, b: Array, c: Array, decay: Array, alpha: Array) -> Values:
    """As for `zhang_teng_pham`, which this becomes as α → ∞."""
    p, q, ratio = _chances(decay)
    beta = (1 + alpha) * logistic_area(b, c) / (ratio * exprel(decay / (1 + alpha)))
    return size, b, c, p, q, alpha, beta


teng_pham.total = lambda a, p, q, **_: where(p > q, a / (p - q), np.inf)


# Two growth curves from outside software. They start above 0, as if some faults were known at once.


@builtin
def gompertz(t: Array, a: Array, b: Array, c: Array, slope: bool) -> Array:
    """It rises from ab to a if b and c are below 1, and without limit if both are above 1."""
    found = a * b ** (c**t)
    return found * (log(b) * log(c) * c**t) if slope else found


@gompertz.search(Axis(1.3, 1.3, -3, 7, read=np.sinh), Axis(1, 1.2, -20, 9), effort=2)
def _(size: Array, rate: Array, growth: Array) -> Values:
    """`rate` is -ln c, and `growth` is ln(m(1)/m(0)). Both are eased to keep b in range."""
    r = np.copysign(np.hypot(rate, growth / 1e4), rate)
    depth = growth / rise(r)
    return size, exp(-depth / (1 + (depth / 640) ** 4) ** 0.25), exp(-r)


gompertz.total = lambda a, b, c: a * b ** (c**np.inf)


@builtin
def logistic(t: Array, a: Array, b: Array, d: Array, slope: bool) -> Array:
    """m' = bm(1 - m/a), from m(0) = a/(1 + d)."""
    if slope:
        z = b * t - log(d)
        return a * b * sigmoid(z) * sigmoid(-z)
    return a / (1 + d * exp(-b * t))


logistic.search(Axis(2, 1.2), wide_axis(2, 1.5, -35, 650), effort=2)
