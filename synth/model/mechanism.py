"""The kinematic model that every family produces and everything else consumes.

Two conventions carry it:

- A *drive* places the inputs: one column for each, 0 at the start of the working range and 1 at
  its end. An input's angle is linear in its drive.
- *Home* is the pose at drive 0. A body's own coordinates are the world's at home, so every
  body's pose is the identity there.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Floats, Points

GROUND = "ground"

Positions = Mapping[str, Points]


@dataclass(frozen=True)
class Pose:
    """Where a body is at each drive: its home point p is at `turn * p + shift`."""

    turn: Points
    shift: Points

    def place(self, point: complex) -> Points:
        return self.turn * point + self.shift

    def seen_from(self, other: Pose) -> Pose:
        """This pose in the coordinates of the body that has the other."""
        back = other.turn.conj()
        return Pose(self.turn * back, (self.shift - other.shift) * back)


@dataclass(frozen=True)
class Input:
    """A driven joint.

    `points` are the pivot and a joint of the driven link, or three points for the angle at a
    moving joint (the middle one). `sweep` is the change of that angle over the working range, in
    radians. An `endless` input turns fully, whatever part of a turn the working range is.
    `label` and `values` are what its dial reads at drives 0 and 1. The machine repeats itself
    after `period` turns.
    """

    points: tuple[str, ...]
    sweep: float
    endless: bool = False
    label: str = "input angle (°)"
    values: tuple[float, float] = (0.0, 360.0)
    period: int = 1

    @property
    def travel(self) -> float:
        """The drive at which the built machine has been through every pose that it can take."""
        return max(1.0, self.period * math.tau / abs(self.sweep)) if self.endless else 1.0

    def reading(self, drive: Floats) -> Floats:
        return self.values[0] + drive * (self.values[1] - self.values[0])


@dataclass(frozen=True)
class Output:
    """A slider's point, a tracing point, or the pivot and a joint of the output link.

    A slider or a link reads `at_home + scale * movement`, where the movement from home is the
    travel along the slide's direction or the anticlockwise turn in radians.
    """

    points: tuple[str, ...]
    label: str = "output"
    at_home: float = 0.0
    scale: float = 1.0


@dataclass(frozen=True)
class Slide:
    """A sliding joint: `block`, a body with the single point `point`, runs straight in `guide`.

    `direction` is a unit vector at home. The guide is the ground for a slider. For a slotted link
    it is that link, and the block turns on a fixed pivot or on another link's pin.
    """

    block: str
    guide: str
    point: str
    direction: complex


@dataclass(frozen=True)
class GearPair:
    """Bodies on two ground pivots; the second turns `ratio` times as far as the first.

    A negative ratio is a direct mesh. The layout adds the idler that a positive one needs.
    """

    bodies: tuple[str, str]
    pivots: tuple[str, str]
    ratio: Fraction


@dataclass(frozen=True)
class Loop:
    """A loop's joints in order from the input's side; one that ends in a slider ends with it.

    `stage` is a title. Loops that share it are drawn together.
    """

    points: tuple[str, ...]
    stage: str


@dataclass(frozen=True, eq=False)
class Mechanism:
    """Rigid bodies, their joints and a way to solve poses. Lengths are in the target's units.

    `bodies` lists each body's points. Bodies that share a point are pinned together there.
    Names are plain identifiers, fit for file names. `solver` takes drives of shape (poses,
    inputs), in any order and possibly a little outside the travel, and returns every point, fixed
    ones too, on one branch; where the mechanism does not assemble it returns NaN.
    `transmission` lists the pin-jointed dyads, each with its angle at the middle point.
    Where links do not come apart into dyads, `other_transmission` gives the sine of an equivalent
    angle, by the name of a point, that falls to 0 at a fold.

    `traces` are the points whose paths are drawn, besides an output's. `change_points` are the
    drives at which the links could go on in two ways. Where a redundant link carries the others
    past such points, there are none, and it is `held_as_a_whole`. `notes` are for the user.
    """

    bodies: Mapping[str, tuple[str, ...]]
    loops: tuple[Loop, ...]
    transmission: tuple[tuple[str, str, str], ...]
    inputs: tuple[Input, ...]
    output: Output
    solver: Callable[[Floats], Positions]
    slides: tuple[Slide, ...] = ()
    gears: tuple[GearPair, ...] = ()
    other_transmission: Callable[[Positions], Mapping[str, Floats]] | None = None
    traces: tuple[str, ...] = ()
    change_points: tuple[float, ...] = ()
    held_as_a_whole: bool = False
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        blocks = {slide.block for slide in self.slides}
        short = [b for b, own in self.bodies.items() if len(own) < 2 and b not in {GROUND, *blocks}]
        if GROUND not in self.bodies or short:
            raise ValueError(f"a mechanism needs a ground, and two points on each link: {short}")

    def solve(self, drive: ArrayLike) -> Positions:
        """Every point at each drive. With one input, a flat list of drives will do."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.solver(np.asarray(drive, float).reshape(-1, len(self.inputs)))

    def drives(self, steps: int, *, whole_travel: bool = False) -> Floats:
        """`steps` + 1 equally spaced drives over the working range, or over the whole travel.

        With two inputs they are a grid of about that many, corners included, that snakes to and
        fro so that each pose is next to the one before.
        """
        ends = np.array([put.travel if whole_travel else 1.0 for put in self.inputs])
        if len(ends) == 1:
            return np.linspace(0, ends, steps + 1)
        side = np.linspace(0, 1, math.isqrt(steps) + 1)
        first, second = np.meshgrid(side, side)
        first[1::2] = first[1::2, ::-1].copy()
        return np.column_stack([first.ravel(), second.ravel()]) * ends

    @cached_property
    def home(self) -> Mapping[str, complex]:
        return {name: complex(at[0]) for name, at in self.solve([0.0] * len(self.inputs)).items()}

    @cached_property
    def pins(self) -> Mapping[str, tuple[str, ...]]:
        """The revolute joints: each shared point and the bodies that meet there."""
        owners: dict[str, tuple[str, ...]] = {}
        for body, points in self.bodies.items():
            for point in points:
                owners[point] = (*owners.get(point, ()), body)
        return {point: bodies for point, bodies in owners.items() if len(bodies) > 1}

    @cached_property
    def sliders(self) -> Mapping[str, complex]:
        """The points that run on a fixed line, each with the line's direction."""
        return {slide.point: slide.direction for slide in self.slides if slide.guide == GROUND}

    @cached_property
    def stages(self) -> Mapping[str, tuple[Loop, ...]]:
        titles = dict.fromkeys(loop.stage for loop in self.loops)
        return {t: tuple(loop for loop in self.loops if loop.stage == t) for t in titles}

    @property
    def traces_path(self) -> bool:
        return len(self.output.points) == 1 and self.output.points[0] not in self.sliders

    @property
    def last_pivot(self) -> str:
        """Where the last loop ends; for a path, the first, which is the four-bar on the crank."""
        if not self.loops:
            return self.bodies[GROUND][-1]
        return self.loops[0 if self.traces_path else -1].points[-1]

    def body_with(self, *points: str) -> str | None:
        """The first body that carries all these points."""
        return next((b for b, own in self.bodies.items() if set(points) <= set(own)), None)

    def distance(self, first: str, second: str) -> float:
        return abs(self.home[first] - self.home[second])

    def poses(self, at: Positions) -> dict[str, Pose]:
        """Every body's pose, from solved points."""
        count = len(next(iter(at.values())))
        turns = {GROUND: np.ones(count, complex)}
        for body, points in self.bodies.items():
            if body != GROUND and len(points) > 1:
                p, q = max(itertools.combinations(points, 2), key=lambda pq: self.distance(*pq))
                turns[body] = (at[q] - at[p]) / (self.home[q] - self.home[p])
        for slide in self.slides:
            turns[slide.block] = turns[slide.guide]
        return {
            body: Pose(turns[body], at[points[0]] - turns[body] * self.home[points[0]])
            for body, points in self.bodies.items()
        }

    def reading(self, at: Positions) -> Floats:
        """The output of a slider or a link, for poses that follow one another from near home."""
        points = self.output.points
        if len(points) == 1:
            movement = ((at[points[0]] - self.home[points[0]]) / self.sliders[points[0]]).real
        else:
            pivot, joint = points
            arm = (at[joint] - at[pivot]) / (self.home[joint] - self.home[pivot])
            movement = np.unwrap(np.angle(arm))
        return self.output.at_home + self.output.scale * movement
