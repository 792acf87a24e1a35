"""Finding the table in a grid: the row or column that holds its names, and the titles above."""

from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from srgm import DataError

from .grid import NoData
from .spellings import is_date, is_number, is_value
from .table import Table
from .words import Name

SEARCHED = 100  # rows from the top, and cells from the left
FULL_PROMISE = 2
MOST_ABOVE = 5  # rows with values that may stand above a header that is no better than another
MOST_STRAYS = 2  # so many numbers under a table may be a date or a sum, and more are data


class Line:
    """A row, or the first column, that may hold the names."""

    def __init__(self, row: int, cells: Any) -> None:
        self.row = row
        self.cells = cells
        self.texts = [*filter(None, cells)][:SEARCHED]
        self.width = len(self.texts)
        self.values = sum(map(is_value, self.texts))
        self.lead = [*cells].index(self.texts[0])

    def promise(self, table: Table) -> int:
        """How many it names of a clock, failures, the fields of a bug and the columns given."""
        names = [Name(text) for text in self.texts if not is_value(text)]
        roles = {name.role for name in names} - {""}
        fields = sum(name.has("DESCRIBES_BUG") for name in names)
        given = {table.options.time, *table.options.failures} & {*self.texts}
        return min(len(roles | given) + fields, FULL_PROMISE)


def find_names(table: Table) -> None:
    """Name the table's columns, and keep only the rows under the names."""
    frame = table.frame
    if table.names:
        return table.name_columns(table.names, frame)
    top = [*map(Line, frame.index, frame.values[:SEARCHED])]
    width = np.median([line.width for line in top if line.values] or 1)
    header = _header(table, top, width)
    full = header and header.promise(table) == FULL_PROMISE
    if not full and len(frame) <= SEARCHED and _turn(table, top, header):
        return None
    if not header:
        data = [line for line in top if line.values and 2 * line.width > width]
        if not data:
            offer = "if another mark parts the cells" if top[0].width == 1 else {}
            raise NoData("there are no rows of data, with numbers or dates", separator=offer)
        _titles(table, top[: top.index(data[0])])
        return table.name_columns([], table.frame)
    at = top.index(header)
    names, other = _whole_names(table, top[at - 1], header, top[at + 1])
    first, last = sorted([header.row, other.row])
    _titles(table, [line for line in top if line.row < first])
    table.note(f"The column names are in {table.rows([first, last])}.")
    body = frame.loc[last + 1 :]
    if blank := [*pd.RangeIndex(last + 1, frame.index[-1]).difference(body.index)]:
        # In a single column, it may be a missing value.
        table.note(f"Left out as blank or ruled: {table.rows(blank)}.", warn=header.width == 1)
    named = max(len(table.cells[n - 1]) for n in (first, last))
    if table.separator and named < frame.shape[1]:
        # R gives its row numbers no name. Under a period, they would be the periods themselves.
        numbered = [*body[0]] == [str(n + 1) for n in range(len(body))] and all(body[named])
        if numbered and named > 1 and Name(header.texts[0]).has("is_time is_effort"):
            names = ["", *names]
            named += 1
        _check_width(table, body, named)
    return table.name_columns(names, body)


def _header(table: Table, top: list[Line], width: float) -> Line | None:
    """The row above data whose cells are most like the names of failure data."""
    merits = {}
    above = 0
    for n, line in enumerate(top[:-1], 1):
        first = line.texts[0]
        if not is_value(first):
            several = line.width > 1
            data = next((one for one in top[n : n + 3] if one.values), None)
            # The periods of a cross table are values too.
            crossed = several and is_value(top[n].cells[line.lead]) and Name(first).role == "clock"
            valued = 2 * line.values >= line.width and not crossed
            title = not several and width > 1 and line.lead <= (data or line).lead
            if not (valued or title or any(map(is_date, line.texts))):
                promise = line.promise(table)
                near = above <= MOST_ABOVE
                if (data and (promise or near)) or (several and promise == FULL_PROMISE):
                    merits[line] = promise, near, line.width, -above, 0 if several else n
        above += bool(line.values)
    return max(merits, key=merits.__getitem__, default=None)


def _whole_names(table: Table, above: Line, header: Line, below: Line) -> tuple[Any, Line]:
    """The names, which may have a part in the row above or below; and the line with that part."""
    names = header.cells
    over = above.cells
    # Units, or the second halves of the names.
    if not below.values and all(
        len(rest) < 3 or rest[0] in "([" or Name(rest).role or Name(rest).is_something_else
        for rest in below.cells[names != ""]
    ):
        return names + " " + below.cells, below
    if above.row == header.row - 1 and above.width > 1:
        # "Found" and "Fixed", each over "New" and "Total".
        grouped = names[(over != "") & (names != "")]
        if len({*grouped}) < len(grouped):
            groups: list[str] = [*accumulate(over, lambda before, name: name or before)]
            return groups + (" " + names), above
        merged = Line(0, np.where(names, names, over))  # cells merged downwards
        if merged.promise(table) > header.promise(table):
            return merged.cells, above
    return names, header


def _turn(table: Table, top: list[Line], header: Line | None) -> bool:
    """Turn the table, if its periods run across the top."""
    widest = max(line.width for line in top)
    first = next(line.row for line in top if 2 * line.width > widest)
    lines = [line for line in top if line.row >= first and line.width > 1]
    if widest < 3 or not any(2 * line.values > widest for line in lines):
        return False
    lead = min(line.lead for line in lines)
    side = Line(0, [line.cells[lead] for line in lines])
    # With no names: one row of numbers, or periods above their counts.
    bare = len(top) == 1 or (len(lines) == 2 and not table.holds("times gaps"))
    if bare and widest > 3 and lines[0].values == widest and all(map(is_number, lines[-1].texts)):
        side.cells = [""]
        lead -= 1
    elif side.values or (header and side.promise(table) < FULL_PROMISE):
        return False
    if Name(side.cells[0]).is_something_else and not any(map(is_number, lines[0].texts)):
        side.cells[0] = ""  # "Severity" in the corner names the side, not the periods
    # The first two lines are the periods and their counts. Any other needs a name at its side.
    placed = [line.row for line in top if line in lines[:2] or line.values < line.width]
    refuse_second_block(table, table.frame.loc[first:], placed)
    _titles(table, [line for line in top if line not in lines])
    turned = table.frame.reset_index(drop=True).T.iloc[lead + 1 :]
    turned.index += 1
    table.noun = "column"
    table.lines = {}
    table.merged = []
    table.name_columns(side.cells, turned[turned.any(axis=1)])
    return True


def refuse_second_block(table: Table, frame: pd.DataFrame, placed: Any) -> None:
    """Refuse numbers that a blank row sets apart, in a block with none of the `placed` rows."""
    blocks = np.cumsum(frame.index.diff() > 1)
    apart = frame[~np.isin(blocks, blocks[frame.index.isin(placed)]) & (blocks > 0)]
    lines = [line for line in map(Line, apart.index, apart.values) if line.values == line.width]
    if sum(line.width for line in lines) > MOST_STRAYS:
        raise DataError(
            f"a second block of numbers, in {table.rows([line.row for line in lines])}, has no "
            "heading and does not continue the table: line it up with the table, or delete it"
        )


def _titles(table: Table, lines: list[Line]) -> None:
    like_data = any(line.values == line.width for line in lines)
    table.leave_out([line.row for line in lines], "as outside the table", warn=like_data)


def _check_width(table: Table, body: pd.DataFrame, width: int) -> None:
    """Refuse a row in which a stray separator has pushed other columns' values to the right."""
    long = body.iloc[:, width:].any(axis=1) & body.iloc[:, :width].any(axis=1)
    textual = not all(map(is_value, body[width - 1][~long].head(1)))
    earlier = {*body.loc[~long, : width - 2].values.flat} - {""}
    for row, last, *extra in body.loc[long, width - 1 :].itertuples():
        if (textual and (is_value(last) or last in earlier)) or any(map(is_value, extra)):
            raise DataError(
                f"{table.rows(row)} has {len(table.cells[row - 1])} cells under {width} names: "
                f"put quotes around any value that holds {table.separator!r}"
            )
