"""Sampled futures: curves of the failure rate, the counts along them, and their quantiles."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from srgm import arguments
from srgm.failures import Array, increments

# Each curve's rate is linear between these times, which reach about 100 spans of the data.
KNOTS = 0.1 * (1.06 ** np.arange(120) - 1)
_FOR_EVER = 1e30  # times the last knot
_MOST = 1e18  # NumPy's samplers refuse larger numbers


@dataclass(frozen=True, eq=False)
class Futures:
    """Equally likely futures. Time counts from the end of the data, and results have one row per
    time asked for and one column per curve.
    """

    knots: Array
    rates: Array  # at each knot; the last holds for ever
    scatter: Array  # a count's variance is its mean times 1 + scatter * rate
    speed: float = 1.0  # how fast testing goes on, where the full pace of effort is 1

    def intensity(self, ahead: ArrayLike) -> Any:
        """Each curve's failure intensity, `ahead` after the end of the data.

        Parameters
        ----------
        ahead
            A length of time, or several.

        Examples
        --------
        >>> curves = srgm.forecast(srgm.dataset("command_control"), 5, draws=200).curves
        >>> curves.intensity([0, 5]).shape
        (2, 200)
        """
        return self._spline(arguments.times(ahead), nu=1)

    def mean(self, ahead: ArrayLike) -> Any:
        """Each curve's expected failures between the end of the data and `ahead` later.

        Parameters
        ----------
        ahead
            A length of time, or several.

        Examples
        --------
        >>> curves = srgm.forecast(srgm.dataset("command_control"), 5, draws=200).curves
        >>> round(float(np.median(curves.mean(5))))
        6
        """
        return self._spline(arguments.times(ahead))

    def within(self, x: float, ahead: Any) -> Any:
        """Each curve's expected failures in a time `x` at the full pace, beginning `ahead`."""
        return (self.mean(ahead + x / self.speed) - self.mean(ahead)).clip(0)

    def bursts(self) -> "Futures":
        """The curves of the bursts in which failures come: none comes with chance exp(-mean)."""
        return replace(self, rates=np.log1p(self.scatter * self.rates) / self.scatter)

    def pooled(self, other: "Futures") -> "Futures":
        """These futures and then the others, all at these knots."""
        rates = np.hstack([self.rates, other.intensity(self.knots)])
        return Futures(self.knots, rates, np.append(self.scatter, other.scatter))

    def counts(self, ahead: Array, rng: np.random.Generator) -> Any:
        """The failures along each curve, between times that increase from 0."""
        expected = np.diff(self.mean(ahead), axis=0)
        # The sampler changes method at a shape of 1, and last bits must not decide which it takes.
        shape = np.float32((np.diff(ahead)[:, None] / self.scatter).clip(1 / _MOST, _MOST))
        return rng.poisson((expected * (rng.gamma(shape) / shape)).clip(0, _MOST))

    @cached_property
    def _spline(self) -> Any:
        knots = np.append(self.knots, _FOR_EVER * self.knots[-1])
        rates = np.vstack([self.rates, self.rates[-1]])
        return make_interp_spline(knots, rates, k=1).antiderivative()

    def __len__(self) -> int:
        return len(self.scatter)


def wandering(size: ArrayLike, drift: Array, memory: float, rng: np.random.Generator) -> Array:
    """Ornstein-Uhlenbeck paths from `drift`, a row per knot, that settle to a spread of `size`."""
    paths = rng.standard_normal((len(KNOTS), len(drift)))
    for row, kept in enumerate(np.exp(-increments(KNOTS) / memory)):
        paths[row] = drift = kept * drift + np.sqrt(1 - kept**2) * size * paths[row]
    return paths


def quantiles(draws: Array, p: ArrayLike) -> Any:
    """The smallest draw, along the last axis, that a share `p` of the draws do not exceed."""
    chances = np.vectorize(arguments.chance, [float])(np.asarray(p, float), "a quantile's p")
    # Lowered a little, so that rounding in (1 - 0.9) / 2 picks the same draw as 0.05.
    return np.quantile(draws, chances * (1 - 1e-9), axis=-1, method="inverted_cdf")


def likely_range(draws: Array, level: float) -> Any:
    """The median, and the lower and upper limits of a range."""
    level = arguments.chance(level, "level")
    return quantiles(draws, [0.5, (1 - level) / 2, (1 + level) / 2])
