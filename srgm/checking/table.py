"""Read a printed table: which column is what, and which lines make one model's row."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from srgm import DataError
from srgm.reading import files

from . import markup, plain_text
from .cells import BLANK, ESTIMATE, NUMBER, is_number, is_symbol, number, plain, symbol
from .markup import Grid
from .names import Names

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_MOST_LOOSE = 8  # lines without results that can belong to a row
# Code fences, R's prompts, and the caption of a second page.
_WRAPPING = r"(?im)^(```|~~~).*|^#[>#] ?(?=.*[:\d$]|\s*\w+\s{2})|Table [\w.]+[ *(_]+cont\w*\W*?$"
_NO_RESULT = r"(?i)|(s[lr]?\.? ?)?no\.?|#|index|models?|rank\w*|ref\w*\.?|year|notes?|unnamed.*"
_COUNT = r"(?i)[knp]|df|.*param.*"
_ESTIMATES = r"(?i).*(param|estimat|lse|mle)|values?$"
_AFTER_NAME = rf"[ (,:]*(?:\S+ ?\(t\) ?=|{ESTIMATE.pattern})"  # a formula, or an estimate
_BARE = rf"(?<![\w.]){NUMBER}"  # a number that is no part of a name


class PrintedRow(NamedTuple):
    """A model's row. An estimate or a result is its digits, or its text if it is no number."""

    name: str
    estimates: list[tuple[str, str]]  # the name is empty if none is printed
    results: dict[str, str]  # by the column's heading
    ragged: bool  # it has more or fewer cells than the header


def read_table(table: Source, names: Names) -> list[PrintedRow]:
    """The rows of a table that is given as a path, as text of several lines, or as a DataFrame."""
    if isinstance(table, pd.DataFrame):
        return _best([markup.of_frame(table)], names)
    if isinstance(table, str) and "\n" in table:
        return _best(_grids(table, names), names)
    path = Path(table).expanduser()
    try:
        if (text := files.text_of(path)) is not None:
            return _best(_grids(text, names), names)
        sheets = [sheet for sheet in markup.sheets(path) if _rows(sheet, names)]
        if sheets[1:]:
            raise DataError("several sheets hold such a table: save the one to check by itself")
        return _best(sheets, names)
    except DataError as error:
        raise DataError(f"{path.name}: {error}") from None


def _limit(count: int, most: int, what: str) -> None:
    """Anything larger is no one table of a paper, and is refused before it is fitted."""
    if count > most:
        raise DataError(f"the table is past the limit of {most:,} {what}: give it alone")


def _grids(text: str, names: Names) -> Iterator[Grid]:
    """The text cut into cells in each way that it allows."""
    _limit(len(text), 1_000_000, "bytes")
    text = re.sub(_WRAPPING, "", re.sub(r"\r\n?", "\n", text))
    yield from markup.grids(text)
    if "</t" not in text.lower():
        lines = _plain([[line] for line in text.splitlines()])
        yield from plain_text.grids([line for (line,) in lines], names)


def _plain(rows: Grid) -> Grid:
    _limit(sum(map(any, rows)), 1_000, "lines")
    _limit(sum(map(len, rows)), 20_000, "cells")
    for row in rows:
        _limit(len("".join(row)), 20_000, "characters a line")
    return [list(map(plain, row)) for row in rows]


def _best(grids: Iterable[Grid], names: Names) -> list[PrintedRow]:
    """The first reading that is whole, or else the one that places most results."""
    readings = []
    for grid in grids:
        rows = _rows(grid, names)
        if rows[1:] and not any(row.ragged for row in rows):
            return rows
        if rows:
            readings.append(rows)
    if not readings:
        raise DataError(
            "found no table: it needs a header that names a criterion, such as MSE or AIC, and "
            "under it a line for each model. For a PDF, use pdftotext -layout"
        )
    return max(readings, key=lambda rows: sum(len(row.results) for row in rows if not row.ragged))


def _rows(grid: Grid, names: Names) -> list[PrintedRow]:
    """The table's rows, or none if no line of the grid is a header."""
    grid = _plain([row for row in grid if re.search(r"\w", "".join(row))])

    def criteria_in(row: list[str]) -> int:
        if len(row) < 2 or sum(map(is_number, row)) > 1:
            return 0
        return len(set(map(names.criterion, row)) - {None})

    turned = list(map(list, zip_longest(*(row for row in grid if row[1:]), fillvalue="")))
    top = max(grid + turned, key=criteria_in, default=[])
    if not criteria_in(top):
        return []
    if top not in grid:  # each model has a column
        grid = turned
    _limit(len(top), 100, "columns")
    at = grid.index(top)
    body = [row for row in grid[at:] if row != top]
    rows = _assembled(_lines(_header(grid, at, names), body, names), names)
    _limit(len(rows), 100, "models")
    if grid.count(top) > 1 and len({row.name for row in rows}) < len(rows):
        raise DataError(
            f'the header "{" ".join(top)}" and a model are repeated, so the text holds two tables: '
            "give one at a time, each with its data"
        )
    rows = [row for row in rows if any(row.results.values())]
    return rows if 2 * sum(bool(re.search(r"[^\W\d]", r.name)) for r in rows) > len(rows) else []


def _header(grid: Grid, top: int, names: Names) -> list[str]:
    """The headings, each different. A header of two lines is made one."""

    def merged(own: str, other: str) -> str:
        both = f"{own} {other}".strip()
        if not own or names.criterion(both) not in (None, names.criterion(own)):
            return both
        return other if is_symbol(other) else own

    header = grid[top]
    if names.criterion(header[0]) or is_symbol(header[0]):  # the names have no heading
        header = [""] * (max(map(len, grid)) - len(header)) + header
    for other in grid[top + 1 : top + 2] + grid[:top][-1:]:
        if len(other) == len(header) and not any(is_number(c) or names.models(c) for c in other):
            header = list(map(merged, header, other))
    for heading in filter(names.criterion, header):
        if header.count(heading) > 1:
            raise DataError(f"two columns are headed {heading}: give those of one data set alone")
    return header


def _lines(header: list[str], body: Grid, names: Names) -> list[PrintedRow]:
    """What each line holds. Estimates are taken from wherever they stand beside their names."""
    columns = [
        [cell for row in body for cell in row[x : x + 1] if not re.fullmatch(f"{BLANK}?", cell)]
        for x in range(len(header))
    ]
    text = str(columns)
    comma = len(re.findall(r"\d,\d", text)) > 2 * len(re.findall(r"\d\.\d", text))
    roles = _roles(header, columns, names)
    lines = []
    above = None
    for row in body:
        name = ""
        estimates = []
        results = {}
        for role, heading, cell, left in zip(roles, header, row, ["", *row], strict=False):
            if role == "result" and cell not in ("", heading):
                results[heading] = "" if re.fullmatch(BLANK, cell) else number(cell, comma) or cell
            elif role == "name":
                name = re.split(_AFTER_NAME, cell)[0]
            elif role == "parameter" and not re.fullmatch(f"{BLANK}?", cell):
                estimates.append((heading, cell))
            elif role == "estimates" and "=" not in cell:  # its name may be in the cell before
                estimates += [(left if is_symbol(left) else "", x) for x in re.findall(_BARE, cell)]
            estimates += ESTIMATE.findall(cell)
        if estimates and (name, results) == above:  # spanning cells, beside further estimates
            name = ""
            results = {}
        else:
            above = name, results
        if name or estimates or any(map(number, results.values())):  # else units under headings
            estimates = [(symbol(each), number(text, comma) or text) for each, text in estimates]
            ragged = len(row) < len(header) or any(row[len(header) :])
            lines.append(PrintedRow(name, estimates, results, ragged))
    return lines


def _roles(header: list[str], columns: Grid, names: Names) -> list[str]:
    """For each column: "name", "result", "parameter", "estimates", or "" if none."""

    def is_numeric(cells: list[str]) -> bool:
        return 2 * sum(map(is_number, cells)) >= len(cells) > 0

    def naming(cells: list[str]) -> tuple[int, bool]:
        is_text = not is_numeric(cells) and any("=" not in cell for cell in cells)
        return sum(bool(names.models(cell)) for cell in cells), is_text

    def role(heading: str, cells: list[str]) -> str:
        if names.criterion(heading):
            return "result"
        if cells is named:
            return "name"
        if re.fullmatch(r"(?i)data ?(sets?)?|ds", heading) and len(set(cells)) > 1:
            raise DataError(f'the column "{heading}" names several data sets: give the rows of one')
        if re.fullmatch(_COUNT, heading) and re.fullmatch(r"\d( \d)*", " ".join(cells)):
            return ""  # it counts parameters, though some models have one called k, N or p
        if re.match(_ESTIMATES, heading):
            return "estimates"
        if re.fullmatch(_NO_RESULT, heading) or not is_numeric(cells):
            return ""
        is_own = any(symbol(heading) in names.parameters(name) for name in named)
        return "parameter" if is_own or is_symbol(heading) else "result"

    named = max(columns, key=naming)
    return list(map(role, header, columns))


def _assembled(lines: list[PrintedRow], names: Names) -> list[PrintedRow]:
    """Give each line without results to the row above or below, whichever it completes.

    Between the two there may be lines of neither: a note, or a model without results.
    """

    def merit(group: list[PrintedRow]) -> float:
        """How much these lines look like one whole row. Of equals, the longer is better."""
        if not group:
            return 0
        name, estimates, *_ = _joined(group)
        given = [each for each, _ in estimates]
        own = names.parameters(name)
        right = len(set(given) & (own or set(given)))
        # A name counts most, then that it is known, then estimates that are the model's, once each.
        return (
            20 * bool(name) + 10 * bool(own) + right - 3 * (len(given) - right) + len(group) / 100
        )

    groups: list[list[PrintedRow]] = [[]]
    loose: list[PrintedRow] = []
    for line in [*lines, None]:
        if line and not line.results:
            loose = [*loose[1 - _MOST_LOOSE :], line]
            continue
        above = groups.pop()
        below = [line] if line else []
        options = [
            (above and above + loose[:i], below and loose[j:] + below)
            for i in range(len(loose), -1, -1)
            for j in range(i, len(loose) + 1)
            # The first line that is left out of both rows must have a name that can stand alone.
            if i == j or not above or loose[i].name[:1].isupper() or names.models(loose[i].name)
        ]
        groups += max(options, key=lambda pair: sum(map(merit, pair)))
        loose = []
    return [_joined(group) for group in groups if group]


def _joined(group: list[PrintedRow]) -> PrintedRow:
    main = next(line for line in group if line.results)
    return main._replace(
        name=" ".join(line.name for line in group if line.name),
        estimates=[each for line in group for each in line.estimates],
    )


def require_rows(table: Source, wanted: Iterable[str], criteria: dict[str, str]) -> None:
    """Refuse a name that was explained for a table, but that no row of it has."""
    for name in wanted:
        names = Names({name: lambda t, a: a * t}, criteria)  # a model that no other name has
        rows = [row.name for row in read_table(table, names)]
        if names.models(name) not in map(names.models, rows):
            raise DataError(f'no row is called "{name}": the table has {", ".join(rows)}')
