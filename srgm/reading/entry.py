"""`read`: from a path and options to failure data."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from srgm import DataError, Failures
from srgm.odd_times import DOUBT
from srgm.text import of_kind, printable

from . import bugs, counting, files, header, layout, roles, sifting
from .grid import Grid, NoData, check, quote, series
from .options import Options
from .table import Table


def read(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    time: str | None = None,
    failures: str | Sequence[str] | None = None,
    holds: str | Sequence[str] | None = None,
    period: str | None = None,
    start: str | date | None = None,
    end: str | float | date | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    exclude: str | Sequence[str] | None = None,
    separator: str | None = None,
    effort: str | None = None,
    trust_times: bool = False,
    column: str | Sequence[str] | Mapping[str, str] | None = None,
    closed: str | None = None,
    all_types: bool = False,
) -> Failures:
    """Read failure data from a CSV, TSV, JSON, xlsx, xls or ods file.

    An ordinary file needs no options: a table of counts, a list of failure times, or a bug
    tracker's export. docs/input-formats.md describes them.

    The result's `notes` say how the file was read. Its `warnings` say what must not be missed,
    and each is also issued as a `UserWarning`; its `doubts` are those about odd times that could
    change an answer. A file that is faulty or ambiguous raises `DataError`, with the row and the
    option that settles it.

    Every option but `trust_times` and `all_types` takes plain text; `failures`, `holds`, `exclude`
    and `column` also take a list.

    Parameters
    ----------
    path
        The file. Its content tells the format.
    sheet
        The workbook's sheet, by name or by number from 1.
    time
        The column of times, periods or dates, by name or by number from 1.
    failures
        The column of failures. Several columns are added up.
    holds
        What the columns hold. Failures: "counts" per row or running "totals". Time: "times"
        since the start or the "gaps" between rows. Dates: the periods' "starts" or "ends".
    period
        Count dated failures by "day", "week" or "month". By default the span decides.
    start
        When observation began: a date or, without dates, a time. Earlier rows are left out.
    end
        When observation ended: a date (that day included) or, without dates, a time.
        Later rows are left out.
    date_order
        "dmy", "mdy" or "ymd", for dates such as 01/02/03.
    decimal
        The decimal mark, "." or ",", for numbers such as 1,234.
    exclude
        Rows to leave out: "Resolution=Duplicate|Invalid", "Issue Type!=Bug", "17" or "17-20".
    separator
        What parts the cells of a text file: one mark such as ";", or "tab" or "space".
    effort
        The column of test effort in a table of counts, or "none". By default a name such as
        "Testers" or "CPU hours" decides.
    trust_times
        Take the times as they are, with no warning if some look mistyped.
    column
        Which column gives a field of each bug, where its heading is not recognised:
        "state=Tila", or a mapping. The fields are resolved, updated, state, resolution, severity,
        priority, component, version, labels and type.
    closed
        The states that mean closed, such as "Shipped|Dropped". Any other is then open.
    all_types
        Count stories, tasks and the like as bugs. By default they are left out.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "weekly.csv")
    ...     _ = file.write_text("Week;Found;Fixed;Testers\\n1;9;4;3\\n2;5;6;3\\n3;2;5;1")
    ...     data = srgm.read(file)
    >>> data
    <Failures 'weekly': 16 in 3 intervals to 3 weeks>
    >>> data.fixes.tolist(), data.effort_name
    ([4, 6, 5], 'Testers')
    """
    file = Path(path)
    place = printable(file.name or "the file")
    try:
        options = Options(locals())
        sheets = files.sheets(file, options.separator)
        title, rivals = _choose(sheets, options)
        name = f"{file.stem}, {title}" if len(sheets) > 1 else file.stem
        place += f", sheet {quote(title)}" if title else ""
        grid = sheets[title]()
        grid.note(f"The file is {grid.format}{title and f', and the sheet is {quote(title)}'}.")
        if rivals:
            grid.note(
                f"Not read, as less like failure data: {series(map(quote, rivals))}.",
                warn=any(rivals.values()),
                sheet="to choose",
            )
        del sheets
        data = _interpret(grid, options)
    except DataError as error:
        raise DataError(f"{place}: {error.cause}", **error.offers) from None
    if not data.total:
        grid.warn("The data hold no failures at all.", "no failures")
    for sentence in grid.warnings:
        warnings.warn(f"{place}: {sentence}", stacklevel=2)
    return replace(
        data,
        name=printable(name),
        notes=tuple(grid.notes),
        warnings=tuple(grid.warnings),
        doubts=() if trust_times else tuple(of_kind(grid.warnings, DOUBT)),
    )


def _interpret(grid: Grid, options: Options) -> Failures:
    """The steps from a sheet's cells to failure data. Each adds to the grid's notes."""
    options.end = options.end or grid.end
    table = Table(grid, options)
    header.find_names(table)
    size = len(table.frame)
    layout.fill_merged(table)
    sifting.exclude(table)
    layout.stack_blocks(table)
    roles.classify(table)
    layout.flatten(table)
    roles.assign(table)
    sifting.tidy(table)
    check(len(table.frame), "rows")
    if table.clock_parts:
        layout.join_parts(table)
    if not table.failures:
        bugs.check_list(table, size)
    return counting.count(table)


def _choose(sheets: dict[str, Callable[[], Grid]], options: Options) -> tuple[str, dict[str, int]]:
    """The sheet that was asked for, or the one most like failure data; and the others' merit."""
    if wanted := options.sheet.casefold():
        keys = {str(n): name for n, name in enumerate(sheets, 1)}
        keys |= {name.strip().casefold(): name for name in sheets}
        if name := keys.get(wanted):
            return name, {}
        names = series(map(quote, filter(None, sheets))) or "no sheets"
        raise DataError(f"there is no sheet {quote(options.sheet)}: the file has {names}")
    merits = {name: len(sheets) > 1 and _merit(load(), options) for name, load in sheets.items()}
    best = [name for name in merits if merits[name] == max(merits.values())]
    if len(best) != 1:
        raise DataError(
            f"the sheets {series(map(quote, best), most=40)} are equally like failure data",
            sheet="to choose",
        )
    del merits[best[0]]
    return best[0], merits


def _merit(grid: Grid, options: Options) -> int:
    """2 for a table with a clock and failures, even a faulty one; 1 for a doubtful one; else 0."""
    merit = 1
    try:
        table = Table(grid, options)
        header.find_names(table)
        merit = 2
        roles.classify(table)
        roles.assign(table)
    except NoData:
        return 0
    except DataError:
        return merit
    texts = table.of("text")
    named = any(table.headings)
    size = len(table.frame)
    if not table.clock or roles.is_vague(table):
        return 0 if texts else 1
    if texts and not named and size < 4:
        return 0  # a cover sheet
    return 2 if named and size > 1 and table.clock.rank < roles.NO_CLOCK else 1
