"""How far the output of a made machine strays from the design's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.analysis.jacobian import Jacobian, Reactions
from synth.analysis.topology import Hole
from synth.arrays import Floats, Points
from synth.mechanism import GROUND, Mechanism
from synth.spec.build import Build

# As usual in a stack of tolerances, a tolerance is three standard deviations.
SIGMAS = 3.0
# Gears are cut with this much more play than a pin has, in mm along the pitch circle.
TOOTH_GAP = 0.1


@dataclass(frozen=True)
class Dimension:
    """The distance between two holes of a body, or from a hole to the line of a `slide`.

    `length` is in mm. `effect` is the rms change of the output for each mm that it is out.
    """

    body: str
    points: tuple[str, str]
    slide: bool
    length: float
    effect: float

    @property
    def name(self) -> str:
        first, second = self.points
        return f"{self.body} {first} to {'the slide of ' * self.slide}{second}"


def error_reactions(jacobian: Jacobian, timed: bool) -> list[Reactions]:
    """The reactions to a unit load in each direction in which straying is an error.

    A tracing point that only runs early or late along its path is right, unless it is `timed`.
    """
    mechanism = jacobian.mechanism
    ahead = output_direction(jacobian)
    if ahead is None or not mechanism.traces_path:
        return [jacobian.reactions(ahead)]
    return [jacobian.reactions(turn * ahead) for turn in ((1j, 1) if timed else (1j,))]


def output_direction(jacobian: Jacobian) -> Points | None:
    """The slide, or a tracing point's heading for an anticlockwise input; None for a link."""
    points = jacobian.mechanism.output.points
    if len(points) == 2:
        return None
    if not jacobian.mechanism.traces_path:
        return jacobian.lines[Hole(GROUND, points[0])]
    return np.exp(1j * np.angle(jacobian.velocity(points[0])))


def straying(
    mechanism: Mechanism, loads: Sequence[Reactions], build: Build
) -> tuple[Floats, Floats]:
    """The standard deviation that misplaced holes cause, and the backlash, at each pose.

    Both are the output's movement in radians or in units of length, for a machine made at 1 mm
    a unit. At any other scale, divide by it.
    """
    variance: Floats = np.zeros(len(loads[0].inputs))
    square = np.zeros_like(variance)
    fixed = {Hole(GROUND if GROUND in own else own[0], p) for p, own in mechanism.pins.items()}
    for load in loads:
        slack = np.zeros_like(variance)
        for hole, force in load.holes.items():
            size = np.abs(force)
            variance = variance + size**2
            # A pin is fast in one body and runs in the others, as a block does in its guide.
            if hole.point in mechanism.pins and hole not in fixed:
                slack += size * build.running_fit
        for pair, force_on_teeth in zip(mechanism.gears, load.teeth, strict=True):
            meshes = 2 if pair.ratio > 0 else 1
            slack += meshes * np.abs(force_on_teeth) * (build.running_fit + TOOTH_GAP)
        square += slack**2
    return build.hole_tolerance / SIGMAS * np.sqrt(variance), np.sqrt(square)


def ranked_dimensions(
    jacobian: Jacobian, loads: Sequence[Reactions], scale: float
) -> tuple[Dimension, ...]:
    """The sides of every loop, the one that matters most first."""
    at, squares = jacobian.at, dict[tuple[Hole, Hole], float]()
    for load in loads:
        pulls: dict[tuple[Hole, Hole], Points] = {}
        for walk, force in load.walks:
            entered: dict[str, Hole] = {}
            for hole in walk:
                other = entered.setdefault(hole.body, hole)
                if other != hole:
                    start, end = sorted((other, hole), key=jacobian.topology.holes.index)
                    pulls[start, end] = pulls.get((start, end), 0) + walk[end] * force
        for (start, end), pull in pulls.items():
            along = (
                1j * jacobian.lines[end]
                if end in jacobian.lines
                else at[end.point] - at[start.point]
            )
            gain = (pull * np.exp(-1j * np.angle(along))).real
            squares[start, end] = squares.get((start, end), 0) + float(np.mean(gain**2))

    def dimension(start: Hole, end: Hole) -> Dimension:
        span, slide = at[end.point][0] - at[start.point][0], end in jacobian.lines
        length = abs((span / jacobian.lines[end][0]).imag if slide else span)
        effect = squares[start, end] ** 0.5 * abs(jacobian.mechanism.output.scale) / scale
        return Dimension(start.body, (start.point, end.point), slide, float(length * scale), effect)

    return tuple(sorted((dimension(*side) for side in squares), key=lambda one: -one.effect))
