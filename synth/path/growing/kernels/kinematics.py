"""Kernels for the poses of a grown linkage, and for their exact derivatives."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats, Points
from synth.numerics.compiled import kernel
from synth.numerics.plane import cross, squared, unit
from synth.path.growing.kernels.variables import CRANK, GROUND, PLACES, SWEEP


class Motion(NamedTuple):
    """The first `working` poses trace the path, and any others complete the crank's turn.

    At each, the crank has turned `drives` of its sweep and `wholes` of a turn. `at` has a row for
    each point, and `turns` one for each link. The rest is what `react` leaves.
    """

    hosts: NDArray[np.int64]
    working: int
    drives: Floats
    wholes: Floats
    at: Points
    turns: Points
    forces: Points
    moments: Floats
    pin_forces: Points


def new_motion(hosts: NDArray[np.int64], working: int, returning: int = 0) -> Motion:
    points, poses = len(hosts), working + returning
    links, wholes = 2 * (points // 3) + 2, np.linspace(0, 1, returning + 1)[1:]
    return Motion(
        hosts=hosts,
        working=working,
        drives=np.r_[np.linspace(0, 1, working), 1 - wholes],
        wholes=np.r_[np.zeros(working), wholes],
        at=np.zeros((points, poses), complex),
        turns=np.ones((links, poses), complex),
        forces=np.zeros(links, complex),
        moments=np.zeros(links),
        pin_forces=np.zeros(points, complex),
    )


@kernel
def home(x: Floats, point: int) -> complex:
    return complex(x[PLACES + 2 * point], x[PLACES + 2 * point + 1])


@kernel
def owner(point: int, points: int) -> int:
    """The later of a pin's two links; -1 for the tracing point."""
    if point == 0:
        return CRANK
    return -1 if point == points - 1 else 2 * ((point - 1) // 3) + (2 if point % 3 == 1 else 3)


@kernel
def base(link: int) -> int:
    """The pin by which a link hangs from an earlier one."""
    return 0 if link <= CRANK else 3 * (link // 2) - 2 + link % 2


@kernel
def solve(motion: Motion, x: Floats) -> bool:
    """Place every point at every pose. False if the links do not meet at one."""
    at, turns, hosts = motion.at, motion.turns, motion.hosts
    poses, whole = at.shape[1], math.copysign(math.tau, x[SWEEP])
    for j in range(poses):
        turns[CRANK, j] = unit(x[SWEEP] * motion.drives[j] + whole * motion.wholes[j])
        at[0, j] = home(x, 0)
    for point in range(1, len(hosts)):
        if point % 3 == 0:
            if not _close_dyad(motion, x, point):
                return False
            continue
        link = hosts[point]
        origin = base(link)
        arm = home(x, point) - home(x, origin)
        for j in range(poses):
            at[point, j] = at[origin, j] + turns[link, j] * arm
    return True


@kernel
def _close_dyad(motion: Motion, x: Floats, middle: int) -> bool:
    at, turns, link = motion.at, motion.turns, motion.hosts[middle]
    first, second = home(x, middle) - home(x, middle - 2), home(x, middle) - home(x, middle - 1)
    side, own, other = math.copysign(1.0, cross(first, second)), squared(first), squared(second)
    back, other_back = first.conjugate() * (1 / own), second.conjugate() * (1 / other)
    for j in range(at.shape[1]):
        span = at[middle - 1, j] - at[middle - 2, j]
        inverse = 1 / squared(span)
        along = 0.5 + 0.5 * (own - other) * inverse
        room = own * inverse - along * along
        if not room > 0:
            return False
        reach = span * complex(along, side * math.sqrt(room))
        at[middle, j] = at[middle - 2, j] + reach
        turns[link, j], turns[link + 1, j] = reach * back, (reach - span) * other_back
    return True


@kernel
def _add(gradient: Floats, point: int, slope: complex) -> None:
    gradient[PLACES + 2 * point] += slope.real
    gradient[PLACES + 2 * point + 1] += slope.imag


@kernel
def react(
    motion: Motion, pose: int, point: int, force: complex, couple: float, gradient: Floats
) -> float:
    """Add the gradient of (`force`·point + `couple` * the turn of its host) at one pose.

    By virtual work, that follows from the pins' forces under such a load. They are found from the
    last dyad back to the first. Returns the torque on the crank.
    """
    at, turns, hosts = motion.at, motion.turns, motion.hosts
    forces, moments, loaded = motion.forces, motion.moments, motion.hosts[point]
    for link in range(len(forces)):
        forces[link], moments[link] = 0j, 0.0
    forces[loaded], moments[loaded] = force, couple + cross(at[point, pose], force)
    _add(gradient, point, turns[loaded, pose].conjugate() * force)
    for dyad in range(loaded // 2, 0, -1):
        middle, link = 3 * dyad, 2 * dyad
        start, end = at[middle - 2, pose], at[middle - 1, pose]
        first, second = at[middle, pose] - start, at[middle, pose] - end
        own = moments[link] - cross(start, forces[link])
        other = moments[link + 1] - cross(end, forces[link + 1])
        between = (first * other + second * own) * (-1 / cross(first, second))
        motion.pin_forces[middle] = between
        _add(gradient, middle, (turns[link, pose] - turns[link + 1, pose]).conjugate() * between)
        for side in range(2):
            pin = middle - 2 + side
            passed, host = forces[link + side] + between * (1.0 - 2 * side), hosts[pin]
            motion.pin_forces[pin] = passed
            _add(gradient, pin, (turns[host, pose] - turns[link + side, pose]).conjugate() * passed)
            forces[host] += passed
            moments[host] += cross(at[pin, pose], passed)
    motion.pin_forces[0] = forces[CRANK]
    _add(gradient, 0, (turns[GROUND, pose] - turns[CRANK, pose]).conjugate() * forces[CRANK])
    torque = moments[CRANK] - cross(at[0, pose], forces[CRANK])
    gradient[SWEEP] += motion.drives[pose] * torque
    return torque
