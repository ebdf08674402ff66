"""A mechanism's errors as residuals that vary smoothly with its dimensions."""

from collections.abc import Callable

import numpy as np

from synth.analysis.paths import as_pairs, nearest_on_trace
from synth.analysis.survey import pose_weights
from synth.arrays import Floats, Points
from synth.designs.design import Design
from synth.designs.response import rate_misses, respond
from synth.model.mechanism import Mechanism, Positions
from synth.target.model import PathTarget

Residuals = Callable[[Mechanism, Positions], Floats]

_CURVE_POINTS = 2000


def residuals_for(design: Design, steps: int, norm: str) -> Residuals:
    """The `norm` of the residuals is the design's error. `at` must hold `steps` equal steps."""
    if isinstance(design.target, PathTarget):
        return _PathMisses(design.target, steps, norm)
    response = respond(design, steps)
    wanted, weight = response.wanted.real, pose_weights(design, response.drive)
    counted = len(response.misses)

    def residuals(mechanism: Mechanism, at: Positions) -> Floats:
        errors = mechanism.reading(at) - wanted
        return np.concatenate([(weight * errors)[:counted], *rate_misses(design, errors)])

    return residuals


class _PathMisses:
    def __init__(self, target: PathTarget, steps: int, norm: str) -> None:
        from scipy.spatial import KDTree

        self._target, self._norm = target, norm
        along = np.r_[0, np.cumsum(np.abs(np.diff(target.curve)))]
        self._stations = np.interp(np.linspace(0, along[-1], steps + 1), along, target.curve)
        # Short pieces, so that the nearest corner belongs to the nearest piece.
        places = np.unique(np.r_[along, np.linspace(0, along[-1], _CURVE_POINTS)].round(12))
        self._curve = np.interp(places, along, target.curve)
        self._tree = KDTree(as_pairs(self._curve))

    def __call__(self, mechanism: Mechanism, at: Positions) -> Floats:
        misses, tangents = self._vectors(mechanism, at[mechanism.output.points[0]])
        if self._norm == "rms":
            return np.sqrt(2) * np.r_[misses.real, misses.imag]
        # The side keeps a distance smooth as the trace crosses the path.
        return np.copysign(np.abs(misses), (misses * tangents.conj()).imag)

    def _vectors(self, mechanism: Mechanism, traced: Points) -> tuple[Points, Points]:
        target = self._target
        if target.timing is not None:
            timed = mechanism.solve(np.abs(target.timing / mechanism.inputs[0].sweep))
            misses = timed[mechanism.output.points[0]] - target.points
            return misses, -1j * misses
        wanted = self._stations if target.continuous else target.points
        _, misses, tangents = nearest_on_trace(wanted, traced)
        if target.continuous:
            away, sides = self._from_curve(traced)
            return np.r_[misses, away], np.r_[tangents, sides]
        if not target.closed:
            misses[[0, -1]] = traced[[0, -1]] - wanted[[0, -1]]
        return misses, tangents

    def _from_curve(self, traced: Points) -> tuple[Points, Points]:
        corner = self._tree.query(as_pairs(traced))[1]
        pieces = np.clip([corner - 1, corner], 0, len(self._curve) - 2)
        sides, misses = np.diff(self._curve)[pieces], traced - self._curve[pieces]
        misses -= sides * np.clip(
            (misses * sides.conj()).real / (np.abs(sides) ** 2 + 1e-300), 0, 1
        )
        nearer = np.abs(misses).argmin(axis=0), np.arange(len(traced))
        return misses[nearer], sides[nearer]
