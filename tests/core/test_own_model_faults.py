"""A user's formula gives the right numbers, or says what is wrong with it."""

import math
import pickle
import threading
import time
import warnings
from functools import partial

import numpy as np
import pytest
from numpy import exp, expm1, log
from scipy import special
from typed_formulas import TYPED

import srgm

DATA = srgm.dataset("command_control")
KEYS = [key for paper in srgm.papers.PAPERS.values() for key in paper.datasets]


def overflows(t, N, a, b, alpha, beta):
    return N * (1 - (beta / (beta + b * t - log((a + exp(b * t)) / (1 + a)))) ** alpha)


def test_overflow_to_a_finite_value_is_mended():
    curve = srgm.Model(overflows).at(N=200, a=5, b=0.3, alpha=1, beta=2)
    total = 200 * log(6) / (2 + log(6))
    assert [curve.total, *curve.mean([3000, 1e9])] == pytest.approx([total] * 3)
    assert curve.intensity(3000) == pytest.approx(0)


@pytest.mark.parametrize(
    ("function", "mean", "total"),
    [
        (
            lambda t, a, b: a * (1 - (2 / (1 + exp(b * t))) ** 1e-3),
            100 - 100 / 2**-1e-3 / np.e,
            100,
        ),
        (lambda t, a, b: a * (1 - exp(-b * t) ** 1e-3), 100 - 100 / np.e, 100),
        (lambda t, a, b: a * (np.sqrt((b * t) ** 2 + b * t) - b * t), 49.98750625, 50),
        (lambda t, a, b: a * np.where(t < 1, t, 1 - 1 / log(exp(b * t))), 99.9, 100),
    ],
)
def test_other_ways_to_leave_floating_point_are_mended(function, mean, total):
    curve = srgm.Model(function).at(a=100, b=1)
    assert (curve.mean(1000), curve.total) == pytest.approx((mean, total))


def test_cancellation_is_mended():
    values = {"a": 0.01, "b": 9, "alpha": 0.1, "beta": 1, "N": 100}
    mine = srgm.Model(TYPED["song_weibull"]).at(**values)
    assert TYPED["song_weibull"](1.0, **values) == 0
    assert mine.mean(1) == pytest.approx(srgm.model("song_weibull").at(**values).mean(1))


def test_overflow_is_mended_inside_a_special_function():
    model = srgm.Model(lambda t, a, b: a * special.ndtr(log(1 + exp(b * t)) / 1000))
    assert model.at(a=100, b=1).mean(800) == pytest.approx(100 * special.ndtr(0.8))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning", "error::pytest.PytestWarning")
def test_the_intervals_of_a_formula_that_overflows():
    intervals = srgm.fit(srgm.dataset("tandem"), srgm.Model(overflows), "ml").intervals()
    assert intervals.loc["remaining", ["lower", "upper"]].tolist() == pytest.approx(
        [0, 1.86], abs=0.01
    )
    # With so few to come, the total's limits are about those of a Poisson mean from a count of 100.
    assert intervals.loc["total", ["lower", "upper"]].tolist() == pytest.approx(
        [81.5, 121], abs=0.2
    )


@pytest.mark.slow
def test_a_total_that_comes_of_overflow_opens_no_interval():
    # The curve levels off by t = 20,000, and jumps to N where exp(b t) overflows.
    fixed = {"a": 1e38, "b": 0.0096}
    fit = srgm.fit(srgm.dataset("tandem"), srgm.Model(overflows), "ml", fixed=fixed)
    assert fit.intervals(quantities="remaining").at["remaining", "upper"] < 0.01


@pytest.mark.parametrize(
    "function",
    [
        lambda t, a, b: np.cumsum(a * b * exp(-b * t) * np.diff(t, prepend=0)),
        lambda t, a, b: a * expm1(-b * t) / expm1(-b * t[-1]),
        lambda t, a, b: a * -expm1(-b * (t - t[0])),
        lambda t, a, b: a * (t / np.max(t)) ** b,
        lambda t, a, b: a * -expm1(-b * t / np.size(t)),
        lambda t, a, b: a * (t / max(np.max(t), 100)) ** b,
    ],
)
def test_a_function_of_the_other_times_is_refused(function):
    with pytest.raises(ValueError, match=r"custom.*srgm\.Model\.from_equation"):
        srgm.fit(DATA, srgm.Model(function))


@pytest.mark.parametrize("c", [1e-9, 500, 30_000])
@pytest.mark.parametrize(
    ("key", "function"),
    [
        ("GO", lambda t, a, b, c: a * -expm1(-b * c * t)),
        ("IS", lambda t, a, b, beta, c: a * (1 - exp(-b * c * t)) / (1 + beta * exp(-b * c * t))),
        ("goel_weibull", lambda t, a, s, k, c: a * -expm1(-((c * t / s) ** k))),
    ],
)
def test_a_constant_inside_changes_nothing(key, function, c):
    data = srgm.Failures.from_counts(range(1, 21), srgm.dataset("tandem").counts)
    model = srgm.Model(partial(function, c=c))
    for method in ("ls", "ml"):
        mine = srgm.fit(data, model, method)
        assert mine.sse == pytest.approx(srgm.fit(data, key, method).sse, rel=1e-3)
        assert mine.notes == []


def test_a_constant_in_a_power_changes_nothing_or_is_noted():
    def fitted(c):
        return srgm.fit(DATA, srgm.Model(lambda t, a, b: a * (1 - b ** (c * t))))

    assert fitted(3600).sse == pytest.approx(srgm.fit(DATA, "GO").sse)
    assert "b" in fitted(1e-5).undetermined  # it would have to be exp(-14000)


@pytest.mark.parametrize(
    ("name", "method"),
    [("wireless_release1", "ls"), ("wireless_release2", "ls"), ("wireless_release2", "ml")],
)
def test_an_optimum_beside_a_pole_or_beyond_overflow_is_found(name, method):
    data = srgm.dataset(name)
    mine, theirs = (srgm.fit(data, m, method) for m in (srgm.Model(TYPED["hossain_dahiya"]), "HD"))
    assert mine.sse == pytest.approx(theirs.sse, rel=1e-4)


def test_a_fit_of_a_lambda_can_be_saved():
    fit = srgm.fit(DATA, srgm.Model(lambda t, a, b: a * t / (b + t)))
    loaded = pickle.loads(pickle.dumps(fit))
    assert (loaded.mean(30), loaded.total, loaded.notes) == (fit.mean(30), fit.total, fit.notes)
    assert loaded.model.function(1, 6, 2) == 2


def always(t, a, b):
    raise ValueError("not written yet")


def for_numbers(t, a, b):
    return a * math.exp(-b * t) * float("b")


def for_arrays(t, a, b):
    return a * t[0] * (1 // 0)


def late(t, a, b):
    assert t < 10, "the table ends"
    return a * t**b


@pytest.mark.filterwarnings("ignore:late")
@pytest.mark.parametrize(
    ("function", "kind", "message"),
    [
        (always, ValueError, "^not written yet$"),
        (for_numbers, ValueError, "'b'"),
        (for_arrays, ZeroDivisionError, None),
        (late, AssertionError, "^the table ends"),
        (lambda t, a, b: {"a": a}["b"] * t, KeyError, "b"),
        (lambda t, a, b: None, TypeError, "custom.*None"),
    ],
)
def test_an_exception_shows_as_itself(function, kind, message):
    with pytest.raises(kind, match=message) as caught:
        srgm.fit(DATA, srgm.Model(function))
    assert type(caught.value) is kind


def test_an_exception_at_some_values_is_said():
    with pytest.warns(UserWarning, match=r"late.*AssertionError.*the table ends"):
        assert np.isnan(srgm.Model(late).at(a=1, b=1).mean(20))


def test_a_slow_function_is_not_silent(monkeypatch):
    def sleepy(t, a, b):
        time.sleep(0.002)
        return a * t / (b + t)

    with warnings.catch_warnings(record=True, action="always") as said:
        srgm.fit(DATA, srgm.Model(lambda t, a, b: a * t / (b + t)))
    assert said == []
    timer = threading.Timer  # on a clock that runs fast, so that the test need not wait
    monkeypatch.setattr(threading, "Timer", lambda wait, *rest: timer(wait / 10_000, *rest))
    with pytest.warns(UserWarning, match="^sleepy"):
        srgm.fit(DATA, srgm.Model(sleepy))


def test_a_limit_is_not_left_in_the_valley_that_small_steps_follow():
    counts = [
        43,
        54,
        45,
        37,
        35,
        29,
        28,
        22,
        14,
        9,
        17,
        12,
        12,
        9,
        10,
        8,
        8,
        4,
        5,
        1,
        1,
        4,
        3,
        2,
        1,
    ]
    data = srgm.Failures.from_counts(3.33814874 * np.arange(1, 26), counts)
    mine, theirs = (
        srgm.fit(data, model, "ml").intervals(quantities="intensity").at["intensity", "upper"]
        for model in (srgm.Model(TYPED["hossain_dahiya"]), "hossain_dahiya")
    )
    assert mine == pytest.approx(theirs, rel=0.03)


def as_typed_agrees_or_says_so(key, seed):
    """On data drawn from one of three curves, at any size and in any unit."""
    random = np.random.default_rng([seed, *key.encode()])
    real = srgm.dataset(random.choice(KEYS))
    clock = real.time * 10 ** random.uniform(-1, 1)
    scaled = srgm.Failures.from_counts(clock, real.counts * random.integers(1, 4))
    data = srgm.fit(scaled, random.choice(["GO", "DS", "log_logistic"])).simulate(scaled, random)
    mine, theirs = (srgm.fit(data, model, "ml") for model in (srgm.Model(TYPED[key]), key))
    if {note.kind for note in mine.notes} & {"noise", "search"}:
        return
    assert mine.loglik == pytest.approx(theirs.loglik, abs=0.01)
    assert mine.mean(data.time) == pytest.approx(theirs.mean(data.time), rel=0.01)
    intervals, right = mine.intervals(), theirs.intervals()
    if not np.isnan(right.loc["total", "estimate"]) or not theirs.undetermined:
        assert mine.total == pytest.approx(theirs.total, rel=0.01)
    for quantity, row in intervals.iterrows():
        small = 0.002 * data.total / (data.end if quantity == "intensity" else 1)
        expected = right.loc[quantity].tolist()[:3]
        same = row.tolist()[:3] == pytest.approx(expected, rel=0.03, abs=small, nan_ok=True)
        hidden = (  # A limit alone is missing, and the note has more to say.
            np.isnan(row["lower"] + row["upper"])
            and np.isnan(row["estimate"]) == np.isnan(expected[0])
            and row["note"].replace(mine.model.key, key) not in right.at[quantity, "note"]
        )
        assert same or hidden, (quantity, row.tolist(), expected)


@pytest.mark.slow
@pytest.mark.parametrize("key", TYPED)
def test_a_formula_typed_as_printed_agrees_with_the_accurate_one_or_says_so(key):
    as_typed_agrees_or_says_so(key, seed=0)


@pytest.mark.slow
@pytest.mark.parametrize(("key", "seed"), [("roy", 1), ("roy", 2), ("vtub", 9)])
def test_limits_are_found_along_the_edge_of_falling_curves_and_in_a_bent_valley(key, seed):
    as_typed_agrees_or_says_so(key, seed)
