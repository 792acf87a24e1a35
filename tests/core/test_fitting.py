import re
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, least_squares

import srgm

needs_pysrat = pytest.mark.skipif(not find_spec("pysrat"), reason="pysrat is not installed")

BEST = pd.read_csv(Path(__file__).parents[2] / "data/published/best_known_fits.csv")
# The parameters of the papers' models that are numbers of faults, where that is not just `a`.
FAULTS = {"pham_zhang": ["a", "c"], "dependent_1": ["alpha"], "dependent_2": ["alpha", "m0"]}
FAULTS |= {key: ["N"] for key in srgm.MODELS if "N" in srgm.model(key).parameters}


def simulated(seed, timed=False):
    rng = np.random.default_rng(seed)
    times = np.sort(rng.weibull(rng.uniform(0.7, 2.5), rng.integers(60, 200)))
    end = times[-len(times) // 6]
    if timed:
        return srgm.Failures.from_times(times[times < end].round(3), end + 0.001)
    edges = np.cumsum(rng.uniform(0.5, 1.5, rng.integers(10, 30)))
    edges *= end / edges[-1]
    return srgm.Failures.from_cumulative(edges, np.searchsorted(times, edges))


def rescaled(data, factor):
    if data.kind == "times":
        return srgm.Failures.from_times(data.time * factor, data.end * factor)
    return srgm.Failures.from_counts(data.time * factor, data.counts)


@pytest.mark.parametrize("known", list(BEST.itertuples()), ids=lambda r: f"{r.dataset}-{r.model}")
def test_the_best_known_sum_of_squares_is_reached(known):
    data = srgm.dataset(known.dataset)
    fit = srgm.fit(data, known.model)
    again = srgm.model(known.model).at(**fit.parameters)
    assert np.sum((again.mean(data.time) - data.cumulative) ** 2) == pytest.approx(fit.sse)
    assert fit.sse == pytest.approx(known.sse, rel=1e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("key", list(srgm.MODELS)[:12])
def test_no_scipy_start_does_better_on_new_data(key):
    data, model = simulated(len(key)), srgm.model(key)
    sizes = [data.total ** (name in FAULTS.get(key, ["a"])) for name in model.parameters]
    rivals = [
        least_squares(
            lambda x: model.function(data.time, *(sizes * np.exp(x))) - data.cumulative,
            start,
            max_nfev=150,
        )
        for start in np.random.default_rng(1).normal(0, 1, (8, len(sizes)))
    ]
    assert srgm.fit(data, key).sse <= min(2 * rival.cost for rival in rivals) * (1 + 1e-6)


@pytest.mark.slow
def test_every_peer_log_likelihood_is_reached(corpus):
    index = pd.read_csv(corpus / "INDEX.csv", index_col="name")
    short = []
    for name, rows in pd.read_csv(corpus / "best_peer_loglik.csv").groupby("dataset"):
        table = pd.read_csv(corpus / index.kind[name] / f"{name}.csv")
        if index.kind[name] == "times":
            data = srgm.Failures.from_times(table.time, index.end[name], trust_times=True)
        else:
            data = srgm.Failures.from_counts(table.time, table.failures)
        for row in rows.itertuples():
            if not srgm.fit(data, row.model, "ml").loglik >= row.loglik - 1e-3:
                short.append((name, row.model))
    assert short == []


def test_maximum_likelihood_on_times_solves_the_likelihood_equations():
    data = srgm.Failures.from_times([1, 2, 2, 4, 7, 11, 19, 30], end=50)
    n, end = data.total, data.end
    b = brentq(lambda b: n / b - data.time.sum() - n * end / np.expm1(b * end), 1e-3, 1)
    expected = {"a": n / -np.expm1(-b * end), "b": b}
    assert srgm.fit(data, "goel_okumoto", "ml").parameters == pytest.approx(expected, rel=1e-6)
    beta = n / np.log(end / data.time).sum()
    assert srgm.fit(data, "power_law", "ml").parameters["beta"] == pytest.approx(beta, rel=1e-6)


@pytest.mark.parametrize("timed", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("key", srgm.MODELS)
def test_each_method_wins_on_its_own_measure_in_any_unit(key, timed):
    data = simulated(3, timed)
    ls, ml = (srgm.fit(data, key, method) for method in ("ls", "ml"))
    assert ls.sse <= ml.sse * (1 + 1e-9)
    assert np.isfinite(ml.loglik)
    assert not ls.loglik > ml.loglik + 1e-6
    assert srgm.fit(data, key).parameters == ls.parameters
    for fit, factor in ((ls, 3.15e7), (ml, 3.15e7), (ml, 1e-5)):
        other = srgm.fit(rescaled(data, factor), key, fit.method)
        curve = pytest.approx(fit.mean(data.time), abs=1e-5 * data.total)
        assert other.mean(data.time * factor) == curve


@pytest.mark.parametrize("key", ["pnz", "pham_zhang"])
def test_a_spike_is_bounded_by_the_resolution(key):
    data = srgm.Failures.from_times([300, 2000, 2001, 3500, 5200, 7000, 9500, 13000, 18000], 20000)
    fit = srgm.fit(data, key, "ml")
    assert fit.parameters["b"] == pytest.approx(1)  # the closest two failures are 1 apart
    (spike,) = (note for note in fit.notes if note.kind == "spike")
    assert re.findall(r"\d+", spike) == ["1"]


def test_a_failure_at_time_zero_leaves_a_finite_likelihood():
    data = srgm.Failures.from_times([0, 1, 3, 4, 8, 13, 20, 33], end=40)
    assert np.isfinite(srgm.compare(data, method="ml", holdout=0)["AIC"]).all()


@pytest.mark.parametrize(
    ("name", "key", "expected"),
    [
        ("wireless_release1", "goel_okumoto", [("boundary", ["a → ∞", "b → 0"])]),
        ("tandem", "inflection_s", [("boundary", ["beta → 0"])]),
        ("wireless_release1", "song_weibull", [("redundant", ["a", "beta"])]),
        ("command_control", "song_s_shaped", []),
        ("tandem", "goel_okumoto", []),
    ],
)
def test_notes_say_what_is_so_and_no_more(name, key, expected):
    fit = srgm.fit(srgm.dataset(name), key)
    # A parameter with its limit, or a name that stands alone.
    named = {"boundary": r"\w+ → -?[0∞]", "redundant": rf"\b(?:{'|'.join(fit.parameters)})\b"}
    assert [note.kind for note in fit.notes] == [kind for kind, _ in expected]
    assert [(note.kind, re.findall(named[note.kind], note)) for note in fit.notes] == expected


@pytest.mark.parametrize("counts", [[5] * 10, pytest.param(range(1, 11), marks=pytest.mark.slow)])
@pytest.mark.parametrize("method", ["ls", "ml"])
def test_without_growth_every_model_fits_and_says_so(counts, method):
    table = srgm.compare(srgm.Failures.from_counts(range(1, 11), counts), None, method, holdout=0)
    assert np.isfinite(table["MSE"]).all()
    assert all("no growth" in [note.kind for note in notes.parts] for notes in table["notes"])


def test_too_little_data_is_refused():
    """Each error gives the free parameters, how much they need, and how much there is."""
    with pytest.raises(srgm.DataError, match=r"pnz\D+4\D+5\D+4"):
        srgm.fit(srgm.Failures.from_counts([1, 2, 3, 4], [9, 5, 3, 1]), "pnz")
    with pytest.raises(srgm.DataError, match=r"goel_okumoto\D+2\D+2\D+1"):
        srgm.fit(srgm.Failures.from_counts(range(1, 9), [1] + [0] * 7), "goel_okumoto")
    with pytest.raises(srgm.DataError, match=r"gamma\D+3\D+4\D+1"):
        srgm.fit(srgm.Failures.from_times([2] * 9, end=5), "gamma", "ml")
    with pytest.raises(ValueError, match=r"method.*'mle'"):
        srgm.fit(srgm.dataset("tandem"), "gamma", "mle")


@pytest.mark.parametrize(
    ("data", "key", "method"),
    [
        (srgm.Failures.from_counts(range(1, 6), [9, 5, 3, 1, 0]), "pnz", "ls"),
        (srgm.Failures.from_counts(range(1, 9), [2, 1] + [0] * 6), "goel_okumoto", "ls"),
        (srgm.Failures.from_times([1, *[2] * 6, 3, 4], end=5), "gamma", "ml"),
    ],
    ids=["intervals", "failures", "distinct times"],
)
def test_more_of_what_was_too_little_is_enough(data, key, method):
    assert np.isfinite(srgm.fit(data, key, method).sse)


def test_long_data_are_polished_in_full():
    times = np.sort(np.random.default_rng(0).weibull(0.8, 30_000))
    data = srgm.Failures.from_times(times[times < 1], end=1)
    beta = data.total / -np.log(data.time).sum()
    assert srgm.fit(data, "power_law", "ml").parameters["beta"] == pytest.approx(beta, rel=1e-6)


@needs_pysrat
def test_teng_pham_reaches_a_bent_ramp_at_its_limit():
    """As c → ∞ it becomes N·(1 − (1 + k·(exp(bt) − 1))^−α), which SciPy fits directly."""
    data = srgm.dataset("musa_sys1").until(45604)
    t, y = data.steps()

    def misses(logarithms):
        N, k, b, alpha = np.exp(logarithms)
        return N * (1 - (1 + k * np.expm1(b * t / t[-1])) ** -alpha) - y

    direct = least_squares(misses, np.log([y[-1], 10, 100, 0.01]))
    assert srgm.fit(data, "teng_pham").sse == pytest.approx(2 * direct.cost, rel=1e-4)


@needs_pysrat
@pytest.mark.parametrize(
    ("key", "share"), [("musa_ss4", 0.6), ("musa_ss1b", 0.8), ("musa_sys6", 0.6)]
)
def test_song_weibull_reaches_a_corner_at_the_last_failure(key, share):
    """As b → ∞ it becomes a power law that stops there, whose likelihood has a closed maximum."""
    whole = srgm.dataset(key)
    data = whole.until(share * whole.end)
    n, logs = data.total, np.log(data.time / data.time[-1]).sum()
    power = -n / logs
    limit = n * np.log(n * power / data.time[-1]) + (power - 1) * logs - n
    assert srgm.fit(data, "song_weibull", "ml").loglik > limit - 0.01


@needs_pysrat
@pytest.mark.parametrize(
    ("key", "share", "model", "rival"),
    [
        ("musa_sys3_daily", 1, "hossain_dahiya", {"a": 11.5, "b": 0.48, "c": 1 + 2e-11}),
        ("musa_sys27_daily", 1, "hossain_dahiya", {"a": 10.5, "b": 0.42, "c": 1 - 5e-14}),
        ("musa_sys27", 0.38, "truncated_gumbel_min", {"a": 28.4, "mu": 4.3e5, "s": 2.1e5}),
    ],
)
def test_a_fit_reaches_a_basin_far_from_the_usual_one(key, share, model, rival):
    whole = srgm.dataset(key)
    data = whole.until(share * whole.end)
    to_beat = srgm.criteria(srgm.model(model).at(**rival), data, "SSE")["SSE"]
    assert srgm.fit(data, model).sse <= to_beat


def test_a_value_near_one_is_shown_with_the_digits_that_it_needs():
    assert "c=0.99999999999995)" in repr(srgm.model("hossain_dahiya").at(a=9, b=1, c=1 - 5e-14))


@needs_pysrat
def test_a_fit_on_another_clock_is_as_identifiable_as_its_formula():
    fit = srgm.fit(srgm.dataset("musa_sys27"), "vtub")
    kinds = [note.kind for note in fit.notes]
    assert "unit" in kinds
    assert "redundant" not in kinds
    assert "N" not in fit.undetermined
