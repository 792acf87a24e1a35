"""What each column holds, which is the clock, and which may hold the failures."""

import re
from collections import Counter

import numpy as np

from srgm import DataError

from .grid import NoData, series
from .spellings import as_date, is_date, is_number, label
from .table import Column, Table, direction, keys
from .words import UNITS, says

DATES, PERIODS, TIMES, EFFORT, GAPS, WORDS, NO_CLOCK = range(7)  # clocks, in order of preference
MEASURE = re.compile(rf"(?i)^(\d[\d.,]*) ?({'|'.join(UNITS)})$")

DISTINCT = 0.9  # the share of a column's values that differ, if it tells its rows apart
SERIAL = 300  # beside dates, numbers that all exceed this are more like identifiers than counts
EACH_ROW = {"times": "if each row is one failure"}


def classify(table: Table) -> None:
    """Give each column its kind and rank, and its unit where the cells name one."""
    for column in table.columns:
        if column.role == "clock" and any(map(MEASURE.match, column.cells.head(3))):
            parts = column.cells.str.extract(MEASURE)
            if parts[1].nunique() == 1:  # as in "2.5 h"
                table.frame[column.place] = parts[0].fillna(column.cells)
                column.unit = UNITS[parts[1].mode()[0].lower()]
        column.kind = _kind(column)
        if column.kind == "label" and column.unit in ("", "periods"):
            column.unit = max(label(cell).unit for cell in column.sample) or column.unit
        column.rank = _rank(column)


def _kind(column: Column) -> str:
    """What at least half of a column's cells are; else it is text."""
    # "M1" may be a severity or an identifier.
    named = column.role == "id" or (column.has("DESCRIBES_BUG") and column.distinct < 1)

    def kind(cell: str) -> str:
        written = as_date(cell, column.unit) if column.may_be_date else cell
        if not is_number(written) and is_date(written):
            return "text" if column.is_version else "date"  # 2.9.12
        if is_number(cell):
            return "number"
        word, _, unit = label(cell)
        return "label" if not named and (unit or (column.is_period and word != "?")) else "text"

    # A pivot table has as many "2023 Total" as years.
    aside = "missing summary_phrase" if column.role == "clock" else "missing"
    tally = Counter(kind(cell) for cell in column.sample if not says(cell, aside))
    best = max(("date", "number", "label"), key=tally.__getitem__)
    return "empty" if not tally else best if 2 * tally[best] >= tally.total() else "text"


def _rank(column: Column) -> int:
    """What kind of clock a column would be."""
    if column.kind in ("date", "label") and not column.is_something_else:
        return DATES if column.kind == "date" else PERIODS
    if column.role != "clock" or column.kind == "empty":
        return NO_CLOCK
    if column.kind == "text":
        return WORDS if column.has("is_period DATE") else NO_CLOCK
    if column.is_period:
        return PERIODS
    return GAPS if column.is_gaps else TIMES if column.is_time else EFFORT


def is_vague(table: Table) -> bool:
    """Whether there are only periods or effort, and no word of failures or bugs."""
    named = table.failures or table.lists_bugs or table.named("FAILURE FAILURES")
    return not named and table.clock.rank in (PERIODS, EFFORT)


def assign(table: Table) -> None:
    """Find the table's clock and its failures."""
    options = table.options
    listed = table.of("text") or table.named("DESCRIBES_BUG created")
    for column in table.of("id", "number"):
        # "Number" or "Defect #" holds counts if its values cannot be identifiers.
        if table.named("summary title description id key fn") or table.of("failures", "number"):
            break
        if column.distinct < DISTINCT or not (listed or direction(column.known)):
            column.role = "failures"
    # A date of closing beside one of finding is what only bugs have.
    closes = table.named("FOUND", "date") and any(
        c.kind in ("date", "empty") for c in table.field("resolved")
    )
    identified = closes or table.of("id") or table.named("summary title") or options.fields
    table.lists_bugs = identified or table.named("DESCRIBES_BUG")
    table.failures = [*map(table.one, options.failures)]
    clocks = [c for c in table.columns if c.rank < NO_CLOCK and c not in table.failures]
    table.clock = table.one(options.time) if options.time else _clock(table, clocks)
    table.dated = table.clock in table.of("date")
    table.failures = table.failures or _failures(table, identified)
    table.effort = [] if options.effort.lower() in ("", "none") else [table.one(options.effort)]
    chosen = [table.clock, *table.failures, *table.effort]
    if len({*chosen}) < len(chosen):
        raise DataError(
            f"{max(chosen, key=chosen.count)} is taken twice among time, failures and effort"
        )
    if table.clock:
        _weigh_rivals(table, [c for c in clocks if c not in chosen and not c.has("STARTS")])
    elif not table.failures:
        why = f"no column of times, dates or failures was recognised among {series(table.columns)}"
        if table.lists_bugs:
            raise NoData(f'{why}: export the date of creation too (in Jira "Created" or "created")')
        raise NoData(why, time="to name the times", failures="to name the failures")


def _clock(table: Table, clocks: list[Column]) -> Column | None:
    late = table.named("OTHER", "date") + table.named("spent")
    if late and table.lists_bugs and all(c.rank > TIMES for c in clocks):
        raise DataError(
            f"{series(late)} cannot tell when a bug was found: export the date of creation too "
            '(Bugzilla\'s is "Opened")',
            time="to choose a column",
        )
    if not clocks:
        return _unnamed_clock(table)
    counted = table.of("failures", "number")
    years = table.named("is_year", "date")
    # A failure's own time says more than the week or build that it fell in.
    timed = not counted and table.named("times_failures", "clock", "number")
    # Of several failure times, the gaps between them vouch for one.
    first_gaps = [c.sample[0] for c in table.named("GAPS", "number")]

    def merits(column: Column) -> tuple[object, ...]:
        """What speaks for a column as the clock, the weightiest first."""
        values = len({*column.sample})
        rank = column.rank
        return (
            column not in years,
            rank != PERIODS or not timed,
            not (values == 1 > column.distinct and not table.lists_bugs),
            rank <= PERIODS,
            years and column.unit == "days",
            counted and column.distinct >= DISTINCT,
            column.is_of_finding and rank == DATES,
            not (counted and column.role != "clock" and table.named("is_period")),
            -rank,
            *map(column.has, ("is_creation", "is_clock FOUND STARTS ENDS", "ENDS to")),
            column.has("RUNNING TOTAL"),
            rank == PERIODS and values,
            column.sample[0] in first_gaps,
        )

    best = max(clocks, key=merits)
    equals = [column for column in clocks if merits(column) == merits(best)]
    if any(column.sample != best.sample for column in equals):
        raise DataError(f"{series(equals)} could each be the time", time=keys(equals))
    return best


def _unnamed_clock(table: Table) -> Column | None:
    """With no name to go by: the first of a few columns of numbers, if it keeps rising."""
    used = table.of("number")
    counted = table.holds("counts totals")
    timed = table.holds("times gaps")
    free = [c for c in used if not (c.role or c.is_something_else or c in table.failures)]
    few = len(used) < 3 or (len(used) == 3 and used[2].sums(used[1]))
    if not (free and few) or table.of("text"):
        return None
    if len(used) == 1:
        return None if counted else free[0]
    if table.named("FAILURE fn", "id") and not counted:
        return free[-1]
    if timed and not counted and len(free) > 1 and _counts_rows(free[0]):
        return free[1 if timed == "gaps" else -1]
    return free[0] if timed or free[0].numbers.diff().min() > 0 else None


def _counts_rows(column: Column) -> bool:
    """Whether its numbers go up or down by one with each row, even past rows that were left out."""
    values = column.known
    steps = abs(np.diff(values))
    by_one = (steps == 1) | (steps == np.diff(values.index))
    return len(values) > 2 and by_one.all() and values.is_unique


def _identifies(table: Table, column: Column) -> bool:
    """Whether a column such as "Bug", or one with no name, only tells the rows apart."""
    if not (column.is_singular or (any(table.headings) and not column.heading)):
        return False
    values = column.known
    # Where a quarter of the rows repeat a date, they are bugs and not periods.
    listed = table.dated and (
        values.min() > SERIAL or (table.clock.distinct < 0.75 and direction(values))
    )
    if table.lists_bugs or listed:
        return column.distinct >= DISTINCT and values.all()
    return values.min() <= 1 and _counts_rows(column)


def _failures(table: Table, identified: object) -> list[Column]:
    """The columns that may hold the failures; none if each row is one."""
    clock = table.clock
    counted = table.holds("counts totals")
    dated = table.dated
    numbers = [
        c
        for c in table.of("number")
        if not (c is clock or c.role in ("clock", "id") or _identifies(table, c))
    ]
    named = [c for c in numbers if c.role]
    unknown = [c for c in numbers if not c.is_something_else]
    if not counted:
        if (dated and table.holds("times")) or _numbers_failures(table):
            return []
        # A tracker's export, whose numbers are votes, comments and the like.
        plain = [c for c in named if c.is_plain_count]
        if (
            dated
            and identified
            and clock.is_of_finding
            and (not plain or table.named("summary title"))
        ):
            if plain:
                table.warn(
                    f"Each row was taken for one bug, though {series(plain)} may count failures.",
                    failures=keys(plain),
                )
            return []
    # A severity that is all formulas with no value is among them, so as to be refused.
    levels = [c for c in table.named("is_severity_level") if c.sample]
    if len(levels) > 2 and unknown and {*unknown} <= {*levels}:
        table.summed = True
        return levels
    if named:
        # A bare "Cumulative" may run over the fixes or the tests beside it.
        rest = [c for c in numbers if not c.role]
        return [c for c in named if not any(map(c.sums, rest)) or any(map(c.sums, named))] or named
    if not clock:
        return unknown if counted and len(numbers) == 1 else []
    unread = [c for c in table.named("is_count", "failures") if c.kind in ("text", "empty")]
    if unread and not table.lists_bugs:
        return unread  # so that the error names the cell
    # With no column named as failures, each row may be one: by its clock, or as a bug in a list.
    nameless = not any(table.headings)
    described = table.named("DESCRIBES_BUG")
    timed = (
        (table.holds("times gaps") and (clock.place or not nameless))
        or table.named("fn")
        or (clock.times_failures and not dated)
    )
    listed = dated and (described or clock.distinct < 1 or (nameless and table.of("text")))
    if not counted and (
        not numbers
        or timed
        or (identified and described)
        or ((listed or identified) and not unknown)
    ):
        return []
    # Else they are in the one column that is left, or in a pair of counts and running totals.
    alone = len(unknown) == 1 or (len(unknown) == 2 and unknown[1].sums(unknown[0]))
    if alone and dated and not nameless:
        listed = listed or min(unknown[0].known, default=0) > SERIAL
    if alone and (counted or not listed) and not any(unknown[0].known % 1):
        table.note(
            f"No column is named as failures, so they were taken from {series(unknown)}.",
            warn=not (counted or (dated and nameless)),
            failures="to confirm it",
            holds={} if dated else {"gaps": "for times between failures"},
        )
        return unknown
    raise DataError(
        f"no column of failures found was recognised among {series(numbers or table.columns)}",
        failures="to name it, or several to add up",
        holds={} if any(c.has("FAILURES") for c in numbers) else EACH_ROW,
    )


def _numbers_failures(table: Table) -> bool:
    """Whether the one column of failures only counts the rows, beside each failure's own time."""
    named = table.of("failures", "number")
    clock = table.clock
    if len(named) != 1 or not clock or clock.rank <= PERIODS or not _counts_rows(named[0]):
        return False
    column = named[0]
    least = column.numbers.min()
    # They count from 1, or 2 if a row was left out; a long list may go on from an earlier one.
    numbered = least > 0 and len(table.frame) >= (4 if least <= 2 else 8)
    if not numbered or table.holds("times gaps"):
        return numbered
    if column.has("RUNNING EACH TOTAL") or np.allclose(np.diff(clock.known, 2), 0):
        return False
    table.note(
        f"{column} only numbers the rows, so each is one failure.",
        warn=least > 2 or not column.is_singular,
        holds=EACH_ROW,
    )
    return True


def _weigh_rivals(table: Table, rivals: list[Column]) -> None:
    """Find the clock's years and months, and tell of any clock that would give another answer."""
    clock = table.clock
    own = clock.rank
    years = table.named("is_year", "date")[:1]
    months = [c for c in rivals if c.unit == "months" and c.rank == PERIODS][:1]
    if own == PERIODS:
        if clock.unit in ("weeks", "months", "quarters"):
            table.clock_parts = years
        # Days of the month start again, as those of a project do not.
        if clock.unit == "days" and months and (years or not direction(clock.known)):
            table.clock_parts = years + months
    if table.options.time:
        return
    ranks = range(TIMES, WORDS) if own <= PERIODS else range(GAPS)
    others = [c for c in rivals if c.rank in ranks and not _same_clock(c, clock)]
    if own == DATES and not table.failures:
        others = [c for c in rivals if c.rank == DATES and c.is_of_finding]
    if others:
        table.warn(
            f"Time is measured by {clock}, though {series(others)} could measure it too.",
            "other clock",
            time=keys(others),
        )
    elif own == NO_CLOCK and len(table.of("number")) == 1 and not table.options.holds:
        readings = {**EACH_ROW, "gaps": "", "totals": "", "counts": ""}
        values = clock.known
        # Failure times come further apart as a program improves, and running totals level off.
        if (
            not (clock.heading or any(values % 1))
            and 2 * values.median() > values.min() + values.max()
        ):
            raise DataError(f"{clock} may hold failure times or running totals", holds=readings)
        table.warn(f"{clock} was taken for the time of each failure.", holds=readings)
    elif own == NO_CLOCK and clock.heading:
        table.warn(f"No column is named as the time, so {clock} was taken.", time="to confirm it")


def _same_clock(rival: Column, clock: Column) -> bool:
    """Whether a column is the clock in another unit, or its steps."""
    readings = [rival.numbers.cumsum(), *([] if rival.is_gaps else [rival.numbers])]
    # They may differ by a thousandth, from rounding.
    return any(ratio.max() < 1.001 * ratio.min() for ratio in map(clock.numbers.div, readings))
