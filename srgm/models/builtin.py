"""A built-in model: its function, the facts that are stated of it, and its search's coordinates."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from inspect import signature
from typing import Any

import numpy as np

from srgm.failures import Array

from .calculus import limit
from .calling import arguments_of
from .coordinates import Axis, Coordinates
from .curves import Model, Values
from .scaling import Scales

Function = Callable[..., Any]


class Builtin(Model):
    """A model whose units, derivative and limit are stated, and whose formula keeps its digits.

    Parameters
    ----------
    function
        The mean value function `f(t, ...)`, whose name becomes the model's key. If it has a last
        argument `slope`, it gives m'(t) when that is true.
    color, dashes
        Its line in every figure: a colour, and the lengths of its dashes and gaps.
    names
        What papers call it. A name that two models have is ambiguous.
    units
        Fields of `Scales`: the `amplitudes`, the `powers` of time (-1 for a rate, and 1 for a
        time), and in the odd case `linear` or `base`.
    **facts
        - `label`, `formula`: for legends and tables, the model's name and m(t) in LaTeX.
        - `also`: rarer names, which usually mean another model.
        - `total`: the parameter that m(t) rises to. For any other limit, set the model's `total`
          to a function of the parameters by name.
        - `signed`: the parameters that may be negative.
        - `spike`: the parameter by which the intensity can spike. Its axis comes first in `search`.
        - `default`: false if `srgm.compare` takes it only when asked.
    """

    accurate = default = True
    also: Sequence[str] = ()
    total: Any = None
    _slope: Any = None

    def __init__(
        self,
        function: Function,
        color: str,
        units: dict[str, Any],
        dashes: Sequence[float] = (),
        names: Sequence[str] = (),
        **facts: Any,
    ) -> None:
        self.__module__ = function.__module__
        if "slope" in arguments_of(function):
            self._slope = partial(function, slope=True)
            function = partial(function, slope=False)
        super().__init__(function)
        vars(self).update(facts, names=tuple(names), style=(color, tuple(dashes)))
        self.scales = Scales(self.parameters, **units)
        # A fit with negative bounds adds to `signed`, but not to `_signed`.
        self.signed = self._signed = tuple(self.signed)
        self._searches: dict[str, Any] = {}

    def search(self, *axes: Axis, method: str = "", **options: Any) -> Function:
        """Give the axes of the search, on a clock that ends at 1.

        `method` keeps them to "ls" or "ml", and the `options` are fields of `Coordinates`. The
        first parameter is taken as a number of faults, and the others as what the axes stand
        for, unless the result of this call decorates a function that says otherwise.

        That function takes `size`, a number of faults, and then what each axis stands for: the
        exponential of its coordinate, unless it has another `read`. It gives the parameters in
        their order. Where the data's own `end` matters, it may ask for that too.
        """

        def keep(convert: Function) -> Function:
            self._searches[method] = axes, convert, "end" in signature(convert).parameters, options
            return convert

        keep(lambda *values: values)
        return keep

    def coordinates(self, method: str, end: float, total: float) -> Coordinates | None:
        if not self._searches:
            return None
        axes, convert, wants_end, options = self._searches.get(method) or self._searches[""]
        faults = 1 if self.scales.linear else total
        clock = [end] if wants_end else []

        def parameters(amplitude: Array, x: Array) -> Sequence[Array]:
            values = [axis.read(x[:, j, None]) for j, axis in enumerate(axes)]
            return convert(amplitude * faults, *values, *clock)

        return Coordinates(axes, parameters, spike=0 if self.spike else None, **options)

    def means(self, t: Array, values: Values) -> Array:
        return self.function(t, *values)

    def slopes(self, t: Array, values: Values) -> Array:
        return (self._slope or self._derivative)(t, *values)

    def totals(self, values: Values) -> Array:
        """The stated limit, which holds for positive parameters; for others, the curve's own."""
        named = dict(zip(self.parameters, values, strict=True))
        total = self.total
        stated = total(**named) if callable(total) else named.get(total, np.inf + values[0])
        unusual = np.any([v <= 0 for name, v in named.items() if name not in self._signed], axis=0)
        if unusual.any():
            return np.where(unusual, limit(lambda t: self.means(t, values)), stated)
        return stated

    def __reduce_ex__(self, protocol: Any) -> Any:
        """One of the catalogue is pickled as a function is: by its module and name."""
        listed = getattr(sys.modules[self.__module__], self.key, None) is self
        return self.key if listed else super().__reduce_ex__(protocol)
