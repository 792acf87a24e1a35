"""The one way in which results reach a user's folder: all of them or none, and nothing lost.

A hidden file in the folder records what has been written there. A file that is as it was written
is replaced. One that has been edited since is kept under another name. Any other stops the run.
"""

import errno
import hashlib
import json
import os
import tempfile
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from .resources import is_workspace

RECORD = ".srgm-files"  # a line for each version of each file: its digest, a space, its name
REPRODUCTION = ".reproduction"  # marks the results of the notebooks' own parameters
VARIATION = ".variation"  # marks those of a run that no longer gives the printed values

Files = Mapping[str, bytes]  # the content of each, by its path within a folder


def save(out: Path, files: Files, adopted: Collection[str] = (), carried: str = "") -> list[str]:
    """Write the files in `out`, and return a sentence for each edited one that was set aside.

    The `adopted` names are known to be earlier results, though the record may lack them. The new
    content of the one `carried` includes the user's edits, so it goes on counting as edited.
    """
    record = out / RECORD
    lines = record.read_text("utf-8").splitlines() if record.is_file() else []
    ours = {line.partition(" ")[2] for line in lines} | set(adopted)
    written = dict(files)
    said = []
    new_lines = []
    for name, content in files.items():
        path = out / name
        line = _line(name, content)
        earlier = path.read_bytes() if os.path.lexists(path) else content
        if _line(name, earlier) not in lines and earlier != content:
            if name == carried:
                continue
            if name not in ours:
                why = "is in the way, and srgm did not write it: move it, or choose another folder"
                raise FileExistsError(errno.EEXIST, why, str(path))
            aside = unused_name(path)
            written[aside.relative_to(out).as_posix()] = earlier
            said.append(f"The earlier {name} may have been edited, and is kept as {aside.name}")
        if line not in lines and (name != carried or earlier != content):
            new_lines.append(f"{line}\n")
    replace_files(out, written)
    with record.open("a", encoding="utf-8") as file:  # Runs side by side may share a folder.
        file.writelines(new_lines)
    return said


def _line(name: str, content: bytes) -> str:
    """Of a notebook only the cells' text counts: to run it again in Jupyter is no edit."""
    if name.endswith(".ipynb"):
        with suppress(ValueError, LookupError, TypeError):
            sources = ["".join(cell["source"]) for cell in json.loads(content)["cells"]]
            content = json.dumps([source for source in sources if source.strip()]).encode()
    return f"{hashlib.sha256(content).hexdigest()[:32]} {name}"


def unused_name(path: Path) -> Path:
    """The first of report-edited-1.ipynb, report-edited-2.ipynb, ... that is not taken."""
    names = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def replace_files(out: Path, files: Files) -> None:
    """Write the files whatever is there. After a failure or an interruption, `out` is as it was."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        # The scratch folder is inside `out`, so that each move is a rename within one file system.
        with tempfile.TemporaryDirectory(prefix=".srgm-", dir=out) as scratch:
            moves = []
            for n, (name, content) in enumerate(files.items()):
                new = Path(scratch, str(n))
                new.write_bytes(content)
                moves.append((new, out / name, new.with_suffix(".old")))
            _move_all(moves)
    except OSError as error:  # A full disk would name no file, or a scratch one.
        why = f"cannot make this folder, or write in it: {error.strerror}"
        raise OSError(error.errno, why, str(out)) from None


def _move_all(moves: list[tuple[Path, Path, Path]]) -> None:
    """Put each new file in its target's place and the old one aside, or else undo it all."""
    try:
        for new, target, old in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_file():
                target.replace(old)
            new.replace(target)
    except BaseException:
        for new, target, old in moves:
            if os.path.lexists(old):
                old.replace(target)
            elif not new.exists():
                target.unlink()
        raise


def files_in(folder: Path) -> dict[str, bytes]:
    """Every file under a folder, in the order of their names, less the record."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and path.name != RECORD)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def check_folder(out: Path) -> None:
    """Raise a ValueError if `out` is a file, or if writing under it could change a reproduction."""
    place = out.expanduser().resolve()
    if place.is_file():
        raise ValueError(f"{out}: is a file, and a folder is needed")
    parts = [each for each in (place, *place.parents) if each.name in ("data", "figures", "report")]
    roots = [place, *(part.parent for part in parts)]
    if any((root / REPRODUCTION).is_file() or is_workspace(root) for root in roots):
        raise ValueError(f"{out} holds the reproduction of the papers: choose another folder")
