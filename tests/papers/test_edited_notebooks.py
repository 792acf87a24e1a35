"""The formula in a cell makes the results: a copy of each of 01 to 06, edited and run."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from notebook_cells import NOTEBOOKS, advice, edited, run, sentences, tables
from scipy.stats import poisson

import srgm
from srgm import papers

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
MSE = {"np.sum(r**2) / (len(y) - k)": "np.sum(r**2) / len(y)"}
RISK = "c.C3 * (1 - reliability(c.x, T, test))"
SWEEPS = ("Tw", "C2", "C3", "C4")


@pytest.fixture
def variation(tmp_path, monkeypatch):
    """Run an edited notebook, which must mark itself as a variation and keep to their folders."""

    def run_it(number, edits, numbered=False, **wanted):
        shown = run(NOTEBOOKS[number], monkeypatch, edits, out=tmp_path, **wanted)
        assert (tmp_path / ".variation").read_text("utf-8") in sentences(shown)
        saved = [path for path in tmp_path.rglob("*.*") if path.suffix]
        assert numbered or {path.parent.name for path in saved} == {"variation"}
        for path in tmp_path.glob("data/derived/*/table_*.csv"):  # those made before the edit
            assert path.read_bytes() == (ROOT / path.relative_to(tmp_path)).read_bytes()
        return shown

    return run_it


@pytest.fixture
def saved(tmp_path):
    return lambda name: pd.read_csv(tmp_path / f"data/derived/variation/{name}.csv", index_col=0)


def figures(shown):
    return [thing for thing in shown if isinstance(thing, Figure)]


def agreement(shown):
    (table,) = (table for table in tables(shown) if table.columns[-1].text == "agree")
    return {row[0].text: (int(row[2].text), int(row[3].text)) for row in table.rows}


def test_an_edited_model_is_shown_and_no_longer_follows_from_its_equation(variation, saved):
    shown = variation(1, {"a * (1 - (1 + b * t) * exp(-b * t))": "a * (1 - exp(-b * t)) ** 2"})
    formula = saved("models").set_index("Key").at["delayed_s", "m(t)"]
    assert formula.endswith("^{2}") and "1 + b" not in formula
    assert agreement(shown)["delayed_s"] == (5, 0) and agreement(shown)["pnz"] == (5, 5)


def test_an_added_model_is_shown_and_checked_against_its_equation(variation, saved):
    edits = {
        "FORMULAS = [": "def mine(t, a, b):\n    return a * t / (b + t)\n\nFORMULAS = [mine, ",
        "FIXED = {": "FIXED = {'mine': lambda t, a, b: (a, 1 / (b + t)),",
    }
    assert agreement(variation(1, edits))["mine"] == (5, 5)
    assert saved("models").set_index("Key").at["mine", "m(t)"] == r"\frac{a t}{b + t}"


def test_a_model_with_a_parameter_that_its_equation_lacks_is_left_unchecked(variation):
    old = "def goel_okumoto(t, a, b):\n    return a * (1 - exp(-b * t))"
    new = "def goel_okumoto(t, a, b, c):\n    return a * (1 - exp(-b * t**c))"
    assert "goel_okumoto" not in agreement(variation(1, {old: new}))


def test_an_edited_equation_is_found_to_disagree(variation):
    shown = variation(1, {"b**2 * t / (1 + b * t)": "b**2 * t / (2 + b * t)"}, numbered=True)
    assert agreement(shown)["delayed_s"] == (5, 0)


@pytest.mark.parametrize("formula", ["(m - y) / m", "(y - m) / y"])
def test_an_edited_error_is_the_one_drawn(variation, formula):
    last = figures(variation(2, {"(m - y) / y": formula}))[-1]
    t, y = srgm.dataset("tandem").steps()
    m = papers.printed_curve("tandem", "goel_okumoto").mean(t)
    (line,) = (line for line in last.axes[0].lines if line.get_label() == "Goel-Okumoto")
    assert line.get_ydata() == pytest.approx(100 * eval(formula, {"m": m, "y": y}))


def test_an_edited_criterion_changes_the_tables_and_the_leaders(variation, saved):
    shown = variation(3, MSE)
    assert saved("tandem_criteria").at["goel_okumoto", "MSE"] == pytest.approx(7.7577)
    leaders = tables(shown)[-1].to_csv().splitlines()[1].split(",")
    assert leaders[0] == "MSE" and leaders[3] == "testing_coverage"  # song_s_shaped in the paper


def test_an_added_criterion_gets_a_column_and_a_leader(variation, saved):
    shown = variation(3, {'"SAE": np': '"worst": np.max(np.abs(r)), "SAE": np'})
    t, y = srgm.dataset("tandem").steps()
    worst = saved("tandem_criteria")["worst"]
    expected = np.abs(papers.printed_curve("tandem", "pnz").mean(t) - y).max()
    assert worst["pnz"] == pytest.approx(expected, abs=1e-4)
    (leaders,) = (row for row in tables(shown)[-1].rows if row[0].text == "worst")
    assert leaders[-1].text == worst.idxmin()


def test_a_tiny_criterion_keeps_its_digits(variation, saved):
    variation(3, {'"SAE": np': '"tiny": 1e-9 * np.sum(np.abs(r)), "SAE": np'})
    table = saved("tandem_criteria")
    assert list(1e9 * table["tiny"]) == pytest.approx(list(table["SAE"]), rel=1e-5)


def test_a_criterion_can_be_taken_away(variation, saved):
    variation(3, {'"SAE": np.sum(np.abs(r)),': ""})
    assert "SAE" not in saved("tandem_criteria")


def test_an_edited_band_is_tabulated_drawn_and_counted(variation, saved):
    shown = variation(4, {"half = z * mean.pow(0.5)": "half = 0.001 * mean"})
    mean = papers.printed_curve("tandem", "song_s_shaped").mean(10000)
    limits = saved("tandem_limits").loc["song_s_shaped", "10000"]
    assert list(limits) == pytest.approx([0.999 * mean, mean, 1.001 * mean], abs=1e-3)
    (band,) = figures(shown)[4].axes[0].collections
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(1.001 * mean)
    assert max(float(row[-1].text or 0) for row in tables(shown)[-1].rows) < 20  # % inside


def test_the_captions_give_the_level_of_an_edited_z(variation):
    shown = variation(4, {"z = ndtri((1 + level) / 2)": "z = 1"})
    assert "68.2689%" in tables(shown)[0].caption
    assert figures(shown)[0].axes[0].collections[0].get_label().startswith("68.2689%")


def test_an_added_limit_gets_a_row(variation, saved):
    edits = {'"ucl": mean + half': '"ucl": mean + half, "exact": poisson.ppf(0.975, mean)'}
    variation(
        4, edits | {"import pandas as pd": "import pandas as pd; from scipy.stats import poisson"}
    )
    mean = papers.printed_curve("tandem", "pnz").mean(10000)
    assert saved("tandem_limits").query("Limit == 'exact'").at["pnz", "10000"] == poisson.ppf(
        0.975, mean
    )


def times(saved):
    """Every release time in the four tables."""
    parts = [saved(f"command_control_release_by_{name}") for name in SWEEPS]
    return pd.concat(parts).filter(like="release_time")


def test_a_penalty_for_delay_reaches_every_table_figure_and_finding(variation, saved):
    shown = variation(5, {RISK: f"{RISK} + 5000 * np.maximum(T - 28, 0)"})
    assert times(saved).max(axis=None) == 28
    assert list(times(saved).loc["Tw=10"]) == [28, 28, 24.07]
    assert min(line.get_ydata()[-1] for line in figures(shown)[-1].axes[0].lines[1::2]) > 100_000
    assert [time for time, _ in advice(shown)] == [28, 28, 24.1]


def test_an_edit_that_moves_no_optimum_is_a_variation_too(variation, saved):
    variation(5, {RISK: f"{RISK} + np.maximum(T - 90, 0)"})
    assert list(times(saved).loc["Tw=10"]) == [30.28, 34.66, 24.07]


def test_an_added_cost_has_tables_of_its_own(variation, saved):
    mine = '"flat rate": lambda T, test, field, c: (T - c.Tw) ** 2 + 7, "as written": as_written'
    variation(5, {'"as written": as_written': mine})
    assert list(saved("command_control_release_by_Tw_flat_rate").loc["Tw=5"]) == [7, 5] * 3


def test_a_cost_of_ones_own_can_stand_alone(variation, saved):
    mine = '{"mine": lambda T, test, field, c: (T - c.Tw) ** 2 + 7}'
    variation(5, {'{"as computed": as_computed, "as written": as_written}': mine})
    assert list(saved("command_control_release_by_Tw_mine").loc["Tw=5"]) == [7, 5] * 3


def test_an_edit_of_the_cost_as_computed_reaches_its_tables(variation, saved):
    variation(5, {"reliability(30, T, test)": "reliability(20, T, test)"})
    assert saved("command_control_release_by_Tw_as_computed").iloc[2, 0] > 1338.70


def test_constraints_reach_every_table(variation, saved):
    shown = variation(5, {}, least_reliability=0.999, budget=1800)
    curve = papers.printed_curve("command_control", "delayed_s")
    first = times(saved)["condition_1_release_time"]
    assert curve.reliability(20, at=first.loc["Tw=10"]) == pytest.approx(0.999, abs=1e-5)
    assert first.min() == first.loc["Tw=10"] > 30.28
    assert np.isnan(first.loc["C2=100"])  # the fixes alone cost 1,247
    assert times(saved)["condition_2_release_time"].isna().all()
    one, two, three = advice(shown)
    assert one[0] == three[0] == pytest.approx(first.loc["Tw=10"], abs=0.05) and two is None


def test_a_constraint_of_ones_own(variation, saved):
    variation(5, {"CONSTRAINTS = {}": "CONSTRAINTS = {'by hour 28': lambda T, test, c: T <= 28}"})
    assert times(saved).max(axis=None) == 28


def test_other_multiples_make_no_numbered_table(variation, saved, tmp_path):
    variation(5, {'"C3", [0.25, 1, 2]': '"C3", [0.5, 1]'}, numbered=True)
    assert list(saved("command_control_release_by_C3").index) == ["C3=1000", "C3=2000"]
    assert not list(tmp_path.rglob("table_10*"))


def test_an_edited_cause_changes_the_ledger(variation, saved):
    variation(6, {"y[:17]": "y[:18]"})
    assert saved("ledger").query("quantity == 'R2' and status == 'unexplained'").shape[0] > 10


def test_an_added_cause_counts_unless_it_spoils_a_result(variation, saved):
    mine = """
scope = "model == 'inflection_s' and quantity == 'AIC' and table == '4'"
CAUSES["zeros"] = Cause("", scope, rounded_twice)
scope = "paper == 'weibull' and at == ''"
CAUSES["cut"] = Cause("", scope, lambda result: np.floor(result.computed * 1e4) / 1e4)
trials = """
    variation(6, {"trials = ": mine})
    ledger = saved("ledger")
    assert ledger.query("cause == 'zeros'")["printed"].tolist() == [85.3]
    assert (ledger["status"] == "unexplained").sum() == 5


def test_the_commands_keep_the_reproduction_and_the_check_fails(tmp_path):
    """In a real kernel: the steps that `make` and `make test` take for an edited notebook."""
    (tmp_path / "notebooks").mkdir()
    name = f"notebooks/{NOTEBOOKS[3].name}"
    nbformat.write(edited(NOTEBOOKS[3], MSE), tmp_path / name)
    table = tmp_path / "data/derived/weibull/table_04.csv"
    table.parent.mkdir(parents=True)
    table.write_text("as committed")

    def task(*words):
        collected = tmp_path / "build/notebooks" / NOTEBOOKS[3].stem
        env = os.environ | {"PYTHONPATH": str(ROOT), "SRGM_COLLECT": str(collected)}
        command = [sys.executable, ROOT / "scripts/make_tasks.py", *words]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)

    assert task("execute", name).returncode == task("publish", name).returncode == 0
    assert list(tmp_path.glob("data/**/*.csv")) == [table] and table.read_text() == "as committed"
    (said,) = tmp_path.glob("build/**/.variation")
    done = task("check")
    assert done.returncode and said.read_text("utf-8") in done.stderr
