"""The cost of releasing at time T (Eq. 17 of Song, Chang and Pham, 2017), and its global minimum.

A grid of times is made fine enough to show the shape of the curve. The candidates are then time 0,
the roots of the cost's slope, the edges of the constraints, and any corner or step of the cost.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import inf, nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from . import arguments
from .errors import DataError
from .failures import Array, Failures, quietly
from .text import Note

Cost = Callable[..., Any]  # of the times and the curve, and of the field curve if there is one

# Times searched first, in units of the warranty or the mission: 16 to the decade, and one at the
# far ends, where a user's formula may need slow, precise arithmetic.
_LADDER = np.append(0, 10 ** np.union1d(np.arange(-30, 61), np.arange(-6, 12, 1 / 16)))
_EVEN = np.linspace(0, 4, 801)  # times the best so far: a user's function may have narrow features
_HALVINGS = 56  # take a step of the grid down to the last bit
_MOST_POINTS = 5000  # a formula's rounding noise could be refined for ever
_MOST_DIPS = 20  # and can turn the slope of a flat cost thousands of times
_ROUNDING = 1e-12  # costs closer than this share count as equal
_NOISE = 1e-7  # a dip of less than this share, with no turn in the slope, is a formula's rounding
_FAINT = 1e-6  # failures, or a share of them or of the time: less is lost in a difference
_COUNTLESS = 1e9  # failures: beyond so many, rounding spoils a difference m(T + x) - m(T)
_STEP = 1e-5  # of a central difference, as a share of T: near the cube root of the last bit
_NEAR = 0.01  # dips within this share of each other in time are one
_FOR_EVER = 1e100  # times the span of the data: how long the last value of a plan holds

NEVER_CHEAPEST = Note(
    "No release time is cheapest: the cost goes on falling however long testing lasts, as it does "
    "when testing time is free (C1 = 0).",
    "never",
)


@dataclass(frozen=True)
class Costs:
    """The coefficients of the cost of releasing at time T; vary one with `dataclasses.replace`.

        C(T) = C0 + C1 T + C2 mu_y m(T) + C3 (1 - R(x|T)) + C4 mu_w (m(T + Tw) - m(T))

    This is Eq. 17 of the `s_shaped` paper. m(T) is the number of failures expected by T, and
    R(x|T) the chance of none in the following x. Times are in the unit of the failure data, and
    money in any one currency. Each coefficient is finite and 0 or more. Called as
    `costs(T, curve)`, it gives C(T), so that a cost of your own can add a term to it.

    Parameters
    ----------
    C0
        The cost of setting up the test.
    C1
        The cost of one unit of time of testing.
    C2, mu_y
        The cost of one unit of time spent on a fix during testing, and the time that a fix takes.
    C3, x
        The loss if any failure occurs within `x` of the release.
    C4, mu_w, Tw
        The cost of one unit of time spent on a fix under warranty, the time that such a fix takes,
        and the length of the warranty.

    Examples
    --------
    >>> costs = srgm.Costs(C0=100, C1=20, C2=50, C3=2000, C4=400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)
    >>> from dataclasses import replace
    >>> replace(costs, C3=500).C3
    500
    """

    C0: float
    C1: float
    C2: float
    C3: float
    C4: float
    Tw: float
    x: float
    mu_y: float
    mu_w: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            arguments.zero_or_more(value, f"{name} in the costs")

    def __call__(self, T: Any, curve: Any, field: Any = None) -> Any:
        """C(T). A `field` curve stands for m(T + Tw)."""
        later = field or curve
        return (
            self.C0
            + self.C1 * T
            + self.C2 * self.mu_y * curve.mean(T)
            - self.C3 * np.expm1(-_within(self.x, T, curve))
            + self.C4 * self.mu_w * (_within(self.Tw, T, later) + (later.mean(T) - curve.mean(T)))
        )

    def _slope(self, T: Any, curve: Any, field: Any = None) -> Any:
        """dC/dT, from the curves' intensities."""
        rate = curve.intensity(T)
        return (
            self.C1
            + self.C2 * self.mu_y * rate
            + self.C3 * curve.reliability(self.x, T) * (curve.intensity(T + self.x) - rate)
            + self.C4 * self.mu_w * ((field or curve).intensity(T + self.Tw) - rate)
        )


@dataclass(frozen=True)
class Release:
    """The cheapest release time, its expected cost, and sentences on what is unusual about it.

    Parameters
    ----------
    time, cost
        Where no time is cheapest, `time` is infinite and `cost` the limit that the cost falls to.
        Where no time meets the constraints, both are NaN.
    notes
        Other local minima, a constraint that decides, and the like. Each has a `kind`.

    Examples
    --------
    >>> dear = srgm.Costs(100, 1e6, 50, 2000, 400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)
    >>> srgm.release_time(srgm.model("goel_okumoto").at(a=140, b=0.14), dear).notes
    ('The cost is lowest at time 0: at these costs, testing does not pay.',)
    """

    time: float
    cost: float
    notes: tuple[Note, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether any time meets the constraints."""
        return self.time >= 0


def expected_cost(
    curve: Any,
    costs: Cost,
    time: ArrayLike,
    field: Any = None,
    *,
    plan: Mapping[str, ArrayLike] | None = None,
) -> Any:
    """The expected cost of releasing at a time: Eq. 17, which `Costs` describes, or your own.

    Parameters
    ----------
    curve
        A fit, or a model at given parameters.
    costs
        A `Costs`, or a function `cost(T, curve)`.
    time
        The time of release, or several. A fit to dated data also takes dates.
    field, plan
        As for `srgm.release_time`.

    Examples
    --------
    >>> costs = srgm.Costs(100, 20, 50, 2000, 400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)
    >>> curve = srgm.model("goel_okumoto").at(a=140, b=0.14)
    >>> srgm.expected_cost(curve, costs, [30, 60]).round().tolist()
    [3238.0, 2060.0]
    """
    at = arguments.times(time, getattr(curve, "data", None))
    if np.isnan(at).any():
        raise DataError("a release time is missing")
    curves = filter(None, [under_plan(curve, plan) if plan else curve, field])
    return _at_each(costs, at, *curves).astype(float)


@quietly
def release_time(
    curve: Any,
    costs: Cost,
    field: Any = None,
    *,
    subject_to: Cost | Iterable[Cost] = (),
    plan: Mapping[str, ArrayLike] | None = None,
) -> Release:
    """The release time T >= 0 with the lowest expected cost, subject to any constraints.

    Of equally cheap times the earliest is returned. The search ends where a curve falls or stops
    being finite, and a note says so if a later time might have been cheaper. This takes the curve
    as known. For a project under way, see `Forecast.release`.

    Parameters
    ----------
    curve
        A fit, or a model at given parameters.
    costs
        A `Costs`, for Eq. 17, or a function `cost(T, curve)` that gives an array like T.
    field
        A curve that stands for m(T + Tw) in the warranty term, as in the paper's condition 3. A
        function gets it as its third argument.
    subject_to
        A function of `(T, curve)` that is true where a release is allowed, or several.
    plan
        For a fit with covariates, their values after the data, by name: a number, or one for each
        interval to come. The last holds for ever, so also in the mission and the warranty.

    Examples
    --------
    >>> costs = srgm.Costs(100, 20, 50, 2000, 400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)
    >>> curve = srgm.model("song_s_shaped").at(a=0.277, alpha=0.328, beta=17.839, N=228.909)
    >>> best = srgm.release_time(curve, costs)
    >>> round(best.time, 2), round(best.cost, 2), best.notes
    (34.66, 4398.24, ())

    With a penalty for each hour after the 30th, and with a least reliability:

    >>> def late(T, curve):
    ...     return costs(T, curve) + 50 * np.maximum(T - 30, 0)
    >>> round(srgm.release_time(curve, late).time, 6)
    30.0
    >>> def reliable(T, curve):
    ...     return curve.reliability(1, at=T) >= 0.5
    >>> round(srgm.release_time(curve, costs, subject_to=reliable).time, 1)
    54.3
    """
    if plan or getattr(curve, "covariates", None):
        curve = under_plan(curve, plan)
    ladder = _LADDER
    setup = 0.0
    if isinstance(costs, Costs):
        ladder = _LADDER * (max(costs.Tw, costs.x) or 1)
        setup = costs.C0
        # A large C0 would drown the rest in rounding, and a period that costs nothing must not
        # limit the search.
        warranty = costs.Tw if costs.C4 * costs.mu_w else 0
        costs = replace(costs, C0=0, x=costs.x if costs.C3 else 0, Tw=warranty)
    curves = [_Usable(curve, "curve", ladder)]
    if field:
        curves.append(_Usable(field, "field curve", ladder))
    return _Search(costs, arguments.several(subject_to), curves, setup).run(ladder)


def under_plan(fit: Any, plan: Any) -> Any:
    """A fit's curve, carried on over intervals like the data's last with planned covariates.

    Its `model.at(...)` gives the curve at other parameters, such as a bootstrap's, under that plan.

    Parameters
    ----------
    fit
        A fit with covariates.
    plan
        As for `srgm.release_time`.

    Examples
    --------
    >>> data = srgm.Failures.from_counts(range(1, 7), [9, 9, 4, 5, 1, 2], effort=[1, 2] * 3)
    >>> fit = srgm.fit(data, "goel_okumoto", "ml", covariates="effort")
    >>> less, more = (srgm.under_plan(fit, {"effort": hours}).mean(8) for hours in (1, 2))
    >>> bool(less < more)
    True
    """
    names = getattr(fit, "covariates", ())
    if not isinstance(plan, Mapping) or set(plan) != set(names):
        raise DataError(
            "a fit with covariates is priced under a plan that gives each one's future value, as "
            f"in plan={{'effort': 40}}. This curve has {', '.join(names) or 'none'}"
        )
    data = fit.data
    size = max(map(np.size, plan.values()))
    time = np.r_[data.time, data.end + data.widths[-1] * np.arange(1, size), _FOR_EVER * data.end]
    past = {"effort": data.effort, **data.covariates}
    values = {
        name: np.append(past[name], np.take(plan[name], range(size), mode="clip")) for name in plan
    }
    effort = values.pop("effort", None)
    return fit.on(
        Failures.from_counts(time, 0 * time, effort=effort, covariates=values, trust_times=True)
    )


def _at_each(function: Cost, time: Any, *curves: Any) -> Any:
    """A cost or a constraint at each time. One written with `if` or `max` gets them one by one."""
    if not callable(function):
        raise TypeError(f"expected srgm.Costs or a function of (T, curve), not {function!r}")
    try:
        return np.reshape(function(time, *curves), np.shape(time))
    except (TypeError, ValueError):  # a fault of another kind is raised again here
        return np.reshape([function(each, *curves) for each in np.ravel(time)], np.shape(time))


def _within(window: float, time: Any, curve: Any) -> Any:
    """m(time + window) - m(time). A window so short that this would cancel is integrated."""
    increase = curve.mean(time + window) - curve.mean(time)
    if np.any(short := window < _FAINT * time):
        return np.where(short, window * curve.intensity(time + window / 2), increase)
    return increase


class _Usable:
    """A curve as the search sees it: NaN from where it falls or stops being finite.

    A fitted formula may do either beyond its data. Each value is computed once, since a user's
    formula may need slow, precise arithmetic.
    """

    reach = inf  # the last time at which the curve is sound
    ending = ""  # what becomes of it there

    def __init__(self, curve: Any, name: str, time: Array) -> None:
        if not hasattr(curve, "mean"):
            raise TypeError(f"expected a fit, or a curve from model.at(...), not {curve!r}")
        self._curve = curve
        self.mean = partial(self._recalled, curve.mean, {})
        self.intensity = partial(self._recalled, curve.intensity, {})
        for _ in range(5):  # Each cuts two steps into 200, and so finds two more digits of the end.
            mean = self.mean(time)
            peak = np.maximum.accumulate(np.nan_to_num(mean, posinf=0))
            sound = (mean < inf) & (mean >= peak - _FAINT * (peak + 1))
            # Holes before the curve has left zero, as from 0/0 at tiny times, do not end it.
            first: Any = np.argmax(~sound & (peak > _FAINT))
            if not first or peak[first] > _COUNTLESS**2:  # only the numbers have overflowed
                return
            last = time[first - 1]
            time = np.union1d(time[:first], np.linspace(time[max(first - 2, 0)], time[first], 200))
        what = "falls" if mean[first] < inf else "is not finite"
        self.reach = last
        self.ending = f"The {name} {what} beyond time {last:.4g}"

    def _recalled(self, function: Cost, known: dict[float, float], t: Any) -> Any:
        times = np.where(t > self.reach, inf, t).ravel().tolist()
        if new := sorted(set(times).difference(known, [inf])):
            known.update(zip(new, _or_nan(function, np.array(new)), strict=True))
        return np.reshape([known.get(each, nan) for each in times], np.shape(t))[()]

    def reliability(self, x: float, at: Any = 0.0) -> Any:
        return np.exp(-_within(x, at, self).clip(0))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._curve, name)


def _or_nan(function: Cost, time: Array) -> Any:
    """A function's values, and NaN at the times that it refuses, as where covariates end."""
    try:
        return function(time)
    except DataError:
        if len(time) == 1:
            return [nan]
        return np.concatenate([_or_nan(function, half) for half in np.array_split(time, 2)])


@dataclass
class _Search:
    costs: Cost
    constraints: list[Cost]
    curves: list[_Usable]
    setup: float  # C0, which `costs` leave out

    def run(self, ladder: Array) -> Release:
        time = self.grid(ladder)
        edges = [at for one in self.constraints for at in _edges(time, partial(self.meets, one))]
        minima = [*self.turning_points(time), *edges]
        time = np.union1d(time, minima)
        price = self.price(time)
        last = time[-1]
        # Nothing is lost where a curve ends that had long been flat, as when exp(b t) overflows.
        ending = "".join(
            f"{curve.ending}, so only releases up to time {last:.4g} can be priced. "
            for curve in self.curves
            if curve.ending and curve.mean(last / 2) < (1 - _NOISE) * curve.mean(last)
        )
        if price.min() == inf:
            unmet = (
                f"constraint {number}"
                for number, one in enumerate(self.constraints, 1)
                if not self.meets(one, time).any()
            )
            sentence = f"{ending}No release time meets {next(unmet, 'all the constraints')}."
            return Release(nan, nan, (Note(sentence, "infeasible"),))

        first = np.argmax(price < inf)
        slack = _ROUNDING * max(abs(price.min()), abs(price[first]))
        candidates = np.union1d(time[first], minima)
        values = self.price(candidates)
        best = candidates[np.argmax(values <= values.min() + slack)]
        if self.price(corner := self.zoom(time)) < values.min() - _NOISE * abs(values.min()):
            best = corner

        floor = -inf  # the cost at the last time, less all that a later release could save
        if ending and isinstance(self.costs, Costs) and len(self.curves) == 1:
            floor = replace(self.costs, C3=0, C4=0)(last, *self.curves)
        notes = {}
        lowest = self.price(best)
        if price[-1] <= lowest + slack and price[-1] < price[first] - slack:
            best = last
            if not ending:
                return self.never(last, slack)
            notes["curve ends"] = f"{ending}The cost still falls there: this time is no optimum."
        elif ending and floor < lowest:
            notes["curve ends"] = f"{ending}A later time might be cheaper."
        if best in edges:
            notes["constrained"] = "A constraint decides this time, which lies on its edge."
        if best == 0:
            notes["zero"] = "The cost is lowest at time 0: at these costs, testing does not pay."
        rivals = self.rivals(candidates, best, slack)
        said = *map(Note, notes.values(), notes), *self.negative(best), *rivals
        return Release(float(best), float(self.cost(best) + self.setup), said)

    def cost(self, time: Any) -> Any:
        """The cost, or infinity where there is none."""
        cost = _at_each(self.costs, time, *self.curves)
        return np.where(np.isfinite(cost), cost, inf)

    def meets(self, constraint: Cost, time: Any) -> Any:
        met = _at_each(constraint, time, self.curves[0])
        if met.dtype != bool:
            raise TypeError(
                "a constraint must give true or false, as in "
                "lambda T, curve: curve.reliability(1, at=T) >= 0.9"
            )
        return met

    def price(self, time: Any) -> Any:
        """The cost, or infinity where a constraint is not met."""
        met = np.all([self.meets(one, time) for one in self.constraints], axis=0)
        return np.where(met, self.cost(time), inf)

    def grid(self, time: Array) -> Any:
        """Times that can be priced, up to the last that can, and that show the curve's shape.

        A burst of failures within a step makes the mean rise by more than the intensities at the
        step's ends explain. A dip in the cost can hide only behind such a burst.
        """
        curve = self.curves[0]

        def priced(time: Array) -> Any:
            return self.cost(time) < inf

        time = time[~(curve.mean(time) > _COUNTLESS)]
        time = np.union1d(time[priced(time)], _edges(time, priced))
        if len(time) < 2:
            reason = max(each.ending for each in self.curves) or "The cost is not finite"
            raise DataError(f"{reason}, so no release can be priced, with what follows it.")
        for _ in range(_HALVINGS):
            found = np.diff(curve.mean(time))
            rate = curve.intensity(time)
            unexplained = abs(found - (rate[:-1] + rate[1:]) / 2 * np.diff(time))
            coarse = unexplained > _NEAR * (found + 0.1)  # a thousandth of a failure is nothing
            if not coarse.any() or len(time) > _MOST_POINTS:
                break
            time = np.union1d(time, (time[:-1] + time[1:])[coarse] / 2)
        if self.constraints or not isinstance(self.costs, Costs):
            # Up to the cheapest time, and to that at which half of the failures are found.
            found = curve.mean(time)
            reaches = time[[self.cost(time).argmin(), np.argmax(found >= found[-1] / 2)]]
            time = np.union1d(time, np.outer(reaches, _EVEN).clip(max=time[-1]))
        return time[priced(time)]

    def slope(self, time: Any) -> Any:
        """The slope, or 0 where a formula's rounding noise leaves a hole."""
        return np.nan_to_num(
            self.costs._slope(time, *self.curves)
            if isinstance(self.costs, Costs)
            else self.cost(time * (1 + _STEP)) - self.cost(time * (1 - _STEP))
        )

    def turning_points(self, time: Array) -> list[float]:
        """The times at which the slope turns from negative to positive, the cheapest few."""
        time = time[self.slope(time) != 0]
        turns = np.flatnonzero(np.diff(np.sign(self.slope(time))) > 0)
        turns = turns[self.cost(time[turns]).argsort()[:_MOST_DIPS]]
        # The tolerance is the last bit, in any unit of time.
        return [
            brentq(self.slope, low, high, xtol=1e-15 * high, disp=False)
            for low, high in zip(time[turns], time[turns + 1], strict=True)
            if self.slope(low) < 0 < self.slope(high)
        ]

    def zoom(self, time: Array) -> Any:
        """Close in on the cheapest point without using the slope.

        A round cuts the two steps beside it into 16, which gains three bits. The last few bits are
        not sought, since the cost's rounding hides them.
        """
        for _ in range(_HALVINGS // 4):
            at = self.price(time).argmin()
            best = time[at]
            low, high = time.take([at - 1, at + 1], mode="clip")
            time = np.union1d(np.linspace(low, high, 17), best)
        return best

    def never(self, end: float, slack: float) -> Release:
        earlier, later, last = self.cost(end / np.array([100, 10, 1]))
        # A cost that falls as far in each decade as in the one before, but for a thousandth that
        # may be rounding, has no limit.
        endless = later - last > max(slack, 0.999 * (earlier - later))
        notes = NEVER_CHEAPEST, *self.negative(end)
        return Release(inf, -inf if endless else float(last + self.setup), notes)

    def negative(self, time: float) -> list[Note]:
        """A note if the warranty term of Eq. 17 is negative."""
        if not isinstance(self.costs, Costs) or len(self.curves) == 1:
            return []
        faults = self.curves[1].mean(time + self.costs.Tw) - self.curves[0].mean(time)
        sentence = (
            f"The warranty term is negative: it counts {faults:.4g} faults, because the field "
            "curve at T + Tw lies below the test curve at T. The cost is understated."
        )
        return [Note(sentence, "negative")] if faults < -_FAINT else []

    def rivals(self, minima: Array, best: float, slack: float) -> list[Note]:
        """A note on up to three other dips. Rounding noise can find one dip several times."""
        beside = np.minimum(self.price(minima * (1 - _NEAR)), self.price(minima * (1 + _NEAR)))
        kept = [best]
        notes = []
        for time in minima[beside > self.price(minima) + slack]:
            if abs(time - kept).min() > _NEAR * time:
                kept.append(time)
                cost = self.cost(time) + self.setup
                sentence = f"The cost has another local minimum, {cost:.6g} at time {time:.4g}."
                notes.append(Note(sentence, "other minimum"))
        return notes[:3]


def _edges(time: Array, holds: Cost) -> Any:
    """Where a condition changes between two times, the nearest time at which it holds."""
    met = holds(time)
    changes = np.flatnonzero(np.diff(met))
    inside = time[changes + met[changes + 1]]
    outside = time[changes + met[changes]]
    for _ in range(_HALVINGS if len(changes) else 0):
        met = holds(middle := (inside + outside) / 2)
        inside, outside = np.where(met, [middle, outside], [inside, middle])
    return inside
