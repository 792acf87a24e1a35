"""The findings of a check. findings.jinja puts them in neutral sentences, for a review."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import jinja2
import numpy as np

from srgm.text import listed, many

from .cells import number
from .definitions import METHODS
from .row import Definitions
from .verdicts import UNKNOWN, least

AT_BEST = "it is the value at the best fit"

_MOST_OF_A_ROW = 0.7  # if this share of its results differ, and over two, a row gets one sentence


@dataclass(eq=False)
class Entry:
    """A line of the ledger, and two things more that the findings need to know of it."""

    model: str
    quantity: str
    printed: str
    heading: str
    computed: float = np.nan
    refit: float = np.nan
    status: str = "unchecked"
    cause: str = ""
    expected: float = np.nan  # as `computed`, but by the definition that its column follows

    @property
    def beside(self) -> str:
        """The printed value beside the one that bears on it, to a digit that tells them apart."""
        for words, value in ("computed", self.expected), ("at the best fit", self.refit):
            if np.isfinite(value):
                return f"printed {self.printed}, {words} {value:.{len(self.printed)}g}"
        return f"printed {self.printed}"


def findings(entries: list[Entry], rows: list[dict], method: str, wins: list[dict]) -> list[str]:
    """The tally, then what differs, what was assumed, what refitting shows and what was left."""

    def cells(some: list[Entry]) -> str:
        """As in "MSE and PP of GO; AIC of DS and IS". Whole columns go by their names alone."""
        columns = _grouped(some, lambda entry: entry.quantity)
        if sum(entry.quantity in columns for entry in entries) == len(some):
            return listed(columns)
        models = _grouped(some, lambda entry: entry.model)
        alike = _grouped(models, lambda model: listed(entry.quantity for entry in models[model]))
        return "; ".join(f"{names} of {listed(models)}" for names, models in alike.items())

    kinds = _grouped(entries, lambda e: "at best" if e.cause.startswith(AT_BEST) else e.status)
    unchecked = _grouped(kinds["unchecked"], lambda entry: entry.cause)
    differences = []
    for row in rows:
        own = row["cells"].values()
        differing = [entries[n] for n in own if entries[n].status == "differs"]
        differences.append((row, differing, len(differing) > max(2, _MOST_OF_A_ROW * len(own))))
    text = _WORDING.get_template("findings.jinja").render(
        results=len(entries),
        kinds=kinds,
        unknown=_grouped(unchecked.pop(UNKNOWN, []), lambda entry: entry.quantity),
        differences=differences,
        explained=_grouped(kinds["explained"], lambda entry: entry.cause.split(";")[0]),
        unchecked=unchecked,
        winners=_grouped(wins, lambda win: win["name"]),
        rows=rows,
        method=method,
        methods=METHODS,
        cells=cells,
    )
    return [" ".join(each.split()) for each in text.split("\n\n") if each.strip()]


def _grouped(items: Iterable[Any], key: Callable[[Any], str]) -> dict[str, list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


_WORDING = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "."),
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_WORDING.filters.update(
    listed=listed, many=many, grouped=_grouped, each=lambda items, macro: map(macro, items)
)


def winners(entries: list[Entry], columns: Definitions, method: str) -> list[dict[str, Any]]:
    """For the model that is best by what was minimised, and the one that is best most often.

    Each gets a dictionary for every column that it wins as printed: its `name`, the `criterion`,
    the `leaders` after the refit (none if its own row is unchecked), the `rivals` that this covers,
    those `left_out`, and the models whose differing results the printed win `rests_on`.
    """
    checked = {e.model for e in entries if e.status != "unchecked"}
    wins: list[dict[str, Any]] = []
    first: list[str] = []
    for heading, definition in columns.items():
        printed = {
            cell: definition.loss(cell.printed)
            for cell in entries
            if cell.heading == heading and number(cell.printed)
        }
        # Values that a fit cannot tell apart share a place.
        text = definition.ours.text
        refits = {cell: definition.loss(refit) for cell in printed if (refit := text(cell.refit))}
        for winner in least(printed) if len(printed) > 1 else []:
            is_tested = winner.model in checked and winner in refits and len(refits) > 1
            wins.append(
                {
                    "name": winner.model,
                    "criterion": winner.quantity,
                    "leaders": [cell.model for cell in least(refits)] if is_tested else [],
                    "rivals": [cell.model for cell in refits if cell is not winner],
                    "left_out": [cell.model for cell in printed if cell not in refits],
                    "rests_on": [
                        cell.model
                        for cell in printed
                        if cell.status == "differs"
                        and (cell is winner or definition.loss(cell.expected) < printed[winner])
                    ],
                }
            )
        if not first and definition.rests_on.startswith("sse" if method == "ls" else "loglik"):
            first = [cell.model for cell in least(printed)]
    names = [win["name"] for win in wins]
    followed = {max(each, key=names.count) for each in (first, first + names) if each}
    return [win for win in wins if win["name"] in followed]
