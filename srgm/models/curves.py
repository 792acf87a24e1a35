"""A model is a mean value function with named parameters; a curve is one with their values."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from srgm import arguments
from srgm.failures import Array, Failures, quietly

from . import calculus, correction, simulation
from .equations import DetectionRate, Equation
from .formula import Formula, Values as Values

_FALL = 1e-12  # a curve that drops by less than this share has only been rounded


class Model(Formula):
    """A mean value function m(t): the expected number of failures by time t.

    Parameters
    ----------
    function
        Takes `t` and then each parameter by name. Parameters are positive.
    amplitudes, rates
        The parameters that are numbers of faults, and those that are per unit of time. Both are
        optional: the model finds them by trying the function out, and these hints settle what that
        leaves open.
    name
        The key in tables and legends; by default the function's name.
    formula
        m(t) in LaTeX, for tables.
    bounds
        A lower and an upper bound for parameters, by name, as in `{"p": (0, 1)}`. Every fit of the
        model keeps to them.

    Examples
    --------
    >>> mine = srgm.Model(lambda t, a, b: a * t / (b + t), name="hyperbola")
    >>> mine
    <Model hyperbola(a, b)>
    >>> round(srgm.fit(srgm.dataset("tandem"), mine).total)
    205
    """

    names: tuple[str, ...] = ()  # what papers call it, besides its label
    style: Any = None  # a colour, and lengths of dashes and gaps; a user's model gets its by key

    @staticmethod
    def from_detection_rate(
        rate: Callable[..., Any], form: Literal["song", "gamma"] = "song", **options: Any
    ) -> "Model":
        """The model of a detection rate in a random operating environment.

        Parameters
        ----------
        rate
            Takes `t` and then each parameter by name. The model adds `alpha`, `beta` and `N`.
        form
            With B the integral of the rate, "song" is the papers' N(1 - β/(β + B))^α, and "gamma"
            is N(1 - (β/(β + B))^α), the mean over a gamma-distributed environment.
        **options
            `rates`, `name` and `bounds`, as for `Model`.

        Examples
        --------
        >>> srgm.Model.from_detection_rate(lambda t, a: a**2 * t / (1 + a * t), name="mine")
        <Model mine(a, alpha, beta, N)>
        """
        return _OfRate(rate, form, **options)

    @staticmethod
    def from_equation(
        equation: Callable[..., Any], *, initial: float | str = 0, **options: Any
    ) -> "Model":
        """The model whose mean value function solves a differential equation.

        Parameters
        ----------
        equation
            Gives dm/dt from `t`, `m` and then each parameter by name. It need not be linear in m.
        initial
            m(0): a number, or the name of a parameter, which is added if the equation lacks it.
        **options
            `amplitudes`, `rates`, `name`, `formula` and `bounds`, as for `Model`.

        Examples
        --------
        >>> mine = srgm.Model.from_equation(lambda t, m, a, b: b * (a - m))
        >>> mine.at(a=100, b=0.1).mean([10, 20]).round(1).tolist()
        [63.2, 86.5]
        """
        return _OfEquation(equation, initial, **options)

    def at(self, /, **values: float) -> "Curve":
        """The curve at these values of the parameters.

        Parameters
        ----------
        **values
            A number for each parameter.

        Examples
        --------
        >>> srgm.model("goel_okumoto").at(a=100, b=0.1)
        <Curve goel_okumoto(a=100, b=0.1)>
        """
        return Curve(self, values)

    def __repr__(self) -> str:
        return f"<Model {self.key}({', '.join(self.parameters)})>"


class _OfRate(DetectionRate, Model):
    """The model of a detection rate."""


class _OfEquation(Equation, Model):
    """The model of a differential equation."""


class Curve:
    """A model at given values of its parameters, as `Model.at` and `srgm.fit` return it.

    Times may be numbers or arrays. A fit to dated data also takes dates and timedeltas.

    Parameters
    ----------
    model
        The model.
    parameters
        A number for each of its parameters.
    signed
        Parameters that may be negative here, although the model's are not.

    Examples
    --------
    >>> curve = srgm.model("goel_okumoto").at(a=100, b=0.1)
    >>> curve.parameters, curve.k, curve.total
    ({'a': 100.0, 'b': 0.1}, 2, 100.0)
    """

    def __init__(self, model: Model, parameters: Mapping[str, float], signed: Any = ()) -> None:
        if set(parameters) != set(model.parameters):
            raise ValueError(
                f"{model.key} takes {', '.join(model.parameters)}; "
                f"it was given {', '.join(parameters) or 'nothing'}"
            )
        self.model = model
        self.parameters = {name: float(parameters[name]) for name in model.parameters}
        self.k = len(self.parameters)  # the number of parameters that the criteria count
        for name, value in self.parameters.items():
            if not np.isfinite(value) or (value < 0 and name not in (*model.signed, *signed)):
                raise ValueError(f"{model.key}: {name} = {value:g} is negative or not finite")

    @property
    @quietly
    def total(self) -> float:
        """The expected number of failures in unlimited time; infinite if the curve has no limit."""
        return self.model.totals(self.values).item()

    @property
    def values(self) -> Values:
        """The parameters in the form that the model's array methods take."""
        return [np.full((1, 1), value) for value in self.parameters.values()]

    def at(self, /, **values: float) -> "Curve":
        """This curve with some of its parameters changed.

        Parameters
        ----------
        **values
            The new values.

        Examples
        --------
        >>> srgm.model("goel_okumoto").at(a=100, b=0.1).at(b=0.12)
        <Curve goel_okumoto(a=100, b=0.12)>
        """
        return Curve(self.model, self.parameters | values)

    def mean(self, t: ArrayLike) -> Any:
        """The expected number of failures by time t.

        Parameters
        ----------
        t
            A time, or an array of them.

        Examples
        --------
        >>> srgm.model("goel_okumoto").at(a=100, b=0.1).mean([10, 20]).round(1).tolist()
        [63.2, 86.5]
        """
        times = self._times(t)
        endless = times == np.inf
        if endless.any():
            return np.where(endless, self.total, self.mean(np.where(endless, 0, times)))[()]
        return self._evaluate(times, slope=False)

    def intensity(self, t: ArrayLike) -> Any:
        """The expected number of failures per unit of time at t.

        Parameters
        ----------
        t
            A time, or an array of them.

        Examples
        --------
        >>> srgm.model("goel_okumoto").at(a=100, b=0.1).intensity([0, 10]).round(2).tolist()
        [10.0, 3.68]
        """
        return self._evaluate(self._times(t), slope=True)

    @property
    def delay(self) -> str | None:
        """The kind of delay from a find to its fix, or None if only finds are modelled."""
        return "exponential" if correction.has_delay(self.model) else None

    def corrected(self, t: ArrayLike) -> Any:
        """The expected number of faults fixed by time t, for a fit with a `delay`.

        Parameters
        ----------
        t
            A time, or an array of them.

        Examples
        --------
        >>> found, fixed = [21, 15, 12, 8, 7, 4, 3, 2], [5, 11, 12, 11, 9, 8, 5, 4]
        >>> data = srgm.Failures.from_counts(range(1, 9), found, fixes=fixed)
        >>> srgm.fit(data, "goel_okumoto", "ml", delay="exponential").corrected([4, 8]).round()
        array([39., 65.])
        """
        return correction.fixed_by(self, self._times(t))

    def reliability(self, x: ArrayLike, at: ArrayLike = 0.0) -> Any:
        """The chance of no failure between `at` and `at + x`; NaN where the curve falls.

        Parameters
        ----------
        x
            The length of time that is to pass without a failure.
        at
            When it starts.

        Examples
        --------
        >>> print(srgm.model("goel_okumoto").at(a=100, b=0.1).reliability(2, at=50).round(3))
        0.885
        """
        start = self._times(at)
        before = self.mean(start)
        after = self.mean(start + self._times(x, length=True))
        falls = after < before - _FALL * abs(before)
        return np.where(falls, np.nan, np.exp(np.minimum(before - after, 0)))[()]

    @quietly
    def band(self, t: ArrayLike, level: float = 0.95) -> tuple[Any, Any]:
        """The papers' lower and upper limits m ± z√m, which take the parameters as known.

        Parameters
        ----------
        t
            A time, or an array of them.
        level
            The share of a normal distribution that lies within ±z.

        Examples
        --------
        >>> np.round(srgm.model("goel_okumoto").at(a=100, b=0.1).band(10), 1).tolist()
        [47.6, 78.8]
        """
        mean = self.mean(t)
        half = ndtri((1 + arguments.chance(level, "level")) / 2) * np.sqrt(mean)
        return mean - half, mean + half

    def simulate(self, data: Failures, seed: int | np.random.Generator = 0) -> Failures:
        """Failures drawn at random from this curve, on the clock of `data`.

        With a `delay`, counts come with their fixes.

        Parameters
        ----------
        data
            They lend their intervals, or if they are failure times their end; and their unit,
            dates, effort and covariates. Their failures are not used.
        seed
            A whole number, or a NumPy generator to draw from.

        Examples
        --------
        >>> data = srgm.dataset("command_control")
        >>> drawn = srgm.model("goel_okumoto").at(a=140, b=0.12).simulate(data, seed=1)
        >>> len(drawn), drawn.end, 100 < drawn.total < 170
        (25, 25.0, True)
        """
        if not isinstance(seed, np.random.Generator):
            seed = np.random.default_rng(arguments.whole(seed, "the seed"))
        drawn = simulation.draw(self.mean, arguments.failure_data(data), seed)
        return correction.with_fixes(self, drawn, seed)

    def _times(self, t: ArrayLike, length: bool = False) -> Array:
        return arguments.times(t, getattr(self, "data", None), length)  # a fit has data

    @quietly
    def _evaluate(self, times: Array, slope: bool) -> Any:
        if not times.size:
            return times.copy()
        row = times.ravel()
        method = self.model.slopes if slope else self.model.means
        result = self.model.precise(row, self.values, slope)
        if (open_at_zero := (row == 0) & np.isnan(result)).any():
            result[open_at_zero] = calculus.at_zero(lambda s: method(s, self.values)[0])
        return result.reshape(times.shape)[()]

    def __repr__(self) -> str:
        values = ", ".join(  # all that a value such as 1.0000003 says is in its last digits
            f"{name}={value:.{16 if abs(value - 1) < 0.01 else 6}g}"
            for name, value in self.parameters.items()
        )
        return f"<{type(self).__name__} {self.model.key}({values})>"
