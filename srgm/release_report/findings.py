"""What the page says beside the answer, as values. The templates put them into words."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from srgm import Failures
from srgm.text import of_kind
from srgm.trend import FAINT

from .evidence import Evidence

_CLOSE = 4.0  # in AIC, allowing for scatter: the data cannot choose between models this close
_WIDEST = 2.0  # an upper limit beyond this many times the failures found is no limit
_SILENCE = 14  # days from the last bug to the end of the file, beyond which `--end` is asked for
_OF_THE_EXPORT = ("nothing resolved", "all resolved", "no closing dates", "unknown state")


def cautions(evidence: Evidence) -> dict[str, Any]:
    """What a reader of the answer must not miss. An entry that does not apply is empty or false."""
    data = evidence.data
    growth: Any = evidence.growth
    budget = evidence.budget
    spoken = [evidence.length, evidence.per, *(budget.given.values() if budget else [])]
    missed = 0 if evidence.past is None else sum(evidence.past.inside_90 == 0)
    return {
        "notes": [
            *of_kind(evidence.forecast.warnings, "effort", "bulk", "outbreak", "break"),
            *of_kind(getattr(evidence.backlog, "warnings", ()), *_OF_THE_EXPORT),
        ],
        "days_converted": data.unit == "days" and {one.unit for one in spoken} - {"", "day"},
        "flat_for": [
            data.end - one.since
            for one in growth.stretches[1:]  # the last quarter is too short to show a fall's end
            if one.since > growth.deciding.since and one.score > FAINT
        ],
        "silence": evidence.present - data.end > _SILENCE,
        "far_horizon": evidence.horizon > evidence.tested,
        "far_date": (getattr(evidence.release, "time", 0) or 0) > data.end + evidence.tested,
        "far_support": budget and budget.costs.Tw > evidence.tested,
        "missed": missed if missed > 1 else 0,  # one miss in four tries is to be expected
        "rising": [name for name, part in evidence.parts.items() if part.verdict == "worsening"],
    }


def asides(data: Failures) -> list[str]:
    """Warnings that need not be at the top: that hours could be the clock, when they are used."""
    return [] if data.effort is None else of_kind(data.warnings, "other clock")


def prices(evidence: Any) -> dict[str, Any]:
    """What waiting saves or costs, and the cheapest time with each cost halved and doubled."""
    costs = evidence.budget.costs
    plan = evidence.cheapest
    chosen = max(evidence.release.time or 0, plan.time)
    return {
        "now": plan.cost_now - plan.spent,
        "saving": plan.cost_now - plan.cost,
        "extra": chosen > plan.time and evidence.forecast.expected_cost(costs, chosen) - plan.cost,
        "left": evidence.forecast.curves.within(costs.Tw, 0).mean(),
        "varied": plan.sensitivity.where(plan.sensitivity <= evidence.edge, 0),  # 0: not in sight
    }


def by_aic(ranking: pd.DataFrame) -> pd.DataFrame:
    """The fitted models. Those that tie, as on reaching the same limit, keep their order."""
    fitted = ranking[ranking.parameters.map(bool)]
    return fitted.sort_values("AIC", key=lambda aic: aic.round(2), kind="stable")


def remaining_faults(evidence: Evidence, ranking: pd.DataFrame) -> tuple[int, int] | str:
    """The span of the close models' profile intervals, or why the data do not determine it.

    Profiles are slow, so they are taken for three models: the best, and the two that expect the
    most and the fewest. A model with no total counts only if it is no larger than the best one,
    since a larger one can always add a trickle of new faults that the data cannot refute.

    On real projects a lull can convince every model that nothing is left. So the range also spans
    that of the forecast for as long again as the data, in which the rate may drift. Where the
    data have effort that is at the full pace, since the models take less testing for fewer faults.
    """
    data = evidence.data
    pace: Any = evidence.forecast.pace
    fitted = by_aic(ranking).dropna(subset="AIC")
    if evidence.obstacle or evidence.phase != "test" or fitted.empty:
        return evidence.obstacle or evidence.phase

    @cache
    def interval(key: str) -> pd.DataFrame:
        return fitted.parameters[key].curve.intervals(evidence.level, "remaining")

    scatter = max(interval(fitted.index[0]).attrs["dispersion"], 1)
    score = ((fitted.AIC - 2 * fitted.k) / scatter + 2 * fitted.k).sort_values()
    close = fitted.loc[score.index[score <= score.min() + _CLOSE]]
    totals = close.parameters.map(lambda estimates: estimates.curve.total)
    finite = totals < math.inf
    if not all(finite[close.k <= close.k.iloc[0]]):
        return "endless"
    totals = totals[finite]
    _, lower, upper = replace(evidence, horizon=data.end, pace=pace and pace.full).expected
    for key in totals.idxmax(), close.index[0], totals.idxmin():
        found = interval(key).loc["remaining"]
        lower = min(lower, found.lower)
        upper = max(found.upper, upper)
        if not upper <= _WIDEST * data.total:
            return "wide"
    return math.floor(lower), math.ceil(upper)
