"""The default search: waves of random starts, each sifted and polished on the true distance."""

import math
from dataclasses import dataclass, field

import numpy as np

from synth.design import Design
from synth.parallel import run_jobs
from synth.path import variables as v
from synth.path.candidates import OFFERED, Candidate, check, offer, refusal
from synth.path.cognates import cognates, driven_backwards
from synth.path.polish import COARSE, MEDIUM, Batch, Polisher
from synth.path.problem import Problem
from synth.path.seeds import make_seeds
from synth.progress import Monitor
from synth.spec.model import Spec

# At an effort of 1. A wave's jobs are shared equally among the kinds and the tiers of rules.
_WAVES, _JOBS, _SEEDS = 5, 6, 360
_POOL = 24


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    tried: list[Candidate] = []
    for relaxed in False, True:
        problem = Problem(spec, relaxed)
        effort = min(spec.search.effort, 1) / 2 if relaxed else spec.search.effort
        tried = _Search(problem, seed, monitor.part(0.95 * relaxed, 0.95 + 0.05 * relaxed)).run(
            effort, start
        )
        if (designs := offer(problem, tried, monitor)) or monitor.cancelled:
            return designs
    raise refusal(tried)


@dataclass(eq=False)
class _Lane:
    """One kind of mechanism under one tier of rules, and the best that it has found."""

    kind: int
    polisher: Polisher
    pool: Batch | None = None
    finished: set[bytes] = field(default_factory=set)

    def take(self, batch: Batch) -> None:
        self.pool = (batch if self.pool is None else self.pool + batch).best(_POOL, 0.1)


@dataclass(eq=False)
class _Search:
    problem: Problem
    seed: int
    monitor: Monitor
    checked: list[Candidate] = field(default_factory=list)
    best: Candidate | None = None
    done: float = 0.0

    def run(self, effort: float, start: Design | None) -> list[Candidate]:
        problem = self.problem
        polishers = [Polisher(problem, rules, self.monitor) for rules in problem.tiers]
        lanes = [_Lane(kind, polisher) for kind in problem.kinds for polisher in polishers]
        if start is not None:
            self._resume(start, lanes)
        waves = math.ceil(_WAVES * effort)
        seeds = max(round(_SEEDS * _WAVES * effort / waves), 40)
        for wave in range(waves):
            if self._is_over():
                return self.checked
            self._explore(lanes, wave, seeds)
            self.done = 0.9 * (wave + 1) / waves
            self._finish(lanes, 1)
        if not self._is_over():
            self._finish(lanes, OFFERED + 2 if effort >= 0.2 else 3)
        return self.checked

    def _is_over(self) -> bool:
        wanted = self.problem.spec.search.wanted_error
        return self.monitor.cancelled or bool(wanted and self.best and self.best.error <= wanted)

    def _resume(self, start: Design, lanes: list[_Lane]) -> None:
        """The start stands as a candidate, so the result is never worse than it."""
        designs = [d for d in start.candidates if d.spec.task == "path"]
        for kind in self.problem.kinds:
            rows = [v.to_row(d, self.problem.frame) for d in designs if d.type == v.KINDS[kind]]
            self._keep([check(self.problem, row) for row in rows])
            for lane in lanes:
                if rows and lane.kind == kind:
                    lane.take(lane.polisher.settle(lane.polisher.adopt(rows, MEDIUM)))
        self._finish(lanes, 1)

    def _explore(self, lanes: list[_Lane], wave: int, count: int) -> None:
        def work(job: int) -> tuple[_Lane, Batch]:
            lane = lanes[job % len(lanes)]
            random = np.random.default_rng([self.seed, self.problem.relaxed, wave, job])
            polisher = lane.polisher
            rows, drives = make_seeds(
                self.problem, lane.kind, polisher.rules, *polisher.stations[COARSE], count, random
            )
            found = polisher.sift(Batch(rows, drives, np.zeros(count), COARSE))
            # The same curve from other links may suit the limits better, or lead on downhill.
            kin = [
                k for row in found.best(2, 0.1).rows for k in cognates(row) + driven_backwards(row)
            ]
            kin = [row for row in kin if np.sign(row[v.SWEEP]) in self.problem.directions]
            if kin:
                found += polisher.sift(polisher.adopt(kin, COARSE))
            return lane, found

        jobs = range(len(lanes) * math.ceil(_JOBS / len(lanes)))
        for lane, found in run_jobs(work, jobs, self.monitor):
            lane.take(found)

    def _finish(self, lanes: list[_Lane], count: int) -> None:
        """Polish and check the best `count` of all lanes; with several, each lane's best too."""
        entries = [
            (batch.merits[i], i, lane, batch[i : i + 1])
            for lane in lanes
            if lane.pool is not None
            for batch in [lane.pool.best(count, 0.25)]
            for i in range(len(batch))
        ]
        entries.sort(key=lambda entry: entry[0])
        jobs = []
        for rank, (_, place, lane, batch) in enumerate(entries):
            wanted = rank < count or (place == 0 and count > 1)
            if wanted and batch.rows.tobytes() not in lane.finished:
                lane.finished.add(batch.rows.tobytes())
                jobs.append((lane.polisher, batch))

        def work(job: tuple[Polisher, Batch]) -> Candidate | None:
            return check(self.problem, job[0].finish(job[1]).rows[0])

        self._keep(run_jobs(work, jobs, self.monitor))

    def _keep(self, candidates: list[Candidate | None]) -> None:
        before = self.best
        for candidate in filter(None, candidates):
            self.checked.append(candidate)
            if not candidate.faults and (self.best is None or candidate.score < self.best.score):
                self.best = candidate
        if self.best is None:
            self.monitor.report(self.done, "Searching for a mechanism within the limits")
        else:
            message = f"Searching: {self.problem.objective} error {self.best.error:.3g}"
            self.monitor.report(
                self.done, message, None if self.best is before else self.best.design
            )
