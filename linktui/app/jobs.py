"""Slow work, off the interface's thread. No failure here ends the app."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import Thread
from typing import Any, TypeVar

from textual.dom import DOMNode

from synth.progress import Monitor, Progress

Result = TypeVar("Result")
Failed = Callable[[BaseException], object]


class Jobs:
    """Exclusive workers: a job stops the one that its owner last started under the same name.

    Each runs on a daemon thread, since Textual's own threads would hold up quitting for as long
    as a kernel compiles. Callbacks run on the interface's thread, and only while the job is the
    latest of its name and its owner is there.
    """

    def __init__(self, report: Failed) -> None:
        self._report = report
        self._running: dict[Thread, Monitor] = {}

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def start(
        self,
        owner: DOMNode,
        name: str,
        work: Callable[[Monitor], Result],
        done: Callable[[Result], object],
        failed: Failed | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Monitor:
        """Setting the returned monitor's `stop` asks the work to end with what it has."""
        loop = asyncio.get_running_loop()
        news: asyncio.Queue[tuple[Callable[[Any], object], Any, bool]] = asyncio.Queue()

        def send(callback: Callable[[Any], object], value: object, last: bool = False) -> None:
            with suppress(RuntimeError):  # the app has closed
                loop.call_soon_threadsafe(news.put_nowait, (callback, value, last))

        monitor = Monitor(partial(send, progress) if progress else None)

        def attempt() -> None:
            try:
                send(done, work(monitor), last=True)
            except BaseException as fault:
                send(failed or self._report, fault, last=True)
            finally:
                del self._running[thread]

        thread = Thread(target=attempt, name=name, daemon=True)

        async def relay() -> None:
            self._running[thread] = monitor
            thread.start()
            last = False
            try:
                while not last:
                    callback, value, last = await news.get()
                    if not _is_there(owner):
                        break
                    try:
                        callback(value)
                    except Exception as fault:
                        self._report(fault)
            finally:
                if not last:
                    monitor.stop.set()

        owner.run_worker(relay, name, group=name, exclusive=True)  # type: ignore[arg-type]
        return monitor

    def wind_up(self, seconds: float) -> bool:
        """Stop everything. False if some work has not ended in this time."""
        running, deadline = dict(self._running), time.monotonic() + seconds
        for monitor in running.values():
            monitor.stop.set()
        for thread in running:
            thread.join(max(0, deadline - time.monotonic()))
        return not self._running


def _is_there(owner: DOMNode) -> bool:
    """A screen that has been left stays attached for a while, as its widgets go one by one."""
    return owner.is_attached and (owner is owner.app or owner.screen in owner.app.screen_stack)


class Latest:
    """Short jobs asked for faster than they finish, as in typing: one runs and the newest waits."""

    def __init__(self, jobs: Jobs, owner: DOMNode, name: str) -> None:
        self._start = partial(jobs.start, owner, name)
        self._waiting: tuple[Callable[[], Any], Callable[[Any], object], Failed] | None = None
        self.busy = False

    @property
    def superseded(self) -> bool:
        """For a callback: whether a newer job is about to run."""
        return self._waiting is not None

    def ask(
        self, work: Callable[[], Result], done: Callable[[Result], object], failed: Failed
    ) -> None:
        self._waiting = (work, done, failed)
        if not self.busy:
            self._next()

    def _next(self) -> None:
        self.busy = self._waiting is not None
        if self._waiting:
            (work, done, failed), self._waiting = self._waiting, None
            self._start(lambda _: work(), partial(self._end, done), partial(self._end, failed))

    def _end(self, callback: Callable[[Any], object], value: object) -> None:
        try:
            callback(value)
        finally:
            self._next()
