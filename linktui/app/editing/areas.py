"""The boxes of a path's `[limits]`: where its pivots may lie, and what it keeps in or out of."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from linktui.app.fields import field
from synth.errors import InputError

KEEP_OUT = "limits.keep_out"
LABELS = {
    KEEP_OUT: "keep out",
    "limits.keep_in": "keep in",
    "limits.input_pivot": "crank",
    "limits.output_pivot": "output",
}
_ENDLESS = (-math.inf, math.inf)

Span = tuple[float, float]
Sides = tuple[int | None, int | None]


@dataclass(frozen=True)
class Area:
    """A range that has no ends is infinite. A pivot at one point has ranges of no length."""

    key: str
    x: Span
    y: Span

    @classmethod
    def between(cls, key: str, start: complex, end: complex) -> Area:
        return cls(key, _ordered(start.real, end.real), _ordered(start.imag, end.imag))

    @property
    def is_point(self) -> bool:
        return self.x[0] == self.x[1] and self.y[0] == self.y[1]

    @property
    def is_flat(self) -> bool:
        return self.x[0] == self.x[1] or self.y[0] == self.y[1]

    def shifted(self, by: complex) -> Area:
        x, y = ((a + d, b + d) for (a, b), d in ((self.x, by.real), (self.y, by.imag)))
        return replace(self, x=x, y=y)

    def stretched(self, sides: Sides, to: complex) -> Area:
        """`sides` are the ends of x and of y that move: 0 the low, 1 the high, None neither."""
        x, y = (
            span if side is None else _ordered(span[1 - side], value)
            for span, side, value in zip((self.x, self.y), sides, (to.real, to.imag), strict=True)
        )
        return replace(self, x=x, y=y)


def read_areas(texts: Mapping[str, str]) -> list[Area]:
    """A field that is half typed has none."""
    found = []
    for key in LABELS:
        if text := texts.get(key, "").strip():
            with suppress(InputError, ValueError, TypeError):
                value = field("path", key).read(text)
                found += [_area(key, one) for one in (value if key == KEEP_OUT else [value])]
    return found


def area_texts(key: str, areas: Sequence[Area]) -> dict[str, str]:
    """The text of one key's field, for those of these areas that are its own."""
    values = [_value(area) for area in areas if area.key == key]
    write = field("path", key).write
    return {key: write(values if key == KEEP_OUT else values[-1]) if values else ""}


def _area(key: str, value: Any) -> Area:
    if isinstance(value, list):
        return Area.between(key, complex(*value), complex(*value))
    x, y = (_ordered(*value.get(axis, _ENDLESS)) for axis in "xy")
    if any(math.isnan(end) for end in (*x, *y)):
        raise ValueError("not a number")
    return Area(key, x, y)


def _value(area: Area) -> Any:
    x, y = ([float(f"{end:.12g}") for end in span] for span in (area.x, area.y))
    if area.is_point:
        return [x[0], y[0]]
    return {axis: span for axis, span in (("x", x), ("y", y)) if tuple(span) != _ENDLESS}


def _ordered(first: float, second: float) -> Span:
    return min(first, second), max(first, second)
