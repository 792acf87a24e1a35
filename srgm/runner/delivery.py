"""`srgm analyze`, `check` and `run`: each runs one notebook, and delivers what it makes.

Bad input raises a ValueError or an OSError.
"""

import json
import os
import re
import sys
from argparse import Namespace
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode

from srgm.reading.options import reading_options
from srgm.resources import folder
from srgm.saving import VARIATION, check_folder, save
from srgm.text import file_name, one_line, printable

from .execution import as_file, parameters_of, read_notebook, run_notebook, set_parameters, tagged
from .page import render_page

_PAGE = "report.html"
_NOTEBOOK = "report.ipynb"
_SUMMARY = "summary.json"
_STAMP = "srgm_cells"  # in the metadata of a report's notebook, wherever it is copied to
_NOT_NOW = 3  # the exit status of --gate
# The options of `analyze` that are parameters of the report's notebook.
_QUESTIONS = ("target", "costs", "max_open", "plan", "phase", "by", "horizon", "level", "seed")


def analyze(args: Namespace) -> int:
    """Make the release report, print its answer, and return the exit status.

    The file holds failures, or is the notebook of an earlier report, whose parameters then stand
    wherever the command gives no other.
    """
    given = {name: value for name in _QUESTIONS if (value := getattr(args, name)) is not None}
    file = args.file
    reading = reading_options(args)
    if args.costs:
        given["costs"] = _located(args.costs)
    if file.suffix.lower() == ".ipynb":
        if not (earlier := parameters_of(read_notebook(file))):
            raise ValueError(f"{file}: not the notebook of a report: it has no cell of parameters")
        template = file
        cwd = out = file.parent
        reading = reading and (earlier.get("reading") or {}) | reading
        for name in ("datasets", "costs"):  # As paths, they are written anew for the folder `out`.
            path = cwd / os.path.expanduser(str(earlier.get(name)))
            if os.path.isfile(path):
                given.setdefault(name, path)
    else:
        template = folder("notebooks") / "20_release_report.ipynb"
        cwd = Path()
        out = Path(f"{file_name(file.stem)}-report")
        given["datasets"] = _key_or_located(file)
    if reading:
        given["reading"] = reading

    title = f"Release report: {Path(given.get('datasets', file)).stem}"
    gate = json.loads(_report(template, given, args.out or out, title, _SUMMARY, cwd))["gate"]
    if args.gate and not gate["open"]:
        print("srgm: the gate is closed:", *map(printable, gate["reasons"]), file=sys.stderr)
        return _NOT_NOW
    return 0


def check(args: Namespace) -> None:
    """Check a user's table in notebook 21, and print the findings."""
    table = _located(args.table)
    criteria = dict(args.criterion)
    # A key stays text. "mine.py:f" becomes a path, which the notebook stores as a relative one.
    meanings = {
        name: Path(key).expanduser().absolute() if ".py" in key else key for name, key in args.model
    }
    parameters = {
        "table": table,
        "datasets": _key_or_located(args.data),
        "method": args.method,
        "fitted": args.fitted,
        "reading": reading_options(args),
        "models": [*map(_located, args.models), meanings],
        "criteria": criteria,
    }
    if meanings:
        from srgm.checking.table import require_rows

        require_rows(table, meanings, criteria)
    template = folder("notebooks") / "21_check_a_table.ipynb"
    out = args.out or Path(f"{file_name(table.stem)}-check")
    _report(template, parameters, out, f"Check of {table.name}", "ledger.csv")


def _report(
    template: Path,
    parameters: Mapping[str, Any],
    out: Path,
    title: str,
    result: str,
    cwd: Path = Path(),
) -> bytes:
    """Run `template`, give `out` its page, its notebook and its `result`, and return that result.

    `result` is the name of a file that the notebook writes in its own `out`.
    The page leaves out the code and the cells tagged `notebook-only`. What the cell tagged `answer`
    showed is printed. The notebook works in `cwd`. Each `Path` among the parameters is recorded
    relative to `out`, and is never replaced. If the template is the report's own notebook, it is
    brought up to date with its edits.
    """
    names = [_PAGE, _NOTEBOOK, result]
    for path in parameters.values():
        if isinstance(path, Path) and any(_same_file(path, out / name) for name in names):
            raise ValueError(f"{path} would be replaced by a result: choose another --out folder")
    notebook, made = run_notebook(template, parameters, cwd=cwd)
    if result not in made:
        raise ValueError(f"{template.name} ran, but no cell of it wrote {result}")

    set_parameters(notebook, parameters, out)
    notebook.metadata[_STAMP] = True
    shown = NotebookNode(cells=[c for c in notebook.cells if not tagged(c, "notebook-only")])
    page = render_page({"report": shown}, title=one_line(title), code=False)
    kept = save(
        out,
        {_PAGE: page, _NOTEBOOK: as_file(notebook), result: made[result]},
        adopted=names if _is_report(out / _NOTEBOOK) else [],
        carried=_NOTEBOOK if _same_file(template, out / _NOTEBOOK) else "",
    )
    answer = [
        line
        for cell in notebook.cells
        if tagged(cell, "answer")
        for output in cell.get("outputs", [])
        for line in output.get("data", {}).get("text/plain", "").splitlines()
    ]
    print(*map(printable, [*answer, "", *kept, f"Open {out / _PAGE}"]), sep="\n", flush=True)
    return made[result]


def _is_report(path: Path) -> bool:
    with suppress(ValueError, OSError):
        return _STAMP in read_notebook(path).metadata
    return False


def _same_file(source: Path, target: Path) -> bool:
    return target.exists() and target.samefile(source)


def _located(path: Path) -> Path:
    """The file. A missing one is refused at once, under the path that was typed."""
    path.stat()
    return path.absolute()


def _key_or_located(path: Path) -> Path | str:
    """Likewise, but a bare word that names no file stays text: it may be a data set's key."""
    return _located(path) if path.suffix or path.is_file() else str(path)


def run(args: Namespace) -> None:
    """Run any notebook with other parameters, and save it with its page and all of its files."""
    path = find_notebook(str(args.notebook))
    out = args.out or Path("build/runs", path.stem)
    defaults = parameters_of(read_notebook(path))
    parameters = {name: _value(name, text, defaults.get(name)) for name, text in args.settings}
    if "out" in parameters:
        raise ValueError("give the folder for the results as --out DIR, not as a parameter")
    check_folder(out)
    if _same_file(path, out / path.name):
        raise ValueError(f"the executed notebook would replace {path}: choose another folder")
    notebook, files = run_notebook(path, parameters, progress=True)
    said = files.pop(VARIATION, b"").decode().splitlines()
    page = f"{path.stem}.html"
    files[page] = render_page({path.stem: notebook}, show_parameters=bool(parameters))
    files[path.name] = as_file(notebook)
    print(*said, *save(out, files), f"Open {out / page}", sep="\n")


def find_notebook(name: str) -> Path:
    """The notebook at this path, or the project's own of this name, number or title."""
    for path in map(Path, [name, f"{name}.ipynb"]):
        if path.is_file():
            return path
    notebooks = sorted(folder("notebooks").glob("*.ipynb"))
    for path in notebooks:
        if name.removesuffix(".ipynb") in (path.stem, *path.stem.split("_", 1)):
            return path
    known = ", ".join(path.stem for path in notebooks)
    raise ValueError(f"{name}: no such notebook\nGive the path of one, or one of: {known}")


class _Loader(yaml.SafeLoader):
    """YAML in which 1e-3 is a number, as it is since version 1.2."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)


def _value(name: str, text: str, default: object) -> Any:
    """Read a value as YAML, and hold it to the kind of the parameter's default.

    The name of an existing file stays text, whatever YAML would make of it.
    """
    takes_number = type(default) in (int, float)
    if os.path.isfile(text) and not takes_number:
        value = text
    else:
        try:
            value = yaml.load(text, _Loader)
        except yaml.YAMLError as error:
            problem = getattr(error, "problem", "unreadable")
            raise ValueError(f"{name}: {text!r} is not valid YAML ({problem})") from None
    if takes_number and type(value) not in (int, float):
        raise ValueError(f"{name} must be a number, such as {default}, not {text!r}")
    if isinstance(default, dict) and not isinstance(value, dict | None):
        raise ValueError(f"{name} must be a mapping, such as '{{key: 1}}', not {text!r}")
    if isinstance(default, str) and isinstance(value, int | float):
        return text
    if isinstance(default, list | tuple) and not isinstance(value, list | dict | None):
        of_text = any(isinstance(item, str) for item in default)
        return [text if isinstance(value, int | float) and of_text else value]
    return value
