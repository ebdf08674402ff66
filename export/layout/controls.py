"""What a person works the machine with: handles, pointers, engraved dials and stops."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from export.layout.capsules import Capsule, Shape, disc, strip
from export.layout.dials import DIAL_WIDTH, Scale, engrave_dial
from export.layout.drift import driven_bodies
from export.layout.plan import Axle, Conflict, Engraving, Fitting, Piece, Tie
from export.layout.site import Site
from synth.arrays import Points
from synth.mechanism import GROUND

# Lengths in link widths: the pointers that are tried, the longest first, and the hand crank.
_POINTERS = (5.0, 3.8, 2.8)
_HAND_CRANK = 3.5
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

    def __init__(self, site: Site) -> None:
        self.site = site
        self.on_decks: list[Control] = []
        self.on_links: list[Control] = []
        self.additions: dict[str, Piece] = {}
        self.warnings: list[str] = []
        mechanism = site.mechanism
        output, reads = mechanism.output, len(mechanism.output.points) == 2
        for index, put in enumerate(mechanism.inputs):
            if reads or not put.endless:
                drives = np.outer(np.linspace(0, 1, 361), np.eye(len(mechanism.inputs))[index])
                turned = self._turns(put.points, drives)[-1]
                rate = (put.values[1] - put.values[0]) / turned
                scale = Scale(put.label, put.values[0], rate) if reads else None
                self._add(put.points, (min(0, turned), max(0, turned)), scale, not put.endless)
        if reads:
            turns = self._turns(output.points, mechanism.drives(720))
            scale = Scale(output.label, output.at_home, output.scale)
            self._add(output.points, (turns.min(), turns.max()), scale, stopped=False)
        self.grips = tuple(site.axles[put.points[-1]] for put in mechanism.inputs)
        self.input_shaft = site.axles[mechanism.inputs[0].points[0]]
        self.hand_crank = self._hand_crank()

    def _turns(self, points: tuple[str, ...], drives: np.ndarray) -> np.ndarray:
        mechanism = self.site.mechanism
        carrier, link = driven_bodies(mechanism, points)
        poses = mechanism.poses(mechanism.solve(drives))
        return np.unwrap(np.angle(poses[link].seen_from(poses[carrier]).turn))

    def _hand_crank(self) -> Piece:
        """An arm for the input's shaft above the top deck. Its last axle carries the handle."""
        site, shaft = self.site, self.input_shaft
        end = shaft.centre + shaft.facing * _HAND_CRANK * site.build.link_width
        capsules = (
            Capsule(shaft.centre, end, site.hardware.half_width),
            disc(shaft.centre, site.hardware.hub_radius),
        )
        axles = (shaft, replace(site.pin("handle", (shaft.body,), end), called="the handle's pin"))
        shape = Shape(capsules, (shaft.body,))
        return Piece("hand_crank", "Hand crank", shaft.body, "link", shape, axles)

    def _add(
        self,
        points: tuple[str, ...],
        swing: tuple[float, float],
        scale: Scale | None,
        stopped: bool,
    ) -> None:
        site, hardware = self.site, self.site.hardware
        carrier, link = driven_bodies(site.mechanism, points)
        axle = site.axles[points[-2]]
        length, direction = self._find_room(axle, carrier, link, swing, scale is not None, stopped)

        def spot(radius: float, angle: float) -> complex:
            return axle.centre + direction * cmath.rect(radius, angle)

        shoulder = length - _TIP_LENGTH - hardware.half_width
        capsules = [
            Capsule(axle.centre, spot(shoulder, 0), hardware.half_width),
            disc(axle.centre, hardware.hub_radius),
        ]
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
        stops = self._stops(pointer, carrier, places if stopped else [])
        backing = _backing(spot, length, swing) if scale else ()
        backing += tuple(Capsule(axle.centre, s.centre, hardware.hub_radius) for s in stops.axles)
        dial = engrave_dial(scale, swing, length, spot) if scale else Engraving()
        if carrier == GROUND:
            fitting = Fitting((pointer,), (Tie(pointer.name, None),)) + stops
            self.on_decks.append(Control(axle, fitting, backing, dial))
            return
        shape, held = Shape(backing, (carrier,)), (axle, *stops.axles)
        self.additions[carrier] = Piece(carrier, "", carrier, "link", shape, held, engraving=dial)
        self.additions[link] = pointer
        self.on_links.append(Control(axle, stops + Fitting(ties=(Tie(pointer.name, carrier, 1),))))

    def _stop_angle(self, radius: float) -> float:
        """From a pointer's centre line to a stop that it all but touches."""
        hardware = self.site.hardware
        return math.asin(min(1, (hardware.half_width + hardware.pin.radius + _STOP_PLAY) / radius))

    def _stops(self, pointer: Piece, carrier: str, places: list[complex]) -> Fitting:
        stops = Fitting()
        for number, place in enumerate(places, 1):
            joint = pointer.axles[0].name
            pin = self.site.pin(f"stop_{joint}_{number}", (carrier,), place)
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
        site, hardware = self.site, self.site.hardware
        fixed, moving = self._obstacles(axle, carrier, link)
        room = hardware.half_width + hardware.rail_radius + site.build.clearance
        directions = np.exp(1j * np.radians(np.arange(0, 360, 10)))
        for widths in _POINTERS if dial else _POINTERS[1:]:
            length = max(widths * site.build.link_width, 8 * widths)
            shoulder = length - _TIP_LENGTH - hardware.half_width
            beside = self._stop_angle(shoulder) if stopped else 0
            radii = [shoulder / 2, shoulder, *([length, length + DIAL_WIDTH / 2] if dial else [])]
            angles = np.linspace(swing[0] - beside, swing[1] + beside, 25)
            fan = np.outer(radii, np.exp(1j * angles)).ravel()
            spots = axle.centre + np.outer(directions, fan)[..., None]
            free = np.abs(spots - fixed).min(axis=(1, 2), initial=np.inf) >= room
            if free.any():
                remote = np.abs(spots - moving).min(axis=2).mean(axis=1)
                return length, complex(directions[np.argmax(np.where(free, remote, -1))])
        raise Conflict(f"the pointer on {axle.title} has no room to swing")

    def _obstacles(self, axle: Axle, carrier: str, link: str) -> tuple[Points, Points]:
        """Points, as the carrier sees them, that a pointer must miss and that it had better."""
        site, mechanism = self.site, self.site.mechanism
        some = np.linspace(0, len(site.sweep.centres) - 1, 24).astype(int)
        tracks = {
            point: site.sweep.track(site.at[point], bodies[0], carrier)[some]
            for point, bodies in mechanism.pins.items()
            if point != axle.name
        }
        own = set(mechanism.bodies[carrier]) - {axle.name}
        fixed = [site.at[point] for point in sorted(own)]
        if carrier == GROUND:
            fixed += [p for point in mechanism.sliders for p in tracks[point]]
            for control in self.on_decks:
                fixed += [capsule.end for capsule in control.backing]
        else:
            # The pointer is part of the link here, so the stops must miss the link too.
            reach = 3 * site.build.link_width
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
