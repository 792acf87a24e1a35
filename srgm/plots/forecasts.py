"""Figures of a forecast, of a backlog, and of a backtest."""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes

from srgm import Failures, arguments
from srgm.forecasting import Backlog, Forecast, likely_range
from srgm.text import of_kind, plot_text

from .canvas import TICK_STEPS, drawing, finish, observed, require, time_label
from .styles import BLUE, GREY, GUIDE, RED

_PAST_POINTS = 400  # of a backlog
_MOST_BARS = 60  # of an observed rate. Longer data get half as many
_SHIFT = 0.16  # of a range in a backtest, from the middle of its case


def forecast(
    ahead: Forecast,
    *,
    level: float = 0.9,
    later: Failures | None = None,
    title: str = "",
    ax: Axes | None = None,
) -> Axes:
    """The running total so far, then its forecast: the median, the 50% range and a wider one.

    Parameters
    ----------
    ahead
        The result of `srgm.forecast`. The axis shows dates if its data have them.
    level
        The chance that the wider range holds.
    later
        Data that go on past the start of the forecast, to show what really happened.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.dataset("medical_records")
    >>> srgm.plots.forecast(srgm.forecast(data.until(12), 5), later=data).get_xlabel()
    'Time (weeks)'
    """
    data = require(ahead, "curves", "what srgm.forecast gives").data
    with drawing(ax, title) as ax:
        zero, label = time_axis(ax, data, ahead.time[-1])
        t, y = data.steps()
        observed(ax, zero + t, y)
        if later is not None:
            t, y = later.steps()
            shown = (t > data.end) & (t <= ahead.time[-1] * (1 + 1e-12))
            ax.plot(zero + t[shown], y[shown], "x", color=RED, label="Observed later", zorder=4)
        _fan(ax, ahead, level, zero, data.total)
        return finish(ax, label)


def backlog(ahead: Backlog, *, level: float = 0.9, title: str = "", ax: Axes | None = None) -> Axes:
    """The bugs open so far, then their forecast: the median, the 50% range and a wider one.

    Parameters
    ----------
    ahead
        The result of `srgm.backlog`. The axis shows dates if its data have them.
    level
        The chance that the wider range holds.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.Failures.from_counts(range(1, 7), [9, 8, 6, 6, 4, 3], fixes=[2, 5, 6, 6, 5, 5])
    >>> srgm.plots.backlog(srgm.backlog(data, 2)).get_ylabel()
    'Open bugs'
    """
    data = require(ahead, "by_severity", "what srgm.backlog gives").data
    if (bugs := data.bugs) is None:
        time = data.edges
        open_: Any = np.append(0, np.cumsum(data.counts - data.fixes))
    elif of_kind(ahead.warnings, "no closing dates"):  # so only the present is known
        time = data.end
        open_ = ahead.open
    else:
        time = np.linspace(0, data.end, _PAST_POINTS)
        closed = bugs.resolved_time.clip(upper=data.end).mask(bugs.open.fillna(True), np.inf)
        open_ = [((bugs.time <= t) & (t < closed)).sum() for t in time]
    with drawing(ax, title) as ax:
        zero, label = time_axis(ax, data, ahead.time[-1])
        ax.plot(zero + time, open_, "k.-", markevery=[-1], label="Observed")
        _fan(ax, ahead, level, zero)
        return finish(ax, label, "Open bugs")


def futures(ahead: Forecast, *, count: int = 25, title: str = "", ax: Axes | None = None) -> Axes:
    """The failure rate observed so far, and some of the futures that a forecast has sampled.

    Parameters
    ----------
    ahead
        The result of `srgm.forecast`.
    count
        About how many futures to draw.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> srgm.plots.futures(srgm.forecast(srgm.dataset("tandem"), 2000)).get_ylabel()
    'Failures per unit of time'
    """
    data = require(ahead, "curves", "what srgm.forecast gives").data
    arguments.whole(count, "count", 1)
    with drawing(ax, title) as ax:
        edges = data.edges
        if data.kind == "times" or len(data) > _MOST_BARS:
            edges = np.linspace(0, data.end, _MOST_BARS // 2 + 1)
        rate = np.diff(np.interp(edges, data.edges, np.append(0, data.cumulative))) / np.diff(edges)
        ax.stairs(rate, edges, baseline=None, color="black", label="Observed")
        step = max(len(ahead.curves) // count, 1)  # the curves are in the order of their models
        rates = ahead.curves.intensity(ahead.time - data.end)[:, step // 2 :: step]
        ax.plot(ahead.time, rates, BLUE, alpha=0.5, lw=0.7)[0].set_label("Sampled futures")
        # Logarithmic down to a thirtieth of the mean rate, and linear from there to 0.
        ax.set_yscale("symlog", linthresh=max(data.total, 1) / data.end / 30, linscale=0.4)
        ax.yaxis.set_major_formatter("{x:g}")
        ax.set(xlim=0, ylim=0)
        return finish(ax, time_label(data), "Failures per unit of time")


def backtest(
    table: pd.DataFrame, *, data: Failures | None = None, title: str = "", ax: Axes | None = None
) -> Axes:
    """Each case of a backtest: its 90% range beside the baseline's, and what was observed.

    Parameters
    ----------
    table
        The result of `srgm.backtest`.
    data
        For the backtest of one data set, those data, to label the cases with their unit or dates.
    title
        The text above the plot.
    ax
        The Axes to draw on. By default, a new figure's.

    Examples
    --------
    >>> data = srgm.dataset("medical_records")
    >>> srgm.plots.backtest(srgm.backtest(data), data=data).get_xlabel()
    'When the forecast was made (weeks)'
    """
    require(table, "baseline_median", "what srgm.backtest gives")
    if table.model.nunique() > 1:
        raise ValueError("the backtest has several entrants: choose the rows of one `model`")
    with drawing(ax, title) as ax:
        place = np.arange(len(table))
        for prefix, shift, colour, marker, label in [
            ("", -_SHIFT, BLUE, "o", "Forecast:\nmedian, 90% range"),
            ("baseline_", _SHIFT, GREY, "s", "Recent rate:\nmedian, 90% range"),
        ]:
            ax.vlines(place + shift, table[f"{prefix}lower"], table[f"{prefix}upper"], colour)
            ax.plot(place + shift, table[f"{prefix}median"], marker, ms=4, c=colour, label=label)
        ax.hlines(table.observed, place - 2 * _SHIFT, place + 2 * _SHIFT, RED, label="Observed")
        firsts = table.dataset.reset_index(drop=True).drop_duplicates()
        if len(firsts) == 1:
            xlabel = "When the forecast was made"
            ticks = [f"{t:,.6g}" for t in table.origin]
            if data and data.start and _has_dates(data, data.end):  # the last day known by then
                ticks = [f"{data.start + timedelta(t, seconds=-1):%Y-%m-%d}" for t in table.origin]
            elif data and data.unit:
                xlabel += f" ({plot_text(data.unit)})"
            ax.set_xticks(place, ticks)
            ax.locator_params("y", integer=True, steps=TICK_STEPS)
        else:
            ax.set_xticks(firsts.index - 0.5, firsts.map(plot_text), rotation=-45, ha="left")
            ax.set_yscale("symlog", linthresh=1, linscale=0.5)
            ax.yaxis.set_major_formatter("{x:,.0f}")
            xlabel = "Data set, with its forecasts in order of time"
        ax.set_ylim(-0.2)  # so that a count of 0 shows above the axis
        return finish(ax, xlabel, "Failures that followed")


def time_axis(ax: Axes, data: Failures, last: float) -> tuple[float, str]:
    """Put dates on the x axis if the data have them. Gives the place of time 0, and the label."""
    if not _has_dates(data, last):
        return 0.0, time_label(data)
    ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=8))
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    return dates.date2num(data.start), "Date"


def _fan(ax: Axes, ahead: Forecast | Backlog, level: float, zero: float, base: int = 0) -> None:
    """The median and two ranges of a sampled count, on top of `base`, on axes that begin at 0."""
    time = zero + ahead.time
    ax.plot(time, base + ahead.fan(0.5), BLUE, label="Forecast median")
    for share, alpha in {0.5: 0.35, arguments.chance(level, "level"): 0.16}.items():
        _, low, high = base + likely_range(ahead.paths, share)
        ax.fill_between(time, low, high, fc=BLUE, alpha=alpha, label=f"{100 * share:g}% range")
    ax.axvline(time[0], ls=":", **GUIDE)
    ax.set(xlim=zero, ylim=(0, max(*ax.get_ylim(), 1)))
    ax.locator_params("y", integer=True, steps=TICK_STEPS)


def _has_dates(data: Failures, last: float) -> Any:
    """Whether the clock counts days from a date, and `last` is well before dates end, in 9999."""
    return (start := arguments.first_day(data)) and start.year + last / 300 < 9999
