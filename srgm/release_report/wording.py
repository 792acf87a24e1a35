"""The templates' sentences, as HTML and as the same text for a terminal or summary.json."""

import math
import re
from typing import Any

import jinja2
from bs4 import BeautifulSoup
from markupsafe import Markup

from srgm import recounting, remedies, text, trend

from . import findings
from .clock import significant
from .evidence import Evidence


class Passage:
    """Text that a notebook shows as HTML. A terminal shows a line for each paragraph or row."""

    def __init__(self, html: str) -> None:
        self.html = html
        blocks = BeautifulSoup(html, "html.parser").select("h2, h3, p, li, tr")
        self.lines = [" ".join(block.get_text().split()) for block in blocks]
        leads: list[Any] = [block.get("data-lead", "") for block in blocks]
        self.text = "\n".join(map(str.__add__, leads, self.lines))

    def _repr_html_(self) -> str:
        # A browser would break a line within a flag such as --max-open.
        return re.sub(r"--[a-z-]+", r'<span style="white-space:nowrap">\g<0></span>', self.html)

    def __repr__(self) -> str:
        return self.text


def render(template: str, macro: str, evidence: Evidence, *arguments: Any) -> Passage:
    """What one macro of a template says."""
    module = _ENVIRONMENT.get_template(f"{template}.jinja").make_module({"evidence": evidence})
    return Passage(str(getattr(module, macro)(*arguments)))


_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.PackageLoader("srgm.release_report"),
    undefined=jinja2.StrictUndefined,
    autoescape=True,
    # Whatever comes from a user's file stays text, for MathJax too.
    finalize=lambda value: (
        value if isinstance(value, Markup) else Markup(text.html_text(str(value)))
    ),
)
_ENVIRONMENT.filters.update(
    many=text.many,
    listed=text.listed,
    for_command=remedies.for_command,
    significant=significant,
    whole="{:,.0f}".format,
    percent=lambda share: f"{100 * share:.4g}%",
    number=lambda value, form: format(value, form) if math.isfinite(value) else "",
)
_ENVIRONMENT.globals.update(findings=findings, recounting=recounting, trend=trend)
