"""Failure data: counts per interval, or the time of each failure."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import odd_times
from .errors import DataError
from .shown import Shown
from .text import Note, of_kind

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]
quietly = np.errstate(all="ignore")  # decorates a function that expects overflow and NaN


@dataclass(frozen=True, eq=False, repr=False)
class Failures(Shown):
    """Failures observed from time 0 to `end`. Build it with one of the `from_` methods.

    Parameters
    ----------
    kind
        "counts" for intervals, or "times" where each failure has its own time.
    time
        Each interval's end, or each failure's time with ties repeated.
    counts
        The failures at each entry of `time`.
    end
        When observation ended.
    name, unit
        What the data and their unit of time are called. With a `start`, it is days unless named.
    start, period
        For dated data: the date at time 0, and the calendar period counted.
    notes, warnings
        How a file was read, and what its user must not miss.
    effort, effort_name
        The test effort spent in each interval, and the column that it came from.
    covariates
        Other numbers that describe each interval, by name.
    fixes
        The bugs fixed in each interval.
    bugs
        From a list of bugs: a table with a row for each failure counted, oldest first. Its columns
        are `created` and `resolved` (dates), `severity` and `priority` (text), `labels` (a tuple),
        `component` and `version` (text), `open` (missing where the file does not tell), `row` (in
        the file), `time` and `resolved_time` (the two dates on the clock of these data), and then
        the file's other columns, as text.
    doubts
        The warnings about odd times that could change an answer. `trust_times=True` clears them.
    uncounted
        The file's bugs that are not among the failures, though they may be open: those without a
        date, from before the `start`, or marked but not as bugs. Its columns are as in `bugs`.
    latest
        The last moment that a list of dated bugs shows, resolutions included, on the clock of
        these data. None if the end of observation was given.

    Examples
    --------
    >>> data = srgm.Failures.from_counts([1, 2, 3], [9, 5, 2], unit="weeks")
    >>> data
    <Failures: 16 in 3 intervals to 3 weeks>
    """

    _plot = "curves"
    _table = "of_data"

    kind: Literal["counts", "times"]
    time: Array
    counts: NDArray[np.int64]
    end: float
    name: str = ""
    unit: str = ""
    start: datetime | None = None
    period: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    effort: Array | None = None
    effort_name: str = ""
    covariates: Mapping[str, Array] = field(default_factory=dict)
    fixes: NDArray[np.int64] | None = None
    bugs: pd.DataFrame | None = None
    doubts: tuple[Note, ...] = ()
    uncounted: pd.DataFrame | None = None
    latest: float | None = None

    def __post_init__(self) -> None:
        if self.start and not self.unit:
            object.__setattr__(self, "unit", "days")
        for values in self.time, self.counts, self.effort, self.fixes, *self.covariates.values():
            if values is not None:
                values.setflags(write=False)

    @classmethod
    def from_counts(
        cls,
        time: ArrayLike,
        failures: ArrayLike,
        *,
        effort: ArrayLike | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
        fixes: ArrayLike | None = None,
        trust_times: bool = False,
        **labels: Any,
    ) -> Failures:
        """From the end of each interval and the failures in it. The first starts at 0.

        Parameters
        ----------
        time
            The end of each interval, rising.
        failures
            The failures in each interval.
        effort
            The test effort in each interval, in any unit; not a running total. It may be 0.
        covariates
            Other numbers for each interval, by name: a mapping or a DataFrame.
        fixes
            The bugs fixed in each interval.
        trust_times
            Take the times and effort as they are, with no warning if some look mistyped.
        **labels
            The fields that only describe the data, such as `name` and `unit`.

        Examples
        --------
        >>> data = srgm.Failures.from_counts([1, 2, 3], [9, 5, 2], effort=[40, 40, 10])
        >>> data.total, data.effort.tolist()
        (16, [40.0, 40.0, 10.0])
        """
        ends = _numbers(time, "time")
        if not (size := len(ends)):
            raise DataError("there are no intervals")
        counts = _whole(failures, "count", size)
        _refuse(
            increments(ends) <= 0,
            ends,
            "time",
            "is not later than the one before; the first interval starts at 0",
        )
        if not hasattr(covariates := {} if covariates is None else covariates, "keys"):
            raise DataError('covariates must have names, as in {"testers": [3, 3, 2]}')
        data = cls(
            "counts",
            ends,
            counts,
            float(ends[-1]),
            effort=None if effort is None else _numbers(effort, "effort", size),
            fixes=None if fixes is None else _whole(fixes, "number of fixes", size),
            covariates={
                str(name): _numbers(values, f"value of {name!r}", size, signed=True)
                for name, values in covariates.items()
            },
            **labels,
        )
        return data if trust_times else _checked(data)

    @classmethod
    def from_cumulative(cls, time: ArrayLike, totals: ArrayLike, **labels: Any) -> Failures:
        """From the end of each interval and the running total of failures there.

        Parameters
        ----------
        time
            The end of each interval, rising.
        totals
            The failures from the start to each of those times.
        **labels
            As for `from_counts`. `effort` and `fixes` are still those of each interval.

        Examples
        --------
        >>> srgm.Failures.from_cumulative([1, 2, 3], [9, 14, 16]).counts.tolist()
        [9, 5, 2]
        """
        running = _whole(totals, "total")
        counts = increments(running)
        _refuse(counts < 0, running, "total", "is below the one before: a total cannot fall")
        return cls.from_counts(time, counts, **labels)

    @classmethod
    def from_times(
        cls, times: ArrayLike, end: float | None = None, *, trust_times: bool = False, **labels: Any
    ) -> Failures:
        """From the time of each failure since the start.

        Parameters
        ----------
        times
            The time of each failure, in order.
        end
            When observation ended, if that was after the last failure.
        trust_times
            Take the times as they are, with no warning if some look mistyped.
        **labels
            The fields that only describe the data, such as `name` and `unit`.

        Examples
        --------
        >>> srgm.Failures.from_times([3, 8, 20], end=30, unit="hours")
        <Failures: 3, timed, to 30 hours>
        """
        if any(labels.pop(name, None) is not None for name in ("effort", "covariates", "fixes")):
            raise DataError("effort, covariates and fixes belong to intervals: use from_counts")
        at = _numbers(times, "time")
        falls = increments(at) < 0
        _refuse(falls, at, "time", "is before the one before it: sort times, or add up gaps")
        last = float(at.max(initial=0))
        stop = last if end is None else _numbers([end], "end").item()
        if stop < last:
            raise DataError(f"the end, {stop:g}, is before the last failure, at {last:g}")
        if stop == 0:
            raise DataError("no time was observed: give failure times or an end above 0")
        data = cls("times", at, np.ones_like(at, np.int64), stop, **labels)
        return data if trust_times else _checked(data)

    @cached_property
    def cumulative(self) -> NDArray[np.int64]:
        """The running total at each entry of `time`.

        Examples
        --------
        >>> srgm.Failures.from_counts([1, 2, 3], [9, 5, 2]).cumulative.tolist()
        [9, 14, 16]
        """
        running = self.counts.cumsum()
        running.setflags(write=False)
        return running

    @cached_property
    def total(self) -> int:
        """The number of failures.

        Examples
        --------
        >>> srgm.dataset("tandem").total
        100
        """
        return int(self.counts.sum())

    @property
    def edges(self) -> Array:
        """Time 0 and then `time`: for counts, the edges of the intervals.

        Examples
        --------
        >>> srgm.Failures.from_counts([1, 2, 4], [9, 5, 2]).edges.tolist()
        [0.0, 1.0, 2.0, 4.0]
        """
        return np.append(0.0, self.time)

    @property
    def widths(self) -> Array:
        """The length of each interval, or the time between failures.

        Examples
        --------
        >>> srgm.Failures.from_counts([1, 2, 4], [9, 5, 2]).widths.tolist()
        [1.0, 1.0, 2.0]
        """
        return increments(self.time)

    def steps(self) -> tuple[Array, Array]:
        """The running total at each distinct time and at the end: what least squares fits.

        Examples
        --------
        >>> time, total = srgm.Failures.from_times([3, 3, 8], end=10).steps()
        >>> time.tolist(), total.tolist()
        ([3.0, 8.0, 10.0], [2.0, 3.0, 3.0])
        """
        # The last of each tie, unless it falls at the end.
        last = self.time < np.append(self.time[1:], self.end)
        time = np.append(self.time[last], self.end)
        return time, np.append(self.cumulative[last], float(self.total))

    def until(self, time: float) -> Failures:
        """The data as they were known at `time`: for counts, the intervals complete by then.

        A bug resolved later is open again. Of a bug that was closed on an unknown date, `open`
        becomes missing.

        Parameters
        ----------
        time
            A time on the clock of these data.

        Examples
        --------
        >>> srgm.Failures.from_counts([1, 2, 3], [9, 5, 2]).until(2.5)
        <Failures: 14 in 2 intervals to 2>
        """
        known = self.time <= time
        ends = self.time[known]
        counts = self.counts[known]
        end = float(ends.max(initial=0) if self.kind == "counts" else min(time, self.end))
        if not end > 0:
            raise DataError(f"nothing had been observed by time {time:g}")
        bugs = self.bugs
        others = self.uncounted
        if bugs is not None and end < self.end:
            bugs = _bugs_until(bugs[: counts.sum()], end)
            others = None if others is None else _bugs_until(others[~(others.time > end)], end)
        return replace(
            self,
            time=ends,
            counts=counts,
            end=end,
            effort=None if self.effort is None else self.effort[known],
            covariates={name: values[known] for name, values in self.covariates.items()},
            fixes=None if self.fixes is None else self.fixes[known],
            bugs=bugs,
            uncounted=others,
            latest=self.latest if end == self.end else None,
        )

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        held = f" in {len(self)} intervals" if self.kind == "counts" else ", timed,"
        return f"<Failures{name}: {self.total}{held} to {f'{self.end:g} {self.unit}'.strip()}>"


def increments(totals: ArrayLike) -> Any:
    """What each entry adds to a running total that starts from 0, along the last axis."""
    steps = np.array(totals)
    steps[..., 1:] -= steps[..., :-1]  # several times quicker than np.diff with a 0 put in front
    return steps


def _checked(data: Failures) -> Failures:
    """The data with a warning for each odd time, which is issued as well."""

    def named(rows: odd_times.Rows) -> str:
        span = f"row {rows[0] + 1}" if len(rows) == 1 else f"rows {rows[0] + 1} to {rows[-1] + 1}"
        return f"{span} ({data.time[rows[0]]:.12g})"

    said = [*odd_times.check(data.time, data.unit, named, data.end)]
    if data.effort is not None:
        said += odd_times.check_effort(data.effort, named)
    for note in said:
        warnings.warn(str(note), stacklevel=3)
    return replace(
        data,
        warnings=(*data.warnings, *said),
        doubts=(*data.doubts, *of_kind(said, odd_times.DOUBT)),
    )


def _bugs_until(bugs: pd.DataFrame, end: float) -> pd.DataFrame:
    later = bugs.resolved_time >= end
    told = bugs.open | bugs.resolved_time.notna()  # else closed on an unknown day
    return bugs.assign(
        open=bugs.open.where(told).mask(later, True),
        resolved=bugs.resolved.mask(later),
        resolved_time=bugs.resolved_time.mask(later),
    )


def _numbers(values: ArrayLike, what: str, size: int = 0, signed: bool = False) -> Array:
    """A copy of the values as finite numbers: `size` of them, and none negative unless `signed`."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "mMc":
            raise TypeError(f"they are {given.dtype}")
        numbers = given.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"each {what} must be a plain number: {error}") from None
    if numbers.ndim != 1:
        raise DataError(f"expected one {what} per row, not an array of shape {numbers.shape}")
    if size and len(numbers) != size:
        raise DataError(f"there are {size} intervals but {len(numbers)} values of {what}")
    _refuse(~np.isfinite(numbers), numbers, what, "is missing or not finite")
    if not signed:
        _refuse(numbers < 0, numbers, what, "is negative")
    return numbers


def _whole(values: ArrayLike, what: str, size: int = 0) -> NDArray[np.int64]:
    numbers = _numbers(values, what, size)
    _refuse(numbers % 1 > 0, numbers, what, "is not a whole number")
    _refuse(numbers > 1e12, numbers, what, "is too large to be a number of failures")
    return numbers.astype(np.int64)


def _refuse(wrong: NDArray[np.bool_], values: NDArray[Any], what: str, why: str) -> None:
    if wrong.any():
        row = wrong.argmax()
        raise DataError(f"row {row + 1}: the {what} {values[row]:g} {why}")
