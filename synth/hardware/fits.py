"""What each way of building a joint gives the analysis: play, friction, strength and heights.

Lengths are in mm, forces in N, moments in N·mm and stresses in MPa.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from synth.arrays import Floats, Points
from synth.hardware.catalogue import (
    BEARINGS,
    BUSHES,
    BUTTON_SCREWS,
    HUBS,
    RAILS,
    SHIMS,
    SPACERS,
    Bearing,
    Hub,
)
from synth.hardware.materials import materials
from synth.spec.build import Build, bush_in_link

# Gears are cut with this much more play than a pin has, along the pitch circle.
TOOTH_GAP = 0.1
# The least room along an axle between things that move past each other.
END_GAP = 0.5
# The phase between two arms that the setting pins aim for, as three standard deviations.
WANTED_PHASE = math.radians(0.1)

# Half the yield stress: of unhardened steel rod, and of a screw of class 10.9.
_ROD_STRENGTH, _SCREW_STRENGTH = 150.0, 450.0
# Ground rod of tolerance h8 or h9 is about this much under its size.
_ROD_UNDERSIZE = 0.015
# A miniature bearing's own play of up to 0.01, and that of a slip fit in its inner ring.
_BALL_PLAY = 0.015
# A bush's bore is about this much over its size, and may be this far off its outside's centre.
_BUSH_OVERSIZE, _BUSH_OFFSET = 0.025, 0.02
# What a bush may bear: a pressure, and that times the rubbing speed in m/s (our own estimate).
_BUSH_PRESSURE, _BUSH_RUBBING = 10.0, 1.0
# A screw's thread is under size, so it can be clamped this far off the centre of a hole.
_THREAD_OFFSET = 0.05
_STATIC_SAFETY = 2.0
# Between the dry faces of a hub and an arm; and the stress to which a hub's screws are tightened.
_FACE_FRICTION, _SCREW_PRELOAD = 0.2, 300.0
_LONGEST_SETTING_ARM = 60.0
_WIDER_SHOE = 10.0


@dataclass(frozen=True)
class Journal:
    """A turning joint on a rod of `diameter`, whose `core` resists bending up to `strength`.

    `play` is the whole free travel. `offset` is how far the rod may be fixed off its hole's centre.
    The `bearer` (a hole, bush or bearing) may carry `rating`, and `rubbing` of force times mm/s.
    """

    diameter: float
    core: float
    strength: float
    friction: float
    play: float
    offset: float
    bearer: str
    rating: float
    rubbing: float = math.inf


@dataclass(frozen=True)
class Slideway:
    """It may carry `rating` across and `moment` of tilt, which it resists over `span`.

    `play` is the free travel across it, and `rocking` the free tilt in radians.
    """

    friction: float
    play: float
    rocking: float
    span: float
    rating: float
    moment: float


@dataclass(frozen=True)
class Seat:
    """What holds a rod square in a link: a hole of `area`, and any faces that are clamped.

    Tilt over `modulus` is the pressure that it causes, and over `stiffness` the angle.
    """

    area: float
    modulus: float
    stiffness: float

    @classmethod
    def of(cls, build: Build, bore: float, length: float, faces: float = 0.0) -> Seat:
        """The rod presses on its hole as a beam does on soft ground. `faces` is a diameter."""
        face = math.pi * (faces**4 - bore**4) / 64 if faces else 0.0
        return cls(
            area=bore * length,
            modulus=bore * length**2 / 6 + (2 * face / faces if faces else 0.0),
            stiffness=build.properties.modulus * (length**3 / 12 + face / length),
        )

    def pressure(self, force: Points | complex, tilt: Points | complex) -> Floats:
        return np.abs(force) / self.area + np.abs(tilt) / self.modulus


@dataclass(frozen=True)
class Key:
    """What holds a part on its shaft, out to the radius `reach`. It may pass `torque`.

    `error` is three standard deviations of the angle at which the part is set, in radians.
    `remedy` is the field of `Build` that makes it hold more.
    """

    name: str
    torque: float
    reach: float
    seat: Seat
    error: float = 0.0
    remedy: str = "shaft_diameter"


@dataclass(frozen=True)
class Fits:
    """`gap` lies between two layers, and `deck_gap` between a deck and the nearest layer.

    `slide` is for a slider on the frame, and `slot` for a block in a moving link. Pins are
    `clamped` between faces of that diameter, or with 0 only bonded into their holes. `eye`
    is the hole that a pin needs in a link that turns on it. Any `ridden` is the worse fit of a
    shaft on which another link turns.
    """

    build: Build
    pin: Journal
    shaft: Journal
    slide: Slideway
    slot: Slideway
    gap: float
    deck_gap: float
    clamped: float
    eye: float
    ridden: Journal | None = None

    @property
    def pitch(self) -> float:
        return self.build.thickness + self.gap

    @property
    def hub(self) -> Hub | None:
        sold = [hub for hub in HUBS.rows if abs(hub.size - self.shaft.diameter) < 0.005]
        if self.build.keying == "clamp":
            return max(sold, key=lambda hub: hub.torque, default=None)
        return sold[0] if sold and self.build.keying == "set screw" else None

    @property
    def backlash(self) -> float:
        """Of one pair of gears, along the pitch circle."""
        return self.build.running_fit + TOOTH_GAP

    @property
    def setting_radius(self) -> float:
        """How far from its shaft a part's setting hole should be, at the least."""
        return min(2 * self.build.hole_tolerance / WANTED_PHASE, _LONGEST_SETTING_ARM)

    def layers(self, height: float) -> int:
        """How many layers a thing of this height takes when it stands on a link's face."""
        return max(0, math.ceil(height / self.pitch - 1e-9))

    def setting_error(self, radius: float) -> float:
        """Of a part that is pinned to its deck at this radius, through one hole in each."""
        return math.sqrt(2) * self.build.hole_tolerance / radius

    def hub_key(self, hub: Hub, screws: int, error: float = 0.0) -> Key:
        grip, friction = 1000 * hub.torque, screws * self._screw_torque(hub)
        remedy = "hub_screws" if friction < grip and screws < 4 else "shaft_diameter"
        seat = Seat.of(self.build, hub.size, self.build.thickness, hub.circle)
        return Key("hub", min(grip, friction), hub.circle / 2, seat, error, remedy)

    def bond_key(self, error: float = 0.0) -> Key:
        radius, sheet = self.shaft.diameter / 2, self.build.thickness
        torque = self.build.properties.bond * math.tau * radius * sheet * radius
        return Key("bond", torque, radius, Seat.of(self.build, 2 * radius, sheet), error)

    def pointer_key(self, error: float) -> Key:
        """A pointer only reads. The load leaves its shaft by whatever the user fixes there."""
        return replace(self.bond_key(error), name="pointer", torque=math.inf)

    def seat(self, length: float) -> Seat:
        """Of a pin that is fast in this length of sheet."""
        return Seat.of(self.build, self.pin.diameter, length, self.clamped)

    def _screw_torque(self, hub: Hub) -> float:
        """What friction passes for one screw, tightened as far as it and the sheet allow."""
        screw = BUTTON_SCREWS[hub.thread]
        under_head = self.build.properties.crushing * (screw.across**2 - screw.size**2)
        preload = math.pi / 4 * min(under_head, _SCREW_PRELOAD * screw.core**2)
        return _FACE_FRICTION * preload * hub.circle / 2 / _STATIC_SAFETY


@lru_cache(maxsize=256)
def fits_of(build: Build) -> Fits:
    if build.joints == "bearings":
        return _on_bearings(build)
    return _bushed(_plain(build)) if build.bushes else _plain(build)


def block_radius(build: Build) -> float:
    """Half the width of a block that runs in a slot."""
    return (max(build.pin_diameter, build.shaft_diameter) + build.tight_fit) / 2 + build.least_web


def cheek_radius(build: Build) -> float:
    """Of the discs on either face of a block, which keep it in the slot of a link."""
    return block_radius(build) + 2 * build.least_web


def shoe_radius(build: Build) -> float:
    """The same for a slider, which its rod tilts. The wider they are, the less that binds it."""
    return cheek_radius(build) + (_WIDER_SHOE if build.wide_shoes else 0.0)


def shoe_play(build: Build) -> float:
    """A plain slider clasps its plate with this much to spare: one thin shim."""
    return SHIMS[build.pin_diameter].shortest(0.2) or 0.2


def sunk_depth(bearing: Bearing, build: Build) -> float:
    """How far a bearing stands out of the face opposite its flange; negative if it is recessed."""
    return bearing.width - bearing.flange_width - build.thickness


def _plain(build: Build) -> Fits:
    sheet = build.properties

    def journal(diameter: float) -> Journal:
        area = diameter * build.thickness
        return Journal(
            diameter=diameter,
            core=diameter,
            strength=_ROD_STRENGTH,
            friction=sheet.friction,
            play=build.running_fit + _ROD_UNDERSIZE,
            offset=(build.tight_fit + _ROD_UNDERSIZE) / 2,
            bearer="hole",
            rating=sheet.wear * area,
            rubbing=1000 * sheet.wear_rate * area,
        )

    slot = _slot(build, sheet.slide_friction)
    gap = 1.0 if build.units == "mm" else 0.8128  # one washer
    pin, shaft = journal(build.pin_diameter), journal(build.shaft_diameter)
    return Fits(build, pin, shaft, slot, slot, gap, gap, 0.0, pin.diameter + build.running_fit)


def _bushed(bare: Fits) -> Fits:
    build = bare.build

    def lined(journal: Journal, length: float) -> Journal:
        area, seat = journal.diameter * length, BUSHES[journal.diameter].across * length
        return replace(
            journal,
            play=_BUSH_OVERSIZE + _ROD_UNDERSIZE,
            offset=math.hypot(journal.offset, build.tight_fit / 2, _BUSH_OFFSET),
            bearer="bush",
            rating=min(_BUSH_PRESSURE * area, build.properties.crushing * seat),
            rubbing=1000 * _BUSH_RUBBING * area,
        )

    in_link = min(bush_in_link(build.pin_diameter, build.thickness), build.thickness)
    in_deck = min(max(BUSHES[build.shaft_diameter].lengths), build.thickness)
    in_the_sheet = max(bare.shaft.friction, materials()[build.material].friction)
    return replace(
        bare,
        pin=lined(bare.pin, in_link),
        shaft=lined(bare.shaft, in_deck),
        ridden=replace(bare.shaft, friction=in_the_sheet),
        eye=BUSHES[build.pin_diameter].across + build.tight_fit,
    )


def _on_bearings(build: Build) -> Fits:
    sheet, rail = build.properties, RAILS.rows[0]

    def journal(bearing: Bearing, core: float, strength: float) -> Journal:
        seat = sheet.crushing * bearing.across * min(build.thickness, bearing.width)
        return Journal(
            diameter=bearing.size,
            core=core,
            strength=strength,
            friction=sheet.friction,
            play=_BALL_PLAY,
            # A shaft is placed by its deck, and the decks by the threads of the posts.
            offset=math.hypot(_THREAD_OFFSET, build.tight_fit / 2),
            bearer="bearing",
            rating=min(bearing.rating / _STATIC_SAFETY, seat),
        )

    in_link, in_deck = BEARINGS[build.pin_diameter], BEARINGS[build.shaft_diameter]
    # Whole millimetres, so that one spacer or shim fills each space.
    gap = math.ceil(in_link.flange_width + max(0, sunk_depth(in_link, build)) + END_GAP - 1e-9)
    return Fits(
        build,
        pin=journal(in_link, BUTTON_SCREWS[in_link.size].core, _SCREW_STRENGTH),
        shaft=journal(in_deck, in_deck.size, _ROD_STRENGTH),
        slide=Slideway(
            friction=sheet.slide_friction,
            play=_BALL_PLAY,
            rocking=_BALL_PLAY / rail.along,
            span=rail.along,
            rating=rail.rating / _STATIC_SAFETY,
            moment=1000 * rail.moment / _STATIC_SAFETY,
        ),
        # A block in a moving slot rubs, whatever the pins run on.
        slot=_slot(build, max(sheet.slide_friction, materials()[build.material].slide_friction)),
        gap=gap,
        deck_gap=max(gap, in_deck.flange_width + END_GAP),
        # Soft sheet gets a shim under the spacer and under the nut, to spread their pressure.
        clamped=(SPACERS if sheet.metal else SHIMS)[in_link.size].across,
        eye=in_link.across + build.tight_fit,
    )


def _slot(build: Build, friction: float) -> Slideway:
    """A block bears on one flank of its slot, and its shoes on a web to either side."""
    block, shoe, wear = block_radius(build), shoe_radius(build), build.properties.wear
    # A tilted pair of shoes bears on opposite rims, a little inside their edges.
    span = 1.7 * math.sqrt(shoe**2 - block**2)
    return Slideway(
        friction=friction,
        play=build.running_fit,
        rocking=shoe_play(build) / span,
        span=span,
        rating=wear * 2 * block * build.thickness,
        moment=wear * (shoe - block) * block * span,
    )
