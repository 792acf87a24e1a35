"""Check the bounds and the fixed values that a user gives for a model's parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from srgm.arguments import number

Bounds = Mapping[str, tuple[float | None, float | None]]


def checked_bounds(model: Any, given: Bounds | None) -> dict[str, tuple[float, float]]:
    """The model's own bounds, narrowed by those given. None leaves a side as the model has it."""
    found = dict(model.bounds)
    for name, pair in by_parameter(model, given, "bounds", "(0, 1)").items():
        if np.ndim(pair) != 1 or len(pair) != 2:
            raise ValueError(f"the bounds of {name} must be a pair such as (0, 1), not {pair!r}")
        low, high = (
            own if bound is None else number(bound, f"a bound of {name}")
            for bound, own in zip(pair, model.limits(name), strict=True)
        )
        if low > high:
            raise ValueError(f"the lower bound of {name}, {low:g}, is above its upper bound")
        least, most = found.get(name, (low, high))
        low, high = found[name] = max(low, least), min(high, most)
        if low == high:
            raise ValueError(f"both bounds of {name} are {low:g}: use fixed={{{name!r}: {low:g}}}")
        if low > high:
            raise ValueError(f"{model.key} keeps {name} from {least:g} to {most:g}, outside {pair}")
    return found


def by_parameter(model: Any, given: Any, argument: str, example: str = "1") -> dict[str, Any]:
    """An argument that is a dictionary by the names of parameters."""
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise TypeError(
            f"{argument} takes a dictionary such as {{{model.parameters[0]!r}: {example}}}, "
            f"not {given!r}"
        )
    for name in dict(given):
        if name not in model.parameters:
            raise ValueError(
                f"{argument} names {name!r}, which is not a parameter of {model.key}: "
                f"it has {', '.join(model.parameters)}"
            )
    return dict(given)
