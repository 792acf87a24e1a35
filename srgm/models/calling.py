"""Call a user's function on arrays, however it is written, and refuse one that is no m(t)."""

import inspect
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from traceback import walk_tb
from typing import Any

import numpy as np

from srgm.failures import Array, quietly

from .arithmetic import can_widen, widened
from .scaling import TRIAL_TIMES, trial_values

# How `math` reports what NumPy calls inf or NaN, and how a function refuses some values.
_UNDEFINED = (ArithmeticError, ValueError, AssertionError)
_MATH_SAYS = ("math domain error", "expected a ")  # its ValueError has no type of its own
# How far the other times may move m(t), as they do a solver's: as a share, and in failures.
_LEEWAY_SHARE = 5e-3
_LEEWAY_FAILURES = 1e-7


def name_of(function: Callable[..., Any]) -> str:
    """What to call a model that was given no name."""
    name = getattr(getattr(function, "func", function), "__name__", "")
    return name if name.isidentifier() else "custom"


def arguments_of(function: Callable[..., Any]) -> dict[str, bool]:
    """Each argument that `functools.partial` has not fixed, and whether it must go by keyword."""
    if not callable(function):
        raise TypeError(f"a model is a function such as f(t, a, b), not {function!r}")
    given = inspect.signature(getattr(function, "pyfunc", function)).parameters
    found = {name: a for name, a in given.items() if name not in getattr(function, "keywords", ())}
    unnamed = any(a.kind in (a.VAR_POSITIONAL, a.VAR_KEYWORD) for a in found.values())
    if len(found) < 2 or unnamed or "t" in list(found)[1:]:
        raise ValueError(
            f"{name_of(function)} must take the time first and then each parameter by name, "
            "as in f(t, a, b)"
        )
    return {name: a.kind == a.KEYWORD_ONLY for name, a in found.items()}


class OnArrays:
    """A model's function, made to take rows of times and columns of values, all by position.

    One written for single numbers (with `math.exp` or `if`) is called once for each, more slowly.
    If the model `takes_m`, that comes after t, in the same shape.
    """

    @quietly
    def __init__(self, model: Any) -> None:
        self._model = model
        arguments = arguments_of(model.function)
        of_m = model.takes_m
        function = getattr(model.function, "pyfunc", model.function)  # np.vectorize can round
        keywords = [name for name, by_keyword in arguments.items() if by_keyword]
        split = len(arguments) - len(keywords)

        def by_position(*given: Any) -> Any:
            return function(*given[:split], **dict(zip(keywords, given[split:], strict=True)))

        self.call: Callable[..., Any] = by_position if keywords else function
        self._on_arrays = self.call
        self._warned = True
        values = trial_values(len(arguments) - 1)
        self._way = self._quickest(list(values), of_m)
        if not of_m and function is model.function:
            self._refuse_other_times(values)
        self.is_scalar = self._way == self._singly
        self.is_vectorised = self._way == self._at_once
        # An equation's solver tries wild values all the time, and has no use for their results.
        wanted = self.is_vectorised and not of_m and model.careful is not None
        if wanted and can_widen(self.call, TRIAL_TIMES, values):
            self._on_arrays = partial(widened, self.call, model.careful)
        self.refusal: Exception | None = None  # the latest by which it refused some values
        self._warned = False

    def __call__(self, t: Array, *values: Array) -> Array:
        return self._way(t, *values)

    def _at_once(self, t: Array, *values: Array) -> Any:
        result = self._on_arrays(t, *values)
        shape = (len(values[0]), t.shape[-1])
        return result if getattr(result, "shape", ()) == shape else result + np.zeros(shape)

    def _by_rows(self, t: Array, *values: Array) -> Any:
        """Times go in rising order, which a solver of differential equations needs."""
        found = np.zeros((len(values[0]), t.shape[-1]), t.dtype)
        for row, times, numbers in zip(found, found + t, np.hstack(values), strict=True):
            order = np.argsort(times, kind="stable")
            row[order] = self._defined(times[order], *numbers)
        return found

    def _singly(self, *given: Array) -> Any:
        def one(*numbers: float) -> float:
            value = self._defined(*map(np.float64, numbers))
            return np.nan if isinstance(value, complex) else float(value)

        return np.vectorize(one, otypes=[float])(*given)

    def _defined(self, *given: Any) -> Any:
        """The function's value, or NaN where it refuses."""
        try:
            return self.call(*given)
        except _UNDEFINED as error:
            if not isinstance(error, ArithmeticError) and not str(error).startswith(_MATH_SAYS):
                self.refusal = error
                if not self._warned:
                    warnings.warn(
                        f"{self._model.key} raised {error!r} at some values, so its curve is taken "
                        "to be undefined there",
                        stacklevel=2,
                    )
                self._warned = True
            return np.nan

    def _quickest(self, values: list[Array], of_m: bool) -> Callable[..., Array]:
        """The quickest way of calling that gives what the safest one does."""
        own_times = TRIAL_TIMES + 0 * values[0]  # a row for each set of values
        if of_m:
            values[0] = values[0] * TRIAL_TIMES / 10  # an m that has not yet reached any total
        # A function that changes an argument in place, as `t /= 24` does, then gets copies.
        for trial in (own_times, *values):
            trial.setflags(write=False)
        by_rows: Any = [] if of_m else [self._by_rows]
        for way in (self._singly, *by_rows):
            with suppress(Exception):  # the user's code may raise anything
                if not np.isnan(expected := way(own_times, *values)).all():
                    break
        else:
            self._show_mistake(len(values))
            expected = np.nan
        for way in (self._at_once, *by_rows):
            with suppress(Exception):  # not written for arrays of this shape: try the next way
                results = [way(t, *values) for t in (own_times[0], own_times)]
                if np.allclose(results, expected, equal_nan=True):
                    return way
        return self._singly

    def _show_mistake(self, count: int) -> None:
        """If no values at all can be tried, even far from 1, raise what the function raises."""
        errors: list[Exception] = []
        for spread in np.linspace(0.5, 5, 100):
            t, *row = np.random.default_rng(len(errors)).lognormal(0, spread, count + 1)
            for time in (t, t * TRIAL_TIMES):
                try:
                    result = self.call(time, *row)
                except Exception as error:
                    errors.append(error)
                    continue
                if np.asarray(result).dtype.kind not in "fiuc" or np.size(result) > np.size(time):
                    raise TypeError(
                        f"{self._model.key} must return a number for each time: {result!r}"
                    )
                return
        # Of a single time and an array, the one that it was written for gets further.
        raise max(errors[:2], key=lambda e: [f.f_lasti for f, _ in walk_tb(e.__traceback__)][1:])

    def _refuse_other_times(self, values: Array) -> None:
        """Refuse a function whose value at one time changes with the others that it is given."""
        for t in np.outer([1, 1e-3, 1e3], TRIAL_TIMES):
            for row in values[:, :3, 0].T:
                try:
                    whole, *parts = (self.call(x.copy(), *row) for x in (t, t[:3], t[3:]))
                    change = abs(np.concatenate(parts) - whole).max()
                except Exception:  # written for a single time, or undefined at these values
                    continue
                if change > _LEEWAY_SHARE * np.abs(whole).max() + _LEEWAY_FAILURES:
                    raise ValueError(
                        f"{self._model.key} is no mean value function: its m(t) depends on the "
                        "other times that it is given, as it does through t[-1], cumsum, diff or "
                        "max. Write m(t) for each t alone, with any fixed time as a number, or "
                        "give dm/dt to srgm.Model.from_equation. If it is meant for one time at "
                        "once, wrap it in np.vectorize"
                    )
