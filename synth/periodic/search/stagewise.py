"""The best search: sweep through the counts of stages, and keep the best design of each."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction

from synth.analysis.bushing import hardware_of
from synth.designs.design import Design
from synth.designs.methods import entropy
from synth.errors import Cancelled
from synth.periodic import plan
from synth.periodic.encoding import Chains, from_dimensions
from synth.periodic.families.geared_five_bar import GearedFiveBar
from synth.periodic.families.slider_crank import SliderCrank
from synth.periodic.problem import ChainProblem
from synth.periodic.results import ChainResults
from synth.periodic.search.as_built import AsBuiltFitter, chain_making
from synth.periodic.search.fitting import Fitted, Fitter
from synth.periodic.search.sweep import StageSweep
from synth.progress import Monitor
from synth.spec.model import Spec

# A quick sweep comes first, so that there is a good design to show, or to stop at, almost at once.
_QUICK_SHARE = 0.05


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    problem = ChainProblem.of(spec)
    terminals, most = plan.terminals(problem), plan.most_stages(problem)
    plan.require_room(problem, terminals[0])
    fitter = Fitter(problem, monitor)
    if spec.search.minimize == "as-built":
        fitter = AsBuiltFitter(
            problem, monitor, chain_making(problem, hardware_of(spec).resolved())
        )
    run = _Run(ChainResults(fitter), entropy(seed, start), terminals, most)
    if start:
        run.adopt(start)
    try:
        run.search(spec.search.effort, monitor)
        monitor.raise_if_cancelled()
    except Cancelled:
        return run.results.designs([]) if run.results.leader else []
    return run.results.designs(plan.closing_notes(run.results, run.stalled_at))


@dataclass
class _Run:
    """`known` holds the best chains so far, by their count of stages."""

    results: ChainResults
    entropy: list[int]
    terminals: list[Fraction | None]
    most: int
    known: dict[int, Chains] = field(default_factory=dict)
    stalled_at: int | None = None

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

    def search(self, effort: float, monitor: Monitor) -> None:
        """Sweep quickly, then fully."""

        def sweep(number: int, share: float) -> StageSweep:
            own, known = [*self.entropy, number], dict(self.known)
            return StageSweep(self.results.fitter, self.terminals, share * effort, own, known)

        self._follow(sweep(0, _QUICK_SHARE), monitor.part(0, _QUICK_SHARE))
        self.results.suit_fitter()
        if self.results.good_enough:
            self.most = self.results.leading_count - 1
        self._follow(sweep(1, 1), monitor.part(_QUICK_SHARE, 1))

    def _follow(self, sweep: StageSweep, monitor: Monitor) -> None:
        self.stalled_at = None
        for stages in range(self.most + 1):
            sweep.grow()
            if not self._judge(sweep, stages, monitor):
                break

    def _judge(self, sweep: StageSweep, stages: int, monitor: Monitor) -> bool:
        """Keep and report the best of this count. False if no more stages are called for."""
        before = self.results.leader
        self._keep(sweep.leaders, sweep.fitter)
        leader = self.results.leader
        best = leader.design if leader and leader is not before else None
        monitor.report(sweep.share_to(stages, self.most), plan.progress(stages, self.most), best)
        if stages < self.results.problem.spec.mechanism.least_drag_links:
            return True
        if self.results.good_enough and self.results.leading_count <= stages:
            return False
        if stages >= max(self.known, default=0) and self.results.stalled(stages):
            self.stalled_at = stages
        return self.stalled_at is None

    def _keep(self, racing: list[Fitted], fitter: Fitter) -> None:
        """Polish the leaders until one passes the final check."""
        runners = [best.chains.take([0]) for best in racing[:3]]
        runners += [racing[0].chains.take([row]) for row in range(1, len(racing[0].chains))][:3]
        for chains in runners:
            polished = fitter.polish(chains)
            if self.results.offer(polished):
                self.known[chains.stages] = polished
                return
