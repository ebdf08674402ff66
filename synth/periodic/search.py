"""The best search: race the terminal mechanisms, and grow the chains of those that stay ahead."""

from __future__ import annotations

import math

import numpy as np

from synth.design import Design
from synth.periodic import plan
from synth.periodic.fitting import Fitted
from synth.periodic.growth import Grower
from synth.periodic.problem import Problem
from synth.periodic.results import Results
from synth.progress import Monitor
from synth.spec.model import Spec


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    problem = Problem.of(spec)
    terminals, most = plan.terminals(problem), plan.most_stages(problem)
    plan.require_room(problem, terminals[0])
    grower, results = Grower(problem, np.random.default_rng(seed), monitor), Results(problem)
    field: list[Fitted] = []
    for stages in range(most + 1):
        work = spec.search.effort * 60_000 * (2 + min(stages, 12))
        if stages == 0:
            field = [
                grower.begin(gears, 4 * work / math.sqrt(len(terminals))) for gears in terminals
            ]
        else:
            field = [grower.grow(best, work / math.sqrt(len(field))) for best in field]
        field.sort(key=lambda best: best.merit[0])
        results.offer(grower.polish(field[0], 60).chains)
        field = field[: max(1, math.ceil(len(field) * 0.6 - 0.3))]
        if results.leader:
            monitor.report((stages + 1) / (most + 2), f"{stages} drag-links", results.leader.design)
        if monitor.cancelled or results.good_enough or results.stalled(stages):
            break
    return [] if monitor.cancelled and not results.leader else results.designs([])
