"""A grown linkage as a model for the solver."""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.linear import dot
from synth.numerics.making import Making
from synth.numerics.norms import Layout
from synth.numerics.solver import FIRST_DAMPING, Schedule, Scratch, descend, differences
from synth.path.growing.kernels.kinematics import Motion, new_motion, solve
from synth.path.growing.kernels.layers import (
    Indices,
    Stacking,
    list_bars,
    new_stacking,
    stack_links,
)
from synth.path.growing.kernels.limits import (
    Loads,
    Rules,
    differentiate_excesses,
    find_excesses,
    new_loads,
)
from synth.path.growing.kernels.made import STRAYS, Strays, new_strays
from synth.path.growing.kernels.misses import (
    Aim,
    Trace,
    differentiate_misses,
    find_misses,
    measure_along,
    new_trace,
)
from synth.path.growing.kernels.variables import FLOOR, PLACES, SHIFT

# The columns of `scores`: the error, the sum of the squares of the excesses, and the straying.
ERROR, BROKEN, STRAYING, SCORES = range(4)
_NUDGE = 1e-7
# The poses are spaced this much by the length of the trace, and otherwise by the crank's turn.
_BY_LENGTH = 0.5


class GrownModel(NamedTuple):
    """The residuals are the misses and then, if `strays_count`, the straying.

    `weight` is the root of how many misses they amount to.
    """

    motion: Motion
    aim: Aim
    trace: Trace
    rules: Rules
    stacking: Stacking
    loads: Loads
    strays: Strays
    strays_count: int
    weight: float
    nudged: Floats

    @property
    def layout(self) -> Layout:
        pairs = self.motion.working + len(self.aim.stations)
        return Layout(len(self.trace.readers) + self.strays_count, len(self.loads.couples), pairs)

    def evaluate(self, x: Floats, values: Floats) -> None:
        misses = len(self.trace.readers)
        if not solve(self.motion, x):
            values[0] = math.nan
            return
        find_misses(self.motion, self.aim, self.trace, x[SHIFT], values)
        excesses = values[misses + self.strays_count :]
        find_excesses(self.motion, x[FLOOR], self.rules, self.stacking, self.loads, excesses)
        if self.strays_count:
            self.strays.evaluate(x, values[misses:])

    def differentiate(self, x: Floats, values: Floats, slopes: Floats) -> None:
        misses = len(self.trace.readers)
        limits = misses + self.strays_count
        differentiate_misses(self.motion, self.aim, self.trace, slopes)
        differentiate_excesses(
            self.motion, self.loads, values[limits:], self.trace.gradient, slopes
        )
        if self.strays_count:
            own = values[misses:limits]
            differences(self.strays, x, own, slopes[:, :limits], _NUDGE, False, self.nudged)


def grown_model(
    points: int, poses: int, returning: int, aim: Aim, rules: Rules, making: Making, as_built: bool
) -> GrownModel:
    """One thread can use it for any number of linkages with this many points, in turn."""
    hosts, size = np.zeros(points, np.int64), PLACES + 2 * points
    motion, stacking = new_motion(hosts, poses, returning), new_stacking(points)
    weight = math.sqrt(poses * aim.curve_weight**2 + float(aim.weights @ aim.weights))
    return GrownModel(
        motion=motion,
        aim=aim,
        trace=new_trace(aim, poses, size),
        rules=rules,
        stacking=stacking,
        loads=new_loads(rules, motion, stacking),
        strays=new_strays(hosts, stacking.levels, making, aim.timed, weight, size),
        strays_count=STRAYS if as_built else 0,
        weight=weight,
        nudged=np.zeros(STRAYS),
    )


@kernel
def prepare(model: GrownModel, x: Floats) -> bool:
    """Space the poses, and choose the order of the layers. False if the linkage is of no use.

    A first pose that has been shifted along the path is moved back to the path's start.
    """
    motion, trace, poses = model.motion, model.trace, model.motion.working
    drives, shares, step = motion.drives, trace.shares, 1 / (model.motion.working - 1)
    for j in range(poses):
        drives[j] = j * step
    for stage in range(4):
        if stage < 2 and not x[SHIFT]:
            continue
        if not solve(motion, x):
            return False
        measure_along(motion.at[-1], trace)
        if stage == 0:
            drives[0] = _drive_at(shares, 1.0, -x[SHIFT] % 1.0, 0)[0]
        elif stage == 1:
            for point in range(len(motion.hosts)):
                place = motion.at[point, 0]
                x[PLACES + 2 * point], x[PLACES + 2 * point + 1] = place.real, place.imag
            x[SHIFT] = drives[0] = 0.0
        elif stage == 2 and not model.aim.timed:
            near = 0
            for j in range(1, poses - 1):
                drives[j], near = _drive_at(shares, _BY_LENGTH, j * step, near)
    for j in range(poses):
        own = (shares[min(j + 1, poses - 1)] - shares[max(j - 1, 0)]) / 2
        trace.weights[j] = model.aim.curve_weight * math.sqrt(poses * own)
    if not list_bars(motion.hosts, model.stacking):
        return False
    return stack_links(motion, model.rules.room, model.stacking)


@kernel
def _drive_at(shares: Floats, by_length: float, wanted: float, pose: int) -> tuple[float, int]:
    """Where a blend of equal drives and their shares of the trace is as wanted, from `pose` on."""
    step = (1 - by_length) / (len(shares) - 1)
    while pose < len(shares) - 2 and by_length * shares[pose + 1] + step * (pose + 1) < wanted:
        pose += 1
    rise = by_length * (shares[pose + 1] - shares[pose]) + step
    between = (wanted - by_length * shares[pose] - step * pose) / rise
    return (pose + between) / (len(shares) - 1), pose


@kernel
def fit_rows(
    model: GrownModel,
    rows: Floats,
    hosts: Indices,
    bounds: Floats,
    schedule: Schedule,
    work: Scratch,
    scores: Floats,
) -> None:
    """Improve each row in place, within its own bounds. One that is of no use keeps its scores."""
    for n in range(len(rows)):
        for point in range(hosts.shape[1]):
            model.motion.hosts[point] = hosts[n, point]
        if not prepare(model, rows[n]):
            continue
        cost, broken, _ = descend(model, rows[n], bounds[n], schedule, FIRST_DAMPING, work)
        model.strays.evaluate(rows[n], model.nudged)
        scores[n, ERROR] = (
            math.sqrt(cost * (work.layout.residuals - work.layout.pairs)) / model.weight
        )
        scores[n, BROKEN] = broken
        scores[n, STRAYING] = math.sqrt(dot(model.nudged, model.nudged, STRAYS)) / model.weight
