"""The coordinates in which a model is searched, on a clock that ends at 1."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from srgm.failures import Array, quietly

_LARGEST = 1e300  # a value that stops short of overflow
_FARTHEST = 700  # and a logarithm that does


class Axis(NamedTuple):
    """One coordinate: where the starts lie, and how far the search may go.

    `read` gives what it stands for in a built-in model's search. Most coordinates are logarithms.
    """

    centre: float = 0.0
    spread: float = 2.0
    low: float = -30.0
    high: float = 30.0
    read: Callable[[Array], Array] = np.exp


def widen(x: Array) -> Array:
    """About x near 0, but growing exponentially further out."""
    return 2 * np.sinh(x / 2)


def narrow(x: Any) -> Array:
    """The inverse of `widen`."""
    return 2 * np.arcsinh(np.divide(x, 2))


def wide_axis(
    centre: float,
    spread: float,
    low: float,
    high: float,
    read: Callable[[Array], Array] = lambda x: np.exp(widen(x)),
) -> Axis:
    """An axis for a logarithm that may run to hundreds, from `low` to `high`.

    With `read=widen` it stands for that number itself.
    """
    return Axis(centre, spread, *narrow([low, high]), read)  # type: ignore[call-arg]


class Coordinates(NamedTuple):
    """`parameters(amplitude, x)` gives a column for each parameter, from rows of coordinates."""

    axes: Sequence[Axis]
    parameters: Callable[..., Sequence[Any]]
    # Further starts, from the times of the data, for optima too narrow to be found by scattering.
    landmarks: Callable[[Array], Array] | None = None
    spike: int | None = None  # the axis, the log of a rate, along which the intensity can spike
    effort: int = 1  # more for a surface with many minima
    breaks: Sequence[int] = ()  # the axes that are logarithms of change points

    @property
    def bounds(self) -> Array:
        return np.reshape([axis[2:4] for axis in self.axes], (-1, 2)).T

    def starts(self, count: int) -> Array:
        """Evenly scattered starts, always the same ones."""
        centres, spreads = np.reshape([axis[:2] for axis in self.axes], (-1, 2)).T
        return centres + spreads * _scatter(count, len(self.axes))


class Transform:
    """Some of a model's parameters as coordinates that may take any value.

    A coordinate is ln(value/size), or arsinh(value/size) for a parameter of either sign. A base, as
    b in b^t, acts through its logarithm, so its coordinate is arsinh(ln value/ln size).

    Parameters
    ----------
    model, sizes
        The model, and a size for each of its parameters. One that is not free stays at its size.
    free
        The parameters that have a coordinate, in the order of the coordinates.
    bounds
        Lower and upper limits, by name, which the values never leave.
    """

    def __init__(
        self, model: Any, sizes: Any, free: Sequence[str], bounds: Mapping[str, tuple[float, float]]
    ) -> None:
        self._model = model
        self.free = free
        self._limits = bounds
        self._sizes = dict(zip(model.parameters, np.ravel(sizes), strict=True))

    def values(self, x: Array) -> list[Array]:
        """A column of values for each parameter, at each row of coordinates."""
        columns = dict(zip(self.free, x.T[..., None], strict=False))
        found = []
        for name, size in self._sizes.items():
            if name not in columns:
                value = np.full((len(x), 1), size)
            elif name == self._model.scales.base:
                value = size ** np.sinh(columns[name])
            else:
                value = size * (np.sinh if name in self._model.signed else np.exp)(columns[name])
            found.append(value.clip(*self._limits[name]) if name in self._limits else value)
        return found

    @quietly
    def place(self, values: Any) -> Array:
        """The coordinates of a number, or of a column of numbers, for each parameter."""
        named = dict(zip(self._sizes, values, strict=True))
        x = np.empty((np.size(values[0]), len(self.free)))
        for column, name in zip(x.T, self.free, strict=True):
            value = np.ravel(named[name])
            size = self._sizes[name]
            if name == self._model.scales.base:
                column[:] = np.arcsinh(np.log(value.clip(1 / _LARGEST)) / np.log(size))
            else:
                column[:] = (np.arcsinh if name in self._model.signed else np.log)(value / size)
        return x.clip(-_FARTHEST, _FARTHEST)

    @property
    def bounds(self) -> Array:
        """A row of lower and a row of upper limits, within which floating point has room."""
        ends = [self._limits.get(name) or self._model.limits(name) for name in self._sizes]
        return np.sort(self.place(np.clip(ends, -_LARGEST, _LARGEST)), axis=0)


@cache
def _scatter(count: int, dimensions: int) -> Array:
    """Standard normal points from an additive sequence of low discrepancy."""
    root = np.roots([1, *[0] * (dimensions - 1), -1, -1]).real.max()  # of x^(d + 1) = x + 1
    strides = root ** -np.arange(1.0, dimensions + 1)
    return ndtri((0.5 + np.arange(count)[:, None] * strides) % 1)
