"""What the solid modeller needs of an assembly, in a form that can be sent to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from export.assembly import Assembly, Part
from export.film.options import FilmOptions
from export.film.timeline import loop_drives, turns_fully
from export.palette import part_colour
from synth.model.mechanism import Pose
from synth.spec.build import Build

_KEYS = 360


@dataclass(frozen=True)
class SolidModel:
    """`colours` has one for each part.

    `loop` has each body's poses at equal steps of one loop of the films, which lasts `seconds`.
    """

    name: str
    build: Build
    parts: tuple[Part, ...]
    colours: tuple[str, ...]
    loop: Mapping[str, Pose]
    seconds: float

    @classmethod
    def of(cls, assembly: Assembly, seconds: float = FilmOptions.seconds) -> SolidModel:
        mechanism = assembly.mechanism
        colours = tuple(part_colour(mechanism, part) for part in assembly.parts)
        drives = loop_drives(mechanism, _KEYS)
        end = drives[:1] + (mechanism.inputs[0].travel if turns_fully(mechanism) else 0)
        loop = dict(assembly.poses(np.vstack([drives, end])))
        return cls(assembly.name, assembly.build, assembly.parts, colours, loop, seconds)
