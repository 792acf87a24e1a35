"""The gate opens only when the file shows that every condition is met."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import HTMLFormatter
from report_cases import (
    CASES,
    COSTS,
    FALLING,
    TRACKER,
    WEEKLY,
    advice_of,
    ahead_and_asked,
    dated,
    evidence_of,
    example,
    read_back,
    report_on,
    summary_of,
    weekly,
)

import srgm
from srgm.release_report import EXAMPLE_DATA, answer, ask, load_file

MET = "30 per week"  # a target that every file here meets
PLAIN = pd.read_csv(CASES / "open_blockers.csv")  # the last three are open
FIRST_PAGE = CASES.parents[1] / "reading/files/jira_token_only.json"  # of an export of several


def limits_of(summary):
    return summary["release"]["max_open"]["limits"]


def limits_on(data, max_open=None):
    """The limits in a summary. A condition that is false asks for them, and needs no forecast."""
    return limits_of(report_on(data, conditions={"signed": False}, max_open=max_open, draws=100))


def rated(tmp_path, closed, **columns):
    """Bugs rated in turn as `closed` says. Each column's list gives the three open ones.

    They have states but no closing dates, and few intervals, which makes their summary quick.
    """
    rows = PLAIN.drop(columns=["Priority", "Resolved"])
    for name, still_open in columns.items():
        rows[name] = [*np.resize(closed[name], len(rows) - 3), *still_open]
    return read_back(rows, tmp_path, period="month")


each_grave_bug = pytest.mark.parametrize(
    ("file", "max_open", "counted"),
    [
        ("open_blockers.csv", None, 3),
        ("open_blockers.csv", "Critical=0", 3),
        ("open_blockers.csv", "Major=2", 3),
        ("two_labels.csv", "P0=0", 1),
        ("two_labels.csv", "S1=0", 1),
        ("two_labels.csv", None, 1),
        ("gitlab_labels.csv", "1=0", 9),
        ("gitlab_labels.csv", "severity::1=0", 9),
        ("severity_and_priority.csv", "Blocker=0", 1),
        ("severity_and_priority.csv", None, 1),
        ("jira_stray_severity.csv", "Blocker=0", 9),
        ("failed_retest.csv", "Blocker=0", 1),
        ("redmine_feedback.json", "Immediate=0", 6),
        ("undated_blocker.csv", "Blocker=0", 1),
        ("undated_blocker.csv", None, 1),
        ("unrated_open.csv", "Blocker=0", 1),
        ("unrated_open.csv", None, 1),
        ("resolved_only.csv", "Blocker=0", 0),
    ],
)


@each_grave_bug
def test_a_grave_bug_that_is_or_may_be_open_closes_the_gate(file, max_open, counted):
    evidence = evidence_of(file, target=MET, max_open=max_open)
    assert (advice_of(evidence)["target"].status, evidence.release.basis) == ("now", "max_open")
    assert evidence.release.status != "now" and not evidence.passes


@pytest.mark.slow
@each_grave_bug
def test_the_summary_counts_the_grave_bugs_and_says_why_the_gate_is_closed(file, max_open, counted):
    evidence = evidence_of(file, target=MET, max_open=max_open)
    summary = summary_of(evidence)
    release, limit = summary["release"], limits_of(summary)[0]
    assert (limit["open"], limit["default"]) == (counted, max_open is None)
    assert (release["target"]["status"], release["basis"]) == ("now", "max_open")
    assert release["status"] != "now" and not summary["gate"]["open"]
    assert all(reason in answer(evidence).text for reason in summary["gate"]["reasons"])
    assert len(summary["gate"]["reasons"]) > 1


@pytest.mark.parametrize(
    ("max_open", "opens"),
    [
        *(("any", True), ("Blocker=3", True), (["ANY", 3], True)),
        *((10, False), ("Major=5", False), (["any", 2], False), ("Blocker=3, Minor=2", False)),
    ],
)
def test_only_any_or_a_limit_on_the_gravest_lifts_the_default(max_open, opens):
    assert evidence_of("open_blockers.csv", target=MET, max_open=max_open).passes == opens


@pytest.mark.parametrize(
    ("scale", "gravest"),
    [
        (["Blocker", "Critical", "Major", "Minor", "Trivial"], 2),
        (["Highest", "High", "Medium", "Low", "Lowest"], 1),
        (["Immediate", "Urgent", "High", "Normal", "Low"], 2),
        (["Show-stopper", "Critical", "Major", "Normal"], 2),
        (["1 - Critical", "2 - High", "3 - Medium", "4 - Low"], 1),
        (["4 - Critical", "3 - High", "2 - Medium", "1 - Low"], 1),
        (["P0", "P1", "P2", "P3"], 1),
        (["P1", "P2", "P3", "P4"], 1),
        (["S0", "S1", "S2", "S3"], 2),
        (["Sev 1", "Sev 2", "Sev 3"], 1),
        (["block", "crash", "major", "minor", "tweak"], 2),
        (["critical", "serious", "non-critical"], 1),
        (["1 - Very High", "2 - High", "3 - Medium", "4 - Low"], 1),
        (["Very High (4)", "High (3)", "Medium (2)", "Low (1)"], 1),
        (["Sev 1 - High", "Sev 2 - Medium", "Sev 3 - Low"], 1),
        (["1 - Critical", "2 - Serious", "3 - Non-critical"], 1),
        (["A - Blocker", "B - Major issue", "C - Minor issue"], 1),
        (["Sofort", "Dringend", "Hoch", "Normal", "Niedrig"], 2),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else None,
)
def test_each_scale_has_its_order_and_its_gravest(tmp_path, scale, gravest):
    data = rated(tmp_path, {"Priority": scale[::-1]}, Priority=[scale[-1]] * 3)
    assert limits_on(data)[0]["covers"] == scale[:gravest]
    assert limits_on(data, f"{scale[-1]}=0")[0]["covers"] == scale
    assert opens(data)


@pytest.mark.parametrize(
    ("columns", "max_open", "counted"),
    [
        ({"Severity": ["Minor", "Major", "Minor"], "Priority": ["High"] * 3}, "Major=0", [1, 0]),
        ({"Severity": ["Minor"] * 3, "Priority": ["Highest", "Low", "Low"]}, "Critical=0", [1]),
        ({"Severity": ["", "Minor", "Minor"], "Priority": ["Low"] * 3}, "Critical=0", [1]),
        ({"Severity": ["Minor"] * 3, "Labels": ["release-blocker", "crash", ""]}, None, [1]),
        ({"Severity": ["Awful", "Minor", "Minor"], "Priority": ["Low"] * 3}, "Highest=0", [1]),
        ({"Severity": ["Data loss bug", "Minor", "Minor"]}, None, [1]),
        ({"Severity": ["Minor"] * 3, "Labels": ["bug/p0", "ReleaseBlocker", "ui"]}, None, [2]),
        (
            {"Severity": ["Minor"] * 3, "Labels": ["release-blocking", "blocks-release", ""]},
            None,
            [2],
        ),
        ({"Severity": ["Awful", "--", "Minor"]}, None, [2]),
        ({"Severity": ["Awful", "Mild", "Mild"]}, "Awful=0", [1]),
        ({"Severity": ["Critical", "Minor", "Minor"]}, "Blocker=0", [0, 1]),
    ],
)
def test_severity_priority_and_labels_are_each_matched(tmp_path, columns, max_open, counted):
    closed = {"Severity": ["Critical", "Major"], "Priority": ["High", "Low"], "Labels": ["ui"]}
    data = rated(tmp_path, closed, **columns)
    assert [limit["open"] for limit in limits_on(data, max_open)] == counted
    assert not evidence_of(data, target=MET, max_open=max_open).passes


def test_a_bugs_own_text_is_neither_a_severity_nor_a_part(tmp_path):
    text = "Crash when Acme's payroll is exported twice"
    closed = {"Severity": ["Minor"], "Notes": [""]}
    data = rated(tmp_path, closed, Severity=[text, "Minor", "Minor"], Notes=[text, "", ""])
    evidence = evidence_of(data, target=MET)
    summary = summary_of(evidence)
    assert limits_of(summary)[0]["unrated"] == [79] and not summary["gate"]["open"]
    assert "Acme" not in f"{summary} {answer(evidence)}"
    with pytest.raises(srgm.DataError, match="--by"):
        ask(data, by="Notes")


def test_labels_that_rate_nothing_set_no_limit(tmp_path):
    data = rated(tmp_path, {"Labels": ["low hanging fruit", "crash"]}, Labels=["ui", "", "text"])
    assert "max_open" not in report_on(data, target=MET)["release"]


@pytest.mark.parametrize("state", ["Resolved - Reopened", "Parked by Bob", ""])
def test_a_blocker_that_is_not_shown_to_be_closed_counts(tmp_path, state):
    rows = pd.read_csv(CASES / "failed_retest.csv")
    rows.loc[rows.index[-1], "Status"] = state
    assert not evidence_of(read_back(rows, tmp_path), target=MET).passes


def test_the_bugs_counted_in_doubt_are_named_by_their_rows():
    assert limits_on("unrated_open.csv")[0]["unrated"] == [81]
    assert limits_on("undated_blocker.csv")[0]["unseen"] == [81]


def test_bugs_side_by_side_are_each_judged_by_their_own_severity(tmp_path):
    days = pd.date_range("2025-01-01", periods=40)
    bugs = pd.DataFrame({"Created": days, "Severity": "Minor", "Status": "Closed"})
    bugs.loc[23, ["Severity", "Status"]] = "", "Open"  # beside a Minor one
    bugs.loc[24, "Status"] = "Open"
    bugs.loc[4, "Severity"] = "Critical"  # closed, beside that open Minor one
    side_by_side = pd.concat([bugs[:20], bugs[20:].reset_index(drop=True)], axis=1)
    (limit,) = limits_of(report_on(read_back(side_by_side, tmp_path), max_open="Critical=0"))
    assert (limit["open"], limit["unrated"]) == (1, [5])


def test_open_bugs_from_before_the_start_count():
    summary = report_on(load_file(TRACKER, {"start": "2025-05-01"}), max_open=["any", 18])
    assert summary["backlog"]["open"] <= 18 < limits_of(summary)[0]["open"] == 20
    assert not summary["gate"]["open"]


@pytest.mark.parametrize("file", ["resolved_only.csv", EXAMPLE_DATA])
def test_a_file_that_shows_no_open_bugs_gets_dates_but_no_open_gate(file):
    evidence = evidence_of(file, target=MET)
    assert (evidence.release.status, evidence.passes) == ("now", False)
    assert evidence_of(file, target=MET, max_open="any").passes
    assert evidence_of(file, target="3 per week", phase="test").release.status == "later"


def test_the_default_limit_alone_asks_no_question():
    summary = report_on("failed_retest.csv")
    assert "release" not in summary and not summary["gate"]["open"]


@pytest.mark.slow
def test_the_real_hadoop_export_is_held_by_its_blockers_and_criticals(corpus):
    summary = report_on(corpus / "native/jira_hadoop_bugs.csv", target="10 per week")
    assert (limits_of(summary)[0]["open"], summary["gate"]["open"]) == (9 + 32, False)
    assert summary["release"]["target"]["status"] == "now"


def test_open_bugs_are_listed_gravest_first():
    backlog = report_on("redmine_feedback.json")["backlog"]
    assert list(backlog["by_severity"]) == ["Immediate", "High", "Normal", "Low"]
    assert backlog["open"] == sum(backlog["by_severity"].values()) == 33


def test_stories_are_not_counted():
    evidence = evidence_of("stories_counted.csv", target="5 per week")
    summary = summary_of(evidence)
    assert (summary["failures"], summary["growth"]) == (48, "no trend")
    assert "69" in answer(evidence).text and "--all-types" in answer(evidence).text
    assert not summary["gate"]["open"]


def test_weeks_that_have_not_happened_are_no_observations(tmp_path):
    rows = pd.read_csv(CASES / "future_zeros.csv")
    first = pd.Timestamp.today().normalize() - pd.Timedelta(weeks=11, days=3)
    rows["Week starting"] = pd.date_range(first, periods=len(rows), freq="7D").date
    summary = report_on(read_back(rows, tmp_path), target="3 per week")
    assert summary["end"] <= 11 * 7 + 4 and not summary["gate"]["open"]


def test_weeks_without_testing_do_not_help():
    idle, before = (evidence_of(file, target="5 per week") for file in ("idle4.csv", WEEKLY))
    assert idle.meeting.chance_now <= before.meeting.chance_now + 0.02
    assert not idle.passes


@pytest.mark.parametrize("unit", ["hours", "test hours", "h", "units of effort"])
def test_a_target_per_unit_of_effort_is_not_read_on_the_calendar(unit):
    assert evidence_of("hours40.csv", target=f"4 per 100 {unit}").meeting.chance_now < 0.01
    assert evidence_of("hours40.csv", target=f"40 per 100 {unit}").passes


@pytest.mark.parametrize(
    ("target", "cut_off", "status", "hedged"),
    [
        ("9 per week", False, "now", False),
        ("9 per week", True, "now", True),
        ("3.2 per week", False, "now", True),  # by chance alone
        ("1 per week", False, "later", False),
    ],
)
def test_the_gate_opens_only_when_the_page_says_now(target, cut_off, status, hedged):
    warnings = tuple(one for one in example(FIRST_PAGE).warnings if one.kind == "incomplete")
    evidence = evidence_of(
        replace(weekly(FALLING), warnings=warnings if cut_off else ()), target=target
    )
    summary, opens = summary_of(evidence), status == "now" and not hedged
    assert (summary["release"]["status"], summary["release"]["hedged"]) == (status, hedged)
    assert (summary["gate"]["reasons"] == []) == opens
    assert summary["gate"]["open"] == bool(re.search(r"\bNow\b", answer(evidence).text)) == opens
    assert summary["release"]["hedged"] == ("Probably now" in answer(evidence).text)


@pytest.mark.parametrize(("testing", "opens"), [(12000, False), (90000, True)])
def test_now_by_costs_is_hedged_if_its_range_runs_on(testing, opens):
    evidence = evidence_of(weekly(FALLING), costs=COSTS | {"testing_per_week": testing})
    assert evidence.cheapest.now and evidence.passes == opens


def test_a_lull_or_a_surge_closes_the_gate():
    """In both the target is met with the chance that the level asks, and nothing else is asked."""
    falling = np.linspace(30, 10, 196)
    lull = evidence_of(weekly([*range(2, 26, 2), 0, 0]), target="99 per week")
    surge = evidence_of(dated([*falling, 22, 22, 26, 26]), target="18 per week", level=0.5)
    for evidence in lull, surge:
        assert (evidence.release.status, evidence.passes) == ("now", False)
    assert lull.meeting.sure and surge.meeting.chance_now > 0.5
    assert re.search(r"\b2 weeks\D+26 per week", answer(surge).text)
    assert evidence_of(dated([*falling, 10, 10, 19, 19]), target="18 per week", level=0.5).passes


def test_a_recent_bulk_filing_closes_the_gate(tmp_path):
    bulk = pd.Series(pd.date_range("2025-08-21 09:00", periods=40, freq="20min"))
    rows = pd.DataFrame({"Created": [*pd.to_datetime(pd.read_csv(TRACKER)["Created"]), *bulk]})
    evidence = evidence_of(read_back(rows, tmp_path), target="12 per week")
    assert evidence.meeting.now and not evidence.passes
    assert "21 August 2025" in answer(evidence).text


@pytest.mark.parametrize(
    ("condition", "status", "day"),
    [
        (True, "now", "2025-06-22"),
        (np.False_, "out of sight", None),
        (100, "now", "2025-06-22"),
        (175, "later", "2025-06-29"),
        (date(2025, 7, 1), "later", "2025-07-01"),
        (lambda ahead: ahead.data.total < 10, "out of sight", None),
    ],
)
def test_a_condition_of_ones_own_reaches_the_page_the_summary_and_the_gate(condition, status, day):
    evidence = evidence_of(dated(FALLING), {"<Signed> off": condition}, target=MET)
    summary = summary_of(evidence)
    for found in (summary["release"], summary["release"]["conditions"]["<Signed> off"]):
        assert (found["status"], found["date"]) == (status, day)
    assert summary["gate"]["open"] == (status == "now")
    page = HTMLFormatter()(answer(evidence))
    assert "<Signed> off" in answer(evidence).text and "<Signed>" not in page


def test_a_condition_may_be_a_target_of_the_forecast_and_nothing_vague():
    def quiet(ahead):
        return ahead.time_to_target(reliability=0.5, x=1)

    evidence = evidence_of(weekly(FALLING), {"quiet": quiet})
    assert evidence.release.time == quiet(ahead_and_asked(weekly(FALLING))[0]).time > 24
    assert not evidence_of(weekly(FALLING), {"undefined": np.nan}).passes
    for vague in (None, "yes"):
        with pytest.raises(srgm.DataError):
            answer(evidence_of(weekly(FALLING), {"vague": vague}))


@pytest.mark.parametrize(
    ("path", "max_open"),
    [
        *((TRACKER, bad) for bad in ("Blocker|Critcal=0", "Major", -1, "|=0", "=1.5", "")),
        *((TRACKER, bad) for bad in ("Blocker,Critical=0", "Blocker or Critical=0", {"Major": 0})),
        (WEEKLY, "Major=0"),
        (EXAMPLE_DATA, 0),
    ],
)
def test_a_limit_that_the_file_cannot_answer_is_refused(path, max_open):
    with pytest.raises(srgm.DataError, match="--max-open"):
        ask(example(path), max_open=max_open)


def test_a_limit_is_refused_where_fixes_outnumber_finds():
    with pytest.raises(srgm.DataError, match="--max-open"):
        ask(weekly(FALLING, fixes=[30] * 24), max_open=5)


def last_bug(tmp_path, usual, *copies):
    """Bugs with the `usual` cells, one of them open and mild. The last is as the `copies` say."""
    rows = PLAIN[["Key", "Created"]].assign(**{"Status": "Closed"} | usual)
    rows.loc[0, "Status"] = "Open"
    last = [rows.tail(1).assign(**cells) for cells in copies]
    return read_back(pd.concat([rows[:-1], *last]), tmp_path)


def opens(data):
    return evidence_of(data, target=MET).passes


@pytest.mark.parametrize("heading", ["Customer Severity", "Defect Class", "Bug等级", "Prioritŕ"])
@pytest.mark.parametrize(("mild", "grave"), [("Minor", "Blocker"), ("P3", "P0")])
def test_a_column_of_ratings_counts_under_any_heading(tmp_path, heading, mild, grave):
    assert opens(last_bug(tmp_path, {heading: mild}, {heading: grave}))
    assert not opens(last_bug(tmp_path, {heading: mild}, {heading: grave, "Status": "Open"}))


@pytest.mark.parametrize(
    ("usual", "last"), [("S2", "S1"), ("3", "1"), ("Parser", "Critical path")], ids=str
)
def test_other_columns_are_not_taken_for_ratings(tmp_path, usual, last):
    cells = {"Priority": "Minor", "Other": usual}
    assert opens(last_bug(tmp_path, cells, {"Other": last, "Status": "Open"}))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "copies",
    [
        [{"Priority": "Blocker"}, {"Priority": "Blocker", "Status": "Reopened"}],
        [{"Status": "Open"}, {"Priority": "Blocker", "Status": "Open"}],
        [{"Priority": "Blocker", "Status": ""}, {"Status": "", "Resolved": ""}],
    ],
)
def test_a_bug_listed_twice_is_as_open_and_as_grave_as_either_copy(tmp_path, copies, order):
    usual = {"Priority": "Minor", "Resolved": PLAIN.Created}
    data = last_bug(tmp_path, usual, *copies[::order])
    assert data.total == len(PLAIN) and not opens(data)
    assert opens(last_bug(tmp_path, usual, *[{"Priority": "Blocker"}] * 2))


@pytest.mark.parametrize("heading", ["State", "Status Category", "QA Status"])
def test_a_bug_is_open_if_any_column_of_states_says_so(tmp_path, heading):
    usual = {"Priority": "Minor", heading: "Done"}
    assert opens(last_bug(tmp_path, usual, {"Priority": "Blocker"}))
    for column in "Status", heading:
        assert not opens(last_bug(tmp_path, usual, {"Priority": "Blocker", column: "Reopened"}))


@pytest.mark.parametrize("heading", ["Issue Type", "Labels"])
@pytest.mark.parametrize(("kind", "is_work"), [("Story", True), ("Escalation", False)])
def test_an_open_blocker_of_an_unknown_type_closes_the_gate(tmp_path, heading, kind, is_work):
    last = {"Priority": "Blocker", "Status": "Open", heading: kind}
    data = last_bug(tmp_path, {"Priority": "Minor", heading: "Bug"}, last)
    assert (data.total, opens(data)) == (len(PLAIN) - 1, is_work)
    assert opens(data.until(data.end - 14))
