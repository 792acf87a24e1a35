"""A user's formula reaches its optimum: in a second basin, at an edge, and in any unit of time."""

import numpy as np
import pytest
from numpy import exp, log
from scipy.integrate import odeint
from typed_formulas import TYPED

import srgm


@pytest.fixture
def family(monkeypatch, request):
    monkeypatch.syspath_prepend(request.config.rootpath / "benchmarks")
    return __import__("own_formulas")


def test_a_mixture_finds_its_second_basin():
    def mixture(t, a, p, b1, b2):
        return a * (p * (1 - exp(-b1 * t)) + (1 - p) * (1 - (1 + b2 * t) * exp(-b2 * t)))

    fit = srgm.fit(srgm.dataset("wireless_release2"), srgm.Model(mixture), "ml")
    assert (fit.loglik, fit.parameters["p"]) == pytest.approx((-88.013, 0.936), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "most"), [("wireless_release2", 311.5), ("command_control", 144.7)]
)
def test_an_optimum_at_the_edge_of_the_domain_is_found(name, most):
    def shifted(t, N, alpha, beta, b):
        return N * (1 - beta / (alpha + b * t - log(b * t + 1))) ** alpha

    fit = srgm.fit(data := srgm.dataset(name), srgm.Model(shifted))
    assert np.sum((shifted(data.time, **fit.parameters) - data.cumulative) ** 2) <= most
    assert fit.parameters["beta"] == pytest.approx(fit.parameters["alpha"], rel=1e-3)


@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize("name", ["command_control", "medical_records", "tandem"])
def test_a_valley_that_narrows_as_it_bends_is_followed_to_its_end(name, method):
    def imperfect(t, a, b, alpha):
        """Goel-Okumoto, as b grows with b(1 - alpha) fixed."""
        return a / (1 - alpha) * (1 - ((1 + b * t) * exp(-b * t)) ** (1 - alpha))

    data = srgm.dataset(name)
    fit, limit = (srgm.fit(data, m, method) for m in (srgm.Model(imperfect), "goel_okumoto"))
    if method == "ls":
        assert fit.sse <= limit.sse * (1 + 1e-4)
    else:
        assert fit.loglik >= limit.loglik - 1e-3


def test_a_series_put_in_where_a_formula_cancels_counts_as_accurate():
    curve = srgm.Model(srgm.model("delayed_s").function).at(a=1e20, b=1e-10)
    t = np.array([1.0, 10.0])
    assert curve.mean(t) == pytest.approx(t**2 / 2)
    data = srgm.Failures.from_counts(range(1, 11), range(1, 21, 2))  # m(t) = t²
    fit = srgm.fit(data, curve.model, "ml", fixed={"b": 1e-14})
    assert fit.mean(data.time) == pytest.approx(data.time**2, rel=1e-6)
    assert "noise" not in {note.kind for note in fit.notes}


def test_cancellation_does_not_stop_the_search_short_of_a_limit():
    def cancelling(t, N, a, b, alpha, beta):
        return N * (1 - beta / (beta + log((a + exp(b * t)) / (1 + a)))) ** alpha

    def accurate(t, N, a, b, alpha, beta):
        return N * (1 + beta / np.log1p(np.expm1(b * t) / (1 + a))) ** -alpha

    fit = srgm.fit(data := srgm.dataset("medical_records"), srgm.Model(cancelling))
    assert fit.mean(data.time) == pytest.approx(accurate(data.time, **fit.parameters), rel=1e-9)
    assert fit.sse == pytest.approx(srgm.fit(data, srgm.Model(accurate)).sse, rel=1e-4)
    assert "beta" in fit.undetermined


@pytest.mark.parametrize(
    "model",
    ["vtub", "gompertz", pytest.param(srgm.Model(TYPED["vtub"]), marks=pytest.mark.slow)],
    ids=["vtub", "gompertz", "typed"],
)
def test_a_base_gives_the_same_curve_in_any_unit(model):
    hours = srgm.dataset("wireless_release1")
    expected = srgm.fit(hours, model)
    for factor in (1e12, 1e-8):
        data = srgm.Failures.from_counts(hours.time * factor, hours.counts)
        fit = srgm.fit(data, model)
        assert fit.mean(data.time) == pytest.approx(expected.mean(hours.time), rel=2e-3)
        assert fit.intensity(data.end) * factor == pytest.approx(
            expected.intensity(hours.end), 0.02
        )
        plain = srgm.model(model).at(**fit.parameters)
        assert plain.mean(data.time / fit.model.unit) == pytest.approx(fit.mean(data.time))
        assert ("unit" in {note.kind for note in fit.notes}) == (fit.model.unit != 1)
    assert fit.model.unit == data.end


def test_vtub_is_as_good_in_seconds_as_in_hours(corpus):
    seconds = np.loadtxt(corpus / "times" / "musa_sys27.csv", skiprows=1, delimiter=",", usecols=0)
    sets = [srgm.Failures.from_times(seconds / unit, trust_times=True) for unit in (1, 3600)]
    in_seconds, in_hours = (srgm.fit(data, "vtub").sse for data in sets)
    assert in_seconds == pytest.approx(in_hours, rel=1e-4)


@pytest.mark.parametrize("seed", [1, 12, 18])
def test_a_sample_of_the_family_is_no_worse_than_scipy(family, seed):
    assert family.shortfall(seed, starts=8) <= family.MARGIN


@pytest.mark.slow
def test_the_family_is_no_worse_than_scipy_in_99_of_100(family):
    gaps = np.array([family.shortfall(seed, starts=10) for seed in range(100)])
    assert np.mean(gaps <= family.MARGIN) >= 0.99


@pytest.mark.parametrize("counts", [[9, 5, 3, 2, 2], [1000, 1, 0, 0, 0]])
def test_a_formula_with_no_amplitude_is_as_good_as_the_built_in_one(counts):
    data = srgm.Failures.from_counts(range(1, 6), counts)
    for key in ("power_law", "musa_okumoto"):
        mine, theirs = (
            srgm.fit(data, m, "ml") for m in (srgm.Model(srgm.model(key).function), key)
        )
        assert mine.loglik >= theirs.loglik - 1e-6


@pytest.mark.filterwarnings("ignore::scipy.integrate.ODEintWarning")
def test_a_solvers_wobble_is_not_searched_as_an_edge_of_the_domain():
    calls = []

    def solved(t, a, b):
        calls.append(t)
        return odeint(lambda m, _: b * (a - m), 0.0, np.r_[0, t])[1:, 0]

    data = srgm.dataset("command_control")
    srgm.fit(data, srgm.Model(solved), "ls")
    by_squares = len(calls)
    fit = srgm.fit(data, srgm.Model(solved), "ml")
    assert fit.loglik == pytest.approx(srgm.fit(data, "goel_okumoto", "ml").loglik, abs=1e-5)
    assert len(calls) - by_squares < 3 * by_squares
