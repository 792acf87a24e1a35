"""The estimates that round to the printed ones, and the search of them for a row's results.

They form a box. A place in it is a point of the unit cube, with a coordinate for each parameter.
A printed number is kept as text, such as "0.138" or "1.2e-5".
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import compress
from typing import Any

import numpy as np

from srgm.digits import decimals
from srgm.failures import Array
from srgm.fitting.descent import least_squares

from .definitions import Curves

_SAMPLE = 200  # places at which the whole box is surveyed
_CORNERS = 50  # those at its corners
_DEPTH = 600  # an estimate that is printed as 0.000 may be as small as 0.0005 exp(-600)
_LAST_BITS = 1e-10  # the share of a value by which two right computations may differ
_AIM = 0.98  # the share of its range that a value is aimed within, so that it ends inside
_STEPS = 40  # a start stops after so many,
_LEAST_GAIN = 0.03  # or when its miss shrinks by less
_FAR = 1e3  # the miss of a value that is not defined


@dataclass(eq=False)
class Target:
    """A function of curves, and the range in which its value should fall."""

    function: Callable[[Curves], Array]
    low: float
    high: float


def limits(printed: str, row: Collection[str], lenient: bool = False) -> tuple[float, float]:
    """The lowest and the highest value that would print as one of a row's numbers.

    A whole number's last zeros may only fill the places, as in 2354000, where no number of the
    row has more digits. `lenient` allows that after the point too, and digits that were cut off
    or rounded twice: 0.145 is first 0.15, and then 0.2, which is 0.55 of a step away.
    """
    value = float(printed)
    step = 10.0 ** -decimals(printed)
    if value and (lenient or printed.lstrip("+-").isdigit()):
        significant = max(len(Decimal(each).normalize().as_tuple().digits) for each in row)
        step = max(step, 10.0 ** (Decimal(printed).adjusted() + 1 - significant))
    inner, outer = (0.55 * step, step) if lenient else (step / 2, step / 2)
    return value - (inner if value > 0 else outer), value + (inner if value < 0 else outer)


class Box:
    """All the estimates that would print as these, which are in the order of the parameters.

    See `limits` for `lenient`. The search starts from the `hints`, among other places. The first
    of them is the printed estimates.
    """

    def __init__(self, hints: Curves, texts: Collection[str], lenient: bool) -> None:
        low, high = np.transpose([limits(x, texts, lenient) for x in texts])
        # A positive estimate moves by factors, and by ever larger ones on its way to 0.
        is_free = np.isin(hints.model.parameters, hints.model.signed) | (hints.points[0] < 0)
        is_positive = (low > 0) | ~is_free
        depth = np.log1p(np.fmin(np.log(high / low), _DEPTH))

        def curves(places: Array) -> Curves:
            by_factors = high * np.exp(-np.expm1(places * depth))
            by_steps = high - places * (high - low)
            return Curves(hints.model, np.where(is_positive, by_factors, by_steps), hints.split)

        inside = hints.points.clip(low, high)
        by_factors = np.log1p(np.log(high / abs(inside))) / depth
        places = np.where(is_positive, by_factors, (high - inside) / (high - low))
        sample = np.random.default_rng(0).random((_SAMPLE, len(texts)))
        sample[:_CORNERS] = sample[:_CORNERS].round()
        self._places = np.vstack([np.fmin(places, 1), sample])
        self._curves = curves
        self._cube = np.outer([0, 1], np.ones(len(texts)))
        self.survey = self._known = curves(self._places)  # the latter gains what searches find
        self.extent = cache(self._extent)

    def _extent(self, function: Callable[[Curves], Array]) -> tuple[float, float]:
        """The least and the greatest value in the survey; infinite if one is not defined."""
        values = function(self.survey)
        return (values.min(), values.max()) if np.isfinite(values).all() else (-np.inf, np.inf)

    def excludes(self, target: Target) -> bool:
        """Whether the target lies further from all surveyed values than they lie apart, twice."""
        least, most = self.extent(target.function)
        margin = 2 * (most - least) + _LAST_BITS * abs(most)
        return target.high < least - margin or target.low > most + margin

    def meets(self, groups: list[set[Any]], starts: int, wide: bool = False) -> list[set[Any]]:
        """Those groups of targets for which one place was found that meets them all.

        A `wide` target gains 2% of what rounding can do to its value, or 1% of the value if that
        is less. Each place that is found is kept, since the next search may well end near it.
        """
        # A set's order differs from run to run, and with it the last bits of a search.
        targets = sorted(set().union(*groups), key=lambda each: (each.low, str(each.function)))
        if not targets:
            return groups
        masks = np.array([[target in group for target in targets] for group in groups])
        low, high, least, most = np.transpose(
            [(each.low, each.high, *self.extent(each.function)) for each in targets]
        )
        middle = (low + high) / 2
        size = np.fmax(high, -low)
        slack = np.fmin(0.02 * (most - least), 0.01 * size) if wide else 0
        half = np.arcsinh((high - middle + slack) / size) + _LAST_BITS

        def misses(curves: Curves) -> Array:
            """Close to the middle of the range this is relative, and far from it a logarithm."""
            values = np.transpose([target.function(curves) for target in targets])
            return np.fmax(np.fmin(np.arcsinh((values - middle) / size), _FAR), -_FAR)

        def residuals(x: Array) -> Array:
            """A row of x is a place, and then the number of its group.

            Any place that is tried may meet its group. All that group's starts then get residuals
            of 0, which stops them.
            """
            places = x[:, :-1]
            group = x[:, -1].astype(int)
            miss = misses(self._curves(places)) * masks[group]
            met = (abs(miss) <= half).all(axis=1)
            found.update(zip(group[met], places[met], strict=True))
            missed[group[met]] = False
            return missed[group, None] * (miss - miss.clip(-_AIM * half, _AIM * half)) / scale

        known = misses(self._known)
        beyond = np.fmax(abs(known) - half, 0)
        missed = (masks @ beyond.T).all(axis=1)
        if missed.any():
            # A miss is measured by how far one must move in the box to mend it, whatever its unit.
            scale = np.median(abs(known - known[0]), axis=0) + half
            distances = masks[missed] @ (beyond / scale).T
            distances[:, : starts // 3] = 0  # the hints, and some places that may be anywhere
            chosen = distances.argsort(kind="stable")[:, :starts].ravel()
            x = np.c_[self._places[chosen], np.flatnonzero(missed).repeat(starts)]
            found: dict[int, Array] = {}
            least_squares(residuals, x, self._cube, _STEPS, _LEAST_GAIN)
            if found:
                self._places = np.vstack([self._places, *found.values()])
                self._known = self._curves(self._places)
        return list(compress(groups, ~missed))
