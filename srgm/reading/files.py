"""From a file or pasted text to grids of cells. The content tells the format, not the name."""

import csv
import io
import re
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

import clevercsv
from turbohtml.detect import Detection, detect

from srgm import DataError

from . import json_records
from .grid import LIMITS, SPARE_ROWS, Grid, check

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# What trackers and spreadsheets write. A few headings cannot tell rarer encodings from these.
ENCODINGS = (
    "utf-8 utf-8-sig utf-16le utf-16be windows-1251 windows-1252 shift_jis euc-jp gbk big5 euc-kr"
)
# Text may have a stray control character. In an archive or an image, about one byte in ten is one.
NOT_TEXT = r"%PDF|(?:[^\x01-\x08\x0e-\x1a\x1c-\x1f]{0,60}+[\x01-\x08\x0e-\x1a\x1c-\x1f]){6}"
FENCE = re.compile(r"```(?:(?<=\A```)\w*|(?=\s*\Z))")
JSON = r'(?:\s|//[^\n]*\n|```\w*)*+(?:\{\s*["}\']|\[\s*[\[\]{"\d-])'
MARKUP = r"(?i)\s*<(\?xml|!doctype|html|table|rss)"
DECLARED = r'(?i)\A"?sep=([\t;|,])"?[,;]*(?=\n)'
# The separator is told from the top of the file, with quoted text aside: a stack trace has more
# tabs than its table has commas.
QUOTED = r'(?<![^\t;|,\n]) *+"(?:[^"]++|"")*+"?'
LINE = rf"(?m)^(?:{QUOTED}|.)*+"  # it may run on within quotes
SAMPLE_SIZE = 500_000
SAMPLE_LINES = 30
SAMPLE_WIDTH = 2_000
SPACED = re.compile(r" *\d[\d.,/-]*((?<!,) +\d[\d.,]*)+ *")
WITH_COMMA = re.compile(r" *(\d{1,3}([.,]\d{3})*([.,]\d+)?|\d+(,\d+)?) *")
# In a table lined up with spaces, a single space lies within a name.
LINED_UP = r'(?m)^[^\d"\n].*  .*'


def sheets(path: Path, separator: str = "") -> dict[str, Callable[[], Grid]]:
    """A loader for each table that the file may hold, by name; a text file has one, unnamed."""
    text = text_of(path)
    if text is None:
        from . import workbooks  # openpyxl is slow to import

        return workbooks.sheets(path.read_bytes())
    text = FENCE.sub("", text)  # the fences of a Markdown block become blank rows
    if re.match(MARKUP, text):
        raise DataError("this is HTML or XML: export the table as CSV, xlsx or JSON")
    if re.match(JSON, text) and not separator:
        try:
            return json_records.sheets(text)
        except DataError:
            raise
        except (RecursionError, ValueError) as error:
            if path.suffix.lower() not in (".csv", ".tsv"):  # a title may begin with a bracket
                raise DataError(f"not valid JSON, or nested too deeply: {error}") from None
    return {"": lambda: _delimited(text, separator)}


def text_of(path: Path) -> str | None:
    """A file's text, or None for a workbook."""
    try:
        with path.open("rb") as file:
            content = file.read(LIMITS["bytes"] + 1)
    except OSError as error:
        raise DataError(f"cannot read it: {str(error.strerror).lower()}") from None
    check(len(content), "bytes")
    if content.startswith(WORKBOOKS):
        return None
    # Firefox's detector looks only at the words that are not ASCII, so digits do not drown them.
    # It would obey a <meta charset> in a bug's title, so it sees no tags.
    found = detect(content.replace(b"<", b" "), Detection(allowed=frozenset(ENCODINGS.split())))
    # Files that were joined have a byte order mark at each joint.
    text = content.decode(found.codec or "utf-8", "replace").replace("\ufeff", "").replace("\0", "")
    if re.match(NOT_TEXT, text):
        raise DataError(
            "this is not text: unpack it, or export the table as CSV (UTF-8), JSON or a workbook"
        )
    return text


def _delimited(text: str, separator: str) -> Grid:
    """The cells of CSV and its relatives."""
    text = re.sub("\r\n?", "\n", text).rstrip("\n\x1a")
    *declared, text = re.split(DECLARED, text)  # Excel's first line, "sep=;"
    separator = separator or "".join(declared) or _separator(text)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
        text = re.sub(LINED_UP, lambda names: '"' + re.sub("  +", '" "', names[0]) + '"', text)
    read = partial(csv.reader, delimiter=separator or "\0", skipinitialspace=True)
    reader = read(io.StringIO(text))
    lines = {1: 1}
    limit = csv.field_size_limit(LIMITS["bytes"])
    try:
        rows = [
            tuple(map(str.strip, row)) for row in islice(reader, LIMITS["rows"] + SPARE_ROWS + 1)
        ]
        check(len(rows) - SPARE_ROWS, "rows")
        # Text after a closing quote is harmless within a line, but not where it ends a stray one.
        if reader.line_num > len(rows):
            reader = read(io.StringIO(text), strict=True)
            for _ in reader:
                lines[len(lines) + 1] = reader.line_num + 1
    except csv.Error:
        raise DataError(
            f"line {lines[len(lines)]}: a quotation mark is not closed as CSV needs"
        ) from None
    finally:
        csv.field_size_limit(limit)
    return Grid(
        rows,
        f"text, parted by {separator or 'lines'!r}",
        separator=separator,
        lines=lines,
        size=len(text),
    )


def _separator(text: str) -> str:
    """What parts the cells; nothing for a single column."""
    top = islice(re.finditer(LINE, text[:SAMPLE_SIZE].strip()), SAMPLE_LINES)
    first, *rest = lines = [re.sub(QUOTED, "q", line[0])[:SAMPLE_WIDTH] for line in top]
    # Under one name, the commas of 1,5 and 2,25 are decimal, unless 1, 2, 3 number the rows.
    numbered = all(line.startswith(f"{n},") for n, line in enumerate(rest, 1))
    decimal = "," not in first and not numbered and all(map(WITH_COMMA.fullmatch, rest))
    marks = "\t;|" if decimal else "\t;|,"
    # Spaces occur within names too, so they part cells only where most lines are just numbers.
    if sum(map(bool, map(SPACED.fullmatch, lines))) > 0.7 * len(rest):
        marks = " "
    return getattr(clevercsv.Detector().detect("\n".join(lines), marks), "delimiter", "")
