"""The ways in which a column may have been computed, and the curves that they are applied to.

The criteria and their variants are those of `srgm.fitting.criteria`. Added here is what a paper
decides besides: how it writes the likelihood, which points it scores, and how many parameters it
counts in one row.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import gammaln

from srgm import Model, fit
from srgm.failures import Array, Failures, increments
from srgm.fitting.criteria import CRITERIA, Criterion, Terms, Variant
from srgm.fitting.likelihood import log_likelihoods
from srgm.text import listed

_COUNTING_POINTS = ("MSE", "RMSE", "MAE", "R2", "adjusted R2")  # which one more point changes
_REACH = 100  # a criterion is inverted in the arsinh of its sum, up to this: a sum of 1e43

# The ways of fitting. "gaps" takes each failure time as the end of an interval of its own.
METHODS = {
    "ls": "least squares",
    "ml": "maximum likelihood",
    "gaps": "maximum likelihood with an interval for each failure",
}
# The method that minimises each sum that a criterion can rest on, or at least bounds it.
MINIMISED_BY = {"sse": "ls", "sae": "ls", "loglik": "ml", "loglik_by_gaps": "gaps"}

# The variants of every criterion of the likelihood.
_NO_FACTORIALS = Variant(
    "no factorials in ln L",
    lambda x: replace(x, loglik=x.loglik + gammaln(x.data.counts + 1).sum()),
)
_BY_GAPS = Variant(
    "each failure time as an interval of its own in ln L",
    lambda x: replace(x, loglik=x.loglik_by_gaps),
    "loglik_by_gaps",
)


class Split:
    """How a paper fitted: by which `method`, and to how many first points of the data."""

    def __init__(self, data: Failures, method: str, fitted: int | None) -> None:
        self.method = method
        self.has_rest = fitted not in (None, len(data))
        self.fitted = data
        if self.has_rest:
            times = data.time[:fitted]  # which may end among tied failure times
            self.fitted = (
                Failures.from_times(times, trust_times=True)
                if data.kind == "times"
                else data.until(times[-1])
            )
        self.methods = list(METHODS) if data.kind == "times" else ["ls", "ml"]
        t, y = self.fitted.steps()
        self.points = {
            "fitted": (t, y),
            "from 0": (np.r_[0, t], np.r_[0, y]),
            "each failure": (self.fitted.time, self.fitted.cumulative),
            "rest": (data.time[fitted:], data.cumulative[fitted:].astype(float)),
        }
        # The fitted points as counts in intervals. A failure at time 0 joins the next interval.
        self.gaps = Failures.from_counts(t[t > 0], increments(y[t > 0]), trust_times=True)


class Curves:
    """A model at many sets of estimates at once: `points` has a row for each."""

    def __init__(self, model: Model, points: ArrayLike, split: Split) -> None:
        self.model = model
        self.points = np.array(points, float)
        self.split = split
        self.values = list(self.points.T[..., None])
        # With `functools.cache` here, a search's curves would be kept until garbage is collected.
        self._terms: dict[str, Terms] = {}

    def terms(self, part: str = "fitted") -> Terms:
        """What the criteria are computed from. A `Definition` may add the likelihood."""
        if part not in self._terms:
            t, y = self.split.points[part]
            m = self.model.means(t, self.values)
            m = np.where(np.isnan(m) & (t == 0), 0, m)  # many a formula is 0/0 there
            self._terms[part] = Terms(t, y, m, len(self.values), data=self.split.fitted)
        return self._terms[part]

    @cached_property
    def loglik(self) -> Array:
        return log_likelihoods(self.model, self.values, self.split.fitted)

    def negative(self) -> str:
        """The first curve's negative parameters, but for those that the model allows to be."""
        pairs = zip(self.model.parameters, self.points[0], strict=True)
        return listed(name for name, value in pairs if value < 0 and name not in self.model.signed)

    def loss(self, method: str = "") -> Array:
        """What a method minimises, by default the paper's: the squared error, or -ln L."""
        method = method or self.split.method
        if method == "ml":
            return -self.loglik
        return self.terms().sse if method == "ls" else -self.terms().loglik_by_gaps


class BestFit(Curves):
    """A model's best fit by a method, where some parameters may be negative; NaN if there is none.

    A loss within `slack` of the `least` counts as the optimum: 0.1% of SSE, or 0.01 in ln L.
    """

    def __init__(self, model: Model, split: Split, method: str, *negative: str) -> None:
        data, by = (split.gaps, "ml") if method == "gaps" else (split.fitted, method)
        self.parameters: dict[str, float] = {}
        with suppress(ValueError):  # too few data, or bounds of the model's own
            self._fit = fit(data, model, by, bounds=dict.fromkeys(negative, (-np.inf, None)))  # type: ignore[arg-type]
            self.parameters = self._fit.parameters
        super().__init__(model, [[self.parameters.get(p, np.nan) for p in model.parameters]], split)
        self.method = method
        self.least = self.loss(method)[0]
        self.slack = 0.001 * self.least if method == "ls" else 0.01

    @property
    def undetermined(self) -> list[str]:
        """These are slow to find, so they are not sought until they are asked for."""
        return list(self._fit.undetermined) if self.parameters else []


class _Sum(Terms):
    """Terms in which `m` holds the sum that a criterion rests on."""

    sse = sae = property(lambda self: self.m)  # type: ignore[assignment]
    loglik_by_gaps = property(lambda self: -self.m)  # type: ignore[assignment]


@dataclass(frozen=True)
class Definition:
    """One way to compute a column. `variant` says how it departs from ours, if it does."""

    criterion: str
    form: Variant  # which is the empty one for our own formula
    rests_on: str  # the sum over the fitted points that alone decides it, if one does
    variant: str
    part: str = "fitted"  # the points that it scores, by their name in `Split.points`
    extra: int = 0  # the parameters that one row counts beyond its model's

    @property
    def ours(self) -> Criterion:
        """The criterion as we define it."""
        return CRITERIA[self.criterion]

    def __call__(self, curves: Curves) -> Array:
        terms = curves.terms(self.part)
        if self.ours.basis == "likelihood":
            terms.loglik = curves.loglik
        return self._of(terms)

    def _of(self, terms: Terms) -> Array:
        form = self.form
        if self.extra:
            terms = replace(terms, k=terms.k + self.extra)
        return form.factor * (form.function or self.ours.function)(form.terms(terms))

    def loss(self, value: float | str) -> float:
        """A value of the column, turned so that lower is better."""
        return self.ours.loss(float(value) / self.form.factor)

    def counting(self, extra: int) -> "Definition":
        """With so many more parameters, which takes the place of a column's k + 1 or k − 1."""
        if self.variant.endswith("in place of k"):
            return replace(self, form=Variant(), variant="", extra=extra)
        return replace(self, extra=extra)

    def sum_for(self, value: float, curves: Curves) -> float:
        """The sum, or the -ln L, at which such curves come nearest this value of the criterion."""
        x = curves.terms(self.part)

        def miss(u: float) -> Array:
            """In arsinh, as u is: that keeps the far end from slowing the search for a root."""
            total = np.sinh(u)
            return np.arcsinh(self._of(_Sum(x.t, x.y, total, x.k, -total, x.data)) - value)

        ends = -_REACH if "loglik" in self.rests_on else 0, _REACH
        try:
            return np.sinh(brentq(miss, *ends))
        except ValueError:  # no sum gives it, as none gives an R2 above 1
            return np.sinh(min(ends, key=lambda u: abs(miss(u))))


def definitions_of(name: str, predicts: bool, split: Split) -> list[Definition]:
    """Each definition that a column of a criterion could follow on these data, with ours first."""
    row = CRITERIA[name]
    data = split.fitted
    forms = [Variant(), *row.variants]
    if row.basis == "likelihood":
        if any(data.counts > 1):
            forms.append(_NO_FACTORIALS)
        if data.kind == "times":
            forms.append(_BY_GAPS)
    if predicts:
        return [Definition(name, form, "", form.name, "rest") for form in forms]
    found = [
        Definition(name, form, row.rests_on if form.rests_on is None else form.rests_on, form.name)
        for form in forms
    ]
    # This makes a difference only where failure times tie, or stop before the end of the data.
    if row.basis == "totals" and not np.array_equal(data.steps()[0], data.time):
        found.append(Definition(name, Variant(), "", "one point for each failure", "each failure"))
    if name in _COUNTING_POINTS:  # ours, and over n where that is a variant
        found += [
            replace(
                each,
                variant=f"{each.variant} and (0, 0) as a point".removeprefix(" and "),
                part="from 0",
            )
            for each in found[:2]
        ]
    return found
