"""The Makefile's recipes: `python scripts/make_tasks.py TASK NOTEBOOK...`, at the top of a clone.

build/notebooks/NAME.ipynb is an executed notebook, and build/notebooks/NAME/ holds what it wrote.
What a user typed after `make` arrives in environment variables, so no shell ever reads it.
"""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

from srgm import cli
from srgm.runner.delivery import find_notebook
from srgm.runner.execution import as_file, read_notebook, run_notebook
from srgm.runner.exit_status import NotebookError, exit_status
from srgm.runner.page import render_page
from srgm.runner.reproduction import MARK, REPORT, gathered
from srgm.saving import VARIATION, Files, files_in, replace_files, unused_name

ROOT, BUILD = Path(), Path("build")
EXECUTED = BUILD / "notebooks"
_COMMITTED = re.compile(r"data/derived(/[^./][^/]*)+\.csv|figures(/[^./][^/]*)+\.png")


def execute(notebooks: list[Path]) -> None:
    """The executed copy appears last, and only if all went well."""
    from same_drawing import with_records

    os.environ["SRGM_SVG"] = "yes"
    for path in notebooks:
        executed, files = run_notebook(path, {}, cwd=path.parent)
        (EXECUTED / path.name).unlink(missing_ok=True)
        shutil.rmtree(EXECUTED / path.stem, ignore_errors=True)
        replace_files(EXECUTED / path.stem, with_records(files))
        replace_files(EXECUTED, {path.name: as_file(executed)})


def report(notebooks: list[Path]) -> None:
    """Write the executed notebooks as one page."""
    executed = {path.stem: read_notebook(EXECUTED / path.name) for path in notebooks}
    replace_files(BUILD, {REPORT: render_page(executed)})


def publish(notebooks: list[Path]) -> None:
    """Gather all results in build/, update the committed ones, and list both for make."""
    results = {EXECUTED / path.stem: files_in(EXECUTED / path.stem) for path in notebooks}
    variations = [folder for folder, files in results.items() if VARIATION in files]
    for folder in variations:
        print(results.pop(folder)[VARIATION].decode())
        print(f"The reproduction is left as it is. This variation's results are in {folder}")
    made = gathered(results.values())
    for name, state in _differences(made).items():
        if state == "stale":  # It may hold an edit that git does not.
            copy = unused_name(BUILD / "replaced" / name)
            replace_files(copy.parent, {copy.name: Path(name).read_bytes()})
            print(f"kept the earlier {name} as {copy}")
        if state != "orphaned":
            replace_files(ROOT, {name: made[name]})
            print(f"wrote {name}")
        elif not variations:
            print(f"no notebook makes {name}: delete it")
    for part in [] if variations else ["data", "figures"]:
        shutil.rmtree(BUILD / part, ignore_errors=True)
    replace_files(BUILD, made | MARK)
    names = [*filter(_COMMITTED.fullmatch, made), *(f"{BUILD}/{name}" for name in made)]
    (BUILD / "published").write_text("".join(f"{name}\n" for name in names))


def check(_: list[Path]) -> None:
    """Fail if a committed table or figure is not what the notebooks made under nbval."""
    from same_drawing import with_records

    made = with_records(files_in(Path(os.environ["SRGM_COLLECT"])))
    if VARIATION in made:
        raise ValueError(f"a notebook does not reproduce the papers\n{made[VARIATION].decode()}")
    found = _differences(made)
    for name, state in found.items():
        print(f"{state}: {name}", file=sys.stderr)
    if found:
        raise ValueError("run `make` for stale or missing files, delete orphaned ones, and commit")
    print("The committed tables and figures are up to date.")


def _differences(made: Files) -> dict[str, str]:
    """The committed files that are "missing", "stale" or "orphaned"."""
    from same_drawing import same_drawing

    def same(name: str) -> bool:
        old, new = Path(name).read_bytes(), made[name]
        return old.splitlines() == new.splitlines() or (
            name[-4:] == ".png" and same_drawing(old, new)
        )

    there = [path.as_posix() for part in ("data", "figures") for path in Path(part).rglob("*")]
    found = {}
    for name in filter(_COMMITTED.fullmatch, sorted({*made, *there})):
        if name not in made:
            found[name] = "orphaned"
        elif name not in there:
            found[name] = "missing"
        elif not same(name):
            found[name] = "stale"
    return found


def refresh(notebooks: list[Path]) -> None:
    """Store new outputs in these notebooks, or in the one that NOTEBOOK names."""
    for path in notebooks or [find_notebook(os.environ["NOTEBOOK"])]:
        before = path.read_bytes()
        content = as_file(run_notebook(path, {}, cwd=path.parent, collect=False).notebook)
        if path.read_bytes() != before:
            raise ValueError(f"{path} was edited while it ran: refresh it again")
        if content != before:
            replace_files(path.parent, {path.name: content})
        print(f"{'unchanged' if content == before else 'refreshed'} {path.name}")


def analyze(_: list[Path]) -> None:
    """`srgm analyze` with make's variables. ARGS is split at spaces and quotes, and no more."""
    data, out, costs = (os.path.expanduser(os.getenv(v, "")) for v in ("DATA", "OUT", "COSTS"))
    if not data:
        raise ValueError("name the file to analyse: make analyze DATA=bugs.csv")
    options = [f"--out={out or BUILD / 'analysis'}", *([f"--costs={costs}"] if costs else [])]
    try:
        options += shlex.split(os.getenv("ARGS", ""))
    except ValueError as error:
        hint = 'Put a value that holds an apostrophe in double quotes, as in --sheet "Q1\'s".'
        raise ValueError(f"ARGS: {str(error).lower()}\n{hint}") from None
    sys.exit(cli.main(["analyze", *options, "--", data]))


def main() -> None:
    """A notebook of the project's that refuses its input is broken, so its cell is shown."""
    tasks = {task.__name__: task for task in (execute, report, publish, check, refresh, analyze)}
    try:
        tasks[sys.argv[1]]([Path(argument) for argument in sys.argv[2:]])
    except NotebookError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    sys.exit(exit_status(main))
