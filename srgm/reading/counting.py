"""From a table's rows to `Failures`: one route that sorts, checks, cuts and adds up."""

from typing import Any

import numpy as np
import pandas as pd

from srgm import DataError, Failures, odd_times
from srgm.text import many, of_kind

from . import bugs, tallies
from .clock import Clock, stamps
from .dates import Dates, later
from .grid import check, quote, series
from .spellings import DAY
from .table import Table, direction, misplaced

MOST_DAYS = {"day": 70, "week": 730}  # the longest span that each period is chosen for
BRIEF = 3 * DAY  # failure times within so short a span are not counted by day
MOST_LISTED = 50  # rows in an offer to leave them out
OUTSIDE = "as outside the time observed, from the start to the end or today"


def count(table: Table) -> Failures:
    """The failure data in a table whose columns have their roles."""
    clock = (Dates if table.dated else Clock)(table)
    # pysrat's rows: `fault` failures within the interval, and `indicator` for one at its end.
    for flag in table.matching("indicator"):
        if table.dated or flag in (table.clock, *table.failures):
            continue
        flag.refuse(~flag.numbers.isin([0, 1]), "must be 0 or 1")
        if table.failures and table.failures[0].checked_numbers(whole=True).any():
            table.note("Failures with exact times are read as counts too.", warn=flag.numbers.any())
            table.failures[1:] = [flag]
            table.summed = True
            table.options.holds.append("counts")
        else:
            table.failures = []
            clock.end = clock.end or clock.times.max()
            table.leave_out(flag.numbers == 0, "as time that passed without a failure")
    return (_count_periods if table.failures else _count_rows)(table, clock)


def _sort(table: Table, clock: Clock) -> pd.Series:
    """Put the rows in order of time, without those that have none, and give their times."""
    times = clock.times.reindex(table.frame.index)
    table.leave_out(times.isna(), "as lacking a time or date", warn=True)
    times = times.dropna()
    if (way := direction(times)) < 1:
        table.note("The rows were put in order of time.")
        times = times[:: way or 1].sort_values(kind="stable")
        table.frame = table.frame.loc[times.index]
    return times


def _count_periods(table: Table, clock: Any) -> Failures:
    """A row for each period, with its count or its running total."""
    counts = tallies.read_counts(table, _sort(table, clock))
    times = clock.times.reindex(counts.index)
    filled = counts.fillna(0)
    beside, effort, fixes = tallies.read_beside(table, filled)
    tallies.check_repeats(table, times, counts)
    times = times.where(counts.notna()).bfill()  # the next row covers one that has no total
    marks = times.drop_duplicates(keep="last")
    # A row of 0 at 0 only marks the start.
    if 0 in marks.values and len(marks) > 1 and not counts[times == 0].any():
        marks = marks[marks != 0]
    begins, ends = clock.periods(marks)
    if len(marks) < len(times):  # rows that share a time share its period
        begins, ends = (times.map(side.set_axis(marks)) for side in (begins, ends))
    first = begins.min()
    last = ends.max()
    span = clock.span
    origin = first if clock.start is None else clock.start
    _check_times(clock, marks[(ends > origin) & (begins < (clock.end or np.inf))], origin)
    end = _until_today(clock, clock.end or last, begins[counts > 0])
    # There were no failures between the rows and the start or the end that is given.
    beyond = clock.edges(last, end, span) if end > last else []
    edges = np.union1d(ends, [first if span else origin, *beyond])
    if span and not table.running and any(begins > ends.shift()):
        missing = np.setdiff1d(clock.edges(first, last, span), ends)
        edges = np.union1d(edges, missing)
        days = stamps(later(missing, span, -1))
        table.note(
            f"{many(len(days), span)} without a row counted as having no failures, the first "
            f"on {days.min():{'%d %b' if clock.yearless else '%Y-%m-%d'}}.",
            warn=span != "day" or clock.yearless or min(days.day_of_week) < 5,  # not for weekends
        )
    # An interval is cut short, and keeps its failures.
    if end != last and (end > begins.max() or end == clock.today):
        edges = np.unique(edges.clip(max=end))
        ends = ends.mask((begins < end) & (ends > end), end)
    edges = edges[(edges > origin) & (edges <= end)]
    kept = ends.between(origin, end, "right")
    table.leave_out(~kept, OUTSIDE)
    if (span := clock.counted_by()) != clock.span:
        edges = clock.edges(origin, edges[-1], span)
    places = edges.searchsorted(ends[kept])

    def added(values: Any) -> Any:
        return None if values is None else np.bincount(places, values[kept], len(edges))

    sizes = added(kept).clip(1)
    return Failures.from_counts(
        (edges - origin) / clock.scale,
        added(filled),
        fixes=added(fixes),
        effort=added(beside.get(effort)),
        effort_name=effort.key if effort else "",
        covariates={c.key: added(beside[c]) / (1 if c is effort else sizes) for c in beside},
        **clock.labels(origin, span),
    )


def _count_rows(table: Table, clock: Any) -> Failures:
    """A row for each failure, with its date, its time or the number of its period."""
    dated = table.dated
    end = clock.end
    if table.effort:
        raise DataError("effort needs a table with a row for each period, not for each failure")
    unmarked = bugs.keep_bugs(table)
    listed = dated or table.named("DESCRIBES_BUG") or table.options.fields
    if listed:
        described, latest = bugs.describe(table, clock)
    table.leave_out(
        unmarked,
        f"as marked, but not as bugs ({unmarked.sum():,}); open ones still count against limits",
        **bugs.NOT_BUGS,
    )
    marks = _sort(table, clock)
    origin = marks.min() // DAY * DAY if dated else 0
    span = clock.counted_by()
    middle = 0.0
    if clock.numbered and (table.lists_bugs or table.clock.kind == "label"):
        check(marks.max(), "rows")
        origin = clock.periods(marks.drop_duplicates())[0].min()
        span = "period"
        middle = 0.5
    origin = origin if clock.start is None else clock.start
    times = marks - middle
    last = end or marks.max()
    # A date with no time of day lasts to its end, and so does not begin at an end of midnight.
    if dated and not end and not ((times % DAY).any() and last > origin):
        last = later(last, clock.span)
    _check_times(clock, marks[times.between(origin, last)], origin)
    last = _until_today(clock, last, times[times <= last])
    midnight = dated and last % DAY == 0 and (end or last == clock.today)
    kept = times.between(origin, last, "left" if midnight else "both")
    # By the file's own clock, a bug so near may lie within the day that was given.
    near = clock.converted and any(times[~kept].between(origin - DAY / 2, last + DAY / 2))
    table.leave_out(~kept, f"{OUTSIDE}{', in UTC' if near else ''}", warn=near)
    if not end:
        table.note("Observation ends with the last failure.", end="if it went on")
    if span == "day" and not table.options.period:
        span = _period(table, times, last - origin)
    times = (times[kept] - origin) / clock.scale
    labels = clock.labels(origin, span)
    if listed:
        for name in "time", "resolved_time":
            described[name] = (described[name] - middle - origin) / clock.scale
        uncounted = described[unmarked | ~(described.time >= 0)].reset_index(drop=True)
        labels["uncounted"] = None if uncounted.empty else uncounted
        labels["bugs"] = counted = described.loc[times.index].reset_index(drop=True)
        if dated and not end:
            labels["latest"] = (latest - origin) / DAY
    if not span:
        return Failures.from_times(times, (last - origin) / clock.scale, **labels)
    table.note(f"Each row is one bug, placed by {table.clock} and counted by {span}.")
    edges = np.append(0, clock.edges(origin, last, span) - origin) / clock.scale
    if not clock.yearless and "resolved" in described.attrs["columns"]:
        labels["fixes"] = np.histogram(counted.resolved_time, edges)[0]
    return Failures.from_counts(edges[1:], np.histogram(times, edges)[0], **labels)


def _period(table: Table, times: pd.Series, length: float) -> str:
    """The period that suits bugs dated over this `length`; empty if their own times are kept."""
    timed = table.clock.is_failure_time and (times % DAY).any()
    if timed and length <= BRIEF + times.min() % DAY:
        return ""
    return next((name for name, most in MOST_DAYS.items() if length <= most * DAY), "month")


def _check_times(clock: Clock, marks: pd.Series, origin: float) -> None:
    """Warn of odd times among `marks`, which are in order."""
    table = clock.table
    if table.options.trust_times or not table.clock:
        return
    bug_days = table.dated and not table.failures

    def named(places: Any) -> str:
        rows = marks.index[places]
        return f"{table.rows(rows)} ({series(map(quote, table.clock.cells[rows].unique()), 2)})"

    def offers(gap: odd_times.Gap) -> dict[str, Any]:
        if gap.place == "start":
            return {
                "start": 'with when testing began (if these are dates, put "date" in the heading)'
            }
        if bug_days and gap.serious and gap.place != "middle" and len(gap.rows) <= MOST_LISTED:
            why = f"only if the true date is lost, to leave out {many(len(gap.rows), 'bug')}"
            return {"exclude": {table.rule(marks.index[gap.rows]): why}}
        return {}

    times = (marks.values - origin) / clock.scale
    end = clock.end and (clock.end - origin) / clock.scale
    start = clock.start is not None
    from_zero = clock.from_zero and not start  # else the user has vouched for it
    table.warnings += odd_times.check(
        times, clock.unit, named, end, start, from_zero, bug_days, offers
    )
    # A period that sorting moved to where it splits another leaves no gap.
    gaps = np.diff(times)
    if table.failures and not direction(marks.index) and 2 * min(gaps) < np.median(gaps):
        row = misplaced(marks.sort_index())
        if direction(marks.index.drop(row)):
            table.warnings.append(
                odd_times.advice(
                    f"Odd time in {named(marks.index == row)}: it is out of order, and splits "
                    "another row's period"
                )
            )


def _until_today(clock: Clock, end: float, failing: pd.Series) -> float:
    """The end of observation, which is today's at the latest. `failing` rows begin at these times.

    Times that are in doubt already, or that hold failures and are trusted, stay as they are.
    """
    table = clock.table
    if end <= clock.today or of_kind(table.warnings, odd_times.DOUBT):
        return end
    ahead = failing >= clock.today
    if not ahead.any():
        table.warn(
            "Observation ends today: later periods have not happened, and this one is not over.",
            "future",
        )
    elif table.options.trust_times:
        return end
    else:
        table.warnings.append(
            odd_times.advice(
                f"Failures are dated after today, and left out, in {table.rows(ahead)}",
                serious=True,
            )
        )
    return clock.today
