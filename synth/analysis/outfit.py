"""Chooses the hardware that a spec leaves open, for the size and the load."""

from __future__ import annotations

import statistics
from dataclasses import dataclass, replace

import numpy as np

from synth.analysis.bushing import hardware_of
from synth.analysis.friction import BINDING_RISE
from synth.analysis.strength import Strain, strains
from synth.analysis.survey import Survey
from synth.analysis.typical import typical_structure
from synth.designs.design import Design
from synth.hardware.catalogue import HUBS, MM_PER_UNIT
from synth.hardware.fits import fits_of
from synth.model.limits import body_spans, moving_sides
from synth.model.mechanism import GROUND, Mechanism
from synth.spec.build import DECK_SPACES, HARDWARE_SIZES, Build, BuildSpec

_STEPS = 120
# Sizes are raised until the load could be this many times as great.
_MARGIN = 2.2
# A larger size must take this share off the strain, or off the error as built. A spec that
# minimizes that error will pay for a smaller gain.
_WORTHWHILE, _WORTHWHILE_AS_BUILT = 0.05, 0.015
_MOST_RAISES = 10
_WIDER = 1.3
# A print has no sheet to buy, so it may be made as thick as it needs to be.
_PRINT_THICKNESSES = (5.0, 6.0, 8.0, 10.0, 12.0)
# A link's width at the most: over the longest link, over the median, and over the usual width.
_SLENDER, _STUBBY, _WIDEST = 0.3, 0.8, 2.3


@dataclass(frozen=True)
class _Trial:
    build: Build
    worst: Strain
    error: float
    softest: tuple[str, ...]


@np.errstate(all="ignore")
def strengthened(design: Design, scale: float) -> list[Build]:
    """The usual sizes, then each larger set that pays. The last is the one to build if it fits."""
    sizes = _Sizes(design, scale, hardware_of(design.spec))
    survey, worthwhile = Survey(design, scale, _STEPS), _worthwhile(design)
    found = [_trial(survey, sizes.usual)]
    decks = ["deck_space"] if design.spec.search.minimize == "as-built" else []
    while (now := found[-1]) and len(found) <= _MOST_RAISES:
        weak = [now.worst.remedy] if now.worst.share * _MARGIN > 1 else []
        keys = [*weak, *now.softest]
        # What a wider link would cure, so would a thicker one.
        weak += ["thickness"] * ("link_width" in weak)
        keys += ["thickness"] * ("link_width" in keys)
        for key in dict.fromkeys([*keys, *decks]):
            larger = sizes.raised(now.build, key)
            trial = larger and _trial(survey, larger)
            if trial and _better(trial, now, key in weak, worthwhile):
                found.append(trial)
                break
        else:
            break
    return [one.build for one in found if one] or [sizes.usual]


def lightened(design: Design, scale: float) -> list[Build]:
    """Ever smaller hardware, for a machine that has no room for the usual.

    The shafts and pins shrink first, with small hubs. Only then are arms bonded on with no hub.
    Last, bushes that the spec did not ask for are given up.
    """
    chosen, asked = hardware_of(design.spec), design.spec.build
    builds = _ever_smaller(design, _Sizes(design, scale, chosen))
    if chosen is not asked:
        builds.append(_ever_smaller(design, _Sizes(design, scale, asked))[-1])
    return builds


def _ever_smaller(design: Design, sizes: _Sizes) -> list[Build]:
    found = [replace(sizes.usual, wide_shoes=False)]
    while True:
        pin, shaft = found[-1].pin_diameter, found[-1].shaft_diameter
        shafts = [d for d in sizes.of("shaft_diameter") if pin <= d < shaft]
        pins = [d for d in sizes.of("pin_diameter") if d < pin]
        if not shafts and not pins:
            break
        shaft = max(shafts, default=shaft)
        if not shafts or pin > 0.7 * shaft:
            pin = max(pins, default=pin)
        found.append(replace(sizes.sized(pin, shaft), wide_shoes=False))
    small = [replace(build, keying="set screw") for build in found]
    if fits_of(small[0]).hub == fits_of(found[0]).hub:
        del small[0]
    bonded = (replace(sizes.asked.resolved(), wide_shoes=False), *found[1:])
    narrow = found[:1] if design.mechanism.sliders and sizes.usual.joints == "plain" else []
    return [*narrow, *small, *(replace(build, keying="bond") for build in bonded)]


def _trial(survey: Survey, build: Build) -> _Trial | None:
    """None if the machine binds, which no size of hardware cures."""
    structure = typical_structure(survey.design.mechanism, build, survey.scale)
    stroke = survey.strokes[0]
    real, locks = stroke.run(structure, survey.load, rough=True)
    if locks.any() or not survey.sound.all():
        return None
    ideal = stroke.loads(structure, survey.load, 0, False).carried(survey.jacobian, structure)
    if real.largest_force(survey.sound) > BINDING_RISE * ideal.largest_force(survey.sound):
        return None
    straying = survey.straying(real, locks)
    error = survey.expected(straying, "rms")
    gives = {key: float(np.sqrt(np.mean(give**2))) for key, give in straying.gives.items()}
    soft = (key for key in gives if gives[key] > 2 * _worthwhile(survey.design) * error)
    worst = strains(real, survey.sound, stroke.rates)[0]
    return _Trial(build, worst, error, tuple(sorted(soft, key=lambda key: -gives[key])))


def _worthwhile(design: Design) -> float:
    return _WORTHWHILE_AS_BUILT if design.spec.search.minimize == "as-built" else _WORTHWHILE


def _better(trial: _Trial, now: _Trial, for_strength: bool, worthwhile: float) -> bool:
    gain = 1 - worthwhile
    if for_strength and trial.worst.share < gain * now.worst.share:
        return True
    # Two parts may be as weak as each other, and need raising in turn.
    if for_strength and trial.worst.remedy != now.worst.remedy:
        return trial.worst.share < 1.1 * now.worst.share
    return trial.error < gain * now.error and trial.worst.share < max(now.worst.share, 1 / _MARGIN)


def _link_lengths(mechanism: Mechanism) -> list[float]:
    """The loops' sides, and the whole length of any link that is in none, as a slotted one is."""
    sides = moving_sides(mechanism)
    counted = {GROUND, *(mechanism.body_with(*side) for side in sides)}
    others = (spans for body, spans in body_spans(mechanism).items() if body not in counted)
    return [mechanism.distance(*side) for side in sides] + [max(one) for one in others if one]


class _Sizes:
    """What each of the keys that are left open may be."""

    def __init__(self, design: Design, scale: float, asked: BuildSpec) -> None:
        self.asked = asked
        self.open = [key for key in HARDWARE_SIZES if getattr(self.asked, key) is None]
        sides = [scale * length for length in _link_lengths(design.mechanism)]
        stated, middle = self.asked.resolved(), statistics.median_high(sides)
        self.widest = min(_SLENDER * max(sides), _STUBBY * middle, _WIDEST * stated.link_width)
        shafts = [d for d in self.of("shaft_diameter") if d >= stated.pin_diameter]
        shaft = min(shafts, key=lambda d: abs(d - stated.shaft_diameter), default=None)
        self.usual = self.sized(stated.pin_diameter, shaft or stated.shaft_diameter)

    def of(self, key: str) -> list[float]:
        """The diameters to choose from. A shaft must be one that a hub is sold for."""
        sizes = self.asked.diameters(key) if key in self.open else ()
        return [size for size in sizes if key == "pin_diameter" or HUBS.get(size)]

    def sized(self, pin: float, shaft: float) -> Build:
        """With the narrowest links that suit these, unless the spec states their width."""
        unit = MM_PER_UNIT[self.asked.units]
        sizes = {"pin_diameter": pin / unit, "shaft_diameter": shaft / unit}
        return self.asked.model_copy(update=sizes).resolved()

    def raised(self, build: Build, key: str) -> Build | None:
        if key == "hub_screws":
            return replace(build, hub_screws=4) if build.hub_screws < 4 else None
        if key == "deck_space":
            deepest = replace(build, deck_space=DECK_SPACES[-1])
            return None if deepest == build else deepest
        if key == "thickness":
            free = build.material == "printed" and self.asked.thickness is None
            thicker = [one for one in _PRINT_THICKNESSES if one > build.thickness]
            return replace(build, thickness=thicker[0]) if free and thicker else None
        if key not in self.open:
            return None
        if key == "link_width":
            width = float(min(round(build.link_width * _WIDER), int(self.widest)))
            return replace(build, link_width=width) if width > 1.1 * build.link_width else None
        size = next((d for d in self.of(key) if d > getattr(build, key) + 0.01), None)
        if size is None or (key == "pin_diameter" and size > build.shaft_diameter):
            return None
        pin, shaft = (
            (size, build.shaft_diameter) if key == "pin_diameter" else (build.pin_diameter, size)
        )
        larger = self.sized(pin, shaft)
        if fits_of(larger).eye + 2 * larger.least_web > larger.link_width + larger.running_fit:
            return None
        return replace(
            larger,
            link_width=max(larger.link_width, build.link_width),
            thickness=build.thickness,
            hub_screws=build.hub_screws,
            deck_space=build.deck_space,
        )
