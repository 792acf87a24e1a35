"""A problem's best point, guarded against the ways in which a user's formula can win unfairly."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from srgm.errors import DataError
from srgm.failures import Array, quietly
from srgm.models.adapted import Adapted
from srgm.models.curves import Curve, Values

from .likelihood import checkpoints, defects, resolution
from .objectives import STEEPEST, Likelihood
from .problem import Problem
from .search import minimise, moderate, padded, scattered

NOISE = 5e-4  # how much of a fit's loss may be numerical error
_ROUGH = 1e-6  # as much numerical error spoils the finite differences of a descent
_WORTH_A_UNIT = 1e-5  # a gain for which a base is given on another clock than the data's
_SAMPLE = 100  # starts that show whether a formula's curves can fall
_LAST_RESORT = 10  # times the usual effort, if that finds no usable curve at all


@dataclass(frozen=True)
class Optimum:
    """The coordinates of the best point as one row, its loss, and the parameters there."""

    problem: Problem
    x: Array
    loss: float
    values: Values
    noisy: "Optimum | None" = None  # the point that rounding noise led to, if that mattered

    @cached_property
    def curve(self) -> Curve:
        model = self.problem.model
        return Curve(model, dict(zip(model.parameters, np.ravel(self.values), strict=True)))

    @cached_property
    def by_likelihood(self) -> "Optimum":
        """The maximum-likelihood optimum of the same model, data and constraints."""
        given = self.problem
        if given.method == "ml":
            return self
        return optimise(Likelihood(given.data, given.model, given.constraints))


@quietly
def optimise(problem: Problem) -> Optimum:
    """The global optimum."""
    _check_size(problem)
    seeds = _seeds(problem)
    model = problem.model
    searched = problem
    # If no start's curve falls, the search need not look for that: its result is checked.
    could_fall = problem.method == "ml" and not model.accurate
    if could_fall and not problem.undefined(scattered(problem)[0][:_SAMPLE]).any():
        searched = problem.changed(watched=None)
    found = _best(searched, seeds, problem.thorough)
    found = replace(found, problem=problem.changed(model=found.problem.model))
    _check_found(found)
    if model.scales.gains and problem.linear and np.isinf(problem.score(found.values).loss):
        # The power of the amplitude that a parameter needs is beyond floating point.
        return optimise(type(problem)(problem.data, model, problem.constraints, linear=False))
    return found if model.accurate else _guarded(found, seeds)


def on_any_clock(problem: Problem) -> Optimum:
    """The optimum; on a clock that ends at 1, if floating point cannot hold it on the data's.

    A base, as a in a^(t^b), can overflow or round to 1 in a large or small unit of time.
    """
    found = optimise(problem)
    model = problem.model
    ranges = problem.constraints
    # Limits of 0, 1 and infinity on a base, and any on a pure number, mean the same on each clock.
    portable = all(
        name == model.scales.base and {*ranges[name]} <= {0, 1, np.inf}
        for name in ranges.keys() & model.scales.powers
    )
    if not model.scales.base or model.inner or not portable:
        return found
    other = optimise(type(problem)(problem.data, Adapted(model, unit=problem.data.end), ranges))
    return found if -NOISE < found.loss - other.loss < _WORTH_A_UNIT else other


def _check_size(problem: Problem) -> None:
    data = problem.data
    k = len(problem.free)
    points = np.count_nonzero(data.widths)
    what = "intervals" if data.kind == "counts" else "distinct failure times"
    for have, need, noun in ((data.total, max(k, 1), "failures"), (points, k + 1, what)):
        if have < need:
            raise DataError(
                f"too few {noun} for {problem.model.key}: its {k} free parameters need at least "
                f"{need}, and the data have {have}"
            )


def _check_found(found: Optimum) -> None:
    """If the search found no usable curve at all, say why."""
    if np.isinf(found.loss):
        problem = found.problem
        curve = replace(found, values=problem.values(scattered(problem)[0][:1])).curve
        reason = " ".join(defects(curve, problem.data))
        within = " within the constraints" if problem.constraints else ""
        raise DataError(
            f"{problem.model.key} fits these data at none of the values tried{within}. "
            f"For {curve!r}: {reason or 'The curve does not rise where the failures are.'}"
        )


def _seeds(problem: Problem) -> list[Array]:
    """Starts that the simpler problem offers: without constraints, or else without added axes."""
    model = problem.model
    if problem.constraints:
        free = type(problem)(problem.data, model, {})
        minima = minimise(free, _seeds(free))[0]
        minima = np.vstack([minima, moderate(free, minima[:1])])
        rough = free.sketch()
        return [problem.locate(rough.fitted(x)) for x in (minima, np.vstack(scattered(free)))]
    if model.added_axes:
        return [padded(problem, minimise(type(problem)(problem.data, model.inner, {}))[0])]
    return []


def _best(problem: Problem, seeds: list[Array], thorough: bool = False) -> Optimum:
    """The result of a search. One made again, in slower arithmetic, need not be `thorough`."""
    x, losses = minimise(problem, seeds, thorough=thorough)
    if np.isinf(losses[0]):
        x, losses = minimise(problem, seeds, _LAST_RESORT)
    if problem.thorough and not problem.model.careful and problem(x[:1]).loss > losses[0] + NOISE:
        # The point won in a call that overflow had widened, and floating point alone loses it.
        return _best(problem.changed(model=problem.model.careful_twin), [*seeds, x])
    x = moderate(problem, x[:1])
    return Optimum(problem, x, losses[0], problem.fitted(x))


def _guarded(found: Optimum, seeds: list[Array]) -> Optimum:
    """Search again if a user's formula won by rounding noise, a dip or a spike in its intensity."""
    found = _accurate(found, seeds)  # first, since noise can look like either of the others
    problem: Any = found.problem
    guards: dict[str, Any] = {}
    if problem.method == "ml" and defects(found.curve, problem.data, fatal=True):
        guards["watched"] = checkpoints(problem.data)
    if problem.timed:
        step = resolution(problem.data)
        error = problem.model.errors(problem.t, found.values)  # which may be all there is to one
        if (problem.spikes(found.values, step, error) > STEEPEST).any():
            guards["step"] = step
    if not guards:
        return found
    again = _best(problem.changed(**guards, noise_limit=np.inf), seeds, problem.thorough)
    _check_found(again)
    return _accurate(again, seeds)


def _accurate(found: Optimum, seeds: list[Array]) -> Optimum:
    """The optimum, or if its loss is partly numerical error, the best one whose loss is not."""
    problem = found.problem
    model = problem.model
    noise = problem.noise(found.values)
    further = [*seeds, found.x]
    if noise > _ROUGH and model.closed and not model.careful:
        return _accurate(_best(problem.changed(model=model.careful_twin), further), seeds)
    limited = problem.changed(noise_limit=NOISE)
    if not noise > NOISE:  # the limit, though it does not bind, says that noise may have mattered
        return replace(found, problem=limited) if noise > NOISE / 20 and model.closed else found
    clean = _best(limited, further)
    if np.isinf(clean.loss):
        return replace(found, noisy=found)
    return replace(clean, noisy=found) if abs(clean.loss - found.loss) > 2 * NOISE else clean
