"""The base of every widget that draws on a canvas."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.strip import Strip
from textual.widget import Widget

if TYPE_CHECKING:
    from linktui.app.canvas import Canvas

# Colours that follow the theme. Any other is written as #rrggbb.
TEXT, MUTED, FAINT, ALERT = "text", "muted", "faint", "alert"


class Picture(Widget):
    """`draw` makes the still part, which is kept; `draw_moving` adds to a copy for each frame."""

    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {f"picture--{n}" for n in (TEXT, MUTED, FAINT, ALERT)}

    def __init__(self, title: str = "", *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.border_title = title
        self._still: Canvas | None = None
        self._strips: list[Strip] = []
        self._inks: dict[tuple[str, str], Style] = {}

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def draw_moving(self, canvas: Canvas) -> None:
        pass

    def redraw(self) -> None:
        self._still = None
        self.next_frame()

    def next_frame(self) -> None:
        self._strips = []
        self.refresh()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._inks, self._strips = {}, []

    def render_line(self, y: int) -> Strip:
        from linktui.app.canvas import Canvas

        width, height = self.size
        if width < 8 or height < 2 or y >= height:
            return Strip.blank(width, self.rich_style)
        if self._still is None or (self._still.width, self._still.height) != (width, height):
            self._still, self._strips = Canvas(width, height), []
            self.draw(self._still)
        if not self._strips:
            canvas = self._still.copy()
            self.draw_moving(canvas)
            self._strips = [
                Strip([Segment(text, self._ink(ink, paper)) for text, ink, paper in row], width)
                for row in canvas.rows()
            ]
        return self._strips[y]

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
