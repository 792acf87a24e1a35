"""`srgm analyze` from end to end: its files, its page in a browser, and what it leaves alone."""

import json
import re
import shutil
from contextlib import chdir

import nbclient
import nbformat
import openpyxl
import pandas as pd
import pytest
from browser import scrolls_sideways
from report_cases import (
    CASES,
    FILES,
    TRACKER,
    analyze,
    contents,
    parameters_of,
    read_notebook,
    tagged,
)

import srgm
from srgm.release_report import EXAMPLE_COSTS, EXAMPLE_DATA

pytest_plugins = ["browser"]
pytestmark = pytest.mark.slow

AWKWARD = """=<script>alert(1)<script> $x^$ {{7*7}} *a* _b_ `c` "d" 'e' \\é"""


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The default folder of results on the example, named by paths relative to its parent."""
    home = tmp_path_factory.mktemp("example")
    for path in (EXAMPLE_DATA, EXAMPLE_COSTS):
        shutil.copy(path, home)
    with chdir(home):
        asked = ["--costs", "costs.toml", "--target", "2 per week", "--phase", "test"]
        assert analyze("bugs.csv", *asked) == 0
    return home / "bugs-report"


def test_the_summary_holds_the_forecast_of_the_python_interface(example):
    assert sorted(contents(example)) == FILES
    summary = json.loads((example / "summary.json").read_text(), parse_constant=pytest.fail)
    data = srgm.read(EXAMPLE_DATA)
    lower, median, upper = srgm.forecast(data, 28, phase="test").quantile([0.05, 0.5, 0.95])
    ahead = {"horizon": 28, "median": median, "lower": lower, "upper": upper, "level": 0.9}
    assert (summary["failures"], summary["end"], summary["forecast"]) == (221, data.end, ahead)
    assert summary["lowest_aic_model"] == srgm.compare(data, method="ml")["AIC"].idxmin()
    assert summary["release"]["date"] > "2025-06-20"


def test_the_page_puts_the_answer_first_and_shows_no_code(example, open_page):
    page = open_page(example / "report.html")
    cards = page.locator(".answer")
    assert cards.count() == 3
    box = cards.last.bounding_box()
    assert box["y"] + box["height"] < 900
    cells = read_notebook(example / "report.ipynb").cells
    prose = [c.source for c in cells if c.cell_type == "markdown" and not c.metadata.get("tags")]
    # The sections on the earlier dates and on the costs bring their own headings.
    read, forecast, _, models, _ = page.locator("main h2").all_inner_texts()
    assert [read, forecast, models] == re.findall(r"(?m)^## (.*)", "\n".join(prose))
    assert page.locator("pre, code").count() == 0
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 5
    assert not scrolls_sideways(open_page(example / "report.html", width=380))
    paper = open_page(example / "report.html", width=688)  # A4 less its margins
    paper.emulate_media(media="print")
    assert not scrolls_sideways(paper)


def test_the_notebook_runs_again_from_its_folder_and_writes_nothing(example):
    before = contents(example)
    again = nbclient.execute(read_notebook(example / "report.ipynb"), cwd=str(example))
    first = tagged(read_notebook(example / "report.ipynb"), "answer")
    assert first.outputs and tagged(again, "answer").outputs == first.outputs
    assert contents(example) == before


def test_text_from_the_file_stays_text(tmp_path, open_page, capsys):
    column, sheet, cell = "found <b>$y$ *z* {{a}}", "<i>$s$ `t`", "<img src=x onerror=alert(1)>"
    book = openpyxl.Workbook()
    book.active.title = sheet
    book.active.append(["week", column, "note"])
    for week, count in enumerate([1, 0, 9], 1):
        book.active.append([week, count, cell if week == 3 else ""])
    path = tmp_path / f"{AWKWARD}.xlsx"
    book.save(path)
    out = tmp_path / "{out} $HOME"
    options = ["--sheet", sheet, "--failures", column, "--exclude", f"note={cell}"]
    assert analyze(path, "--out", out, *options) == 0
    assert AWKWARD in capsys.readouterr().out

    page = open_page(out / "report.html")
    text = page.inner_text("main")
    assert page.title().endswith(f" {AWKWARD}")
    assert [given for given in (AWKWARD, column, sheet, cell) if given not in text] == []
    assert page.locator("main :is(script, b, i, em, code, math, img:not([alt]))").count() == 0
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["growth"], summary["lowest_aic_model"]) == ("too little data", None)
    assert re.search(r"\d+", page.locator(".answer").first.inner_text())[0] == str(
        summary["failures"]
    )

    passed = parameters_of(out / "report.ipynb")
    assert passed["datasets"] == f"../{path.name}"
    assert passed["reading"] == {"sheet": sheet, "failures": [column], "exclude": [f"note={cell}"]}


def test_bad_input_is_two_lines_and_leaves_earlier_results_whole(example, tmp_path, capsys):
    earlier = shutil.copytree(example, tmp_path / "out")
    before = contents(earlier)
    (tmp_path / "bad.csv").write_text("week,failures\n1,4\n2,-3\n3,1\n")
    assert analyze(tmp_path / "bad.csv", "--out", earlier) == 2
    error = capsys.readouterr().err
    assert "bad.csv" in error and "row 3" in error and len(error.splitlines()) <= 2
    assert contents(earlier) == before


def test_a_change_in_the_notebook_reaches_the_page_the_summary_and_the_gate(example, tmp_path):
    folder = shutil.copytree(example, tmp_path / "moved")
    notebook = read_notebook(folder / "report.ipynb")
    cell = tagged(notebook, "parameters")
    changed = cell.source.replace("2 per week", "9 per week")
    cell.source = f"{changed}\ncosts, datasets, max_open = None, 'mine.csv', 'Blocker=0'"
    nbformat.write(notebook, folder / "report.ipynb")
    shutil.copy(TRACKER, folder / "mine.csv")
    assert analyze(folder / "report.ipynb", "--gate") == 0
    assert sorted(contents(folder)) == ["mine.csv", *FILES]
    assert json.loads((folder / "summary.json").read_text())["release"]["status"] == "now"

    (cell,) = (cell for cell in notebook.cells if "# conditions[" in cell.source)
    cell.source = cell.source.replace("\n# ", "\n").removeprefix("# ")  # every example
    nbformat.write(notebook, folder / "report.ipynb")
    assert analyze(folder / "report.ipynb", "--gate") == 3
    own = json.loads((folder / "summary.json").read_text())["release"]["conditions"]
    assert [one["status"] == "now" for one in own.values()] == [False, True, False, False]
    assert all(name in (folder / "report.html").read_text() for name in own)


def test_no_file_holds_an_absolute_path_or_the_text_of_a_bug(tmp_path, capsys):
    path = shutil.copy(CASES / "titles_leak.csv", tmp_path)
    costs = shutil.copy(EXAMPLE_COSTS, tmp_path)
    asked = ["--target", "3 per week", "--costs", costs, "--gate"]
    assert analyze(path, "--out", tmp_path / "out", *asked) == 3
    titles = set(pd.read_csv(path)["Summary"].dropna())
    for content in contents(tmp_path / "out").values():
        text = content.decode()
        assert str(tmp_path) not in text and str(EXAMPLE_DATA.parents[2]) not in text
        assert [title for title in titles if title[:15] in text] == []
    reasons = json.loads((tmp_path / "out/summary.json").read_text())["gate"]["reasons"]
    assert all(reason in "".join(capsys.readouterr()) for reason in reasons[:1])


def test_a_folder_does_not_hide_the_data_set_of_its_name(tmp_path):
    (tmp_path / "tandem").mkdir()
    with chdir(tmp_path):
        assert analyze("tandem", "--out", "tandem", "--gate") == 3
    assert json.loads((tmp_path / "tandem/summary.json").read_text())["failures"] == 100
