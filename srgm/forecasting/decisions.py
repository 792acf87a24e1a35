"""When to release a project that is under way, from a forecast's sampled futures."""

from dataclasses import dataclass, field, replace
from math import floor, inf
from typing import Any, Self

import numpy as np
import pandas as pd

from srgm.failures import Array, Failures
from srgm.release import NEVER_CHEAPEST, Costs
from srgm.text import Note

from .futures import Futures, likely_range

_FAINT = 0.01  # as a share of all that further testing can save
_GRID = 1.03  # the curves' own best times are known to this factor
_ROUNDING = 1 + 1e-12  # costs within this factor are equal
# A time rests on no guess of the phase if it lies within the 50% range of each.
_QUARTILE = 0.25

NEVER = Note("This is probably never met: most of the futures still miss it at their end.", "never")
NEEDS_PHASE = Note(
    "Any date would rest on these data being a test phase, with no new code being added. If they "
    'are, give the phase as "test".',
    "phase",
)
_RELEASE_NOW = Note("Release now: further testing is expected to cost more than it saves.", "now")
_OUTSIDE_RANGE = Note(
    "This time lies outside the range of the curves' own best times: a few costly curves decide "
    "the mean cost.",
    "outside range",
)


@dataclass(frozen=True)
class Decision:
    """A time on the data's clock, its range, and whether it is now. With none to name it is inf."""

    time: float
    lower: float
    upper: float
    level: float
    now: bool
    notes: tuple[Note, ...]

    def withheld(self, reason: Note) -> Self:
        """The same, with no time named."""
        return replace(self, time=inf, upper=inf, now=False, notes=(reason,))


@dataclass(frozen=True)
class ReleasePlan(Decision):
    """The release time with the lowest mean cost. Times are on the data's clock; never is inf.

    Parameters
    ----------
    time, now
        The cheapest time, and whether that is now: further testing costs more than it saves.
    lower, upper, level
        A share `level` of the sampled curves have their own best time between these two.
    cost, cost_now, spent
        The mean total cost at `time` and now, and the part of both that is spent already.
    matters_most, sensitivity
        `sensitivity` gives the best time with each of C1 to C4 halved and doubled, widest `swing`
        first. `matters_most` names its first row, or is None if none moves the time.
    notes
        Sentences on what the answer rests on.

    Examples
    --------
    >>> costs = srgm.Costs(100, 40, 50, 2000, 400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)
    >>> srgm.forecast(srgm.dataset("command_control"), horizon=5).release(costs).notes
    ('Release now: further testing is expected to cost more than it saves.',)
    """

    cost: float
    cost_now: float
    spent: float
    matters_most: str | None
    sensitivity: pd.DataFrame = field(repr=False, compare=False)


@dataclass(frozen=True)
class TargetTime(Decision):
    """When a target is met. Times are on the data's clock; never is inf.

    Parameters
    ----------
    time, now
        The earliest time at which half of the sampled futures meet it, and whether that is now.
    lower, upper, level
        At level 0.9, the earliest times at which 5% and 95% of them do.
    chance_now, chance_never
        The share that meet it already, and the share that still miss it where the futures end.
    notes
        Sentences on what the answer rests on.

    Examples
    --------
    >>> met = srgm.forecast(srgm.dataset("command_control"), 5).time_to_target(intensity=1)
    >>> round(met.lower), round(met.time), round(met.upper)
    (25, 31, 76)
    """

    chance_now: float
    chance_never: float

    @property
    def sure(self) -> bool:
        """Whether the target is met already even at the upper limit of the range.

        Examples
        --------
        >>> ahead = srgm.forecast(srgm.dataset("command_control"), horizon=5)
        >>> [ahead.time_to_target(intensity=rate).sure for rate in (2, 5)]
        [False, True]
        """
        return self.now and self.upper == self.time

    @property
    def percent_now(self) -> int:
        """`chance_now` in percent, rounded down, so that 94.8% is never called 95% sure.

        Examples
        --------
        >>> ahead = srgm.forecast(srgm.dataset("command_control"), horizon=5)
        >>> ahead.time_to_target(intensity=2).percent_now
        83
        """
        return floor(round(100 * self.chance_now, 9))


def meet_target(time: Array, values: Array, most: float, level: float, phase: str) -> TargetTime:
    """When `values`, with a row per `time` from now on and a column per future, fall to `most`.

    Counting the futures that meet the target at each time, and not each one's first dip below it,
    keeps a passing lull from being taken for the target met. If the phase may be either, their
    second half are those of an ongoing product.
    """

    def crossing(quantile: Array) -> float:
        first: Any = np.argmax(quantile <= most)
        pair = [first, max(first - 1, 0)]
        return float(np.interp(most, quantile[pair], time[pair], left=inf))

    met = values <= most
    median, lower, upper = map(crossing, likely_range(values, level))
    now = bool(median == time[0])
    found = TargetTime(
        median, lower, upper, level, now, (), float(met[0].mean()), float(np.mean(~met[-1]))
    )
    if now:
        already = Note(f"This is met already in {found.percent_now}% of the futures.", "now")
        return replace(found, notes=(already,))
    if phase == "either":
        test, ongoing = np.mean(np.hsplit(met, 2), axis=-1)
        if test.max() >= 0.5 and np.interp(median, time, ongoing) < _QUARTILE:
            return found.withheld(NEEDS_PHASE)
    return found if median < inf else found.withheld(NEVER)


def cheapest_time(forecast: Any, costs: Costs, level: float) -> ReleasePlan:
    """Minimise the mean cost over a grid of two points to each step of the curves, then between.

    If the phase may be either, the first half of the futures are those of a test phase. Waiting
    buys an ongoing product nothing, so the two phases can agree only on "now".
    """
    end = forecast.data.end
    knots = forecast.curves.knots
    ahead = np.union1d(knots, (knots[:-1] + knots[1:]) / 2)
    times = end + ahead
    terms = cost_terms(forecast.curves, costs, ahead)
    each: Any = sum(terms.values())
    _, lower, upper = likely_range(_cheapest(times, each), level).tolist()
    means = {name: term.mean(axis=1) for name, term in terms.items()}

    def best(**changed: Array) -> float:
        cost: Any = sum((means | changed).values())
        # Where testing is free, a few level curves can leave a faint, far minimum: that is none.
        if costs.C1 == 0 and cost[-1] - cost.min() < _FAINT * (cost[0] - cost.min()):
            return inf
        time = float(_cheapest(times, cost))
        if time in (end, inf):
            return time
        around = times.searchsorted(time) + np.arange(-1, 2)  # the vertex of their parabola
        slopes = np.gradient(cost[around], ahead[around], edge_order=2)
        return float(np.interp(0, slopes, times[around]))

    rows = {name: [best(**{name: by * means[name]}) for by in (0.5, 2)] for name in means}
    table = pd.DataFrame(rows, ["halved", "doubled"]).T.rename_axis("cost")
    table["swing"] = abs(table.halved - table.doubled).fillna(0)  # from never to never is none
    table = table.sort_values("swing", ascending=False, kind="stable")

    time = best()
    notes = [_RELEASE_NOW] if time == end else [NEVER_CHEAPEST] if time == inf else []
    if time < inf and not lower / _GRID <= time <= upper * _GRID:
        notes.append(_OUTSIDE_RANGE)
    cost, cost_now = forecast.expected_cost(costs, [min(time, times[-1]), end]).tolist()
    plan = ReleasePlan(
        time,
        lower,
        upper,
        level,
        time == end,
        tuple(notes),
        cost,
        cost_now,
        spent(forecast.data, costs),
        table.index[0] if table.swing.any() else None,
        table,
    )
    if forecast.phase == "either":
        in_test, _ = np.hsplit(each, 2)
        if time > end or in_test.mean(axis=1).argmin() > 0:
            return plan.withheld(NEEDS_PHASE)
    return plan


def cost_terms(curves: Futures, costs: Costs, ahead: Array) -> dict[str, Any]:
    """What each coefficient still adds to the cost, for each time ahead and each curve."""
    if not isinstance(costs, Costs):
        raise TypeError(f"costs must be srgm.Costs, not {costs!r}")
    return {
        "C1": costs.C1 * ahead[..., None],
        "C2": costs.C2 * costs.mu_y * curves.mean(ahead),
        "C3": -costs.C3 * np.expm1(-curves.bursts().within(costs.x, ahead)),
        "C4": costs.C4 * costs.mu_w * curves.within(costs.Tw, ahead),
    }


def spent(data: Failures, costs: Costs) -> float:
    """The part of the cost that no decision can change."""
    return costs.C0 + costs.C1 * data.end + costs.C2 * costs.mu_y * data.total


def _cheapest(time: Array, cost: Array) -> Array:
    """The time of each column's lowest cost; infinite where only the last times are so cheap."""
    cheap = cost <= cost.min(axis=0) * _ROUNDING
    return np.where(cheap[-1] & ~cheap[0], inf, time[cheap.argmax(axis=0)])
