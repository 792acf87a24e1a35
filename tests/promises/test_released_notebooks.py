"""What users hold from earlier releases runs on today's package. The copies come from git."""

import io
import json
import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from needs import missing

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
FIRST_RELEASE, RELEASE = "4ea4cf7", "abdc376"
# The released 05 made its tables with a cost other than the one in its cell: see CHANGELOG.md.
NOTEBOOKS = ["00", "01", "02", "03", "04", "06", "10", "11", "12", "13", "20", "21"]
PUBLISHED = re.compile(r"ledger|table_A?\d+\w*")  # these never change


def srgm(package, *words, cwd):
    environment = os.environ | {"PYTHONPATH": str(package)}
    command = [sys.executable, "-m", "srgm", *map(str, words)]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def extract(commit, folder, *paths):
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit, *paths], capture_output=True)
    if archive.returncode:
        missing(f"the commit {commit} is not in this copy's git history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tree:
        tree.extractall(folder, filter="data")


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The released tree, and beside it the folder `mine` that its `srgm init` made."""
    folder = tmp_path_factory.mktemp("release")
    extract(RELEASE, folder / "tree")
    srgm(folder / "tree", "init", "mine", cwd=folder)
    return folder


def published(root):
    tables = (root / "data/derived").rglob("*.csv")
    return {p.relative_to(root): p.read_bytes() for p in tables if PUBLISHED.fullmatch(p.stem)}


def test_the_ledger_and_the_numbered_tables_are_as_released(release):
    assert len(published(ROOT)) > 21
    assert published(ROOT) == published(release / "tree")


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_copied_notebook_runs_and_writes_the_same_published_tables(release, number, tmp_path):
    (notebook,) = (release / "mine/notebooks").glob(f"{number}_*.ipynb")
    if number == "13":  # It asserts the guessed phase: this is the changelog's upgrade step.
        text = re.sub(r"assert (backlog|decided)\.", r"\1.", notebook.read_text("utf-8"))
        notebook.write_text(text, "utf-8")
    srgm(ROOT, "run", notebook, "--out", "result", cwd=tmp_path)
    made = published(tmp_path / "result")
    assert made.items() <= published(release / "tree").items()
    assert bool(made) == ("01" <= number <= "06")


def test_a_report_runs_again_and_its_summary_loses_no_key(release, tmp_path):
    examples = release / "mine/data/examples"
    question = ["--target", "2 per week", "--costs", examples / "costs.toml"]
    srgm(release / "tree", "analyze", examples / "bugs.csv", *question, "--out=then", cwd=tmp_path)
    srgm(ROOT, "run", "then/report.ipynb", "--out", "now", cwd=tmp_path)

    def keys(value):
        named = value.items() if isinstance(value, dict) else []
        return {(key, *inner) for key, part in named for inner in {(), *keys(part)}}

    then, now = (json.loads((tmp_path / f"{d}/summary.json").read_text()) for d in ("then", "now"))
    assert len(keys(then)) > 10
    assert keys(then) <= keys(now)


def test_the_first_releases_data_folder_serves_todays_notebooks(tmp_path):
    extract(FIRST_RELEASE, tmp_path / "mine", "data")
    stored = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    srgm(ROOT, "init", "mine", cwd=tmp_path)
    assert stored and all(path.read_bytes() == content for path, content in stored.items())
    srgm(ROOT, "run", "mine/notebooks/06_audit.ipynb", "--out", "result", cwd=tmp_path)
    made = published(tmp_path / "result")
    assert made and made.items() <= published(ROOT).items()
