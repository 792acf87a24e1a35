"""A clock of dates: each row's moment, and the periods that the dates stand for."""

from typing import Any

import numpy as np
import pandas as pd

from srgm import DataError
from srgm.odd_times import DOUBT

from .clock import Clock, stamps
from .grid import quote
from .spellings import DAY, LEAP_YEAR, as_date, day, split_time
from .table import Column, Table

WEEK = 7 * DAY
WEEKEND = 3 * DAY
MONDAY = 4 * DAY  # the first in 1970
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
MONTHS = {"year": 12, "quarter": 3, "month": 1}
SPLIT_TIME = [("text", object), ("time", float), ("offset", float)]
RANGE_OF_YEARS = "in the years 1900 to 2200"


def seconds(moments: Any) -> Any:
    return (moments - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def later(moments: Any, span: str, count: int = 1) -> Any:
    """The moments `count` days, weeks, months, quarters or years later."""
    step = {"months": count * MONTHS[span]} if span in MONTHS else {f"{span}s": count}
    return seconds(stamps(moments) + pd.DateOffset(**step))


class Dates(Clock):
    """A clock of dates, in seconds. A week or a month is known by its first moment.

    The column is read as a whole: one order of day and month, one time zone, one span.
    """

    scale = DAY
    unit = "days"
    from_zero = False
    zone = np.nan  # the offset of the zone whose days are counted, if the file gives offsets

    def _read(self, table: Table, column: Column, cells: pd.Series) -> pd.Series:
        options = table.options
        if table.holds("gaps"):
            raise DataError(f"gaps are numbers, and {column} has dates")
        found = self._spelt(cells, column.unit)
        self.order = _order(column, found)
        if self.order == "my":
            found = found.assign(span="month", yearless=False)
        days = found[self.order or "dmy"]
        self.span, yearless, self.side = found.iloc[0][["span", "yearless", "side"]]
        column.refuse(
            (days + found.time).isna(), f"is not a date that exists, {RANGE_OF_YEARS}", slip=True
        )
        unlike = ~found.span.isin([self.span]) | (found.yearless != yearless)
        column.refuse(unlike, "is not the same kind of date as the first", slip=True)
        self.since = found.since
        self.yearless = yearless and not options.start
        times = (self._with_years(days) if yearless else days) + found.time
        # A table of counts names its days as they are written, but a bug's date is an instant.
        instants = not table.failures or days.nunique() < cells.nunique()
        if instants and found.time.any() and found.offset.count():
            given = (split_time(text)[2] for text in (options.start, options.end))
            self.zone = next(filter(pd.notna, given), 0)
            self.converted = found.offset.any() and not self.zone
            times += (self.zone - found.offset).fillna(0)
            table.note(
                f"Days are counted in UTC{self.zone / 3600:+g}; an offset in start or end sets it."
            )
        if not self.yearless:
            self.today = seconds(np.datetime64("today")) + DAY  # its end
            if not table.failures and self.today // DAY in times.values // DAY:
                self.today += DAY  # in another zone it is tomorrow already
        return times

    def _spelt(self, cells: pd.Series, unit: str = "") -> pd.DataFrame:
        """Each cell's `time` of day and `offset` from UTC, and the fields of its `Day`."""
        split = (
            split_time(cell if ":" in cell else as_date(cell, unit, self.table.serial_shift))
            for cell in cells.values
        )
        found = pd.DataFrame(np.fromiter(split, SPLIT_TIME), cells.index)
        distinct = found.text.unique()
        days = pd.DataFrame([day(text, unit) for text in distinct], distinct)
        return found.join(days, "text")

    def _with_years(self, moments: pd.Series) -> pd.Series:
        """Dates without a year: each is the nearest such date to the one in the row above."""
        days = stamps(moments).dt
        start = self.bound("start")
        # A step of over half a year is one across the New Year.
        turns = -round(days.month.diff().fillna(0) / 12.1).cumsum()
        turns -= turns.min()
        years = [LEAP_YEAR - 2, LEAP_YEAR, LEAP_YEAR - 1]
        if start is None:
            self.table.warn(
                f"The dates in {self.column} have no year, so results are in days.",
                start="with the first date and its year",
            )
        else:  # the earliest date may fall just before or after the New Year
            start = stamps(start)
            years = [start.year + round((start.month - min(days.month[turns == 0])) / 12.1)]
        trials = (
            pd.to_datetime({"year": turns + year, "month": days.month, "day": days.day}, "coerce")
            for year in years
        )
        # Whether it is a leap year shows in which makes the steps even.
        best = min(trials, key=lambda one: (one.hasnans, one.diff().nunique()))
        self.column.refuse(best.isna(), "has no year, and none fits: write it with the year")
        return seconds(best)

    def beside(self, cells: pd.Series) -> pd.Series:
        """The moments in another column of dates; NaN for any other cell.

        Day and month are in the clock's order, or else in the one that puts the most dates after
        the clock's, and soonest.
        """
        found = self._spelt(cells)
        time = found.time.mask(found.yearless) + (self.zone - found.offset).fillna(0)

        def doubt(order: str) -> tuple[int, float]:
            waits = found[order] - self.times
            return -(waits > -DAY).sum(), abs(waits).sum()

        return found[self.order or min(ORDERS, key=doubt)] + time

    def bound(self, name: str) -> Any:
        """An end includes its day or month."""
        options = self.table.options
        if not (given := getattr(options, name)):
            return None
        text, time, offset = split_time(given)
        found = day(text)
        orders = (options.date_order or "dmy mdy").split()
        readings = {*filter(pd.notna, (getattr(found, order) + time for order in orders))}
        if len(readings) != 1 or found.yearless:
            raise DataError(
                f"{name} must be a date such as 2024-03-31, {RANGE_OF_YEARS}, not {quote(given)}"
            )
        if name == "end" and not time and np.isnan(offset):
            return later(*readings, found.span)  # type: ignore[call-arg]
        return readings.pop() + np.nan_to_num(self.zone - offset)

    def edges(self, start: float, end: float, span: str) -> Any:
        """The ends of whole days or weeks from `start`, or of calendar months, and then `end`."""
        step = f"{MONTHS[span]}MS" if span in MONTHS else "7D" if span == "week" else "D"
        inner = seconds(pd.date_range(stamps(start), stamps(end), freq=step, normalize=True))
        return np.append(inner[(inner > start) & (inner < end)] if span else [], end)

    def periods(self, marks: pd.Series) -> tuple[pd.Series, pd.Series]:
        """Where each row's period begins and ends. `span` becomes theirs, if they are regular."""
        if self.span != "day":
            return marks, later(marks, self.span)
        # The periods' first days may be given too, in a column of their own or in ranges of dates.
        cells = next(
            (c.cells for c in self.table.named("STARTS", "date") if c is not self.column),
            self.since,
        )
        if not any(cells):
            return self._inferred(marks, stated=False)
        starts = self._spelt(cells[marks.index])[self.order or "dmy"]
        lengths = marks - starts
        # No period is much longer than a year.
        stated = lengths.between(0, 400 * DAY).all() and lengths.any() and starts.diff().min() > 0
        self.from_zero = stated = stated and not self.table.holds("starts")
        begins, ends = self._inferred(marks, stated)
        late = starts - begins
        # Monday to Friday is a week.
        if not stated or (self.span and late.nunique() == 1 and abs(late.max()) <= WEEKEND):
            return begins, ends
        self.tell_of_holes(starts - ends.shift() > WEEKEND)
        if any(begins > ends.shift()):
            self.span = ""
        return ends.shift(fill_value=starts.min()), ends

    def _inferred(self, at: pd.Series, stated: bool) -> tuple[pd.Series, pd.Series]:
        """The periods that single days stand for. `stated` is whether the starts are given too."""
        table = self.table
        column = self.column
        named = (
            "ends" if stated or column.has("ENDS to") else "starts" if column.has("STARTS") else ""
        )
        told = table.holds("starts ends") or self.side or named
        whole_days = (at // DAY).is_unique  # or there are several readings in a day
        if whole_days:
            at = at // DAY * DAY
        if monthly := self._monthly(at, told):
            return monthly
        in_weeks = column.unit == "weeks"
        steps = np.diff(at) if len(at) > 1 else np.array([WEEK if in_weeks else DAY])
        step = np.median(steps)
        least = min(steps)
        # Single days, though weekends or a few days in a row may be missing.
        if whole_days and least == DAY and step < 5 * DAY:
            return at, at + DAY
        weekly = (in_weeks or least == WEEK) and not any(steps % WEEK)
        regular = weekly or (least == step and not any(steps % step))
        step = WEEK if weekly else step // DAY * DAY if whole_days else step
        self.span = "week" if step == WEEK and not any(steps[:-1] % WEEK) else ""
        # Mondays start their weeks, and other days end them.
        mondays = regular and whole_days and at.min() % WEEK == MONDAY
        starts = told == "starts" if told else mondays
        side, other, option = ("starts", "ends", "end") if starts else ("ends", "starts", "start")
        table.note(
            f"The dates in {column} are taken for the {side} of the periods.",
            warn=not (told or regular),
            holds={} if told else {other: "if they are not"},
        )
        known = regular or stated or getattr(table.options, option)
        if not known and (starts or not steps[0] == step == WEEK):
            table.warn(
                f"The period at the {option} is taken to last {step / DAY:g} days.",
                **{option: "to set it"},
            )
        if starts:
            return at, at + step if weekly else at.shift(-1).fillna(at + step)
        ends = at + DAY if whole_days else at
        return ends - step if weekly else ends.shift().fillna(ends - step), ends

    def _monthly(self, at: pd.Series, side: str) -> tuple[pd.Series, pd.Series] | None:
        """The calendar months, quarters or years that the days stand for, if they do."""
        days = stamps(at.values)
        in_months = self.column.unit == "months"
        steps = np.diff(days.year * 12 + days.month)
        closes = days.is_month_end
        if not all(steps) or not (len(steps) or in_months):
            return None
        firsts = at - (days.day - 1) * DAY
        if len(at) > 2 and all(closes[:-1]) and steps[-1] == 1 and side != "starts":
            self.span = "month"
            return firsts, at + DAY  # the last may be a part of one
        # Any day may stand for its month, unless it is said to be the period's first or last.
        if not (all(closes) or firsts.equals(at) or (in_months and not side)):
            return None
        self.span = span = next(
            one for one in MONTHS if (np.gcd.reduce(steps) or 1) % MONTHS[one] == 0
        )
        # "As of 1 March" closes February.
        ends = at + DAY if all(closes) else firsts if side == "ends" else later(firsts, span)
        return later(ends, span, -1), ends


def _order(column: Column, found: pd.DataFrame) -> str:
    """Which number of a date is its day and which its month; empty if that does not matter."""
    table = column.table
    texts = found.text.str
    monthly = column.unit == "months"
    # Jan-24 is a month if its neighbours are the next months or quarters, not the next days.
    if (
        found.yearless.any()
        and not found.my.equals(found.dmy)
        and found.my.count() >= found.mdy.count()
    ):
        near = found.my.drop_duplicates().sort_values().diff().median() <= 92 * DAY
        if monthly or (near and all(texts.match("[A-Za-z]"))):
            return "my"
    differ = found.dmy.fillna(0) != found.mdy.fillna(0)
    given = table.options.date_order
    short_years = not found.ymd.equals(found.dmy)
    if given in ("dmy", "mdy") or not (short_years or differ.any()) or (given and short_years):
        return given
    readings = found[[*ORDERS]]
    readable = readings.count()
    spans = readings.max() - readings.min()
    order, rival = sorted(("dmy", "mdy"), key=readable.get, reverse=True)
    column.refuse(
        differ & found[order].isna(),
        f"cannot be {ORDERS[order]}, as others must be: write all dates one way",
    )
    # Dates such as 24/01/15 lie far closer together, by three times, if the year comes first.
    why = "may be read in two ways, and no date tells which"
    if readable.ymd >= readable[order] and spans[order] > 3 * spans.ymd:
        column.refuse(found.ymd != found[order], why, date_order={order: "", "ymd": ""})
    elif readable.dmy == readable.mdy:
        for one in order, rival:
            if monthly and stamps(found[one]).dt.day.max() == 1:
                return one
        # Nobody writes dots with the month first.
        column.refuse(differ & ~texts.contains(r"\."), why, date_order={order: "", rival: ""})
    table.note(f"The dates in {column} are read {ORDERS[order]}.")
    if stamps(found[order][texts.match(r"\d{4}-")]).dt.day.max() <= 12:
        table.warn(
            f"{column} mixes two ways of writing dates, as happens when a spreadsheet swaps day "
            "and month in the dates that allow it: check them.",
            DOUBT,
        )
    return order
