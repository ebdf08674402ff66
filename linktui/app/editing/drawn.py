"""The points of a table as they are drawn, and the texts of the form that they are kept in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from linktui.app.editing.spline import MOST_POINTS, Outline, distances, through
from linktui.app.tasks import CORNERS
from synth.arrays import Points
from synth.errors import InputError
from synth.target.columns import pick_points
from synth.target.lengths import MM_PER
from synth.target.table import parse_table

TABLE = "target.points"
# These pick from one table or drawing, and mean nothing for another.
PICKS = ("target.columns", "target.curve")
_MOST_CHARACTERS = 100 * MOST_POINTS


@dataclass(frozen=True)
class Drawn:
    """`corners` count from 0. A closed path's table `repeats` its first row, or does not."""

    points: tuple[complex, ...] = ()
    corners: frozenset[int] = frozenset()
    closed: bool = False
    heading: str = ""
    repeats: bool = False

    @classmethod
    def read(cls, task: str, texts: Mapping[str, str]) -> Drawn | None:
        """None for a table that is too long or too wide to draw on. Raises `InputError`."""
        text = texts.get(TABLE, "")
        if not text.strip():
            return cls()
        if len(text) > _MOST_CHARACTERS or any(texts.get(key, "").strip() for key in PICKS):
            return None
        drawn = _table(task, text, texts.get("target.units", ""))
        if drawn is None or task != "path":
            return drawn
        points, stated = drawn.points, texts.get("target.closed", "")
        repeats = len(points) > 2 and points[0] == points[-1] and stated != "no"
        numbered = _corners(texts.get(CORNERS, ""), len(points))
        points = points[:-1] if repeats else points
        corners = frozenset(corner % len(points) for corner in numbered)
        return cls(points, corners, repeats or stated == "yes", drawn.heading, repeats)

    @classmethod
    def of(cls, outline: Outline, heading: str = "") -> Drawn:
        return cls(tuple(outline.points.tolist()), outline.corners, outline.closed, heading)

    def texts(self, task: str) -> dict[str, str]:
        rows = self.points + self.points[: self.repeats and self.closed and len(self.points) > 1]
        texts = {TABLE: _table_text(self.heading, rows)}
        if task == "path":
            texts[CORNERS] = ", ".join(str(corner + 1) for corner in sorted(self.corners))
            texts["target.closed"] = "yes" if self.closed else ""
        return texts

    def fine_table(self) -> str:
        """The text of a polyline that is smooth except at the corners."""
        points = np.array(self.points)
        if len(points) < 2 or not np.diff(np.r_[points, points[: self.closed]]).all():
            raise InputError("a path with corners needs its points apart. Move or add one.", TABLE)
        return _table_text(self.heading, through(points, self.corners, self.closed))

    def moved(self, index: int, place: complex) -> Drawn:
        return replace(self, points=(*self.points[:index], place, *self.points[index + 1 :]))

    def inserted(self, index: int, place: complex) -> Drawn:
        points = (*self.points[:index], place, *self.points[index:])
        return replace(self, points=points, corners=self._renumbered(index, 1))

    def without(self, index: int) -> Drawn:
        points = self.points[:index] + self.points[index + 1 :]
        corners = replace(self, corners=self.corners - {index})._renumbered(index, -1)
        return replace(self, points=points, corners=corners, closed=self.closed and len(points) > 2)

    def gap_for(self, place: complex, reach: float) -> int:
        """Where a new point of a path goes: into the span that it is beside, or else at the end."""
        points = np.array(self.points + self.points[: self.closed])
        if len(points) < 2:
            return len(self.points)
        away = distances(place, points[:-1], points[1:])
        if np.diff(points).all() and len(self.points) > 2:
            curve = through(np.array(self.points), self.corners, self.closed)
            curved = distances(place, curve[:-1], curve[1:]).reshape(len(away), -1).min(axis=1)
            away = np.minimum(away, curved)
        return int(away.argmin()) + 1 if self.closed or away.min() < reach else len(self.points)

    def rounded(self, digits: int) -> Drawn:
        points = (complex(round(p.real, digits), round(p.imag, digits)) for p in self.points)
        return replace(self, points=tuple(points))

    def _renumbered(self, start: int, step: int) -> frozenset[int]:
        return frozenset(corner + step * (corner >= start) for corner in self.corners)


def as_points(rows: Iterable[Iterable[float]]) -> Points:
    return np.array([complex(*row) for row in rows], complex)


@lru_cache(maxsize=4)
def _table(task: str, text: str, units: str) -> Drawn | None:
    """None too if its lengths are converted, since its numbers are then not those of the plot."""
    table = parse_table(text)
    picked = pick_points(table, task)
    rows, lengths = picked.points, picked.units[{"path": 0, "periodic": 1}.get(task, 2) :]
    if not {*lengths} & MM_PER.keys() <= ({units} if units else {"mm", "in"}):
        return None
    if len(rows) > MOST_POINTS or not np.array_equal(rows, table.numbers):
        return None
    # A unit that stood in the cells moves to the heading, since the cells are written anew.
    names = [
        f"{name or axis} ({unit})" if unit and unit not in name else name
        for name, unit, axis in zip(table.names, table.units, "xy", strict=True)
    ]
    return Drawn(tuple(as_points(rows).tolist()), heading="\t".join(names) if all(names) else "")


def _table_text(heading: str, points: Iterable[complex]) -> str:
    rows = [f"{point.real + 0:.12g}\t{point.imag + 0:.12g}" for point in points]
    return "\n".join([heading, *rows] if heading and rows else rows)


def _corners(text: str, count: int) -> list[int]:
    words = re.findall(r"[^\s,;]+", text)
    for word in words:
        if not (re.fullmatch(r"[0-9]{1,6}", word) and 1 <= int(word) <= count):
            raise InputError(f"there is no point {word!r}. Count from 1 to {count}.", CORNERS)
    return [int(word) - 1 for word in words]
