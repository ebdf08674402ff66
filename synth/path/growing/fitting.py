"""Takes grown linkages through descents of growing fineness."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.arrays import Flags, Floats
from synth.numerics.solver import Schedule, new_scratch
from synth.path.growing.kernels.fit import BROKEN, ERROR, SCORES, STRAYING, fit_rows, grown_model
from synth.path.growing.linkages import Linkages
from synth.path.growing.problem import GrowingProblem
from synth.progress import Monitor

# No machine is built to better than this share of its path.
_NEGLIGIBLE = 1e-5
# A kernel call takes about this many steps, so that a cancellation is seen soon.
_STEPS_A_CALL = 400
# Near ties go to the machine that is compact and strays less, by these powers.
_BY_SIZE, _BY_STRAYING = 0.1, 0.06
_RETURNING_SHARE = 3


class Stage(NamedTuple):
    """`fineness` multiplies the count of poses. With no `along_weight` the distance is exact."""

    fineness: float
    along_weight: float
    stiffness: float
    steps: int
    tolerance: float
    power: int = 2


# A race: each stage, and one in how many linkages goes on from it.
_RACE = (
    (Stage(1.0, 0.3, 30.0, 5, 2e-2), 3),
    (Stage(1.0, 0.2, 200.0, 14, 1e-2), 4),
    (Stage(1.3, 0.1, 1e3, 40, 5e-3), 1),
)
_SETTLING = Stage(1.7, 0.05, 3e3, 80, 1.5e-3)
_RANKING = Stage(2.0, 0.05, 1e2, 0, 0.0)
_POWERS = {"rms": (2, 2), "mean": (2, 1), "max": (8, 32, 64)}


@dataclass(frozen=True, eq=False)
class Ranked:
    """Linkages with their `scores` and merits, the best first."""

    linkages: Linkages
    scores: Floats
    merits: Floats

    def __len__(self) -> int:
        return len(self.merits)

    def __getitem__(self, chosen: slice | list[int] | np.ndarray) -> Ranked:
        return Ranked(self.linkages[chosen], self.scores[chosen], self.merits[chosen])

    def __add__(self, other: Ranked) -> Ranked:
        scores, merits = np.vstack([self.scores, other.scores]), np.r_[self.merits, other.merits]
        return Ranked(self.linkages + other.linkages, scores, merits).in_order()

    def in_order(self) -> Ranked:
        """Less those that are of no use."""
        order = np.argsort(self.merits, kind="stable")
        return self[order[np.isfinite(self.merits[order])]]

    def best(self, count: int) -> Ranked:
        return self[self.linkages.distinct(count)]


@dataclass(frozen=True, eq=False)
class Fitter:
    """`locked` flags the variables that may not move."""

    problem: GrowingProblem
    monitor: Monitor
    locked: Flags | None = None

    def race(self, linkages: Linkages) -> Ranked:
        """Short descents for all, and ever longer ones for those that do best."""
        for number, (stage, thinning) in enumerate(_RACE):
            ranked = self.fit(linkages, stage, as_built=number > 0)
            linkages = ranked.best(math.ceil(len(linkages) / thinning)).linkages
        return self.rank(linkages)

    def settle(self, linkages: Linkages) -> Ranked:
        return self.rank(self.fit(linkages, _SETTLING).linkages)

    def rank(self, linkages: Linkages) -> Ranked:
        """By one fine measure, and in the best order of the layers for where each has got to."""
        return self.fit(linkages, _RANKING)

    def finish(self, linkages: Linkages, fineness: float) -> Ranked:
        """On the true distance and the spec's own measure, with limits stiff enough to hold."""
        *powers, last = _POWERS[self.problem.path.objective]
        for power in powers:
            linkages = self.fit(linkages, Stage(2.0, 0.0, 2e4, 50, 1e-3, power)).linkages
        return self.fit(linkages, Stage(fineness, 0.0, 3e6, 20, 1e-3, last))

    def poses(self, dyads: int, fineness: float) -> int:
        return round(fineness * (20 + 7 * dyads))

    def fit(self, linkages: Linkages, stage: Stage, *, as_built: bool = True) -> Ranked:
        """Once cancelled, those not yet reached are left out."""
        problem, poses = self.problem, self.poses(linkages.dyads, stage.fineness)
        as_built = as_built and problem.path.as_built
        model = grown_model(
            points=linkages.hosts.shape[1],
            poses=poses,
            returning=poses // _RETURNING_SHARE if problem.returns else 0,
            aim=problem.aim(stage.along_weight, poses),
            rules=problem.rules,
            making=problem.making,
            as_built=as_built,
        )
        x, hosts = linkages.x.copy(), np.ascontiguousarray(linkages.hosts)
        scores, work = np.full((len(x), SCORES), np.inf), new_scratch(x.shape[1], model.layout)
        bounds = problem.bounds(linkages, pivots=not stage.along_weight)
        if self.locked is not None:
            bounds[:, :, self.locked] = x[:, None, self.locked]
        schedule = Schedule(stage.power, stage.stiffness, _NEGLIGIBLE, stage.steps, stage.tolerance)
        size = _STEPS_A_CALL // (stage.steps + 4)
        for first in range(0, len(x), size):
            if not self.monitor.cancelled:
                part = slice(first, first + size)
                fit_rows(model, x[part], hosts[part], bounds[part], schedule, work, scores[part])
        fitted = Linkages(x, hosts)
        with np.errstate(invalid="ignore"):
            merits = (
                np.log(scores[:, ERROR] + _NEGLIGIBLE) + stage.stiffness * scores[:, BROKEN] / 2
            )
            merits += _BY_SIZE * np.log(np.maximum(np.abs(fitted.places).max(axis=1), 1))
            merits += 0 if as_built else _BY_STRAYING * np.log(scores[:, STRAYING])
        return Ranked(fitted, scores, merits).in_order()
