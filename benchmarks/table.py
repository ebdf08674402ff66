"""What a benchmark reports, and how it is timed."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of the table. `against` is the baseline or the goal, in words and figures."""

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


def times_in_turn(*works: Callable[[], object], rounds: int) -> list[float]:
    """The median seconds of each. They take turns, so that a machine's drift falls on all alike."""
    times = [[best_time(work, 1) for work in works] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*times, strict=True)]
