"""The sketch's view of one stage: its links as lines, with every length and fixed angle."""

from __future__ import annotations

import cmath
import itertools
import math
from dataclasses import dataclass

import numpy as np

from export.assembly import Assembly
from export.drawing.names import length_text
from export.drawing.pen import CENTRE, Pen
from export.outline import Circle
from export.palette import body_colour
from synth.mechanism import GROUND, Mechanism, Positions

_POSES = 360
# A body with more points than this in one stage is dimensioned from its first two only.
_EVERY_PAIR = 3


@dataclass(frozen=True)
class Skeleton:
    """`places` are in mm, about the middle of the view. `slides` have a direction for a point."""

    title: str
    mechanism: Mechanism
    places: dict[str, complex]
    bars: list[tuple[str, str, str]]
    slides: dict[str, complex]
    captions: list[str]

    @property
    def extent(self) -> complex:
        points = np.array(list(self.places.values()))
        return complex(np.ptp(points.real), np.ptp(points.imag))

    def draw(self, pen: Pen) -> None:
        places, h = self.places, pen.size
        # The directions in which lines leave each joint: its name goes between them.
        taken: dict[str, list[complex]] = {point: [] for point in places}
        for body, first, second in self.bars:
            start, end = places[first], places[second]
            if body == GROUND:
                pen.line([start, end], "CENTRES")
            else:
                pen.line([start, end], "LINKS", body_colour(self.mechanism, body))
            side = sum(((p - start) / (end - start)).imag for p in places.values())
            pen.dimension(start, end, math.copysign(3 * h, -side))
            outward = (end - start) * math.copysign(1, -side) * 1j
            taken[first] += [end - start, outward]
            taken[second] += [start - end, outward]
        for point, direction in self.slides.items():
            at, along = places[point], direction * h
            pen.line([at - 5 * along, at + 5 * along], "CENTRES")
            taken[point] += [along, -along]
            block = (1.6 + 1j, -1.6 + 1j, -1.6 - 1j, 1.6 - 1j, 1.6 + 1j)
            pen.line([at + along * corner for corner in block], "LINKS")
        for point, at in places.items():
            pen.outline(Circle(at, 0.4 * h), "LINKS")
            if point in self.mechanism.bodies[GROUND]:
                pen.outline(Circle(at, 0.75 * h), "LINKS")
            pen.text(point, at + 2.4 * h * _open_side(taken[point]), align=CENTRE)


def _open_side(directions: list[complex]) -> complex:
    """The middle of the widest angle between the directions."""
    angles = sorted(map(cmath.phase, directions)) or [0.0]
    gaps = itertools.pairwise([*angles, angles[0] + math.tau])
    first, last = max(gaps, key=lambda gap: gap[1] - gap[0])
    return cmath.rect(1, (first + last) / 2)


def skeletons(assembly: Assembly) -> list[Skeleton]:
    mechanism = assembly.mechanism
    drives = mechanism.drives(_POSES)
    at = mechanism.solve(drives)
    poses = mechanism.poses(at)
    views = []
    for title, points in _stage_points(mechanism).items():
        bars = _bars(mechanism, points)
        pose = _clearest_pose(at, points, bars)
        places = np.array([at[point][pose] for point in points]) * assembly.scale
        low, high = (complex(end(places.real), end(places.imag)) for end in (min, max))
        turned = (
            math.degrees(abs(p.sweep)) * d
            for p, d in zip(mechanism.inputs, drives[pose], strict=True)
        )
        shown = " and ".join(f"{angle:.0f}°" for angle in turned)
        slides = {
            slide.point: slide.direction * complex(poses[slide.guide].turn[pose])
            for slide in mechanism.slides
            if slide.point in points
        }
        captions = [f"Shown with the input {shown} from its start", *_facts(assembly, points)]
        centred = dict(zip(points, (places - (low + high) / 2).tolist(), strict=True))
        views.append(Skeleton(title, mechanism, centred, bars, slides, captions))
    return views


def _stage_points(mechanism: Mechanism) -> dict[str, list[str]]:
    """A point in no loop, such as a tracing point, joins the stage that shows most of its body."""
    stages = {
        title: list(dict.fromkeys(point for loop in loops for point in loop.points))
        for title, loops in mechanism.stages.items()
    }
    placed = {point for points in stages.values() for point in points}
    for own in mechanism.bodies.values():
        for point in (point for point in own if point not in placed):
            max(stages.values(), key=lambda points: len(set(points) & set(own))).append(point)
            placed.add(point)
    return stages


def _bars(mechanism: Mechanism, points: list[str]) -> list[tuple[str, str, str]]:
    bars = []
    for body, own in mechanism.bodies.items():
        here = [point for point in own if point in points]
        for first, second in itertools.combinations(here, 2):
            fixes_it = len(here) <= _EVERY_PAIR or first in here[:2]
            if fixes_it and mechanism.distance(first, second) > 1e-9:
                bars.append((body, first, second))
    return bars


def _clearest_pose(at: Positions, points: list[str], bars: list[tuple[str, str, str]]) -> int:
    """Where the joints and the figures keep furthest from the bars that they do not belong to."""
    spots = [({point}, at[point]) for point in points]
    spots += [({p, q}, (at[p] + at[q]) / 2) for _, p, q in bars]
    crowding = np.zeros(len(at[points[0]]))
    for _, first, second in bars:
        span = at[second] - at[first]
        for owners, spot in spots:
            if not owners <= {first, second}:
                along = np.clip(((spot - at[first]) / span).real, 0, 1)
                crowding += 1 / (np.abs(at[first] + along * span - spot) + 1e-9)
    return int(np.argmin(np.nan_to_num(crowding, nan=np.inf)))


def _facts(assembly: Assembly, points: list[str]) -> list[str]:
    """What lengths alone do not fix: pivots, phase angles, the lines of slides, and gears."""
    mechanism, build = assembly.mechanism, assembly.build
    home = {name: at * assembly.scale for name, at in mechanism.home.items()}
    facts = [
        f"{point} at x {length_text(home[point].real, build)}, "
        f"y {length_text(home[point].imag, build)}"
        for point in points
        if point in mechanism.bodies[GROUND]
    ]
    for body, own in mechanism.bodies.items():
        pivot = next((point for point in own if point in mechanism.bodies[GROUND]), None)
        arms = [point for point in own if pivot and abs(home[point] - home[pivot]) > 1e-9]
        if body != GROUND and pivot in points and arms and arms[0] in points:
            for arm in arms[1:]:
                angle = _degrees((home[arm] - home[pivot]) / (home[arms[0]] - home[pivot]))
                facts.append(f"{pivot}-{arm} is {angle} anticlockwise of {pivot}-{arms[0]}")
    for slide in (slide for slide in mechanism.slides if slide.point in points):
        datum = next((p for p in points if p in mechanism.bodies[slide.guide]), slide.point)
        offset = abs(((home[slide.point] - home[datum]) / slide.direction).imag)
        facts.append(
            f"{slide.point} slides at {_degrees(slide.direction)}"
            f"{'' if slide.guide == GROUND else ' (start)'}, "
            f"{length_text(offset, build)} off {datum}"
        )
    for pair in (pair for pair in mechanism.gears if set(pair.pivots) <= set(points)):
        facts.append(f"Gears: {pair.pivots[1]} turns {pair.ratio} times {pair.pivots[0]}")
        for body, pivot in zip(pair.bodies, pair.pivots, strict=True):
            arm = next(p for p in mechanism.bodies[body] if p != pivot and p in points)
            facts.append(f"{pivot}-{arm} starts at {_degrees(home[arm] - home[pivot])}")
    return facts


def _degrees(direction: complex) -> str:
    return f"{round(math.degrees(cmath.phase(direction)), 2) % 360:.2f}°"
