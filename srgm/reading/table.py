"""A table of text, indexed by the file's rows, and its columns."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from srgm import DataError

from .grid import Grid, NoData, check, quote, series
from .options import Options
from .spellings import is_number, number
from .words import WORDS, Name, fold, says, vocabulary

SAMPLE = 100  # cells: enough to tell what a column holds
RULED = "-=_:+ "  # a row of only these is a line drawn across the table


def ups_and_downs(values: Any) -> tuple[int, int]:
    """How often the values rise from one to the next, and how often they fall."""
    steps = np.diff(values)
    return np.sum(steps > 0), np.sum(steps < 0)


def direction(values: Any) -> int:
    """1 if the values never fall, -1 if they never rise, 0 if they do both."""
    ups, downs = ups_and_downs(values)
    return 1 if not downs else 0 if ups else -1


def misplaced(values: pd.Series) -> Any:
    """The first row that breaks an order which most of the values keep."""
    steps = np.diff(values)
    at = (steps * np.sign(np.median(steps) or 1) < 0).argmax() + 1
    # It is the row before, if the three on either side are in order only without that one.
    mends = (n for n in (at, at - 1) if direction(np.delete(values, n)[max(at - 3, 0) : at + 3]))
    return values.index[next(mends, at)]


def rises(totals: pd.Series) -> pd.Series:
    """What each row adds to a running total."""
    return totals - totals.shift(fill_value=0)


class Table(Grid):
    """The cells still in play, as `frame`, and what is known of their columns.

    A row's index is its number in the file. Where one row of the file holds several of the table,
    they are told apart by fractions.
    """

    clock: Any  # the Column of times, if there is one
    dated = False  # the clock holds dates
    clock_parts: Sequence[Any] = ()  # the years and months that complete its periods
    failures: list[Any]  # the columns that may hold the failures; none if each row is one
    summed = False  # they are parts of a whole, not rivals
    running = False  # they are running totals
    effort: list[Any]  # the column that the option `effort` names, if it names one
    lists_bugs: object  # true if any column is such as only a list of bugs has
    stated_total = np.nan  # what a Total row says

    def __init__(self, grid: Grid, options: Options) -> None:
        super().__init__(**vars(grid))
        self.options = options
        filled = {n: row for n, row in enumerate(self.cells, 1) if "".join(row).strip(RULED)}
        if not filled:
            raise NoData("it is empty")
        width = max(map(len, filled.values()))
        check(width, "columns")
        check(width * len(filled), "cells")
        rows = [tuple(row) + ("",) * (width - len(row)) for row in filled.values()]
        self.frame = pd.DataFrame(rows, np.array([*filled]), dtype=object)

    def holds(self, words: str) -> str:
        """The one of these words that the option `holds` gives, if any."""
        return next((word for word in self.options.holds if word in words), "")

    def name_columns(self, headings: Iterable[str], frame: pd.DataFrame) -> None:
        """Take these headings for this frame, whose columns are numbered from 0."""
        if frame.empty:
            raise DataError("there are column names but no rows of data")
        self.headings = [" ".join(heading.split()) for heading in headings]
        self.frame = frame
        self.columns = [Column(self, place) for place in frame]

    def of(self, *wanted: str) -> "list[Column]":
        """The columns of this kind, this role or both."""
        return [c for c in self.columns if {c.kind, c.role} >= {*wanted}]

    def named(self, words: str, *wanted: str) -> "list[Column]":
        """The same, but only those whose headings have any of these words."""
        return [c for c in self.of(*wanted) if c.has(words)]

    def matching(self, name: str) -> "list[Column]":
        """The columns with that heading, letter case, spacing and punctuation aside."""
        exact = [c for c in self.columns if c.heading == name != ""]
        return exact or [c for c in self.columns if _key(c.heading) == _key(name) != ""]

    def find(self, name: str) -> "list[Column]":
        """The columns that an option names, by their heading or by number."""
        found = self.matching(name) or [c for c in self.columns if str(c.place + 1) == name]
        if not found:
            raise NoData(f"there is no {quote(name)}: the columns are {series(self.columns, 20)}")
        return found

    def one(self, name: str) -> "Column":
        """The same, where it must be one column."""
        column, *namesakes = self.find(name)
        if namesakes:
            raise DataError(f"several columns are called {quote(name)}: give the number of one")
        return column

    def field(self, field: str) -> "list[Column]":
        """The columns that may hold a field of a bug, best first, and one for each heading."""
        if name := self.options.fields.get(field):
            return self.find(name)[:1]
        dated = field in ("resolved", "updated")
        dressing = vocabulary("DRESSING DATING" if dated else "DRESSING")
        found = {
            c.heading: c
            for name in WORDS["fields"][field].split(",")
            for c in self.columns
            if {*c.words} - dressing == vocabulary(name) and (dated or c.kind != "date")
        }
        return [*found.values()]

    def label(self, row: float) -> str:
        """What the user calls the row: its number, or a column's letters if the table is turned."""
        if self.noun != "column":
            return str(int(row))
        from openpyxl.utils import get_column_letter  # slow to import

        return get_column_letter(int(row))

    def rows(self, which: Any) -> str:
        """Rows, given by their numbers or by a mask, as "rows 3, 4 and 9"."""
        numbers = np.unique(_chosen(which))
        return f"{self.noun}{'s' if len(numbers) > 1 else ''} {series(map(self.label, numbers))}"

    def rule(self, which: Any) -> str:
        """The same rows, as a rule for `exclude`."""
        return ",".join(map(self.label, sorted(_chosen(which))))

    def leave_out(
        self, which: Any, why: str, warn: Any = False, kind: str = "", **offers: Any
    ) -> None:
        """Drop rows, given as for `rows`, and say so. Some must remain."""
        if len(rows := _chosen(which)):
            self.frame = self.frame.drop(rows)
            if self.frame.empty:
                raise DataError(f"every {self.noun} is left out {why}", **offers)
            self.note(f"Left out {why}: {self.rows(rows)}.", kind, warn, **offers)


class Column(Name):
    """A column of a table. Its `kind` is "date", "number", "label", "text" or "empty"."""

    kind = ""
    rank: int  # what kind of clock it would be

    def __init__(self, table: Table, place: int) -> None:
        self.table = table
        self.place = place
        self.heading = "".join(table.headings[place : place + 1])
        unique = self.heading and table.headings.count(self.heading) == 1
        self.key = self.heading if unique else str(place + 1)  # what an option would call it
        super().__init__(self.heading)

    def __str__(self) -> str:
        return quote(self.key) if self.key == self.heading else f"column {self.key}"

    @property
    def cells(self) -> pd.Series:
        return self.table.frame[self.place]

    @property
    def joined(self) -> pd.Series:
        """Each row's cells under this heading as one text: Jira repeats a column for each value."""
        namesakes = (column.cells for column in self.table.matching(self.heading) or [self])
        return reduce(lambda texts, more: (texts + ", " + more).str.strip(", "), namesakes)

    @cached_property
    def sample(self) -> list[str]:
        """Some of the cells that are filled, from top to bottom."""
        filled = [*filter(None, self.cells.values)]
        return filled[:: len(filled) // SAMPLE + 1]

    @property
    def distinct(self) -> float:
        """The share of its values that differ."""
        return len({*self.sample}) / (len(self.sample) or 1)

    @property
    def numbers(self) -> pd.Series:
        """Whatever numbers the cells surely hold, and NaN elsewhere."""
        return self._numbers.reindex(self.table.frame.index)

    @property
    def known(self) -> pd.Series:
        """The numbers, without the rows that have none."""
        return self.numbers.dropna()

    @cached_property
    def _numbers(self) -> pd.Series:
        """Under the decimal mark that is given, or that the cells or their separator point to."""
        cells = self.cells
        separator = self.table.separator
        counts = self.role == "failures"
        doubtful = re.search(r",|\.\d{3}\b", " ".join(cells.values))
        if (given := self.table.options.decimal) or not doubtful:
            return cells.map(number, mark=given or ".")
        point, comma = readings = [cells.map(number, mark=mark) for mark in ".,"]
        if point.count() != comma.count():
            return max(readings, key=pd.Series.count)
        # Any cell that differs is like 1,234 or 1.234.
        dotted = point.sum() < comma.sum()
        ordered = [values for values in readings if direction(values.dropna())]
        if len(ordered) == 1 and not counts:
            return ordered[0]
        if dotted != (separator == ";"):  # the decimal mark that goes with the separator
            return np.fmin(point, comma)
        return np.fmax(point, comma) if counts or separator == "," else point.where(point == comma)

    def checked_numbers(self, whole: bool = False) -> pd.Series:
        """The numbers, none negative, with NaN only for a blank."""
        values = self.numbers
        for row in _chosen(values.isna()):
            cell = self.cells[row]
            if is_number(cell):
                self.refuse(row, "may be read in two ways", decimal={".": "", ",": ""})
            if not says(cell, "blank"):  # leaving "7?" out would lose failures
                self.refuse(row, "is not a number", slip=not (whole and re.search(r"\d", cell)))
        if whole:
            self.refuse(
                values % 1 > 0, "is not a whole number", decimal="if its mark is for thousands"
            )
        self.refuse(values < 0, "is negative")
        return values

    def says(self, names: str) -> pd.Series:
        """Whether each cell is one of the `values` in words.toml with any of those names."""
        return self.cells.map(says, names=names)

    def sums(self, parts: "Column") -> bool:
        """Whether it is the running sum of another column."""
        if parts is self:
            return False
        misses = abs(self.numbers - parts.numbers.cumsum())
        return misses.count() > 1 and misses.max() <= 1e-6 * self.numbers.max()

    def refuse_sum(self, values: pd.Series, holds: str) -> None:
        """Refuse a last row that may be a total with no label, unless `holds` says otherwise."""
        total = values.sum()
        last = values.index.max()
        # Among a few small counts, the last may be the sum of the others by chance.
        many = np.sum(values > 0) > (3 if total > 20 else 4)
        if np.isclose(2 * values[last], total) and many and not self.table.holds(holds):
            self.refuse(
                last,
                "is the sum of all the other rows, so it may be their total",
                exclude={self.table.label(last): f"for {total / 2:,g} in all"},
                holds={holds: f"for {total:,g}"},
            )

    def refuse(self, wrong: Any, why: str, slip: bool = False, **offers: Any) -> None:
        """Raise the error for a row, or for the first of a mask. A `slip` may be left out too."""
        table = self.table
        for row in _chosen(wrong):
            cell = self.cells[row]
            if cell.startswith("="):
                why = "is a formula with no saved value: open the workbook and save it"
                offers = {}
            elif slip:
                why += ": correct it"
                offers = {"exclude": {table.label(row): "if it should not count"}, **offers}
            line = table.lines.get(row, row)
            aside = f" (line {line})" if line != row else ""
            raise DataError(
                f"{table.rows(row)}{aside}: {quote(cell) if cell else 'the empty cell'} "
                f"in {self} {why}",
                **offers,
            )


def keys(columns: list[Column]) -> dict[str, str]:
    """The offer of each of a few columns, as the value of an option."""
    return {column.key: "" for column in columns[:8]}


def _chosen(which: Any) -> Any:
    """The numbers of rows that are given by their numbers or by a mask."""
    return which.index[which.values] if isinstance(which, pd.Series) else np.ravel(which)


@cache
def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", fold(name))
