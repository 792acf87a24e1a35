import os
import pickle
import re
from contextlib import ExitStack
from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest

import srgm


def kinds(notes):
    return [note.kind for note in notes.parts]


def test_a_row_holds_the_fit_and_its_error_on_the_last_fifth():
    data = srgm.dataset("tandem")
    table = srgm.compare(data, ["delayed_s", "goel_okumoto"], method="ml")
    early = srgm.fit(data.until(data.time[15]), "goel_okumoto", "ml")
    error = np.abs(np.diff(early.mean(data.time[15:])) - data.counts[16:]).mean()
    row = table.loc["goel_okumoto"]
    assert table.index.tolist() == ["delayed_s", "goel_okumoto"]
    assert row["holdout_MAE"] == pytest.approx(error)
    assert row["BIC"] == pytest.approx(2 * np.log(20) - 2 * row["loglik"])
    assert row["AIC_at"] == "maximum likelihood"
    assert srgm.compare(data, "goel_okumoto")["AIC_at"].item() == "least squares"


def test_failure_times_are_held_out_by_time():
    data = srgm.Failures.from_times([1, 3, 6, 10, 17, 30, 48, 70, 81, 82, 99], end=100)
    early = srgm.fit(data.until(80), "goel_okumoto")
    error = np.abs(np.diff(early.mean(np.arange(80, 101, 4))) - [2, 0, 0, 0, 1]).mean()
    assert srgm.compare(data, "goel_okumoto")["holdout_MAE"].item() == pytest.approx(error)


def test_a_model_that_cannot_be_fitted_keeps_its_row_and_reason():
    table = srgm.compare(srgm.Failures.from_counts([1, 2, 3, 4], [9, 5, 3, 1]))
    assert len(table) == 23
    assert np.isnan(table.loc["pnz", "AIC"])
    assert kinds(table.loc["pnz", "notes"]) == ["not fitted"]
    assert re.findall(r"\d+", table.loc["pnz", "notes"]) == ["4", "5", "4"]  # k, needed, there
    assert np.isfinite(table.loc["gamma", "AIC"])
    assert np.isnan(table.loc["gamma", "holdout_MAE"])
    assert "no holdout" in kinds(table.loc["gamma", "notes"])


def test_a_curve_that_is_never_usable_keeps_its_row_and_reason():
    falling = srgm.Model(lambda t, a, b: a * np.exp(-b * t))
    notes = srgm.compare(srgm.dataset("tandem"), falling, "ml")["notes"].item()
    assert kinds(notes) == ["not fitted"]
    assert re.findall(r"\bt = ([\d.e+]+)", notes) == ["0", "1e+04"]  # where it falls
    assert not notes.endswith("..")


def test_two_models_of_one_name_are_refused():
    twins = [srgm.Model(lambda t, a: a * t), srgm.Model(lambda t, a: a * t**2)]
    with pytest.raises(ValueError, match=r"'custom'.*name="):
        srgm.compare(srgm.dataset("tandem"), twins)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "models", [["GO", "log_normal"], pytest.param(None, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize(
    "counts",
    [
        [0] * 8,
        [40] + [0] * 7,
        [0] * 7 + [40],
        [0, 0, 0, 40, 0, 0, 0, 0],
        [1000] + [0] * 60 + [1],
        [10**9, 10**8, 10**7, 10**6, 10**5, 999, 9, 0],
    ],
)
def test_degenerate_counts_give_a_number_or_a_reason(counts, method, models):
    table = srgm.compare(
        srgm.Failures.from_counts(range(1, len(counts) + 1), counts), models, method
    )
    numbers = table.select_dtypes(float)
    assert not np.isinf(numbers).any(axis=None)
    for notes in table.loc[numbers.isna().any(axis=1), "notes"]:
        assert {"not fitted", "no criterion", "no holdout"} & set(kinds(notes))
    assert numbers["MSE"].notna().all() == bool(sum(counts))


def test_the_default_columns_are_as_released():
    table = srgm.compare(srgm.dataset("tandem"), "goel_okumoto")
    released = "k MSE SAE PRR PP R2 loglik AIC BIC holdout_MAE AIC_at parameters notes"
    assert list(table) == released.split()
    assert pickle.loads(pickle.dumps(table))["parameters"].item().keys() == {"a", "b"}


@pytest.mark.parametrize(("share", "kept"), [(0.01, 19), (0.15, 17), (0.35, 13), (0.7, 6)])
def test_any_share_is_held_out_and_its_predictions_can_be_had(share, kept):
    data = srgm.dataset("tandem")
    ahead = srgm.held_out(data, "goel_okumoto", holdout=share)
    predicted = srgm.fit(data.until(data.time[kept - 1]), "goel_okumoto").mean(
        data.time[kept - 1 :]
    )
    misses = predicted - data.cumulative[kept - 1 :]
    assert (ahead["goel_okumoto"] - ahead["observed"]).tolist() == pytest.approx(misses)
    wanted = ["holdout_MAE", "PreSSE"]
    row = srgm.compare(data, "goel_okumoto", criteria=wanted, holdout=share).iloc[0]
    assert row["holdout_MAE"] == pytest.approx(np.abs(np.diff(misses)).mean())
    assert row["holdout_SSE"] == pytest.approx(misses[1:] @ misses[1:])


def test_a_share_adds_its_column_and_a_bad_one_is_refused():
    compare = partial(srgm.compare, srgm.dataset("tandem"), "goel_okumoto")
    assert "holdout_MAE" in compare(criteria="TS", holdout=0.1)
    assert "holdout_MAE" not in {*compare(criteria="TS"), *compare(holdout=0)}
    assert compare(holdout=0.95)["notes"].item().parts[-1].kind == "no holdout"
    for share in (1, 10, -0.1, np.nan, "0.1"):
        with pytest.raises(ValueError, match="holdout"):
            compare(holdout=share)


def test_a_model_that_cannot_predict_has_an_empty_column_and_a_note():
    data = srgm.Failures.from_counts([1, 2, 3, 4], [9, 5, 3, 1])
    table = srgm.held_out(data, {"two": "GO", "three": "gamma"})
    assert table.isna().all().to_dict() == {"observed": False, "two": False, "three": True}
    assert list(table.attrs["notes"]) == ["three"]
    with pytest.raises(ValueError, match="'observed'"):
        srgm.held_out(data, {"observed": "GO"})


def test_a_curve_that_is_not_finite_over_the_last_part_predicts_nothing():
    ends_early = srgm.Model(lambda t, a: np.where(t < 22, a * t, np.inf)).at(a=5)
    table = srgm.held_out(srgm.dataset("command_control"), ends_early)
    assert table["custom"].isna().all() and list(table.attrs["notes"]) == ["custom"]


def test_a_model_that_is_not_fitted_counts_the_parameters_that_it_would_have_had():
    data = srgm.Failures.from_counts([1, 2, 3], [9, 5, 3], effort=[3, 1, 2], fixes=[2, 4, 6])
    options = {"covariates": "effort", "delay": "exponential", "fixed": {"gamma": {"k": 1}}}
    row = srgm.compare(data, "gamma", "ml", **options).iloc[0]
    assert (row["k"], row["AIC_at"], row["parameters"]) == (4, "maximum likelihood", {})
    assert kinds(row["notes"]) == ["not fitted"]


def test_a_curve_is_scored_as_it_is_and_predicts_nothing():
    data, curve = srgm.dataset("tandem"), srgm.model("goel_okumoto").at(a=120, b=2e-4)
    table = srgm.compare(data, ["goel_okumoto", curve])
    row = table.loc["goel_okumoto (given)"]
    assert row["MSE"] == srgm.criteria(curve, data)["MSE"] > table.loc["goel_okumoto", "MSE"]
    assert (row["AIC_at"], row["parameters"]) == ("given values", {"a": 120, "b": 2e-4})
    assert np.isnan(row["holdout_MAE"])


def test_a_fixed_parameter_is_held_in_both_fits():
    data = srgm.dataset("tandem")
    held = srgm.compare(data, "inflection_s", fixed={"inflection_s": {"beta": 0}}).iloc[0]
    plain = srgm.compare(data, "goel_okumoto").iloc[0]
    same = ["k", "MSE", "holdout_MAE"]
    assert held[same].tolist() == pytest.approx(plain[same].tolist(), rel=1e-4)
    with pytest.raises(ValueError, match=r"fixed.*'beta'.*inflection_s"):
        srgm.compare(data, "inflection_s", fixed={"beta": 0})


def test_fixed_takes_any_name_of_a_model():
    data = srgm.dataset("tandem")
    row = srgm.compare(data, "GO", criteria="MSE", fixed={"GO": {"a": 150}}).iloc[0]
    assert (row["k"], row["parameters"]["a"]) == (1, 150)
    with pytest.raises(ValueError, match=r"fixed.*goel_okumoto"):
        srgm.compare(data, "GO", fixed={"GO": {"a": 150}, "goel_okumoto": {"b": 1}})


def test_covariates_count_in_k_and_carry_the_prediction():
    hours = np.array([40, 80, 10, 60, 20, 80, 30, 60, 5, 90])
    found = [11, 24, 3, 10, 3, 10, 2, 3, 0, 4]
    data = srgm.Failures.from_counts(range(1, 11), found, effort=hours)
    row = srgm.compare(data, "goel_okumoto", "ml", covariates=["effort"]).iloc[0]
    a, b, beta = srgm.fit(data.until(8), "GO", "ml", covariates="effort").parameters.values()
    counts = np.diff(a * -np.expm1(-b * np.cumsum(np.exp(beta * hours))))[-2:]
    assert row["holdout_MAE"] == pytest.approx(np.abs(counts - [0, 4]).mean())
    assert (row["k"], row["AIC"]) == (3, pytest.approx(6 - 2 * row["loglik"]))
    with pytest.raises(ValueError, match=r"'testers'.*'effort'"):
        srgm.compare(data, covariates="testers")


def test_several_data_sets_are_ranked_each_by_itself():
    sets = [srgm.dataset(key) for key in ("wireless_release1", "tandem")]
    table = srgm.compare(sets, ["goel_okumoto", "delayed_s"], criteria="MSE")
    assert srgm.rank(table)["rank"].tolist() == [2, 1, 1, 2]
    assert srgm.mean_ranks(table).p_value == 1


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["loky", "dask"])
def test_workers_give_the_same_comparison(backend):
    mine = srgm.Model(lambda t, a, b: a * t / (b + t), name="mine")
    sets = [srgm.dataset("tandem"), srgm.dataset("medical_records")]
    wanted = {"process": lambda curve, data: os.getpid(), "MSE": "MSE"}
    compare = partial(srgm.compare, sets, [mine, "inflection_s"], criteria=wanted, holdout=0.1)
    with ExitStack() as stack:
        if backend == "dask":
            distributed = pytest.importorskip("distributed")
            local = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
            cluster = distributed.LocalCluster(
                n_workers=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=local
            )
            stack.enter_context(distributed.Client(stack.enter_context(cluster)))
        with joblib.parallel_config(backend, n_jobs=2):
            table = compare()
    assert os.getpid() not in table.pop("process").tolist()
    pd.testing.assert_frame_equal(table, compare().drop(columns="process"), check_exact=True)
    assert table["notes"].iloc[1].parts[0].kind == "boundary"
    assert table["parameters"].iloc[1].curve.undetermined == ("beta",)


def test_a_saved_table_keeps_its_fits_and_they_can_be_fitted_again():
    data, mine = srgm.dataset("tandem"), srgm.Model(lambda t, a, b, c: a * t**c / (b + t**c))
    options = {"fixed": {"c": 1}, "bounds": {"a": (0, 150)}}
    table = srgm.compare(data, mine, "ml", **{key: {"custom": by} for key, by in options.items()})
    fit = pickle.loads(pickle.dumps(table))["parameters"].item().curve
    early = data.until(data.time[12])
    assert fit.refit(early).parameters == srgm.fit(early, mine, "ml", **options).parameters
