"""Which parameters the data determine, and the notes of a fit."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import srgm


@pytest.mark.parametrize(
    ("name", "key", "undetermined"),
    [
        ("tandem", "goel_okumoto", ""),
        ("command_control", "song_s_shaped", ""),
        ("tandem", "inflection_s", "beta"),
        ("tandem", "song_weibull", "a beta"),
        ("tandem", "truncated_gumbel_min", "mu s"),
        ("wireless_release1", "goel_okumoto", "a b"),
        ("wireless_release1", "pnz", "alpha"),
        ("tandem", "dependent_2", "alpha gamma t0 m0"),
        ("medical_records", "dependent_2", "alpha gamma t0 m0"),
        ("wireless_release1", "pham_zhang", "a alpha c"),
        ("tandem", "pham_zhang", "a b beta c"),
        ("medical_records", "pham_zhang", "a b beta c"),
    ],
)
def test_undetermined_names_only_the_parameters_not_to_quote(name, key, undetermined):
    assert srgm.fit(srgm.dataset(name), key).undetermined == tuple(undetermined.split())


def test_a_ridge_that_opens_only_far_from_the_optimum_is_found():
    fit = srgm.fit(data := srgm.dataset("wireless_release1"), "yamada_exponential", "ml")
    other = srgm.fit(data, fit.model, "ml", fixed={"beta": fit.parameters["beta"] / 1e4})
    assert other.loglik == pytest.approx(fit.loglik, abs=1e-3)
    assert "beta" in fit.undetermined


@pytest.mark.parametrize(
    ("name", "key", "parameter", "factor"),
    [
        ("tandem", "dependent_2", "m0", 1.5),
        ("wireless_release1", "pham_zhang", "c", 0.5),
        ("tandem", "pham_zhang", "a", 0.997),
        ("medical_records", "pham_zhang", "c", 1.05),
    ],
)
def test_another_value_of_an_undetermined_parameter_fits_as_well(name, key, parameter, factor):
    fit = srgm.fit(data := srgm.dataset(name), key)
    other = srgm.fit(data, key, fixed={parameter: factor * fit.parameters[parameter]})
    assert other.sse == pytest.approx(fit.sse, rel=1e-4)


def mixture(t, a, b, p):
    return a * (p * -np.expm1(-b * t) + (1 - p) * (1 - (1 + b * t) * np.exp(-b * t)))


@pytest.mark.parametrize(
    ("bounds", "undetermined"),
    [(None, ()), pytest.param({"p": (0, 1)}, ("p",), marks=pytest.mark.slow)],
)
def test_a_direction_that_only_starts_flat_is_determined(bounds, undetermined):
    """At p = 1 the derivatives in p and b are proportional, yet no other b fits as well."""
    fit = srgm.fit(srgm.dataset("command_control"), srgm.Model(mixture), bounds=bounds)
    assert fit.undetermined == undetermined
    assert [note.kind for note in fit.notes] == ["bound"] * len(undetermined)
    held = [srgm.fit(fit.data, fit.model, fixed={"b": b}).sse for b in (0.1, 0.2)]
    assert [held[0], fit.sse, held[1]] == pytest.approx([856, 778, 942], abs=0.5)
    b = fit.summary().loc["b"]
    assert 0.02 < b["lower"] < 0.1 < 0.2 < b["upper"] < 1


@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize("unit", [0.1, 1, 7, 24, 3600])
def test_a_bound_at_which_the_loss_is_level_is_reached_on_any_clock(unit, method):
    weekly = srgm.dataset("command_control")
    data = srgm.Failures.from_counts(weekly.time * unit, weekly.counts)
    fit = srgm.fit(data, srgm.Model(mixture), method, bounds={"p": (0, 1)})
    assert fit.parameters["p"] == 1
    assert [note.kind for note in fit.notes] == ["bound"]


def test_a_ridge_with_no_limit_is_named():
    def late(t, a, b, c):
        return a * -np.expm1(-b * t - c * np.maximum(b * t - 8, 0))

    fit = srgm.fit(srgm.dataset("command_control"), srgm.Model(late), bounds={"b": (0.1, 0.2)})
    assert fit.undetermined == ("c",)


def test_a_parameter_without_any_effect_is_named():
    fit = srgm.fit(srgm.dataset("tandem"), srgm.Model(lambda t, a, b, idle: a * t / (b + t)))
    (note,) = fit.notes
    assert (fit.undetermined, note.kind) == (("idle",), "redundant")
    assert "idle" in note
    assert fit.summary().at["idle", "note"].kind == "redundant"


@pytest.mark.parametrize("key", ["goel_weibull", "song_weibull", "pareto", "pnz"])
def test_printed_estimates_give_the_curve_at_every_time_of_long_data(key):
    times = np.sort(np.random.default_rng(0).gamma(1.5, 900, 400))
    table = srgm.compare(srgm.Failures.from_times(times, 2 * times[-1]), key, "ml", criteria="AIC")
    fit, text = table["parameters"].item().curve, srgm.notebook.estimates_table(table).to_csv()
    printed = {name: float(value) for name, value in re.findall(r"(\w+) = ([-\d.e]+)", text)}
    t = fit.data.steps()[0]
    assert fit.model.at(**printed).mean(t) == pytest.approx(fit.mean(t), rel=5e-4)


def test_fixing_one_of_a_pair_determines_the_other():
    data = srgm.dataset("medical_records")
    free, held = (srgm.fit(data, "song_weibull", fixed=fixed) for fixed in (None, {"beta": 5}))
    assert held.sse == pytest.approx(free.sse, rel=1e-6)
    assert (held.undetermined, held.notes) == ((), [])


@pytest.mark.parametrize(
    ("name", "key", "kinds"),
    [
        ("tandem", "song_weibull", ["redundant"]),
        ("tandem", "dependent_2", ["boundary", "redundant"]),
        ("tandem", "hossain_dahiya", ["defect_ahead", "boundary"]),
    ],
)
def test_notes_have_kinds(name, key, kinds):
    notes = srgm.fit(srgm.dataset(name), key).notes
    assert all(isinstance(note, str) for note in notes)
    assert [note.kind for note in notes] == kinds


@pytest.mark.parametrize(
    ("counts", "growing"),
    [
        ([60, 50, 41, 33, 25, 18, 12, 8, 5, 3, 2, 1], True),
        ([90, 70, 50, 40, 30, 20, 12, 8, 4, 3, 6, 11, 17, 25], False),
    ],
)
def test_a_fit_gives_the_one_verdict_on_growth(counts, growing):
    data = srgm.Failures.from_counts(range(1, len(counts) + 1), counts)
    assert (srgm.assess_growth(data).verdict == "growing") == growing
    assert all(note.kind != "no growth" for note in srgm.fit(data, "goel_okumoto").notes) == growing


def cancelling(t, N, a, b, alpha, beta):
    return N * (1 - beta / (beta + np.log((a + np.exp(b * t)) / (1 + a)))) ** alpha


def typed_pareto(t, a, s, k):
    """As plain floats, which the package cannot recompute with more digits."""
    return a * (1 - np.asarray(s / (s + t), float) ** k)


def clipped(t, b, alpha, s, N):
    """Its loss of digits cannot be undone."""
    return N * np.abs(1 - 1 / (1 + (t / s) ** b)) ** alpha * np.ones_like(t)


@pytest.mark.parametrize(
    ("name", "function", "stopped", "determined"),
    [
        ("medical_records", cancelling, "beta", "b"),
        ("tandem", typed_pareto, "k", "s"),
        ("tandem", clipped, "alpha", "N"),
    ],
)
def test_an_estimate_where_noise_stopped_the_search_is_starred(name, function, stopped, determined):
    table = srgm.compare(srgm.dataset(name), srgm.Model(function), criteria="MSE")
    shown = srgm.notebook.estimates_table(table)
    assert stopped in re.findall(r"\w+", pd.read_csv(io.StringIO(shown.to_csv()))["notes"].item())
    fit = table["parameters"].item().curve
    assert determined not in fit.undetermined
    assert np.isnan(fit.covariance.at[stopped, stopped])


@pytest.mark.parametrize(
    "data",
    [
        srgm.dataset("wireless_release1"),
        srgm.Failures.from_counts(
            range(1, 20), [8, 5, 6, 4, 2, 3, 3, 3, 3, 11, 11, 6, 3, 1, 0, 1, 0, 0, 0]
        ),
    ],
)
def test_two_rates_that_meet_are_not_determined(data):
    """Where they are equal, one can rise as the other falls, at first with no effect."""
    fit = srgm.fit(data, "roy")
    assert fit.parameters["b"] == pytest.approx(fit.parameters["beta"], rel=1e-3)
    assert fit.undetermined == ("b", "beta")
    assert "ridge" in [note.kind for note in fit.notes]
