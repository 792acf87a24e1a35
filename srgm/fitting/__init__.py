"""Fit a model by least squares or maximum likelihood, with no starting values."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Literal

from srgm import DataError, Failures, models
from srgm.arguments import failure_data, number
from srgm.models.adapted import Adapted
from srgm.models.bounds import Bounds, by_parameter, checked_bounds
from srgm.models.coordinates import Axis
from srgm.models.correction import FIX_RATE, Fixes
from srgm.models.curves import Model

from .covariates import Stretched, columns
from .objectives import Likelihood, Squares
from .optimum import on_any_clock
from .result import Fit

Method = Literal["ls", "ml"]
Delay = Literal["exponential"] | None
_FIX_RATES = Axis(2, 2, -15, 20)  # logarithms of the data's span over the mean delay


def fit(
    data: Failures,
    model: str | Model,
    method: Method = "ls",
    *,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    covariates: Iterable[str] | str | None = None,
    delay: Delay = None,
) -> Fit:
    """The best curve of a model for some failure data.

    The search is global and has nothing random in it. Read the result's `notes` before trusting
    its parameters.

    Parameters
    ----------
    data
        The failures.
    model
        A built-in model's key, or a `Model`.
    method
        "ls" for least squares on the running total, or "ml" for maximum likelihood.
    fixed
        Values at which to hold parameters, by name. They do not count in the fit's `k`.
    bounds
        A lower and an upper bound for parameters, by name. One below 0 admits negative values.
        None leaves that side as the model has it, which for most parameters is 0 and infinity.
    covariates
        Names of the data's covariates; "effort" names the effort. They stretch the clock: an
        interval of length w and covariates x lasts w·exp(β·x). Each adds a parameter,
        `beta_<name>`.
    delay
        "exponential" fits the data's fixes together with their finds: each fault is fixed an
        exponential time after it is found. It adds the parameter `fix_rate`, and `corrected(t)`.

    Returns
    -------
    Fit
        A curve, with its criteria, notes and measures of uncertainty.

    Raises
    ------
    DataError
        If the data are too few for the model, or none of its curves can describe them.

    Examples
    --------
    >>> data = srgm.dataset("command_control")
    >>> round(srgm.fit(data, "goel_okumoto").parameters["a"], 1)
    135.9
    >>> held = srgm.fit(data, "goel_okumoto", "ml", fixed={"a": 150})
    >>> held.k, round(held.parameters["b"], 2)
    (1, 0.12)
    >>> wider = srgm.fit(data, "inflection_s", bounds={"beta": (-0.5, 10)})
    >>> round(wider.parameters["beta"], 2), wider.undetermined
    (-0.5, ('beta',))
    >>> hours = [40, 80, 10, 60, 20, 80, 30, 60]
    >>> weeks = srgm.Failures.from_counts(range(1, 9), [11, 24, 3, 10, 3, 10, 2, 3], effort=hours)
    >>> list(srgm.fit(weeks, "goel_okumoto", "ml", covariates=["effort"]).parameters)
    ['a', 'b', 'beta_effort']
    """
    model = models.model(model)
    check_arguments(data, method, delay)
    names = list(columns(data, covariates))
    again = partial(fit, model=model, method=method, covariates=names, delay=delay)
    with model.supervised():
        if names:
            model = Stretched(model, data, names)
        if delay:
            model = Adapted(model, {FIX_RATE: _FIX_RATES}, sizes=[1 / data.end])
        problem = Squares if method == "ls" else Likelihood
        return Fit(on_any_clock(problem(data, model, _constraints(model, fixed, bounds))), again)


def _constraints(
    model: Model, fixed: Mapping[str, float] | None, bounds: Bounds | None
) -> dict[str, tuple[float, float]]:
    """Each constrained parameter's range, from the model's bounds and the arguments of `fit`."""
    ranges = checked_bounds(model, bounds)
    for name, given in by_parameter(model, fixed, "fixed", "150").items():
        low, high = ranges.pop(name, (-math.inf, math.inf))
        value = number(given, f"fixed[{name!r}]")
        if math.isinf(value) or not low <= value <= high:
            raise ValueError(
                f"{name} is fixed at {value:g}, but must be finite and within its bounds"
            )
        ranges[name] = value, value
    return ranges


def check_arguments(data: Failures, method: str, delay: Delay = None) -> None:
    """Refuse what is not failure data, a method or a delay that suits the data."""
    failure_data(data)
    if method not in ("ls", "ml"):
        raise DataError(
            f"method must be 'ls' (least squares) or 'ml' (maximum likelihood), not {method!r}"
        )
    if delay not in (None, "exponential"):
        raise ValueError(f"delay must be 'exponential' or None, not {delay!r}")
    if delay:
        Fixes(data)
