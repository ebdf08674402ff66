"""Grows chains a stage at a time, keeping a few of the best at each count."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from synth.periodic import moves
from synth.periodic.encoding import Chains
from synth.periodic.fitting import Fitted, fit, step_work
from synth.periodic.problem import Problem
from synth.progress import Monitor

T = dict(
    beam=12,
    s1=6,
    s2=16,
    s3=50,
    k1=4,
    k2=4,
    grow=0.5,
    rounds=2,
    mix=(6,1,1,1,.5,.5),
    base=40,
    per=8,
    d0=3.0,
    lobe=12,
    fine=2.0,
    fresh=0.0,
    pick=2.0,
)

# The largest error is approached through ever higher powers.
_SEARCH_POWER = {"max": 8, "mean": 1}
_POLISH_POWERS = {"max": (16, 64, 256, 1024), "mean": (1,)}


@dataclass(frozen=True)
class Grower:
    """Every `work` is in the units of `step_work`."""

    problem: Problem
    rng: Generator
    monitor: Monitor

    @property
    def power(self) -> int:
        return _SEARCH_POWER.get(self.problem.spec.search.minimize, 2)

    def samples(self, gears: Fraction | None, stages: int) -> int:
        """The coarsest grid that a chain cannot slip through, in whole vector registers."""
        lobes = max(self.problem.maxima, abs(gears.numerator), gears.denominator) if gears else 1
        return 16 * round((T["base"] + T["lobe"] * lobes + T["per"] * stages) / 16)

    def trials(self, like: Chains, work: float) -> int:
        steps = T["s1"] + T["s2"] / T["k1"] + 1.5 * T["s3"] / T["k1"] / T["k2"]
        each = steps * step_work(like, self.samples(like.gears, like.stages))
        return max(4, int(work / each))

    def race(self, chains: Chains, rivals: Fitted | None = None) -> Fitted:
        """The best few after rounds of ever longer fits, from each of which most drop out."""
        samples = self.samples(chains.gears, chains.stages)
        fitted = fit(self.problem, chains, samples, T["s1"], self.monitor, damping=T["d0"])
        ahead = _distinct(fitted, -(-len(chains) // T["k1"]))
        fitted = fit(self.problem, ahead.chains, samples, T["s2"], self.monitor, self.power)
        ahead = _distinct(fitted, -(-len(ahead.chains) // T["k2"]))
        field = (
            ahead.chains.join(rivals.chains.take(range(min(len(rivals.chains), len(ahead.chains)))))
            if rivals
            else ahead.chains
        )
        fitted = fit(
            self.problem, field, int(T["fine"] * samples), T["s3"], self.monitor, self.power
        )
        return _distinct(fitted, T["beam"])

    def begin(self, gears: Fraction | None, work: float) -> Fitted:
        """The best terminal mechanisms on their own."""
        samples = self.samples(gears, 0)
        chains = moves.random_terminals(self.problem, gears, 4, samples, self.rng)
        if gears is None:
            chains = chains.join(moves.closed_form_start(self.problem))
        count = min(self.trials(chains, work), 4000 if gears else 32)
        return self.race(
            chains.join(moves.random_terminals(self.problem, gears, count, samples, self.rng))
        )

    def grow(self, best: Fitted, work: float) -> Fitted:
        """The best chains of one more stage."""
        like = moves.with_stage(self.problem, best.chains.take([0]), self.rng)
        count = self.trials(like, work * T["grow"])
        grown = self.race(moves.with_stage(self.problem, self._parents(best, count), self.rng))
        for _ in range(T["rounds"]):
            grown = self.rework(grown, work * (1 - T["grow"]) / T["rounds"])
        return grown

    def rework(self, best: Fitted, work: float) -> Fitted:
        """The best chains after trying others with a part changed."""
        problem, rng = self.problem, self.rng
        changes = (
            lambda chains: moves.with_stage_replaced(problem, chains, rng),
            lambda chains: moves.with_stage_replaced(problem, moves.with_stage_replaced(problem, chains, rng), rng),
            lambda chains: moves.with_branch_flipped(chains, rng),
            lambda chains: moves.with_stage_moved(chains, rng),
            lambda chains: moves.with_slider_reversed(chains),
            lambda chains: moves.with_terminal_replaced(problem, chains, self.samples(chains.gears, 0), rng),
        )
        shares = np.array(T["mix"], float)
        counts = rng.multinomial(self.trials(best.chains, work), shares / shares.sum())
        made = [change(self._parents(best, n)) for change, n in zip(changes, counts, strict=True) if n]
        return self.race(made[0].join(*made[1:]), best)

    def merge(self, chains: Chains, best: Fitted | None) -> Fitted:
        """These chains among the best, on the grid of a race's last round."""
        samples = int(T["fine"] * self.samples(chains.gears, chains.stages))
        chains = fit(self.problem, chains, samples, T["s3"], self.monitor, self.power).chains
        chains = chains.join(best.chains) if best else chains
        return _distinct(fit(self.problem, chains, samples, 0, self.monitor, self.power), T["beam"])

    def polish(self, chains: Chains) -> Chains:
        """On a fine grid, by the objective itself, and inside the limits if it can be."""
        samples = 4 * self.samples(chains.gears, chains.stages)
        for power in _POLISH_POWERS.get(self.problem.spec.search.minimize, (2,)):
            chains = fit(self.problem, chains, samples, 50, self.monitor, power, exact=True).chains
        return chains

    def _parents(self, best: Fitted, count: int) -> Chains:
        """Drawn mostly from the front."""
        return best.chains.take(
            (self.rng.random(count) ** T["pick"] * len(best.chains)).astype(int)
        )


def _distinct(fitted: Fitted, count: int) -> Fitted:
    """The first `count`, less those so like the one before in merit as to be the same chain."""
    fresh = np.r_[True, fitted.merit[1:] > fitted.merit[:-1] * 1.001]
    rows = np.flatnonzero(fresh)[:count]
    return Fitted(fitted.chains.take(rows), fitted.merit[rows], fitted.broken[rows])
