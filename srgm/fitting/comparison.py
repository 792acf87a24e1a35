"""Several models on the same data, each fitted in the same way, and tried on a held-out part."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from srgm.arguments import chance, several
from srgm.datasets import by_name
from srgm.errors import DataError
from srgm.failures import Array, Failures
from srgm.models import MODELS, model
from srgm.models.curves import Curve, Model
from srgm.parallel import parallel_map
from srgm.text import Note

from . import Delay, Method, check_arguments, fit
from .covariates import columns
from .criteria import DESCRIPTIVE, Terms, chosen, criteria, criterion
from .dispersion import totals_at
from .result import Fit

Entry = str | Model | Curve

METHOD_NAMES = {"ls": "least squares", "ml": "maximum likelihood"}
_COLUMNS = ("MSE", "SAE", "PRR", "PP", "R2", "loglik", "AIC", "BIC", "holdout_MAE")
_FIFTH = 0.2
_TIMED_PARTS = 5  # held-out failure times are counted in this many equal intervals


class JoinedNotes(str):
    """A row's notes as one text. `parts` has each of them, with its kind."""

    parts: tuple[str, ...]


class Estimates(dict[str, float]):
    """A row's parameters, and the `curve` that has them, if there is one."""

    curve: Curve | None = None


def compare(
    data: Failures | Iterable[Failures] | Mapping[str, Failures],
    models: Iterable[Entry] | Mapping[str, Entry] | Entry | None = None,
    method: Method = "ls",
    *,
    criteria: Iterable[str | Callable[[Curve, Failures], float]] | str | None = None,
    holdout: float | None = None,
    covariates: Iterable[str] | str | None = None,
    fixed: Mapping[str, Mapping[str, float]] | None = None,
    bounds: Mapping[str, Mapping[str, tuple[float | None, float | None]]] | None = None,
    delay: Delay = None,
) -> pd.DataFrame:
    """Fit several models in the same way, and give a row of criteria for each.

    The fits go through joblib: see docs/comparison.md for running them side by side.

    Parameters
    ----------
    data
        Failure data. With a list or a mapping of several, the rows go by data set and model.
    models
        Keys, models and curves, or a mapping from the rows' names to them. By default
        `srgm.MODELS`. A curve, such as `model.at(a=136, b=0.138)`, is scored as it is.
    method
        "ls" for least squares, or "ml" for maximum likelihood.
    criteria
        Names of criteria, and functions of `(curve, data)` that give a number, where lower is
        better. By default MSE, SAE, PRR, PP, R2, loglik, AIC, BIC and holdout_MAE.
    holdout
        The share of the data to hold out, by default a fifth. `holdout_MAE` is the mean absolute
        error of the counts in that last part, when the model is fitted without it. A share adds
        that column to `criteria`, and 0 spares the second fit.
    covariates
        Names of the data's covariates, as in `srgm.fit`. Each counts in `k`.
    fixed, bounds
        Those of `srgm.fit`, by the name of the row, as in `{"goel_okumoto": {"a": 150}}`.
    delay
        As in `srgm.fit`. The criteria then cover the fixes too, except those of the hold-out.

    Returns
    -------
    DataFrame
        A row per model, in the order given: `k` (the number of free parameters), the criteria,
        `AIC_at` (the estimate at which the likelihood was taken), `parameters` and `notes`. Where
        a value is missing, as for a model with too many parameters for the data, `notes` says why.

    Examples
    --------
    >>> def worst_miss(curve, data):
    ...     return abs(curve.mean(data.time) - data.cumulative).max()
    >>> data, models = srgm.dataset("tandem"), ["goel_okumoto", "delayed_s"]
    >>> table = srgm.compare(data, models, criteria=["MSE", worst_miss], holdout=0.1)
    >>> table[["MSE", "worst_miss", "holdout_MAE"]].round(1).to_numpy().tolist()
    [[8.6, 6.4, 1.8], [45.8, 15.1, 0.6]]
    """
    sets = by_name(data)
    entries = _entries(sets.values(), models, method, covariates, fixed, bounds, delay)
    wanted = chosen(_COLUMNS if criteria is None else criteria)
    here = {name: wanted[name] for name in wanted if criterion(name).basis != "holdout"}
    if holdout == 0:
        wanted = here
    elif holdout is not None and wanted == here:
        wanted |= chosen("holdout_MAE")
    ahead = [name for name in wanted if name not in here]
    jobs = product(sets.values(), entries.values())
    rows = parallel_map(partial(_row, here, ahead, holdout or _FIFTH), jobs, "fits")
    index = pd.MultiIndex.from_product([sets, entries], names=["data", "model"])
    table = pd.DataFrame(rows, index, ["k", *wanted, *DESCRIPTIVE[1:]], dtype=object)
    table = table.astype({"k": int, "AIC_at": str} | dict.fromkeys(wanted, float))
    return table.droplevel("data") if isinstance(data, Failures) else table


def held_out(
    data: Failures,
    models: Iterable[Entry] | Mapping[str, Entry] | Entry | None = None,
    method: Method = "ls",
    *,
    holdout: float = _FIFTH,
    covariates: Iterable[str] | str | None = None,
    fixed: Mapping[str, Mapping[str, float]] | None = None,
    bounds: Mapping[str, Mapping[str, tuple[float | None, float | None]]] | None = None,
    delay: Delay = None,
) -> pd.DataFrame:
    """The running totals in the last part of the data, beside each model's prediction of them.

    Parameters
    ----------
    data
        Failure data.
    models
        As in `srgm.compare`. Each is fitted without the last part; a curve is taken as it is.
    method
        "ls" for least squares, or "ml" for maximum likelihood.
    holdout
        The share to hold out: of the intervals, rounded down but at least one, or for failure
        times of the time observed, which is then cut into five equal intervals.
    covariates
        Names of the data's covariates, as in `srgm.fit`. Their held-out values are taken as known.
    fixed, bounds, delay
        As in `srgm.compare`.

    Returns
    -------
    DataFrame
        A row per time, with `observed` and a column per model. The first row is the last time that
        the fits saw, so `.diff()` gives the counts. A model that cannot be fitted to the first part
        has an empty column, and `.attrs["notes"]` says why.

    Examples
    --------
    >>> srgm.held_out(srgm.dataset("command_control"), "goel_okumoto", holdout=0.1).round(1)
    ... # doctest: +NORMALIZE_WHITESPACE
          observed  goel_okumoto
    time
    23.0       134         128.8
    24.0       135         129.4
    25.0       136         130.0
    """
    entries = _entries([data], models, method, covariates, fixed, bounds, delay)
    if "observed" in entries:
        raise ValueError("a model cannot be called 'observed', as another column is")
    times, observed = _last_part(data, holdout)
    found = parallel_map(partial(_predicted, data, times), entries.values(), "fits")
    table = pd.DataFrame({"observed": observed}, pd.Index(times, name="time"))
    notes = table.attrs["notes"] = {}
    for name, (means, why) in zip(entries, found, strict=True):
        table[name] = means
        if why:
            notes[name] = why
    return table


def _entries(
    sets: Iterable[Failures],
    models: Iterable[Entry] | Mapping[str, Entry] | Entry | None,
    method: Method,
    covariates: Iterable[str] | str | None,
    fixed: Mapping[str, Mapping[str, float]] | None,
    bounds: Mapping[str, Mapping[str, tuple[float | None, float | None]]] | None,
    delay: Delay,
) -> dict[str, Any]:
    """By the name of each row: the given curve, or `fit` with all its arguments but the data.

    All are checked here, before any fit has taken time.
    """
    for data in sets:
        check_arguments(data, method, delay)
        covariates = list(columns(data, covariates))
    named = _named(models)
    if len({getattr(each, "delay", delay) for each in named.values()}) > 1:
        raise ValueError("criteria with and without a delay cannot be compared: give all the same")
    fits = {
        name: partial(fit, model=each, method=method, covariates=covariates, delay=delay)
        for name, each in named.items()
        if isinstance(each, Model)
    }
    for option, by_model in ("fixed", fixed), ("bounds", bounds):
        for name, value in (by_model or {}).items():
            with suppress(TypeError, ValueError):  # a model may go by any of its names, as "GO"
                name = name if name in fits else model(name).key
            if name not in fits:
                raise ValueError(
                    f"{option} goes by model, as in {{model: {{parameter: ...}}}}, and {name!r} is "
                    f"none of those to be fitted: {', '.join(map(str, fits))}"
                )
            if option in fits[name].keywords:
                raise ValueError(f"{option} names {name} twice")
            fits[name].keywords[option] = value
    return named | fits


def _named(models: Any) -> dict[str, Model | Curve]:
    def resolved(entry: Entry) -> Model | Curve:
        return entry if isinstance(entry, Curve) else model(entry)

    if isinstance(models, Mapping):
        return {key: resolved(each) for key, each in models.items()}
    entries = list(map(resolved, MODELS if models is None else several(models)))
    keys = {each.key for each in entries if isinstance(each, Model)}
    named: dict[str, Model | Curve] = {}
    for each in entries:
        if isinstance(each, Model):
            key = each.key
        elif (key := each.model.key) in keys:
            key += " (given)"
        if named.setdefault(key, each) is not each:
            raise ValueError(
                f"two models are called {key!r}: give one another name, as in "
                "srgm.Model(function, name=...), or name the rows, as in {'first': a, 'second': b}"
            )
    return named


def _curve(entry: Any, data: Failures) -> Curve:
    """The fit to these data, or the given curve under their covariates."""
    if isinstance(entry, Fit):
        return entry.on(data)
    return entry(data) if callable(entry) else entry


def _row(
    here: dict[str, Any], ahead: list[str], share: float, job: tuple[Failures, Any]
) -> dict[str, Any]:
    """One entry on one data set: scored by the criteria `here`, and by those that look `ahead`."""
    data, entry = job
    times, observed = _last_part(data, share)
    scores: Any = {}
    estimates = Estimates()
    try:
        curve = estimates.curve = _curve(entry, data)
    except DataError as error:
        notes = [Note(f"Not fitted: {str(error).rstrip('.')}.", "not fitted")]
        asked = entry.keywords
        how = METHOD_NAMES[asked["method"]]
        k = len(asked["model"].parameters) + len(asked["covariates"]) + bool(asked["delay"])
        k -= len(asked.get("fixed") or ())
    else:
        estimates |= curve.parameters
        k = curve.k
        notes = []
        how = "given values"
        if isinstance(curve, Fit) and curve.data is data:
            notes += curve.notes
            how = METHOD_NAMES[curve.method]
        if here:
            scores = criteria(curve, data, here)
            notes += _why_missing(scores.reasons, " ".join(notes))
        if ahead:
            why = "the given values may have been fitted to the last part too"
            if callable(entry):
                means, why = _predicted(data, times, entry)
                for name in ahead:
                    scores[name] = criterion(name).function(Terms(times, observed, means, k))
            if why:
                brief = "It was not fitted without the last part."
                notes.append(Note(f"No {' or '.join(ahead)}: {why}.", "no holdout", brief))
    joined = JoinedNotes(" ".join(notes))
    joined.parts = tuple(notes)
    return scores | {"k": k, "AIC_at": how, "parameters": estimates, "notes": joined}


def _why_missing(reasons: dict[str, str], said: str) -> Iterable[Note]:
    for reason in dict.fromkeys(reasons.values()):
        names = [name for name in reasons if reasons[name] == reason]
        why = ", for that reason." if reason in said else f". {reason}"
        yield Note(f"No {' or '.join(names)}{why}", "no criterion")


def _last_part(data: Failures, share: float) -> tuple[Array, Array]:
    """The times from the last one kept to the end, and the running total at each."""
    share = chance(share, "holdout, a share of the data,")
    if data.kind == "counts":
        held = max(int(len(data) * share + 1e-9), 1)  # 0.35 of 20 is 7, whatever the last bit
        times = data.edges[-held - 1 :]
    else:
        times = data.end * np.linspace(1 - share, 1, _TIMED_PARTS + 1)
    return times, totals_at(data, times)


def _predicted(data: Failures, times: Array, entry: Any) -> tuple[Array, str]:
    """The curve at these times, fitted up to the first of them, and ""; or NaNs and why."""
    try:
        early = entry(data.until(times[0])) if callable(entry) else entry
        means = _curve(early, data).mean(times)
        if (abs(means) < 1e150).all():  # so that its square is finite too
            return means, ""
        why = "the fitted curve is not finite over it"
    except DataError as error:
        why = str(error).rstrip(".")
    return times * np.nan, f"without the last part, {why}"
