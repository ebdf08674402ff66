"""What the screens share: the open project, its search and its study."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any

from textual.app import App

from linktui.app.jobs import Jobs
from linktui.app.store import Store
from linktui.app.wording import fault_text, printable

if TYPE_CHECKING:
    from linktui.app.project import Project
    from linktui.app.search_run import SearchRun
    from linktui.app.study import Study
    from synth.designs.design import Design
    from synth.progress import Monitor

STEPS = ("start", "define", "search", "choose", "inspect", "tune", "export")
# A linkage that is given needs no search, and has this step in its place.
SKETCH = "sketch"
_KEEP_AFTER = 0.3


class Workspace(App[None]):
    """The app as its screens see it. The shell, which knows the screens, fills in the rest.

    `study` is of the open project's design; while it is being worked out, it is None.
    """

    def __init__(self) -> None:
        super().__init__()
        self.store, self.jobs = Store(), Jobs(self.report)
        self.project: Project | None = None
        self.search: SearchRun | None = None
        self.study: Study | None = None
        self._keeping, self._due = Lock(), False
        self._compiled: set[str] = set()

    @property
    def sketching(self) -> bool:
        return self.project is not None and self.project.draft.sketched

    @property
    def steps(self) -> tuple[str, ...]:
        return (*STEPS[:2], SKETCH, *STEPS[3:]) if self.sketching else STEPS

    def changed(self) -> None:
        """Bring the step on show up to date with the project."""
        raise NotImplementedError

    def begin(self, project: Project, step: str) -> None:
        """Open other work. What was open stays among the unsaved work, unless it was saved."""
        raise NotImplementedError

    def action_go(self, step: str) -> None:
        raise NotImplementedError

    def action_search(self, further: bool = False, seed: int = 0) -> None:
        raise NotImplementedError

    def notify(self, message: str, **options: Any) -> None:
        """Never as markup: messages hold users' names and paths."""
        if all(shown.message != printable(message) for shown in self._notifications):
            options["markup"] = False
            super().notify(printable(message), **options)

    def report(self, fault: BaseException) -> None:
        title, message = fault_text(fault)
        self.notify(message, title=title, severity="error", timeout=15)

    def obstacle(self, step: str) -> str | None:
        """Why a step cannot be shown yet."""
        if step != "start" and self.project is None:
            return "Start a new design or open one first."
        if (
            step in STEPS[3:]
            and self.project
            and self.project.result is None
            and not self.sketching
        ):
            searching = self.search and self.search.running
            return "There is no design yet. " + (
                "Wait for the search, or stop it." if searching else "Press Ctrl+R to search."
            )
        return None

    def adopt(
        self, design: Design, question: dict[str, str] | None = None, study: Study | None = None
    ) -> None:
        """Make this the project's design. Its `study` saves working that out again."""
        assert self.project is not None
        self.project.adopt(design, question)
        self._restudy(study)

    def _restudy(self, known: Study | None = None) -> None:
        assert self.project is not None and self.project.design is not None
        self.study = known and replace(known, design=self.project.design)
        self.keep_soon()
        self.changed()

    def keep_locks(self, path: Path | None) -> None:
        if path and self.project:
            self.store.keep_locks(path, self.project.locked)

    def compile_ahead(self, task: str) -> None:
        """Once for each task, so that its first search need not wait for the compiler."""

        def work(_: Monitor) -> None:
            from synth.warm_up import compile_kernels

            compile_kernels(task)

        if task not in self._compiled:
            self._compiled.add(task)
            # The search meets any fault again, and reports it.
            self.jobs.start(self, f"compile {task}", work, bool, self.log)

    def keep_soon(self) -> None:
        """Write the recovery file in a moment, so that a run of changes costs one write."""
        if not self._due:
            self._due = True
            self.set_timer(_KEEP_AFTER, self._keep_in_background)

    def keep_now(self) -> bool:
        """False if there is unsaved work and the recovery file could not be written."""
        with self._keeping:
            project, search, store = self.project, self.search, self.store
            if project is None:
                return True
            found = search.found if search and search.running else None
            if project.unsaved or found:
                return store.keep(project.key, project.snapshot(found))
            store.forget(project.key)
            return True

    def _keep_in_background(self) -> None:
        self._due = False
        self.jobs.start(self, "keep", lambda _: self.keep_now(), bool)
