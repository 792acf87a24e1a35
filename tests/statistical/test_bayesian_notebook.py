"""Notebook 15's posterior, against quadrature on a model of two parameters."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import run_srgm
from scipy import stats

import srgm

pytestmark = pytest.mark.slow

NOTEBOOK = Path(__file__).parents[2] / "notebooks/15_bayesian_fit.ipynb"
RANGES = {"a": [20, 200], "b": [0.005, 0.1]}  # narrow enough to matter
TIMES = [2, 3, 7, 8, 12, 17, 19, 26, 31, 40, 44, 57]
SHARES, COLUMNS = np.array([0.05, 0.5, 0.95]), ["5%", "median", "95%"]


def log_prior(values, low, high):
    """Its density on the scale of logarithms, where the grid is even."""
    spread = np.log(high / low) / (2 * stats.norm.ppf(0.95))
    return stats.norm.logpdf(np.log(values), np.log(low * high) / 2, spread)


def posterior(data, range_of_a):
    a, b = np.meshgrid(np.geomspace(4, 3000, 700), np.geomspace(2e-4, 1, 700), sparse=True)
    if data.kind == "counts":
        shares = -np.diff(np.exp(-b * np.append(0, data.time)), axis=1)
    else:
        shares = b * np.exp(-b * data.time)
    logs = (np.log(shares) @ data.counts)[:, None] + data.total * np.log(a)
    logs += a * np.expm1(-b * data.end) + log_prior(a, *range_of_a) + log_prior(b, *RANGES["b"])
    weights = np.exp(logs - logs.max())
    return a, b, weights / weights.sum()


def run(out, **parameters):
    """The exit status of `srgm run`."""
    words = [word for name, value in parameters.items() for word in ("-p", name, str(value))]
    return run_srgm(["run", str(NOTEBOOK), *words, "--out", str(out)])


@pytest.mark.parametrize("kind", ["counts", "times"])
def test_the_sampler_agrees_with_quadrature(kind, tmp_path):
    counts = {"week": range(5, 45, 5), "failures": [9, 6, 7, 4, 5, 2, 3, 2]}
    table = pd.DataFrame(counts if kind == "counts" else {"failure time": TIMES})
    table.to_csv(tmp_path / "data.csv", index=False)
    data = srgm.read(tmp_path / "data.csv")
    assert data.kind == kind
    out = tmp_path / "out"
    assert run(out, dataset=tmp_path / "data.csv", model="goel_okumoto", ranges=RANGES) == 0
    found = {
        name: pd.read_csv(out / f"data/derived/bayes/{name}.csv", index_col=0)
        for name in ("parameters", "predictions", "priors")
    }

    a, b, weights = posterior(data, RANGES["a"])
    for name, values in {"a": a, "b": b}.items():
        below = [(weights * (values <= q)).sum() for q in found["parameters"].loc[name, COLUMNS]]
        assert below == pytest.approx(SHARES, abs=0.025)

    left = a * np.exp(-b * data.end)
    for share, count in zip(SHARES, found["predictions"].iloc[0][COLUMNS], strict=True):
        under, upto = ((weights * stats.poisson.cdf(n, left)).sum() for n in (count - 1, count))
        assert under - 0.02 <= share <= upto + 0.02

    other = found["priors"].loc["as many again"]
    a, _, weights = posterior(data, other[["prior 5%", "prior 95%"]])
    assert (weights * (a <= other["a median"])).sum() == pytest.approx(0.5, abs=0.04)


def test_a_chain_that_is_too_short_gives_no_answer(tmp_path, capsys):
    assert run(tmp_path / "out", most_steps=1000) != 0
    assert "most_steps" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
