"""Runs independent jobs on every core, with results that do not depend on how many there are.

Kernels release the GIL, so threads are enough, and no process can be left behind.
"""

import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

from synth.crew import run_batch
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

    A job may run jobs itself, and free threads then help with those. Draw random numbers before,
    or from a generator seeded for each job.
    """
    done: dict[int, Result] = {}

    def run(index: int, job: Job) -> None:
        if not monitor.cancelled:
            done[index] = work(job)

    run_batch((partial(run, *numbered) for numbered in enumerate(jobs)), thread_count())
    return [done[index] for index in sorted(done)]


def work_ahead(decide: Callable[[], bool], steps: Iterable[Callable[[], object]]) -> bool:
    """Whether to go on, as `decide` says. Until it has, a free thread takes the steps in order.

    The step under way is then finished if the answer is yes, and broken off if it is no. Any
    number of steps may have been taken, or none, so they must only save later work.
    """
    decided = False

    def lead() -> None:
        nonlocal decided
        going_on, decided = decide(), True
        if not going_on:
            raise _NoFurther

    def run_ahead() -> None:
        for step in steps:
            if decided:
                break
            step()

    try:
        run_batch((lead, run_ahead), thread_count())
    except _NoFurther:
        return False
    return True


class _NoFurther(Exception):
    pass
