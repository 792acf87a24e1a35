"""Markdown as Jupyter reads it, with its formulas turned into MathML."""

import re
from html import escape, unescape
from typing import Any

from bs4 import BeautifulSoup
from math_core import LatexError, LatexToMathML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_CONVERTER = LatexToMathML(allow_unreliable_rendering=True, fancy_error=False)
# Between dollars that hug it, so that "from $5 to $9" is not a formula.
_FORMULA = re.compile(r"\$\$(.+?)\$\$|(?<!\\)\$(?!\s)([^$]+)(?<![\s\\])\$(?!\d)", re.DOTALL)


def markdown(source: str, attachments: dict[str, Any] | None = None) -> str:
    """The HTML of a Markdown cell or output."""
    renderer = _Renderer(
        escape=False,
        allow_harmful_protocols=False,
        exclude_anchor_links=True,
        attachments=attachments,
    )
    return MarkdownWithMath(renderer=renderer).render(source)


def _formula(tex: str, display: bool = True) -> str:
    """The MathML of a formula, or its source with the reason if it cannot be read."""
    # MathJax takes a \tag anywhere; the converter, like LaTeX, only in a numbered environment.
    needs_equation = "\\tag" in tex and not re.search(r"\\begin\{(align|equation|gather)\*?\}", tex)
    whole = f"\\begin{{equation}}{tex}\\end{{equation}}" if needs_equation else tex
    try:
        mathml = _CONVERTER.convert_with_local_state(whole, displaystyle=display)
    except LatexError as error:
        return f'<code class="unread-formula" title="{escape(str(error))}">{escape(tex)}</code>'
    return f'<span class="formula">{mathml}</span>' if display else mathml


def typeset(html: str) -> str:
    """Turn the formulas in the text of some HTML, such as a table's, into MathML."""

    def as_mathml(found: re.Match[str]) -> str:
        return _formula(unescape(found[1] or found[2]), display=bool(found[1]))

    soup = BeautifulSoup(html, "html.parser")
    for text in soup.find_all(string=_FORMULA):
        if not text.find_parent(["code", "pre", "script", "style"]):
            text.replace_with(BeautifulSoup(_FORMULA.sub(as_mathml, escape(text)), "html.parser"))
    return str(soup)


class _Renderer(IPythonRenderer):
    def block_math(self, body: str) -> str:
        return _formula(body)

    def inline_math(self, body: str) -> str:
        return _formula(body, display=False)

    def latex_environment(self, name: str, body: str) -> str:
        return _formula(f"\\begin{{{name}}}{body}\\end{{{name}}}")
