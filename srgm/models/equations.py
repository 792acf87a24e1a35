"""Mean value functions that come of integrating: a differential equation, or a detection rate."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from srgm.arguments import zero_or_more
from srgm.failures import Array

from . import calculus
from .collocation import ORDER, Solution
from .formula import Formula, Values
from .scaling import trial_values
from .special import gamma_form, song_form

# As the second argument of an equation, one of these shows that m was left out.
_PARAMETER_NAMES = ("a", "b", "c", "N", "alpha", "beta", "gamma", "omega")
_UNRESOLVED = 1e-10  # a relative change in m that may be no more than the solver's error
_OTHER_ORDER = 23  # with which the solver takes other steps
_ALL_TIME = np.array([1e-9, 1e300])
_ENVIRONMENT = ("alpha", "beta", "N")
_FORMS = {
    "song": (song_form, r"N\left(1-\frac{\beta}{\beta+B(t)}\right)^\alpha"),
    "gamma": (gamma_form, r"N\left[1-\left(\frac{\beta}{\beta+B(t)}\right)^\alpha\right]"),
}


class _Integrated(Formula):
    """m(t) from the solution y(t) of an equation, whose right side is `_rate`."""

    closed = False
    initial = 0
    _count: int  # of the function's own parameters
    _remedy = "A closed form, if there is one, is far quicker than an integral."
    _latest: tuple[Any, Any] = (), None

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, **options)
        if self._on_arrays.is_scalar:
            warnings.warn(
                f"{self.key} takes one time at once, so a fit may take many minutes: write it "
                "with np.exp for math.exp, and np.where for if",
                stacklevel=4,
            )

    def means(self, t: Array, values: Values) -> Array:
        """m(t). A curve that has levelled off does not wobble with the solver's error."""
        found = self._solved(t, values).means(t)
        order = np.arange(len(found))[:, None], np.argsort(t, kind="stable")
        rising = found[order]
        highest = np.fmax.accumulate(rising, axis=1)
        found[order] = np.where(highest - rising < 10 * _UNRESOLVED * highest, highest, rising)
        return self._mean(found, values)

    def totals(self, values: Values) -> Array:
        return self._mean(calculus.limit(self._solve(_ALL_TIME, values).means), values)

    def errors(self, t: Array, values: Values) -> Array:
        """The change when other steps are taken."""
        other = self._solve(t, values, _OTHER_ORDER).means(t)
        return abs(self.means(t, values) - self._mean(other, values))

    def _rate(self, t: Array, y: Array, *values: Array) -> Array:
        return self._on_arrays(t, y, *values) if self.takes_m else self._on_arrays(t, *values)

    def _mean(self, y: Array, values: Values) -> Array:
        return y

    def _solved(self, t: Array, values: Values) -> Solution:
        """A likelihood asks about the same values several times, and gets the same solution."""
        asked, solution = self._latest
        if not (np.array_equal(asked, values) and solution.covers(t)):
            self._latest = np.array(values), (solution := self._solve(t, values))
        return solution

    def _solve(self, t: Array, values: Values, order: int = ORDER) -> Solution:
        named: dict[Any, Any] = dict(zip(self.parameters, values, strict=True))
        initial = np.resize(named.get(self.initial, self.initial), len(values[0]))
        # Change points are known once the scales are, which are themselves found by solving.
        jumps = [named[name] for name in getattr(vars(self).get("scales"), "breaks", ())]
        return Solution(self._rate, t, values[: self._count], initial, order, jumps)


class Equation(_Integrated):
    """m(t) for `Model.from_equation`. The `function` gives dm/dt."""

    takes_m = True

    def __init__(self, equation: Callable[..., Any], initial: Any, **options: Any) -> None:
        self.initial = initial
        super().__init__(equation, **options)
        t = np.geomspace(1e-9, 1e12, 22)  # on any clock
        values = trial_values(self._count)
        with np.errstate(all="ignore"):
            slopes = self._rate(t, 0 * t * values[0], *values)
        if initial == 0 and 0 in slopes and not np.nan_to_num(slopes).any():
            raise ValueError(
                f"{self.key} gives dm/dt = 0 at m = 0, so its curve never leaves 0: start it "
                'above 0, with initial=1, or with initial="m0" to have that value estimated'
            )

    def slopes(self, t: Array, values: Values) -> Array:
        """The equation's own, or in a stiff step the solution's; 0 if that is all error."""
        solution = self._solved(t, values)
        own = values[: self._count]
        means = solution.means(t)
        times = t + np.zeros_like(means)
        stated, nudged = (self._rate(times, means * (1 - s), *own) for s in (0, _UNRESOLVED))
        stiff, drawn = solution.stiff_slopes(t)
        slopes = np.where(stiff, drawn, stated)
        noise = np.where(stiff, 10 * _UNRESOLVED * abs(means) / t, abs(nudged - stated))
        return np.where(abs(slopes) < noise, 0.0, slopes)

    def _parameters(self, arguments: tuple[str, ...]) -> tuple[str, ...]:
        state, *own = arguments
        initial = self.initial
        if not own or "m" in own or state in _PARAMETER_NAMES:
            raise ValueError(
                f"{self.key} must take the time, then m, and then each parameter by name, as in "
                "f(t, m, a, b)"
            )
        self._count = len(own)
        if isinstance(initial, str) and initial.isidentifier() and initial not in ("t", state):
            return tuple(dict.fromkeys([*own, initial]))
        zero_or_more(initial, "initial, unless it is a parameter's name,")
        return tuple(own)


class DetectionRate(_Integrated):
    """m(t) for `Model.from_detection_rate`. The `function` is the rate, and y its integral."""

    def __init__(self, rate: Callable[..., Any], form: str, **options: Any) -> None:
        if form not in _FORMS:
            raise ValueError(f"form must be 'song' or 'gamma', not {form!r}")
        self._form, formula = _FORMS[form]
        super().__init__(rate, formula=formula, **options)

    def slopes(self, t: Array, values: Values) -> Array:
        found = self._solved(t, values).means(t)
        rate = self._on_arrays(t, *values[: self._count])
        return self._mean(found, values, slope=True) * rate / found

    def _parameters(self, arguments: tuple[str, ...]) -> tuple[str, ...]:
        if taken := [name for name in arguments if name in _ENVIRONMENT]:
            raise ValueError(
                f"the environment has its own alpha, beta and N: rename {', '.join(taken)} "
                f"in {self.key}"
            )
        self._count = len(arguments)
        return arguments + _ENVIRONMENT

    def _mean(self, y: Array, values: Values, slope: bool = False) -> Array:
        """m, or with `slope` its derivative in ln y."""
        *_, alpha, beta, total = values
        return total * self._form(np.log(y / beta), alpha, slope)
