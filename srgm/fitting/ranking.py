"""Places by each criterion and by all together, on one data set and over many."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from srgm.arguments import chance, several
from srgm.errors import DataError

from .criteria import DESCRIPTIVE, criterion, known_name

# Nested models often refit to one curve. Which of them is ahead is then the optimiser's noise.
_TIES: dict[str, Any] = {
    "likelihood": 1e-3,
    "totals": 1e-5,  # as a share of the value, or for R2 of its distance from 1
    "holdout": 2e-3,  # a fit's criteria feel that noise in the second order, predictions at once
}
_EXACT = 1e-9  # so is any difference between curves that pass through every point
_SHUFFLES = 9999


def _beats(score: pd.Series) -> Any:
    """Whether the model of each row is better than that of each column, by more than noise."""
    row = criterion(score.name)
    loss = row.loss(score.to_numpy(float))
    slack = _TIES[row.basis]
    if row.basis != "likelihood":
        slack *= abs(1 + loss if row.loss is np.negative else loss)
    if row.decimals is not None:  # a user's criterion may be of any size
        slack = np.maximum(slack, _EXACT)
    return np.less.outer(loss, loss - slack)


def places(score: pd.Series) -> pd.Series:
    """1 for the best by the criterion that `score` is named after. Ties share the better place."""
    return 1 + _beats(score).sum(axis=0) + 0.0 * score  # 0 times inf or NaN is NaN: no place


def rank(table: pd.DataFrame, criteria: Iterable[str] | str | None = None) -> pd.DataFrame:
    """Rank the models of a comparison by each criterion, and by all of them together.

    `rank` comes from contests of two models, each won by the model that is better on more of the
    criteria. Where contests run in a circle, the narrowest win is set aside (Tideman's ranked
    pairs). So dropping the last models, or adding one that beats none, changes no other rank.

    `distance` is the field's usual summary: the Euclidean distance from the best values, with each
    criterion standardised over the models. It does depend on which rivals are there.

    Parameters
    ----------
    table
        What `srgm.compare` gave, or any table with a row per model and a column per criterion.
        Lower is better, except for R2, adjusted R2 and loglik (higher) and Bias (nearer 0).
    criteria
        The columns to rank by. By default all criteria, without loglik if AIC or BIC is there.

    Returns
    -------
    DataFrame
        The place by each criterion, then `distance` and `rank`, in the order of `table`. Values
        that differ only by an optimiser's noise share a place, and models that no contest parts
        share a rank. A model that lacks a value which others have gets no distance or rank.
        Several data sets are each ranked by themselves.

    Examples
    --------
    >>> table = srgm.compare(srgm.dataset("tandem"), ["goel_okumoto", "delayed_s", "gamma"])
    >>> srgm.rank(table, ["MSE", "R2", "PP"])["rank"].to_dict()
    {'goel_okumoto': 2.0, 'delayed_s': 3.0, 'gamma': 1.0}
    """
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"expected the table that srgm.compare gives, not {type(table).__name__}")
    if criteria is None:
        criteria = [name for name in table if name not in DESCRIPTIVE]
        if "loglik" in criteria and {"AIC", "BIC"} & set(criteria):
            criteria.remove("loglik")
    columns = dict(_column(table, asked) for asked in several(criteria))
    if not columns:
        raise ValueError("there is no criterion to rank by")
    scores = pd.DataFrame(columns).where(np.isfinite)
    if scores.index.nlevels == 1:
        return _ranked(scores)
    return scores.groupby(level=0, group_keys=False).apply(_ranked)


def _column(table: pd.DataFrame, asked: object) -> tuple[Any, pd.Series]:
    """A criterion's heading and numbers, by any of its names or by its function."""
    name = getattr(asked, "__name__", asked)
    if name not in table:
        name = {known_name(each) or each: each for each in table}.get(known_name(name), name)
    try:
        return name, pd.to_numeric(table[name]).astype(float)
    except (KeyError, TypeError, ValueError):
        raise ValueError(
            f"the table has no column {name!r} that holds numbers: name those to rank by in "
            f"criteria=, from {', '.join(map(str, table))}"
        ) from None


def _ranked(scores: pd.DataFrame) -> pd.DataFrame:
    """Those of one data set. A criterion that no model has is passed over."""
    result = scores.apply(places).assign(distance=np.nan, rank=np.nan)
    known = scores.dropna(axis=1, how="all")
    complete = known.notna().all(axis=1)
    if (known := known[complete]).size:
        distances = np.nansum(known.apply(_standardised) ** 2, 1) ** 0.5
        result.loc[complete, ["distance", "rank"]] = np.c_[distances, _by_contests(known)]
    return result


def _standardised(score: pd.Series) -> pd.Series:
    """How far each model is from the best, in standard deviations; NaN if all are tied."""
    # Tied models take one value, or standardising would magnify the noise between them.
    level = criterion(score.name).loss(score).groupby(places(score)).transform("min")
    gaps = (level - level.min()) / np.ptp(level)  # so that their squares cannot overflow
    return gaps / gaps.std(ddof=0)


def _by_contests(scores: pd.DataFrame) -> pd.Series:
    """Ranked pairs: accept the wins from the widest down, but for those that wider ones overrule.

    The width of a win depends on its two models alone, which is what keeps poor rivals from
    mattering: first the margin in criteria, then the mean relative gap in their values. Wins of
    equal width that close a circle leave its models tied.
    """
    wins: Any = sum(_beats(scores[name]) for name in scores)
    theirs = np.transpose([criterion(name).loss(scores[name]) for name in scores])
    mine = theirs[:, None]
    gaps = (theirs - mine) / (abs(mine) + abs(theirs) + 1e-300)  # both may be 0
    widths = (wins - wins.T + gaps.mean(axis=2) / 2).round(9)  # a gap is at most 1
    won = wins > wins.T
    above = np.eye(len(scores), dtype=bool)
    for width in np.unique(widths[won])[::-1]:
        for winner, loser in np.argwhere(won & (widths == width) & ~above.T):
            above |= np.outer(above[:, winner], above[loser])
    return pd.Series((above & ~above.T).sum(axis=0)).rank(method="min")


@dataclass(frozen=True)
class MeanRanks:
    """What `srgm.mean_ranks` found."""

    ranks: pd.DataFrame  # a row per model, a column per data set
    mean: pd.Series  # best first
    statistic: float
    p_value: float
    critical_difference: float

    def __repr__(self) -> str:
        return (
            f"{self.mean.round(2).to_string()}\nMean ranks over {self.ranks.shape[1]} data sets: "
            f"p = {self.p_value:.2g}, critical difference {self.critical_difference:.3g}"
        )


def mean_ranks(
    tables: pd.DataFrame | Mapping[str, pd.DataFrame] | list[pd.DataFrame],
    criteria: Iterable[str] | str | None = None,
    *,
    level: float = 0.95,
    seed: int = 0,
) -> MeanRanks:
    """Each model's mean rank over several data sets, and whether the differences exceed chance.

    Models that tie share the mean of their places, and one with no rank on a data set comes last
    there. The test takes the data sets as independent, which releases of one product are not.

    Parameters
    ----------
    tables
        What `srgm.compare` gave for several data sets, or a table for each, in a list or by name.
    criteria
        The columns to rank by, as in `srgm.rank`.
    level
        The confidence level of the critical difference.
    seed
        The seed of the shuffles.

    Returns
    -------
    MeanRanks
        `ranks` has a column per data set, and `mean` the mean ranks, best first. `statistic` is
        Friedman's, and `p_value` the chance of one as large if the models were equally good, from
        9,999 shuffles of each data set's ranks. Two mean ranks differ beyond chance if they are
        more than `critical_difference` apart (Nemenyi's test, which allows for all the pairs).

    Examples
    --------
    >>> sets = [srgm.dataset(key) for key in ("tandem", "command_control", "medical_records")]
    >>> found = srgm.mean_ranks(srgm.compare(sets, ["goel_okumoto", "delayed_s"], criteria="MSE"))
    >>> found.mean.round(2).to_dict(), found.p_value < 0.05
    ({'goel_okumoto': 1.0, 'delayed_s': 2.0}, False)
    """
    from scipy.stats import studentized_range

    if isinstance(tables, list | tuple):
        tables = {str(i): table for i, table in enumerate(tables, 1)}
    if isinstance(tables, Mapping):
        tables = pd.concat(tables, names=["data"])
    chance(level, "level")
    overall = rank(tables, criteria)["rank"]
    if overall.index.nlevels != 2:
        raise DataError("mean ranks need several data sets: give srgm.compare a list of them")
    ranks = overall.unstack(0, sort=False)
    if ranks.size != len(overall):
        raise DataError("mean ranks need the same models on every data set")
    ranks = ranks.dropna(axis=1, how="all").rank(na_option="bottom")
    k, n = ranks.shape
    if k < 2 or n < 1:
        raise DataError("mean ranks need two models or more, and a data set on which one is ranked")
    centred = ranks.to_numpy().T - (k + 1) / 2
    spread = np.sum(centred.sum(axis=0) ** 2)
    random = np.random.default_rng(seed)
    sums = sum(random.permuted([row] * _SHUFFLES, axis=1) for row in centred)
    return MeanRanks(
        ranks,
        ranks.mean(axis=1).sort_values(kind="stable").rename("mean rank"),
        float((k - 1) * spread / (np.sum(centred**2) or 1)),
        float((1 + np.sum(np.vecdot(sums, sums) >= spread)) / (1 + _SHUFFLES)),
        float(studentized_range.ppf(level, k, np.inf) * np.sqrt(k * (k + 1) / 12 / n)),
    )
