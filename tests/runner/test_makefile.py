import json
import os
import re
import shutil
import sys
import tomllib

import pytest
import yaml
from PIL import Image
from small_notebooks import ROOT, command, make, notebook, project, results_notebook, snapshot

pytestmark = pytest.mark.slow

TABLE = "data/derived/first/table_01.csv"
FIGURE = "figures/second/figure_01.png"
AWKWARD = "-a \"b\" 'c' $(shell touch made) $(touch made) `touch made`; #{d} \\e%=f,g.csv"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = project(tmp_path_factory.mktemp("built"))
    done = make(root)
    assert done.returncode == 0, done.stderr
    return root


@pytest.fixture
def root(built, tmp_path):
    return shutil.copytree(built, tmp_path / "a project")


def would_run(root):
    return set(re.findall(r"execute notebooks/(\d\d)", make(root, "-n").stdout))


def test_make_builds_everything_then_has_nothing_to_do(root):
    assert (root / TABLE).read_text() == "level\n0.95\n"
    assert {path.suffix for path in root.glob("figures/*/*")} == {".png"}
    assert (root / "build/figures/second/figure_01.pdf").exists()
    assert (root / "build/data/derived/first/table_01.tex").exists()
    page = (root / "build/report/index.html").read_text()
    assert "Notebook 10_second" in page
    assert "20_template" not in page
    assert make(root, "-q").returncode == 0


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("notebooks/10_second.ipynb", {"10"}),
        ("notebooks/20_template.ipynb", set()),
        ("srgm/failures.py", {"00", "10"}),
        ("data/published/values.csv", {"00", "10"}),
        ("requirements/lock.txt", {"00", "10"}),
        ("data/my bugs.csv", set()),
        (TABLE, set()),
    ],
)
def test_make_knows_what_a_change_touches(root, name, expected):
    (root / name).touch()
    assert would_run(root) == expected


def test_the_number_of_jobs_does_not_follow_the_number_of_threads(root, monkeypatch):
    (root / "jobs.mk").write_text("include Makefile\njobs:\n\t@echo $$MAKEFLAGS\n")
    monkeypatch.setenv("OMP_NUM_THREADS", "997")
    (jobs,) = re.findall(r"-j(\d+)", make(root, "-f", "jobs.mk", "jobs").stdout)
    assert 1 <= int(jobs) <= os.cpu_count()


def test_make_notices_a_source_that_is_gone(root):
    (root / "srgm/failures.py").unlink()
    assert would_run(root) == {"00", "10"}


def test_check_names_what_is_wrong_and_make_restores_it(root):
    assert make(root, "refresh", "test-results").returncode == 0
    (root / TABLE).write_text("level\n0.96\n")
    (root / FIGURE).unlink()
    (root / "figures/old.png").touch()
    before = snapshot(root / "data") | snapshot(root / "figures")

    checked = make(root, "test-results")
    assert checked.returncode != 0
    named = re.findall(r"(?m)^(\w+): (\S+\.(?:csv|png))$", checked.stderr)
    assert {name for _, name in named} == {TABLE, FIGURE, "figures/old.png"}
    assert len({fault for fault, _ in named}) == 3
    assert snapshot(root / "data") | snapshot(root / "figures") == before

    assert "figures/old.png" in make(root).stdout
    assert (root / TABLE).read_text() == "level\n0.95\n"
    (root / FIGURE).unlink()
    make(root)
    assert (root / FIGURE).exists()


def test_a_figure_with_the_same_pixels_is_not_rewritten(root):
    Image.new("RGB", (9, 9), "red").save(root / FIGURE, compress_level=0)
    before = (root / FIGURE).read_bytes(), (root / TABLE).stat().st_mtime_ns
    assert make(root, "clean", "all").returncode == 0
    assert (root / "build/report/index.html").exists()
    assert ((root / FIGURE).read_bytes(), (root / TABLE).stat().st_mtime_ns) == before


def test_a_failed_notebook_is_shown_and_not_taken_as_done(root):
    results_notebook(root, "00_first", "raise ValueError('no good')")
    failed = make(root)
    assert failed.returncode != 0
    place, *shown = failed.stderr.splitlines()[:3]
    assert "00_first.ipynb" in place and "[4]" in place
    assert shown == ["  > raise ValueError('no good')", "ValueError: no good"]
    assert would_run(root) == {"00"}


def test_refresh_stores_the_outputs_of_one_notebook(root):
    (first,) = make(root, "refresh", "NOTEBOOK=20").stdout.splitlines()
    assert "template 0.95" in (root / "notebooks/20_template.ipynb").read_text()
    assert "first 0.95" not in (root / "notebooks/00_first.ipynb").read_text()
    written = (root / "notebooks/20_template.ipynb").stat().st_mtime_ns
    (again,) = make(root, "refresh", "NOTEBOOK=20").stdout.splitlines()
    assert (root / "notebooks/20_template.ipynb").stat().st_mtime_ns == written
    assert first != again and all("20_template.ipynb" in said for said in (first, again))
    assert make(root, "-n", "refresh").stdout.count("refresh notebooks/") == 3


def test_analyze_hands_over_what_was_typed(root):
    given = "json.dumps({'gate': {}, 'given': [datasets, costs, reading, by]})"
    write = f"import json, pathlib\npathlib.Path(out, 'summary.json').write_text({given})"
    parameters = "\n".join(f"{n} = None" for n in ("datasets", "costs", "reading", "by", "out"))
    notebook(root / "notebooks/20_release_report.ipynb", parameters, write)
    data, costs, out = (AWKWARD + end for end in ("", ".toml", ".out"))
    for name in data, costs:
        (root / name).touch()
    settings = [f"DATA={data}", f"COSTS={costs}", f"OUT={out}"]
    done = make(root, "analyze", *settings, "ARGS=--sheet 'R 2' --by `x`")
    assert done.returncode == 0, done.stderr
    arrived = json.loads((root / out / "summary.json").read_text())["given"]
    assert arrived == [data, costs, {"sheet": "R 2"}, "`x`"]
    assert not (root / "made").exists()
    assert "DATA=bugs.csv" in make(root, "analyze").stderr
    unclosed = make(root, "analyze", "DATA=bugs.csv", "ARGS=--sheet Q1's")
    assert unclosed.returncode != 0 and "ARGS: " in unclosed.stderr


@pytest.mark.parametrize("corpus", ["", AWKWARD])
def test_bench_installs_the_peers_and_runs_each_benchmark(root, corpus):
    recorder = root / "python"
    recorder.write_text("#!/bin/sh\nprintf '%s|' \"$@\"; echo\n")
    recorder.chmod(0o755)
    lines = make(root, "bench", f"CORPUS={corpus}", python="./python").stdout.splitlines()
    names = re.search(r"^BENCHMARKS := (.*)", (root / "Makefile").read_text(), re.M)[1].split()
    assert names and all((ROOT / "benchmarks" / f"{name}.py").is_file() for name in names)
    option = f"--corpus={corpus}|" if corpus else ""
    assert [line for line in lines if line.endswith("|")] == [
        "scripts/environment.py|install|requirements/bench.txt|",
        *(f"benchmarks/{name}.py|{option}" for name in names),
    ]
    assert not (root / "made").exists()


def test_an_active_environment_is_used_only_if_it_is_suitable(root, monkeypatch):
    monkeypatch.setenv("VIRTUAL_ENV", sys.prefix)
    assert "environment.py create" not in command(root, "make", "-n").stdout
    settings = root / "pyproject.toml"
    settings.write_text(re.sub(r"numpy>=[\d.]+", "numpy>=99", settings.read_text()))
    assert "environment.py create" in command(root, "make", "-n").stdout


@pytest.mark.parametrize("name", ["env", "Q1's $HOME, `x`", ".venv"])
def test_an_active_environment_may_have_any_path(root, monkeypatch, name):
    python = root / name / "bin/python"
    python.parent.mkdir(parents=True)
    python.write_text('#!/bin/sh\nprintf "%s\\n" "$0"\n')
    python.chmod(0o755)
    monkeypatch.setenv("VIRTUAL_ENV", str(root / name))
    if name == ".venv":  # The project's own is kept up to date with the lock, active or not.
        assert "environment.py create" in command(root, "make", "-n", "analyze").stdout
    else:
        assert command(root, "make", "analyze").stdout == f"{python}\n"


def test_the_locks_and_the_conda_environment_follow_the_project():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = declared["optional-dependencies"]
    needed = declared["dependencies"] + extras["test"] + extras["contest"]
    names = {re.split(r"[>=\[]", requirement)[0] for requirement in needed}
    texts = [(ROOT / "requirements" / name).read_text() for name in ("lock.txt", "bench.txt")]
    lock, bench = (dict(re.findall(r"^(\S+)==(\S+)", text, re.MULTILINE)) for text in texts)
    assert names <= lock.keys()
    assert set(extras["bench"]) <= bench.keys()
    assert not lock.keys() & bench.keys()
    assert not re.search(r"://|^-", "".join(texts), re.MULTILINE)

    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert f"matplotlib-base={lock['matplotlib']}" in conda
    pinned = dict(entry.split("==") for entry in pip["pip"] if "==" in entry)
    assert pinned.items() <= lock.items()
    plain = {re.split(r"[>=]|-base|-core", entry)[0].replace("_", "-") for entry in conda}
    assert names <= plain | pinned.keys()


def test_a_variation_leaves_the_reproduction_and_fails_the_test(root):
    vary = (
        "from srgm.notebook import Output\n"
        "Path(out, 'data/derived/first/table_01.csv').write_text('other')\n"
        "Output(out).variation('Table 1 differs.')"
    )
    results_notebook(root, "00_first", vary)
    before = snapshot(root / "data") | snapshot(root / "build/data")
    done = make(root)
    assert (done.returncode, "Table 1 differs." in done.stdout) == (0, True)
    assert snapshot(root / "data") | snapshot(root / "build/data") == before
    assert (root / "build/notebooks/00_first" / TABLE).read_text() == "other"
    assert "Table 1 differs." in make(root, "refresh", "test-results").stderr
