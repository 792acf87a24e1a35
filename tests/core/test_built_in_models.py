"""The catalogue: its names and lines, what a new model needs, and what a curve can do."""

import copy
import os
import pickle
import re
import shutil
import subprocess
import sys
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import srgm

ROOT = Path(__file__).parents[2]
GO = srgm.model("goel_okumoto")
ADDED = [key for key in srgm.ALL_MODELS if key not in srgm.MODELS]
WEEKLY = [20, 14, 11, 7, 6, 3, 3, 1]


def test_the_default_models_come_first_and_each_has_a_line_of_its_own():
    assert list(srgm.ALL_MODELS)[:23] == list(srgm.MODELS)
    styles = {key: srgm.plots.line_style(key) for key in srgm.ALL_MODELS}
    lines = {key: (style["color"], style["linestyle"]) for key, style in styles.items()}
    assert len(set(lines.values())) == len(srgm.ALL_MODELS)
    assert lines["pham_zhang"] == ("#332288", (0, (5, 1.5, 1, 1.5, 1, 1.5)))


def test_a_formula_and_its_facts_are_enough_for_a_new_model(tmp_path):
    """A contributor's steps in docs/models.md, as shown and without the optional parts."""
    steps = (ROOT / "docs/models.md").read_text("utf-8").partition("## Add a built-in model")[2]
    code, facts = re.findall(r"```\w+\n(.*?)```", steps, re.DOTALL)[:2]
    code += "\n@builtin\ndef bare(t, a, s):\n    return a * t / (s + t)\n"
    facts += facts.replace("hyperbola", "bare").replace("Hyperbola", "Bare")
    for name in ("srgm", "data"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name, added in {"catalogue.py": code, "catalogue.toml": facts}.items():
        with (tmp_path / "srgm/models" / name).open("a", encoding="utf-8") as file:
            file.write(f"\n{added}")
    script = """
import srgm
for key in "hyperbola", "bare":
    fit = srgm.fit(srgm.dataset("tandem"), key, "ml")
    print(fit.total, fit.intensity(500))
"""
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    found = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    same = srgm.fit(srgm.dataset("tandem"), "pareto", "ml", fixed={"k": 1})
    expected = [same.total, same.intensity(500)] * 2
    assert list(map(float, found.split())) == pytest.approx(expected, rel=1e-4)


def test_every_key_and_label_names_its_model_and_no_name_is_idle():
    for key, model in srgm.ALL_MODELS.items():
        assert srgm.model(key) is srgm.model(model.label) is srgm.model(key.upper()) is model
        assert all(key in keys_meant(name) for name in model.names)
        assert pickle.loads(pickle.dumps(model)) is copy.deepcopy(model) is model


@pytest.mark.parametrize(
    ("key", "names"),
    [
        ("goel_okumoto", "GO; GOM; G-O Model [29]; Goel–Okumoto (GO); Goel and Okumoto (1979)"),
        ("delayed_s", "DS; DSM; Delayed S-shaped SRGM [30]"),
        ("inflection_s", "IS; ISM; Inflection S-shaped Model [16]"),
        ("yamada_imperfect", "YID; YIDM; YID 2; Yamada Imperfect Debugging Model [32]"),
        ("yamada_imperfect_1", "YID1; Yamada imperfect debugging model I"),
        ("pnz", "PNZM; PNZ Model [24]"),
        ("pham_zhang", "PZ; PZM; Pham-Zhang Model [33]"),
        ("dependent_1", "DP1; Dependent-Parameter Model1 [34]"),
        ("dependent_2", "DP 2; DPM; Dependent-Parameter Model2 [34]"),
        ("testing_coverage", "TC; TCM; Testing Coverage Model [4]"),
        ("three_parameter", "3PFD; 3PFDM; Three parameter Model [7]"),
        ("hossain_dahiya", "HD/G-O; HDGO"),
        ("vtub", "V-tub"),
        ("frechet", "Fréchet"),
    ],
)
def test_names_as_papers_print_them(key, names):
    assert {srgm.model(name).key for name in names.split("; ")} == {key}


def keys_offered(name):
    """The keys that the refusal of this name quotes."""
    with pytest.raises(ValueError) as caught:
        srgm.model(name)
    return [key for key in srgm.ALL_MODELS if repr(key) in str(caught.value)]


def keys_meant(name):
    try:
        return [srgm.model(name).key]
    except ValueError:
        return keys_offered(name)


@pytest.mark.parametrize(
    ("name", "key"), [("YID", "yamada_imperfect_1"), ("DPM", "dependent_1"), ("HD", "inflection_s")]
)
def test_a_rare_meaning_of_a_name_is_offered_where_the_estimates_bear_it_out(name, key):
    fit = srgm.fit(data := srgm.dataset("wireless_release1"), key)
    estimates = "; ".join(f"{each} = {value:.8g}" for each, value in fit.parameters.items())
    ledger = srgm.check(f"Model,Estimates,SSE\n{name},{estimates},{fit.sse:.2f}", data)
    assert srgm.model(name).key != key
    assert ledger["status"].item() == "unchecked" and key in ledger["cause"].item()


@pytest.mark.parametrize("name", ["DP", "Dependent Parameter Model", "TP", "Yamada", "S-shaped"])
def test_a_name_of_several_models_is_not_guessed(name):
    assert len(keys_offered(name)) > 1


@pytest.mark.parametrize("name", ["New Model", "", "Model", "GO (change point)", "GO2", "PZ (GO)"])
def test_an_unknown_name_is_not_guessed(name):
    assert len(keys_offered(name)) <= 1  # at most a hint at a spelling


@pytest.mark.parametrize(
    ("key", "values", "total"),
    [
        ("goel_okumoto", {"a": 100, "b": 0}, 0),
        ("yamada_imperfect", {"a": 100, "b": 1, "alpha": 0}, 100),
        ("pham_zhang", {"a": 50, "b": 1, "alpha": 0, "beta": 2, "c": 30}, 30),
        ("song_s_shaped", {"a": 0, "alpha": 1, "beta": 1, "N": 100}, 0),
        ("power_law", {"alpha": 3, "beta": 0}, 1),
        ("hossain_dahiya", {"a": 100, "b": 1, "c": 0}, 100),
        ("hossain_dahiya", {"a": 1, "b": 1, "c": 0.5}, np.log(2 * np.e - 1)),
        ("gompertz", {"a": 100, "b": 0.1, "c": 0.5}, 100),
        ("gompertz", {"a": 100, "b": 2, "c": 2}, np.inf),
    ],
)
def test_the_total_holds_at_the_edges_of_a_model(key, values, total):
    assert srgm.model(key).at(**values).total == pytest.approx(total)


def test_a_curve_holds_the_negative_values_that_it_was_allowed():
    curve = srgm.Model(srgm.model("IS").function, bounds={"beta": (-1, None)}).at(
        a=10, b=1, beta=-0.5
    )
    assert (curve.k, curve.total) == (3, 10)
    assert curve.at(beta=-0.9).mean(np.log(2)) == pytest.approx(5 / 0.55)
    with pytest.raises(ValueError, match=r"\bb = -1\b"):
        curve.at(b=-1)


@pytest.fixture(scope="module")
def dated():
    days = 7 * np.arange(1, 9)
    return srgm.fit(srgm.Failures.from_counts(days, WEEKLY, start=datetime(2024, 3, 4)), "GO")


@pytest.mark.parametrize(
    "day_14",
    [
        date(2024, 3, 18),
        np.datetime64("2024-03-18"),
        pd.Timestamp("2024-03-18 02:00+02:00"),
        timedelta(weeks=2),
        np.timedelta64(2, "W"),
        pd.to_datetime(["2024-03-18"]),
        pd.Series(pd.to_datetime(["2024-03-18"], utc=True)),
        pd.to_timedelta([336], "h"),
    ],
)
def test_a_date_is_converted_on_dated_data_and_else_refused(dated, day_14):
    assert np.all(dated.mean(day_14) == dated.mean(14))
    assert np.all(dated.intensity(day_14) == dated.intensity(14))
    assert np.all(dated.reliability(timedelta(hours=12), day_14) == dated.reliability(0.5, 14))
    undated = srgm.fit(srgm.Failures.from_counts(range(1, 9), WEEKLY, unit="weeks"), "GO")
    for method in (undated.mean, undated.reliability, GO.at(a=1, b=1).intensity):
        with pytest.raises(srgm.DataError, match=r"2024-03-18|14 days"):
            method(day_14)
        assert np.isfinite(method(14))


@pytest.mark.parametrize(
    ("length", "at", "message"),
    [
        (date(2024, 4, 1), 0, "2024-04-01.*timedelta"),
        (1, date(2023, 1, 1), "2023-01-01.*2024-03-04"),
        (np.timedelta64(1, "M"), 0, "1 months"),
        (1, np.datetime64("NaT"), "NaT"),
        ("soon", 0, "'soon'"),
    ],
)
def test_a_time_that_cannot_be_converted_says_why(dated, length, at, message):
    with pytest.raises(srgm.DataError, match=message):
        dated.reliability(length, at)


def test_simulated_counts_have_the_curves_mean_and_variance():
    data = srgm.Failures.from_counts([1, 3, 4], [1, 1, 1], effort=[5, 0, 2], unit="weeks")
    curve, random = GO.at(a=60, b=0.4), np.random.default_rng(0)
    counts = np.array([curve.simulate(data, random).counts for _ in range(1000)])
    expected = np.diff(curve.mean([0, 1, 3, 4]))
    assert counts.mean(axis=0) == pytest.approx(expected, rel=0.04)
    assert counts.var(axis=0) == pytest.approx(expected, rel=0.15)
    drawn = curve.simulate(data, seed=3)
    assert (drawn.unit, drawn.effort.tolist()) == ("weeks", [5, 0, 2])
    assert drawn.counts.tolist() == curve.simulate(data, seed=3).counts.tolist()


def test_simulated_times_follow_the_curve():
    curve = srgm.model("goel_weibull").at(a=5000, s=30, k=0.4)
    drawn = curve.simulate(srgm.Failures.from_times([1, 2], end=50))
    assert (drawn.kind, drawn.end) == ("times", 50)
    assert drawn.total == pytest.approx(curve.mean(50), rel=0.05)
    assert stats.kstest(curve.mean(drawn.time) / curve.mean(50), "uniform").pvalue > 0.01


def test_a_curve_that_is_no_process_cannot_be_simulated():
    with pytest.raises(srgm.DataError, match=r"t = 1\b"):
        srgm.model("IFD").at(a=100, b=0.1, d=0.5).simulate(srgm.dataset("command_control"))


def test_more_failures_than_memory_holds_are_not_drawn():
    with pytest.raises(srgm.DataError, match=r"1e\+09"):
        GO.at(a=1e9, b=1).simulate(srgm.Failures.from_times([], end=50))


@pytest.mark.slow
@pytest.mark.parametrize("key", ADDED)
def test_scipy_from_many_starts_finds_nothing_better(key, monkeypatch, request):
    monkeypatch.syspath_prepend(request.config.rootpath / "benchmarks")
    benchmark, data = __import__("models"), srgm.dataset("wireless_release2")
    monkeypatch.setattr(benchmark, "STARTS", 5)
    for method in ("ls", "ml"):
        ours = benchmark.loss(srgm.fit(data, key, method), data, method)
        with np.errstate(all="ignore"):
            theirs = benchmark.many_starts(data, srgm.model(key), method)
        assert ours <= theirs + 1e-3
