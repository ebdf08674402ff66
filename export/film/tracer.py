"""The paths and the tracing point, laid over a view of the real parts."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from export.assembly import Assembly
from export.film import symbols
from export.film.shapes import Shapes
from export.film.style import Theme
from export.film.timeline import reach_drives
from synth.arrays import Floats, Points
from synth.design import Design
from synth.target.model import PathTarget


class Tracer:
    """Draws nothing unless the design traces a path. `extent` is what it needs room for, in mm."""

    def __init__(self, design: Design, assembly: Assembly, theme: Theme) -> None:
        self.mechanism, self.scale, self.theme = design.mechanism, assembly.scale, theme
        self.target = design.target if isinstance(design.target, PathTarget) else None
        self.extent = np.zeros(0, complex)
        self.height = 0.0
        if self.target:
            self.traced = self._at(reach_drives(self.mechanism))
            self.extent = np.r_[self.traced, self.scale * self.target.curve]
            body = self.mechanism.body_with(self.mechanism.output.points[0])
            self.height = max(p.top for p in assembly.parts if p.body == body and p.component.cut)

    def frames(self, drives: Floats, place: Callable[[Points], Points]) -> Iterator[Shapes]:
        if not self.target:
            yield from (Shapes() for _ in drives)
            return
        paths, target = Shapes(), self.target
        wanted = place(self.scale * (target.curve if target.continuous else target.points))
        symbols.paths(paths, wanted, target.continuous, place(self.traced), 1.8)
        for spot in place(self._at(drives)):
            shapes = Shapes()
            shapes.extend(paths)
            symbols.output_spot(shapes, spot, 5, self.theme)
            yield shapes

    def _at(self, drives: Floats) -> Points:
        return self.scale * self.mechanism.solve(drives)[self.mechanism.output.points[0]]
