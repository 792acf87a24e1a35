"""summary.json: the report's answer, for programs."""

import json
from typing import Any

import pandas as pd

from .evidence import Advice, Evidence, fields, latest
from .findings import by_aic
from .wording import render


def summary_json(evidence: Evidence, ranking: pd.DataFrame) -> str:
    """The report's answer for programs, as strict JSON. docs/release-report.md lists its keys.

    Parameters
    ----------
    evidence
        The result of `gather_evidence`.
    ranking
        The result of `srgm.compare` with `method="ml"`, for the same data.

    Examples
    --------
    >>> import json
    >>> from srgm.release_report import ask, gather_evidence, summary_json
    >>> data = srgm.Failures.from_counts([1, 2, 3, 4], [9, 5, 2, 1])
    >>> evidence = gather_evidence(srgm.forecast(data, 1), ask(data, horizon=1, target=1))
    >>> summary = json.loads(summary_json(evidence, srgm.compare(data, "goel_okumoto", "ml")))
    >>> summary["release"]["status"], summary["release"]["date"], summary["gate"]["open"]
    ('too little data', None, False)
    """
    data = evidence.data

    summary: dict[str, Any] = _outlook(evidence) | {
        "end": data.end,
        "unit": data.unit or None,
        "start": data.start and data.start.isoformat(),
        "phase": evidence.phase,
        "lowest_aic_model": by_aic(ranking).AIC.first_valid_index(),
        "gate": {
            "open": evidence.passes,
            "reasons": render("answer", "gate_reasons", evidence).lines,
        },
        "warnings": render("answer", "warnings", evidence).lines,
    }
    summary["forecast"] |= fields(evidence, "horizon", "level")
    if evidence.backlog:
        summary["backlog"]["by_severity"] = next(iter(evidence.open_by.values()), {})
    if pace := evidence.forecast.pace:
        summary["effort"] = {"column": data.effort_name or None} | fields(pace, "recent", "planned")
    if evidence.by:
        summary["by"] = {
            "column": evidence.by,
            "parts": [
                {"name": name, "rate": part.recent_rate, **_outlook(part)}
                for name, part in evidence.parts.items()
            ],
        }
    if evidence.release:
        summary["release"] = _release(evidence)
    return json.dumps(summary, indent=2, allow_nan=False, default=str) + "\n"


def _outlook(evidence: Evidence) -> dict[str, Any]:
    """What is said of the whole project, and again of each of its parts."""
    found = {
        "failures": evidence.data.total,
        "growth": evidence.verdict,
        "forecast": evidence.expected._asdict(),
    }
    if ahead := evidence.backlog:
        found["backlog"] = {"open": ahead.open, **evidence.likely(ahead)._asdict()}
    return found


def _release(evidence: Any) -> dict[str, Any]:
    release = {**_answer(evidence), "basis": evidence.release.basis, "conditions": {}}
    for one in evidence.timed:
        place = release if one.basis in ("target", "costs") else release["conditions"]
        place[one.basis] = _times(evidence, one)
    if evidence.on_limits:
        limits = [
            fields(one.tally.limit, "severities", "covers", "most", "default")
            | fields(one.tally, "open", "unrated", "unseen")
            | _times(evidence, one)
            for one in evidence.on_limits
        ]
        release["max_open"] = _times(evidence, latest(evidence.on_limits)) | {"limits": limits}
    if evidence.as_lately:
        release["as_lately"] = _answer(evidence.as_lately)
    release["earlier"] = [
        {
            "as_of": one.data.end,
            "as_of_date": one.clock.day(one.data.end),
            **_answer(one),
            "open": one.open if evidence.knows_past_states else None,
        }
        for one in evidence.history[:-1]
    ]
    return release


def _answer(evidence: Any) -> dict[str, Any]:
    return _times(evidence, evidence.release) | {"hedged": bool(evidence.hedges)}


def _times(evidence: Evidence, advice: Advice) -> dict[str, Any]:
    clock = evidence.clock
    return fields(advice, "status", "cause", "time", "lower", "upper") | {
        # "Now" is the file's last day, maybe after its last bug.
        "date": advice.time and clock.day(max(advice.time, clock.present))
    }
