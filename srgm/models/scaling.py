"""Find which parameters of a function are numbers of faults, and each one's unit of time and size.

The first two are symmetries: multiplying the amplitudes multiplies the curve, and stretching the
clock changes nothing if each parameter is converted by its own power of the stretch. A parameter's
size is about 1 on a clock that ends at 1, unless a constant is written into the function: in
exp(-500·b·t) any ordinary b gives the same flat curve, from which nothing could be learnt.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, combinations, product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import entr

from srgm.failures import Array, increments

# Of time in a parameter's unit. (-1, -1, "c", 1) stands for -1 - c¹, as for b in b·t^(c + 1).
Power = float | Sequence[Any]
Means = Callable[[Array, Sequence[Any]], Array]

TRIAL_TIMES = np.array([0.13, 0.37, 0.71, 1.19, 2.3])  # unrelated, and on both sides of 1
_GOLDEN = 0.6180339887
_FACTOR = 1.7  # by which a symmetry is tried
_EXACT = 1e-7  # how closely it must hold
_SIZES = 10.0 ** np.arange(-15, 15.1, 0.5)  # those tried for a parameter that seems idle
_IDLE = 0.02  # a parameter is idle if a factor of e moves no point of the curve by this share
_ACTIVE = 0.3  # and at this share it is as active as can be wished
_STEP = 1e-4  # in logarithms, for the derivatives in Euler's relation


def trial_values(count: int, rows: int = 8) -> Array:
    """Unrelated values from 0.4 to 1.7 for each of `count` parameters, as columns."""
    return 0.4 + 1.3 * (np.arange(1, rows * count + 1) ** 2 * _GOLDEN % 1).reshape(count, rows, 1)


class Scales(NamedTuple):
    """`linear` and `unit_free` say whether the amplitudes and the powers are exact symmetries.

    Its dictionaries are shared between copies, and never changed.
    """

    parameters: tuple[str, ...]
    amplitudes: Sequence[str] = ()
    powers: dict[str, Power] = {}  # noqa: RUF012
    linear: bool = True
    # With no amplitude, the powers of a factor by which parameters multiply the curve by it.
    gains: dict[str, Power] = {}  # noqa: RUF012
    unit_free: bool = True
    base: str = ""  # a parameter whose logarithm has the unit, as b in b^t
    breaks: tuple[str, ...] = ()  # change points: times that have no effect on what precedes them
    # The sizes that are far from the usual.
    typical: dict[str, float] = {}  # noqa: RUF012

    def size(self, name: str) -> float:
        """Where a parameter shapes the curve, on a clock that ends at 1."""
        return self.typical.get(name, np.e if name == self.base else 1.0)

    def trials(self, rows: int = 8) -> list[Array]:
        """Unrelated values of each parameter, as columns, around its size."""
        columns = zip(self.parameters, trial_values(len(self.parameters), rows), strict=True)
        return [
            self.size(name) ** np.log(column) if name == self.base else self.size(name) * column
            for name, column in columns
        ]

    def multiplied(self, values: Sequence[Any], factors: dict[str, Any]) -> list[Any]:
        """The values with some multiplied by factors. Of a base, that is its logarithm."""
        found = list(values)
        for name, factor in factors.items():
            j = self.parameters.index(name)
            found[j] = found[j] ** factor if name == self.base else found[j] * factor
        return found

    def stretched(self, values: Sequence[Any], factor: Any, kept: Any = ()) -> list[Any]:
        """The values for the same curve on a clock `factor` times as long; some may be `kept`."""
        factors = {}
        for name, power in self.powers.items():
            if isinstance(power, (tuple, list)):
                constant, multiple, other, exponent = power
                power = constant + multiple * values[self.parameters.index(other)] ** exponent
            if name not in kept:
                factors[name] = factor**power
        return self.multiplied(values, factors)

    def amplified(self, values: Sequence[Any], factor: Any) -> list[Any]:
        """The values for a curve that is `factor` times as high."""
        if self.gains:  # which act on the values as the powers of time do
            return self._replace(powers=self.gains).stretched(values, factor)
        return self.multiplied(values, dict.fromkeys(self.amplitudes, factor))


def infer(
    means: Means, parameters: tuple[str, ...], amplitudes: tuple[str, ...], rates: tuple[str, ...]
) -> Scales:
    """The sizes, and the simplest symmetries that hold around them, the hinted ones first."""
    sizes = Scales(parameters)
    while woken := list(_woken(means, sizes)):
        sizes = max(woken, key=partial(_evenness, means))
    subsets = (names for count in (1, 2, 3) for names in combinations(parameters, count))
    plain = (sizes._replace(amplitudes=names) for names in chain([amplitudes], subsets))
    odd = (sizes._replace(gains=gains) for gains in _by_euler(means, sizes, of_time=False))
    neither = sizes._replace(amplitudes=amplitudes, linear=False)
    linear = next(filter(partial(_converts, means, height=_FACTOR), chain(plain, odd)), neither)
    hinted = linear._replace(powers=dict.fromkeys(rates, -1))
    bases = [sizes.base] if sizes.base else ["", *parameters]
    based = (hinted._replace(base=base) for base in bases)
    solved = (each._replace(powers=powers) for each in based for powers in _by_euler(means, each))
    in_any_unit = partial(_converts, means, stretch=_FACTOR)
    found = next(filter(in_any_unit, chain([hinted], solved)), hinted)
    return found._replace(
        # The large stretch shows a fixed time that is written into the function, far out.
        unit_free=in_any_unit(found) and in_any_unit(found, stretch=1e6),
        breaks=tuple(
            name
            for name, power in found.powers.items()
            if power == 1 and _is_change_point(means, found, name)
        ),
    )


def _converts(means: Means, scales: Scales, height: float = 1, stretch: float = 1) -> Any:
    """Whether the scales give the curve that is `height` times as high and `stretch` as long."""
    values = scales.trials()
    converted = scales.stretched(scales.amplified(values, height), stretch)
    # Both in one call, which for a differential equation takes hardly longer than either.
    times = np.outer(np.repeat([1, stretch], len(values[0])), TRIAL_TIMES)
    before, after = np.split(means(times, [*np.hstack([values, converted])]), 2)
    known = np.isfinite(expected := height * before) & (expected != 0)
    return known.any() and np.allclose(after[known], expected[known], _EXACT, 0)


def _is_change_point(means: Means, scales: Scales, name: str) -> Any:
    """Whether moving it from time 1 to 2 changes the curve, but only after time 1."""
    values = scales.trials()
    values[scales.parameters.index(name)].fill(scales.size(name))
    early, late = (means(TRIAL_TIMES, scales.multiplied(values, {name: at})) for at in (1, 2))
    same = np.isclose(early, late, _EXACT, 0, equal_nan=True)
    return same[:, TRIAL_TIMES < 1].all() and not same.all()


def _by_euler(means: Means, scales: Scales, of_time: bool = True) -> Iterator[dict[str, Power]]:
    """Powers that meet Euler's relation: first as constant powers, then as any.

    The curve's derivatives in ln t and in each ln(parameter), the latter times its power, add up
    to 0; or for the gains, those in the parameters add up to the curve. A power is a constant plus
    a multiple of a parameter or of its inverse. Every term that can be done without is dropped.
    """
    names = scales.parameters
    k = len(names)
    rows = 3 * k + 3  # more than there are unknowns
    values = scales.trials(rows)
    # Each set of values, moved up and down in the time and in each parameter.
    moves = np.exp(_STEP * np.r_[np.eye(k + 1), -np.eye(k + 1)])
    clock, *factors = np.repeat(moves, rows, axis=0).T[..., None]
    tiled: Any = np.tile(values, (len(moves), 1))
    moved = scales.multiplied(tiled, dict(zip(names, factors, strict=True)))
    curves = means(clock * np.geomspace(0.05, 3, 12), moved)
    up, down = curves.reshape(2, k + 1, rows, -1)
    both = up + down
    middle = both / abs(both).max(axis=(0, 2))[:, None]
    slopes = (up - down) / both * middle
    smooth = np.ptp(middle, axis=0) < 100 * _STEP**2  # not at a kink, nor in rounding noise
    smooth &= np.isfinite(slopes).all(axis=0)
    # Each term is a power's constant, or the multiple of one parameter or inverse in it.
    columns = {
        (name, other if exponent else "", exponent): (slope * value**exponent)[smooth]
        for exponent, (other, value), (name, slope) in product(
            (0, 1, -1), zip(names, values, strict=True), zip(names, slopes[1:], strict=True)
        )
    }
    target = (-slopes[0] if of_time else _STEP * middle[0])[smooth]

    def solution(terms: list[Any]) -> dict[Any, float]:
        matrix = np.reshape([columns[term] for term in terms], (len(terms), len(target))).T
        found = np.linalg.lstsq(matrix, target, rcond=100 * _STEP**2)[0]
        holds = np.linalg.norm(matrix @ found - target) < _STEP / 10 * np.linalg.norm(target)
        # Powers in print are halves, thirds and quarters.
        return dict(zip(terms, (np.round(12 * found) / 12).tolist(), strict=True)) if holds else {}

    for count in (k, k + k * k, len(columns)):
        best = solution(list(columns)[:count])
        for term in reversed(best):
            best = solution([other for other in best if other != term]) or best
        yield {
            name: (best.get((name, "", 0), 0), size, other, exponent) if other else size
            for (name, other, exponent), size in best.items()
        }


def _evenness(means: Means, sizes: Scales) -> float:
    """The entropy of the curve's rises between the trial times: 0 for a step."""
    rises = abs(increments(means(TRIAL_TIMES, sizes.trials())))
    return np.nansum(entr(rises / rises.sum(axis=1, keepdims=True)))


def _woken(means: Means, sizes: Scales) -> Iterator[Scales]:
    """The sizes after each idle parameter in turn is woken, by the smallest change that does it."""
    for name in sizes.parameters:
        if name in sizes.typical or _effects(means, sizes, name, np.ones(1)).max() > _IDLE:
            continue
        if _converts(means, sizes._replace(amplitudes=(name,)), _SIZES[-1]):  # so it has no shape
            continue
        for base in dict.fromkeys([sizes.base, sizes.base or name]):
            effects = _effects(means, sizes._replace(base=base), name, _SIZES).mean(axis=1)
            if effects.max() > 2 * _IDLE:
                awake = _SIZES[effects > 0.8 * effects.max()]  # nearly as active as it gets
                size = awake[abs(np.log(awake)).argmin()]
                if base == name:
                    size = np.exp(min(size, 100))  # e^100 leaves its powers room in floating point
                yield sizes._replace(base=base, typical=sizes.typical | {name: size})
                break


def _effects(means: Means, sizes: Scales, name: str, factors: Array) -> Array:
    """How much the curve's shape follows one parameter, for each factor on it and each trial.

    A short and a long step must agree, which they do not where rounding noise is all that moves.
    """
    steps = np.array([0, 1e-3, 0.2])
    trials = 4
    change = np.repeat(np.outer(np.exp(steps), factors), trials)[:, None]
    rows = [np.resize(value, change.shape) for value in sizes.trials(trials)]
    curves = means(TRIAL_TIMES, sizes.multiplied(rows, {name: change}))
    shapes = (curves / curves[:, -1:]).reshape(len(steps), len(factors), trials, -1)
    short, long = abs(shapes[1:] - shapes[0]).max(axis=-1) / steps[1:, None, None]
    return np.where((short < 2 * long) & (long < 2 * short), np.minimum(short, _ACTIVE), 0)
