"""The parts of the report's page, as a notebook shows them."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from IPython.display import display
from matplotlib.axes import Axes

from srgm import arguments, plots
from srgm.notebook.output import Output
from srgm.plots.canvas import drawing, finish
from srgm.plots.forecasts import time_axis
from srgm.text import plot_text

from .evidence import Evidence
from .findings import by_aic, remaining_faults
from .wording import Passage, render

# Each is a macro of sections.jinja. Its chart goes where that has a <figure/>.
_SECTIONS = ("reading", "forecast", "backtest", "drift", "open bugs", "breakdown", "costs")
_FANS = {
    "forecast": ("forecast", "Failures so far, and to come"),
    "open bugs": ("backlog", "Bugs open so far, and to come"),
}
_HEIGHT = 2.8  # inches


def answer(evidence: Evidence) -> Passage:
    """The top of a report: is reliability growing, how many more failures, and when to release.

    Parameters
    ----------
    evidence
        The result of `gather_evidence`.

    Returns
    -------
    Passage
        Jupyter shows it as cards, and a terminal as its plain `text`.

    Examples
    --------
    >>> from srgm.release_report import answer, ask, gather_evidence
    >>> data = srgm.dataset("tandem")
    >>> asked = ask(data)
    >>> answer(gather_evidence(srgm.forecast(data, asked.horizon), asked)).text.splitlines()[1]
    'Is reliability growing? Yes. Failures are becoming rarer.'
    """
    return render("answer", "top", evidence)


def show_section(name: str, evidence: Evidence) -> None:
    """Show one section of a report, or nothing if it does not apply to these data and questions.

    Parameters
    ----------
    name
        "reading" (how the file was read, and its trend), "forecast", "backtest" (how the forecast
        would have done earlier), "drift" (the date named at each earlier week), "open bugs",
        "breakdown" (by a column) or "costs".
    evidence
        The result of `gather_evidence`.

    Examples
    --------
    >>> from srgm.release_report import ask, gather_evidence, show_section
    >>> data = srgm.Failures.from_counts([1, 2, 3], [9, 5, 2])
    >>> show_section("backtest", gather_evidence(srgm.forecast(data, 1), ask(data, horizon=1)))
    There is too little history to try it on.
    """
    arguments.choose(name, _SECTIONS, "section")
    parts = render("sections", name.replace(" ", "_"), evidence).html.split("<figure/>")
    for place, html in enumerate(parts):
        if place and name == "backtest":
            title = "Earlier forecasts, and what followed"
            Output().figure(name, plots.backtest(evidence.past, data=evidence.data, title=title))
        elif place:
            result, title = _FANS[name]
            with chart(evidence, title) as (ax, _):
                getattr(evidence, result).plot(level=evidence.level, ax=ax)
        if html.strip():
            display(Passage(html))


@contextmanager
def chart(evidence: Evidence, title: str, ylabel: str = "") -> Iterator[tuple[Axes, float]]:
    """Axes to draw on against the data's time, and the place of time 0. Then they are shown.

    The axis has dates if the data do. Otherwise it has the unit of time in which the user asked,
    with the data's own along the top.

    Parameters
    ----------
    evidence
        The result of `gather_evidence`.
    title, ylabel
        The text above the chart, and beside it.

    Examples
    --------
    >>> from srgm.release_report import ask, chart, gather_evidence
    >>> data = srgm.dataset("tandem")
    >>> evidence = gather_evidence(srgm.forecast(data, 1), ask(data, horizon=1))
    >>> with chart(evidence, "By week", "Failures") as (ax, zero):  # doctest: +ELLIPSIS
    ...     _ = ax.plot(zero + data.time, data.counts)
    {'image/png': ..., 'text/plain': '<Figure: By week>'}
    """
    data = evidence.data
    unit = evidence.per.unit
    with drawing(None, title, height=_HEIGHT) as ax:
        zero, xlabel = time_axis(ax, data, evidence.edge)
        yield ax, zero
        finish(ax, xlabel, plot_text(ylabel) or ax.get_ylabel(), handlelength=2)
        size = evidence.clock.size((1, unit))
        if size != 1 and size <= data.end and not evidence.clock.start:
            ax.xaxis.tick_top()
            ax.xaxis.set_label_position("top")
            ax.secondary_xaxis(
                "bottom",
                (lambda t: t / size, lambda t: t * size),  # type: ignore[operator]
                xlabel=f"Time ({unit}s)",
            )
    Output().figure(title, ax)


def show_models(ranking: pd.DataFrame, evidence: Evidence) -> None:
    """Show the models in order of AIC, and the faults that remain if the close ones agree.

    Parameters
    ----------
    ranking
        The result of `srgm.compare` with `method="ml"`, for built-in models.
    evidence
        The result of `gather_evidence`, for the same data.

    Examples
    --------
    >>> from srgm.release_report import ask, gather_evidence, show_models
    >>> data = srgm.Failures.from_counts([1, 2, 3, 4], [9, 5, 2, 1])
    >>> evidence = gather_evidence(srgm.forecast(data, 1), ask(data, horizon=1))
    >>> show_models(srgm.compare(data, "goel_okumoto", "ml"), evidence)  # doctest: +ELLIPSIS
    With so little data, this order says little.
    ...
    The data do not determine the remaining faults: there is too little data. ...
    """
    notes: dict[str, int] = {}  # models share a note, which goes by its number
    rows = []
    for _, row in by_aic(ranking).iterrows():
        # The verdict on growth is at the top of the page, and need not be given for each model.
        said = [note.brief for note in row["notes"].parts if note.kind != "no growth"]
        rows.append((row, sorted({notes.setdefault(note, len(notes) + 1) for note in said})))
    left = len(ranking) - len(rows), remaining_faults(evidence, ranking)
    display(render("sections", "models", evidence, rows, notes, *left))
