"""`srgm.check`: a printed table and its data go in, and a ledger of its results comes out."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from srgm import model
from srgm.digits import determined
from srgm.failures import Failures, quietly
from srgm.fitting import Method, check_arguments
from srgm.fitting.criteria import CRITERIA
from srgm.text import GREEK

from .definitions import METHODS, Definition, Split, definitions_of
from .findings import AT_BEST, Entry, findings, winners
from .names import Meaning, Names
from .row import Result, Row
from .table import Source, read_table
from .verdicts import UNKNOWN, Outcome, Verdicts, distance, final_verdicts, judge

_NO_NUMBER = "it is not printed as a plain number"
CUT_OFF = "allowing for digits that were cut off, rounded twice or filled with zeros"
_TWICE = "the model has more than one row, and this one may concern other data"
_NO_MODEL: dict[str, Any] = {
    "key": "", "parameters": [], "formula": "", "optimum": None, "gain": None, "refit": {},
    "undetermined": [], "coarse": False,
}  # fmt: skip


@quietly
def check(
    table: Source,
    data: Failures,
    models: Mapping[str, Meaning] | Iterable[Meaning] | None = None,
    method: Method = "ls",
    *,
    criteria: Mapping[str, str] | None = None,
    fitted: int | None = None,
) -> pd.DataFrame:
    """Check a paper's table of models, estimates and criteria against its data.

    Parameters
    ----------
    table
        A file's path, the table's text, or a DataFrame of text. It may be TSV, CSV, Markdown,
        LaTeX, HTML, a workbook or text parted by spaces, with up to 100 models and 1 MB.
    data
        The failures that the models were fitted to, on the same clock.
    models
        What a printed name stands for, where it is not a usual one: a key, a `Model` or a
        function of t and the parameters. In a list, each model stands for its own name.
    method
        How the paper fitted: "ls" (least squares) or "ml" (maximum likelihood).
    criteria
        What a heading stands for, where it is not a usual name: `{"Err": "MSE"}`.
    fitted
        How many of the first intervals or failure times the paper fitted, if not all. Criteria
        of prediction are checked on the rest.

    Returns
    -------
    DataFrame
        A row for each printed result: `model` and `printed` as in the table, `quantity` (the
        criterion), `computed` (its value at the printed estimates), `refit` (at the best fit),
        `status` and `cause`. The status is "match" (it follows from the printed estimates or,
        without any, is the value at the best fit), "rounding" (from estimates that round to the
        printed ones, the same for the whole row), "explained" (under another definition),
        "differs" (it is out of line in a column that is understood) or "unchecked".
        `attrs["findings"]` holds sentences for a review, and `attrs["rows"]`, `attrs["columns"]`
        and `attrs["winners"]` what they rest on: see docs/checking.md.

    Examples
    --------
    >>> table = '''Model  Estimates                MSE      R2
    ... GO     a = 136.05, b = 0.138    33.822   0.966
    ... DS     a = 124.67, b = 0.356    143.582  0.864'''
    >>> ledger = srgm.check(table, srgm.dataset("command_control"))
    >>> list(ledger["status"])
    ['match', 'match', 'differs', 'match']
    """
    check_arguments(data, method)
    if fitted not in (None, *range(2, len(data) + 1)):
        raise ValueError(f"fitted must be a number of points from 2 to {len(data)}, not {fitted!r}")
    names = Names(models, criteria)
    split = Split(data, method, fitted and int(fitted))
    printed = read_table(table, names)
    quantities = {heading: names.criterion(heading) for line in printed for heading in line.results}
    options = {
        heading: definitions_of(*quantity, split)
        for heading, quantity in quantities.items()
        if quantity and (split.has_rest or not quantity.predicts)
    }
    ours = {heading: each[0] for heading, each in options.items()}
    wanted = [each.criterion for each in ours.values()] or ["SSE"]  # `criteria` needs one
    rows = [
        Row(line, meant[0], split, wanted) if len(meant := names.models(line.name)) == 1 else None
        for line in printed
    ]
    columns, verdicts = judge(list(filter(None, rows)), options, split)

    def misfit(row: Row) -> int:
        return distance(final_verdicts(row, ours | columns))

    entries: list[Entry] = []
    summaries = []
    for line, row in zip(printed, rows, strict=True):
        name = line.name
        found = verdicts[row] if row else {}
        failed = sum(not verdict.holds for verdict in found.values())
        if row and failed:  # it may agree better with what some papers mean by its name
            rarer = [Row(line, model(key), split, wanted) for key in names.rarer_meanings(name)]
            if any(misfit(other) < misfit(row) for other in rarer if not other.doubt):
                row = None
        if row and 2 * failed > len(found):
            is_repeated = sum(each.name == name for each in printed) > 1
            row.doubt = row.doubt or (_TWICE if is_repeated else names.doubt(name))
        own = {
            heading: Entry(name, str(quantities[heading] or heading), text, heading)
            for heading, text in line.results.items()
            if text
        }
        for heading, entry in own.items():
            obstacle = _NO_NUMBER if heading in options else names.obstacle(heading)
            entry.cause = obstacle if row else names.doubt(name)
        for result in found if row else ():
            _fill_in(own[result.heading], result, found, ours[result.heading])
        estimates = (f"{GREEK.get(p, p)}\xa0=\xa0{x}" if p else x for p, x in line.estimates)
        summaries.append(
            {
                "name": name,
                "estimates": ", ".join(estimates),
                "cells": {heading: n for n, heading in enumerate(own, len(entries))},
                "misspelt": names.is_misspelt(name),
                **(_summary(row, found) if row else _NO_MODEL),
            }
        )
        entries += own.values()
    wins = winners(entries, columns, method)
    ledger = pd.DataFrame(map(vars, entries)).drop(columns=["heading", "expected"])
    ledger.attrs = {
        "rows": summaries,
        "columns": [
            {
                "heading": heading,
                "criterion": str(quantity or ""),
                "formula": CRITERIA[quantity.criterion].formula if quantity else "",
                "variant": columns[heading].variant if heading in columns else "",
                "understood": heading in columns,
            }
            for heading, quantity in quantities.items()
        ],
        "winners": wins,
        "findings": findings(entries, summaries, split.method, wins),
    }
    return ledger


def _fill_in(entry: Entry, result: Result, found: Verdicts, ours: Definition) -> None:
    """Give the entry its values, status and cause. With a doubt about the row, nothing differs."""
    row = result.row
    verdict = found[result]
    definition = result.definition
    own = row.result(result.heading, ours)
    best = row.optimum
    status = "unchecked"
    cause = verdict.cause
    if own.is_exact:
        status = "match"
        cause = ""
    elif verdict.holds:
        status = "rounding"
        departures = [definition.variant] if definition.variant else []
        if definition.extra:
            departures.append(f"k = {row.k + definition.extra} in this row, not {row.k}")
        remarks = []
        if verdict.outcome == Outcome.BEST and (fit := result.confirmation()):
            status = "match"
            remarks.append(f"{AT_BEST} by {METHODS[fit.method]}")
            if fit.negative():
                best = fit
                departures.append(f"a negative {fit.negative()}")
        elif not result.is_exact:
            if row.is_cut_off(*(each for each in found if found[each].outcome <= Outcome.ROUNDED)):
                remarks.append(CUT_OFF)
            if row.is_coarse:
                remarks.append("the estimates are printed too coarsely to test much")
        if departures:
            status = "explained"
            remarks.insert(0, f"computed with {' and '.join(departures)}")
        cause = "; ".join(remarks)
    elif cause == UNKNOWN:
        pass  # which is said once, of the column
    elif row.doubt or not verdict.fails:
        cause = row.doubt or "no estimates are printed, and it is not the value at the best fit"
    elif row.estimates and np.isnan(result.value) and "contradicts" not in cause:
        reason = row.computed.reasons.get(definition.criterion, "")
        cause = f"it is not defined at the printed estimates. {reason}"
    elif result.is_noisy():
        cause = "the model's function loses too many digits here to tell"
    elif verdict.outcome == Outcome.WRONG:
        status = "differs"
        if result.is_telling and result.confirmation():
            cause += "; it is the best fit's value, so an estimate may be misprinted"
    entry.status = status
    entry.cause = cause
    entry.computed = own.value
    entry.expected = result.value
    entry.refit = determined(definition(best)[0])


def _summary(row: Row, found: Verdicts) -> dict[str, Any]:
    """What the ledger's attrs keep of a model, as plain values that pandas can copy and compare."""
    optimum, gain = row.shortfall(r for r in found if not (r.is_exact or found[r].fails))
    is_rounded = any(Outcome.EXACT < each.outcome < Outcome.WRONG for each in found.values())
    return {
        "key": row.model.key,
        "parameters": list(row.model.parameters),
        "formula": row.model.formula,
        "optimum": optimum,
        "gain": float(gain) if gain > 0 else None,
        "refit": row.optimum.parameters,
        "undetermined": row.optimum.undetermined if row.estimates else [],
        "coarse": is_rounded and row.is_coarse,
    }
