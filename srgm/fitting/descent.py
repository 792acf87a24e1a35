"""Damped Gauss-Newton steps from many starts at once: the package's one local minimiser.

NumPy's cost per call dwarfs the arithmetic of one small fit, so an iteration makes two calls to
the objective for all starts together: one for derivatives, and one for a fan of trial steps. The
fan holds Levenberg-Marquardt steps at several dampings, which follow a narrow valley well. It can
hold Newton steps too, which converge fast where the model fits badly.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from srgm.failures import Array, quietly

# Points (a row each) -> their losses, and terms whose Jacobian J gives the curvature JᵀJ.
Objective = Callable[[Array], Sequence[Array]]

# The fan: about how long each step may be, and how the whole fan grows when that step wins.
_FAN = np.array([[0.03, 0.2, 1, 6, 1e3], [0.2, 1, 2, 5, 5]])
_NARROW_FAN = np.array([[0.3, 3], [0.3, 5]])  # needs about as many steps, for half the arithmetic
_FULL_STEP = np.array([[1e9], [1]])  # as good as undamped
_CROWD = 4000  # terms of all starts together, from which the arithmetic outweighs the calls
_SHRINKAGE = 0.01  # when no step wins
_LEAST_REACH = 1e-7  # where the fan is given up
_LONGEST_STEP = 4.0  # along any one direction: coordinates are logarithms
_SHARE = 0.003  # a finite difference is this share of the valley's width,
_NARROWEST = 1e-9  # but within these limits
_WIDEST = 1e-4
_ONE_SIDED = 0.01  # times that, for a one-sided difference, whose error is of the first order
# In a race, a start that trails stops unless a step gains this much, and a share of its lag:
_CREEP = 5e-5
_EARLY_PACE = 1e-4  # at first a small one, since it may be crossing a plateau,
_SETTLING = 15  # and after this many steps
_LATE_PACE = 0.03  # a larger one.
# One that draws level with the leader has found the same minimum, unless its step gained this much.
_BY_CHANCE = 1.0
_FEW = 3  # With more coordinates it may be on the plateau of a nested model, and goes on.
_CRAWL = 20  # A start that still moves after this many
# tries leaps of these lengths, plus these multiples of the way that it has come.
_LEAPS, _STRIDES = np.array([[0, 0.5, 2, 6, 6], [0, 0, 0, 1, 9]])[..., None, None]
_TINY = 1e-300  # keeps a division or a logarithm finite


def descend(
    objective: Objective,
    starts: Array,
    bounds: Array,
    iterations: int,
    tolerance: float,
    held: Any = False,
    *,
    newton: bool = True,
    bends: int = 0,
    squares: bool = False,
    race: bool = False,
    thrifty: bool = False,
    uphill: bool = False,
) -> tuple[Array, Array]:
    """The point that each start reaches, and its loss.

    Parameters
    ----------
    objective, starts
        What to minimise, and a row for each start.
    bounds
        A row of lower and a row of upper limits for the first columns of `starts`. Any further
        columns are constants of that start.
    iterations, tolerance
        A start stops after so many steps, or when one changes its loss by less than this.
    held
        Which coordinates stay as they start: a mask, for all starts or with a row for each.
    newton
        Whether to try Newton steps, which cost k² evaluations for k coordinates. Without them the
        differences are one-sided.
    bends
        How often each step is brought back to the floor of a bent valley before it is judged.
    squares
        Whether the loss is the logarithm of the terms' sum of squares, as in `least_squares`.
    race
        Whether only the lowest minimum is wanted, so that a start which trails may stop, and one
        which crawls may leap.
    thrifty
        Whether a crowd of starts gets a narrow fan, which spares evaluations.
    uphill
        Whether each start takes one full step in place of the fan, even if its loss rises. That
        gets along a narrow, bent valley in fewer steps. The lowest point on the way is returned.
    """
    points = starts.copy()
    k = bounds.shape[1]
    if not k * len(points):
        return points, objective(points)[0]
    low, high = np.where(held, points[:, :k], bounds[:, None] + 0 * points[:, :k])
    losses = np.full(len(points), np.inf)
    reach = np.ones(len(points))
    h = np.full(low.shape, _WIDEST)
    x = points
    moving = np.arange(len(points))
    for done in range(iterations):
        if race and done % _CRAWL == _CRAWL - 1:
            x = _leap(objective, x, x - starts[moving], bounds)
        at_high = x[:, :k] >= high
        if not newton:  # a value beyond its bound would be clipped
            h *= np.where(at_high, -_ONE_SIDED, _ONE_SIDED)
        loss, terms, jacobian, gradient, curvatures = _derivatives(objective, x, h, newton)
        if squares:  # exact where the terms vanish, as differences of the loss are not
            gradient = np.vecdot(jacobian, terms[:, None])
        h = np.minimum(_SHARE / np.sqrt(curvatures[0].diagonal(0, 1, 2)) + _NARROWEST, _WIDEST)
        if np.count_nonzero(stuck := np.where(gradient > 0, x[:, :k] <= low, at_high)):
            gradient[stuck] = jacobian[stuck] = 0
            curvatures *= ~(stuck[:, :, None] | stuck[:, None, :])
        sizes, axes = np.linalg.eigh(curvatures)
        damping = np.sqrt(np.vecdot(gradient, gradient)) / reach + _TINY
        fan = _NARROW_FAN if thrifty and terms.size > _CROWD else _FAN
        reaches, regrowth = _FULL_STEP if uphill else fan
        # From here the arrays go by curvature, start, step of the fan, and coordinate or term.
        stiffness = abs(sizes[:, :, None]) + damping[:, None, None] / reaches[:, None]
        trials = np.empty((*stiffness.shape[:3], x.shape[1]))
        trials[:] = x[:, None]
        moved = trials[..., :k]
        slope = gradient[:, None]
        for bend in range(bends + 1):
            along = np.minimum(np.maximum(slope @ axes / stiffness, -_LONGEST_STEP), _LONGEST_STEP)
            steps = along @ axes.mT
            np.minimum(np.maximum(moved - steps, low[:, None]), high[:, None], out=moved)
            tried, reached = objective(trials.reshape(-1, x.shape[1]))[:2]
            if not bend:
                promise = np.vecdot(steps[0, :, len(reaches) // 2], gradient)
                aims = terms[:, None] + (moved - x[:, None, :k]) @ jacobian if bends else 0
            if bend < bends:
                slope = (reached.reshape(np.shape(aims)) - aims) @ jacobian.mT
        tried = tried.reshape(stiffness.shape[:3])
        by_start = tried.transpose(1, 2, 0).reshape(len(x), -1)
        step, curvature = divmod(by_start.argmin(axis=1), len(tried))
        best = curvature, np.arange(len(x)), step
        gain = loss - (lowest := tried[best])
        taken = gain > (-np.inf if uphill else 0)
        x = np.where(taken[:, None], trials[best], x)
        loss = np.where(taken, lowest, loss)
        # A user's formula may lose in one call the digits that it kept in the last: see `widened`.
        record = (loss < losses[moving]).nonzero()[0]
        points[moving[record]] = x.take(record, 0)
        losses[moving[record]] = loss[record]
        reach = np.minimum(reach * np.where(taken, regrowth[step], _SHRINKAGE), 1)
        enough = tolerance + (_to_keep_up(losses, done, k)[moving] if race else 0)
        hope = promise > enough * (np.vecdot(terms, terms) if squares else 1)
        going = np.where(taken, abs(gain) > enough, hope & (reach > _LEAST_REACH)).nonzero()[0]
        if not len(going):
            break
        if len(going) < len(x):
            x, moving, low, high, h, reach = (
                a.take(going, 0) for a in (x, moving, low, high, h, reach)
            )
    return points, losses


@quietly
def least_squares(
    residuals: Callable[[Array], Array],
    starts: Array,
    bounds: Array,
    iterations: int,
    tolerance: float = 1e-7,
    **options: Any,
) -> tuple[Array, Array]:
    """The point that each start reaches, and its sum of squares.

    `residuals` gives a row for each point, and one that is not finite rules the point out. The
    tolerance is relative; the other arguments are those of `descend`.
    """

    def objective(x: Array) -> tuple[Array, Array]:
        terms = residuals(x)
        return np.fmin(np.log(np.vecdot(terms, terms) + _TINY), np.inf), terms

    x, losses = descend(
        objective,
        starts,
        bounds,
        iterations,
        tolerance,
        newton=False,
        bends=2,
        squares=True,
        **options,
    )
    return x, np.exp(losses)


def _to_keep_up(losses: Array, steps: int, k: int) -> Array:
    """What each start of a race must gain in a step, after so many, to be worth another."""
    lag = losses - losses[losses.argmin()]
    pace = _EARLY_PACE if steps < _SETTLING else _LATE_PACE
    level = _BY_CHANCE if k <= _FEW else _CREEP
    return np.where(lag > _CREEP, _CREEP + pace * lag, level * (lag > 0))


def _leap(objective: Objective, x: Array, drift: Array, bounds: Array) -> Array:
    """The best place that each point finds further down the valley along which it has drifted.

    Steps crawl where a valley narrows as it bends, as it does when b grows and 1 - α shrinks with
    their product fixed. So the leading coordinate is moved on and held, and the others follow it.
    """
    leading = abs(drift) == abs(drift).max(axis=1, keepdims=True)
    far = np.vstack(x + leading * (_LEAPS * np.sign(drift) + _STRIDES * drift)).clip(*bounds)
    far, losses = descend(objective, far, bounds, _CRAWL, _CREEP, np.resize(leading, far.shape))
    best = losses.reshape(-1, len(x)).argmin(axis=0)
    return far[best * len(x) + np.arange(len(x))]


@cache
def _stencil(k: int, newton: bool) -> tuple[Array, Array]:
    """Offsets for finite differences, and the weights that turn values there into derivatives."""
    unit = np.eye(k)
    offsets = np.vstack([0 * unit[0], unit])
    if newton:
        diagonals = [sign * sum(pair) for pair in combinations(unit, 2) for sign in (1, -1)]
        offsets = np.vstack([offsets, -unit, *diagonals])
    squares = (offsets[:, :, None] * offsets[:, None]).reshape(len(offsets), -1)
    return offsets, np.linalg.pinv(np.c_[offsets, newton * squares / 2]).T


def _derivatives(objective: Objective, x: Array, h: Array, newton: bool) -> tuple[Array, ...]:
    """Each point's loss and terms, their Jacobian, the gradient, and one or two curvatures."""
    count, k = h.shape
    offsets, weights = _stencil(k, newton)
    around = x[:, None].repeat(len(offsets), axis=1)
    around[..., :k] += offsets * h[:, None]
    losses, terms = objective(around.reshape(-1, x.shape[1]))[:2]
    losses = losses.reshape(count, -1)
    terms = terms.reshape(count, len(offsets), -1)
    if np.count_nonzero(outside := np.isinf(losses)):  # beyond an edge of the model
        losses = np.where(outside, losses[:, :1], losses)
        terms = np.where(outside[..., None], terms[:, :1], terms)
    behind, sides = (terms[:, k + 1 : 2 * k + 1], 2) if newton else (terms[:, :1], 1)
    jacobian = (terms[:, 1 : k + 1] - behind) / (sides * h[..., None])
    slopes = (losses - losses[:, :1]) @ weights
    curvatures = (jacobian @ jacobian.mT)[None]
    if newton:
        hessian = slopes[:, k:].reshape(count, k, k) / (h[:, :, None] * h[:, None])
        curvatures = np.array([*curvatures, hessian])
    curvatures[~np.isfinite(curvatures)] = 0
    return losses[:, 0], terms[:, 0], jacobian, slopes[:, :k] / h, curvatures
