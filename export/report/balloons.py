"""Labels the parts in a picture with their marks, in balloons that keep clear of one another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from export.film.faces import Face
from export.film.shapes import Fit
from export.film.style import Box, tint
from export.outline import as_xy
from export.report.document import THEME, Document
from synth.arrays import Points

_RADIUS = 5.2
_LONGEST_ROW = 6
# Places to try around a part, nearest first.
_AROUND = (np.array([13, 19, 27, 38, 52])[:, None] * np.exp(1j * np.pi / 8 * np.arange(16))).ravel()


def add_balloons(document: Document, box: Box, fit: Fit, faces: Sequence[Face]) -> None:
    groups = _groups(faces, fit)
    taken = np.array([anchor for anchor, _ in groups], complex)
    links = [face for face in faces if face.part.component.cut and not face.is_plate]
    covered = shapely.union_all([shapely.Polygon(as_xy(fit(face.rings[0]))) for face in links])
    for anchor, marks in groups:
        row = _place(anchor, len(marks), box, taken, covered)
        end = row[np.abs(row - anchor).argmin()]
        taken = np.r_[taken, row, np.linspace(anchor, end, 4)[1:-1]]
        document.shapes.line([anchor, end], tint(THEME.ink), 0.4)
        document.shapes.dot(anchor, 0.8, tint(THEME.ink), tint(THEME.paper), 0.3)
        for centre, mark in zip(row, marks, strict=True):
            size = min(6, 12.5 / max(1, len(mark)))
            document.shapes.dot(centre, _RADIUS, tint(THEME.paper), tint(THEME.ink), 0.5)
            document.write(mark, centre - 0.36j * size, size, align="centre")


def _groups(faces: Sequence[Face], fit: Fit) -> list[tuple[complex, list[str]]]:
    """Where to point, and the marks there from the lowest part up, each named once."""
    groups: list[tuple[complex, list[str]]] = []
    first = {face.part.name: face for face in reversed(faces)}
    for face in sorted(first.values(), key=lambda face: face.part.z):
        anchor, mark = complex(fit(_anchor(face))), face.part.component.mark
        marks = next((own for at, own in groups if abs(at - anchor) < 1), None)
        if marks is None or len(marks) == _LONGEST_ROW:
            groups.append((anchor, [mark]))
        elif mark not in marks:
            marks.append(mark)
    return groups


def _anchor(face: Face) -> complex:
    """The axis of a pin or a ring; on any other part, a point well inside its material."""
    outer, *holes = face.rings
    middle = complex(*shapely.centroid(shapely.Polygon(as_xy(outer))).coords[0])
    if not face.part.component.cut or face.part.component.role == "spacer":
        return middle
    material = shapely.Polygon(as_xy(outer), [as_xy(hole) for hole in holes])
    spoke = shapely.maximum_inscribed_circle(material, np.ptp(outer.real) / 40)
    return complex(*spoke.coords[0])


def _place(
    anchor: complex, count: int, box: Box, taken: Points, covered: shapely.Geometry
) -> Points:
    """The centres of a row of balloons, from left to right."""
    along = 2 * _RADIUS * np.arange(count)
    rows = anchor + _AROUND[:, None] + along - along[-1] * (_AROUND.real < -1e-6)[:, None]
    inside = box.padded(_RADIUS)
    outside = (np.abs((rows - inside.centre).real) > inside.width / 2) | (
        np.abs((rows - inside.centre).imag) > inside.height / 2
    )
    crowding = np.maximum(0, 2.3 * _RADIUS - np.abs(rows[..., None] - taken)).sum(axis=(1, 2))
    hiding = shapely.dwithin(covered, shapely.points(as_xy(rows)), _RADIUS).sum(axis=1)
    cost = 500 * outside.sum(axis=1) + 12 * crowding + 25 * hiding + np.abs(_AROUND)
    return rows[cost.argmin()]
