"""Grows chains a stage at a time, keeping a few of the best at each count."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from synth.periodic import moves
from synth.periodic.encoding import Chains
from synth.periodic.fitting import Fitted, fit, step_work
from synth.periodic.problem import Problem
from synth.progress import Monitor

_KEPT = 10
# A race has three rounds of this many steps. One chain in `_THINNING` goes on to the next.
_STEPS = (4, 12, 36)
_THINNING = 4
# Of the work at a count: the share for adding a stage, and the races that the rest pays for.
_GROWING_SHARE = 0.4
_REWORKS = 3
_POLISH_STEPS = 50
# The largest error is approached through ever higher powers of the errors.
_SEARCH_POWER = {"max": 8, "mean": 1}
_POLISH_POWERS = {"max": (16, 64, 256, 1024), "mean": (1,)}


@dataclass(frozen=True)
class Grower:
    """Every `work` is in the units of `step_work`."""

    problem: Problem
    rng: Generator
    monitor: Monitor

    def begin(self, gears: Fraction | None, work: float) -> Fitted:
        """The best terminal mechanisms on their own."""
        samples = self._samples(gears, 0)
        chains = moves.random_terminals(self.problem, gears, 2, samples, self.rng)
        if gears is None:
            chains = chains.join(moves.closed_form_start(self.problem))
        count = min(self._trials(chains, work), 20_000 if gears else 32)
        more = moves.random_terminals(self.problem, gears, count, samples, self.rng)
        return self._race(chains.join(more))

    def grow(self, best: Fitted, work: float) -> Fitted:
        """The best chains of one more stage."""
        like = moves.with_stage(self.problem, best.chains.take([0]), self.rng)
        count = self._trials(like, work * _GROWING_SHARE)
        grown = self._race(moves.with_stage(self.problem, self._parents(best, count), self.rng))
        # Races of a handful choose nothing, so little work goes into fewer of them.
        reworks = min(_REWORKS, count // _THINNING**2)
        for _ in range(reworks):
            grown = self._rework(grown, work * (1 - _GROWING_SHARE) / reworks)
        return grown

    def merge(self, chains: Chains, best: Fitted | None) -> Fitted:
        """These chains among the best, by their merit on one grid."""
        chains = self._fit(chains, 1.5, _STEPS[-1], self._power).chains
        chains = chains.join(best.chains) if best else chains
        return _distinct(self._fit(chains, 1.5, 0, self._power), _KEPT)

    def polish(self, chains: Chains) -> Chains:
        """On a fine grid, by the objective itself, and inside the limits if it can be."""
        objective = self.problem.spec.search.minimize
        fineness = 10 if objective == "max" or self.problem.rough else 5
        for power in _POLISH_POWERS.get(objective, (2,)):
            chains = self._fit(chains, fineness, _POLISH_STEPS, power, exact=True).chains
        return chains

    @property
    def _power(self) -> int:
        return _SEARCH_POWER.get(self.problem.spec.search.minimize, 2)

    def _samples(self, gears: Fraction | None, stages: int, fineness: float = 1) -> int:
        """At fineness 1, the coarsest grid that a chain does not slip through."""
        lobes = max(self.problem.maxima, abs(gears.numerator), gears.denominator) if gears else 1
        return 16 * round(fineness * (28 + 12 * lobes + 6.5 * stages) / 16)

    def _trials(self, like: Chains, work: float) -> int:
        steps = _STEPS[0] + _STEPS[1] / _THINNING + 2 * _STEPS[2] / _THINNING**2
        return max(4, int(work / (steps * step_work(like, self._samples(like.gears, like.stages)))))

    def _fit(
        self, chains: Chains, fineness: float, steps: int, power: int, *, exact: bool = False
    ) -> Fitted:
        samples = self._samples(chains.gears, chains.stages, fineness)
        return fit(self.problem, chains, samples, steps, self.monitor, power, exact=exact)

    def _race(self, chains: Chains, rivals: Fitted | None = None) -> Fitted:
        """The best few after ever longer fits. Rivals from an earlier race join the last."""
        for steps, power in (_STEPS[0], 2), (_STEPS[1], self._power):
            going_on = math.ceil(len(chains) / _THINNING)
            chains = _distinct(self._fit(chains, 1, steps, power), going_on).chains
        if rivals:
            chains = chains.join(_distinct(rivals, len(chains)).chains)
        return _distinct(self._fit(chains, 1.5, _STEPS[2], self._power), _KEPT)

    def _rework(self, best: Fitted, work: float) -> Fitted:
        """The best chains after trying others with a part changed."""
        problem, rng, samples = self.problem, self.rng, self._samples(best.chains.gears, 0)

        def replaced(chains: Chains) -> Chains:
            dropped = rng.integers(0, chains.stages, len(chains))
            return moves.with_stage(problem, moves.without_stage(chains, dropped), rng)

        changes = {
            replaced: 0.6,
            lambda chains: replaced(replaced(chains)): 0.1,
            lambda chains: moves.with_branch_flipped(chains, rng): 0.1,
            lambda chains: moves.with_stage_moved(chains, rng): 0.1,
            moves.with_slider_reversed: 0.04,
            lambda chains: moves.with_terminal_replaced(problem, chains, samples, rng): 0.06,
        }
        counts = rng.multinomial(self._trials(best.chains, work), list(changes.values()))
        first, *others = (
            change(self._parents(best, count))
            for change, count in zip(changes, counts, strict=True)
            if count
        )
        return self._race(first.join(*others), best)

    def _parents(self, best: Fitted, count: int) -> Chains:
        """Drawn mostly from the front."""
        return best.chains.take((self.rng.random(count) ** 2 * len(best.chains)).astype(int))


def _distinct(fitted: Fitted, count: int) -> Fitted:
    """The first `count`, less those so like the one before in merit as to be the same chain."""
    fresh = np.r_[True, fitted.merit[1:] > fitted.merit[:-1] * 1.001]
    rows = np.flatnonzero(fresh)[:count]
    return Fitted(fitted.chains.take(rows), fitted.merit[rows])
