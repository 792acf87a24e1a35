"""Run the cells of notebooks 00 to 06 and 11 in this process, which is quicker than a kernel."""

import ast
import linecache
import re
from pathlib import Path

import nbformat
from matplotlib import pyplot

from srgm.notebook import Output, Table

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted([*ROOT.glob("notebooks/0*.ipynb"), *ROOT.glob("notebooks/11*.ipynb")])


def edited(notebook, edits):
    """A copy of a notebook, with each piece of code, which must be there once, replaced."""
    copy = nbformat.read(notebook, 4)
    for old, new in edits.items():
        (cell,) = (
            c for c in copy.cells if c.cell_type == "code" for _ in range(c.source.count(old))
        )
        cell.source = cell.source.replace(old, new)
    return copy


def run(notebook, monkeypatch, edits=None, **wanted):
    """Run the cells with those of the parameters that the notebook takes; return what is shown.

    A figure is not rendered, and is shown as itself.
    """
    shown = []
    # Outside a kernel, IPython prints what it is given to display.
    monkeypatch.setattr("IPython.core.display_functions.print", shown.append, raising=False)

    class Undrawn(Output):
        def figure(self, name, figure):
            """Rendering takes most of a notebook's time, and nbval does it for the reproduction."""
            pyplot.close(whole := figure.get_figure(root=True))
            shown.extend([whole, whole.get_suptitle()])
            self.write(f"figures/{name}.png", b"")

    space = {"display": shown.append}
    for cell in edited(notebook, edits or {}).cells:
        if cell.cell_type == "code":
            *statements, last = ast.parse(cell.source).body
            if isinstance(last, ast.Expr):  # a notebook shows its value
                last = ast.parse(f"display({ast.unparse(last)})").body[0]
            source, name = ast.unparse(ast.Module([*statements, last], [])), f"cell {cell.id}"
            # As in a kernel, a function's source can be looked up.
            monkeypatch.setitem(linecache.cache, name, (0, None, source.splitlines(True), name))
            exec(compile(source, name, "exec"), space)
            if type(space.get("output")) is Output:
                space["output"] = Undrawn(space["out"])
            if "parameters" in cell.metadata.get("tags", []):
                space |= {name: value for name, value in wanted.items() if name in space}
    return [thing for thing in shown if thing is not None]


def tables(shown):
    return [thing for thing in shown if isinstance(thing, Table)]


def release_tables(shown):
    """Those of notebook 05 that give the cheapest release for each setting."""
    return [table for table in tables(shown) if "condition_1_release_time" in table.to_csv()]


def advice(shown):
    """What notebook 05 finds for each condition at the baseline: the time and cost, if any."""
    found = re.findall(r"(?m)^- \S+, \w+ \d:(?:\D+([\d.]+)\D+([\d,]+\.\d\d)\.)?", sentences(shown))
    return [(float(time), float(cost.replace(",", ""))) if time else None for time, cost in found]


def sentences(shown):
    return "\n".join(thing.get("text/plain", "") for thing in shown if isinstance(thing, dict))
