"""The layer stack from the side, at the pose where two parts pass closest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from export.assembly import Assembly
from export.palette import part_colour
from linktui.app.canvas import Canvas
from linktui.app.widgets.picture import ALERT, MUTED, Picture

_LABELS = 4
_TOLERANCE = 0.5


@dataclass(frozen=True)
class Block:
    """What one slab of a part covers, in mm along x and z."""

    left: float
    right: float
    low: float
    high: float
    colour: str


def blocks(assembly: Assembly) -> list[Block]:
    """In drawing order: sheets, the hardware through them, then the two closest parts."""
    poses, found = assembly.poses([assembly.clearance.drive]), []
    closest = assembly.clearance.parts
    for part in sorted(assembly.parts, key=lambda p: (p.name in closest, not p.component.cut)):
        pose = poses[part.body]
        colour = ALERT if part.name in closest else part_colour(assembly.mechanism, part)
        for slab in part.slabs:
            x = (slab.profile.outer.flatten(_TOLERANCE) * pose.turn[0] + pose.shift[0]).real
            found.append(Block(x.min(), x.max(), slab.low, slab.high, colour))
    return found


class Section(Picture):
    def __init__(self, *, id: str | None = None) -> None:
        super().__init__("Layers", id=id)
        self._blocks: list[Block] = []

    def show(self, shown: list[Block]) -> None:
        self._blocks = shown
        self.redraw()

    def draw(self, canvas: Canvas) -> None:
        if not self._blocks:
            return
        left, right = min(b.left for b in self._blocks), max(b.right for b in self._blocks)
        low, high = min(b.low for b in self._blocks), max(b.high for b in self._blocks)
        columns = canvas.width - _LABELS - 2
        # A low stack is stretched, but not so far that it looks like a tower.
        rows = min(canvas.height - 1, max(8, round(2 * columns * (high - low) / (right - left))))
        top = (canvas.height - 1 - rows) // 2
        image = np.full((2 * rows, columns), -1)
        shades = list(dict.fromkeys(block.colour for block in self._blocks))

        def span(start: float, end: float, count: int) -> slice:
            first = min(round(start * count), count - 1)
            return slice(first, max(round(end * count), first + 1))

        for block in self._blocks:
            down = span(*((high - z) / (high - low) for z in (block.high, block.low)), 2 * rows)
            across = span(
                *((x - left) / (right - left) for x in (block.left, block.right)), columns
            )
            image[down, across] = shades.index(block.colour)
        canvas.pixels(_LABELS, top, image, shades)
        if ALERT in shades:
            row = int(np.median(np.nonzero(image == shades.index(ALERT))[0])) // 2
            canvas.text(canvas.width - 1, top + row, "◀", ALERT)
        canvas.text(0, top, f"{high - low:3.0f}", MUTED)
        canvas.text(0, top + rows - 1, "  0", MUTED)
        width = f" {right - left:.0f} mm ".center(columns - 2, "─")
        canvas.text(_LABELS, top + rows, f"├{width}┤", MUTED)
