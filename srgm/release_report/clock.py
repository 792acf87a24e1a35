"""Lengths of time, rates and dates as people write them, to and from the data's clock."""

import math
from contextlib import suppress
from datetime import date, timedelta
from decimal import ROUND_HALF_EVEN, Context
from typing import NamedTuple

import pandas as pd

from srgm import DataError, Failures, arguments
from srgm.resources import facts

_UNITS = facts("release_report/units.toml")
CALENDAR = _UNITS["calendar"]
STOPWATCH = _UNITS["stopwatch"]
_BRIEF_DAYS = 3  # data that span no more are spoken of by the time of day
_PRECISE_DAYS = 180  # a date further ahead is given by its month


class Length(NamedTuple):
    """A length of time as it was given. An empty unit is that of the data's clock."""

    number: float
    unit: str = ""


def singular(unit: str) -> str:
    """One spelling for a unit: "Hours", "hrs" and "hour" are all "hour"."""
    word = unit.lower().strip()
    spellings = _UNITS["spellings"]
    word = word if word in spellings else word.removesuffix("s")
    return spellings.get(word, word)


def significant(value: float, digits: int = 2, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number to so many significant digits, without an exponent."""
    return f"{Context(digits, rounding).create_decimal(float(value)).normalize():,f}"


class Clock:
    """The time axis of one data set."""

    def __init__(self, data: Failures) -> None:
        self.end = data.end
        self.unit = data.unit
        self.start = arguments.first_day(data)
        self.period = data.period
        # The last moment that the file shows, which may be after its last bug. A date without a
        # time of day stands for the whole day.
        self.present = max(data.end, data.latest + (data.latest % 1 == 0) if data.latest else 0)
        self.step = data.end / len(data) if data.kind == "counts" else 0  # the usual interval
        self.is_calendar = self.start or data.period  # every day counts, worked or not
        # Whether a time is named by the interval that holds it, as "week 31 of testing".
        self.is_numbered = not self.start and self.step == 1 and data.unit

    def size(self, length: tuple[float, str], what: str = "the length") -> float:
        """A length on this clock, or a DataError if its unit cannot be converted."""
        number, unit = length
        own = singular(self.unit)
        if unit in ("", own):
            return number
        own = "hour" if own.endswith(" hour") else own  # CPU hours are hours
        for family in [CALENDAR | STOPWATCH] if self.is_calendar else [CALENDAR, STOPWATCH]:
            if own in family and unit in family:
                return number * family[unit] / family[own]
        raise DataError(
            f"{what} is in {unit}s, which do not convert to the data's {self.unit or 'units'}\n"
            'Give it in those, or head the time column with its unit, such as "week".'
        )

    def ahead(self, length: Length) -> float:
        """A horizon from the end of the data. With dates, whole months follow the calendar."""
        months = length.number * _UNITS["months"].get(length.unit, 0)
        if self.start and months and months % 1 == 0:
            with suppress(OverflowError, ValueError):  # beyond the calendar's last year
                now = self.start + timedelta(self.end)
                return float((now + pd.DateOffset(months=int(months)) - now).days)
        return self.size(length, "the horizon")

    def usual_horizon(self, limit: float) -> Length:
        """A round length within `limit` and a quarter of the time observed, or else an interval."""
        most = max(min(self.end / 4, limit), self.step * 1.05)  # months differ by up to 5%
        if self.is_calendar:
            usual = [Length(*one) for one in _UNITS["round_lengths"]]
            if self.period == "month":
                usual += [Length(1, "month"), Length(2, "month")]
        else:
            power = math.floor(math.log10(most))
            usual = [Length(float(f"{n}e{power}")) for n in (0.8, 1, 2, 3, 4, 5, 6, 8)]
        return max(
            (one for one in usual if self.size(one) <= most), key=self.size, default=usual[0]
        )

    def usual_period(self) -> Length:
        """The length of time in which these data's rates are best spoken of."""
        if self.is_calendar:  # the longest unit that fits an interval, though months differ
            fitting = [unit for unit in CALENDAR if self.size((1, unit)) <= 1.1 * self.step]
            return Length(1, self.period or ["day", *fitting][-1])
        # Otherwise a power of ten, of which the data span a dozen or more.
        return Length(max(10.0 ** math.floor(math.log10(self.end / 12)), 1))

    def words(self, length: tuple[float, str]) -> str:
        """A length as "6 weeks" or "1 week"."""
        number, unit = length
        plural = f"{unit}s" if unit else self.unit or "time units"
        return f"{significant(number, 6)} {plural.removesuffix('s') if number == 1 else plural}"

    def span(self, time: float) -> str:
        """A length on this clock, rounded, in the unit that suits it."""
        unit = ""
        if self.is_calendar:
            # The days from which each unit is used. Counts by the month go by months from two on.
            monthly = self.step > 28
            least = {"year": 3 * 365, "month": 59 if monthly else 30 * 7, "week": 14, "day": 1}
            unit = next((name for name, days in least.items() if time >= days), "hour")
        number = time / self.size((1, unit))
        whole = 1 <= number < 100 and unit != "year"
        return self.words((round(number) if whole else float(f"{number:.2g}"), unit))

    def wait(self, time: float) -> str:
        """The span from the end of the data to `time`, counted as `moment` names that time."""
        return self.span((math.ceil(round(time, 9)) if self.is_numbered else time) - self.end)

    def day(self, time: float) -> date | None:
        """The day that is ending at `time`, if the data are dated and the calendar reaches it."""
        if self.start:
            with suppress(OverflowError):
                return (self.start + timedelta(time, seconds=-1 if time else 0)).date()
        return None

    def moment(self, time: float, exact: bool = False) -> str:
        """A time as "14 March 2025", "week 31 of testing" or "12,500 hours", suitably rounded."""
        if self.start and (day := self.day(time)):
            if self.end <= _BRIEF_DAYS and not self.period:
                at = self.start + timedelta(time)
                return f"{at:%H:%M} on {at.day} {at:%B %Y}"
            month = f"{day:%B %Y}"
            return f"{day.day} {month}" if exact or time - self.end <= _PRECISE_DAYS else month
        if self.is_numbered or (self.period and not self.start):  # dates without a year
            return f"{self.unit.removesuffix('s')} {math.ceil(round(time, 9)):,} of testing"
        number = significant(time, 6 if exact or time == self.end else 3)
        return f"{number} {self.unit}" if self.unit else f"time {number}"
