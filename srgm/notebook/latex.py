r"""Text and tables for print: numbered floats that fit the text width, in one column and in two.

The layout is planned here, in characters of \footnotesize type. A table too wide for a column spans
both, one too wide for the page is cut into blocks of columns, and one too long is continued in
further floats, since longtable does not work in two columns. TeX then measures each block, and
scales it down by whatever the plan has missed.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader

from srgm import ALL_MODELS
from srgm.text import html_text, latex_text, markdown_text

from .formulas import symbol

_COLUMN = 62  # characters across a column of 8 cm
_LINE = 124  # and across a text of 16 cm
_PAGE = 52  # lines in a float
_RULES = 3  # lines for a heading
_FRACTION = 2.7  # lines in a row of formulas
_GAP = 2  # characters between columns
_HEADING = 11  # a longer heading is broken into lines
_PROSE = 34  # a column of longer texts may be wrapped, down to this width

_CELLS = {
    "R2": "$R^2$",
    "adjusted R2": "adjusted $R^2$",
    "loglik": r"$\ln L$",
    "k": "$k$",
    "m(t)": "$m(t)$",
    "p": "$p$",
    "inf": r"$\infty$",
    "-inf": r"$-\infty$",
}
_NAMES = {key: model.label for key, model in ALL_MODELS.items()} | {
    "tandem": "Tandem",
    "command_control": "Command and Control",
    "medical_records": "Medical Records",
    "wireless_release1": "Wireless Release 1",
    "wireless_release2": "Wireless Release 2",
}
_MINUS = r"(?<![\w.])-(?=\d|$)"  # and not a hyphen
_PIECE = r"""(?sx)
      \b(?P<parameter>[^\W\d]\w*)(?=\s?[=→])  # as in "b1 = 2" or "beta → 0"
    | (?<![\w.])(?P<digits>\d+\.?\d*)e(?P<power>[-+]?\d+)\b
    | (?<![\w/$])(?P<code>[^\W_]+_\w+|tandem)(?!\w|\.\w|/)  # as delayed_s, but not in a file's name
    | .
"""
# A table of one of the papers has its own number, as in "Table A1 (weibull). ".
_CAPTION = r"(?s)(Table (?P<number>\w+)(, [\w ]+)?( \(\w+\))?\. )?(?P<caption>.*)"
# A clause that quotes code is advice for a programmer, which no reader of a paper can follow.
_ADVICE = (
    r"(?:^|(?<=\.) )[^,:;.`]*(`[^`]+`[^.`]*)+\.?"  # a whole sentence
    r"|[,:;] [^,:;.`]*(`[^`]+`[^.`]*)+"  # the end of one
)


def in_print(text: str) -> str:
    """Text as LaTeX, with words for code names, and symbols and powers of ten as mathematics."""
    printed = re.sub(_PIECE, _piece, re.sub(_MINUS, "−", _NAMES.get(text, text)))
    return _CELLS.get(text) or re.sub(r"^(?=\s*[\[*(])", "{}", printed)  # or it opens an option


def _piece(found: re.Match[str]) -> str:
    parameter, digits, power, code = found.groups()
    if parameter:
        return rf"\ensuremath{{{symbol(parameter)}}}"
    if digits:
        return rf"\ensuremath{{{digits}{{\times}}10^{{{int(power)}}}}}"
    return latex_text(_NAMES.get(code, code.replace("_", " ")) if code else found[0])


_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    variable_start_string="[[",  # braces are LaTeX's
    variable_end_string="]]",
    trim_blocks=True,
)
_TEMPLATES.filters.update(in_print=in_print, html_text=html_text, markdown_text=markdown_text)


def render(template: str, **values: object) -> str:
    """A file of templates/, filled in."""
    return _TEMPLATES.get_template(template).render(values)


def floats(table: Any, label: str) -> str:
    """The table as one float, or as several if it is longer than a page."""
    widths = _GAP + pd.Series(
        max([min(_length(heading), _HEADING), *map(_length, cells)])
        for heading, *cells in zip(table.columns, *table.rows, strict=True)
    )
    notes = [(len(note) / _COLUMN, re.sub(_ADVICE, "", note)) for note in table.notes]
    pages: list[list[object]] = []
    used = np.inf
    for height, part in [*_blocks(table, widths), *notes]:
        used += height
        if used > _PAGE:
            pages.append([])
            used = height
        pages[-1].append(part)
    return render(
        "table.tex",
        table=table,
        title=re.match(_CAPTION, table.caption),
        label=label,
        wide=widths.sum() > _COLUMN,
        heading_width=_HEADING,
        pages=pages,
    )


def _blocks(table: Any, widths: pd.Series) -> Iterator[tuple[float, object]]:
    """The `_tabulars` of each of the table's blocks of columns, cut evenly if still too wide."""
    least = widths.clip(upper=_PROSE)
    for block in table._blocks():
        shown = [i for i in block if table.columns[i].latex != ""]
        stub, rest = np.split(shown, [table.stub])
        count = least[rest].sum() // max(_LINE - least[stub].sum(), _PROSE) + 1
        for some in np.array_split(rest, count):
            yield from _tabulars(table, widths[[*stub, *some]])


def _tabulars(table: Any, widths: pd.Series) -> Iterator[tuple[float, object]]:
    """These columns in as many parts as they need pages, each with its height in lines.

    A part has the width of each column, the narrower ones of those that are wrapped, and its rows.
    """
    prose = widths[widths > _PROSE]
    excess = widths.sum() - _LINE
    wrapped = (prose - excess * prose / prose.sum()).clip(_PROSE)
    if excess <= 0 or table._has_formulas:
        wrapped = {}
    height = sum(
        max((_length(row[i]) // width + 1 for i, width in wrapped.items()), default=1)
        for row in table.rows
    )
    if table._has_formulas:
        height *= _FRACTION
    count = int(height / _PAGE) + 1
    for rows in np.array_split(table.rows, count):
        yield height / count + _RULES, (widths, wrapped, rows)


def _length(cell: Any) -> int:
    """About how many characters wide a cell prints."""
    return len(re.sub(r"\\[a-zA-Z]+|[{}^]", "", cell.text) + cell.mark)
