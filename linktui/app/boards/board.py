"""A plane to draw on, with a grid. The keys move the same pointer and button as the mouse does."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message

from linktui.app.boards.grid import GUTTER, draw_grid
from linktui.app.boards.typed import place_text
from linktui.app.boards.window import Window, snapped
from linktui.app.canvas import Canvas
from linktui.app.widgets.line import Line
from linktui.app.widgets.picture import ACCENT, Picture
from linktui.app.widgets.toolbar import Command, Toolbar
from linktui.app.wording import plain, sentence
from synth.arrays import Points
from synth.errors import InputError

if TYPE_CHECKING:
    from linktui.app.draft import Draft
    from linktui.app.project import Project

BY_KEYS = "By keys: arrows move the pointer, Enter clicks, Space starts and ends a drag."
_FRAME = 1 / 40
# In dots: how far the mouse reaches for a handle, and the keys' pointer, which is placed exactly.
_MOUSE_REACH, _KEY_REACH = 4.5, 1.0
_ARROWS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}


class Board(Picture, can_focus=True):
    """A subclass answers a press of the button with `begin`, `carry` and `finish`, and `write`s.

    `pointer` is where the pointer is, and `place` is that on the grid. `start` is the place at
    which the button went down, while it is down, and `trail` is the pointer's way since. `tool` is
    the name of what the button does.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"step{way}", show=False) for key, way in _ARROWS.items()),
        *(Binding(f"shift+{k}", f"step{(*way, 0.1)}", show=False) for k, way in _ARROWS.items()),
        Binding("enter", "click", "Click", tooltip="Click, where the arrows have put the pointer"),
        Binding("space", "hold", "Drag", tooltip="Start a drag, and end it"),
        Binding("right_square_bracket", "jump(1)", "Point", key_display="]", tooltip="Next point"),
        Binding("left_square_bracket", "jump(-1)", show=False, tooltip="The point before"),
        Binding(
            "d,delete,backspace", "remove", show=False, tooltip="Delete; so does a right click"
        ),
        Binding("e", "exact", show=False, tooltip="Type an exact value for what is pointed at"),
        Binding("u,ctrl+z", "undo", show=False, tooltip="Undo what was drawn"),
        Binding("r,ctrl+y", "redo", show=False, tooltip="Redo it"),
        Binding("number_sign", "snap", show=False, tooltip="Snap to the grid, or do not"),
        Binding("plus,equals_sign", "zoom(1.5)", show=False, tooltip="Zoom in, to a finer grid"),
        Binding("minus", "zoom(0.6666666666666666)", show=False, tooltip="Zoom out"),
        Binding("0", "fit", show=False, tooltip="Show everything"),
        Binding("escape", "cancel", show=False),
    ]

    @dataclass
    class Changed(Message):
        """The draft or what is drawn has changed."""

    @dataclass
    class Asked(Message):
        """A value is wanted. `take` is given the text, and may raise `InputError`."""

        title: str
        text: str
        take: Callable[[str], object]

    def __init__(self, project: Project, status: Line, tool: str) -> None:
        super().__init__()
        self.project, self.tool, self.snapping = project, tool, True
        self.toolbar, self._status = Toolbar(self), status
        self.box = (0j, 100 + 100j)
        self.pointer = self.place = 0j
        self.start: complex | None = None
        self.reach = _KEY_REACH
        self._history = project.edits[type(self).__name__]
        self.trail: list[complex] = []
        self._hovered = self._behind = self._framing = self._frame_wanted = False
        self._panning: tuple[complex, bool] | None = None

    # What a subclass supplies.

    true_aspect = True

    def commands(self) -> Sequence[Command]:
        raise NotImplementedError

    def advice(self) -> str:
        """How to use the tool in hand."""
        raise NotImplementedError

    def handles(self) -> Points:
        raise NotImplementedError

    def whole_box(self) -> tuple[complex, complex]:
        raise NotImplementedError

    def load(self) -> None:
        """Take up what the draft holds."""

    def begin(self) -> None:
        """The button has gone down. Like the next two, this may raise `InputError`."""

    def carry(self) -> None:
        """The pointer has moved with the button down."""

    def finish(self, start: complex, moved: bool) -> None:
        """The button has come up."""

    def erase(self) -> None:
        """Delete what is pointed at."""

    # What a subclass uses.

    @property
    def draft(self) -> Draft:
        return self.project.draft

    @property
    def window(self) -> Window:
        width, height = max(self.size.width, 20), max(self.size.height, 4)
        size = complex(2 * (width - GUTTER) - 1, 4 * (height - 1) - 1)
        return (Window.around if self.true_aspect else Window)(*self.box, 2 * GUTTER, size)

    @property
    def grid(self) -> complex:
        """Steps on which the mouse, which moves by whole cells, can reach every crossing."""
        return self.window.steps(4 if self.true_aspect else 2, 4)

    def write(self, texts: Mapping[str, str]) -> None:
        """Change the draft. All that one press of the button writes is undone together."""
        self.project.draft = self._history.change(self.draft, texts)
        if self.start is None:
            self._history.commit(self.draft)
        self._reload()

    def nearest(self, places: Points, reach: float | None = None) -> int | None:
        """Which of these places the pointer is on, if any."""
        if not len(places):
            return None
        dots, own = self.window(places), self.window(self.pointer)
        away = np.abs(_cell_middle(dots) - _cell_middle(own)) + 0.01 * np.abs(dots - own)
        return int(away.argmin()) if away.min() <= (reach or self.reach) + 0.1 else None

    def say(self, text: str = "", style: str = "$text-warning") -> None:
        """With no text, the advice for the tool in hand."""
        self._status.show(plain(sentence(text), style) if text else self.advice())

    def attempt(self, work: Callable[[], object]) -> None:
        try:
            work()
        except InputError as fault:
            self.say(fault.problem)
        self.repaint()

    def repaint(self) -> None:
        """Soon. Whatever happens while one frame is being shown is gathered into the next."""
        self._frame_wanted = True
        if not self._framing:
            self._framing = True
            self.call_later(self._make_frame)

    def point_at(self, place: complex) -> None:
        """Put the pointer exactly here, and bring it into view."""
        self.pointer = self.place = place
        self.reach = _KEY_REACH
        if outside := place - self.window.clamped(place):
            self._pan(outside)
        self._pointer_moved()

    def offer_commands(self) -> None:
        lit = [f"tool('{self.tool}')", *(["snap"] if self.snapping else [])]
        self.toolbar.offer(self.commands(), lit)

    # The mouse.

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._release()
        self._follow(event)
        self.capture_mouse()
        if event.button == 1:
            self._press()
        else:
            self._panning = (self.pointer, False)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        before = self.pointer
        if self.start is not None and self.app.mouse_captured is not self:
            return  # the keys are dragging
        self._follow(event)
        if self._panning and self.pointer != before:
            self._panning = (self._panning[0], True)
            self._pan(self._panning[0] - self.pointer)
            self.pointer = self._panning[0]
        elif self.pointer != before:
            self._pointer_moved()

    def on_mouse_up(self, event: events.MouseUp) -> None:
        if self.app.mouse_captured is self:
            self.on_mouse_move(event)  # type: ignore[arg-type]
            self.release_mouse()
            panning, self._panning = self._panning, None
            if panning and not panning[1] and event.button == 3:
                self.action_remove()
            self._release()

    def on_leave(self) -> None:
        self._hovered = False
        self.repaint()

    def on_mouse_scroll_up(self) -> None:
        self.action_zoom(1.25)

    def on_mouse_scroll_down(self) -> None:
        self.action_zoom(0.8)

    def on_focus(self) -> None:
        self.say()
        self.repaint()

    def on_blur(self) -> None:
        self._release()
        self.repaint()

    # The keys.

    async def on_key(self, event: events.Key) -> None:
        """At once, since a key that went on to the app could be overtaken by the mouse."""
        for binding in self._bindings.key_to_bindings.get(event.key.lower(), ()):
            if await self.app.run_action(binding.action, self):
                event.prevent_default().stop()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "cancel":
            return self.start is not None
        return self.start is None or action in ("step", "click", "hold", "jump", "zoom", "snap")

    def action_step(self, right: int, up: int, share: float = 1) -> None:
        grid = self.grid * (share if self.snapping else share / 2)
        place = self.place + complex(right * grid.real, up * grid.imag)
        self.point_at(snapped(place, grid if share == 1 and self.snapping else grid / 1e6))

    def action_jump(self, step: int) -> None:
        if len(handles := self.handles()):
            here = self.nearest(handles)
            index = min(step, 0) if here is None else here + step
            # Two handles may lie in one place, and the pointer must get past both.
            index += step * (handles[index % len(handles)] == self.pointer and here is not None)
            self.point_at(complex(handles[index % len(handles)]))

    def action_click(self) -> None:
        if self.start is None:
            self._press()
        self._release()

    def action_hold(self) -> None:
        if self.start is None:
            self._press()
            self.say("Move with the arrows. Space lets go, and Esc gives up.", "")
        else:
            self._release()

    def action_cancel(self) -> None:
        self.start, self.trail, self.project.draft = None, [], self._history.cancel(self.draft)
        self.say()
        self._reload()

    def action_remove(self) -> None:
        self.say()
        self.attempt(self.erase)

    def action_tool(self, tool: str) -> None:
        self.tool = tool
        self.offer_commands()
        self.say()
        self.repaint()

    def action_undo(self) -> None:
        self._go_back(self._history.undo(self.draft), "undo")

    def action_redo(self) -> None:
        self._go_back(self._history.redo(self.draft), "redo")

    def action_snap(self) -> None:
        self.snapping = not self.snapping
        self.offer_commands()
        self.redraw()

    def action_zoom(self, factor: float) -> None:
        window = self.window
        about = window.clamped(self.pointer)
        low, high = (about + (end - about) / factor for end in (window.low, window.high))
        if 1e-6 * (abs(about) or 1) < min((high - low).real, (high - low).imag) < 1e100:
            self.box = (low, high)
            self.redraw()

    def action_fit(self) -> None:
        self.box = self.whole_box()
        if self.window.clamped(self.pointer) != self.pointer:
            self.pointer = self.place = snapped(sum(self.box) / 2, self.grid)
        self.redraw()

    # Drawing.

    def draw(self, canvas: Canvas) -> None:
        draw_grid(canvas, self.window, self.grid, crossings=self.snapping)

    def draw_pointer(self, canvas: Canvas, on: complex | None, reading: str = "") -> None:
        """`on` is the place of the handle that it is on."""
        if self.has_focus or self._hovered:
            place = self.place if on is None else on
            self.mark(canvas, place, "+" if on is None else "◉", ACCENT)
            text = f" {reading or place_text(place, 5)}"
            canvas.text(canvas.width - len(text), 0, text, ACCENT)

    def mark(self, canvas: Canvas, place: complex, sign: str, colour: str) -> None:
        if self.window.clamped(place) == place:
            canvas.mark(complex(self.window(place)), sign, colour)

    def _follow(self, event: events.MouseEvent) -> None:
        cell, window = event.get_content_offset_capture(self), self.window
        self.pointer = window.clamped(window.place(complex(2 * cell.x + 0.5, 4 * cell.y + 1.5)))
        fine = complex(*(10 ** np.floor(np.log10([window.dot.real, window.dot.imag]))))
        self.place = snapped(self.pointer, self.grid if self.snapping else fine)
        self.reach, self._hovered = _MOUSE_REACH, True

    def _pointer_moved(self) -> None:
        if self.start is not None:
            self.trail.append(self.pointer)
            self._behind = True
        self.repaint()

    def _catch_up(self) -> None:
        behind, self._behind = self._behind, False
        if behind and self.start is not None:
            self.attempt(self.carry)

    def _make_frame(self) -> None:
        loop = asyncio.get_running_loop()
        due = loop.time() + _FRAME

        def rested() -> None:
            self._framing = False
            if self._frame_wanted:
                self.repaint()

        self._catch_up()
        self._frame_wanted = False
        self.next_frame()
        self.call_after_refresh(loop.call_at, due, rested)

    def _press(self) -> None:
        self.start, self.trail = self.place, [self.pointer]
        self.say()
        self.attempt(self.begin)

    def _release(self) -> None:
        if (start := self.start) is not None:
            moved = len(self.trail) > 1
            if self.reach == _KEY_REACH:
                self.say()
            self._catch_up()
            self.attempt(lambda: self.finish(start, moved))
            self.start, self.trail = None, []
            self._history.commit(self.draft)
            self.post_message(self.Changed())

    def _pan(self, by: complex) -> None:
        self.box = (self.box[0] + by, self.box[1] + by)
        self.redraw()

    def _go_back(self, draft: Draft | None, verb: str) -> None:
        self.say("" if draft else f"There is nothing to {verb}.")
        if draft:
            self.project.draft = draft
            self._reload()

    def _reload(self) -> None:
        self.load()
        self.repaint()
        self.post_message(self.Changed())


def tool_bindings(tools: Mapping[str, tuple[str, str, str]]) -> list[Binding]:
    """`tools` has each tool's key, label and advice."""
    return [
        Binding(key, f"tool('{tool}')", show=False, tooltip=advice)
        for tool, (key, _, advice) in tools.items()
    ]


def _cell_middle(dots: Points) -> Points:
    return np.round(dots.real) // 2 * 2 + 1j * (np.round(dots.imag) // 4 * 4)
