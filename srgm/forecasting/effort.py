"""Test effort as the speed of the clock: harder testing finds the same failures sooner."""

from dataclasses import replace
from typing import Any

import numpy as np

from srgm import DataError
from srgm.recounting import LATELY, by_effort_spent, has_effort, since

POWER = 0.75  # twice the effort finds failures 2 ** POWER times as fast; chosen on the backtest


class Pace:
    """Test effort per unit of time: `planned`, in the `recent` past, `full`, and at its `busiest`.

    The full pace is that at which the effort was spent: all of it or its last quarter, whichever
    went faster. Time without testing plays no part in it. Targets and the failures after release
    are judged at that pace, so that testing less never meets a target. With no plan, the recent
    pace goes on.
    """

    def __init__(self, data: Any, planned: float | None = None) -> None:
        if not has_effort(data):
            raise DataError(
                "a plan or a target in effort needs the effort spent so far, and these data record "
                "none: give it to srgm.read or srgm.Failures.from_counts as effort="
            )
        effort = data.effort
        late: Any = since(data, LATELY * data.end)[1]
        self.recent = float(late.effort.sum() / late.end)
        self.planned = self.recent if planned is None else planned
        paces = effort / data.widths
        self.busiest = paces.max()
        last = np.round(effort.cumsum() / effort.sum(), 9) > LATELY
        self.full = float(max(np.average(paces, weights=effort * part) for part in (True, last)))
        #: The counts on a clock that gives each interval the time it would take at the full pace.
        self.clock, _ = by_effort_spent(replace(data, effort=data.widths * self.speed(paces)))

    def speed(self, pace: Any) -> Any:
        """How fast failures are found at a pace, where the full pace gives 1."""
        return (pace / self.full) ** POWER

    def __repr__(self) -> str:
        return f"Pace(planned={self.planned}, recent={self.recent}, full={self.full})"
