"""The papers' tables: their rows, columns and digits, filled with values that a notebook computed.

In the reproduction a cell has as many decimals as the print, and is marked if its digits differ.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from srgm import Model, criteria
from srgm.datasets import corrections
from srgm.notebook import Cell, Table, grouped_notes, models_table
from srgm.text import GREEK, equations

from .printed import CONTENTS, Paper, printed_estimates, published
from .study import Exhibit

_LIMITS = {"lcl": "LCL", "mean": "m(t)", "ucl": "UCL"}
_TIMES_ACROSS = 9  # in a table of limits that is not a paper's


def model_table(models: Sequence[str | Model], paper: Paper | None = None) -> Table:
    """`srgm.notebook.models_table` in the layout of the papers' Table 1.

    Parameters
    ----------
    models
        Models or keys, in order.
    paper
        One of `PAPERS`, to give the table the number and the notes of that paper's Table 1.

    Examples
    --------
    >>> srgm.papers.model_table(["goel_okumoto"])
    <Table of 1 rows: The mean value functions.>
    """
    plain = models_table(models)
    caption = "The mean value functions."
    notes = plain.notes
    marks = paper.misprinted if paper else {}
    rows = [
        [i, name.text, name.plain, replace(formula, **marks.get(name.plain, {}))]
        for i, (name, _, formula) in enumerate(plain.rows, 1)
    ]
    if paper:
        caption = f"Table 1 ({paper.key}). {caption}"
        short = ", ".join(f"{i}\xa0{name}" for i, name in enumerate(paper.models.values(), 1))
        notes += (f"The paper's other tables abbreviate the models: {short}.",)
    return Table(["No.", "Model", Cell("Key", latex=""), "m(t)"], rows, caption, notes=notes)


def data_table(exhibit: Exhibit) -> Table:
    """A table of every column of a data set, with the corrections to the print marked.

    Parameters
    ----------
    exhibit
        One of a study's `exhibits("data")`.

    Examples
    --------
    >>> srgm.papers.data_table(next(srgm.papers.Study().exhibits("data")))
    <Table of 13 rows: Table 2 (weibull). The failures of wireless_release1 (Dataset #1).>
    """
    (case,) = exhibit.cases
    data = case.data
    caption = f"{exhibit.heading} The failures of {case.title}.".strip()
    if not case.key:
        time = f"time ({data.unit})" if data.unit else "time"
        values = zip(map("{:.10g}".format, data.time), data.counts, data.cumulative, strict=True)
        return Table([time, "failures", "cumulative_failures"], values, caption)
    cells = published(case.key).astype(object)
    for mark, fix in zip("abcdefgh", corrections(case.key), strict=False):
        row, column, printed, corrected, reason = fix
        cells.at[int(row) - 1, column] = Cell(
            corrected,
            mark=mark,
            remark=f"printed {printed} (misprint)",
            note=f"printed as {printed}. {reason}",
        )
    return Table([Cell(name.replace("_", " "), name) for name in cells], cells.values, caption)


def criteria_table(exhibit: Exhibit, scores: Mapping[str, Any]) -> Table:
    """A table of estimates and criteria, with a row for each model.

    A numbered table has the paper's columns and decimals, and marks each cell that differs from
    the print. A difference that the ledger does not know of raises a ValueError, so call
    `Study.compare` first. Any other table has a column for each criterion given.

    Parameters
    ----------
    exhibit
        One of a study's `exhibits("criteria")`.
    scores
        For each model's key, its criteria by name, as `srgm.criteria` gives them.

    Examples
    --------
    >>> exhibit = next(srgm.papers.Study().exhibits("criteria"))
    >>> (case,) = exhibit.cases
    >>> scores = {key: srgm.criteria(curve, case.data) for key, curve in case.curves.items()}
    >>> srgm.papers.criteria_table(exhibit, scores).to_csv().splitlines()[1]
    'goel_okumoto,a=2354138; b=0.000004,43.6400,72.2548,0.3879,1.0239,98.7606,'
    """
    (case,) = exhibit.cases
    names = exhibit.paper.criteria if exhibit.paper else next(iter(scores.values()))
    rows = []
    notes = {}
    for key, score in scores.items():
        values = [exhibit.cell(score[name], key, name) for name in names]
        rows.append([_name(exhibit, key), _estimates(exhibit, key), *values])
        if not exhibit.paper:
            why = criteria(case.curves[key], case.data).reasons
            notes[key] = [
                f"No {name}. {why.get(name, 'It is not finite.')}"
                for name in names
                if pd.isna(score[name])
            ]
            notes[key] += getattr(case.curves[key], "notes", ())
    return Table(
        ["Model", "Estimates", *names],
        rows,
        exhibit.caption("Goodness of fit"),
        notes=grouped_notes(notes),
        decimals=dict.fromkeys(CONTENTS["either"]["criteria"], 4),  # another may be of any size
    )


def _name(exhibit: Exhibit, key: str) -> Cell:
    """The paper's abbreviation for the eye, and the model's key for the CSV."""
    label = exhibit.cases[0].curves[key].model.label
    return Cell(exhibit.paper.models[key] if exhibit.paper else label, key)


def _estimates(exhibit: Exhibit, key: str) -> Cell:
    """Greek letters for the eye, and plain names for the CSV."""
    (case,) = exhibit.cases
    if key in case.refitted:
        texts = {name: f"{value:.8g}" for name, value in case.curves[key].parameters.items()}
    else:
        texts = printed_estimates()[case.key, key]
    cell = Cell(equations(texts), "; ".join(map("=".join, texts.items())))
    for *fit, printed, corrected, reason in published("corrections").values:
        if exhibit.paper and fit == [case.key, key]:
            return replace(
                cell,
                mark="*",
                remark=f"{corrected} printed as {printed} (misprint)",
                note=f"{GREEK[corrected]} is printed as {GREEK[printed]}. {reason}",
            )
    return cell


def limits_table(exhibit: Exhibit, limits: Mapping[str, pd.DataFrame], level: float) -> Table:
    """A table of confidence limits, with a column for each time.

    A numbered table is compared with the print, as in `criteria_table`.

    Parameters
    ----------
    exhibit
        One of a study's `exhibits("limits")`.
    limits
        For each model's key, a DataFrame indexed by time, with the columns lcl, mean and ucl. A
        table without a number also shows any others.
    level
        The confidence level, for the caption.

    Examples
    --------
    >>> import pandas as pd
    >>> (exhibit,) = srgm.papers.Study("tandem", "delayed_s").exhibits("limits")
    >>> limits = {"delayed_s": pd.DataFrame({"lcl": 10.1, "mean": 16, "ucl": 21.9}, index=[519])}
    >>> srgm.papers.limits_table(exhibit, limits, 0.86).to_csv().splitlines()[:2]
    ['Model,Limit,519', 'delayed_s,LCL,10.100']
    """
    (case,) = exhibit.cases
    rows = []
    for key, frame in limits.items():
        frame = frame.rename("{:.10g}".format)
        for row in exhibit.paper.band_rows if exhibit.paper else frame:
            values = [exhibit.cell(value, key, row, at) for at, value in frame[row].items()]
            rows.append([_name(exhibit, key), _LIMITS.get(row, row), *values])
    unit = case.data.unit
    return Table(
        ["Model", "Limit", *frame.index],
        rows,
        exhibit.caption(f"{100 * level:g}% confidence limits by time{unit and f' ({unit})'}"),
        decimals=3,
        stub=2,
        wrap=CONTENTS["blocks"][case.key] if exhibit.paper else _TIMES_ACROSS,
    )
