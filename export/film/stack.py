"""The shaded three-dimensional view of the stack, whole or exploded."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from export.assembly import Assembly
from export.film.faces import Face, Movers, faces_of, swept
from export.film.prisms import Camera, Prisms, in_order, walls_of
from export.film.shapes import Fit, Shapes
from export.film.style import Box, Theme, tint
from export.film.tracer import Tracer
from export.palette import FRAME
from synth.arrays import Floats
from synth.design import Design
from synth.mechanism import GROUND

_AZIMUTH = math.radians(-24)


class Stack:
    def __init__(
        self, design: Design, assembly: Assembly, box: Box, theme: Theme, explode: float = 0
    ) -> None:
        self.assembly = assembly
        self.backdrop = Shapes()
        self.tracer = Tracer(design, assembly, theme)
        self.tracer_z = self.tracer.height + explode * (
            self.tracer.height - assembly.build.thickness / 2
        )
        self.camera = camera = self._aim(_exploded(faces_of(assembly, 0.5), explode), box)
        faces = _exploded(faces_of(assembly, 0.12 / camera.fit.scale), explode)
        walls = walls_of(faces, camera)
        glass = tint(FRAME, alpha=0.2)
        fixed = [face for face in faces if face.part.body == GROUND]
        moving = [face for face in faces if face.part.body != GROUND]
        at_home = np.ones(len(fixed), complex), np.zeros(len(fixed), complex)
        self.fixed = Prisms(fixed, walls, camera, glass).paint(*at_home)
        self.moving = Prisms(moving, walls, camera, glass)
        self.movers = Movers([face.part.body for face in moving])

    def frames(self, drives: Floats) -> Iterator[Shapes]:
        poses = self.assembly.poses(drives)
        paths = self.tracer.frames(drives, lambda points: self.camera(points, self.tracer_z))
        for frame, traced in enumerate(paths):
            shapes = in_order(self.fixed, self.moving.paint(*self.movers.at(poses, frame)))
            shapes.extend(traced)
            yield shapes

    def _aim(self, faces: Sequence[Face], box: Box) -> Camera:
        """A flat machine is seen from well above, and a tower from lower, between its plates."""
        reach = swept(self.assembly, faces)
        plan = np.concatenate(reach)
        tallness = max(face.high for face in faces) / max(np.ptp(plan.real), np.ptp(plan.imag))
        elevation = math.radians(np.interp(tallness, [0.2, 1.2], [40, 20]))
        camera = Camera(cmath.rect(1, _AZIMUTH), elevation, Fit(1, 0))
        seen = [
            camera(places, z)
            for face, places in zip(faces, reach, strict=True)
            for z in (face.low, face.high)
        ]
        seen.append(camera(self.tracer.extent, self.tracer_z))
        return replace(camera, fit=Fit.of(np.concatenate(seen), box.padded(3)))


def _exploded(faces: Sequence[Face], explode: float) -> list[Face]:
    """Each part rises whole. A pin goes with its head, so that the head meets nothing new."""
    raised = []
    for _, group in groupby(faces, key=lambda face: face.part.name):
        own = list(group)
        widest = max(own, key=lambda face: np.ptp(face.rings[0].real))
        rise = explode * (widest.low + widest.high) / 2
        raised += [replace(face, low=face.low + rise, high=face.high + rise) for face in own]
    return raised
