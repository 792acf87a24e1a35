"""The papers' 52 least-squares fits: srgm beside SciPy from 40 random starts.

The baseline is `scipy.optimize.least_squares` at its defaults, in log parameters, from starts drawn
from N(0, 2²), with amplitudes scaled by the last count and rates by the last time. It evaluates the
same formulas. The third contender gives srgm those formulas as a user's own hinted models.
"""

import time
import warnings

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from sets import as_own, corpus_argument

import srgm
from srgm.resources import folder

STARTS = 40


def baseline(data: srgm.Failures, model: srgm.Model) -> float:
    """The lowest sum of squares that SciPy reaches."""
    t, y = data.steps()
    sizes = [y[-1] if name in model.scales.amplitudes else 1.0 for name in model.parameters]
    scale = np.array(model.scales.stretched(sizes, data.end))
    best = np.inf
    for start in np.random.default_rng(0).normal(0, 2, (STARTS, len(scale))):
        try:
            found = least_squares(lambda x: model.function(t, *(scale * np.exp(x))) - y, start)
        except (ValueError, np.linalg.LinAlgError):  # the curve overflowed
            continue
        best = min(best, 2 * found.cost)
    return best


def main() -> None:
    corpus_argument(__doc__)
    warnings.simplefilter("ignore")
    contenders = {
        f"SciPy, {STARTS} starts": baseline,
        "srgm": lambda data, model: srgm.fit(data, model).sse,
        "srgm, as own models": lambda data, model: srgm.fit(data, as_own(model.key)).sse,
    }
    srgm.fit(srgm.dataset("tandem"), "gamma")  # not one of the 52: loading is timed for neither
    rows = []
    for known in pd.read_csv(folder("data") / "published" / "best_known_fits.csv").itertuples():
        data, model = srgm.dataset(known.dataset), srgm.model(known.model)
        for name, contender in contenders.items():
            began = time.process_time()
            sse = contender(data, model)
            rows.append((name, time.process_time() - began, sse <= known.sse * (1 + 1e-4)))
    table = pd.DataFrame(rows, columns=["", "CPU seconds", "best known reached"])
    table = table.groupby("", sort=False).sum()
    table["times faster"] = table["CPU seconds"].iloc[0] / table["CPU seconds"]
    print(f"\nThe papers' {len(rows) // len(contenders)} least-squares fits")
    print(table.round(2).to_string())


if __name__ == "__main__":
    main()
