"""`srgm reproduce` and `init`: all the notebooks, run as they are or copied out to be edited."""

import os
import shlex
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from srgm.resources import folder, is_workspace
from srgm.saving import REPRODUCTION, VARIATION, Files, files_in, replace_files, save

REPORT = "report/index.html"
MARK = {REPRODUCTION: b"Runs with other parameters do not write in this folder.\n"}
_TEMPLATE = "10_your_own_model.ipynb"
_PAPER = {"model": "mine.py", "datasets": ["data"], "contest": "all", "cache": "build/cache"}


def gathered(results: Iterable[Files]) -> dict[str, bytes]:
    """The files of several notebooks, which must not disagree about any."""
    files: dict[str, bytes] = {}
    for made in results:
        for name, content in made.items():
            if files.setdefault(name, content) != content:
                raise ValueError(f"two notebooks write {name}")
    return files


def reproduce(args: Namespace) -> None:
    """Put every table and figure, and the report, in a folder."""
    from .execution import run_notebooks  # slow to load, and a plain `init` needs neither
    from .page import render_page

    out = args.out
    if is_workspace(out):
        raise ValueError(f"{out} holds the notebooks and their data: choose another folder")
    # Those from 20 on are templates. The later ones take longest, so they start first.
    paths = sorted(folder("notebooks").glob("[01]*.ipynb"), reverse=True)
    print(f"running {len(paths)} notebooks", flush=True)
    runs = dict(sorted(zip(paths, run_notebooks(paths), strict=True)))
    for path, run in runs.items():
        if VARIATION in run.files:
            raise ValueError(f"{path.name} is a variation\n{run.files[VARIATION].decode()}")
    page = render_page({path.stem: run.notebook for path, run in runs.items()})
    files = gathered(run.files for run in runs.values()) | MARK | {REPORT: page}
    print(*save(out, files), f"Open {out / REPORT}", sep="\n")


def initialise(args: Namespace) -> None:
    """Copy what a folder lacks of the notebooks and data, or of a paper."""
    out = args.folder
    if args.paper:
        from nbconvert.preprocessors import ClearOutputPreprocessor

        from .execution import as_file, read_notebook, set_parameters

        # Set to the paper's own files, the template studies the same in Jupyter as under `make`.
        notebook = read_notebook(folder("notebooks") / _TEMPLATE)
        set_parameters(notebook, _PAPER, Path())
        ClearOutputPreprocessor().preprocess(notebook, {})
        files = files_in(folder("paper")) | {_TEMPLATE: as_file(notebook)}
        python = shlex.quote(sys.executable).replace("$", "$$").replace("#", r"\#")
        files["Makefile"] = files["Makefile"].replace(b"@PYTHON@", os.fsencode(python))
    else:
        files = {f"data/{name}": content for name, content in files_in(folder("data")).items()}
        for path in folder("notebooks").glob("*.ipynb"):
            files[f"notebooks/{path.name}"] = path.read_bytes()
    lacking = {name: content for name, content in files.items() if not os.path.lexists(out / name)}
    replace_files(out, lacking)
    print(f"Copied {len(lacking)} files to {out}, and overwrote none.")
    if args.paper:
        print(f"Run `make -C {shlex.quote(str(out))}` for paper.pdf.")
