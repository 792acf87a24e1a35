"""How figures look: one house style, and one colour and line style for each model."""

import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any

import matplotlib.style

from srgm import ALL_MODELS, MODELS, Model

BLUE = "#0072B2"
RED = "#D55E00"
GREY = "#999999"
GUIDE: dict[str, Any] = {"color": GREY, "lw": 0.8}  # a line of reference, such as that at 0

_BUILT_IN: dict[str, Any] = {key: model.style for key, model in ALL_MODELS.items()}
# For users' models: the colours and dashes of the usual models, which suit colour-blind readers
# and greyscale, in the pairings that no built-in model has.
_PAIRINGS = product(*zip(*map(_BUILT_IN.get, MODELS), strict=True))
_SPARE = sorted(set(_PAIRINGS) - set(_BUILT_IN.values()))


@contextmanager
def house_style() -> Iterator[None]:
    """Within this block, matplotlib has the project's settings. Afterwards it has yours again.

    Examples
    --------
    >>> figure, (ax,) = srgm.plots.panels()
    >>> with srgm.plots.house_style():
    ...     ax.plot([0, 1], [0, 1])[0].get_linewidth()
    1.3
    """
    with matplotlib.style.context(["default", "srgm.plots.house"]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # a name in another script
        yield


def line_style(model: str | Model) -> dict[str, Any]:
    """The colour and dashes that a model has in every figure, as keywords for `Axes.plot`.

    Parameters
    ----------
    model
        A model or its key.

    Examples
    --------
    >>> srgm.plots.line_style("goel_okumoto")["color"]
    '#0072B2'
    """
    return next(line_styles([getattr(model, "key", model)]))


def line_styles(keys: Iterable[Any], on_top: str = "") -> Iterator[dict[str, Any]]:
    """A different line for each model key, as keywords for `Axes.plot`.

    A built-in model has a fixed line and a user's model gets one from its key, so that a model
    looks the same in every figure. Only if two would coincide does the later one move on.
    """
    taken = set()
    for key in keys:
        first = zlib.crc32(str(key).encode()) % len(_SPARE)
        choices = [_BUILT_IN.get(key), *_SPARE[first:], *_SPARE]
        colour, dashes = next((line for line in choices if line and line not in taken), _SPARE[0])
        taken.add((colour, dashes))
        # On top, a user's own model is solid, as the papers' proposed ones are.
        solid = not dashes or (key == on_top and key not in _BUILT_IN)
        style = {"color": colour, "linestyle": "-" if solid else (0, dashes)}
        if key == on_top:
            style.update(linewidth=2.1, zorder=3)
        yield style
