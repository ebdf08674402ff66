"""What a person works the machine with: handles, pointers, engraved dials and stops."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from export.layout.capsules import Capsule, Shape, strip
from export.layout.dials import DIAL_WIDTH, Scale, engrave_dial
from export.layout.joints.hubs import mounted
from export.layout.plan import UP, Axle, Claim, Engraving, Fitting, Piece, PointerConflict, Tie
from export.layout.problem import LayoutProblem
from synth.arrays import Points
from synth.hardware.fits import cheek_radius
from synth.model.constraints import driven_bodies
from synth.model.mechanism import GROUND

# Lengths in link widths: the pointers that are tried, the longest first, and the hand crank.
_POINTERS = (5.0, 3.8, 2.8)
_HAND_CRANK = 3.5
_LEAST_HAND_CRANK, _LONGEST_HAND_CRANK = 45.0, 80.0
# Pointers do not grow with links that are wider than this, in mm.
_WIDEST = 20.0
_TIP_RADIUS = 2.0
_TIP_LENGTH = 6.0
# The gap, in mm, between a pointer and its stop at the very end of the range.
_STOP_PLAY = 0.1


@dataclass(frozen=True)
class Control:
    """A pointer on `axle` with its stops, and the dial that the deck under it must carry."""

    axle: Axle
    fitting: Fitting
    backing: tuple[Capsule, ...] = ()
    engraving: Engraving = field(default_factory=Engraving)


class Controls:
    """`on_decks` stand on whichever deck holds their shaft; the rest are grafted onto links."""

    def __init__(self, problem: LayoutProblem) -> None:
        self.problem = problem
        self.on_decks: list[Control] = []
        self.on_links: list[Control] = []
        self.additions: dict[str, Piece] = {}
        self.warnings: list[str] = []
        mechanism = problem.mechanism
        output, extras = mechanism.output, problem.extras
        reads = len(output.points) == 2 and extras.dials
        for index, put in enumerate(mechanism.inputs):
            stopped = extras.stops and not put.endless
            if reads or stopped:
                drives = np.outer(np.linspace(0, 1, 361), np.eye(len(mechanism.inputs))[index])
                turned = self._turns(put.points, drives)[-1]
                rate = (put.values[1] - put.values[0]) / turned
                scale = Scale(put.label, put.values[0], rate) if reads else None
                self._add(put.points, (min(0, turned), max(0, turned)), scale, stopped)
        if reads:
            turns = self._turns(output.points, mechanism.drives(720))
            scale = Scale(output.label, output.at_home, output.scale)
            self._add(output.points, (turns.min(), turns.max()), scale, stopped=False)
        self.input_shaft = problem.axles[mechanism.inputs[0].points[0]]
        handles = (problem.axles[put.points[-1]] for put in mechanism.inputs)
        self.grips = tuple(handles) if extras.drive == "hand" else ()
        self.outside, self.outside_grip = self._outside()

    def _turns(self, points: tuple[str, ...], drives: np.ndarray) -> np.ndarray:
        mechanism = self.problem.mechanism
        carrier, link = driven_bodies(mechanism, points)
        poses = mechanism.poses(mechanism.solve(drives))
        return np.unwrap(np.angle(poses[link].seen_from(poses[carrier]).turn))

    def _outside(self) -> tuple[Piece, Axle]:
        """What the input's shaft carries above the top deck, and the axle that rises from there.

        That is a hand crank and its handle, or else the shaft itself.
        """
        problem, shaft = self.problem, self.input_shaft
        if problem.extras.drive != "hand":
            shape = Shape(shaft.column.capsules, shaft.column.bodies)
            return Claim("the drive", "", shaft.body, "shaft", shape, (shaft,)), shaft
        long = max(_HAND_CRANK * problem.build.link_width, _LEAST_HAND_CRANK)
        end = shaft.centre + shaft.facing * min(long, _LONGEST_HAND_CRANK)
        handle = replace(problem.pin("handle", (shaft.body,), end), called="the handle's pin")
        shape = Shape((Capsule(shaft.centre, end, problem.joints.half_width),), (shaft.body,))
        crank = Piece("hand_crank", "Hand crank", shaft.body, "link", shape, (shaft, handle))
        return mounted(problem.joints, crank, phased=False), handle

    def _add(
        self,
        points: tuple[str, ...],
        swing: tuple[float, float],
        scale: Scale | None,
        stopped: bool,
    ) -> None:
        problem, joints = self.problem, self.problem.joints
        carrier, link = driven_bodies(problem.mechanism, points)
        axle = problem.axles[points[-2]]
        length, direction = self._find_room(axle, carrier, link, swing, scale is not None, stopped)

        def spot(radius: float, angle: float) -> complex:
            return axle.centre + direction * cmath.rect(radius, angle)

        shoulder = length - _TIP_LENGTH - joints.half_width
        capsules = [Capsule(axle.centre, spot(shoulder, 0), joints.half_width)]
        index_line = Engraving(strokes=((spot(shoulder + 3, 0), spot(length - 0.3, 0)),))
        if scale:
            capsules.append(Capsule(spot(shoulder, 0), spot(length - _TIP_RADIUS, 0), _TIP_RADIUS))
        name, contact = f"pointer_{axle.name}", frozenset({f"stops {axle.name}"})
        pointer = Piece(
            name=name if scale else f"lever_{axle.name}",
            title="Pointer" if scale else "Stop lever",
            body=link,
            role="link",
            shape=Shape(tuple(capsules), (link,)),
            axles=(axle,),
            contacts=contact,
            engraving=index_line if scale else Engraving(),
        )
        beside = self._stop_angle(shoulder)
        if stopped and swing[1] - swing[0] + 3.5 * beside > math.tau:
            stopped = False
            self.warnings.append(
                f"The input at {axle.name} swings too far to leave room for stops. "
                "Keep it within its range by hand."
            )
        places = [spot(shoulder, swing[0] - beside), spot(shoulder, swing[1] + beside)]
        # A lever that meets stops takes the whole force of a hand, so it gets a hub.
        pointer = (
            mounted(joints, pointer, phased=True, with_hub=stopped, hub_up=True)
            if carrier == GROUND
            else pointer
        )
        stops = self._stops(pointer, carrier, places if stopped else [])
        backing = _backing(spot, length, swing) if scale else ()
        backing += tuple(Capsule(axle.centre, s.centre, joints.boss_radius) for s in stops.axles)
        dial = engrave_dial(scale, swing, length, spot) if scale else Engraving()
        if carrier == GROUND:
            # Its hub is on top, so that it lies as near the dial as its screws' heads allow.
            room = problem.hub_room(pointer, UP)
            lift = room.pieces[1].layers if room.pieces else 0
            fitting = Fitting((pointer,), (Tie(pointer.name, None, lift),)) + room + stops
            self.on_decks.append(Control(axle, fitting, backing, dial))
            return
        shape, held = Shape(backing, (carrier,)), (axle, *stops.axles)
        self.additions[carrier] = Piece(carrier, "", carrier, "link", shape, held, engraving=dial)
        self.additions[link] = pointer
        self.on_links.append(Control(axle, stops + Fitting(ties=(Tie(pointer.name, carrier, 1),))))

    def _stop_angle(self, radius: float) -> float:
        """From a pointer's centre line to a stop that it all but touches."""
        joints = self.problem.joints
        return math.asin(
            min(1, (joints.half_width + joints.column(shaft=False) + _STOP_PLAY) / radius)
        )

    def _stops(self, pointer: Piece, carrier: str, places: list[complex]) -> Fitting:
        stops = Fitting()
        for number, place in enumerate(places, 1):
            joint = pointer.axles[0].name
            pin = self.problem.pin(f"stop_{joint}_{number}", (carrier,), place)
            pin = replace(pin, called=f"stop pin {number} of {joint}")
            contacts = pointer.contacts
            stop = Piece(pin.name, "Stop", carrier, "spacer", pin.column, (pin,), contacts=contacts)
            stops += Fitting((stop,), (Tie(stop.name, pointer.name),))
        return stops

    def _find_room(
        self,
        axle: Axle,
        carrier: str,
        link: str,
        swing: tuple[float, float],
        dial: bool,
        stopped: bool,
    ) -> tuple[float, complex]:
        """A pointer's length and direction at home: clear of what is fixed, far from what moves."""
        problem, joints = self.problem, self.problem.joints
        fixed, moving = self._obstacles(axle, carrier, link)
        room = joints.half_width + cheek_radius(problem.build) + problem.build.clearance
        directions = np.exp(1j * np.radians(np.arange(0, 360, 10)))
        for widths in _POINTERS if dial else _POINTERS[1:]:
            length = max(widths * min(problem.build.link_width, _WIDEST), 8 * widths)
            length = max(length, joints.half_width * 3 + joints.column(shaft=False) + _TIP_LENGTH)
            shoulder = length - _TIP_LENGTH - joints.half_width
            beside = self._stop_angle(shoulder) if stopped else 0
            radii = [shoulder / 2, shoulder, *([length, length + DIAL_WIDTH / 2] if dial else [])]
            angles = np.linspace(swing[0] - beside, swing[1] + beside, 25)
            fan = np.outer(radii, np.exp(1j * angles)).ravel()
            spots = axle.centre + np.outer(directions, fan)[..., None]
            free = np.abs(spots - fixed).min(axis=(1, 2), initial=np.inf) >= room
            if free.any():
                remote = np.abs(spots - moving).min(axis=2).mean(axis=1)
                return length, complex(directions[np.argmax(np.where(free, remote, -1))])
        raise PointerConflict(f"the pointer on {axle.title} has no room to swing")

    def _obstacles(self, axle: Axle, carrier: str, link: str) -> tuple[Points, Points]:
        """Points, as the carrier sees them, that a pointer must miss and that it had better."""
        problem, mechanism = self.problem, self.problem.mechanism
        some = np.linspace(0, len(problem.sweep.centres) - 1, 24).astype(int)
        tracks = {
            point: problem.sweep.track(problem.at[point], bodies[0], carrier)[some]
            for point, bodies in mechanism.pins.items()
            if point != axle.name
        }
        own = set(mechanism.bodies[carrier]) - {axle.name}
        fixed = [problem.at[point] for point in sorted(own)]
        if carrier == GROUND:
            fixed += [p for point in mechanism.sliders for p in tracks[point]]
            for control in self.on_decks:
                fixed += [capsule.end for capsule in control.backing]
        else:
            # The pointer is part of the link here, so the stops must miss the link too.
            reach = 3 * problem.build.link_width
            for point in sorted(set(mechanism.bodies[link]) & tracks.keys()):
                ways = tracks[point] - axle.centre
                fixed += list(axle.centre + reach * ways / np.abs(ways))
        return np.array(fixed, complex), np.concatenate(list(tracks.values()))


def _backing(
    spot: Callable[[float, float], complex], length: float, swing: tuple[float, float]
) -> tuple[Capsule, ...]:
    """A band of material for a dial, on spokes from its centre."""
    low, high = swing[0], min(swing[1], swing[0] + 0.97 * math.tau)
    count = math.ceil((high - low) / math.radians(20)) + 1
    band = [spot(length + DIAL_WIDTH / 2, angle) for angle in np.linspace(low, high, count)]
    radius = DIAL_WIDTH / 2 + 3
    spokes = (Capsule(spot(0, 0), end, radius) for end in (band[0], band[-1]))
    return (*strip(band, radius), *spokes)
