"""A linkage to sketch and to drag, which moves as soon as it can."""

from __future__ import annotations

import cmath
import math
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from textual.binding import Binding, BindingType

from linktui.app.boards.board import BY_KEYS, Board, tool_bindings
from linktui.app.boards.sketch_drawing import draw_sketch
from linktui.app.boards.typed import place_text, typed_number, typed_place
from linktui.app.boards.window import box_around
from linktui.app.canvas import Canvas
from linktui.app.editing import holds
from linktui.app.editing.motion import Trial
from linktui.app.editing.sketch import JOINT_NAMES, PIVOT_NAMES, TRACE_NAMES, Pair, Sketch
from linktui.app.editing.spline import distances
from linktui.app.jobs import Latest
from linktui.app.player import FRAME_RATE
from linktui.app.widgets.line import Line
from linktui.app.widgets.picture import ACCENT, MUTED
from linktui.app.widgets.toolbar import Command
from linktui.app.workspace import Workspace
from synth.arrays import Points
from synth.errors import InputError
from synth.linkage.dimensions import MOST_LINKS, SlideSpec
from synth.model.mechanism import GROUND

if TYPE_CHECKING:
    from linktui.app.project import Project

# By tool: its key, its label and its advice.
_TOOLS = {
    "move": ("m", "Move", "Drag a joint to move it, or the crank to turn it."),
    "ground": (
        "g",
        "Ground",
        "Click to place a fixed pivot. A click on a joint fixes or frees it.",
    ),
    "link": ("l", "Link", "Drag from one place to another, or click each. Joints are made for it."),
    "joint": (
        "j",
        "Joint",
        "Drag out from a link to give it a joint, or drag any joint to move it.",
    ),
    "trace": ("t", "Trace", "Drag out from a link for a tracing point, or click a joint to trace."),
    "slider": ("s", "Slider", "Drag from a joint the way it slides. On a link, it slides in that."),
    "crank": ("c", "Crank", "Click the link that is driven."),
    "output": ("o", "Output", "Click the point, the slider or the pivoted link that is measured."),
}
# The tools that move a joint which is dragged, and those that draw a line.
_DRAGGING, _DRAWING = ("move", "joint", "ground"), ("link", "joint", "trace", "slider")
_SECONDS_A_TURN = 3.0
# In degrees: what a key turns the crank by, and what a dragged angle snaps to.
_TURN, _SNAP = 15, 5
_NEAR_A_BAR = 3.0


class SketchBoard(Board):
    """Joints are always grabbed where they are sketched, even while the links move.

    `angle` is the crank's turn from the sketch, in radians, if another pose is shown.
    """

    app: Workspace
    BINDINGS: ClassVar[list[BindingType]] = [
        *tool_bindings(_TOOLS),
        Binding("p", "play", show=False, tooltip="Play or pause"),
        Binding("comma", "turn(1)", show=False, tooltip="Turn the crank anticlockwise"),
        Binding("full_stop", "turn(-1)", show=False, tooltip="Turn the crank clockwise"),
    ]

    def __init__(self, project: Project, status: Line) -> None:
        super().__init__(project, status, "move")
        self.trial = Trial(Sketch())
        self.wanted: Points | None = None
        self.angle: float | None = None
        self.playing = False
        self.lit: tuple[str, ...] = ()
        self._text: str | None = None
        self._unread = ""
        self._grabbed = self.trial
        # What the button went down on, or the first click of two: a joint, a link, or a place.
        self._from: tuple[str | None, str | None, complex] | None = None
        # The crank's sketched angle, while it is being turned.
        self._turning: float | None = None
        self._waiting = False
        self._began = 0.0

    @property
    def sketch(self) -> Sketch:
        return self.trial.sketch

    def on_mount(self) -> None:
        self._solves = Latest(self.app.jobs, self, "motion")
        self._timer = self.set_interval(1 / FRAME_RATE, self._advance, pause=True)
        self.load()
        self.action_fit()
        self.action_tool("move" if self.sketch.points else "ground")

    def load(self) -> None:
        if (text := self.draft.text("dimensions")) != self._text:
            self._text, self._unread, self.angle = text, "", None
            try:
                sketch = Sketch.read(self.draft.field("dimensions").read(text))
            except InputError as fault:
                sketch, self._unread = Sketch(), f"Mend the linkage's text in Define first. {fault}"
            self.trial = Trial(sketch).settled()

    def commands(self) -> Sequence[Command]:
        return [
            *(Command(key, label, f"tool('{tool}')") for tool, (key, label, _) in _TOOLS.items()),
            Command("e", "Exact", "exact"),
            Command("d", "Delete", "remove"),
            Command("u", "Undo", "undo"),
            Command("p", "Pause" if self.playing else "Play", "play"),
            Command("#", "snap", "snap"),
        ]

    def advice(self) -> str:
        if self._waiting:
            return "Click where it ends. Esc gives up."
        return self._unread or f"{_TOOLS[self.tool][2]}\n{BY_KEYS}"

    def handles(self) -> Points:
        """The joints, and then the middle of each bar."""
        points = self.sketch.points
        middles = [
            (points[first] + points[second]) / 2 for _, (first, second) in self.sketch.bars()
        ]
        return np.array([*points.values(), *middles], complex)

    def whole_box(self) -> tuple[complex, complex]:
        motion = self.trial.motion
        paths = [*(motion.at.values() if motion else ()), self.wanted]
        every = np.concatenate([self.handles(), *(one for one in paths if one is not None)])
        every = every[np.isfinite(every)]
        return box_around(every, 0.1) if len(every) > 2 else (-70 - 40j, 170 + 110j)

    def change(self, sketch: Sketch) -> None:
        """Take a changed sketch. If more of it moves than before, it shows that."""
        if len(sketch.links) > MOST_LINKS:
            raise InputError(f"A linkage has no more than {MOST_LINKS} links.")
        if self._unread:
            raise InputError(self._unread)
        before, self.trial, self.angle = self.trial, Trial(sketch), None
        self._text = self.draft.field("dimensions").write(sketch.table())
        self.write({"dimensions": self._text})
        if self.trial.fault:
            self.say(self.trial.fault)
        self._play(self.trial.whole and not before.whole and len(sketch.links) > 2)

    # The button.

    def begin(self) -> None:
        if self._waiting:
            return
        self._play(False)
        joint, bar = self._joint(), self._bar()
        self._from, self._grabbed = (joint, bar and bar[0], self.place), self.trial
        self.lit = (joint,) if joint else bar[1] if bar else ()
        crank = self.sketch.input
        on_crank = joint == crank[1] if joint and crank else bar and bar[0] == self.sketch.crank
        turns = self.tool == "move" and on_crank and self.trial.motion
        arm = self.sketch.points[crank[1]] - self.sketch.points[crank[0]] if turns else None
        self._turning = None if arm is None else cmath.phase(arm)

    def carry(self) -> None:
        joint = self._from[0] if self._from else None
        if self._turning is not None:
            bearings = np.angle(np.array(self.trail) - self.sketch.points[self.sketch.input[0]])
            degrees = math.degrees(np.unwrap([self._turning, *bearings])[-1])
            degrees = round(degrees / _SNAP) * _SNAP if self.snapping else degrees
            self._show_turned(math.radians(degrees) - self._turning)
        elif joint and self.tool in _DRAGGING and self.place != self.sketch.points[joint]:
            moved = holds.with_point_at(self._grabbed.sketch, joint, self.place)
            own = self._grabbed.reshaped(moved)
            self.trial = self.trial.stand_in(moved) if self._grabbed.is_slow else own
            if self._grabbed.is_slow:
                self._solves.ask(lambda: own.whole, lambda _: self._solved(own), self.app.report)
            self.post_message(self.Changed())

    def _solved(self, trial: Trial) -> None:
        """A motion from the background, for a place that the dragged joint may have left."""
        if self.start is not None and self.trial is not self._grabbed:
            self.trial = trial.stand_in(self.sketch)
            self.post_message(self.Changed())
            self.repaint()

    def finish(self, start: complex, moved: bool) -> None:
        if self._from is None:
            return
        (joint, link, place), second, self._waiting = self._from, self._waiting, False
        two_ends = self.tool == "link" or (self.tool in ("joint", "trace") and link and not joint)
        apart = self._joint() != joint or (not joint and self.place != place)
        try:
            if self._turning is not None:
                self._keep_pose()
            elif self.trial is not self._grabbed and not second:
                self._keep_drag()
            elif two_ends and not (second or (moved and apart)):
                self._waiting = True
                self.say()
            elif two_ends:
                self.say()
                self.change(self._joined(joint, link, place) if apart else self.sketch)
            elif self.tool != "move":
                self.change(self._clicked(joint, link, place, moved))
        finally:
            self._from, self._turning = self._from if self._waiting else None, None

    def erase(self) -> None:
        meant = self._meant()
        link = self.sketch.link_with(*meant) if meant[1:] else None
        self.lit = ()
        self.change(self.sketch.without_link(link) if link else self.sketch.without_points(meant))

    # The commands.

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return (action == "cancel" and self._waiting) or super().check_action(action, parameters)

    def action_cancel(self) -> None:
        if self.start is not None and not self._waiting:
            self.trial = self._grabbed
        self._from, self._turning, self._waiting, self.angle = None, None, False, None
        super().action_cancel()

    def action_tool(self, tool: str) -> None:
        self._from, self._waiting = None, False
        super().action_tool(tool)

    def action_undo(self) -> None:
        self.action_tool(self.tool)
        super().action_undo()

    def action_redo(self) -> None:
        self.action_tool(self.tool)
        super().action_redo()

    def action_play(self) -> None:
        self._play(not self.playing)
        self.say("" if self.trial.motion else "Nothing moves yet.")

    def action_turn(self, way: int) -> None:
        if self.trial.motion:
            angle = self.angle or 0
            self._play(False)
            self._show_turned(angle + way * math.radians(_TURN))
            self.attempt(self._keep_pose)

    def action_exact(self) -> None:
        self.attempt(lambda: self.ask_for(self._meant()))

    def ask_for(self, names: tuple[str, ...]) -> None:
        """A joint's place, or the length between two."""
        sketch = self.sketch
        if len(names) == 1:
            text = place_text(sketch.points[names[0]])
            self.ask(f"{names[0]}: x, y", text, lambda t: self._placed(names[0], typed_place(t)))
            return
        pair = (names[0], names[1])

        def with_length(text: str) -> Sketch:
            if not text.strip():
                return sketch.with_length(pair, None)
            return holds.with_exact_length(sketch, pair, typed_number(text))

        length = sketch.typed_length(pair) or sketch.distance(pair)
        self.ask(f"Length {'-'.join(pair)}; blank frees it", f"{length:.6g}", with_length)

    def ask(self, title: str, text: str, changed: Callable[[str], Sketch]) -> None:
        self._play(False)
        self.post_message(self.Asked(title, text, lambda typed: self.change(changed(typed))))

    # Drawing.

    def draw_moving(self, canvas: Canvas) -> None:
        window, motion = self.window, self.trial.motion
        pose = motion.pose(self.angle) if motion and self.angle is not None else None
        draw_sketch(canvas, window, self.trial, pose, self.lit, self.wanted)
        if not self.sketch.points:
            text = "Click to place the fixed pivots, then join them with links"
            text = text if len(text) < canvas.width - 8 else "Click to place a fixed pivot"
            canvas.text((canvas.width - len(text)) // 2 + 2, canvas.height // 2 - 1, text, MUTED)
        joint, reading = self._joint(), ""
        end = self.sketch.points[joint] if joint else self.place
        if self._turning is not None and pose:
            pivot, pin = (pose[point] for point in self.sketch.input)
            joint, reading = None, f"crank at {math.degrees(cmath.phase(pin - pivot)) % 360:.0f}°"
        elif self._from and self.trial is self._grabbed and self.tool in _DRAWING:
            start = self.sketch.points[self._from[0]] if self._from[0] else self._from[2]
            canvas.polyline(window([start, end]), ACCENT)
            reading = f"{abs(end - start):.4g} at {math.degrees(cmath.phase(end - start)):.0f}°"
        elif joint:
            reading = f"{joint}  {place_text(end, 5)}"
        elif bar := self._bar():
            reading = f"{'-'.join(bar[1])}  {self.sketch.distance(bar[1]):.5g} long"
        self.draw_pointer(canvas, end if joint else None, reading)

    # What is where.

    def _joint(self) -> str | None:
        index = self.nearest(np.array(list(self.sketch.points.values())))
        return None if index is None else list(self.sketch.points)[index]

    def _bar(
        self, without: str | None = None, at: complex | None = None
    ) -> tuple[str, Pair] | None:
        """The link and its side at the pointer, or `at` a place, among those `without` a joint."""
        sketch = self.sketch
        bars = [bar for bar in sketch.bars() if without not in sketch.links[bar[0]]]
        if not bars:
            return None
        starts, ends = self.window([[sketch.points[p] for p in pair] for _, pair in bars]).T
        away = distances(complex(self.window(self.pointer if at is None else at)), starts, ends)
        return bars[int(away.argmin())] if away.min() <= _NEAR_A_BAR else None

    def _meant(self) -> tuple[str, ...]:
        """What a command is for: the joint or the bar at the pointer, or else what is lit."""
        joint, bar = self._joint(), self._bar()
        lit = self.lit if {*self.lit} <= self.sketch.points.keys() else ()
        if meant := (joint,) if joint else bar[1] if bar else lit:
            return meant
        raise InputError("Click a joint or a link first, or press ] to reach one.")

    # What the tools make.

    def _joined(self, joint: str | None, link: str | None, start: complex) -> Sketch:
        """With a new link, or a new point on a link, that ends at the pointer."""
        sketch, end = self.sketch, self._joint()
        if self.tool == "link" and joint is None:
            sketch, joint = _point_at(sketch, start, JOINT_NAMES)
        if end is None:
            names = TRACE_NAMES if self.tool == "trace" else JOINT_NAMES
            sketch, end = _point_at(sketch, self.place, names)
        self.lit = (end,)
        if joint == end:
            return self.sketch
        if self.tool == "link":
            return sketch.with_link(str(joint), end)
        sketch = sketch.with_point_on(str(link), end)
        return sketch.with_trace(end) if self.tool == "trace" else sketch

    def _clicked(self, joint: str | None, link: str | None, start: complex, moved: bool) -> Sketch:
        sketch, tool = self.sketch, self.tool
        if tool == "crank" and link:
            return sketch.with_crank(link)
        if tool == "output" and (joint or link):
            return sketch.with_output(str(joint or link), is_link=not joint)
        if tool == "trace" and joint:
            return sketch.with_trace(joint)
        if tool in ("crank", "output", "trace"):
            raise InputError(_TOOLS[tool][2])
        if joint is None:
            place = start if tool == "slider" else self.place
            sketch, joint = _point_at(
                sketch, place, PIVOT_NAMES if tool == "ground" else JOINT_NAMES
            )
            self.lit = (joint,)
        if tool == "slider":
            return self._sliding(sketch, joint, moved)
        return sketch.with_fixed(joint) if tool == "ground" else sketch

    def _sliding(self, sketch: Sketch, joint: str, moved: bool) -> Sketch:
        place = sketch.points[joint]
        if moved and self.place != place:
            degrees = math.degrees(cmath.phase(self.place - place))
            angle = round(degrees / _SNAP) * _SNAP if self.snapping else round(degrees, 1)
            return sketch.with_slide(joint, SlideSpec(angle=angle))
        if joint in sketch.slides:
            return sketch.with_slide(joint, None)
        if bar := self._bar(joint, place):
            slotted = sketch.with_slide(joint, SlideSpec(guide=bar[0], along=bar[1]))
            return holds.with_point_at(slotted, joint, place)
        return sketch.with_slide(joint, SlideSpec(guide=GROUND, angle=0))

    def _placed(self, joint: str, place: complex) -> Sketch:
        return holds.with_point_at(self.sketch, joint, place)

    def _keep_drag(self) -> None:
        dragged, self.trial = self.sketch, self._grabbed
        freed = ["-".join(pair) for pair in self.sketch.lengths if pair not in dragged.lengths]
        self.change(dragged)
        self._play(False)
        if freed:
            self.say(f"No longer exact: {', '.join(freed)}. Press u to undo.")

    def _show_turned(self, angle: float) -> None:
        assert self.trial.motion is not None
        low, high = self.trial.motion.reach
        self.angle = min(max(angle, low), high)

    def _keep_pose(self) -> None:
        """The turned pose becomes the sketch, unless something is measured from the old one."""
        motion, sketch = self.trial.motion, self.sketch
        measured = abs(sketch.sweep or 360) != 360 or "output_start" in sketch.rest
        measured = measured or bool(self.draft.text("target.timing")) or self.draft.task != "path"
        if motion and self.angle is not None and self.trial.whole and not measured:
            turned = holds.posed(sketch, motion.pose(self.angle))
            if Trial(turned).whole:
                self.change(turned)

    def _play(self, playing: bool) -> None:
        self.playing, self.angle = playing and self.trial.motion is not None, None
        self._began = time.monotonic()
        self._timer.resume() if self.playing else self._timer.pause()
        self.offer_commands()
        self.repaint()

    def _advance(self) -> None:
        if (motion := self.trial.motion) is None:
            self._play(False)
        elif self.screen.is_active:
            self.angle = motion.running(
                math.tau * (time.monotonic() - self._began) / _SECONDS_A_TURN
            )
            self.next_frame()


def _point_at(sketch: Sketch, place: complex, names: str) -> tuple[Sketch, str]:
    """A click beside a joint may snap to the joint's own place, and then means that joint."""
    there = next((name for name, own in sketch.points.items() if own == place), None)
    return (sketch, there) if there else sketch.with_point(place, names)
