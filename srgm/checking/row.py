"""One printed row set against the data: its estimates, its model's best fits, and its results."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import chain, combinations, permutations

import numpy as np

from srgm.digits import determined, gives
from srgm.fitting.criteria import criteria
from srgm.models.curves import Curve, Model
from srgm.text import listed

from .cells import number, symbol
from .definitions import MINIMISED_BY, BestFit, Curves, Definition, Split
from .rounding import Box, Target, limits
from .table import PrintedRow

Definitions = dict[str, Definition]  # by the column's heading

# Parameters that act only together with another, so that a paper may leave them out as 1.
LEFT_OUT = {"yamada_exponential": "r", "yamada_rayleigh": "r", "zhang_teng_pham": "p"}
_PLAUSIBLE = 3  # times the best fit's squared error, for estimates that are not matched by name
_MOST_UNNAMED = 6  # of those estimates, since each order of them is tried
_MOST_GROUPS = 40  # of results, that are searched for side by side
_STARTS = 12  # of the search for each of them
_ROW_STARTS = 24  # of the search for a whole row
_ZERO = 1e-9  # an undetermined estimate below this lies at its limit of 0
_TELLING = 0.002  # a result's range as a share of its size, if chance is rarely to hit it: 4 digits
_PERFECT = 0, 1, 100  # what a perfect fit scores: no error, or an R2 of 1 or 100%
_BEYOND = 10  # times the slack of an optimum, by which a result must beat it to be impossible
_NOISE_REACH = 1e3  # how many times a curve's relative error may show in a criterion's
_RAGGED = "the row has more or fewer cells than the header, so its numbers may be misplaced"


class Row:
    """A printed row whose model is known.

    `doubt` says why nothing in it may be called wrong. Only if it has `estimates` does it have
    their `curve`, the `wanted` criteria as `computed` from them, and the boxes.
    """

    def __init__(self, printed: PrintedRow, model: Model, split: Split, wanted: list[str]) -> None:
        self.printed = printed
        self.model = model
        self.k = len(model.parameters)
        self.split = split
        self.numbers = {heading: text for heading, text in printed.results.items() if number(text)}
        self.best = cache(partial(BestFit, model, split))
        self.can_meet = cache(self._can_meet)
        self.is_cut_off = cache(self._is_cut_off)
        self.result = cache(partial(Result, self))
        self.doubt = _RAGGED if printed.ragged else ""
        named = [pair for pair in dict.fromkeys(printed.estimates) if pair[0]]
        self.estimates = estimates = self._matched(named or printed.estimates)
        self.is_coarse = self.is_vast = False
        if estimates:
            self.curve = Curves(model, [estimates], split)
            hints = Curves(model, [estimates, *self.optimum.points], split)
            # The estimates that round to these, and those that print so if digits are cut off.
            self.strict_box, self.box = (Box(hints, estimates, each) for each in (False, True))
            # The digits that are not printed can change the squared error by a tenth.
            errors = self.strict_box.survey.loss("ls")
            self.is_coarse = not errors.max() <= 1.1 * errors.min()
            # They can make the curve five times as high, so that no search is thorough.
            heights = self.box.survey.terms().m[:, -1]
            self.is_vast = not heights.max() < 5 * heights.min()
            values = dict(zip(model.parameters, map(float, estimates), strict=True))
            self.computed = criteria(Curve(model, values, signed=values), split.fitted, wanted)
            if negative := self.curve.negative():
                self.doubt = f"{negative} is negative, which {model.key} does not expect"

    @property
    def optimum(self) -> BestFit:
        """The best fit by the table's method."""
        return self.best(self.split.method)

    def results(self, columns: Definitions) -> list["Result"]:
        """The row's results in these columns, each under its column's definition."""
        return [self.result(each, columns[each]) for each in self.numbers if each in columns]

    def meets(
        self, groups: Iterable[Collection["Result"]], starts: int = _STARTS, wide: bool = False
    ) -> list[set["Result"]]:
        """Those groups of its results that one curve can give; none if there are too many to seek.

        The curve's estimates must round to the printed ones, if there are any: see `Box.meets`.
        """
        possible = [
            set(group)
            for group in groups
            if not any(one.clashes(other) for one, other in combinations(group, 2))
        ]
        if not self.estimates:
            return possible
        return [] if possible[_MOST_GROUPS:] else self.box.meets(possible, starts, wide)

    def _can_meet(self, *results: "Result") -> bool:
        return all(each.is_exact for each in results) or bool(self.meets([results], _ROW_STARTS))

    def _is_cut_off(self, *results: "Result") -> bool:
        """Whether results that hold do so only if some digits were cut off or rounded twice."""
        strict = {Target(r.definition, *limits(r.printed, self.numbers.values())) for r in results}
        return not self.strict_box.meets([strict], _ROW_STARTS)

    def _matched(self, pairs: list[tuple[str, str]]) -> Sequence[str]:
        """The estimates in the order of the model's parameters; or none."""
        key = self.model.key
        own = list(map(symbol, self.model.parameters))
        if len(pairs) == self.k - 1 and key in LEFT_OUT:
            pairs = [*pairs, (LEFT_OUT[key], "1.0000000000")]
            self.doubt = f"{LEFT_OUT[key]} is not printed, and the row does not follow if it is 1"
        texts = [text for _, text in pairs]
        is_whole = len(pairs) == self.k and all(map(number, texts))
        for spell in str, str.casefold:
            given = {spell(name): text for name, text in pairs}
            if is_whole and sorted(given) == sorted(map(spell, own)):
                return [given[spell(name)] for name in own]
        if pairs:
            self.doubt = (
                f"its estimates were read as {listed(map(' = '.join, pairs))}, but {key} takes "
                f"numbers for {listed(own)}: mend them, or give a function that takes them"
            )
        if is_whole and self.k <= _MOST_UNNAMED:  # then in the order that fits the data best
            orders = list(permutations(texts))
            errors = Curves(self.model, orders, self.split).loss("ls")
            if any(errors < _PLAUSIBLE * self.optimum.loss("ls")):
                return orders[np.nanargmin(errors)]
        return []

    def optima(self, method: str) -> Iterator[BestFit]:
        """The best fit, and those that a program finds which lets parameters pass their limits."""
        yield (best := self.best(method))
        if not self.printed.estimates:  # which would show their own signs
            for name in best.undetermined:
                if best.parameters[name] < _ZERO:
                    yield self.best(method, name)
            yield self.best(method, *best.undetermined)

    def shortfall(self, results: Iterable["Result"]) -> tuple[bool | None, float]:
        """Whether the row is at the optimum (None if unknown), and what a refit gains.

        It is if estimates that round to the printed ones are. Without estimates, the loss that
        these results claim tells. The gain is a share of the squared error, or else in ln L.
        """
        best = self.optimum
        least = best.least
        claims = [
            result.sums
            for result in results
            if result.rests_on != "sae" and result.method == best.method
        ]
        claimed, _ = max(claims, default=[np.nan] * 2)
        target = Target(Curves.loss, least - abs(least), least + best.slack)
        optimum = None
        if np.isnan(least) or any(high < least - best.slack for _, high in claims):
            pass  # a negative parameter may do better
        elif not self.estimates:
            optimum = bool(claimed <= target.high) if claims else None
        elif not self.box.excludes(target) and self.box.meets([{target}], _STARTS):
            optimum = True
        elif not (self.doubt or self.is_vast):
            optimum = False
        before = self.curve.loss()[0] if self.estimates else least
        # Results tell more than rounded estimates, unless their few digits leave room for the
        # optimum where the estimates do not.
        if (claims and optimum) or claimed > target.high:
            before = claimed
        return optimum, (before - least) / (before if best.method == "ls" else 1)


class Result(Target):
    """A printed result under one definition. Its range allows for digits that were cut off."""

    def __init__(self, row: Row, heading: str, definition: Definition) -> None:
        self.row = row
        self.heading = heading
        self.definition = definition
        self.rests_on = definition.rests_on
        self.method = MINIMISED_BY.get(self.rests_on)  # which minimises that sum
        self.printed = text = row.numbers[heading]
        super().__init__(definition, *limits(text, row.numbers.values(), lenient=True))
        # Only the digits of its distance from a perfect fit tell anything: 0.9989 has two.
        self.size = min(abs(float(text) - score) for score in _PERFECT)
        self.is_telling = self.high - self.low < _TELLING * self.size
        self.value = np.nan  # at the printed estimates
        if row.estimates:  # `computed` repairs what floating point loses, but knows no variants
            is_ours = not (definition.variant or definition.extra) and definition.part == "fitted"
            name = definition.criterion
            self.value = determined(row.computed[name] if is_ours else definition(row.curve)[0])
        self.is_exact = gives(self.value, text)
        # Whether rounding could give it, as far as can be seen without a search.
        self.is_near = self.is_exact or not (row.estimates and row.box.excludes(self))

    def is_at(self, curve: Curves) -> bool:
        """Whether one curve gives it."""
        return self.low <= self.definition(curve)[0] <= self.high

    def confirmation(self) -> BestFit | None:
        """The best fit that gives it. Beside trusted estimates, only the table's method counts."""
        row = self.row
        others = row.split.methods if row.doubt or not row.estimates else []
        fits = chain(row.optima(row.split.method), map(row.best, others))
        return next(filter(self.is_at, fits), None)

    @cached_property
    def sums(self) -> list[float]:
        """The range to which it confines the sum that it rests on."""
        return sorted(
            self.definition.sum_for(end, self.row.optimum) for end in (self.low, self.high)
        )

    @property
    def losses(self) -> list[float]:
        """Likewise for the loss. The squared error lies between SAE²/n and SAE²."""
        low, high = self.sums
        n = self.row.optimum.terms(self.definition.part).n
        return [low**2 / n, high**2] if self.rests_on == "sae" else self.sums

    def clashes(self, other: "Result") -> bool:
        """Whether no curve can give both: MSE, R2 and more each confine the squared error."""
        if not self.method or self.method != other.method:
            return False
        is_alike = self.rests_on == other.rests_on
        lower, upper = sorted(each.sums if is_alike else each.losses for each in (self, other))
        return lower[1] < upper[0]

    def beats_the_best(self) -> bool:
        """Whether it is clearly better than any curve of the model can be.

        Beyond the parameters' range the search is less thorough, and typed formulas lose digits.
        So whatever a negative parameter gains, as much again is allowed.
        """
        row = self.row
        if not (method := self.method):
            return False
        seen = row.box.survey if row.estimates else row.optimum
        if any(seen.loss(method) <= self.losses[1]):
            return False  # and a second fit is spared
        best = row.best(method)
        # A fit that failed has NaN, which `min` passes over unless it comes first.
        gain = best.least - min(each.least for each in row.optima(method))
        return self.losses[1] < best.least - 2 * gain - _BEYOND * best.slack

    def is_noisy(self) -> bool:
        """Whether rounding error in a user's formula could turn its value into the printed one."""
        row = self.row
        if row.model.accurate or not row.estimates:
            return False
        terms = row.curve.terms()
        noise = row.model.errors(terms.t, row.curve.values) / np.fmax(abs(terms.m), 1)
        return any(
            abs(float(self.printed) - self.value) < _NOISE_REACH * noise[0] * abs(self.value)
        )
