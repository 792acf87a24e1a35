"""Which definition each column follows, if any, and what can then be concluded about each result.

An accusation needs proof: a result can only be out of line in a column that is understood, of a
table that shows the data to be the author's. Agreement that chance could give shows neither.
"""

from collections.abc import Collection, Iterable
from enum import IntEnum
from itertools import combinations, islice
from typing import Any, NamedTuple

from srgm.text import listed

from .definitions import Definition, Split
from .row import LEFT_OUT, Definitions, Result, Row

_MOST_LEFT_OUT = 4  # results that are blamed only for not agreeing with the rest
_LAST_STARTS = 96  # of the last search before an accusation

_LOOSE = 0.5  # the share of a result's size that all rounding may span, if it is to be evidence
_WEAK = 0.1  # what any result that agrees says for the data, where a telling one adds 1
UNKNOWN = "no known definition gives this column"
BEYOND = "it is better than the best that the model can reach on these data"
_APART = "no estimates that round to the printed ones give it together with the rest of its row"
_FAR = "no estimates that round to the printed ones give it"


class Outcome(IntEnum):
    """From the strongest support for a result to the proof that it is wrong. Sums are compared."""

    EXACT = 1  # it follows from the printed estimates
    ROUNDED = 2  # from estimates that round to them
    BEST = 4  # it is the value at the best fit
    AGREES = 5  # with another result that rests on the same sum
    UNTESTED = 6
    UNSURE = 7  # it was not reproduced, but it may be right
    WRONG = 8


class Verdict(NamedTuple):
    outcome: Outcome
    cause: str = ""
    excused: bool = False  # its failure says nothing against the definition of its column

    @property
    def holds(self) -> bool:
        return self.outcome <= Outcome.BEST

    @property
    def fails(self) -> bool:
        return self.outcome >= Outcome.UNSURE


Verdicts = dict[Result, Verdict]  # in the order of the row


def distance(found: Verdicts) -> int:
    """How far a row's results are from being borne out, to compare two readings of it."""
    return sum(verdict.outcome for verdict in found.values())


def least(losses: dict[Any, Any]) -> list[Any]:
    """The keys that share the lowest loss."""
    return [each for each, loss in losses.items() if loss == min(losses.values())]


def verdicts(row: Row, columns: Definitions, thorough: bool = False) -> Verdicts:
    """A verdict on each result. Only a `thorough` one tells which are to blame.

    The largest group of results that one curve can give is kept. A result outside it is wrong if
    it contradicts one that holds, or if even a wider target, sought from more starts, is missed.
    """
    results = row.results(columns)
    exact = {result for result in results if result.is_exact}
    near = [result for result in results if result.is_near]
    if thorough:
        near = [result for result in near if row.estimates or not result.beats_the_best()]
        if not row.can_meet(*near):
            near = [result for (result,) in row.meets(zip(near), wide=True)]
        options = _largest_groups(row, near)
        kept = set.intersection(*options)
        possibly = set.union(*options)
    else:  # by one search
        clear = [result for result in near if result.is_exact or not any(map(result.clashes, near))]
        kept = set(clear if row.can_meet(*clear) else ())
        possibly = set(near)
    confirmed = {r for r in results if (row.doubt or not row.estimates) and r.confirmation()}
    is_pinned = len(kept) > 1 and kept <= exact  # by exact results, however vast the box

    def verdict(result: Result) -> Verdict:
        if result in exact:
            return Verdict(Outcome.EXACT)
        if row.estimates and result in kept:
            return Verdict(Outcome.ROUNDED)
        if result in confirmed:
            return Verdict(Outcome.BEST)
        if against := headings({*filter(result.clashes, kept | exact | confirmed)}):
            return Verdict(
                Outcome.WRONG, f"it contradicts the row's {against}, whatever the estimates"
            )
        if result in kept:
            peers = [each for each in kept if each.rests_on and each.rests_on == result.rests_on]
            return Verdict(Outcome.AGREES if len(peers) > 1 else Outcome.UNTESTED)
        if thorough and result.beats_the_best():
            return Verdict(Outcome.WRONG, BEYOND)
        if row.is_vast and not is_pinned:
            return Verdict(
                Outcome.UNSURE, "the estimates are printed too coarsely to test it", excused=True
            )
        if thorough and result in near and row.meets([{result, *possibly}], _LAST_STARTS, True):
            return Verdict(
                Outcome.UNSURE,
                "estimates that round to the printed ones come close, "
                "but none was found that gives it",
            )
        if result in possibly:
            return Verdict(
                Outcome.UNSURE,
                f"one of {headings(possibly - kept)} is wrong, but nothing shows which",
            )
        return Verdict(Outcome.WRONG, _APART if result in near else _FAR)

    def headings(some: set[Result]) -> str:
        return listed(result.heading for result in results if result in some)

    return {result: verdict(result) for result in results}


def _largest_groups(row: Row, near: list[Result]) -> list[set[Result]]:
    """The largest groups of the results that one curve can give; or all and none, if unknown."""

    def merit(group: set[Result]) -> tuple[int, int]:
        return sum(r.is_exact for r in group), sum(bool(r.confirmation()) for r in group)

    if row.can_meet(*near):
        return [set(near)]
    for left_out in range(1, min(len(near), _MOST_LEFT_OUT) + 1):
        if options := row.meets(combinations(near, len(near) - left_out)):
            most = max(map(merit, options))
            return [each for each in options if merit(each) == most]
    return [set(near), set()]


def final_verdicts(row: Row, columns: Definitions) -> Verdicts:
    """The thorough verdicts, under another count of the parameters if that makes the row hold."""
    found = verdicts(row, columns, thorough=True)
    counting = [r for r in found if "k" in r.definition.ours.formula]  # k counts the parameters
    failing = [result for result in counting if not found[result].holds]
    usual = (0, -1) if row.model.key in LEFT_OUT else (0,)  # counts that need no evidence
    # A lone result is weak evidence, so it may only have left parameters out of the count.
    # Several may have counted up to three more, as where a paper's form has some that cancel.
    for extra in sorted(range(1 - row.k, 4 if failing[1:] else 1), key=abs) if failing else ():
        changed = {result.heading: result.definition.counting(extra) for result in counting}
        recounted = row.results(changed)
        # A short search for each alone spares the thorough verdicts under most counts.
        if recounted == counting or not all(
            result.is_near and (row.is_vast or row.meets([[result]], wide=True))
            for result in recounted
        ):
            continue
        other = verdicts(row, columns | changed, thorough=True)
        # Without estimates, a smaller count could excuse any result that is too good.
        worst = Outcome.UNSURE if row.estimates or extra in usual else Outcome.AGREES
        if distance(other) >= distance(found) or any(other[r].outcome > worst for r in recounted):
            continue
        if failing[1:] or extra in usual:
            return other
        cause = f"it could be right if k = {row.k + extra}, where the model has {row.k} parameters"
        doubtful = {failing[0]: Verdict(Outcome.UNSURE, cause, excused=True)}
        return dict(zip(found, other.values(), strict=True)) | doubtful
    return found


def judge(
    rows: Collection[Row], options: dict[str, list[Definition]], split: Split
) -> tuple[Definitions, dict[Row, Verdicts]]:
    """The definition of each column that is understood, and each row's verdicts.

    `options` has the definitions that each column could follow, with ours first.
    """
    columns = _chosen(rows, options)
    if split.method == "ml" and "gaps" in split.methods and _follows_gaps(rows, columns):
        split.method = "gaps"
    found = {row: final_verdicts(row, columns) for row in rows}
    cells = [cell for own in found.values() for cell in own.items()]
    good, telling, bad, _ = _evidence(cells)
    # A slip in the data spoils the results that have many digits, and spares some that have few.
    # If these may not be the author's data, no failure counts, and no variant is more than luck.
    if bad > telling + _WEAK * good:
        for result, verdict in cells:
            result.row.doubt = result.row.doubt or "the table may rest on other data"
            if verdict.fails or result.definition.variant:
                columns.pop(result.heading, None)
    known = {
        heading: each
        for heading, each in columns.items()
        if _is_understood(each, [(r, v) for r, v in cells if r.heading == heading])
    }
    if unknown := {h: each[0] for h, each in options.items() if h not in known}:
        for row in rows:  # those columns must not speak against the others
            unjudged = dict.fromkeys(row.results(unknown), Verdict(Outcome.UNSURE, UNKNOWN))
            found[row] = final_verdicts(row, known) | unjudged
    return known, found


def _chosen(rows: Collection[Row], options: dict[str, list[Definition]]) -> dict[str, Definition]:
    """For each column, the definition that gives most of it.

    Coarse estimates can give a column under several definitions, though not together with the
    other columns. So in the rows that leave a doubt, such columns are brought in one at a time.
    """

    def misfit(columns: Definitions, some: Collection[Row] = rows) -> int:
        """Each variant must earn its place."""
        variants = {each.variant for each in columns.values() if each.variant}
        return len(variants) + sum(distance(verdicts(row, columns)) for row in some)

    def nearest(heading: str) -> list[Definition]:
        """Those that leave fewest results out of reach, as far as can be seen without a search."""
        counts: dict[Definition, int] = {}
        for each in options[heading]:
            out_of_reach = (
                result
                for row in rows
                for result in row.results({heading: each})
                if not (result.is_near if row.estimates else result.confirmation())
            )
            enough = min(counts.values(), default=len(rows)) + 1  # to rule it out
            counts[each] = len(list(islice(out_of_reach, enough)))
        return least(counts)

    likely = {heading: nearest(heading) for heading in options}
    first = {heading: each[0] for heading, each in likely.items()}
    hard = [
        row for row in rows if Outcome.UNSURE in (v.outcome for v in verdicts(row, first).values())
    ]
    chosen: Definitions = {}
    # The columns with least doubt come first, and then each once more beside all the others.
    for heading in 2 * sorted(likely, key=lambda each: len(likely[each])):
        trials = [chosen | {heading: each} for each in likely[heading]]
        chosen = min(trials, key=lambda trial: misfit(trial, hard)) if trials[1:] else trials[0]
    chosen = min(first, first | chosen, key=misfit)
    for heading, (ours, *_) in options.items():
        if chosen[heading] is not ours:
            chosen = min(chosen | {heading: ours}, chosen, key=misfit)
    return chosen


def _evidence(cells: Iterable[tuple[Result, Verdict]]) -> tuple[int, int, int, int]:
    """How many results agree, how many of those are telling, and how many fail or are untested.

    A result at the best fit agrees even if its estimates are misprinted. One that would agree
    whatever it were, for want of digits in it or in the estimates, is not counted.
    """
    good = telling = bad = untested = 0
    for result, verdict in cells:
        span = result.high - result.low
        if verdict.outcome == Outcome.ROUNDED:
            low, high = result.row.box.extent(result.definition)
            span += high - low
        if verdict.holds or result.confirmation():
            if span < _LOOSE * result.size:
                good += 1
                telling += result.is_telling
        elif verdict.outcome == Outcome.AGREES:
            good += 1
        elif not (verdict.excused or result.definition.extra or result.row.doubt):
            bad += verdict.fails
            untested += not verdict.fails
    return good, telling, bad, untested


def _is_understood(definition: Definition, cells: list[tuple[Result, Verdict]]) -> bool:
    """Whether two results in three bear the definition out, or one in five if their digits tell.

    To call a result without estimates too good, it takes telling digits at the best fit: columns
    that only agree with each other may be on another scale.
    """
    good, telling, bad, untested = _evidence(cells)
    # Among several variants and several fits, one result may agree by chance.
    if telling > bool(definition.variant) and 4 * good >= bad:
        return True
    return good >= 2 * bad + untested and all(
        r.row.estimates or v.cause != BEYOND for r, v in cells
    )


def _follows_gaps(rows: Collection[Row], columns: Definitions) -> bool:
    """Whether the likelihood that was maximised takes each failure time as an interval of its own.

    A column of that likelihood shows it. If there is none, the rows show which optimum they are.
    """

    def agreeing(method: str) -> int:
        return sum(r.is_at(row.best(method)) for row in rows for r in row.results(columns))

    sums = {each.rests_on for each in columns.values()}
    return "loglik_by_gaps" in sums or ("loglik" not in sums and agreeing("gaps") > agreeing("ml"))
