"""How much of its strength each part in the load's path uses."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from synth.analysis.beams import Strip, bars, pin_spans, shaft_spans
from synth.analysis.loading import Loading
from synth.arrays import Flags, Floats, total
from synth.hardware.fits import Journal
from synth.model.constraints import Rates

_BUCKLING_SAFETY = 2.0
# The stress beside a loaded hole, over the mean in what is left of the section.
_AT_A_HOLE = 2.5
_OVERLOADED = {"hole": "wear out", "bush": "wear out", "bearing": "be dented"}
# Lewis's form factor of 25° teeth is about this, less the next over the count of teeth.
_LEWIS = 0.55, 3.3


@dataclass(frozen=True)
class Strain:
    """One way for one part to fail, and the `share` of what it may bear that it bears at worst.

    `failure` completes "it would ...". `remedy` is the field of `Build` to raise.
    """

    part: str
    failure: str
    remedy: str
    share: float


def strains(loading: Loading, counted: Flags, rates: Rates, speed: float = 0.0) -> list[Strain]:
    """Over the poses that are `counted`, the worst first. `speed` is the input's, in rad/s."""
    checks = [*_running_fits(loading, rates, speed), *_pins(loading), *_shafts(loading)]
    checks += [*_plates(loading), *_slides_and_gears(loading)]
    found = [
        Strain(part, failure, remedy, float(np.max(shares, where=counted, initial=0)))
        for part, failure, remedy, shares in checks
    ]
    return sorted(found, key=lambda strain: -strain.share)


Check = tuple[str, str, str, Floats]


def _running_fits(loading: Loading, rates: Rates, speed: float) -> Iterator[Check]:
    structure = loading.structure
    for point in loading.jacobian.mechanism.pins:
        owner, journal = structure.journal(point)
        remedy = "pin_diameter" if point in structure.pins else "shaft_diameter"
        for body, force in loading.rubbing(point):
            part, size = f"the {journal.bearer} at {point} in {body}", np.abs(force)
            yield part, _OVERLOADED[journal.bearer], remedy, size / journal.rating
            if speed:
                spin = np.abs(rates.spins[owner] - rates.spins[body]) * speed
                rubbing = size * spin * journal.diameter / 2
                yield part, "overheat", "thickness", rubbing / journal.rubbing


def _pins(loading: Loading) -> Iterator[Check]:
    fits = loading.structure.fits
    build, sheet = fits.build, fits.build.properties
    eye = (build.link_width - fits.eye) * build.thickness
    for point, pin in loading.structure.pins.items():
        forces = dict(loading.rubbing(point))
        for body, force in forces.items():
            yield f"the pin at {point}", "shear", "pin_diameter", _shear(np.abs(force), fits.pin)
            stress = _AT_A_HOLE * np.abs(force) / eye
            yield f"the eye at {point} of {body}", "tear out", "link_width", stress / sheet.strength
        stress = total(span.stress(fits.pin.core) for span in pin_spans(loading, point))
        yield f"the pin at {point}", "bend", "pin_diameter", stress / fits.pin.strength
        pressure = pin.seat.pressure(sum(forces.values()), loading.tilt(pin.owner, point))
        part = f"the seat of pin {point} in {pin.owner}"
        yield part, "break out", "pin_diameter", pressure / sheet.crushing


def _shafts(loading: Loading) -> Iterator[Check]:
    fits = loading.structure.fits
    for point in loading.structure.shafts:
        stress = np.max([span.stress(fits.shaft.core) for span in shaft_spans(loading, point)], 0)
        yield f"the shaft at {point}", "bend", "shaft_diameter", stress / fits.shaft.strength
        for one in loading.stations(point):
            if one.key:
                part = f"the {one.key.name} of {one.name}"
                yield part, "slip", one.key.remedy, np.abs(one.torque) / one.key.torque
                share = one.key.seat.pressure(one.force, one.tilt) / fits.build.properties.crushing
                yield part, "break out", "shaft_diameter", share


def _shear(force: Floats, journal: Journal) -> Floats:
    """The peak on a round section is 4/3 of the mean."""
    return math.sqrt(3) * 4 / 3 * force / (math.pi * journal.core**2 / 4) / journal.strength


def _plates(loading: Loading) -> Iterator[Check]:
    strip = Strip.of(loading.structure.fits.build)
    for plate in loading.structure.plates:
        for bar in bars(loading, plate):
            part = f"the link {plate.name}"
            yield part, "snap", "link_width", strip.stress(bar) / strip.material.strength
            share = -bar.pull * _BUCKLING_SAFETY / strip.buckling_load(bar)
            yield part, "buckle", "link_width", share


def _slides_and_gears(loading: Loading) -> Iterator[Check]:
    for slide in loading.jacobian.mechanism.slides:
        way, across, tilt = loading.guide(slide)
        share = across / way.rating + tilt / way.moment
        yield f"the slide at {slide.point}", "wear out", "thickness", share
    build = loading.structure.fits.build
    for train, teeth, force in loading.mesh_forces():
        form = _LEWIS[0] - _LEWIS[1] / min(teeth)
        stress = force / (build.thickness * train.module * form)
        part = f"the teeth that drive {train.wheels[1].name}"
        yield part, "snap", "thickness", stress / build.properties.strength
    for train, torque in zip(loading.structure.gearing, loading.held.gears, strict=True):
        for key, ratio in train.keys:
            part = f"the {key.name} of a gear that drives {train.wheels[1].name}"
            yield part, "slip", "shaft_diameter", np.abs(torque) * ratio / key.torque
