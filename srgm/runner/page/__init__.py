"""Executed notebooks as one HTML page that needs no script, no network and no other file.

cells.html has the markup of a notebook's cells, and page.html that of the page around them.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from urllib.parse import unquote

import jinja2
from bs4 import BeautifulSoup
from nbconvert.filters import strip_ansi, text_base64
from nbformat import NotebookNode
from pygments import formatters, highlight, lexers

from .prose import markdown, typeset
from .tables import lay_out

_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader(__name__, "."), autoescape=True)
_TEMPLATES.globals.update(
    markdown=markdown, typeset=typeset, strip_ansi=strip_ansi, text_base64=text_base64
)
_FORMATTER = formatters.HtmlFormatter(style="friendly", nobackground=True)
_HEADINGS = "h1, h2, h3, h4, h5, h6"
# What is not self-contained; the rules that pandas repeats, which would reach the whole page; and
# the hidden headings by which JupyterLab finds a table.
_LEFT_OUT = "base, embed, iframe, link, meta, object, script, style[scoped], h6:has(> span[style])"
_LOCAL_LINKS = "a[href]:not([href^='http://'], [href^='https://'], [href^='mailto:'])"

Exhibits = dict[str, list[tuple[str, str]]]  # groups of anchors with their captions


def render_page(
    notebooks: Mapping[str, NotebookNode],
    *,
    title: str | None = None,
    code: bool = True,
    show_parameters: bool = False,
) -> bytes:
    """One self-contained page of executed notebooks, each under its file name less `.ipynb`.

    Several notebooks become chapters, and the first one's title heads the whole. `title` names
    the browser's tab, if that heading should not.
    With `code` false the code is left out, not folded; `show_parameters` unfolds the cell of
    parameters. As in Jupyter, Markdown and HTML outputs are markup, formulas included: a user's
    text must have passed through `srgm.text`.
    """
    joined = len(notebooks) > 1
    chapters = {}
    for name, notebook in notebooks.items():
        html = _TEMPLATES.get_template("cells.html").render(
            passages=_passages(notebook), code=code, show_parameters=show_parameters
        )
        chapters[_slug(name)] = _chapter(html, demote=joined)
    _link(chapters)
    contents = [chapter.select("h2, h3") for chapter in chapters.values()]
    numbered, others = _exhibits(chapters if joined else {})
    top = next(iter(chapters.values())).select_one(_HEADINGS)
    if joined and top:
        top.name = "h1"
    page = _TEMPLATES.get_template("page.html").render(
        title=title or (top.text if top else min(notebooks)),
        joined=joined,
        code=code,
        highlighting=_FORMATTER.get_style_defs(".highlight"),
        contents=contents,
        numbered=numbered,
        others=others,
        chapters=chapters,
    )
    return page.encode(errors="replace")


def _passages(notebook: NotebookNode) -> Iterator[tuple[list[str], bool, NotebookNode]]:
    """Each cell that shows something, with the code that leads up to it and so shares a fold.

    The flag between the two says whether that code holds the parameters.
    """
    listings = []
    tags = []
    for cell in notebook.cells:
        if cell.cell_type == "code" and cell.source.strip():
            listings.append(highlight(cell.source, lexers.PythonLexer(), _FORMATTER))
            tags += cell.metadata.get("tags", [])
        if cell.cell_type == "markdown" or cell.get("outputs") or cell is notebook.cells[-1]:
            yield listings, "parameters" in tags, cell
            listings = []
            tags = []


def _chapter(html: str, demote: bool) -> BeautifulSoup:
    chapter = BeautifulSoup(html, "html.parser")
    for tag in chapter.select(_LEFT_OUT):
        tag.extract()
    for image in chapter.select("img:not([src^='data:'])"):
        image.replace_with(str(image.get("alt", "")))
    for table in chapter("table"):
        lay_out(table)
        table.wrap(chapter.new_tag("div", attrs={"class": "scrolls", "tabindex": "0"}))
    for heading in chapter.select(_HEADINGS):
        heading.name = f"h{min(int(heading.name[1]) + demote, 6)}"
    return chapter


def _link(chapters: Mapping[str, BeautifulSoup]) -> None:
    """Give headings, tables and figures ids that are unique in the page, and point links at them.

    A link to one of the page's notebooks stays within the page. One to a file becomes text.
    """
    anchors: dict[tuple[str, str], str] = {}  # the id, by its chapter and what links call it
    ids: set[str] = set()
    for name, chapter in chapters.items():
        for tag in chapter.select(f"{_HEADINGS}, a[id], a[name], span[id], .exhibit"):
            # What was saved as "weibull/table_04" is at #weibull-table_04, whichever notebook did.
            saved = re.sub(r"\W+", "-", str(tag.get("data-name", "")))
            called = _slug(str(saved or tag.get("id") or tag.get("name") or tag.text))
            unique = saved or f"{name}--{called}"
            while unique in ids:
                unique += f"-{len(ids)}"
            ids.add(unique)
            tag["id"] = unique
            anchors.setdefault((name, called), unique)
    for name, chapter in chapters.items():
        for link in chapter.select(_LOCAL_LINKS):
            path, _, fragment = map(unquote, str(link["href"]).partition("#"))
            target = _slug(PurePosixPath(path).stem) or name
            link["href"] = "#" + anchors.get((target, _slug(fragment)), target)
            if target not in chapters:
                link.unwrap()


def _exhibits(chapters: Mapping[str, BeautifulSoup]) -> tuple[Exhibits, Exhibits]:
    """Each paper's tables and then its figures, by number; and the others by chapter.

    The caption of a table is the bold line that opens it.
    """
    numbered = defaultdict(list)
    others = defaultdict(list)
    for name, chapter in chapters.items():
        for exhibit in chapter.select(".exhibit"):
            anchor = str(exhibit["id"])
            caption = exhibit.select_one("figcaption, p > strong, table")
            if not caption or caption.name == "table":
                continue
            if paper := re.fullmatch(r"(\w+)-(table|figure)_A?\d\w*", anchor):
                numbered[paper[1]].append((anchor, caption.text))
            else:
                others[chapter.h2.text if chapter.h2 else name].append((anchor, caption.text))
    for found in numbered.values():  # Numbers have two digits, and so sort as text.
        found.sort(key=lambda entry: ("-figure" in entry[0], entry))
    return numbered, others


def _slug(text: str) -> str:
    """Alike for a heading and for the links that Jupyter and GitHub make to it."""
    return "-".join(re.findall(r"\w+", re.sub(r"[^\w\s-]", "", text.lower())))
