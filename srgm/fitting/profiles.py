"""Profile likelihood: the best that a model can do when one prediction or parameter is held.

A limit is where the deviance crosses a cutoff. It is first bracketed on a wide ladder of values,
each searched from scattered starts, and the bracket is then narrowed.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from srgm.errors import DataError
from srgm.failures import Array
from srgm.models.curves import Values

from .descent import descend
from .diagnosis import Neighbourhood
from .domain import edge_of
from .objectives import Likelihood
from .optimum import Optimum, optimise
from .problem import Problem
from .search import promising

QUANTITIES = ("total", "remaining", "intensity")
# The ladders, in logarithms. An interval that reaches either end of one is open there.
_OF_QUANTITY = np.log(10) * np.r_[-9, -6, -4, -3, -2:1:0.5, 1, 2, 3, 4]  # from what was seen
_OF_PARAMETER = np.log(10) * np.r_[-3, -2, -1, -0.4, 0.4, 1, 2, 3]  # from the estimate
_PARTS = 7  # into which a scan divides a bracket
_NARROW = 0.2  # a bracket that one more such division settles
_MOST_SCANS = 12  # for one limit: a bracket moves out whenever its outer end proves to be inside
_PEAKS = 60  # places at which a change point is tried,
_GOOD_PEAKS = 8  # and of which it is kept
_POOLED = 600  # points that stand for long data
_STARTS = 100  # for each coordinate
# The stages of a scan: the most steps, and the gain at which they stop.
_SORTING = (20, 1e-3)
_POLISHING = (40, 1e-5)
_PENALTY = 1e3  # per failure: it holds a value that scaling the curve cannot hold
_FAR = np.log(100)  # from the estimate: a profile that stays low so long is all but flat
_FLAT = 1e-3  # a deviance that is as good as none
_SPOILT = 1  # numerical error in the loss that could decide a limit
_STALLS = 1e-6  # numerical error in the loss that spoils the finite differences of a descent


class Profiles:
    """The profiles around a maximum-likelihood fit. Call its methods with NumPy's warnings off.

    A value is held by its *place*: a parameter's coordinate in `near`, or a quantity's logarithm.
    """

    def __init__(self, optimum: Optimum, near: Neighbourhood) -> None:
        self.optimum = optimum
        self.near = near
        self.free = near.free
        problem: Any = optimum.problem.sketch(_POOLED).changed(exact=True)
        self.problem = problem
        self.model = problem.model
        self.data = problem.data
        self.careful = problem.changed(model=self.model.careful_twin)
        self.rough = optimum.problem.sketch()
        self.lowest = descend(problem, optimum.x, problem.bounds, *_POLISHING)[1]
        self.penalty = _PENALTY * max(self.data.total, 100)  # or few failures would hold nothing
        self.cloud = problem.coordinates.starts(_STARTS * optimum.x.size + 1).clip(*problem.bounds)
        if problem.thorough and (edge := edge_of(self.rough, self.cloud)):
            self.cloud = np.r_[self.cloud, edge.points(edge.starts)]
        # A change point has a peak between almost any two times. The good ones seed every profile.
        self.seeds = optimum.x
        self.peaks = {}
        for name in sorted({*near.free} & {*self.model.scales.breaks}):
            times = np.linspace(0, self.data.end / optimum.curve.parameters[name], _PEAKS)[1:]
            self.peaks[name] = np.log(times) + self._place(name, optimum.values)
            x, deviances, _ = self._scan(name, self.peaks[name], optimum.x)
            self.seeds = np.r_[self.seeds, promising(x, deviances, _GOOD_PEAKS)]

    def limits(self, name: str, cutoff: float) -> Array:
        """Those of a parameter: the end of its range where the data set none, NaN where hidden."""
        j = self.free.index(name)
        ladder = np.r_[self.near.origin[0, j] + _OF_PARAMETER, self.peaks.get(name, [])]
        *places, _ = self._limits(name, ladder.clip(*self.near.bounds[:, j]), cutoff)
        values = self.near.values(np.outer(places, np.ones(len(self.free))))
        return np.sort(values[self.model.parameters.index(name)], axis=None)

    def interval(self, name: str, cutoff: float) -> tuple[float, float, float, str]:
        """A row of `Fit.intervals`."""
        if why := self._missing(name):
            return np.nan, np.nan, np.nan, why
        estimate = self._quantity(name, self.optimum.values).item()
        seen = self.data.total / (self.data.end if name == "intensity" else 1)
        *places, farthest = self._limits(name, np.log(seen) + _OF_QUANTITY, cutoff)
        lower, upper = np.exp(places)
        note = f"Conditional on {self.model.key} being the right model."
        if np.isclose(lower, upper, 1e-9, 0):  # the same, but for rounding
            return estimate, estimate, estimate, f"{note} It is held at this value, not estimated."
        if name == "intensity" and self.model.covariates:
            note += " It is at the last interval's covariates."
        if np.isnan(lower + upper):
            note += " A limit is missing: rounding noise in the formula hides where it lies."
        if upper == np.inf:
            note += " The data set no upper bound."
        if farthest < _FLAT:
            estimate = np.nan
            note += " A value 10,000 times what was seen fits as well as any: no estimate."
        if name == "remaining" and estimate < 1e-14 * self.optimum.curve.total:  # only rounding
            estimate = 0.0
        return estimate, lower, upper, note

    def deviances(self, name: str, held: Array) -> Array:
        """The values of `Fit.profile`."""
        low, high = self.problem.limits(name)
        if not (len(held) and all(np.isfinite(held) & (held == held.clip(low, high)))):
            raise ValueError(f"give values of {name} that are finite, and from {low:g} to {high:g}")
        if name in self.free:
            return np.array([self._by_whole_fit(name, value) for value in held])
        if why := self._missing(name):
            raise ValueError(why)
        return self._scan(name, np.log(held), self.seeds)[1]

    def _by_whole_fit(self, name: str, value: float) -> float:
        """A parameter's deviance. This reaches what a built-in model's coordinates leave out."""
        constraints = self.problem.constraints | {name: (value, value)}
        try:
            held = optimise(Likelihood(self.data, self.model, constraints))
        except DataError:  # no curve with this value gives the data a chance
            return np.inf
        return max(2 * (held.loss - self.optimum.loss), 0)

    def _missing(self, name: str) -> str:
        """Why the curve has no such quantity, if it has not."""
        curve = self.optimum.curve
        if name == "intensity" or curve.mean(self.data.end) * (1 - 1e-6) <= curve.total < np.inf:
            return ""  # a total may lie a millionth lower, since it is extrapolated
        why = "falls after the end of the data" if curve.total < np.inf else "never levels off"
        return f"{self.model.key} has no total: it {why}."

    def _limits(self, name: str, ladder: Array, cutoff: float) -> tuple[float, float, float]:
        """The places of the two limits, and the deviance at the top of the ladder."""
        best = self._place(name, self.optimum.values).clip(ladder.min(), ladder.max())
        ladder = np.union1d(ladder, best)
        points, deviances, _ = self._scan(name, ladder, self.seeds)
        deviances[ladder == best] = 0
        first, last = np.flatnonzero(deviances <= cutoff)[[0, -1]]

        def crossing(places: Array, x: Array, open_end: float) -> float:
            """Where the profile crosses the cutoff, going out from the first place, inside it."""
            for _ in range(_MOST_SCANS):
                if len(places) == 1:
                    return open_end
                # Small steps follow one valley. Before they settle it, fresh starts seek a lower.
                narrow = abs(places[1] - places[0]) < _NARROW
                retried = 6 if narrow else 2  # places: the bracket's own two, and the next ones out
                steps = np.r_[np.linspace(places[0], places[1], _PARTS + 1), places[2:retried]]
                found, rises, reached = self._scan(name, steps, x[:2], narrow)
                i = np.flatnonzero(rises <= cutoff).max(initial=0)
                places = np.r_[steps, places[retried:]][i:]
                bracket = slice(i, i + 2)
                x = found[bracket]
                if narrow and i < _PARTS:
                    # A deviance is nearly a parabola, so its root is nearly straight.
                    place = np.interp(cutoff**0.5, rises[bracket] ** 0.5, reached[bracket])
                    if ended := rises[i + 1] == np.inf:  # by the curves, and not by the data
                        # A built-in model's coordinates stop short of a parameter's limit.
                        short = self.model.accurate and name in self.free
                        place = open_end if short else reached[i + 1]
                    # Even a little rounding noise can stop a flat profile, as if the data did.
                    harmless = _STALLS if ended or abs(place - best) > _FAR else _SPOILT
                    return np.nan if _noise(self.problem, x).max() > harmless else place
            return np.nan

        lower = crossing(ladder[first::-1], points[first::-1], -np.inf)
        upper = crossing(ladder[last:], points[last:], np.inf)
        if np.isnan(lower + upper) and self.problem.thorough and not self.model.careful:
            # What the noise of floating point hides, slower arithmetic may show.
            again = Profiles(replace(self.optimum, problem=self.careful), self.near)
            return again._limits(name, ladder, cutoff)
        return lower, upper, deviances[-1]

    def _scan(
        self, name: str, places: Array, seeds: Array, fresh: bool = True
    ) -> tuple[Array, Array, Array]:
        """The point found for each place, the deviance there, and the place that was reached.

        A search can be misled: rounding digs holes in the loss, and overflow gives false totals. So
        it only proposes curves. Each is then judged in careful arithmetic, at the worst that the
        error in that allows, and a place takes the best of them all. Its deviance is infinite if
        none comes near it.
        """
        with self.model.supervised():
            x = self._search(name, places, seeds, fresh)
        curves = np.r_[x, seeds]
        loss, _, factor = self.careful(curves)
        # The best curves may lie on the edge of those that fall, where rounding decides the side.
        if (refused := np.isinf(loss)).any():
            on_edge = refused & np.isfinite(self.problem(curves).loss)
            loss[on_edge] = self.careful.changed(watched=None)(curves).loss[on_edge]
        # One at a time, since only the total of a lone curve is computed precisely.
        own = np.hstack([self._place(name, self.problem.fitted(row)) for row in curves[:, None]])
        cost, _, gaps = self._charge(name, curves, factor, places[:, None] - own)
        losses = np.fmin(loss + _noise(self.careful, curves) + cost, np.inf)
        gap = gaps[range(len(x)), losses.argmin(axis=1)]
        penalties = self.penalty * gap**2
        deviances = np.maximum(2 * (losses.min(axis=1) - self.lowest) - penalties, 0)
        # A place is not reached if the penalty that holds it outweighs the deviance many times.
        return x, np.where(penalties < 1 + 10 * deviances, deviances, np.inf), places - gap

    def _search(self, name: str, places: Array, seeds: Array, fresh: bool) -> Array:
        """The best point for each place, from the seeds and, if `fresh`, from scattered starts."""
        k = seeds.shape[1]

        def best_of(problem: Problem, starts: Any, stage: Any) -> Array:
            """Of a group of starts for each place, where the best one ends."""

            def held(x: Array) -> tuple[Array, Array]:
                loss, terms, factor = problem(x)
                gap = x[:, -1] - self._place(name, problem.values(x, factor))
                cost, term, _ = self._charge(name, x, factor, gap)
                return np.fmin(loss + cost, np.inf), np.c_[terms, term]

            each = len(starts[0])
            x = np.c_[np.vstack(starts), places.repeat(each)]
            # Newton's steps are dear, and the valleys of a built-in model's coordinates need none.
            newton = k < 3 or problem.thorough
            x, losses = descend(held, x, problem.bounds, *stage, newton=newton, bends=k > 2)
            return x[np.arange(0, len(x), each) + losses.reshape(-1, each).argmin(axis=1), :k]

        if not fresh:
            return best_of(self.problem, [seeds] * len(places), _SORTING)
        gaps = places[:, None] - self._place(name, self.rough.fitted(self.cloud))
        # A mild penalty, or the nearest starts would win however badly they fit.
        table = self.rough(self.cloud).loss + self.data.total * gaps**2 / 2
        starts = [np.r_[seeds, self.seeds[1:], promising(self.cloud, row, k + 1)] for row in table]
        x = best_of(self.rough, starts, _SORTING)
        # A neighbour's optimum often leads to a better one than any start did.
        around = np.stack([x, np.roll(x, 1, 0), np.roll(x, -1, 0), 0 * x + seeds[0]], 1)
        return best_of(self.problem, around, _POLISHING)

    def _charge(self, name: str, x: Array, factor: Array, gap: Array) -> tuple[Array, Array, Array]:
        """For curves that are `gap` from their place: the loss added, its term, and the gap left.

        A value that follows a power of the curve's scale is held by scaling the curve, which pays
        for the count that it then misses. Any other is held by a penalty.
        """
        power: Any = self.problem.linear
        if power and name in self.free:
            up, at = (self._place(name, self.problem.values(x, factor * by)) for by in (np.e, 1))
            power = up - at
        scale = gap * power / (power**2 + 1e-12)  # no scaling, where the power is 0
        gap = gap - scale * power
        # Past a factor of e³ the cost goes on as a parabola: an exponential stalls a descent.
        beyond = np.maximum(scale - 3, 0)
        miscount = self.problem.miscount(np.exp(scale - beyond)) * (1 + beyond) ** 2
        term = gap * self.penalty**0.5
        return miscount + term**2 / 2, scale * self.data.total**0.5 + term, gap

    def _place(self, name: str, values: Values) -> Array:
        if name in self.free:
            return self.near.place(values)[:, self.free.index(name)]
        return np.log(self._quantity(name, values))

    def _quantity(self, name: str, values: Values) -> Array:
        end = np.r_[self.data.end]
        value = self.model.slopes(end, values) if name == "intensity" else self.model.totals(values)
        if name == "remaining":
            # At least the last bit of the total, so that it has a logarithm.
            value = np.maximum(value - self.model.means(end, values), 1e-16 * value)
        return value[:, 0]


def _noise(problem: Problem, x: Array) -> Array:
    """How far the formula's numerical error could move the loss, or a quantity."""
    if problem.model.accurate:
        return np.zeros(len(x))
    values = problem.fitted(x)
    # The loss hardly feels a last interval with no failures, but each quantity does.
    at_end = problem.model.errors(np.r_[problem.data.end], values)
    return np.fmax(problem.noise(values), at_end[:, 0])
