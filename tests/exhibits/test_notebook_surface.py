"""What a notebook's author relies on: regular plots, useful displays, and text that stays text."""

import ast
import inspect
import re

import matplotlib
import pytest
from bs4 import BeautifulSoup
from IPython.core.formatters import HTMLFormatter
from matplotlib import pyplot
from nbconvert.filters import markdown2html

import srgm
from srgm import plots
from srgm.notebook import Markdown, Output, Table, say

DATA = srgm.dataset("medical_records")
FIT, AHEAD = srgm.fit(DATA, "goel_okumoto"), srgm.forecast(DATA, 4)
DRAW = {
    "data": DATA.plot,
    "fit": FIT.plot,
    "forecast": AHEAD.plot,
    "errors": lambda **options: plots.errors(DATA, FIT, **options),
    "band": lambda **options: plots.confidence_band(DATA, FIT, **options),
    "costs": lambda **options: plots.costs([0, 1], {"mine": [2, 1]}, **options),
    "futures": lambda **options: plots.futures(AHEAD, **options),
}


@pytest.fixture
def said(capsys):
    """The last thing shown, as a page. Outside a notebook, IPython prints what it would display."""

    def last():
        bundle = ast.literal_eval(capsys.readouterr().out.splitlines()[-1])
        return BeautifulSoup(markdown2html(bundle["text/markdown"]), "html.parser")

    return last


def test_every_plot_takes_a_title_and_axes():
    for name in set(plots.__all__) - {"panels", "line_style", "house_style"}:
        assert {"title", "ax"} <= inspect.signature(getattr(plots, name)).parameters.keys(), name


@pytest.mark.parametrize("name", DRAW)
def test_a_plot_follows_the_callers_style_and_leaves_it_alone(name):
    with matplotlib.rc_context({"font.size": 17, "legend.fontsize": 19}):
        figure, mine = pyplot.subplots()
        size, settings = figure.get_size_inches().tolist(), dict(matplotlib.rcParams)
        mine.set_title("Mine")
        assert DRAW[name](ax=mine) is mine
        assert mine.lines and mine.get_title() == "Mine"
        assert mine.xaxis.label.get_fontsize() == 17
        assert name == "data" or mine.get_legend().get_texts()[0].get_fontsize() == 19
        assert figure.get_size_inches().tolist() == size
        assert DRAW[name]().xaxis.label.get_fontsize() == 9
        assert dict(matplotlib.rcParams) == settings


def test_results_describe_themselves_and_names_stay_text():
    data = srgm.Failures.from_counts(DATA.time, DATA.counts, name="<b>$x$</b>", unit="<i>")
    fit, ahead = srgm.fit(data, "goel_okumoto"), srgm.forecast(data, 4)
    pages = [BeautifulSoup(HTMLFormatter()(each), "html.parser") for each in (data, fit, ahead)]
    assert not any(page(["b", "i"]) for page in pages)
    assert re.search(r"<b>\$x\$</b>\D+204\D+17\b", pages[0].text)
    assert f"{fit.parameters['a']:.5g}" in pages[1].text
    limits = re.findall(r"\d+", pages[2]("td")[-1].text)
    assert list(map(int, limits)) == ahead.quantile([0.05, 0.95]).tolist()


def test_a_backlog_shows_the_bugs_open_now_and_a_forecast_the_effort_planned():
    counts, fixes = [9, 8, 6, 6, 4, 3], [2, 5, 6, 6, 5, 5]
    data = srgm.Failures.from_counts(range(1, 7), counts, fixes=fixes, effort=[41] * 6)
    for shown, number in (srgm.backlog(data, 2), "7"), (srgm.forecast(data, 3), "123"):
        notes = BeautifulSoup(HTMLFormatter()(shown), "html.parser")("small")
        assert number in re.findall(r"\d+", " ".join(note.text for note in notes))


@pytest.mark.parametrize(
    "text",
    ["*a* _b_ `c` $d$ <b>e</b> [f](g) \\(h\\) &amp;", "# a", "- a", "1. a", "---", "> a", "-3.5"],
)
def test_say_keeps_text_as_text(text, said):
    say(text, [text, text])
    page = said()
    assert [tag.text for tag in page(["p", "li"])] == [text] * 3
    assert {tag.name for tag in page()} <= {"p", "ul", "li", "span"}


def test_say_takes_a_generator_and_gives_a_terminal_the_same_text(capsys):
    say(text for text in ["1. $a$", "<span>&amp;"])
    shown = ast.literal_eval(capsys.readouterr().out)
    assert shown["text/plain"] == "- 1. $a$\n- <span>&amp;"
    assert markdown2html(shown["text/markdown"]).count("<li>") == 2


def test_say_passes_on_markdown_that_is_marked_so(said):
    say(Markdown("**bold**"), "")
    assert said().strong.text == "bold"


def test_a_notebook_says_where_it_wrote_or_how_to_get_the_files(tmp_path, said):
    Output().summary()
    assert re.search(r'\bout = "\w+"', said().text)
    saving = Output(tmp_path)
    saving.table("t", Table(["a"], [[1]]))
    saving.summary()
    assert re.search(rf"\b2 .*{re.escape(str(tmp_path))}.* data/derived/", said().text)
