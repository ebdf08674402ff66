"""The part of the plane that a board shows, its grid, and the way between places and dots."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Points


@dataclass(frozen=True)
class Window:
    """The box from `low` to `high` fills `size` dots from the dot `corner`, with y up."""

    low: complex
    high: complex
    corner: complex
    size: complex

    @classmethod
    def around(cls, low: complex, high: complex, corner: complex, size: complex) -> Window:
        """The least at true aspect ratio that holds a box."""
        dot = max((high - low).real / size.real, (high - low).imag / size.imag)
        return cls((low + high - dot * size) / 2, (low + high + dot * size) / 2, corner, size)

    @property
    def dot(self) -> complex:
        """The width and the height of one dot."""
        span = self.high - self.low
        return complex(span.real / self.size.real, span.imag / self.size.imag)

    def __call__(self, points: ArrayLike) -> Points:
        places, dot = np.asarray(points, complex), self.dot
        across = (places.real - self.low.real) / dot.real
        return self.corner + across + 1j * (self.high.imag - places.imag) / dot.imag

    def place(self, dots: complex) -> complex:
        away, dot = dots - self.corner, self.dot
        return complex(self.low.real + away.real * dot.real, self.high.imag - away.imag * dot.imag)

    def clamped(self, place: complex) -> complex:
        x = min(max(place.real, self.low.real), self.high.real)
        return complex(x, min(max(place.imag, self.low.imag), self.high.imag))

    def steps(self, across: float, up: float) -> complex:
        """The least round steps of x and y that are so many dots long."""
        return complex(round_step(across * self.dot.real), round_step(up * self.dot.imag))


def round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(n * decade for n in (1, 2, 5, 10) if n * decade >= least * 0.999)


def snapped(place: complex, steps: complex) -> complex:
    x, y = (round(v / s) * s for v, s in ((place.real, steps.real), (place.imag, steps.imag)))
    return complex(float(f"{x:.12g}") + 0, float(f"{y:.12g}") + 0)


def multiples(step: float, low: float, high: float) -> np.ndarray:
    return step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)


def box_around(points: Points, margin: float) -> tuple[complex, complex]:
    """With this share of its size to spare on each side. It is never flat."""
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    size = abs(high - low) or abs(low) or 100.0
    spare = complex(*(margin * side or size / 2 for side in ((high - low).real, (high - low).imag)))
    return low - spare, high + spare
