"""What the papers conclude, checked at their printed estimates and again after a refit.

contents.toml lists the claims, and names for each the function here that checks it. That gives
whether the claim holds, and the evidence.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from IPython.display import Markdown

from srgm import MODELS, expected_cost
from srgm.arguments import choose
from srgm.fitting.criteria import criterion
from srgm.fitting.ranking import places

from .causes import RELEASE_RESULTS, as_computed, as_written, tabulated
from .ledger import Ledger
from .printed import BASELINE_COSTS, CONTENTS, DATASET, results
from .study import ESTIMATES, Case, Study

_PRICINGS = {"release as computed": as_computed, "release as written": as_written}


@cache
def _cases(estimates: str) -> dict[str, Case]:
    return {case.key: case for case in Study(estimates=estimates).cases}


def placed(
    cases: dict[str, Case], datasets: list[str], criteria: list[str], place: int
) -> tuple[bool, str]:
    """Whether the proposed model is in this place, or a better one, on each criterion."""
    held = []
    missed = []
    for key in datasets:
        case = cases[key]
        t, y = case.data.steps()
        errors = [
            100 * abs(curve.mean(t) / y - 1).mean().round(4) for curve in case.curves.values()
        ]
        for name, score in case.scores.assign(**{"error (%)": errors})[criteria].items():
            order = places(score)
            shown = score.map(criterion(name).text)  # to the digits that a fit determines
            said = f"{name} on {case.name} {shown[case.proposed]}, place {order[case.proposed]:.0f}"
            held.append(said)
            if order[case.proposed] > place:
                missed.append(f"{said}, behind {order.idxmin()} with {shown[order.idxmin()]}")
    return not missed, "; ".join(missed or held)


def average(cases: dict[str, Case], datasets: list[str]) -> tuple[bool, str]:
    """Above α = 1 the closed form is convex in B near 0, which no average of 1 - exp(-ηB) is."""
    alpha = max(cases[key].curves[cases[key].proposed].parameters["alpha"] for key in datasets)
    return alpha <= 1, f"no gamma density gives it; another does for α ≤ 1; largest α {alpha:.2f}"


def delayed(cases: dict[str, Case]) -> tuple[bool, str]:
    """Whether Eq. 6, with the paper's B(t) and η = 1, is the delayed S-shaped model."""
    t = cases[DATASET].data.time  # with a = 1, since a only sets the unit of time
    B = t - np.log1p(t)
    same = np.allclose(1 - np.exp(-B), MODELS["delayed_s"].at(a=1, b=1).mean(t), rtol=1e-9, atol=0)
    return same, "Eq. 6 at η = 1 against delayed_s, to 9 digits"


def cheapest(optima: pd.DataFrame, within: float) -> tuple[bool, str]:
    """Whether every printed release time is this close to the cheapest one."""
    times = optima.loc["release_time"]
    gap = max(abs(times.value - times.printed.astype(float)))
    return gap <= within, f"the largest gap is {gap:.1f} hours"


def _by_condition(optima: pd.DataFrame, quantity: str, rows: str) -> pd.DataFrame:
    """A row for each setting with `rows` in its name, and a column for each condition."""
    table = optima.loc[quantity].pivot_table("value", "at", "model", sort=False)
    return table.filter(like=rows, axis=0)


def ordered(
    optima: pd.DataFrame, quantity: str, rows: str, condition: str, place: int
) -> tuple[bool, str]:
    """Whether a condition has this place in every row, counting from the lowest value."""
    table = _by_condition(optima, quantity, rows)
    missed = table[table.rank(axis=1)[condition] != place]
    shown = table if missed.empty else missed
    return missed.empty, "; ".join(f"{at}: {_listed(row)}" for at, row in shown.iterrows())


def shifted(
    optima: pd.DataFrame, rows: str, conditions: list[str], over: float = 0
) -> tuple[bool, str]:
    """Whether just these conditions move T* by `over` hours or, with no `over`, the most."""
    moved = _by_condition(optima, "release_time", rows).apply(np.ptp).round(9)
    far = moved > over if over else moved == moved.max()
    return list(moved.index[far]) == conditions, f"T* moves by {_listed(moved)}"


def _listed(values: pd.Series) -> str:
    return ", ".join(f"{value:.1f}" for value in values)


_CHECKS: dict[str, Callable[..., tuple[bool, str]]] = {
    check.__name__: check for check in (placed, average, delayed, cheapest, ordered, shifted)
}


def check_claims(about: str) -> pd.DataFrame:
    """Test what the papers conclude, at their printed estimates and again after a refit.

    Parameters
    ----------
    about
        "models" for the claims about the models. "release as computed" or "release as written"
        for those about the release time, under the cost that the paper computed or its Eq. 17.

    Returns
    -------
    DataFrame
        A row per claim: `paper`, `where` it is made and the `claim` in our words. `printed` and
        `refit` say whether it holds, and `printed_evidence` and `refit_evidence` say why.

    Examples
    --------
    >>> claims = srgm.papers.check_claims("release as computed")
    >>> claims.query("not printed")["claim"].tolist()
    ['Condition 1 costs least at every Tw']
    """
    choose(about, ["models", *_PRICINGS], "topic")
    claims = pd.DataFrame(CONTENTS["claims"][about.split()[0]])
    for estimates in ESTIMATES:
        found = cases = _cases(estimates)
        if search := _PRICINGS.get(about):
            # The results of Tables 8 to 11 by quantity, each with the search's `value`.
            rows = results().query(RELEASE_RESULTS)
            curve_of = cases[DATASET].curves.get
            rows["value"] = [tabulated(row, search, curve_of) for row in rows.itertuples()]
            found = rows.set_index("quantity")
        verdicts = [_CHECKS[claim.check](found, **claim.given) for claim in claims.itertuples()]
        claims[[estimates, f"{estimates}_evidence"]] = pd.DataFrame(verdicts)
    return claims.drop(columns=["check", "given"])


def main_findings() -> list[Markdown]:
    """The findings on the two papers in a few sentences each, for `srgm.notebook.say`.

    Every number and name in them is read from a check as it runs.

    Examples
    --------
    >>> srgm.papers.main_findings()[0].data[:48]
    '**3,161 of the 3,306 published results match** t'
    """
    ledger = Ledger()
    cases = _cases("printed")
    count = ledger.counts()
    left = ledger.where("status == 'unexplained'").entries
    gap = max(abs(left.printed.astype(float) / left.computed - 1))
    explained = ledger.causes().explains

    first = cases[DATASET].curves["delayed_s"]  # the paper's condition 1
    used = as_computed(first, BASELINE_COSTS)
    right = as_written(first, BASELINE_COSTS)
    prr = cases["wireless_release1"].scores.PRR
    kept = sum(case.closest == case.proposed for case in cases.values())
    rivals = [case.closest for case in _cases("refit").values() if case.closest != case.proposed]
    fits = check_claims("models")
    release = check_claims("release as written")
    findings = [
        f"**{count['match']:,} of the {count['results']:,} published results match** to the last "
        "printed digit when they are recomputed from the data and the printed estimates.",
        f"**{count['explained']} more are explained.** We infer {len(explained)} causes, such as "
        "rounding twice, and each of these results comes out exactly as printed when its cause is "
        f"run as code. The evidence for {sum(explained == 1)} of the causes is a single value. "
        f"The last {len(left)} results are unexplained, and off by {gap:.3%} at most.",
        "**The release tables do not follow the paper's cost equation.** The equation charges for "
        "the risk that the software fails, and the tables charge for the chance that it works. In "
        f"its first example the paper releases after {used.time:.1f} hours. By the equation that "
        f"costs {expected_cost(first, BASELINE_COSTS, used.time):,.2f}, and it is cheapest "
        f"to release after {right.time:.1f} hours, for {right.cost:,.2f}.",
        "**A rounding error favours the Weibull model.** In that paper's Table 4 it is the best by "
        "the criterion PRR (predictive ratio risk). Computed accurately, its PRR is "
        f"{prr.song_weibull:.4f}, which puts it in place {places(prr).song_weibull:.0f}.",
        "**The ranking depends on the estimates.** With the printed ones, the proposed model has "
        f"the lowest mean squared error on {kept} of the {len(cases)} data sets. When every "
        f"model is fitted afresh, `{'` or `'.join(sorted(set(rivals)))}` is lower on "
        f"{len(rivals)} of them. A closer fit alone does not make a better model.",
        f"**{sum(fits.printed)} of the papers' {len(fits)} claims about the models hold** with "
        f"the printed estimates, and {sum(fits.refit)} when the models are fitted afresh. Of "
        f"the {len(release)} claims about the release, {sum(release.printed)} hold under the cost "
        "equation as written. Some claims fail only narrowly, and the [audit](06_audit.ipynb) "
        "gives the evidence for each.",
    ]
    return list(map(Markdown, findings))
