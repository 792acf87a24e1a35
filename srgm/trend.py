"""Is reliability growing? The Laplace test, and the verdict that allows for bursts and turns."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from . import arguments
from .failures import Failures, increments
from .recounting import blocks, by_effort_spent, by_own_dates, has_effort, since
from .text import Note

LEAST_FAILURES = 10
LEAST_POINTS = 8  # intervals, or distinct failure times
CLEAR = 2.3  # a score beyond this is a trend: more than 1.96, since four stretches are tried
FAINT = -1.0  # a score above this shows next to no fall

_BLOCKS = 24
_SHARES = (0.25, 0.5, 0.75, 1.0)  # of the time observed, counted back from the end
_LEAST_INTERVALS = 4  # in a stretch
_FLAT = -0.5  # a stretch that scores above this has not fallen,
_AMPLE = 40  # if it has so many failures
_SLIGHT = 0.25  # a fall in effort of under this share of the failures' fall does not explain it

_FINDINGS = {
    "growth": "Failures are becoming rarer",
    "deterioration": "Failures are becoming more frequent",
    "no trend": "The data show no clear trend",
}
_REASONS = {
    "worsening": "failures{per} have lately become more frequent",
    "stalled": "failures{per} became rarer at first, but no longer do",
    "no trend": "failures{per} follow no clear trend",
    "too little data": f"it takes {LEAST_FAILURES} failures and {LEAST_POINTS} intervals or "
    "failure times to tell",
}


@dataclass(frozen=True)
class Trend:
    """The result of `laplace_test`; the numbers are NaN where the data allow no test.

    Parameters
    ----------
    statistic
        Standard normal at a constant rate, and negative where failures thin out.
    p_value
        Two-sided.
    verdict, sentence
        The finding at the 5% level, in a word and in a sentence.

    Examples
    --------
    >>> srgm.laplace_test(srgm.Failures.from_counts([1, 2, 3], [5, 5, 5])).verdict
    'no trend'
    """

    statistic: float
    p_value: float
    verdict: Literal["growth", "deterioration", "no trend", "undetermined"]
    sentence: str


def laplace_test(data: Failures) -> Trend:
    """Test a constant failure rate against a trend, on failure times or on counts.

    It is the score test for b = 0 in a Poisson rate of exp(a + bt), so intervals may differ in
    length. Bursts of failures make it reject more often than its level says. This is the plain
    test of the whole history, and takes no account of effort. For the verdict that fits and
    forecasts use, see `srgm.assess_growth`.

    Parameters
    ----------
    data
        Counts or failure times.

    Returns
    -------
    Trend
        The `statistic`, its two-sided `p_value`, a `verdict` at the 5% level, and a `sentence`.

    Examples
    --------
    >>> trend = srgm.laplace_test(srgm.dataset("command_control"))
    >>> round(trend.statistic, 2), trend.verdict
    (-9.11, 'growth')
    """
    clock = arguments.failure_data(data).time / data.end
    counts = data.counts
    if data.kind == "times":
        if 1 in clock:  # the failure that ended the test says nothing
            clock, counts = clock[:-1], counts[:-1]
        variance: Any = 1 / 12  # of a uniform time
    else:
        width = increments(clock)
        clock -= width / 2
        variance = width @ (clock - 0.5) ** 2
    if not (variance and counts.any()):
        needs = "a failure before the end of the data" if variance else "two intervals"
        return Trend(math.nan, math.nan, "undetermined", f"A test for a trend needs {needs}.")

    statistic = float(counts @ (clock - 0.5) / (counts.sum() * variance) ** 0.5)
    p_value = math.erfc(abs(statistic) / 2**0.5)
    verdict: Any = "no trend" if p_value >= 0.05 else "growth" if statistic < 0 else "deterioration"
    return Trend(
        statistic,
        p_value,
        verdict,
        f"{_FINDINGS[verdict]} (Laplace statistic {statistic:.2f}; "
        "beyond ±1.96 counts as a trend).",
    )


class Stretch(NamedTuple):
    """The data from `since` to their end. The score is below 0 where failures thin out."""

    since: float
    failures: int
    laplace: float
    score: float


@dataclass(frozen=True)
class GrowthVerdict:
    """The result of `assess_growth`.

    Parameters
    ----------
    verdict
        "growing", "worsening", "stalled", "no trend" or "too little data".
    deciding, stretches
        The stretch of the data that decided, and all that were tested, the shortest first.
    scatter
        The variance of the counts over their mean.
    by_effort
        Whether failures were judged per unit of effort, and not of time.
    fall_is_effort
        Whether they thin out only because the effort does.

    Examples
    --------
    >>> srgm.assess_growth(srgm.dataset("wireless_release1")).verdict
    'growing'
    """

    verdict: Literal["growing", "worsening", "stalled", "no trend", "too little data"]
    deciding: Stretch | None = None
    stretches: tuple[Stretch, ...] = ()
    scatter: float = 1.0
    by_effort: bool = False
    fall_is_effort: bool = False

    @property
    def note(self) -> Note | None:
        """What a fit or a forecast says when the data show no growth; None when they do.

        Examples
        --------
        >>> srgm.assess_growth(srgm.Failures.from_counts(range(1, 11), [5] * 10)).note.kind
        'no growth'
        """
        if self.verdict == "growing":
            return None
        reason = _REASONS[self.verdict].format(per=" per unit of effort" if self.by_effort else "")
        if self.fall_is_effort:
            reason += "; the counts fall, but so does the test effort"
        return Note(
            f"The data show no reliability growth ({reason}), so any fall in the failure rate to "
            "come is assumed, not seen: do not plan a date on it.",
            "no growth",
            "The data show no reliability growth, so any fall to come is assumed, not seen.",
        )

    @property
    def is_recent(self) -> bool:
        """Whether a fall shows in the shortest stretch, and next to none in the data as a whole.

        A fall that is clear over the last three quarters too is not recent.

        Examples
        --------
        >>> srgm.assess_growth(srgm.dataset("command_control")).is_recent
        False
        """
        return (
            self.verdict == "growing"
            and self.deciding == self.stretches[0]
            and self.stretches[-1].score > FAINT
            and all(one.score >= -CLEAR for one in self.stretches[2:])
        )


def assess_growth(data: Failures) -> GrowthVerdict:
    """Say whether reliability is growing now: the verdict that fits, forecasts and reports use.

    The Laplace test is run on the last quarter, half and three quarters of the data, then on the
    whole, each allowing for bursts. The most recent clear trend decides. So a history that rose
    and then fell is growing, and one that fell and has lately risen is not. A fall that ended long
    ago has stalled. Where the data record effort, failures are judged per unit of effort. A list
    of bugs is judged by its own dates, whatever period it was counted by.

    Parameters
    ----------
    data
        Counts or failure times.

    Returns
    -------
    GrowthVerdict
        Its `verdict` is "growing", "worsening", "stalled", "no trend" or "too little data". Unless
        it is "growing", `note` says why in a sentence.

    Examples
    --------
    >>> days, found = range(1, 9), [32, 28, 24, 20, 16, 12, 8, 4]
    >>> srgm.assess_growth(srgm.Failures.from_counts(days, found)).verdict
    'growing'
    >>> testers = [8, 7, 6, 5, 4, 3, 2, 1]
    >>> srgm.assess_growth(srgm.Failures.from_counts(days, found, effort=testers)).verdict
    'no trend'
    """
    data = by_own_dates(arguments.failure_data(data))
    in_time = _assess(data)
    if not has_effort(data):
        return in_time
    found = _assess(*by_effort_spent(data))
    explains = False
    if in_time.verdict == "growing" and found.verdict not in ("growing", "too little data"):
        # Whether the effort leans towards the start of the deciding stretch, as the failures do.
        part: Any = since(data, in_time.deciding.since)[1]  # type: ignore[union-attr]
        early = part.end - 2 * part.time + part.widths
        explains = bool(
            early @ part.effort * part.total >= _SLIGHT * early @ part.counts * sum(part.effort)
        )
        if found.verdict == "no trend" and not explains:
            return in_time  # uneven effort has blurred a fall that it cannot explain
    return replace(found, by_effort=True, fall_is_effort=explains)


def _assess(data: Failures, edges: Any = None) -> GrowthVerdict:
    """For data on a clock of effort, `edges` are those of their intervals in time."""
    if data.total < LEAST_FAILURES or len(np.unique(data.time)) < LEAST_POINTS:
        return GrowthVerdict("too little data")
    scatter = _scatter(data)
    found = {}  # by their beginnings, since two shares may cut the data at the same place
    for share in _SHARES:
        zero, part = since(data, data.end * (1 - share))
        laplace = laplace_test(part).statistic
        if len(part) >= _LEAST_INTERVALS and math.isfinite(laplace):
            begins = zero if edges is None else float(edges[-1 - len(part)])
            found[zero] = Stretch(begins, part.total, laplace, laplace / scatter**0.5)
    stretches = tuple(found.values())
    return GrowthVerdict(*_decide(stretches, scatter), stretches, scatter)


def _decide(
    stretches: tuple[Stretch, ...], scatter: float
) -> tuple[Literal["growing", "worsening", "stalled", "no trend"], Stretch | None]:
    """The most recent clear trend, and its stretch. With none, the stretch is the longest."""
    stretch = None
    for place, stretch in enumerate(stretches):
        if stretch.score > CLEAR:
            return "worsening", stretch
        if stretch.score < -CLEAR:
            # Only the longest of the later stretches can show that the fall has ended.
            later = stretches[place - 1]
            if place > 1 and later.score > _FLAT and later.failures >= _AMPLE * scatter:
                return "stalled", later
            return "growing", stretch
    return "no trend", stretch


def _scatter(data: Failures) -> float:
    """How much more the counts vary than chance would have it: 1 at the least.

    Each block is set against its two neighbours, so that a smooth trend adds next to nothing.
    """
    edges, totals = blocks(data, _BLOCKS)
    near = totals[3:] - totals[:-3]
    share = np.diff(edges)[1:-1] / (edges[3:] - edges[:-3])
    variance = near * share * (1 - share)
    seen = variance > 0
    squares = (np.diff(totals)[1:-1] - near * share)[seen] ** 2 / variance[seen]
    return max(float(squares.mean()), 1.0) if seen.any() else 1.0
