"""The signs of a kinematic diagram. `unit` is the width of a bar, which sets all their sizes."""

from collections.abc import Callable, Iterable

import numpy as np

from export.film.shapes import Shapes, rings, strokes
from export.film.style import Rgba, Theme, tint
from export.palette import FRAME, GENERATED, WANTED
from synth.arrays import Points
from synth.target.model import PathTarget


def fixed_pivot(shapes: Shapes, at: complex, unit: float, theme: Theme) -> None:
    stand = at + unit * np.array([0, -1.7 - 2.8j, 1.7 - 2.8j])
    shapes.add(rings([stand]), tint(FRAME, theme.paper, 0.4), tint(theme.muted), 0.22 * unit)
    hatched_line(shapes, at + unit * (-2.4 - 2.8j), at + unit * (2.4 - 2.8j), unit, theme)


def hatched_line(shapes: Shapes, start: complex, end: complex, unit: float, theme: Theme) -> None:
    """The ground lies to the right of the way from `start` to `end`."""
    along = (end - start) / abs(end - start)
    feet = np.linspace(start + 0.8 * unit * along, end, max(2, int(abs(end - start) / unit) + 1))
    hatch = [(foot, foot - 0.8 * unit * along * (1 + 1j)) for foot in feet]
    shapes.add(strokes([(start, end), *hatch]), edge=tint(theme.muted), width=0.22 * unit)


def block(
    shapes: Shapes, at: complex, along: complex, unit: float, colour: str, theme: Theme
) -> None:
    corners = at + along * unit * np.array([2.3 + 1.4j, -2.3 + 1.4j, -2.3 - 1.4j, 2.3 - 1.4j])
    shapes.add(rings([corners]), tint(colour), tint(colour, theme.ink, 0.5), 0.25 * unit)


def joint(shapes: Shapes, at: complex, unit: float, theme: Theme) -> None:
    shapes.dot(at, 0.78 * unit, tint(theme.paper), tint(theme.ink), 0.3 * unit)


def output_spot(shapes: Shapes, at: complex, radius: float, theme: Theme) -> None:
    shapes.dot(at, radius, tint(GENERATED), tint(theme.ink), 0.3 * radius)


def gear(
    shapes: Shapes, at: complex, radius: float, turn: complex, unit: float, colour: str
) -> None:
    """A toothed pitch circle."""
    teeth = int(np.clip(round(2 * np.pi * radius / (3.2 * unit)), 8, 90))
    depth = min(0.6 * unit, radius / 6)
    angles = 2 * np.pi / teeth * (np.arange(teeth)[:, None] + [-0.33, -0.16, 0.16, 0.33])
    rim = (radius + depth * np.array([-1, 1, 1, -1])) * np.exp(1j * angles)
    shapes.add(rings([at + turn * rim.ravel()]), tint(colour, alpha=0.16), tint(colour), unit / 4)


def turning_arrow(
    shapes: Shapes, at: complex, radius: float, way: float, unit: float, colour: Rgba
) -> None:
    """Over a driven pivot, anticlockwise if `way` is positive."""
    arc = at + 1j * radius * np.exp(1j * np.sign(way) * np.linspace(-0.9, 0.75, 16))
    ahead = 1j * np.sign(way) * (arc[-1] - at) / radius
    shapes.line(arc, colour, 0.3 * unit)
    shapes.add(rings([arc[-1] + ahead * unit * np.array([1.3, -0.2 + 0.6j, -0.2 - 0.6j])]), colour)


def paths(
    shapes: Shapes,
    target: PathTarget | None,
    traced: Iterable[Points],
    place: Callable[[Points], Points],
    width: float,
    wanted_width: float,
) -> None:
    """Any wanted curve or points, under the whole of the curves that are traced."""
    if target and target.continuous:
        shapes.line(place(target.curve), tint(WANTED, alpha=0.7), wanted_width)
    elif target:
        for point in place(target.points):
            shapes.dot(point, 0.65 * wanted_width, tint(WANTED))
    for curve in traced:
        shapes.line(place(curve), tint(GENERATED), width)


def ink(shapes: Shapes, curve: Points, share: float, tip: complex, width: float) -> None:
    """The part of a curve that has been traced so far, which ends at `tip`."""
    drawn = curve[: int(share * (len(curve) - 1)) + 1]
    shapes.line(np.r_[drawn, tip], tint(GENERATED), width)
