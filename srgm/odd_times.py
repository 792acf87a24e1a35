"""The one check for times that look mistyped, in files of every layout and in `Failures.from_*`.

Each such slip leaves a gap between neighbouring times that dwarfs the gaps near it: a stray date,
an interval that is far too long, or the stretch before a clock that does not start at 0.
"""

import heapq
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .remedies import Advice

Array = NDArray[np.float64]
Rows = NDArray[np.intp]

DOUBT = "doubt"  # the kind of a note that could change an answer
ODD = "odd time"  # and of one that hardly could
NEAR = 30  # gaps are compared with this many, or with a tenth of all if that is more
# A gap's ratio is to the longest gap near it, and its share is of the other times' span. It is odd
# if it reaches the first ratio and the first share, and a doubt if it reaches either later pair.
RATIOS = np.array([5, 8, 20])
FEW = 8  # among fewer other gaps, chance makes larger ratios
RATIOS_AMONG_FEW = np.array([12, 20, 20])
SHARES = {
    "late": (0.03, 0.25, 0.03),  # a late stray invents a quiet spell just where a forecast looks
    "middle": (0.1, 1, 0.25),
    "early": (0.1, 1, 0.25),
    "start": (0.25, 1, 0.5),
}
# Days without a bug: never odd under the first; and after the second, a late stray that is odd at
# all is taken for a mistyped year.
HOLIDAY = 28
HALF_YEAR = 180
YEAR = 360  # an end given so many days late is taken for a mistyped year too
FEWEST_EFFORTS = 5  # rows with effort, for one of them to stand out
MOST_SUSPECTS = 50  # the longest gaps that are looked at
RESUMED = 8  # so many bugs at the old pace, beyond a shorter gap, show that work only paused


class Gap(NamedTuple):
    """A gap that dwarfs those near it. `rows` are the strays beyond it, or the row that ends it."""

    place: str  # a key of SHARES
    rows: Rows
    length: float
    nearby: float  # the longest gap near it
    serious: bool


def find(times: Array, from_zero: bool, bug_days: bool) -> list[Gap]:
    """The odd gaps among times in order. `bug_days` says that they date bugs, in days."""
    marks = np.unique(times)
    gaps = np.diff(marks)
    found: list[Gap] = []
    near = max(min(NEAR, len(marks) // 2), len(gaps) // 10, 3)
    few = max(3, len(marks) // 10)

    def judged(place: str, rows: Rows, length: float, others: Array) -> Iterator[Gap]:
        """`others` are the gaps on the side of the bulk of the times, nearest first."""
        count = len(others)
        if count < 2 or (bug_days and length < HOLIDAY):
            return
        nearby = others[:near].max()
        regular = not bug_days and _same_pace(nearby, others[:near])  # so chance plays no part
        if count < 3 and not (regular or place == "start"):
            return
        # The span leaves out the far end's own strays, which would make every gap look small.
        span = others.sum() - others[max(near, count - few) :].sum()
        ratios = RATIOS if regular or min(count, 2 * near) >= FEW else RATIOS_AMONG_FEW
        reached = length >= np.maximum(ratios * nearby, span * np.array(SHARES[place]))
        if any(reached):
            mistyped = bug_days and place == "late" and max(gaps[count:]) >= HALF_YEAR
            yield Gap(place, rows, length, nearby, mistyped or any(reached[1:]))

    if from_zero and len(marks):
        found += judged("start", np.array([0]), marks[0], gaps)
    late = np.arange(len(gaps)) >= len(gaps) // 2
    beside = np.where(late, np.roll(gaps, 1), np.roll(gaps, -1))
    suspects = heapq.nlargest(MOST_SUSPECTS, np.flatnonzero(gaps >= RATIOS[0] * beside), gaps.take)
    for at in sorted(suspects, key=lambda at: abs(2 * at - len(gaps))):
        bulk, beyond = (gaps[:at][::-1], gaps[at + 1 :])[:: 1 if late[at] else -1]
        length = gaps[at]
        side = "late" if late[at] else "early"
        after = times > marks[at]
        if any(gap.place == side and gap.serious for gap in found):
            continue  # these rows are named already
        # The gaps beyond a pause are like those before it, as those of strays are not.
        pause = bug_days and length < HALF_YEAR and len(beyond) >= RESUMED
        if pause and beyond[:RESUMED].mean() <= max(bulk[:near]):
            continue
        if len(beyond) < few and not _same_pace(length, beyond):
            found += judged(side, np.flatnonzero(after == late[at]), length, bulk)
        elif length >= RATIOS[0] * np.median(beyond):
            found += judged("middle", np.flatnonzero(after)[:1], length, bulk)
    return found


def _same_pace(gap: float, beyond: Array) -> bool:
    """Whether other gaps are as long, to a fifth, as where counting went from daily to monthly."""
    return len(beyond) > 1 and all(abs(beyond / gap - 1) < 0.2)


def check(
    times: Array,
    unit: str,
    named: Callable[[Rows], str],
    end: float | None,
    start: bool = False,
    from_zero: bool = True,
    bug_days: bool = False,
    offers: Callable[[Gap], dict[str, Any]] = lambda gap: {},
) -> Iterator[Advice]:
    """A note on each odd gap, and on an `end` or a start that is given far beyond the times.

    `start` is whether time 0 was given. `named` names rows with their times, and `offers` gives the
    options that would mend a gap.
    """
    for gap in find(times, from_zero, bug_days):
        length = _length(gap.length, unit)
        nearby = _length(gap.nearby, unit)
        side = "follows" if gap.place == "early" else "comes before"
        what = f"a gap of {length} {side} it, and the longest gap nearby is {nearby}"
        if gap.place == "start":
            what = (
                "the clock does not seem to start at 0, since the first interval is far longer "
                f"than all the others nearby ({length} against at most {nearby})"
            )
        yield advice(f"Odd time in {named(gap.rows)}: {what}", gap.serious, **offers(gap))
    if len(times) < 2:
        return
    first = 0 if from_zero else times[0]
    last = times[-1]
    dated = unit == "days"
    # A few failures may well lie close together, and a short test may be followed by a holiday.
    longest = max((last - first) * (1 if len(times) >= FEW else 10), HOLIDAY if dated else 0)
    for name, extra in ("start", first if start else 0), ("end", (end or last) - last):
        if extra > longest > 0:
            yield advice(
                f"The {name} given adds {_length(extra, unit)} with no failures to data that span "
                f"{_length(last - first, unit)}",
                name == "end" and dated and extra >= YEAR,
            )


def check_effort(effort: Array, named: Callable[[Rows], str]) -> Iterator[Advice]:
    """Effort that dwarfs every other row's is a quiet spell on the clock that a forecast uses."""
    spent = np.sort(effort[effort > 0])
    if len(spent) >= FEWEST_EFFORTS and spent[-1] >= RATIOS[1] * spent[-2]:
        yield advice(
            f"Odd effort in {named(effort.argsort()[-1:])}: it is {spent[-1]:g}, and in no "
            f"other row more than {spent[-2]:g}",
            serious=True,
        )


def advice(finding: str, serious: bool = False, **offers: Any) -> Advice:
    """The note on something that may be a slip. A `serious` one is a doubt."""
    return Advice(
        f"{finding}. If that is a slip, correct it.",
        DOUBT if serious else ODD,
        **offers,
        trust_times={True: "if it is right"},
    )


def _length(value: float, unit: str) -> str:
    number = f"{value:,.0f}" if 100 <= value < 1e15 else f"{value:.3g}"
    return f"{number} {unit.removesuffix('s') if number == '1' else unit}".strip()
