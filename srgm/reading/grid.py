"""Cells as a file holds them, whatever its format: their limits, and what is said of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partialmethod
from typing import Any

from srgm import DataError
from srgm.remedies import Advice
from srgm.text import listed, printable

LIMITS = {
    "bytes": 100 * 2**20,
    "rows": 1_000_000,
    "columns": 16_384,
    "cells": 100_000_000,
    "values": 10_000_000,  # in JSON, where parsing takes some hundred bytes for each
    "lists of records": 1_000,
}
# Until the table is found, its header, titles and totals cannot be told from its rows. This is
# also as far as a worksheet, which may be formatted to its end, goes beyond the limit.
SPARE_ROWS = 48_576
LONGEST_QUOTE = 50


class Exact(str):
    """A number that its file stored as a number, so that its point is surely a decimal point."""

    __slots__ = ()


@dataclass
class Grid:
    """Rows of stripped text, and the account of how they are read.

    Blank rows are kept, so that each has the number that users see, from 1.
    """

    cells: Sequence[Sequence[str]]
    format: str
    names: Sequence[str] = ()  # of the columns, where the format gives them apart from the rows
    noun: str = "row"
    separator: str = ""
    lines: dict[int, int] = field(default_factory=dict)  # where rows begin in a text file
    size: int = 0  # in characters, of a text file
    end: str = ""  # of observation, if the file gives it beside the table
    complete: Any = False  # the file itself tells whether any records are missing
    merged: Sequence[tuple[int, int, int]] = ()  # cells merged downwards: column, top, bottom
    serial_shift: int = 0  # days to add to a serial date, in a workbook that counts from 1904
    notes: list[Advice] = field(default_factory=list)
    warnings: list[Advice] = field(default_factory=list)

    def note(self, sentence: str, kind: str = "", warn: Any = False, **offers: Any) -> None:
        """Say how the file was read; with `warn`, as something that must not be missed."""
        (self.warnings if warn else self.notes).append(Advice(sentence, kind, **offers))

    warn = partialmethod(note, warn=True)


def check(count: int, what: str) -> None:
    """Refuse more of something than its limit allows."""
    if count > LIMITS[what]:
        raise DataError(f"there are more {what} than the limit of {LIMITS[what]:,}")


class NoData(DataError):
    """A table holds no failure data at all, as opposed to faulty or ambiguous data."""


def quote(text: str) -> str:
    """Text from the file, cut short and in quotes."""
    return f'"{printable(text[:LONGEST_QUOTE])}{"..." if text[LONGEST_QUOTE:] else ""}"'


def series(items: Iterable[object], most: int = 8) -> str:
    """The first few items, `listed`, and how many more there are."""
    texts = [*map(str, items)]
    if texts[most:]:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return listed(texts)
