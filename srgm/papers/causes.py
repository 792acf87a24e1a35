"""The right value of a published result, and the inferred causes of those that differ from it.

The authors' programs are not public, so each cause is an inference. The marks in the numbered
tables rest on these. Notebooks 05 and 06 make their results from costs and causes of their own, and
are held to them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.special import gammaln, ndtri

from srgm import Costs, Release, dataset, expected_cost, release_time
from srgm.digits import half_up
from srgm.failures import increments
from srgm.fitting.criteria import Terms, criteria, criterion

from .printed import BASELINE_COSTS, CONTENTS, DATASET, LEVEL, printed_curve

failures = cache(dataset)
as_written = cache(release_time)  # the minimum of Eq. 17 over all release times
_curve = cache(printed_curve)
_in_release_study = partial(_curve, DATASET)
_Z = ndtri((1 + LEVEL) / 2)
_SIDES = {"lcl": -_Z, "mean": 0, "ucl": _Z}  # in standard deviations from the mean
RELEASE_RESULTS = "quantity in ['cost', 'release_time']"  # as a query of the ledger
# The two settings that the release tables imply and the paper does not state, in hours.
_MISSION_USED = 30
_GRID = np.arange(1001) / 10


def right_value(result: Any) -> float:
    """For a row of the ledger, the stated formula at the printed estimates. NaN if undefined."""
    if result.model in CONTENTS["conditions"]:  # of the release tables
        return tabulated(result, as_written)
    if result.at:
        return _plainly(result)
    curve = _curve(result.dataset, result.model)
    return criteria(curve, failures(result.dataset), result.quantity)[result.quantity]


@cache
def as_computed(test: Any, costs: Costs, field: Any = None) -> Release:
    """The minimum on the paper's grid, with C3 R(30|T) in the place of C3 (1 - R(x|T))."""
    cost = expected_cost(test, replace(costs, C3=0), _GRID, field)
    cost += costs.C3 * test.reliability(_MISSION_USED, _GRID)
    return Release(_GRID[cost.argmin()], cost.min())


def tabulated(
    result: Any, cheapest: Callable[..., Release], curve_of: Any = _in_release_study
) -> float:
    """What a search puts in the cell of Tables 8 to 11 that a row of the ledger names.

    `curve_of(model)` gives each curve, by default at the printed estimates.
    """
    coefficient, value = result.at.split("=")
    costs = replace(BASELINE_COSTS, **{coefficient: float(value)})
    test, *field = map(curve_of, CONTENTS["conditions"][result.model])
    best = cheapest(test, costs, *field)
    return best.cost if result.quantity == "cost" else best.time


@dataclass(frozen=True)
class Cause:
    """A guess at why printed values differ from their formula, as code that a `Ledger` tries.

    Parameters
    ----------
    summary
        The cause in words.
    scope
        The results that it could affect, as `DataFrame.query` takes it.
    run
        A function of a row of the ledger, which gives the value that the cause would put there.
        The row has `dataset`, `model`, `quantity`, `at` and `computed`, but not the printed value.

    Examples
    --------
    >>> whole = srgm.papers.Cause("cut off", "quantity == 'PP'", lambda row: int(row.computed))
    >>> srgm.papers.Ledger(quantities="PP", causes={"whole": whole}).counts()["explained"]
    0
    """

    summary: str
    scope: str
    run: Callable[[Any], float]


def _as_typed(t: Any, a: float, b: float, alpha: float, beta: float, N: float) -> Any:
    """The proposed Weibull model, operation by operation as printed.

    The digits are lost in a sum, a quotient and a difference. IEEE 754 fixes how each of those
    rounds, so every processor loses the same ones.
    """
    return N * (1 - beta / (beta + (a * t) ** b)) ** alpha


def _plainly(result: Any, formula: Any = None) -> float:
    """A limit or a criterion by plain arithmetic, on its curve or on another formula for that."""
    terms = _terms(result.dataset, result.model, formula)
    if result.at:
        mean = terms.m[terms.t == float(result.at)].item()
        return mean + _SIDES[result.quantity] * mean**0.5
    return criterion(result.quantity).function(terms)


@cache
def _terms(dataset: str, model: str, formula: Any = None) -> Terms:
    """A printed curve, or another formula at its estimates, beside its data.

    The likelihood takes the logarithm of each step's size, so even a curve that falls has one.
    """
    curve = _curve(dataset, model)
    t, y = failures(dataset).steps()
    m = formula(t, **curve.parameters) if formula else curve.mean(t)
    step, counts = increments([m, y])
    return Terms(t, y, m, curve.k, sum(counts * np.log(abs(step)) - step - gammaln(counts + 1)))


def _mean_of_17(result: Any) -> Any:
    terms = _terms(result.dataset, result.model)
    return 1 - terms.sse / sum((terms.y - terms.y[:17].mean()) ** 2)


# The tables mark these causes with the letters a to f, in this order.
CAUSES = {
    "risk_reversed": Cause(
        "the cost charges C3·R(30|T) where Eq. 17 has C3·(1 − R(20|T)), with T on a grid of 0.1",
        RELEASE_RESULTS,
        partial(tabulated, cheapest=as_computed),
    ),
    "cancellation": Cause(
        "1 − β/(β + B) was computed as typed, which loses its digits where B is near 1e-16",
        "dataset == 'wireless_release1' and model == 'song_weibull'",
        partial(_plainly, formula=_as_typed),
    ),
    "rounded_twice": Cause(
        "the value was rounded to two decimals, and that to one",
        "paper == 'weibull' and at != ''",
        lambda result: float(half_up(result.computed, 2)),
    ),
    "mean_of_17": Cause(
        "R2 measures the spread about the mean of counts 1 to 17, as would be right for DS2",
        "quantity == 'R2'",
        _mean_of_17,
    ),
    "five_parameters": Cause(
        "AIC is charged for five parameters, and the model has two (on the evidence of one cell)",
        "dataset == 'wireless_release2' and model == 'dependent_1' and quantity == 'AIC'",
        lambda result: result.computed + 2 * (5 - 2),
    ),
    "falling_curve": Cause(
        "a curve that falls, and so has no likelihood, is given one by taking ln\xa0|Δm| (on the "
        "evidence of one cell)",
        "quantity == 'AIC'",
        _plainly,
    ),
}
