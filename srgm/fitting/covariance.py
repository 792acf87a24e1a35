"""The covariance of a fit's estimates, if the counts are those of a Poisson process.

To first order an estimate is a weighted sum of the running totals, whose covariance is known:
Cov(yᵢ, yⱼ) = min(mᵢ, mⱼ). For least squares that gives the sandwich estimate, and for a likelihood,
which weighs the totals in the best way, the inverse of the information.
"""

import numpy as np
from numpy.linalg import pinv

from srgm.failures import Array, quietly
from srgm.models.correction import FIX_RATE, running_totals
from srgm.models.curves import Curve, Values

from .dispersion import fine_steps
from .optimum import Optimum

_STEPS = np.r_[np.geomspace(1e-4, 1, 9), 2:40:2]  # of a secant, in a search's coordinates
_VISIBLE = 1e-5  # a change in the curve, as a share of it, that stands clear of rounding
_MOST_TIMES = 400  # that stand for long data


@quietly
def covariance(optimum: Optimum) -> Array:
    """A row and a column for each parameter. It says nothing of one that the data leave open."""
    data = optimum.problem.data
    by_squares = optimum.problem.method == "ls"
    t, _ = data.steps() if by_squares else fine_steps(data)
    t = t[:: -(len(t) // _MOST_TIMES + 1)][::-1]  # thinned from the end, which must stay
    moves, slopes = _secants(optimum, t)
    totals = _of_totals(optimum.curve, t)
    # The totals as sums of independent parts. None may vanish, as where the curve is level.
    variances, parts = np.linalg.eigh(totals)
    spreads = np.maximum(variances, 1e-11 * totals.max()) ** 0.5
    slopes = parts.T @ slopes
    # Directions in which the curve does not visibly change are ridges, which `pinv` leaves out.
    if by_squares:
        effects = moves @ pinv(slopes, _VISIBLE) * spreads
    else:
        effects = moves @ pinv(slopes / spreads[:, None], _VISIBLE)
    return effects @ effects.T


def _of_totals(curve: Curve, t: Array) -> Array:
    """The covariance of any two running totals: the mean number of faults that are in both."""
    found = np.fmax.accumulate(np.fmax(curve.mean(t), 0))
    totals = np.minimum.outer(found, found)
    if not curve.delay:
        return totals
    fixed = curve.corrected(t)
    waited = np.maximum(t - t[:, None], 0)
    left = (found - fixed)[:, None] * np.exp(-curve.parameters[FIX_RATE] * waited)
    both = np.minimum(found[:, None] - left, fixed)
    return np.block([[totals, both], [both.T, np.minimum.outer(fixed, fixed)]])


def _secants(optimum: Optimum, t: Array) -> list[Array]:
    """How the parameters and the curve change along each coordinate, a column each.

    Each step is the shortest that shows in the curve. A parameter near a limit takes a long one,
    so that the others' errors allow for its freedom to come back from there.
    """
    problem = optimum.problem
    x = optimum.x
    k = len(optimum.values)

    def state(values: Values) -> Array:
        """The k parameters and then the curve, in a row for each set of values."""
        return np.hstack([*values, running_totals(problem.model, t, values)])

    here = state(optimum.values)[0]
    changes = []
    if problem.linear:  # the amplitude has no coordinate, and any small step in it is exact
        changes.extend(state(problem.values(x, 1.000001 * problem(x).factor)) - here)
    for axis in np.eye(x.size):
        there = state(problem.fitted(x + np.outer([_STEPS, -_STEPS], axis)))
        there[~np.isfinite(there).all(axis=1)] = here
        change = np.subtract(*np.split(there, 2))
        shows = abs(change[:, k:]).max(axis=1) > _VISIBLE * abs(here[k:]).max()
        changes.extend(change[shows][:1])
    table = np.reshape(changes, (-1, len(here))).T
    return np.split(np.nan_to_num(table / np.linalg.norm(table[k:], axis=0)), [k])
