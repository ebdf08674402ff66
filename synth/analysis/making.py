"""The hardware that a search expects, before there is a design to choose it for."""

import math
from dataclasses import replace

from synth.analysis.beams import Strip
from synth.analysis.bushing import hardware_of
from synth.analysis.survey import MM_PER_M, USUAL_FORCE, USUAL_TORQUE
from synth.analysis.typical import overhang
from synth.designs.sizing import fixed_scale, least_size
from synth.hardware.catalogue import HUBS, MM_PER_UNIT
from synth.hardware.fits import Fits, Seat, fits_of
from synth.hardware.materials import materials
from synth.numerics.making import Joint, Making
from synth.spec.build import DECK_SPACES, Build
from synth.spec.model import Spec

# A fit keeps this far from the parts' limits, and above this efficiency, unless that costs much.
_MARGIN = {"plain": 1.3, "bearings": 2.3}
_EFFICIENCY = {"plain": 0.45, "bearings": 0.8}
# The share of a stated pin force, or of the losses that a stated efficiency allows, to aim for.
_OF_A_LIMIT = 0.8
# Layers from a coupler to its arm, on average.
_LAYERS_APART = 1.5


def widened(spec: Spec, factor: float, shaft: float | None = None) -> Build:
    """The usual hardware with deep decks and, where those are open, wider links and this shaft."""
    asked = hardware_of(spec)
    build = replace(asked.resolved(), deck_space=DECK_SPACES[-1])
    if shaft and shaft in asked.diameters("shaft_diameter") and not asked.shaft_diameter:
        build = replace(build, shaft_diameter=shaft)
    return build if asked.link_width else replace(build, link_width=factor * build.link_width)


def lightest(spec: Spec) -> Build:
    """With the smallest pins, and the smallest shafts that have a hub, where those are open."""
    asked, unit = hardware_of(spec), MM_PER_UNIT[spec.build.units]
    pin = asked.pin_diameter or min(asked.diameters("pin_diameter")) / unit
    shafts = [d for d in asked.diameters("shaft_diameter") if HUBS.get(d) and d >= pin * unit]
    shaft = asked.shaft_diameter or min(shafts, default=pin * unit) / unit
    return asked.model_copy(update={"pin_diameter": pin, "shaft_diameter": shaft}).resolved()


def pin_give(fits: Fits, lever: float) -> float:
    """In mm for each N, of a pin and its seat, at a link this far from the middle of the seat."""
    inertia, free = math.pi * fits.pin.core**4 / 64, lever - fits.build.thickness / 2
    bending = free**3 / (3 * materials()["steel"].modulus * inertia)
    return lever**2 / _seat(fits).stiffness + bending


def _seat(fits: Fits) -> Seat:
    return fits.seat(fits.build.thickness * (1 if fits.clamped else 1.5))


def making_of(spec: Spec, build: Build, unit: float = 1.0) -> Making:
    """For arms that stand on hubs beside their deck, and lengths that are multiples of `unit`."""
    fits, strip, limits = fits_of(build), Strip.of(build), spec.limits
    sheet, steel, pin, shaft = build.properties, materials()["steel"], fits.pin, fits.shaft
    lever, span = _LAYERS_APART * fits.pitch, build.deck_space + build.thickness
    beyond, free_pin = overhang(fits) + lever, lever - build.thickness / 2
    # What the two bearings of a shaft bear of a force on its arm's pin.
    near, far = 1 + beyond / span, beyond / span
    key = fits.hub_key(fits.hub, 4) if fits.hub else fits.bond_key()
    shaft_inertia = math.pi * shaft.core**4 / 64
    twist = 1 / (sheet.shear_modulus * strip.torsion) + 1 / (sheet.modulus * strip.out_of_plane)
    pin_force = min(
        pin.rating,
        sheet.crushing / float(_seat(fits).pressure(1, lever)),
        pin.strength * math.pi * pin.core**3 / 32 / free_pin,
    )
    margin, hole, slide = _MARGIN[build.joints], build.hole_tolerance**2, fits.slide
    most = _OF_A_LIMIT * (limits.pin_force or math.inf)
    turns = spec.task in ("function", "two-input")
    load = (USUAL_TORQUE if turns else USUAL_FORCE) if spec.build.load is None else spec.build.load
    efficiency = 1 - _OF_A_LIMIT * (1 - limits.efficiency) if limits.efficiency else 0
    return Making(
        scale=(fixed_scale(spec) or 0.0) * unit,
        size=least_size(spec),
        load=abs(load) * (MM_PER_M if turns else 1.0),
        pin=Joint(
            play=pin.play / 2,
            variance=(2 * hole + pin.offset**2) / 9,
            give=pin_give(fits, lever),
            rubbing=pin.friction * pin.diameter / 2,
            force=min(pin_force / margin, most),
        ),
        shaft=Joint(
            play=shaft.play * (near + far) / 2,
            variance=((1 + near**2 + far**2) * hole + shaft.offset**2) / 9,
            give=beyond**2 * (beyond + span) / (3 * steel.modulus * shaft_inertia),
            rubbing=shaft.friction * shaft.diameter * (near + far) / 2,
            force=min(shaft.rating / (1.3 * near) / margin, most),
        ),
        slide=Joint(
            play=(slide.play + slide.rocking * lever) / 2,
            variance=2 * hole / 9,
            give=0.0,
            rubbing=slide.friction * (1 + 2 * lever / slide.span),
            force=slide.rating / margin,
        ),
        link_width=build.link_width,
        setting=2 * hole / 9,
        setting_radius=max(fits.setting_radius, build.link_width),
        arm_twist=lever**2 / 2 * twist,
        arm_bend=0.7 / (3 * sheet.modulus * strip.in_plane),
        shaft_twist=(span + 2 * overhang(fits)) / (2 * steel.shear_modulus * shaft_inertia),
        torque=min(key.torque, sheet.strength * strip.area * strip.width / 6) / margin,
        buckling=math.pi**2 * sheet.modulus * strip.out_of_plane / 2 / margin,
        efficiency=max(_EFFICIENCY[build.joints], efficiency),
    )
