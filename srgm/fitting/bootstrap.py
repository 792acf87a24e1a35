"""The parametric bootstrap: draw data sets from a fitted curve, and fit each in the same way.

The spread of the estimates measures their uncertainty.

A single fit spends most of its time on finding its way, and on NumPy's cost per call. Data sets
that were drawn from one curve have their optima in the same few places, so they share the first,
and they all descend in the same calls.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from srgm.errors import DataError
from srgm.failures import Array, Failures, increments, quietly
from srgm.models.correction import with_fixes
from srgm.models.simulation import GRID
from srgm.parallel import parallel_map

from .descent import descend
from .dispersion import blocks
from .likelihood import defects
from .optimum import NOISE, Optimum, optimise
from .problem import Problem, batches
from .search import scattered

COARSE = 40  # blocks that stand for failure times in a search, and for any long data in a test
_FEWEST = 200  # replicates drawn, however few are wanted, since they find each other's optima
_AT_ONCE = 2**20  # values of the replicates that are polished at a time
_IN_A_STEP = 20_000  # and values of the starts that descend at a time
_DENSER = 8  # times the usual starts along a single coordinate, which spare each descent a step
_POOL = 400  # optima that are offered to the other data sets as starts
_BASINS = (1, 2, 4, 10, 18, 24)  # into which they are sorted, by the number of coordinates
_LIMIT = 9  # a coordinate that stands for a limit
_USUAL = (0.1, 0.9)  # the quantiles of the starts, between which a coordinate is not far out
_NEAR = 0.25  # a distance within one basin
# The stages of a descent: the most steps, and the gain at which they stop.
_SCOUTING = (5, 1e-3)
_NARROWING = (40, 1e-4)
_POLISHING = (60, 1e-4)
# The steps in each heat, before which the starts are judged. Hopeless and settled ones drop out.
# The last has no steps: it is there so that the one before it is judged.
_HEATS = (1, 1, 1, 1, 2, 4, 40, 0)
_HOPEFUL = 20  # how far above the best a start's loss may be at first,
_PACE = 5  # and later, as a multiple of what its last heat gained


@dataclass
class Replicates:
    """Data sets on the clock of an optimum's data, whose variance is `ratio` times their mean.

    `counts` has a row of failures for each, in the intervals up to `ends`. Those are the data's
    own, or for failure times blocks that hold the bursts.
    """

    optimum: Optimum
    count: int
    seed: int
    ratio: float = 1.0
    fix_ratio: float = 1.0  # the same for any fixes, given the finds

    def __post_init__(self) -> None:
        self.curve = curve = self.optimum.curve
        data = self.optimum.problem.data
        if fatal := defects(curve, data, fatal=True):
            raise DataError(f"no failures can be drawn from this fit. {' '.join(fatal)}")
        self.timed = data.kind == "times"
        self.end = data.end
        self.ends = data.time
        if self.timed:
            self.ends = blocks(curve, data, COARSE, COARSE)[0]
            t = np.union1d(data.end * GRID[1:], self.ends)
            self._inverse = np.fmax.accumulate(np.nan_to_num(curve.mean(t))), t
        self._levels = np.append(0, curve.mean(self.ends))
        self._rises = np.diff(self._levels).clip(0)
        means = np.tile(self._rises, (max(self.count, _FEWEST), 1))
        random = np.random.default_rng(self.seed)
        if (excess := self.ratio - 1) > 0:
            means = random.gamma(means / excess, excess)
        self.counts = random.poisson(means)

    def __getitem__(self, row: int) -> Failures:
        if self.timed:
            times = self.times(row)
            return Failures("times", times, np.ones_like(times, int), self.end)
        drawn = Failures("counts", self.ends, self.counts[row], self.end)
        random = np.random.default_rng([self.seed, 2, row])
        return with_fixes(self.curve, drawn, random, self.fix_ratio)

    def times(self, row: int) -> Array:
        """One replicate's failure times: m(t) is uniform within each block."""
        block = np.arange(len(self.ends)).repeat(self.counts[row])
        shares = np.random.default_rng([self.seed, 1, row]).random(len(block))
        levels = self._levels[block] + shares * self._rises[block]
        return np.interp(np.sort(levels), *self._inverse)


def refit(replicates: Replicates) -> Array:
    """Each replicate's parameters, a row each; NaN where it has too few failures for a fit."""
    problem = replicates.optimum.problem
    found = np.full((replicates.count, len(problem.model.parameters)), np.nan)
    # A spike or a change point hangs on single observations, and needs a search of its own.
    # So do fixes, of which a batch holds none.
    spikes = problem.timed and (problem.model.spike or problem.step)
    if not (spikes or problem.coordinates.breaks or problem.fixes):
        _fill_together(found, problem.changed(exact=False, noise_limit=np.inf), replicates)
    if left := np.flatnonzero(np.isnan(found[:, 0])).tolist():
        sets = [replicates[row] for row in left]
        found[left] = parallel_map(partial(_alone, problem), sets, "refits")
    return found


def _alone(problem: Problem, data: Failures) -> Array:
    try:
        return np.ravel(optimise(type(problem)(data, problem.model, problem.constraints)).values)
    except DataError:
        return np.full(len(problem.model.parameters), np.nan)


@quietly
def _fill_together(found: Array, problem: Problem, replicates: Replicates) -> None:
    """Put each replicate's parameters in its row, unless it needs a search of its own."""
    ends = replicates.ends
    points_in = increments(problem.data.time.searchsorted(ends, "right"))
    counted = problem.on(ends, 1.0 * replicates.counts, points_in)
    truth = replicates.optimum.x
    starts = np.vstack([truth, *scattered(problem, _DENSER if truth.size == 1 else 1)])
    best = _search(counted.sketch(), starts[problem.sketch()(starts).loss.argsort()[:_FEWEST]])
    for rows in batches(np.arange(replicates.count), problem.data.time, _AT_ONCE):
        batch = counted.of_rows(rows)
        if replicates.timed:
            batch = problem.on(*_padded([*map(replicates.times, rows)], ends[-1]))
        points = _descend(batch, _numbered(best[rows, :-1]), *_POLISHING, newton=True)[0]
        loss, _, factor = batch(points)
        values = problem.values(points, factor)
        unfit = np.isinf(loss) | (replicates.counts[rows].sum(axis=1) <= len(problem.free))
        if not problem.model.accurate:
            unfit |= problem.noise(values) > NOISE
        found[rows[~unfit]] = np.hstack(values)[~unfit]


def _padded(times: list[Array], end: float) -> tuple[Array, Array, Array]:
    """Times, counts and weights. Rows are filled up with the end of the data, which counts once."""
    sizes = np.c_[[*map(len, times)]]
    places = np.arange(sizes.max() + 1)
    failed = places < sizes
    t = np.full(failed.shape, end)
    t[failed] = np.concatenate(times)
    return t, 1.0 * failed, 1.0 * (places <= sizes)


def _search(batch: Problem, starts: Array) -> Array:
    """A point near each data set's optimum. The data sets share their times.

    Each of the starts scouts on the data set where it comes closest to the best start, and each
    data set descends from the point so found that suits it best. All these points are then sorted
    into basins, and each data set tries its best of every basin, for as long as it is catching up.
    """
    k = starts.shape[1]

    def crossed(pool: Array) -> Array:
        """Scoring every curve on all the data sets is one product of matrices."""
        return np.fmin(batch.crossed(batch.model.means(batch.t, batch.values(pool))), np.inf)

    def best_of(pool: Array) -> Array:
        return _numbered(pool[crossed(pool).argmin(axis=0), :k])

    if k < 2 and not (k and batch.constraints):
        return best_of(starts)
    table = crossed(starts)
    suited = np.argmin(table - table.min(axis=0), axis=1)
    scouts = _descend(batch, np.c_[starts, suited], *_SCOUTING)[0]
    best, lowest = _descend(batch, best_of(scouts), *_NARROWING)
    # Far out the loss is level, and a descent that overshot a minimum cannot find its way back.
    drawn_back = _numbered(best[:, :k].clip(*np.quantile(starts, _USUAL, axis=0)))
    basins = _basins(np.r_[scouts, best[:_POOL]][:, :k])
    rivals = np.vstack([drawn_back, *map(best_of, basins)])
    rows = rivals[:, -1].astype(int)
    losses = batch(rivals).loss
    hope = _HOPEFUL
    for steps in _HEATS:
        lag = losses - lowest[rows]
        far = abs(np.arcsinh(rivals) - np.arcsinh(best[rows])).max(axis=1) > _NEAR
        np.minimum.at(lowest, rows, losses)
        leading = losses == lowest[rows]
        best[rows[leading]] = rivals[leading]
        kept = (lag < -_NARROWING[1]) | far & (lag < hope)
        rows = rows[kept]
        before = losses[kept]
        rivals, losses = _descend(batch, rivals[kept], steps, _NARROWING[1])
        hope = _PACE * (before - losses)
    return best


def _numbered(x: Array) -> Array:
    """Points for the first data sets, one each: a last column says which."""
    return np.c_[x, : len(x)]


def _descend(batch: Problem, points: Array, *stage: Any, newton: bool = False) -> Any:
    """Where each point leads on its data set, and its loss.

    Newton's steps finish a descent soonest. Until then bent steps gain more for their cost.
    """
    losses = np.empty(len(points))
    for part in batches(np.arange(len(points)), batch.t, _IN_A_STEP):
        points[part], losses[part] = descend(
            batch, points[part], batch.bounds, *stage, newton=newton, bends=not newton, thrifty=True
        )
    return points, losses


def _basins(pool: Array) -> list[Array]:
    """The points, in groups that lie close together."""
    from scipy.cluster.hierarchy import fclusterdata  # slow to load, and most fits never need it

    points = pool.clip(-_LIMIT, _LIMIT)
    count = np.take(_BASINS, pool.shape[1], mode="clip")
    labels = fclusterdata(points / (points.std(axis=0) + 1e-9), count, "maxclust", method="ward")
    return [pool[labels == label] for label in np.unique(labels)]
