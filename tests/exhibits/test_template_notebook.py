"""Notebook 10 as a researcher runs it: on a file of models and a folder of data."""

import json
import re
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
from command_line import run_srgm
from scipy.stats import poisson

import srgm

MODELS = """
import numpy as np

def mixed(t, a, b, p):
    return a * (1 - (1 + p * b * t) * np.exp(-b * t))

def hyperbola(t, a, b):
    return a * t / (b + t)
"""
COUNTS = [9, 14, 15, 12, 11, 8, 6, 6, 3, 3, 2, 1, 2, 4, 6]
TOO_FEW = [1, 0, 0, 0]
MIXED = srgm.Model(lambda t, a, b, p: a * (1 - (1 + p * b * t) * np.exp(-b * t)), name="mixed")

pytestmark = pytest.mark.slow


def run(home, parameters):
    """Run the notebook by `srgm run`, and return the folder of its tables."""
    words = [word for name, value in parameters.items() for word in ("-p", name, json.dumps(value))]
    with chdir(home):
        assert run_srgm(["run", "10_your_own_model", *words, "--out", "results"]) == 0
    return home / "results/data/derived/own_model"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    home = tmp_path_factory.mktemp("paper")
    (home / "mine.py").write_text(MODELS)
    (home / "sets").mkdir()
    for name, counts in {"ours": COUNTS, "too_few": TOO_FEW}.items():
        weeks = pd.DataFrame({"week": range(1, len(counts) + 1), "failures": counts})
        weeks.to_csv(home / "sets" / f"{name}.csv", index=False)
    parameters = {"model": "mine.py", "models": ["GO", "delayed_s"], "datasets": "sets"}
    parameters |= {"bounds": {"p": [0, 0.5]}, "replicates": 19, "level": 0.9, "costs": {"C3": 500}}
    tables = run(home, parameters)
    return lambda name: pd.read_csv(tables / f"{name}.csv", index_col=0)


def test_the_files_models_are_compared_within_their_bounds(read):
    table = read("ours_least_squares")
    assert list(table.index) == ["mixed", "hyperbola", "goel_okumoto", "delayed_s"]
    assert table.at["mixed", "estimates"].endswith("p = 0.5")
    assert read("models").at["hyperbola", "m(t)"] == r"\frac{a t}{b + t}"


def test_a_csv_says_why_a_value_is_missing(read):
    errors = read("standard_errors").set_index("parameter")
    assert np.isnan(errors.at["p", "std_error"])
    assert re.search(r"\b0\.5\b", errors.at["p", "notes"])  # the bound
    with pytest.raises(srgm.DataError) as refusal:
        srgm.fit(srgm.Failures.from_counts(range(1, 5), TOO_FEW), MIXED)
    why = str(refusal.value).rstrip(".")
    assert why in read("too_few_least_squares").at["mixed", "notes"]
    assert why in read("estimates").at["too_few", "notes"]


def test_the_sequential_test_decides_as_the_likelihood_ratio_does(read):
    data, test = srgm.Failures.from_counts(range(1, 16), COUNTS), read("sequential_test")
    early = srgm.fit(data.until(12), MIXED, "ml", bounds={"p": (0, 0.5)})
    expected = np.diff(early.mean([12, 13, 14, 15]))
    ratio = np.cumprod(poisson.pmf(COUNTS[12:], 2 * expected) / poisson.pmf(COUNTS[12:], expected))
    assert ratio.min() > 1 / 9
    assert test["decision"].tolist() == ["go on"] * np.argmax(ratio >= 9) + ["reject"]


def test_covariates_fixes_and_constraints_reach_the_tables(tmp_path):
    hours = [40, 50, 60, 40, 60, 50, 40, 60, 30, 50, 40, 30, 40, 50, 60]
    fixes = [3, 7, 10, 12, 12, 10, 9, 7, 6, 5, 4, 3, 2, 3, 4]
    weeks = {"week": range(1, 16), "failures": COUNTS, "fixed": fixes, "effort": hours}
    pd.DataFrame(weeks).to_csv(tmp_path / "ours.csv", index=False)
    parameters = {"datasets": "ours.csv", "model": "GO", "models": "delayed_s", "method": "ml"}
    parameters |= {"covariates": ["effort"], "delay": "exponential", "plan": {"effort": 80}}
    parameters |= {"least_reliability": 0.99, "replicates": 39, "quantities": []}
    tables = run(tmp_path, parameters)

    def table(name):
        return pd.read_csv(tables / f"{name}.csv")

    data = srgm.read(tmp_path / "ours.csv", time="week")
    fit = srgm.fit(data, "GO", "ml", covariates=["effort"], delay="exponential")
    assert table("estimates").iloc[0][list(fit.parameters)].to_dict() == pytest.approx(
        fit.parameters, rel=0.005
    )
    costs, plan = srgm.papers.BASELINE_COSTS, {"effort": 80}
    best = srgm.release_time(
        fit, costs, plan=plan, subject_to=lambda T, curve: curve.reliability(costs.x, at=T) >= 0.99
    )
    assert best.time > srgm.release_time(fit, costs, plan=plan).time
    release = table("release").iloc[0]
    assert release["lower"] < release["time"] == pytest.approx(best.time, rel=0.005)
    assert release["upper"] > release["time"]
    moved = table("release_time_sensitivity").set_index("moved")
    assert moved.loc["C3"].iloc[1:].tolist() == pytest.approx([best.time] * 5, rel=0.001)

    # A built-in model's own entry in the contest is the stored one.
    stored = srgm.contest.stored_scores().query("model == 'goel_okumoto' and method == 'ml'")
    error = stored[stored["dataset"].isin(list(srgm.contest.sets())[:5])]["error"].mean()
    own = table("contest").set_index("model").loc["goel_okumoto"]
    assert own["error"] == pytest.approx(error, abs=0.006)
