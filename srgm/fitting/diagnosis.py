"""How far a fit can be trusted: which parameters the data determine, and its notes.

A parameter is not determined if it can change, with the others making up for it, while the fitted
curve stays as it is. Derivatives at the optimum show where to look. They do not settle it: a ridge
can bend until it takes in another parameter, and a direction that starts flat can turn steep. So
each flat direction is also walked along.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from srgm.failures import Array, quietly
from srgm.models.coordinates import Transform
from srgm.models.correction import running_totals
from srgm.models.curves import Model
from srgm.models.scaling import TRIAL_TIMES
from srgm.text import Note, listed, of_kind
from srgm.trend import assess_growth

from .descent import least_squares
from .likelihood import defects, resolution
from .optimum import NOISE, Optimum
from .problem import Problem

# A direction is flat if a factor of e along it moves the curve by less than a share of its height:
_FLAT = 2e-5  # over the data;
_EXACTLY_FLAT = 1e-8  # over any times, for a property of the formula itself;
_FLAT_IN_NOISE = 1e-3  # and where rounding noise hides anything finer.
_FAR = np.log(300)  # from its natural size, for a parameter to stand for 0 or infinity
_AT_EDGE = 1e-6  # from the end of a coordinate
_ON_BOUND = 1e-13  # what a value loses on its way through a logarithm
_CHANGED = 1e-3  # the least change in a parameter that counts: its third digit
_MOVED = 0.05  # the same, between the optima with and without rounding noise
_PART = 0.01  # of a flat direction, for a parameter to take part in it
_WALKS = np.kron([1, -1], [0.02, 0.1, 0.5, 1, 2, 3, 4, 6, 9, 12])[:, None]  # in logarithms
_WALKING = (8, 0.01)  # the most steps in restoring the curve, and a relative change that ends them
_TOO_MANY = 6  # dimensions in which the search of a user's function has been seen to miss
_AHEAD = 10  # times the span of the data: how far a curve is likely to be used to predict
_AT_BOUNDARY = "The optimum lies at a boundary: the values only stand for a limit."


class Neighbourhood(Transform):
    """Which values near some given ones have the same curve at the times t.

    A step of 1 in a coordinate is about a factor of e. `values` has a number for each parameter.
    """

    def __init__(self, problem: Problem, model: Model, values: Any, t: Array) -> None:
        free = [name for name in model.parameters if name in problem.free]
        self.natural = [problem.natural_sizes[name] for name in model.parameters]
        signed = [name in model.signed and name in free for name in model.parameters]
        sizes = np.where(signed, np.maximum(np.abs(values), self.natural), values)
        super().__init__(model, sizes, free, problem.bounded)
        self.origin = np.nan_to_num(self.place(values))
        self.curves = partial(running_totals, model, t[t > 0])  # at 0, many a formula is 0/0
        self.target = self.curves(self.values(self.origin))
        self.scale = abs(np.nan_to_num(self.target, posinf=0)).max()

    def misses(self, x: Array) -> Array:
        """How far the curve of each point is from the `target`, as a share of the `scale`."""
        return (self.curves(self.values(x)) - self.target) / self.scale

    def directions(self, x: Array, step: float, held: Any = ()) -> tuple[Array, Array]:
        """The principal directions from x, a column each, and how much the curve feels each.

        They mix the parameters that are not `held`, and come from differences over `step`.
        """
        steps = np.delete(step * np.eye(x.size), held, axis=0)
        slopes = (self.misses(x + steps) - self.misses(x - steps)) / (2 * step)
        mixtures, sizes, _ = np.linalg.svd(np.nan_to_num(slopes) / self.target.size**0.5)
        return mixtures, np.pad(sizes, (0, len(steps) - len(sizes)))

    def flat(self, step: float, limit: float) -> tuple[int, list[str]]:
        """How many directions leave the curve as it is, and which parameters take part."""
        mixtures, sizes = self.directions(self.origin, step)
        flat = mixtures[:, sizes < limit]
        return flat.shape[1], self.named(np.linalg.norm(flat, axis=1) > _PART)

    def named(self, chosen: Any) -> list[str]:
        return np.compress(chosen, self.free).tolist()


class Determination(Neighbourhood):
    """What the neighbourhood of one optimum shows. Each list holds names of parameters."""

    @quietly
    def __init__(self, optimum: Optimum) -> None:
        self.optimum = optimum
        self.problem = problem = optimum.problem
        self.estimates = optimum.curve.parameters
        model = problem.model
        super().__init__(problem, model, np.ravel(optimum.values), problem.sketch().t)
        length = np.max(model.span(optimum.values, problem.data.end))
        # Those that no data could determine, since the formula has them only in combination.
        spare, self.redundant = self._flat_anywhere(length)
        # The small step suits a steep curve, and the large one a formula with rounding noise.
        count, flat = max(self.flat(step, _FLAT) for step in (1e-6, 1e-3))
        self.suspects = flat if count > spare else []  # flat here, though not everywhere
        self.on_bounds = [
            name
            for name, pair in problem.bounded.items()
            if np.isclose(pair, self.estimates[name], _ON_BOUND, 0).any()
        ]
        # Whether it lies where the search stops, other than on a user's bound.
        edges = abs(optimum.x - problem.bounds) < _AT_EDGE
        self.at_edge = edges.any(axis=0).sum() > len(self.on_bounds)
        loose = self.free if self.at_edge else self.suspects
        self._to_walk = flat if loose else []
        self.limits = {}  # those that run to a limit, each with its words, as in "b → 0"
        scaled = model.scales.stretched(optimum.values, 1 / length)
        for name, value in zip(model.parameters, scaled, strict=True):
            size = np.log(abs(value) / problem.units[name])
            far = size > _FAR or (size < -_FAR and name not in model.signed)
            if far and name in loose and name not in self.on_bounds:
                self.limits[name] = f"{name} → " + ("0" if size < 0 else "-∞" if value < 0 else "∞")

    @cached_property
    @quietly
    def reasons(self) -> dict[str, Note]:
        """Every parameter whose value is not to be quoted, and why, in the model's order."""
        redundancy = f"{listed(self.redundant)} cannot be told apart"
        if len(self.redundant) == 1:
            redundancy = "it has no effect on the curve"
        found = {}
        for name in self.free:
            if name in self.on_bounds:
                kind, why = "bound", f"it lies on its bound, {self.estimates[name]:g}"
            elif name in self.limits:
                kind, why = "boundary", f"the best curve has {self.limits[name]}"
            elif name in self.redundant:
                kind, why = "redundant", redundancy
            elif name in self._on_ridge:  # which is slow, and so not asked sooner
                kind, why = "ridge", "other values give the same curve"
            elif name in self._stopped_by_noise:
                kind, why = "noise", "rounding noise in the formula stopped the search here"
            else:
                continue
            found[name] = Note(f"Not determined: {why}.", kind)
        return found

    def notes(self) -> Iterator[Note]:
        """What there is to say about the parameters."""
        if held := listed(f"{name} = {self.estimates[name]:g}" for name in self.on_bounds):
            yield Note(
                f"The optimum lies on a bound that was given ({held}): the bound sets that value, "
                "and not the data.",
                "bound",
                "The optimum lies on a bound that was given.",
            )
        if limits := listed(self.limits.values()):
            yield Note(
                f"The optimum lies at a boundary ({limits}): the data determine the curve over "
                "their span, but these values only stand for the limit.",
                "boundary",
                _AT_BOUNDARY,
            )
        elif self.at_edge:
            sentence = "The optimum lies at a boundary of the values that the model allows."
            if self.problem.model.covariates:
                sentence += " If a covariate lies far from 0 beside its spread, subtract its mean."
            yield Note(sentence, "boundary", _AT_BOUNDARY)
        elif self.suspects and of_kind(self.reasons.values(), "ridge", "noise"):
            yield Note(
                f"These data do not determine {listed(self.reasons)}: the optimum lies on a "
                "ridge or at a boundary, along which the curve does not change.",
                "ridge",
                "These data do not determine every parameter.",
            )
        if names := self.redundant:
            sentence = (
                f"{listed(names)} cannot be told apart: they act only in combination, so the curve "
                "is determined but they are not identifiable."
            )
            if len(names) == 1:
                sentence = f"{names[0]} has no effect on the curve, so it is not identifiable."
            yield Note(
                sentence, "redundant", "The curve is determined, but not every parameter is."
            )

    def _flat_anywhere(self, length: float) -> tuple[int, list[str]]:
        """The fewest flat directions at several ordinary values, over a long span of time."""
        problem = self.problem
        model = problem.model
        while model.inner:  # on whose clock the length is
            model = model.inner
        own = [self.estimates[name] for name in model.parameters]
        # Four sets, since any one may happen to lie where the curve has levelled off.
        trials = np.hstack(model.scales.stretched(model.scales.trials(4), length))
        low, high = np.transpose(
            [problem.constraints.get(n, (0, np.inf)) for n in model.parameters]
        )
        rows = [*np.where((low < trials) & (trials < high), trials, own)]
        if problem.constraints or not model.scales.unit_free:  # no trial need be ordinary then
            rows.append(own)
        t = length * np.kron(TRIAL_TIMES, [0.05, 0.4, 1, 5])  # from early on to well past the data
        return min(Neighbourhood(problem, model, row, t).flat(1e-6, _EXACTLY_FLAT) for row in rows)

    @cached_property
    def _on_ridge(self) -> list[str]:
        """Those that can change while the others keep the curve as it is.

        Each flat one is held at several distances, while the others try to restore the curve.
        """
        if not self._to_walk:
            return []
        walked = np.isin(self.free, self._to_walk)
        steps = np.kron(np.diag(walked)[walked], _WALKS)
        # A ridge may open only far from the limit at which the search stopped.
        ordinary = np.where(walked, self.place(self.natural), self.origin)
        starts = np.r_[self.origin + steps, ordinary + steps].clip(*self.bounds)
        held = np.r_[steps, steps] != 0
        x, squares = least_squares(
            self.misses, starts, self.bounds, *_WALKING, held=held, thrifty=True, uphill=True
        )
        changes = abs(x - self.origin)
        shifts = np.sqrt(squares[:, None] / self.target.size)
        # A flat one has the benefit of less doubt, since a walk may have lost its ridge.
        unseen = shifts < np.where(walked, 10, 1) * _FLAT * changes
        return self.named(np.any(unseen & (changes > _CHANGED), axis=0))

    @cached_property
    def _stopped_by_noise(self) -> list[str]:
        """Those that the search would have taken further, had the formula kept its digits."""
        noisy = self.optimum.noisy
        if noisy and self.problem.noise(self.optimum.values) > NOISE / 10:  # at the noise's edge
            beyond = self.place(noisy.values) - self.origin
            return self.named(abs(beyond[0]) > _MOVED)
        if noisy or self.problem.noise_limit < np.inf:
            return self.flat(0.01, _FLAT_IN_NOISE)[1]  # a long step, to rise above the noise
        return []


def curve_notes(optimum: Optimum) -> Iterator[Note]:
    """What there is to say about the fitted curve, and about the search for it."""
    problem = optimum.problem
    curve = optimum.curve
    data = problem.data
    model = problem.model
    broken = defects(curve, data)
    for defect in broken:
        yield Note(defect, "defect", "The curve falls, is negative or is not finite somewhere.")
    if note := assess_growth(data).note:
        yield note
    if optimum.noisy:
        outcome = "This is the best fit at which the formula is accurate."
        if optimum.noisy.x is optimum.x:
            outcome = "No accurate fit was found, so this one is not to be trusted."
        brief = f"The search was led by rounding noise in the formula. {outcome}"
        yield Note(
            f"{brief} Rewriting differences of nearly equal terms, as with expm1 and log1p, may "
            "help.",
            "noise",
            brief,
        )
    if problem.step or (problem.timed and problem.coordinates.spike is not None):
        spikes = "The likelihood has no maximum, because the intensity can spike at one failure"
        yield Note(
            f"{spikes}: its steepness is bounded by the data's resolution, {resolution(data):.4g}.",
            "spike",
            f"{spikes}.",
        )
    if not (broken or model.covariates):
        for defect in defects(curve, replace(data, end=_AHEAD * data.end))[:1]:
            yield Note(
                f"Beyond the data, t{defect[1:]}",
                "defect_ahead",
                "Beyond the data, the curve falls, is negative or is not finite.",
            )
    if model.unit != 1:
        yield Note(
            f"The parameters are for t counted in steps of {model.unit:.10g}, the span of the "
            f"data: in the data's own unit, {model.scales.base} would be too large or too close to "
            "1 for floating point. The curve itself takes times as the data have them.",
            "unit",
            "The parameters are for t as a share of the data's span.",
        )
    if not model.accurate and optimum.x.size >= _TOO_MANY:
        yield Note(
            "With so many parameters in a formula that the package does not know, the search may "
            "miss a better optimum that lies far from ordinary values. Fixing a parameter helps.",
            "search",
            "With so many parameters, a better optimum may have been missed.",
        )
