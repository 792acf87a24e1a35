"""A forecast of the bugs that will be open: those that arrive, less those that get closed.

Bugs are closed at a hazard that is constant within each band of ages, and is learnt from a record
of the past. Each kind of data gives such a record.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz
from scipy.optimize import isotonic_regression

from srgm import DataError, arguments
from srgm.failures import Array, Failures
from srgm.recounting import WEEK, select
from srgm.text import Note, many

from .decisions import TargetTime, meet_target
from .ongoing import YEAR
from .predictive import Phase, SampledCounts, forecast, week_of

# Two tables with a row per past period and a column per band: the closings, and the time for which
# bugs were open. Then how many weeks ago each period was, and the hazards that are usual.
Record = tuple[Any, Any, Any, Any]

# These were chosen on the backtests: benchmarks/forecasting_constants.py chooses them again.
HALF_LIFE = 26.0  # weeks in which the weight of a past week halves
PRIOR = 1.5  # closings: the weight of the usual hazard, in the pace and again in each band
NEIGHBOUR = 0.5  # the weight of the next band in the pace
ROUTINE = 0.9  # the share of past closings that goes on: clear-outs are simulated apart
CHANGE = 0.3  # scale of the change in the log of the hazard: teams change their pace
# Now and then a team clears out old bugs that had no hazard to speak of. A gamma process of hazard,
# with this shape for each year and this scale, is nearly always next to nothing, and at times much.
CLEAROUTS = 0.12
CLEAROUT_SIZE = 0.7

EDGES = np.r_[0, 2 ** np.arange(11), np.inf]  # of the bands, in days: 0, 1, 2, 4, … 1,024
USUAL = 1 / (EDGES[:-1] + 15)  # half are closed in about two weeks, and the hazard falls with age
WEEKS = 104  # of the past that are looked at
_TAILS = 3  # degrees of freedom of the change
_POINTS = 21  # of the fan
_SEARCH = np.append(0, np.geomspace(0.001, 3, 80))  # years ahead, for a limit
_MOMENTS = np.arange(0.5, 8) / 8  # within a step, at which its new bugs are taken to arrive

# An export that was filtered by state tells neither the arrivals nor the closings.
_NOTHING_RESOLVED = Note(
    "No bug in these data is resolved, so the forecast closes next to none. If the export holds "
    "only the open bugs, export the resolved ones too.",
    "nothing resolved",
)
_ALL_RESOLVED = Note(
    "Every bug in these data is resolved. If the export left out the open ones, both the backlog "
    "and the recent rate are too low: export those too.",
    "all resolved",
)
_NO_CLOSING_DATES = Note(
    "The file does not say when its bugs were closed. The pace of closing is inferred from the "
    "ages of those still open, and is rough: export the resolved dates too.",
    "no closing dates",
)


def open_now(data: Failures) -> int | None:
    """How many bugs may be open. None if the data do not tell, or have more fixes than finds."""
    if data.bugs is not None:
        states = data.bugs.open
        return int(states.fillna(True).sum()) if states.count() or states.empty else None
    if data.fixes is not None and (left := data.total - int(data.fixes.sum())) >= 0:
        return left
    return None


def backlog(
    data: Failures,
    horizon: Any,
    seed: int = 0,
    *,
    rows: ArrayLike | None = None,
    effort: float | None = None,
    phase: Phase | None = None,
    draws: int = 2000,
) -> "Backlog":
    """Forecast the bugs that will be open, from new arrivals and from how fast bugs get closed.

    New bugs arrive as `srgm.forecast` says. Each bug, old or new, is closed at the pace that bugs
    of its age have lately been. Read the result's `warnings`.

    Parameters
    ----------
    data
        A list of bugs with their resolved dates or their states, or counts with `fixes`.
    horizon
        How far to look beyond `data.end`, in the data's unit. Dated data also take a timedelta.
    seed
        Of the random numbers.
    rows
        True for each row of `data.bugs` to forecast, such as the blockers. By default, all.
    effort, phase
        As for `srgm.forecast`. They bear on the arrivals, not on the closing.
    draws
        The number of futures to sample. Fewer are quicker and less precise.

    Examples
    --------
    >>> found = [30, 26, 21, 22, 17, 14, 15, 11, 9, 10]
    >>> fixed = [5, 11, 15, 17, 18, 17, 18, 15, 14, 12]
    >>> data = srgm.Failures.from_counts(range(1, 11), found, fixes=fixed, unit="weeks")
    >>> srgm.backlog(data, horizon=4)
    <Backlog: 33 bugs open now, and 23 in 4 weeks (90%: 9 to 45)>
    """
    if (left := open_now(arguments.failure_data(data))) is None:
        raise DataError(
            "these data do not tell which bugs are open. A backlog needs a list of bugs with a "
            "column of resolved dates or of states, or a count of fixes beside each count of finds"
            if data.fixes is None
            else f"there are {data.fixes.sum():,} fixes but only {data.total:,} finds, so the open "
            "bugs cannot be counted: add those that were open at the start to the first finds"
        )
    part: Any = data if rows is None else select(data, rows)
    arrivals = forecast(part, horizon, seed, effort=effort, phase=phase, draws=draws)
    notes: list[Note] = []
    by_severity = {}
    if data.bugs is None:
        record = _from_counts(data)
        groups = np.zeros(1), np.array([[left]])
    else:
        bugs = part.bugs.fillna({"open": True})
        undated = ~bugs.open & bugs.resolved_time.isna()
        if undated.sum() <= (~bugs.open).sum() / 2:
            record = _from_dates(bugs[~undated], data.end)
        else:
            record = _from_states(bugs, data.end)
            notes.append(_NO_CLOSING_DATES)
        still = bugs[bugs.open]
        groups = _merged(data.end - still.time.to_numpy(), np.ones((len(still), 1), int), 1)
        if data.bugs.severity.any():
            by_severity = still.severity.replace("", "(none)").value_counts().to_dict()
        if unknown := part.bugs.open.isna().sum():
            sentence = f"The backlog counts as open {many(unknown, 'bug')} of unknown state."
            notes.append(Note(sentence, "unknown state"))
    if data.total and left in (0, data.total):
        notes.append(_NOTHING_RESOLVED if left else _ALL_RESOLVED)

    year = YEAR * (week_of(data) or data.end / WEEKS)  # Data with no dates pass for two years.
    hazards = _hazards(record, seed, len(arrivals.curves))
    simulate = partial(_open_bugs, arrivals.curves, hazards, *groups, year, seed)
    horizon = arrivals.horizon
    ahead = np.linspace(0, horizon, _POINTS)
    return Backlog(
        part,
        horizon,
        data.end + ahead,
        simulate(ahead),
        (*notes, *arrivals.warnings),
        arrivals.phase,
        by_severity,
        simulate,
        year,
    )


@dataclass(frozen=True, eq=False)
class Backlog(SampledCounts):
    """Sampled futures of the number of open bugs, from `srgm.backlog`. Now is `data.end`.

    Parameters
    ----------
    data, horizon
        As given.
    time, paths
        The bugs open along each future: a row per time, a column per future.
    warnings
        Sentences on doubtful data, and on where the forecast goes beyond what has been tested.
    by_severity
        The number open now for each severity, the largest first. Empty if the data do not tell.

    Examples
    --------
    >>> data = srgm.Failures.from_counts(range(1, 7), [9, 8, 6, 6, 4, 3], fixes=[2, 5, 6, 6, 5, 5])
    >>> srgm.backlog(data, horizon=2).open
    7
    """

    _plot = "backlog"
    _table = "of_backlog"

    by_severity: dict[str, int]
    _simulate: Any  # gives the paths at any times ahead
    _year: float

    @property
    def open(self) -> int:
        """The number open now.

        Examples
        --------
        >>> srgm.backlog(srgm.Failures.from_counts([1, 2], [9, 8], fixes=[2, 5]), horizon=1).open
        10
        """
        return int(self.paths[0, 0])

    def time_to_limit(self, most: float, level: float = 0.9, after: float = 0) -> TargetTime:
        """The first time at which no more than so many bugs are open, with its range.

        The search goes three years ahead, or for undated data six times the time observed. A later
        time is inf, and so is one that would rest on a guess of the phase.

        Parameters
        ----------
        most
            The number of bugs that may be open.
        level
            Of the range from `lower` to `upper`.
        after
            A time on the data's clock, before which the limit being met does not count. `now` then
            says whether it is met at that time.

        Examples
        --------
        >>> found, fixed = [30, 26, 21, 22, 17, 14, 15, 11], [5, 11, 15, 17, 18, 17, 18, 15]
        >>> data = srgm.Failures.from_counts(range(1, 9), found, fixes=fixed)
        >>> round(srgm.backlog(data, horizon=2).time_to_limit(20).time)
        14
        """
        most = arguments.zero_or_more(most, "the limit of open bugs")
        wait = max(after - self.data.end, 0)
        ahead = wait + self._year * (_SEARCH if wait or self.open > most else _SEARCH[:2])
        fewest = np.minimum.accumulate(self._simulate(np.union1d(0, ahead))[-len(ahead) :])
        limit = int(most) + 0.5  # between two counts, so that it is crossed between two steps
        met = meet_target(self.data.end + ahead, fewest, limit, level, self.phase)
        return self._with_notes(met)

    def __repr__(self) -> str:
        now = many(self.open, "bug")
        return self._described(f"{now} open now, and {self.quantile(0.5):,.0f} in")


def _open_bugs(
    arrivals: Any, hazards: Array, ages: Array, sizes: Any, year: float, seed: int, ahead: Array
) -> Array:
    """The bugs open at each time `ahead`, from 0 on, along each of the futures of `arrivals`.

    Those open now are in groups of `sizes`, by their `ages`.
    """
    rng = np.random.default_rng([seed, 2])
    draws = len(arrivals)
    groups = sizes.repeat(draws, axis=1)
    totals = [groups.sum(axis=0)]
    for step, new in zip(np.diff(ahead), arrivals.counts(ahead, rng), strict=True):
        cleared = rng.gamma(CLEAROUTS * step / year, CLEAROUT_SIZE, draws)
        old = np.exp(-_time_in_bands(ages, ages + step) @ hazards - cleared)
        young = np.exp(-_time_in_bands(0 * _MOMENTS, step * _MOMENTS) @ hazards).mean(axis=0)
        groups = rng.binomial(np.vstack([groups, new]), np.vstack([old, young]))
        ages, groups = _merged(np.append(ages + step, step / 2), groups, step)
        totals.append(groups.sum(axis=0))
    return np.array(totals, float)


def _merged(ages: Array, sizes: np.ndarray, unit: float) -> tuple[Array, np.ndarray]:
    """Groups of bugs, oldest first with a row of `sizes` each, joined within about 40% of age."""
    starts = np.unique(-np.round(2 * np.log2(0.5 + ages / unit)), return_index=True)[1]
    weights = sizes.sum(axis=1) + 1e-9  # a group may be empty in every future
    ages = np.add.reduceat(ages * weights, starts) / np.add.reduceat(weights, starts)
    return ages, np.add.reduceat(sizes, starts)


def _time_in_bands(young: Array, old: Array) -> Array:
    """The time that a bug spends in each band, on a last axis, as it ages from young to old."""
    return np.diff(EDGES.clip(young[..., None], old[..., None]))


def _from_dates(bugs: Any, now: float) -> Record:
    """From each bug's `time` and `resolved_time`, week by week."""
    born = bugs.time.to_numpy()
    closed = np.where(bugs.open, np.inf, np.maximum(bugs.resolved_time, born))
    closings = []
    at_risk = []
    for last in now - WEEK * np.arange(WEEKS):
        there = (born < last) & (closed >= last - WEEK)
        since = born[there]
        until = closed[there]
        old = np.minimum(until, last) - since
        at_risk.append(_time_in_bands(last - WEEK - since, old).sum(axis=0))
        closings.append(np.histogram(old[until < last], EDGES)[0])
    return closings, at_risk, range(WEEKS), USUAL


def _from_counts(data: Any) -> Record:
    """From counts of finds and fixes, which tell no ages: one band. The data pass for `WEEKS`."""
    still = np.cumsum(data.counts - data.fixes).clip(0)
    # A bug that was found and fixed within one interval was open for a part of it, say a quarter.
    typical = np.maximum((still + np.append(0, still[:-1])) / 2, data.fixes / 4)
    at_risk = typical * data.widths
    return data.fixes[:, None], at_risk[:, None], WEEKS * (1 - data.time / data.end), 1 / data.end


def _from_states(bugs: Any, now: float) -> Record:
    """With no dates of closing: one period, from the share of each age that is still open."""
    groups = bugs[["time", "open"]].astype(float).groupby(np.digitize(now - bugs.time, EDGES))
    born, share = groups.mean().to_numpy().T
    share = isotonic_regression(share, weights=groups.size(), increasing=False).x
    ages = EDGES.clip(max=now - born[-1])
    still = len(bugs) * np.interp(ages, [0, *now - born], [1, *share])
    return [-np.diff(still)], [(still[:-1] + still[1:]) / 2 * np.diff(ages)], [0], USUAL


def _hazards(record: Record, seed: int, draws: int) -> Array:
    """The hazards to come, with a row per band and a column per draw.

    Each draw weighs the periods at random (a Bayesian bootstrap), so that one mass closing widens
    the range more than it moves the median. The usual hazards are first scaled to the pace of the
    closings at nearby ages, and then stand in for the ages that few bugs have reached.
    """
    closings, at_risk, ago, usual = record
    rng = np.random.default_rng([seed, 1])
    weights = 0.5 ** np.divide(ago, HALF_LIFE) * rng.exponential(size=(draws, len(ago)))
    closed = weights @ closings
    exposed = weights @ at_risk
    near = toeplitz(NEIGHBOUR ** np.arange(np.size(usual)))
    pace = (closed @ near + PRIOR) / ((exposed * usual) @ near + PRIOR)
    past = (closed + PRIOR) / (exposed + PRIOR / (pace * usual))
    change = (CHANGE * rng.standard_t(_TAILS, draws)).clip(-10, 10)  # or exp might overflow
    return np.broadcast_to(ROUTINE * past.T * np.exp(change), (len(USUAL), draws))
