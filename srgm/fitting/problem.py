"""One model on one data set, as a loss over the coordinates in which it is searched.

Where a model is proportional to an amplitude, the best amplitude has a closed form. So a problem
scores the shape alone, and returns the factor that the curve needs.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from srgm.failures import Array, Failures
from srgm.models.coordinates import Axis, Coordinates, Transform
from srgm.models.correction import Fixes, has_delay
from srgm.models.curves import Model, Values

from .likelihood import resolution

_BLOCK = 2**14  # values computed at a time, so that they stay in the processor's cache
_SKETCH = 32  # groups of points in a sketch, besides the first and last few points
_FAR = 650.0  # how far a logarithm is searched: nearly to overflow
_SPREAD = 2.5  # of the starts, in a logarithm
_EFFORT = (1, 1, 2, 6)  # by the number of coordinates, where nothing is known of the surface
_LARGEST_FACTOR = 1e290  # an amplitude that is about to overflow


class Score(NamedTuple):
    """For each set of parameters: the loss, the terms that it is made of, and the amplitude.

    The terms are weighted so that their Jacobian J gives the loss's curvature as about JᵀJ.
    """

    loss: Array
    terms: Array
    factor: Array


def batches(rows: Any, t: Array, values: int = _BLOCK) -> list[Any]:
    """The rows in groups, each of which makes about so many values at the times t."""
    size = 1 + values // t.shape[-1]
    return [rows[first : first + size] for first in range(0, len(rows), size)]


class Problem:
    """Called with points, a row of coordinates each, it gives what `descend` needs.

    Each method of fitting is a subclass, in `objectives`. The arrays of the data are one row, or
    for a bootstrap a row for each data set. A point's last column then says on which it is scored.
    """

    method: str
    t: Array
    y: Array  # the running totals for least squares, and the counts for a likelihood
    timed = False  # t are the failure times of a likelihood, and not the ends of intervals
    step = 0.0  # if set, the intensity may not spike within a step this long
    exact = True  # follow the likelihood where the curve has flattened to its last digits
    noise_limit = np.inf  # refuse points whose loss holds more numerical error than this

    # What a subclass supplies, and describes.
    on: Callable[..., Self]
    crossed: Callable[..., Array]
    undefined: Callable[..., Any]
    _read: Callable[..., None]
    _loss: Callable[..., tuple[Array, Array, Array]]
    _noise: Callable[..., Array]
    _pool: Callable[..., None]

    def __init__(
        self,
        data: Failures,
        model: Model,
        constraints: dict[str, tuple[float, float]],
        linear: bool = True,
    ) -> None:
        """`constraints` hold each bounded parameter's range, whose ends are equal if it is fixed.

        With `linear`, the amplitude is solved for if the model and the constraints allow it.
        """
        scales = model.scales
        if negative := {n for n, (low, _) in constraints.items() if low < 0} - {*model.signed}:
            model = model.twin(signed=(*model.signed, *negative))
        self.data = data
        self.model = model
        self.constraints = constraints
        self.fixed = {name: low for name, (low, high) in constraints.items() if low == high}
        self.bounded = {name: pair for name, pair in constraints.items() if name not in self.fixed}
        self.free = tuple(name for name in model.parameters if name not in self.fixed)
        self.fixes = Fixes(data) if has_delay(model) else None
        # A user's formula is of unknown shape, but cheap enough to search widely.
        self.thorough = model.closed and not model.accurate
        # Where no parameter is an amplitude, as in `power_law`, scaling the curve may move any.
        scalable = constraints.keys().isdisjoint(scales.amplitudes or model.parameters)
        self.linear = linear and scales.linear and scalable
        self._solved = (*scales.gains, *scales.amplitudes) if self.linear else ()
        # Each parameter's natural size on a clock that ends at 1.
        self.units = {
            name: scales.size(name) * np.float64(data.total) ** (name in scales.amplitudes)
            for name in model.parameters
        }
        self._read()

    def __call__(self, x: Array) -> Score:
        if (len(x) - 1) * self.t.shape[-1] > _BLOCK:
            return Score(*map(np.concatenate, zip(*map(self, batches(x, self.t)), strict=True)))
        own = self.of_rows(x[:, -1].astype(int)) if self.y.ndim == 2 else self
        score = own.score(self.values(x))
        if self.noise_limit < np.inf:
            score.loss[~(self.noise(self.values(x, score.factor)) < self.noise_limit)] = np.inf
        return score

    def score(self, values: Values) -> Score:
        """That of parameters, with an infinite loss wherever the arithmetic broke down."""
        loss, terms, factor = self._loss(values)
        usable = np.isfinite(loss) & (factor > 0) & (factor < _LARGEST_FACTOR)
        loss[~usable] = np.inf
        return Score(loss, terms, factor)

    def noise(self, values: Values) -> Array:
        """How far the formula's numerical error could move the loss of each row of values."""
        means = self.model.means(self.t, values)
        return self._noise(means, self.model.errors(self.t, values)).sum(axis=1)

    def values(self, x: Array, factor: Array | float = 1.0) -> Values:
        """The model's parameters, on the data's own clock, at each row of coordinates."""
        factors = np.zeros(len(x)) + factor
        return self._converted(self.coordinates.parameters(factors[:, None], x), 1)

    def fitted(self, x: Array) -> Values:
        """The parameters at these coordinates, with the amplitude that suits the data best."""
        return self.values(x, self(x).factor)

    def locate(self, values: Values) -> Array:
        """The nearest coordinates to these parameters, in a problem with constraints."""
        values = self._converted(values, -1)
        if self._solved:  # the other amplitudes are multiples of the first
            first = values[self.model.parameters.index(self._solved[0])]
            values = self.model.scales.amplified(values, 1 / first)
        return np.nan_to_num(self._transform.place(values)).clip(*self.bounds)

    def limits(self, name: str) -> tuple[float, float]:
        """The range of a free parameter: its bounds, or else what the model allows."""
        return self.bounded.get(name, self.model.limits(name))

    def changed(self, **attributes: Any) -> Self:
        """The problem with other attributes, in the same coordinates."""
        other = object.__new__(type(self))
        vars(other).update(
            vars(self), coordinates=self.coordinates, bounds=self.bounds, **attributes
        )
        return other

    def of_rows(self, rows: Any) -> Self:
        """The problem on some of its data sets."""
        chosen = {
            name: value.take(rows, 0)
            for name, value in vars(self).items()
            if name in ("t", "y", "roots") and value.ndim == 2
        }
        return self.changed(**chosen)

    def sketch(self, size: int = _SKETCH) -> Self:
        """The problem on a few dozen points that stand for the data, for the global search."""
        rough = self.changed(exact=False)
        count = len(self.t)
        if count > 1.5 * size:  # or there are too few to gain by pooling
            # Where each group of points starts. Those at the ends can decide a fit, and stay.
            even = np.linspace(0, count, size, endpoint=False)
            early = np.geomspace(4, max(count / size, 4), 4)
            rough._pool(np.unique(np.r_[0:4, early, even, count - 3 : count].astype(int)))
            # Fewer points, each with a rise that is larger beside its error, see less of the noise.
            rough.noise_limit *= (len(rough.t) / count) ** 1.5
        return rough

    @cached_property
    def natural_sizes(self) -> dict[str, float]:
        """Each parameter's natural size on the data's clock."""
        sizes = self.model.scales.stretched([*self.units.values()], self.data.end / self.model.unit)
        return dict(zip(self.units, sizes, strict=True))

    @cached_property
    def bounds(self) -> Array:
        bounds = self.coordinates.bounds
        if self.timed and (spike := self.coordinates.spike) is not None:
            steepest = np.log(self.data.end / resolution(self.data))
            bounds[1, spike] = steepest.clip(*bounds[:, spike])
        return bounds

    @cached_property
    def coordinates(self) -> Coordinates:
        """A built-in model's own. A user's model, and any under constraints, gets general ones."""
        model = self.model
        own = model.coordinates(self.method, self.data.end, self.data.total)
        if own and not self.constraints:
            return own
        scales = model.scales
        transform = self._transform
        names = transform.free

        def axis(name: str, low: float, high: float) -> Axis:
            """Starts lie around the natural size, or as near to it as the bounds allow."""
            far = model.added_axes[name].high if name in model.added_axes else _FAR
            low, high = max(low, min(high - 1, -far)), min(high, max(low + 1, far))
            doubt = 0.0
            if not scales.linear and name in (scales.amplitudes or names):  # a number of faults?
                doubt += np.log(self.data.total) / 2
            if not scales.unit_free and name not in scales.powers:  # in a unit of time?
                doubt += abs(np.log(self.data.end))
            spread = min(_SPREAD + doubt, (high - low) / 3)
            return Axis(np.clip(0, low + spread, high - spread), spread, low, high)

        def parameters(size: Array, x: Array) -> Values:
            values = transform.values(x)
            return scales.amplified(values, size) if self._solved else values

        return Coordinates(
            [*map(axis, names, *transform.bounds)],
            parameters,
            spike=names.index(model.spike) if model.spike in names else None,
            effort=max(own.effort, 2) if own else _EFFORT[min(len(names), len(_EFFORT) - 1)],
            breaks=[names.index(name) for name in scales.breaks if name in names],
        )

    @cached_property
    def _transform(self) -> Transform:
        """A coordinate for each free parameter, but the amplitude that is solved for."""
        solved = self.model.scales.amplitudes if self._solved else ()
        given = {name: self.natural_sizes[name] for name in self.bounded}
        sizes = self.units | dict.fromkeys(solved, 1) | given | self.fixed
        free = [name for name in self.free if name not in self._solved[:1]]
        return Transform(self.model, [*sizes.values()], free, self.bounded)

    def _converted(self, values: Values, power: int) -> Values:
        """From a clock that ends at 1 to the data's, or back. Constrained values stay put."""
        span = self.model.span(values, self.data.end) ** power
        return self.model.scales.stretched(values, span, self.constraints)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "coordinates"}
