"""The areas of a path's limits as a window shows them: their outlines, and their grips."""

import math

import numpy as np

from export.palette import BODY_COLOURS
from linktui.app.boards.window import Window
from linktui.app.canvas import Canvas
from linktui.app.editing.areas import KEEP_OUT, LABELS, Area, Sides
from linktui.app.widgets.picture import ALERT, FAINT

_COLOURS = {KEEP_OUT: ALERT, "limits.keep_in": BODY_COLOURS[2]}


def box_colour(area: Area) -> str:
    return _COLOURS.get(area.key, BODY_COLOURS[0])


def draw_box(canvas: Canvas, window: Window, area: Area) -> None:
    if not _in_view(window, area):
        return
    low, high = (complex(window(end)) for end in _shown_ends(window, area))
    ring = [low, complex(high.real, low.imag), high, complex(low.real, high.imag), low]
    if area.key == KEEP_OUT:
        x, y = np.mgrid[round(low.real) : round(high.real), round(high.imag) : round(low.imag)]
        canvas.dots((x + 1j * y)[((x + y) % 8 == 0) & (x % 2 == 0)], FAINT)
    canvas.polyline(ring, box_colour(area))
    column, row = round(low.real) // 2 + 2, round(high.imag) // 4
    canvas.text(column, row, LABELS[area.key], box_colour(area))


def box_grips(window: Window, area: Area) -> list[tuple[complex, Sides | None]]:
    """Each one's place, and the sides that it moves. The one at the middle moves the whole box.

    The others are at the corners. At the edge of the view, a corner's grip moves only one side.
    """
    if not _in_view(window, area):
        return []
    found: list[tuple[complex, Sides | None]] = []
    for across, up in () if area.is_point else ((0, 0), (1, 0), (1, 1), (0, 1)):
        corner = complex(area.x[across], area.y[up])
        shown = window.clamped(corner)
        sides = (
            across if math.isclose(shown.real, corner.real) else None,
            up if math.isclose(shown.imag, corner.imag) else None,
        )
        if sides != (None, None):
            found.append((shown, sides))
    low, high = _shown_ends(window, area)
    return [*found, ((low + high) / 2, None)]


def _in_view(window: Window, area: Area) -> bool:
    low, high = window.low, window.high
    across = area.x[0] <= high.real and area.x[1] >= low.real
    return across and area.y[0] <= high.imag and area.y[1] >= low.imag


def _shown_ends(window: Window, area: Area) -> list[complex]:
    return [window.clamped(complex(area.x[end], area.y[end])) for end in (0, 1)]
