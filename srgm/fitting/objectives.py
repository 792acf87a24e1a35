"""What a fit minimises by each method, for many sets of parameters at once."""

from typing import Any, Self

import numpy as np

from srgm.failures import Array, increments
from srgm.models.correction import corrected
from srgm.models.curves import Values

from .likelihood import ROUNDING, expected, failure_times, falls
from .problem import Problem

STEEPEST = 1.03  # an intensity may be this many times its mean over one step of the data's clock
_PENALTY = 1e4  # holds the logarithm of that ratio
_MARGIN = 0.01  # this far below its limit
# Shares of the span at which a searched curve may not fall. The ends hold its slope there.
_WATCHED = np.r_[0, np.geomspace(1e-6, 0.03, 4), np.arange(1, 12) / 12, 1 - 1e-5, 1]
_TENFOLD = 10  # on ln SSE: half the number of points in usual data, as a normal likelihood has it
_EXACT = 1e-18  # an SSE that is as good as 0, as a share of the last total squared
_NEGLIGIBLE = 1e-6  # and one whose noise is harmless
_TINY = 1e-300  # keeps a logarithm finite


class Squares(Problem):
    """The logarithm of the sum of squares, on a scale like that of a log-likelihood."""

    method = "ls"

    def _read(self) -> None:
        """Take from the data what the loss needs."""
        self.t, self.y = self.data.steps()
        self.roots: Array = np.ones(len(self.t))  # of the weights, which y is multiplied by

    def on(self, t: Array, counts: Array, weights: Array) -> Self:
        """The problem of other data sets: a row of counts each, up to the times t."""
        roots = np.sqrt(weights)
        return self.changed(t=t, y=counts.cumsum(axis=1) * roots, roots=roots)

    def crossed(self, means: Array) -> Array:
        """The SSE of every curve (a row each) on every data set (a column each), less Σy²."""
        means = self.roots * (means / means[:, -1:] if self.linear else means)
        both = means @ self.y.T
        own = np.vecdot(means, means)[:, None]
        return both**2 / -own if self.linear else own - 2 * both

    def undefined(self, x: Array, share: float = ROUNDING) -> Any:
        """Which points lie outside the formula's domain: with no value at one end or the other."""
        return np.isnan(self.model.means(self.t[[0, -1]], self.values(x))).any(axis=1)

    def _loss(self, values: Values) -> tuple[Array, Array, Array]:
        """The fields of a `Score`."""
        means = self.model.means(self.t, values)
        last = means[:, -1]
        terms = means * self.roots
        target = self.y
        if self.fixes:  # the squared errors of both running totals
            terms = np.c_[terms, corrected(self.model, self.fixes.t, values)]
            target = np.r_[target, self.fixes.fixed]
        if self.linear:
            terms /= last[:, None]
            share = np.vecdot(terms, target) / np.vecdot(terms, terms)
            terms *= share[:, None]
        terms -= target
        squares = np.vecdot(terms, terms) + _EXACT * self.data.total**2
        terms *= np.sqrt(2 * _TENFOLD / squares)[:, None]
        return _TENFOLD * np.log(squares), terms, share / last if self.linear else np.sign(last)

    def _noise(self, means: Array, errors: Array) -> Array:
        """The most that the error in each value could change the loss by."""
        residuals = abs(means * self.roots - self.y)
        errors = errors * self.roots
        squares = np.vecdot(residuals, residuals) + _NEGLIGIBLE * self.data.total**2
        return 2 * _TENFOLD * (residuals + errors) * errors / squares[:, None]

    def _pool(self, firsts: Any) -> None:
        """Put one point in the place of each group of points, which start at `firsts`."""
        weights, self.t, totals = _pooled(firsts, self.roots**2, self.t, self.y / self.roots)
        self.roots = np.sqrt(weights)
        self.y = totals * self.roots


class Likelihood(Problem):
    """Minus the log-likelihood, up to a constant.

    It is the sum of two parts: where the failures fell, given their number, and that number.
    """

    method = "ml"
    watched: Any = None  # if set, the times at which the curve may not fall

    def _read(self) -> None:
        self.t, self.y = failure_times(self.data)
        self.timed = self.data.kind == "times"
        # The coordinates of a built-in model hold no curve that falls or starts below 0.
        if self.constraints or not self.model.accurate:
            self.watched = self.data.end * _WATCHED

    @property
    def total(self) -> Any:
        return self.y.sum(axis=-1)

    def on(self, t: Array, counts: Array, weights: Array) -> Self:
        """The problem of other data sets: counts up to shared times, or failure times each."""
        return self.changed(t=t, y=counts, timed=t.ndim == 2)

    def crossed(self, means: Array) -> Array:
        """The loss of every curve (a row each) on every set of counts (a column each)."""
        last = means[:, -1:]
        losses = -np.log(np.maximum(increments(means) / last, _TINY)) @ self.y.T
        return losses if self.linear else losses + self.miscount(last / self.total)

    def undefined(self, x: Array, share: float = ROUNDING) -> Any:
        """Which points' curves have no value where they need one, or drop by over this share."""
        later = self.data.end if self.watched is None else self.watched
        means = self.model.means(np.append(self.t[0], later), self.values(x))
        return np.isnan(means[:, 0] + means[:, -1]) | falls(means[:, 1:], share)

    def miscount(self, ratio: Array) -> Array:
        """The loss from expecting `ratio` times the failures that were observed."""
        return self.total * (ratio - 1 - np.log(ratio))

    def spikes(self, values: Values, step: float, error: Array | float = 0.0) -> Array:
        """The intensity at each failure, over its mean in the busier half step beside it."""
        before, at, after = (self.model.means(self.t + h * step, values) for h in (-0.5, 0, 0.5))
        busier = np.maximum(at - before, after - at) + 1e-12 * at + 4 * error  # and their rounding
        return self.model.slopes(self.t, values) * step / (2 * busier)

    def _loss(self, values: Values) -> tuple[Array, Array, Array]:
        failed = self.y > 0
        roots = np.sqrt(self.y)
        end = self.data.end
        rates, last = expected(self.model, values, self.t, end, self.timed, self.exact and failed)
        terms = np.log(np.where(failed, rates * (end**self.timed / last), 1)) * roots
        loss = -np.vecdot(terms, roots)
        factor = self.total / last[:, 0]
        if not self.linear:
            loss += self.miscount(1 / factor)
            terms = np.c_[terms, np.log(factor) * np.sqrt(self.total)]
            factor = np.sign(factor)
        if self.fixes:  # given the finds, they do not depend on the amplitude
            loglik, means = self.fixes.score(self.model, values)
            loss -= loglik
            terms = np.c_[terms, 2 * np.sqrt(means)]
        if self.step:
            excess = np.maximum(np.log(self.spikes(values, self.step) / STEEPEST) + _MARGIN, 0)
            loss += _PENALTY * np.vecdot(excess, excess)
            terms = np.c_[terms, excess * np.sqrt(2 * _PENALTY)]
        if self.watched is not None:
            loss[falls(self.model.means(self.watched, values))] = np.inf
        return loss, terms, factor

    def _noise(self, means: Array, errors: Array) -> Array:
        # A smaller rise than 1e-9 of the curve comes from its intensity.
        rises = means if self.timed else np.maximum(increments(means), 1e-9 * means)
        return np.where(self.y > 0, self.y * errors / abs(rises), 0)

    def _pool(self, firsts: Any) -> None:
        self.y, middles = _pooled(firsts, self.y, self.t)
        self.t = middles if self.timed else self.t[np.roll(firsts, -1) - 1]


def _pooled(firsts: Any, weights: Array, *columns: Array) -> list[Array]:
    """Each group's weight, and its weighted mean of each column."""
    pooled = np.add.reduceat(weights, firsts, -1)
    return [pooled, *(np.add.reduceat(weights * each, firsts, -1) / pooled for each in columns)]
