"""The criteria by which models are compared. A new criterion is one row of `CRITERIA`.

A row holds our definition, and the variants that other authors use under the same name, in the
order in which a check tries them. `srgm.checking.definitions` adds those that go with every
criterion of a kind.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import xlogy

from srgm.arguments import failure_data, several
from srgm.failures import Array, Failures, increments, quietly
from srgm.models.calling import name_of
from srgm.models.correction import Fixes
from srgm.models.curves import Curve

from .likelihood import log_likelihood


@dataclass
class Terms:
    """What the criteria are computed from: the data beside one curve, or a row of `m` for each."""

    t: Array  # the n times
    y: Array  # the running total at each
    m: Array  # the curve at each
    k: int  # the number of parameters
    loglik: Any = np.nan  # a number for each curve
    data: Any = None  # the `Failures`, for the criteria of the likelihood and for variants
    sign: int = 1  # of r in the variation, which some authors reverse there alone

    @property
    def n(self) -> np.float64:
        return np.float64(len(self.y))

    @property
    def freedom(self) -> np.float64:
        return self.n - self.k

    @cached_property
    def r(self) -> Array:
        return self.m - self.y

    @cached_property
    def sse(self) -> Array:
        return np.vecdot(self.r, self.r)

    @cached_property
    def sae(self) -> Array:
        return abs(self.r).sum(-1)

    @cached_property
    def loglik_by_gaps(self) -> Array:
        """ln L with each failure time as the end of an interval of its own (Pham 2006)."""
        counts = increments(self.y)
        return np.sum(xlogy(counts, increments(self.m)), -1) - self.m[..., -1]

    @property
    def r2(self) -> Array:
        return 1 - self.sse / (self.n * self.y.var())

    def variation(self) -> Array:
        deviations = self.sign * self.r - self.r.mean(-1, keepdims=True)
        return np.linalg.norm(deviations, axis=-1) / np.sqrt(self.n - 1)


Function = Callable[[Terms], Any]


class Variant(NamedTuple):
    """Another definition in use, and how it departs from ours."""

    name: str = ""
    terms: Callable[[Terms], Terms] = lambda x: x  # those that it takes in place of ours
    rests_on: str | None = None  # if not on the same as ours
    function: Function | None = None  # if not ours
    factor: float = 1


@dataclass(frozen=True)
class Criterion:
    """One way to score a curve."""

    formula: str
    function: Function
    decimals: int | None  # those that a fit determines; None if unknown
    names: str = ""  # what else it is called, parted by commas
    rests_on: str = ""  # the attribute of `Terms` of which it is a rising or falling function
    variants: Sequence[Variant] = ()
    spare: float = -np.inf  # the points that it needs beyond the number of parameters
    positive: bool = False  # it needs a curve above 0
    undefined: str = "The curve, or its distance from the data, is not finite."
    loss: Callable[[Any], Any] = np.positive  # turns a value so that lower is better
    # For "holdout", the terms run from the last time that the fit saw to the end of the data.
    basis: Literal["totals", "likelihood", "holdout"] = "totals"

    def text(self, value: float) -> str:
        """The value to the digits that every processor agrees on after a fit; "" if missing."""
        if not np.isfinite(value):
            return ""
        if self.basis == "likelihood":  # only differences matter, however large the values
            return f"{value:z.{self.decimals}f}"
        if self.decimals is None:
            return f"{value:z.4g}"
        if abs(value) >= 1e4:
            return f"{value:.3g}"
        if self.loss is np.positive and 1e-4 <= value < 10.0**-self.decimals:
            return f"{value:.1g}"
        whole = len(str(int(abs(value))).lstrip("0"))
        return f"{value:z.{min(self.decimals, 4 - whole)}f}"


def _over_curve(x: Terms) -> Any:
    return np.sum((x.r / x.m) ** 2, -1)


def _over_data(x: Terms) -> Any:
    return np.sum((x.r / x.y)[..., x.y > 0] ** 2, -1) if x.y[-1] else x.sse * np.nan


_OFF_BY_ONE = (
    Variant("k + 1 in place of k", lambda x: replace(x, k=x.k + 1)),
    Variant("k − 1 in place of k", lambda x: replace(x, k=x.k - 1)),
)
_OVER_N = Variant("n in place of n − k", partial(replace, k=0))
_DIVISORS = (_OVER_N, Variant("n − 1 in place of n − k", partial(replace, k=1)), *_OFF_BY_ONE)
_SIGN = Variant("the sign reversed", factor=-1)
_PER_CENT = Variant("a factor of 100", factor=100)
_REVERSED = Variant("y − m in place of m − y in the variation", partial(replace, sign=-1))
_BY_SQUARES = Variant(
    "n ln(SSE/n) in place of −2 ln L",
    lambda x: replace(x, loglik=-x.n / 2 * np.log(x.sse / x.n), data=x.y),
    "sse",
)
_NO_FAILURES = "There are no failures to divide by."
_NO_CHANGE = "The running total never changes."
_ONE_POINT = "There is only one point."

CRITERIA: Mapping[str, Criterion] = {
    "SSE": Criterion(
        "Σr²", lambda x: x.sse, 2, "sum of squared errors, sum of squares error, RSS", "sse"
    ),
    "MSE": Criterion(
        "Σr²/(n − k)", lambda x: x.sse / x.freedom, 2,
        "mean squared error, mean square error, MSF, mean square of fitting",
        "sse", _DIVISORS, spare=1,
    ),
    "RMSE": Criterion(
        "√(Σr²/(n − k))", lambda x: np.sqrt(x.sse / x.freedom), 3,
        "root mean squared error, root mean square error", "sse", _DIVISORS, spare=1,
    ),
    "SAE": Criterion(
        "Σ|r|", lambda x: x.sae, 1, "sum of absolute errors, sum absolute error", "sae"
    ),
    "MAE": Criterion(
        "Σ|r|/(n − k)", lambda x: x.sae / x.freedom, 2,
        "mean absolute error", "sae", [_OVER_N, *_OFF_BY_ONE], spare=1,
    ),
    "MEOP": Criterion(
        "Σ|r|/(n − k + 1)", lambda x: x.sae / (x.freedom + 1), 2,
        "mean error of prediction, MEP", "sae", [_OVER_N, *_OFF_BY_ONE], spare=0,
    ),
    "PRR": Criterion(
        "Σ(r/m)²", _over_curve, 3, "predictive ratio risk",
        variants=[Variant("the data as the divisor", function=_over_data)],
        undefined="It divides by the curve, which is not above 0 at every time.", positive=True,
    ),
    "PP": Criterion(
        "Σ(r/y)², where y > 0", _over_data, 3, "predictive power",
        variants=[Variant("the curve as the divisor", function=_over_curve)],
        undefined=_NO_FAILURES,
    ),
    "Bias": Criterion("Σr/n", lambda x: x.r.mean(-1), 2, variants=[_SIGN], loss=abs),
    "Variation": Criterion(
        "√(Σ(r − Bias)²/(n − 1))", Terms.variation, 2, "PRV, predicted relative variation",
        variants=[_REVERSED], undefined=_ONE_POINT,
    ),
    "RMSPE": Criterion(
        "√(Bias² + Variation²)", lambda x: np.hypot(x.r.mean(-1), x.variation()), 2,
        "root mean square prediction error",
        variants=[_REVERSED], undefined=_ONE_POINT,
    ),
    "TS": Criterion(
        "100 √(Σr²/Σy²)", lambda x: 100 * np.sqrt(x.sse / (x.y @ x.y)), 3,
        "Theil, Theil statistic, Theil's statistic", "sse",
        [Variant("no factor of 100", factor=0.01)], undefined=_NO_FAILURES,
    ),
    "R2": Criterion(
        "1 − Σr²/Σ(y − ȳ)²", lambda x: x.r2, 4,
        "R squared, R square, Rsq, coefficient of determination", "sse",
        [
            _PER_CENT,
            Variant(
                "the squared correlation of m and y",
                rests_on="",
                function=lambda x: (x.m @ (x.y - x.y.mean()) / x.n) ** 2 / x.m.var(-1) / x.y.var(),
            ),
        ],
        undefined=_NO_CHANGE, loss=np.negative,
    ),
    "adjusted R2": Criterion(
        "1 − (1 − R2)(n − 1)/(n − k − 1)", lambda x: 1 - (1 - x.r2) * (x.n - 1) / (x.freedom - 1),
        4, "adj R2, R2 adj, R2 adjusted, adjusted R squared, adjusted R square, adj R squared",
        "sse", [*_OFF_BY_ONE, _PER_CENT], spare=2, undefined=_NO_CHANGE, loss=np.negative,
    ),
    "PC": Criterion(
        "(n − k)/2 · ln(Σr²/n) + k(n − 1)/(n − k)",
        lambda x: x.freedom / 2 * np.log(x.sse / x.n) + x.k * (x.n - 1) / x.freedom, 2,
        "Pham's criterion, Pham criterion", "sse", _OFF_BY_ONE,
        spare=1, undefined="It takes the logarithm of the SSE, which is 0.",
    ),
    "loglik": Criterion(
        "ln L", lambda x: x.loglik, 2,
        "log likelihood, ln L, log L, LLF, maximum LLF, max LLF, LL, MLL", "loglik",
        [_SIGN], loss=np.negative, basis="likelihood",
    ),
    "AIC": Criterion(
        "2k − 2 ln L", lambda x: 2 * x.k - 2 * x.loglik, 2,
        "Akaike information criterion, Akaike's information criterion", "loglik",
        [*_OFF_BY_ONE, _BY_SQUARES], basis="likelihood",
    ),
    "BIC": Criterion(
        "k ln n − 2 ln L", lambda x: x.k * np.log(len(x.data)) - 2 * x.loglik, 2,
        "Bayesian information criterion", "loglik",
        [*_OFF_BY_ONE, _BY_SQUARES], basis="likelihood", undefined="There are no failures.",
    ),
    "holdout_MAE": Criterion("", lambda x: abs(np.diff(x.r)).mean(-1), 1, basis="holdout"),
    "holdout_SSE": Criterion(
        "", lambda x: np.sum(x.r[..., 1:] ** 2, -1), 0,
        "PreSSE, PSSE, predicted SSE, predictive SSE", basis="holdout",
    ),
}  # fmt: skip

DEFAULT = ("MSE", "SAE", "PRR", "PP", "R2", "AIC", "BIC")
DESCRIPTIVE = ("k", "AIC_at", "parameters", "notes")  # a comparison's other columns
_OWN = Criterion("", lambda x: np.nan, None)  # a user's function is called in its place


def _bare(name: str) -> str:
    return re.sub(r"[\s_.,^'’{}$-]", "", unicodedata.normalize("NFKC", name)).casefold()


_SPELLINGS = {
    _bare(each): name
    for name in CRITERIA
    for each in (name, *CRITERIA[name].names.split(","))
    if each
}


def known_name(text: object) -> str | None:
    """The name in `CRITERIA` of what is written as "R²", "Adj. R^2" or "mse"; else None."""
    return _SPELLINGS.get(_bare(str(text)))


def criterion(name: object) -> Criterion:
    """The row for a column of this name. Any other is a user's own, where lower is better."""
    return CRITERIA.get(known_name(name) or "", _OWN)


def chosen(wanted: Any) -> dict[str, Any]:
    """The columns that names, functions or a mapping ask for: each with its name or function."""
    unnamed = [("", each) for each in several(wanted)]
    pairs = wanted.items() if isinstance(wanted, Mapping) else unnamed
    found: dict[str, Any] = {}
    for label, each in pairs:
        if callable(each):
            name = label or name_of(each)
            if known_name(name):  # a ranking would give it the direction of the built-in one
                name = f"own {name}"
        elif name := known_name(each):
            each = name
        else:
            raise ValueError(
                f"there is no criterion {each!r}: give a function of (curve, data), "
                f"or choose from {', '.join(CRITERIA)}"
            )
        if found.setdefault(name, each) != each or name in (*DESCRIPTIVE, "distance", "rank"):
            raise ValueError(
                f"two columns are called {name!r}: name the criteria, as in {{'mine': f}}"
            )
    if not found:
        raise ValueError("no criterion is named: give at least one")
    return found


class Criteria(dict[str, float]):
    """Each criterion's value. One that is undefined is NaN, and `reasons` says why."""

    reasons: dict[str, str]


@quietly
def criteria(
    curve: Curve,
    data: Failures,
    criteria: Iterable[str | Callable[[Curve, Failures], float]] | str | None = None,
) -> Criteria:
    """Score a curve on failure data: by MSE, SAE, PRR, PP, R2, AIC and BIC, or as you choose.

    With r = m(t) - y at the n points of `data.steps()`, and k parameters: MSE = Σr²/(n - k),
    SAE = Σ|r|, PRR = Σ(r/m)², PP = Σ(r/y)² over the points with y > 0, R2 = 1 - Σr²/Σ(y - ȳ)²,
    AIC = 2k - 2 ln L and BIC = k ln n - 2 ln L, where for failure times n counts the failures.
    docs/comparison.md defines the others. For a curve with a delay they cover the fixes too.

    Parameters
    ----------
    curve
        A fit, or a model at given values.
    data
        The failures to score it on.
    criteria
        Any of SSE, MSE, RMSE, SAE, MAE, MEOP, PRR, PP, Bias, Variation, RMSPE, TS, R2,
        "adjusted R2", PC, loglik, AIC and BIC, and functions of `(curve, data)` that give a number.

    Returns
    -------
    dict
        Each value by name. One that is undefined is NaN, and the result's `reasons` says why.

    Examples
    --------
    >>> curve = srgm.model("goel_okumoto").at(a=135, b=0.138)
    >>> scores = srgm.criteria(curve, srgm.dataset("command_control"), ["MSE", "TS"])
    >>> {name: round(value, 1) for name, value in scores.items()}
    {'MSE': 34.6, 'TS': 5.3}
    """
    if not isinstance(curve, Curve):
        raise TypeError(f"expected a curve from srgm.fit or model.at(...), not {curve!r}")
    t, y = failure_data(data).steps()
    wanted = chosen(DEFAULT if criteria is None else criteria)
    loglik = np.nan
    no_likelihood = ""
    if any(criterion(name).basis == "likelihood" for name in wanted):
        loglik, no_likelihood = log_likelihood(curve, data)
    m = curve.mean(t)
    if curve.delay:
        y = np.r_[y, Fixes(data).fixed]
        m = np.r_[m, curve.corrected(t)]
    terms = Terms(t, y, m, curve.k, loglik, data)
    result: Any = Criteria.fromkeys(wanted, np.nan)
    result.reasons = reasons = {}
    for name, own in wanted.items():
        row = criterion(name)
        if row.basis == "holdout":
            raise ValueError(f"{name} needs a second fit: ask srgm.compare for it")
        value = own(curve, data) if row is _OWN else row.function(terms)
        if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
            raise TypeError(f"the criterion {name} must give one number, not {value!r:.40}")
        if terms.freedom < row.spare:
            reasons[name] = f"There are {len(y)} points, too few beside the {curve.k} parameters."
        elif np.isfinite(value) and not (row.positive and m.min() <= 0):
            result[name] = float(value)
        elif row is _OWN:
            reasons[name] = f"The function gave {value}."
        elif row.basis == "likelihood":
            reasons[name] = no_likelihood or row.undefined
        else:
            reasons[name] = row.undefined if np.isfinite(m).all() else Criterion.undefined
    return result
