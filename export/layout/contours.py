"""Exact outlines, in lines and arcs: of holes, and of a union of capsules."""

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import shapely

from export.layout.capsules import Capsule
from export.outline import Circle, Contour, Profile, as_xy

# Lengths below this, in mm, are rounding.
_TINY = 1e-7
# An edge shorter than this is left out, and its neighbours meet.
_SHORTEST_EDGE = 2e-3
# A window too small to hold a disc of this radius is not worth cutting, and no part fits in it.
_LEAST_WINDOW = 3.0

Line = tuple[complex, complex]


class _Edge(NamedTuple):
    start: complex
    end: complex
    bulge: float


def slot(capsule: Capsule) -> Contour:
    (a, b), (c, d) = _sides(capsule)
    return Contour((a, b, c, d), (0, 1, 0, 1))


def band(start: complex, end: complex, angle: float, radius: float) -> Contour:
    """All within `radius` of the arc that turns anticlockwise through `angle`."""
    left = 1j * radius * (end - start) / abs(end - start)
    first, last = (left * cmath.rect(1, turn) for turn in (-angle / 2, angle / 2))
    bulge = math.tan(angle / 4)
    return Contour((start - first, end - last, end + last, start + first), (bulge, 1, -bulge, 1))


def union(capsules: Sequence[Capsule], *, windows: bool = True) -> Profile:
    """The outline of capsules that overlap into one piece, with the windows that they enclose."""
    discs = [one for one in capsules if one.start == one.end]
    capsules = [one for one in capsules if not any(_inside(one, disc) for disc in discs)]
    circles = list(dict.fromkeys(Circle(end, c.radius) for c in capsules for end in c[:2]))
    lines = [side for c in capsules if abs(c.end - c.start) > _TINY for side in _sides(c)]
    if len(circles) == 1:
        return Profile(circles[0])
    edges = [
        edge
        for edge, middle in (*_line_pieces(lines, circles), *_arc_pieces(lines, circles))
        if abs(edge.end - edge.start) > _SHORTEST_EDGE
        and all(capsule.distance(middle) > -_TINY for capsule in capsules)
    ]
    loops = [(loop, shapely.Polygon(as_xy(loop.flatten(0.05)))) for loop in _chain(edges)]
    (outer, _), *inner = sorted(loops, key=lambda loop: -loop[1].area)
    holes = [
        _reversed(loop)
        for loop, area in inner
        if windows and not area.buffer(-_LEAST_WINDOW).is_empty
    ]
    return Profile(outer, tuple(holes))


def _inside(capsule: Capsule, disc: Capsule) -> bool:
    reach = max(abs(end - disc.start) for end in capsule[:2]) + capsule.radius
    return capsule != disc and reach <= disc.radius + _TINY


def _sides(capsule: Capsule) -> tuple[Line, Line]:
    """The two straight edges, each with the material on its left."""
    start, end, radius = capsule
    left = 1j * radius * (end - start) / abs(end - start)
    return (start - left, end - left), (end + left, start + left)


def _crossings(line: Line, circle: Circle) -> list[float]:
    """Where, from 0 to 1, the line cuts or touches the circle."""
    start, end = line
    centre = (circle.centre - start) / (end - start)
    size, radius = abs(end - start), circle.radius / abs(end - start)
    depth = (radius - abs(centre.imag)) * size
    if depth < -_TINY:
        return []
    half = math.sqrt(radius**2 - centre.imag**2) if depth > _TINY else 0.0
    shares = {centre.real - half, centre.real + half}
    return [share for share in shares if -_TINY < share * size < size + _TINY]


def _line_pieces(lines: list[Line], circles: list[Circle]) -> Iterator[tuple[_Edge, complex]]:
    for start, end in lines:
        span = end - start
        cuts = [share for circle in circles for share in _crossings((start, end), circle)]
        for other in lines:
            a, b = ((point - start) / span for point in other)
            if a.imag * b.imag < 0 and abs(a.imag - b.imag) * abs(span) > _TINY:
                cuts.append(a.real + (b.real - a.real) * a.imag / (a.imag - b.imag))
        for low, high in itertools.pairwise(sorted({0, 1, *(c for c in cuts if 0 < c < 1)})):
            yield _Edge(start + low * span, start + high * span, 0), start + (low + high) / 2 * span


def _arc_pieces(lines: list[Line], circles: list[Circle]) -> Iterator[tuple[_Edge, complex]]:
    for circle in circles:
        centre, radius = circle.centre, circle.radius
        cuts = [
            cmath.phase(start + share * (end - start) - centre)
            for start, end in lines
            for share in _crossings((start, end), circle)
        ]
        for other in circles:
            apart, towards = cmath.polar(other.centre - centre)
            if abs(radius - other.radius) + _TINY < apart < radius + other.radius:
                half = math.acos((apart**2 + radius**2 - other.radius**2) / (2 * apart * radius))
                cuts += [towards - half, towards + half]
        angles = sorted(angle % math.tau for angle in cuts) or [0.0]
        for low, high in itertools.pairwise([*angles, angles[0] + math.tau]):
            # Halving an arc of much more than a half turn keeps its bulge well conditioned.
            middle = [(low + high) / 2] if high - low > 1.5 * math.pi else []
            for a, b in itertools.pairwise([low, *middle, high]):
                start, half_way, end = (centre + cmath.rect(radius, t) for t in (a, (a + b) / 2, b))
                yield _Edge(start, end, math.tan((b - a) / 4)), half_way


def _chain(edges: list[_Edge]) -> Iterator[Contour]:
    """Join edges end to start. An edge that two capsules share is taken once."""
    reach = 5 * _SHORTEST_EDGE
    while edges:
        loop = [max(edges, key=lambda edge: abs(edge.end - edge.start))]
        while True:
            last = loop[-1]
            edges = [e for e in edges if abs(e.start - last.start) + abs(e.end - last.end) > 1e-4]
            following = min([*edges, loop[0]], key=lambda edge: abs(edge.start - last.end))
            if following is loop[0] or abs(following.start - last.end) > reach:
                break
            loop.append(following)
        if len(loop) > 2 and abs(loop[-1].end - loop[0].start) <= reach:
            yield _without_needless_corners(loop)


def _without_needless_corners(loop: list[_Edge]) -> Contour:
    def needless(before: _Edge, after: _Edge) -> bool:
        bend = cmath.phase((after.end - after.start) / (before.end - before.start))
        return not before.bulge and not after.bulge and abs(bend) < 1e-9

    # Where two capsules all but touch, two edges in a row can start at one place.
    pairs = zip(loop, [*loop[1:], loop[0]], strict=True)
    loop = [edge for edge, after in pairs if abs(after.start - edge.start) > _SHORTEST_EDGE / 2]
    kept = [edge for i, edge in enumerate(loop) if not needless(loop[i - 1], edge)]
    return Contour(tuple(edge.start for edge in kept), tuple(edge.bulge for edge in kept))


def _reversed(contour: Contour) -> Contour:
    edges = list(contour.edges())[::-1]
    return Contour(tuple(end for _, end, _ in edges), tuple(-bulge for *_, bulge in edges))
