"""Checks of the arguments that several functions share."""

import math
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from numbers import Integral, Real
from typing import Any

import numpy as np

from .errors import DataError
from .failures import Array, Failures

# The seconds in a dated clock's unit. Pickled data may name none, and then count days.
_SECONDS = {"": 86400, "week": 604800, "day": 86400, "hour": 3600, "minute": 60, "second": 1}


def failure_data(data: object) -> Failures:
    """The data, if they are failure data."""
    if not isinstance(data, Failures):
        raise TypeError(
            "expected failure data from srgm.read, srgm.dataset or srgm.Failures, "
            f"not {type(data).__name__}"
        )
    return data


def _numbers(wanted: str, is_allowed: Callable[[Any], bool]) -> Callable[[Any, str], float]:
    """A check that takes a value and its name, and gives the value if it is such a number."""

    def check(value: Any, name: str) -> float:
        if isinstance(value, bool) or not (isinstance(value, Real) and is_allowed(value)):
            raise DataError(f"{name} must be {wanted}, not {value!r}")
        return float(value)

    return check


number = _numbers("a number", lambda x: not math.isnan(x))
positive = _numbers("a finite number above 0", lambda x: 0 < x < math.inf)
zero_or_more = _numbers("a finite number, 0 or more", lambda x: 0 <= x < math.inf)
chance = _numbers("a number between 0 and 1, such as 0.9", lambda x: 0 < x < 1)


def choose(name: object, choices: Iterable[str], what: str) -> None:
    """Raise a ValueError that lists the choices, unless the name is one of them."""
    if name not in list(choices):
        raise ValueError(f"there is no {what} {name!r}: choose from {', '.join(choices)}")


def several(given: Any) -> list[Any]:
    """An argument that takes one thing or several, as a list. Text is one thing, and None none."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]


def whole(value: Any, name: str, least: int = 0) -> int:
    """The value, if it is a whole number that is not below `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DataError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def times(t: Any, data: Failures | None = None, length: bool = False) -> Array:
    """Times as numbers, none negative. Dates and timedeltas are put on the clock of dated data.

    A date without a time of day is its midnight, and one with a time zone counts in UTC, as a
    file's dates do. A `length` of time may be a timedelta, but not a date.
    """
    given = np.asarray(t)
    if given.dtype.kind in "mMOU":
        given = np.reshape([_on_clock(each, data, length) for each in given.ravel()], given.shape)
    numbers = given.astype(float, copy=False)
    if (numbers < 0).any():
        raise DataError(f"a time cannot be negative: {numbers[numbers < 0].min():g}")
    return numbers


def first_day(data: Failures) -> Any:
    """The data's `start` if their clock counts days from it, as a dated file's does; else None."""
    return data.start if data.unit.lower() in ("", "day", "days") else None


def _on_clock(value: Any, data: Failures | None, length: bool) -> float:
    import pandas as pd  # only here, since it is slow to load

    is_date = isinstance(value, date | np.datetime64)
    try:
        if not (is_date or isinstance(value, timedelta | np.timedelta64)):
            return np.nan if value is None else float(value)
        value = pd.Timestamp(value) if is_date else pd.Timedelta(value)
    except (TypeError, ValueError):
        raise DataError(
            f"a time must be a number, a date or a timedelta, not {str(value)!r}. "
            "A period is no single time, and a month or a year has no fixed length"
        ) from None
    if value is pd.NaT:
        raise DataError("a date or timedelta is missing (NaT)")
    unit = "" if data is None else data.unit
    seconds = _SECONDS.get(unit.lower().removesuffix("s"))
    if data is None or not (data.start and seconds):
        wanted = f"of {unit}" if unit else "on the data's clock"
        raise DataError(
            f"{value} is a {'date' if is_date else 'timedelta'}, which only a fit or a forecast "
            f"of dated data can convert: give a number {wanted}"
        )
    if is_date and length:
        raise DataError(f"{value} is a date, but a length of time is needed: give a timedelta")
    if is_date:
        moment, start = pd.to_datetime([value, data.start], utc=True)
        if moment < start:
            raise DataError(f"{value} is before the data start, on {data.start:%Y-%m-%d}")
        value = moment - start
    return value.total_seconds() / seconds
