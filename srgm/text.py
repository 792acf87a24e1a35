"""Text: notes with a kind, plurals, and escaping for each format that the notebooks write."""

import html
import re
from collections.abc import Iterable
from typing import Any

from pylatexenc.latexencode import unicode_to_latex

_LETTERS = "alpha beta gamma delta epsilon eta theta kappa lambda mu nu xi pi rho sigma tau phi psi"
GREEK = {name: html.unescape(f"&{name};") for name in f"{_LETTERS} omega Delta".split()}
# Signs that LaTeX's standard text fonts lack.
_AS_MATHEMATICS = {
    "×": r"\ensuremath{\times}",
    "→": r"\ensuremath{\to}",
    "²": r"\ensuremath{^2}",
    "|": r"\ensuremath{|}",
}


def one_line(text: str) -> str:
    """The text with a space for each line break or other control character."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def printable(text: str) -> str:
    """The text on one line, without anything that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text)


def latex_text(text: str) -> str:
    """For LaTeX. Letters other than Latin and Greek pass through, and need a Unicode engine."""
    return re.sub(
        r"[^\w\s\"'`]|[_\xa0²Α-ω]",
        lambda sign: (
            _AS_MATHEMATICS.get(sign[0]) or unicode_to_latex(sign[0], unknown_char_warning=False)
        ),
        one_line(text),
    )


def html_text(text: str) -> str:
    """For HTML. MathJax does not pair delimiters that stand in elements of their own."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(one_line(text), quote=False))


def markdown_text(text: str) -> str:
    """For Markdown. An underscore within a word is harmless, and is left readable."""
    special = r"[&<>`*\[\]|~#$\\]|(?<![^\W_])_|_(?![^\W_])"
    opening = r"^[-+](?=[- ]|$)|^\d+[.)](?= |$)"  # of a list or a rule, by its last character
    text = re.sub(
        f"{special}|{opening}",
        lambda found: f"{found[0][:-1]}&#{ord(found[0][-1])};",  # the last character as an entity
        one_line(text),
    )
    return re.sub("&#(36|92);", r"<span>\g<0></span>", text)  # $ and \, as in `html_text`


def plot_text(text: str) -> str:
    """For matplotlib, which reads mathematics between dollars."""
    return one_line(text).replace("$", r"\$")


def file_name(text: str) -> str:
    """A name as one part of a path, which can name neither a folder above nor a hidden file.

    Parameters
    ----------
    text
        Any text, such as the name of a user's data set.

    Examples
    --------
    >>> srgm.notebook.file_name("../Release 2.csv")
    'Release_2_csv'
    """
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:50] or "data"


def equations(values: dict[str, str]) -> str:
    """Parameters as "a = 1, β = 2", with no break in the line beside an equals sign."""
    return ", ".join(f"{GREEK.get(name, name)}\xa0=\xa0{text}" for name, text in values.items())


def many(count: int, noun: str) -> str:
    """A count with its noun: "1 failure", "1,200 failures"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    """Items as "a, b and c", for a sentence.

    Parameters
    ----------
    items
        Their names.

    Examples
    --------
    >>> srgm.notebook.listed(["MSE", "SAE", "AIC"])
    'MSE, SAE and AIC'
    """
    *first, last = [*items] or [""]
    return f"{', '.join(first)} and {last}" if first else last


class Note(str):
    """A sentence for people, with a `kind` for programs, so that none has to search its words.

    `brief` says the same without the figures, so that several results can share one footnote.
    """

    kind: str
    brief: str

    def __new__(cls, sentence: str, kind: str = "", brief: str = "") -> "Note":
        note = super().__new__(cls, sentence)
        note.kind = kind
        note.brief = brief or str(sentence)
        return note


def of_kind(notes: Iterable[str], *kinds: str) -> list[Any]:
    """The notes of these kinds. A user's own warning is plain text, and has none."""
    return [note for note in notes if getattr(note, "kind", "") in kinds]
