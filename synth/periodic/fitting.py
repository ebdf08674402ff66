"""Runs the local fit on many chains, on every core."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats
from synth.parallel import run_jobs, thread_count
from synth.periodic.encoding import Chains
from synth.periodic.kernels.chain import chain_back, count_bounds, run_chain
from synth.periodic.kernels.fit import DAMPING, MERIT, fit_chains
from synth.periodic.kernels.stages import GRADIENT
from synth.periodic.problem import Problem
from synth.periodic.variables import FIVE_BAR_SIZE, OFFSET
from synth.progress import Monitor

# Work is counted, never timed, so that results do not depend on the machine. A unit is about a
# microsecond. A kernel returns after this much, which is when a cancel is noticed.
_WORK_A_CALL = 40_000
_WORK_FOR_THREADS = 400
_FIRST_DAMPING = 3.0


@dataclass(frozen=True, eq=False)
class Fitted:
    """Chains, the best first."""

    chains: Chains
    merit: Floats


def step_work(chains: Chains, samples: int) -> float:
    size = chains.x.shape[1]
    return (
        2 + samples * (size * (size + 60) / 25_000 + 0.02 * bool(chains.gears)) + size**3 / 20_000
    )


def fit(
    problem: Problem,
    chains: Chains,
    samples: int,
    steps: int,
    monitor: Monitor,
    power: int = 2,
    *,
    exact: bool = False,
) -> Fitted:
    """Up to `steps` steps for each chain. Those that a cancel leaves out have infinite merit."""
    x, signs = chains.x.copy(), np.ascontiguousarray(chains.signs)
    grid, box = problem.grid(samples, chains.gears), problem.box(chains.gears, chains.stages)
    rules = problem.rules(chains.gears, power, exact=exact)
    scores = np.full((len(x), 2), np.inf)
    scores[:, DAMPING] = _FIRST_DAMPING
    work = step_work(chains, grid.shape[1])
    steps_a_call = max(1, int(_WORK_A_CALL / work))
    most = max(1, steps_a_call // (steps + 1))
    threads = thread_count() if len(x) * (steps + 1) * work > _WORK_FOR_THREADS else 1

    def improve(own: slice) -> None:
        for done in range(0, max(steps, 1), steps_a_call):
            if not monitor.cancelled and scores[own, DAMPING].any():
                now = min(steps_a_call, steps - done)
                fit_chains(x[own], signs[own], scores[own], rules, box, grid, now)

    least = math.ceil(_WORK_FOR_THREADS / (2 * (steps + 1) * work))
    run_jobs(improve, _shares(len(x), threads, least, most), monitor)
    order = np.argsort(scores[:, MERIT], kind="stable")
    fitted = Chains(chains.gears, x, signs).take(order)
    return Fitted(fitted, scores[order, MERIT])


def _shares(count: int, threads: int, least: int, most: int) -> Iterator[slice]:
    """Runs of rows that shrink towards the end, so that the threads finish together."""
    first = 0
    while first < count:
        size = min(most, max(least, (count - first) // (2 * threads)) if threads > 1 else count)
        yield slice(first, first + size)
        first += size


class Evaluator:
    """One chain at a time: its output on a grid, and the exact derivatives."""

    def __init__(self, problem: Problem, like: Chains, samples: int, exact: bool = False) -> None:
        self._grid = problem.grid(samples, like.gears)
        self._rules = problem.rules(like.gears, 2, exact=exact)
        count = self._grid.shape[1]
        self._stages = like.stages
        self._angles, self._table = np.zeros((2, count)), np.zeros((8, FIVE_BAR_SIZE))
        self._slopes = np.zeros((like.x.shape[1], count))
        rows = count_bounds(like.stages, bool(like.gears))
        self.bounds = np.zeros((rows, GRADIENT + FIVE_BAR_SIZE))

    def output(self, x: Floats, signs: Floats) -> Floats:
        output = np.empty(self._grid.shape[1])
        scratch = self._angles, self._table
        run_chain(x, signs, self._rules, self._grid, *scratch, output, self._slopes, self.bounds)
        return output + x[OFFSET]

    def slopes(self, x: Floats, signs: Floats) -> Floats:
        """A row for each variable."""
        output = self.output(x, signs)
        chain_back(self._slopes, self._stages, np.ones(len(output)), output)
        return self._slopes.copy()
