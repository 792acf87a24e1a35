"""The ledger: each published result beside its right value, and whether the two agree."""

from collections.abc import Iterable, Mapping
from copy import copy
from functools import cache
from hashlib import sha256
from typing import Any

import pandas as pd

from srgm.arguments import choose, several
from srgm.digits import decimals, determined, gives
from srgm.notebook.tables import Table, as_cell

from .causes import CAUSES, Cause, failures, right_value
from .printed import (
    as_printed,
    input_files,
    printed_curve,
    printed_estimates,
    results,
)


@cache
def _recomputed() -> pd.DataFrame:
    """Every result with its right value, before any cause is tried. There is no tolerance."""
    entries = results()
    computed = [determined(right_value(result)) for result in entries.itertuples()]
    status = ["match" if same else "unexplained" for same in map(gives, computed, entries.printed)]
    return entries.assign(computed=computed, status=status, cause="")


class Ledger:
    """The published results, each beside the value that its formula gives, with its status.

    `entries` is a DataFrame with a row per result. docs/differences.md describes its columns.

    Parameters
    ----------
    study
        Keep only the results for the data and models of this `Study`. By default all 3,306.
    quantities
        Keep only these quantities, such as "MSE", "lcl" or "release_time". By default all.
    causes
        Each `Cause` to try, by its key, in place of our six. The first that gives a result's
        printed digits explains it.

    Examples
    --------
    >>> ledger = srgm.papers.Ledger(quantities=["MSE"])
    >>> ledger.entries.loc[0, ["model", "printed", "status"]].tolist()
    ['goel_okumoto', '43.6400', 'match']
    """

    def __init__(
        self,
        study: Any = None,
        quantities: Iterable[str] | None = None,
        *,
        causes: Mapping[str, Cause] = CAUSES,
    ) -> None:
        entries = _recomputed()
        known = entries.quantity.unique()
        wanted = several(quantities) or known
        for name in wanted:
            choose(name, known, "printed quantity")
        kept = entries.quantity.isin(wanted)
        if study:
            kept &= entries.dataset.combine(entries.model, study._covers)
        self.entries = entries[kept].reset_index(drop=True)
        self._causes = causes
        for key in causes:
            tried = self.where("status == 'unexplained'").trial(key).where("by_cause == printed")
            self.entries.loc[tried.entries.index, ["status", "cause"]] = "explained", key

    def where(self, condition: str) -> "Ledger":
        """The part of the ledger that meets a condition.

        Parameters
        ----------
        condition
            A test of the columns, as `DataFrame.query` takes it.

        Examples
        --------
        >>> len(srgm.papers.Ledger(quantities=["MSE"]).where("status != 'match'").entries)
        2
        """
        part = copy(self)
        part.entries = self.entries.query(condition, level=1)
        return part

    def counts(self) -> dict[str, int]:
        """The number of results, and of those that have each status.

        Examples
        --------
        >>> srgm.papers.Ledger(quantities=["R2"]).counts()
        {'results': 30, 'match': 12, 'explained': 18, 'unexplained': 0}
        """
        found = list(self.entries.status)
        return {"results": len(found)} | {
            status: found.count(status) for status in ("match", "explained", "unexplained")
        }

    def tally(self) -> pd.DataFrame:
        """The `counts` for each of the papers' tables, and in a last row for all of them.

        Examples
        --------
        >>> srgm.papers.Ledger(quantities=["R2"]).tally()["match"].tolist()
        [0, 10, 2, 12]
        """
        tables = self.entries[["paper", "table"]].drop_duplicates().values
        # The weibull paper came first, and each paper's appendix comes last.
        order = sorted(tables, key=lambda each: (each[0] != "weibull", "A" in each[1]))
        rows = [
            {"paper": p, "table": t, **self.where(f"paper == {p!r} and table == {t!r}").counts()}
            for p, t in order
        ]
        return pd.DataFrame([*rows, {"paper": "all", "table": "", **self.counts()}])

    def table(self, caption: str = "") -> Table:
        """The entries as a table to show, with the right value to two more decimals than printed.

        Parameters
        ----------
        caption
            The text above the table.

        Examples
        --------
        >>> srgm.papers.Ledger(quantities=["MSE"]).where("status != 'match'").table("Differences.")
        <Table of 2 rows: Differences.>
        """
        rows = self.entries
        right = [
            as_cell(r.computed, decimals(r.printed) + 2).text or "none" for r in rows.itertuples()
        ]
        shown = rows.assign(computed=right, cause=rows.cause.where(rows.cause != "", rows.status))
        del shown["dataset"], shown["status"]
        if not any(rows["at"]):
            del shown["at"]
        return Table.from_frame(shown.rename(columns={"by_cause": "the cause gives"}), caption)

    def to_csv(self) -> str:
        """The entries as the text of data/derived/ledger.csv.

        Examples
        --------
        >>> srgm.papers.Ledger(quantities=["MSE"]).to_csv().splitlines()[0]
        'paper,table,dataset,model,quantity,at,printed,computed,status,cause'
        """
        return self.entries.to_csv(index=False, lineterminator="\n", float_format="%.10g")

    def trial(self, cause: str) -> "Ledger":
        """Run an inferred cause on every entry that it could affect, whether that matches or not.

        The result has those entries, with one more column: `by_cause`, the digits that it gives.

        Parameters
        ----------
        cause
            The cause's key, as in the column `cause`.

        Examples
        --------
        >>> tried = srgm.papers.Ledger(quantities=["R2"]).trial("mean_of_17")
        >>> len(tried.where("by_cause == printed").entries)
        30
        """
        choose(cause, self._causes, "cause")
        guess = self._causes[cause]
        tried = self.where(guess.scope)
        rows = tried.entries
        values = map(guess.run, rows.drop(columns="printed").itertuples())
        rows["by_cause"] = list(map(as_printed, values, rows.printed))
        return tried

    def causes(self) -> pd.DataFrame:
        """Each inferred cause in words, and the outcome of its `trial`.

        `run on` counts the entries that it could affect, `explains` those that it is the cause
        of, and `spoils` those that match but would not if it were true.

        Examples
        --------
        >>> table = srgm.papers.Ledger(quantities=["R2"]).causes()
        >>> table.loc["mean_of_17", ["run on", "explains", "spoils"]].tolist()
        [30, 18, 0]
        """
        rows = []
        for key, cause in self._causes.items():
            tried = self.trial(key).entries
            spoilt = tried.query("status == 'match' and by_cause != printed")
            rows.append([key, cause.summary, len(tried), sum(tried.cause == key), len(spoilt)])
        return pd.DataFrame(
            rows, columns=["cause", "in the print", "run on", "explains", "spoils"]
        ).set_index("cause")

    @staticmethod
    def more_digits_would_do(dataset: str, model: str) -> bool:
        """Whether a search finds estimates that round to the printed ones and give a whole row.

        If so, the row's criteria may have been computed with more digits than were printed.

        Parameters
        ----------
        dataset
            The key of the data set.
        model
            The key of a model that a paper fitted to it.

        Examples
        --------
        >>> srgm.papers.Ledger.more_digits_would_do("wireless_release1", "pnz")
        True
        """
        from srgm.checking.ledger import CUT_OFF, check  # a tool, loaded only when needed

        printed_curve(dataset, model)  # refuses a fit that neither paper prints
        row = results().query("dataset == @dataset and model == @model and at == ''")
        line = printed_estimates()[dataset, model] | dict(row[["quantity", "printed"]].values)
        found = check(pd.DataFrame(line, index=[model]), failures(dataset))
        return {*found.status} <= {"match", "rounding"} and CUT_OFF not in "".join(found.cause)

    @staticmethod
    def checksums() -> dict[str, str]:
        """The start of the SHA-256 of each file that a ledger is made from, by its path in data/.

        Examples
        --------
        >>> len(srgm.papers.Ledger.checksums()["failures/tandem.csv"])
        16
        """
        # Read as text, so that line endings do not count.
        return {
            f"{file.parent.name}/{file.name}": (
                sha256(file.read_text("utf-8").encode()).hexdigest()[:16]
            )
            for file in input_files()
        }

    def __repr__(self) -> str:
        return f"<Ledger: {self.counts()}>"


@cache
def by_place() -> dict[tuple[str, ...], Any]:
    """Each row of the ledger by its data set, model, quantity and `at`.

    The baseline stands in all four release tables, each time under another setting.
    """
    return {(r.dataset, r.model, r.quantity, r.at): r for r in Ledger().entries.itertuples()}


def agrees(value: float, result: Any) -> bool:
    """Whether a value has the digits of the right value, which for a match are those printed."""
    return as_printed(value, result.printed) == as_printed(result.computed, result.printed)
