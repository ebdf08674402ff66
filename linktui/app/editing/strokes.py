"""What a click, a drag or a freehand stroke does to the points of a curve."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from linktui.app.editing.drawn import PICKS, Drawn, as_points
from linktui.app.editing.spline import MOST_POINTS, traced
from synth.errors import InputError
from synth.spec.model import Spec
from synth.target.model import FunctionTarget, PathTarget, PeriodicTarget, Target

# In dots: the least length of a stroke, and how near its start it must end to be a loop.
_SHORTEST, _GAP = 8, 9
_POINTS_A_GRAPH = 18
_FEW = 60


@dataclass(frozen=True)
class Plane:
    """Where the curve is drawn. Unless it `is_path` it is a graph, with one y for each x.

    `period` is 0 for a graph that does not repeat. `dot` is the width and height of one dot, and
    a click within `reach` dots of a path goes into it.
    """

    is_path: bool
    period: float
    dot: complex
    reach: float


def with_point(drawn: Drawn, place: complex, plane: Plane) -> tuple[Drawn, int]:
    """The points with one more, and its index. On a graph it replaces any at the same x."""
    if len(drawn.points) >= MOST_POINTS:
        raise InputError(f"No more than {MOST_POINTS} points can be drawn. Delete some.")
    if plane.is_path:
        if place in drawn.points[-1:] + drawn.points[:1]:
            return drawn, drawn.points.index(place)
        index = drawn.gap_for(place, plane.reach * plane.dot.real)
        return drawn.inserted(index, place), index
    across = [point.real for point in drawn.points]
    if place.real not in across:
        index = sum(x < place.real for x in across)
        drawn, across = drawn.inserted(index, place), [*across[:index], place.real, *across[index:]]
    index = across.index(place.real)
    return with_moved(drawn, index, place, plane), index


def with_moved(drawn: Drawn, index: int, place: complex, plane: Plane) -> Drawn:
    """A graph's point does not pass another, and one a whole period away keeps its height."""
    old, others = drawn.points[index], drawn.points[:index] + drawn.points[index + 1 :]
    if plane.is_path:
        beside = (drawn.points[(index + way) % len(drawn.points)] for way in (-1, 1))
        return drawn if place in beside else drawn.moved(index, place)
    if any((one.real - old.real) * (one.real - place.real) <= 0 for one in others):
        place = complex(old.real, place.imag)
    drawn = drawn.moved(index, place)
    for other, point in enumerate(drawn.points):
        if plane.period and math.isclose(abs(point.real - place.real), plane.period):
            drawn = drawn.moved(other, complex(point.real, place.imag))
    return drawn


def freehand(drawn: Drawn, trail: Sequence[complex], plane: Plane) -> Drawn:
    """A path is replaced. So is the stretch of a graph that the stroke covers."""
    stroke, dot = np.array(trail, complex), plane.dot
    digits = -math.floor(math.log10(min(dot.real, dot.imag) / 2))
    length = np.abs(np.diff(stroke)).sum() if plane.is_path else np.ptp(stroke.real)
    if length < _SHORTEST * dot.real:
        raise InputError("Hold the button down, and draw the whole curve before you let go.")
    if plane.is_path:
        closed = abs(stroke[-1] - stroke[0]) < min(_GAP * dot.real, length / 5)
        outline = traced(stroke, dot.real, bool(closed), shaky=True)
        return Drawn.of(outline, drawn.heading).rounded(digits)
    low, high = stroke.real.min(), stroke.real.max()
    if plane.period:
        low, high = max(low, 0), min(high, plane.period * (1 - 1 / _POINTS_A_GRAPH))
    count = int(np.clip((high - low) / (5 * dot.real), 2, _POINTS_A_GRAPH))
    across, stroke = np.linspace(low, high, count), np.sort(stroke)
    near = across[:, None] + dot.real * np.linspace(-2, 2, 9)
    heights = np.interp(near, stroke.real, stroke.imag).mean(axis=1)
    new = Drawn(tuple((across + 1j * heights).tolist())).rounded(digits).points
    # A row at the end of the cycle is the one at its start again.
    margin, wraps = 2 * dot.real, plane.period or math.inf
    kept = [
        point
        for point in drawn.points
        if not any(low - margin <= x <= high + margin for x in (point.real, point.real - wraps))
    ]
    return replace(drawn, points=tuple(sorted([*kept, *new], key=lambda point: point.real)))


def as_table(spec: Spec, target: Target) -> dict[str, str]:
    """The form's texts for a few points that follow a target of any source."""
    own = spec.target
    texts = {"source": "Table", "target.units": own.units or "", **dict.fromkeys(PICKS, "")}
    if isinstance(target, PeriodicTarget):
        texts["target.period"] = f"{target.period:.12g}"
    if own.points and len(own.points) <= _FEW:
        closed = isinstance(target, PathTarget) and target.closed
        points = as_points(own.points).tolist()
        repeats = closed and points[0] == points[-1]
        drawn = Drawn(tuple(points[: -1 if repeats else None]), closed=closed, repeats=repeats)
        return texts | drawn.texts(spec.task) | {"target.interpolation": own.interpolation or ""}
    if isinstance(target, PathTarget):
        size = float(np.abs(target.curve - target.curve[0]).max())
        curve = target.curve[: -1 if target.closed else None]
        drawn = Drawn.of(traced(curve, size / 250, target.closed, shaky=False))
    else:
        assert isinstance(target, PeriodicTarget | FunctionTarget)
        if isinstance(target, PeriodicTarget):
            share = np.arange(_POINTS_A_GRAPH) / _POINTS_A_GRAPH
            across, heights = target.period * share, target.value(share)
        else:
            across = np.linspace(*target.x, 11)
            heights = target.value(across)
        size = min(np.ptp(across), np.ptp(heights) or 1)
        drawn = Drawn(tuple((across + 1j * heights).tolist()))
    drawn = drawn.rounded(3 - math.floor(math.log10(size)))
    return texts | drawn.texts(spec.task) | {"target.interpolation": "smooth"}
