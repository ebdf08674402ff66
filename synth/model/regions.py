"""The regions that a machine must stay in or out of."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats, Points
from synth.model.mechanism import Mechanism, Positions
from synth.spec.model import Limits, Region

# Stands for the end of a range that has none.
_FAR = 1e12
_ALONG_A_BAR = np.linspace(0, 1, 9)[:, None]
# The share of a bar, next to the tracing point, that may follow that point along a region's edge.
_BESIDE_THE_TRACER = 0.2


@dataclass(frozen=True, eq=False)
class Regions:
    """A row of `boxes` is the least and greatest x, the same for y, and 1 to keep out or -1 in."""

    boxes: Floats

    @classmethod
    def of(cls, limits: Limits, scale: float = 1.0, origin: complex = 0j) -> Regions:
        """In coordinates that are measured from `origin` and multiplied by `scale`."""

        def row(region: Region, sense: float) -> list[float]:
            x, y = (sorted(ends or (-_FAR, _FAR)) for ends in (region.x, region.y))
            ends = [end - origin.real for end in x] + [end - origin.imag for end in y]
            return [*(scale * end for end in ends), sense]

        rows = [row(region, 1) for region in limits.keep_out]
        rows += [row(limits.keep_in, -1)] if limits.keep_in else []
        return cls(np.array(rows, float).reshape(-1, 5))

    def __bool__(self) -> bool:
        return len(self.boxes) > 0

    def depths(self, points: Points) -> Floats:
        """How far each point is on the wrong side of each region's edge, a row a region."""
        left, right, low, high, sense = self.boxes.T[:, :, None]
        x, y = np.ravel(points).real, np.ravel(points).imag
        across, up = np.maximum(left - x, x - right), np.maximum(low - y, y - high)
        beyond = np.hypot(np.maximum(across, 0), np.maximum(up, 0))
        return -sense * np.where(beyond > 0, beyond, np.maximum(across, up))

    def allow(self, points: Points, margin: float) -> np.ndarray:
        """Which points are at least `margin` on the right side of every edge."""
        return np.asarray((self.depths(points) <= -margin).all(axis=0))

    def intrusions(self, points: Points) -> dict[str, float]:
        """The greatest depth, by the key of `[limits]` that has the region."""
        depths, sense = self.depths(points).max(axis=1), self.boxes[:, -1]
        kinds = {"keep_out": depths[sense > 0], "keep_in": depths[sense < 0]}
        return {key: float(own.max()) for key, own in kinds.items() if len(own)}


NO_REGIONS = Regions(np.zeros((0, 5)))


def centre_lines(mechanism: Mechanism, at: Positions) -> Points:
    """Points along every bar of every body, the ground too, at each pose."""
    tracer = mechanism.output.points[0]
    found = []
    for points in mechanism.bodies.values():
        for pair in itertools.combinations(points, 2):
            start, end = sorted(pair, key=lambda point: point == tracer)
            shares = _ALONG_A_BAR * (1 - _BESIDE_THE_TRACER * (end == tracer))
            found.append(at[start] + shares * (at[end] - at[start]))
    return np.concatenate(found)
