"""Pieces of the formulas, written to keep their digits where the printed forms cancel."""

from collections.abc import Sequence

import numpy as np
from numpy import exp, expm1, log, log1p

from srgm.failures import Array


def rise(x: Array) -> Array:
    """1 - exp(-x)."""
    return -expm1(-x)


def softplus(x: Array) -> Array:
    """ln(1 + exp(x)); several times faster than `np.logaddexp`."""
    return np.maximum(x, 0) + log1p(exp(-abs(x)))


def sigmoid(x: Array) -> Array:
    """1 / (1 + exp(-x))."""
    return 1 / (1 + exp(-x))


def exp_excess(x: Array) -> Array:
    """(x - 1 + exp(-x)) / x, for x of either sign."""
    return _near_zero(1 + expm1(-x) / x, x, (2, -6, 24, -120, 720, -5040))


def log_excess(x: Array) -> Array:
    """x - ln(1 + x)."""
    return x * _near_zero(1 - log1p(x) / x, x, (2, -3, 4, -5, 6, -7))


def two_stage(x: Array) -> Array:
    """1 - (1 + x) exp(-x)."""
    return x * _near_zero(rise(x) / x - exp(-x), x, (2, -3, 8, -30, 144, -840))


def two_waits(t: Array, first: Array, second: Array, slope: bool = False) -> Array:
    """The chance that two exponential waits, at these rates, are both over by t; or its slope.

    Written so, it has no difference in it, and holds where the rates are equal.
    """
    slow = np.minimum(first, second) * t
    gap = abs(first - second) * t
    if slope:
        gap += 1e-300
        return first * second * t * exp(-slow) * (rise(gap) / gap)
    return two_stage(slow) + slow * exp(-slow) * exp_excess(gap)


def logistic_area(x: Array, odds: Array) -> Array:
    """ln((odds + exp(x)) / (odds + 1)): the integral of 1 / (1 + odds exp(-x)) from 0."""
    return softplus(x + log(rise(x)) - log1p(odds))


def song_form(z: Array, alpha: Array, slope: bool = False) -> Array:
    """(1 - β/(β + B))^α from z = ln(B/β), which stays in range where B does not; or its d/dz."""
    share = exp(-alpha * softplus(-z))
    return alpha * share * sigmoid(-z) if slope else share


def gamma_form(z: Array, alpha: Array, slope: bool = False) -> Array:
    """1 - (β/(β + B))^α, from z = ln(B/β); or its d/dz."""
    return song_form(-z, alpha, slope) if slope else rise(alpha * softplus(z))


def _near_zero(direct: Array, x: Array, divisors: Sequence[int]) -> Array:
    """`direct`, with the power series x/d1 + x²/d2 + ... in its place where x is small."""
    small = abs(x) < 0.005  # where six terms give 14 digits, and the direct form fewer
    if np.count_nonzero(small):
        near = x[small]
        total = near / divisors[-1]
        for divisor in divisors[-2::-1]:
            total += 1 / divisor
            total *= near
        direct[small] = total
    return direct
