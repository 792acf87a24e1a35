"""The predictive distribution of the failures to come, with notes on what it rests on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from srgm import DataError, arguments
from srgm.failures import Array, Failures
from srgm.recounting import WEEK, bulk_filings, by_own_dates, has_effort
from srgm.release import Costs
from srgm.shown import Shown
from srgm.text import Note, many
from srgm.trend import assess_growth

from . import decisions
from .effort import Pace
from .futures import Futures, quantiles
from .ongoing import YEAR, breaks, living_on
from .posterior import FEW_FAILURES, winding_down

Phase = Literal["test", "ongoing", "either"]

PHASES = {
    "test": "The forecast assumes a test phase, in which failures become rarer.",
    "ongoing": "The forecast assumes an ongoing product, whose rate is not expected to fall.",
    "either": "The forecast allows equally for a test phase, in which failures become rarer, and "
    "for an ongoing product, whose rate is not expected to fall.",
}
_TESTED_SHARE = 0.4  # of the time observed: the backtest looks a fifth ahead from half-way
_TESTED_WEEKS = 26.4  # six calendar months, as in the backtest on trackers
_FEW_INTERVALS = 6
_POINTS = 41  # of a fan chart
_STILL = 1e-9  # the clock's speed with no effort: if it stood quite still, nothing could be divided
_WILD = 2  # times the busiest interval's pace: a plan beyond it is more likely a slip of the unit


def forecast(
    data: Failures,
    horizon: Any,
    seed: int = 0,
    *,
    effort: float | None = None,
    phase: Phase | None = None,
    draws: int = 4000,
) -> "Forecast":
    """Forecast the failures to come, with a range, and with no model to choose.

    The result carries the uncertainty of the present failure rate, its drift in the future, and
    the extra scatter of real counts. The same data and seed give the same result. Read its
    `warnings`.

    Parameters
    ----------
    data
        Counts or failure times. A list of bugs is forecast from the bugs' own dates.
    horizon
        How far to look beyond `data.end`, in the data's unit. Dated data also take a timedelta.
    seed
        Of the random numbers.
    effort
        The total test effort planned within the horizon, for data that record effort. The same
        pace is taken to go on afterwards. By default, the pace of the data's last quarter goes on.
    phase
        "test" for a test phase, whose rate is expected to fall, or "ongoing" for a living product.
        By default, dated data may be "either", and half of the futures are of each. Data with no
        dates are taken for a test.
    draws
        The number of futures to sample. Fewer are quicker and less precise.

    Examples
    --------
    >>> srgm.forecast(srgm.dataset("command_control"), horizon=5)
    <Forecast: 6 failures in the next 5 hours (90%: 1 to 15)>

    What if the next two weeks get twice the usual 40 hours of testing each?

    >>> found = [30, 26, 21, 22, 17, 14, 15, 11, 9, 10]
    >>> data = srgm.Failures.from_counts(range(1, 11), found, effort=[40] * 10)
    >>> [int(srgm.forecast(data, 2, effort=hours).quantile(0.5)) for hours in (80, 160)]
    [16, 25]
    """
    horizon = _length(horizon, arguments.failure_data(data), "the horizon")
    rng = np.random.default_rng(arguments.whole(seed, "the seed"))
    arguments.whole(draws, "draws", 100)
    phase = phase_of(data, phase)
    week = week_of(data)
    warnings = [*_doubts(data)]
    if effort is None:
        pace = Pace(data) if has_effort(data) else None
    else:
        pace = Pace(data, arguments.zero_or_more(effort, "the planned effort") / horizon)
    past = pace.clock if pace else by_own_dates(data, outbreaks=False)

    # Undated data are taken for a year, so that their unit plays no part.
    one_week = week or past.end / YEAR
    if phase == "test":
        curves = winding_down(past, rng, draws)
    elif phase == "ongoing":
        curves = living_on(past, one_week, rng, draws)
    else:
        curves = winding_down(past, rng, draws // 2).pooled(
            living_on(past, one_week, rng, draws // 2)
        )

    if pace:
        by = max(pace.speed(pace.planned), _STILL)
        curves = Futures(curves.knots / by, curves.rates * by, curves.scatter / by, by)
        if (times := pace.planned / pace.busiest) > _WILD:
            sentence = (
                f"The planned effort is {times:.3g} times the pace of the busiest interval so far. "
                "Check its unit; the range may not hold at such a pace."
            )
            warnings.append(Note(sentence, "effort"))
    elif week and phase != "test":
        warnings += breaks(past, week, curves)
    warnings += _far_ahead(data, phase, horizon, "The horizon")
    ahead = np.linspace(0, horizon, _POINTS)
    paths = np.insert(curves.counts(ahead, rng), 0, 0, axis=0).cumsum(axis=0, dtype=float)
    return Forecast(data, horizon, data.end + ahead, paths, tuple(warnings), phase, curves, pace)


@dataclass(frozen=True, eq=False)
class SampledCounts(Shown):
    """Equally likely `paths` of a count: a row per entry of `time`, a column per path."""

    data: Failures
    horizon: float
    time: Array
    paths: Array
    warnings: tuple[Note, ...]
    phase: Phase

    def quantile(self, p: ArrayLike) -> Any:
        """Quantiles of the count at the horizon: a number, or an array like `p`.

        Parameters
        ----------
        p
            A chance between 0 and 1, or several.

        Examples
        --------
        >>> srgm.forecast(srgm.dataset("command_control"), 5).quantile([0.05, 0.5, 0.95]).tolist()
        [1.0, 6.0, 15.0]
        """
        return quantiles(self.paths[-1], p)

    def fan(self, p: ArrayLike = (0.05, 0.25, 0.5, 0.75, 0.95)) -> pd.DataFrame:
        """Quantiles of the count, with a row per time up to the horizon and a column per `p`.

        Parameters
        ----------
        p
            A chance between 0 and 1, or several.

        Examples
        --------
        >>> fan = srgm.forecast(srgm.dataset("command_control"), 5).fan([0.05, 0.95])
        >>> fan.loc[30].tolist()
        [1.0, 15.0]
        """
        columns = np.ravel(p)
        table = pd.DataFrame(quantiles(self.paths, columns).T, self.time, columns)
        return table.rename_axis("time")

    def _with_notes(self, found: Any) -> Any:
        """A decision with the warnings. One on the horizon gives way to one on the time named."""
        kept = [note for note in self.warnings if note.kind != "far ahead"]
        far = _far_ahead(self.data, self.phase, found.time - self.data.end, "This time")
        return replace(found, notes=(*found.notes, *kept, *self._assumptions(), *far))

    def _assumptions(self) -> Iterable[Note]:
        """What a decision takes for granted."""
        return ()

    def _described(self, what: str) -> str:
        lower, upper = self.quantile([0.05, 0.95])
        length = f"{self.horizon:g} {self.data.unit}".strip()
        notes = f". {' '.join(self.warnings)}" if self.warnings else ""
        return f"<{type(self).__name__}: {what} {length} (90%: {lower:.0f} to {upper:.0f}){notes}>"


@dataclass(frozen=True, eq=False)
class Forecast(SampledCounts):
    """Sampled futures of one project, from `srgm.forecast`. Now is `data.end`.

    Parameters
    ----------
    data, horizon
        As given.
    time, paths
        A running count of new failures along each future: a row per time, a column per future.
    warnings
        Sentences on doubtful data, and on where the forecast goes beyond what has been tested.
    curves
        The sampled mean value functions, which do not depend on the horizon.
    phase, phase_reason
        "test", "ongoing" or "either", and a sentence that says what that means.
    pace
        For data with effort, the effort per unit of time: `planned`, `recent` and `full`.

    Examples
    --------
    >>> ahead = srgm.forecast(srgm.dataset("command_control"), horizon=5)
    >>> ahead.phase, ahead.paths.shape, ahead.warnings
    ('test', (41, 4000), ())
    """

    _plot = "forecast"
    _table = "of_forecast"

    curves: Futures
    pace: Pace | None

    @property
    def phase_reason(self) -> str:
        """What the forecast assumes of the phase, in a sentence.

        Examples
        --------
        >>> srgm.forecast(srgm.dataset("command_control"), horizon=5).phase_reason
        'The forecast assumes a test phase, in which failures become rarer.'
        """
        return PHASES[self.phase]

    def reliability(self, x: ArrayLike | None = None) -> Any:
        """The chance of no failure in the time to come.

        Parameters
        ----------
        x
            A length of time, or several. By default, the horizon.

        Examples
        --------
        >>> ahead = srgm.forecast(srgm.dataset("command_control"), horizon=5)
        >>> round(float(ahead.reliability(1)), 2)
        0.29
        """
        length = self.horizon if x is None else arguments.times(x, self.data, length=True)
        return np.exp(-self.curves.bursts().mean(length)).mean(axis=-1)

    def expected_cost(self, costs: Costs, time: ArrayLike) -> Any:
        """The cost of releasing at a time from now on, averaged over the futures.

        Parameters
        ----------
        costs
            The coefficients of the cost model.
        time
            A time on the data's clock, or several; for dated data, also dates.

        Examples
        --------
        >>> costs = srgm.Costs(100, 20, 50, 2000, 400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)
        >>> ahead = srgm.forecast(srgm.dataset("command_control"), horizon=5)
        >>> ahead.expected_cost(costs, [25, 60]).round(-1).tolist()
        [4310.0, 4000.0]
        """
        ahead = arguments.times(time, self.data) - self.data.end
        if not np.all((ahead >= 0) & (ahead < np.inf)):
            raise DataError(
                f"a release time must be finite, and not before the data's end, {self.data.end:g}"
            )
        each: Any = sum(decisions.cost_terms(self.curves, costs, ahead).values())
        return each.mean(axis=-1) + decisions.spent(self.data, costs)

    def release(self, costs: Costs, level: float = 0.9) -> decisions.ReleasePlan:
        """The release time from now on with the lowest mean cost, and which cost matters most.

        If the phase may be either, any time but now is inf, with a note of the kind "phase".

        Parameters
        ----------
        costs
            The coefficients of the cost model. `C1` is the price of a unit of time at the planned
            effort.
        level
            The share of the futures whose own best times lie between `lower` and `upper`.

        Examples
        --------
        >>> costs = srgm.Costs(100, 20, 50, 2000, 400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)
        >>> plan = srgm.forecast(srgm.dataset("command_control"), horizon=5).release(costs)
        >>> round(plan.time), round(plan.lower), round(plan.upper), plan.matters_most
        (88, 26, 124, 'C1')
        """
        return self._with_notes(decisions.cheapest_time(self, costs, level))

    def time_to_target(
        self,
        *,
        intensity: float | None = None,
        per_effort: float | None = None,
        reliability: float | None = None,
        x: Any = None,
        level: float = 0.9,
    ) -> decisions.TargetTime:
        """The earliest time at which a target is met, with its range.

        Give `intensity`, `per_effort`, or `reliability` with `x`. With effort, the target is judged
        at `pace.full`, whatever is planned: more effort meets it sooner, and less effort later. A
        time that would rest on a guess of the phase is inf, with a note of the kind "phase".

        Parameters
        ----------
        intensity
            At most this many failures per unit of time.
        per_effort
            At most this many failures per unit of effort.
        reliability, x
            At least this chance of no failure in the following length of time `x`.
        level
            Of the range from `lower` to `upper`.

        Examples
        --------
        >>> ahead = srgm.forecast(srgm.dataset("command_control"), horizon=5)
        >>> met = ahead.time_to_target(intensity=1)
        >>> round(met.time), met.now
        (31, False)
        """
        data = self.data
        curves = self.curves
        values = curves.rates / curves.speed
        match intensity, per_effort, reliability, x:
            case _, None, None, None:
                most = arguments.positive(intensity, "the target's intensity")
            case None, _, None, None:
                most = arguments.positive(per_effort, "per_effort") * Pace(data).full
            case None, None, _, _:
                most = -np.log(arguments.chance(reliability, "the reliability"))
                values = curves.bursts().within(_length(x, data, "x"), curves.knots)
            case _:
                raise DataError("give one target: intensity, per_effort, or reliability with x")
        met = decisions.meet_target(data.end + curves.knots, values, most, level, self.phase)
        if data.end < met.time < np.inf:
            if self.phase == "ongoing" or curves.speed == _STILL:  # no fall is expected
                met = met.withheld(decisions.NEVER)
            elif self.phase == "either" and assess_growth(data).note:  # no fall has been seen
                met = met.withheld(decisions.NEEDS_PHASE)
        return self._with_notes(met)

    def _assumptions(self) -> Iterator[Note]:
        if no_growth := assess_growth(self.data).note:
            yield no_growth
        if self.phase == "ongoing":
            yield Note(self.phase_reason, "ongoing")
        # A pace within a tenth of the full one needs no word.
        if self.pace and not 0.9 < (share := self.pace.planned / self.pace.full) < 1.1:
            yield Note(
                f"Testing is taken to go on at {share:.0%} of its full pace so far. Targets and "
                "the failures after release are judged at that full pace.",
                "effort",
            )

    def __repr__(self) -> str:
        return self._described(f"{many(int(self.quantile(0.5)), 'failure')} in the next")


def _length(value: Any, data: Failures, name: str) -> float:
    """One length of time above 0, given as a number or a timedelta."""
    if isinstance(value, timedelta | date | np.timedelta64 | np.datetime64):
        value = float(arguments.times(value, data, length=True))
    return arguments.positive(value, name)


def week_of(data: Failures) -> float | None:
    """The length of a week on the clock of dated data; None for other data."""
    try:
        return float(arguments.times(timedelta(weeks=1), data))
    except DataError:  # Dates without a year leave only their period.
        return WEEK if data.unit == "days" and data.period else None


def phase_of(data: Failures, given: Phase | None) -> Phase:
    """The phase given. Without one, dated data may be either, and others are from a test."""
    if given not in (None, *PHASES):
        raise DataError(f'phase must be "test" or "ongoing", or be left out, not {given!r}')
    return given or ("either" if week_of(data) else "test")


def tested_horizon(data: Failures, phase: Phase | None) -> float:
    """How far ahead a forecast of these data has been tested."""
    if phase_of(data, phase) != "test" and (week := week_of(data)):
        return min(_TESTED_WEEKS * week, data.end / 2)
    return _TESTED_SHARE * data.end


def _far_ahead(data: Failures, phase: Phase, ahead: float, what: str) -> Iterator[Note]:
    """A warning if `what`, which lies `ahead` of the data's end, is further than was tested."""
    times = round(ahead / tested_horizon(data, phase), 1)
    if 1 < times < np.inf:
        yield Note(
            f"{what} lies {times:,g} times as far ahead as was tested: the range may not hold.",
            "far ahead",
        )


def _doubts(data: Failures) -> Iterator[Note]:
    """Doubts about the times, less data than any case of a backtest had, and bulk filings."""
    for doubt in data.doubts:
        yield Note(f"The forecast rests on times that may be wrong. {doubt}", "doubt")
    few_intervals = data.kind == "counts" and len(by_own_dates(data)) < _FEW_INTERVALS
    if data.total < FEW_FAILURES or few_intervals:
        yield Note(
            f"The forecast has been tested on at least {FEW_FAILURES} failures and "
            f"{_FEW_INTERVALS} intervals. With less, as here, it rests largely on its assumptions.",
            "thin data",
        )
    # A list of bugs may be placed by numbered weeks or sprints, which are then its "days".
    unit = data.unit.removesuffix("s") or "day"
    for day, extra, may_be_outbreak in bulk_filings(data):
        when = f"In {unit} {day + 1:.0f}"
        if start := arguments.first_day(data):
            when = "On {0.day} {0:%B %Y}".format(start + timedelta(day))
        filed = f"{when}, {len(extra):,} more bugs were filed than usual."
        if may_be_outbreak:
            yield Note(
                f"{filed} They count against growth, but not in the forecast rate, which is too "
                "low if this recurs. If they are an import of old bugs, leave their rows out.",
                "outbreak",
            )
        else:
            yield Note(
                f"{filed} As a bulk filing, they are left out of the trend and the rate.", "bulk"
            )
