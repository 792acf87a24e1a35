"""How much more the counts scatter about a curve than those of a Poisson process would."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, fdtri

from srgm.failures import Array, Failures, increments
from srgm.models.correction import FIX_RATE, Fixes, chances
from srgm.models.curves import Curve

_BLOCKS = 20
_FEWEST = 5  # degrees of freedom: the F quantile on fewer would leave every interval open
# With no floor on a block's variance, one stray failure far out in the tail would decide all.
LEAST_VARIANCE = 0.5


class Dispersion(NamedTuple):
    """Pearson's estimate of variance over mean, and its degrees of freedom."""

    ratio: float
    freedom: float

    @property
    def beyond_chance(self) -> float:
        """The ratio if a Poisson process would reach it in under a tenth of runs, and else 1."""
        return self.ratio if chdtrc(self.freedom, self.ratio * self.freedom) < 0.1 else 1.0

    def quantile(self, level: float) -> float:
        """How many standard errors an interval reaches to each side: normal, or else Student."""
        if self.beyond_chance == 1:
            return chdtri(1, 1 - level) ** 0.5
        return (self.cutoff(level, False) / self.ratio) ** 0.5

    def cutoff(self, level: float, breaks: object) -> float:
        """The deviance at which a profile interval ends.

        A change point gives the likelihood many peaks. The highest then rises above the true value
        as a random walk's does, which stays under 2·ln(1/(1 - √level)) with the chance `level`.
        """
        usual = chdtri(1, 1 - level)
        widening = max(self.ratio * fdtri(1, max(self.freedom, _FEWEST), level) / usual, 1)
        return float(widening * (-2 * np.log(1 - np.sqrt(level)) if breaks else usual))


def dispersion(curve: Curve, data: Failures, k: int) -> dict[str, Dispersion]:
    """That of the data about a curve with k fitted parameters: for each of them, and under "".

    Blocks longer than the data's intervals also catch bursts that span several of them. The rate of
    any fixes takes theirs, if they scatter more than the finds.
    """
    t, y = blocks(curve, data, _BLOCKS, k)
    expected, seen = increments([curve.mean(t), y])
    found = dict.fromkeys(["", *curve.parameters], _pearson(seen - expected, expected, k))
    if curve.delay:
        fixes = Fixes(data)
        chance = np.vstack(chances(curve.model, data.time, curve.values)[1:])
        means = chance * [fixes.waiting, fixes.new]
        own = _pearson(fixes.counts - means.sum(0), np.sum(means * (1 - chance), 0), 1)
        found[FIX_RATE] = max(found[""], own)
    return found


def _pearson(misses: Array, variances: Array, k: int) -> Dispersion:
    floored = np.maximum(variances, LEAST_VARIANCE)
    freedom = max(np.sum(variances / floored) - k, 1)
    return Dispersion(np.sum(misses**2 / floored) / freedom, freedom)


def blocks(curve: Curve, data: Failures, most: int, k: int = 0) -> tuple[Array, Array]:
    """The ends of blocks that expect equally many failures, and the running totals there.

    Up to `most` intervals stay as they are. Else a block holds about three failures or more, and
    there are enough of them to judge a fit of k parameters.
    """
    t, y = fine_steps(data)
    if len(t) <= most:
        return t, y
    count = min(max(data.total // 3, k + 5), most)
    rising = np.fmax.accumulate(curve.mean(t))
    levels = rising[-1] * np.arange(1, count) / count
    last = np.union1d(rising[:-1].searchsorted(levels), len(t) - 1)
    return t[last], y[last]


def fine_steps(data: Failures) -> tuple[Array, Array]:
    """The running total at each interval's end, or for failure times on a fine grid."""
    if data.kind == "counts":
        return data.steps()
    t = data.end * np.union1d(np.linspace(0, 1, 500)[1:], np.geomspace(1e-5, 1, 200))
    return t, totals_at(data, t)


def totals_at(data: Failures, t: Array) -> Any:
    """The failures that were known by each time."""
    return np.r_[0, data.cumulative][data.time.searchsorted(t, "right")]
