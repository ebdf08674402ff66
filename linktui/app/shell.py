"""The application: what is open, and the way from one step to another."""

from __future__ import annotations

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from textual import events
from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.dom import DOMNode
from textual.screen import ModalScreen, Screen

from linktui.app import themes
from linktui.app.jobs import Latest
from linktui.app.project_files import ProjectFiles
from linktui.app.screens.step import HEIGHTS, WIDTHS, StepScreen, place_of
from linktui.app.tasks import BY_HAND, TASKS
from linktui.app.workspace import SKETCH, STEPS, Workspace

if TYPE_CHECKING:
    from linktui.app.project import Project
    from linktui.app.search_run import SearchRun
    from linktui.app.study import Study
    from synth.designs.design import Design


_ACT_ON_THE_FORM = ("ctrl+n", "ctrl+r", "ctrl+e", "ctrl+s")
_PATIENCE = 1.0


class Linktui(Workspace):
    TITLE = "linktui"
    CSS_PATH: ClassVar = ["styles/app.tcss", "styles/steps.tcss"]
    HORIZONTAL_BREAKPOINTS = WIDTHS
    VERTICAL_BREAKPOINTS = HEIGHTS
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+n", "next", "Next", priority=True, tooltip="Go to the next step"),
        Binding("f1,question_mark", "help", "Help", tooltip="Show the help for this screen"),
        Binding("ctrl+r", "search", "Search", show=False, tooltip="Start a search"),
        Binding("ctrl+s", "save", "Save", show=False, tooltip="Save the design or the spec"),
        Binding("ctrl+o", "open", "Open", show=False, tooltip="Open a spec, a design or a table"),
        Binding("ctrl+z", "undo", "Undo", show=False, tooltip="Go back to the design before"),
        Binding("ctrl+y", "redo", "Redo", show=False, tooltip="Take back the last undo"),
        Binding(
            "k", "sketch", show=False, tooltip="Take this design into the sketch, to add to it"
        ),
        Binding("ctrl+q", "quit", "Quit", priority=True, tooltip="Quit; unsaved work is kept"),
        *(Binding(str(n), f"go('{step}')", show=False) for n, step in enumerate(STEPS, 1)),
    ]

    def __init__(self, source: str | None = None) -> None:
        super().__init__()
        self._source = source
        self.files = ProjectFiles(self)
        self._studies = Latest(self.jobs, self, "study")
        self._studied: Design | None = None
        self.register_theme(themes.DARK)
        self.register_theme(themes.LIGHT)
        self.theme = self.store.theme if self.store.theme in self.available_themes else "linktui"

    def on_mount(self) -> None:
        self.theme_changed_signal.subscribe(self, lambda theme: self.store.keep_theme(theme.name))
        self.push_screen(_screen("start"))
        if self._source:
            self.files.open(self._source)

    def on_unmount(self) -> None:
        self.keep_now()

    async def on_event(self, event: events.Event) -> None:
        """However busy the app is, events take effect in their order.

        What was typed reaches the draft before a command that reads it, and a drawing takes the
        mouse before the drag that may leave it.
        """
        if isinstance(event, events.Key) and event.key in _ACT_ON_THE_FORM and self.focused:
            await _drained(self.focused.ancestors_with_self[:-1] * 2)
        await super().on_event(event)
        if isinstance(event, events.MouseDown | events.MouseUp) and self.focused:
            await _drained([self.focused])

    def changed(self) -> None:
        design = self.project.design if self.project else None
        if design is not self._studied and not self._editing:
            self._studied = design
            if design and (self.study is None or self.study.design is not design):
                from linktui.app.study import study

                self._studies.ask(partial(study, design), self._take_study, self.report)
        if (step := self.step) and step.ready:
            step.update()

    @property
    def step(self) -> StepScreen | None:
        return next(
            (screen for screen in self.screen_stack if isinstance(screen, StepScreen)), None
        )

    @property
    def _editing(self) -> bool:
        return self.step is not None and self.step.step in ("define", SKETCH)

    def _take_study(self, study: Study) -> None:
        if study.design is self._studied:
            self.study = study
            self.changed()

    def begin(self, project: Project, step: str) -> None:
        if self.step and not self.step.may_leave():
            return
        self.keep_now()
        if self.search:
            self.search.abandon()
        self.project, self.search, self.study, self._studied = project, None, None, None
        self.clear_notifications()
        self.action_go(step) if step == "search" else self._enter(step)

    def search_ended(self, search: SearchRun) -> None:
        if self.step and self.step.step != "search":
            if search.fault:
                self.report(search.fault)
            elif search.found:
                self.notify("The search has ended, and its best design is now the one in hand.")
        self.changed()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action not in ("next", "search", "save", "open", "undo", "redo", "go", "help", "sketch"):
            return True
        return not isinstance(self.screen, ModalScreen) and self._applies(action)

    def _applies(self, action: str) -> bool:
        if action == "next":
            return self.project is not None and self.step is not None and self.step.step != "export"
        if action in ("undo", "redo"):
            return self.step is not None and self.step.step in STEPS[2:6]
        if action == "sketch":
            shown = self.step is not None and self.step.step in STEPS[2:]
            return shown and self.project is not None and self.project.result is not None
        return self.project is not None or action in ("open", "go", "help")

    def action_go(self, step: str) -> None:
        step = self.steps[place_of(step)]
        if obstacle := self.obstacle(step):
            self.notify(obstacle, severity="warning")
        elif step in STEPS[3:] and self.sketching and self.project and not self.project.answered:
            self._assemble(step)
        elif step == "search" and self.project and not self.project.result and not self.search:
            self.action_search()
        elif self.step and self.step.step != step and self.step.may_leave():
            self._enter(step)

    def _assemble(self, step: str) -> None:
        """Make the sketched linkage the design, and go on."""
        from synth.search import synthesize

        project = self.project
        assert project is not None and self.step is not None
        draft = project.draft

        def done(design: Design) -> None:
            if self.project is project:
                self.adopt(design, draft.question)
                self.action_go(step)

        if self.step.may_search():
            self.jobs.start(self, "assemble", lambda _: synthesize(draft.spec()), done)

    def _enter(self, step: str) -> None:
        while isinstance(self.screen, ModalScreen):
            self.pop_screen()
        self.switch_screen(_screen(step))

    def action_next(self) -> None:
        assert self.step is not None and self.project is not None
        if self.step.step == SKETCH:
            self.action_go("inspect")
        elif self.step.step == "define" and not (self.project.answered or self.sketching):
            self.action_search()
        else:
            self.action_go(STEPS[place_of(self.step.step) + 1])

    def action_sketch(self) -> None:
        assert self.project is not None and self.project.design is not None
        if self.sketching:
            self.action_go(SKETCH)
        else:
            self.files.sketch(self.project.design)

    def action_search(self, further: bool = False, seed: int = 0) -> None:
        from linktui.app.search_run import SearchRun

        assert self.project is not None and self.step is not None
        if self.sketching:
            self.action_go("inspect")
            return
        if not self.step.may_search() or not self.step.may_leave():
            return
        if self.search:
            self.search.abandon()
        start = self.project.design if further else None
        self.search = SearchRun(self, self.jobs, self, self.project, seed, start)
        if self.step.step == "search":
            self.changed()
        else:
            self.action_go("search")

    def action_undo(self) -> None:
        if self.project and self.project.undo():
            self._restudy()
        else:
            self.notify("There is nothing to undo.")

    def action_redo(self) -> None:
        if self.project and self.project.redo():
            self._restudy()
        else:
            self.notify("There is nothing to redo.")

    def action_open(self) -> None:
        self.files.ask_to_open()

    def action_save(self) -> None:
        self.files.ask_to_save()

    def action_help(self) -> None:
        from linktui.app.screens.help import Help

        if self.step:
            self.push_screen(Help(self.step))

    def action_help_quit(self) -> None:
        self.notify("Press Ctrl+Q to quit.")

    async def action_quit(self) -> None:
        self.files.quit()

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if isinstance(screen, StepScreen):
            for keys, about, action in StepScreen.key_list(screen):
                if screen.check_action(action.partition("(")[0], ()):
                    yield SystemCommand(about, keys, partial(screen.run_action, action))
            for keys, about, action in StepScreen.key_list(self):
                if self._applies(action) and action != "quit":
                    yield SystemCommand(about, keys, getattr(self, f"action_{action}"))
            for number, step in enumerate(self.steps, 1):
                if not self.obstacle(step):
                    go = partial(self.action_go, step)
                    yield SystemCommand(f"Go to {step.title()}", str(number), go)
            for name, (title, about) in BY_HAND.items():
                yield SystemCommand(f"New: {title}", about, partial(self.files.new, name))
            for name, task in TASKS.items():
                yield SystemCommand(f"New: {task.title}", task.about, partial(self.files.new, name))
            if self.project:
                save = partial(self.files.ask_to_save, spec_only=True)
                yield SystemCommand("Save the spec", "As a TOML file, without the design", save)
        builtin = super().get_system_commands(screen)
        yield from (one for one in builtin if one.title in ("Theme", "Quit", "Screenshot"))


async def _drained(nodes: Iterable[DOMNode]) -> None:
    """Until each in turn has dealt with the messages that it has."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_PATIENCE):
            for node in nodes:
                reached = asyncio.Event()
                if node.call_later(reached.set):
                    await reached.wait()


def _screen(step: str) -> StepScreen:
    """Imported only now, since all but the first need NumPy."""
    return getattr(import_module(f"linktui.app.screens.{step}"), f"{step.title()}Screen")()
