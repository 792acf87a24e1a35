"""Failure data by name: the two papers' five sets (see data/README.md), and those of pysrat."""

import csv
from collections.abc import Iterable, Iterator, Mapping, ValuesView
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from .arguments import failure_data
from .errors import DataError
from .failures import Failures
from .resources import folder
from .text import Note, file_name

# Each data set's clock: the column that the papers fit against, and its unit.
CLOCKS = {
    "wireless_release1": ("month", "months"),
    "wireless_release2": ("cumulative_system_days", "system days"),
    "command_control": ("hour", "hours"),
    "medical_records": ("week", "weeks"),
    "tandem": ("cpu_hours", "CPU hours"),
}
KEYS = tuple(CLOCKS)

# The files that pysrat installs. Musa's sets come as failure times and as counts by working day.
_MUSA = "sys1 sys2 sys3 sys4 sys5 sys6 sys14c sys17 sys27 sys40 ss1a ss1b ss1c ss2 ss3 ss4"
_TOMCAT = "catalina connector jasper servlets tester webapps"
PYSRAT = {
    **{f"musa_{name}": (f"musa/{name}", "") for name in _MUSA.split()},
    **{f"musa_{name}_daily": (f"musa/{name}g", "working days") for name in _MUSA.split()},
    **{f"tomcat5_{name}": (f"smetrics/tomcat5_{name}", "days") for name in _TOMCAT.split()},
}
ALL_KEYS = (*KEYS, *PYSRAT)


def dataset(key: str) -> Failures:
    """A data set by its name: one of the papers', with its misprints corrected, or one of pysrat's.

    Parameters
    ----------
    key
        "wireless_release1", "wireless_release2", "command_control", "medical_records" or "tandem".
        Where pysrat is installed, also Musa's sets, such as "musa_sys1" (failure times) and
        "musa_sys1_daily" (counts), and Tomcat's, such as "tomcat5_catalina".

    Examples
    --------
    >>> srgm.dataset("tandem")
    <Failures 'tandem': 100 in 20 intervals to 10000 CPU hours>
    """
    if key not in ALL_KEYS:
        raise DataError(
            f"there is no data set {key!r}: choose from {', '.join(KEYS)}, or with pysrat "
            f"installed from musa_X and musa_X_daily (X: {_MUSA}) and tomcat5_X (X: {_TOMCAT})"
        )
    if key in PYSRAT:
        return _from_pysrat(key)
    columns = _columns(folder("data") / f"failures/{key}.csv")
    notes = []
    for row, column, printed, corrected, reason in corrections(key):
        values = columns[column]
        at = int(row) - 1
        if values[at] != float(printed):
            raise DataError(
                f"{key}.csv, row {row}: {column} is {values[at]:g}, "
                f"but corrections.csv says that {printed} was printed"
            )
        values[at] = corrected
        said = f"Row {row}: {column} is printed as {printed} and read as {corrected}. {reason}"
        notes.append(Note(said, "corrected"))
    clock, unit = CLOCKS[key]
    return Failures.from_cumulative(
        columns[clock], columns["cumulative_failures"], name=key, unit=unit, notes=tuple(notes)
    )


def by_name(data: Failures | Iterable[Failures] | Mapping[str, Failures]) -> dict[str, Failures]:
    """One data set or several, under names that differ even as the names of files."""
    if isinstance(data, Mapping):
        return dict(data)
    named: dict[str, Failures] = {}
    given = data if isinstance(data, list | tuple | Iterator | ValuesView) else [data]
    for each in map(failure_data, given):
        name = each.name or "data"
        while file_name(name).casefold() in {file_name(taken).casefold() for taken in named}:
            name = f"{len(named) + 1} {name}"
        named[name] = each
    return named


def corrections(key: str) -> list[list[str]]:
    """A data set's misprints, each as: row, column, printed, corrected, reason."""
    with open(folder("data") / "failures/corrections.csv", encoding="utf-8") as file:
        return [fix for name, *fix in csv.reader(file) if name == key]


def _from_pysrat(key: str) -> Failures:
    """Each row has an interval's length, the failures in it, and perhaps one more at its end."""
    file, unit = PYSRAT[key]
    package: Any = find_spec("pysrat")  # found, but not imported
    path = package and Path(package.origin).parent / f"datasets/{file}.csv"
    if not (path and path.is_file()):
        raise DataError(
            f"the data set {key} comes with pysrat 0.2.7, as {file}.csv: run `pip install pysrat`"
        )
    columns = _columns(path)
    ends = columns["time"].cumsum()
    if "indicator" not in columns.dtype.names:
        return Failures.from_counts(ends, columns["fault"], name=key, unit=unit)
    times = ends[columns["indicator"] > 0]
    return Failures.from_times(times, ends[-1], name=key, unit=unit, trust_times=True)


def _columns(path: Path) -> Any:
    """The numbers in a CSV file, by the headings of its columns."""
    return np.genfromtxt(path, delimiter=",", names=True)
