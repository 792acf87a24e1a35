"""The same failures counted another way: by their own dates, by effort, in blocks, or in part."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from .errors import DataError
from .failures import Array, Failures, increments

LATELY = 0.75  # the recent past begins at this share of the time observed, or of the effort
DIGITS = 12  # Shares of the time are rounded, so that 0.7 of 90 is 63 in any unit of time.
WEEK = 7.0  # the clock of dated data counts days
_JUST_AFTER = 1 + 1e-12  # a failure on an edge falls before it, whatever its last bits are
_MOST_DAYS = 70  # a list of bugs that spans more is counted by week
_BULK = 3  # a day that stands out over so many times as far as the third is a bulk filing
_LEAST_BUGS = 10  # in such a day
_LEAST_DAYS = 6  # with bugs, to tell it
_AROUND = 15  # days with bugs, itself in their middle, that show what is usual for a day
_RECENT_DAYS = 28  # or the last eighth of the time, if that is less
_CELLS = 1000  # for a forecast, failure times are first counted in this many cells
_TYPING = 61 / 86400  # days: nobody keeps up a bug a minute


def _own_times(data: Failures) -> Array | None:
    """Each counted bug's own time, where that is known more finely than its interval."""
    if data.kind == "times" or data.bugs is None or data.effort is not None:
        return None
    times = np.sort(data.bugs.time)
    dated_by_period = data.period != "day" and np.isin(times, data.edges[:-1]).all()
    return None if dated_by_period else times


def bulk_filings(data: Failures) -> Iterator[tuple[float, Any, bool]]:
    """The one or two days, if any, that are no part of the rate. Bursts that recur are part.

    With each day come the places, in order of time, of the bugs beyond a usual day's; and whether
    it may be an outbreak, being recent and not filed faster than people type.
    """
    if (times := _own_times(data)) is None:
        return
    days, sizes = np.unique(times // 1, return_counts=True)
    if len(days) < _LEAST_DAYS:
        return
    usual = median_filter(sizes, _AROUND, mode="mirror")
    height = sizes / (usual + 1)
    stands_out = height > _BULK * max(sorted(height)[-3], 1)
    timed = np.ptp(times % 1) > _TYPING  # the dates have times of day
    for at in np.flatnonzero(stands_out & (sizes >= _LEAST_BUGS)):
        day = days[at]
        places = np.flatnonzero(times // 1 == day)
        by_machine = timed and np.median(np.diff(times[places])) < _TYPING
        recent = day + 1 > data.end - min(_RECENT_DAYS, data.end / 8)
        yield day, places[usual[at] :], recent and not by_machine


def by_own_dates(data: Failures, outbreaks: bool = True) -> Failures:
    """A list of bugs less its bulk filings, counted in one way whatever period it was read by.

    Other data stay as they are. The end of a bulk filing would pass for growth, but one that may
    be an outbreak is so recent that it can only count against growth, and by default it does.
    """
    if (times := _own_times(data)) is None:
        return data
    for _, extra, may_be_outbreak in bulk_filings(data):
        if not (outbreaks and may_be_outbreak):
            times[extra] = -1  # before the first edge, and so not counted
    edges = np.append(np.arange(0, data.end, 1 if data.end <= _MOST_DAYS else WEEK), data.end)
    return Failures("counts", edges[1:], np.histogram(times, edges)[0], data.end)


def has_effort(data: Failures) -> bool:
    """Whether the data record test effort, and some was spent."""
    return data.effort is not None and any(data.effort)


def by_effort_spent(data: Any) -> tuple[Failures, Array]:
    """The counts on a clock of the effort spent, and their edges on the data's own clock.

    An interval without effort joins the one before it, whose testing it may report late.
    """
    spent = data.effort.cumsum()
    last = np.append(np.flatnonzero(increments(spent))[1:], len(data)) - 1
    counts = increments(data.cumulative[last])
    return Failures("counts", spent[last], counts, spent[-1]), np.append(0, data.time[last])


def blocks(data: Failures, most: int) -> tuple[Array, Array]:
    """The edges of at most so many blocks, and the running total of failures at each.

    Blocks are whole intervals, or for failure times equal spans of time.
    """
    if data.kind == "counts":
        step = -len(data) // most  # backwards, so that the last block is whole
        ends = np.flip(data.time[::step])
        totals = np.flip(data.cumulative[::step])
    else:
        ends = np.linspace(0, data.end, most + 1)[1:]
        totals = data.time.searchsorted(ends * _JUST_AFTER)
    return np.append(0, ends), np.append(0.0, totals)


def running_totals(data: Failures) -> tuple[Array, Array]:
    """A clock from 0 to 1, rounded to be the same in any unit, and the failures by then."""
    edges, totals = blocks(data, _CELLS if data.kind == "times" else len(data))
    return np.round(edges / data.end, DIGITS), totals


def regrouped(clock: Array, totals: Array, wanted: Array) -> tuple[Array, Array]:
    """The times of the `clock` nearest to the `wanted` edges, and the counts between them."""
    # Of two times that are equally near, the later is taken.
    nearest = (np.interp(wanted, clock, range(len(clock))) + 0.500001).astype(int)
    edges, first = np.unique(clock[nearest], return_index=True)
    return edges, np.diff(totals[nearest[first]])


def since(data: Failures, time: float) -> tuple[float, Failures]:
    """The data after `time` on a clock of their own, and its zero. Counts are cut between rows."""
    if data.kind == "times":
        zero = time
        first = data.time.searchsorted(time * _JUST_AFTER, "right") if time else 0
    else:
        begins = data.edges[:-1]
        # Rounded, so that last bits do not choose between two edges that are equally near.
        first = np.round(abs(begins - time) / data.end, DIGITS).argmin()
        zero = float(begins[first])
    effort = None if data.effort is None else data.effort[first:]
    later = data.time[first:] - zero
    return zero, Failures(data.kind, later, data.counts[first:], data.end - zero, effort=effort)


def halves(data: Failures, time: float, by_effort: bool = False) -> list[tuple[float, float]]:
    """The length and the failure rate of each half of the data after `time`.

    With `by_effort`, each holds half of the effort, and the rates are per unit of effort.
    """
    part = since(by_own_dates(data), time)[1]
    judged, edges = by_effort_spent(part) if by_effort else (part, None)
    middle, later = since(judged, judged.end / 2)
    before = (part.total - later.total) / middle
    if edges is not None:
        middle = edges[-1 - len(later)]
    return [(middle, before), (part.end - middle, later.total / later.end)]


def select(data: Failures, rows: ArrayLike) -> Failures:
    """The bugs for which `rows`, with an entry for each row of `data.bugs`, is true.

    Examples
    --------
    >>> data = srgm.read(srgm.release_report.EXAMPLE_DATA)
    >>> from srgm.recounting import select
    >>> select(data, data.bugs["severity"] != "Minor").end == data.end
    True
    """
    bugs = data.bugs
    chosen = np.asarray(rows)
    if bugs is None or chosen.dtype != bool or chosen.shape != bugs.index.shape:
        raise DataError("a part needs a list of bugs, and true or false for each of them")
    part = replace(data, bugs=bugs[chosen].reset_index(drop=True), fixes=None)
    if data.kind == "times":
        return replace(part, time=data.time[chosen], counts=data.counts[chosen])
    interval = np.repeat(range(len(data)), data.counts)  # the bugs are in order of time
    return replace(part, counts=np.bincount(interval[chosen], minlength=len(data)))


def from_first_bug(part: Any) -> Failures:
    """The result of `select`, on a clock that starts on the day of its first bug.

    The time before a component existed is no sign that its bugs have become more frequent.
    """
    bugs = part.bugs.copy()
    zero = bugs.time.min() // 1
    bugs[["time", "resolved_time"]] -= zero
    kept = (part.time > zero) | (part.counts > 0)
    return replace(
        part,
        time=part.time[kept] - zero,
        counts=part.counts[kept],
        end=part.end - zero,
        start=part.start and part.start + timedelta(zero),
        bugs=bugs,
        effort=None,
    )


def as_of(data: Failures, time: float) -> Failures:
    """`until`, but the bugs' own dates allow a last interval that is cut short."""
    if data.kind == "counts" and data.bugs is not None and time not in data.time:
        ends = np.union1d(data.time, time)
        counts = increments(data.bugs.time.searchsorted(ends))
        data = replace(data, time=ends, counts=counts, fixes=None, effort=None, covariates={})
    return data.until(time)
