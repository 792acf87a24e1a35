import numpy as np
import pytest

from srgm import DataError, Failures


def test_counts_and_totals_are_the_same_data():
    counts = Failures.from_counts([1, 2, 4], [3, 0, 2])
    totals = Failures.from_cumulative([1, 2, 4], [3, 3, 5])
    assert counts.cumulative.tolist() == [3, 3, 5]
    assert totals.counts.tolist() == [3, 0, 2]
    assert (counts.end, counts.total) == (4, 5)


def test_failure_times_step_at_each_distinct_time_and_at_the_end():
    t, y = Failures.from_times([1, 2, 2, 5], end=8).steps()
    assert (t.tolist(), y.tolist()) == ([1, 2, 5, 8], [1, 3, 4, 4])
    assert Failures.from_times([1, 2, 2]).steps()[0].tolist() == [1, 2]


def test_until_keeps_what_was_known():
    counts = Failures.from_counts([1, 2, 4], [3, 0, 2], name="x").until(3)
    times = Failures.from_times([1, 2, 5], end=8).until(3)
    assert (counts.end, counts.total, counts.name) == (2, 3, "x")
    assert (times.end, times.total) == (3, 2)


def test_the_callers_arrays_are_copied():
    time = np.array([1.0, 2.0])
    data = Failures.from_counts(time, [1, 1])
    time[0] = 9
    assert data.time[0] == 1


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (Failures.from_counts, ([1, 2], [1, -1]), "row 2.*-1"),
        (Failures.from_counts, ([1, 2], [1.5, 1]), r"row 1.*1\.5"),
        (Failures.from_counts, ([1, 1], [1, 1]), r"row 2\D+1\b"),
        (Failures.from_counts, ([0, 1], [1, 1]), r"row 1\D+0\b"),
        (Failures.from_counts, ([1, np.nan], [1, 1]), "row 2.*nan"),
        (Failures.from_counts, ([1, 2], [1]), r"\b2\D+1\b"),
        (Failures.from_counts, (["a"], [1]), "time.*'a'"),
        (Failures.from_cumulative, ([1, 2, 3], [4, 5, 3]), r"row 3\D+3\b"),
        (Failures.from_times, ([3, 1],), r"row 2\D+1\b"),
        (Failures.from_times, ([1, 3], 2), r"end\D+2\D+3\b"),
        (Failures.from_times, (np.array(["2020-01-01"], "datetime64[D]"),), "time.*datetime64"),
    ],
)
def test_bad_data_name_the_cause(make, arguments, message):
    with pytest.raises(DataError, match=message):
        make(*arguments)


def test_counts_need_an_interval():
    with pytest.raises(DataError):
        Failures.from_counts([], [])
    assert Failures.from_counts([1], [0]).end == 1
