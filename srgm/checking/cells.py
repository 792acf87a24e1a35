"""What one cell holds: text under its markup, a number, or estimates. Nothing is evaluated."""

import html
import re
import unicodedata
from contextlib import suppress
from decimal import Decimal

from pylatexenc.latex2text import LatexNodes2Text

from srgm.text import GREEK

_SPELT = {ord(letter): name for name, letter in GREEK.items()}
GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"  # an argument in LaTeX, with braces two deep
# Markup of HTML and Markdown, and what pylatexenc would leave as text. Each is replaced in turn.
_MARKUP = {
    "[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+": r"^{\g<0>}",
    r"<sup>([^<]*)</sup>|\\textsuperscript\{([^{}]*)\}": r"^{\1\2}",
    r"\\(?:bar|overline)(?: R|\{ ?R ?\})": "R\u0304",  # the bar makes R² the adjusted one
    r"<br ?/?>|\\newline\b": " ",
    r"</?(?:sub|b|i|u|em|strong|mark)>|\\frac\b|\\(?=\*)": "",
    r"\*\*(?=\S)([^*]+)\*\*|`([^`]+)`|(?<![\w*])[*_]([^\W_][^*_]*)[*_](?![\w*])": r"\1\2\3",
    rf"\\begin\{{(?:tabular|array)\}}(?:\[\w\])?{GROUP}|\\(?:begin|end){GROUP}": " ",
    rf"\\multirow(?:\[\w\])?{GROUP}(?:\*|{GROUP})|\\(?:makecell|shortstack)\[\w+\]": "",
    rf"\\(?:cite\w?|ref|tnote|footnote|\w*color|[hv]?phantom)(?:\[\w*\])?{GROUP}": "",
    r"_\{[^{}=]*=[^{}]*\}": "",  # the limit of a sum, which is no estimate
    r"(?<=10)(?<![\d.]10) ?\^ ?[{(]? ?([-+−–⁻⁺]?) ?([\d⁰¹²³⁴⁵⁶⁷⁸⁹]+) ?(?:\}|\))?": r"^{\1\2}",
    # A footnote's mark on a number that is not the 10 of a power.
    r"(?<=\d)(?<![^\d.]10)(?<!^10)([$}]{0,3}) ?(\$?)\^(?:\{[^{}−-]*\}|[*a-z]|\\\w+)": r"\1\2",
    r"(?<!\\)%": r"\\%",
}  # fmt: skip
_TEX = LatexNodes2Text()

_SIGN = "[-+−–‐]"
_DIGITS = r"(?:\d+(?:,\d+)*(?:\.\d*)?|\.\d+)"
_POWER = rf"(?: ?[eE]{_SIGN}?\d+| ?[×x*·⋅∗] ?10(?: ?\^? ?{_SIGN} ?|\^)?\d+)"
NUMBER = rf"{_SIGN}?(?:10(?:\^{_SIGN}?|[-−–])\d+|{_DIGITS}{_POWER}?)"
# What may follow a number: a footnote's mark, a rank or a standard error.
AFTER = rf"(?: ?[*∗†‡%]+| ?\( ?{NUMBER} ?\)| ?\[\d+\]| ?± ?{NUMBER}){{0,2}}"
BLANK = r"(?:[-−–—‐_/*]+|(?i:n/?a|nan|none))"
# "name = number", unless the number is only the start of a formula.
ESTIMATE = re.compile(
    rf"(?<![^\W\d])\^?([^\W\d_]\w{{0,19}}|[^\W\d_] \d) ?\^? ?[=:≈] ?((?>{NUMBER}))"
    rf"(?![.]?\d|[-−+/^]| ?×){AFTER}"
)


def plain(cell: str) -> str:
    """A cell without the markup of LaTeX, Markdown or HTML, and without the hats on estimates."""
    text = " ".join(html.unescape(cell).split())
    for pattern, replacement in _MARKUP.items():
        text = re.sub(pattern, replacement, text)
    if re.search(r"[\\${]", text):
        with suppress(LookupError, AttributeError, TypeError, RecursionError):  # damaged LaTeX
            text = _TEX.latex_to_text(text)
    text = unicodedata.normalize("NFKD", text)
    text = "".join(c for c in text if c not in "ˆ\u0302" and unicodedata.category(c) != "Cf")
    text = re.sub(r"(?<=[^\W\d]|\u0304) ?\^2(?!\d)", "²", text)
    return " ".join(unicodedata.normalize("NFC", text).split())


def number(text: str, decimal_comma: bool = False) -> str | None:
    """The digits of a cell that is one number, in the form "-1234.50" or "1.2e-5"; else None."""
    found = re.fullmatch(rf"({NUMBER}){AFTER}", re.sub(r"(?<=\d) (?=\d{3}(?!\d))", "", text))
    if not found:
        return None
    digits = re.sub("[−–‐]", "-", found[1].replace(" ", ""))
    digits = re.sub(r"^([-+]?)10(?:\^|(?=-))", r"\g<1>1e", digits)
    digits = re.sub(r"[×x*·⋅∗]10\^?", "e", digits)
    if decimal_comma and "." not in digits:
        digits = digits.replace(",", ".")
    elif re.match(r"[-+]?[1-9]\d{0,2}(,\d{3})+(?![\d,])", digits):
        digits = digits.replace(",", "")
    form = re.fullmatch(r"(?a)[-+]?(\d{1,60}\.?\d{0,60}|\.\d{1,60})([eE][-+]?\d{1,3})?", digits)
    return digits.removesuffix(".") if form and abs(Decimal(digits).adjusted()) < 308 else None


def is_number(text: str) -> bool:
    """Whether a cell is one number, with a decimal point or a decimal comma."""
    return bool(number(text) or number(text, decimal_comma=True))


def symbol(name: str) -> str:
    """One spelling for a parameter's name: "alpha" for α and alpha_hat, "t0" for t_0."""
    name = re.sub(r"[\s_^]|(?<=\w)[_ -]?hat$", "", unicodedata.normalize("NFKC", name))
    return re.sub("^(lamb?|lmbda)$", "lambda", name.translate(_SPELT))


def is_symbol(name: str) -> bool:
    """Whether a heading is one letter, Latin or Greek, perhaps with a digit."""
    stem = symbol(name).rstrip("0123456789")
    return (len(stem) == 1 and stem.isalpha()) or stem.lower() in GREEK
