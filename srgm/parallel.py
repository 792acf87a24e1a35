"""Independent jobs through joblib, with a progress bar when someone is watching."""

import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_DELAY = 1.0  # seconds before a bar appears


def parallel_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    description: str,
    shown: bool = False,
) -> list[Result]:
    """`function` of each item, in order. Serial unless `joblib.parallel_config` says otherwise.

    A job that draws random numbers must get its seed with its item: results then do not depend
    on the backend or the number of workers. With `shown`, the bar appears in a batch run too.
    """
    # Imported here: they take a tenth of a second to load, and a single fit never needs them.
    from joblib import Parallel, delayed
    from tqdm import tqdm

    hidden = not (shown or someone_is_watching())
    # The bar counts jobs as joblib takes them, which it does as workers become free.
    bar = tqdm(list(items), description, leave=False, disable=hidden, delay=0 if shown else _DELAY)
    return Parallel()(map(delayed(function), bar))


def someone_is_watching() -> bool:
    """Whether this runs in a terminal or a live notebook, and not in a pipe, papermill or nbval."""
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        # Only a front end with a person at it offers to answer `input()`.
        return bool(shell.kernel.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()
