import itertools
import random
import threading

import pytest

from synth.errors import InputError
from synth.parallel import run_jobs, thread_count, work_ahead
from synth.progress import Monitor

# Only a deadlock waits this long.
PATIENCE = 30


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setenv("LINKTUI_THREADS", "2")


def run(work, jobs):
    return run_jobs(work, jobs, Monitor())


def run_for_ever(started):
    for _ in itertools.count():
        started.set()
        run(abs, [1, 2])


@pytest.mark.parametrize("threads", ["1", "2", "5"])
def test_jobs_within_jobs_keep_their_order(monkeypatch, threads):
    monkeypatch.setenv("LINKTUI_THREADS", threads)
    dice, numbers = random.Random(0), itertools.count()

    def tree(depth):
        return [tree(depth - 1) for _ in range(dice.randrange(5))] if depth else next(numbers)

    def copy(node):
        return run(copy, node) if isinstance(node, list) else node

    for original in (tree(5) for _ in range(30)):
        assert copy(original) == original


@pytest.mark.parametrize("long_job", [0, 1])
def test_a_thread_that_is_done_helps_with_the_jobs_of_another(long_job):
    both, pair = threading.Barrier(2, timeout=PATIENCE), threading.Barrier(2, timeout=PATIENCE)

    def job(index):
        both.wait()
        return sorted(run(lambda _: pair.wait(), range(2))) if index == long_job else None

    assert run(job, range(2))[long_job] == [0, 1]


@pytest.mark.parametrize("failing", [0, 1])
@pytest.mark.parametrize("fault", [ValueError, KeyboardInterrupt])
def test_a_fault_is_raised_and_ends_the_other_jobs(failing, fault):
    started = threading.Event()

    def job(index):
        if index != failing:
            run_for_ever(started)
        assert started.wait(PATIENCE)
        raise fault

    with pytest.raises(fault):
        run(job, range(2))
    assert run(abs, [-1, -2]) == [1, 2]


def test_a_cancel_leaves_out_the_jobs_not_yet_started(monkeypatch):
    monkeypatch.setenv("LINKTUI_THREADS", "1")
    monitor = Monitor()

    def job(index):
        if index == 2:
            monitor.stop.set()
        return index

    assert run_jobs(job, range(9), monitor) == [0, 1, 2]


def test_one_thread_does_no_work_ahead(monkeypatch):
    monkeypatch.setenv("LINKTUI_THREADS", "1")
    taken = []
    assert work_ahead(lambda: True, [lambda: taken.append(1)])
    assert not taken


def test_going_on_waits_for_the_step_under_way():
    started, decided, finished = threading.Event(), threading.Event(), []

    def decide():
        assert started.wait(PATIENCE)
        decided.set()
        return True

    def step():
        started.set()
        assert decided.wait(PATIENCE)
        finished.extend(run(abs, range(200)))

    assert work_ahead(decide, [step])
    assert finished == list(range(200))


def test_not_going_on_breaks_off_the_step_under_way():
    started = threading.Event()
    assert not work_ahead(lambda: not started.wait(PATIENCE), [lambda: run_for_ever(started)])


@pytest.mark.parametrize("asked", ["0", "two", "-1", "1.5"])
def test_a_count_of_threads_that_cannot_be_is_refused(monkeypatch, asked):
    monkeypatch.setenv("LINKTUI_THREADS", asked)
    with pytest.raises(InputError, match="whole number from 1 up"):
        thread_count()
