"""A grown linkage's straying once it is made, as a model of its own on a few poses."""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats, Points
from synth.numerics.compiled import kernel
from synth.numerics.making import (
    PENALTIES,
    Joint,
    Making,
    Sums,
    no_sums,
    overload,
    penalize,
    straying,
    with_arm,
    with_joint,
    with_strut,
)
from synth.numerics.plane import length
from synth.path.growing.kernels.kinematics import Motion, home, new_motion, owner, react, solve
from synth.path.growing.kernels.layers import Indices
from synth.path.growing.kernels.variables import GROUND, SWEEP

POSES = 12
STRAYS = POSES + PENALTIES
# A pin is longer than `Making` allows for by this share, for each link that lies between its two.
_LONGER = 0.8


class Strays(NamedTuple):
    """The values are as those of `synth.path.kernels.made.find_straying`.

    `forces` holds the pins' forces for a load along x, and for one along y. `levels` are the
    links' places in the stack.
    """

    motion: Motion
    making: Making
    timed: bool
    weight: float
    levels: Indices
    forces: Points
    gradient: Floats

    def evaluate(self, x: Floats, values: Floats) -> None:
        _evaluate(self, x, values)


def new_strays(
    hosts: Indices, levels: Indices, making: Making, timed: bool, weight: float, size: int
) -> Strays:
    forces = np.zeros((2, len(hosts)), complex)
    return Strays(
        new_motion(hosts, POSES + 1), making, timed, weight, levels, forces, np.zeros(size)
    )


@kernel
def _evaluate(model: Strays, x: Floats, values: Floats) -> None:
    motion, making, tracer = model.motion, model.making, len(model.motion.hosts) - 1
    if not solve(motion, x):
        for j in range(STRAYS):
            values[j] = math.nan
        return
    useful = lost = overloaded = 0.0
    for j in range(POSES):
        torques = 0j
        for part in range(2):
            axis = 1j if part else 1 + 0j
            torques += axis * react(motion, j, tracer, axis, 0.0, model.gradient)
            for point in range(tracer):
                model.forces[part, point] = motion.pin_forces[point]
        # The torques for a load along x and along y are the tracing point's velocity.
        speed, square = length(torques) + 1e-300, 0.0
        for part in range(2 if model.timed else 1):
            sums = _sums(model, x, j, torques * (1 / speed), speed if part else 0.0, speed)
            square += straying(sums, making) ** 2
        values[j] = model.weight * math.sqrt(square / POSES) / making.scale
        useful, lost = useful + making.scale * speed * abs(x[SWEEP]), lost + sums.loss
        overloaded += overload(sums, making) / POSES
    penalize(making, overloaded, useful / (useful + lost), model.weight, values[POSES:])


@kernel
def _sums(model: Strays, x: Floats, j: int, ahead: complex, torque: float, speed: float) -> Sums:
    """For an error along the path if its `torque` is not 0, and else for one across it."""
    motion, making, points = model.motion, model.making, len(model.motion.hosts)
    way, scale, sums = ahead if torque else 1j * ahead, making.scale, no_sums()
    for point in range(points - 1):
        by_x, by_y = model.forces[0, point], model.forces[1, point]
        unit, real = by_x * way.real + by_y * way.imag, by_x * ahead.real + by_y * ahead.imag
        own, host = motion.turns[owner(point, points)], motion.turns[motion.hosts[point]]
        spin = POSES * length(own[j + 1] * host[j + 1].conjugate() - own[j] * host[j].conjugate())
        # Each link twists once, under the pin that it hangs by.
        tip = 3 * (point // 3) + 3 if point % 3 else max(point, 1)
        link = length(home(x, tip) - home(x, point))
        between = abs(model.levels[owner(point, points)] - model.levels[motion.hosts[point]]) - 1
        longer = 1.0 if motion.hosts[point] == GROUND else 1 + _LONGER * between
        give = making.arm_twist * scale * link * longer**2
        give += making.pin.give * (longer**2 * math.sqrt(longer) - 1)
        joint = making.shaft if motion.hosts[point] == GROUND else making.pin
        joint = Joint(joint.play, joint.variance, joint.give, joint.rubbing, joint.force / longer)
        sums = with_joint(sums, joint, give, unit, real, spin)
        sums = with_strut(
            sums, making, (2 if motion.hosts[point] == GROUND else 1) * scale * link, real
        )
    crank = scale * length(home(x, 1) - home(x, 0))
    return with_arm(sums, making, crank, scale * torque, scale * speed)
