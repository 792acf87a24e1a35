"""The likelihood of a Poisson process, and the faults in a curve that leave it without one."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.special import gammaln

from srgm.failures import Array, Failures, increments, quietly
from srgm.models.correction import Fixes
from srgm.models.curves import Curve, Values

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_CHECKPOINTS = np.r_[np.linspace(0, 1, 201), np.geomspace(1e-6, 1, 100)]  # shares of the span
_FLAT = 1e-9  # a change by this share of the curve is mostly rounding
ROUNDING = _FLAT / 10  # and a drop by this share is no fall
_DOUBT = 4  # times a formula's estimated error: a wobble that says nothing about the curve


def resolution(data: Failures) -> float:
    """The shortest step on the data's clock: between two distinct times, or from 0 to the first."""
    steps = data.widths
    return steps[steps > 0].min(initial=data.end)


def failure_times(data: Failures) -> tuple[Array, Array]:
    """The times that the likelihood needs, and the failures at each or since the one before.

    Most intensities are 0 or infinite at time 0, so a failure there is placed half a step later.
    A run of empty intervals acts as one.
    """
    if data.kind == "counts":
        kept = (data.counts > 0) | np.append(data.counts[1:] > 0, True)
        return data.time[kept], data.counts[kept].astype(float)
    times, counts = np.unique(data.time, return_counts=True)
    return np.maximum(times, resolution(data) / 2), counts.astype(float)


def expected(
    model: Any, values: Values, t: Array, end: float, timed: bool, exact: Any
) -> tuple[Array, Array]:
    """For each row of values, the intensity at each t or the rise since the one before; and m(end).

    Where a curve has flattened to its last digits and the mask `exact` is true, a rise is the
    integral of the intensity.
    """
    if timed:
        return model.slopes(t, values), model.means(np.array([end]), values)
    means = model.means(t, values)
    rises = increments(means)
    if exact is not False and (lost := exact & (abs(rises) < _FLAT * means)).any():
        rows = lost.any(axis=1)
        columns = np.flatnonzero(lost.any(axis=0))
        half = (t[columns] - t[columns - 1])[:, None] / 2
        nodes = t[columns, None] + half * (_NODES - 1)
        slopes = model.slopes(nodes.ravel(), [value[rows] for value in values])
        integrals = (slopes.reshape(-1, *nodes.shape) * half) @ _WEIGHTS
        rises[lost] = integrals[lost[rows][:, columns]]
    return rises, means[:, -1:]


def log_likelihoods(model: Any, values: Values, data: Failures) -> Array:
    """The log-likelihood at each row of values. The curves' shapes are not checked."""
    t, counts = failure_times(data)
    rates, last = expected(model, values, t, data.end, data.kind == "times", counts > 0)
    logs = np.log(np.where(counts > 0, rates, 1))
    return logs @ counts - last[:, 0] - gammaln(data.counts + 1).sum()


@quietly
def log_likelihood(curve: Curve, data: Failures) -> tuple[float, str]:
    """The log-likelihood and "", or NaN and the reason why there is none."""
    if fatal := defects(curve, data, fatal=True):
        return np.nan, " ".join(fatal)
    precise = SimpleNamespace(
        means=lambda t, _: curve.mean(t)[None], slopes=lambda t, _: curve.intensity(t)[None]
    )
    if np.isfinite(found := log_likelihoods(precise, [], data).item()):
        if curve.delay:
            found += Fixes(data).score(curve.model, curve.values)[0].item()
        return found, ""
    return np.nan, "The curve gives no chance to some of the failures observed."


def checkpoints(data: Failures) -> Array:
    """The times, from 0 to the end of the data, at which a curve's shape is checked."""
    return np.union1d(data.end * _CHECKPOINTS, data.time)


def falls(means: Array, share: float = ROUNDING) -> Any:
    """Whether each row of means falls or starts below 0, by more than a share of its last."""
    drops = np.fmax.accumulate(np.fmax(means, 0), axis=-1) - means
    return (drops > share * abs(means[..., -1:])).any(axis=-1)


@quietly
def defects(curve: Curve, data: Failures, fatal: bool = False) -> list[str]:
    """Where, between 0 and the end of the data, the curve is not finite, is negative or falls.

    With `fatal`, only the sentences on what leaves it without a likelihood.
    """
    t = checkpoints(data)
    plain = curve.model.means(t[1:], curve.values)
    if np.isfinite(plain).all() and not falls(plain):  # the usual case, which needs no care
        return []
    mean = curve.mean(t)
    finite = np.isfinite(mean)
    errors = np.fmax.accumulate(curve.model.errors(t, curve.values)[0])
    slack = _FLAT * abs(mean[finite]).max(initial=0) + _DOUBT * errors
    falling = (np.fmax.accumulate(mean) - mean > slack) & (np.diff(mean, prepend=-np.inf) < 0)
    needed = t >= data.time.min(initial=data.end)
    found = [  # what is wrong, where it is, and where it would be fatal
        ("is not finite {}", ~finite, needed | np.isinf(mean)),
        ("is negative {}", mean < -slack, needed | (data.kind == "times")),
        ("falls {}, so it is no Poisson process", falling | np.roll(falling, -1), True),
    ]
    return [
        f"The curve {what.format(_where(t[wrong]))}."
        for what, wrong, matters in found
        if np.any(wrong & matters if fatal else wrong)
    ]


def _where(times: Array) -> str:
    first = f"{times[0]:.4g}"
    last = f"{times[-1]:.4g}"
    return f"at t = {first}" if first == last else f"between t = {first} and t = {last}"
