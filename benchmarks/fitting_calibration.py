"""Seeded simulations: do the limits of `fit.summary` hold, and is `fit.adequacy` fair?"""

import argparse
from functools import partial

import numpy as np
import pandas as pd

import srgm
from srgm.parallel import parallel_map

END = 25
LEVEL = 0.9


def change_point(t, a, b1, b2, tau):
    return a * -np.expm1(-b1 * np.minimum(t, tau) - b2 * np.maximum(t - tau, 0))


EXPONENTIAL = srgm.model("goel_okumoto").at(a=200, b=0.1)
S_SHAPED = srgm.model("inflection_s").at(a=200, b=0.25, beta=8)
CHANGING = srgm.Model(change_point).at(a=200, b1=0.04, b2=0.15, tau=8.4)
# Each truth, how it is observed, the methods, and its share of the runs: a profile takes longer.
CASES = {
    "goel_okumoto": (EXPONENTIAL, "counts", "ls ml", 1),
    "goel_okumoto, failure times": (EXPONENTIAL, "times", "ls ml", 1),
    "goel_okumoto, bursts": (EXPONENTIAL, "bursts", "ls ml", 0.5),
    "goel_okumoto, little growth": (EXPONENTIAL.at(a=300, b=0.045), "counts", "ml", 1),
    "inflection_s": (S_SHAPED, "counts", "ls", 0.5),
    "clear change point": (CHANGING, "counts", "ml", 0.125),
    "faint change point": (CHANGING.at(a=145, b1=0.17, b2=0.11, tau=5.5), "counts", "ml", 0.2),
    "with fixes": (EXPONENTIAL, "fixes", "ls ml", 1),
}
FIX_RATE = 0.3
BURSTS = 4  # the variance of a count, over its mean


def simulated(truth, kind: str, seed: int) -> srgm.Failures:
    """25 counts, which may come in bursts or with fixes, or the failure times over that span."""
    rng, ends = np.random.default_rng([seed, 7]), np.arange(END + 1)
    if kind in ("times", "fixes"):
        found = truth.simulate(srgm.Failures.from_times([], end=END), rng)
        if kind == "times":
            return found
        fixed = found.time + rng.exponential(1 / FIX_RATE, found.total)
        counts, fixes = (np.histogram(times, ends)[0] for times in (found.time, fixed))
        return srgm.Failures.from_counts(ends[1:], counts, fixes=fixes)
    means = np.diff(truth.mean(ends))
    if kind == "bursts":
        means = rng.gamma(means / (BURSTS - 1), BURSTS - 1)
    return srgm.Failures.from_counts(ends[1:], rng.poisson(means))


def held(truth, kind: str, method: str, seed: int) -> pd.Series:
    """For each parameter: 1 if its limits hold the true value, 0 if not, NaN if it has none."""
    options = {"delay": "exponential"} if kind == "fixes" else {}
    table = srgm.fit(simulated(truth, kind, seed), truth.model, method, **options).summary(LEVEL)
    true = pd.Series(truth.parameters | {"fix_rate": FIX_RATE})[table.index]
    missed = (true < table["lower"]) | (true > table["upper"])
    return (1.0 - missed).where(table[["lower", "upper"]].notna().any(axis=1))


def rejected(truth, model, kind: str, seed: int) -> bool:
    fit = srgm.fit(simulated(truth, kind, seed), model, "ml")
    return fit.adequacy(seed, replicates=99).p_value <= 0.05


def coverage(runs: int, only: str) -> None:
    print(f"Share of the printed {LEVEL:.0%} limits that held (and of the runs that printed any)")
    for name, (truth, kind, methods, share) in CASES.items():
        for method in methods.split() if only in name else ():
            seeds = range(int(runs * share))
            table = pd.DataFrame(parallel_map(partial(held, truth, kind, method), seeds, "limits"))
            found = (f"{p} {table[p].mean():.0%} ({table[p].notna().mean():.0%})" for p in table)
            print(f"  {name:28}{method} {len(seeds):4}  {', '.join(found)}", flush=True)


def adequacy(runs: int, only: str) -> None:
    print(f"Share of {runs} runs in which goel_okumoto was rejected at the 5% level")
    for truth in EXPONENTIAL, srgm.model("delayed_s").at(a=200, b=0.2):
        for kind in ("counts", "times") if only in truth.model.key else ():
            test = partial(rejected, truth, EXPONENTIAL.model, kind)
            share = np.mean(parallel_map(test, range(runs), "adequacy"))
            print(f"  {kind:7}from {truth.model.key:14}{share:.1%}", flush=True)


def main() -> None:
    studies = {"coverage": coverage, "adequacy": adequacy}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies, nargs="?", help="by default both")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--only", default="", help="the cases whose name holds this text")
    parser.add_argument("--corpus", help="not needed: all data here are simulated")
    arguments = parser.parse_args()
    for study in [arguments.study] if arguments.study else studies:
        studies[study](arguments.runs, arguments.only)


if __name__ == "__main__":
    main()
