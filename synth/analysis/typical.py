"""The structure that a mechanism usually gets, for judging designs that have not been laid out."""

import itertools
import math
from dataclasses import replace

from synth.analysis.structure import (
    Gearing,
    Pin,
    Plate,
    Shaft,
    Structure,
    Takeoff,
    Wheel,
    pin_owner,
)
from synth.hardware.fits import Fits, Key, fits_of
from synth.model.mechanism import GROUND, GearPair, Mechanism
from synth.spec.build import Build

_USUAL_MODULE = 2.0


def typical_structure(mechanism: Mechanism, build: Build, scale: float) -> Structure:
    """Each arm stands on its hub beside a deck, and each coupler two layers beyond its arm.

    A body that turns fully has an arm on either side of its deck, and any other is one plate.
    """
    return _Typical(mechanism, build, scale).structure()


def overhang(fits: Fits) -> float:
    """From the middle of a deck's plate to that of an arm that stands on its hub beside it."""
    hub_layers = fits.layers(fits.hub.height) if fits.hub else 0
    return fits.build.thickness + fits.deck_gap + hub_layers * fits.pitch


class _Typical:
    def __init__(self, mechanism: Mechanism, build: Build, scale: float) -> None:
        self.mechanism, self.scale, self.fits = mechanism, scale, fits_of(build)
        fits, self.thickness = self.fits, build.thickness
        self.bearing = (build.deck_space + self.thickness) / 2
        self.arm = self.bearing + overhang(fits)
        self.guides = {slide.guide: slide for slide in mechanism.slides if slide.guide != GROUND}
        self.driven = {mechanism.body_with(*put.points[-2:]) for put in mechanism.inputs}

    def structure(self) -> Structure:
        mechanism = self.mechanism
        plates = [plate for body in mechanism.bodies for plate in self._plates(body)]
        fixed = [point for point in mechanism.pins if point in mechanism.bodies[GROUND]]
        return Structure(
            self.fits,
            self.scale,
            tuple(plates),
            {point: self._pin(point, plates) for point in mechanism.pins if point not in fixed},
            {point: self._shaft(point) for point in fixed},
            tuple(self._gearing(pair) for pair in mechanism.gears),
        )

    def _plates(self, body: str) -> list[Plate]:
        mechanism = self.mechanism
        points = mechanism.bodies[body]
        if body == GROUND or len(points) < 2:
            return []
        slot = (self.guides[body].point,) if body in self.guides else ()
        pivot = next((p for p in points if p in mechanism.bodies[GROUND]), None)
        if pivot is None or pin_owner(mechanism, pivot) != body:
            return [Plate(body, body, points + slot)]
        joints = tuple(point for point in points if point != pivot)
        if len(joints) == 2 and mechanism.inputs[0].endless and not mechanism.traces_path:
            return [
                Plate(body, body, (pivot, joint), z=side * self.arm, key=self._key(pivot, joint))
                for side, joint in zip((1, -1), joints, strict=True)
            ]
        geared = any(body in pair.bodies for pair in mechanism.gears)
        dialled = len(mechanism.output.points) == 2 and self._has_takeoff(body)
        key = self._key(pivot, joints[0] if geared or dialled else None)
        return [Plate(body, body, (pivot, *joints, *slot), z=-self.arm, key=key)]

    def _key(self, pivot: str, joint: str | None) -> Key:
        """With a `joint`, the key is set to a phase by a hole beside it."""
        fits, error = self.fits, 0.0
        if joint is not None:
            arm = self.scale * self.mechanism.distance(pivot, joint) - fits.build.link_width
            error = fits.setting_error(max(arm, fits.setting_radius, fits.build.link_width))
        if fits.hub:
            return fits.hub_key(fits.hub, fits.build.hub_screws, error)
        return fits.bond_key(error)

    def _has_takeoff(self, body: str) -> bool:
        output = self.mechanism.output.points
        return body in self.driven or (
            len(output) == 2 and body == self.mechanism.body_with(*output)
        )

    def _pin(self, point: str, plates: list[Plate]) -> Pin:
        fits, owner = self.fits, pin_owner(self.mechanism, point)
        side = next((p.z for p in plates if p.body == owner and point in p.points), 0)
        # A bonded pin's seat is doubled by a boss.
        seat = self.thickness * (1 if fits.clamped else 2)
        lever = math.copysign(2 * fits.pitch - (seat - self.thickness) / 2, side)
        levers = {body: lever for body in self.mechanism.pins[point] if body != owner}
        return Pin(owner, fits.seat(seat), levers, seat / 2)

    def _shaft(self, point: str) -> Shaft:
        mechanism, body = self.mechanism, pin_owner(self.mechanism, point)
        riders = [other for other in mechanism.pins[point] if other not in (GROUND, body)]
        guides = [guide for guide, slide in self.guides.items() if slide.block == body]
        takeoff = None
        if self._has_takeoff(body) and len(mechanism.bodies[body]) > 1:
            dial = mechanism.bodies[body][-1] if len(mechanism.output.points) == 2 else None
            key = self._key(point, dial)
            takeoff = Takeoff(
                "the drive", self.arm, self.fits.pointer_key(key.error) if dial else key
            )
        heights = dict.fromkeys(riders + guides, -self.arm)
        return Shaft(body, (-self.bearing, self.bearing), takeoff, heights, bool(riders))

    def _gearing(self, pair: GearPair) -> Gearing:
        """An idler is taken to be in line, and as large as the smaller gear."""
        home, ratio = self.mechanism.home, abs(float(pair.ratio))
        span = self.scale * (home[pair.pivots[1]] - home[pair.pivots[0]])
        idler = min(1, ratio) if pair.ratio > 0 else 0
        radius = abs(span) / (1 + ratio + 2 * idler)
        error = self.fits.setting_error(max(radius, self.fits.build.link_width))
        key, way = replace(self._key(pair.pivots[0], None), error=error), span / abs(span)
        first = Wheel(f"gear_{pair.pivots[0]}", ratio * radius, way, -self.arm, key)
        second = Wheel(f"gear_{pair.pivots[1]}", radius, -way, -self.arm, key)
        radii = [r for r in (first.radius, idler * radius, radius) if r]
        teeth = [max(12, round(2 * r / _USUAL_MODULE)) for r in radii]
        return Gearing((first, second), _USUAL_MODULE, tuple(itertools.pairwise(teeth)))
