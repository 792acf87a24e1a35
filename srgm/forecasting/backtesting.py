"""Forecast the past from the time before it, and score the result beside a naive baseline."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from srgm import DataError, arguments
from srgm.datasets import by_name
from srgm.failures import Array, Failures, increments
from srgm.fitting import Method, check_arguments, fit
from srgm.models import model as built_in
from srgm.models.curves import Model
from srgm.parallel import parallel_map
from srgm.recounting import DIGITS, LATELY, has_effort, since

from .posterior import FEW_FAILURES
from .predictive import Forecast, Phase, forecast, phase_of

Entrant = Model | str | Callable[[Failures, float], Any] | None

QUANTILES = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
ORIGINS = (0.5, 0.6, 0.7, 0.8)
_FEWEST_INTERVALS = 12  # so that a fifth of them is at least two
_ROUNDING = 1e-9  # the share by which a level curve may seem to fall
_NORMAL_FROM = 1e9  # the normal law is as good as exact, and SciPy's inverse fails not far beyond


class Case(NamedTuple):
    """The data known at some time, and the failures that followed within the horizon."""

    known: Failures
    horizon: float
    observed: int
    effort: float | None  # spent within the horizon, if the known data record any


def backtest(
    data: Failures | Iterable[Failures] | Mapping[str, Failures],
    model: Entrant | Iterable[Entrant] | Mapping[str, Entrant] = None,
    *,
    method: Method = "ml",
    origins: ArrayLike = ORIGINS,
    seed: int = 0,
    phase: Phase | None = None,
) -> pd.DataFrame:
    """Forecast the next fifth of the data from several origins in their past, and score each try.

    A case needs 10 known failures, and counts need 12 intervals. DataError is raised if no data
    set gives a case. The cases go through joblib.

    Parameters
    ----------
    data
        One data set, several, or a mapping from names to them.
    model
        An entrant, several, or a mapping from names to them. An entrant is a key or a `Model`; or
        a function `f(data, horizon)`, which gets the data up to the origin and gives the failures
        to come, as a number or as the quantiles at 0.05, 0.1, 0.25, 0.5, 0.75, 0.9 and 0.95.
        Models and numbers get Poisson limits. `srgm.forecast` is such a function. It is also the
        default, and is then given the effort really spent as its plan, where the data record it.
    method
        How models are fitted: "ml" for maximum likelihood, or "ls" for least squares.
    origins
        The shares of the data that are known: of the intervals, or for failure times of the time.
        After 0.8 the horizon is what is left.
    seed, phase
        As for `srgm.forecast`.

    Returns
    -------
    DataFrame
        A row per case and entrant: `dataset`, `origin` (the time of the forecast), `horizon`,
        `known` and `observed` (the failures before, and within the horizon); `model`; the 90%
        interval `lower`, `median`, `upper`; `error`, which is |ln(1 + observed) − ln(1 + median)|;
        `score` (lower is better); `inside_90` and `inside_50` (1 or 0); the last seven again with
        the prefix `baseline_`, for the recent rate; `failed`; and `note`, which says why an entrant
        failed. `.attrs["skipped"]` says which sets gave no case.

    Examples
    --------
    >>> data = srgm.dataset("command_control")
    >>> srgm.backtest(data)[["origin", "observed", "inside_90"]].astype(int).to_numpy().tolist()
    [[12, 18, 1], [15, 13, 1], [17, 10, 1], [20, 7, 1]]
    >>> def mean_rate(data, horizon):
    ...     return data.total / data.end * horizon
    >>> table = srgm.backtest(data, ["GO", mean_rate], origins=[0.8])
    >>> table[["model", "median", "error"]].round(2).to_numpy().tolist()
    [['goel_okumoto', 5.0, 0.29], ['mean_rate', 32.25, 1.42]]
    """
    shares = [
        arguments.chance(share, "an origin, a share of the data,") for share in np.ravel(origins)
    ]
    arguments.whole(seed, "the seed")
    entrants = _named(model)
    found = []
    skipped = []
    for name, one in by_name(data).items():
        # A wrong method or phase is no failure of an entrant.
        check_arguments(one, method)
        phase_of(one, phase)
        try:
            found += cases(one, str(name), shares)
        except DataError as error:
            skipped.append(f"{name}: {error}")
    if not found:
        raise DataError("; ".join(skipped) or "there are no data sets to backtest")

    def row(job: tuple[Case, tuple[str, Entrant]]) -> dict[str, Any]:
        case, (name, entrant) = job
        known, horizon, observed, _ = case
        try:
            quantiles = _predicted(entrant, case, method, seed=seed, phase=phase)
            note = ""
        except Exception as error:  # Whatever goes wrong in an entrant is its failure.
            quantiles = np.nan * QUANTILES
            note = str(error) if isinstance(error, DataError) else repr(error)
        return {
            "dataset": known.name,
            "origin": known.end,
            "horizon": horizon,
            "known": known.total,
            "observed": observed,
            "model": name,
            **judged(quantiles, observed),
            **judged(recent_rate(known, horizon), observed, "baseline_"),
            "failed": bool(note),
            "note": note,
        }

    table = pd.DataFrame(parallel_map(row, product(found, entrants.items()), "backtest"))
    table.attrs["skipped"] = skipped
    return table


def cases(data: Any, name: str = "", origins: Iterable[float] = ORIGINS) -> list[Case]:
    """The cases of one data set. Counts are cut by intervals, and failure times by time."""
    size = len(data)
    if data.kind == "counts" and size < _FEWEST_INTERVALS:
        raise DataError(f"a backtest needs {_FEWEST_INTERVALS} intervals, and there are {size}")
    # What was said of the whole file, such as its total, would give the future away.
    data = replace(data, name=name or data.name, notes=(), warnings=(), doubts=())
    found = []
    for share in origins:
        if data.kind == "counts":
            first = int(round(share * size, DIGITS))
            last = min(first + size // 5, size)
            origin = data.edges[first]
            horizon = data.edges[last] - origin
        else:
            clock = np.round(data.time / data.end, DIGITS)
            first, last = clock.searchsorted(np.round([share, share + 0.2], DIGITS), "right")
            origin = data.time[:first].max(initial=data.end * share)
            horizon = data.end * min(0.2, round(1 - share, DIGITS))
        if data.counts[:first].sum() >= FEW_FAILURES:
            known = data.until(origin)
            effort = data.effort[first:last].sum() if has_effort(known) else None
            found.append(Case(known, float(horizon), data.counts[first:last].sum(), effort))
    if not found:
        raise DataError(f"a backtest needs {FEW_FAILURES} failures before one of its origins")
    return found


def judged(quantiles: Array, observed: float, prefix: str = "") -> dict[str, float]:
    """How well the seven QUANTILES foretold a count. NaN quantiles give NaN throughout."""
    lower, _, low, median, high, _, upper = quantiles
    miss = 0 * median  # what a range that misses gets: 0, or NaN
    errors = np.log1p(observed) - np.log1p(quantiles)
    return {
        f"{prefix}lower": lower,
        f"{prefix}median": median,
        f"{prefix}upper": upper,
        f"{prefix}error": abs(errors[3]),
        f"{prefix}score": 2 * np.maximum(QUANTILES * errors, (QUANTILES - 1) * errors).mean(),
        f"{prefix}inside_90": 1.0 if lower <= observed <= upper else miss,
        f"{prefix}inside_50": 1.0 if low <= observed <= high else miss,
    }


def _named(given: Any) -> dict[str, Entrant]:
    """One entrant or several, by name."""
    if isinstance(given, Mapping):
        pairs = [(str(name), _entered(given[name])[1]) for name in given]
    else:
        pairs = [*map(_entered, [None] if given is None else arguments.several(given))]
    if not pairs or len(dict(pairs)) < len(pairs):
        raise ValueError("give one entrant or more, with names that differ, as a mapping does")
    return dict(pairs)


def _entered(entrant: Any) -> tuple[str, Entrant]:
    """An entrant with its own name. A key becomes a model, and what is no entrant is refused."""
    if isinstance(entrant, Model | str):
        entrant = built_in(entrant)
        return entrant.key, entrant
    function = forecast if entrant is None else entrant
    try:
        inspect.signature(function).bind("data", "horizon")
    except TypeError:
        raise TypeError(
            f"expected a model, its key, or a function of (data, horizon), not {entrant!r}; "
            "wrap a formula in srgm.Model"
        ) from None
    return getattr(function, "__name__", type(function).__name__), entrant


def _predicted(entrant: Any, case: Case, method: Any, **options: Any) -> Array:
    """The entrant's QUANTILES of the failures to come. `options` are those of `srgm.forecast`."""
    data, horizon, _, effort = case
    if isinstance(entrant, Model):
        before, after = fit(data, entrant, method).mean([data.end, data.end + horizon])
        if not before * (1 - _ROUNDING) <= after < np.inf:
            raise DataError(f"the fitted {entrant.key} falls or is not finite within the horizon")
        return poisson_limits(max(after - before, 0))
    if entrant in (None, forecast):
        answer = forecast(data, horizon, effort=None if entrant else effort, **options)
    else:
        answer = entrant(deepcopy(data), horizon)  # a copy, so that it cannot disturb its rivals
    if isinstance(answer, Forecast):
        return answer.quantile(QUANTILES)
    values = np.ravel(answer).astype(float)
    rising = all(np.isfinite(values) & (increments(values) >= 0))
    if not rising or len(values) not in (1, len(QUANTILES)):
        raise DataError(f"expected a count, or seven that do not fall, not {values.tolist()}")
    if len(values) > 1:
        return values
    limits = poisson_limits(*values)
    return np.r_[limits[:3], values, limits[4:].clip(values)]  # The count itself is the median.


def recent_rate(data: Failures, horizon: float) -> Array:
    """No model: the rate of the last quarter goes on. Negative binomial, from Jeffreys' prior.

    Parameters
    ----------
    data
        The quarter is one of their intervals, and at least two; for failure times, of the time.
    horizon
        The length of time ahead.

    Examples
    --------
    >>> float(srgm.contest.recent_rate(srgm.dataset("command_control"), 6)[3])
    8.0
    """
    start = LATELY * data.end
    if data.kind == "counts":
        start = data.edges[: -max(len(data) // 4, 2)][-1]
    _, late = since(data, start)
    chance = late.end / (late.end + arguments.positive(horizon, "the horizon"))
    return np.ceil(special.nbdtrik(QUANTILES, late.total + 0.5, chance))


def poisson_limits(mean: float) -> Any:
    """The QUANTILES of a Poisson count, without scipy.stats, which is slow to import."""
    if mean > _NORMAL_FROM:
        return np.round(mean + special.ndtri(QUANTILES) * np.sqrt(mean))
    return np.ceil(special.pdtrik(QUANTILES, mean))
