"""Tables without dates. In the texts, " / " ends a line."""

import re
from datetime import timedelta

import pytest

import srgm

WEEKLY = "Week,Failures / 1,9 / 2,4 / 3,0 / 4,2"

SAME_AS_WEEKLY = {
    "plain": WEEKLY,
    "totals": "week,cumulative failures / 1,9 / 2,13 / 3,13 / 4,15",
    "totals to date": "Week,Bugs to date / 1,9 / 2,13 / 3,13 / 4,15",
    "both": "CFC,FC,T / 9,9,1 / 13,4,2 / 13,0,3 / 15,2,4",
    "new and total": "Wk,New,Total / 1,9,9 / 2,4,13 / 3,0,13 / 4,2,15",
    "both, told apart by their sums": "Week,Bugs,Defects / 1,9,9 / 2,4,13 / 3,0,13 / 4,2,15",
    "spaces after commas": "Test week, Found, Fixed / 1, 9, 1 / 2, 4, 5 / 3, 0, 4 / 4, 2, 5",
    "a null in a remark": "Week,Bugs,Note / 1,9,a\0b / 2,4, / 3,0, / 4,2,",
    "fenced JSON": '```json / {"week": [1, 2, 3, 4], "bugs": [9, 4, 0, 2]} / ```',
    "semicolons": "WOCHE;FEHLER / 1;9 / 2;4 / 3;0 / 4;2",
    "tabs": "Week #\t# of defects / 1\t9 / 2\t4 / 3\t0 / 4\t2",
    "spaces": "week  bugs /   1   9 /   2   4 /   3   0 /   4   2",
    "markdown": "| Week | Bugs | / |---|--:| / | 1 | 9 | / | 2 | 4 | / | 3 | 0 | / | 4 | 2 |",
    "sep line": "sep=; / Week;Bugs / 1;9 / 2;4 / 3;0 / 4;2",
    "camel case": "weekNumber,failureCount / 1,9 / 2,4 / 3,0 / 4,2",
    "per week": "Week,Failures per week / 1,9 / 2,4 / 3,0 / 4,2",
    "points": "Week,Bugs / 1.0,9.0 / 2.0,4.0 / 3.0,0.0 / 4.0,2.0",
    "labels": "Period,Bugs / Week 1,9 / Week 2,4 / Week 3,0 / Week 4,2",
    "labels without a name": ",Bugs / W01,9 / W02,4 / W03,0 / W04,2",
    "pivot table": "Row Labels,Count of ID / Wk 1,9 / Wk 2,4 / Wk 3, / Wk 4,2 / Grand Total,15",
    "ordinals": "When,Bugs / 1st week,9 / 2nd week,4 / 3rd week,0 / 4th week,2",
    "late sprints": "Sprint,Bugs / Sprint 23,9 / Sprint 24,4 / Sprint 25,0 / Sprint 26,2",
    "team sprints": "Sprint,Bugs / A Sprint 1,9 / A Sprint 2,4 / A Sprint 3,0 / A Sprint 4,2",
    "sorted as text": "Sprint,Bugs / S10,0 / S11,2 / S8,9 / S9,4",
    "over the New Year": "Week,Bugs / 51,9 / 52,4 / 1,0 / 2,2",
    "month names": "Month,Bugs / Nov,9 / Dec,4 / January,0 / Feb,2",
    "month names, newest first": "Month,Bugs / Feb,2 / Jan,0 / Dec,4 / Nov,9",
    "quarters": "Quarter,Bugs / Q3,9 / Q4,4 / Q1,0 / Q2,2",
    "phases": "Phase,Bugs / Alpha,9 / Beta,4 / RC,0 / GA,2",
    "versions": "Build,Bugs / 1.0.8,9 / 1.0.9,4 / 1.0.10,0 / 1.0.11,2",
    "from week 0": "Week,Bugs / 0,9 / 1,4 / 2,0 / 3,2",
    "a row for the start": "Week,Cum. bugs / 0,0 / 1,9 / 2,13 / 3,13 / 4,15",
    "newest first": "Week,Running total / 4,15 / 3,13 / 2,13 / 1,9",
    "found and fixed": "Week,Fixed,Found,Open / 1,1,9,8 / 2,5,4,7 / 3,4,0,3 / 4,5,2,0",
    "found, fixed and their sum": "Week,Found,Fixed,Total / 1,9,1,10 / 2,4,5,9 / 3,0,4,4 / 4,2,5,7",
    "ranges": "Interval,Failures / 0-1,9 / 1-2,4 / 2-3,0 / 3-4,2",
    "start and end": "Start,End,Failures / 0,1,9 / 1,2,4 / 2,3,0 / 3,4,2",
    "numbers with units": "Time,Failures / 1 h,9 / 2 h,4 / 3 h,0 / 4 h,2",
    "long labels": "Sprint,Bugs / A Sprint 4*,2 / A Sprint 3,0 / A Sprint 2,4 / A Sprint 1 - UI,9",
    "a date that is no clock": "Week,Bugs,Checked / 1,9,2024-03-01 / 2,4,2024-03-02"
    " / 3,0,2024-03-05 / 4,2,2024-03-09",
    "severities across": "Severity,Jan,Feb,Mar,Apr / High,1,2,0,1 / Low,8,2,0,1 / Total,9,4,0,2",
    "a sum that climbs": "Week,Found,Fixed,Total / 1,9,0,9 / 2,4,6,10 / 3,0,11,11 / 4,2,10,12",
    "open plus closed": "Week,Open,Closed,Total / 1,9,0,9 / 2,7,6,13 / 3,2,11,13 / 4,3,12,15",
    "opened and closed": "Week,Bugs closed,Bugs opened / 1,1,9 / 2,5,4 / 3,4,0 / 4,5,2",
    "severities": "Week,High,Low,Total / 1,4,5,9 / 2,1,3,4 / 3,0,0,0 / 4,0,2,2",
    "named severities": "Day,Major bugs,Minor bugs,Total / 1,4,5,9 / 2,1,3,4 / 3,0,0,0 / 4,0,2,2",
    "extra columns": "No.,Week,Testers,Tests run,Bugs,Status / 1,1,3,50,9,red / 2,2,3,70,4,red"
    " / 3,3,2,20,0,ok / 4,4,2,90,2,ok",
    "titles": "Failures per week, / Project,Apollo / Exported,2024-03-01 / , / " + WEEKLY,
    "summaries": WEEKLY + " /  / Total,15 / Average,3.75 /  / Source: the test team",
    "unlabelled total": WEEKLY + " / ,15",
    "subtotals": "Week,Bugs / 1,9 / 2,4 / Subtotal,13 / Week,Bugs / 3,0 / 4,2 / Phase 2 total,2",
    "headings": "Week,Bugs / System test, / 1,9 / 2,4 / Acceptance, / 3,0 / 4,2",
    "units": "Time,Failures / (weeks),(count) / 1,9 / 2,4 / 3,0 / 4,2",
    "two header rows": "Week,Defects, / ,Found,Fixed / 1,9,1 / 2,4,5 / 3,0,4 / 4,2,5",
    "dash for none": "Week,Bugs / 1,9 / 2,4 / 3,- / 4,2",
    "weeks to come": "Week,New,Cumulative / 1,9,9 / 2,4,13 / 3,0,13 / 4,2,15 / 5,,15 / 6,,15",
    "across": "Week,1,2,3,4 / Bugs,9,4,0,2",
    "across, labels": "Report /  / ,Week 1,Week 2,Week 3,Week 4,Total / Found,9,4,0,2,15"
    " / Fixed,1,5,4,5,15",
    "across, phases": "Phase,Alpha,Beta,RC,GA / Bugs,9,4,0,2",
    "across, newest first": "Metric,W4,W3,W2,W1 / Cumulative defects,15,13,13,9",
    "breakdown": "Week,Team,Bugs / 1,a,4 / 1,b,5 / 2,a,4 / 2,b,0 / 3,a,0 / 4,a,1 / 4,b,1",
    "no names": "1,9 / 2,4 / 3,0 / 4,2",
    "unknown names": "週,件数 / 1,9 / 2,4 / 3,0 / 4,2",
    "no clock": "Failures / 9 / 4 / 0 / 2",
    "pysrat": '"time","fault" / 1,9 / 1,4 / 1,0 / 1,2',
    "R's row numbers": '"time" "fault" / 1 1 9 / 2 1 4 / 3 1 0 / 4 1 2',
    "pandas' index": ",week,bugs / 0,1,9 / 1,2,4 / 2,3,0 / 3,4,2",
    "a bug in each row": "ID,Sprint / "
    + " / ".join(f"B-{n},Sprint {s}" for n, s in enumerate([2] * 4 + [1] * 9 + [4] * 2)),
}


@pytest.mark.parametrize("text", SAME_AS_WEEKLY.values(), ids=SAME_AS_WEEKLY)
def test_the_same_as_a_clean_file(read, text):
    data = read(text)
    assert (data.kind, data.time.tolist(), data.counts.tolist()) == (
        "counts",
        [1, 2, 3, 4],
        [9, 4, 0, 2],
    )


def test_a_clean_file_is_labelled_and_raises_no_warning(read):
    data = read(WEEKLY, name="release 2.csv")
    assert (data.name, data.unit, data.start, data.warnings) == ("release 2", "weeks", None, ())
    assert any('"Failures"' in note for note in data.notes)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, newline):
    text = newline.join(["Week\tBugs\tNote", "1\t9\tcafé", "2\t4\t“x”"])
    assert read(text.encode(encoding)).counts.tolist() == [9, 4]


@pytest.mark.parametrize(
    "text",
    [
        "Hours;Bugs / 519,5;1200 / 1430;3",
        "Hours;Bugs / 519,5;1.200 / 1.430,0;3",
        "Hours;Bugs / 519,5;1\u00a0200 / 1 430;3",
        'Hours,Bugs / 519.5,"1,200" / "1,430",3',
        'Hours,Bugs / "519,5",1200 / 1430,3',
        "Hours\tBugs / 519.5\t1,200 / 1.43e3\t3",
        "Hours\tBugs / 519,5\t1200 / 1430\t3",
        "Hours,Bugs / ５１９．５,1'200 / １４３０,3",
        "Test time,Bugs / 519:30:00,1200 / 1430:00,3",
        "Duration (h),Bugs / 519.5,1200 / 910.5,3",
    ],
)
def test_spellings_of_numbers(read, text):
    data = read(text)
    assert (data.time.tolist(), data.counts.tolist(), data.unit) == (
        [519.5, 1430],
        [1200, 3],
        "hours",
    )


@pytest.mark.parametrize(
    "text",
    [
        "time / 3 / 33 / 33 / 40.5",
        "Log of failures / Failure time / 3 / 33 / 33 / 40.5",
        "3 / 33 / 33 / 40.5",
        "time / 3 / 33 / 33 / 40,5",
        "time / 40.5 / 33 / 33 / 3",
        "FN,IF,FT / 1,3,3 / 2,30,33 / 3,0,33 / 4,7.5,40.5",
        "FN,IF / 1,3 / 2,30 / 3,0 / 4,7.5",
        "Failure,Time / 1,3 / 2,33 / 3,33 / 4,40.5",
        "Failure No.,Time between failures (h) / 1,3 / 2,30 / 3,0 / 4,7.5 / Total,40.5",
        "Hours since last failure / 3 / 30 / 0 / 7.5",
        "Failure #,Failure interval / 1,3 / 2,30 / 3,0 / 4,7.5",
        "Inter-failure time / 3 / 30 / 0 / 7.5",
        "Week,Failure time / 1,3 / 2,33 / 2,33 / 3,40.5",
        "TBF / 3 / 30 / 0 / 7.5",
        "time,fault,indicator / 3,0,1 / 30,0,1 / 0,0,1 / 7.5,0,1",
    ],
)
def test_failure_times_and_gaps(read, text):
    data = read(text)
    assert (data.kind, data.time.tolist(), data.end) == ("times", [3, 33, 33, 40.5], 40.5)


FAULTS = [
    ("Title /  / Week,Bugs / 1,9 /  / 2,-4", "row 6"),
    ("Week,Bugs / 1,9 / 2,4.5", "row 3"),
    ("Week,Bugs / 1,9 / 2,n/a / 3,1", "row 3"),
    ("Week,Bugs / 1,9 / 2,NaN / 3,1", "row 3"),
    ("Week,Bugs / 1,n/a / 2,4 / 3,1", "row 2"),
    ("Week,Bugs / 1,9 / ,4 / 3,1", "row 3"),
    ("Week,Bugs / 1,9 / two,4 / 3,1", "row 3"),
    ("Week,Bugs / one,9 / 2,4 / 3,1", "row 2"),
    ("time / 3 / oops / 9", "row 3"),
    ("Week,Cumulative / 3,12 / 2,13 / 1,9", "row 2"),
    ("Week,Total bugs / 1,9 / 2,13 / 3,12 / 4,15 / 5,17 / 6,20", "row 4"),
    ("Week,New,Cumulative / 1,9,9 / 2,-1,9", "row 3"),
    ("Week,1,2,3 / Bugs,9,-4,2", "column C"),
    ('Week,Bugs,Note / 1,9,"two / lines" / 2,-4,', r"row 3 \(line 4\)"),
    ('Week,Bugs,Note / 1,9,"open / 2,4,x / 3,1,y', "line 2"),
    ("Week,Bugs / 1,9 / 2,1,200 / 3,1", "row 3"),
    ("Week,Bugs,Note / 1,9,a / 2,1,200,b", "row 3"),
    ("Week,Bugs / 1,9 / 2,4 / 2,4 / 3,1", "row 4"),
    ("T,FC / 1,1 / 2,1 / 3,1 / 2.5,1 / 5,1 / 6,1", "row 5"),
    ("Week,Total / 1,9 / 2,14 / 3,12 / 4,17", "row 4"),
    ("Release,Week,Bugs / A,1,5 / A,2,3 / B,1,8 / B,2,4", "row 4: .*row 2.*Release!=A"),
    ("Week,Bugs / 1,5 / 2,3 /  / Week,Fixes / 3,2", "row 5"),
    ("Key,Summary,Time Spent / A-1,a,30 / A-2,b,60", ("time", None)),
    ("Name,Height / Ann,1.7 / Bo,1.8", ("time", None)),
    ("Name,Height / Ann,1.7 / Bo,1.8", ("failures", None)),
    ("Component,Bugs / UI,9 / API,4", ("time", None)),
    ("<html><table>", "HTML"),
    (b"\xd0\xcf\x11\xe0" + bytes(50), r"\.xls"),
    (b"PK\x03\x04 cut short", r"\.xlsx"),
    (bytes(range(256)), r"\bnot text"),
]


@pytest.mark.parametrize(("text", "said"), FAULTS)
def test_a_fault_is_named_with_its_row(read, tells, text, said):
    with pytest.raises(srgm.DataError) as caught:
        read(text)
    assert tells(caught.value, said)


@pytest.mark.parametrize("text", ["", " / ", "---", "Week,Bugs", "[]", '{"issues": []}'])
def test_a_file_without_rows_is_refused_by_its_name(read, text):
    with pytest.raises(srgm.DataError, match=r"^export: "):
        read(text, name="export")


def test_pysrat_rows_with_both_counts_and_exact_times(read):
    data = read("time,fault,indicator / 3,2,1 / 30,0,1 / 7,4,0")
    assert (data.time.tolist(), data.counts.tolist()) == ([3, 33, 40], [3, 1, 4])
    assert len(data.warnings) == 1


RISING = "Week,Bugs / 1,2 / 2,5 / 3,5 / 4,9"
RELEASES = "Week,Major bugs,Minor bugs / 1,2,1 / 2,1,0"
AMBIGUOUS = [
    (RISING, {"holds": "totals"}, [1, 2, 3, 4], [2, 3, 0, 4]),
    (RISING, {"holds": "counts"}, [1, 2, 3, 4], [2, 5, 5, 9]),
    ("time / 5 / 1 / 7 / 2", {"holds": "gaps"}, [5, 6, 13, 15], [1, 1, 1, 1]),
    ("time / 5 / 1 / 7 / 2", {"holds": "times"}, [1, 2, 5, 7], [1, 1, 1, 1]),
    ("5 / 1 / 7 / 2", {"holds": "counts"}, [1, 2, 3, 4], [5, 1, 7, 2]),
    ("Week,Bugs / 1,0 / 2, / 3,1", {"holds": "counts"}, [1, 2, 3], [0, 0, 1]),
    (RELEASES, {"failures": "major_bugs"}, [1, 2], [2, 1]),
    (RELEASES, {"failures": ["2", "Minor bugs"]}, [1, 2], [3, 1]),
    ("Week,Release 1,Release 2 / 1,2,1 / 2,1,0", {"failures": "Release 2"}, [1, 2], [1, 0]),
    ("Week,Fixed / 1,2 / 2,1", {"failures": "Fixed"}, [1, 2], [2, 1]),
    ("CPU hours,Lab hours,Bugs / 1,5,2 / 3,9,1", {"time": "Lab hours"}, [5, 9], [2, 1]),
    ("Hours\tBugs / 1,234\t2 / 2,345\t1", {"decimal": ","}, [1.234, 2.345], [2, 1]),
    ("Hours;Bugs / 1.234;2 / 2.345;1", {"decimal": ","}, [1234, 2345], [2, 1]),
]


@pytest.mark.parametrize(("text", "options", "time", "counts"), AMBIGUOUS)
def test_an_ambiguity_names_the_option_that_settles_it(read, refused, text, options, time, counts):
    (name,) = options
    with refused(name):
        read(text)
    data = read(text, **options)
    assert (data.time.tolist(), data.counts.tolist()) == (time, counts)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Week,Bugs / 1,9 / 2, / 3,1", "row 3"),
        (WEEKLY + " / 5, / 6,", r"rows 6\D+7\b"),
        ("Week,Cumulative / 1,9 / 2, / 3,11", "row 3"),
        (WEEKLY + " / 6,1", "row 6"),
        (WEEKLY + " / Total,16", "row 6"),
        ("Week,Bugs / 36,9 / 37,4", ("holds", "times")),
        ("Week,Test hours,Bugs / 1,40,9 / 2,35,4", ("time", "Test hours")),
        ("Test hours,Bugs / 40,9 / 30,4 / 45,1 / 20,1", ("holds", "gaps")),
        ("Week,Bugs,Critical bugs / 1,9,1 / 2,4,0", ("failures", None)),
        ("FN,IF,FT / 1,3,3 / 2,31,33", ("time", "IF")),
        ("Failures / 9 /  / 4", "row 3"),
        ("CPU hours / 9 / 14", ("holds", "times")),
        ("T,CFC / 1,1 / 2,2 / 2,3", "row 4"),
        ("Day,Bugs / 30,9 / 31,4 / 1,5", "sorted"),
        ("Build,Bugs / 1041,5 / 1055,3 / 1090,4", ("start", None)),
        ("Interval,Length,Bugs / 1,10,5 / 2,20,3", ("time", "Length")),
        ("Week,Bugs / 1,0 / 2,0", "no failures"),
    ],
)
def test_what_was_assumed_is_a_warning(read, tells, text, said):
    assert any(tells(warning, said) for warning in read(text).warnings)


def test_counts_that_disagree_with_totals_warn_the_caller(tmp_path):
    path = tmp_path / "both.csv"
    path.write_text("hour,failures,cumulative_failures\n1,11,11\n2,7,19\n3,2,20\n")
    with pytest.warns(UserWarning, match=r"both.csv: .* rows 3\D+4\b") as caught:
        assert srgm.read(path).counts.tolist() == [11, 8, 1]
    assert caught[0].filename == __file__
    assert srgm.read(path, failures="failures").counts.tolist() == [11, 7, 2]


FIRST_BLOCK = "Week,Bugs / 1,9 / 2,7 / 3,8 / 4,4"
ACROSS = "Week,1,2,3,4 / Bugs,9,7,8,4"


@pytest.mark.parametrize(
    ("first", "second", "rows"),
    [
        (FIRST_BLOCK, ",,5,3 / ,,6,1", r"rows 7\D+8\b"),
        (FIRST_BLOCK, "Release 2 / ,,5,3 / ,,6,1", r"rows 8\D+9\b"),
        (FIRST_BLOCK, ",,5,3 / ,,6,1 / ,,Total,4", r"rows 7\D+8\b"),
        (FIRST_BLOCK, "3 / 1 / 2", r"rows 7, 8\D+9\b"),
        ("Tester,Note,Week,Bugs / a,x,1,9 / b,y,2,7 / c,z,3,8", "4,3 / 5,1", r"rows 6\D+7\b"),
        ("FN,IF,FT / 1,3,3 / 2,5,8 / 3,12,20", "45 / 70 / 99", r"rows 6, 7\D+8\b"),
        ("Key,Summary,Created / A-1,a,2024-03-01 / A-2,b,2024-03-02", "1,9 / 2,7", r"rows 5\D+6\b"),
        (ACROSS, ",5,6,7,8 / ,3,1,2,1", r"rows 4\D+5\b"),
        (ACROSS, "3 / 1 / 2", r"rows 4, 5\D+6\b"),
    ],
)
def test_a_second_block_with_no_heading_is_refused(read, first, second, rows):
    with pytest.raises(srgm.DataError, match=rows):
        read(f"{first}\n\n{second}")


@pytest.mark.parametrize(
    ("second", "total"), [("5,3 / 6,1", 32), (",28", 28), ("5, / 6, / 7,", 28), ("Mean,7", 28)]
)
def test_what_may_follow_a_blank_row(read, second, total):
    assert read(f"{FIRST_BLOCK}\n\n{second}").total == total


def test_a_table_with_no_counts_on_either_side_of_a_blank_row(read):
    with pytest.raises(srgm.DataError, match='"Bugs"'):
        read("Week,Bugs\n1,\n\n2,")


def test_every_row_left_out_is_accounted_for(read):
    notes = " ".join(read(SAME_AS_WEEKLY["titles"] + " / Total,15 /  / By the team").notes)
    for said in r"rows 1, 2\D+3\b", "row 10", "row 12":
        assert re.search(said, notes)


def test_each_of_several_clocks_can_be_chosen(read):
    text = "month,system_days,cumulative_system_days,failures / 1,9,9,7 / 2,40,49,3 / 3,80,129,4"
    assert read(text).time.tolist() == [1, 2, 3]
    for column in "system_days", "cumulative_system_days":
        data = read(text, time=column)
        assert (data.time.tolist(), data.unit, data.warnings) == ([9, 49, 129], "days", ())


@pytest.mark.parametrize(
    ("text", "end", "time", "counts"),
    [
        (WEEKLY, "6", [1, 2, 3, 4, 6], [9, 4, 0, 2, 0]),
        (WEEKLY, 3.5, [1, 2, 3, 3.5], [9, 4, 0, 2]),
        (WEEKLY, 2, [1, 2], [9, 4]),
        ("time / 3 / 8", 10, [3, 8], [1, 1]),
        ("time / 3 / 8", 5, [3], [1]),
    ],
)
def test_the_end_of_observation(read, text, end, time, counts):
    data = read(text, end=end)
    assert (data.time.tolist(), data.counts.tolist(), data.end) == (time, counts, float(end))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": "fortnight"}, 'period .*"day", "week", "month"'),
        ({"period": "week"}, "week"),
        ({"holds": ["counts", "totals"]}, "holds .*counts.*totals"),
        ({"time": "Tag"}, '"Tag".*"Week".*"Failures"'),
        ({"end": "soon"}, "soon"),
        ({"end": 0}, 'end .*"0"'),
        ({"sheet": "A"}, 'sheet "A"'),
        ({"exclude": "99"}, "99 .*exclude"),
        ({"exclude": "duplicates"}, 'exclude .*=.*"duplicates"'),
        ({"exclude": "2-5"}, '"2-5".*exclude'),
        ({"time": "Failures", "failures": "2"}, '"Failures"'),
        ({"failures": ["Failures", "2"]}, '"Failures"'),
        ({"effort": "Week"}, '"Week"'),
        ({"start": 9}, "start"),
    ],
)
def test_a_wrong_option(read, options, message):
    with pytest.raises(srgm.DataError, match=message):
        read(WEEKLY, **options)


def test_a_path_that_is_no_file(tmp_path):
    for path in tmp_path / "absent.csv", tmp_path:
        with pytest.raises(srgm.DataError, match=f"^{path.name}: "):
            srgm.read(path)


TABLE = [["Week", "Bugs"], [1, 9], [2, 4]]


def test_the_only_sheet_of_data_is_found(read):
    data = read(sheets={"Notes": [["Ask the test team"], ["Version", 3]], "R1": TABLE, "Empty": []})
    assert (data.counts.tolist(), data.name) == ([9, 4], "bugs, R1")


def test_a_faulty_sheet_is_not_passed_over_for_another(read, refused):
    sheets = {"R1": TABLE, "R2": [[], [None, "Week", "Bugs"], [None, 1, 3], [None, 2, -1]]}
    with refused("sheet", naming='"R1".*"R2"'):
        read(sheets=sheets)
    with pytest.raises(srgm.DataError, match=r'bugs\.xlsx, sheet "R2": row 4'):
        read(sheets=sheets, sheet="r2")
    assert read(sheets=sheets, sheet=1).total == 13


def test_a_formula_without_a_value_is_not_read_as_blank(read):
    with pytest.raises(srgm.DataError, match='row 4: "='):
        read(sheets={"A": [*TABLE, [3, "=1+1"], [4, 1]]})
    rows = [["Week", "Bugs", "Cumulative"], [1, 9, "=B2"], [2, 4, "=C2+B3"], ["Total", "=B2+B3"]]
    assert read(sheets={"A": rows}).counts.tolist() == [9, 4]


def test_a_workbook_s_numbers_and_durations_are_exact(read):
    assert read(sheets={"A": [["Time"], [1.234], [2.345]]}, decimal=",").end == 2.345
    assert read(sheets={"A": [["Time"], [timedelta(hours=1.5)], [timedelta(hours=30)]]}).end == 30


@pytest.mark.parametrize(
    "value",
    [
        [{"week": 1, "failures": 9}, {"failures": "4", "week": 2}],
        {"project": "x", "data": [{"week": 1, "failures": 9}, {"week": 2, "failures": 4}]},
        {"time": [1, 2], "cumulative": [9, 13]},
        {"name": "x", "data": {"time": [1, 2], "failures": [9, 4]}},
        {"week": {"0": 1, "1": 2}, "bugs": {"0": 9, "1": 4}},
        {"0": {"week": 1, "bugs": 9}, "1": {"week": 2, "bugs": 4}},
        {"columns": ["week", "bugs"], "index": [0, 1], "data": [[1, 9], [2, 4]]},
        {"Week 1": 9, "Week 2": 4},
        TABLE,
        [[1, 9], [2, 4]],
    ],
)
def test_shapes_of_json(read, value):
    data = read(as_json=value)
    assert (data.time.tolist(), data.counts.tolist()) == ([1, 2], [9, 4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"week": 1, "bugs": 9}, / {"week": 2, "bugs": -4}]', 'record 2: "-4"'),
        ('[{"week": 1, "bugs": 9}, / ]', "line 2"),
        ('{"Week 1": 9, "Week 1": 4}', '"Week 1"'),
        ("[" * 100_000, "JSON"),
    ],
    ids=range(4),
)
def test_faulty_json(read, text, message):
    with pytest.raises(srgm.DataError, match=message):
        read(text, name="bugs.json")
