"""Run notebooks through papermill, and say in a few lines why one failed if it did."""

import ast
import hashlib
import json
import logging
import os
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import papermill
from jupyter_core.utils import ensure_event_loop
from nbconvert.filters import strip_ansi
from nbconvert.preprocessors import CoalesceStreamsPreprocessor
from nbformat import NotebookNode
from papermill.translators import PythonTranslator

from srgm.notebook.parameters import literal_values, reject_unknown, with_value
from srgm.saving import files_in

from .exit_status import NotebookError
from .kernel import LOG, Kernels

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_PROGRESS = {"delay": 30, "leave": False}  # a terminal gets a bar after so many seconds
_START_TIMEOUT = 180  # seconds for a kernel, which starts slowly on a busy machine
_CELL_RECORDS = ("papermill", "execution", "collapsed", "scrolled", "trusted")


class Run(NamedTuple):
    """An executed notebook, and the files that it wrote under its parameter `out`."""

    notebook: NotebookNode
    files: dict[str, bytes]


def run_notebooks(paths: Sequence[Path]) -> list[Run]:
    """Run notebooks side by side, each in its own folder and with its own parameters."""
    return Kernels().run(partial(_run, path, {}, cwd=path.parent) for path in paths)


def run_notebook(path: Path, parameters: Mapping[str, Any], **options: Any) -> Run:
    """Run the notebook at `path`. No file is written: the caller saves what it wants.

    `parameters` are written into its cell of parameters, as literals. The options are:

    - `cwd`, where it works. By default, relative paths mean what they meant to the caller.
    - `collect`, true by default. The notebook then gets a scratch folder as `out`, which is not
      recorded: whoever runs the result again writes nothing.
    - `progress`, to show at once what it writes to standard error.

    Raises a ValueError for an unknown parameter, and a NotebookError if a cell fails or stops
    the run early.
    """
    return Kernels().run([partial(_run, path, parameters, **options)])[0]


def _run(
    path: Path,
    parameters: Mapping[str, Any],
    kernels: Kernels,
    cwd: Path = Path(),
    collect: bool = True,
    progress: bool = False,
) -> Run:
    notebook = read_notebook(path)
    known = parameters_of(notebook)
    reject_unknown(parameters, known)
    set_parameters(notebook, parameters, cwd)
    sources = [cell.source for cell in notebook.cells]
    variables = {"SRGM_NOTEBOOK_FOLDER": str(path.resolve().parent)}

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with (
        tempfile.TemporaryDirectory(prefix="srgm-", ignore_cleanup_errors=True) as name,
        closing(ensure_event_loop()),  # Jupyter would leave it open when this thread ends.
    ):
        scratch = Path(name)
        out = scratch / "out"
        if collect and "out" in known:
            out.mkdir()
            set_parameters(notebook, {"out": str(out)}, cwd)
            variables["SRGM_SCRATCH"] = "yes"
        try:
            # Papermill is given no path, because it would take braces in one for a template.
            executed = papermill.execute_notebook(
                notebook,
                None,
                kernel_name="python3",
                language="python",
                progress_bar=progress and sys.stderr.isatty() and _PROGRESS,
                stderr_file=sys.stderr if progress else None,
                start_timeout=_START_TIMEOUT,
                kernel_manager_class=kernels.manager(cwd, scratch, variables),
            )
        except papermill.PapermillExecutionError as error:
            line = re.search(r"In\[\d+\], line (\d+)", strip_ansi("".join(error.traceback)))
            where = error.exec_count, error.source, int(line[1]) if line else 0
            raise NotebookError(path.name, error.ename, error.evalue, *where) from None
        except RuntimeError as error:  # The kernel died, or did not start.
            log = (scratch / LOG).read_text(errors="replace").splitlines()
            raise NotebookError(path.name, str(error), "\n".join(log[-3:])) from None
        files = files_in(out)
    for cell, source in zip(executed.cells, sources, strict=True):
        cell.source = source
    code = [cell for cell in executed.cells if cell.cell_type == "code" and cell.source.strip()]
    for cell in code:
        # Papermill takes `sys.exit()` for success, and does not run the later cells.
        if cell.metadata.papermill.exception and cell is not code[-1]:
            message = "the notebook stopped early, and left its later cells unrun"
            raise NotebookError(path.name, "SystemExit", message, cell.execution_count, cell.source)
        for output in cell.outputs:
            if output.get("name") == "stderr":  # Only the warnings are kept, less their paths.
                output.text = "".join(re.findall(r"\w*Warning: .*\n", output.text))
        cell.outputs = [output for output in cell.outputs if output.get("text") != ""]
    CoalesceStreamsPreprocessor().preprocess(executed, {})
    return Run(executed, files)


def read_notebook(path: Path) -> NotebookNode:
    """The notebook in a file, or a ValueError if the file holds none."""
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{path}: not a Jupyter notebook") from None


def tagged(cell: NotebookNode, *tags: str) -> bool:
    """Whether a cell has one of these tags."""
    return any(tag in tags for tag in cell.metadata.get("tags", []))


def parameters_of(notebook: NotebookNode) -> dict[str, Any]:
    """What the cell tagged `parameters` assigns. A value that is no literal is given as None."""
    source = next((cell.source for cell in notebook.cells if tagged(cell, "parameters")), "")
    return literal_values(source)


def set_parameters(notebook: NotebookNode, values: Mapping[str, Any], home: Path) -> None:
    """Write values into the cell of parameters: papermill's own, if it has added one.

    A `Path` is written relative to the folder `home`, so that it gives away no more than it must.
    """

    def as_text(value: object) -> str:
        """For what JSON lacks: a path, or a date that YAML has read."""
        return _relative(value, home) if isinstance(value, Path) else str(value)

    cells = [cell for cell in notebook.cells if tagged(cell, "parameters", "injected-parameters")]
    for name, value in json.loads(json.dumps(values, default=as_text)).items():
        literal = ast.unparse(ast.parse(PythonTranslator.translate(value)))
        cells[-1].source = with_value(cells[-1].source, name, literal)


def _relative(path: Path, home: Path) -> str:
    """Links among the folders are followed, since ".." does not lead back through one.

    The way into the user's own folder from outside it would spell out their name, and so is "~".
    """
    path = path.parent.resolve() / path.name
    home = home.resolve()
    users = Path(os.path.expanduser("~")).resolve()
    if path.is_relative_to(users) and not home.is_relative_to(users):
        return f"~/{path.relative_to(users).as_posix()}"
    # On Windows no relative path leads to another drive.
    return Path(os.path.relpath(path, home) if path.drive == home.drive else path).as_posix()


def as_file(notebook: NotebookNode) -> bytes:
    """The notebook as Jupyter saves it, once rid of all that differs between two runs of it."""
    notebook.metadata.pop("papermill", None)
    notebook.metadata.update(kernelspec=_KERNEL, language_info={"name": "python"})
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]}:{cell.source}".encode()).hexdigest()[:8]
        for record in _CELL_RECORDS:
            cell.metadata.pop(record, None)
        if cell.metadata.get("tags") == []:
            del cell.metadata["tags"]
    return f"{nbformat.writes(notebook)}\n".encode(errors="replace")
