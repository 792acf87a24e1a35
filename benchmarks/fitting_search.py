"""How often a wider search finds a better optimum than `srgm.fit`.

It has four times the starts, spread 2.5 times as widely: more starts alone stay in the same basins.
Better means by over 0.001 in log-likelihood, or by a relative 1e-4 in the sum of squares.
"""

from itertools import product

import numpy as np
from joblib import parallel_config
from sets import corpus_argument, load

import srgm
from srgm.fitting.objectives import Likelihood, Squares
from srgm.fitting.search import minimise
from srgm.parallel import parallel_map


def shortfall(job: tuple[srgm.Failures, str, str]) -> float:
    data, key, method = job
    with np.errstate(all="ignore"):
        problem = (Squares if method == "ls" else Likelihood)(data, srgm.model(key), {})
        usual = minimise(problem)[1][0]
        axes = [axis._replace(spread=2.5 * axis.spread) for axis in problem.coordinates.axes]
        problem.coordinates = problem.coordinates._replace(axes=axes)
        return float(usual - minimise(problem, effort=4)[1][0])


def main() -> None:
    sets = [data for _, _, data in load(corpus_argument(__doc__)) if data.total > 5]
    jobs = list(product(sets, srgm.ALL_MODELS, ("ls", "ml")))
    with parallel_config(n_jobs=-1):
        gaps = parallel_map(shortfall, jobs, "fits")
    beaten = [(gap, *job) for gap, job in zip(gaps, jobs, strict=True) if gap > 1e-3]
    print(f"\nThe wider search does better in {len(beaten)} of {len(jobs)} fits.")
    for gap, data, key, method in beaten:
        print(f"  {data.name}, {key}, {method}: by {gap:.4f}")


if __name__ == "__main__":
    main()
