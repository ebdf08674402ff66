"""The base of every widget that draws on a canvas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import ANSIToTruecolor, LineFilter
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from linktui.app.canvas import Canvas

# Colours that follow the theme. Any other is written as #rrggbb.
_THEMED = TEXT, MUTED, FAINT, ALERT, ACCENT = "text", "muted", "faint", "alert", "accent"


class Picture(Widget):
    """`draw` makes the still part, which is kept; `draw_moving` adds to a copy for each frame."""

    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {f"picture--{n}" for n in _THEMED}

    def __init__(self, title: str = "", *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.border_title = title
        self._still: Canvas | None = None
        self._rows: list[list[tuple[str, str, str]]] = []
        self._inks: dict[tuple[str, str], Style] = {}

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def draw_moving(self, canvas: Canvas) -> None:
        pass

    def redraw(self) -> None:
        self._still = None
        self.refresh()

    def next_frame(self) -> None:
        """Repaints only the rows that have changed."""
        if self._still and self.size.area:
            before, self._rows = self._rows, self._frame(self._still)
            changed = (y for y, row in enumerate(self._rows) if row != before[y])
            if regions := [Region(0, y, self._still.width, 1) for y in changed]:
                self.refresh(*regions)
        else:
            self._still = None

    def get_line_filters(self) -> Sequence[LineFilter]:
        """A picture has no ANSI colours to convert, and looking for them slows every frame."""
        return [f for f in super().get_line_filters() if not isinstance(f, ANSIToTruecolor)]

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._inks = {}

    def render_line(self, y: int) -> Strip:
        width, height = self.size
        if width < 8 or height < 2 or y >= height:
            return Strip.blank(width, self.rich_style)
        if self._still is None or (self._still.width, self._still.height) != (width, height):
            self._still = Canvas(width, height)
            self.draw(self._still)
            self._rows = self._frame(self._still)
        runs = self._rows[y]
        return Strip([Segment(text, self._ink(ink, paper)) for text, ink, paper in runs], width)

    def _frame(self, still: Canvas) -> list[list[tuple[str, str, str]]]:
        canvas = still.copy()
        self.draw_moving(canvas)
        return list(canvas.rows())

    def _ink(self, ink: str, paper: str) -> Style:
        if (ink, paper) not in self._inks:
            front, back = self._shade(ink).color, self._shade(paper).color
            self._inks[ink, paper] = self.rich_style + Style(color=front, bgcolor=back)
        return self._inks[ink, paper]

    def _shade(self, name: str) -> Style:
        if not name.startswith("#"):
            return self.get_component_rich_style(f"picture--{name}") if name else Style()
        colour = Color.parse(name)
        # Thin dots in the palette's pale colours vanish on a light background.
        if not self.app.current_theme.dark:
            colour = colour.darken(0.15)
        return Style(color=colour.rich_color)
