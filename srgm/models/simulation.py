"""Draw failure data from a mean value function."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from srgm.errors import DataError
from srgm.failures import Array, Failures, increments

# Shares of the data's span, so close together that a curve is straight between them.
GRID = np.union1d(np.linspace(0, 1, 4001), np.geomspace(1e-12, 1, 2000))
_MOST_TIMES = 10_000_000  # failures that memory holds
_MOST_COUNTED = 1e12  # and that a draw can count
_WOBBLE = 1e-9  # a fall by this share of the curve is only rounding


def draw(mean: Callable[[Array], Array], data: Failures, random: np.random.Generator) -> Failures:
    """A Poisson process with this mean, observed as `data` were.

    What a curve expects by time 0 falls in the first interval, as it does in the likelihood.
    """
    counted = data.kind == "counts"
    t = data.time if counted else data.end * GRID
    means = mean(t)
    means = np.where((t == 0) & np.isnan(means), 0, means)
    expected = np.maximum.accumulate(means.clip(0))
    if (wrong := ~np.isfinite(means) | (means < expected - _WOBBLE * expected[-1])).any():
        raise DataError(
            f"no failures can be drawn from this curve: at t = {t[wrong.argmax()]:.4g} it has "
            "fallen, is negative or is not finite"
        )
    if expected[-1] > (_MOST_COUNTED if counted else _MOST_TIMES):
        raise DataError(f"the curve expects {expected[-1]:.3g} failures: too many to draw")
    if counted:
        counts = random.poisson(increments(expected))
    else:
        reached = np.sort(random.uniform(0, expected[-1], random.poisson(expected[-1])))
        t = np.interp(reached, expected, t)
        counts = np.ones_like(t, np.int64)
    return replace(
        data, time=t, counts=counts, notes=(), warnings=(), doubts=(), fixes=None, bugs=None
    )
