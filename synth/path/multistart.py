"""The default search: waves of random starts, each sifted and polished on the true distance."""

import math
from dataclasses import dataclass, field

import numpy as np

from synth.design import Design
from synth.parallel import run_jobs
from synth.path import variables as v
from synth.path.candidates import OFFERED, Candidate, Leaderboard, check, offer, refusal
from synth.path.cognates import cognates, driven_backwards
from synth.path.polish import COARSE, MEDIUM, Batch, Polisher
from synth.path.problem import Problem
from synth.path.seeds import make_seeds
from synth.progress import Monitor
from synth.spec.model import Spec

# A wave's jobs are shared equally among the kinds and the tiers of rules.
_JOBS = 6
# Seeds for each job: in all at an effort of 1, in the first wave and in a full one.
_SEEDS, _FIRST_WAVE, _FULL_WAVE = 1800, 30, 360
_POOL = 24


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    for relaxed in False, True:
        problem = Problem(spec, relaxed)
        effort = min(spec.search.effort, 1) / 2 if relaxed else spec.search.effort
        board = Leaderboard(problem, monitor.part(0.95 * relaxed, 0.95 + 0.05 * relaxed))
        _Search(problem, seed, board).run(effort, start)
        if (designs := offer(problem, board.entries, monitor)) or monitor.cancelled:
            return designs
    raise refusal(board.entries)


def _wave_sizes(seeds: int) -> list[int]:
    """Small waves come first, so that there is soon something to show."""
    sizes = [_FIRST_WAVE]
    while (left := seeds - sum(sizes)) >= _FIRST_WAVE:
        sizes.append(min(3 * sizes[-1], _FULL_WAVE, left))
    return sizes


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
    board: Leaderboard
    done: float = 0.0

    def run(self, effort: float, start: Design | None) -> None:
        problem = self.problem
        polishers = [Polisher(problem, rules, self.board.monitor) for rules in problem.tiers]
        lanes = [_Lane(kind, polisher) for kind in problem.kinds for polisher in polishers]
        if start is not None:
            self._resume(start, lanes)
        waves = _wave_sizes(round(_SEEDS * effort))
        for wave, seeds in enumerate(waves):
            if self.board.is_over:
                return
            self._explore(lanes, wave, seeds)
            self.done = 0.9 * sum(waves[: wave + 1]) / sum(waves)
            self._finish(lanes, 1)
        if not self.board.is_over:
            self._finish(lanes, OFFERED + 2 if effort >= 0.2 else 3)

    def _resume(self, start: Design, lanes: list[_Lane]) -> None:
        """The start stands as a candidate too, so nothing is lost by searching further."""
        rows = self.problem.rows_of(start)
        self.board.enter(
            run_jobs(lambda row: check(self.problem, row), rows, self.board.monitor), 0
        )
        for lane in lanes:
            if own := [row for row in rows if row[v.KIND] == lane.kind]:
                lane.take(lane.polisher.settle(lane.polisher.adopt(own, MEDIUM)))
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
        for lane, found in run_jobs(work, jobs, self.board.monitor):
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

        self.board.enter(run_jobs(work, jobs, self.board.monitor), self.done)
