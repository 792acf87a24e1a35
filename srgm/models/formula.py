"""What every model can do on arrays, and how that is worked out from a plain function.

A method takes a row of times, or a row for each set of values, and a column of values for each
parameter. It returns a row for each set of values, and checks nothing: `Curve` does that.
"""

import os
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any, Self

import cloudpickle
import numpy as np

from srgm.errors import DataError
from srgm.failures import Array, quietly

from . import arithmetic, calculus, scaling
from .bounds import Bounds, by_parameter, checked_bounds
from .calling import OnArrays, arguments_of, name_of
from .coordinates import Axis, Coordinates

Values = Sequence[Any]  # a number or a column of numbers for each parameter, in the model's order

PATIENCE = 5.0  # seconds of a search before the user is told why it is slow
_TRUSTED = 1e-7  # the relative error up to which a value is taken as it is
_NO_FAILURES = 1e-10  # an error that is too small to matter, whatever the value
_NUDGES = (1e-9, 1e-7, 1e-5)  # relative moves of the time, over which a smooth curve is straight


class Formula:
    """m(t) from a function `f(t, ...)`. `Model` describes the arguments."""

    signed: tuple[str, ...] = ()  # the parameters that may be negative
    bounds: Mapping[str, tuple[float, float]] = MappingProxyType({})
    accurate = False  # whether the formula is known to keep its digits wherever a search may go
    careful: bool | None = False  # uses the wider arithmetic: always, on overflow, or never (None)
    closed = True  # whether m(t) is a function called as it is, and not a solved equation
    takes_m = False  # whether the function has m as its second argument
    spike = ""  # the parameter by which the intensity can spike, if one is known to
    # For a model that is made out of another: see `Adapted`.
    inner: Any = None
    added_axes: Mapping[str, Axis] = MappingProxyType({})
    unit = 1.0
    covariates: tuple[str, ...] = ()
    _remedy = (
        "A function written with NumPy (np.exp, np.where, no loops) is far quicker; give a "
        "differential equation to srgm.Model.from_equation."
    )

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        amplitudes: str | Iterable[str] = (),
        rates: str | Iterable[str] = (),
        name: str | None = None,
        formula: str = "",
        bounds: Bounds | None = None,
    ) -> None:
        self.function = function
        self.formula = formula
        self.__doc__ = getattr(function, "func", function).__doc__  # not that of `partial` itself
        self.key = self.label = name or name_of(function)
        self.parameters = self._parameters(tuple(arguments_of(function))[1:])
        self._hints = self._hinted(amplitudes, "amplitudes"), self._hinted(rates, "rates")
        self.bounds = checked_bounds(self, bounds)
        self.signed = tuple(name for name, (low, _) in self.bounds.items() if low < 0)

    def limits(self, name: str) -> tuple[float, float]:
        """The range of a parameter."""
        return self.bounds.get(name, (-np.inf if name in self.signed else 0.0, np.inf))

    def twin(self, **changes: Any) -> Self:
        """A copy with other attributes, as has any model that it is made of."""
        twin = object.__new__(type(self))
        inner = self.inner and self.inner.twin(**changes)
        vars(twin).update(self._state(), **changes, inner=inner)
        return twin

    @cached_property
    def careful_twin(self) -> Self:
        return self.twin(careful=True)

    @cached_property
    def _plain_twin(self) -> Self:
        """In floating point alone, which is far quicker where the error is watched anyway."""
        return self.twin(careful=None)

    def means(self, t: Array, values: Values) -> Array:
        """m(t)."""
        return self._on_arrays(t, *values)

    def slopes(self, t: Array, values: Values) -> Array:
        """The failure intensity m'(t)."""
        return self._derivative(t, *values)

    def errors(self, t: Array, values: Values) -> Array:
        """An estimate of the numerical error in m(t).

        Without a running bound, the scatter of the value when the time moves in its last digits is
        what remains to go by.
        """
        if (bound := arithmetic.error_bound(self._on_arrays, t, *values)) is not None:
            return bound
        twice = 2 * self.means(t, values)
        around = [
            self.means(t * (1 + s), values) + self.means(t * (1 - s), values) for s in _NUDGES
        ]
        return np.fmax.reduce(abs(around - twice), initial=0)

    def precise(self, t: Array, values: Values, slope: bool = False) -> Array:
        """One row of `means` or `slopes`, with what rounding has spoilt computed more carefully."""
        found = np.array((self.slopes if slope else self.means)(t, values)[0])
        if self.closed and not self.accurate and self._on_arrays.is_vectorised:
            spoilt = ~np.isfinite(found + self._trusted(t, values)[0]) & (t > 0) & np.isfinite(t)
            if spoilt.any() and not self.careful:
                found[spoilt] = self.careful_twin.precise(t[spoilt], values, slope)
            elif spoilt.any():
                exact = arithmetic.in_mpmath(self._on_arrays.call, t[spoilt], values, slope)
                found[spoilt] = np.where(np.isnan(exact), found[spoilt], exact)
        return found

    def totals(self, values: Values) -> Array:
        """The limit of m(t), infinite where it has none.

        Far out a formula may cancel to a wrong value. So one curve gets mpmath's help, and for many
        the error is watched, unless that changes nothing at ordinary values.
        """
        if len(values[0]) > 1:
            means = self.means if self._has_sound_limit else self._plain_twin._trusted
            return calculus.limit(partial(means, values=values))

        def known(t: Array) -> Array:
            means = self._trusted(t, values)
            spoilt = np.isnan(means[0]) & np.isfinite(t)
            if spoilt.any():
                means[0, spoilt] = arithmetic.in_mpmath(self._on_arrays.call, t[spoilt], values)
            return means

        return calculus.limit(known)

    def span(self, values: Values, end: Any) -> Any:
        """How long data that last until `end` do so on the formula's own clock."""
        return end

    def coordinates(self, method: str, end: float, total: float) -> Coordinates | None:
        """Its own coordinates for a search on `total` failures up to `end`, if it has any."""
        return None

    @cached_property
    @quietly
    def scales(self) -> scaling.Scales:
        """How the parameters follow the number of faults and the unit of time."""
        return scaling.infer(self.means, self.parameters, *self._hints)

    @contextmanager
    def supervised(self) -> Iterator[None]:
        """Around a search: warns of a slow function, and shows an exception that spoilt it.

        A timer warns, so that even one endless call does not pass in silence.
        """
        if self.accurate:
            yield
            return
        crowd = os.getloadavg()[0] / (os.cpu_count() or 1) if hasattr(os, "getloadavg") else 1
        message = (
            f"{self.key} is slow to evaluate, and a search evaluates it thousands of times, so "
            f"this may take minutes. {self._remedy}"
        )
        timer = threading.Timer(PATIENCE * max(crowd, 1), warnings.warn, [message])
        timer.start()
        try:
            called = self._on_arrays  # the first use tries the function out, which may be slow too
            called.refusal = None
            yield
        except DataError as error:
            if called.refusal is None:
                raise
            raise called.refusal from error
        finally:
            timer.cancel()

    def _parameters(self, arguments: tuple[str, ...]) -> tuple[str, ...]:
        """The model's parameters, from the function's arguments after the time."""
        return arguments

    def _hinted(self, names: str | Iterable[str], hint: str) -> tuple[str, ...]:
        names = names.replace(",", " ").split() if isinstance(names, str) else names
        return tuple(by_parameter(self, dict.fromkeys(names), hint))

    def _trusted(self, t: Array, values: Values) -> Array:
        """m(t), but NaN where rounding has spoilt it."""
        means = self.means(t, values)
        error = arithmetic.error_bound(self._on_arrays, t, *values)
        spoilt = error is not None and error > _TRUSTED * abs(means) + _NO_FAILURES
        return np.where(spoilt & np.isfinite(t), np.nan, means)

    @cached_property
    def _on_arrays(self) -> OnArrays:
        return OnArrays(self)

    @cached_property
    def _derivative(self) -> Callable[..., Array]:
        return calculus.derivative(self._on_arrays, scaling.TRIAL_TIMES, *self.scales.trials())

    @cached_property
    def _has_sound_limit(self) -> bool:
        plain, watched = (
            calculus.limit(partial(means, values=self.scales.trials()))
            for means in (self.means, self._trusted)
        )
        return np.allclose(plain, watched, equal_nan=True)

    def _state(self) -> dict[str, Any]:
        remade = ("_on_arrays", "_derivative", "_latest", "careful_twin", "_plain_twin")
        return {name: value for name, value in vars(self).items() if name not in remade}

    def __getstate__(self) -> bytes:
        """Through cloudpickle, which can save a lambda, or a function from a notebook."""
        return cloudpickle.dumps(self._state())

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))
