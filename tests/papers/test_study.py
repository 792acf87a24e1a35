import re

import numpy as np
import pytest
from IPython.core.formatters import MarkdownFormatter

import srgm
from srgm.notebook import Output
from srgm.papers import PAPERS, Ledger, ReleaseStudy, Study, criteria_table

KEYS = [key for paper in PAPERS.values() for key in paper.datasets]
KINDS = [
    "data",
    "criteria",
    "limits",
    "mean_values",
    "relative_errors",
    "proposed_band",
    "other_bands",
]


def test_the_papers_own_choices_are_the_reproduction():
    assert not ReleaseStudy(estimates="refit").reproduction
    assert Study().reproduction and Study(KEYS, None, "printed", level=0.95).reproduction
    assert ReleaseStudy(
        "command_control", ["delayed_s", "song_s_shaped"], costs={"C3": 2000}
    ).reproduction


@pytest.mark.parametrize("change", [{"datasets": "tandem"}, {"models": "pnz"}, {"level": 0.9}])
def test_any_other_choice_names_its_files_apart(change):
    study = Study(**change)
    names = [exhibit.name for kind in KINDS for exhibit in study.exhibits(kind)]
    assert names and all(name.startswith("variation/") for name in names)


def test_a_failed_check_makes_a_variation_and_is_told_once(tmp_path):
    study, output = Study(), Output(tmp_path)
    study.expect(True, "Never.", output)
    assert study.reproduction and not list(tmp_path.iterdir())
    study.expect(False, "First.", output)
    study.expect(False, "Second.", output)
    assert (tmp_path / ".variation").read_text().startswith("First.")
    assert all(table.name.startswith("variation/") for table in study.exhibits("criteria"))


@pytest.mark.parametrize("change", [0, 0.001, np.nan, None])
def test_values_are_held_to_the_ledger_in_every_cell(change):
    study = Study()
    values = {
        (case.key, key, "PRR", ""): srgm.criteria(curve, case.data)["PRR"]
        for case in study.cases
        for key, curve in case.curves.items()
    }
    explained = "wireless_release1", "song_weibull", "PRR", ""  # the print differs here anyway
    if change is None:
        del values[explained]
    else:
        values[explained] += change
    study.compare(values, Output())
    assert study.reproduction == (change == 0)


def test_a_file_that_borrows_a_keys_name_gets_none_of_its_estimates(tmp_path):
    path = tmp_path / "tandem.csv"
    path.write_text("week,failures\n1,9\n2,6\n3,4\n4,2\n5,1\n")
    mine, theirs = Study([path, "tandem"], "goel_okumoto").cases
    assert (mine.key, mine.refitted, mine.printed) == ("", ["goel_okumoto"], {})
    assert (theirs.key, theirs.refitted) == ("tandem", [])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"datasets": "tandom"}, "tandom.*tandem"),
        ({"datasets": []}, "datasets"),
        ({"datasets": {"a": 1}}, "datasets"),
        ({"models": ["pnz", None]}, "models.*None"),
        ({"models": "goel"}, "'goel'"),
        ({"estimates": "refitted"}, "printed, refit"),
        ({"level": 95}, "level"),
        ({"level": "high"}, "level"),
        ({"level": float("nan")}, "level"),
        ({"costs": {"C5": 1}}, "C5"),
        ({"costs": {"C1": -1}}, "C1"),
        ({"costs": 5}, "costs"),
    ],
)
def test_a_bad_value_is_refused_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        Study(**change)


def test_what_has_no_printed_estimates_is_fitted_and_says_so():
    mine = srgm.Model(lambda t, a, b: -a * np.expm1(-b * t), name="pnz")
    (case,) = Study("tandem", ["goel_okumoto", "gamma", mine]).cases
    assert case.refitted == ["gamma", "pnz"]
    assert case.curves["goel_okumoto"].parameters["a"] == 133.835
    assert list(case.printed) == ["goel_okumoto"]


def test_a_model_too_large_for_the_data_is_left_out_with_the_reason():
    data = srgm.Failures.from_counts([1, 2, 3, 4], [9, 5, 3, 1])
    study = Study(data, ["goel_okumoto", "pham_zhang"])
    assert list(study.cases[0].curves) == ["goel_okumoto"]
    assert "pham_zhang" in MarkdownFormatter()(study)
    with pytest.raises(srgm.DataError, match="pham_zhang"):
        Study(data, "pham_zhang")


def test_files_of_one_name_keep_their_results_apart(tmp_path):
    paths = [tmp_path / side / "bugs.csv" for side in "ab"]
    for path in paths:
        path.parent.mkdir()
        path.write_text("week,failures\n1,9\n2,6\n3,4\n4,2\n5,1\n")
    assert len({table.name for table in Study(paths, "goel_okumoto").exhibits("data")}) == 2


def test_a_numbered_table_marks_what_differs_and_refuses_what_the_ledger_does_not_know():
    table = next(Study().exhibits("criteria"))
    (case,) = table.cases
    scores = {key: srgm.criteria(curve, case.data) for key, curve in case.curves.items()}
    lines = criteria_table(table, scores).to_csv().splitlines()
    assert lines[1] == "goel_okumoto,a=2354138; b=0.000004,43.6400,72.2548,0.3879,1.0239,98.7606,"
    assert ",11.3588," in lines[-1] and re.search(r"MSE\D+11\.2281\W+cancellation", lines[-1])
    scores["pnz"]["MSE"] += 0.001
    with pytest.raises(ValueError, match=r"MSE.*pnz.*17\.0233.*17\.0223"):
        criteria_table(table, scores)


def test_a_mislabelled_estimate_is_marked_and_each_mark_has_its_cause_below_the_table():
    shown = {}
    for table in Study().exhibits("criteria"):
        (case,) = table.cases
        scores = {key: srgm.criteria(curve, case.data) for key, curve in case.curves.items()}
        shown[case.key] = criteria_table(table, scores)
    (marked,) = (row for row in shown["command_control"].rows if row[1].mark)
    assert marked[0].plain == "dependent_2" and re.search("gamma.*beta", marked[1].remark)
    notes = {note[0]: note for note in shown["wireless_release2"].notes}
    causes = Ledger(quantities="AIC").causes()["in the print"]
    assert causes["five_parameters"] in notes["e"] and causes["falling_curve"] in notes["f"]


def test_without_the_proposed_model_the_closest_is_stressed_and_not_the_last():
    (case,) = Study("tandem", ["goel_okumoto", "testing_coverage", "dependent_2"]).cases
    assert case.proposed == "testing_coverage"


def test_models_that_fit_one_curve_share_the_lead():
    nested = Study("tandem", ["goel_okumoto", "inflection_s"], "refit").leaders()["tandem"]
    assert nested[["MSE", "SAE"]].tolist() == ["goel_okumoto", "goel_okumoto = inflection_s"]
    data = srgm.Failures.from_counts(range(1, 8), [9, 0, 0, 0, 0, 0, 0])
    exact = Study(data, ["goel_okumoto", "dependent_1", "three_parameter"]).leaders()["data"]
    assert exact[["SAE", "R2"]].tolist() == ["goel_okumoto = three_parameter", ""]


def test_a_note_on_every_fit_stands_once():
    data = srgm.Failures.from_counts([1, 2, 3], [5, 3, 1])
    (table,) = Study(data, ["goel_okumoto", "delayed_s"]).exhibits("criteria")
    scores = {key: srgm.criteria(curve, data) for key, curve in table.cases[0].curves.items()}
    (note,) = criteria_table(table, scores).notes
    assert note.endswith(srgm.assess_growth(data).note) and "goel_okumoto" not in note


def test_a_file_that_needs_an_option_says_how_a_notebook_gives_it(tmp_path):
    path = tmp_path / "rising.csv"
    path.write_text("week,failures\n1,1\n2,2\n3,4\n4,7\n5,9\n6,15\n")
    with pytest.raises(srgm.DataError, match=r"holds=.*\n.*datasets = \[srgm.read\("):
        Study(path)
    with pytest.warns(UserWarning, match=r"\b15\D+38\b"):
        data = srgm.read(path, holds="counts")
    assert Study([data], "goel_okumoto").cases[0].data.total == 38
