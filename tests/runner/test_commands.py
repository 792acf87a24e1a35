import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from command_line import run_srgm
from small_notebooks import (
    CHECK,
    ROOT,
    command,
    environment,
    files_in,
    notebook,
    project,
    results_notebook,
    snapshot,
)

pytestmark = pytest.mark.slow

SRGM = [sys.executable, "-m", "srgm"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_run_writes_the_notebook_its_page_and_its_files(tmp_path):
    results_notebook(tmp_path, "00_a")
    assert run_srgm(["run", "notebooks/00_a.ipynb", "-p", "level", "0.9", "--out", "{mine}"]) == 0
    assert Path("{mine}/data/derived/a/table_01.csv").read_text() == "level\n0.9\n"
    assert "a 0.9" in Path("{mine}/00_a.html").read_text()
    assert "level = 0.9" in Path("{mine}/00_a.ipynb").read_text()


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ([], "COMMAND"),
        (["run"], "NOTEBOOK"),
        (["run", "nothing"], "nothing: .*00_start_here"),
        (["run", "text.ipynb"], "text.ipynb: "),
        (["run", "notebooks/00_a.ipynb", "-p", "levle", "0.9"], "'levle'.*'level'"),
        (["run", "notebooks/00_a.ipynb", "-p", "level", "high"], "level .*'high'"),
        (["run", "notebooks/00_a.ipynb", "-p", "out", "x"], "--out"),
        (["run", "notebooks/00_a.ipynb", "--out", "notebooks"], "notebooks/00_a.ipynb"),
        (["run", "notebooks/00_a.ipynb", "--out", "text.ipynb"], "text.ipynb: "),
        (
            ["run", "notebooks/00_a.ipynb", "--out", str(ROOT)],
            re.escape(str(ROOT)),
        ),
        (["run", "refuses.ipynb", "--out", "notebooks"], "bugs.csv, row 3: negative"),
        (["init", "text.ipynb"], "text.ipynb: "),
        (["analyze", "bugs.csv", "--target", "2", "per", "week"], "per week\n"),
        (["analyze", "bugs.csv", "--taget", "2"], "--taget 2\n.*srgm analyze --help"),
        (["analyze", "-bugs.csv"], r"\./-bugs.csv"),
    ],
)
def test_bad_input_ends_in_two_lines_and_changes_nothing(words, named, tmp_path, capsys):
    results_notebook(tmp_path, "00_a")
    Path("text.ipynb").write_text("[1]")
    Path("-bugs.csv").touch()
    refuse = "open(out + '/00_a.ipynb', 'w')\nraise srgm.DataError('bugs.csv, row 3: negative')"
    notebook(tmp_path / "refuses.ipynb", "out = None", "import srgm", refuse)
    before = snapshot(tmp_path)
    assert run_srgm(words) == 2
    message = capsys.readouterr().err
    assert re.search(named, message, re.DOTALL)
    assert len(message.splitlines()) <= 2
    assert snapshot(tmp_path) == before


def test_only_stray_words_get_more_advice_than_the_help(capsys):
    assert run_srgm(["analyze", "bugs.csv", "--taget", "2"]) == 2
    usual = capsys.readouterr().err.splitlines()[1]
    assert run_srgm(["analyze", "bugs.csv", "--target", "2", "per", "week"]) == 2
    more = capsys.readouterr().err.splitlines()[1]
    assert more.endswith(usual) and more != usual


def test_a_tilde_that_the_shell_left_means_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    results_notebook(tmp_path / "home", "00_a")
    assert run_srgm(["run", "~/notebooks/00_a.ipynb", "--out=~/result"]) == 0
    assert run_srgm(["init", "~/my copy"]) == 0
    assert Path("home/result/00_a.html").is_file()
    assert Path("home/my copy/notebooks").is_dir()
    assert not Path("~").exists()


def test_reproduce_is_whole_or_changes_nothing(tmp_path):
    root = project(tmp_path / "project")
    done = command(root, *SRGM, "reproduce", "--out", "all", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    names = {*files_in(Path("all"))}
    assert names >= {"data/derived/first/table_01.tex", "figures/second/figure_01.pdf"}
    page = Path("all/report/index.html").read_text()
    assert page.index("first 0.95") < page.index("second 0.95")
    assert "template" not in page + "".join(names)
    assert run_srgm(["run", str(root / "notebooks/00_first.ipynb"), "--out", "all"]) == 2

    before = snapshot(tmp_path / "all")
    results_notebook(root, "10_second", "1 / 0")
    failed = command(root, *SRGM, "reproduce", "--out", "all", cwd=tmp_path)
    assert (failed.returncode, failed.stderr.splitlines()[-2]) == (1, "  > 1 / 0")
    assert snapshot(tmp_path / "all") == before


@pytest.mark.parametrize(
    ("words", "stop"),
    [
        (["run", "10"], signal.SIGINT),
        (["run", "10"], signal.SIGHUP),
        (["reproduce"], signal.SIGTERM),
        (["reproduce"], signal.SIGHUP),
    ],
)
def test_an_interrupted_run_leaves_earlier_results_and_no_kernel(words, stop, tmp_path):
    root, started = project(tmp_path / "project"), tmp_path / "started"
    wait = f"import os, time\nPath({str(started)!r}).write_text(str(os.getpid()))\ntime.sleep(600)"
    results_notebook(root, "10_second", wait)
    earlier = tmp_path / "out/data/derived/second/table_01.csv"
    earlier.parent.mkdir(parents=True)
    earlier.write_text("earlier")
    before = snapshot(tmp_path / "out")

    with subprocess.Popen(
        [*SRGM, *words, "--out", "out"],
        env=environment(root),
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background, or under nohup, would pass on the signal as ignored.
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (started.exists() and started.read_text()):
            time.sleep(0.05)
        process.send_signal(stop)
        message = process.communicate(timeout=120)[1]

    assert (process.returncode, len(message.splitlines())) == (130, 1)
    assert snapshot(tmp_path / "out") == before
    assert not psutil.pid_exists(int(started.read_text()))


def test_the_kernel_imports_the_same_package_from_the_top_of_a_clone(tmp_path):
    root = project(tmp_path / "project")
    notebook(root / "where.ipynb", "out = None", "import srgm\nprint(srgm.__file__)")
    done = command(root, *SRGM, "run", "where.ipynb", "--out", "result")
    assert done.returncode == 0, done.stderr
    assert str(root / "srgm/__init__.py") in (root / "result/where.html").read_text()


def test_init_overwrites_nothing(tmp_path):
    root = project(tmp_path / "project")
    assert command(root, *SRGM, "init", tmp_path / "mine").returncode == 0
    Path("mine/notebooks/00_first.ipynb").write_text("edited")
    Path("mine/data/published/values.csv").unlink()
    again = command(root, *SRGM, "init", tmp_path / "mine")
    assert re.search(r"\d+", again.stdout)[0] == "1"  # the number of files copied
    assert Path("mine/notebooks/00_first.ipynb").read_text() == "edited"
    assert Path("mine/data/published/values.csv").read_text() == "1\n"


def test_help_loads_nothing_heavy():
    done = command(ROOT, sys.executable, "-X", "importtime", "-m", "srgm", "--help")
    loaded = set(done.stderr.split())
    assert done.returncode == 0
    assert "srgm" in loaded
    assert not loaded & {"papermill", "pandas", "scipy", "matplotlib"}


def test_copied_notebooks_read_the_copied_data():
    assert run_srgm(["init", "mine"]) == 0
    Path("mine/data/failures/tandem.csv").write_text("cpu_hours,cumulative_failures\n1,3\n2,7\n")
    show = "import srgm\nprint('total', srgm.dataset('tandem').total)"
    notebook(Path("mine/notebooks/own.ipynb"), "out = None", show)
    assert run_srgm(["run", "mine/notebooks/own.ipynb", "--out", "result"]) == 0
    assert "total 7" in Path("result/own.html").read_text()


def test_a_notebook_that_exits_says_that_it_stopped_early(tmp_path, capsys):
    notebook(tmp_path / "n.ipynb", "level = 0.9", "import sys; sys.exit()", "print('second half')")
    assert run_srgm(["run", "n.ipynb", "--out", "result"]) == 1
    assert "SystemExit" in capsys.readouterr().err
    assert not Path("result").exists()


def test_magics_may_stand_among_the_parameters(tmp_path):
    notebook(tmp_path / "n.ipynb", "%precision 3\nlevel = 0.9", CHECK, "print('at', level)")
    assert run_srgm(["run", "n.ipynb", "-p", "level", "0.8", "--out", "result"]) == 0
    assert "at 0.8" in Path("result/n.html").read_text()


def test_a_page_names_its_files_and_no_folder(tmp_path):
    code = "from srgm.notebook import Output\no = Output(out)\no.write('a.txt', '')\no.summary()"
    notebook(tmp_path / "n.ipynb", "out = None", code)
    assert run_srgm(["run", "n.ipynb", "--out", "acme/secret"]) == 0
    page = Path("acme/secret/n.html").read_text()
    assert (
        re.search(r"\b1 \w+: a\.txt", page)
        and "acme" not in page + Path("acme/secret/n.ipynb").read_text()
    )


def test_run_keeps_an_edited_notebook_and_refuses_a_strange_file(tmp_path):
    results_notebook(tmp_path, "00_a")
    words = ["run", "notebooks/00_a.ipynb", "--out"]
    assert run_srgm([*words, "result"]) == 0
    edited = Path("result/00_a.ipynb").read_text().replace("Notebook 00_a", "My own thoughts")
    Path("result/00_a.ipynb").write_text(edited)
    assert run_srgm([*words, "result"]) == 0
    assert Path("result/00_a-edited-1.ipynb").read_text() == edited

    Path("other").mkdir()
    Path("other/00_a.html").write_text("mine")
    assert run_srgm([*words, "other"]) == 2
    assert files_in(Path("other")) == {"00_a.html": b"mine"}


def test_no_result_holds_an_absolute_path(tmp_path):
    code = "import warnings\nwarnings.warn('careful')\nsrgm.notebook.Output(out).summary()"
    path = notebook(tmp_path / "n.ipynb", "out = None", "import srgm", code)
    assert run_srgm(["run", str(path), "--out", str(tmp_path / "result")]) == 0
    files = files_in(Path("result"))
    assert b"careful" in files["n.html"]
    assert not [name for name, content in files.items() if b"/tmp" in content]
    assert not [name for name, content in files.items() if bytes(tmp_path) in content]


def test_a_pipe_that_lacks_a_character_gets_the_rest(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    done = command(ROOT, *SRGM, "init", tmp_path / "−1")
    assert done.returncode == 0 and str(tmp_path) in done.stdout
