"""Tells the shapes in a drawing from its border, its title block and its centre lines."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from synth.arrays import extent
from synth.target.strokes import GAP, Sheet, Stroke, size_of

BORDER, TITLE_BLOCK, GUIDE = "a border", "part of the title block", "a centre line or other guide"

_GUIDE_LAYER = re.compile(
    r"(?<![a-z])(cent(er|re)(lines?|marks?|s)?|axis|axes|dim(ension)?s?|border|title(block)?"
    r"|defpoints|construction|guides?|hatch(ing)?|annotations?|hidden)(?![a-z])",
    re.IGNORECASE,
)
# The long and short sides of the ISO and the ANSI sheets, in mm, and the most that margins take.
_PAPERS = np.array(
    [(297, 210), (420, 297), (594, 420), (841, 594), (1189, 841), (279.4, 215.9), (431.8, 279.4)]
)
_MARGINS = 42


def is_guide(stroke: Stroke) -> bool:
    return stroke.guide or any(_GUIDE_LAYER.search(layer) for layer in stroke.layers)


def furniture(curves: Sequence[Stroke], sheet: Sheet) -> dict[Stroke, str]:
    """The curves that belong to the sheet and not to what is drawn on it, each with what it is."""
    found: dict[Stroke, str] = {}
    rest = list(curves)
    while len(rest) > 1:
        frame = max(rest, key=_size)
        if not _is_rectangle(frame) or _size(frame) < 0.9 * size_of(rest):
            break
        box = _line(frame).envelope.buffer(GAP * _size(frame))
        inside = [one for one in rest if one is not frame and box.covers(_line(one))]
        block = _title_block(frame, inside)
        drawn = [one for one in inside if one not in block]
        if not drawn or not (found or block or _is_border(frame, drawn, sheet)):
            break
        # A rectangle within a border is a second border only if it is nearly as large.
        if found and _size(frame) < 0.85 * size_of(curves) and not block:
            break
        kept = set(drawn)
        found |= {one: TITLE_BLOCK if one in block else BORDER for one in rest if one not in kept}
        rest = drawn
    return found


def principal(curves: Sequence[Stroke]) -> Stroke | None:
    """The one curve that the others only pierce or mark: a part's outline, or a path on axes."""
    shaped = [one for one in curves if not _is_straight(one)]
    if len(curves) == 1 or not shaped:
        return curves[0] if len(curves) == 1 else None
    main = max(shaped, key=lambda one: (round(_size(one) / size_of(shaped[:1]), 6), one.closed))
    others = [one for one in curves if one is not main]
    if not main.closed:
        line = _line(main)
        marks = all(_is_straight(one) and line.crosses(_line(one)) for one in others)
        return main if marks else None
    # A box round a single shape may be a plate with a window, or only a frame.
    if _is_rectangle(main) and len(shaped) == 2 and not any(map(_is_circle, shaped)):
        return None
    # The hull also holds a gear's pitch circle.
    area = _line(main).convex_hull.buffer(GAP * _size(main))
    shapely.prepare(area)
    return main if all(_only_marks(one, area, _size(main)) for one in others) else None


def _only_marks(curve: Stroke, area: Any, size: float) -> bool:
    """Whether it lies inside, runs across, or is one dash of a centre line just outside."""
    line = _line(curve)
    if area.covers(line):
        return True
    if not _is_straight(curve):
        return False
    dash = line.length < 0.25 * size and 0 < area.distance(line) < 0.25 * size
    return bool(dash or area.intersection(line).length > 0.1 * line.length)


def _size(curve: Stroke) -> float:
    return abs(extent(curve.points))


def _line(curve: Stroke) -> Any:
    return shapely.linestrings(curve.points.real, curve.points.imag)


def _area(curve: Stroke) -> Any:
    """What a closed curve holds, and a little more."""
    points = np.r_[curve.points, curve.points[:1]]
    inside = shapely.make_valid(shapely.Polygon(np.column_stack([points.real, points.imag])))
    area = inside.buffer(GAP * _size(curve))
    shapely.prepare(area)
    return area


def _length(curve: Stroke) -> float:
    return float(np.abs(np.diff(curve.points)).sum())


def _is_straight(curve: Stroke) -> bool:
    return _length(curve) <= (1 + 1e-6) * abs(curve.points[-1] - curve.points[0])


def _is_square_on(curve: Stroke) -> bool:
    """Made of level and upright lines alone."""
    steps = np.diff(curve.points)
    return bool(np.minimum(np.abs(steps.real), np.abs(steps.imag)).sum() < GAP * _length(curve))


def _is_rectangle(curve: Stroke) -> bool:
    box = extent(curve.points)
    if not (curve.closed and _is_square_on(curve)):
        return False
    points = curve.points - curve.points[0]
    return bool(abs((points[:-1].conj() * points[1:]).imag.sum()) > 1.99 * box.real * box.imag)


def _is_circle(curve: Stroke) -> bool:
    points = curve.points
    corner = complex(points.real.min(), points.imag.min())
    radii = np.abs(points - corner - extent(points) / 2)
    return bool(curve.closed and len(points) > 8 and np.ptp(radii) < 0.02 * radii.max())


def _title_block(frame: Stroke, inside: list[Stroke]) -> set[Stroke]:
    """Square-on lines that hang together from the frame, and whatever their boxes hold."""
    reach = 2 * GAP * _size(frame)
    ruled = {one: _line(one) for one in inside if _is_square_on(one)}
    block: set[Stroke] = set()
    front = _line(frame)
    while met := [one for one in ruled if shapely.dwithin(front, ruled[one], reach)]:
        block.update(met)
        front = shapely.multilinestrings([ruled.pop(one) for one in met])
    if not block:
        return block
    lines = [_line(one) for one in (frame, *block)]
    walls = shapely.union_all(shapely.buffer(lines, reach, quad_segs=1))
    cells = [shapely.Polygon(ring) for part in shapely.get_parts(walls) for ring in part.interiors]
    cells.sort(key=lambda cell: -cell.area)
    # Lines that cut the frame into halves or quarters are a plate's centre lines or folds.
    if not cells or cells[0].area < 0.55 * lines[0].envelope.area:
        return set()
    field = cells[0].buffer(reach)
    return block | {one for one in inside if not field.intersects(_line(one))}


def _is_border(frame: Stroke, inside: list[Stroke], sheet: Sheet) -> bool:
    """Otherwise it is a rectangular part, and what it holds are its holes."""
    box = extent(frame.points)
    if sheet.page and abs(box - sheet.page) < 0.01 * abs(box) and not all(map(_is_circle, inside)):
        return True
    sides = np.array(sorted([box.real, box.imag], reverse=True))
    margins = _PAPERS - sides * (25.4 if sheet.unit == "in" else 1)
    on_paper = ((margins > -1) & (margins < _MARGINS)).all(axis=1).any()
    largest = max(inside, key=_size)
    if _is_circle(largest) and (len(inside) > 1 or not on_paper):
        return False
    if on_paper or not (largest.closed or _is_straight(largest)):
        return True
    # A hole has no holes.
    area = _area(largest) if largest.closed else shapely.Polygon()
    return any(one.closed and area.covers(_line(one)) for one in inside if one is not largest)
