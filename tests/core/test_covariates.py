"""Covariates, which stretch a model's clock."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize

import srgm

RNG = np.random.default_rng(3)
WIDTHS, HOURS, TESTERS = RNG.uniform(0.5, 1.5, 24), RNG.uniform(0, 60, 24), RNG.integers(1, 6, 24)


def expected(a, b, beta_effort, beta_testers):
    clock = np.cumsum(WIDTHS * np.exp(beta_effort * HOURS + beta_testers * TESTERS))
    return np.diff(a * -np.expm1(-b * clock), prepend=0)


def data_with(**covariates):
    return srgm.Failures.from_counts(np.cumsum(WIDTHS), COUNTS, effort=HOURS, covariates=covariates)


COUNTS = RNG.poisson(expected(400, 0.06, 0.03, -0.2))
DATA = data_with(testers=TESTERS)
BOTH = ["effort", "testers"]


@pytest.mark.parametrize("method", ["ls", "ml"])
def test_the_fit_is_that_of_the_formula_written_out(method):
    def loss(values):
        means = expected(*values)
        if method == "ls":
            return np.sum(np.cumsum(means - COUNTS) ** 2)
        return -stats.poisson.logpmf(COUNTS, means).sum()

    fit = srgm.fit(DATA, "goel_okumoto", method, covariates=BOTH)
    found = list(fit.parameters.values())
    assert list(fit.parameters) == ["a", "b", "beta_effort", "beta_testers"]
    assert (fit.sse if method == "ls" else -fit.loglik) == pytest.approx(loss(found))
    assert loss(found) <= minimize(loss, [400, 0.06, 0.03, -0.2], method="Nelder-Mead").fun + 1e-6
    assert fit.k == 4
    assert fit.criteria["AIC"] == pytest.approx(8 - 2 * fit.loglik)
    table = fit.summary(0.999)
    assert (table["lower"] < [400, 0.06, 0.03, -0.2]).all()
    assert (table["upper"] > [400, 0.06, 0.03, -0.2]).all()
    spread = fit.bootstrap(300).std()
    assert spread.tolist() == pytest.approx(table["std_error"].tolist(), rel=0.25)


def test_goel_okumoto_meets_the_log_likelihoods_of_csfrat(corpus):
    known = pd.read_csv(corpus / "csfrat_loglik.csv").fillna("").query("hazard == 'geometric'")
    assert len(known) == 16
    for row in known.itertuples():
        table = pd.read_csv(corpus / "effort" / f"{row.dataset}.csv")
        covariates = {name: table[name] for name in table.columns[2:]}
        data = srgm.Failures.from_counts(table["time"], table["failures"], covariates=covariates)
        names = [name for name in row.covariates.split(";") if name]
        fit = srgm.fit(data, "goel_okumoto", "ml", covariates=names)
        assert fit.loglik == pytest.approx(row.loglik, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("key", srgm.ALL_MODELS)
def test_a_covariate_improves_every_model(key):
    plain, stretched = (srgm.fit(DATA, key, "ml", covariates=names) for names in ([], ["effort"]))
    assert stretched.k == plain.k + 1
    assert stretched.loglik > plain.loglik + 1


@pytest.mark.parametrize(
    "model",
    [
        srgm.Model(lambda t, a, b: a * (1 - np.exp(-b * t))),
        pytest.param(
            srgm.Model.from_equation(lambda t, m, a, b: b * (a - m)), marks=pytest.mark.slow
        ),
    ],
)
def test_an_own_model_takes_them_alike(model):
    mine, theirs = (srgm.fit(DATA, m, "ml", covariates="effort") for m in (model, "goel_okumoto"))
    assert mine.parameters == pytest.approx(theirs.parameters, rel=1e-3)


@pytest.mark.slow
def test_the_intensity_and_the_intervals_are_on_the_clock_of_the_data():
    fit = srgm.fit(DATA, "goel_okumoto", "ml", covariates=BOTH)
    slope = (fit.mean(DATA.end) - fit.mean(DATA.end - 1e-6)) / 1e-6
    table = fit.intervals()
    assert [fit.intensity(DATA.end), table["estimate"]["intensity"]] == pytest.approx([slope] * 2)
    limits = table.loc["total", ["lower", "upper"]].astype(float)
    assert fit.profile("a", limits).tolist() == pytest.approx([table.attrs["cutoff"]] * 2, rel=1e-2)


def test_the_end_of_an_interval_belongs_to_it():
    fit, ends = srgm.fit(DATA, "goel_okumoto", "ml", covariates=BOTH), DATA.time
    slopes = (fit.mean(ends) - fit.mean(ends - 1e-6)) / 1e-6
    assert fit.intensity(ends) == pytest.approx(slopes, rel=1e-4)


def test_a_coefficient_fixed_at_zero_leaves_the_plain_model():
    fit = srgm.fit(DATA, "delayed_s", covariates=["effort"], fixed={"beta_effort": 0})
    assert (fit.k, fit.sse) == (2, pytest.approx(srgm.fit(DATA, "delayed_s").sse))
    bounded = srgm.fit(DATA, "goel_okumoto", covariates=BOTH, bounds={"beta_testers": (0, None)})
    assert bounded.parameters["beta_testers"] == 0
    assert bounded.undetermined == ("beta_testers",)


def test_later_times_need_their_covariates():
    early = srgm.fit(DATA.until(DATA.time[17]), "goel_okumoto", "ml", covariates=BOTH)
    with pytest.raises(srgm.DataError, match=r"effort.*testers.*fit\.on"):
        early.mean(DATA.end)
    ahead = pickle.loads(pickle.dumps(early)).on(DATA).mean(DATA.time)
    assert ahead == pytest.approx(np.cumsum(expected(**early.parameters)))


def test_a_fixed_parameter_is_not_counted_when_a_fit_is_compared():
    options = {"covariates": BOTH, "fixed": {"a": 400}}
    fit = srgm.fit(DATA, "goel_okumoto", "ml", **options)
    for data in (DATA, data_with(testers=TESTERS)):
        row = srgm.compare(data, fit, criteria="AIC").iloc[0]
        assert (row["k"], row["AIC"]) == (3, pytest.approx(6 - 2 * fit.loglik))


def test_covariates_that_say_the_same_are_not_determined():
    data = data_with(minutes=60 * HOURS)
    fit = srgm.fit(data, "goel_okumoto", "ml", covariates=["effort", "minutes"])
    assert fit.undetermined == ("beta_effort", "beta_minutes")
    assert [note.kind for note in fit.notes if note.kind != "no growth"] == ["ridge"]


def test_a_covariate_far_from_zero_is_fitted_or_says_why_not():
    near = srgm.fit(DATA, "goel_okumoto", "ml", covariates="effort")
    shifted, far = (
        srgm.fit(data_with(x=HOURS + shift), "goel_okumoto", "ml", covariates="x")
        for shift in (2000, 1e6)
    )
    assert shifted.loglik == pytest.approx(near.loglik)
    assert shifted.undetermined == ()
    assert any(note.kind == "boundary" and "covariate" in note for note in far.notes)
    centred = srgm.fit(data_with(x=HOURS - HOURS.mean()), "goel_okumoto", "ml", covariates="x")
    assert centred.loglik == pytest.approx(near.loglik) and centred.loglik > far.loglik
    assert "boundary" not in [note.kind for note in centred.notes]


@pytest.mark.parametrize(
    ("data", "names", "message"),
    [
        (DATA, ["tester"], "'tester'.*'effort', 'testers'"),
        (srgm.dataset("tandem"), ["effort"], "'effort'.*Failures.from_counts"),
        (DATA, ["effort", "effort"], "covariates.*'effort'"),
        (DATA, [HOURS], "covariates="),
        (data_with(same=np.ones(24)), ["same"], "'same'"),
    ],
)
def test_a_wrong_covariate_is_refused(data, names, message):
    with pytest.raises((ValueError, TypeError), match=message):
        srgm.fit(data, "goel_okumoto", covariates=names)
