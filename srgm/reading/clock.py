"""Each row's time. A `Clock` has times, gaps or numbered periods, and dates.py has one of dates."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from srgm import DataError
from srgm.odd_times import DOUBT

from . import roles
from .grid import quote, series
from .spellings import label, number
from .table import Column, Table, direction, misplaced, rises, ups_and_downs
from .words import PERIODS, says

CYCLES = {"weeks": 52, "months": 12, "quarters": 4}
RANGE = r"(?ia)^[a-z ]*[\d.]+ ?(?:-|–|to) ?(\d+(?:\.\d+)?)$"
NUMBERED = rf"(?ia)\b(?:{'|'.join(PERIODS)}) ?(\d{{1,7}})\b(?!\.\d)"
GAPS_OR_TIMES = {"gaps": "if each row has its own time", "times": "for times since the start"}

stamps = partial(pd.to_datetime, unit="s")


class Clock:
    """Each row's time, and the `start` and `end` that the options give, or None."""

    unit = "periods"
    scale = 1.0  # of the times, to the unit
    span = ""  # of the periods, if they are the calendar's
    numbered = False  # periods, which may begin at any number
    from_zero = True  # the first interval's length is known, and so can be odd
    yearless = True  # the times cannot be placed in the calendar
    converted = False  # to UTC, from other zones
    today = np.inf

    def __init__(self, table: Table) -> None:
        self.table = table
        self.column = column = table.clock
        if column:  # a list may hold bugs without a date
            cells = column.cells if table.failures else column.cells[column.cells != ""]
            self.times = self._read(table, column, cells)
        elif table.of("text") and not table.options.failures:
            raise DataError(
                f"no column of times or periods was recognised beside {series(table.failures)}",
                time="to name it",
            )
        else:
            others = len(table.of("number")) > len(table.failures)
            self.times = self._in_order("There is no column of times", warn=others)
        self.start, self.end = map(self.bound, ("start", "end"))

    def bound(self, name: str) -> Any:
        """The option "start" or "end" on this clock, if it is given."""
        options = self.table.options
        if not (given := getattr(options, name)):
            return None
        time = number(given, options.decimal or ".")
        if np.isnan(time) or (name, time) == ("end", 0):
            raise DataError(
                f"{name} must be a time, and the end after the start: not {quote(given)}"
            )
        # A numbered period is named by its end, and is itself observed.
        return time - 1 if self.numbered and name == "start" else time

    def counted_by(self) -> str:
        """The option `period`, or else the clock's own span. Only days can be added up."""
        period = self.table.options.period or self.span
        if self.span not in ("day", period):
            raise DataError(f"counting by {period} needs a dated row for each day or each bug")
        return period

    def beside(self, cells: pd.Series) -> pd.Series:
        """The moments in another column of dates, which have no place on this clock."""
        return pd.Series(np.nan, cells.index)

    def edges(self, start: float, end: float, span: str) -> Any:
        """The ends of the periods from `start`, the last of them at `end`."""
        return np.append(np.arange(start + 1, end) if span else [], end)

    def labels(self, origin: float, span: str) -> dict[str, Any]:
        """What `Failures` is told of the clock. Its times are checked by the file's own rows."""
        return {
            "unit": self.unit,
            "start": None if self.yearless else stamps(origin).to_pydatetime(),
            "period": span if span in ("day", "week", "month") else None,
            "trust_times": True,
        }

    def periods(self, ends: pd.Series) -> tuple[pd.Series, pd.Series]:
        """Where each row's interval begins and ends. The rows are in order, each once."""
        table = self.table
        steps = ends.diff()
        first = ends.min()
        consecutive = steps.median() == 1 and not (ends % 1).any()
        self.from_zero = not (self.numbered and table.holds("times"))
        late = self.numbered and self.from_zero and first > 1
        origin = first - 1 if (consecutive or not table.failures) and (first == 0 or late) else 0
        if self.start is None:
            if origin:
                table.warn(
                    f"Observation is taken to begin with {first:g} in {self.column}, which becomes "
                    "period 1.",
                    holds={"times": "to keep the numbers as they are"} if late else {},
                )
            elif first == 0:
                self.column.refuse(ends == 0, "ends an interval of no length", slip=True)
            elif not self.numbered:
                origin = self._stated_origin(ends)
        # Measured times skip numbers only if nearly all of them, nine in ten, go up by one.
        if table.failures and consecutive and (self.numbered or (steps > 1).mean() < 0.1):
            self.tell_of_holes(steps > 1)
        return ends.shift(fill_value=origin), ends

    def tell_of_holes(self, holes: pd.Series) -> None:
        if holes.any():
            self.table.warn(
                f"No row covers the time before {self.table.rows(holes)}: the failures there are "
                "spread over that time too. Add a row with 0 if there were none."
            )

    def _stated_origin(self, ends: pd.Series) -> float:
        """Where a column of starts puts the first interval's; days 1-7 and 8-14 begin at 0."""
        for column in self.table.named("STARTS", "clock", "number"):
            starts = column.numbers[ends.index]
            skipped = starts - ends.shift()
            if skipped.min() >= 0 and all(starts < ends):
                inclusive = skipped.min() == 1
                self.tell_of_holes(skipped > inclusive)
                if (origin := starts.min() - inclusive) > 0:
                    self.table.warn(
                        f"{column} begins at {origin:g}, so times are measured from there."
                    )
                    return origin
        return 0

    def _read(self, table: Table, column: Column, cells: pd.Series) -> pd.Series:
        """The time in each of the `cells`, which are the column's that are in use."""
        if says(" ".join(cells.values[[0, -1]]), "partial") and not table.options.end:
            table.warn(f"{column} marks a part-period, but not its length.", DOUBT, end="to end it")
        # "8*" among numbers is a label too.
        marked = column.is_period and column.numbers.hasnans
        if column.kind in ("label", "text") or (
            marked and all(label(c).word != "?" for c in cells)
        ):
            self.unit = column.unit or "periods"
            return self._labels(table, column, cells)
        times = column.checked_numbers().reindex(cells.index)
        column.refuse(times.isna(), "gives no time", slip=True)
        self.unit = "hours" if ":" in cells.iloc[0] else column.unit
        if _holds_gaps(column, times):
            column.refuse_sum(times, "gaps")
            table.note(f"{column} holds the time from one row to the next.")
            return times.cumsum()
        if column.is_start and table.failures and times.iloc[0] == 0 < times.diff().min():
            table.warn(
                f"{column} starts each interval; the last is taken to last as the one before."
            )
            return times.shift(-1).fillna(times + times.diff())
        if column.is_period and not (times % 1).any():
            return self._numbered(times)
        table.note(f"{column} holds the time since the start.")
        for gaps in [] if table.failures else table.named("GAPS", "clock", "number"):
            differ = abs(gaps.numbers - rises(times)) / times > 1e-6
            if differ.any() and gaps is not column:
                table.warn(
                    f"The gaps in {gaps} and the times in {column} disagree in "
                    f"{table.rows(differ)}. The times were used.",
                    time={gaps.key: "to use the gaps"},
                )
        return times

    def _in_order(self, why: str, warn: bool) -> pd.Series:
        self.table.note(f"{why}, so the rows are taken for equal periods, in order.", warn=warn)
        return pd.Series(1.0, self.table.frame.index).cumsum()

    def _labels(self, table: Table, column: Column, cells: pd.Series) -> pd.Series:
        """Periods such as "Week 3", "0-10" or "Team A Sprint 3", or names taken in order."""
        labels = pd.DataFrame(map(label, cells), cells.index)
        kinds = labels.unit.mask(labels.unit == "", labels.word)
        usual = next((kind for kind in kinds if kind not in "?"), "")
        odd = ~kinds.isin([usual, ""])
        if not odd.any():
            self.unit = labels.unit.max() or self.unit
            return self._numbered(labels.number.astype(float))
        for pattern in (RANGE, NUMBERED) if table.failures else ():
            numbers = cells.str.extract(pattern)[0].astype(float)
            if numbers.nunique() == len(cells) and direction(numbers):
                self.numbered = pattern == NUMBERED
                return numbers
        # A pivot table's rows are sorted by name. A column that is no clock was named by the user.
        measured = column.kind == "label" and usual in (*CYCLES, "days")
        phases = column.is_period and not (measured or column.has("pivot DATE"))
        if table.failures and (phases or column.rank == roles.NO_CLOCK):
            odd = cells.duplicated() | (cells == "")
        column.refuse(odd, "is not a time or a period that can be placed", slip=True)
        return self._in_order(f"{column} does not number its periods", warn=True)

    def _numbered(self, numbers: pd.Series) -> pd.Series:
        """Calendar numbers run on through the New Year: weeks 51, 52, 1 become 51, 52, 53."""
        self.table.note(f"{self.column} numbers the {self.unit}.")
        self.numbered = True
        cycle = CYCLES.get(self.unit, 0)
        readings = []
        if direction(numbers) and np.ptp(numbers) < cycle - 1:
            return numbers
        for forward in numbers, numbers[::-1]:
            turns = forward.shift().clip(lower=cycle).where(forward.diff() < 0, 0)
            onward = forward + turns.cumsum()
            # Some years have 53 weeks. No step may be longer than a quarter of a year.
            steps = onward.diff()
            if turns.max() <= cycle + 1 and steps.max() <= cycle // 4 and all(steps[turns > 0]):
                readings.append(onward)
        if self.table.failures and not (readings or direction(numbers)):
            self.table.warn(
                "The periods were sorted by number. If the numbers start again, as days of the "
                "month do, give dates instead.",
                "sorted",
            )
        return min(readings, key=np.ptp, default=numbers)


def _holds_gaps(column: Column, times: pd.Series) -> bool:
    table = column.table
    steps = len(times) - 1
    way = direction(times)
    if told := table.holds("times gaps"):
        return told == "gaps"
    if column.is_gaps or table.matching("indicator"):
        return True
    if column.is_period:  # "Interval" may number the rows or give their lengths
        return column.has("interval") and not (table.failures and times.is_unique)
    # So many steps in one direction are times with a slip, not gaps.
    ups, downs = ups_and_downs(times)
    running = column.is_running
    slipped = running or max(ups, downs) >= max(3, 0.8 * steps)
    rising = ups == steps
    constant = steps > 1 and not (ups or downs)
    as_pysrat = table.matching("time") and table.matching("fault") and not (rising or slipped)
    if as_pysrat or any(c.sums(column) for c in table.of("clock", "number")):
        return True
    each = column.is_per_row
    if table.failures and (each or constant or (column.has("EFFORT") and not (way or slipped))):
        table.note(
            f"{column} was read as each row's own time.",
            warn=rising or not each,
            holds=GAPS_OR_TIMES,
        )
        return True
    if way < 0 and not running and column.rank != roles.TIMES:
        table.warn(f"{column} falls throughout and was read newest first.", holds=GAPS_OR_TIMES)
    if way and not constant:
        return False
    if slipped:
        # Under eight gaps may rise by chance.
        holds = {"times": "to sort the rows"} if running or steps >= 8 else GAPS_OR_TIMES
        column.refuse(misplaced(times), "is out of order", slip=True, holds=holds)
    if column.has("ttf") and not table.failures:
        return True  # times to failure that go up and down each start at the failure before
    counts = {} if column.role or table.failures else {"counts": "for counts of failures"}
    raise DataError(
        f"{column} is not in order (see {table.rows(misplaced(times))})",
        holds=GAPS_OR_TIMES | counts,
    )
