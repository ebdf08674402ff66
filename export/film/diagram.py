"""The kinematic diagram of a mechanism, whole or a stage at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from export.film import symbols
from export.film.lettering import Words, capitalised, shortened
from export.film.shapes import CLEAR, Fit, Shapes, path_of, together
from export.film.style import Rect, Theme, tint
from export.film.timeline import reach_drives, traced_shares
from export.palette import METAL, body_colour
from export.skeleton import Skeleton, stage_skeletons
from synth.arrays import Floats
from synth.designs.design import Design
from synth.model.mechanism import GROUND, Pose, Positions
from synth.target.model import PathTarget

# Around a path, more links than this are drawn thinner, and without the paths of their joints.
_FEW_LINKS = 7


class Diagram:
    """A skeleton fitted in a box. `reach` holds every pose to leave room for."""

    def __init__(
        self,
        design: Design,
        skeleton: Skeleton,
        reach: Positions,
        box: Rect,
        theme: Theme,
        weight: float,
    ) -> None:
        self.mechanism = mechanism = design.mechanism
        self.skeleton, self.theme = skeleton, theme
        self.colours = {body: body_colour(mechanism, body) for body in mechanism.bodies}
        self.slots = {slide: skeleton.slot(slide, reach) for slide in skeleton.slides}
        self.target = None
        if isinstance(design.target, PathTarget) and mechanism.output.points[0] in skeleton.points:
            self.target = design.target

        extent: list[np.ndarray] = [reach[point] for point in skeleton.points]
        for slide, ends in self.slots.items():
            guide = mechanism.poses(reach)[slide.guide]
            extent += [guide.place(end) for end in ends]
        extent += [
            gear.centre + gear.radius * np.array([1, 1j, -1, -1j]) for gear in skeleton.gears
        ]
        if self.target:
            extent.append(self.target.curve)
        weight *= math.sqrt(min(1, _FEW_LINKS / max(len(skeleton.links), 1))) if self.target else 1
        self.unit = weight * float(np.clip(math.sqrt(min(box.width, box.height)) * 0.27, 0.6, 6.5))
        self.fit = Fit.of(np.concatenate(extent), box.padded(3.4 * self.unit))
        self.backdrop = self._backdrop(reach)
        self.curves = {point: self.fit(reach[point]) for point in skeleton.traces}

    def frames(self, at: Positions, poses: Mapping[str, Pose], shares: Floats) -> Iterator[Shapes]:
        """`shares` say how much of any path has been traced at each pose."""
        skeleton, theme, unit = self.skeleton, self.theme, self.unit
        places = self.fit([at[point] for point in skeleton.points])
        for frame, row in enumerate(places.T.tolist()):
            shapes, spot = Shapes(), dict(zip(skeleton.points, row, strict=True))
            for gear in skeleton.gears:
                if gear.body:
                    centre, radius = complex(self.fit(gear.centre)), gear.radius * self.fit.scale
                    turn = poses[gear.body].turn[frame]
                    symbols.gear(shapes, centre, radius, turn, unit, self.colours[gear.body])
            for body in skeleton.links:
                colour = self.colours[body]
                path = path_of([spot[point] for point in skeleton.outline(body)])
                # The darker casing parts links that cross, and shows yellow on white.
                shapes.add(path, tint(colour, alpha=0.22), tint(colour, share=0.3), 1.2 * unit)
                shapes.add(path, CLEAR, tint(colour), 0.8 * unit)
            for slide, slot in self.slots.items():
                turn, shift = poses[slide.guide].turn[frame], poses[slide.guide].shift[frame]
                if slide.guide != GROUND:
                    arm, ends = self.fit(
                        turn * np.array([skeleton.slot_arm(slide, slot), slot]) + shift
                    )
                    shapes.line(arm, tint(self.colours[slide.guide]), unit)
                    shapes.line(ends, tint(self.colours[slide.guide]), 2 * unit)
                    shapes.line(ends, tint(theme.paper), 0.9 * unit)
                colour = self.colours[slide.block]
                symbols.block(
                    shapes, spot[slide.point], turn * slide.direction, unit, colour, theme
                )
            for point in skeleton.points:
                if point in skeleton.traces:
                    symbols.ink(shapes, self.curves[point], shares[frame], spot[point], 0.7 * unit)
                    symbols.output_spot(shapes, spot[point], unit, theme)
                elif point in self.mechanism.pins:
                    symbols.joint(shapes, spot[point], unit, theme)
            yield shapes

    def name_points(self, shapes: Shapes, size: float) -> None:
        """At home, each name on the side of its point that has most room."""
        at = {
            point: complex(self.fit(self.mechanism.home[point])) for point in self.skeleton.points
        }
        taken = list(at.values())
        for body in self.skeleton.links:
            for first, second in pairwise(self.skeleton.outline(body)):
                taken += list(np.linspace(at[first], at[second], 24))
        for point in self.skeleton.fixed:
            taken += list(at[point] + self.unit * np.array([-2.4 - 3j, 2.4 - 3j]))
        for point in at.keys() & {put.points[0] for put in self.mechanism.inputs}:
            taken += list(at[point] + self.unit * np.array([-2.5 + 2.5j, 3.6j, 2.5 + 2.5j]))
        for point, centre in at.items():
            spots = centre + (1.6 * self.unit + size) * np.exp(1j * np.arange(12) * np.pi / 6)
            best = spots[np.abs(spots[:, None] - np.array(taken)).min(axis=1).argmax()]
            taken += [best - size / 2, best + size / 2]
            words = Words(point, best - 0.35j * size, size, self.theme.ink, align="centre")
            shapes.words.append(words)

    def _backdrop(self, reach: Positions) -> Shapes:
        shapes, theme, unit, home = Shapes(), self.theme, self.unit, self.mechanism.home
        skeleton = self.skeleton
        crowded = self.target and len(skeleton.links) > _FEW_LINKS
        for point in () if crowded else skeleton.points:
            if point not in (*skeleton.fixed, *skeleton.traces):
                shapes.line(self.fit(reach[point]), tint(theme.rule), 0.28 * unit)
        for slide, slot in self.slots.items():
            if slide.guide == GROUND:
                along = slide.direction * unit
                start, end = self.fit(slot) + along * np.array([-2.6, 2.6])
                symbols.hatched_line(shapes, start - 1.7j * along, end - 1.7j * along, unit, theme)
                symbols.hatched_line(shapes, end + 1.7j * along, start + 1.7j * along, unit, theme)
        for gear in skeleton.gears:
            if gear.body is None:
                centre, radius = complex(self.fit(gear.centre)), gear.radius * self.fit.scale
                shapes.dot(centre, radius, tint(METAL, alpha=0.16), tint(METAL), unit / 4)
        for point in skeleton.fixed:
            symbols.fixed_pivot(shapes, complex(self.fit(home[point])), unit, theme)
        for put in self.mechanism.inputs:
            if len(put.points) == 2 and set(put.points) <= set(skeleton.points):
                pivot = complex(self.fit(home[put.points[0]]))
                symbols.turning_arrow(shapes, pivot, 3.6 * unit, put.sweep, unit, tint(theme.muted))
        traced = [reach[point] for point in skeleton.traces]
        symbols.paths(shapes, self.target, traced, self.fit, unit / 4, 1.4 * unit)
        return shapes


class Diagrams:
    """The whole mechanism in one diagram or, `by_stage`, in a grid of titled cards.

    `weight` multiplies the width of the bars and the size of the symbols.
    """

    def __init__(
        self,
        design: Design,
        box: Rect,
        theme: Theme,
        *,
        by_stage: bool,
        text_size: float = 12,
        weight: float = 1,
    ) -> None:
        self.mechanism = mechanism = design.mechanism
        self.backdrop = Shapes()
        reach = mechanism.solve(reach_drives(mechanism))
        if not by_stage:
            self.diagrams = [Diagram(design, Skeleton(mechanism), reach, box, theme, weight)]
        else:
            self.diagrams = []
            stages = stage_skeletons(mechanism)
            for (title, stage), cell in zip(stages.items(), _cells(box, len(stages)), strict=True):
                size = min(text_size, cell.height / 8)
                self.backdrop.card(cell, tint(theme.card), size / 2)
                title = shortened(capitalised(title), cell.width - size, size)
                corner = complex(cell.left + 0.65 * size, cell.top - 1.35 * size)
                self.backdrop.words.append(Words(title, corner, size, theme.muted))
                inside = cell.inset(0, 0, 0, 1.2 * size)
                self.diagrams.append(Diagram(design, stage, reach, inside, theme, weight))
        for diagram in self.diagrams:
            self.backdrop.extend(diagram.backdrop)

    def frames(self, drives: Floats) -> Iterator[Shapes]:
        at = self.mechanism.solve(drives)
        poses, shares = self.mechanism.poses(at), traced_shares(self.mechanism, drives)
        return together(diagram.frames(at, poses, shares) for diagram in self.diagrams)


def _cells(box: Rect, count: int) -> list[Rect]:
    """The grid with the largest cells, in reading order. The last takes the rest of its row."""
    across = max(
        range(1, count + 1), key=lambda n: min(box.width / n, 0.92 * box.height / -(-count // n))
    )
    gap = min(8, box.width / across / 18)
    rows = box.rows(*[1] * -(-count // across), gap=gap)
    *cells, last = [cell for row in rows for cell in row.columns(*[1] * across, gap=gap)][:count]
    return [*cells, Rect(last.left, last.bottom, box.right - last.left, last.height)]
