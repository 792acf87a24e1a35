"""`srgm init DIR --paper`, and then `make`, as an author runs them."""

import os
import re
import shutil
import subprocess

import pandas as pd
import pytest
from command_line import run_srgm
from typesetting import needs_latex, sound_text

import srgm

pytestmark = pytest.mark.slow

QUICK = "-p replicates 39 -p contest papers"
HYPERBOLA = (
    'def plain_hyperbola(t, a, b1):\n    """Faults thin out."""\n    return a * t / (b1 + t)\n'
)


def make(folder, parameters=QUICK, *words):
    command = ["make", "-s", f"PARAMETERS={parameters}", *words]
    environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def paper(folder, parameters=QUICK):
    done = make(folder, parameters)
    assert done.returncode == 0, done.stderr
    return " ".join(sound_text(folder / "paper.pdf", folder / "build/paper.log").split())


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture(scope="module")
def computed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper") / "my paper"
    assert run_srgm(["init", str(folder), "--paper"]) == 0
    done = make(folder, QUICK, "LATEX=no-such-latex")
    assert done.returncode == 0, done.stderr
    return folder, done.stdout


@pytest.fixture
def project(computed, tmp_path):
    needs_latex()
    return shutil.copytree(computed[0], tmp_path / "copy")


def test_without_latex_there_are_the_page_the_tables_and_advice(computed):
    folder, said = computed
    assert "texlive" in said and not (folder / "paper.pdf").exists()
    assert (folder / "results/10_your_own_model.html").is_file()
    ranking = pd.read_csv(folder / "results/data/derived/own_model/project_A_criteria.csv")
    assert len(ranking) == 24
    assert ranking.set_index("model")["distance"].idxmin() == "musa_okumoto"  # not if rounded


def test_every_figure_is_as_wide_as_a_column(computed):
    figures = computed[0].glob("results/figures/own_model/*.pdf")
    (points,) = {float(path.read_bytes().split(b"/MediaBox")[1].split()[3]) for path in figures}
    assert points / 72 * 2.54 == pytest.approx(8.3, abs=0.1)


@pytest.mark.parametrize("layout", ["onecolumn", "twocolumn"])
def test_the_paper_is_fit_to_print_and_new_prose_refits_nothing(project, layout):
    edit(project / "paper.tex", "onecolumn]", f"{layout}]")
    edit(project / "paper.tex", "Your name", r"Exactly \result{failures}")
    before = (project / "results/results.tex").stat().st_mtime_ns
    text = paper(project)
    assert (project / "results/results.tex").stat().st_mtime_ns == before
    assert "Exactly 136" in text
    assert not re.findall(r"\S*(?:_|`|srgm|\de[-+]\d|\b(?:nan|inf|alpha|beta)\b)\S*", text)

    saved = project / "results/data/derived/own_model"
    for kind, files in [
        ("Table", saved.glob("*.tex")),
        ("Figure", project.rglob("own_model/*.pdf")),
    ]:
        numbers = sorted(map(int, re.findall(rf"{kind} (\d+):", text)))
        assert numbers == list(range(1, len(list(files)) + 1))
    assert (
        len(subprocess.check_output(["pdfimages", "-list", project / "paper.pdf"]).split(b"\n")) < 4
    )


@pytest.mark.parametrize(
    ("added", "named"),
    [
        (r"\result{estimate b_9}", "estimate b_9"),
        (r"\placetable{lost}", "table lost"),
        (r"\nonsense", r"\nonsense"),
        (r"\ref{sec:lost}", "sec:lost"),
    ],
)
def test_a_lost_result_or_an_error_stops_the_build_in_a_few_lines(project, added, named):
    edit(project / "paper.tex", r"\section{Conclusion}", rf"\section{{Conclusion}} {added}")
    done = make(project)
    assert done.returncode and named in done.stderr and len(done.stderr.splitlines()) < 9
    assert not (project / "paper.pdf").exists()


def test_a_second_run_of_the_notebook_finds_every_job_kept(computed):
    project, _ = computed
    kept = set(project.glob("build/cache/**/output.pkl"))
    edit(project / "mine.py", "import numpy as np", "# A remark.\nimport numpy as np")
    before = (project / "results/results.tex").stat().st_mtime_ns
    assert make(project, QUICK, "results").returncode == 0
    assert (project / "results/results.tex").stat().st_mtime_ns > before
    assert len(kept) > 48 and set(project.glob("build/cache/**/output.pkl")) == kept


def test_the_text_follows_the_model_the_data_and_the_cost(project):
    (project / "mine.py").write_text(HYPERBOLA)
    (project / "data/project_A.csv").unlink()
    for name, key in [("R&D_1", "medical_records"), ("second", "wireless_release1")]:
        data = srgm.dataset(key)
        frame = pd.DataFrame({"week": data.time, "failures": data.counts})
        frame.to_csv(project / f"data/{name}.csv", index=False)
        os.utime(project / f"data/{name}.csv", (0, 0))  # older than the results
    penalty = "+ c.C1 * T + 9000 * np.maximum(T - 20, 0)"
    edit(project / "10_your_own_model.ipynb", r"+ c.C1 * T\n", penalty + r"\n")
    own = (project / "paper.tex").read_bytes()

    text = paper(project, "-p replicates 19 -p contest null -p models '[GO, delayed_s]'")
    assert "All checks" not in text and "project A" not in text
    assert "Faults thin out." in text and "Plain hyperbola" in text
    assert re.search(r"R&D 1\D+204\b", text) and re.search(r"\d+, \d+\W+\w+ \d+\D+second\.", text)
    assert "9000" in text and re.search(r"T = 20 weeks.{,120}\b3 weeks", text)  # after the data
    moved = pd.read_csv(project / "results/data/derived/own_model/release_time_sensitivity.csv")
    assert (moved.set_index("moved").loc["C2"].iloc[1:] == 20).all()  # the corner, to every digit
    assert (project / "paper.tex").read_bytes() == own
