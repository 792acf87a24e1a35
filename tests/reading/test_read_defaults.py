"""With no options, a file gives the right result or a refusal that offers each reading."""

import re
from datetime import date, timedelta
from itertools import pairwise

import pandas as pd
import pytest

import srgm


def readings(reader, *given):
    """The total that each option offered by a refusal gives."""
    with pytest.raises(srgm.DataError) as caught:
        reader(*given)
    return {offer: reader(*given, **dict([offer])).total for offer in caught.value.options}


def kinds(data):
    return [warning.kind for warning in data.warnings]


def bug_list(heading, cells):
    rows = [f'A-{n},2024-03-{n + 1:02},"{cell}"' for n, cell in enumerate(cells)]
    return " / ".join([f"Key,Created,{heading}", *rows])


def test_each_reading_of_a_doubtful_column_is_offered(sample):
    assert readings(sample, "unlabelled_sum.csv") == {
        ("exclude", "14"): 77,
        ("holds", "counts"): 154,
    }
    assert readings(sample, "rising_counts.csv") == {
        ("holds", "totals"): 24,
        ("holds", "counts"): 98,
    }
    assert readings(sample, "dip_total.csv") == {("holds", "counts"): 364}
    with pytest.raises(srgm.DataError, match=r"row 7: .*\b101\b"):
        sample("dip_total.csv")


def test_a_sum_with_no_label_is_found_in_a_table_that_runs_backwards(read):
    text = "Week,Bugs / 6,1 / 5,2 / 4,7 / 3,4 / 2,9 / 1,23"
    assert sorted(readings(read, text).values()) == [23, 46]


def test_nameless_numbers_that_level_off_may_be_running_totals(read):
    assert sorted(readings(read, "9 / 15 / 19 / 21 / 22").values()) == [5, 5, 22, 86]


def test_blocks_side_by_side(sample, read):
    data = sample("side_by_side_times.csv")
    assert (data.kind, data.total, data.end, data.warnings) == ("times", 14, 262, ())
    continued = "Week,Bugs,,Week,Bugs / 1,9,,4,2 / 2,4,,5,1 / 3,7,,,"
    assert read(continued).counts.tolist() == [9, 4, 7, 2, 1]
    releases = "Week,Bugs,Week,Bugs / 1,9,1,6 / 2,4,2,1 / 3,7,3,2"
    with pytest.raises(srgm.DataError) as caught:
        read(releases)
    assert {("time", "1"), ("time", "3")} <= {*caught.value.options}
    assert read(releases, time=3, failures=4).counts.tolist() == [6, 1, 2]


@pytest.mark.parametrize(
    ("name", "total", "still_open", "resolved"),
    [
        ("redmine_de.csv", 123, 33, 90),
        ("redmine_ja.csv", 123, 33, 90),
        ("redmine_zh.csv", 123, 33, 90),
        ("redmine_feedback.json", 123, 33, 90),
        ("redmine_ru_created.csv", 10, 10, 0),
        ("mantis_pt.csv", 12, 6, 0),
        ("sheet_es.csv", 12, 4, 8),
        ("azure.json", 123, 25, 98),
        ("failed_retest.csv", 80, 3, 77),
    ],
)
def test_exports_keep_state_severity_and_closing_date(sample, name, total, still_open, resolved):
    bugs = sample(name).bugs
    assert (len(bugs), bugs.open.sum(), bugs.resolved.count()) == (total, still_open, resolved)
    assert bugs.open.notna().all()
    assert bugs.severity.ne("").all()


def test_the_build_that_a_bug_was_found_in_is_its_version(sample):
    data = sample("azure.json")
    assert ({*data.bugs.version}, data.warnings) == ({"1.2"}, ())


def test_markup_is_no_part_of_a_heading(sample):
    assert sample("markdown_short_rule.md").effort_name == "CPU hours"
    assert sample("latex_heading_unit.md").unit == "days"


FINNISH = """#;Tila;Vakavuus;Luotu;Suljettu
7307;Uusi;Vakava;18.04.2024;
7301;Valmis;Pieni;13.04.2024;20.04.2024
7310;Hylätty;Pieni;19.04.2024;21.04.2024
7303;Työn alla;Vakava;15.04.2024;"""


def test_any_heading_and_any_state_can_be_named(read):
    assert set(readings(read, FINNISH)) == {("time", "Luotu"), ("time", "Suljettu")}
    data = read(FINNISH, time="Luotu")
    assert (data.total, kinds(data)) == (4, ["unknown columns"])
    assert ("column", "state=COLUMN") in data.warnings[0].options
    data = read(FINNISH, time="Luotu", column={"state": "Tila", "severity": 3})
    assert (data.bugs.open.isna().all(), kinds(data)) == (
        True,
        ["unknown state", "unknown columns"],
    )
    assert data.bugs.severity.tolist() == ["Pieni", "Vakava", "Vakava", "Pieni"]
    for told in {"closed": "valmis|Hylätty", "column": "state=Tila"}, {"column": "resolved=5"}:
        assert read(FINNISH, time="Luotu", **told).bugs.open.tolist() == [False, True, True, False]
    with pytest.raises(srgm.DataError, match=r"column .*state.*severity"):
        read(FINNISH, time="Luotu", column="colour=Tila")


@pytest.mark.parametrize(
    ("state", "is_open"),
    [
        ("Fixed - failed retest", True),
        ("Resolved - Reopened", True),
        ("Done (awaiting QA)", True),
        ("Not fixed", True),
        ("Fixed, ready for retest", True),
        ("Closed - Won't fix", False),
        ("RESOLVED FIXED", False),
        ("Fixed but came back", True),
        ("Fix rejected", True),
        ("Fixed, we hope", pd.NA),
        ("Parked", pd.NA),
        ("", pd.NA),
    ],
)
def test_a_state_is_closed_only_if_all_of_it_says_so(read, state, is_open):
    assert read(bug_list("Status", ["Closed", state])).bugs.open.tolist() == [False, is_open]


def test_a_date_does_not_close_a_bug_whose_state_others_have_while_open(read):
    rows = "1,Parked,2024-03-01, / 2,Parked,2024-03-02,2024-03-04 / 3,Shipped,2024-03-03,2024-03-04"
    assert read("#,Status,Created,Closed / " + rows).bugs.open.tolist() == [True, pd.NA, False]


def test_a_blank_resolution_beside_dates_does_not_mean_that_all_are_open(read):
    data = read("created,resolved,resolution / 2024-03-01,2024-03-02, / 2024-03-03,,")
    assert (data.bugs.open.tolist(), data.warnings) == ([False, True], ())


@pytest.mark.parametrize(
    ("name", "row", "severity", "priority"),
    [
        ("two_labels.csv", 81, "S1", "P0"),
        ("gitlab_labels.csv", 2, "1", "1"),
        ("severity_and_priority.csv", 81, "Major", "Blocker"),
        ("jira_stray_severity.csv", 2, "", "Blocker"),
        ("failed_retest.csv", 81, "Blocker", "Blocker"),
    ],
)
def test_severity_and_priority_are_never_merged(sample, name, row, severity, priority):
    bug = sample(name).bugs.set_index("row").loc[row]
    assert (bug.severity, bug.priority) == (severity, priority)


def test_labels_are_kept_one_by_one_and_so_is_a_second_severity(read):
    text = 'Created,Severity,Criticality,Labels,Labels / 2024-03-01,Minor,Blocker,"ui, P1",slow'
    assert read(text).bugs["labels"][0] == ("ui", "P1", "slow", "severity: Blocker")


@pytest.mark.parametrize(
    ("heading", "cells", "counted"),
    [
        ("Issue Type", ["Bug", "Story", "Sub-task", "Vorhaben", "Regression", ""], [2, 6, 7]),
        ("Work Item Type", ["Bug", "Issue", "Product Backlog Item"], [2]),
        ("Type", ["Bug", "Task", "Performance", "Question"], [2, 4]),
        ("Type", ["Logic", "Documentation", "Interface"], [2, 3, 4]),
        ("Labels", ["bug", "kind/feature", "bug, enhancement", "", "P1"], [2, 4, 5, 6]),
        ("Labels", ["bug", "ui", "dependencies", "[]"], [2, 5]),
        ("Labels", ["bug", "ui", "ui", "api", "api", "db"], [2, 3, 4, 5, 6, 7]),
        ("Category", ["Bug", "Feature", "Task"], [2]),
        ("Category", ["Login", "Tasks"], [2, 3]),
        ("Story Type", ["bug", "feature", "chore"], [2]),
        ("Labels", ["docs", "story", ""], [2, 4]),
        ("Severity", ["major", "enhancement"], [2]),
    ],
)
def test_other_work_is_left_out_unless_it_is_asked_for(read, heading, cells, counted):
    data = read(bug_list(heading, cells))
    assert data.bugs.row.tolist() == counted
    offers = {warning.options for warning in data.warnings if warning.kind == "not bugs"}
    assert [*offers] == [(("all_types", "True"),)] * (len(counted) < len(cells))
    assert read(bug_list(heading, cells), all_types=True).total == len(cells)


def test_it_is_said_how_many_stories_there_were(sample):
    data = sample("stories_counted.csv")
    assert (data.total, kinds(data)) == (48, ["not bugs"])
    assert "69" in data.warnings[0]


def test_bugs_outside_the_counts_are_kept(sample):
    data = sample("undated_blocker.csv", start="2025-01-07")
    early, undated = data.uncounted[data.uncounted.time < 0], data.uncounted.iloc[-1]
    assert (undated.row, undated.open, undated.severity) == (81, True, "Blocker")
    assert data.total + len(early) + 1 == 80
    assert list(data.uncounted) == list(data.bugs)
    assert sample("failed_retest.csv").uncounted is None


def test_the_last_moment_that_a_file_shows(sample):
    data = sample("quiet_since.csv")
    assert (data.start + timedelta(data.latest)).date() == date(2025, 6, 25)
    assert sample("quiet_since.csv", end="2025-07-01").latest is None


def weeks_around_today(counts, passed):
    """Weekly counts in which today is the third day of the week after those `passed`."""
    first = date.today() - timedelta(weeks=passed, days=2)
    rows = [f"{first + timedelta(weeks=n)},{count}" for n, count in enumerate(counts)]
    return " / ".join(["Week starting,Found", *rows])


def test_periods_that_have_not_happened_are_no_observations(read):
    text = weeks_around_today([9, 4, 7, 1, 0, 0, 0], passed=3)
    for options in {}, {"trust_times": True}, {"end": date.today() + timedelta(20)}:
        data = read(text, **options)
        assert (data.time.tolist(), data.counts.tolist()) == ([7, 14, 21, 24], [9, 4, 7, 1])
        assert kinds(data) == ["future"]
    assert read(weeks_around_today([9, 4, 7, 1], passed=3)).end == 24


def test_failures_after_today_are_a_doubt(read):
    text = weeks_around_today([9, 4, 7, 1, 3, 2], passed=3)
    assert (read(text).total, len(read(text).doubts)) == (21, 1)
    assert read(text, trust_times=True).total == 26


def test_a_list_of_bugs_is_not_observed_beyond_today(read):
    days = [str(date.today() - timedelta(n)) for n in (9, 5, 4)]
    data = read(" / ".join(["Created", *days]), end=date.today() + timedelta(14))
    assert (data.end, kinds(data)) == (10, ["future"])


def test_every_blank_effort_is_named(sample):
    (warning,) = [one for one in sample("blankhours.csv").warnings if one.kind == "blank effort"]
    assert re.search(r"rows 30\D+31\b", warning)


def test_no_note_quotes_a_bug_or_a_folder(sample, read, tmp_path):
    text = (
        "SECRET project / Summary,Created,Status,Description / SECRET a,2024-03-01,SECRET,SECRET"
        " / SECRET b,,Open,SECRET / SECRET c,2024-03-02,Open, /  / SECRET remark"
    )
    table = "Week,Bugs,Testers / 1,9,3 / SECRET,, / 2,4,SECRET / 3,1,2"
    for data in sample("titles_leak.csv"), read(text, exclude="Summary=x"), read(table):
        said = " ".join(data.notes + data.warnings)
        assert data.warnings
        assert not any(part in said for part in ("SECRET", "CONFIDENTIAL", str(tmp_path.parent)))


def test_a_part_period_of_unknown_length_is_a_doubt(read):
    text = "Week,Bugs / 1,9 / 2,7 / 3,8 / 4 (partial),1"
    assert [doubt.options for doubt in read(text).doubts] == [(("end", None),)]
    assert (read(text, end=3.4).time[-1], read(text, end=3.4).doubts) == (3.4, ())


def test_a_bug_is_not_closed_before_the_file_shows_it_to_be(read):
    text = "Created,Status / 2024-03-13,Closed / 2024-03-14,Open / 2024-03-16,Closed"
    assert read(text, end="2024-03-14").bugs.open.tolist() == [pd.NA, True]
    planned = f"Created,Fixed / 2024-03-13,2024-03-15 / 2024-03-14,{date.today() + timedelta(9)}"
    assert read(planned).bugs.open.tolist() == [False, True]


def test_a_bug_s_text_stays_as_it_is(read):
    text = "Steps:\n```py\nrun()\n```\nthen wait"
    assert read(f'Created,Description\n2024-03-13,"{text}"').bugs["Description"][0] == text


@pytest.mark.parametrize(
    "names", ["Créé le,Fermé le", "Criado em,Data de fechamento", "Creato il,Chiuso il"]
)
def test_small_words_in_a_heading_do_not_hide_the_closing_date(read, names):
    data = read(f"ID,{names} / 1,2024-03-01,2024-03-04 / 2,2024-03-02,")
    assert (data.bugs.open.tolist(), data.warnings) == ([False, True], ())


def weekly(values, name="Bugs"):
    return " / ".join([f"Week,{name}", *(f"{n},{one}" for n, one in enumerate(values, 1))])


@pytest.mark.parametrize(
    "values",
    [
        [12, 25, 33, 31, 44],
        [12, 25, 33, 40, 44, 48, 47],
        [12, 25, 33, 31, 44, 48, 53, 52, 58, 60],
        [10, 22, 31, 30, 44, 48, 47, 55, 58, 57, 62, 63, 64, 64],
    ],
)
def test_a_running_total_with_corrections_is_not_added_up(read, values):
    assert readings(read, weekly(values)) == {("holds", "counts"): sum(values)}
    before, fall = next((a, b) for a, b in pairwise(values) if b < a)
    with pytest.raises(srgm.DataError, match=rf'"{fall}".*"Total".*\b{before}\b'):
        read(weekly(values, "Total"))


def test_a_sum_with_no_label_is_found_among_few_rows_and_among_gaps(read):
    assert sorted(readings(read, weekly([9, 4, 7, 20])).values()) == [20, 40]
    assert read(weekly([2, 1, 1, 4])).total == 8
    gaps = "TBF / 3.1 / 30 / 13.2 / 81 / 127.3"
    assert readings(read, gaps) == {("exclude", "6"): 4, ("holds", "gaps"): 5}


def test_ticket_numbers_are_no_counts_in_any_language(read):
    rows = "7305,2024-03-13 / 7301,2024-03-14 / 7310,2024-03-16"
    assert read(f"Ticket,Date / {rows}").total == 3
    with pytest.raises(srgm.DataError) as caught:
        read(f"Ärende,Skapad / {rows}")
    assert caught.value.options == (("failures", None), ("holds", "times"))


@pytest.mark.parametrize(
    ("text", "options"),
    [("Week,Total / 1, / 2,", {}), ("ID,Title,Created / 1,a, / 2,b,", {"time": "Created"})],
)
def test_an_empty_column_that_is_needed_is_refused(read, text, options):
    with pytest.raises(srgm.DataError):
        read(text, **options)


def test_an_issue_that_is_labelled_otherwise_is_not_counted_but_may_still_be_open(read):
    rows = "1,2024-03-13,closed,bug / 2,2024-03-14,open,backend / 3,2024-03-15,open,"
    data = read(f"number,created,state,labels / {rows}")
    assert (data.bugs.row.tolist(), data.bugs.open.tolist()) == ([2, 4], [False, True])
    assert (data.uncounted.row.tolist(), data.uncounted.open.tolist()) == ([3], [True])


def test_small_words_in_a_heading_do_not_hide_state_or_severity(read):
    bugs = read("Created,Severity Level,Current Status / 2024-03-13,Critical,Open").bugs
    assert (bugs.severity[0], bugs.open[0]) == ("Critical", True)


def test_a_total_in_bold_is_a_total(read):
    assert read("| Week | Bugs | / |-|-| / | 1 | 9 | / | 2 | 4 | / | **Total** | 13 |").total == 13


@pytest.mark.parametrize("heading", ["Importance", "Urgency", "Impact"])
def test_a_rating_under_another_name_is_the_severity(read, heading):
    assert read(bug_list(heading, ["Critical", "Low"])).bugs.severity[0] == "Critical"


def test_a_priority_comes_before_a_description_of_the_impact(tmp_path):
    rows = [f"{day},2024-01-{day:02},Open,users lose work {day},Major" for day in range(1, 9)]
    (tmp_path / "bugs.csv").write_text("\n".join(["Id,Created,Status,Impact,Priority", *rows]))
    assert set(srgm.read(tmp_path / "bugs.csv").bugs["priority"]) == {"Major"}
