"""An option that an error offers leads to the right result, or to another clear error."""

import re

import pytest

import srgm


def refusal(reader, *given, **options):
    with pytest.raises(srgm.DataError) as caught:
        reader(*given, **options)
    return caught.value


@pytest.mark.parametrize("name", ["numbered_failures.csv", "numbered_failures_dip.csv"])
def test_numbered_failures_are_not_counts(sample, name):
    data = sample(name, holds="times")
    assert (data.kind, data.total, data.end, data.warnings) == ("times", 12, 55.5, ())


def test_each_way_out_of_a_dip(sample):
    error = refusal(sample, "numbered_failures_dip.csv")
    found = [sample("numbered_failures_dip.csv", **dict([one])) for one in error.options]
    assert [(data.total, data.end) for data in found] == [(11, 55.5), (12, 55.5)]


def test_a_date_that_moves_a_running_total_is_blamed(sample, read):
    error = refusal(sample, "totals_date_typo.csv")
    assert re.search('row 5: "20240306".*"Date"', str(error))
    assert error.options == ()
    rows = ["2024-03-01,3", "2042-03-08,7", "2024-03-15,12", "2024-03-22,13", "2024-03-29,15"]
    assert "row 3: " in str(refusal(read, " / ".join(["Date,Cumulative", *rows])))
    assert "row 5: " in str(refusal(read, " / ".join(["Date,Cumulative", *rows[::-1]])))


def test_a_running_total_with_a_slip_is_never_offered_as_counts(read):
    assert refusal(read, "Week,Cumulative / 1,9 / 2,31 / 3,15 / 4,17").options == ()


def test_stacked_releases_are_offered_one_at_a_time(sample):
    for given in {}, {"holds": "totals"}:
        held, *rules = refusal(sample, "releases_stacked.csv", **given).options
        found = [sample("releases_stacked.csv", **dict([held, rule])) for rule in rules]
        assert [data.total for data in found] == [28, 18]


@pytest.mark.parametrize(
    ("name", "said"),
    [("jira_no_date.csv", '"Summary", "Issue Type".*"Created"'), ("jira_ids_only.json", "created")],
)
def test_an_export_without_dates_is_asked_for_them(sample, name, said):
    with pytest.raises(srgm.DataError, match=said):
        sample(name)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Release,CPU hours,Defects", "R1,{n}9", "R2,{n}4"),
        ("Product,Date,Cumulative defects", "A,2024-01-1{n}", "B,2024-02-1{n}"),
    ],
)
def test_other_stacks_of_running_totals(read, header, first, second):
    rows = [f"{first.format(n=n)},{total}" for n, total in enumerate([10, 17, 22, 25, 27], 1)]
    rows += [f"{second.format(n=n)},{total}" for n, total in enumerate([6, 11, 14, 16, 17], 1)]
    text = " / ".join([header, *rows])
    held, *rules = refusal(read, text).options
    assert [read(text, **dict([held, rule])).total for rule in rules] == [27, 17]


def test_the_row_offered_for_leaving_out_is_the_one_that_breaks_the_order(read):
    hours = [40, 80, 120, 1600, 200, 240, 280, 320, 360, 400]
    text = " / ".join(["Test hours,Bugs", *(f"{h},{10 - n}" for n, h in enumerate(hours))])
    assert refusal(read, text).options == (("exclude", "5"), ("holds", "times"))


def weekly(name, values):
    return " / ".join([f"Week,{name}", *(f"{n},{v}" for n, v in enumerate(values, 1))])


LEVELLING = [12, 22, 31, 38, 44, 48, 51, 53, 54, 55]


def test_a_name_can_say_that_a_climb_is_of_counts(read):
    assert read(weekly("Bugs", LEVELLING), holds="totals").total == 55
    data = read(weekly("New bugs", LEVELLING))
    assert (data.total, data.warnings) == (408, ())


def test_counts_that_look_like_a_running_total_get_a_warning(read):
    (warning,) = read(weekly("Bugs", LEVELLING), holds="counts").warnings
    assert re.search(r"\b55\b", warning)
    assert read(weekly("Bugs", [3, 9, 4, 6, 2, 5, 1]), holds="counts").warnings == ()


@pytest.mark.parametrize("values", [LEVELLING, [1, 2, 2, 4, 7, 9], [2, 5]])
def test_an_open_choice_shows_the_total_that_each_way_gives(read, values):
    error = refusal(read, weekly("Bugs", values))
    assert error.options == (("holds", "totals"), ("holds", "counts"))
    assert re.findall(r"\d+", str(error)) == [str(values[-1]), str(sum(values))]


def test_a_running_total_with_two_slips_is_not_offered_as_counts(read):
    assert refusal(read, weekly("Total bugs", [12, 22, 31, 38, 44, 4, 51, 5, 54, 55])).options == ()


@pytest.mark.parametrize(("again", "total"), [("3,8", 29), ("3,4", 33)])
def test_a_repeated_period_is_left_out_only_if_it_is_a_copy(read, again, total):
    text = f"Week,Bugs / 1,9 / 2,7 / 3,8 / {again} / 4,2 / 5,3"
    (offered,) = refusal(read, text).options
    assert read(text, **dict([offered])).total == total


def test_stacked_totals_that_keep_step_are_not_read_as_one(read):
    totals = {"A": [4, 9, 12, 15], "B": [5, 10, 14, 16]}
    rows = [f"{name},{n},{v}" for name in totals for n, v in enumerate(totals[name], 1)]
    text = " / ".join(["Product,Week,Cumulative bugs", *rows])
    held, *rules = refusal(read, text).options
    assert rules == [("exclude", "Product!=A"), ("exclude", "Product!=B")]
    assert [read(text, **dict([held, rule])).total for rule in rules] == [15, 16]


def test_a_time_that_moves_an_unnamed_running_total_is_blamed(read):
    days = [f"2024-03-{day:02}" for day in range(1, 29, 3)]
    days[4] = "2023-03-13"
    text = " / ".join(["Date,Bugs", *map("{},{}".format, days, LEVELLING)])
    assert re.search('row 6: "2023-03-13".*"Date".*"Bugs"', str(refusal(read, text)))
    hours = [10, 20, 30, 40, 5, 60, 70, 80, 90, 100]
    text = " / ".join(["Hours,Bugs", *map("{},{}".format, hours, LEVELLING)])
    assert re.search('row 6: "5".*"Hours".*"Bugs"', str(refusal(read, text, holds="times")))


def test_three_stacked_releases_with_no_column_to_name_them(read):
    stacks = [9, 21, 29, 36], [4, 9, 12, 14], [3, 5, 8, 9]
    text = " / ".join(["Week,Bugs", *(f"{n},{v}" for s in stacks for n, v in enumerate(s, 1))])
    assert refusal(read, text).options == (("holds", "totals"), ("exclude", None))
    assert read(text, holds="totals", exclude="2-5,10-13").total == 14


def test_rows_pasted_twice_are_left_out_at_once(read):
    text = "Week,Bugs / 1,9 / 2,7 / 3,8 / 4,2 / 2,7 / 3,8 / 4,2 / 5,3"
    assert read(text, **dict(refusal(read, text).options)).total == 29


def test_no_option_is_offered_that_would_lose_failures_or_double_them(read):
    assert refusal(read, "Week,Bugs,Note / 1,9,a / 2,7,b / 2,7,c / 3,2,d / 4,3,e").options == ()
    assert refusal(read, weekly("Bugs", [9, 12, "7?", 4])).options == ()
    assert refusal(read, weekly("Open bugs", [9, 12, 7, 4])).options == (("failures", None),)


def test_numbered_failures_may_go_on_from_an_earlier_list(read):
    rows = [f"{n},{t}" for n, t in enumerate([3, 10, 14, 25, 31, 48, 60, 85], 101)]
    data = read(" / ".join(["Failure,Time", *rows]))
    assert (data.total, len(data.warnings)) == (8, 1)
