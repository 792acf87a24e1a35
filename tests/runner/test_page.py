"""The pages that `srgm run`, `srgm analyze` and `make` write."""

import base64
import io
import re
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from browser import scrolls_sideways
from bs4 import BeautifulSoup
from command_line import run_srgm
from IPython.core.formatters import HTMLFormatter
from nbformat import v4, write
from PIL import Image
from small_notebooks import ROOT, command

pytest_plugins = ["browser"]

NOTEBOOKS = sorted(ROOT.glob("notebooks/[01]*.ipynb"))
A4_TEXT_WIDTH = 688  # pixels between the margins of page.css


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shown(kind, content):
    """A cell that displays this."""
    return v4.new_code_cell(f"display({ {kind: content} }, raw=True)")


def book(path, *cells):
    """Write a notebook of these cells. Text is Markdown."""
    cells = [v4.new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    path.parent.mkdir(parents=True, exist_ok=True)
    write(v4.new_notebook(cells=cells), path)
    return path


def parsed(path):
    return BeautifulSoup(Path(path).read_text("utf-8"), "html.parser")


def run(*cells):
    assert run_srgm(["run", str(book(Path("a.ipynb"), *cells)), "--out", "run"]) == 0
    return parsed("run/a.html")


def joined(root):
    """The page that `make` joins of the executed notebooks in build/, by its recipe."""
    executed = sorted(root.glob("build/notebooks/*.ipynb"))
    done = command(
        ROOT, sys.executable, ROOT / "scripts/make_tasks.py", "report", *executed, cwd=root
    )
    assert done.returncode == 0, done.stderr
    return root / "build/report/index.html"


def test_links_between_notebooks_become_anchors(tmp_path):
    links = "[a](b.ipynb) [b](b.ipynb#What's-left?) [c](#findings) [d](b.ipynb#why) [e](../x.md)"
    executed = tmp_path / "build/notebooks"
    book(executed / "a.ipynb", "# A", links, "## Findings")
    book(executed / "b.ipynb", "# B", "## Findings", "## What's left?", '<a id="why"></a>Because')
    page = parsed(joined(tmp_path))
    targets = [page.find(id=link["href"][1:]) for link in page.select("main a[href]")]
    assert [(tag.name, tag["id"][0]) for tag in targets] == [
        ("section", "b"),
        ("h3", "b"),
        ("h3", "a"),
        ("a", "b"),
    ]
    contents = [link.text for link in page.select("nav .beside a")]
    assert contents == ["A", "Findings", "B", "Findings", "What's left?"]


@pytest.mark.slow
def test_code_is_folded_on_a_run_and_left_out_of_a_report():
    name = "<b>x&amp;"
    cells = [
        "# A",
        v4.new_code_cell("out = None", metadata={"tags": ["parameters"]}),
        v4.new_code_cell("""Path = __import__('pathlib').Path
_ = Path(out, 'summary.json').write_text('{"gate": {}}')"""),
        v4.new_code_cell("import warnings\nwarnings.warn('careful')\nprint('<42>')"),
    ]
    page = run(*cells)
    (code,) = page.select("details.code:not([open])")
    assert "summary.json" in code.text and "UserWarning: careful" in page.main.text

    assert run_srgm(["analyze", str(book(Path(f"{name}.ipynb"), *cells))]) == 0
    report = parsed("report.html")
    assert report.main.get_text().split() == ["A", "<42>"]
    assert report.title.text.endswith(name)


def test_each_kind_of_output_is_shown_and_escaped(tmp_path):
    svg = '<svg xmlns="http://www.w3.org/2000/svg"/>'
    captioned = {"srgm": {"caption": "<c>"}}
    outputs = [
        v4.new_output("stream", name="stdout", text="\x1b[1m<out>\n"),
        v4.new_output("stream", name="stderr", text="<err>"),
        v4.new_output("error", ename="KeyError", evalue="<key>", traceback=[]),
        v4.new_output("display_data", {"image/svg+xml": svg, "text/plain": "unseen"}),
        v4.new_output("display_data", {"image/jpeg": "AAAA"}, metadata=captioned),
        v4.new_output("display_data", {"text/latex": "$x$", "text/plain": "unseen"}),
    ]
    book(tmp_path / "build/notebooks/a.ipynb", v4.new_code_cell("f()", outputs=outputs))
    page = parsed(joined(tmp_path))
    assert [each.text for each in page.select(".printed")] == ["<out>", "<err>", "KeyError: <key>"]
    assert [image["src"] for image in page("img")] == [
        f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}",
        "data:image/jpeg;base64,AAAA",
    ]
    assert page.figcaption.text == "<c>" and page.math and "unseen" not in page.text


@pytest.mark.slow
def test_formulas_are_set_and_a_users_text_is_not():
    text = "$a$ <b>x</b> \\(c\\) <script>alert(1)</script>"
    page = run(
        "$a_1 * b_2 * c$ and $$\\frac{1}{2} \\tag{17}$$ and $\\nosuch$",
        shown("text/html", "<table><tr><td>$x^2$</td><td>from $5 to $9</td></tr></table>"),
        v4.new_code_cell(f"from srgm.notebook import Table, say\nTable(['a'], [[{text!r}]])"),
        v4.new_code_cell(f"say({text!r})"),
    )
    for code in page.select("details.code"):
        code.extract()
    assert len(page("math")) == 3
    assert page.select_one(".unread-formula").text == "\\nosuch"
    assert page.main.get_text().count(text) == 2
    assert not page(["script", "b"])


@pytest.mark.slow
def test_the_models_stay_in_view_if_any_column_follows_them():
    kept = {"paper table model MSE": "model", "data SSE MSE": "data", "data number model": "data"}
    frames = [pd.DataFrame([each.split()], columns=each.split()) for each in kept]
    page = run(*(shown("text/html", frame.to_html(index=False)) for frame in frames))
    for table, name in zip(page("table"), kept.values(), strict=True):
        assert [cell.text for cell in table.select(".names")] == [name, name]


@pytest.mark.slow
def test_the_page_works_offline_on_a_phone_and_on_paper(open_page, tmp_path):
    png = io.BytesIO()
    Image.new("RGB", (1500, 300), "teal").save(png, "png")
    wide = pd.DataFrame([[1234.5678] * 18] * 3, columns=[f"model {n}" for n in range(18)])
    cells = [
        "# A\n$$\\frac{a}{b}" + "+x" * 60 + "$$ ![far](elsewhere.png)",
        shown("image/png", base64.b64encode(png.getvalue()).decode()),
        shown("text/html", HTMLFormatter()(wide) + "<script src='other.js'></script>"),
    ]
    run(*cells)
    page = open_page(tmp_path / "run/a.html", width=390)

    assert not scrolls_sideways(page)
    assert page.locator(".scrolls").evaluate("box => box.scrollWidth > box.clientWidth")
    above, below = (page.locator("mfrac mi").nth(n).bounding_box() for n in (0, 1))
    assert above["y"] + above["height"] <= below["y"]
    code = page.locator("details.code pre").first
    assert not code.is_visible()
    page.locator("details.code summary").first.click()
    assert code.is_visible()

    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    assert page.locator("table").bounding_box()["width"] <= A4_TEXT_WIDTH


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The report, from the outputs that are stored in the notebooks."""
    root = tmp_path_factory.mktemp("report")
    (root / "build/notebooks").mkdir(parents=True)
    for path in NOTEBOOKS:
        shutil.copy(path, root / "build/notebooks")
    return joined(root)


@pytest.mark.slow
def test_the_report_in_a_browser(open_page, report):
    page = open_page(report)
    every = page.eval_on_selector_all
    chapters = every("main > section:not(#exhibits)", "all => all.map(chapter => chapter.id)")
    assert chapters == [path.stem for path in NOTEBOOKS]
    assert chapters[0] == "00_start_here"

    drawn = every("img", "all => all.map(image => image.naturalWidth)")
    assert len(drawn) >= 24
    assert min(drawn) > 0
    assert page.locator("math").count() >= 12
    assert page.locator(".unread-formula").all_inner_texts() == []
    assert "\\frac" not in page.inner_text("main")

    ids = every("[id]", "all => all.map(tag => tag.id)")
    links = every("a[href^='#']", "all => all.map(link => link.getAttribute('href').slice(1))")
    assert len(ids) == len(set(ids))
    assert set(links) <= set(ids)
    page.locator("nav .beside .h2 a").nth(7).click()
    assert 0 <= page.locator("[id='06_audit'] h2").first.bounding_box()["y"] < 100

    assert page.locator("h1").count() == 1
    folded = page.locator("details.code pre").last
    assert not folded.evaluate("code => code.checkVisibility()")
    page.locator("nav").get_by_role("checkbox").check()
    assert folded.evaluate("code => code.checkVisibility()")

    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 900})
        assert not scrolls_sideways(page)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    too_wide = "all => all.filter(x => x.scrollWidth > innerWidth + 1).map(x => x.textContent)"
    assert [text[:80] for text in every("table, .formula", too_wide)] == []


def test_every_table_and_figure_of_the_report_has_a_caption_and_is_listed(report):
    page = parsed(report)
    exhibits = page.select(".exhibit")
    for link in page.select("#exhibits a"):
        assert link.text and link.text in page.find(id=link["href"][1:]).text
    links = [link["href"][1:] for link in page.select("#exhibits a")]
    assert sorted(links) == sorted(e["id"] for e in exhibits)

    tables = [f"weibull-table_{n}" for n in ("01", "02", "03", "04", "05", "A1", "A2")]
    assert [link for link in links if link.startswith("weibull-table")] == tables
    assert "Figure 12" in page.find(id="s_shaped-figure_12").figcaption.text
    numbered = {link for link in links if re.fullmatch(r"\w+-(table|figure)_A?\d+", link)}
    assert len(numbered) == 21 + 24
    assert numbered <= {link["href"][1:] for link in page.find(id="00_start_here")("a", href=True)}


@pytest.mark.slow
def test_the_report_on_a_phone_and_in_print(open_page, report):
    page = open_page(report, width=390)
    box = page.locator("#s_shaped-table_05 .scrolls").first
    box.scroll_into_view_if_needed()
    hint = "box => parseFloat(getComputedStyle(box, '::before').height) > 0"
    page.wait_for_function(hint, arg=box.element_handle())
    model = box.locator("tbody tr").first.locator(".names")
    box.evaluate("box => box.scrollLeft = box.scrollWidth")
    assert box.evaluate("box => box.scrollLeft") > 100
    assert 0 <= model.bounding_box()["x"] < 30
    assert model.bounding_box()["width"] < 200

    image = page.locator("#s_shaped-figure_12 img")
    assert image.bounding_box()["width"] < 390
    image.click()
    assert image.bounding_box()["width"] == image.evaluate("image => image.naturalWidth")
    assert not scrolls_sideways(page)

    page.set_viewport_size({"width": 1600, "height": 900})  # with the table scrolled to its end
    page.wait_for_function(f"box => !({hint})(box)", arg=box.element_handle())
    page.emulate_media(media="print")
    for whole in ("s_shaped-table_05 .scrolls", "weibull-table_03 .scrolls", "weibull-table_A2 p"):
        style = page.locator(f"#{whole}").first.evaluate("x => getComputedStyle(x).breakInside")
        assert style == "avoid", whole
