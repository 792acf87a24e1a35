"""Cut a table into cells by its markup: HTML, LaTeX, separators, a workbook or a DataFrame."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from pylatexenc.latexwalker import LatexWalker

from srgm.reading import files

from .cells import GROUP

Grid = list[list[str]]

# Each separator, and what parts no cells although it seems to. Group 1 is kept.
_SEPARATORS = [
    ("|", r"(?m)()(?:^ *\||\| *$|\\\|)"),  # Markdown's outer bars, and escaped ones
    ("\t", r"(=[^\t\n]*)\n(?=[^\t\n]*=)"),  # a line break between estimates
    (";", r"(\Z)"),
    (",", r"(\Z)"),
    (",", r"(=[^,\n]*),(?=[^,\n]*=)"),  # a comma between estimates that are not in quotes
]
_TABULAR = (
    r"\\begin\{(?:tabular[xy*]?|longtable)\}(?:\[\w\])?(?:\{[^{}]*(?:width|cm|length)\})?"
    rf"\s*{GROUP}"
)
_RULES_AND_COMMENTS = (
    r"(?<!\\)%.*|\\(?:[hc]line|(?:top|mid|bottom|cmid)rule|addlinespace|end\w*(?:head|foot))"
    r"(?:\([lr]+\))?(?:\[[^\]]{0,20}\])?(?:\{[\d-]+\})?"
)
# What pandas would read otherwise than it shows. All tables become one, which may be continued, and
# headings become cells, to be told as in any grid.
_HTML = {
    r"<(script|style|annotation|caption)\b.*?</\1>": " ",
    r"</?(t(able|head|body|foot)|html|head|body|div)\b[^>]*>": " ",
    r"<(/?)th\b": r"<\1td",
    r"<sup\b[^>]*>(.*?)</sup>": r"^{\1}",
    r"<(br|p)\b": r" \g<0>",
    r"span=\W?\d{3,}\W?": "",
}


def grids(text: str) -> Iterator[Grid]:
    """The text cut into cells in each way that its markup allows."""
    if re.search(r"(?i)<t[dh][\s>]", text):
        for pattern, replacement in _HTML.items():
            text = re.sub(f"(?is){pattern}", replacement, text)
        with suppress(ValueError, IndexError):  # there is no table after all
            table, *_ = pd.read_html(
                io.StringIO(f"<table>{text}</table>"),
                flavor="lxml",
                thousands=None,
                keep_default_na=False,
                converters=defaultdict(lambda: str),
            )
            yield of_frame(table)[1:]
        return
    if (
        "&" in text
        and re.search(r"\\\\|\\tabularnewline", text)
        and not re.search(r"(?m)^\|", text)
    ):
        with suppress(RecursionError):
            yield _latex(re.sub(_RULES_AND_COMMENTS, " ", text))
    for separator, joint in _SEPARATORS:  # the caller keeps the reading that makes a whole table
        if separator in text:
            lines = io.StringIO(re.sub(joint, r"\1 ", text))
            with suppress(csv.Error):
                yield list(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _latex(text: str) -> Grid:
    """The rows of each tabular, or of a body alone. A line break within a cell ends no row."""
    *_, text = re.split(_TABULAR, text, maxsplit=1)
    text = re.sub(rf"(?s)\\end\{{tabular\S*\s*\\end\{{table.*?({_TABULAR}|$)", r"\\\\", text)
    spanning = rf"\\multicolumn\{{(\d\d?)\}}{GROUP}({GROUP})"
    text = re.sub(spanning, lambda found: "&".join([found[2]] * int(found[1])), text)
    rows = [[""]]
    for node in LatexWalker(text).get_latex_nodes()[0]:
        part = node.latex_verbatim()
        if part.startswith(("\\\\", "\\tabularnewline")):
            rows.append([""])
        elif part == "&":
            rows[-1].append("")
        else:
            rows[-1][-1] += part
    return rows


def of_frame(frame: pd.DataFrame) -> Grid:
    """A DataFrame's cells under its headings. An index that only numbers the rows is left out."""

    def text(value: object) -> str:
        if isinstance(value, dict):  # the estimates, as `srgm.compare` gives them
            return ", ".join(f"{name} = {number}" for name, number in value.items())
        return str(value[-1] or value[0] if isinstance(value, tuple) and value else value)

    if not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    rows = frame.astype(object).fillna("").to_numpy()
    return [list(map(text, row)) for row in (frame.columns, *rows)]


def sheets(path: Path) -> list[Grid]:
    """A workbook's sheets. In xlsx a number has the digits that it shows: 0.9940, not 0.994."""
    import openpyxl

    # The reader refuses a damaged or a huge one.
    found = [[list(row) for row in load().cells if row] for load in files.sheets(path).values()]
    if path.suffix.lower() == ".xlsx":
        book = openpyxl.load_workbook(path, data_only=True)
        return [[list(map(_as_shown, row)) for row in sheet] for sheet in book]
    return found


def _as_shown(cell: Any) -> str:
    value = cell.value
    shown = re.match(r"[#,]*0(?:\.(0+))?(E\+0+)?(?:$|[_;])", cell.number_format)
    if shown and isinstance(value, int | float):
        return f"{value:.{len(shown[1] or '')}{'e' if shown[2] else 'f'}}"
    return "" if value is None else str(value)
