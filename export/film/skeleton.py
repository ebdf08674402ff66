"""The kinematic diagram of a mechanism, whole or a stage at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from export.film import symbols
from export.film.lettering import Words, capitalised, shortened
from export.film.shapes import CLEAR, Fit, Shapes, path_of, rings
from export.film.style import Box, Theme, tint
from export.film.timeline import reach_drives
from export.palette import METAL, body_colour
from synth.arrays import Floats, Points
from synth.design import Design
from synth.mechanism import GROUND, GearPair, Loop, Positions, Slide
from synth.target.model import PathTarget


class Diagram:
    """Some loops of a mechanism, fitted in a box. `reach` holds every pose to leave room for."""

    def __init__(
        self,
        design: Design,
        loops: Sequence[Loop],
        reach: Positions,
        box: Box,
        theme: Theme,
        weight: float,
    ) -> None:
        self.mechanism = mechanism = design.mechanism
        self.theme = theme
        self.points = _points_of(design, loops)
        shown = {b: [p for p in own if p in self.points] for b, own in mechanism.bodies.items()}
        self.links = {
            body: _around(own, mechanism.home)
            for body, own in shown.items()
            if body != GROUND and len(own) > 1
        }
        self.colours = {body: body_colour(mechanism, body) for body, own in shown.items() if own}
        self.slides = [slide for slide in mechanism.slides if slide.point in self.points]
        self.gears = [pair for pair in mechanism.gears if set(pair.pivots) <= set(self.points)]
        self.tracer = mechanism.output.points[0] if mechanism.traces_path else None

        self.slots = {slide: self._slot(slide, reach) for slide in self.slides}

        extent: list[np.ndarray] = [reach[point] for point in self.points]
        for slide, ends in self.slots.items():
            guide = mechanism.poses(reach)[slide.guide]
            extent += [guide.place(end) for end in ends]
        for pair in self.gears:
            extent += [at + r * np.array([1, 1j, -1, -1j]) for at, r in self._wheels(pair)]
        if isinstance(design.target, PathTarget) and self.tracer in self.points:
            extent.append(design.target.curve)
        self.unit = weight * float(np.clip(math.sqrt(min(box.width, box.height)) * 0.27, 0.6, 6.5))
        self.fit = Fit.of(np.concatenate(extent), box.padded(3.4 * self.unit))
        self.backdrop = self._backdrop(design, reach, shown[GROUND])

    def draw(self, shapes: Shapes, pose: Mapping[str, complex]) -> None:
        theme, unit = self.theme, self.unit
        at = {point: self.fit.origin + self.fit.scale * pose[point] for point in self.points}
        for pair in self.gears:
            for body, (centre, radius) in zip(pair.bodies, self._wheels(pair), strict=False):
                centre, radius = complex(self.fit(centre)), radius * self.fit.scale
                colour = body_colour(self.mechanism, body)
                symbols.gear(shapes, centre, radius, self._turn(body, pose), unit, colour)
        for slide in self.slides:
            turn = self._turn(slide.guide, pose)
            if slide.guide != GROUND:
                anchor = self.mechanism.bodies[slide.guide][0]
                arms = self.slots[slide] - self.mechanism.home[anchor]
                ends = self.fit(pose[anchor] + turn * arms)
                nearer = ends[np.abs(arms).argmin()]
                shapes.line([self.fit(pose[anchor]), nearer], tint(self.colours[slide.guide]), unit)
                shapes.line(ends, tint(self.colours[slide.guide]), 2 * unit)
                shapes.line(ends, tint(theme.paper), 0.9 * unit)
            colour = self.colours[slide.block]
            symbols.block(shapes, at[slide.point], turn * slide.direction, unit, colour, theme)
        for body, corners in self.links.items():
            colour, outline = self.colours[body], [at[point] for point in corners]
            path = rings([outline]) if len(corners) > 2 else path_of(outline)
            # The darker casing parts links that cross, and shows yellow on white.
            shapes.add(path, tint(colour, alpha=0.22), tint(colour, share=0.3), 1.2 * unit)
            shapes.add(path, CLEAR, tint(colour), 0.8 * unit)
        for point in self.points:
            if point == self.tracer:
                symbols.output_spot(shapes, at[point], unit, theme)
            elif point in self.mechanism.pins:
                symbols.joint(shapes, at[point], unit, theme)

    def name_points(self, shapes: Shapes, size: float) -> None:
        """At home, each name on the side of its point that has most room."""
        at = {point: complex(self.fit(self.mechanism.home[point])) for point in self.points}
        taken = list(at.values())
        for corners in self.links.values():
            for first, second in zip(corners, [*corners[1:], corners[0]], strict=True):
                taken += list(np.linspace(at[first], at[second], 24))
        for point in at.keys() & self.mechanism.bodies[GROUND]:
            taken += list(at[point] + self.unit * np.array([-2.4 - 3j, 2.4 - 3j]))
        for point in at.keys() & {put.points[0] for put in self.mechanism.inputs}:
            taken += list(at[point] + self.unit * np.array([-2.5 + 2.5j, 3.6j, 2.5 + 2.5j]))
        for point, centre in at.items():
            spots = centre + (1.6 * self.unit + size) * np.exp(1j * np.arange(12) * np.pi / 6)
            best = spots[np.abs(spots[:, None] - np.array(taken)).min(axis=1).argmax()]
            taken += [best - size / 2, best + size / 2]
            words = Words(point, best - 0.35j * size, size, self.theme.ink, align="centre")
            shapes.words.append(words)

    def _backdrop(self, design: Design, reach: Positions, fixed: Sequence[str]) -> Shapes:
        shapes, theme, unit, home = Shapes(), self.theme, self.unit, self.mechanism.home
        for point in self.points:
            if point not in (*fixed, self.tracer):
                shapes.line(self.fit(reach[point]), tint(theme.rule), 0.28 * unit)
        for slide in self.slides:
            if slide.guide == GROUND:
                start, end = self.fit(self.slots[slide])
                along = slide.direction * unit
                start, end = start - 2.6 * along, end + 2.6 * along
                symbols.hatched_line(shapes, start - 1.7j * along, end - 1.7j * along, unit, theme)
                symbols.hatched_line(shapes, end + 1.7j * along, start + 1.7j * along, unit, theme)
        for pair in self.gears:
            for centre, radius in self._wheels(pair)[2:]:
                centre, radius = complex(self.fit(centre)), radius * self.fit.scale
                shapes.dot(centre, radius, tint(METAL, alpha=0.16), tint(METAL), unit / 4)
        for point in fixed:
            symbols.fixed_pivot(shapes, complex(self.fit(home[point])), unit, theme)
        for put in self.mechanism.inputs:
            if len(put.points) == 2 and set(put.points) <= set(self.points):
                pivot = complex(self.fit(home[put.points[0]]))
                symbols.turning_arrow(shapes, pivot, 3.6 * unit, put.sweep, unit, tint(theme.muted))
        if isinstance(target := design.target, PathTarget) and self.tracer in self.points:
            wanted = self.fit(target.curve if target.continuous else target.points)
            symbols.paths(shapes, wanted, target.continuous, self.fit(reach[self.tracer]), unit / 3)
        return shapes

    def _turn(self, body: str, pose: Mapping[str, complex]) -> complex:
        if body == GROUND:
            return 1
        home, (first, *others) = self.mechanism.home, self.mechanism.bodies[body]
        far = max(others, key=lambda point: abs(home[point] - home[first]))
        return (pose[far] - pose[first]) / (home[far] - home[first])

    def _slot(self, slide: Slide, reach: Positions) -> Points:
        """The ends of a block's run along its guide, at home."""
        home = self.mechanism.home
        guide = self.mechanism.poses(reach)[slide.guide]
        run = (
            (reach[slide.point] - guide.shift) / guide.turn - home[slide.point]
        ) / slide.direction
        return home[slide.point] + slide.direction * np.array([run.real.min(), run.real.max()])

    def _wheels(self, pair: GearPair) -> list[tuple[complex, float]]:
        """The centre and pitch radius of both gears, and of an idler if they turn the same way."""
        first, second = (self.mechanism.home[pivot] for pivot in pair.pivots)
        apart, ratio = abs(second - first), abs(float(pair.ratio))
        small = apart * (1 if pair.ratio < 0 else 0.7) / (1 + ratio)
        wheels = [(first, small * ratio), (second, small)]
        if pair.ratio > 0:
            wheels.append((first + (second - first) * (small * ratio / apart + 0.15), 0.15 * apart))
        return wheels


class Skeleton:
    """The whole mechanism in one diagram or, `by_stage`, in a grid of titled cards.

    `weight` multiplies the width of the bars and the size of the symbols.
    """

    def __init__(
        self,
        design: Design,
        box: Box,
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
            self.diagrams = [Diagram(design, mechanism.loops, reach, box, theme, weight)]
        else:
            self.diagrams = []
            cells = _cells(box, len(mechanism.stages))
            for (title, loops), cell in zip(mechanism.stages.items(), cells, strict=True):
                size = min(text_size, cell.height / 8)
                self.backdrop.card(cell, tint(theme.card), size / 2)
                title = shortened(capitalised(title), cell.width - size, size)
                corner = complex(cell.left + 0.65 * size, cell.top - 1.35 * size)
                self.backdrop.words.append(Words(title, corner, size, theme.muted))
                inside = cell.inset(0, 0, 0, 1.2 * size)
                self.diagrams.append(Diagram(design, loops, reach, inside, theme, weight))
        for diagram in self.diagrams:
            self.backdrop.extend(diagram.backdrop)

    def frames(self, drives: Floats) -> Iterator[Shapes]:
        at = self.mechanism.solve(drives)
        for row in np.column_stack(list(at.values())).tolist():
            shapes, pose = Shapes(), dict(zip(at, row, strict=True))
            for diagram in self.diagrams:
                diagram.draw(shapes, pose)
            yield shapes


def _points_of(design: Design, loops: Sequence[Loop]) -> list[str]:
    """The loops' joints, and the points in no loop (a tracer, say) that their links carry."""
    mechanism = design.mechanism
    points = dict.fromkeys(point for loop in loops for point in loop.points)
    looped = {point for loop in mechanism.loops for point in loop.points}
    for body, own in mechanism.bodies.items():
        if body != GROUND and all(point in points for point in own if point in looped):
            points |= dict.fromkeys(own)
    return list(points)


def _around(points: Sequence[str], home: Mapping[str, complex]) -> list[str]:
    middle = sum(home[point] for point in points) / len(points)
    return sorted(points, key=lambda point: float(np.angle(home[point] - middle)))


def _cells(box: Box, count: int) -> list[Box]:
    """The grid with the largest cells, in reading order. The last takes the rest of its row."""
    across = max(
        range(1, count + 1), key=lambda n: min(box.width / n, 0.92 * box.height / -(-count // n))
    )
    gap = min(8, box.width / across / 18)
    rows = box.rows(*[1] * -(-count // across), gap=gap)
    *cells, last = [cell for row in rows for cell in row.columns(*[1] * across, gap=gap)][:count]
    return [*cells, Box(last.left, last.bottom, box.right - last.left, last.height)]
