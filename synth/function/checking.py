"""The final check of every candidate: simulated from its dimensions, on one branch, finely."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from synth.designs.design import Design
from synth.designs.families import FAMILIES
from synth.designs.response import respond
from synth.errors import InputError, NoMechanismError
from synth.model.limits import Margin, margins

# Errors below this share of the range are rounding. Such designs tie, and the simpler one wins.
_EXACT = 1e-11
# An error above this share of the range is no answer to speak of.
_POOR = 0.25


@dataclass(frozen=True, eq=False)
class Checked:
    """`error` is in the spec's measure and the output's units; infinite if the motion is faulty.

    `span` is the range of the wanted output.
    """

    design: Design
    error: float = math.inf
    margins: tuple[Margin, ...] = ()
    span: float = 0.0

    @property
    def rounding(self) -> float:
        return _EXACT * self.span

    @property
    def broken(self) -> list[Margin]:
        return [margin for margin in self.margins if not margin.holds]

    @property
    def passes(self) -> bool:
        return self.error < math.inf and not self.broken

    @property
    def is_poor(self) -> bool:
        return self.error > _POOR * self.span

    def is_useless(self, best: "Checked") -> bool:
        """As an alternative to `best`."""
        return self.is_poor and self.error > 2 * best.error

    def noted(self, *notes: str) -> "Checked":
        return replace(self, design=replace(self.design, notes=(*self.design.notes, *notes)))


def check(design: Design) -> Checked:
    try:
        response = respond(design)
    except InputError:
        return Checked(design)
    at, mechanism = response.at, design.mechanism
    for first, joint, second in mechanism.transmission:
        side = ((at[first] - at[joint]) * (at[second] - at[joint]).conj()).imag
        if side.min() * side.max() <= 0:
            return Checked(design)
    found = tuple(margins(design.spec.limits, mechanism, at))
    span = float(np.ptp(response.wanted))
    return Checked(design, response.measure(design.spec.search.minimize), found, span)


def ranked(candidates: Iterable[Checked]) -> list[Checked]:
    """Those that pass, the least error first."""

    def order(one: Checked) -> tuple[float, int]:
        families = list(FAMILIES[one.design.spec.task])
        return max(one.error, one.rounding), families.index(one.design.type)

    return sorted((one for one in candidates if one.passes), key=order)


def offered(candidates: Iterable[Checked], advice: str) -> list[Design]:
    """The ranked designs of a closed-form method, without repeats.

    If there is none, the fault names the limits that the nearest breaks, and gives `advice`.
    """
    sound = [one for one in candidates if one.error < math.inf]
    if not sound:
        raise NoMechanismError(
            f"The method gives no linkage that runs through the whole range on one branch. {advice}"
        )
    kept: list[Checked] = []
    for one in ranked(sound):
        if not kept or (one.error > kept[-1].error * 1.001 and not one.is_useless(kept[0])):
            kept.append(one)
    if kept:
        return [one.design for one in kept]
    nearest = max(sound, key=lambda one: sum(margin.spare for margin in one.broken))
    faults = " ".join(map(str, nearest.broken))
    keys = " and ".join(f"limits.{margin.key}" for margin in nearest.broken)
    raise NoMechanismError(
        f"The method's nearest linkage breaks the limits. {faults} Relaxing {keys} would give an "
        f"error of {nearest.error:.3g} ({nearest.design.spec.search.minimize}). {advice}"
    )
