"""Curves beside failure data: running totals, errors, residuals, predictions and costs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.special import pdtr

from srgm import ALL_MODELS, DataError
from srgm.arguments import failure_data, several
from srgm.failures import Array, Failures, increments
from srgm.fitting.dispersion import blocks
from srgm.models.curves import Curve
from srgm.text import plot_text

from .canvas import drawing, finish, legend_label, observed, require, time_label
from .styles import BLUE, GREY, GUIDE, RED, line_styles

# Curves go by their models' labels, or by the keys of a mapping.
Curves = Curve | Iterable[Curve] | Mapping[str, Curve]

_GRID = np.linspace(0, 1, 401)
_LARGE_ERROR = 50  # in %: on a linear scale, it would hide the small ones
_MOST_RESIDUALS = 40
_MOST_REFITS = 15  # for a u-plot
# The lines of costs that differ in a setting, and not in their model.
_SETTINGS: list[dict[str, Any]] = [
    {"color": colour, "ls": dashes}
    for colour, dashes in [(BLUE, "--"), (RED, "-"), ("#009E73", "-."), ("#882255", ":")]
]


def curves(
    data: Failures,
    curves: Curves = (),
    *,
    on_top: str = "",
    title: str = "",
    ax: Axes | None = None,
) -> Axes:
    """The running total of failures as points, and each curve's m(t) as a line.

    A fit with a `delay` also gets a line for its fixes, beside those observed.

    Parameters
    ----------
    data
        The failures.
    curves
        Fits or other curves: one, a list, or a mapping from labels for the legend.
    on_top
        The key of a model to stress.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.dataset("tandem")
    >>> ax = srgm.plots.curves(data, [srgm.fit(data, "goel_okumoto")])
    >>> [line.get_label() for line in ax.lines]
    ['Observed', 'Goel-Okumoto']
    """
    t = failure_data(data).end * _GRID
    lines = _styled(curves, on_top, least=0)
    with drawing(ax, title) as ax:
        observed(ax, *data.steps())
        for curve, style in lines:
            ax.plot(t, curve.mean(t), **style)
            if curve.delay:
                ax.plot(t, curve.corrected(t), alpha=0.45, **style)[0].set_label("_")
        if data.fixes is not None and any(curve.delay for curve, _ in lines):
            observed(ax, data.time, data.fixes.cumsum(), "Fixed (paler lines)", "^")
        top = min(ax.get_ylim()[1], 1.5 * data.total + 1)  # one wild fit hides no other
        ax.set(xlim=0, ylim=(0, top))
        return finish(ax, time_label(data))


def errors(
    data: Failures,
    curves: Curves,
    *,
    error: Callable[[Array, Array], Array] | None = None,
    on_top: str = "",
    title: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Each curve's relative error (m(t) - y) / y, wherever the running total y is above 0.

    Parameters
    ----------
    data
        The failures.
    curves
        Fits or other curves: one, a list, or a mapping from labels for the legend.
    error
        Another error to draw: a function of `(m, y)` that gives a share.
    on_top
        The key of a model to stress.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.Failures.from_counts([1, 2], [10, 10])
    >>> line = srgm.model("power_law").at(alpha=0.125, beta=1)
    >>> srgm.plots.errors(data, line).lines[-1].get_ydata()
    array([-20., -20.])
    """
    t, y = failure_data(data).steps()
    lines = _styled(curves, on_top)
    t = t[y > 0]
    y = y[y > 0]
    with drawing(ax, title) as ax:
        ax.axhline(0, **GUIDE)
        for curve, style in lines:
            m = curve.mean(t)
            ax.plot(t, 100 * (error(m, y) if error else (m - y) / y), **style)
        label = "Relative error, in %" if error else "Error (m − y) / y, in %"
        if max(np.abs(ax.get_ylim())) > _LARGE_ERROR:
            ax.set_yscale("symlog", linthresh=10, subs=range(2, 10))
            ax.yaxis.set_major_formatter("{x:,.0f}")
            label += "\n(log scale beyond ±10)"
        ax.set_xlim(0)
        return finish(ax, time_label(data), label)


def confidence_band(
    data: Failures,
    curve: Curve,
    *,
    level: float = 0.95,
    band: Callable[[Curve, Array], tuple[Array, Array]] | None = None,
    title: str = "",
    ax: Axes | None = None,
) -> Axes:
    """The data, one curve and the papers' band m ± z√m, which takes the parameters as known.

    Parameters
    ----------
    data
        The failures.
    curve
        A fit or other curve.
    level
        The band's confidence level.
    band
        Another band to draw: a function of `(curve, t)` that gives the lower and upper limits.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.dataset("tandem")
    >>> ax = srgm.plots.confidence_band(data, srgm.fit(data, "goel_okumoto"), level=0.9)
    >>> ax.collections[0].get_label()
    '90% band'
    """
    t = failure_data(data).end * _GRID
    ((_, style),) = _styled(curve, _key(curve))
    limits = band(curve, t) if band else curve.band(t, level)
    with drawing(ax, title) as ax:
        observed(ax, *data.steps())
        ax.plot(t, curve.mean(t), **style)
        ax.fill_between(t, *limits, fc=style["color"], alpha=0.16, label=f"{100 * level:g}% band")
        ax.set_xlim(0)
        return finish(ax, time_label(data))


def residuals(
    data: Failures, curves: Curves, *, on_top: str = "", title: str = "", ax: Axes | None = None
) -> Axes:
    """Each interval's count less the expected one, in standard deviations of a Poisson count.

    Under the right model about 19 in 20 lie within ±2, in no pattern. Long runs on one side show a
    wrong shape, and a wide scatter shows bursts. Failure times and long data are counted in up to
    40 blocks, in each of which the first curve expects equally many.

    Parameters
    ----------
    data
        The failures.
    curves
        Fits or other curves: one, a list, or a mapping from labels for the legend.
    on_top
        The key of a model to stress.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.Failures.from_counts([1, 2], [6, 2])
    >>> line = srgm.model("power_law").at(alpha=0.25, beta=1)
    >>> srgm.plots.residuals(data, line).lines[-1].get_ydata().round(6)
    array([ 1., -1.])
    """
    failure_data(data)
    lines = _styled(curves, on_top)
    t, y = blocks(lines[0][0], data, _MOST_RESIDUALS)
    with drawing(ax, title) as ax:
        ax.axhspan(-2, 2, fc=GREY, alpha=0.18, label="Within ±2")
        ax.axhline(0, **GUIDE)
        for curve, style in lines:
            found, expected = increments([y, curve.mean(t)])
            spread = np.sqrt(np.where(expected > 0, expected, np.nan))
            ax.plot(t, (found - expected) / spread, marker="o", **style)[0].set(lw=0.9, ms=3.5)
        reach = max(3, *np.abs(ax.get_ylim()))
        ax.set(xlim=0, ylim=(-reach, reach))
        return finish(ax, time_label(data), "Residual: (observed −\nexpected) / √expected")


def u_plot(
    data: Failures, curves: Curves, *, on_top: str = "", title: str = "", ax: Axes | None = None
) -> Axes:
    """How well each next step was predicted: the u-plot of Abdel-Ghaly, Chan and Littlewood (1986).

    Each u is the chance, predicted from the earlier data alone, of a gap between failures or of a
    count no larger than the one that came. If the predictions are right the u are uniform, and
    their distribution follows the diagonal. Above it, gaps were shorter or counts lower than
    predicted. A count's u is spread evenly between the chances of fewer and of no more.

    A fit predicts the second half of the data, and is fitted again before each step, or at 15
    places if there are more. Any other curve predicts all of the data as it is.

    Parameters
    ----------
    data
        The failures.
    curves
        Fits or other curves: one, a list, or a mapping from labels for the legend.
    on_top
        The key of a model to stress.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.Failures.from_counts([1, 2], [6, 2])
    >>> too_high = srgm.model("power_law").at(alpha=0.025, beta=1)
    >>> float(srgm.plots.u_plot(data, too_high).lines[-1].get_ydata()[1])
    1.0
    """
    failure_data(data)
    lines = _styled(curves, on_top)
    with drawing(ax, title) as ax:
        ax.plot([0, 1], [0, 1], label="Perfect predictions", **GUIDE)
        for curve, style in lines:
            expected = _one_step_ahead(curve, data)
            if data.kind == "times":
                fewer = no_more = -np.expm1(-expected)
            else:
                fewer, no_more = pdtr([data.counts - 1, data.counts], expected)
            spans = np.c_[np.nan_to_num(fewer), no_more][expected >= 0]  # none is fewer than 0
            if not spans.size:
                raise DataError(f"the data are too few for {curve.model.label} to predict a step")
            ax.plot(_GRID, np.mean([np.interp(_GRID, u, [0, 1]) for u in spans], axis=0), **style)
        return finish(ax, "u, from predictions one step ahead", "Share up to u")


def _one_step_ahead(curve: Any, data: Failures) -> Array:
    """The failures expected in each step. NaN where too little went before to fit the model."""
    t = data.edges
    if not hasattr(curve, "refit"):
        return np.diff(curve.mean(t))
    expected = np.full(len(data), np.nan)
    cuts = np.linspace(max(len(data) // 2, 1), len(data), _MOST_REFITS + 1, dtype=int)
    for first, last in pairwise(np.unique(cuts)):
        with suppress(DataError):
            early = curve.refit(data.until(t[first])).on(data)
            expected[first:last] = np.diff(early.mean(t[first : last + 1]))
    return expected


def predictions(
    data: Failures,
    table: pd.DataFrame,
    *,
    labels: Mapping[str, str] | tuple[()] = (),
    on_top: str = "",
    title: str = "",
    ax: Axes | None = None,
) -> Axes:
    """The running total in the last part of the data, and each model's prediction of it.

    Parameters
    ----------
    data
        The failures. As many as were held out are also shown from before the cut.
    table
        What `srgm.held_out` gave for them.
    labels
        For the legend, by the name of a column. By default a built-in model's label, or the name.
    on_top
        The key of a model to stress.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.dataset("tandem")
    >>> ax = srgm.plots.predictions(data, srgm.held_out(data, "goel_okumoto"))
    >>> ax.get_legend_handles_labels()[1]
    ['Observed', 'Goel-Okumoto', 'End of the fitted part']
    """
    require(table, "observed", "what srgm.held_out gives")
    predicted = table.drop(columns="observed").dropna(axis=1)
    t, y = failure_data(data).steps()
    cut = table.index[0]
    late = t >= 2 * cut - data.end
    with drawing(ax, title, height=2.8) as ax:
        observed(ax, t[late], y[late])
        for key, style in zip(predicted, line_styles(predicted, on_top), strict=True):
            label = dict(labels).get(key) or getattr(ALL_MODELS.get(key), "label", key)
            ax.plot(predicted[key], label=legend_label(label), **style)
        ax.axvline(cut, label="End of the fitted part", **GUIDE)
        ax.set_ylim(*np.clip(ax.get_ylim(), 0, 2 * data.total + 1))  # one wild line hides no other
        return finish(ax, time_label(data))


def costs(
    time: ArrayLike,
    costs: Mapping[str, ArrayLike],
    *,
    optima: Mapping[str, tuple[float, float]] | None = None,
    unit: str = "",
    models: Sequence[str] = (),
    on_top: str = "",
    title: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Expected costs against the release time, each with its cheapest time as a point.

    Parameters
    ----------
    time
        The release times.
    costs
        For each label, the cost at those times.
    optima
        For each label, the cheapest time and its cost.
    unit
        The unit of time.
    models
        Where the costs differ in their model, the key of each, which gives it its usual line.
    on_top
        The key of a model to stress.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> ax = srgm.plots.costs([0, 1, 2], {"mine": [9, 4, 6]}, optima={"mine": (1, 4)}, unit="days")
    >>> ax.get_xlabel()
    'Release time T (days)'
    """
    few = len(costs) <= len(_SETTINGS)
    styles = _SETTINGS if few and not models else line_styles([*models, *costs], on_top)
    with drawing(ax, title) as ax:
        for (label, cost), style in zip(costs.items(), styles, strict=False):
            if best := optima and optima.get(label):
                ax.plot(*best, "o", color=style["color"], mec="white", ms=7, zorder=4)
                label += f"\nT* = {best[0]:,.1f}, cost {best[1]:,.2f}"
            ax.plot(time, cost, label=legend_label(label), **style)
        if optima and not few:  # one that soars would flatten all the minima
            dearest = max(cost for _, cost in optima.values())
            lowest, highest = ax.dataLim.intervaly
            if lowest < 2 * dearest < highest:
                ax.set_ylim(lowest - 0.1 * abs(dearest), 2 * dearest)
        ax.set_xlim(0)
        when = f"Release time T ({plot_text(unit)})" if unit else "Release time T"
        return finish(ax, when, "Expected cost C(T)\n(cost units)")


def _styled(curves: Any, on_top: str, least: int = 1) -> list[tuple[Any, dict[str, Any]]]:
    """Each curve with its line's style and label."""
    named = isinstance(curves, Mapping)
    given = several(curves.values() if named else curves)
    if len(given) < least:
        raise ValueError("there are no curves to draw")
    styles = [*line_styles(map(_key, given), on_top)]
    labels = curves if named else [curve.model.label for curve in given]
    return [
        (curve, style | {"label": legend_label(label)})
        for curve, style, label in zip(given, styles, labels, strict=True)
    ]


def _key(curve: object) -> str:
    return require(curve, "model", "a fit, or a curve from model.at(...)").model.key
