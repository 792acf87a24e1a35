"""What gives data, fits and forecasts their `.plot()` and their display in Jupyter.

The drawing and the tables belong to higher layers, which are looked up by name when they are first
wanted. So the numerical code imports neither matplotlib nor IPython.
"""

from pkgutil import resolve_name
from typing import Any, ClassVar


class Shown:
    """A result that can draw and describe itself."""

    _plot: ClassVar[str]  # the function of `srgm.plots` that draws it
    _table: ClassVar[str]  # the function of `srgm.notebook.displays` that tabulates it

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw this on a new figure or on `ax`, and return the Axes.

        Parameters
        ----------
        ax
            The matplotlib Axes to draw on.
        **options
            Those of the matching function in `srgm.plots`, such as `title`.

        Examples
        --------
        >>> srgm.dataset("tandem").plot().get_ylabel()
        'Cumulative failures'
        """
        return resolve_name(f"srgm.plots:{self._plot}")(*self._drawn(), ax=ax, **options)

    def _drawn(self) -> tuple[Any, ...]:
        """The arguments of the plot."""
        return (self,)

    def _repr_html_(self) -> str | None:
        return resolve_name(f"srgm.notebook.displays:{self._table}")(self)._repr_html_()
