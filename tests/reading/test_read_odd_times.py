"""Mistyped times are named in every layout, and sound ones are left in peace."""

import re
from datetime import date, timedelta

import numpy as np
import pytest

import srgm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("weekly_year_typo.csv", ["row 21 "]),
        ("weekly_mid_typo.csv", ["row 11 "]),
        ("hours_last_typo.csv", ["row 21 "]),
        ("failure_times_last_typo.csv", ["row 81 "]),
        ("bugs_two_year_typos.csv", ["row 91 ", "row 51 "]),
        ("bugs_two_last_year.csv", [r"rows 4\D+201\b"]),
        ("bugs_eight_1970.csv", [r"rows 223, 224, 225, 226, 227, 228, 229\D+230\b"]),
        ("failure_times_unix.csv", [("start", None)]),
        ("failure_times_serial.csv", [("start", None)]),
        ("failure_times_meter.csv", [("start", None)]),
        ("weekly_clean.csv", []),
    ],
)
def test_odd_rows_are_named_until_they_are_confirmed(sample, tells, name, named):
    data, trusted = sample(name), sample(name, trust_times=True)
    for doubt, what in zip(data.doubts, named, strict=True):
        assert tells(doubt, what)
        assert doubt in data.warnings
        assert ("trust_times", "True") in doubt.options
    assert trusted.doubts == ()
    assert trusted.counts.tolist()[:19] == data.counts.tolist()[:19]
    assert trusted.total == data.total


def test_the_remedies_settle_the_doubts(sample):
    doubts = sample("bugs_two_year_typos.csv").doubts
    mended = sample("bugs_two_year_typos.csv", exclude=[d.options[0].value for d in doubts])
    assert (mended.total, mended.doubts, mended.start.year) == (219, (), 2025)
    metered = sample("failure_times_meter.csv", start=5000, end=5200)
    assert (metered.total, metered.doubts, metered.end) == (80, (), 200)
    assert metered.time[-1] == pytest.approx(181.7)
    assert sample("weekly_mid_typo.csv", end="2024-05-19").doubts == ()


@pytest.mark.parametrize(
    "text",
    [
        "Week,Bugs / 1,9 / 2,7 / 3,8 / 4,4 / 5,2 / 60,1",
        "Week,Cumulative bugs / 1,9 / 2,17 / 3,18 / 4,24 / 5,25 / 60,26",
        "ID,Sprint / A,1 / B,1 / C,2 / D,3 / E,4 / F,5 / G,55",
        "Time between failures / 3 / 5 / 2 / 8 / 6 / 4 / 9000",
        "time,fault,indicator / 3,0,1 / 5,0,1 / 2,0,1 / 8,0,1 / 6,0,1 / 9000,0,1",
        "Month,Bugs / 2024-01,9 / 2024-02,7 / 2024-03,8 / 2024-04,4 / 2024-05,2 / 2042-06,1",
        "Hours,Bugs / 5010,9 / 5020,7 / 5030,8 / 5040,4",
    ],
)
def test_every_layout_is_checked(read, text):
    assert len(read(text).doubts) == 1


def test_a_late_stray_in_a_long_history_is_a_doubt_and_a_holiday_is_not(read):
    days = [date(2016, 1, 4) + timedelta(days=n) for n in range(0, 2900, 2)]
    for pause, doubts in (365, 1), (20, 0):
        last = days[-1] + timedelta(days=pause)
        assert len(read(" / ".join(["Created", *map(str, [*days, last])])).doubts) == doubts


def test_numbers_given_in_python_are_checked_too():
    with pytest.warns(UserWarning, match=r"row 1 \(2001\).*\b2,001\b"):
        assert srgm.Failures.from_counts(np.arange(2001, 2021), np.ones(20)).doubts
    times = [*range(1, 12), 400, 401]
    for build in srgm.Failures.from_times, lambda t, **k: srgm.Failures.from_cumulative(t, t, **k):
        assert re.search(r"rows 12\D+13\b", build(times).doubts[0])
        assert build(times, trust_times=True).warnings == ()


@pytest.mark.parametrize(
    "times",
    [
        [*range(1, 31), 60, 90, 120],  # daily, then monthly
        [*range(1, 31), *range(58, 500, 29)],
        2.0 ** np.arange(12),
        [1, 2],
        [],
    ],
)
def test_uneven_intervals_are_not_odd(times):
    assert srgm.Failures.from_times(times, max(times, default=1)).warnings == ()


def test_simulated_growth_seldom_raises_a_doubt_and_a_slip_nearly_always_does():
    rng = np.random.default_rng(0)
    sound = [np.sort(rng.weibull(k, n)) for k in (1, 2) for n in (20, 60, 200) for _ in range(50)]
    slipped = [np.append(times[:-1], 10 * times[-1]) for times in sound]
    false, found = (
        np.mean([bool(srgm.Failures.from_times(times).doubts) for times in sets])
        for sets in (sound, slipped)
    )
    assert false <= 0.02
    assert found >= 0.98


@pytest.mark.slow
def test_the_corpus_raises_no_doubt(corpus):
    sets = [srgm.read(path) for kind in ("grouped", "times") for path in corpus.glob(f"{kind}/*")]
    assert len(sets) == 64
    assert not any(data.doubts for data in sets)
    assert sum(any(w.kind == "odd time" for w in data.warnings) for data in sets) <= 6


def test_an_end_years_beyond_the_data_is_a_doubt(sample):
    data = sample("weekly_clean.csv", end="2042-05-19")
    assert ([w.kind for w in data.warnings], data.doubts) == (["doubt"], data.warnings)


def test_a_year_out_of_range_names_the_range(read):
    with pytest.raises(srgm.DataError, match=r"row 4: .*1900.*2200"):
        read("Created / 2024-01-05 / 2024-01-06 / 2204-01-07")
    with pytest.raises(srgm.DataError, match=r"1900.*2200.*2204-01-07"):
        read("Created / 2024-01-05 / 2024-01-06", end="2204-01-07")


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-01-07", "2024-01-14", "2024-01-21", "2025-01-28"],
        [*(f"2022-0{month}" for month in range(1, 8)), "2023-08"],
    ],
)
def test_a_mistyped_year_in_a_short_regular_table(read, dates):
    rows = [f"{day},{9 + n % 2}" for n, day in enumerate(dates)]
    (doubt,) = read(" / ".join(["Date,Bugs", *rows])).doubts
    assert f"row {len(dates) + 1} " in doubt


@pytest.mark.parametrize(
    ("name", "day", "kind", "added"),
    [("end", "2025-06-30", "doubt", 408), ("start", "2023-01-01", "odd time", 371)],
)
def test_a_mistyped_year_in_the_start_or_end_given(sample, name, day, kind, added):
    data = sample("weekly_clean.csv", **{name: day})
    assert any(one.kind == kind and name in one and str(added) in one for one in data.warnings)
    assert len(data.doubts) == (name == "end")
    assert sample("weekly_clean.csv", end="2024-06-30").warnings == ()


def test_an_end_far_beyond_the_last_failure():
    with pytest.warns(UserWarning, match=r"\bend\b.* 990 "):
        data = srgm.Failures.from_times(range(1, 11), 1000)
    assert [warning.kind for warning in data.warnings] == ["odd time"]


def test_a_mistyped_year_that_lands_among_the_other_rows(read):
    days = [str(day) for day in np.datetime64("2023-01-01") + 7 * np.arange(70)]
    rows = [f"{day},{9 + n % 2}" for n, day in enumerate(days)]
    rows[-1] = rows[-1].replace("2024", "2023")
    (warning,) = read(" / ".join(["Week ending,Bugs", *rows])).warnings
    assert (warning.kind, "row 71" in warning) == ("odd time", True)


def bug_list(days):
    return " / ".join(["Created", *(str(date(2024, 1, 8) + timedelta(days=n)) for n in days)])


def test_a_pause_after_which_bugs_come_as_before_is_not_odd(read):
    assert read(bug_list([*range(30), *range(90, 120)])).warnings == ()
    assert read(bug_list([*range(300), *range(340, 360)])).warnings == ()
    assert len(read(bug_list([*range(100), *range(465, 485)])).doubts) == 1
    assert len(read(bug_list([*range(270), *range(370, 630, 25)])).doubts) == 1


def test_only_a_doubt_offers_to_leave_bugs_out_and_it_says_how_many(read):
    (warning,) = read(bug_list([0, 1, 3, *range(75, 195, 4)])).warnings
    assert (warning.kind, warning.options) == ("odd time", (("trust_times", "True"),))
    (doubt,) = read(bug_list([*range(100), 400, 450])).doubts
    assert doubt.options[0] == ("exclude", "102,103")
    assert re.search(r"\s2\s", doubt)  # how many bugs that would leave out


def test_a_mistyped_year_in_the_first_period_s_start(read):
    days = [date(2024, 1, 1) + timedelta(weeks=n) for n in range(8)]
    rows = [f"{day},{day + timedelta(days=6)},{9 + day.day % 2}" for day in days]
    text = " / ".join(["Start,End,Bugs", *rows])
    assert read(text).warnings == read(text, end="2024-03-10").warnings == ()
    slipped = text.replace("2024-01-01", "2023-01-01")
    assert "row 2 " in read(slipped).doubts[0]
    assert read(slipped, start="2024-01-01").doubts == ()


def test_effort_that_dwarfs_the_other_rows_is_a_doubt(read):
    text = "Week,Bugs,Test hours / 1,9,40 / 2,7,38 / 3,8,0 / 4,9,44 / 5,7,35 / 6,8,"
    assert read(text + "80").doubts == read(text + "400", trust_times=True).doubts == ()
    assert "row 7" in read(text + "400").doubts[0]


def test_effort_given_as_numbers_gets_the_same_check():
    rows, effort = (range(1, 7), [9, 7, 8, 9, 7, 8]), [40, 38, 0, 44, 35, 400]
    with pytest.warns(UserWarning, match="row 6"):
        assert srgm.Failures.from_counts(*rows, effort=effort).doubts
    assert not srgm.Failures.from_counts(*rows, effort=effort, trust_times=True).doubts
    assert not srgm.Failures.from_counts(*rows, effort=[*effort[:-1], 80]).doubts
