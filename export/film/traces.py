"""The paths and the tracing points, laid over a view of the real parts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from export.assembly import Assembly
from export.film import symbols
from export.film.shapes import Shapes
from export.film.style import Theme
from export.film.timeline import reach_drives, traced_shares
from export.skeleton import tracing_points
from synth.arrays import Floats, Points
from synth.designs.design import Design
from synth.target.model import PathTarget

Placing = Callable[[Points], Points]


class TracedPaths:
    """`extent` is what they need room for, and `heights` the top of each point's link, in mm."""

    def __init__(self, design: Design, assembly: Assembly, theme: Theme) -> None:
        self.mechanism, self.scale, self.theme = design.mechanism, assembly.scale, theme
        self.target = design.target if isinstance(design.target, PathTarget) else None
        self.points = tracing_points(self.mechanism)
        self.traced = self._at(reach_drives(self.mechanism))
        wanted = self.target.curve if self.target else np.zeros(0, complex)
        self.extent = self.scale * np.r_[self.traced.ravel(), wanted]
        cut = [part for part in assembly.parts if part.component.cut]
        bodies = map(self.mechanism.body_with, self.points)
        self.heights = np.array([max(p.top for p in cut if p.body == body) for body in bodies])

    def frames(self, drives: Floats, places: Sequence[Placing]) -> Iterator[Shapes]:
        """`places` takes each point's plane, in mm, to the sheet."""
        paths, spots, curves = Shapes(), list[Points](), list[Points]()
        for place, traced, at in zip(places, self.traced, self._at(drives), strict=True):

            def placed(points: Points, place: Placing = place) -> Points:
                return place(self.scale * points)

            symbols.paths(paths, None if spots else self.target, [traced], placed, 1.0, 6.0)
            spots.append(placed(at))
            curves.append(placed(traced))
        for frame, share in enumerate(traced_shares(self.mechanism, drives)):
            shapes = Shapes()
            shapes.extend(paths)
            for spot, curve in zip(spots, curves, strict=True):
                symbols.ink(shapes, curve, share, spot[frame], 3.2)
                symbols.output_spot(shapes, spot[frame], 5, self.theme)
            yield shapes

    def _at(self, drives: Floats) -> Points:
        """A row for each tracing point, of which there may be none."""
        at = self.mechanism.solve(drives)
        return np.array([at[point] for point in self.points], complex).reshape(-1, len(drives))
