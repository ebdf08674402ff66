"""The default search: waves of random starts, each sifted and polished on the true distance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from synth.designs.design import Design
from synth.hardware.catalogue import MM_PER_UNIT
from synth.parallel import run_jobs
from synth.path.candidates import (
    OFFERED,
    Leaderboard,
    PathCandidate,
    check,
    distinct,
    offer,
    refusal,
)
from synth.path.cognates import cognates, driven_backwards
from synth.path.kernels import variables as v
from synth.path.kernels.constraints import PathRules, total_excess
from synth.path.problem import PathProblem
from synth.path.search.polish import COARSE, MEDIUM, Batch, Polisher
from synth.progress import Monitor
from synth.spec.model import Spec

# A wave's jobs are shared equally among the kinds and the tiers of rules.
_JOBS = 6
# Seeds for each job: in all at an effort of 1, in the first wave and in a full one.
_SEEDS, _FIRST_WAVE, _FULL_WAVE = 1200, 30, 360
_POOL = 40
# How many are polished freely at the end, and how unlike those the alternatives must start.
_FINALISTS, _UNLIKE = 4, 0.4
# Room for the joints binds from this excess, and is worth a note if the error would fall so far.
_PRESSED, _WORTH_A_NOTE = 0.005, 0.75


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    for relaxed in False, True:
        problem = PathProblem(spec, relaxed)
        effort = min(spec.search.effort, 1) / 2 if relaxed else spec.search.effort
        board = Leaderboard(problem, monitor.part(0.95, 1) if relaxed else monitor.part(0, 0.95))
        _Search(problem, seed, board).run(effort, start)
        if (designs := offer(problem, board.entries, monitor)) or monitor.cancelled:
            notes = () if monitor.cancelled else tuple(_size_notes(board))
            return [replace(one, notes=(*one.notes, *notes)) for one in designs[:1]] + designs[1:]
    raise refusal(board.entries)


def _size_notes(board: Leaderboard) -> Iterator[str]:
    """Says so if the best machine would be much better with no room kept for its joints."""
    problem, best = board.problem, board.best
    if not problem.scale or problem.relaxed or best is None:
        return
    rules = problem.tiers[-1]
    if total_excess(best.row[None], _with_room(rules, 1.02))[0] < _PRESSED:
        return
    polisher = Polisher(problem, _with_room(rules, 0.5), board.monitor)
    settled = polisher.settle(polisher.adopt([best.row], MEDIUM))
    freed = check(problem, polisher.finish(settled, tether=False).rows[0])
    if freed and not freed.faults and freed.error < _WORTH_A_NOTE * best.error:
        stated = [f"build.{key}" for key in problem.spec.build.stated_sizes]
        smaller = f"Leave out {' and '.join(stated)}, or trace" if stated else "Trace"
        yield (
            "The size holds the error up: each link needs "
            f"{math.exp(rules.shortest) * problem.scale:.3g} mm between its pins, and with half of "
            f"that the error would be {freed.error:.3g}, not {best.error:.3g}. {smaller} the path "
            f"twice as large with build.scale = {2 * _unit(problem):g}."
        )


def _unit(problem: PathProblem) -> float:
    """The target's unit in the build's."""
    return problem.scale / problem.coordinates.size / MM_PER_UNIT[problem.spec.build.units]


def _with_room(rules: PathRules, factor: float) -> PathRules:
    more = math.log(factor)
    return rules._replace(
        shortest=rules.shortest + more, shortest_crank=rules.shortest_crank + more
    )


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

    def take(self, batch: Batch) -> None:
        self.pool = (batch if self.pool is None else self.pool + batch).best(_POOL, 0.2)


@dataclass(eq=False)
class _Search:
    problem: PathProblem
    seed: int
    board: Leaderboard
    polished: set[tuple[bytes, bool]] = field(default_factory=set)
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
            self._finish(lanes, _FINALISTS if effort >= 0.2 else 1)
            self._add_alternatives(lanes, OFFERED if effort >= 0.2 else 2)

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
            found = polisher.sift(polisher.seeds(lane.kind, count, random))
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
        """Polish and check the best `count` of all lanes."""
        ranked = _ranked(lanes)
        rows = np.array([batch.rows[0] for _, batch in ranked]).reshape(-1, v.COLUMNS)
        chosen = [ranked[i] for i in distinct(rows, count)]
        if count > 1:
            # The tidy machine and the loose one are often alike, yet the score may prefer either.
            tiers = {lane.polisher for lane, _ in chosen}
            firsts = {entry[0].polisher: entry for entry in reversed(ranked)}
            chosen += [entry for tier, entry in firsts.items() if tier not in tiers]
        self._polish(chosen, tether=False)

    def _add_alternatives(self, lanes: list[_Lane], count: int) -> None:
        """The next best that are unlike all so far, and the best of any kind still missing."""
        known = [entry.row for entry in self.board.entries if not entry.faults]
        ranked = _ranked(lanes)
        rows = np.array(known + [batch.rows[0] for _, batch in ranked]).reshape(-1, v.COLUMNS)
        unlike = [i - len(known) for i in distinct(rows, len(rows), _UNLIKE) if i >= len(known)]
        chosen = [ranked[i] for i in unlike[:count]]
        kinds = {row[v.KIND] for row in known} | {lane.kind for lane, _ in chosen}
        chosen += {e[0].kind: e for e in reversed(ranked) if e[0].kind not in kinds}.values()
        self._polish(chosen, tether=bool(known))

    def _polish(self, entries: list[tuple[_Lane, Batch]], tether: bool) -> None:
        def work(entry: tuple[_Lane, Batch]) -> PathCandidate | None:
            lane, batch = entry
            return check(self.problem, lane.polisher.finish(batch, tether).rows[0])

        fresh = [e for e in entries if (e[1].rows.tobytes(), tether) not in self.polished]
        self.polished |= {(batch.rows.tobytes(), tether) for _, batch in fresh}
        self.board.enter(run_jobs(work, fresh, self.board.monitor), self.done)


def _ranked(lanes: list[_Lane]) -> list[tuple[_Lane, Batch]]:
    """Every row of every pool, the best first."""
    entries = [(lane, lane.pool[[i]]) for lane in lanes if lane.pool for i in range(len(lane.pool))]
    return sorted(entries, key=lambda entry: entry[1].merits[0])
