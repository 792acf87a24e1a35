"""The one answer, which the page, the terminal, summary.json and the gate all give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from math import inf
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from srgm import DataError, Failures, arguments, assess_growth, backlog, backtest, forecast
from srgm.forecasting import (
    Backlog,
    Decision,
    Forecast,
    TargetTime,
    likely_range,
    open_now,
    tested_horizon,
)
from srgm.recounting import LATELY, as_of, from_first_bug, select, since
from srgm.text import of_kind

from .clock import CALENDAR, Clock
from .limits import Limit, every_bug, gravest_first, without_text
from .question import Question

SIGHT = 2  # times the span of the data: no later time is named
BLANK = "(none)"
MOST_PARTS = 20  # the largest values of a column; each costs a forecast
MOST_EARLIER = 52  # earlier answers, likewise
EXACT = 4  # the latest of them, which are forecast exactly as the report would have been
_FEW_DRAWS = 400  # for the others, which is several times as quick
_STEPS = 20  # in which failure times with no weeks are taken
_FEWEST_WEEKS = 4  # a shorter history is taken an interval at a time
_LAST_INTERVALS = (2, 4)  # which are searched for a surge
_OBSTACLES = {"growing": None, "in doubt": "in doubt", "too little data": "too little data"}
_CLEARLY = 2.0  # standard errors


def gather_evidence(
    ahead: Forecast, asked: Question, conditions: Mapping[str, Any] | None = None
) -> "Evidence":
    """Put a report's questions to a forecast: is there growth, and when is each condition met?

    Parameters
    ----------
    ahead
        The result of `srgm.forecast`, for `asked.horizon` and `asked.effort`.
    asked
        The result of `ask`, for the same data.
    conditions
        Further conditions of release, by name. Each is True or False, the earliest time or date
        allowed, or a function of a forecast that gives one of these or a result of its
        `time_to_target` or `release`. "target" and "costs" replace the usual functions for those.

    Returns
    -------
    Evidence
        `growth` is the verdict on growth, `meeting` the result of `ahead.time_to_target`,
        `cheapest` that of `ahead.release`, and `backlog` that of `srgm.backlog`. Each is None if it
        was not asked for or the data do not tell. `advice` has the time of each condition.
        `release` is the time that the report recommends, with its `status`; its `time` is None if
        the data allow no date. `passes` says whether the gate opens.

    Examples
    --------
    >>> from srgm.release_report import ask, gather_evidence
    >>> data = srgm.dataset("command_control")
    >>> asked = ask(data, target="5 per hour")
    >>> ahead = srgm.forecast(data, asked.horizon)
    >>> evidence = gather_evidence(ahead, asked)
    >>> evidence.growth.verdict, evidence.release.status, evidence.passes
    ('growing', 'now', True)
    >>> gather_evidence(ahead, asked, {"Thirty hours of testing": 30}).release.time
    30.0
    """
    usual: dict[str, Any] = {}
    if target := asked.target:
        usual["target"] = lambda ahead: ahead.time_to_target(
            intensity=target.intensity, per_effort=target.per_effort, level=asked.level
        )
    if budget := asked.budget:
        usual["costs"] = lambda ahead: ahead.release(budget.costs, asked.level)
    usual.update(conditions or {})
    evidence = Evidence(**vars(asked) | fields(ahead, "phase", "data"), conditions=usual)
    evidence.forecast = ahead
    return evidence


class Tally(NamedTuple):
    """The bugs that count against a limit now. The lists are of their rows in the file."""

    limit: Limit
    open: int
    backlog: Backlog | None  # the forecast of those whose state and date are known
    unrated: Sequence[int] = ()
    unseen: Sequence[int] = ()  # of unknown state or not in the data: their closing is not forecast
    all_closed: bool = False  # the file has no open bug at all, as if it had been filtered
    only_hedges: bool = False  # the default limit, on a file that says nothing of open bugs


class Advice(NamedTuple):
    """When a condition is met, on the data's clock, with its range. What is not known is None."""

    basis: str  # "target", "costs", "max_open", or the name of the user's own condition
    status: str  # "now", "later", or why there is no date: see docs/release-report.md
    cause: str | None = None  # of there being no date, where the status has several
    time: float | None = None
    lower: float | None = None
    upper: float | None = None
    unsure: bool = False  # whether "now" is less certain than the level asks
    tally: Tally | None = None
    again: bool = False  # whether new bugs would break a limit by the other conditions' time


class Range(NamedTuple):
    """A count at the horizon."""

    median: int
    lower: int
    upper: int


@dataclass(eq=False)
class Evidence(Question):
    """A question put to some data. What takes a forecast is worked out when it is first used.

    `dataclasses.replace` gives the answer on other data, or to a question that differs.
    """

    data: Any
    conditions: Mapping[str, Any]
    rough: bool = False  # whether few futures are sampled

    def __post_init__(self) -> None:
        data = self.data
        self._options = fields(self, "horizon", "seed", "effort", "phase")
        if self.rough:
            self._options["draws"] = _FEW_DRAWS
        self.growth = assess_growth(data)
        self.verdict = "in doubt" if data.doubts else self.growth.verdict
        self.obstacle = _OBSTACLES.get(self.verdict, "no growth")  # why no date can be named
        self.open: Any = open_now(data)
        self.present = Clock(data).present
        self.edge = SIGHT * data.end
        # How far ahead such a forecast has been tested, with room for rounding.
        self.tested = tested_horizon(data, self.phase) * (1 + 1e-9)
        # Whether the data tell which bugs were open at earlier times.
        self.knows_past_states = (
            data.bugs.resolved_time.notna().any()
            if data.bugs is not None
            else self.open is not None and all(data.fixes.cumsum() <= data.cumulative)
        )
        _, recent = since(data, LATELY * data.end)
        self.recent_rate = recent.total / recent.end  # failures per unit of time

    def likely(self, counts: Forecast | Backlog) -> Range:
        return Range(*map(int, likely_range(counts.paths[-1], self.level)))

    # The failures

    @cached_property
    def forecast(self) -> Forecast:
        return forecast(self.data, **self._options)

    @property
    def expected(self) -> Range:
        return self.likely(self.forecast)

    @cached_property
    def past(self) -> pd.DataFrame | None:
        """The backtest on this project, if it is long enough for one."""
        try:
            return backtest(self.data, seed=self.seed, phase=self.phase)
        except DataError:
            return None

    # The open bugs

    def backlog_of(self, rows: pd.Series | None = None) -> Backlog | None:
        """The forecast of the open bugs, or of those among some rows of `data.bugs`, if known."""
        return None if self.open is None else backlog(self.data, rows=rows, **self._options)

    backlog = cached_property(backlog_of)

    @property
    def open_by(self) -> dict[str, dict[str, int]]:
        """The open bugs by severity and by priority, the gravest first; the fuller field leads."""
        if (bugs := self.data.bugs) is None:
            return {}
        found = {}
        for name in sorted(("severity", "priority"), key=lambda name: sum(bugs[name] == "")):
            if bugs[name].any():
                ratings = without_text(bugs[name]).replace("", BLANK)
                counts = ratings[bugs.open.fillna(True)].value_counts()
                found[name] = counts[gravest_first(counts.index)].to_dict()
            if bugs.severity.equals(bugs.priority):  # the reader repeats a lone priority
                break
        return found

    # The release

    @cached_property
    def results(self) -> dict[str, Any]:
        """What each condition, other than the limits, gives for the forecast."""
        return {
            name: one(self.forecast) if callable(one) else one
            for name, one in self.conditions.items()
        }

    @property
    def meeting(self) -> Any:
        return self.results.get("target")

    @property
    def cheapest(self) -> Any:
        return self.results.get("costs")

    @cached_property
    def timed(self) -> list[Advice]:
        """The time of each condition, other than the limits."""
        return [
            Advice(name, self.obstacle) if self.obstacle else self._advice(name, self.results[name])
            for name in self.conditions
        ]

    @cached_property
    def on_limits(self) -> list[Advice]:
        """Bugs get closed whether or not new ones become rarer, so these need no growth."""
        return [self._on_limit(one)._replace(tally=one) for one in map(self._tally, self.limits)]

    def _advice(self, name: str, result: Any, delay: float = 0) -> Advice:
        """What follows from a condition's result. A `delay` is added to any later time."""
        end = self.data.end
        if isinstance(result, bool | np.bool_):
            result = 0 if result else inf
        if isinstance(result, Real | date):
            # A time belongs to the day that it ends, and so the whole of a day is awaited.
            time = float(arguments.times(result, self.data)) + (type(result) is date)
            if not time < inf:
                return Advice(name, "out of sight", "not met")
            status, time = ("later", time) if time > self.present else ("now", end)
            return Advice(name, status, None, time, time, time)
        if not isinstance(result, Decision):
            raise DataError(
                f"the condition {name!r} must give True or False, a time, a date, or a result of "
                f"time_to_target or release, not {result!r}"
            )

        status, delay = ("now", 0) if result.now else ("later", delay)
        time, lower, upper = np.add([result.time, result.lower, result.upper], delay)
        if time > self.edge:
            return Advice(name, "out of sight", "phase" if of_kind(result.notes, "phase") else None)
        if end < time < self.present:  # The file cannot show that no bug was found in between.
            return Advice(name, "in doubt", "past")
        unsure = result.chance_now < result.level if isinstance(result, TargetTime) else upper > end
        # The lowest mean cost can lie outside the range of the curves' own best times.
        lower = min(max(lower, self.present), time)
        upper = max(upper, time) if upper <= self.edge else None
        return Advice(name, status, None, time, lower, upper, unsure)

    def _tally(self, limit: Limit) -> Tally:
        """Every bug in doubt counts as open and grave."""
        if (counted := self.data.bugs) is None:
            return Tally(limit, self.open, self.backlog)
        bugs = every_bug(self.data)
        may_be_open = bugs.row[bugs.open.fillna(True)]
        held = may_be_open[may_be_open.isin(limit.rows)]
        known = counted.row.isin(limit.rows) & counted.open.notna()
        return Tally(
            limit,
            len(held),
            self.backlog_of(known),
            unrated=sorted(map(int, held[held.isin(limit.unrated)])),
            unseen=sorted(map(int, held[~held.isin(counted.row[known])])),
            all_closed=may_be_open.empty,
            only_hedges=limit.default and (may_be_open.empty or not bugs.open.count()),
        )

    def _on_limit(self, tally: Tally) -> Advice:
        """New bugs can break a limit again, so it must also hold when the rest is met."""
        most = tally.limit.most - len(tally.unseen)
        if self.obstacle in ("in doubt", "too little data"):
            return Advice("max_open", self.obstacle)
        if tally.all_closed or most < 0:
            return Advice("max_open", "in doubt", "unseen")
        if not tally.backlog:  # no bug's state is known, and so few may be open
            return self._advice("max_open", True)
        meets = partial(tally.backlog.time_to_limit, most, self.level)
        # The bugs were still open on the file's last day, maybe after that of its last bug.
        found: Any = self._advice("max_open", meets(), self.present - self.data.end)
        after = max((one.time or 0 for one in self.timed), default=0)
        if found.time and found.time < after < (anew := meets(after)).time:
            # The other conditions may be met sooner, and so the range begins where it did.
            return self._advice("max_open", replace(anew, lower=found.lower))._replace(again=True)
        return found

    @property
    def advice(self) -> list[Advice]:
        return self.timed + self.on_limits

    @cached_property
    def release(self) -> Advice | None:
        """The answer to "when?", if it was asked. The default limit alone does not ask it."""
        if not self.conditions and all(limit.default for limit in self.limits):
            return None
        if self.obstacle:
            return Advice(next(iter(self.conditions), "max_open"), self.obstacle)
        return latest([one for one in self.advice if not (one.tally and one.tally.only_hedges)])

    @property
    def surge(self: Any) -> tuple[float, float] | None:
        """The length and rate of the last intervals, if clearly over a target that is met.

        The forecast follows a sudden rise only slowly. Intervals without testing are passed over.
        """
        data = self.data
        pace = self.forecast.pace
        if not (self.target and getattr(self.meeting, "now", False) and data.kind == "counts"):
            return None
        worked = data.effort / pace.full if pace else data.widths
        most = self.target.intensity or self.target.per_effort * pace.full
        for intervals in _LAST_INTERVALS:
            last = np.flatnonzero(worked + data.counts)[-intervals:]
            seen = sum(data.counts[last])
            length = sum(data.widths[last])
            errors = 2 * (seen**0.5 - (most * sum(worked[last])) ** 0.5)  # of a Poisson count
            if errors > _CLEARLY * self.growth.scatter**0.5:
                return length, seen / length
        return None

    @cached_property
    def hedges(self) -> list[str]:
        """Why an answer of "now" is only "Probably now"."""
        if getattr(self.release, "status", None) != "now":
            return []
        doubts = {
            "chance": any(one.unsure for one in self.advice),
            "recent": self.growth.is_recent,
            "surge": self.surge,
            "outbreak": of_kind(self.forecast.warnings, "outbreak"),
            "incomplete": of_kind(self.data.warnings, "incomplete"),
            "unseen": any(one.status != "now" for one in self.on_limits),
        }
        return [name for name in doubts if doubts[name]]

    @property
    def passes(self) -> bool:
        """Whether the answer is "Now", and so the gate opens."""
        return getattr(self.release, "status", None) == "now" and not self.hedges

    # The same question, put to other data

    @cached_property
    def as_lately(self) -> "Evidence | None":
        """Without the plan, if there is one."""
        return replace(self, pace=None) if self.pace else None

    @cached_property
    def parts(self) -> dict[str, "Evidence"]:
        """The largest values of the column, each from its own first bug."""
        parts = {}
        if self.by:
            values = self.data.bugs[self.by].replace("", BLANK)
            for name in values.value_counts().index[:MOST_PARTS]:
                rows = values == name
                parts[name] = replace(self, data=from_first_bug(select(self.data, rows)))
                parts[name].backlog = self.backlog_of(rows)
        return parts

    @cached_property
    def history(self) -> list["Evidence"]:
        """The answer at each earlier week, from the data known then, and last today's.

        Where the open bugs of the past are not known, the limits are left out of today's too.
        """
        data = self.data
        today = self if self.knows_past_states else replace(self, limits=[])
        if today.release is None or data.doubts:
            return []
        times = _earlier_times(data, self.clock)
        past = [replace(today, data=as_of(data, t), rough=t in times[:-EXACT]) for t in times]
        return [*past, today]


def _earlier_times(data: Failures, clock: Clock) -> np.ndarray:
    """A week apart where the clock has weeks, but not within a counted interval."""
    step = clock.size((1, "week")) if data.unit.removesuffix("s") in CALENDAR else inf
    if data.end < _FEWEST_WEEKS * step:
        step = data.end / _STEPS if data.kind == "times" else 0
    if step and (data.kind == "times" or (data.bugs is not None and data.start)):
        times = data.end - step * np.arange(MOST_EARLIER, 0, -1)
        return times[times > step / 2]
    return data.time[:: -max(round(step / clock.step), 1)][MOST_EARLIER:0:-1]


def latest(advice: Sequence[Any]) -> Advice:
    """Each condition must be met, and costs may argue for testing on: so the latest time holds.

    Its range waits for every condition but the costs, which are no bar.
    """
    if undated := [one for one in advice if one.time is None]:
        return max(undated, key=lambda one: bool(one.tally))  # open bugs are the plainest reason
    last = max(advice, key=lambda one: one.time)
    awaited = [one for one in advice if one is last or one.basis != "costs"]
    uppers = [one.upper for one in awaited]
    return last._replace(
        lower=max(one.lower for one in awaited), upper=None if None in uppers else max(uppers)
    )


def fields(record: object, *names: str) -> dict[str, Any]:
    """Some of a record's attributes, by name."""
    return {name: getattr(record, name) for name in names}
