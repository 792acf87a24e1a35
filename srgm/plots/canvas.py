"""Figures and axes to draw on: what every plot begins and ends with."""

import math
import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from srgm.failures import Array, Failures
from srgm.text import plot_text

from .styles import house_style

TICK_STEPS = [1, 2, 5, 10]  # times a power of ten: the gaps that ticks may have
_WIDTH = 8  # inches, of a figure
_LINE = 0.2  # inches, of a line of text
_MOST_POINTS = 150  # more would merge


class HouseFigure(Figure):
    """A figure of the project's own. It keeps the house style wherever it is shown or saved."""

    draw = house_style()(Figure.draw)  # ticks and grid lines are made only when it is drawn


def panels(
    count: int = 1, title: str = "", *, columns: int = 1, height: float = 3.6, shared: bool = False
) -> tuple[Figure, list[Axes]]:
    """A new figure in the project's style, and its empty panels, to pass to plots as `ax`.

    Parameters
    ----------
    count
        The number of panels.
    title
        The text above them all.
    columns
        How many stand side by side.
    height
        The height of each, in inches. A panel grows if its legend needs more.
    shared
        Whether all have the same scales. They then get no legends, and only the outer ones have
        their axes labelled.

    Examples
    --------
    >>> figure, axes = srgm.plots.panels(2, "Two data sets", columns=2)
    >>> for ax, key in zip(axes, ["tandem", "medical_records"]):
    ...     _ = srgm.dataset(key).plot(ax=ax, title=key)
    """
    if min(count, columns) < 1:
        raise ValueError(f"a figure needs at least 1 panel and 1 column, not {count} and {columns}")
    rows = math.ceil(count / columns)
    # Outside the style: pyplot may start its backend here, which changes settings for good.
    figure: Any = pyplot.figure(
        figsize=(_WIDTH, rows * height), facecolor="white", FigureClass=HouseFigure
    )
    figure.shared = shared
    with house_style():
        figure.set_layout_engine("constrained")
        if title:
            figure.suptitle(textwrap.fill(plot_text(title), 100), x=0.01, ha="left")
        figure.subplots(rows, min(columns, count), sharex=shared, sharey=shared)
        for ax in figure.axes[count:]:
            ax.remove()
        for ax in figure.axes if shared else []:
            ax.tick_params(labelbottom=True)
            ax.locator_params("x", nbins=3, steps=TICK_STEPS)
    return figure, figure.axes


@contextmanager
def drawing(ax: Axes | None, title: str, **size: Any) -> Iterator[Axes]:
    """`ax`, or else a new figure's only panel, with its title. A caller's style is kept."""
    if ax is None:
        ax = panels(1, title, **size)[1][0]
        title = ""
    require(ax, "plot", "one matplotlib Axes")
    with house_style() if isinstance(ax.figure, HouseFigure) else nullcontext():
        if getattr(ax.figure, "shared", False):
            ax.set_title(textwrap.fill(plot_text(title), 28), fontsize=8.5)
        elif title:
            ax.set_title(plot_text(title), loc="left")
        yield ax


def require(given: Any, part: str, expected: str) -> Any:
    """What a plot was given, if it has this attribute or column, as what was expected has."""
    if not hasattr(given, part):
        raise TypeError(f"expected {expected}, not {given!r:.60}")
    return given


def finish(ax: Axes, xlabel: str, ylabel: str = "Cumulative failures", **legend: Any) -> Axes:
    """Label the axes, and add a legend unless the data are all that is drawn."""
    figure = ax.figure
    if getattr(figure, "shared", False):
        figure.supxlabel(xlabel)
        figure.supylabel(ylabel)
        return ax
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if (labels := ax.get_legend_handles_labels()[1]) in ([], ["Observed"]):
        return ax
    if isinstance(figure, HouseFigure):  # a caller's layout may leave no room beside the axes
        legend.update(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
        lines = "\n".join(labels).count("\n") + 5  # with room for the axis below
        rows = ax.get_gridspec().nrows  # type: ignore[union-attr]
        figure.set_figheight(max(figure.get_figheight(), rows * lines * _LINE))
    ax.legend(**legend)
    return ax


def observed(ax: Axes, t: Array, y: Array, label: str = "Observed", marker: str = "o") -> None:
    """A running total, as points or, where they would merge, as steps."""
    if len(t) > _MOST_POINTS:
        ax.step(t, y, "#444444", where="post", lw=0.8, label=label, zorder=4)
    else:
        size = 4 if ax.get_position().width > 0.3 else 2.2
        ax.plot(t, y, f"k{marker}", ms=size, mfc="white", mew=0.8, label=label, zorder=4)


def legend_label(text: object) -> str:
    """Wrapped for a legend, which would leave out a label that starts with an underscore."""
    lines = [textwrap.fill(plot_text(line), 34, max_lines=3) for line in str(text).split("\n")]
    return re.sub("^_", " _", "\n".join(lines))


def time_label(data: Failures) -> str:
    """The label of a time axis, with the unit and the first date where they are known."""
    unit = f"{data.unit} since {data.start:%Y-%m-%d}" if data.start else data.unit
    return f"Time ({plot_text(unit)})" if unit else "Time (in the data's own unit)"
