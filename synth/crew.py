"""Threads that share out jobs, and the jobs that those jobs ask for."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from threading import Condition, local

Task = Callable[[], object]


class Abandoned(BaseException):
    """Unwinds a job whose result nobody waits for any more. It is no error for a job to handle."""


@dataclass(eq=False)
class Batch:
    """Tasks asked for together, by a task of the batch `parent`."""

    waiting: deque[Task]
    parent: Batch | None
    crew: _Crew
    running: int = 0
    fault: BaseException | None = None

    @property
    def lineage(self) -> list[Batch]:
        return [self, *(self.parent.lineage if self.parent else ())]


class _Place(local):
    batch: Batch | None = None


_here = _Place()


def run_batch(tasks: Iterable[Task], threads: int) -> None:
    """Run them all: the first on this thread, and the others on whichever thread is free.

    The first fault is raised once no task is running. It also ends the tasks that are under way,
    when they next start or finish a task of their own.
    """
    parent = _here.batch
    crew = parent.crew if parent else _Crew(threads)
    batch = Batch(deque(tasks), parent, crew)
    try:
        crew.finish(batch)
    finally:
        if parent is None:
            crew.disband()
    if batch.fault:
        raise batch.fault


class _Crew:
    """Serves one outermost batch. No thread sleeps while there is a task that it may take."""

    def __init__(self, threads: int) -> None:
        self._others = threads - 1
        self._helpers: list[Future[None]] = []
        self._changed = Condition()
        self._open: list[Batch] = []
        self._disbanded = False

    def finish(self, batch: Batch) -> None:
        try:
            with self._changed:
                self._open.append(batch)
                first = self._take(batch)
                if batch.waiting:
                    self._call_for_help()
            if first:
                self._run(*first)
            self._serve(batch)
        except BaseException as interrupt:
            batch.fault = interrupt
            raise
        finally:
            with self._changed:
                self._open.remove(batch)

    def disband(self) -> None:
        with self._changed:
            self._disbanded = True
            self._changed.notify_all()
        for helper in self._helpers:
            if not helper.cancel():
                helper.result()

    def _call_for_help(self) -> None:
        while len(self._helpers) < self._others:
            self._helpers.append(_pool(self._others).submit(self._serve, None))
        self._changed.notify_all()

    def _serve(self, own: Batch | None) -> None:
        """Until `own` is done. Only its tasks, and theirs, are taken: others might outlast it."""
        while True:
            with self._changed:
                while not (taken := self._take(own)):
                    if own and not own.running:
                        return
                    if self._disbanded:
                        if own:
                            raise Abandoned
                        return
                    self._changed.wait()
            self._run(*taken)

    def _take(self, within: Batch | None) -> tuple[Batch, Task] | None:
        """From the oldest batch, whose tasks are the largest."""
        for batch in self._open:
            if batch.waiting and (within is None or within in batch.lineage):
                if not any(outer.fault for outer in batch.lineage):
                    batch.running += 1
                    return batch, batch.waiting.popleft()
                batch.waiting.clear()
                batch.fault = batch.fault or Abandoned()
        return None

    def _run(self, batch: Batch, task: Task) -> None:
        outer, _here.batch = _here.batch, batch
        try:
            task()
        except BaseException as fault:
            batch.fault = batch.fault or fault
        finally:
            _here.batch = outer
            with self._changed:
                batch.running -= 1
                if not batch.running:
                    self._changed.notify_all()


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """Kept, since a search may call on it hundreds of times a second."""
    return ThreadPoolExecutor(threads, "linktui")
