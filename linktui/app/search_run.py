"""One search, which goes on whatever screen is showing."""

from __future__ import annotations

import time
from functools import partial
from typing import Protocol

from textual.dom import DOMNode

from export.choice import best_machine
from linktui.app.jobs import Jobs, Latest
from linktui.app.project import Project, Solution
from linktui.app.study import Study, study
from synth.designs.design import Design
from synth.errors import Cancelled
from synth.progress import COMPILING, Monitor, Progress

# A search that has not answered a stop by then is compiling, and is left to end by itself.
_PATIENCE = 0.6
_REDRAW = 0.25


class SearchListener(Protocol):
    def changed(self) -> None: ...

    def keep_soon(self) -> None: ...

    def adopt(self, design: Design, question: dict[str, str]) -> None: ...

    def search_ended(self, search: SearchRun) -> None: ...


class SearchRun:
    """`history` holds the seconds and the error of each best design that was shown."""

    def __init__(
        self,
        owner: DOMNode,
        jobs: Jobs,
        listener: SearchListener,
        project: Project,
        seed: int,
        start: Design | None,
    ) -> None:
        self._owner, self._listener, self._project = owner, listener, project
        self.seed, self.running, self.stopped = seed, True, False
        self.fraction, self.message = 0.0, "Starting"
        self.best: Study | None = None
        self.found: Solution | None = None
        self.fault: BaseException | None = None
        self.history: list[tuple[float, float]] = []
        self.seconds = 0.0
        self._began = time.monotonic()
        draft = project.draft
        self.question = draft.question
        self._studies = Latest(jobs, owner, "best so far")
        self._shown: Solution | None = None

        def search(monitor: Monitor) -> Design:
            return best_machine(draft.spec(), seed, monitor, start)

        self._monitor = jobs.start(owner, "search", search, self._done, self._failed, self._heard)
        self._clock = owner.set_interval(_REDRAW, self._tick)

    @property
    def compiling(self) -> bool:
        return self.running and self.message == COMPILING

    def stop(self) -> None:
        if self.running and not self.stopped:
            self.stopped, self.message = True, "Stopping"
            self._monitor.stop.set()
            self._owner.set_timer(_PATIENCE, self._give_up_waiting)
            self._listener.changed()

    def abandon(self) -> None:
        """Stop, and take nothing more from this search."""
        self._monitor.stop.set()
        self._clock.stop()
        self.running, self.found = False, None

    def _heard(self, step: Progress) -> None:
        if self.running:
            self.fraction = max(self.fraction, step.fraction)
            self.message = self.message if self.stopped else step.message
            if step.best:
                self.found = Solution(step.best, self.question)

    def _tick(self) -> None:
        self.seconds = time.monotonic() - self._began
        if self.found and self.found is not self._shown:
            self._shown = self.found
            self._studies.ask(partial(study, self.found.design), self._studied, self._owner.log)
            self._listener.keep_soon()
        self._listener.changed()

    def _studied(self, best: Study) -> None:
        self.history.append((self.seconds, best.summary.error or 0.0))
        self.best = best

    def _done(self, design: Design) -> None:
        if self.running:
            self._end(design)
        elif (
            self.found and self._project.result and self._project.result.design is self.found.design
        ):
            # A late answer to a stop brings the other candidates.
            self._listener.adopt(design, self.question)

    def _failed(self, fault: BaseException) -> None:
        if self.running:
            self.fault = None if isinstance(fault, Cancelled) else fault
            self._end(self.found.design if self.found else None)

    def _give_up_waiting(self) -> None:
        if self.running:
            self._end(self.found.design if self.found else None)

    def _end(self, design: Design | None) -> None:
        self._clock.stop()
        self.running, self.seconds = False, time.monotonic() - self._began
        if design:
            self.found = Solution(design, self.question)
            self._listener.adopt(design, self.question)
        self._listener.search_ended(self)
