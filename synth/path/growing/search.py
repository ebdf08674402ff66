"""Searches the topology and the dimensions together, and keeps the best of each count of links.

Each count has a pool. It is fed by random starts while the count is small, by the pool below with a
dyad added, by the pool above with one removed, and by its own best, shaken.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from synth.designs.design import Design
from synth.designs.methods import entropy
from synth.errors import InputError
from synth.parallel import run_jobs
from synth.path.candidates import PathCandidate, assess, refusal
from synth.path.growing.encoding import in_order, to_design
from synth.path.growing.fitting import Fitter, Ranked
from synth.path.growing.kernels.fit import ERROR, STRAYING
from synth.path.growing.linkages import Linkages
from synth.path.growing.moves import Moves
from synth.path.growing.problem import GrowingProblem
from synth.path.problem import PathProblem
from synth.progress import Monitor
from synth.spec.model import Spec

# At effort 1, the times that the search climbs through the counts, and the jobs at each count.
_CLIMBS, _JOBS = 3, 4
# A job's linkages at the highest count, by its dyads; and the share of that at a lower count.
_TRIALS = {2: 480, 3: 230, 4: 170, 5: 120, 6: 100, 7: 80}
_BELOW_THE_TOP = 0.6
# Of a job's linkages, by their dyads: the share that is random.
_RANDOM = {1: 1.0, 2: 0.7, 3: 0.4}
_SHAKEN = 0.25
_POOL, _SETTLED = 16, 4
# Two more links lead only if they leave under this share of the error, less this share of the path.
_WORTH_A_DYAD, _LEAST_GAIN = 0.93, 5e-5
# The finenesses at which a linkage is finished, until it passes the final check.
_FINISHES = (4.0, 12.0)
_SPARES = 2
# Few links miss by so much that the true distance ranks them otherwise, so more are finished.
_RIVALS = {1: _POOL, 2: 6, 3: 2}
# The fit keeps further inside each limit than this many steps could hide.
_CHECKED_STEPS = 900


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    problem = GrowingProblem(PathProblem(spec))
    run = _Search(problem, entropy(seed, start), monitor, (spec.mechanism.links - 2) // 2)
    if start:
        run.resume(start)
    run.climb_all(spec.search.effort)
    designs = run.offer()
    if designs or monitor.cancelled:
        return designs
    raise refusal([one for own in run.checked.values() for one in own])


@dataclass(eq=False)
class _Search:
    """`pools` and `checked` are by the count of dyads, of which there are at `most` so many."""

    problem: GrowingProblem
    entropy: list[int]
    monitor: Monitor
    most: int
    pools: dict[int, Ranked] = field(default_factory=dict)
    checked: dict[int, list[PathCandidate]] = field(default_factory=dict)
    finished: set[bytes] = field(default_factory=set)
    shown: PathCandidate | None = None

    @property
    def fitter(self) -> Fitter:
        return Fitter(self.problem, self.monitor)

    def resume(self, start: Design) -> None:
        """The start's candidates stand too, so nothing is lost by searching further."""
        for design in (one for one in start.candidates if one.spec.task == "path"):
            own, _ = in_order(self.problem, design) or (None, None)
            if own is not None and own.dyads <= self.most:
                as_it_stands = self.fitter.rank(own)
                self._take(as_it_stands)
                self._take(self.fitter.settle(own))
                self._enter([self._check(as_it_stands)])

    def climb_all(self, effort: float) -> None:
        climbs = max(1, round(_CLIMBS * math.sqrt(effort)))
        effort *= _CLIMBS / climbs * (0.4 if self.problem.path.as_built else 1)
        for climb in range(climbs):
            for dyads in range(1, self.most + 1):
                self._feed(dyads, climb, effort)
                if self._may_be_enough(dyads) or (not climb and dyads in (1, 3)):
                    self._finish([(dyads, 0)])
                self._report((climb + dyads / self.most) / climbs, dyads)
                if self.monitor.cancelled or self._is_enough():
                    return
            if climb < climbs - 1:
                self._finish([(self.most, 0)])
        spares = [(dyads, 1 + n) for dyads in (self.most, self.most - 1) for n in range(_SPARES)]
        self._finish([*((dyads, 0) for dyads in self.pools), *spares[: _SPARES + 1]])
        for place in range(1, 4):
            self._finish([(dyads, place) for dyads in self.pools if not self._passing(dyads)])

    def _feed(self, dyads: int, climb: int, effort: float) -> None:
        count = effort * _TRIALS[self.most] * (1 if dyads == self.most else _BELOW_THE_TOP)
        count = max(12, round(count * (0.25 if dyads == 1 else 1)))

        def job(number: int) -> Ranked:
            random = np.random.default_rng([*self.entropy, climb, dyads, number])
            trials = self._trials(Moves(self.problem, random), dyads, count)
            first, *others = (self.fitter.race(own) for own in trials)
            return sum(others, first)

        for ranked in run_jobs(job, range(_JOBS), self.monitor):
            self._take(ranked)
        if dyads in self.pools:
            pool = self.pools.pop(dyads)
            best = [pool.linkages[[i]] for i in range(min(_SETTLED, len(pool)))]
            if dyads + 1 in self.pools:
                moves = Moves(self.problem, np.random.default_rng(0))
                best.append(moves.shrunk(self.pools[dyads + 1].linkages[:_SETTLED]))
            for ranked in [*run_jobs(self.fitter.settle, best, self.monitor), pool]:
                self._take(ranked)

    def _trials(self, moves: Moves, dyads: int, count: int) -> list[Linkages]:
        """Each sort has a race of its own, as random starts take longer to show their worth."""
        below, own = self.pools.get(dyads - 1), self.pools.get(dyads)
        random = _RANDOM.get(dyads, 0.0) if below else 1.0
        found = [moves.starts(dyads, math.ceil(random * count))] if random else []
        if below:
            rest = math.ceil((1 - random) * count)
            found.append(moves.grown(below.linkages, rest))
            if own:
                found.append(moves.shaken(own.linkages, math.ceil(_SHAKEN * count)))
        return found

    def _take(self, ranked: Ranked) -> None:
        if len(ranked):
            dyads = ranked.linkages.dyads
            pool = self.pools[dyads] + ranked if dyads in self.pools else ranked
            self.pools[dyads] = pool.best(_POOL)

    def _finish(self, wanted: list[tuple[int, int]]) -> None:
        """Polish and check the linkages at these counts and places in their pools."""

        def job(linkages: Linkages) -> tuple[int, PathCandidate] | None:
            found = None
            for fineness in _FINISHES:
                found = self._check(self.fitter.finish(linkages, fineness))
                if found is None or not found[1].faults:
                    break
            return found

        chosen = [
            self.pools[dyads].linkages[place : place + (1 if place else _RIVALS.get(dyads, 1))]
            for dyads, place in sorted(wanted, reverse=True)
            if place < len(self.pools.get(dyads, ()))
        ]
        fresh = [one for one in chosen if one.x.tobytes() not in self.finished]
        self.finished |= {one.x.tobytes() for one in fresh}
        self._enter(run_jobs(job, fresh, self.monitor))

    def _check(self, ranked: Ranked) -> tuple[int, PathCandidate] | None:
        path = self.problem.path
        if not len(ranked):
            return None
        try:
            design = to_design(path, ranked.linkages)
            straying = ranked.scores[0, STRAYING] if path.as_built else 0.0
            found = assess(path, ranked.linkages.x[0], design, straying, _CHECKED_STEPS)
        except InputError:
            return None
        return (ranked.linkages.dyads, found) if found else None

    def _enter(self, found: list[tuple[int, PathCandidate] | None]) -> None:
        for dyads, candidate in filter(None, found):
            self.checked.setdefault(dyads, []).append(candidate)

    def _passing(self, dyads: int) -> list[PathCandidate]:
        passing = (one for one in self.checked.get(dyads, ()) if not one.faults)
        return sorted(passing, key=lambda one: one.miss)

    @property
    def _bests(self) -> list[PathCandidate]:
        """Of each count, from the fewest links."""
        return [own[0] for own in map(self._passing, sorted(self.checked)) if own]

    @property
    def _leader(self) -> PathCandidate | None:
        """The fewest links that reach the wanted error, or else the most that are worth it."""
        wanted, leader = self.problem.path.spec.search.wanted_error or 0, None
        for best in self._bests:
            pays = leader is None or best.miss < _WORTH_A_DYAD * leader.miss - _LEAST_GAIN
            if leader is None or (leader.error > wanted and (pays or best.error <= wanted)):
                leader = best
        return leader

    def _may_be_enough(self, dyads: int) -> bool:
        path = self.problem.path
        if not path.spec.search.wanted_error or dyads not in self.pools:
            return False
        error = self.pools[dyads].scores[0, ERROR] * path.coordinates.size
        return bool(error < 1.3 * path.spec.search.wanted_error)

    def _is_enough(self) -> bool:
        wanted, leader = self.problem.path.spec.search.wanted_error, self._leader
        return bool(wanted and leader and leader.error <= wanted)

    def _report(self, done: float, dyads: int) -> None:
        leader, message = self._leader, f"Growing {2 * dyads + 2} links"
        if leader:
            message += f": {self.problem.path.spec.search.minimize} error {leader.error:.3g}"
        fresh = leader.design if leader and leader is not self.shown else None
        self.shown = leader
        self.monitor.report(0.9 * done, message, fresh)

    def offer(self) -> list[Design]:
        """The leader, the best of each other count, and then a few spares of the leader's count."""
        leader, wanted = self._leader, self.problem.path.spec.search.wanted_error
        if leader is None:
            return []
        spares: list[PathCandidate] = []
        for dyads in sorted(self.checked, reverse=True)[:2]:
            own = self._passing(dyads)
            pairs = zip(own[1:], own, strict=False)
            spares += [one for one, better in pairs if one.miss > 1.02 * better.miss][:_SPARES]
        notes = leader.design.notes
        if wanted and leader.error > wanted and not self.monitor.cancelled:
            notes += (
                f"The error is {leader.error:.3g}, so search.wanted_error ({wanted:g}) was not "
                "reached. Raise mechanism.links or search.effort.",
            )
        others = [one.design for one in (*self._bests, *spares) if one is not leader]
        return [replace(leader.design, notes=notes), *others]
