"""Finished jobs kept on disk, under a key that holds all that their results can depend on."""

import io
import sys
import sysconfig
from collections.abc import Callable, Iterable
from dataclasses import astuple
from functools import partial
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle
import joblib
import numpy as np

import srgm
from srgm.parallel import parallel_map

_TRIAL = np.geomspace(0.3, 0.9, 50)  # the parameters at which to try a model
_TIMES = np.geomspace(0.1, 1e4, 50)  # and the times


def cached_map(
    function: Callable[[Any], Any], items: Iterable[Any], folder: str | None, description: str = ""
) -> list[Any]:
    """`function` of each item, through joblib, with a bar of progress and a cache in `folder`.

    A result is used again only if all of these are unchanged: the item; the function's code, and
    the values and functions that it refers to; the source of srgm and of the modules of your own;
    and the versions of all installed packages. A job that cannot be pickled is never kept.

    Parameters
    ----------
    function
        It must give the same result each time: seed whatever is random.
    items
        Its arguments, such as pairs of data and a model.
    folder
        Where each result is kept as soon as it is finished, or None to keep nothing. Results are
        pickles, which can run code, so use no folder that came from someone else.
    description
        What the bar is called.

    Examples
    --------
    >>> srgm.notebook.cached_map(abs, [-1, 2], None)
    [1, 2]
    """
    if folder is not None:
        function = partial(_remembered, joblib.Memory(folder, verbose=0), _software(), function)
    return parallel_map(function, items, description, shown=folder is not None)


def _remembered(memory: joblib.Memory, software: str, function: Any, item: Any) -> Any:
    def run(key: bytes) -> Any:  # joblib files a result under the argument alone
        return function(item)

    key = io.BytesIO()
    try:
        _Key(key).dump((software, function, item))
    except Exception:  # whatever cannot be keyed is run afresh
        return function(item)
    return memory.cache(run)(key.getvalue())


def _software() -> str:
    """A digest of the installed versions, and of the source that can change under one version."""
    library = sysconfig.get_path("stdlib")
    loaded = (str(getattr(module, "__file__", "")) for module in list(sys.modules.values()))
    own = (Path(name) for name in loaded if "-packages" not in name and library not in name)
    package = Path(srgm.__file__).parent
    files = filter(Path.is_file, {*own, *package.rglob("*.py"), *package.rglob("*.toml")})
    versions = [path.name for place in sys.path for path in Path(place).glob("*.dist-info")]
    return joblib.hash([sys.version, sorted(versions), sorted(map(Path.read_bytes, files))])


class _Key(cloudpickle.Pickler):
    """A pickle that is never loaded, and leaves out what differs between two runs of the same."""

    def persistent_id(self, thing: Any) -> bytes | None:
        """Text counts by its value, and not by whether an earlier text is the same object."""
        return thing.encode() if type(thing) is str else None

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):  # without its file, which for a cell is a scratch one
            return tuple, (thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames)
        if isinstance(thing, srgm.Failures):  # without what it has worked out since
            return tuple, (astuple(thing),)
        if isinstance(thing, srgm.Model) and thing not in srgm.ALL_MODELS.values():
            # Its values show what its code cannot, such as a file that the function reads.
            trial = dict(zip(thing.parameters, _TRIAL, strict=False))
            return tuple, (
                thing.key,
                thing.label,
                thing.function,
                thing.formula,
                thing.bounds,
                thing.scales,
                getattr(thing, "initial", 0),
                thing.at(**trial).mean(_TIMES),
            )
        return super().reducer_override(thing)
