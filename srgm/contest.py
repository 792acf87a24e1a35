"""The contest of notebook 14: its data, its stored scores, and the leaderboard."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any, Literal

import numpy as np
import pandas as pd

from .datasets import ALL_KEYS, KEYS, PYSRAT, dataset
from .failures import Failures
from .forecasting.backtesting import backtest, recent_rate
from .resources import folder

__all__ = ["SYSTEMS", "enter", "leaderboard", "recent_rate", "sets", "stored_scores"]

#: The system behind each data set: Musa's come on two clocks, and a product in modules or releases.
SYSTEMS = {
    **{key: "tomcat5" if "tomcat5" in key else key.removesuffix("_daily") for key in PYSRAT},
    "command_control": "musa_sys1",  # its 136 failures, counted by the hour
    "wireless_release2": "wireless_release1",
}
_RESAMPLES = 2000


def sets() -> dict[str, Failures]:
    """The papers' five data sets, and where pysrat is installed its 38.

    Examples
    --------
    >>> srgm.contest.sets()["tandem"].total
    100
    """
    return {key: dataset(key) for key in (ALL_KEYS if find_spec("pysrat") else KEYS)}


def stored_scores() -> pd.DataFrame:
    """A row for each case and entrant of notebook 14, as `make contest` stored it.

    Examples
    --------
    >>> srgm.contest.stored_scores()["method"].unique().tolist()
    ['ls', 'ml', '']
    """
    path = folder("data") / "contest/scores.csv"
    return pd.read_csv(path, converters={"origin": float}).fillna({"method": ""})


def enter(
    entrants: Any, method: Literal["ls", "ml", ""] = "", data: Any = None, **options: Any
) -> pd.DataFrame:
    """The scores of new entrants, in rows that can be joined to the stored ones.

    Parameters
    ----------
    entrants
        As for `srgm.backtest`.
    method
        "ls" or "ml", which becomes a column. With none, models are fitted by "ml".
    data
        By default the contest's `sets()`.
    **options
        Those of `srgm.backtest`, such as `origins`.

    Examples
    --------
    >>> len(srgm.contest.enter("GO", "ls", srgm.dataset("tandem")))
    4
    """
    return backtest(
        sets() if data is None else data, entrants, method=method or "ml", **options
    ).assign(method=method)


def leaderboard(
    scores: pd.DataFrame,
    systems: Mapping[str, str] = SYSTEMS,
    against: tuple[str, str] | None = None,
) -> pd.DataFrame:
    """Each entrant's mean error, interval score and coverage, with 95% intervals; the best first.

    It covers the cases that all the entrants tried and one at least finished. One that fails on a
    case is charged the worst error and score that any other had there, and a miss. The intervals
    come from resampling whole systems, since cases of one system are not independent.

    Parameters
    ----------
    scores
        Rows of `srgm.backtest`, `enter` or `stored_scores`.
    systems
        The system that each data set comes from. One that is not named is a system of its own.
    against
        The model and method that the others are compared with. By default the leader.

    Returns
    -------
    DataFrame
        A row per `model` and `method`: `place`, `cases`, `failed`, and `error`, `score` and
        `inside_90`, each also with `_lower` and `_upper`. So has `behind`, the error less that
        of `against`: where `behind_lower` is above 0, the entrant is clearly the worse.

    Examples
    --------
    >>> scores = srgm.backtest(srgm.dataset("tandem"), ["GO", "power_law"])
    >>> srgm.contest.leaderboard(scores).index[0]
    ('power_law', '')
    """
    case = ["dataset", "origin"]
    entrant = ["model", "method"]
    scores = scores.assign(method=scores.get("method", "")).fillna({"method": ""})
    if scores.duplicated(case + entrant).any():
        raise ValueError("two entrants have the same name and method: give one another name")
    wide = scores.pivot(
        index=case, columns=entrant, values=["failed", "error", "score", "inside_90"]
    ).astype(float)
    wide = wide[wide.failed.notna().all(axis=1) & wide.error.notna().any(axis=1)]
    if wide.empty:
        raise ValueError("there is no case that all the entrants tried, and one of them finished")

    codes, names = pd.factorize(wide.index.map(lambda key: systems.get(key[0], key[0])))
    count = len(names)
    weights = np.random.default_rng(0).multinomial(count, [1 / count] * count, _RESAMPLES)[:, codes]

    measures = {name: wide[name].T.fillna(wide[name].max(axis=1)).T for name in ("error", "score")}
    errors = measures["error"]
    measures["inside_90"] = wide.inside_90.fillna(0)
    measures["behind"] = errors.sub(errors[against or errors.mean().idxmin()], axis=0)
    board = pd.DataFrame(
        {
            "place": errors.mean().rank(method="min"),
            "cases": len(wide),
            "failed": wide.failed.sum(),
        },
        dtype=int,
    )
    for name, values in measures.items():
        board[name] = values.mean()
        board[f"{name}_lower"], board[f"{name}_upper"] = np.quantile(
            values.T @ weights.T / weights.sum(1), [0.025, 0.975], axis=1
        )
    return board.sort_values(["place", "score"])
