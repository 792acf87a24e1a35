"""What a notebook's parameters ask for: the data, the curves, and the names of the results."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from srgm import DataError, Failures, assess_growth, criteria, fit
from srgm.arguments import chance, choose
from srgm.fitting.ranking import places
from srgm.models.curves import Curve, Model
from srgm.notebook import Cell, Output
from srgm.notebook.inputs import as_list, load_costs, load_data, load_models
from srgm.notebook.latex import render
from srgm.text import file_name

from .causes import CAUSES, failures
from .ledger import agrees, by_place
from .printed import (
    BASELINE_COSTS,
    CONTENTS,
    DATASET,
    LEVEL,
    PAPER_OF,
    Paper,
    as_printed,
    printed_curve,
)

ESTIMATES = ("printed", "refit")


@dataclass(frozen=True)
class Condition:
    """A choice of curves for the cost, under its `number`, with their names as `description`.

    `test` is the curve while testing. `field` stands for m(T + Tw) in the warranty term, and is
    None if `test` serves there too.
    """

    number: int
    description: str
    test: Curve
    field: Curve | None = None


class Case:
    """One data set of a `Study`, and a curve for each model. `Study` lists the attributes."""

    def __init__(
        self, key: str, name: str, data: Failures, models: list[Model] | None, refit: bool
    ) -> None:
        self.key = key
        self.name = name
        self.data = data
        self.paper = PAPER_OF.get(key)
        self.title = f"{name} ({self.paper.datasets[key]})" if self.paper else name
        usual = load_models([*self.paper.models] if self.paper else CONTENTS["either"]["models"])
        self.curves: dict[str, Curve] = {}
        self.printed: dict[str, Curve] = {}
        self.refitted: list[str] = []
        self.left_out: list[str] = []  # a sentence for each model that could not be fitted
        for model in models or usual:
            if key and model in usual:  # and not a user's model that borrows a built-in key
                self.curves[model.key] = self.printed[model.key] = printed_curve(key, model.key)
                if not refit:
                    continue
            try:
                self.curves[model.key] = fit(data, model)
                self.refitted.append(model.key)
            except DataError as error:
                self.left_out.append(f"{model.key} is left out: {str(error).rstrip('.')}.")
        if not self.curves:
            raise DataError(f"{name}: no model can be fitted. {self.left_out[0]}")
        self.basis = "printed estimates"
        if self.refitted == list(self.curves):
            self.basis = "least-squares estimates"
        elif self.refitted:
            self.basis += ", fitted where there are none"

    @cached_property
    def conditions(self) -> list[Condition]:
        """Each curve alone, then the first under test with the last in the field."""
        found = [Condition(i, c.model.label, c) for i, c in enumerate(self.curves.values(), 1)]
        if len(found) > 1:
            first, *_, last = found
            both = f"{first.description}, then {last.description} under warranty"
            found.append(Condition(last.number + 1, both, first.test, last.test))
        return found

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The papers' criteria, a row per model."""
        names = CONTENTS["either"]["criteria"]
        return pd.DataFrame({k: criteria(c, self.data, names) for k, c in self.curves.items()}).T

    @property
    def closest(self) -> str:
        """The model with the lowest MSE, or the first if none has an MSE."""
        return places(self.scores.MSE).fillna(np.inf).idxmin()

    @property
    def proposed(self) -> str:
        """The model to stress: the paper's own if it is among the curves, else the closest."""
        own = self.paper and self.paper.proposed
        return own if own in self.curves else self.closest

    @property
    def doubts(self) -> list[str]:
        """Why not to trust a result on these data: their warnings, and a lack of growth."""
        return list(filter(None, [*self.data.warnings, assess_growth(self.data).note]))


@dataclass(frozen=True)
class Exhibit:
    """A table or figure: its file's name, the start of its caption, and the data in it."""

    name: str
    cases: list[Case]
    heading: str = ""  # as in "Table 4 (weibull)."
    paper: Paper | None = None  # A variation has neither.

    @property
    def panels(self) -> list[tuple[str, Case]]:
        """Each data set with the title of its panel, which a single one does not need."""
        return [
            (f"({letter}) {case.title}" if len(self.cases) > 1 else "", case)
            for letter, case in zip(ascii_lowercase, self.cases, strict=False)
        ]

    def caption(self, what: str) -> str:
        """A caption of `what` is shown, with the number, the paper, the data and the estimates."""
        on = " and ".join(case.title for case in self.cases)
        return f"{self.heading} {what} on {on}, at the {self.cases[0].basis}.".strip()

    def cell(self, value: float, model: str, quantity: str, at: str = "") -> Cell | float:
        """A value for a table, by its place in the ledger. In a variation it stays as it is.

        In a paper's table it gets the printed decimals, and a mark if its digits differ from the
        print. A difference that the ledger does not know of raises a ValueError.
        """
        if not self.paper:
            return value
        result = by_place()[self.cases[0].key, model, quantity, at]
        text = as_printed(value, result.printed)
        if text == result.printed:
            return Cell(text)
        if not agrees(value, result):
            raise ValueError(
                f"{quantity} of {model} is {text}, where the paper has {result.printed}. An edited "
                "formula makes a variation: run all the cells again, from the first."
            )
        mark, why = "?", "No cause is known"
        if cause := result.cause:
            mark = ascii_lowercase[list(CAUSES).index(cause)]
            why = f"The inferred cause is {cause}: {CAUSES[cause].summary}"
        return Cell(
            text or "none",
            text,
            mark=mark,
            remark=f"printed {result.printed} ({cause or 'unexplained'})",
            note=f"differs from the print. {why}.",
        )


class Study:
    """The data sets and curves that a notebook's parameters select.

    With the papers' own choices, `reproduction` is true until a check fails: see `expect`.
    Anything else is a variation: its files go in a folder of that name, without numbers, and it is
    not compared with the print.

    `cases` has an entry for each data set. Its `data` are the failures, `curves` maps each model's
    key to its curve, `printed` does so at the paper's estimates, and `proposed` is the key of the
    model to stress. `refitted` lists the models that were fitted here, and `doubts` the reasons
    not to trust a result. `name` and `title` are for captions. `key` is "" and `paper` is None
    unless the data are a paper's.

    Parameters
    ----------
    datasets
        Keys of the papers' data sets, paths of files, or `Failures`. By default the papers' five.
    models
        Models or their keys. By default each data set gets the models of its paper.
    estimates
        "printed" or "refit". A model with no printed estimates is fitted in either case.
    level
        The confidence level of the bands.
    costs
        The coefficients that differ from `BASELINE_COSTS`, by name.

    Examples
    --------
    >>> study = srgm.papers.Study("tandem", ["goel_okumoto", "delayed_s"])
    >>> study.reproduction, study.cases[0].curves["goel_okumoto"].parameters["a"]
    (False, 133.835)
    """

    _default_data = tuple(PAPER_OF)
    _default_models: list[Model] | None = None  # each paper's own

    def __init__(
        self,
        datasets: Any = None,
        models: Any = None,
        estimates: Any = "printed",
        *,
        level: Any = LEVEL,
        costs: Any = None,
    ) -> None:
        choose(estimates, ESTIMATES, "kind of estimates")
        self.level = chance(level, "level")
        self.costs = load_costs(costs, BASELINE_COSTS)
        models = self._default_models if models is None else load_models(models)
        datasets = self._default_data if datasets is None else datasets
        # A file may borrow a key's name, and is no paper's data for that.
        self.cases = []
        for name, data in load_data(datasets).items():
            key = data.name
            named = key in PAPER_OF and key in as_list(datasets, "datasets", object)
            if not (named and np.array_equal(data.steps(), failures(key).steps())):
                key = ""
            self.cases.append(Case(key, name, data, models, estimates == "refit"))
        chosen = tuple(case.key for case in self.cases), models, estimates, level, self.costs
        usual = self._default_data, self._default_models, "printed", LEVEL, BASELINE_COSTS
        self.reproduction = chosen == usual

    def expect(self, holds: bool, otherwise: str, output: Output) -> None:
        """Check something that is true of the reproduction. If it fails, the run is a variation.

        It then says so, and the tables and figures that follow have no numbers. In a run that is
        a variation already, this does nothing.

        Parameters
        ----------
        holds
            The outcome of the check.
        otherwise
            A sentence on what is different if it fails.
        output
            Where the run's results go.

        Examples
        --------
        >>> study = srgm.papers.Study()
        >>> study.expect(False, "MSE is missing.", srgm.notebook.Output())  # doctest: +ELLIPSIS
        {'text/markdown': 'MSE is missing. So this run is a variation...
        >>> study.reproduction
        False
        """
        if self.reproduction and not holds:
            self.reproduction = False
            output.variation(f"{otherwise} So this run is a variation, and not the reproduction.")

    def compare(self, values: Mapping[tuple[str, ...], float], output: Output) -> None:
        """`expect` that values have the digits of the papers, or those that the ledger corrects.

        Parameters
        ----------
        values
            Each by its `(dataset, model, quantity, at)`, as in the ledger. Of each quantity that
            is there, every printed value must be given. Any others are passed over.
        output
            Where the run's results go.

        Examples
        --------
        >>> study, mse = srgm.papers.Study(), {("tandem", "goel_okumoto", "MSE", ""): 8.62}
        >>> study.compare(mse, srgm.notebook.Output())  # doctest: +ELLIPSIS
        {'text/markdown': "These formulas no longer give 51 of the papers' values of MSE...
        """
        quantities = {quantity for *_, quantity, _ in values}
        lost = [
            result.quantity
            for place, result in by_place().items()
            if result.quantity in quantities and not agrees(values.get(place, np.nan), result)
        ]
        names = ", ".join(dict.fromkeys(lost))
        self.expect(
            not lost,
            f"These formulas no longer give {len(lost):,} of the papers' values of {names}.",
            output,
        )

    def exhibits(self, kind: str) -> Iterator[Exhibit]:
        """The tables or figures of one kind: the papers' own, or else one for each data set.

        Each has the `name` to save it under, the `cases` that it shows, the same with a title each
        as `panels`, and a method `caption(what)`, which adds its number, data and estimates. For a
        table, `cell(value, model, quantity, at)` gives a value the digits and marks of the print.

        Parameters
        ----------
        kind
            "data", "criteria" or "limits" for tables. "mean_values", "relative_errors",
            "proposed_band" or "other_bands" for figures.

        Examples
        --------
        >>> first = next(srgm.papers.Study().exhibits("criteria"))
        >>> first.name, first.caption("Fit")[:43]
        ('weibull/table_04', 'Table 4 (weibull). Fit on wireless_release1')
        """
        choose(kind, CONTENTS["exhibits"], "kind of exhibit")
        if not self.reproduction:
            return (self.exhibit([case], kind) for case in self.cases)
        return (
            self.exhibit(cases, kind, label)
            for label, *keys in CONTENTS["exhibits"][kind]
            if (cases := [case for case in self.cases if case.key in keys])
        )

    def exhibit(self, cases: list[Case], kind: str, label: str = "") -> Exhibit:
        """One table or figure, as `exhibits` gives them.

        Parameters
        ----------
        cases
            Those of the study's `cases` that it shows.
        kind
            The end of its file's name in a variation.
        label
            What the paper calls it, such as "table 8". Without one it is a variation's. A comma may
            add what sets it apart from the paper's own.

        Examples
        --------
        >>> study = srgm.papers.ReleaseStudy()
        >>> study.exhibit(study.cases, "by_Tw", "table 8, as written").name
        's_shaped/table_08_as_written'
        """
        if not (label and self.reproduction):
            return Exhibit(f"variation/{file_name(cases[0].name)}_{kind}", cases)
        paper = PAPER_OF[cases[0].key]
        name = file_name(re.sub(r"\b\d\b", r"0\g<0>", label))  # with a number of two digits
        heading = f"{label[0].upper()}{label[1:]} ({paper.key})."
        return Exhibit(f"{paper.key}/{name}", cases, heading, paper)

    def leaders(self, scores: Mapping[Case, pd.DataFrame] | None = None) -> pd.DataFrame:
        """The best model on each criterion, with a column for each data set.

        Models that tie are joined by "=". A criterion that no model has is left empty.

        Parameters
        ----------
        scores
            For each of the `cases`, a row per model and a column per criterion, which is read as
            `srgm.rank` reads it. By default the papers' criteria.

        Examples
        --------
        >>> srgm.papers.Study("tandem").leaders().loc[["MSE", "AIC"], "tandem"].tolist()
        ['song_s_shaped', 'goel_okumoto']
        """

        def first(score: pd.Series) -> str:
            return " = ".join(score.index[places(score) == 1])

        found = {c.name: (scores[c] if scores else c.scores).apply(first) for c in self.cases}
        return pd.DataFrame(found).rename_axis("criterion")

    def _covers(self, dataset: str, model: str) -> bool:
        """Whether the study has the fit, or the release condition, that a ledger's row names."""
        keys = set(CONTENTS["conditions"].get(model, [model]))
        return any(case.key == dataset and keys.issubset(case.curves) for case in self.cases)

    def __repr__(self) -> str:
        return f"<Study of {[case.name for case in self.cases]}>"

    def _repr_markdown_(self) -> str:
        return render("study.md", study=self)


class ReleaseStudy(Study):
    """A `Study` of the release time, whose defaults are those of the s_shaped paper.

    Those are the data "command_control" and the models "delayed_s" and "song_s_shaped".

    Each of its `cases` has `conditions`: each curve alone, and then the first under test with the
    last in the field. A condition has a `number`, a `description`, and the curves `test` and
    `field` to give to `srgm.release_time`. Notebook 05 makes the tables and figures from them.

    Examples
    --------
    >>> study = srgm.papers.ReleaseStudy()
    >>> third = study.cases[0].conditions[2]
    >>> round(srgm.release_time(third.test, study.costs, third.field).time, 1)
    24.1
    """

    _default_data = (DATASET,)
    _default_models = load_models(CONTENTS["conditions"]["condition_3"])
