"""A captioned table that shows in a notebook and saves as CSV and LaTeX.

All text is escaped for the format that it goes to, so a name from a user's file stays text.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from srgm.text import file_name as file_name

from .latex import floats, in_print, render

_NUMBER = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?"
_LONG = 1e12  # from here on, a number has a power of ten


@dataclass(frozen=True)
class Cell:
    """A cell of a `Table` that is more than its text.

    Parameters
    ----------
    text
        What is shown.
    plain
        What the CSV holds, if not the text.
    formula
        Whether the text is LaTeX mathematics, without dollars.
    mark
        A superscript.
    remark
        The mark in words, for a last column of the CSV.
    best
        Whether this is the best value of its column. It is shown in bold, and a CSV names the
        column in a last one, `best`.
    latex
        What LaTeX prints, if not the text. It is not escaped. In a heading, "" leaves the whole
        column out of print.
    note
        What the mark means. It stands below the table, once.

    Examples
    --------
    >>> row = ["mine", srgm.notebook.Cell("8.62", best=True)]
    >>> srgm.notebook.Table(["model", "MSE"], [row]).to_csv().split()
    ['model,MSE,best', 'mine,8.62,MSE']
    """

    text: str
    plain: str | None = None
    formula: bool = False
    mark: str = ""
    remark: str = ""
    best: bool = False
    latex: str | None = None
    note: str = ""

    def to_latex(self) -> str:
        r"""The cell as it is printed. It serves in running text too.

        Examples
        --------
        >>> print(srgm.notebook.Cell("3.03e-17").to_latex())
        \ensuremath{3.03{\times}10^{-17}}
        """
        text = (
            rf"$\displaystyle {self.text}$" if self.formula else self.latex or in_print(self.text)
        )
        if self.best:
            text = rf"{{\bfseries\boldmath {text}}}"
        if self.mark:  # On a formula, a raised one would pass for an exponent.
            mark = in_print(self.mark)
            text += f" (note {mark})" if self.formula else rf"\textsuperscript{{{mark}}}"
        return text


class Table:
    """Rows under a header, to show in a notebook and to save as CSV and LaTeX.

    Parameters
    ----------
    columns
        The headings.
    rows
        The values of each row: text, numbers, None (not defined) or `Cell`s.
    caption
        The text above the table.
    notes
        Sentences below it.
    decimals
        The decimals of numbers, for every column or by heading. By default six significant digits.
    stub
        How many columns at the left say what a row is.
    wrap
        A wide table is shown this many columns at a time, or in blocks of the widths listed, each
        repeating the stub. Its CSV stays in one piece.
    remarks
        The heading of the CSV's column for the remarks of a row's cells.

    Examples
    --------
    >>> srgm.notebook.Table(["data", "failures"], [["tandem", 100]], "The data.")
    <Table of 1 rows: The data.>
    """

    def __init__(
        self,
        columns: Iterable[Any],
        rows: Iterable[Iterable[Any]],
        caption: str = "",
        *,
        notes: Iterable[str] = (),
        decimals: int | Mapping[str, int] | None = None,
        stub: int = 1,
        wrap: int | Sequence[int] | None = None,
        remarks: str = "differences",
    ) -> None:
        self.columns = list(map(as_cell, columns))
        places = [
            decimals.get(column.text) if isinstance(decimals, Mapping) else decimals
            for column in self.columns
        ]
        self.rows = []
        for values in map(list, rows):
            if len(values) != len(places):
                raise ValueError(f"a row has {len(values)} values, for {len(places)} columns")
            self.rows.append(list(map(as_cell, values, places)))
        self.caption = caption
        marks = {f"{cell.mark}: {cell.note}" for row in self.rows for cell in row if cell.note}
        self.notes = (*sorted(marks), *notes)
        self.stub = stub
        self.wrap = wrap
        self.remarks = remarks

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, caption: str = "", **options: Any) -> "Table":
        """The table of a DataFrame. Its index is kept unless it only numbers the rows.

        Parameters
        ----------
        frame
            The values, which may be `Cell`s.
        caption
            The text above the table.
        **options
            Those of `Table`.

        Examples
        --------
        >>> table = srgm.compare(srgm.dataset("tandem"), "goel_okumoto", criteria="MSE")
        >>> srgm.notebook.Table.from_frame(table[["MSE"]], decimals=1).to_csv().split()
        ['model,MSE', 'goel_okumoto,8.6']
        """
        if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
            frame = frame.reset_index(allow_duplicates=True)
        return cls(frame.columns, frame.itertuples(index=False), caption, **options)

    def to_csv(self) -> str:
        """The table as CSV. Numbers stay numbers, and no text can act as a spreadsheet formula.

        Examples
        --------
        >>> srgm.notebook.Table(["name", "n"], [["=1+1", -2]]).to_csv().split()
        ['name,n', "'=1+1,-2"]
        """
        grid = pd.DataFrame([self.columns, *self.rows]).map(_plain)
        named = [list(zip(map(_plain, self.columns), row, strict=True)) for row in self.rows]
        in_words = {
            self.remarks: [[f"{name}: {c.remark}" for name, c in row if c.remark] for row in named],
            "best": [[name for name, c in row if c.best] for row in named],
        }
        for heading, said in in_words.items():
            if any(said):
                grid[heading] = [heading, *map("; ".join, said)]
        return grid.map(_inert).to_csv(header=False, index=False, lineterminator="\n")

    def to_latex(self, label: str = "") -> str:
        r"""The table as a numbered float, to be `\input`, which fits one column and two.

        Code names give way to display names, powers of ten are set as mathematics, and the notes
        lose any clause that quotes code. A caption that begins "Table A1." keeps that number.

        Parameters
        ----------
        label
            It is referred to as `\ref{tab:LABEL}`. By default, the first words of the caption.

        Examples
        --------
        >>> print(srgm.notebook.Table(["share"], [["5%"]]).to_latex().splitlines()[6])
        5\% \\
        """
        return floats(self, label or file_name(self.caption))

    def _repr_html_(self) -> str | None:
        return None if self._has_formulas else render("table.html", table=self)

    def _repr_markdown_(self) -> str | None:
        """Mathematics is typeset everywhere only in Markdown."""
        return render("table.md", table=self) if self._has_formulas else None

    def __repr__(self) -> str:
        return f"<Table of {len(self.rows)} rows: {self.caption}>"

    @property
    def _has_formulas(self) -> bool:
        return any(cell.formula for row in self.rows for cell in row)

    def _numeric(self) -> list[bool]:
        """For each column, whether it holds only numbers."""
        return [
            all(re.fullmatch(f"|-?inf|{_NUMBER}", _plain(cell)) for cell in cells)
            for _, *cells in zip(self.columns, *self.rows, strict=True)
        ]

    def _blocks(self) -> list[list[int]]:
        """The columns that are shown together, each time after the stub."""
        count = len(self.columns)
        cuts = self.stub + np.resize(self.wrap or count, count).cumsum()
        stub, *blocks = np.split(np.arange(count), [self.stub, *cuts[cuts < count]])
        return [[*stub, *block] for block in blocks]


def grouped_notes(notes: Mapping[str, Iterable[str]]) -> list[str]:
    """Notes for a `Table`: each once, after the places that have it, or "Throughout" if all do.

    Parameters
    ----------
    notes
        For each place, such as a row, its sentences.

    Examples
    --------
    >>> srgm.notebook.grouped_notes({"GO": ["Few data.", "No AIC."], "DS": ["Few data."]})
    ['Throughout: Few data.', 'GO: No AIC.']
    """
    places: dict[str, list[str]] = {}
    for place, sentences in notes.items():
        for sentence in sentences:
            places.setdefault(sentence, []).append(place)
    return [
        f"{'Throughout' if len(where) == len(notes) else '; '.join(where)}: {sentence}"
        for sentence, where in places.items()
    ]


def as_cell(value: Any, decimals: int | None = None) -> Cell:
    """A value as a table shows it: empty if it is missing, and a number to these decimals."""
    if isinstance(value, Cell):
        return value
    if pd.isna(value) is True:  # and not an array of them
        return Cell("")
    if isinstance(value, Integral) or not isinstance(value, Real):
        return Cell(str(value))
    number = float(value)
    if decimals is None or abs(number) >= _LONG:
        return Cell(f"{number:z.6g}")
    return Cell(f"{number:z.{decimals}f}")


def _inert(text: str) -> str:
    """With an apostrophe before whatever a spreadsheet would run as a formula."""
    text = re.sub(rf"^(?=\s*[-=+@])(?!{_NUMBER}\Z)", "'", text)  # but not before a number
    return re.sub(r"\r\n?", "\n", text)


def _plain(cell: Cell) -> str:
    return cell.text if cell.plain is None else cell.plain
