"""The leaderboard, and the scores that are stored for it."""

import numpy as np
import pandas as pd
import pytest
from command_line import run_srgm

import srgm
from srgm import contest


def scores(**errors):
    """Rows for entrants with these errors on the sets a, b, c, ...; NaN is a failure."""
    rows = [
        {"dataset": chr(97 + place), "origin": 1.0, "model": name, "error": error}
        for name, values in errors.items()
        for place, error in enumerate(values)
    ]
    table = pd.DataFrame(rows)
    failed = table["error"].isna()
    return table.assign(failed=failed, score=table["error"], inside_90=np.where(failed, np.nan, 1))


def test_to_fail_on_a_hard_case_gains_nothing():
    table = scores(honest=[0, 0, 3], shy=[0.1, 0.1, np.nan], poor=[1, 1, 6])
    board = contest.leaderboard(table).droplevel("method")
    assert board.index.tolist() == ["honest", "shy", "poor"]
    shy = board.loc["shy", ["cases", "failed", "error", "inside_90"]]
    assert shy.tolist() == pytest.approx([3, 1, 6.2 / 3, 2 / 3])


def test_a_second_clock_of_a_system_does_not_narrow_the_intervals():
    errors = list(np.random.default_rng(1).exponential(size=12))
    twice, limits = scores(one=errors * 2), ["error_lower", "error_upper"]
    systems = {chr(97 + place): str(place % 12) for place in range(24)}
    once, paired, unpaired = (
        contest.leaderboard(*given)[limits].to_numpy()[0]
        for given in [[scores(one=errors)], [twice, systems], [twice]]
    )
    assert paired == pytest.approx(once)
    assert np.ptp(unpaired) == pytest.approx(np.ptp(once) / np.sqrt(2), rel=0.15)


def test_entrants_meet_only_on_the_cases_that_all_tried():
    board = contest.leaderboard(scores(old=[1, 1, 9], new=[2, 2])).droplevel("method")
    assert board["error"].to_dict() == {"old": 1, "new": 2}
    assert board.loc["new", ["behind_lower", "behind_upper"]].tolist() == pytest.approx([1, 1])


@pytest.mark.parametrize("horizon", [0, -1, np.nan])
def test_the_recent_rate_needs_a_horizon(horizon):
    with pytest.raises(srgm.DataError, match="horizon"):
        contest.recent_rate(srgm.dataset("tandem"), horizon)


def test_a_name_cannot_enter_twice():
    with pytest.raises(ValueError, match="method"):
        contest.leaderboard(pd.concat([scores(one=[1]), scores(one=[2])]))
    apart = pd.concat([scores(one=[1]).assign(method="ls"), scores(one=[2]).assign(method="ml")])
    assert contest.leaderboard(apart)["error"].to_dict() == {("one", "ls"): 1, ("one", "ml"): 2}


def test_a_researchers_formula_takes_the_place_of_its_built_in_twin():
    mine = srgm.Model(lambda t, a, b: a * (1 - np.exp(-b * t)), name="mine")
    sets = [srgm.dataset("tandem"), srgm.dataset("command_control")]
    stored = contest.stored_scores()
    board = contest.leaderboard(pd.concat([stored, contest.enter(mine, "ml", sets)]))
    assert set(board["cases"]) == {8}
    twin = board.loc[("goel_okumoto", "ml"), "error"]
    assert board.loc[("mine", "ml"), "error"] == pytest.approx(twin, abs=1e-4)
    built_in = {(key, method) for key in srgm.ALL_MODELS for method in ("ls", "ml")}
    assert built_in < set(board.index)
    assert (stored.groupby(["model", "method"]).size() == len(stored) / (len(board) - 1)).all()


@pytest.mark.slow
def test_the_notebook_gives_the_stored_scores_on_dask(tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        given = ["-p", "datasets", "medical_records", "-p", "scheduler", cluster.scheduler_address]
        assert run_srgm(["run", "14", *given, "--out", str(tmp_path)]) == 0
        with distributed.Client(cluster) as client:
            done = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(done.values()) > 0
    found = pd.read_csv(tmp_path / "scores.csv").fillna({"method": ""})
    both = found.merge(contest.stored_scores(), on=["dataset", "origin", "model", "method"])
    assert len(both) == len(found) > 300
    # A fit on a ridge may end elsewhere on another processor, and predict otherwise.
    assert np.isclose(both["median_x"], both["median_y"], atol=1e-3, equal_nan=True).mean() > 0.98
