"""Runs independent jobs on every core, with results that do not depend on how many there are.

Kernels release the GIL, so threads are enough, and no process can be left behind.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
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

    def attempt(job: Job) -> list[Result]:
        return [] if monitor.cancelled else [work(job)]

    pool = ThreadPoolExecutor(thread_count())
    try:
        return [result for done in pool.map(attempt, jobs) for result in done]
    finally:
        pool.shutdown(cancel_futures=True)
