import ast
import re
import sys

import nbformat
import pytest
from command_line import run_srgm
from small_notebooks import CHECK, ROOT, command, notebook, printed, project

import srgm
from srgm.notebook import Output, check_parameters

DEFAULTS = 'level: float | None = 0.95  # of the band\nlabel = "a=b"\nout = None'


def namespace(*history, **values):
    return {"_ih": ["", *history, CHECK], **values}


def test_names_are_found_where_papermill_misses_them():
    defaults = DEFAULTS + "\na, b = 1, 2\nc[d] = 3"
    check_parameters(namespace(defaults, "# Parameters\nlevel = 1\nlabel = 2\nb = 3\n"))
    with pytest.raises(ValueError, match="'d'"):
        check_parameters(namespace(defaults, "# Parameters\nd = 3\n"))


@pytest.mark.parametrize("text", ["[tandem]", "{C3: 3000}"])
def test_a_list_or_mapping_that_arrived_as_text_is_refused(text, tmp_path, monkeypatch):
    passed = namespace(DEFAULTS, f'# Parameters\nlabel = "{text}"\n')
    with pytest.raises(ValueError, match="-y 'label: "):
        check_parameters(passed)
    monkeypatch.chdir(tmp_path)
    (tmp_path / text).touch()
    assert check_parameters(passed) is None


def test_a_person_may_run_the_cells_in_any_order(monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert check_parameters(namespace("x = 1", "# Parameters\nlevel = 0.9\n")) is None


@pytest.mark.slow
def test_plain_papermill_fails_on_a_misspelt_name(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    path = notebook(tmp_path / "n.ipynb", DEFAULTS, CHECK)
    papermill = [sys.executable, "-m", "papermill", path, tmp_path / "done.ipynb", "-p"]
    assert command(ROOT, *papermill, "label", "# x").returncode == 0
    failed = command(ROOT, *papermill, "levle", "0.9")
    assert failed.returncode != 0
    assert re.search("'levle'.*'level'", failed.stderr)


def test_a_name_from_an_earlier_cell_is_not_a_parameter():
    with pytest.raises(ValueError, match="'scratch'"):
        check_parameters(namespace("scratch = 1", DEFAULTS, "# Parameters\nscratch = 2\n"))


@pytest.mark.parametrize(
    "harmless",
    [
        namespace("x = 1", "# Parameters\n" + DEFAULTS),
        namespace("import os", "# Parameters\nlevel = 0.9"),
        namespace(),
        {},
    ],
    ids=["own heading", "after imports", "nbval", "script"],
)
def test_no_false_alarm(harmless):
    assert check_parameters(harmless) is None


def test_plain_papermill_cannot_write_on_the_reproduction():
    with pytest.raises(ValueError, match=re.escape(str(ROOT))):
        check_parameters(namespace(DEFAULTS, f"# Parameters\nout = {str(ROOT)!r}\n", out=str(ROOT)))


@pytest.mark.slow
def test_only_a_reproduction_is_protected(tmp_path):
    build, root = tmp_path / "build", project(tmp_path / "project")
    assert command(root, sys.executable, "-m", "srgm", "reproduce", "--out", build).returncode == 0
    (tmp_path / "link").symlink_to(build)
    for place in ("build", "link", "build/figures/x", "build/runs/.."):
        with pytest.raises(ValueError, match=re.escape(place)):
            Output(tmp_path / place)
    for place in ("", "build/runs/mine", "figures"):
        Output(tmp_path / place)


VALUES = [  # as typed, the parameter's default, and as it should arrive
    ("1e-3", 0.5, 0.001),
    ("{C3: 2e3}", None, {"C3": 2000.0}),
    ("[tandem, my bugs.csv]", ["a"], ["tandem", "my bugs.csv"]),
    ("tandem", ["a"], ["tandem"]),
    ("2024", "name", "2024"),
    ("2024", ["a"], ["2024"]),
    ("3", [1, 2], [3]),
    ("no", "name", "no"),
    ("null", ["a"], None),
    ("{a}: #1.csv", None, "{a}: #1.csv"),
]


@pytest.mark.slow
def test_values_are_yaml(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "{a}: #1.csv").touch()
    cases = {f"p{n}": case for n, case in enumerate(VALUES)}
    defaults = "\n".join(f"{name} = {default!r}" for name, (_, default, _) in cases.items())
    notebook(tmp_path / "n.ipynb", defaults, f"print([{', '.join(cases)}])")
    words = [word for name, (text, _, _) in cases.items() for word in ("-p", name, text)]
    assert run_srgm(["run", "n.ipynb", *words, "--out", "result"]) == 0
    arrived = ast.literal_eval(printed(nbformat.read("result/n.ipynb", as_version=4)))
    assert arrived == [value for _, _, value in VALUES]


@pytest.mark.parametrize(("text", "default"), [("high", 0.95), ("[a", None), ("3", {})])
def test_a_value_of_the_wrong_kind_is_named(text, default, tmp_path, capsys):
    path = notebook(tmp_path / "n.ipynb", f"level = {default!r}")
    assert run_srgm(["run", str(path), "-p", "level", text, "--out", str(tmp_path / "result")]) == 2
    message = capsys.readouterr().err
    assert "level" in message and repr(text) in message


def test_a_person_cannot_write_on_the_reproduction_either(monkeypatch):
    monkeypatch.chdir(ROOT / "notebooks")
    with pytest.raises(ValueError, match=r"^\.\. "):
        srgm.notebook.Output("..")


def test_the_folder_that_the_notebooks_advise_is_taken(tmp_path, monkeypatch):
    assert run_srgm(["init", tmp_path]) == 0
    monkeypatch.chdir(tmp_path / "notebooks")
    with pytest.raises(ValueError, match=r"^\.\. "):
        Output("..")
    Output("results").write("a.txt", "mine")
    assert (tmp_path / "notebooks/results/a.txt").read_text() == "mine"


def test_another_projects_folders_are_not_taken_for_ours(tmp_path, monkeypatch):
    for folder in ("notebooks", "data/published", "data/failures"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "data/published/intervals.csv").touch()
    monkeypatch.chdir(tmp_path / "notebooks")
    assert srgm.dataset("tandem").total == 100
    Output("..").write("a.txt", "mine")
    assert (tmp_path / "a.txt").read_text() == "mine"
