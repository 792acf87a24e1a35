"""Whatever the file and the options: sound data or a DataError, nothing else."""

import csv
import io
import json
import os
import warnings
from collections import Counter
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

import srgm

pytestmark = pytest.mark.slow

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("SRGM_EXAMPLES", 200)),
    suppress_health_check=list(HealthCheck),
)
NAMES = st.sampled_from(
    [
        "Week",
        "Month",
        "Year",
        "Day",
        "Date",
        "Week ending",
        "Start",
        "Created",
        "time",
        "T",
        "IF",
        "FT",
        "FN",
        "FC",
        "CFC",
        "fault",
        "indicator",
        "Bugs",
        "Total",
        "Cumulative",
        "Fixed",
        "ID",
        "Status",
        "Resolution",
        "Type",
        "Test hours",
        "Sprint",
        "pull_request",
        "Note",
        "",
    ]
)
ODD = st.sampled_from(
    [
        "",
        "-",
        "0",
        "-1",
        "1.5",
        "1,5",
        "1,234",
        "1.234",
        "1e99",
        "1e400",
        "1e-320",
        "nan",
        "²",
        "٣",
        "9999999",
        "Total",
        "Week 3",
        "W0",
        "Q5",
        "Jan",
        "Jan-24",
        "31 Feb",
        "29 Feb",
        "2024-W53",
        "2024-13",
        "1900-01-01",
        "2200-12-31",
        "01/02/03",
        "1/2",
        "0/0/00",
        "45000",
        "2024",
        "1:30",
        "=A1",
        "Duplicate",
        "2024-01-01T00:00:00+99:99",
        "2024-03-01 12:00",
        "Week",
        '"',
        "# x y z",
    ]
) | st.text(max_size=6)
SERIES = [
    lambda n, k: str(n + 1),
    lambda n, k: str(n * k % 5),
    lambda n, k: str(n % 2),
    lambda n, k: str(20 - n * k / 2),
    lambda n, k: f"Week {n * k}",
    lambda n, k: str(2020 + n // 3),
    lambda n, k: f"2024-{n + 1:02}",
    lambda n, k: str(date(2024, 1, 1) + timedelta(n * k)),
    lambda n, k: f"{date(2023, 12, 28) + timedelta(n * k):%d %b}",
    lambda n, k: f"{date(2024, 1, 9) + timedelta(n * n * k):%d/%m/%Y} {n:02}:00",
    lambda n, k: "abc"[n % 3],
]
MOMENTS = [
    "3",
    "0.5",
    "1e9",
    "2024-01-01",
    "2024-01-09",
    "2024-02",
    "2024-01-03 12:00",
    "2200-12-31",
]
CHOICES = {
    "time": ["1", "2", "Week", "Date"],
    "failures": ["1", "2", "Bugs", ["2", "3"]],
    "holds": ["counts", "totals", "times", "gaps", "starts", "ends", "gaps,totals"],
    "period": ["day", "week", "month"],
    "start": MOMENTS,
    "end": MOMENTS,
    "date_order": ["dmy", "mdy", "ymd"],
    "decimal": [".", ","],
    "exclude": ["2", "3-4", "B", "2=1", "1!=2", "Status=a|b", "="],
}
OPTIONS = st.lists(
    st.sampled_from([(name, v) for name, values in CHOICES.items() for v in values]), max_size=2
).map(dict)


@st.composite
def tables(draw):
    """A plausible table with a few cells spoilt."""
    width, length = draw(st.integers(1, 4)), draw(st.integers(0, 9))
    series = [
        (draw(st.sampled_from(SERIES)), draw(st.sampled_from([1, 0, 3, 7]))) for _ in range(width)
    ]
    rows = [[draw(NAMES) for _ in series]] + [[f(n, k) for f, k in series] for n in range(length)]
    for _ in range(draw(st.integers(0, 3))):
        rows[draw(st.integers(0, length))][draw(st.integers(0, width - 1))] = draw(ODD)
    return rows


def as_text(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


@pytest.fixture(scope="module")
def attempt(tmp_path_factory):
    path = tmp_path_factory.mktemp("properties") / "data"

    def sound_or_refused(content, **options):
        path.write_bytes(content)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                warnings.simplefilter("ignore", UserWarning)
                data = srgm.read(path, **options)
        except srgm.DataError as error:
            assert str(error).startswith("data") and str(error).isprintable()
            return None
        assert np.isfinite(data.time).all() and (np.diff(data.time, prepend=0) >= 0).all()
        assert (data.counts >= 0).all() and data.end > 0 and data.notes
        return data

    return sound_or_refused


@seeded
@given(tables(), OPTIONS, st.sampled_from(",;\t "), st.sampled_from([False, False, True]))
def test_spoilt_tables(attempt, rows, options, separator, turned):
    attempt(as_text(zip(*rows, strict=True) if turned else rows, separator).encode(), **options)


@seeded
@given(tables(), OPTIONS)
def test_spoilt_records(attempt, rows, options):
    records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    attempt(json.dumps(records).encode(), **options)


@seeded
@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | ODD,
        lambda inner: (
            st.lists(inner, max_size=4)
            | st.dictionaries(
                NAMES
                | st.sampled_from(["data", "columns", "issues", "fields", "total", "name", "0"]),
                inner,
                max_size=3,
            )
        ),
        max_leaves=12,
    )
)
def test_any_json(attempt, value):
    attempt(json.dumps(value).encode())


@seeded
@given(st.binary(max_size=60) | st.text('01,;."\n\r\t -:W[{', max_size=40).map(str.encode))
def test_any_bytes(attempt, content):
    attempt(content)


@pytest.fixture(scope="module")
def book():
    made, file = openpyxl.Workbook(), io.BytesIO()
    for row in ["Date", "Bugs"], [date(2024, 1, 1), 3], [date(2024, 1, 8), 1]:
        made.active.append(row)
    made.save(file)
    return file.getvalue()


@seeded
@given(st.floats(0, 1), st.binary(max_size=4), st.integers(0, 4))
def test_damaged_workbooks(attempt, book, place, added, removed):
    at = int(place * len(book))
    data = attempt(book[:at] + added + book[at + removed :])
    assert data is None or data.counts.tolist() == [3, 1]


@seeded
@given(
    st.lists(st.integers(0, 5000), min_size=2, max_size=30),
    st.sampled_from(["{}", "Week {}", "W{:02}"]),
    st.sampled_from(",;\t"),
    st.lists(st.booleans(), min_size=5, max_size=5),
)
def test_the_dress_of_a_table_does_not_change_its_counts(attempt, counts, label, separator, dress):
    running, newest_first, summed, turned, titled = dress
    values = np.cumsum(counts).tolist() if running else counts
    rows = [[label.format(n), v] for n, v in enumerate(values, 1)][:: -1 if newest_first else 1]
    rows = [["Week", "Cumulative bugs" if running else "New bugs"], *rows]
    rows += [["Total", sum(counts)]] * summed
    rows = list(zip(*rows, strict=True)) if turned else rows
    data = attempt(as_text([["Weekly report"], []] * titled + rows, separator).encode())
    assert (data.counts.tolist(), data.end, data.warnings[: any(counts)]) == (
        counts,
        len(counts),
        (),
    )


@seeded
@given(st.lists(st.dates(date(2022, 1, 1), date(2024, 12, 31)), min_size=1, max_size=30))
def test_every_bug_is_counted_in_its_own_month(attempt, days):
    rows = [["ID", "Created"], *enumerate(days)]
    data = attempt(as_text(rows).encode(), period="month")
    months = [f"{data.start + timedelta(t - 0.5):%Y-%m}" for t in data.time]
    found = {month: n for month, n in zip(months, data.counts, strict=True) if n}
    assert found == Counter(f"{day:%Y-%m}" for day in days)
