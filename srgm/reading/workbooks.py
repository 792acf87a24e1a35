"""Workbooks: xlsx through openpyxl, and the older xls and OpenDocument's ods through calamine.

Both libraries give a formula that was never computed as a blank, which could pass for zero. So
such formulas are looked for in the file itself, and marked.
"""

import io
import re
import struct
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import product
from typing import Any

import openpyxl
import python_calamine as calamine
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import WINDOWS_EPOCH, to_excel

from srgm import DataError

from .grid import LIMITS, SPARE_ROWS, Exact, Grid, check

LONGEST_TEXT = 500  # one long shared text may fill a million cells
SHEET_LINK = rb'(?:<sheet [^<>]*:id|Target)="([^"<>]*)"'
MERGED = r'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"'
HIDDEN_ROW = r'<row [^<>]*hidden="(?:1|true)"'
# The cell of a formula whose value is not text, and that value.
FORMULA = r'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f(?:[^<>]*/>|[^<]*</f>)(?:<v>([^<]*))?'
# A program that computes nothing may save 0 for each formula, and ask that they be computed.
ASKS_FOR_VALUES = rb'fullCalcOnLoad="(?:1|true)"'
# The records Date1904, set, and CalcPrecision, which follows it in an xls file.
XLS_1904 = bytes.fromhex("2200 0200 0100 0e00 0200")
SHIFT_1904 = 1462
XLS_SHEET = b"\x09\x08\x10\0\0\x06\x10\0"
XLS_EMPTY = bytes.fromhex("0300 0000 0000 ffff")
# A formula's record, and in it: its size, row, column, value, and the size of its tokens.
XLS_FORMULA = rb"(?s)\x06\0(?=(.{5}\0.{11}\0.{6}))"
XLS_FIELDS = "<3H 2x 8s 6x H"
XLS_FORMULA_SIZE = 22  # without its tokens
ODS_TAG = rb"<table:(table-row|(?:covered-)?table-cell)([\s/>][^<]*)(<text:p)?"
ODS_DAY_ZERO = rb"""<table:null-date [^<>]*date-value=["']([\d-]{10})"""


@contextmanager
def _guarded() -> Iterator[None]:
    """Damage surfaces from zipfile, the XML parser and the libraries as almost any exception."""
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        try:
            yield
        except (DataError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # calamine's panics are no Exception
            raise DataError(
                "this is no workbook, or it is damaged or has a password: save it again as .xlsx"
            ) from error


@_guarded()
def sheets(content: bytes) -> dict[str, Callable[[], Grid]]:
    """A loader for each sheet, by name."""
    if not content.startswith(b"PK"):
        return _by_calamine(
            content, "an xls", _xls_marks(content), SHIFT_1904 if XLS_1904 in content else 0
        )
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile inflates no more of a member than its declared size, so a false one gains nothing.
    check(sum(part.file_size for part in archive.infolist()), "bytes")
    if any(part.compress_type > zipfile.ZIP_DEFLATED for part in archive.infolist()):
        raise zipfile.BadZipFile
    if "content.xml" in archive.namelist():
        xml = archive.read("content.xml")
        zero = re.search(ODS_DAY_ZERO, xml)
        shift = (datetime.fromisoformat(zero[1].decode()) - WINDOWS_EPOCH).days if zero else 0
        marks = [_ods_marks(table) for table in re.split(rb"<table:table[\s>]", xml)[1:]]
        return _by_calamine(content, "an OpenDocument", marks, shift)
    index = b"".join(archive.read(name) for name in archive.namelist() if "workbook.xml" in name)
    links = re.findall(SHEET_LINK, index)
    if len(set(links)) < len(links):  # sheets that share their cells would multiply the size
        raise zipfile.BadZipFile
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    unsure = re.search(ASKS_FOR_VALUES, index)
    return {sheet.title: partial(_xlsx, sheet, unsure) for sheet in book.worksheets}


@_guarded()
def _xlsx(sheet: Any, unsure: object) -> Grid:
    """`unsure` is whether the workbook's writer may not have computed its formulas."""
    xml = sheet._get_source().read().decode("latin-1")  # only its markup is searched
    formulas = dict(re.findall(FORMULA, xml))
    zeros = unsure and {*formulas.values()} == {"0"}
    uncomputed = [coordinate_to_tuple(at) for at, value in formulas.items() if zeros or not value]
    sheet.reset_dimensions()  # some writers declare too small a range, which would cut rows off
    spans = map(range_boundaries, re.findall(MERGED, xml))
    grid = Grid(
        _cells(sheet.values, uncomputed),
        "an xlsx workbook",
        merged=[(left - 1, top, bottom) for left, top, _, bottom in spans],
        serial_shift=(sheet.parent.epoch - WINDOWS_EPOCH).days,
    )
    if hidden := len(re.findall(HIDDEN_ROW, xml)):
        grid.warn(f"The sheet hides {hidden:,} of its rows; they are read too.", "hidden rows")
    return grid


def _by_calamine(
    content: bytes, kind: str, marks: list[Any], shift: int
) -> dict[str, Callable[[], Grid]]:
    """`marks` are each sheet's uncomputed formulas, and the merged cells that calamine misses."""
    book = calamine.load_workbook(io.BytesIO(content))

    @_guarded()
    def load(number: int) -> Grid:
        sheet = book.get_sheet_by_index(number)
        uncomputed, merged = dict(enumerate(marks)).get(number, ([], []))
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            merged.append((left, top + 1, bottom + 1))
        cells = _cells(sheet.to_python(skip_empty_area=False), uncomputed)
        return Grid(cells, f"{kind} workbook", merged=merged, serial_shift=shift)

    return {name: partial(load, number) for number, name in enumerate(book.sheet_names)}


def _xls_marks(content: bytes) -> list[Any]:
    """Each sheet's formulas, if none was computed: all in the file have empty values."""
    marks: list[Any] = []
    for sheet in content.split(XLS_SHEET)[1:]:
        uncomputed: list[tuple[int, int]] = []
        marks.append((uncomputed, []))
        for record in re.findall(XLS_FORMULA, sheet):
            size, y, x, value, length = struct.unpack(XLS_FIELDS, record)
            if length and size == XLS_FORMULA_SIZE + length:  # else it only looks like a formula
                if value != XLS_EMPTY:
                    return []
                uncomputed.append((y + 1, x + 1))
    return marks


def _ods_marks(xml: bytes) -> tuple[list[tuple[int, int]], list[Any]]:
    """A table's marks. A few bytes can repeat a cell millions of times, which is refused."""
    uncomputed: list[tuple[int, int]] = []
    merged = []
    top = bottom = right = width = 1  # from 1; `bottom` and `right` lie just past the cell
    for tag, attributes, paragraph in re.findall(ODS_TAG, xml):
        counts = dict(re.findall(rb"(repeated|rows-spanned)\s*=\s*.(\d+)", attributes))
        repeats = int(counts.get(b"repeated", 1))
        if tag == b"table-row":
            top = bottom
            bottom += repeats
            right = 1
            continue
        left = right
        right += repeats
        if re.search(rb":value|:formula", attributes):
            width = max(width, right - 1)
            if bottom * width > LIMITS["rows"] + len(xml):
                raise DataError("the workbook repeats more cells than it can hold: save it as CSV")
        # A formula whose value is empty text has no value either, but it has a paragraph.
        if b":formula" in attributes and not (paragraph or re.search(rb"value\s*=", attributes)):
            uncomputed += product(range(top, bottom), range(left, right))
        if spanned := counts.get(b"rows-spanned"):
            merged.append((left - 1, top, top + int(spanned) - 1))
    return uncomputed, merged


def _cells(values: Iterable[Any], uncomputed: list[tuple[int, int]]) -> list[Any]:
    """The values as text. `uncomputed` are the row and column, from 1, of formulas without one."""
    rows: list[Any] = []
    size = 0
    for row in values:
        size += len(row)
        check(size, "cells")
        check(len(rows) - SPARE_ROWS, "rows")
        rows.append([*map(_text, row)])
    for y, x in uncomputed:
        rows += [[] for _ in range(len(rows), y)]
        row = rows[y - 1]
        row += [""] * (x - len(row))
        row[x - 1] = "=..."
    return rows


def _text(value: Any) -> str:
    if isinstance(value, float):
        return Exact(f"{value:.15g}")
    if isinstance(value, date) and value.year < 1905:  # a time past 24 hours, shown as h:mm
        value = timedelta(to_excel(value) % SHIFT_1904)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, date | time):
        return str(value).partition(".")[0].removesuffix(" 00:00:00")
    return "" if value is None else str(value)[:LONGEST_TEXT].strip()
