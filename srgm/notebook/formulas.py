"""A user's function as LaTeX, read from its source, so that the two cannot disagree."""

import ast
import linecache
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from srgm import Model
from srgm.models.equations import DetectionRate, Equation
from srgm.text import GREEK as GREEK, latex_text

_SUM, _NEGATIVE, _PRODUCT, _POWER, _ATOM = range(5)  # how tightly an expression binds

# Each operator, and each function with the number of its arguments: how it is written, and how
# tightly the result binds. A slot such as {:2} puts brackets round an operand that binds less
# tightly than that.
_FORMS = {
    "Add": ("{} + {}", _SUM),
    "Sub": ("{} - {:2}", _SUM),
    "USub": ("-{:2}", _NEGATIVE),
    "Mult": (r"{:1} \cdot {:2}", _PRODUCT),
    "Div": (r"\frac{{{}}}{{{}}}", _PRODUCT),
    **dict.fromkeys(["Pow", "pow/2", "power/2"], ("{:4}^{{{}}}", _POWER)),
    "exp/1": ("e^{{{}}}", _POWER),
    "expm1/1": ("e^{{{}}} - 1", _SUM),
    "-expm1": ("1 - e^{{{}}}", _SUM),
    "log/1": (r"\ln\left({}\right)", _POWER),
    "log1p/1": (r"\ln\left(1 + {}\right)", _POWER),
    "sqrt/1": (r"\sqrt{{{}}}", _POWER),
}
# A product needs its dot only before a number, and between a number and a fraction.
_NEEDLESS_DOT = r"(?<!\d) \\cdot(?= \D)| \\cdot(?= (?!\d|\\frac))"
# A letter with an index: after an underscore, in digits, or as one small letter after a capital.
_INDEXED = rf"([^\W\d]|lam|{'|'.join(GREEK)})(?:_|(?=\d+$)|(?<=[A-Z])(?=[a-z]$))(\w+)"


class _Written(NamedTuple):
    text: str
    binds: int

    def __format__(self, least: str) -> str:
        return self.text if self.binds >= int(least or _SUM) else rf"\left({self.text}\right)"


def model_formula(model: Model) -> str:
    """m(t) as the model states it, or else as its function computes it; "" if neither tells."""
    source = model.inner or model
    written = formula_of(model.function)
    if not written:
        return model.formula
    if isinstance(source, DetectionRate):
        return rf"{model.formula},\quad B'(t) = {written}"
    if isinstance(source, Equation):
        initial = source.initial
        start = symbol(initial) if isinstance(initial, str) else f"{initial:g}"
        written = rf"\frac{{dm}}{{dt}} = {written},\quad m(0) = {start}"
    return model.formula or written


def formula_of(function: Callable[..., Any]) -> str:
    """What the function returns, and then what it assigns, as LaTeX; "" if it does more than that.

    Parameters
    ----------
    function
        Its source is read. `curve.mean(T)` is written m(T), and an attribute `c.C1` as its name.

    Examples
    --------
    >>> srgm.notebook.formula_of(max)
    ''
    """
    # What is no function has no code, and an operator that is not among the forms is a KeyError.
    with suppress(ValueError, SyntaxError, AttributeError, KeyError):
        code = function.__code__
        linecache.checkcache(code.co_filename)
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
        (found,) = (  # there are several if lambdas share a line
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.Lambda | ast.FunctionDef)
            and node.lineno == code.co_firstlineno
            and getattr(node, "name", "<lambda>") == code.co_name
        )
        match found.body:
            case [*steps, ast.Return(value)]:
                steps = steps[bool(function.__doc__) :]
            case value:
                steps = []
        # Each step must give one new name its value, or the steps could not be read as equations.
        if len(steps) == code.co_nlocals - code.co_argcount - code.co_kwonlyargcount:
            text = r",\quad ".join(map(format, map(_written, [value, *steps])))
            return re.sub(_NEEDLESS_DOT, "", text).replace("+ -", "- ")
    return ""


def _written(node: object) -> _Written:
    match node:
        case ast.Assign([ast.Name(name)], value):
            return _Written(f"{symbol(name)} = {_written(value)}", _SUM)
        case ast.Name(name) | ast.Attribute(_, name):
            return _Written(symbol(name), _ATOM)
        case ast.Constant(int() | float() as value):
            text = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", repr(value).removesuffix(".0"))
            return _Written(text, _PRODUCT if "^" in text else _ATOM)
        case ast.UnaryOp(ast.USub(), ast.Call(function, [x], [])) if _called(function) == "expm1":
            return _filled("-expm1", x)
        case ast.UnaryOp(operator, x):
            return _filled(type(operator).__name__, x)
        case ast.BinOp(x, operator, y):
            return _filled(type(operator).__name__, x, y)
        case ast.Call(function, operands, []) if (name := _called(function)).isidentifier():
            key = f"{name}/{len(operands)}"
            if key in _FORMS:
                return _filled(key, *operands)
            inside = ", ".join(map(format, map(_written, operands)))
            return _Written(rf"{symbol(name)}\left({inside}\right)", _POWER)
    raise ValueError("the code is more than a formula")


def _filled(key: str, *operands: ast.expr) -> _Written:
    form, binds = _FORMS[key]
    text = form.format(*map(_written, operands))
    return _Written(text, min(binds, _NEGATIVE) if text.startswith("-") else binds)


def _called(function: ast.expr) -> str:
    """A function's name, less that of any of the usual libraries. A method keeps its dot."""
    name = ast.unparse(function).replace("curve.mean", "m")
    return re.sub(r"^(np|numpy|math|(scipy\.)?special)\.|(?<=\.m..)imum$", "", name)


def symbol(name: str) -> str:
    r"""A parameter's name as LaTeX mathematics, without dollars.

    Parameters
    ----------
    name
        Such as b, beta, t0, Tw or mu_w. A longer one is set upright, in words.

    Examples
    --------
    >>> print(srgm.notebook.symbol("beta"))
    \beta
    """
    if found := re.fullmatch(_INDEXED, name):
        return f"{{{symbol(found[1])}}}_{{{symbol(found[2])}}}"
    name = re.sub("^lam(bd|bda_)?$", "lambda", name)
    if name in GREEK:
        return rf"\{name}"
    if re.fullmatch(r"[A-Za-z]|\d+", name):
        return name
    words = latex_text(name.replace("_", " "))
    return words if name in GREEK.values() else rf"\,\text{{{words}}}\,"
