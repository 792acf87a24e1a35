"""Notebooks 00 to 06 and 11 with other parameters. The cells run in this process, for speed."""

import re
import subprocess
import sys

import nbformat
import pytest
from IPython.core.formatters import MarkdownFormatter
from notebook_cells import NOTEBOOKS, ROOT, advice, release_tables, run, sentences, tables

import srgm

each_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.mark.slow
@each_notebook
@pytest.mark.parametrize("variation", ["subset", "counts", "times"])
def test_a_variation_runs_and_writes_apart(notebook, variation, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "$x_1 & co.csv").write_text("week,failures\n1,0\n2,9\n3,7\n4,4\n5,2\n6,1\n")
    times = [3, 7, 7, 15, 22, 30, 44, 61, 85, 130, 190, 300]
    (tmp_path / "times.csv").write_text("\n".join(["failure_time", *map(str, times)]))
    wanted = {
        "subset": {"datasets": "tandem", "models": "pham_zhang", "estimates": "refit"},
        "counts": {"datasets": "$x_1 & co.csv", "models": ["gamma", "pnz", "song_weibull"]},
        "times": {"datasets": ["times.csv"], "level": 0.8, "costs": {"C1": 0, "C3": 0}},
    }[variation]
    shown = run(notebook, monkeypatch, out="out", **wanted)

    written = [path for path in (tmp_path / "out").rglob("*") if path.suffix]
    assert {path.parent.name for path in written} == {
        "conclusions" if notebook.stem.startswith("11") else "variation"
    }
    assert re.search(rf"\b{len(written)}\b", shown[-1]["text/plain"])
    assert not re.search(r"(Table|Figure) A?\d+ \(|3,306", repr(shown))
    if notebook.stem.startswith("05"):  # Nothing is compared with the 78 printed values.
        assert "78" not in sentences(shown).split()
    for table in tables(shown):
        columns = zip(*table.rows, strict=True)
        assert table.rows and all(any(cell.text for cell in column) for column in columns), table


def test_another_level_reaches_the_table(tmp_path, monkeypatch):
    wanted = {"datasets": "tandem", "models": "goel_okumoto", "level": 0.9, "out": tmp_path}
    run(NOTEBOOKS[4], monkeypatch, **wanted)
    table = (tmp_path / "data/derived/variation/tandem_limits.csv").read_text()
    assert "goel_okumoto,LCL,4.626," in table  # 9.767 - 1.645 * sqrt(9.767)


@pytest.mark.slow
def test_other_costs_reach_the_table(tmp_path, monkeypatch):
    run(NOTEBOOKS[5], monkeypatch, costs={"C0": 1100}, out=tmp_path)
    table = (tmp_path / "data/derived/variation/command_control_release_by_Tw.csv").read_text()
    assert "Tw=10,2391.27,30.28,5398.24,34.66,4778.25,24.07" in table


@pytest.mark.slow
def test_the_costs_are_shown_with_the_unit_that_other_data_give_them(monkeypatch):
    wanted = {"datasets": ["command_control", "medical_records"], "models": "delayed_s"}
    baseline = tables(run(NOTEBOOKS[5], monkeypatch, costs={"C3": 3000}, **wanted))[0]
    assert baseline.to_csv().splitlines()[1] == "100,20,50,3000,400,10,20,0.1,0.2"
    (note,) = baseline.notes
    assert re.search(r"medical_records[^.]*weeks", note)


@pytest.mark.slow
def test_a_note_on_every_optimum_stands_once(monkeypatch):
    shown = run(NOTEBOOKS[5], monkeypatch, datasets="tandem")
    notes = [table.notes for table in release_tables(shown)]
    assert len(notes) == 4 and all(len(each) == 1 for each in notes)
    assert not any(re.search(r"\d", each[0].partition(":")[0]) for each in notes)  # no place


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_the_closed_forms_agree_with_numerical_solutions_at_extreme_estimates(monkeypatch):
    shown = run(NOTEBOOKS[1], monkeypatch, estimates="refit")
    assert re.search(r"\b52 \w+ 52\b", repr(shown))


def test_a_proposed_form_that_is_no_average_is_not_counted_as_wrong(monkeypatch):
    data = srgm.Failures.from_times([3, 7, 7, 15, 22, 30, 44, 61, 85, 130, 190, 300])
    shown = run(NOTEBOOKS[1], monkeypatch, datasets=data, models=["song_weibull", "delayed_s"])
    assert re.search(r"song_weibull\b.{,20}α ≥ 1", repr(shown))
    assert re.search(r"\b1 \w+ 1\b", repr(shown))


def test_no_digits_are_given_for_a_parameter_that_the_data_do_not_determine(monkeypatch):
    wanted = {"datasets": "tandem", "models": ["goel_okumoto", "dependent_2"]}
    shown = tables(run(NOTEBOOKS[2], monkeypatch, **wanted))
    (table,) = (table for table in shown if table.rows[0][0].text == "goel_okumoto")
    known, unknown = (row[3].text.replace("\xa0", " ") for row in table.rows)
    assert known == "a = 134, b = 0.000146"
    assert unknown.endswith("alpha, gamma, t0, m0") and "=" not in unknown


def test_the_map_names_every_notebook():
    text = NOTEBOOKS[0].read_text(encoding="utf-8")
    others = sorted(ROOT.glob("notebooks/*.ipynb"))[1:]
    assert [path.stem for path in others if path.stem not in text] == []


def test_the_map_links_each_numbered_table_and_figure_to_the_notebook_that_shows_it():
    made = {
        f"{notebook.name}#{name.replace('/', '-')}"
        for notebook in NOTEBOOKS
        for cell in nbformat.read(notebook, 4).cells
        for shown in cell.get("outputs", [])
        for kind, name in shown.get("metadata", {}).get("srgm", {}).items()
        if kind != "caption" and name.startswith(("weibull/", "s_shaped/"))
    }
    anchors = {
        f"{notebook.name}#{anchor}"
        for notebook in NOTEBOOKS
        for anchor in re.findall(r"###### <span[^>]*>([\w-]+)<", notebook.read_text("utf-8"))
    }
    assert anchors == made
    links = re.findall(r"\]\((\w+\.ipynb#[\w-]+)\)", NOTEBOOKS[0].read_text(encoding="utf-8"))
    assert set(links) == made and len(made) == 21 + 24 + 12  # the last are those "as written"


@each_notebook
def test_the_names_of_the_parameters_are_checked_first(notebook):
    code = [cell for cell in nbformat.read(notebook, 4).cells if cell.cell_type == "code"]
    assert code[0].metadata.tags == ["parameters"]
    assert "check_parameters(globals())" in code[1].source


@pytest.mark.slow
def test_plain_papermill_refuses_a_misspelt_parameter(tmp_path):
    command = [sys.executable, "-m", "papermill", NOTEBOOKS[4], "run.ipynb", "-p", "levle", "0.9"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0 and re.search("'levle'.*'level'", done.stderr)


def test_every_numbered_table_and_figure_is_committed():
    def stems(kind, numbers, as_written=()):
        names = [f"{kind}_{number:0>2}" for number in numbers]
        return {*names, *(f"{kind}_{number:02}_as_written" for number in as_written)}

    derived, figures = ROOT / "data/derived", ROOT / "figures"
    expected = {
        derived / "weibull": stems("table", [*range(1, 6), "A1", "A2"]),
        derived / "s_shaped": stems("table", [*range(1, 12), "A1", "A2", "A3"], range(8, 12)),
        figures / "weibull": stems("figure", [*range(1, 5), "A1", "A2"]),
        figures / "s_shaped": stems("figure", range(1, 19), range(11, 19)),
    }
    for place, names in expected.items():
        assert {path.stem for path in place.iterdir()} == names


def test_the_table_of_models_shows_the_formula_of_a_users_function(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("def mine(t, a, b):\n    return a * t / (b + t)\n")
    shown = run(NOTEBOOKS[1], monkeypatch, datasets="tandem", models=str(tmp_path / "mine.py"))
    assert tables(shown)[0].to_csv().splitlines()[1] == r"1,mine,mine,\frac{a t}{b + t}"


def test_no_release_time_for_worsening_data_comes_without_the_warning(monkeypatch):
    data = srgm.Failures.from_counts(range(1, 13), [40, 28, 19, 12, 8, 5, 3, 3, 6, 11, 17, 25])
    shown = run(NOTEBOOKS[5], monkeypatch, datasets=data, models="goel_okumoto")
    warning = srgm.assess_growth(data).note
    optima = release_tables(shown)
    assert len(optima) == 4 and all(warning in table.notes for table in optima)
    assert warning in MarkdownFormatter()(shown[0])
    assert [bool(each) for each in advice(shown)] == [True] and warning in shown[-2]["text/plain"]


@pytest.mark.slow
def test_no_release_is_advised_at_a_negative_cost(monkeypatch):
    wanted = {"datasets": "command_control", "models": ["goel_okumoto", "delayed_s"]}
    shown = run(NOTEBOOKS[5], monkeypatch, costs={"C4": 4000}, **wanted)
    assert [bool(each) for each in advice(shown)] == [True, True, False]
    costs = release_tables(shown)[0].to_csv().splitlines()[3].split(",")[1::2]
    assert [float(cost) > 0 for cost in costs] == [True, True, False]


def test_a_curve_that_cannot_be_priced_is_named(monkeypatch):
    wanted = {"datasets": "wireless_release2", "models": ["goel_okumoto", "dependent_2"]}
    with pytest.raises(srgm.DataError, match=r"\b2\b.*Dependent parameter 2"):
        run(NOTEBOOKS[5], monkeypatch, **wanted)


@pytest.mark.slow
@pytest.mark.parametrize("change", [{"costs": {"x": 30}}, {"models": ["song_s_shaped", "pnz"]}])
def test_the_papers_slip_in_the_cost_reaches_no_other_study(change, monkeypatch, tmp_path):
    run(NOTEBOOKS[5], monkeypatch, out=tmp_path, **change)
    assert len(list(tmp_path.rglob("*.csv"))) == 4 and not list(tmp_path.rglob("*computed*"))


@pytest.mark.parametrize("change", [{"least_reliability": 90}, {"budget": "lots"}, {"budget": -1}])
def test_a_bad_constraint_is_refused_by_name(change, monkeypatch):
    with pytest.raises(ValueError, match=next(iter(change))):
        run(NOTEBOOKS[5], monkeypatch, **change)
