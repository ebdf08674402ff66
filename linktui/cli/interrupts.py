"""Ctrl-C and polite kills."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Result = TypeVar("Result")

_GRACE_SECONDS = 2.0


@contextmanager
def signals_interrupt(stop: threading.Event | None = None) -> Iterator[None]:
    """Treat a termination or a closed terminal as Ctrl-C, so that drafts are cleared away.

    `stop` is set first, for the threads that the interruption does not reach.
    """

    def interrupt(*_: object) -> None:
        if stop:
            stop.set()
        raise KeyboardInterrupt

    before = {}
    if threading.current_thread() is threading.main_thread():
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            # An ignored signal stays ignored, as nohup intends.
            if number and signal.getsignal(number) not in (signal.SIG_IGN, None):
                before[number] = signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run_stoppable(work: Callable[[], Result], stop: threading.Event) -> Result | None:
    """Run a search aside, since compiled code and the compiler do not notice Ctrl-C.

    Once interrupted it has a moment to hand back its best. None means that it did not.
    """
    results: list[Result] = []
    faults: list[BaseException] = []
    done = threading.Event()

    def attempt() -> None:
        try:
            results.append(work())
        except BaseException as fault:
            faults.append(fault)
        finally:
            done.set()

    thread = threading.Thread(target=attempt, name="linktui search", daemon=True)
    try:
        thread.start()
        while not done.wait(0.2):  # an endless wait cannot be interrupted on Windows
            pass
    except KeyboardInterrupt:
        stop.set()
        done.wait(_GRACE_SECONDS)
    if done.is_set():
        thread.join()
    if faults and not stop.is_set():
        raise faults[0]
    return results[0] if results else None
