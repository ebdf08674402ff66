"""Turning dimensions by hand, and optimizing those that are not locked."""

from __future__ import annotations

import textwrap
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.coordinate import Coordinate
from textual.widgets import DataTable

from export.built_units import built_length
from linktui.app import charts
from linktui.app.dialogs.questions import ValueQuestion
from linktui.app.fields import number
from linktui.app.jobs import Latest
from linktui.app.knobs import Knob, knobs
from linktui.app.screens.step import StepScreen
from linktui.app.study import Study, study
from linktui.app.widgets.judgement import Standing
from linktui.app.widgets.line import Line
from linktui.app.widgets.lists import Rows
from linktui.app.widgets.mechanism_view import MechanismView
from linktui.app.widgets.plot import Plot
from linktui.app.wording import fault_text, plain, printable
from synth.designs.sizing import fixed_scale, natural_scale
from synth.errors import Cancelled
from synth.progress import Monitor, Progress

_PATIENCE = 0.6


class TuneScreen(StepScreen):
    """Nudge a dimension and see the error and the limits change at once. A change with which the
    links cannot meet is refused. The error that you started with stays in the plot. The error
    as built is an estimate: Inspect lays the machine out, and gives the verdict.

    Lengths are shown as they are built. If the size is not fixed, the size that the export would
    choose stands beside each, marked ≈.

    To use a round number or a part that you have, type its value, lock it, and optimize the rest.
    Optimizing needs a target.

    A Watt II found by the method "decomposition" also has rows marked ↻: the angle limits of its
    three links and the parameter of its intermediate function. Turning one solves it anew.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "nudge(-1)", show=False, tooltip="Nudge down"),
        Binding("right", "nudge(1)", "Nudge", key_display="←→", tooltip="Nudge up"),
        Binding("minus", "coarsen(-1)", show=False, tooltip="Make the nudges finer"),
        Binding(
            "plus,equals_sign",
            "coarsen(1)",
            "Step",
            key_display="+-",
            tooltip="Make the nudges coarser",
        ),
        Binding("enter", "type", show=False, tooltip="Type a value"),
        Binding("l,L,space", "lock", "Lock", tooltip="Lock or unlock this dimension"),
        Binding("o", "optimize", "Optimize", tooltip="Optimize the dimensions that are not locked"),
        Binding("s,escape", "stop", "Stop", tooltip="Stop optimizing"),
        Binding("u,U", "app.undo", "Undo", tooltip="Undo"),
        Binding("r,R", "app.redo", show=False, tooltip="Redo"),
        Binding("escape", "back", show=False),
    ]

    def body(self) -> ComposeResult:
        with Vertical(id="dimensions"):
            yield Rows(cursor_type="row", show_header=False, classes="panel")
            yield Line(id="message")
            yield Line(id="hint")
        with Vertical(id="effects"):
            yield Standing(id="standing", classes="panel")
            with Horizontal(id="views"):
                yield MechanismView()
                with Vertical(id="plots"):
                    yield Plot("Output", id="output")
                    yield Plot("Error", id="error")
                    yield Plot(id="loops")

    def prepare(self) -> None:
        self.table: DataTable[Text] = self.query_one(DataTable)
        self.table.cell_padding = 0
        self.query_one("#standing").border_title = "Error and limits"
        self.study: Study | None = None
        self.knobs: list[Knob] = []
        self.monitor: Monitor | None = None
        self._first: Study | None = None
        self._turns = Latest(self.app.jobs, self, "turn")
        self._asked: dict[str, float] = {}
        self._decades = 0
        self._told_of: object = None

    @property
    def knob(self) -> Knob | None:
        return self.knobs[self.table.cursor_row] if self.knobs else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        busy = self.ready and self.monitor is not None
        if action == "optimize" and not (self.project.design and self.project.design.target):
            return False
        if action in ("nudge", "type", "lock", "optimize", "coarsen"):
            return not busy
        return busy or action != "stop"

    def refresh_body(self) -> None:
        shown = self.app.study
        if shown is None or shown is self.study:
            return
        if self.study and shown.design.dimensions is not self._told_of:
            self._say("")
        self.study, self._first = shown, self._first or shown
        before = None if self._first.design is shown.design else self._first
        self.knobs, self._scale = knobs(shown.design), natural_scale(shown.design)
        self._list()
        standing = self.query_one(Standing)
        standing.before = before
        standing.present(shown)
        self.query_one(MechanismView).show(shown, shown.summary.title)
        self.query_one("#output", Plot).show(charts.output_chart(shown))
        self.query_one("#error", Plot).show(charts.error_chart(shown, before, ("now", "before")))
        spins = any(not knob.lockable for knob in self.knobs)
        self.query_one("#loops", Plot).show(charts.loops_chart(shown) if spins else None)
        self.set_class(spins, "-loops")

    def on_resize(self) -> None:
        if self.ready:
            self.call_after_refresh(self._list)

    def on_data_table_row_highlighted(self) -> None:
        self._show_step()

    def on_data_table_row_selected(self) -> None:
        self.action_type()

    def action_nudge(self, sign: int) -> None:
        if knob := self.knob:
            value = self._asked.get(knob.path, knob.value) + sign * self._step(knob)
            self._turn(knob, float(f"{value:.14g}"))

    def action_coarsen(self, decades: int) -> None:
        self._decades = min(max(self._decades + decades, -4), 1)
        self._show_step()

    def action_type(self) -> None:
        if (knob := self.knob) and not self.monitor:
            question = ValueQuestion(
                knob.label, f"{knob.value:.10g}", partial(number, key=knob.path)
            )
            self.app.push_screen(question, lambda v: None if v is None else self._turn(knob, v))

    def action_lock(self) -> None:
        if (knob := self.knob) and knob.lockable:
            self.project.locked ^= {knob.path}
            self.app.keep_locks(self.project.path)
            self.app.keep_soon()
            self._say("")
            self._list()

    def action_optimize(self) -> None:
        if (design := self.project.design) is None or self._turns.busy:
            return
        locked = [knob.path for knob in self.knobs if knob.path in self.project.locked]

        def work(monitor: Monitor) -> Study:
            from synth.refine import refine

            return study(refine(design, locked, monitor))

        def done(better: Study) -> None:
            self._set_busy(None)
            self.app.adopt(better.design, study=better)
            self._told_of = better.design.dimensions
            self._say(f"Optimized, with {len(locked)} locked. Press u to undo.", "$text-success")

        self._set_busy(self.app.jobs.start(self, "optimize", work, done, self._failed, self._heard))
        self._say("Optimizing…", "$text-accent")

    def action_stop(self) -> None:
        def give_up() -> None:
            if self.monitor is monitor:
                self.workers.cancel_group(self, "optimize")
                self._failed(Cancelled("Stopped. Nothing has changed."))

        if monitor := self.monitor:
            monitor.stop.set()
            self.set_timer(_PATIENCE, give_up)

    def _turn(self, knob: Knob, value: float) -> None:
        if knob.path in self.project.locked:
            self._say("This dimension is locked. Press l to unlock it.", "$text-warning")
            return
        self._asked[knob.path] = value
        self._turns.ask(self._turned, self._take, self._refused)

    def _turned(self) -> tuple[Study, dict[str, float]]:
        """In a worker: the design with every value asked for since it was last shown."""
        asked, design = dict(self._asked), self.project.design
        assert design is not None
        for path, value in asked.items():
            design = next(knob for knob in knobs(design) if knob.path == path).turn(design, value)
        return study(design), asked

    def _take(self, result: tuple[Study, dict[str, float]]) -> None:
        turned, asked = result
        self._asked = {path: v for path, v in self._asked.items() if asked.get(path) != v}
        if asked:
            self.app.adopt(turned.design, study=turned)
        self._say("")

    def _refused(self, fault: BaseException) -> None:
        self._asked = {}
        self._say(
            f"Refused: {getattr(fault, 'problem', None) or fault_text(fault)[1]}", "$text-error"
        )

    def _heard(self, step: Progress) -> None:
        self._say(f"{step.message}… {step.fraction:.0%}", "$text-accent")

    def _failed(self, fault: BaseException) -> None:
        self._set_busy(None)
        self._say(fault_text(fault)[1], "$text-error")

    def _set_busy(self, monitor: Monitor | None) -> None:
        self.monitor = monitor
        self.refresh_bindings()

    def _say(self, text: str, style: str = "") -> None:
        self.query_one("#message", Line).show(plain(text, style))

    def _step(self, knob: Knob) -> float:
        return knob.step * 10.0**self._decades

    def _show_step(self) -> None:
        if knob := self.knob:
            self.query_one("#hint", Line).show(f"{knob.about or knob.label}. Enter types a value")
            self.table.border_title = (
                f"Dimensions · step {self._step(knob):g}{'°' if knob.degrees else ''}"
            )

    def _list(self) -> None:
        """The labels give way to the numbers, which are never cut."""
        values = [self._worded(knob) for knob in self.knobs]
        wide = max(map(len, values), default=0) + 1
        room = (38 if self.has_class("-narrow") else 50) - 2 - wide
        if [column.width for column in self.table.ordered_columns] != [1, room, wide]:
            cursor = self.table.cursor_row
            self.table.clear(columns=True)
            for width in (1, room, wide):
                self.table.add_column("", width=width)
            self.table.add_rows([Text()] * 3 for _ in self.knobs)
            self.table.move_cursor(row=cursor)
        if self.table.row_count != len(self.knobs):
            self.table.clear().add_rows([Text()] * 3 for _ in self.knobs)
        for row, (knob, value) in enumerate(zip(self.knobs, values, strict=True)):
            locked = knob.path in self.project.locked
            label = textwrap.shorten(printable(knob.label), room, placeholder="…")
            for column, text in enumerate(("■" if locked else "", label, value.rjust(wide))):
                cell = Text(text, "bold" if locked else "", no_wrap=True)
                if self.table.get_cell_at(Coordinate(row, column)) != cell:
                    self.table.update_cell_at(Coordinate(row, column), cell)
        self._show_step()

    def _worded(self, knob: Knob) -> str:
        """With its unit, or with the length that it is built at."""
        assert self.study is not None
        design, text = self.study.design, f"{knob.value:.6g}"
        if not knob.length:
            return text + ("°  " if knob.degrees else "   ")
        if (units := design.spec.target.units) and not design.spec.build.scale:
            return f"{text} {units}"
        sign = "=" if fixed_scale(design.spec) else "≈"
        return f"{knob.value:.5g} {sign} {built_length(design, knob.value * self._scale)}"
