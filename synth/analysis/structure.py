"""A built machine as the analysis sees it: what carries each force, and at what height.

The layout describes the real one, and `typical_structure` guesses one where there is no layout.
Lengths are in mm. Heights count only along one axle.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from synth.hardware.fits import Fits, Journal, Key, Seat
from synth.model.mechanism import GROUND, Mechanism
from synth.model.topology import Hole

# At 25° a pinion of 12 teeth needs no undercut.
PRESSURE_ANGLE = math.radians(25)


@dataclass(frozen=True)
class Plate:
    """A link cut from sheet. Any shaft is at its first point, and holds its middle at `z`.

    `points` include that of a slot in it. A curved link's middle stands `bow` off the straight
    line. Three points that are not braced as a triangle meet at `corner`.
    """

    name: str
    body: str
    points: tuple[str, ...]
    bow: float = 0.0
    z: float = 0.0
    key: Key | None = None
    corner: str | None = None


@dataclass(frozen=True)
class Wheel:
    """A gear at one end of a train, whose teeth mesh in the unit direction `towards`."""

    name: str
    radius: float
    towards: complex
    z: float
    key: Key


@dataclass(frozen=True)
class Gearing:
    """The gears between the two bodies of a `GearPair`, with the counts of teeth in each mesh.

    `inertia`, in kg·mm², is that of the wheels between, as the second body feels it. `keys`
    are those of a countershaft, each with its torque over the second body's.
    """

    wheels: tuple[Wheel, Wheel]
    module: float
    meshes: tuple[tuple[int, int], ...]
    inertia: float = 0.0
    keys: tuple[tuple[Key, float], ...] = ()


@dataclass(frozen=True)
class Pin:
    """It is fast in its `owner`. `levers` are the other bodies' heights above its seat's middle.

    The pin is free to bend for as far as that, less `buried`.
    """

    owner: str
    seat: Seat
    levers: Mapping[str, float]
    buried: float


@dataclass(frozen=True)
class Takeoff:
    """Where torque enters or leaves a shaft: at a hand crank, a coupling or a pointer."""

    name: str
    z: float
    key: Key


@dataclass(frozen=True)
class Shaft:
    """It turns with `body`, in `bearings` at two heights.

    `riders` are the heights of other bodies that bear on it: links that turn on it, and the guide
    of a block that it carries. It is `ridden` if there is one of the first kind.
    """

    body: str
    bearings: tuple[float, float]
    takeoff: Takeoff | None = None
    riders: Mapping[str, float] = field(default_factory=dict)
    ridden: bool = False


@dataclass(frozen=True)
class Mass:
    """In kg, with its `centre` at home and its `inertia` about that in kg·mm²."""

    mass: float
    centre: complex
    z: float
    inertia: float


@dataclass(frozen=True, eq=False)
class Structure:
    """`pins` and `shafts` are by their points, and `gearing` is in the order of the gear pairs.

    `handles` are the pins by which a hand turns an input, with its number. Only a real structure
    has `masses`.
    """

    fits: Fits
    scale: float
    plates: tuple[Plate, ...]
    pins: Mapping[str, Pin]
    shafts: Mapping[str, Shaft]
    gearing: tuple[Gearing, ...] = ()
    handles: Mapping[Hole, int] = field(default_factory=dict)
    masses: Mapping[str, Mass] = field(default_factory=dict)

    @cached_property
    def plates_on(self) -> Mapping[str, Sequence[Plate]]:
        """The plates that are keyed to each shaft."""
        found: dict[str, list[Plate]] = {}
        for plate in self.plates:
            if plate.key:
                found.setdefault(plate.points[0], []).append(plate)
        return found

    def journal(self, point: str) -> tuple[str, Journal]:
        """The body that a joint's pin or shaft turns with, and its fit in the others."""
        if point in self.pins:
            return self.pins[point].owner, self.fits.pin
        shaft = self.shafts[point]
        return shaft.body, (self.fits.ridden if shaft.ridden else None) or self.fits.shaft


def pin_owner(mechanism: Mechanism, point: str) -> str:
    """The body that a joint's pin or shaft is fast in: the one that can best hold it square.

    That is the block of a slider, or one on a fixed pivot; or else a link on a fixed pivot. A
    shaft goes with the link that is driven, geared or read by it.
    """
    fixed = set(mechanism.bodies[GROUND])
    blocks = {s.block for s in mechanism.slides if s.guide == GROUND or s.point in fixed}
    driven = {mechanism.body_with(*put.points[-2:]) for put in mechanism.inputs}
    keyed = driven | {body for pair in mechanism.gears for body in pair.bodies}
    keyed |= (
        {mechanism.body_with(*mechanism.output.points)} if mechanism.output.points[1:] else set()
    )

    def rank(body: str) -> tuple[bool, ...]:
        own = mechanism.bodies[body]
        return (
            body not in blocks,
            len(own) < 2,
            point in fixed and body not in keyed,
            fixed.isdisjoint(own),
        )

    return min((body for body in mechanism.pins[point] if body != GROUND), key=rank)
