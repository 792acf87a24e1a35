"""Names and layouts that are easily taken for something else. In the texts, " / " ends a line."""

from datetime import UTC, datetime, timedelta, timezone

import pytest

import srgm


def table(header, *columns):
    return " / ".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def result(data):
    return data.kind, data.time.tolist(), data.counts.tolist(), data.warnings


WEEKS, COUNTS, TOTALS = [1, 2, 3, 4], [9, 4, 0, 2], [9, 13, 13, 15]
GAPS, TIMES = [3, 30, 13, 81], [3, 33, 46, 127]
FRIDAYS = ["2024-03-01", "2024-03-08", "2024-03-15", "2024-03-22"]


@pytest.mark.parametrize(
    "text",
    [
        table("Week,Run-time errors", WEEKS, COUNTS),
        table("Week,Code defects", WEEKS, COUNTS),
        table("Week,Failures in test phase", WEEKS, COUNTS),
        table("Week,Difetti", WEEKS, COUNTS),
        table("Week,YTD defects", WEEKS, TOTALS),
        table("Exposure,Bugs", WEEKS, COUNTS),
        table("Week,Days,Test hours,Bugs", WEEKS, [7, 14, 21, 28], [40] * 4, COUNTS),
        table("Week,Bugs", [1, "Week 2", "3*", 4], COUNTS),
        table("Cumulative duration,Bugs", WEEKS, COUNTS),
        table("Bugs", COUNTS),
        table("Week,Critical,Major,Minor", WEEKS, [1, 0, 0, 0], [5, 3, 0, 0], [3, 1, 0, 2]),
        table("Week,Tester,Suite,Bugs", WEEKS, ["Marco"] * 4, ["Set 1", "Set 2"] * 2, COUNTS),
        table("Week,Bugs", WEEKS, TOTALS) + " / Total,15",
        "Test week   Bugs found / 1     9 / 2     4 / 3     0 / 4     2",
    ],
)
def test_counts_need_no_option_and_no_warning(read, text):
    assert result(read(text)) == ("counts", WEEKS, COUNTS, ())


@pytest.mark.parametrize(
    "text",
    [
        table("No,Date found,Defects", WEEKS, FRIDAYS, COUNTS),
        table("Date,Bugs last week", FRIDAYS, COUNTS),
        table("Date,Bugs (7 days)", FRIDAYS, COUNTS),
        table("", FRIDAYS, COUNTS),
        "Datum;Fehler / Fr, 01.03.2024;9 / Freitag, 8. März 2024;4 / 15.03.2024;0 / 22.3.2024;2",
        table("Date,Bugs", [f"vendredi {day} mars 2024" for day in (1, 8, 15, 22)], COUNTS),
        table("Date,Bugs", [f"{day} maart 2024" for day in (1, 8, 15, 22)], COUNTS),
    ],
)
def test_dated_counts_are_not_taken_for_single_bugs(read, text):
    assert result(read(text)) == ("counts", [7, 14, 21, 28], COUNTS, ())


def test_counts_passed_over_in_a_list_of_bugs_are_named(read):
    data = read(table("Title,Created,Failures", "abcd", FRIDAYS, COUNTS))
    assert data.total == 4
    assert data.warnings[0].options == (("failures", "Failures"),)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date,Bug", [1041, 1042, 1050, 1051]),
        ("Date,Error code", [500, 404, 500, 500]),
        ("Date,Time", ["09:00", "10:00", "11:00", "09:30"]),
    ],
)
def test_numbers_beside_a_bug_s_date_that_count_nothing(read, header, cells):
    data = read(table(header, ["2024-03-01"] * 3 + ["2024-03-03"], cells))
    assert result(data) == ("counts", [1, 2, 3], [3, 0, 1], ())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("No,TBF,Cumulative TBF", WEEKS, GAPS, TIMES), {}),
        (table("No,TBF,Total TBF", WEEKS, GAPS, TIMES), {}),
        (table("Cumulative time between failures", TIMES), {}),
        (table("Time elapsed since last failure", GAPS), {}),
        (table("Failure no.,Inter-arrival", WEEKS, GAPS), {}),
        (table("Failure #,Time to failure", WEEKS, GAPS), {}),
        (table("Failure #,TTF", WEEKS, TIMES), {}),
        (table("", WEEKS, GAPS), {"holds": "gaps"}),
        (table("", WEEKS, GAPS, TIMES), {"holds": "gaps"}),
        (table("", WEEKS, GAPS, TIMES), {"holds": "times"}),
        ("3 30 13 81", {"holds": "gaps"}),
    ],
)
def test_gaps_are_added_up_once(read, text, options):
    assert result(read(text, **options)) == ("times", TIMES, [1] * 4, ())


def test_the_number_of_a_failure_is_not_its_time(read, refused):
    assert read(table("Failure number,x", WEEKS, TIMES)).time.tolist() == TIMES
    with refused("holds", "gaps"):
        read(table("Failure number,x", WEEKS, GAPS))


@pytest.mark.parametrize(
    ("text", "counts", "said"),
    [
        (table("", WEEKS, COUNTS), COUNTS, ("holds", "gaps")),
        (table("", WEEKS, COUNTS, TOTALS), COUNTS, r"column 2\D+3\b"),
        (table("", TIMES), [1] * 4, ("holds", "totals")),
        (table("Week,Total bugs by week", WEEKS, TOTALS), COUNTS, ("holds", "counts")),
        (table("Week,Bugs", [1, 2, 3, "4 (partial)"], COUNTS), COUNTS, ("end", None)),
    ],
)
def test_one_assumption_gives_one_warning(read, tells, text, counts, said):
    data = read(text)
    assert data.counts.tolist() == counts
    (warning,) = data.warnings
    assert tells(warning, said)


def test_a_plain_column_that_never_falls(read):
    assert result(read(table("Week,Bugs", WEEKS, [5] * 4))) == ("counts", WEEKS, [5] * 4, ())
    summed = read(table("Week,Bugs", WEEKS, TOTALS) + " / Total,50")
    assert result(summed) == ("counts", WEEKS, TOTALS, ())


def test_a_slip_in_a_running_total_does_not_turn_it_into_counts(read):
    text = table("Week,Bugs", range(1, 11), [12, 21, 35, 42, 47, 53, 52, 56, 58, 60])
    with pytest.raises(srgm.DataError, match="row 8"):
        read(text)
    growing = [1, 2, 4, 3, 5, 7, 10, 14, 19, 25]
    data = read(table("Week,Bugs", range(1, 11), growing), holds="counts")
    assert data.counts.tolist() == growing


def test_equal_efforts_are_not_only_called_repeats(read, refused):
    with refused("holds", "gaps"):
        read(table("Hours tested,Bugs", [40, 40, 45, 50], COUNTS))


@pytest.mark.parametrize("name", ["Month", "Date", "Month ending"])
def test_a_last_part_month_is_the_shorter_interval(read, name):
    days = ["2024-01-31", "2024-02-29", "2024-03-31", "2024-04-10"]
    data = read(table(f"{name},Bugs", days, COUNTS))
    assert result(data) == ("counts", [31, 60, 91, 101], COUNTS, ())
    assert data.start == datetime(2024, 1, 1)


def test_months_that_end_on_the_15th_are_not_calendar_months(read):
    data = read("Month ending,Bugs / 2024-01-15,9 / 2024-02-15,4 / 2024-03-15,5")
    assert data.start + timedelta(data.end) == datetime(2024, 3, 16)


def test_a_last_part_week_needs_no_warning(read):
    data = read(table("Week ending,Bugs", [*FRIDAYS[:3], "2024-03-19"], COUNTS))
    assert result(data) == ("counts", [7, 14, 21, 25], COUNTS, ())


def filed(*offsets):
    instants = [datetime(2024, 3, 1, tzinfo=UTC) + timedelta(hours=h) for h in (2, 23, 25, 60)]
    zones = [timezone(timedelta(hours=hours)) for hours in offsets * 4]
    cells = [at.astimezone(zone).isoformat() for at, zone in zip(instants, zones, strict=False)]
    return table("id,created", WEEKS, cells)


@pytest.mark.parametrize("offsets", [(0,), (9,), (-8,), (5.5,), (1, 2)])
def test_the_same_instants_give_the_same_counts_in_any_zone(read, offsets):
    data = read(filed(*offsets))
    assert result(data) == ("counts", [1, 2, 2.5], [2, 1, 1], ())
    assert data.start == datetime(2024, 3, 1)
    tokyo = read(filed(*offsets), start="2024-03-01T00:00+09:00")
    assert result(tokyo) == ("counts", [1, 2, 2.875], [1, 2, 1], ())


def test_a_bug_that_only_utc_puts_after_the_end_is_a_warning(read):
    (warning,) = read(filed(-8), end="2024-03-01").warnings
    assert "UTC" in warning


def test_summer_time_does_not_move_the_days_of_a_table_of_counts(read):
    days = ["03-30T00:00+01:00", "03-31T00:00+01:00", "04-01T00:00+02:00", "04-02T00:00+02:00"]
    data = read(table("Date,Bugs", [f"2024-{day}" for day in days], COUNTS))
    assert (data.start, data.time.tolist()) == (datetime(2024, 3, 30), WEEKS)


def test_an_offset_of_a_day_or_more_is_no_date(read):
    with pytest.raises(srgm.DataError, match=r"start .*\+99:00"):
        read(filed(0), start="2024-03-01T00:00+99:00")


def test_a_cover_sheet_and_a_roster_are_not_rivals(read):
    cover = [["Test report"], ["Version", 3], ["Date", datetime(2024, 3, 1)]]
    roster = [["Name", "Hours"], ["A", 40], ["B", 30], ["C", 35]]
    rows = [["Week", "Bugs"], *zip(WEEKS, COUNTS, strict=True)]
    data = read(sheets={"Cover": cover, "Data": rows, "Team": roster})
    assert result(data) == ("counts", WEEKS, COUNTS, ())


def test_json_may_give_the_end_of_observation(read):
    value = {"failure_times": TIMES, "end": 150.5}
    assert (read(as_json=value).end, read(as_json=value, end=200).end) == (150.5, 200)
    (warning,) = read(as_json=value | {"start": 2}).warnings
    assert warning.options == (("start", None),)


def test_severities_are_not_added_up_without_a_column_that_may_be_one(read, refused):
    with refused("failures"):
        read("Week,Critical,Major,Minor,Other / 1,1,2,3,1 / 2,0,1,1,1")


def test_counts_by_team_are_not_taken_for_the_numbers_of_bugs(read):
    days = ["2024-03-01"] * 2 + ["2024-03-02"] * 2
    assert read(table("Date,Team,Bug", days, "abab", [9, 4, 5, 2])).counts.tolist() == [13, 7]


@pytest.mark.parametrize(
    "text",
    [
        table("Woche,Kumulierte Fehler", WEEKS, TOTALS),
        table("Semaine,Défauts cumulés", WEEKS, TOTALS),
        table("Woche,Behobene Fehler,Gefundene Fehler", WEEKS, WEEKS, COUNTS)
        + " / Durchschnitt,2,4",
        table("Semaine,Anomalies détectées,Anomalies corrigées", WEEKS, COUNTS, WEEKS),
        table("Semana,Errores", WEEKS, COUNTS) + " / Suma,15 / Promedio,3.75",
        table("Week,Aantal fouten", WEEKS, COUNTS) + " / Totaal,15",
    ],
)
def test_names_and_summaries_in_other_languages(read, text):
    assert result(read(text)) == ("counts", WEEKS, COUNTS, ())


@pytest.mark.parametrize("name", ["Active bugs", "Bugs left", "Defects/KLOC", "Failure intensity"])
def test_a_backlog_or_a_rate_is_not_taken_for_failures_found(read, refused, name):
    with refused("failures"):
        read(table(f"Week,{name}", WEEKS, COUNTS))


@pytest.mark.parametrize("mark", ["#N/A", "NA", "TBD"])
def test_periods_to_come_may_be_marked(read, mark):
    data = read(table("Week,Bugs", range(1, 11), COUNTS + [mark] * 6))
    assert data.counts.tolist() == COUNTS
    assert "rows 6, 7" in data.warnings[0]
    with pytest.raises(srgm.DataError, match="row 3"):
        read(table("Week,Bugs", WEEKS, [9, mark, 0, 2]))


@pytest.mark.parametrize(
    "cell",
    [
        "3/15/2024 9:30:00\u202fPM",
        "3/15/2024 9:30 PM UTC",
        "15.03.2024 21:30 Uhr",
        "15.03.24 21.30",
        "20240315T213000Z",
        "2024-03-15 21:30:00 +0000 UTC",
        "Fri Mar 15 2024 22:30:00 GMT+0100 (Central European Standard Time)",
    ],
)
def test_more_spellings_of_a_time_of_day(read, cell):
    data = read(f"ID;Created / 1;{cell}")
    assert (data.start, data.end) == (datetime(2024, 3, 15), 21.5 / 24)


@pytest.mark.parametrize(
    ("cells", "ends"),
    [
        (["01.01.-07.01.2024", "08.01.-14.01.2024"], [7, 14]),
        (["01.01.2024-07.01.2024", "08.01.2024-14.01.2024"], [7, 14]),
        (["2024-01-01..2024-01-07", "2024-01-08..2024-01-14"], [7, 14]),
        (["1er janvier 2024", "1er février 2024"], [31, 60]),
        (["2024.01", "2024.02"], [31, 60]),
    ],
)
def test_more_spellings_of_a_period(read, cells, ends):
    data = read(table("Week,Bugs" if ends[0] == 7 else "Month,Bugs", cells, [9, 4]))
    assert result(data) == ("counts", ends, [9, 4], ())
    assert data.start == datetime(2024, 1, 1)
