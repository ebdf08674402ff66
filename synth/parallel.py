"""Runs independent jobs on every core, with results that do not depend on how many there are.

Kernels release the GIL, so threads are enough, and no process can be left behind.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

from synth.errors import InputError
from synth.progress import Monitor

Job = TypeVar("Job")
Result = TypeVar("Result")


def thread_count() -> int:
    """The cores that this process may use, unless `LINKTUI_THREADS` gives a number."""
    asked = os.environ.get("LINKTUI_THREADS", "").strip()
    if not asked:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    if not asked.isdecimal() or int(asked) < 1:
        raise InputError(f"LINKTUI_THREADS is {asked!r}. Set it to a whole number from 1 up.")
    return int(asked)


def run_jobs(work: Callable[[Job], Result], jobs: Iterable[Job], monitor: Monitor) -> list[Result]:
    """The results in the jobs' order. Once cancelled, jobs not yet started are left out.

    Draw random numbers before, or from a generator seeded for each job.
    """
    waiting = deque(enumerate(jobs))
    done: dict[int, Result] = {}

    def serve() -> None:
        try:
            while not monitor.cancelled:
                try:
                    index, job = waiting.popleft()
                except IndexError:
                    break
                done[index] = work(job)
        finally:
            waiting.clear()

    others = thread_count() - 1
    helpers = [_pool(others).submit(serve) for _ in range(min(others, len(waiting) - 1))]
    try:
        serve()
    finally:
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
    return [done[index] for index in sorted(done)]


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """Kept, since a search calls on it hundreds of times a second. The caller works too."""
    return ThreadPoolExecutor(threads, "linktui")
