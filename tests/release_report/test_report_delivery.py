"""What `srgm analyze` does round the notebook: its options, its files and its exit status."""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import jinja2
import nbformat
import pytest
from bs4 import BeautifulSoup
from report_cases import FILES, analyze, contents, parameters_of, read_notebook, tagged

import srgm
from srgm.release_report import EXAMPLE_DATA

ROOT = Path(__file__).parents[2]
TEMPLATE = ROOT / "notebooks" / "20_release_report.ipynb"


def write_brief_report(path, gate):
    """The report's cell of parameters, and one that writes a summary of this gate and the level."""
    summary = f"json.dumps({{'gate': {gate!r}, 'level': level}})"
    write = f"import json, pathlib\n_ = pathlib.Path(out, 'summary.json').write_text({summary})"
    cells = [tagged(read_notebook(TEMPLATE), "parameters"), nbformat.v4.new_code_cell(write)]
    path.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return path


@pytest.fixture(scope="module")
def analyze_briefly(tmp_path_factory):
    """`srgm analyze` in a clone whose report is the brief one, and so takes only a moment."""
    clone = tmp_path_factory.mktemp("clone")
    shutil.copytree(ROOT / "srgm", clone / "srgm")
    write_brief_report(clone / TEMPLATE.relative_to(ROOT), {"open": True})

    def run(*words):
        command = [sys.executable, "-m", "srgm", "analyze", *words]
        environment = os.environ | {"PYTHONPATH": str(clone)}
        return subprocess.run(command, cwd=clone, env=environment).returncode

    return run


@pytest.fixture
def earlier(tmp_path, analyze_briefly):
    out = tmp_path / "out"
    assert analyze_briefly(EXAMPLE_DATA, "--out", out, "--target", "2/week", "--time=2") == 0
    return out


def title_of(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser").title.text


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


@pytest.mark.slow
def test_an_interrupted_run_leaves_earlier_results_whole(earlier, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    before = contents(earlier)
    monkeypatch.setattr(jinja2.Template, "render", interrupt)  # after the run, as the page is made
    assert analyze(earlier / "report.ipynb", "--level", "0.8") == 130
    assert contents(earlier) == before


def test_the_input_is_never_replaced(tmp_path, capsys):
    (out := tmp_path / "out").mkdir()
    (out / "summary.json").write_text("{}")
    assert analyze(out / "summary.json", "--out", out / ".." / "out") == 2
    assert re.search(r"summary\.json.*--out", capsys.readouterr().err)
    assert contents(out) == {"summary.json": b"{}"}


@pytest.mark.slow
def test_an_edited_notebook_is_kept_and_any_other_replaced(earlier, capfd, analyze_briefly):
    notebook = read_notebook(earlier / "report.ipynb")
    notebook.cells[-1].execution_count = 99
    nbformat.write(notebook, earlier / "report.ipynb")
    assert analyze_briefly(EXAMPLE_DATA, "--out", earlier) == 0
    assert sorted(contents(earlier)) == FILES

    notebook.cells[-1].source += "\nmine = 1"
    nbformat.write(notebook, earlier / "report.ipynb")
    edited = (earlier / "report.ipynb").read_bytes()
    assert analyze_briefly(EXAMPLE_DATA, "--out", earlier) == 0
    assert "report-edited-1.ipynb" in capfd.readouterr().out
    (earlier / "report.ipynb").write_text("half saved")
    assert analyze_briefly(EXAMPLE_DATA, "--out", earlier) == 0
    assert (earlier / "report-edited-1.ipynb").read_bytes() == edited
    assert (earlier / "report-edited-2.ipynb").read_text() == "half saved"


def test_every_option_of_the_reader_is_a_flag(capsys):
    assert analyze("--help") == 0
    listed = re.findall(r"^  --([\w-]+)", capsys.readouterr().out, re.MULTILINE)
    options = list(inspect.signature(srgm.read).parameters)[1:]
    flags = {flag.replace("-", "_") for flag in listed} - {"gate"}
    assert flags == {*options, *parameters_of(TEMPLATE)} - {"datasets", "reading"}


@pytest.mark.slow
def test_a_summary_that_srgm_did_not_write_is_left_alone(tmp_path, analyze_briefly):
    (tmp_path / "summary.json").write_text("mine")
    assert analyze_briefly(EXAMPLE_DATA, "--out", tmp_path) == 2
    assert contents(tmp_path) == {"summary.json": b"mine"}


@pytest.mark.slow
def test_the_notebook_does_not_spell_out_the_users_folder(tmp_path, monkeypatch, analyze_briefly):
    home, notebook = tmp_path / "account", tmp_path / "shared/report.ipynb"
    home.mkdir()
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(home))
    path = shutil.copy(EXAMPLE_DATA, home)
    for words in [path, "--out", notebook.parent], [notebook]:
        assert analyze_briefly(*words) == 0
        assert parameters_of(notebook)["datasets"] == "~/bugs.csv"
        assert title_of(notebook.with_suffix(".html")).endswith(" bugs")
    assert analyze_briefly(notebook, "--out", home / "report") == 0
    assert parameters_of(home / "report/report.ipynb")["datasets"] == "../bugs.csv"


@pytest.mark.slow
def test_the_options_stand_in_the_one_cell_of_parameters(tmp_path, analyze_briefly):
    path = shutil.copy(EXAMPLE_DATA, tmp_path)
    awkward = "é '\" \\ \n # {x}"
    options = ["--by", awkward, "--max-open", "3", "--trust-times", "--separator", ";"]
    assert analyze_briefly(path, "--out", tmp_path, *options) == 0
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


@pytest.mark.slow
def test_a_report_is_brought_up_to_date_from_its_notebook(earlier, analyze_briefly):
    path = earlier / "report.ipynb"
    edit(path, "2/week", "1/week")
    assert analyze_briefly(path, "--end", "2025-07-01", "--level", "0.8") == 0
    assert sorted(contents(earlier)) == FILES
    assert json.loads((earlier / "summary.json").read_text())["level"] == 0.8
    assert title_of(earlier / "report.html").endswith(" bugs")
    values = parameters_of(path)
    assert (values["target"], values["level"]) == ("1/week", 0.8)
    assert values["reading"] == {"time": "2", "end": "2025-07-01"}

    assert analyze_briefly(EXAMPLE_DATA, "--out", earlier) == 0  # The edit still counts as one.
    assert parameters_of(earlier / "report-edited-1.ipynb") == values


@pytest.mark.parametrize(("opens", "code"), [(True, 0), (False, 3)])
def test_the_exit_status_is_that_of_the_summarys_gate(opens, code, tmp_path, capsys):
    gate = {"open": opens, "reasons": ["A blocker is open."]}
    path, out = write_brief_report(tmp_path / "mine.ipynb", gate), tmp_path / "out"
    assert analyze(path, "--out", out, "--gate") == code
    assert ("A blocker is open." in capsys.readouterr().err) != opens
    assert sorted(contents(out)) == FILES
    assert analyze(path, "--out", out) == 0
