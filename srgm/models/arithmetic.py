"""Run a user's NumPy formula in other arithmetic, where floating point fails it.

A formula typed as printed may overflow, as ln(exp(bt)) does, or cancel, as 1 - β/(β + x) does.
`widened` undoes overflow and the usual kinds of cancellation, at about ten times the cost.
`error_bound` says where digits are lost all the same, and `in_mpmath` gets those back, slowly.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy.special import expm1, log1p  # which, unlike NumPy's, keep a complex number's digits

from srgm.failures import Array

_HALF_ULP = np.finfo(float).eps / 2
_UNDERFLOW = 1e-303  # the error of a result that may have underflowed, with room for a complex step
_DIGITS = 400  # enough for 1 + x to hold any x that a float does
_EXTREME = 30  # a power that spreads values around 1 over twenty decades
_SLOPE_STEP = 1e-40  # relative to the time


class _Wide(NDArrayOperatorsMixin):
    """An array of numbers digits·exp(scale).

    A large scale holds what would overflow. A small one holds what 1 + x or exp(x) would round
    away, and gives it back when the 1 is taken off again.
    """

    def __init__(self, digits: Any, scale: Any = 0.0) -> None:
        self.digits = digits
        self.scale = scale

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function is not np.where:
            return NotImplemented
        chosen, x, y = inputs[0], *map(_wide, inputs[1:])
        return _Wide(np.where(chosen, x.digits, y.digits), np.where(chosen, x.scale, y.scale))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **_: Any) -> Any:
        x = _wide(inputs[0])
        y = _wide(inputs[-1])
        match ufunc:
            case np.multiply:
                return _Wide(x.digits * y.digits, x.scale + y.scale)
            case np.divide:
                return _Wide(x.digits / y.digits, x.scale - y.scale)
            case np.negative:
                return _Wide(-x.digits, x.scale)
            case np.add:
                return _sum(x, y)
            case np.subtract:
                return x + -y
            case np.exp:
                return _Wide(1.0, _plain(x))
            case np.log:
                return _Wide(np.log(x.digits) + x.scale)
            case np.power | np.sqrt:
                return np.exp(np.log(x) * (y if ufunc is np.power else 0.5))
            case np.expm1:
                return np.exp(x) - 1
            case np.log1p:
                return np.log(x + 1)
        value = getattr(ufunc, method)(*map(_plain, map(_wide, inputs)))
        return value if value.dtype == bool else _Wide(value)


def _wide(x: Any) -> Any:
    return x if isinstance(x, _Wide) else _Wide(x)


def _plain(x: _Wide) -> Any:
    return x.digits * np.exp(x.scale)


def _sum(x: _Wide, y: _Wide) -> _Wide:
    """The larger number times 1 + z. Unless the two nearly cancel, that goes into its scale."""
    ratio = np.divide(y.digits, x.digits)
    sign = np.sign(ratio.real)
    gap = np.log(ratio * sign) + (y.scale - x.scale)
    swapped = gap.real > 0
    larger = np.where(swapped, y, x)  # type: ignore[call-overload]
    gap = np.where(swapped, -gap, gap)
    z = sign * np.exp(gap)
    cancels = z.real < -0.5
    return larger * _Wide(np.where(cancels, -expm1(gap), 1), np.where(cancels, 0, log1p(z)))


def can_widen(function: Callable[..., Any], t: Array, values: Array) -> bool:
    """Whether the function takes `_Wide` numbers, also in its branches for extreme values."""
    with suppress(Exception):  # the user's code may refuse them in any way
        function(*map(_Wide, (t, *values**_EXTREME)))
        return True
    return False


def widened(function: Callable[..., Any], always: bool, *arguments: Array) -> Any:
    """The function's value, computed again in `_Wide` numbers if a step leaves floating point."""
    events: set[str] = set()
    with np.errstate(all="call", call=lambda kind, _: events.add(kind)):
        value = function(*arguments)
    # Underflow is common, and harmless unless the 0 then meets a division or a logarithm.
    if always or "overflow" in events or {"underflow"} < events:
        with suppress(Exception), np.errstate(all="ignore"):  # the user's code may refuse them
            better = _plain(function(*map(_Wide, arguments)))
            return np.where(np.isnan(better), value, better)
    return value


class _Tracked(np.ndarray):
    """An array that carries a bound on its rounding error through NumPy's and SciPy's ufuncs."""

    error: Any = None  # while it is exact

    def __setitem__(self, where: Any, value: Any) -> None:
        """Values that are put in, as a series is where the formula cancels, bring their errors."""
        super().__setitem__(where, value)
        self.error = np.zeros(self.shape) + _error(self)
        self.error[where] = _error(value)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        value = super().__array_function__(function, types, inputs, options)
        if function is np.where and len(inputs) == 3:
            value = value.view(_Tracked)
            value.error = np.where(np.asarray(inputs[0]), *map(_error, inputs[1:]))
        return value

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(x) for x in inputs]
        options.pop("out", None)  # `x *= y` rebinds x to the result
        value = np.asarray(getattr(ufunc, method)(*plain, **options))
        if method != "__call__" or value.dtype.kind != "f":
            return value
        error = _HALF_ULP * np.where(np.isinf(value), 0, abs(value)) + _UNDERFLOW * (plain[0] != 0)
        if ufunc in (np.multiply, np.divide, np.negative, np.sign):  # ±x and x/x are exact
            error *= (ufunc.nin > 1) & (abs(plain[-1]) != 1) & (abs(value) != 1)
        for i, given in enumerate(inputs):
            if getattr(given, "error", None) is not None:
                # Twice the bound, since a smaller nudge could itself be rounded away.
                nudged = ufunc(*plain[:i], plain[i] + 2 * given.error, *plain[i + 1 :])
                error += np.where(nudged == value, 0, abs(nudged - value) / 2)
        result = value.view(_Tracked)
        result.error = np.where(np.isnan(value), 0, np.fmin(error, np.inf))
        return result


def _error(x: Any) -> Any:
    return 0.0 if getattr(x, "error", None) is None else x.error


def error_bound(function: Callable[..., Array], *arguments: Array) -> Any:
    """A running bound on the function's rounding error; None if it leaves NumPy's ufuncs."""
    with suppress(Exception):  # the user's code may refuse a subclass in any way
        return function(*(np.asarray(x).view(_Tracked) for x in arguments)).error  # type: ignore[attr-defined]
    return None


def in_mpmath(
    function: Callable[..., Any], t: Array, values: Sequence[Array], slope: bool = False
) -> Array:
    """The function, or its derivative, at each time for one set of values.

    It is NaN where that has no real value, and everywhere if the function calls code that takes
    only floats, as SciPy's special functions do.
    """
    number = _number()
    columns = [np.array([number(value.item())]) for value in values]

    def at(time: Any) -> Any:
        return function(np.array([time]), *columns)[0]

    result = np.full(len(t), np.nan)
    with suppress(Exception):  # the user's code may refuse these numbers in any way
        for i, time in enumerate(map(number, t)):
            step = time * _SLOPE_STEP
            with suppress(ArithmeticError):
                value = (at(time + step) - at(time)) / step if slope else at(time)
                result[i] = value if isinstance(value, number) else np.nan
    return result


@cache
def _number() -> Any:
    """A type of mpmath's numbers, our own, with the methods that NumPy's ufuncs look for."""
    import mpmath  # only here, since few formulas need it

    context = mpmath.MPContext()
    context.dps = _DIGITS
    number = context.mpf
    plain_power = number.__pow__

    def exp(x: Any) -> Any:
        """Beyond floating point even the exponent would take too long.

        Any large x is a whole number, to whose power mpmath would raise e, slowly.
        """
        x = x if abs(x) < np.finfo(float).max else x * context.inf
        return context.exp(x + 0.5) / context.exp(0.5) if abs(x) > 1e6 else context.exp(x)

    for name in ("log", "log1p", "log10", "tanh", "cbrt"):
        setattr(number, name, lambda x, name=name: getattr(context, name)(x))
    number.exp = exp
    number.__pow__ = lambda x, y: (
        exp(y * context.log(x)) if x > 0 and abs(y) > 9 else plain_power(x, y)
    )
    number.__rpow__ = lambda y, x: number(x) ** y
    number.expm1 = lambda x: exp(x) - 1
    number.sinh = lambda x: (exp(x) - exp(-x)) / 2
    number.cosh = lambda x: (exp(x) + exp(-x)) / 2
    number.arctan = lambda x: context.atan(x)
    return number
