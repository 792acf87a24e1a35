"""What `srgm analyze` does round the notebook: its options, its files and its exit status."""

import inspect
import json
import re
import shutil
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from report_cases import FILES, analyze, contents, parameters_of, read_notebook, tagged

import srgm
from srgm.release_report import EXAMPLE_DATA
from srgm.runner import delivery
from srgm.runner.execution import Run

TEMPLATE = Path(__file__).parents[2] / "notebooks" / "20_release_report.ipynb"


@pytest.fixture(autouse=True)
def no_kernel(monkeypatch):
    """A run gives back the notebook unexecuted, and writes the `summary` of this fixture."""
    fake = SimpleNamespace(summary={"gate": {"open": True}})

    def run(path, parameters, **_):
        return Run(read_notebook(path), {"summary.json": json.dumps(fake.summary).encode()})

    monkeypatch.setattr(delivery, "run_notebook", run)
    monkeypatch.setattr(delivery, "render_page", lambda _, title, **__: title.encode())
    return fake


@pytest.fixture
def earlier(tmp_path, no_kernel):
    assert analyze(EXAMPLE_DATA, "--out", tmp_path / "out", "--target", "2/week", "--time=2") == 0
    no_kernel.summary["run"] = 2
    return tmp_path / "out"


def edit(path, old, new):
    notebook = read_notebook(path)
    (cell,) = (cell for cell in notebook.cells if old in cell.source)
    cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, path)


@pytest.mark.parametrize("words", [["old/bugs.csv"], [EXAMPLE_DATA, "--costs", "old/bugs.csv"]])
def test_a_missing_file_is_named_as_it_was_typed(words, tmp_path, capsys):
    with chdir(tmp_path):
        assert analyze(*words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "old/bugs.csv" in line.split(": ")
    assert list(tmp_path.iterdir()) == []


def test_an_interrupted_run_leaves_earlier_results_whole(earlier, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    before = contents(earlier)
    monkeypatch.setattr(delivery, "render_page", interrupt)
    assert analyze(EXAMPLE_DATA, "--out", earlier) == 130
    assert contents(earlier) == before


def test_the_input_is_never_replaced(earlier, capsys):
    before = contents(earlier)
    assert analyze(earlier / "summary.json", "--out", earlier / ".." / "out") == 2
    assert re.search(r"summary\.json.*--out", capsys.readouterr().err)
    assert contents(earlier) == before


def test_an_edited_notebook_is_kept_and_any_other_replaced(earlier, capsys):
    notebook = read_notebook(earlier / "report.ipynb")
    notebook.cells[-1].execution_count = 99
    nbformat.write(notebook, earlier / "report.ipynb")
    assert analyze(EXAMPLE_DATA, "--out", earlier) == 0
    assert sorted(contents(earlier)) == FILES

    notebook.cells[-1].source += "\nmine = 1"
    nbformat.write(notebook, earlier / "report.ipynb")
    edited = (earlier / "report.ipynb").read_bytes()
    assert analyze(EXAMPLE_DATA, "--out", earlier) == 0
    assert "report-edited-1.ipynb" in capsys.readouterr().out
    (earlier / "report.ipynb").write_text("half saved")
    assert analyze(EXAMPLE_DATA, "--out", earlier) == 0
    assert (earlier / "report-edited-1.ipynb").read_bytes() == edited
    assert (earlier / "report-edited-2.ipynb").read_text() == "half saved"


def test_every_option_of_the_reader_is_a_flag(capsys):
    assert analyze("--help") == 0
    listed = re.findall(r"^  --([\w-]+)", capsys.readouterr().out, re.MULTILINE)
    options = list(inspect.signature(srgm.read).parameters)[1:]
    flags = {flag.replace("-", "_") for flag in listed} - {"gate"}
    assert flags == {*options, *parameters_of(TEMPLATE)} - {"datasets", "reading"}


def test_a_summary_that_srgm_did_not_write_is_left_alone(tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    assert analyze(EXAMPLE_DATA, "--out", tmp_path) == 2
    assert contents(tmp_path) == {"summary.json": b"mine"}


def test_the_notebook_does_not_spell_out_the_users_folder(tmp_path, monkeypatch):
    home, notebook = tmp_path / "account", tmp_path / "shared/report.ipynb"
    home.mkdir()
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(home))
    path = shutil.copy(EXAMPLE_DATA, home)
    for words in [path, "--out", notebook.parent], [notebook]:
        assert analyze(*words) == 0
        assert parameters_of(notebook)["datasets"] == "~/bugs.csv"
        assert notebook.with_suffix(".html").read_text().endswith("bugs")
    assert analyze(notebook, "--out", home / "report") == 0
    assert parameters_of(home / "report/report.ipynb")["datasets"] == "../bugs.csv"


def test_the_options_stand_in_the_one_cell_of_parameters(tmp_path):
    path = shutil.copy(EXAMPLE_DATA, tmp_path)
    awkward = "é '\" \\ \n # {x}"
    options = ["--by", awkward, "--max-open", "3", "--trust-times", "--separator", ";"]
    assert analyze(path, "--out", tmp_path, *options) == 0
    assert parameters_of(tmp_path / "report.ipynb") == parameters_of(TEMPLATE) | {
        "datasets": "bugs.csv",
        "reading": {"separator": ";", "trust_times": True},
        "by": awkward,
        "max_open": ["3"],
    }
    before, after = (
        re.findall(
            r"(?:^|  )(# .*)", tagged(read_notebook(path), "parameters").source, re.MULTILINE
        )
        for path in (TEMPLATE, tmp_path / "report.ipynb")
    )
    assert before and after == before  # the comments


def test_a_report_is_brought_up_to_date_from_its_notebook(earlier):
    path = earlier / "report.ipynb"
    edit(path, "2/week", "1/week")
    assert analyze(path, "--end", "2025-07-01", "--level", "0.8") == 0
    assert sorted(contents(earlier)) == FILES
    assert json.loads((earlier / "summary.json").read_text())["run"] == 2
    assert (earlier / "report.html").read_text() == "Release report: bugs"
    values = parameters_of(path)
    assert (values["target"], values["level"]) == ("1/week", 0.8)
    assert values["reading"] == {"time": "2", "end": "2025-07-01"}

    assert analyze(EXAMPLE_DATA, "--out", earlier) == 0  # The edit still counts as one.
    assert parameters_of(earlier / "report-edited-1.ipynb") == values


@pytest.mark.parametrize(("opens", "code"), [(True, 0), (False, 3)])
def test_the_exit_status_is_that_of_the_summarys_gate(opens, code, no_kernel, tmp_path, capsys):
    no_kernel.summary = {"gate": {"open": opens, "reasons": ["A blocker is open."]}}
    assert analyze(EXAMPLE_DATA, "--out", tmp_path, "--gate") == code
    assert ("A blocker is open." in capsys.readouterr().err) != opens
    assert sorted(contents(tmp_path)) == FILES
    assert analyze(EXAMPLE_DATA, "--out", tmp_path) == 0
