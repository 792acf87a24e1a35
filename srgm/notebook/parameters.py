"""A notebook's parameters. Papermill only warns of a misspelt one; here it is an error."""

import ast
import difflib
import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from srgm.parallel import someone_is_watching
from srgm.saving import check_folder

# A cell that papermill wrote: its heading, and then no # outside a string.
_INJECTED = r'# Parameters\n([^#"]|"(\\.|[^"\\])*")*'
_UNPARSED = r"\[.*\]|\{.*\}"


def check_parameters(namespace: Mapping[str, Any]) -> None:
    """Raise a ValueError if papermill passed a name that the `parameters` cell does not define.

    Call it as `check_parameters(globals())` in the first code cell after that cell. It finds
    papermill's cell in the kernel's input history, with the defaults in the cell before.
    A list or a mapping that arrived as text is refused too, and so is an `out` that would overwrite
    the reproduction.
    Where a person runs the cells, in whatever order, it does nothing.

    Parameters
    ----------
    namespace
        The notebook's `globals()`.

    Examples
    --------
    >>> srgm.notebook.check_parameters(globals())
    """
    history = [] if someone_is_watching() else namespace.get("_ih", [])
    for given, defaults in pairwise(reversed(history[:-1])):  # the last cell is the caller
        if re.fullmatch(_INJECTED, given):
            passed = literal_values(given)
            if known := assignments(defaults):
                reject_unknown(passed, known)
            for name, value in passed.items():
                # Papermill's -p passes a list or a mapping on as text.
                if (
                    type(value) is str
                    and re.fullmatch(_UNPARSED, value)
                    and not os.path.exists(value)
                ):
                    raise ValueError(f"{name} arrived as text: give papermill -y '{name}: {value}'")
            out = namespace.get("out")
            if out is not None:
                check_folder(Path(str(out)))
            return


def assignments(source: str) -> dict[str, Any]:
    """Each name that a cell assigns at its top level: its value, or else the whole statement."""
    found: dict[str, Any] = {}
    with suppress(SyntaxError):  # Running the cell will say what is wrong with it.
        # Magics become comments, so that all else stays in its place.
        for statement in ast.parse(re.sub(r"(?m)^[%!]", "#", source)).body:
            if isinstance(statement, ast.Assign | ast.AnnAssign):
                stored = [
                    node.id
                    for node in ast.walk(statement)
                    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
                ]
                found |= dict.fromkeys(stored, statement.value if len(stored) == 1 else statement)
    return found


def literal_values(source: str) -> dict[str, Any]:
    """Each name that a cell assigns, with its value if that is a literal, or else with None."""
    values: dict[str, Any] = {}
    for name, value in assignments(source).items():
        try:
            values[name] = ast.literal_eval(value)
        except ValueError:
            values[name] = None
    return values


def with_value(source: str, name: str, literal: str) -> str:
    """A cell's source with another value for a name. Comments stay where they are."""
    old = assignments(source).get(name)
    if not isinstance(old, ast.expr):
        return f"{source}\n{name} = {literal}"
    code = source.encode()  # Columns count bytes.
    starts = [0, 0, *accumulate(map(len, code.splitlines(keepends=True)))]  # Lines count from 1.
    start = starts[old.lineno] + old.col_offset
    end = starts[old.end_lineno] + old.end_col_offset  # type: ignore[index, operator]
    return code[:start].decode() + literal + code[end:].decode()


def reject_unknown(given: Iterable[str], known: Collection[str]) -> None:
    """Raise a ValueError for the first given name that is not known, with the nearest one."""
    for name in given:
        if name not in known:
            nearest = difflib.get_close_matches(name, known)
            hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
            takes = ", ".join(known) or "none"
            raise ValueError(f"unknown parameter {name!r}{hint}; this notebook takes {takes}")
