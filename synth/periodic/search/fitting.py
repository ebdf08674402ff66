"""Runs the local fit on many chains, on every core."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import numpy as np

from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.response import fitted_error
from synth.numerics.norms import RMS
from synth.numerics.solver import FIRST_DAMPING, Schedule, new_scratch
from synth.parallel import run_jobs, thread_count
from synth.periodic.encoding import Chains, to_design
from synth.periodic.kernels.fit import DAMPING, MERIT, ChainModel, chain_model, fit_chains
from synth.periodic.kernels.variables import FIVE_BAR_SIZE, OFFSET, SLIDER_CRANK_SIZE, STAGE_SIZE
from synth.periodic.problem import ChainProblem
from synth.progress import Monitor

# Work is counted, never timed, so that results do not depend on the machine. A unit is about a
# microsecond. A kernel returns after this much, which is when a cancel is noticed.
_WORK_A_CALL = 40_000
# The least that is worth waking a thread for.
_WORK_A_THREAD = 2000
# Even an exact fit must pay for the limits that it breaks.
_LEAST_ERROR = 1e-5
_CONVERGED = 1e-5
_POLISH_STEPS = 50
# The largest error is approached through ever higher powers of the errors.
_SEARCH_POWER = {"max": 8, "mean": 1}
_POLISH_POWERS = {"max": (16, 64, 256, 1024), "mean": (1,)}


@dataclass(frozen=True, eq=False)
class Fitted:
    """Chains, the best first."""

    chains: Chains
    merit: Floats

    @staticmethod
    def in_order(chains: Chains, merit: Floats) -> Fitted:
        order = np.argsort(merit, kind="stable")
        return Fitted(chains.take(order), merit[order])


@dataclass(frozen=True)
class Fitter:
    """Fits chains on a grid and by a power that suit the problem."""

    problem: ChainProblem
    monitor: Monitor
    # Of one step, as a multiple of its `step_work`.
    step_cost: ClassVar[float] = 1

    def design(self, chains: Chains) -> Design:
        return to_design(self.problem, chains)

    def error(self, design: Design) -> float:
        return fitted_error(design)

    def suited_to(self, design: Design) -> Fitter:
        """The fitter to go on with, once a design shows what the result will be like."""
        return self

    def polish(self, chains: Chains) -> Chains:
        """On a fine grid, by the objective itself, and inside the limits if it can be."""
        objective = self.problem.spec.search.minimize
        fineness = (
            10 if objective == "max" or self.problem.rough or self.problem.limits_rates else 5
        )
        for power in _POLISH_POWERS.get(objective, (2,)):
            chains = self.fit(chains, fineness, _POLISH_STEPS, power, exact=True).chains
        return chains

    @property
    def power(self) -> int:
        return _SEARCH_POWER.get(self.problem.spec.search.minimize, 2)

    def samples(self, gears: Fraction | None, stages: int, fineness: float = 1) -> int:
        """At fineness 1, the coarsest grid that a chain does not slip through."""
        lobes = max(self.problem.maxima, abs(gears.numerator), gears.denominator) if gears else 1
        return 16 * round(fineness * (28 + 12 * lobes + 6.5 * stages) / 16)

    def fit(
        self, chains: Chains, fineness: float, steps: int, power: int, *, exact: bool = False
    ) -> Fitted:
        """Up to `steps` steps for each chain. Raises `Cancelled` if the monitor is."""
        problem, gears, stages = self.problem, chains.gears, chains.stages
        samples, box = self.samples(gears, stages, fineness), problem.box(gears, stages)
        x, signs = chains.x.copy(), np.ascontiguousarray(chains.signs)
        centring = model_of(problem, chains, samples)
        # The model counts the offset from the one that is best for the rms.
        if power == RMS:
            x[:, OFFSET] = 0
        else:
            x[:, OFFSET] += centring.mean_errors(
                outputs_of(problem, Chains(gears, x, signs), samples)
            )
        scores, outputs = (
            np.full((len(x), 2), FIRST_DAMPING),
            np.empty((len(x), len(centring.output))),
        )
        work = step_work(gears, stages, outputs.shape[1])
        steps_a_call = max(1, int(_WORK_A_CALL / work))

        def fit_rows(rows: slice) -> None:
            model = model_of(problem, chains, samples, exact=exact)
            space = new_scratch(x.shape[1], model.layout)
            for done in range(0, max(steps, 1), steps_a_call):
                if self.monitor.cancelled or not scores[rows, DAMPING].any():
                    break
                now = min(steps_a_call, steps - done)
                schedule = Schedule(power, 1e5 if exact else 1e3, _LEAST_ERROR, now, _CONVERGED)
                fit_chains(
                    model, x[rows], signs[rows], box, schedule, space, scores[rows], outputs[rows]
                )

        run_jobs(fit_rows, divided(len(x), (steps + 1) * work), self.monitor)
        self.monitor.raise_if_cancelled()
        x[:, OFFSET] -= centring.mean_errors(outputs)
        return Fitted.in_order(Chains(gears, x, signs), scores[:, MERIT])


def divided(rows: int, work_a_row: float) -> list[slice]:
    """Into runs that are short, and enough for the threads if they are worth waking."""
    work = rows * work_a_row
    runs = max(math.ceil(work / _WORK_A_CALL), min(thread_count(), int(work / _WORK_A_THREAD)))
    size = math.ceil(rows / runs)
    return [slice(first, first + size) for first in range(0, rows, size)]


def model_of(
    problem: ChainProblem, like: Chains, samples: int, *, exact: bool = False
) -> ChainModel:
    rules, grid = problem.rules(like.gears, exact=exact), problem.grid(samples, like.gears)
    return chain_model(like.x.shape[1], like.stages, rules, grid)


def outputs_of(
    problem: ChainProblem, chains: Chains, samples: int, *, exact: bool = False
) -> Floats:
    """A row for each chain, without its offset. Chains are moved into the box, in place."""
    model = model_of(problem, chains, samples, exact=exact)
    box = problem.box(chains.gears, chains.stages)
    space, no_steps = new_scratch(box.shape[1], model.layout), Schedule(RMS, 0.0, 0.0, 0, 0.0)
    scores, outputs = np.ones((len(chains), 2)), np.empty((len(chains), len(model.output)))
    fit_chains(model, chains.x, chains.signs, box, no_steps, space, scores, outputs)
    return outputs


def step_work(gears: Fraction | None, stages: int, samples: int) -> float:
    size = (FIVE_BAR_SIZE if gears else SLIDER_CRANK_SIZE) + STAGE_SIZE * stages
    return 2 + samples * (size * (size + 60) / 25_000 + (0.02 if gears else 0)) + size**3 / 20_000
