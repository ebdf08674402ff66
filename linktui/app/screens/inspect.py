"""The mechanism in motion, its plots and its layers."""

from __future__ import annotations

from typing import ClassVar

import numpy as np
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content

from export.appraisal import Appraisal
from export.assembly import Assembly
from linktui.app import built, charts
from linktui.app.player import Player
from linktui.app.screens.step import StepScreen
from linktui.app.study import Study
from linktui.app.widgets.judgement import Figures, VerdictLine
from linktui.app.widgets.layer_view import Block, LayerView, blocks
from linktui.app.widgets.line import Line
from linktui.app.widgets.mechanism_view import MechanismView
from linktui.app.widgets.plot import Chart, Map, Plot
from linktui.app.widgets.toolbar import Command, Toolbar
from linktui.app.wording import count, fault_text, lines, plain, remarks, sentence
from synth.progress import Monitor

_PAN = 12
# The plots of each page, by its label.
_PAGES = {
    "Error": ("output", "error", "transmission"),
    "Speeds": ("velocity", "acceleration"),
    "Forces": ("torque", "force"),
}


class InspectScreen(StepScreen):
    """The verdict says whether the machine will run, with the material, joints and load that are
    set in Define or Export. The error as built is an estimate until the parts are laid out.
    With no target there is no error: straying is how far the built machine leaves the motion shown.

    The mechanism moves at true aspect ratio, and the plots share its cursor. Click or drag in
    a plot to move the cursor. The wheel zooms the mechanism, dragging pans it, and a click picks
    a stage out of a chain.

    P turns to the output's velocity and acceleration, and then to the input's torque and the
    largest force on any pin, with friction. They are for the load and any speed set in Export.

    The transmission angle says how well force passes through a joint: 90° is ideal, and the dotted
    line is your limit.

    The layers are the built machine from the side, at the pose where two parts pass closest.
    Those two are red.
    """

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "play", "Play", tooltip="Play or pause"),
        Binding("left", "step(-1)", show=False, tooltip="Step back"),
        Binding("right", "step(1)", "Step", key_display="←→", tooltip="Step forward"),
        Binding("pageup", "step(-15)", show=False, tooltip="Jump back"),
        Binding("pagedown", "step(15)", show=False, tooltip="Jump forward"),
        Binding("up", "stage(-1)", show=False, tooltip="Pick out the stage before"),
        Binding("down", "stage(1)", "Stage", key_display="↑↓", tooltip="Pick out the next stage"),
        Binding("v", "arrange", show=False, tooltip="Show the stages side by side, or together"),
        Binding("plus,equals_sign", "zoom(1.4)", "Zoom", key_display="+-", tooltip="Zoom in"),
        Binding("minus", "zoom(0.7)", show=False, tooltip="Zoom out"),
        Binding("0", "fit", show=False, tooltip="Fit the mechanism to its panel"),
        Binding("shift+left", "pan(1, 0)", show=False, tooltip="Pan left"),
        Binding("shift+right", "pan(-1, 0)", show=False, tooltip="Pan right"),
        Binding("shift+up", "pan(0, 1)", show=False, tooltip="Pan up"),
        Binding("shift+down", "pan(0, -1)", show=False, tooltip="Pan down"),
        Binding("less_than_sign", "speed(0.5)", show=False, tooltip="Play slower"),
        Binding("greater_than_sign", "speed(2)", show=False, tooltip="Play faster"),
        Binding("p", "page", "Plots", tooltip="Show the speeds, the forces or the error"),
        Binding("l", "layers", "Layers", tooltip="Show or hide the layers"),
        Binding("right_square_bracket", "climb(0.4)", show=False, tooltip="Scroll the layers up"),
        Binding("left_square_bracket", "climb(-0.4)", show=False, tooltip="Scroll the layers down"),
        Binding("c", "closest", show=False, tooltip="Go to the pose of least clearance"),
        Binding("w", "worst", show=False, tooltip="Go to the pose of greatest error"),
    ]

    def body(self) -> ComposeResult:
        yield VerdictLine()
        yield Figures(id="figures", classes="fixed")
        yield Line(id="remarks")
        with Horizontal(id="views"):
            yield MechanismView()
            with Vertical(id="plots"):
                yield Toolbar(self)
                for name in (name for page in _PAGES.values() for name in page):
                    yield Plot(name.title(), id=name)
            with Vertical(id="layers"):
                yield LayerView()
                yield Line(id="clearance")
        yield Line(id="readout", classes="fixed")

    def prepare(self) -> None:
        self.study: Study | None = None
        self.assembly: Assembly | None = None
        self.linkage, self._readout = (
            self.query_one(MechanismView),
            self.query_one("#readout", Line),
        )
        self._views: list[MechanismView | Plot] = [self.linkage, *self.query(Plot)]
        self.player = Player(self, self.app.jobs, self._point_at)
        self._charts: dict[str, Chart | Map] = {}
        self.action_page("Error")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("stage", "arrange"):
            return self.ready and len(self.linkage.stages) > 1
        if action == "worst":
            return self.ready and self.study is not None and self.study.design.target is not None
        return True

    def refresh_body(self) -> None:
        study = self.app.study
        if study is None or study is self.study:
            return
        first, self.study, self._charts = self.study is None, study, {}
        self.query_one(VerdictLine).judge(study.design)
        self.query_one(Figures).present(study)
        old = ("This design answers an earlier definition.",) if self.project.outdated else ()
        self.query_one("#remarks", Line).show(lines(*remarks((*old, *study.summary.warnings))))
        self.linkage.show(study, study.summary.title)
        self.set_class(study.traces_path, "-path")
        self.query_one("#output", Plot).show(charts.output_chart(study))
        self.query_one("#error", Plot).show(charts.error_chart(study))
        self._stage_changed()
        self.player.load(study)
        self.player.play(first or self.player.playing)
        self.refresh_bindings()
        self._lay_out(study)

    def on_plot_pointed(self, event: Plot.Pointed) -> None:
        self.player.seek(event.index)

    def on_click(self, event: events.Click) -> None:
        if event.widget is self.linkage and self.linkage.zoom == 1:
            self.linkage.stage = self.linkage.stage_at(event)
            self.linkage.fit()
            self._stage_changed()

    def action_play(self) -> None:
        self.player.play(not self.player.playing)
        self._point_at(self.player.index)

    def action_step(self, poses: int) -> None:
        self.player.seek(self.player.index + poses)

    def action_speed(self, factor: float) -> None:
        self.player.speed = min(max(self.player.speed * factor, 1 / 16), 8)

    def action_stage(self, step: int) -> None:
        self.linkage.pick_stage(step)
        self._stage_changed()

    def action_arrange(self) -> None:
        self.linkage.switch_arrangement()
        self._stage_changed()

    def action_zoom(self, factor: float) -> None:
        self.linkage.magnify(factor)

    def action_fit(self) -> None:
        self.linkage.fit()

    def action_pan(self, right: int, down: int) -> None:
        self.linkage.pan(_PAN * complex(right, down))

    def action_page(self, page: str = "") -> None:
        """By default, the next."""
        names = list(_PAGES)
        self._page: str = page or names[(names.index(self._page) + 1) % len(names)]
        for plot in self.query(Plot):
            plot.set_class(plot.id not in _PAGES[self._page], "-away")
        pages = [Command("", name, f"page('{name}')") for name in names]
        self.query_one(Toolbar).offer(pages, [f"page('{self._page}')"])
        if self.has_class("-narrow"):
            self.remove_class("-swapped")
        self._point_at(self.player.index)

    def action_layers(self) -> None:
        self.toggle_class("-swapped")

    def action_climb(self, share: float) -> None:
        self.query_one(LayerView).climb(share)

    def action_worst(self) -> None:
        if self.study:
            self.player.seek(int(np.abs(self.study.error).argmax()))

    def action_closest(self) -> None:
        if self.study and self.assembly:
            away = np.abs(self.study.response.drive - self.assembly.clearance.drive).sum(axis=1)
            self.player.seek(int(away.argmin()))
            if away.min() > 0.1:
                self.notify("The parts pass closest outside the working range that is shown.")

    def _stage_changed(self) -> None:
        if self.study:
            self._angles = self.study.least_transmission(self.linkage.stage)
            chart = charts.transmission_chart(self.study, self.linkage.stage)
            self.query_one("#transmission", Plot).show(chart)
            self._point_at(self.player.index)

    def _point_at(self, index: int) -> None:
        if self.study is None:
            return
        for view in self._views:
            view.point_at(index)
        response, index = self.study.response, min(index, self.study.poses - 1)
        made = complex(response.generated[index])
        output = (
            f"{made.real:.4g}, {made.imag:.4g}" if self.study.traces_path else f"{made.real:.5g}"
        )
        inputs = ", ".join(f"{value:.4g}" for value in response.inputs[index])
        speed = self.study.speed
        name, values = ("error", self.study.error) if speed is None else ("speed", speed)
        readings = {
            "input": inputs.ljust(13 if self.study.two_inputs else 7),
            "output": output.ljust(16 if self.study.traces_path else 9),
        }
        if self._page == "Error":
            readings |= {name: f"{values[index]:<10.3g}"}
            readings |= {"transmission": f"{self._angles[index]:.1f}°"}
        for name in (name for name in _PAGES[self._page] if name in self._charts):
            chart = self._charts[name]
            shown = chart.values if isinstance(chart, Map) else chart.series[0].points.imag
            readings[name] = f"{shown[index]:<9.3g}" if np.isfinite(shown[index]) else "unbounded"
        # What does not fit is left out whole.
        while (
            sum(len(name + text) + 2 for name, text in readings.items()) + 2 > self.size.width > 0
        ):
            readings.pop("output" if "output" in readings else next(reversed(readings)))
        parts = (((f" {name} ", "$foreground-muted"), text) for name, text in readings.items())
        state = ("▶" if self.player.playing else "‖", "$text-accent")
        self._readout.show(Content.assemble(state, *(piece for part in parts for piece in part)))

    def _lay_out(self, study: Study) -> None:
        def work(monitor: Monitor) -> tuple[Appraisal, list[Block]]:
            appraisal = built.appraisal(study.design, monitor)
            return appraisal, blocks(appraisal.assembly) if appraisal.assembly else []

        def done(result: tuple[Appraisal, list[Block]]) -> None:
            appraisal, shown = result
            self.query_one(Figures).learn(study, built.AsBuilt.of(study.design, appraisal.analysis))
            self._show_running(charts.running_charts(study, appraisal.analysis))
            if appraisal.assembly:
                self._laid_out(appraisal.assembly, shown)
            else:
                note.show(plain(sentence(str(appraisal.fault)), "$text-error"))

        def failed(fault: BaseException) -> None:
            note.show(plain(fault_text(fault)[1], "$text-error"))

        self.assembly, note = None, self.query_one("#clearance", Line)
        self.query_one(LayerView).show([])
        self._show_running({})
        note.show(plain("Laying out the parts…", "$foreground-muted"))
        self.app.jobs.start(self, "layout", work, done, failed)

    def _show_running(self, running: dict[str, Chart | Map]) -> None:
        self._charts = running
        for name in (*_PAGES["Speeds"], *_PAGES["Forces"]):
            self.query_one(f"#{name}", Plot).show(running.get(name), "Laying out the parts…")
        self._point_at(self.player.index)

    def _laid_out(self, assembly: Assembly, shown: list[Block]) -> None:
        self.assembly = assembly
        gap, section = self.assembly.clearance, self.query_one(LayerView)
        section.show(shown, self.assembly.build.thickness)
        section.border_title = f"{count(len(self.assembly.layers), 'layer')}, from the side"
        least = Content.assemble(
            ("Least clearance ", "$foreground-muted"),
            (f"{gap.gap:.2f} mm", "bold"),
            (f" at {gap.input_angle:.0f}°: ", "$foreground-muted"),
            plain(" and ".join(gap.parts), "$text-error"),
        )
        self.query_one("#clearance", Line).show(least)
