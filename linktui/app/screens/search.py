"""A search as it runs, and then its result."""

from __future__ import annotations

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Button, ProgressBar

from linktui.app import charts
from linktui.app.player import Player
from linktui.app.screens.step import StepScreen
from linktui.app.search_run import SearchRun
from linktui.app.study import Study
from linktui.app.widgets.judgement import Figures
from linktui.app.widgets.line import Line
from linktui.app.widgets.mechanism_view import MechanismView
from linktui.app.widgets.plot import Plot
from linktui.app.wording import count, fault_text, lines, plain, remarks

_FIRST_RUN = "This happens once, and takes up to a minute. Later searches start at once."


class SearchScreen(StepScreen):
    """The search shows its best design so far. Stop it whenever that is good enough: the best is
    kept. It goes on while you look at other steps.

    Searching further starts from the design in hand. Another seed starts afresh from other
    random mechanisms; the same seed always gives the same result. Ctrl+Z brings back the design
    from before a search.
    """

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s,escape", "stop", "Stop", tooltip="Stop the search and keep the best so far"),
        Binding("f", "further", "Search further", tooltip="Search further from this design"),
        Binding("a", "again", "Another seed", tooltip="Search again with another seed"),
        Binding("escape", "back", show=False),
    ]

    def body(self) -> ComposeResult:
        with Horizontal(id="status"):
            yield ProgressBar(1, show_eta=False)
            yield Line(id="message", classes="fixed")
        yield Figures(id="figures", classes="fixed")
        yield Line(id="remarks")
        with Horizontal(id="views"):
            yield MechanismView()
            with Vertical(id="plots"):
                yield Plot("Output", id="output")
                yield Plot("Error", id="error")
                yield Plot("Best error against time", id="history")
        with Horizontal(classes="buttons"):
            yield Button("Stop", "error", id="stop", action="screen.stop", compact=True)
            yield Button(
                "Change the definition", id="define", action="app.go('define')", compact=True
            )
            for step, label in (("choose", "Choose another"), ("inspect", "Inspect")):
                yield Button(label, id=step, action=f"app.go('{step}')", compact=True)
            yield Button("Export", "primary", id="export", action="app.go('export')", compact=True)

    def prepare(self) -> None:
        self._shown: Study | None = None
        self._state: tuple[bool, bool] | None = None
        self._views: list[MechanismView | Plot] = [self.query_one(MechanismView), *self.query(Plot)]
        self.player = Player(self, self.app.jobs, self._point_at)

    @property
    def running(self) -> bool:
        return self.app.search is not None and self.app.search.running

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "further":
            design = self.project.design
            return not self.running and bool(design and design.target)
        return {"stop": self.running, "again": not self.running}.get(action, True)

    def refresh_body(self) -> None:
        search, project = self.app.search, self.project
        study = (search.best if search and self.running else self.app.study) or self._shown
        if study and study is not self._shown:
            self._show(study)
        self.player.play(study is not None and not self.running)
        self.query_one(ProgressBar).progress = search.fraction if search else 1
        self.query_one("#message", Line).show(self._message(search))
        said = [plain(_FIRST_RUN, "$text-accent")] if search and search.compiling else []
        if search and search.fault:
            said.append(plain(fault_text(search.fault)[1], "$text-error"))
        if not self.running and project.outdated:
            said += remarks(("This design answers an earlier definition. Ctrl+R searches anew.",))
        if not self.running and study:
            said += remarks(study.summary.warnings, study.summary.notes)
        self.query_one("#remarks", Line).show(lines(*said))
        if (state := (self.running, project.result is not None)) != self._state:
            self._state = state
            self._offer(*state)

    def action_stop(self) -> None:
        if self.app.search:
            self.app.search.stop()

    def action_further(self) -> None:
        self.app.action_search(further=True, seed=self._next_seed())

    def action_again(self) -> None:
        self.app.action_search(seed=self._next_seed())

    def _next_seed(self) -> int:
        last = self.app.search or self.project.design
        return last.seed + 1 if last else 0

    def _offer(self, running: bool, found: bool) -> None:
        self.query_one(ProgressBar).display = running
        for button in self.query(Button):
            button.display = (button.id == "stop") == running and (
                found or button.id in ("stop", "define")
            )
        self.refresh_bindings()

    def _message(self, search: SearchRun | None) -> Content:
        if search and search.running:
            return Content.assemble(
                (f"{search.seconds:3.0f} s  ", "$foreground-muted"), plain(search.message)
            )
        if search and search.fault:
            return plain(fault_text(search.fault)[0], "bold $text-error")
        design = self.project.design
        if design is None or (search and search.stopped and not search.found):
            return plain("Stopped before anything was found. Ctrl+R starts again.", "$text-warning")
        verb = "Stopped after" if search and search.stopped else "Done in"
        when = f"{verb} {search.seconds:.1f} s: " if search else ""
        others = f", of {count(len(design.candidates), 'candidate')}" if design.alternatives else ""
        return Content.assemble((when, "$text-success"), (design.title, "bold"), others)

    def _show(self, study: Study) -> None:
        self._shown = study
        self.query_one(Figures).present(study)
        self.query_one(MechanismView).show(study, study.summary.title)
        self.query_one("#output", Plot).show(charts.output_chart(study))
        self.query_one("#error", Plot).show(charts.error_chart(study))
        history = self.app.search.history if self.app.search else []
        plot = self.query_one("#history", Plot)
        plot.set_class(len(history) < 2, "-empty")
        if len(history) > 1:
            plot.show(
                charts.falling_error("Best error against time", "s", *zip(*history, strict=True))
            )
        self.player.load(study)

    def _point_at(self, index: int) -> None:
        for view in self._views:
            view.point_at(index)
