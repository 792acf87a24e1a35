import gc
import json
import sys
from pathlib import Path

import nbformat
import pytest
from command_line import run_srgm
from small_notebooks import CHECK, notebook, printed

pytestmark = pytest.mark.slow

AWKWARD = "a \"b\" 'c' \\ {d} $(e) `f`\n%g ü"


def run(path, out, *words):
    return run_srgm(["run", str(path), "--out", str(out), *words])


def test_parameters_arrive_as_data_in_this_interpreter(tmp_path, monkeypatch):
    rival = tmp_path / "jupyter/kernels/python3"
    rival.mkdir(parents=True)
    (rival / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "Other"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.chdir(tmp_path)
    Path("here.txt").write_text("read from the caller's folder")
    Path("csv.py").write_text("raise SystemExit")
    show = (
        "import csv, json, sys, beside\n"
        "print(json.dumps([value, open('here.txt').read(), sys.executable, beside.X]))"
    )
    path = notebook(tmp_path / "{x}/n{0}.ipynb", "value = None\nout = None", CHECK, show)
    (path.parent / "beside.py").write_text("X = 7")

    value = f"{{{json.dumps(AWKWARD)}: [{json.dumps(AWKWARD)}, 2024-03-01, null, 1.5]}}"
    assert run(path, "result", "-p", "value", value) == 0

    executed = nbformat.reads(Path("result", path.name).read_text("utf-8"), as_version=4)
    assert executed.cells[1].source.endswith("out = None")
    assert json.loads(printed(executed)) == [
        {AWKWARD: [AWKWARD, "2024-03-01", None, 1.5]},
        "read from the caller's folder",
        sys.executable,
        7,
    ]


def test_two_runs_give_the_same_bytes_and_a_rerun_keeps_its_parameters(tmp_path):
    code = "import time\nprint(a, flush=True)\ntime.sleep(0.1)\nprint(b)"
    path = notebook(tmp_path / "n.ipynb", "a = 1\nb = 1", code)
    first, second = tmp_path / "first/n.ipynb", tmp_path / "second/n.ipynb"
    assert run(path, first.parent, "-p", "a", "2", "-p", "b", "3") == 0
    outputs = nbformat.read(first, as_version=4).cells[-1].outputs
    assert [output.text for output in outputs] == ["2\n3\n"]
    assert run(first, second.parent, "-p", "b", "3") == 0
    assert second.read_bytes() == first.read_bytes()


def test_a_run_leaves_nothing_open(tmp_path, recwarn):
    gc.collect()
    recwarn.clear()
    assert run(notebook(tmp_path / "n.ipynb", "a = 1"), tmp_path / "out") == 0
    gc.collect()
    assert [str(w.message) for w in recwarn if w.category is ResourceWarning] == []


def test_a_failure_shows_its_cell_in_a_few_lines(tmp_path, capsys):
    code = "\n".join([*(f"x{n} = {n}" for n in range(30)), "x1 / x0", "done = True"])
    assert run(notebook(tmp_path / "n.ipynb", "a = 1", code), tmp_path / "out") == 1
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].startswith("n.ipynb") and "[2]" in lines[0]
    with pytest.raises(ZeroDivisionError) as same:
        exec(code, {})
    assert lines[-2:] == ["  > x1 / x0", f"ZeroDivisionError: {same.value}"]
    assert len(lines) <= 8


def test_a_kernel_that_dies_is_a_failure(tmp_path, capsys):
    path = notebook(tmp_path / "n.ipynb", "a = 1", "import os\nos._exit(1)")
    assert run(path, tmp_path / "out") == 1
    assert capsys.readouterr().err.startswith("n.ipynb") and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("code", "status", "lines"),
    [
        ("import srgm; raise srgm.DataError(why)", 2, 2),
        ("raise UnicodeDecodeError('ascii', b'x', 0, 1, why)", 2, 2),
        ("raise FileNotFoundError(why)", 2, 2),
        ("raise LookupError(why)", 1, 5),
    ],
)
def test_bad_input_is_told_from_a_broken_notebook(code, status, lines, tmp_path, capsys):
    path = notebook(tmp_path / "n.ipynb", r"why = 'one\ntwo\nthree'", code)
    assert run(path, tmp_path / "out") == status
    assert len(capsys.readouterr().err.splitlines()) == lines
