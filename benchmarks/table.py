"""What a benchmark reports, and how it is timed."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of the table. `against` is any baseline, in words and figures."""

    what: str
    measured: str
    against: str = ""


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The least wall-clock seconds of several runs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def run_python(*arguments: str) -> None:
    """In a new process, so that its start and imports are timed too."""
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
