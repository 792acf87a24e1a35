"""The global search: scatter starts, descend from the promising ones, polish the best.

Losses are on the scale of a log-likelihood, and coordinates are about logarithms.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from srgm.failures import Array

from .descent import descend
from .domain import edge_of
from .problem import Problem, batches

# By the number of coordinates, up to four: the starts that are scored, and those that descend.
_STARTS = (1, 24, 64, 160, 320)
_DESCENTS = (1, 2, 4, 7, 10)
# The stages of a descent: the most steps, and the gain at which it stops.
_SORTING = (6, 1e-3)
_NARROWING = (40, 1e-5)
_POLISHING = (150, 1e-8)
_FEWEST_STEPS = 3  # Sorting needs these and one for each unit of effort: simple surfaces need few.
_HOPEFUL = 30  # how far above the best a loss may be after sorting,
_CLOSE = 3  # and after narrowing
_SAME = 1e-4  # losses that count as one minimum
_UNSEEN = 1e-7  # a rise that no digit shows
_UNSEEN_SHIFT = 1e-4  # and a shift of the curve, in about its standard errors
_STOPS = 80  # at most, on the way back from a limit. Fewer lie half a unit apart.
_BESIDE = 1e-3  # from a bound: a difference that three digits do not show
_FINE = 1000  # groups of points in a sketch that is nearly as good as long data
# For a formula that is not known:
_BLIND = 40  # further starts for each coordinate, which all descend;
_STRETCHES = (1, 1, 2, 6)  # factors on their distance: a sharp step or a small part lies far out;
_CROSSED = 1500  # starts for each coordinate that are crossed,
_PARENTS = 10  # and with how many minima.
_SWEPT = 180  # places of a change point that are tried at a time,
_KEPT = 12  # and that are polished


def scattered(problem: Problem, effort: int = 1) -> list[Array]:
    """Starts that cover the coordinates, and then any at the data's own times."""
    space = problem.coordinates
    starts = [space.starts(_count(problem, _STARTS) * effort)]
    if space.landmarks:
        t = problem.sketch().t
        starts.append(padded(problem, space.landmarks(t[t > 0] / problem.data.end)))
    return [group.clip(*problem.bounds) for group in starts]


def padded(problem: Problem, x: Array) -> Array:
    """Points of the model's own coordinates, with 0 for each that the fit adds."""
    return np.hstack([x, np.zeros((len(x), problem.bounds.shape[1] - x.shape[1]))])


def minimise(
    problem: Problem, seeds: Sequence[Array] = (), effort: int = 1, thorough: bool = False
) -> tuple[Array, Array]:
    """The best distinct minima that were found, a row each and best first, and their losses.

    `seeds` are further groups of starts. The promising ones of each group get their turn. A
    `thorough` search is for a formula that has no coordinates made for it.
    """
    space = problem.coordinates
    k = len(space.axes)
    rough = problem.sketch()
    starts = scattered(rough, effort)
    kept = _count(problem, _DESCENTS) * effort
    groups = [*zip(starts, (kept, kept // 2), strict=False), *((x, kept) for x in seeds)]
    x = np.vstack([promising(x, rough(x).loss, count) for x, count in groups])
    if thorough and k > 2:
        x = np.vstack([x, *_other_basins(rough, kept)])
    effort *= space.effort
    # Newton's steps cost k² evaluations. In sorting, least squares does as well without them.
    newton = k <= 2 or problem.method == "ml"
    sorting = min(_FEWEST_STEPS + effort, _SORTING[0]), _SORTING[1]
    x, losses = _minima(rough, x, sorting, effort * (k + 1), _HOPEFUL, newton=newton)
    if thorough and (edge := edge_of(rough, starts[0][: _STARTS[3]])):
        z = promising(edge.starts, edge(edge.starts).loss, _DESCENTS[3])
        z, lowest = _minima(edge, np.vstack([z, edge.beside(x[:3])]), _SORTING, 2, newton=False)
        if lowest[0] < losses[0] + 2 * _CLOSE:
            x = np.vstack([x, edge.points(descend(edge, z, edge.bounds, *_NARROWING)[0])])
    # With fewer coordinates, valleys are nearly straight.
    finish = partial(_minima, margin=_CLOSE, bends=k > 2)
    if len(rough.t) < len(problem.t) and len(x) > 1:
        x = finish(rough, x, _NARROWING, effort + 1)[0]
    if len(problem.t) > 2 * _FINE:  # settle which minimum is best on fewer points
        x = finish(problem.sketch(_FINE), x, _POLISHING, 1)[0]
        finish = partial(finish, bends=0, newton=False)  # the last steps, in less memory
    x, losses = finish(problem, x, _POLISHING, effort + 1)
    for axis in [*space.breaks, *space.breaks[:-1]]:  # moving one can move another
        swept = _sweep(problem, x[:1], axis)
        x, losses = finish(problem, np.vstack([x, swept]), _POLISHING, len(x))
    return x, losses


def moderate(problem: Problem, x: Array) -> Array:
    """The point, drawn back from any limit for as long as that costs nothing that can be seen.

    How far a descent runs towards a limit is an accident. Parameters near 1e-8 describe the same
    curve as those near 1e-13, and survive being typed into the formula as printed. Whether it quite
    reaches a bound where the loss is level is an accident too, so a point beside one is put on it.
    """
    for j, axis in enumerate(problem.coordinates.axes):
        here = x[0, j]
        stops = [end for end in problem.bounds[:, j] if abs(end - here) < _BESIDE]
        if abs(way := here - axis.centre) > 3:  # a factor of 20, within which nothing is a limit
            stops[:0] = np.arange(round(axis.centre), here, way / min(2 * abs(way), _STOPS))
        for block in batches(np.array(stops)[:, None], problem.t):
            trials = np.where(np.arange(x.size) == j, block, x).clip(*problem.bounds)
            losses, terms, _ = problem(np.vstack([trials, x]))
            # Near a minimum the loss hardly feels a shift of the curve, but its terms do.
            in_place = np.linalg.norm(terms[:-1] - terms[-1], axis=1) <= _UNSEEN_SHIFT
            if (unseen := in_place & (losses[:-1] <= losses[-1] + _UNSEEN)).any():
                x = trials[unseen][:1]
                break
    return x


def promising(starts: Array, losses: Array, count: int) -> Array:
    """The starts that rank high and have no better start close by."""
    order = losses.argsort(stable=True)[: min(8 * count, 400)]  # each pair is compared
    scaled = starts[order] / (starts.std(axis=0) + _UNSEEN)
    squares = np.vecdot(scaled, scaled)
    distances = -2 * scaled @ scaled.T
    distances += squares  # in place: a second array of this size costs more than the arithmetic
    better = np.tri(len(order), k=-1, dtype=bool)
    nearest = squares + distances.min(axis=1, where=better, initial=np.inf)
    # The rank counts for little, and among the first few for even less.
    isolation = nearest * np.isfinite(losses[order]) / (np.arange(len(order)) + 3) ** 0.5
    return starts[order[np.argsort(-isolation, stable=True)[:count]]]


def _count(problem: Problem, by_size: Sequence[int]) -> int:
    k = len(problem.coordinates.axes)
    return problem.coordinates.effort * by_size[min(k, 4)] * max(k - 3, 1)


def _minima(
    problem: Any, starts: Array, stage: Any, count: int, margin: float = np.inf, **options: Any
) -> tuple[Array, Array]:
    """Descend, and give the best `count` different minima within `margin` of the lowest."""
    x, losses = descend(problem, starts, problem.bounds, *stage, race=True, thrifty=True, **options)
    order = losses.argsort(stable=True)
    ranked = losses[order]
    keep = ranked <= ranked[0] + margin
    keep[1:] &= ranked[1:] > ranked[:-1] + _SAME
    order = order[keep][:count]
    return x[order], losses[order]


def _other_basins(problem: Problem, count: int) -> list[Array]:
    """Good starts for a formula with many basins, as a mixture of two curves has.

    There a start's loss says little of where it leads, so at first all descend. The best are then
    crossed with fresh starts: with one part of the curve in place, the loss does judge the other.
    """
    random = np.random.default_rng(0)
    k = len(problem.coordinates.axes)
    fresh = problem.coordinates.starts(_CROSSED * k)
    fresh = (fresh * random.choice(_STRETCHES, fresh.shape)).clip(*problem.bounds)
    best = _minima(problem, fresh[: _BLIND * k], _SORTING, count, newton=False)[0]
    parents = np.resize(best[:_PARENTS], fresh.shape)
    crossed = np.where(random.random(fresh.shape) < 0.5, parents, fresh)
    return [best, promising(crossed, problem(crossed).loss, count)]


def _sweep(problem: Problem, x: Array, axis: int) -> Array:
    """Good starts, found by holding a change point at each time of the data.

    The loss has a minimum between almost any two observations. Each time is tried from both sides,
    since a likelihood jumps there, and halfway to the next. Of many times an even selection comes
    first, and then the neighbourhood of the best.
    """
    t = problem.t[problem.t > 0] / problem.data.end
    places = np.log(np.sort(np.r_[t * (1 - 1e-9), t * (1 + 1e-9), (t[1:] + t[:-1]) / 2]))
    seeds = [x, 0 * x]
    held = np.arange(x.size) == axis
    while True:
        stride = -(-len(places) // _SWEPT)
        starts = np.vstack([np.where(held, places[::stride, None], seed) for seed in seeds])
        best = _minima(problem, starts.clip(*problem.bounds), (_KEPT, _SAME), _KEPT, held=held)[0]
        if stride == 1:
            return best
        middle = places.searchsorted(best[0, axis])
        places = places[max(middle - 3 * stride, 0) : middle + 3 * stride]
        seeds = [best[0]]
