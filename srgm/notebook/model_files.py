"""The models that a user's Python file defines."""

import ast
import inspect
import runpy
import sys
import traceback
from functools import lru_cache
from importlib.util import decode_source
from pathlib import Path
from typing import Any

from srgm import ALL_MODELS, Model

from .parameters import assignments

_MODULE = "srgm_model_file"  # not "__main__", and not importable, so workers get the code itself
_TIMES = ("t", "T", "time", "x")


def read_models(file: str) -> tuple[list[Model], dict[str, Any]]:
    """A file's models in the order of their definitions, and all the names that it has for models.

    The models are its `Model` objects and its functions f(t, ...), less those whose names begin
    with an underscore and functions that a `Model` is made from. An `__all__` names them instead.
    A name is a model's key, a variable, or a key in a dictionary. It may stand for a built-in one.
    """
    path = Path(file).expanduser()
    if not path.is_file():
        raise ValueError(f"models: there is no file {file!r}")
    return _read(path.resolve(), path.read_bytes())


@lru_cache(16)  # so that a file which two parameters name gives the same models to both
def _read(path: Path, source: bytes) -> tuple[list[Model], dict[str, Any]]:
    defined = _run(path)
    public = {name: value for name, value in defined.items() if not name.startswith("_")}
    ingredients = {
        node.id
        for name, value in assignments(decode_source(source)).items()
        if _held(defined.get(name))
        for node in ast.walk(value)
        if isinstance(node, ast.Name)
    }
    own = [
        name
        for name, value in public.items()
        if _held(value) or (_is_curve(value) and name not in ingredients)
    ]
    found: list[Model] = []
    for name in defined.get("__all__", own):
        if name not in defined:
            raise ValueError(f"{path.name}: __all__ names {name!r}, which the file does not define")
        value = defined[name]
        if isinstance(value, Model) and value.key == "custom":
            value.key = value.label = name
        found += _held(value) or [Model(value, name=name)]
    names = {
        name: value
        for given in [public, *public.values()]
        if isinstance(given, dict)
        for name, value in given.items()
        if isinstance(value, Model) or _is_curve(value) or str(value) in ALL_MODELS
    }
    names |= {model.key: model for model in found}
    if not names:
        raise ValueError(
            f"{path.name} defines no model: write a function of t and the parameters, such as "
            "def mine(t, a, b), or assign a srgm.Model to a name"
        )
    return found, names


def _run(path: Path) -> dict[str, Any]:
    """What the file defines. It runs as a script does, and may import the files beside it."""
    folder = str(path.parent)
    sys.path.insert(0, folder)
    try:
        return runpy.run_path(str(path), run_name=_MODULE)
    except (Exception, SystemExit) as error:
        where = path.name
        for frame in traceback.extract_tb(error.__traceback__):  # the innermost is the last
            if frame.filename == str(path):
                where = f"{path.name}, line {frame.lineno}"
        raise ValueError(f"{where}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(folder)


def _held(value: object) -> list[Model]:
    """The value if it is a model, or the models that it lists."""
    items = value if isinstance(value, list | tuple) else [value]
    return [item for item in items if isinstance(item, Model)]


def _is_curve(value: object) -> bool:
    """Whether the value is a function f(t, ...) that the file itself defines."""
    if not inspect.isfunction(value) or value.__module__ != _MODULE:
        return False
    arguments = list(inspect.signature(value).parameters)
    return len(arguments) > 1 and arguments[0] in _TIMES
