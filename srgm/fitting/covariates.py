"""Covariates stretch the clock: interval i lasts wᵢ·exp(β·xᵢ) in place of wᵢ.

Any model takes them so. `goel_okumoto` then is the geometric model of C-SFRAT (Nagaraju,
Jayasinghe and Fiondella 2020).
"""

from collections.abc import Iterable, Sequence

import numpy as np

from srgm.arguments import several
from srgm.errors import DataError
from srgm.failures import Array, Failures
from srgm.models.adapted import Adapted
from srgm.models.coordinates import Axis
from srgm.models.curves import Model, Values

# A coefficient's natural size is one over the spread of its covariate. In that size:
_SPREAD = 0.8  # where the starts lie,
_FARTHEST = 30  # and how far it is searched
_LARGEST_EXPONENT = 200  # of the stretch, so that the model's rates stay within floating point


def columns(data: Failures, names: Iterable[str] | str | None) -> dict[str, Array]:
    """The data's covariates of these names. "effort" names the effort."""
    known = ({} if data.effort is None else {"effort": data.effort}) | dict(data.covariates)
    wanted = several(names)
    for name in wanted:
        if not isinstance(name, str):
            raise TypeError(
                "covariates takes names, such as ['effort']: the values belong to the data, as in "
                "Failures.from_counts(time, failures, covariates={'testers': testers})"
            )
        if name not in known:
            have = ", ".join(map(repr, known)) or "none"
            raise ValueError(
                f"the data have no covariate {name!r}: they have {have}. To add covariates, give "
                "them to Failures.from_counts as effort= or covariates="
            )
        if wanted.count(name) > 1:
            raise ValueError(f"covariates names {name!r} twice")
    return {name: known[name] for name in wanted}


def clock(data: Failures, names: Sequence[str]) -> dict[str, Array]:
    """The attributes of `Stretched` that come from the data. `model.twin` can exchange them."""
    return {"_table": np.array([*columns(data, names).values()]), "_edges": data.edges}


class Stretched(Adapted):
    """A model on the clock that the covariates of `data` stretch. Times stay the data's own.

    Its parameters are the model's, then a coefficient `beta_<name>` for each covariate.
    """

    _table: Array  # a row for each covariate
    _edges: Array  # of the intervals

    def __init__(self, inner: Model, data: Failures, names: Sequence[str]) -> None:
        vars(self).update(clock(data, names))
        axes = {}
        for name, row in columns(data, names).items():
            if not np.ptp(row):
                raise DataError(f"the covariate {name!r} never changes, so it can explain nothing")
            far = np.arcsinh(min(_FARTHEST, _LARGEST_EXPONENT * row.std() / abs(row).max()))
            axes[f"beta_{name}"] = Axis(0, _SPREAD, -far, far)
        super().__init__(inner, axes, sizes=1 / self._table.std(axis=1))
        self.covariates = tuple(names)
        self.signed += tuple(axes)
        self.label += f" with {' and '.join(names)}"

    def _clock(self, t: Array, values: Values) -> tuple[Array, Array]:
        """The stretched time at each t, and how fast it runs there."""
        edges = self._edges
        if (t > edges[-1] * (1 + 1e-12)).any():  # later than rounding explains
            raise DataError(
                f"this curve of {self.key} depends on {' and '.join(self.covariates)}, which the "
                f"data give only up to time {edges[-1]:g}. For later times use fit.on(longer), "
                "where the data `longer` hold the planned values, or use srgm.forecast"
            )
        paces = np.exp(np.hstack(values[self._own :]) @ self._table)
        starts = np.insert(paces * np.diff(edges), 0, 0, axis=1).cumsum(axis=1)
        i = edges[1:-1].searchsorted(t)  # the interval that each time lies in
        return starts[:, i] + (t - edges[i]) * paces[:, i], paces[:, i]
