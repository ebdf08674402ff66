"""The best search: race the terminal mechanisms, and grow the chains of those that stay ahead."""

from __future__ import annotations

import math
import zlib
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from synth.design import Design
from synth.periodic import plan
from synth.periodic.encoding import Chains, from_dimensions
from synth.periodic.fitting import Fitted
from synth.periodic.geared_five_bar import GearedFiveBar
from synth.periodic.growth import Grower
from synth.periodic.problem import Problem
from synth.periodic.results import Results
from synth.periodic.slider_crank import SliderCrank
from synth.progress import Monitor
from synth.spec.model import Spec

# A quick sweep comes first, so that there is a good design to show, or to stop at, almost at once.
_QUICK_SHARE = 0.05
_WORK_A_STAGE = 70_000
_DEAREST_COUNT = 9
_GEARED_WORK = 1.5
# The share of the gear ratios that goes on to the next count, and how far behind one may be.
_SURVIVORS = 0.65
_HOPELESS = 30.0


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    problem = Problem.of(spec)
    terminals, most = plan.terminals(problem), plan.most_stages(problem)
    plan.require_room(problem, terminals[0])
    # Searching further with the same seed must not repeat the search.
    history = [zlib.crc32(start.dimensions.model_dump_json().encode())] if start else []
    run = _Run(Results(problem), np.random.default_rng([seed, *history]), terminals, most)
    if start:
        run.adopt(start)
    run.sweep(_QUICK_SHARE * spec.search.effort, monitor.part(0, _QUICK_SHARE))
    if run.results.good_enough:
        run.most = run.results.leading_count - 1
    stalled_at = run.sweep(spec.search.effort, monitor.part(_QUICK_SHARE, 1))
    if monitor.cancelled:
        return run.results.designs([]) if run.results.leader else []
    return run.results.designs(plan.closing_notes(run.results, stalled_at))


@dataclass
class _Run:
    """`known` holds the best chains so far, by their count of stages."""

    results: Results
    rng: np.random.Generator
    terminals: list[Fraction | None]
    most: int
    known: dict[int, Chains] = field(default_factory=dict)

    def adopt(self, start: Design) -> None:
        """Take in the candidates of an earlier search that this spec still allows."""
        problem = self.results.problem
        asked = problem.spec.mechanism
        for design in start.candidates:
            size = design.dimensions
            if not isinstance(size, SliderCrank | GearedFiveBar):
                continue
            chains = from_dimensions(problem, size)
            too_long = asked.drag_links is not None and chains.stages > asked.drag_links
            other_gears = asked.gear_ratio is not None and chains.gears not in self.terminals
            if too_long or other_gears or asked.type not in ("auto", design.type):
                continue
            self.results.offer_design(replace(design, spec=problem.spec, notes=()), chains.stages)
            if plan.has_room_for_stages(problem):
                self.known.setdefault(chains.stages, chains)
                self.most = max(self.most, chains.stages)

    def sweep(self, effort: float, monitor: Monitor) -> int | None:
        """Go through every count of stages. Returns the count at which more stopped helping."""
        grower = Grower(self.results.problem, self.rng, monitor)
        effort *= _WORK_A_STAGE * (_GEARED_WORK if any(self.terminals) else 1)
        shares = np.array([self._share(stages) for stages in range(self.most + 1)])
        racing: list[Fitted] = []
        for stages, share in enumerate(shares):
            if monitor.cancelled:
                break
            each = effort * share / math.sqrt(len(racing or self.terminals))
            if stages:
                racing = [grower.grow(best, each) for best in racing if not monitor.cancelled]
            else:
                racing = [grower.begin(g, each) for g in self.terminals if not monitor.cancelled]
            racing = sorted(self._with_known(racing, stages, grower), key=lambda r: r.merit[0])
            if monitor.cancelled:
                break
            before = self.results.leader
            self._keep(racing, grower)
            self._report(monitor, shares[: stages + 1].sum() / shares.sum(), stages, before)
            if self.results.good_enough and self.results.leading_count <= stages:
                break
            if stages >= max(self.known, default=0) and self.results.stalled(stages):
                return stages
            racing = _survivors(racing, stages)
        return None

    def _share(self, stages: int) -> float:
        """Of the work. With gears, the terminal alone has many local optima of its own."""
        return max(min(stages, _DEAREST_COUNT), 3 if any(self.terminals) else 0.5)

    def _with_known(self, racing: list[Fitted], stages: int, grower: Grower) -> list[Fitted]:
        if (known := self.known.get(stages)) is None:
            return racing
        same = next((best for best in racing if best.chains.gears == known.gears), None)
        return [grower.merge(known, same), *(best for best in racing if best is not same)]

    def _keep(self, racing: list[Fitted], grower: Grower) -> None:
        """Polish the leaders until one passes the final check."""
        runners = [best.chains.take([0]) for best in racing[:3]]
        runners += [racing[0].chains.take([row]) for row in range(1, len(racing[0].chains))][:3]
        for chains in runners:
            polished = grower.polish(chains)
            if grower.monitor.cancelled:
                return
            if self.results.offer(polished):
                self.known[chains.stages] = polished
                return

    def _report(self, monitor: Monitor, done: float, stages: int, before: object) -> None:
        leader = self.results.leader
        message = plan.progress(stages, self.most)
        monitor.report(done, message, leader.design if leader and leader is not before else None)


def _survivors(racing: list[Fitted], stages: int) -> list[Fitted]:
    """A terminal's error says little until some stages have set its timing right."""
    ahead = racing[: max(round(_SURVIVORS * len(racing)), 3 if stages < 4 else 2)]
    return [best for best in ahead if stages < 2 or best.merit[0] <= _HOPELESS * ahead[0].merit[0]]
