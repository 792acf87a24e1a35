"""Fault correction: each fault is fixed an exponential time after it is found, at the rate μ.

The expected fixes c(t) then follow c' = μ(m - c). Any model takes the delay, as one more parameter.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import gammaln, hyp2f1, ive

from srgm.errors import DataError
from srgm.failures import Array, Failures, increments, quietly

FIX_RATE = "fix_rate"
# Within an interval, m is taken as the polynomial through these Chebyshev points of (-1, 1]. Unlike
# a quadrature of the product, that stays exact however short the delay is beside the interval.
_NODES = np.maximum(-np.cos(np.linspace(0, np.pi, 7)), 1e-9 - 1)
_TO_LEGENDRE = np.linalg.inv(np.polynomial.legendre.legvander(_NODES, 6))
_GRID = np.r_[np.geomspace(1e-12, 1, 200), 0.0025:1:0.0025]  # shares of the latest time asked for
_INSTANT = 1e8  # delays in an interval: as good as no delay, and as far as `ive` reaches
_LEAST = 1e-12  # chance, so that its logarithm is finite


def has_delay(model: Any) -> bool:
    return FIX_RATE in model.added_axes


def _intervals(model: Any, t: Array, values: Any) -> tuple[Array, Array, Array]:
    """For each row of values and each interval up to t: μw, m(t), and ∫m(s)·μe^(-μ(t - s))ds."""
    widths = increments(t)
    rate = values[model.parameters.index(FIX_RATE)]
    times = t[:, None] + np.outer(widths, _NODES - 1) / 2
    means = model.means(times.ravel(), values).reshape(-1, *times.shape)
    distinct, which = np.unique(widths, return_inverse=True)
    z = np.minimum(rate * distinct / 2, _INSTANT)[..., None]
    # The integral of each Legendre polynomial against the exponential is a Bessel function.
    weights = (np.sqrt(2 * np.pi * z) * ive(np.arange(7) + 0.5, z)) @ _TO_LEGENDRE
    return rate * widths, means[..., -1], np.vecdot(means, weights[:, which])


def corrected(model: Any, t: Array, values: Any) -> Array:
    """The expected fixes by each of the rising times t, for each row of values."""
    delays, _, fixes = _intervals(model, t, values)
    for i in range(1, len(t)):
        fixes[:, i] += fixes[:, i - 1] * np.exp(-delays[:, i])
    return fixes


@quietly
def fixed_by(curve: Any, times: Array) -> Any:
    """`Curve.corrected`: for any times, through a fine grid."""
    if not curve.delay:
        raise ValueError("this curve has no fixes: give srgm.fit delay='exponential'")
    # By time 0 nothing is fixed, and in the end all is.
    fixes = np.array(curve.mean(times) * (times > 0))
    within = (times > 0) & (times < np.inf)
    if within.any():
        t = np.union1d(times[within], times[within].max() * _GRID)
        fixes[within] = corrected(curve.model, t, curve.values)[0, t.searchsorted(times[within])]
    return fixes[()]


def running_totals(model: Any, t: Array, values: Any) -> Array:
    """All that a model expects at the rising times t: the finds, and then any fixes."""
    means = model.means(t, values)
    return np.c_[means, corrected(model, t, values)] if has_delay(model) else means


@quietly
def chances(model: Any, t: Array, values: Any) -> tuple[Array, Array, Array]:
    """For each interval: μw, and the chance of a fix in it for an open fault and for a new one."""
    delays, means, integrals = _intervals(model, t, values)
    old = -np.expm1(-delays)
    rises = increments(means)
    new = np.nan_to_num((integrals - (means - rises) * old) / rises)
    return delays, old, np.minimum(new, old).clip(_LEAST, 1 - _LEAST)


def with_fixes(
    curve: Any, data: Failures, random: np.random.Generator, ratio: float = 1
) -> Failures:
    """The data with fixes drawn for their finds, at `ratio` times a binomial's variance."""
    if not curve.delay or data.kind == "times":
        return data
    _, old, new = chances(curve.model, data.time, curve.values)
    fixes = []
    waiting = 0
    for found, *chance in zip(data.counts, old[0], new[0], strict=True):
        faults = np.array([waiting, found])
        chance = np.clip(chance, _LEAST, 1 - _LEAST)
        if ratio > 1:  # a beta-binomial, as far as so few faults can scatter
            steadiness = np.maximum(faults - ratio, 0.1) / (ratio - 1)
            chance = random.beta(chance * steadiness, (1 - chance) * steadiness)
        fixes.append(random.binomial(faults, chance).sum())
        waiting += found - fixes[-1]
    return replace(data, fixes=np.array(fixes))


class Fixes:
    """The fixes of some data, checked, and their likelihood.

    An interval's fixes are the sum of two binomials: of the faults `waiting` at its start, and of
    the `new` ones. The likelihood sums over each way to part them.
    """

    def __init__(self, data: Failures) -> None:
        if data.kind == "times" or data.fixes is None or not data.fixes.any():
            raise DataError(
                "a delay needs the finds and the fixes of each interval, and these data have no "
                "fixes: give fixes= to Failures.from_counts, or read a file with a column of fixes "
                "or of resolved dates"
            )
        found = data.cumulative
        fixed = data.fixes.cumsum()
        if (fixed > found)[i := np.argmax(fixed > found)]:
            raise DataError(
                f"by time {data.time[i]:g} there are more fixes ({fixed[i]:,}) than finds "
                f"({found[i]:,}): count only the fixes of faults that these data found"
            )
        self.t = data.time
        self.fixed = fixed
        self.new = data.counts
        self.counts = data.fixes
        self.waiting = found - fixed - self.new + self.counts

    def score(self, model: Any, values: Any) -> tuple[Array, Array]:
        """For each row of values: the log-likelihood given the finds, and each interval's mean."""
        delays, old, new = chances(model, self.t, values)
        odds = np.log(old) + delays  # of a fix for a waiting fault, as a logarithm
        ways = _log_ways(self.new, self.waiting, self.counts, np.log(new / (1 - new)) - odds)
        rest = np.log1p(-new) @ self.new + odds @ self.counts - delays @ self.waiting
        return ways.sum(axis=1) + rest, self.waiting * old + self.new * new


def _log_ways(n: Any, w: Any, f: Any, log_ratio: Array) -> Array:
    """ln Σ C(n, j)·C(w, f - j)·ratio^j, over the j of f fixes that may be among n new faults."""

    def log_term(j: Array) -> Array:
        cells = gammaln(np.array([j, n - j, f - j, w - f + j]) + 1).sum(axis=0)
        return gammaln(n + 1) + gammaln(w + 1) - cells + j * log_ratio

    first = np.maximum(f - w, 0.0)
    ratio = np.exp(log_ratio)
    series = hyp2f1(first - n, first - f, abs(w - f) + 1, ratio)  # the sum over its first term
    # It overflows only with hundreds of terms that matter, which then form a normal curve.
    b = w - f + ratio * (n + f)
    j = 2 * ratio * n * f / (b + np.sqrt(b**2 + 4 * (1 - ratio) * ratio * n * f))
    curvature = 1 / j + 1 / (n - j) + 1 / (f - j) + 1 / (w - f + j)
    normal = log_term(j) + np.log(2 * np.pi / curvature) / 2
    return np.where(np.isfinite(series), log_term(first) + np.log(series), normal)
