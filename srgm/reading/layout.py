"""Layouts made for the eye, brought to a row for each period: blocks, outlines and cross tables."""

import numpy as np
import pandas as pd

from srgm import DataError

from . import roles
from .grid import series
from .spellings import SPANS, YEAR, day, is_number, label
from .table import Column, Table, keys
from .words import says

MOST_ROWS = 10_000  # an outline of every day for 25 years


def fill_merged(table: Table) -> None:
    """A date or text merged over several rows holds for each; a count is read just once."""
    for place, top, bottom in table.merged:
        text = table.frame.get(place, {}).get(top)
        if text and (table.columns[place].is_period or not is_number(text)):
            table.frame.loc[top:bottom, place] = text


def stack_blocks(table: Table) -> None:
    """Put blocks that stand side by side under the same names one below the other."""
    named = [column for column in table.columns if column.heading]
    names = [*dict.fromkeys(filter(None, table.headings))]
    size = len(names) or 1
    blocks = len(named) // size
    repeated = min(size, blocks) > 1 and [column.heading for column in named] == names * blocks
    if not repeated or table.options.time.isdigit():
        return
    cells = table.frame[[column.place for column in named]]
    stacked = pd.concat(
        pd.DataFrame(block, cells.index + n / blocks, dtype=object)
        for n, block in enumerate(np.hsplit(cells.values, blocks))
    )
    stacked = stacked[stacked.any(axis=1)]
    if not stacked[0].is_unique:
        raise DataError(
            f"the blocks that begin in {series(named[::size])} stand side by side, and do not "
            "continue one another: read one at a time, naming its columns by number",
            time=keys(named[::size]),
            failures="as well",
        )
    table.note(f"The {blocks} blocks that stand side by side are read one after another.")
    table.name_columns(names, stacked)


def flatten(table: Table) -> None:
    """Give each row a whole period, if the table is an outline or a cross table."""
    side, *others = [c for c in table.columns if c.sample] or table.columns
    counted = all(c.kind == "number" and c.role in ("failures", "") for c in others)
    longer = counted and {*map(_span, side.sample)} - {"", "day"}
    if not (others and longer) or len(table.frame) > MOST_ROWS:
        return  # a list of bugs, a table with another clock, or no period longer than a day
    down = side.cells.map(_span)
    down = down[down != ""]
    if 2 * len(down) < len(table.frame):
        return
    across = [c for c in table.columns if _span(c.heading)]
    spans = {*down, *map(_span, table.headings)} - {""}
    named = table.options.failures or any(c.role and not c.is_total for c in others)
    if down.nunique() > 1:
        _outline(side, down.map(SPANS.index), others)
    elif spans in ({"year", "month"}, {"year", "quarter"}) and len(across) > 1 and not named:
        _crossed(side, across)
    roles.classify(table)


def _span(cell: str) -> str:
    """The kind of period that a cell names, if any: one of `SPANS`."""
    if is_number(cell):
        return "year" if YEAR.fullmatch(cell) else ""
    word, _, unit = label(cell)
    named = unit[:-1] if word == "month name" or unit == "quarters" else ""
    return day(cell).span or named


def _outline(side: Column, levels: pd.Series, others: list[Column]) -> None:
    """Keep the finest periods, each with its year. The others must be headings or subtotals."""
    table = side.table
    leaf = levels == levels.min()
    values = pd.DataFrame({column: column.numbers for column in others}, levels.index).fillna(0)
    heads = not leaf.iloc[0]  # or each group follows its rows
    for level in set(levels[~leaf]):
        groups = (levels >= level).shift(0 if heads else 1, fill_value=False).cumsum()
        sums = values.mul(leaf, axis=0).groupby(groups).transform("sum")
        agree = ((sums == values) & (sums > 0)).any(axis=1) | ~values.any(axis=1)
        side.refuse(
            (levels == level) & ~agree,
            "is not the same kind of period as the others, nor their total",
            slip=True,
        )
    years = side.cells.where(levels == SPANS.index("year")).ffill().dropna()
    for row, year in years.items():
        if heads and leaf.get(row) and year not in side.cells[row]:
            table.frame.at[row, side.place] += f" {year}"
    table.leave_out(~leaf, "as headings or subtotals")
    table.name_columns(table.headings, table.frame)


def _crossed(side: Column, across: list[Column]) -> None:
    """Make a row of each cell in a table of years by months or quarters, totals aside."""
    cells = {
        row + n / len(across): (f"{period} {column.heading}", column.cells[row])
        for row, period in side.cells.items()
        for n, column in enumerate(across)
        if not says(period, "summary_phrase")
    }
    rows = sorted(cells, key=lambda row: day(cells[row][0]).dmy)
    flat = pd.DataFrame(map(cells.get, rows), rows, dtype=object)
    begun = flat[1].map(is_number).cummax()  # the cells are blank before the project began
    side.table.name_columns(["Period", "Count"], flat[begun])


def join_parts(table: Table) -> None:
    """Write each period with its year and month, which a table may give only as they change."""
    text = ""
    for column in *table.clock_parts, table.clock:
        cells = column.cells if column is table.clock else column.cells.replace("", None).ffill()
        numbers = cells.map(lambda cell: label(str(cell).removesuffix(".0")).number)
        text += f" {column.unit[:-1]} " + numbers.astype(str)
    table.frame[table.clock.place] = text
    table.dated = True
