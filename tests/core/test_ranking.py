import numpy as np
import pandas as pd
import pytest
from scipy import stats

import srgm

DATA = srgm.Failures.from_counts([1, 2, 3, 4], [2, 1, 4, 1])  # y = 2, 3, 7, 8
LINE = srgm.Model(lambda t, a: a * t).at(a=2.5)  # r = 0.5, 2, 0.5, 2
BY_HAND = {
    "SSE": 8.5,
    "MSE": 8.5 / 3,
    "RMSE": (8.5 / 3) ** 0.5,
    "MAE": 5 / 3,
    "MEOP": 5 / 4,
    "Bias": 1.25,
    "Variation": 0.75**0.5,
    "RMSPE": (1.25**2 + 0.75) ** 0.5,
    "TS": 100 * (8.5 / 126) ** 0.5,
    "R2": 1 - 8.5 / 26,
    "adjusted R2": 1 - 8.5 / 26 * 3 / 2,
    "PC": 1.5 * np.log(8.5 / 4) + 1,
    "loglik": stats.poisson.logpmf(DATA.counts, 2.5).sum(),
}


def test_the_criteria_are_those_worked_by_hand():
    assert srgm.criteria(LINE, DATA, BY_HAND.keys()) == pytest.approx(BY_HAND)
    assert list(srgm.criteria(LINE, DATA)) == ["MSE", "SAE", "PRR", "PP", "R2", "AIC", "BIC"]


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("SSE", "sse; RSS; Sum of squared errors"),
        ("MSE", "M.S.E.; MSF; mean square error"),
        ("RMSE", "root mean squared error"),
        ("SAE", "sum of absolute errors"),
        ("MAE", "Mean absolute error"),
        ("MEOP", "MEP; mean error of prediction"),
        ("PRR", "predictive-ratio risk"),
        ("PP", "Predictive power"),
        ("Variation", "PRV"),
        ("RMSPE", "root mean square prediction error"),
        ("TS", "Theil; Theil’s statistic"),
        ("R2", "R²; $R^{2}$; R-squared; coefficient of determination"),
        ("adjusted R2", "Adj. R^2; R2_adj; adjusted R square"),
        ("PC", "Pham's criterion"),
        ("loglik", "ln L; LLF; Log-likelihood"),
        ("AIC", "Akaike information criterion"),
        ("BIC", "Bayesian information criterion"),
    ],
)
def test_a_criterion_goes_by_its_usual_names(name, spellings):
    assert list(srgm.criteria(LINE, DATA, spellings.split("; "))) == [name]


def poisson(m, y):
    return stats.poisson.logpmf(*np.diff([y, m], prepend=0)).sum()


def variation(deviations):
    return np.sqrt(deviations @ deviations / 24)


def sse(m, y):
    return (m - y) @ (m - y)


# As other authors define them, for a curve m of k parameters beside 25 running totals y.
OTHER_DEFINITIONS = [
    ("MSE", lambda m, y, k: sse(m, y) / 25),
    ("MSE", lambda m, y, k: sse(m, y) / 24),
    ("MSE", lambda m, y, k: sse(m, y) / (24 - k)),
    ("RMSE", lambda m, y, k: np.sqrt(sse(m, y) / (26 - k))),
    ("MAE", lambda m, y, k: abs(m - y).mean()),
    ("MEOP", lambda m, y, k: abs(m - y).sum() / 26),
    ("PRR", lambda m, y, k: np.sum((m / y - 1) ** 2)),
    ("PP", lambda m, y, k: np.sum((y / m - 1) ** 2)),
    ("Bias", lambda m, y, k: np.mean(y - m)),
    ("Variation", lambda m, y, k: variation(y - m - np.mean(m - y))),
    ("RMSPE", lambda m, y, k: np.hypot(np.mean(m - y), variation(y - m - np.mean(m - y)))),
    ("TS", lambda m, y, k: np.sqrt(sse(m, y) / (y @ y))),
    ("R2", lambda m, y, k: 100 - 4 * sse(m, y) / y.var()),
    ("R2", lambda m, y, k: np.corrcoef(m, y)[0, 1] ** 2),
    ("adjusted R2", lambda m, y, k: 1 - sse(m, y) / (25 - k) / y.var(ddof=1)),
    ("PC", lambda m, y, k: (24 - k) / 2 * np.log(sse(m, y) / 25) + (k + 1) * 24 / (24 - k)),
    ("loglik", lambda m, y, k: -poisson(m, y)),
    ("AIC", lambda m, y, k: 2 * (k + 1) - 2 * poisson(m, y)),
    ("AIC", lambda m, y, k: 2 * k + 25 * np.log(sse(m, y) / 25)),
    ("AIC", lambda m, y, k: 2 * (k + m[-1] - np.diff(y, prepend=0) @ np.log(np.diff([0, *m])))),
    ("BIC", lambda m, y, k: k * np.log(25) + 25 * np.log(sse(m, y) / 25)),
]


@pytest.mark.parametrize(("name", "definition"), OTHER_DEFINITIONS)
def test_a_check_knows_the_definitions_of_other_authors(name, definition):
    data, lines = srgm.dataset("command_control"), [f"Model,Estimates,{name}"]
    for key in ("delayed_s", "musa_okumoto", "power_law"):
        fit = srgm.fit(data, key, "ml")
        estimates = "; ".join(f"{each} = {value:.9g}" for each, value in fit.parameters.items())
        value = definition(fit.mean(data.time), data.cumulative, fit.k)
        lines.append(f"{key},{estimates},{value:.6g}")
    assert srgm.check("\n".join(lines), data)["status"].tolist() == ["explained"] * 3


def test_aic_with_each_failure_time_as_an_interval():
    times = [6, 14, 19, 33, 41, 57, 66, 84, 103, 118, 149, 171, 214, 262, 335]
    data, curve = srgm.Failures.from_times(times), srgm.model("GO").at(a=16.0692, b=0.00808957)
    aic = 4 - 2 * stats.poisson.logpmf(1, np.diff(curve.mean(times), prepend=0)).sum()
    assert aic == pytest.approx(35.16, abs=0.005)
    table = f"Model,Estimates,AIC\nGO,a = 16.0692; b = 0.00808957,{aic:.4f}\n"
    assert srgm.check(table, data)["status"].tolist() == ["explained"]


def test_an_undefined_criterion_has_its_reason():
    exact = srgm.criteria(LINE, srgm.Failures.from_counts([2], [5]), list(BY_HAND))
    assert set(exact.reasons) == set(BY_HAND) - {"SSE", "MEOP", "Bias", "TS", "loglik"}
    assert exact.reasons["RMSPE"] == exact.reasons["Variation"] != exact.reasons["MSE"]


def test_more_parameters_than_points_give_no_negative_mean_square():
    curve = srgm.model("pham_zhang").at(a=5, b=1, alpha=0.5, beta=1, c=3)
    found = srgm.criteria(curve, DATA, ["SSE", "MSE", "MAE", "adjusted R2", "PC"])
    assert [name for name, value in found.items() if np.isfinite(value)] == ["SSE"]


def test_a_users_criterion_cannot_pass_for_a_built_in_one():
    def R2(curve, data):
        return 3

    assert srgm.criteria(LINE, DATA, ["Adj. R²", R2]).keys() == {"adjusted R2", "own R2"}
    with pytest.raises(ValueError, match="'custom'"):
        srgm.criteria(LINE, DATA, [lambda c, d: 1, lambda c, d: 2])
    with pytest.raises(TypeError, match=r"each.*array"):
        srgm.criteria(LINE, DATA, {"each": lambda c, d: d.time})
    with pytest.raises(ValueError, match=r"'MSX'.*MSE"):
        srgm.criteria(LINE, DATA, "MSX")


def test_criteria_that_cannot_be_had_are_refused_or_missing():
    with pytest.raises(ValueError):
        srgm.criteria(LINE, DATA, [])
    with pytest.raises(ValueError, match=r"holdout_MAE.*srgm\.compare"):
        srgm.criteria(LINE, DATA, "holdout_MAE")
    with pytest.raises(TypeError, match="'GO'"):
        srgm.criteria("GO", DATA)
    endless = srgm.criteria(LINE, DATA, {"mine": lambda curve, data: np.inf})
    assert np.isnan(endless["mine"]) and "inf" in endless.reasons["mine"]
    below_zero = srgm.criteria(srgm.Model(lambda t, a: a * (t - 1.5)).at(a=3), DATA, ["PRR", "PP"])
    assert np.isnan(below_zero["PRR"]) and list(below_zero.reasons) == ["PRR"]


def test_the_criteria_to_rank_by_go_by_any_name_and_count_the_likelihood_once():
    table = pd.DataFrame({"R²": ["0.9", "0.8"], "loglik": [-9, -8], "AIC": [22, 24]})
    assert list(srgm.rank(table)) == ["R²", "AIC", "distance", "rank"]
    assert srgm.rank(table, "R2")["rank"].tolist() == [1, 2]
    assert srgm.rank(table[["loglik"]])["rank"].tolist() == [2, 1]
    with pytest.raises(ValueError, match=r"'MSE'.*R², loglik, AIC"):
        srgm.rank(table, "MSE")
    with pytest.raises(ValueError):
        srgm.rank(table, [])
    with pytest.raises(TypeError, match="list"):
        srgm.rank([table])


def test_a_column_called_rank_is_replaced_wherever_it_stands():
    ranked = srgm.rank(pd.DataFrame({"rank": [1, 1], "MSE": [2, 1], "SAE": [4, 3]}))
    assert ranked[["MSE", "SAE", "rank"]].to_numpy().tolist() == [[2, 2, 2], [1, 1, 1]]


def test_rows_of_one_name_are_ranked_each_by_itself():
    table = pd.DataFrame({"MSE": [3, np.inf, 1, 2]}, ["a", "a", "b", "a"])
    assert srgm.rank(table)["rank"].fillna(0).tolist() == [3, 0, 1, 2]


def test_each_criterion_is_ranked_in_its_own_direction():
    columns = {"MSE": [1, 2, 4], "R2": [0.5, 0.9, 0.7], "Bias": [-3, 1, 2], "mine": [3, 2, 1e-12]}
    ranked = srgm.rank(pd.DataFrame(columns | {"k": [2, 3, 4]}))
    assert ranked[list(columns)].T.to_numpy().tolist() == [
        [1, 2, 3],
        [3, 1, 2],
        [3, 1, 2],
        [3, 2, 1],
    ]
    z = stats.zscore([[1, 2, 4], [-0.5, -0.9, -0.7], [3, 1, 2], [3, 2, 0]], axis=1)
    distance = np.linalg.norm(z - z.min(axis=1, keepdims=True), axis=0)
    assert ranked["distance"].tolist() == pytest.approx(distance)
    assert ranked["rank"].tolist() == [3, 1, 2]


def overall(values):
    return srgm.rank(pd.DataFrame(values).rename(columns=str))["rank"]


def test_a_contest_is_won_on_most_criteria_however_narrowly():
    assert overall([[1.00, 1.00, 900], [1.01, 1.01, 1]]).tolist() == [1, 2]
    assert overall([[1, 2], [2, 1], [3, 3]]).tolist() == [1, 1, 3]


def test_the_narrowest_win_of_a_circle_is_set_aside():
    """Each beats the next on two criteria of three, and the last beats the first by a hair."""
    assert overall([[1, 1.01, 1.01], [5, 5, 0.99], [9, 1, 1]]).tolist() == [1, 2, 3]


def test_an_even_circle_is_a_tie_whatever_the_rivals():
    circle = [[1, 2, 3], [2, 3, 1], [3, 1, 2]]
    assert overall([*circle, [0.1, 50, 9]]).tolist() == [1, 1, 1, 4]


@pytest.mark.parametrize("seed", range(30))
def test_poor_rivals_and_the_order_of_rows_change_no_rank(seed):
    """Unrelated criteria give circles in most tables, and whole numbers give ties too."""
    random = np.random.default_rng(seed)
    shape = 7, 3 + seed % 4
    table = pd.DataFrame(random.integers(1, 5, shape) if seed % 2 else random.lognormal(size=shape))
    ranks = overall(table)
    assert overall(table[::-1]).sort_index().equals(ranks)
    for worst in ranks.unique():
        assert overall(table[ranks <= worst]).equals(ranks[ranks <= worst])
    best_on_one = [1e-3] + [1e3] * (shape[1] - 1)
    assert overall([*table.to_numpy(), best_on_one])[:-1].equals(ranks)


def test_noise_decides_nothing_and_a_missing_value_has_no_rank():
    table = pd.DataFrame({"MSE": [5, 5 + 1e-7, 5], "AIC": [20000.1, 20000.1001, np.nan]})
    ranked = srgm.rank(table.assign(PP=np.nan)).fillna(0)
    assert ranked["rank"].tolist() == ranked["AIC"].tolist() == [1, 1, 0]
    assert srgm.rank(pd.DataFrame({"holdout_MAE": [2, 2.001, 2.02]}))["rank"].tolist() == [1, 1, 3]
    alike_in_print = pd.DataFrame({"MSE": [1.2341, 1.2339], "AIC": [20000.101, 20000.104]})
    assert srgm.rank(alike_in_print)[["MSE", "AIC"]].to_numpy().tolist() == [[2, 1], [1, 2]]


def tables(values):
    return [pd.DataFrame({"MSE": row}) for row in values]


def test_mean_ranks_agree_with_scipy_and_the_tabled_critical_difference():
    values = np.random.default_rng(1).integers(0, 6, (30, 4)) + np.array([0, 0, 1, 1])
    found, peer = srgm.mean_ranks(tables(values)), stats.friedmanchisquare(*values.T)
    assert found.mean.sort_index().tolist() == pytest.approx(stats.rankdata(values, axis=1).mean(0))
    assert found.statistic == pytest.approx(peer.statistic)
    assert found.p_value == pytest.approx(peer.pvalue, abs=0.01)
    assert found.critical_difference == pytest.approx(3.633 * (20 / 360) ** 0.5, rel=1e-3)


def test_two_models_get_the_sign_test_and_one_not_fitted_comes_last():
    found = srgm.mean_ranks(tables([[1, 2], [1, 3], [5, np.nan], [np.nan, np.nan]]))
    assert found.mean.tolist() == [1, 2]
    assert found.p_value == pytest.approx(2 / 2**3, abs=0.02)
    with pytest.raises(srgm.DataError):
        srgm.mean_ranks(tables([[1, 2], [1, 2, 3]]))
    with pytest.raises(srgm.DataError):
        srgm.mean_ranks(tables([[1], [2]]))
    assert srgm.mean_ranks(tables([[1, 2, 3], [1, 2, 3]])).mean.tolist() == [1, 2, 3]
    with pytest.raises(srgm.DataError, match=r"srgm\.compare"):
        srgm.mean_ranks(tables([[1, 2]])[0])


def test_mean_ranks_go_by_name_in_whatever_order_the_rows_stand():
    first = pd.DataFrame({"MSE": [1, 2, 3]}, ["z", "a", "m"])
    second = pd.DataFrame({"MSE": [1, 2, 3]}, ["m", "z", "a"])
    ranks = srgm.mean_ranks({"later": first, "earlier": second}).ranks
    assert (list(ranks.index), list(ranks)) == (["z", "a", "m"], ["later", "earlier"])
    assert ranks.to_numpy().tolist() == [[1, 2], [2, 3], [3, 1]]
