"""Exact plane shapes: closed contours of lines and arcs."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from synth.arrays import Points


@dataclass(frozen=True)
class Circle:
    centre: complex
    radius: float

    def moved(self, turn: complex, shift: complex) -> Circle:
        return Circle(self.centre * turn + shift, self.radius)

    def flatten(self, tolerance: float) -> Points:
        count = max(8, _chords(self.radius, math.tau, tolerance))
        around = np.exp(1j * math.tau * np.arange(count) / count)
        return np.asarray(self.centre + self.radius * around, complex)


@dataclass(frozen=True)
class Contour:
    """A closed run of edges. Edge i leaves corner i, and the last returns to the first corner.

    A bulge is DXF's: 0 for a line, else the tangent of a quarter of the arc's anticlockwise angle.
    """

    corners: tuple[complex, ...]
    bulges: tuple[float, ...]

    def edges(self) -> Iterator[tuple[complex, complex, float]]:
        """Each edge's start, end and bulge."""
        return zip(self.corners, (*self.corners[1:], self.corners[0]), self.bulges, strict=True)

    def moved(self, turn: complex, shift: complex) -> Contour:
        return Contour(tuple(corner * turn + shift for corner in self.corners), self.bulges)

    def flatten(self, tolerance: float) -> Points:
        points = []
        for start, end, bulge in self.edges():
            points.append(start)
            if bulge:
                centre, angle = arc_centre(start, end, bulge), 4 * math.atan(bulge)
                count = _chords(abs(start - centre), abs(angle), tolerance)
                step = cmath.rect(1, angle / count)
                points += [centre + (start - centre) * step**i for i in range(1, count)]
        return np.array(points)


Boundary = Circle | Contour


@dataclass(frozen=True)
class Profile:
    """One connected piece of the plane. Every contour runs anticlockwise, holes too."""

    outer: Boundary
    holes: tuple[Boundary, ...] = ()

    def moved(self, turn: complex, shift: complex) -> Profile:
        """Turned about the origin by the unit vector `turn`, then shifted."""
        return Profile(
            self.outer.moved(turn, shift), tuple(hole.moved(turn, shift) for hole in self.holes)
        )

    def polygon(self, tolerance: float = 0.02) -> shapely.Polygon:
        """With arcs as chords that stray from them by at most `tolerance`."""
        outer, *holes = (edge.flatten(tolerance) for edge in (self.outer, *self.holes))
        return shapely.Polygon(as_xy(outer), [as_xy(hole) for hole in holes])


def arc_centre(start: complex, end: complex, bulge: float) -> complex:
    return (start + end) / 2 + 1j * (end - start) * (1 - bulge**2) / (4 * bulge)


def arc_middle(start: complex, end: complex, bulge: float) -> complex:
    return (start + end) / 2 - 1j * (end - start) * bulge / 2


def as_xy(points: Points) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def _chords(radius: float, angle: float, tolerance: float) -> int:
    return math.ceil(angle / (2 * math.acos(max(0.0, 1 - tolerance / radius))))
