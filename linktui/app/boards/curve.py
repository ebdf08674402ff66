"""The wanted curve with its points and its boxes, all of which can be drawn and dragged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from textual.binding import Binding, BindingType
from textual.content import Content

from export.palette import WANTED
from linktui.app.boards.board import BY_KEYS, Board, tool_bindings
from linktui.app.boards.boxes import box_colour, box_grips, draw_box
from linktui.app.boards.typed import place_text, typed_place
from linktui.app.boards.window import box_around
from linktui.app.canvas import Canvas
from linktui.app.checking import DraftCheck
from linktui.app.editing import strokes
from linktui.app.editing.areas import KEEP_OUT, LABELS, Area, Sides, area_texts, read_areas
from linktui.app.editing.drawn import PICKS, Drawn
from linktui.app.editing.spline import distances
from linktui.app.widgets.line import Line
from linktui.app.widgets.picture import ACCENT, MUTED, TEXT
from linktui.app.widgets.plot import Chart
from linktui.app.widgets.toolbar import Command
from synth.arrays import Points
from synth.errors import InputError
from synth.target.model import PeriodicTarget

if TYPE_CHECKING:
    from linktui.app.project import Project

_POINTS, _FREEHAND = "points", "freehand"
_PIVOT = "Click where the {} pivot must be, or drag a box for it."
# By tool: its key, its label and its advice.
_TOOLS = {
    _POINTS: ("p", "Points", "Click to add a point, drag to move one, right-click to delete it."),
    _FREEHAND: (
        "f",
        "Freehand",
        "Draw the curve in one drag. It becomes points that you can move.",
    ),
    KEEP_OUT: ("o", "keep Out", "Drag a box that the links and the frame must stay out of."),
    "limits.keep_in": ("i", "keep In", "Drag the box that the machine must stay in."),
    "limits.input_pivot": ("a", "crank pivot", _PIVOT.format("crank's")),
    "limits.output_pivot": ("b", "output pivot", _PIVOT.format("output link's")),
}
_EMPTY = {"path": 120 + 100j, "periodic": 360 + 50j, "function": 10 + 10j}
# In dots: how near the curve a click goes into it.
_BESIDE = 5


@dataclass(frozen=True)
class Handle:
    """`sides` are those of an area that move with it: see `Area.stretched`. None moves them all."""

    kind: Literal["point", "area", "curve"]
    index: int
    place: complex
    sides: Sides | None = None


class CurveBoard(Board):
    """The points are the table's own, and the curve is the one that the last check made of them.

    `drawn` is None while the curve is not a table that can be drawn on.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        *tool_bindings(_TOOLS),
        Binding("c", "corner", show=False, tooltip="Make this point a corner, or smooth again"),
        Binding("l", "loop", show=False, tooltip="Close the path, or open it"),
        Binding("t", "to_points", show=False, tooltip="Turn a formula or a file into points"),
        Binding("n", "new", show=False, tooltip="Start a new curve"),
        Binding("w", "screen.widen", show=False, tooltip="Hide the form, or show it"),
    ]

    def __init__(self, project: Project, status: Line) -> None:
        super().__init__(project, status, _POINTS)
        self.true_aspect = self.is_path = project.draft.task == "path"
        self.chart: Chart | None = None
        self.drawn: Drawn | None = None
        self.areas: list[Area] = []
        self._checked: DraftCheck | None = None
        self._held: Handle | None = None
        self._chosen: complex | None = None
        self._before: list[Area] = []
        self._added = False
        self._refit = True

    def on_mount(self) -> None:
        self.load()
        self.action_fit()

    def typed(self) -> None:
        """The form has changed the draft, so the view follows the next curve."""
        self._refit = True
        self.load()

    def show(self, checked: DraftCheck) -> None:
        """The last good curve stays, dimmed, while a formula is half typed."""
        self._checked, chart = checked, checked.chart
        sketchy = self.drawn is not None and (len(self.drawn.points) < 3 or not self._refit)
        if isinstance(chart, Chart) or sketchy:
            self.chart = chart if isinstance(chart, Chart) else None
        self.set_class(self.chart is not chart, "-stale")
        self.border_title = Content(self.chart.title if self.chart else "Wanted")
        if self._refit and checked.draft == self.draft:
            self._refit = False
            self.true_aspect = self.chart.plan if self.chart else self.is_path
            self.action_fit()
        if self.has_focus and self._curves:
            self.say()
        self.repaint()

    def load(self) -> None:
        draft = self.draft
        self.areas = read_areas(draft.texts) if self.is_path else []
        try:
            self.drawn = Drawn.read(draft.task, draft.texts) if draft.source == "Table" else None
        except InputError:
            self.drawn = None
        self.offer_commands()

    def commands(self) -> Sequence[Command]:
        tools = [Command(key, label, f"tool('{tool}')") for tool, (key, label, _) in _TOOLS.items()]
        own = [Command("t", "To points", "to_points")]
        if self.drawn is not None:
            shaping = [Command("c", "Corner", "corner"), Command("l", "Loop", "loop")]
            own = [*tools[:2], *shaping * self.is_path, Command("d", "Delete", "remove")]
        return [
            *own,
            Command("n", "New", "new"),
            Command("u", "Undo", "undo"),
            Command("#", "snap", "snap"),
            Command("w", "Wide", "screen.widen"),
            *tools[2:] * self.is_path,
        ]

    def advice(self) -> str:
        if self.tool in LABELS or self.drawn is not None:
            return f"{_TOOLS[self.tool][2]}\n{BY_KEYS}"
        if self._curves:
            return "Click the curve that you want, or press ] to reach it and Enter."
        return "Press t to turn this curve into points that you can drag, or n to draw anew."

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        of_paths = action in ("corner", "loop") or (action == "tool" and parameters[0] in LABELS)
        return (self.is_path or not of_paths) and super().check_action(action, parameters)

    def handles(self) -> Points:
        return np.array([handle.place for handle in self._handles()], complex)

    def whole_box(self) -> tuple[complex, complex]:
        lines = [line.points for line in self.chart.series] if self.chart else []
        own = np.array(self.drawn.points if self.drawn else (), complex)
        every = np.concatenate([*lines, own, *self._curves])
        every = every[np.isfinite(every)]
        if len(every) < 2:
            every = np.r_[every, 0, _EMPTY[self.draft.task]]
            return box_around(every, 0.04)
        if not self.true_aspect:
            low, high = box_around(np.r_[every, every[0] + self._period], 0.2)
            across = box_around(np.r_[every, every[0] + self._period], 0.02)
            return complex(across[0].real, low.imag), complex(across[1].real, high.imag)
        # A floor or a wall may run on far beyond the machine.
        middle, size = every.mean(), np.abs(every - every.mean()).max()
        xs = [x for area in self.areas for x in area.x if abs(x - middle.real) < 8 * size]
        ys = [y for area in self.areas for y in area.y if abs(y - middle.imag) < 8 * size]
        edges = [np.array(xs) + 1j * middle.imag, middle.real + 1j * np.array(ys)]
        return box_around(np.concatenate([every, *edges]), 0.15)

    # The button.

    def begin(self) -> None:
        self._before = self.areas
        self._held, added, self._added = self._pointed(), self._added, False
        if self.tool in LABELS or self.tool == _FREEHAND:
            self._held = None
        elif self._held:
            self._chosen, self._added = self._held.place, added and self._held.index == 0
        elif self._curves:
            away = [distances(self.pointer, c[:-1], c[1:]).min() for c in self._curves]
            self._held = Handle("curve", int(np.argmin(away)), self.pointer)
        else:
            drawn, index = strokes.with_point(self._drawn(), self.place, self._plane)
            self._write(drawn)
            self._held, self._chosen = Handle("point", index, self.place), drawn.points[index]
            self._added = True

    def carry(self) -> None:
        held = self._held
        if held and held.kind == "point":
            self._move(held.index, self.place)
        elif held and held.kind == "area" and self.start is not None:
            area = self._before[held.index]
            if held.sides:
                area = area.stretched(held.sides, self.place)
            else:
                area = area.shifted(self.place - (held.place if area.is_point else self.start))
            if "pivot" in area.key or not area.is_flat:
                areas = [*self._before[: held.index], area, *self._before[held.index + 1 :]]
                self.write(area_texts(area.key, areas))

    def finish(self, start: complex, moved: bool) -> None:
        held, self._held = self._held, None
        if self.tool in LABELS:
            area = Area.between(self.tool, start, self.place)
            if area.is_flat and "pivot" not in area.key:
                raise InputError("Drag from one corner of the box to the opposite one.")
            self.write(area_texts(area.key, [*self.areas, area]))
            self.action_tool(_POINTS)
        elif self.tool == _FREEHAND:
            self._write(
                strokes.freehand(self.drawn or Drawn(), self.trail, self._plane), fresh=True
            )
            self.action_tool(_POINTS)
        elif held and held.kind == "curve":
            self._refit = True
            self.write({"target.curve": str(held.index + 1)})
        elif held and self._added and not moved and self.is_path:
            # A click on the first point, straight after adding another, closes the path.
            drawn = self._drawn()
            if (held.kind, held.index) == ("point", 0) and len(drawn.points) > 2:
                self._write(replace(drawn, closed=True))

    def erase(self) -> None:
        handle, self._chosen = self._meant(), None
        if handle.kind == "area":
            others = self.areas[: handle.index] + self.areas[handle.index + 1 :]
            self.write(area_texts(self.areas[handle.index].key, others))
        else:
            self._write(self._drawn().without(handle.index))

    # The commands.

    def action_corner(self) -> None:
        def toggle() -> None:
            drawn, handle = self._drawn(), self._meant()
            if handle.kind != "point":
                raise InputError("Point at one of the curve's points first.")
            corners = drawn.corners ^ {handle.index}
            if self.draft.text("target.interpolation") == "linear":
                corners = frozenset(range(len(drawn.points))) - {handle.index}
            texts = replace(drawn, corners=corners).texts("path")
            self.write(texts | {"target.interpolation": "smooth"})

        self.attempt(toggle)

    def action_loop(self) -> None:
        def toggle() -> None:
            if len((drawn := self._drawn()).points) < 3:
                raise InputError("A loop needs three points.")
            self._write(replace(drawn, closed=not drawn.closed))

        self.attempt(toggle)

    def action_new(self) -> None:
        self._write(Drawn(), fresh=True)
        self.action_tool(_POINTS)

    def action_to_points(self) -> None:
        checked = self._checked
        if self.drawn is not None:
            self.say("These are points already.")
        elif checked and checked.spec and checked.target and checked.draft == self.draft:
            self.write(strokes.as_table(checked.spec, checked.target))
            self.action_tool(_POINTS)
        else:
            self.say("There is no curve to take the points from. Press n to draw a new one.")

    def action_exact(self) -> None:
        def ask() -> None:
            if (handle := self._meant()).kind != "point":
                raise InputError("A box's numbers are in the form, under Mechanism and limits.")
            self.post_message(
                self.Asked(
                    f"Point {handle.index + 1}: x, y",
                    place_text(handle.place),
                    partial(self._type, handle.index),
                )
            )

        self.attempt(ask)

    # Drawing.

    def draw_moving(self, canvas: Canvas) -> None:
        window, drawn = self.window, self.drawn
        fresh = [Area.between(self.tool, self.start, self.place)] if self.start is not None else []
        for area in self.areas + fresh * (self.tool in LABELS):
            draw_box(canvas, window, area)
        for curve in self._curves:
            canvas.polyline(window(curve), MUTED)
        for line in self.chart.series if self.chart else ():
            if not line.sign:
                canvas.polyline(window(line.points), line.colour)
            elif drawn is None:
                for place in line.points:
                    self.mark(canvas, place, line.sign, line.colour)
        if drawn and not self.chart:
            canvas.polyline(window(drawn.points), MUTED)
        if self.tool == _FREEHAND:
            canvas.polyline(window(self.trail), ACCENT)
        for handle in self._handles():
            self.mark(canvas, handle.place, *self._sign(handle))
        if not (self.chart or self._curves or self.trail or (drawn and drawn.points)):
            text = "No curve yet" if drawn is None else "Click to add points"
            canvas.text((canvas.width - len(text)) // 2 + 2, canvas.height // 2 - 1, text, MUTED)
        on = None if self.tool != _POINTS or self.start is not None else self._pointed()
        self.draw_pointer(canvas, on.place if on else None)

    def _sign(self, handle: Handle) -> tuple[str, str]:
        if handle.kind == "curve":
            return str(handle.index + 1), TEXT
        if handle.kind == "area":
            area = self.areas[handle.index]
            sign = "▫" if handle.sides else "▲" if "pivot" in area.key else "◇"
            return sign, box_colour(area)
        sign = "■" if self.drawn and handle.index in self.drawn.corners else "●"
        first = self.is_path and handle.index == 0
        return sign, ACCENT if handle.place == self._chosen else TEXT if first else WANTED

    # What is where.

    @property
    def _curves(self) -> list[Points]:
        """Those of a drawing that has several."""
        several = self._checked.curves if self._checked and self.draft.source == "File" else ()
        return [curve.points for curve in several]

    @property
    def _period(self) -> float:
        if self.draft.task != "periodic":
            return 0.0
        target = self._checked and self._checked.target
        return target.period if isinstance(target, PeriodicTarget) else 360.0

    @property
    def _plane(self) -> strokes.Plane:
        return strokes.Plane(self.is_path, self._period, self.window.dot, _BESIDE)

    def _handles(self) -> list[Handle]:
        points = self.drawn.points if self.drawn else ()
        found = [Handle("point", index, place) for index, place in enumerate(points)]
        found += [Handle("curve", n, complex(curve[0])) for n, curve in enumerate(self._curves)]
        for index, area in enumerate(self.areas):
            found += [Handle("area", index, *grip) for grip in box_grips(self.window, area)]
        return found

    def _pointed(self) -> Handle | None:
        index = self.nearest(self.handles())
        return None if index is None else self._handles()[index]

    def _meant(self) -> Handle:
        """What a command is for: the handle at the pointer, or else the one last clicked."""
        chosen = next((one for one in self._handles() if one.place == self._chosen), None)
        handle = self._pointed() or chosen
        if handle is None or handle.kind == "curve":
            raise InputError("Click a point or a box's handle first, or press ] to reach one.")
        return handle

    def _drawn(self) -> Drawn:
        if self.drawn is None:
            raise InputError(self.advice())
        return self.drawn

    def _type(self, index: int, text: str) -> None:
        place = typed_place(text)
        if strokes.with_moved(self._drawn(), index, place, self._plane).points[index] != place:
            raise InputError("it cannot lie on or past the point beside it. Move that one first.")
        self._move(index, place)

    def _move(self, index: int, place: complex) -> None:
        drawn = strokes.with_moved(self._drawn(), index, place, self._plane)
        self._chosen = drawn.points[index]
        if drawn != self.drawn:
            self._write(drawn)

    def _write(self, drawn: Drawn, fresh: bool = False) -> None:
        """A `fresh` curve is smooth, and takes the place of one of any source."""
        self._refit, texts = False, drawn.texts(self.draft.task)
        if fresh or (self.drawn is not None and not self.drawn.points):
            texts |= {"source": "Table", "target.interpolation": "smooth"}
            texts |= dict.fromkeys(PICKS, "")
            if self._period and not self.draft.text("target.period"):
                texts["target.period"] = f"{self._period:.12g}"
        if self.drawn is not None and drawn.closed == self.drawn.closed:
            texts.pop("target.closed", None)
        self.write(texts)
