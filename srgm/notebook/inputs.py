"""A notebook's parameters, turned into data, models and costs, or refused with a clear error."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import srgm
from srgm import Costs, DataError, Failures, Model, model
from srgm.arguments import choose
from srgm.datasets import ALL_KEYS, KEYS, by_name, dataset

from .formulas import model_formula
from .model_files import read_models

# The names of a folder's data files: not hidden, no lock of Excel's, no README and no licence.
_DATA_FILE = r"(?i)(?!\.|~\$|readme|licen[sc]e).*\.(csv|tsv|txt|dat|json|jsonl|ndjson|xlsx|xls|ods)"


def load_data(datasets: Any) -> dict[str, Failures]:
    """The data sets that a parameter names, each under a name that no other has.

    Parameters
    ----------
    datasets
        One or a list of these: a key of `srgm.dataset`, `Failures`, or the path of a file or of a
        folder, which stands for the data files in it. A file is read with no options.

    Examples
    --------
    >>> list(srgm.notebook.load_data(["tandem", "medical_records"]))
    ['tandem', 'medical_records']
    """
    found = []
    for item in as_list(datasets, "datasets", Failures):
        for source in _files_in(item):
            try:
                found.append(load(source))
            except DataError as error:
                if not error.options:
                    raise
                raise DataError(
                    f"{error}\n`datasets` takes no such option: in the notebook's parameters, "
                    f"import srgm and set datasets = [srgm.read({str(source)!r}, ...)]"
                ) from None
    return by_name(found)


def load_models(models: Any) -> list[Model]:
    """The models that a parameter names, each once.

    Parameters
    ----------
    models
        One or a list of these: a model, the key of a built-in one, or the path of a Python file.
        "mine.py" stands for all the models that it defines, and "mine.py:name" for one. The file
        is run, so name only one that you trust.

    Examples
    --------
    >>> srgm.notebook.load_models("goel_okumoto")
    [<Model goel_okumoto(a, b)>]
    """
    found: dict[str, Model] = {}
    for item in as_list(models, "models", Model):
        for each in _named_models(item):
            if found.setdefault(each.key, each) != each:
                raise ValueError(f"models: two different models have the key {each.key!r}")
    return list(found.values())


def load_names(models: Any) -> dict[str, Model]:
    """What the names in a printed table stand for, as `srgm.check` takes it.

    Parameters
    ----------
    models
        None, or one or a list of these: a mapping from a printed name to a key, a model, a
        function or "mine.py:name"; a model, which stands for its own name; or the path of a Python
        file, which is run. Each model in the file stands for the names that the file gives it.

    Examples
    --------
    >>> srgm.notebook.load_names({"NEW": "song_weibull"})
    {'NEW': <Model song_weibull(a, b, alpha, beta, N)>}
    """
    names: dict[str, Any] = {}
    for item in filter(None, models if isinstance(models, list | tuple) else [models]):
        if isinstance(item, Mapping):
            names |= item
        elif str(item).endswith(".py"):
            names |= read_models(str(item))[1]
        else:
            names |= {each.key: each for each in load_models(item)}
    for name, meaning in names.items():
        is_function = callable(meaning) and not isinstance(meaning, Model)
        one, *others = load_models(Model(meaning) if is_function else meaning)
        if others:
            raise ValueError(f"models: {name} can stand for one model, such as {meaning}:{one.key}")
        one.formula = one.formula or model_formula(one)
        names[name] = one
    return names


def load_costs(costs: Any, baseline: Costs) -> Costs:
    """The costs that a parameter names.

    Parameters
    ----------
    costs
        `Costs`, a mapping of the coefficients that differ from the baseline, or None.
    baseline
        The costs to start from.

    Examples
    --------
    >>> baseline = srgm.papers.BASELINE_COSTS
    >>> float(srgm.notebook.load_costs({"C3": 500}, baseline).C3)
    500.0
    """
    if isinstance(costs, Costs | None):
        return costs or baseline
    if not isinstance(costs, Mapping):
        raise ValueError(
            f"costs must map coefficients to numbers, such as {{C3: 500}}, not {costs!r}"
        )
    for name in costs:
        choose(name, vars(baseline), "coefficient")
    return replace(baseline, **costs)


def as_list(value: Any, name: str, kind: type) -> list[Any]:
    """A parameter's items, each once: names, paths as text, and objects of this kind."""
    items = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if type(item) is int or isinstance(item, os.PathLike):  # the name 2024 arrives as a number
            item = str(item)
        if not isinstance(item, (str, kind)) or item == "":
            raise ValueError(f"{name} must be a name or a list of names, and {item!r} is no name")
        items.append(item)
    if not items:
        raise ValueError(f"{name} is empty: name at least one")
    return list(dict.fromkeys(items))


def load(item: Any, **options: Any) -> Failures:
    """One data set, by its key or its path. The `options` go to `srgm.read`."""
    if isinstance(item, Failures):
        return item
    path = Path(item).expanduser()
    if item not in KEYS and path.exists():
        return srgm.read(path, **options)
    if item not in ALL_KEYS:
        raise DataError(
            f"datasets: {str(item)!r} is neither a file nor one of the keys {', '.join(KEYS)}"
        )
    if options:
        raise DataError(f"{item} is a built-in data set, and takes no options for reading")
    return dataset(item)


def _files_in(item: str | Failures) -> Sequence[str | Path | Failures]:
    """A folder's data files, by name. Anything else stands for itself."""
    if isinstance(item, Failures) or item in KEYS or not (path := Path(item).expanduser()).is_dir():
        return [item]
    files = sorted(
        file for file in path.iterdir() if file.is_file() and re.fullmatch(_DATA_FILE, file.name)
    )
    if not files:
        raise DataError(f"datasets: the folder {item!r} holds no CSV, text, JSON or workbook")
    return files


def _named_models(item: Any) -> list[Model]:
    named = re.fullmatch(r"(.+\.py)(?::(.+))?", str(item))
    if not named:
        return [model(item)]
    file, key = named.groups()
    found, _ = read_models(file)
    if chosen := [each for each in found if key in (None, each.key)]:
        return chosen
    wanted = repr(key) if key else "of its own"
    keys = ", ".join(each.key for each in found)
    raise ValueError(f"models: {file} has no model {wanted}; it defines {keys or 'none'}")
