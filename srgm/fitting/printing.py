"""Estimates to print: few digits, enough to recompute the curve, and the same on any processor.

Where the data do not determine a parameter, the value at which a search stops is an accident of
rounding. The curve is not. So such a parameter is given a round value that depends only on the
curve, and the others are adjusted to keep the curve as it was.
"""

import re
from typing import Any

import numpy as np

from srgm.failures import Array, quietly

from .descent import least_squares
from .diagnosis import Neighbourhood
from .objectives import Squares
from .result import Fit

CLOSE = 5e-4  # printed estimates give the curve to within this share, at every time of the data
_FEWEST = 4  # significant digits
_SAME = 2e-5  # how much of that a change to round values may take
_PULLS = (1e-4, 5e-6, 3e-7)  # towards values of 1, against the curve's relative error
_WEAK = 6e-4  # the change in the curve, for a factor of e in a parameter that it barely feels
_STRIDE = 0.3  # towards a round value, in its logarithm: a longer jump can lose the curve
_PATIENCE = 500  # steps along a bent ridge: where a descent is cut short is an accident too
_STEP = 1e-5  # of a finite difference


@quietly
def printable(fit: Fit) -> dict[str, str]:
    """Each estimate as text, with the fewest digits, from four up, that give the curve."""
    twin = _Twin(fit)
    if fit.undetermined:
        twin.make_round(fit.undetermined)
    if fit.undetermined or twin.digits() > _FEWEST:
        twin.steady()
    texts = {}
    digits = twin.digits()
    for name, value in twin.estimates.items():
        # A value that was made round, or was fixed, claims no more digits than it has. Its
        # digits beyond the twelfth are those of a trip through a logarithm.
        zeros = "" if _rounded(value, digits) == _rounded(value, 12) else "#"
        texts[name] = re.sub(r"\.?e\+?(-?)0*", r"e\1", f"{value:{zeros}.{digits}g}").rstrip(".")
    return texts


class _Twin(Neighbourhood):
    """`estimates` that give a fit's curve. They start as its own, and are `held` one by one.

    The origin is where each is 1, and the curve's error at each time is relative to its value.
    """

    def __init__(self, fit: Fit) -> None:
        special = {fit.model.scales.base: np.e} | fit.fixed
        ones = [special.get(name, 1.0) for name in fit.parameters]
        t = Squares(fit.data, fit.model, {}).sketch().t  # a likelihood would skip empty intervals
        super().__init__(fit._problem, fit.model, ones, t)
        self.target = self.curves(fit.values)
        self.scale = abs(self.target) + 1e-6 * self.target.max()  # a curve may touch 0
        self.estimates = fit.parameters
        self.held = np.zeros(fit.k, bool)

    def digits(self) -> int:
        """How many significant digits it takes to give the curve."""
        for digits in range(_FEWEST, 18):  # 17 give any float
            rounded = np.array([[[_rounded(value, digits)]] for value in self.estimates.values()])
            if (abs(self.curves(rounded) - self.target) < CLOSE * self.scale).all():
                break
        return digits

    def make_round(self, names: tuple[str, ...]) -> None:
        """Draw all values towards 1, and then hold each of these at a round number."""
        # Starting from 1 forgets where the search stopped, but it may lose the curve.
        if not self._restore(self._place(**dict.fromkeys(names, 1)), _PULLS, self.held):
            self._restore(self._place(), _PULLS, self.held)
        for name in names:
            value = self.estimates[name]
            power = np.log10(abs(value) or 1)
            nearer = round(power)
            tens = np.sign(value) * 10 ** np.r_[nearer, nearer + np.sign(power - nearer)]
            for wish in *tens, _rounded(value, 1), _rounded(value, 2):
                if self._hold(name, wish):
                    break

    def steady(self) -> None:
        """Give three digits to each parameter that the curve barely feels: its fifth is noise."""
        while loose := self.named(~self.held):
            mixtures, sizes = self.directions(self._place(), _STEP, self.held)
            share = abs(mixtures[:, -1])
            # The first of the large shares, since which is largest can be an accident too.
            name = loose[np.argmax(share > 0.6 * share.max())]
            if sizes[-1] > _WEAK or not self._hold(name, _rounded(self.estimates[name], 3)):
                break

    def _hold(self, name: str, wish: float) -> bool:
        """Walk one parameter to this value and hold it there, if the others can keep the curve."""
        x = self._place()
        way = self._place(**{name: wish}) - x
        steps = int(abs(way).max() / _STRIDE) + 1
        held = self.held | np.equal(self.free, name)
        return self._restore(x, _PULLS[-1:] * steps, held, way / steps)

    def _restore(self, x: Array, pulls: tuple[float, ...], held: Any, step: Any = 0) -> bool:
        """For each pull take a step, and restore the curve. Keep the result, if that succeeds."""
        for pull in pulls:

            def pulled(x: Array, pull: float = pull) -> Array:
                return np.c_[self.misses(x), pull * x * ~held]

            x = least_squares(pulled, x + step, self.bounds, _PATIENCE, held=held)[0]
        if kept := abs(self.misses(x)).max() < _SAME:
            self.estimates = dict(zip(self.estimates, np.ravel(self.values(x)), strict=True))
            self.held = held
        return kept

    def _place(self, /, **changes: float) -> Array:
        return self.place([*(self.estimates | changes).values()])


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
