"""Rows that hold no data: those that are excluded, totals, remarks and repeated headers."""

import re
from collections import defaultdict
from functools import cache
from itertools import chain

import numpy as np
import pandas as pd

from srgm import DataError

from .grid import quote
from .header import refuse_second_block
from .spellings import is_number, is_value
from .table import Column, Table, direction
from .words import fold, items, says

FOOT = 10  # the last rows of a table, where remarks and unlabelled totals stand
PLAIN = re.compile(r"\d.*(?<![lL:])$")  # quickly told from a remark, and from "2023 Total"
ROWS = r"([0-9]{1,9}|[A-Z]{1,3})(?:-([0-9]{1,9}|[A-Z]{1,3}))?"


def exclude(table: Table) -> None:
    """Leave out the rows that the option `exclude` names."""
    for rule in table.options.exclude:
        hit = _by_value(table, rule) if "=" in rule else _by_number(table, rule)
        if not hit.any() and "!=" not in rule:
            table.warn(f"Nothing was left out by {quote(rule)}: no row has such a value.")
        table.leave_out(hit, f"by the rule {quote(rule)} for exclude ({hit.sum():,})")


def _by_value(table: Table, rule: str) -> pd.Series:
    name, negated, values = re.split(r"\s*(!?)=+", rule, maxsplit=1)
    wanted = {fold(value.strip()) for value in values.split("|")}
    # The value may be one of a list of labels.
    matches = cache(lambda cell: not wanted.isdisjoint([fold(cell), *items(fold(cell))]))
    return table.find(name)[0].joined.map(matches) != bool(negated)


def _by_number(table: Table, rule: str) -> pd.Series:
    # Filled to one width, numbers and letters alike are in order.
    labels = table.frame.index.to_series().map(table.label).str.zfill(9)
    hit = labels == ""
    for part in rule.upper().replace(" ", "").split(","):
        if not (ends := re.fullmatch(ROWS, part)):
            raise DataError(
                f'exclude takes "Column=value", "Column!=value" or "17-20", not {quote(rule)}'
            )
        inside = labels.between(*(end.zfill(9) for end in ends.groups(ends[1])))
        if not inside.any():
            raise DataError(f"{part} names no {table.noun} of data to exclude")
        hit |= inside
    return hit


def tidy(table: Table) -> None:
    """Leave out summary rows, repeated headers and remarks."""
    frame = table.frame
    rows = frame.index
    failures = table.failures
    key = table.clock or failures[0]
    placed = np.fromiter((PLAIN.match(cell) or is_value(cell) for cell in key.cells.values), bool)
    gaps = rows.diff() > 1
    apart = rows[-FOOT:][gaps[-FOOT:]]
    doubtful = ~placed | bool(table.clock_parts)
    doubtful[-FOOT:] = True
    reasons = defaultdict(list)
    for row, *cells in frame[doubtful].itertuples():
        if why := _reason(table, key, row, cells, row in apart):
            reasons[why].append(row)
    summaries = reasons["a summary"]
    totals = [row for row in summaries if re.search("(?im)total$", "\n".join(frame.loc[row, :1]))]
    if len(totals) == len(failures) == 1:
        numbers = failures[0].numbers
        table.stated_total = stated = numbers[totals[0]]
        # A Total row that the rows do not add up to means that something is missing.
        rest = numbers.drop([*chain(*reasons.values())])
        if stated >= 0 and stated not in (rest.sum(), rest.max()):
            table.warn(
                f"The total in {table.rows(totals)} is {stated:g}, but the rows read add up to "
                f"{rest.sum():g}; the rows were used."
            )
    if gaps.any() or summaries:
        # Times with no failures beside them are periods to come, but only if they are in order.
        unfilled = placed & (failures[0].cells.values == "" if failures else False)
        to_come = rows[unfilled] if unfilled.any() and direction(key.known) else []
        refuse_second_block(table, frame.drop([*summaries, *to_come]), rows[placed & ~unfilled])
    for why in sorted(reasons):
        table.leave_out(reasons[why], f"as {why}", warn=why == "no data")
    if not any(key.cells):
        raise DataError(f"no row has a time or date in {key}")


def _reason(table: Table, key: Column, row: int, cells: list[str], apart: bool) -> str:
    """Why a row holds no data, if it does not. `apart` is whether it follows the table's end."""
    failures = table.failures
    cell = cells[key.place]
    filled = [*filter(None, cells)]
    valid = is_value(cell)
    alone = len(filled) == 1 and key.kind != "text"
    # A bug may be called "Total wrong"; a row of totals holds numbers beside its label.
    wordy = table.lists_bugs and not failures and sum(not text[0].isdigit() for text in filled) > 1
    named = valid and (key.kind != "number" or table.columns[0].kind == "text")
    labels = [] if wordy or named else filled[: 1 if valid else 2]
    phrase = "summary_phrase" if failures and not cell else "summary"
    if says(cell, "summary_phrase") or any(says(text, phrase) for text in labels):
        return "a summary"
    if cell and fold(cell) == fold(key.heading):
        return (
            "a repeated header"
            if all(fold(cells[c.place]) == fold(c.heading) for c in failures)
            else ""
        )
    counted = any(is_number(cells[c.place]) for c in failures)
    if counted and not cell and row == table.frame.index[-1] and len(table.frame) > 2:
        return "a summary" if any(2 * c.numbers[row] == c.numbers.sum() for c in failures) else ""
    if valid or counted or cell[:1].isdigit():
        return ""
    if not cell:
        return "a remark" if table.clock and (failures or (alone and apart)) else ""
    if cell.startswith(("# ", "//")) or (apart and (alone or not table.lists_bugs)):
        return "a remark"
    # In a single column, one word is more likely a slip than a remark.
    if alone and (len(cells) > 1 or cell.count(" ") > 1):
        return "a remark" if failures and len(cells) > 1 else "no data"
    return ""
