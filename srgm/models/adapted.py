"""A model that a fit makes out of another: on another clock, or with further parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from srgm.failures import Array

from .coordinates import Axis, Coordinates, Transform
from .curves import Model, Values

_SHARED = """key label formula function style bounds
    signed accurate careful closed spike covariates supervised"""


class Adapted(Model):
    """`inner`, with time counted in steps of `unit`. A subclass may give another `_clock`.

    `added_axes` names further parameters, and says where to search each, in the coordinate that
    `Transform` gives it. `sizes` are their typical sizes. A subclass puts any that may be negative
    into `signed`.
    """

    def __init__(
        self,
        inner: Model,
        added_axes: Mapping[str, Axis] | None = None,
        unit: float = 1.0,
        sizes: Any = (),
    ) -> None:
        self._added = added_axes or {}
        if taken := self._added.keys() & inner.parameters:
            raise ValueError(f"the fit adds a parameter {taken.pop()}: rename that in {inner.key}")
        vars(self).update({name: getattr(inner, name) for name in _SHARED.split()})
        self.inner = inner
        self.unit = unit * inner.unit
        self.added_axes = {**inner.added_axes, **self._added}
        self._step = unit
        self.parameters = (*inner.parameters, *self._added)
        self._own = len(inner.parameters)
        typical = inner.scales.typical | dict(zip(self._added, sizes, strict=True))
        self.scales = inner.scales._replace(parameters=self.parameters, typical=typical)

    def means(self, t: Array, values: Values) -> Array:
        return self.inner.means(self._clock(t, values)[0], values[: self._own])

    def slopes(self, t: Array, values: Values) -> Array:
        clock, pace = self._clock(t, values)
        return self.inner.slopes(clock, values[: self._own]) * pace

    def errors(self, t: Array, values: Values) -> Array:
        return self.inner.errors(self._clock(t, values)[0], values[: self._own])

    def precise(self, t: Array, values: Values, slope: bool = False) -> Array:
        clock, pace = map(np.ravel, self._clock(t, values))
        return self.inner.precise(clock, values[: self._own], slope) * (pace if slope else 1)

    def totals(self, values: Values) -> Array:
        return self.inner.totals(values[: self._own])

    def span(self, values: Values, end: Any) -> Any:
        return self.inner.span(values[: self._own], self._clock(np.atleast_1d(end), values)[0])

    def coordinates(self, method: str, end: float, total: float) -> Coordinates | None:
        """The inner model's, with an axis more for each added parameter."""
        own = self.inner.coordinates(method, end / self._step, total)
        if not own:
            return None
        added = Transform(self, [*map(self.scales.size, self.parameters)], [*self._added], {})
        return own._replace(
            axes=[*own.axes, *self._added.values()],
            parameters=lambda amplitude, x: [
                *own.parameters(amplitude, x),
                *added.values(x[:, len(own.axes) :])[self._own :],
            ],
        )

    def _clock(self, t: Array, values: Values) -> tuple[Array, Any]:
        """The inner model's time at each t, and how fast it runs there."""
        return t / self._step, 1 / self._step
