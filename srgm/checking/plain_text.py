"""Cut text that is parted only by spaces into cells, as it comes from a PDF or from a program.

Spaces also stand within names and estimates, so a line is read from its end: the numbers first,
then the estimates, and what is left is the name.
"""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import pandas as pd

from srgm import DataError

from .cells import AFTER, BLANK, ESTIMATE, NUMBER, is_number, is_symbol, symbol
from .markup import Grid, of_frame
from .names import Names

# Words that head the names, the formulas or the estimates, not a column of numbers.
LABEL = (
    r"(?i)(models?|srgms?|names?|no\.?|#|nhpp|(?:parameter|estimat|param|value)[\w.()]*"
    r"|\(?(?:lse|mle)(?:[’']?s)?\)?|of|the|and|methods?|criteri\w+|mvf|\(?m\(t\) ?\)?)"
)
_VALUE = re.compile(rf"(?<!\S)(?:[<>]? ?{NUMBER}{AFTER}|{BLANK}|-?(?i:inf)|∞)(?!\S)")
_LONGEST_HEADING = 6  # words
_MOST_WORDS = 60  # in a header
_HEADERS_TRIED = 12  # lines that name a criterion: the caption may come first


class _Line(NamedTuple):
    name: str
    estimates: str
    values: list[str]


def grids(lines: list[str], names: Names) -> Iterator[Grid]:
    """The lines as records, as whole columns, and as rows under each line that could head them."""

    def heads(line: str) -> bool:
        return bool(names.criterion(line) or is_symbol(line) or line in ("No.", "No", "#"))

    yield _records(lines, names)
    filled = list(filter(None, lines))
    if 3 * sum(map(is_number, filled)) >= len(filled):  # each cell is on a line of its own
        named = (" ".join(pair) for pair in pairwise(filled) if all(map(names.models, pair)))
        if not all(map(names.models, named)):  # two models, not a broken name
            yield _by_columns(lines, list(filter(heads, lines)))
            raise DataError(
                "each cell is on a line of its own, and the columns are broken up or of "
                "unequal lengths, so it cannot be told which number belongs to which model: "
                "use pdftotext -layout, or put each row of the table on one line"
            )
        runs = groupby(filled, heads)
        filled = [
            line for is_header, run in runs for line in ([" ".join(run)] if is_header else run)
        ]
    headers = [line for line in dict.fromkeys(filled) if _headings(line, names)]
    for header in reversed(headers[:_HEADERS_TRIED]):
        yield _by_rows(header, filled[filled.index(header) + 1 :], names)


def _records(lines: list[str], names: Names) -> Grid:
    """A block for each model, with lines such as "Model name: exp" and "AIC: 723.8"."""
    rows: list[dict[str, str]] = []
    for before, line in pairwise(["", *lines]):
        label, _, value = map(str.strip, re.sub(" ?= ?", ":", line).partition(":"))
        if re.fullmatch("(?i)model( name)?", label) and value:
            rows.append({"Model": value, "Estimates": ""})
        elif rows and names.criterion(label):
            rows[-1][label] = value
        elif rows:  # estimates, which R prints under their names
            pairs = zip(before.split(), line.split(), strict=False)
            named = " ".join(f"{name} = {text}" for name, text in pairs if is_number(text))
            rows[-1]["Estimates"] += f" {line if ESTIMATE.search(line) else named}"
    return of_frame(pd.DataFrame(rows))


def _by_columns(lines: list[str], headings: list[str]) -> Grid:
    """The table, if its columns come one after another and each is whole; else nothing."""
    # A cell of estimates goes on where its line ends in a comma or an equals sign.
    lines = re.sub(r"(?<=[,;=])\n", " ", "\n".join(lines)).split("\n")
    cells = ("" if line in headings or re.fullmatch(LABEL, line) else line for line in lines)
    runs = groupby(cells, lambda cell: cell and ("=" in cell, bool(_VALUE.fullmatch(cell))))
    # A run of one line is a caption or a page's number.
    columns = [column for kind, run in runs if kind and (column := list(run))[1:]]
    words = [column for column in columns if not _VALUE.fullmatch(column[0])]
    numbers = [column for column in columns if column not in words]
    if len(numbers) != len(headings) or len(set(map(len, columns))) > 1:
        return []
    return [[""] * len(words) + headings, *map(list, zip(*words, *numbers, strict=True))]


def _by_rows(header: str, lines: list[str], names: Names) -> Grid:
    columns = _headings(header, names)
    parts = [_parts(line, names) for line in _unbroken(lines, len(columns), names)]
    widths = [len(part.values) for part in parts]
    usual = max(widths, key=lambda each: each * widths.count(each))
    while len(columns) > usual and not (names.criterion(columns[0]) or is_symbol(columns[0])):
        del columns[0]  # a word of the header for which the rows have no numbers
    spare = [each for each in columns if is_symbol(each) and not names.criterion(each)]
    grid = [["Model", "", *columns]]
    width = len(columns)
    results = width - len(spare)
    for name, estimates, values in parts:
        if len(values) == width + 1 and not estimates and values[0].isdigit():
            name = f"{name} {values.pop(0)}".strip()
        # Blanks leave no trace, so the model's parameters tell which columns its numbers are in.
        blank = [each for each in spare if symbol(each) not in names.parameters(name)]
        if blank == spare and results < len(values) < width:  # the model is unknown
            values = values[-results:]
        if len(values) == width - len(blank):
            values = ["" if each in blank else values.pop(0) for each in columns]
        if name == header:
            grid.append(grid[0])
        elif not values or 2 * len(values) > results or estimates or names.models(name):
            grid.append([name, estimates, *values])
    return grid


def _unbroken(lines: list[str], width: int, names: Names) -> list[str]:
    """Join each line that starts with a number to the line above, if that is still short of one."""
    joined = [""]
    for above, line in pairwise(["", *lines]):
        last = joined[-1]
        start = re.match(rf"{NUMBER}(?![^\s,;])|{BLANK}$", line)
        before = _parts(last, names)
        now = _parts(line, names)
        lacking = width - len(before.values)
        if (
            not start
            or names.models(now.name)
            or (line.isdigit() and not names.models(before.name) and last[-1:] != "=")
        ):
            joined.append(line)  # a whole number by itself counts rows or pages
        elif lacking == 1 and all(_parts(above, names)[1:]) and last[-1].isdigit():
            # The row's first result has followed the sign, and the estimate is on this line.
            at = list(ESTIMATE.finditer(last))[-1].start(2)
            joined[-1:] = f"{last[:at]}{start[0]} {last[at:]}", line[start.end() :]
        elif last.endswith("=") or (len(now.values) <= lacking and not any(now[:2])):
            joined[-1] += f" {line}"
        else:
            joined.append(line)
    return joined


def _parts(line: str, names: Names) -> _Line:
    found = list(ESTIMATE.finditer(line))
    start, end = (found[0].start(), found[-1].end()) if found else (0, 0)
    rest = line[end:].lstrip(",;.) ") if found else line
    if found and not rest and (before := _parts(line[:start], names)).values[1:]:
        return before._replace(estimates=line[start:end])  # the estimates follow the results
    values: list[str] = []
    for value in reversed(list(_VALUE.finditer(rest))):
        if rest[value.end() :].strip():
            break
        values.insert(0, value[0].strip())
        rest = rest[: value.start()]
    name = (
        re.sub(r"\S+ ?\(t\) ?=.*", "", line[:start] if found else rest).rstrip(" (,;").lstrip(" ,;")
    )
    if found and len(rest.split()) > 3 and not names.models(name):  # prose with "t = 1"
        return _Line("", "", [])
    if not found and values and values[0].isdigit() and names.models(f"{name} {values[0]}", True):
        name = f"{name} {values.pop(0)}"
    return _Line(name, line[start:end], values)


def _headings(line: str, names: Names) -> list[str]:
    """The headings of the columns of numbers, if the line names a criterion and has no results."""

    def is_one(words: list[str]) -> bool:
        """Neither "a MSE" nor "R2 R2" is, though a lookup that forgives much might know them."""
        return names.criterion(" ".join(words)) not in (None, names.criterion(" ".join(words[1:])))

    words = [] if _parts(line, names).values[1:] else line.split()[:_MOST_WORDS]
    found = []
    while words:
        size = next((n for n in range(_LONGEST_HEADING, 1, -1) if is_one(words[:n])), 1)
        heading = " ".join(words[:size])
        if not re.fullmatch(LABEL, heading):
            found.append(heading)
        del words[:size]
    return found if any(map(names.criterion, found)) else []
