"""Dated counts, and trackers' lists of bugs. In the texts, " / " ends a line."""

import json
from datetime import date, datetime, timedelta

import pytest

import srgm


def table(name, cells, counts=(9, 4, 2)):
    return f"{name};Bugs / " + " / ".join(f"{c};{n}" for c, n in zip(cells, counts, strict=True))


def summary(data):
    return data.start, data.time.tolist(), data.counts.tolist()


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Date", "2024-01-22|2024-01-29|2024-02-05"),
        ("Week ending", "2024-01-28|2024-02-04|2024-02-11"),
        ("Date", "2024-01-28|2024-02-04|2024-02-11"),
        ("Week of", "1/22/2024|1/29/2024|2/5/2024"),
        ("W/C", "22/01/24|29/01/24|05/02/24"),
        ("Datum", "22.01.2024|29.01.2024|5.2.2024"),
        ("Date", "2024/01/22|2024/01/29|2024/2/5"),
        ("Date", "22-Jan-24|29-Jan-24|5-Feb-24"),
        ("Date", "Mon, January 22nd, 2024|Monday 29 Jan 2024|5. Februar 2024"),
        ("日付", "2024年1月22日|2024年1月29日|2024年2月5日"),
        ("Date", "20240122|20240129|20240205"),
        ("Week", "45313|45320|45327"),
        ("Date", "2024-01-22 00:00:00|2024-01-29 00:00:00|2024-02-05 00:00:00"),
        ("Week", "2024-W04|2024-W05|2024-W06"),
        ("Period", "W4 2024|Week 5, 2024|KW 06/2024"),
        ("Week", "2024-04|2024-05|2024-06"),
        ("Week", "202404|202405|202406"),
        ("Week", "w/c 22 Jan 2024|w/c 29 Jan 2024|w/c 5 Feb 2024"),
        ("Week", "Jan 22-28, 2024|Jan 29 - Feb 4, 2024|Feb 5-11, 2024"),
        ("Week", "2024-01-22/2024-01-28|2024-01-29/2024-02-04|2024-02-05 to 2024-02-11"),
        ("Year;Week", "2024;4|;5|2024;6"),
        (
            "Week;Start;End",
            "1;2024-01-22;2024-01-28|2;2024-01-29;2024-02-04|3;2024-02-05;2024-02-11",
        ),
    ],
)
def test_spellings_of_weeks(read, name, cells):
    data = read(table(name, cells.split("|")))
    assert summary(data) == (datetime(2024, 1, 22), [7, 14, 21], [9, 4, 2])
    assert (data.unit, data.period, data.warnings) == ("days", "week", ())


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Month", "Dec 2023|January 2024|Feb 2024"),
        ("Period", "Dec-23|Jan-24|Feb-24"),
        ("Period", "Dec '23|Jan '24|Feb '24"),
        ("Period", "2023-12|2024-01|2024-02"),
        ("Month", "12/2023|1/2024|02/2024"),
        ("Month", "12.2023|01.2024|02.2024"),
        ("Month", "12/23|01/24|02/24"),
        ("Month", "2023M12|2024M01|2024M02"),
        ("Date", "2023-12-01|2024-01-01|2024-02-01"),
        ("Date", "2023-12-31|2024-01-31|2024-02-29"),
        ("Month", "01/12/2023|01/01/2024|01/02/2024"),
        ("Year;Month", "2023;Dec|2024;Jan|;Feb"),
        ("Year;Month", "2023;12|2024;1|2024;2"),
    ],
)
def test_spellings_of_months(read, name, cells):
    data = read(table(name, cells.split("|")))
    assert summary(data) == (datetime(2023, 12, 1), [31, 62, 91], [9, 4, 2])
    assert data.period == "month"


@pytest.mark.parametrize(
    ("name", "cells", "start", "time"),
    [
        ("Quarter", "Q4 2023|2024-Q1|Q2'24", datetime(2023, 10, 1), [92, 183, 274]),
        (
            "From;To",
            "2024-01-01;2024-01-10|2024-01-11;2024-01-14|2024-01-15;2024-01-31",
            datetime(2024, 1, 1),
            [10, 14, 31],
        ),
        ("Year", "2022|2023|2024", datetime(2022, 1, 1), [365, 730, 1096]),
        ("Sprint end", "2024-01-14|2024-01-28|2024-02-11", datetime(2024, 1, 1), [14, 28, 42]),
        ("Year;Month;Day", "2024;1;30|2024;1;31|2024;2;1", datetime(2024, 1, 30), [1, 2, 3]),
        ("Week", "25-Dec|1-Jan|8-Jan", None, [7, 14, 21]),
        ("Week", "Feb 19|Feb 26|Mar 4", None, [7, 14, 21]),
        ("Day", "Jan 10|Jan 11|Jan 12", None, [1, 2, 3]),
        ("Date", "12/30|12/31|1/1", None, [1, 2, 3]),
    ],
)
def test_other_periods_and_dates_without_a_year(read, name, cells, start, time):
    assert summary(read(table(name, cells.split("|")))) == (start, time, [9, 4, 2])


@pytest.mark.parametrize("name", ["Number", "Defect #"])
def test_a_column_of_numbers_that_are_no_identifiers_holds_counts(read, name):
    text = table("Date found", ["2024-01-01", "2024-01-02", "2024-01-03"], [9, 2, 4])
    assert read(text.replace("Bugs", name)).counts.tolist() == [9, 2, 4]


def test_start_supplies_a_missing_year(read):
    data = read(table("Week", ["25-Dec", "1-Jan", "8-Jan"]), start="2023-12-25")
    assert (data.start, data.end, data.warnings) == (datetime(2023, 12, 25), 21, ())


def test_date_cells_of_a_workbook_in_either_orientation(read):
    rows = [
        ["Week starting", "Found"],
        *([date(2024, 1, d), n] for d, n in [(15, 2), (8, 4), (1, 9)]),
    ]
    for sheet in rows, list(zip(*rows, strict=True)):
        assert summary(read(sheets={"A": sheet})) == (datetime(2024, 1, 1), [7, 14, 21], [9, 4, 2])


def test_a_missing_period_has_no_failures_but_a_missing_total_is_unknown(read):
    weeks = ["2024-W01", "2024-W02", "2024-W04"]
    data = read(table("Week", weeks))
    assert summary(data)[1:] == ([7, 14, 21, 28], [9, 4, 0, 2])
    assert "2024-01-15" in data.warnings[0]
    for name in "Cumulative", "Total":
        totals = read(table("Week", weeks, [9, 13, 15]).replace("Bugs", name))
        assert summary(totals)[1:] == ([7, 14, 28], [9, 4, 2])


def test_a_last_part_week_is_shorter(read):
    ends = ["2024-01-07", "2024-01-14", "2024-01-21", "2024-01-24"]
    assert read(table("Week ending", ends, [9, 4, 2, 1])).time.tolist() == [7, 14, 21, 24]
    starts = ["2024-01-01", "2024-01-08", "2024-01-15"]
    assert read(table("Week", starts), end="2024-01-17").time.tolist() == [7, 14, 17]
    assert read(table("Week", starts), end="2024-01-30").time.tolist() == [7, 14, 21, 28, 30]


def test_days_are_added_up_by_week(read):
    days = ["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-09"]
    data = read(table("Date", days, [9, 4, 2, 1]), period="week")
    assert summary(data) == (datetime(2024, 1, 1), [7, 9], [15, 1])


def test_day_or_month_first(read, refused):
    text = "ID,Created / 1,01/02/2024 / 2,03/02/2024"
    with refused("date_order", "dmy"):
        read(text)
    assert read(text, date_order="dmy").start == datetime(2024, 2, 1)
    assert read(text, date_order="mdy").start == datetime(2024, 1, 2)
    assert read(text + " / 3,13/02/2024").start == datetime(2024, 2, 1)
    assert read("Date / 24/02/01 / 24/02/03", date_order="ymd").start == datetime(2024, 2, 1)
    with pytest.raises(srgm.DataError, match="row 5"):
        read(text + " / 3,13/02/2024 / 4,02/14/2024")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("ID,Created / 1,2024-01-05 / 2,2024-02-30", "row 3"),
        ("ID,Created / 1,TBD / 2,2024-01-05 / 3,2024-01-06", "row 2"),
        ("ID,Created / 1,2024-01-05 / 2,2024-01-06 / 3,TBD", "row 4"),
        ("ID,Created / 1,2024-01-05 25:00 / 2,2024-01-06", "row 2"),
        ("ID,Created / 1,2024-01-05 13:00 PM / 2,2024-01-06", "row 2"),
        ("Date,Bugs / 2024-01-05,3 / Feb 2024,1", "row 3"),
        ("Date,Bugs / 2024-01-05,three / 2024-01-06,one", 'row 2: "three"'),
        ("Date,Module,Line / 2024-01-05,a,30 / 2024-01-05,b,400", ("holds", "times")),
        ("Date / 24/01/15 / 24/01/22 / 24/02/05", ("date_order", "ymd")),
        ("Date,Fixed / 2024-01-05,3 / 2024-01-06,1", ("failures", None)),
        ("Date,High,Low / 2024-01-05,3,1 / 2024-01-06,1,0", ("failures", None)),
        ("ID,Date found,Date reported / 1,2024-01-05,2024-01-06", ("time", "Date reported")),
        ('"Bug ID","Summary","Changed" / 1,"x","2024-01-05 10:00:00"', '"Changed".*"Opened"'),
    ],
)
def test_faults_and_ambiguities_with_dates(read, tells, text, said):
    with pytest.raises(srgm.DataError) as caught:
        read(text)
    assert tells(caught.value, said)


# The same five bugs in each tracker's export, newest first.
FILED = [datetime(2024, 3, d, h) for d, h in [(18, 12), (16, 9), (2, 23), (2, 0), (1, 15)]]
LATER = datetime(2024, 6, 1)


def jira_csv():
    header = (
        "Summary,Issue key,Issue id,Issue Type,Status,Resolution,Updated,Created,Last Viewed,"
        "Resolved,Affects Version/s,Labels,Labels,Description,Votes,Time Spent,"
        "Custom field (Failure count),Custom field (Start date),Sprint,Status Category Changed"
    )
    later = f"{LATER:%d/%b/%y} 1:00 AM"
    rows = [
        f"Total loss,AP-{n},{1000 + n},Bug,Done,{'Duplicate' if n == 1 else 'Fixed'},{later},"
        f"{when:%d/%b/%y %I:%M %p},{later},{later},2.9.12,ui,{'flaky' * (n == 2)},"
        f'"Steps:\n1; ""open"", 2",{n},3600,2,{later},AP Sprint {n},{later}'
        for n, when in enumerate(FILED)
    ]
    return "\n".join([header, *rows])


def jira_json(total=5):
    issues = [
        {
            "id": str(1000 + n),
            "key": f"AP-{n}",
            "fields": {
                "created": f"{when:%Y-%m-%dT%H:%M:%S}.000+0000",
                "updated": f"{LATER:%Y-%m-%dT%H:%M:%S}.000+0000",
                "statuscategorychangedate": f"{LATER:%Y-%m-%dT%H:%M:%S}.000+0000",
                "issuetype": {"id": "1", "name": "Bug"},
                "resolution": {"name": "Duplicate"} if n == 1 else None,
                "labels": ["ui", "flaky"] if n == 2 else [],
                "timespent": 3600,
            },
        }
        for n, when in enumerate(FILED)
    ]
    return json.dumps({"startAt": 0, "maxResults": 50, "total": total, "issues": issues})


def bugzilla_csv(header):
    states = ['"NEW"," ---"'] * 4 + ['"RESOLVED","FIXED"']
    rows = [f'{n},"Core",{states[n]},"Crash","{LATER}","{when}"' for n, when in enumerate(FILED)]
    return "\n".join([header, *rows])


def bugzilla_json():
    bugs = [
        {"id": n, "creation_time": f"{when.isoformat()}Z", "last_change_time": f"{LATER}Z",
         "comment_count": n, "cc": [], "creator_detail": {"name": "a"}, "is_open": True}
        for n, when in enumerate(FILED)
    ]  # fmt: skip
    return json.dumps({"bugs": bugs, "faults": []})


def github():
    issues = [
        {"id": 900 + n, "number": n, "title": "x", "state": "closed", "comments": n,
         "user": {"login": "a"}, "labels": [{"name": "bug"}], "milestone": None,
         "created_at": f"{when.isoformat()}Z", "closed_at": f"{LATER.isoformat()}Z"}
        for n, when in enumerate([*FILED, LATER])
    ]  # fmt: skip
    issues[-1]["pull_request"] = {"merged_at": None}
    return issues


def gh(state="CLOSED"):
    return json.dumps(
        [
            {"number": n, "createdAt": f"{t.isoformat()}Z", "state": state}
            for n, t in enumerate(FILED)
        ]
    )


EXPORTS = {
    "Jira CSV": jira_csv(),
    "Jira JSON": jira_json(),
    "Bugzilla CSV": bugzilla_csv(
        '"Bug ID","Product","Status","Resolution","Summary","Changed","Opened"'
    ),
    "Bugzilla CSV, field names": bugzilla_csv(
        'bug_id,"product","bug_status","resolution","short_desc","changeddate","opendate"'
    ),
    "Bugzilla JSON": bugzilla_json(),
    "GitHub": json.dumps(github()),
    "GitHub search": json.dumps({"total_count": 6, "items": github()}),
    "GitHub pages": json.dumps(github()[:2]) + json.dumps(github()[2:]),
    "GitHub pages in a list": json.dumps([github()[:2], github()[2:]]),
    "JSON Lines": "\n".join(map(json.dumps, github())),
    "gh": gh(),
    "dates alone": "\n".join(map(str, FILED)),
    "no names": "\n".join(f"AP-{n},Crash,{when}" for n, when in enumerate(FILED)),
    "a log": "Bug,Date,Severity\n" + "\n".join(f"{n + 7},{t},2" for n, t in enumerate(FILED)),
    "Unix time": "id,timestamp\n"
    + "\n".join(
        f"{n},{(t - datetime(1970, 1, 1)).total_seconds():.0f}" for n, t in enumerate(FILED)
    ),
}


@pytest.mark.parametrize("text", EXPORTS.values(), ids=EXPORTS)
def test_trackers_exports(read, text):
    data = read(text, name="export", period="week")
    assert summary(data) == (datetime(2024, 3, 1), [7, 14, 17.5], [3, 0, 2])
    assert (data.unit, data.period) == ("days", "week")
    assert all(one.kind == "counted" and "Duplicate" in one for one in data.warnings)


@pytest.mark.parametrize("text", [jira_csv(), jira_json()], ids=["CSV", "JSON"])
def test_rows_are_left_out_by_value(read, tells, text):
    assert tells(read(text, name="export").warnings[0], ("exclude", None))
    data = read(text, name="export", exclude=["Resolution=duplicate|invalid", "Labels=flaky"])
    assert data.total == 3
    assert read(text, name="export", exclude="labels!=flaky").total == 1
    assert "Labels=flakey" in read(text, name="export", exclude="Labels=flakey").warnings[0]


@pytest.mark.parametrize(
    ("text", "total", "kind", "said"),
    [
        (jira_json(total=80), 5, "incomplete", "80"),
        (gh("OPEN"), 5, "incomplete", '"all"'),
        (json.dumps(github() + github()[:1]), 5, None, "record 7"),
        (
            json.dumps([{"number": n, "createdAt": "2024-01-05"} for n in range(30)]),
            30,
            "incomplete",
            "30",
        ),
        (jira_csv().replace("Bug,", "Story,", 1), 4, "not bugs", ("all_types", "True")),
        (gh().replace("2024-03-16", "2042-03-16"), 5, "doubt", "record 2 .*2042-03-16"),
        ("ID,Title,Created / 1,a, / 2,b,2024-01-05 / 3,c,2024-01-06", 2, None, "row 2"),
    ],
    ids=range(7),
)
def test_what_an_export_may_hide_is_a_warning(read, tells, text, total, kind, said):
    data = read(text, name="export")
    assert data.total == total
    assert any(kind in (None, one.kind) and tells(one, said) for one in data.warnings)


def test_pull_requests_are_accounted_for(read):
    assert any("record 6" in note for note in read(as_json=github()).notes)


@pytest.mark.parametrize(
    ("options", "start", "time", "counts"),
    [
        ({"period": "month", "end": "2024-04-10"}, 1, [31, 41], [5, 0]),
        ({"period": "week", "end": date(2024, 3, 16)}, 1, [7, 14, 16], [3, 0, 1]),
        (
            {"period": "week", "start": "2024-03-02", "end": "22 Mar 2024"},
            2,
            [7, 14, 21],
            [2, 0, 2],
        ),
        ({"period": "month", "start": "2024-03-10", "end": "2024-03"}, 10, [22], [2]),
        ({"end": "2024-03-02"}, 1, [1, 2], [1, 2]),
    ],
)
def test_period_start_and_end(read, options, start, time, counts):
    data = read(gh(), name="export", **options)
    assert summary(data) == (datetime(2024, 3, start), time, counts)


@pytest.mark.parametrize(("days", "period"), [(30, "day"), (200, "week"), (1000, "month")])
def test_the_span_chooses_the_period_and_a_date_covers_its_day(read, days, period):
    data = read(f"Date / 2024-01-01 / {date(2024, 1, 1) + timedelta(days)}")
    assert (data.period, data.end, data.total) == (period, days + 1, 2)


def test_a_log_of_a_few_hours_keeps_its_times(read):
    data = read("Failure time / 2024-01-01 12:00 / 2024-01-01 06:00")
    assert (data.kind, *summary(data)) == ("times", datetime(2024, 1, 1), [0.25, 0.5], [1, 1])


def test_several_time_zones_become_utc(read):
    data = read("Created / 2024-01-01T23:00:00-02:00 / 2024-01-03T14:00:00+02:00")
    assert summary(data) == (datetime(2024, 1, 2), [1, 1.5], [1, 1])


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("ID,Month found / A,2024-01 / B,2024-01 / C,2024-03", [2, 0, 1]),
        ("Month,Bugs / 2024-01,2 / 2024-02,0 / 2024-03,1", [2, 0, 1]),
    ],
)
def test_months_cannot_be_counted_by_week(read, text, counts):
    for period in None, "month":
        data = read(text, period=period)
        assert (data.period, data.counts.tolist()) == ("month", counts)
    with pytest.raises(srgm.DataError, match="week"):
        read(text, period="week")


def test_options_that_do_not_suit_dates(read):
    text = "Date,Bugs / 2024-01-05,3 / 2024-01-06,1"
    with pytest.raises(srgm.DataError, match=r'gaps.*"Date"'):
        read(text, holds="gaps")
    with pytest.raises(srgm.DataError, match=r"\bend\b"):
        read(text, end="2023-12-01")


def test_pull_requests_alone_are_refused(read):
    pulls = [
        {"number": n, "created_at": "2024-01-05", "pull_request": {"url": "x"}} for n in (1, 2)
    ]
    with pytest.raises(srgm.DataError):
        read(as_json=pulls)
    pulls[0]["pull_request"] = None
    assert read(as_json=pulls).bugs.row.tolist() == [1]


@pytest.mark.parametrize(
    ("written", "hour"),
    [("12:30 AM", 0), ("9:30 A.M.", 9), ("12:30pm", 12), ("9:30:00 P.M.", 21), ("9:30 p.m.", 21)],
)
def test_the_halves_of_the_day(read, written, hour):
    (created,) = read(f"Key,Created / A-1,2024-01-05 {written}").bugs.created
    assert (created.day, created.hour, created.minute) == (5, hour, 30)


def test_dates_that_a_spreadsheet_has_partly_converted_are_a_doubt(read):
    (doubt,) = read("ID,Created / 1,2024-01-03 / 2,15/01/2024 / 3,20/01/2024").doubts
    assert '"Created"' in doubt


def test_a_resolution_before_the_finding_closes_the_bug_on_an_unknown_day(read):
    data = read("ID,Created,Resolved / 1,2024-01-05,2023-01-09 / 2,2024-01-06,2024-01-07")
    assert data.bugs["open"].tolist() == [False, False]
    assert data.bugs["resolved"].isna().tolist() == [True, False]
    (warning,) = data.warnings
    assert "row 2" in warning
