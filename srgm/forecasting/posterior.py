"""The futures of a test phase, from the posterior of its failure rate and of that rate's trend.

    log rate(u) = level - decline * u + drift(u)

The clock u runs from 0 to 1 over the data, so nothing depends on the unit of time. The drift is
an Ornstein-Uhlenbeck process, scaled up towards the start. Counts are negative binomial, with a
variance of 1 + scatter * rate times their mean. Each combination of a prior for the decline, a
size of drift and a scatter is one model. Each model's posterior is a Laplace approximation, and
the models are averaged by their evidence.
"""

from itertools import product

import numpy as np
from scipy.special import betaln, gammaincinv, softmax

from srgm.failures import Array, Failures
from srgm.recounting import LATELY, regrouped, running_totals

from .futures import KNOTS, Futures, wandering

FEW_FAILURES = 10  # the backtest holds no case with fewer

# These five were chosen on the backtest: benchmarks/forecasting_constants.py chooses them again.
DECLINE = 1.0  # prior mean of the fall in log rate over the data
DRIFT = 0.3  # typical standard deviation of the log rate about its trend
MEMORY = 0.5  # correlation time of the drift, as a share of the data's span
UNREST = 1.0  # the drift is 1 + UNREST times as large at the start as it is now
RUN_IN = 0.05  # this share of the failures, the earliest, is left out

# 30 blocks resolve the drift, and keep the matrices small.
_EDGES = 1 - np.linspace(1, 0, 31) ** 2  # of the blocks counted, which narrow towards the present
_LEVEL_SPREAD = 10.0  # standard deviation of the prior: so wide that it says nothing
_DECLINE_SPREADS = ((0.6, 0.99), (4.0, 0.01))  # standard deviation and prior weight
_DRIFT_MULTIPLES = (0.5, 1.0, 2.0, 4.0)  # of DRIFT: the sizes that the evidence chooses among
_SCATTERS = (3e-4, 3e-3, 3e-2)  # likewise, from nearly Poisson counts to heavy bursts


def winding_down(data: Failures, rng: np.random.Generator, draws: int) -> Futures:
    """The futures of a test phase: each draw's trend goes on, and its drift wanders."""
    clock, totals = running_totals(data)
    begin = 0
    if data.total >= FEW_FAILURES:  # at least the last quarter of the time is always kept
        begin = clock[(totals <= RUN_IN * data.total) & (clock <= LATELY)][-1]
    span = (1 - begin) * data.end
    edges, counts = regrouped((clock - begin) / (1 - begin), totals, _EDGES)

    width = np.diff(edges)
    size = len(counts)
    age = 1 - edges[:-1] - width / 2  # of each block's middle
    ago = np.append(age, 0)[:, None]  # and then the present
    wander = (1 + UNREST * ago) * np.linalg.cholesky(np.exp(-abs(ago - ago.T) / MEMORY))

    # The unknowns are the level, the decline, and the drift at each of these times. `design`
    # turns them into each block's log mean, and `roots` are the Cholesky factors of their priors.
    design = np.column_stack([np.ones(size), age, np.eye(size, size + 1)])
    models = product(_DECLINE_SPREADS, _DRIFT_MULTIPLES, _SCATTERS)
    spread, prior, drift_size, scatter = np.array([(*a, DRIFT * b, c) for a, b, c in models]).T
    roots = np.multiply.outer(drift_size, np.pad(wander, (2, 0)))
    roots[:, 0, 0] = _LEVEL_SPREAD
    roots[:, 1, 1] = spread
    loadings = design @ roots

    # The prior's mean: the data's mean rate half-way through, and the usual decline.
    offset = np.log((counts.sum() + 0.5) * width) + DECLINE * (age - 0.5)
    covariance = loadings @ loadings.mT
    mean, working, noise, evidence = _laplace(counts, width, offset, covariance, scatter)
    weights = softmax(evidence + np.log(prior))
    chosen = weights.cumsum()[:-1].searchsorted(np.arange(0.5, draws) / draws)

    # Matheron's rule: a draw from the prior, moved by its misfit, is a draw from the posterior.
    unknowns = rng.standard_normal((draws, size + 3))
    errors = rng.standard_normal((draws, size))
    for model in set(chosen):
        rows = chosen == model
        seen = unknowns[rows] @ loadings[model].T + errors[rows] * np.sqrt(noise[model])
        gain = np.linalg.solve(covariance[model] + np.diag(noise[model]), loadings[model])
        unknowns[rows] = (unknowns[rows] + (working[model] - seen) @ gain) @ roots[model].T

    # Given the shape, the level has a gamma posterior (Jeffreys' prior, each block discounted for
    # its scatter). Drawing it so stays sound with few failures, where Laplace's method is poor.
    discount = 1 / (1 + scatter[:, None] * mean / width)[chosen]
    total = gammaincinv(discount @ counts + 0.5, rng.random(draws))
    decline = DECLINE + unknowns[:, 1]
    drift = unknowns[:, 2:]
    shape = (discount * np.exp(np.outer(decline, age) + drift[:, :-1])) @ width

    # A falling trend goes on. A rising one levels off, as fast as the drift forgets.
    ahead = KNOTS[:, None]
    elapsed = np.where(decline > 0, ahead, -MEMORY * np.expm1(-ahead / MEMORY))
    drift_ahead = wandering(drift_size[chosen], drift[:, -1], MEMORY, rng)
    rates = total / shape * np.exp(drift_ahead - decline * elapsed)
    return Futures(KNOTS * span, rates / span, scatter[chosen] * span)


def _laplace(
    counts: Array, width: Array, offset: Array, covariance: Array, scatter: Array
) -> tuple[Array, Array, Array, Array]:
    """For each model: the most probable block means, Gaussian stand-ins for the log counts less
    `offset`, their variances, and the log evidence.
    """
    shape = width / scatter[:, None]  # of each block's negative binomial
    padded = counts + 0.5 * width  # half a failure in all, so that empty data have a mode
    log_mean = np.log(counts + 0.5)
    # Newton's method, which is given far more steps than it needs. None changes a mean by more than
    # a factor of e, or it could overshoot. It stops far below the noise of the draws.
    for _ in range(100):
        mean = np.exp(log_mean)
        noise = (shape + mean) ** 2 / (shape * mean * (shape + padded))
        misfit = noise * shape * (padded - mean) / (shape + mean)
        working = log_mean - offset + misfit
        system = covariance + noise[..., None] * np.eye(len(counts))
        pull = np.linalg.solve(system, working[..., None])[..., 0]
        step = misfit - noise * pull
        log_mean = log_mean + step.clip(-1, 1)
        if abs(step).max() < 1e-9:
            break
    likelihood = -betaln(shape, counts + 1) - np.log(shape + counts)
    likelihood -= counts * np.log1p(shape / mean) + shape * np.log1p(mean / shape)
    penalty = pull * (log_mean - offset) - np.log(noise)
    evidence = (likelihood - penalty / 2).sum(axis=1) - np.linalg.slogdet(system)[1] / 2
    return mean, working, noise, evidence
