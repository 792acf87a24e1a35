"""Seeded simulations of standard errors, adequacy and the bootstrap.

They are short forms of the studies in benchmarks/.
"""

import numpy as np
import pytest

import srgm

pytestmark = pytest.mark.slow

TRUTH = srgm.model("goel_okumoto").at(a=200, b=0.1)
CLOCKS = {
    "counts": srgm.Failures.from_counts(range(1, 26), [1] * 25),
    "times": srgm.Failures.from_times([], end=25),
}


def overdispersed(seed):
    rng, clock = np.random.default_rng(seed), CLOCKS["counts"]
    means = rng.gamma(np.diff(TRUTH.mean(clock.time), prepend=0) / 3, 3)
    return srgm.Failures.from_counts(clock.time, rng.poisson(means))


@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize("kind", ["counts", "times", "overdispersed"])
def test_90_percent_intervals_hold(kind, method):
    held = []
    for seed in range(150):
        data = TRUTH.simulate(CLOCKS[kind], seed) if kind in CLOCKS else overdispersed(seed)
        table, true = srgm.fit(data, TRUTH.model, method).summary(0.9), [200, 0.1]
        held.append((table["lower"] <= true) & (table["upper"] >= true))
    assert 0.85 <= np.mean(held) <= 0.95


@pytest.mark.parametrize("method", ["ls", "ml"])
def test_the_limits_of_the_fix_rate_hold(method):
    held, ends = [], np.arange(26)
    for seed in range(120):
        found = TRUTH.simulate(CLOCKS["times"], seed).time
        fixed = found + np.random.default_rng([seed, 1]).exponential(1 / 0.3, len(found))
        counts, fixes = (np.histogram(times, ends)[0] for times in (found, fixed))
        data = srgm.Failures.from_counts(ends[1:], counts, fixes=fixes)
        row = srgm.fit(data, TRUTH.model, method, delay="exponential").summary(0.9).loc["fix_rate"]
        held.append(row["lower"] <= 0.3 <= row["upper"])
    assert 0.83 <= np.mean(held) <= 0.97


def test_the_limits_of_a_faint_change_point_seldom_miss():
    def change_point(t, a, b1, b2, tau):
        return a * -np.expm1(-b1 * np.minimum(t, tau) - b2 * np.maximum(t - tau, 0))

    truth, missed = srgm.Model(change_point).at(a=160, b1=0.13, b2=0.06, tau=5.5), []
    for seed in range(15):
        table = srgm.fit(truth.simulate(CLOCKS["counts"], seed), truth.model, "ml").summary()
        true = list(truth.parameters.values())
        missed.append((table["lower"] > true) | (table["upper"] < true))
    assert np.mean(missed) <= 0.05


def rejections(truth, kind, runs):
    fits = (srgm.fit(truth.simulate(CLOCKS[kind], seed), TRUTH.model, "ml") for seed in range(runs))
    return np.mean([fit.adequacy(seed, 99).p_value <= 0.05 for seed, fit in enumerate(fits)])


@pytest.mark.parametrize("kind", CLOCKS)
def test_adequacy_rejects_a_true_model_seldom_and_a_wrong_one_often(kind):
    assert 0.02 <= rejections(TRUTH, kind, 250) <= 0.08
    assert rejections(srgm.model("delayed_s").at(a=200, b=0.2), kind, 30) > 0.8


def test_the_bootstrap_finds_the_best_of_several_minima():
    fit = srgm.fit(srgm.dataset("command_control"), "song_s_shaped")
    random = np.random.default_rng(0)  # `simulate` then draws the bootstrap's own replicates
    table, drawn = fit.bootstrap(200, seed=0), [fit.simulate(fit.data, random) for _ in range(100)]
    gaps = [
        srgm.criteria(fit.at(**table.loc[row]), drawn[row])["MSE"]
        / srgm.fit(drawn[row], fit.model).criteria["MSE"]
        for row in range(100)
    ]
    assert np.mean(np.array(gaps) < 1 + 1e-4) >= 0.99
