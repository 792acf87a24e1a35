"""Tables of models, of comparisons and of checks, in digits that every processor agrees on."""

from collections.abc import Iterable

import pandas as pd

from srgm import Model, model, rank
from srgm.fitting.criteria import criterion
from srgm.fitting.printing import CLOSE, printable
from srgm.fitting.result import Fit
from srgm.text import equations, of_kind

from .formulas import model_formula
from .tables import Cell, Table

_WRAP = (9, 12, 12)  # columns that fit on a page: fewer where the estimates are among them
_GAPS = ("not fitted", "no criterion", "no holdout", "defect")
# The statuses of a check, the gravest first.
_MARKS = {"differs": "✗", "unchecked": "?", "explained": "†", "rounding": "≈", "match": "✓"}
_KEY = (
    "✓ follows from the printed estimates, or without any is the value at the best fit; "
    "≈ follows from estimates that round to them; † follows under another definition; "
    "✗ is out of line; ? could not be checked."
)


def criteria_text(table: pd.DataFrame) -> pd.DataFrame:
    """A table of criteria as text, each to the digits that a fit determines.

    `srgm.rank` reads the result, and then gives values that look the same one place.

    Parameters
    ----------
    table
        A column per criterion, as `srgm.compare` gives. A criterion of your own gets four
        significant digits, a missing value is "", and columns of other things stay as they are.

    Examples
    --------
    >>> table = srgm.compare(srgm.dataset("tandem"), "goel_okumoto", criteria=["MSE", "R2"])
    >>> criteria_text(table)[["MSE", "R2"]].to_numpy().tolist()
    [['8.62', '0.9905']]
    """
    numbers = table.select_dtypes(float)
    return table.assign(**{name: numbers[name].map(criterion(name).text) for name in numbers})


def models_table(models: Iterable[str | Model], caption: str = "") -> Table:
    """A table of models with their formulas.

    Parameters
    ----------
    models
        Models or keys. One of your own that was given no `formula` gets it from the source of its
        function, if that has only assignments and a `return`.
    caption
        The text above the table.

    Examples
    --------
    >>> srgm.notebook.models_table(["goel_okumoto"]).to_csv().split()
    ['model,k,m(t)', 'goel_okumoto,2,a(1-e^{-bt})']
    """
    rows = []
    notes = []
    for each in dict.fromkeys(map(model, models)):
        text = model_formula(each)
        rows.append(
            [Cell(each.label, each.key), len(each.parameters), Cell(text, formula=bool(text))]
        )
        if not text:
            notes.append(
                f"{each.label} has no formula to show: give `srgm.Model` one as `formula`."
            )
    return Table(["model", "k", "m(t)"], rows, caption, notes=notes)


def estimates_table(table: pd.DataFrame, caption: str = "") -> Table:
    """This field's main table: each model's estimates beside its criteria, the best in bold.

    The estimates have as many digits as it takes to recompute the curve, and four at least. Where
    the data do not determine some, round values that give the same curve are shown, with a star.

    Parameters
    ----------
    table
        What `srgm.compare` gave for one data set, or some of its rows and criteria.
    caption
        The text above the table.

    Examples
    --------
    >>> table = srgm.compare(srgm.dataset("tandem"), ["goel_okumoto", "delayed_s"], criteria="MSE")
    >>> print(srgm.notebook.estimates_table(table).to_csv(), end="")
    model,k,estimates,MSE,best
    goel_okumoto,2,"a = 133.8, b = 0.0001461",8.62,MSE
    delayed_s,2,"a = 101.9, b = 0.0005071",45.78,
    """
    if table.index.nlevels > 1 or not {"k", "parameters"} <= set(table):
        raise ValueError(
            "expected what srgm.compare gives for one data set, such as table.loc[name]"
        )
    numbers = table.select_dtypes(float)
    scores = criteria_text(numbers)
    first = rank(numbers, list(numbers)) == 1
    rows = []
    notes = [
        "The best value of each criterion is in bold. k is the number of free parameters. The "
        f"estimates give each fitted curve to within {100 * CLOSE:g}% over the data."
    ]
    for key, row in table.iterrows():
        curve = getattr(row["parameters"], "curve", None)
        label = curve.model.label if curve and curve.model.key == key else str(key)
        estimates = _estimates(curve, row["parameters"])
        cells = [Cell(scores.at[key, name], best=bool(first.at[key, name])) for name in scores]
        gap = " ".join(of_kind(getattr(row.get("notes"), "parts", ()), *_GAPS))
        rows.append([Cell(label, str(key), remark=gap), row["k"], estimates, *cells])
        if estimates.remark:
            notes.insert(1, "* Not determined by the data: other values give the same curve.")
        if gap:
            notes.append(f"{label}: {gap}")
    return Table(
        ["model", "k", "estimates", *scores],
        rows,
        caption,
        notes=dict.fromkeys(notes),
        wrap=_WRAP,
        remarks="notes",
    )


def _estimates(curve: object, values: dict[str, float]) -> Cell:
    """With Greek letters and stars, except in a CSV."""
    texts = {name: repr(value).removesuffix(".0") for name, value in values.items()}
    loose: tuple[str, ...] = ()
    if isinstance(curve, Fit):
        texts = printable(curve)
        loose = curve.undetermined
    return Cell(
        equations(texts | {name: f"{texts[name]}*" for name in loose}),
        plain=", ".join(map(" = ".join, texts.items())),
        remark=f"not determined: {', '.join(loose)}" if loose else "",
    )


def marked_table(ledger: pd.DataFrame, caption: str = "") -> Table:
    """The table as it was printed, with each result's status marked.

    Parameters
    ----------
    ledger
        What `srgm.check` returned.
    caption
        The text above the table.

    Examples
    --------
    >>> table = "Model,a,b,MSE\\nGO,136.05,0.138,33.822"
    >>> ledger = srgm.check(table, srgm.dataset("command_control"))
    >>> srgm.notebook.marked_table(ledger).rows[0][1].text
    '33.822\\xa0✓'
    """
    cells = [
        Cell(f"{printed}\xa0", printed, mark=_MARKS[status], remark=cause)
        if status == "differs"
        else Cell(f"{printed}\xa0{_MARKS[status]}", printed)
        for printed, status, cause in ledger[["printed", "status", "cause"]].values
    ]
    rows = ledger.attrs["rows"]
    headings = [column["heading"] for column in ledger.attrs["columns"]]
    extra = ["estimates"] if any(row["estimates"] for row in rows) else []
    lines = []
    for row in rows:
        results = (cells[row["cells"][h]] if h in row["cells"] else None for h in headings)
        lines.append([row["name"], *results, *map(row.get, extra)])
    return Table(["model", *headings, *extra], lines, caption, notes=[_KEY])


def causes_table(ledger: pd.DataFrame, caption: str = "") -> Table:
    """Each result that does not match, with its status and cause, the gravest first.

    Parameters
    ----------
    ledger
        What `srgm.check` returned.
    caption
        The text above the table.

    Examples
    --------
    >>> table = "Model,a,b,MSE\\nGO,136.05,0.138,38.322\\nDS,124.665,0.356,134.582"
    >>> ledger = srgm.check(table, srgm.dataset("command_control"))
    >>> srgm.notebook.causes_table(ledger).to_csv().split("\\n")[1][:34]
    'GO,MSE,38.322,33.822,33.81,differs'
    """
    rows = [
        [
            *row[:3],
            f"{row.computed:.{len(row.printed)}g}".replace("nan", ""),  # a digit more than printed
            criterion(row.quantity).text(row.refit),
            *row[5:],
        ]
        for status in _MARKS
        for row in ledger.itertuples(index=False)
        if row.status == status and status != "match"
    ]
    return Table(ledger.columns, rows, caption)
