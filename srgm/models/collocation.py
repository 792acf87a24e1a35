"""Solve dm/dt = f(t, m) for many sets of parameters at once.

A fit solves its equation some thousands of times, and SciPy's solvers take one set of parameters
per call. Here all sets advance together, each by its own steps. A step fits a polynomial in ln t
that obeys the equation at Radau's points. That is stable however stiff the equation is, and its
order is so high that a whole curve takes under ten steps.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import roots_jacobi

from srgm.failures import Array

ORDER = 32  # of the polynomial
_TOLERANCE = 1e-10  # on a step's highest coefficients, relative to m
_MOST_STEPS = 400  # of a curve
_MOST_ITERATIONS = 10  # of Newton's method in a step
# Widths in ln t: of the shortest step, of the first, and of any near the first time asked for.
_SHORTEST = 1e-12
_FIRST = 2**3.5
_NEAR = 7
_MILD = 0.2  # times the order: the largest exponent of a factor that the polynomial can follow
# Values of t·|∂f/∂m|: at which m hardly acts on f, which a step can grow into, and which is stiff.
_WEAK = 0.7
_REACHABLE = 30
_STIFF = 300
_ENDLESS = 1e100  # more failures than this count as infinitely many
_POLE = 1e6  # a curve that grows like this power of t is about to explode
_DEPTHS = 8 * np.sinh(np.arange(30)[::-1] * 0.175)  # how far below the first ln t a start is sought


class Solution:
    """The curves from m(0) = `initial`, over the span of the times t.

    Times come as one row, or as a row for each curve. `jumps` are columns of times at which f may
    jump, so that a step ends there. A curve that explodes is infinite from then
    on, and one that cannot be followed is NaN.
    """

    def __init__(
        self,
        f: Callable[..., Array],
        t: Array,
        values: Sequence[Array],
        initial: Array,
        order: int,
        jumps: Sequence[Array],
    ) -> None:
        self._f = f
        self._values = values
        self._initial = initial
        self._order = order
        self._first, self._last = self._span(t)
        self._stops = np.hstack([self._last[:, None], *(np.log(at) - _SHORTEST for at in jumps)])
        steps = self._march(*self._start())
        rows, *columns = map(np.concatenate, zip(*steps, strict=True))
        # Complex numbers sort by their real part first: here by curve, and then by time.
        by_place = np.argsort(places := rows + 1j * columns[0], kind="stable")
        self._places = places[by_place]
        self._starts, self._widths, self._coefficients, self._stiff = (c[by_place] for c in columns)

    def covers(self, t: Array) -> Any:
        """Whether these times, too, lie within its span."""
        first, last = self._span(t)
        return np.all((first >= self._first) & (last <= self._last))

    def means(self, t: Array) -> Array:
        """m(t)."""
        step, x = self._place(t)
        found = chebyshev.chebval(x, self._coefficients.T.take(step, axis=1), tensor=False)
        return np.where(t == 0, self._initial[:, None], found)

    def stiff_slopes(self, t: Array) -> tuple[Any, Array]:
        """Where f magnifies the error in m, and the polynomial's slope to use there instead."""
        step, x = self._place(t)
        slopes = chebyshev.chebval(x, chebyshev.chebder(self._coefficients.T)[:, step], False)
        return self._stiff[step] & (t > 0), slopes * 2 / self._widths[step] / t

    def _span(self, t: Array) -> tuple[Array, Array]:
        """Each curve's first and last ln t."""
        inside = (t > 0) & np.isfinite(t)
        each = np.zeros_like(self._initial)
        last = t.max(axis=-1, where=inside, initial=1e-30)  # any time, if none is asked for
        first = np.minimum(t.min(axis=-1, where=inside, initial=np.inf), last)
        return np.log(first) + each, np.log(last) + each

    def _place(self, t: Array) -> tuple[Any, Array]:
        """The step that holds each time, and where in it, from -1 to 1."""
        inside = (t > 0) & np.isfinite(t)
        logs = np.where(inside, np.log(t), self._last[:, None])
        step = np.searchsorted(self._places, np.arange(len(logs))[:, None] + 1j * logs) - 1
        x = np.minimum(2 * (logs - self._starts[step]) / self._widths[step] - 1, 1)
        return step, np.where(inside, x, np.nan)

    def _start(self) -> tuple[Array, Array, Array]:
        """A ln t below which m rises as a power of t, m there, and an error too small to matter."""
        logs = self._first[:, None] - _DEPTHS
        initial = self._initial[:, None]
        t = np.exp(logs)
        gain = t * self._f(t, initial + 0 * t, *self._values)
        feedback = abs(t * self._f(t, initial + gain, *self._values) / gain - 1)
        # Early means that m has not yet changed f by half.
        early = np.logical_and.accumulate(~(feedback > 0.5), axis=1)
        size = self._initial + abs(gain).max(axis=1, where=early & np.isfinite(gain), initial=0)
        power = np.diff(np.log(abs(gain)), prepend=np.nan) / np.diff(logs, prepend=np.nan)
        bend = abs(np.diff(power, prepend=np.nan) / power)
        rise = np.where(power > 0, gain / power, 0)
        doubt = np.fmax(abs(rise), abs(gain)) * np.fmin(feedback + bend, 1)
        sound = np.logical_and.accumulate(early & ~(doubt > _TOLERANCE * size[:, None] / 10), 1)
        # The lowest two have no bend to go by, and a start must lie below the first time.
        at = np.arange(len(t)), np.clip(sound.sum(axis=1) - 1, 2, len(_DEPTHS) - 2)
        diverges = (power[at] <= 0) & (doubt[at] > _TOLERANCE * size)
        # Errors are taken relative to m, or while that is tiny, to a hundredth of its early size.
        return logs[at], np.where(diverges, np.nan, self._initial + rise[at]), size / 100

    def _march(self, now: Array, m: Array, floor: Array) -> list[tuple[Any, ...]]:
        """For each step taken: its curves, and their start, width, coefficients and stiffness."""
        width = np.full_like(m, _FIRST)
        careful = np.zeros_like(m, bool)
        rows = np.flatnonzero(np.isfinite(m))
        steps = []
        pace = np.zeros_like(m)
        for count in range(_MOST_STEPS):
            if not len(rows):
                break
            distances = self._stops[rows] - now[rows, None]
            left = distances.min(axis=1, where=distances > 0, initial=np.inf)
            h = np.minimum(width[rows], np.maximum(abs(now - self._first)[rows], _NEAR))
            h = np.where(left < 1.05 * h, left, h)  # rather than leave a sliver
            coefficients, y, error, feedback = self._step_by(h, rows, now, m, pace, floor)
            # A curve that needs very many steps, as noise in f makes it, is let off lightly:
            # from the 60th on, by a factor of 10 for each 20 more, up to 10,000.
            excess = error / (_TOLERANCE * 10 ** min(max(count - 60, 0) / 20, 4))
            # Where f jumps at m = 0 no relative error is small, so a very short step passes.
            taken = (excess <= 1) | (h < 100 * _SHORTEST) & (m[rows] == 0) & np.isfinite(excess)
            moved = rows[taken]
            before = pace[rows] / m[rows]
            steps.append(
                (moved, now[moved], h[taken], coefficients[taken], feedback[taken] > _STIFF)
            )
            now[moved] += h[taken]
            m[moved] = y[taken, -1]
            pace[moved] = coefficients[taken] @ np.arange(self._order + 1) ** 2 * 2 / h[taken]
            now[rows[taken & (h == left)]] += 2 * _SHORTEST  # to just after the stop
            now[now >= self._last] = np.inf
            # The next width aims at a third of the tolerance. It grows up to fourfold, though not
            # right after a failure, and after one it shrinks to a half or a quarter.
            change = -np.log2(3 * excess + 1e-9) / self._order
            lowest = np.where(taken, -0.5, -2)
            highest = np.where(taken, ~careful[rows] * 2, -1)
            change = change.clip(lowest, highest)
            # Towards a pole the power of t by which m grows goes up, and steps shrink as it does.
            power = pace[rows] / m[rows]
            steeper = (before > 3) & (power > 1.4 * before)  # no ordinary curve steepens so
            change = np.where(steeper, np.log2(before / power), change)
            # Widths come in steps, so that nearly equal curves have the same and differ smoothly.
            h *= 2 ** np.fmax(np.floor(2 * change) / 2, -2)
            # While m hardly acts on f, stop short of where it will: Newton's method fails there.
            ahead = np.floor(np.log(_REACHABLE / feedback))
            width[rows] = np.where(feedback < _WEAK, np.minimum(h, ahead), h)
            careful[rows] = ~taken
            at_pole = steeper & (power > 3 * _POLE) & (m[rows] > 100 * floor[rows])
            going = np.isfinite(now) & (width > _SHORTEST) & (abs(m) < _ENDLESS)
            rows = rows[going[rows] & ~at_pole]
        stuck = np.flatnonzero(np.isfinite(now))
        rest = np.zeros((len(stuck), self._order + 1))
        if len(stuck):
            rest[:, 0] = self._fate(stuck, now[stuck], m[stuck])
        return [*steps, (stuck, now[stuck], np.ones(len(stuck)), rest, stuck < 0)]

    def _step_by(
        self, h: Array, rows: Any, now: Array, m: Array, pace: Array, floor: Array
    ) -> tuple[Array, Array, Array, Any]:
        """A step of some curves: coefficients, values of m, relative error, and last t·|∂f/∂m|.

        Newton's method starts from a straight line, at the `pace` with which the last step ended.
        """
        nodes, integrate, to_coefficients, first_slope = _radau(self._order)
        values = [value[rows] for value in self._values]
        floor = floor[rows, None] + 1e-300
        h = h[:, None]
        m = m[rows, None]
        least = np.maximum(abs(m), floor)  # the size of m at the start
        t = np.exp(now[rows, None] + h * nodes)
        y = m + pace[rows, None] * h * nodes
        gain = t * h * self._f(t, y.copy(), *values)
        at_start = gain[:, 0]
        t = t[:, 1:].copy()
        y = y[:, 1:].copy()
        gain = gain[:, 1:]
        lengths = t * h
        missed = m + gain @ integrate - y
        for _ in range(_MOST_ITERATIONS):
            # ∂f/∂m by a difference, from below since f may end where m does.
            nudge = 1e-5 * np.maximum(abs(y), floor)
            pull = (gain - lengths * self._f(t, y - nudge, *values)) / nudge
            pull[~np.isfinite(pull)] = 0
            y += _correction(missed, pull, integrate)
            gain = lengths * self._f(t, y.copy(), *values)
            missed = m + gain @ integrate - y
            size = np.maximum(abs(y[:, -1:]), least)
            # A stiff equation magnifies the miss, and is allowed more.
            allowed = _TOLERANCE / 10 * size * (1 + abs(pull).max(axis=1, keepdims=True) / 100)
            if not (still := (abs(missed) > allowed).any(axis=1)).any():
                break
            missed[~still] = 0  # so that no curve depends on those beside it
        coefficients = (y - m) @ to_coefficients[1:]
        coefficients[:, 0] += m[:, 0]
        # A jump in f just after the start shows only in the slope there.
        kink = abs((y - m) @ first_slope[1:] - at_start) / (self._order**2 + abs(pull[:, 0]))
        # Where m grows manyfold within the step, the error must be small beside 30 times its start.
        size = np.where(m == 0, size, np.minimum(size, 30 * least))
        error = np.fmax(abs(coefficients[:, -2:]).sum(axis=1), kink) / 4 / size[:, 0]
        error[still | ~np.isfinite(gain.sum(axis=1))] = np.inf
        return coefficients, y, error, abs(pull[:, -1]) / h[:, 0]

    def _fate(self, rows: Any, now: Array, m: Array) -> Array:
        """What becomes of a curve that can go no further."""
        end = self._last[rows]
        # f now and at the end, just below and just above m.
        t = np.exp(np.c_[now, now, end, end])
        near = np.outer(m, [1 - 1e-9, 1 + 1e-6] * 2)
        gain = t * self._f(t, near, *(value[rows] for value in self._values))
        # As under √(a - m), it has run into a value of m beyond which there is no equation.
        stays = np.isfinite(gain[:, ::2]).all(axis=1) & np.isnan(gain[:, 1::2]).all(axis=1)
        explodes = (abs(m) >= _ENDLESS) | (abs(gain[:, 0]) > _POLE * abs(m))
        return np.where(stays, m, np.where(explodes, gain[:, 0] * np.inf, np.nan))


def _correction(missed: Array, pull: Array, integrate: Array) -> Array:
    """Newton's change d to the values of m, which obeys d = missed + ∫ pull·d.

    An integrating factor gives it without a matrix for each curve, unless the step is stiff.
    """
    exponent = pull @ integrate
    factor = np.exp(exponent)
    change = missed + factor * ((pull * missed / factor) @ integrate)
    if (steep := abs(exponent) > _MILD * len(integrate)).any():
        change[steep.any(axis=1)] = 0
        stiff = steep.any(axis=1) & missed.any(axis=1)
        matrices = np.eye(len(integrate)) - integrate.T * pull[stiff, None]
        change[stiff] = np.linalg.solve(matrices, missed[stiff, :, None])[..., 0]
    return change


@cache
def _radau(order: int) -> tuple[Array, Array, Any, Array]:
    """0 and Radau's nodes in (0, 1], and three matrices that act on values at the nodes.

    They give the integral up to each node, Chebyshev's coefficients, and the slope at 0.
    """
    x = np.r_[-1, roots_jacobi(order - 1, 1, 0)[0], 1]
    inner = np.linalg.inv(chebyshev.chebvander(x[1:], order - 1))
    integrate = chebyshev.chebval(x[1:], chebyshev.chebint(inner, lbnd=-1)) / 2
    coefficients = np.linalg.inv(chebyshev.chebvander(x, order))
    first_slope = 2 * chebyshev.chebval(-1, chebyshev.chebder(coefficients))
    return (x + 1) / 2, integrate, coefficients.T, first_slope
