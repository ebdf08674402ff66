"""A part as the cutter sees it: the paths to cut and the lines to engrave, in mm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from export.assembly import Component
from export.drawing import font
from export.drawing.kerf import compensate
from export.outline import Boundary, Profile


@dataclass(frozen=True, eq=False)
class Cutout:
    """`exact` is False if the part has a feature finer than the kerf."""

    profile: Profile
    engraving: tuple[font.Stroke, ...]
    exact: bool = True

    @classmethod
    def of(cls, component: Component, kerf: float) -> Cutout:
        compensated = compensate(component.slabs[0].profile, kerf)
        lettering = [stroke for label in component.labels for stroke in font.strokes(label)]
        # A loose part has no right way up, and 6 must not be taken for 9.
        if set(component.mark) <= set("0689") and set(component.mark) & set("69"):
            marks = (label for label in component.labels if label.text == component.mark)
            lettering += map(font.underline, marks)
        return cls(compensated.profile, (*component.strokes, *lettering), compensated.exact)

    @property
    def paths(self) -> tuple[Boundary, ...]:
        """In the order to cut them: the part must not fall free before its holes are made."""
        return (*self.profile.holes, self.profile.outer)

    def moved(self, turn: complex, shift: complex) -> Cutout:
        engraving = tuple(tuple(p * turn + shift for p in stroke) for stroke in self.engraving)
        return Cutout(self.profile.moved(turn, shift), engraving, self.exact)


def bounds(cutouts: Sequence[Cutout]) -> tuple[complex, complex]:
    """The lower left and upper right corners."""
    edge = np.concatenate([cutout.profile.outer.flatten(0.01) for cutout in cutouts])
    return complex(edge.real.min(), edge.imag.min()), complex(edge.real.max(), edge.imag.max())
