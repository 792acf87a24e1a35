"""The edge of a formula's domain, where an optimum often lies.

Scattered starts miss a sliver beside the edge, and a descent sticks at an edge that slants across
the axes. So one coordinate is replaced by the logarithm of its distance from the edge.
"""

from typing import Any

import numpy as np

from srgm.failures import Array

from .problem import Problem, Score

_ON_EDGE = 0.02  # the share of starts outside the domain at which its edge counts
_CLEARLY = 1e-6  # a smaller drop may be the wobble of a solver inside the formula
_DEPTH = -5  # ln of a usual distance from the edge,
_DEPTHS = [[-22], [2]]  # and its limits
_TRIED = 64  # about how many points are tried at a time in finding the edge
_PRECISION = 1e-12  # to which it is found,
_RANGE = 100  # and how far out it is sought


def edge_of(problem: Problem, starts: Array) -> "Edge | None":
    """The problem in those coordinates, if some of the starts lie outside the domain."""
    out = problem.undefined(starts, _CLEARLY)
    if not _ON_EDGE < out.mean() < 1:
        return None
    nearest = min(starts[out], key=np.linalg.norm)
    try:
        with np.errstate(over="raise"):
            problem.undefined(nearest[None])
    except FloatingPointError:  # the domain goes on, and only floating point ends there
        return None
    return Edge(problem, starts, out)


class Edge:
    """A problem in those coordinates. `out` marks the starts that lie outside the domain."""

    def __init__(self, problem: Problem, starts: Array, out: Any) -> None:
        self._problem = problem
        # The coordinate that takes nearly every start outside, and along which those lie.
        masks = np.eye(starts.shape[1], dtype=bool)
        bounds = problem.bounds.clip(-_RANGE, _RANGE)
        leaning = (starts[out].mean(axis=0) - starts.mean(axis=0)) / starts.std(axis=0)
        ends = np.where(leaning > 0, bounds, bounds[::-1])
        crossed = [problem.undefined(np.where(mask, ends[1], starts)).mean() ** 4 for mask in masks]
        j = np.argmax(crossed * abs(leaning))
        self._mask = masks[j]
        self._inner, self._outer = ends[:, j]
        self.bounds = np.where(self._mask, _DEPTHS, problem.bounds)
        self.starts = starts + self._mask * _DEPTH

    def __call__(self, z: Array) -> Score:
        return self._problem(self.points(z))

    def beside(self, x: Array) -> Array:
        """The places close to the edge, for these points of the problem."""
        return np.where(self._mask, 2 * _DEPTH, x)

    def points(self, z: Array) -> Array:
        """The problem's own coordinates. The edge is found by cutting an interval into parts."""
        parts = 2 + _TRIED // (len(z) + 4)  # a few points can afford more than halves
        edge = np.full((len(z), 1), self._inner)
        width = self._outer - self._inner
        trials = z.repeat(parts - 1, axis=0)
        while abs(width := width / parts) > _PRECISION:
            trials.T[self._mask] = np.ravel(edge + width * np.arange(1, parts))
            inside = ~self._problem.undefined(trials).reshape(len(z), -1)
            edge += width * inside.sum(1, keepdims=True)
        x = np.where(self._mask, edge - np.sign(width) * np.exp(z), z)
        return x.clip(*self._problem.bounds)
