"""One cell's number, date or numbered period, in the spellings that people use."""

import re
from datetime import date
from functools import lru_cache
from math import isnan, nan
from typing import NamedTuple

import pandas as pd

from .grid import Exact
from .words import LONGEST, MONTHS, PERIODS, UNITS, WORDS, fold, rewrite

DAY = 86_400  # moments are in seconds since 1970
NUMBERS = {
    mark: re.compile(
        rf"[+−-]?(?:(?:\d{{1,99}}|[1-9]\d{{0,2}}(?:[{group} '’]\d{{2,3}})*[{group} '’]\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d\d?)?"
    )
    for mark, group in (".,", ",.")
}
PLAIN = str.maketrans(",−", ".-")
DECIMAL = re.compile("[0-9]+([.,][0-9]+)?")
DURATION = r"(\d{1,9}):([0-5]\d):?([0-5]\d)?"
LABEL = r"(?:test )?([^\W\d_]*)[\s.#_-]*(\d{1,7})(?:st|nd|rd|th|\.)? ?([^\W\d_]*)(?: ?[(:*].*)?"
ALSO_WORDS = ("set", "gen", "mag", "marco")  # months only beside a year: "Set 1" is no date
# It is tried on every row, and an empty alternative is matched faster than an optional group.
TIME_OF_DAY = re.compile(
    r"T?(?<!\d)(\d\d?:\d\d)(?::([0-5]\d|60)|)(?:[.,]\d+|)\s?(?:([AaPp])\.?[Mm]\.?|)"
    r"\s?(?:(Z|UTC|GMT)|[A-Z]{1,3}T\b|)\s?([+-]\d\d(?::?\d\d)?|)"
    r"(?: ?(?:Uhr|UTC|[A-Z]{1,3}T\b|\([A-Za-z ]+\)$)|)"
)
# What most trackers write is plain already, and need not be rewritten.
PLAIN_DAY = re.compile(r"(\d{4}-\d\d-\d\d|\d\d/[A-Za-z]{3}/\d\d|\d\d?/\d\d?/\d{4}) *", re.ASCII)
YEAR = re.compile(r"(?:19|20|21)[0-9]{2}|2200")
# A part of a date is a year, a number of one or two digits, or any other number, word or sign.
PART = re.compile(
    rf"({YEAR.pattern})(?![0-9])|([0-9]{{1,2}}(?![0-9])|[^\D0-9])|([0-9]+|[^\W\d_]+|[^\s/.,-])"
)
LEAP_YEAR = 2004  # stands in for a missing year
SPANS = ("day", "week", "month", "quarter", "year")
# Numbers that may be dates: a spreadsheet's serial number from 1970 to 2099, or Unix time in
# seconds or milliseconds. Each has its bounds, and its unit in seconds.
SERIAL_1970 = 25_569
EPOCHS = (SERIAL_1970, 73_051, DAY), (3e8, 4e9, 1), (3e11, 4e12, 0.001)


class Day(NamedTuple):
    """A date or a calendar period. It has no `span` unless it is written as one."""

    span: str = ""
    yearless: bool = False
    side: str = ""  # "starts" or "ends", if the cell says which day of a period it gives
    since: str = ""  # the first day of a range
    # Its first moment under each order of day, month and year, or NaN if there is no such date.
    dmy: float = nan
    mdy: float = nan
    ymd: float = nan
    my: float = nan


class Label(NamedTuple):
    """A numbered thing, such as "Week 3". Its unit is empty unless it is one of time."""

    word: str
    number: int
    unit: str


def number(cell: str, mark: str = ".") -> float:
    """The cell's value with that decimal mark, in hours for 12:30:00; NaN if it is no number."""
    if isinstance(cell, Exact) or (mark == "." and cell.replace(".", "", 1).isdecimal()):
        return float(cell)
    cell = fold(cell)
    if NUMBERS[mark].fullmatch(cell):
        return float(re.sub(rf"[^\d{mark}e+−-]", "", cell).translate(PLAIN))
    if duration := re.fullmatch(DURATION, cell):
        hours, minutes, seconds = map(int, duration.groups(0))
        return hours + minutes / 60 + seconds / 3600
    return nan


def is_number(cell: str) -> bool:
    return not (isnan(number(cell)) and isnan(number(cell, ",")))


def is_date(cell: str) -> bool:
    """Whether it is written as a date, even as one that does not exist."""
    return day(split_time(cell)[0]).span != ""


@lru_cache(4096)
def is_value(cell: str) -> bool:
    """Whether the cell looks like data rather than like a name or a remark."""
    return is_number(cell) or label(cell).unit != "" or is_date(cell)


@lru_cache(4096)
def label(cell: str) -> Label:
    """The word and number of "Week 3", "W3", "3rd week" or "March"; the word "?" for no label."""
    text = fold(cell[:LONGEST]).rstrip(".")
    if text in MONTHS and text not in ALSO_WORDS:
        return Label("month name", int(MONTHS[text]), "months")
    match = re.fullmatch(LABEL, text)
    if not match or (match[1] and match[3]):
        return Label("?", 0, "")
    word = match[1] + match[3]
    unit = "" if word == "s" else PERIODS.get(word) or UNITS.get(word, "")  # S3 is a sprint
    return Label(word, int(match[2]), unit)


def split_time(cell: str) -> tuple[str, float, float]:
    """The date, the seconds since midnight (NaN if impossible), and the zone's offset if given."""
    text = cell if ":" in cell else rewrite(cell[:LONGEST], "times")
    if match := TIME_OF_DAY.search(text, text.find(":") - 3, LONGEST):
        clock, seconds, half, utc, zone = match.groups("")
        time, offset = _time(clock, half, zone or utc)
        return text.replace(match[0], " "), time + int(seconds or 0), offset
    return text, 0, nan


@lru_cache(16_384)
def _time(clock: str, half: str, zone: str) -> tuple[float, float]:
    """`half` is the first letter of AM or PM, if any. pandas is very slow to parse those."""
    try:
        moment = pd.Timestamp(f"1970-01-01 {clock} {zone}")
    except ValueError:
        return nan, nan
    hour = moment.hour
    if half:
        hour = nan if hour > 12 else hour % 12 + (12 if half in "Pp" else 0)
    return 3600 * hour + 60 * moment.minute, moment.utcoffset().total_seconds() if zone else nan


@lru_cache(16_384)
def day(text: str, unit: str = "") -> Day:
    """A date without its time of day. The unit "weeks" makes 2024-05 a week."""
    plain = text.lower() if PLAIN_DAY.fullmatch(text) else rewrite(fold(text[:LONGEST]), "dates")
    # A span is rewritten as "first|ends|last". A single date gets two empty fields before it.
    *_, since, side, text = f"||{plain}".split("|")
    parts = ""
    numbers = []
    for year, small, word in PART.findall(text):
        if value := year or small or MONTHS.get(word):
            numbers.append(int(value))
            parts += "Y" if year else "n" if small else "M"
        else:
            parts += PERIODS[word][0] if PERIODS.get(word, "")[:-1] in SPANS else "?"
    layouts = WORDS["layouts"].get(f"{parts} {unit}", WORDS["layouts"].get(parts))
    if not layouts:
        return Day()
    usual = layouts[0]
    span = next(span for span in SPANS if span[0] in usual)
    moments = [_first_moment(**dict(zip(one, numbers, strict=True))) for one in layouts]
    moments += moments[:1] * 3  # for the orders with no layout of their own
    return Day(span, "y" not in usual, side, since, *moments[:4])


def _first_moment(y: int = LEAP_YEAR, q: int = 1, m: int = -1, w: int = -1, d: int = 1) -> float:
    y += 0 if y > 99 else 2000 if y < 69 else 1900
    try:
        first = date.fromisocalendar(y, w, 1) if w >= 0 else date(y, m if m >= 0 else 3 * q - 2, d)
    except ValueError:
        return nan
    return (first - date(1970, 1, 1)).total_seconds()


def as_date(cell: str, unit: str, shift: int = 0) -> str:
    """The cell, written as a date if it is a number such as 45322, 20240131, 202401 or 2024.

    `shift` is the days to add to a serial number.
    """
    if not DECIMAL.fullmatch(cell):
        return cell
    text = rewrite(f"{unit}:{cell}", "numbers")
    for least, most, step in EPOCHS:
        if text == cell and least <= (value := float(cell.replace(",", "."))) < most:
            value += shift - SERIAL_1970 if step == DAY else 0
            return str(pd.Timestamp(round(value * step), unit="s"))
    return text
