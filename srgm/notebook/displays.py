"""What Jupyter shows of data, a fit or a forecast that ends a cell."""

from typing import Any

from srgm import Failures
from srgm.fitting.comparison import METHOD_NAMES
from srgm.fitting.result import Fit
from srgm.forecasting import Backlog, Forecast
from srgm.text import many

from .tables import Table

_ENDS = 5  # rows shown from each end of long data


def of_data(data: Failures) -> Table:
    """The first and last rows, and how the data were read."""
    rows: list[Any] = list(zip(data.time, data.counts, data.cumulative, strict=True))
    if len(rows) > 3 * _ENDS:
        rows[_ENDS:-_ENDS] = [["…"] * 3]
    held = f"in {many(len(data), 'interval')}" if data.kind == "counts" else "with their times"
    since = f" from {data.start:%Y-%m-%d}" if data.start else ""
    return Table(
        ["time", "failures", "running total"],
        rows,
        f"{data.name or 'Failure data'}: {many(data.total, 'failure')} {held}, "
        f"over {data.end:,g} {data.unit or 'units of time'}{since}.",
        notes=[*map("Warning: {}".format, data.warnings), *data.notes],
    )


def of_fit(fit: Fit) -> Table:
    """The estimates, the main criteria and the notes."""
    said = dict.fromkeys(fit.undetermined, "not determined by the data")
    said |= dict.fromkeys(fit.fixed, "fixed")
    rows = [[name, f"{value:.5g}", said.get(name, "")] for name, value in fit.parameters.items()]
    scores = ", ".join(f"{name} {fit.criteria[name]:.5g}" for name in ("MSE", "R2", "AIC"))
    on = fit.data.name and f" to {fit.data.name}"
    return Table(
        ["parameter", "estimate", "note"],
        rows,
        f"{fit.model.label}, fitted{on} by {METHOD_NAMES[fit.method]}.",
        notes=[f"{scores}.".replace("nan", "not defined"), *fit.notes],
    )


def of_forecast(ahead: Forecast) -> Table:
    """The median and two ranges, the warnings, and what was assumed."""
    notes = [*ahead.warnings, ahead.phase_reason]
    if pace := ahead.pace:
        planned = pace.planned * ahead.horizon
        recent = pace.recent * ahead.horizon
        notes.append(f"The effort planned is {planned:,.6g}; recent pace: {recent:,.6g}.")
    return _ranges(ahead, "New failures in the next", notes)


def of_backlog(ahead: Backlog) -> Table:
    """The median and two ranges, the warnings, and the bugs open now."""
    severities = ", ".join(f"{count:,} {name}" for name, count in ahead.by_severity.items())
    now = f"Open now: {many(ahead.open, 'bug')}{f' ({severities})' if severities else ''}."
    return _ranges(ahead, "Bugs open in", [now, *ahead.warnings])


def _ranges(ahead: Forecast | Backlog, what: str, notes: list[str]) -> Table:
    low, lower, median, upper, high = ahead.quantile([0.05, 0.25, 0.5, 0.75, 0.95])
    return Table(
        ["median", "50% range", "90% range"],
        [[f"{median:,.0f}", f"{lower:,.0f} to {upper:,.0f}", f"{low:,.0f} to {high:,.0f}"]],
        f"{what} {ahead.horizon:,g} {ahead.data.unit or 'units of time'}.",
        notes=notes,
    )
