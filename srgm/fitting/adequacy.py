"""The test of a model: does it fit the data as well as it fits data that were drawn from it?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from srgm.errors import DataError
from srgm.failures import Failures, increments, quietly

from .bootstrap import COARSE, Replicates, refit
from .dispersion import LEAST_VARIANCE, blocks, totals_at
from .likelihood import resolution
from .objectives import Likelihood
from .optimum import Optimum, optimise

_LEVEL = 0.05
_FAULTS = (
    "the running total drifts from its best curve",
    "the counts scatter more than a Poisson process allows",
)
_OWN_STREAM = 2**64  # or data simulated from the same seed would return as the first replicate


@dataclass(frozen=True)
class Adequacy:
    """The result of `Fit.adequacy`. A small p-value speaks against the model.

    `shape_p_value` is for the running total's drift from the curve, and `scatter_p_value` for the
    counts' scatter about it. `p_value` is for the worse of the two, and allows for that choice.
    All are NaN where there can be no test, and `sentence` says why.
    """

    p_value: float
    shape_p_value: float
    scatter_p_value: float
    sentence: str


@quietly
def adequacy(optimum: Optimum, seed: int, replicates: int) -> Adequacy:
    """The test of the optimum's model, around its maximum-likelihood fit."""
    key = optimum.problem.model.key
    try:
        if optimum.curve.delay:
            raise DataError("the test knows no fixes. A fit without a delay tests the finds")
        best = _on_blocks(optimum.by_likelihood)
        problem = best.problem
        drawn = Replicates(best, replicates, seed + _OWN_STREAM)
        values = np.vstack([np.ravel(best.values), refit(drawn)])
    except DataError as error:
        return Adequacy(
            np.nan, np.nan, np.nan, f"{key} cannot be tested: {str(error).rstrip('.')}."
        )
    # The first row is the data's. If the model is true, it is just one more of the replicates.
    fitted = np.isfinite(values).all(axis=1)
    counts = np.vstack([problem.data.counts, drawn.counts[:replicates]])[fitted]
    means = problem.model.means(problem.data.time, values[fitted].T[..., None])
    expected = np.maximum(increments(means), 0)
    drift = (counts.cumsum(axis=1) - means) ** 2 * expected / means[:, -1:] ** 2  # Cramér-von Mises
    scatter = (counts - expected) ** 2 / np.maximum(expected, LEAST_VARIANCE)  # Pearson
    misfits = pd.DataFrame(np.sum([drift, scatter], axis=2).T.round(6), columns=_FAULTS)
    p_values = misfits.rank(method="max", ascending=False, pct=True)
    # The smaller p-value decides, and the larger breaks ties.
    worse = p_values.min(axis=1) + p_values.max(axis=1) / (2 * len(counts))
    p_value = float(np.mean(worse <= worse[0]))
    shape, scatter = own = p_values.loc[0]
    sentence = f"{key} could have made these data (p = {p_value:.2f}), which does not prove it."
    if p_value <= _LEVEL:
        found = " and ".join(own.index[own <= _LEVEL])
        sentence = f"{key} is unlikely to have made these data (p = {p_value:.3f}): {found}."
    return Adequacy(p_value, shape, scatter, sentence)


def _on_blocks(optimum: Optimum) -> Optimum:
    """The same fit to failure times or long data, as counts in a few dozen blocks."""
    problem = optimum.problem
    data = problem.data
    if data.kind == "counts" and len(data) <= COARSE:
        return optimum
    ends = blocks(optimum.curve, data, COARSE, len(problem.free))[0]
    if data.kind == "times" and not np.diff(data.time).all():
        # Tied times were rounded, so a block must hold whole steps of their clock.
        step = resolution(data)
        ends = np.unique(np.minimum((np.ceil(ends / step) + 1e-6) * step, data.end))
    pooled = Failures("counts", ends, increments(totals_at(data, ends)), data.end)
    return optimise(Likelihood(pooled, problem.model, problem.constraints))
