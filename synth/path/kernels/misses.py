"""Kernels that measure the distance between a traced and a wanted path, both ways."""

import math
from typing import NamedTuple

from synth.arrays import Floats, Points
from synth.numerics.compiled import kernel
from synth.numerics.plane import dot, length
from synth.path.kernels.kinematics import (
    FourLinks,
    Posture,
    differentiate,
    posture,
    turn_beyond,
)
from synth.path.kernels.variables import VARIABLES

# A radian of error in the coupler's angle counts as this much of the path's size.
LEVER = 0.5
_SLIDES = 8
_LONGEST_SLIDE = 0.1


class Stations(NamedTuple):
    """The wanted points that a mechanism is measured at, in order.

    A station is met at a drive of its own, which slides to the nearest pose unless it is
    `pinned`. `turns` are the coupler's wanted turns, NaN where free. `curve` is the wanted path
    in equal steps and `places` are the stations' indices in it. `probes` poses, in equal steps
    of the crank, are measured back to the curve.
    """

    points: Points
    weights: Floats
    pinned: Floats
    turns: Floats
    places: Floats
    curve: Points
    probes: int
    probe_weight: float


@kernel
def _nearest_posture(
    link: FourLinks, wanted: complex, turn: float, home: complex, drive: float, least: float
) -> tuple[Posture, bool]:
    """The pose nearest a station, by secant steps from `drive`; False if it is held short of it."""
    lever = 0.0 if math.isnan(turn) else LEVER
    drive, step, before = max(drive, least), 0.0, 0.0
    for _ in range(_SLIDES):
        at = posture(link, drive)
        miss, spin = at.point - wanted, lever * at.spin
        twist = lever * turn_beyond(home, at.coupler, turn) if lever else 0.0
        speed = dot(at.velocity, at.velocity) + spin**2
        slope = dot(miss, at.velocity) + twist * spin
        if slope**2 <= speed * (1e-3 * (dot(miss, miss) + twist**2) + 1e-22):
            return at, True
        curvature = max((slope - before) / step, 0.2 * speed) if step else speed
        step = min(max(-slope / curvature, -_LONGEST_SLIDE), _LONGEST_SLIDE)
        step, before = min(max(drive + step, least), 1.0) - drive, slope
        if not abs(step) > 1e-13:
            break
        drive += step
    return at, False


@kernel
def from_curve(curve: Points, point: complex, guess: int, low: int, high: int) -> complex:
    """To a point from the nearest on the pieces `low` to `high`: Newton steps within a bracket."""
    piece = min(max(guess, low), high)
    for attempt in range(16):
        side, miss = curve[piece + 1] - curve[piece], point - curve[piece]
        share = dot(miss, side) / (dot(side, side) + 1e-300)
        if share < 0:
            high = piece - 1
        elif share > 1:
            low = piece + 1
        else:
            break
        if low > high:
            break
        piece = int(min(max(piece + share, low), high)) if attempt < 3 else (low + high) // 2
    return miss - side * min(max(share, 0.0), 1.0)


@kernel
def find_misses(
    link: FourLinks, drives: Floats, stations: Stations, parts: Floats, gradients: Floats
) -> bool:
    """Fill in the parts of every miss and their gradients. False if the links do not assemble.

    First come two parts for each station, across the path and along it; then one for each probe;
    then, if any turn is wanted, one for the coupler's angle at each station. The last row of
    `gradients` is scratch. `drives` are moved to the nearest poses, keeping their order.
    """
    total = len(drives)
    first_turn = 2 * total + stations.probes
    home, home_gradient = posture(link, 0.0), gradients[-1]
    differentiate(link, home, 0j, 1.0, home_gradient)
    for i in range(total):
        wanted, turn = stations.points[i], stations.turns[i]
        if stations.pinned[i]:
            at, slides = posture(link, drives[i]), False
        else:
            at, slides = _nearest_posture(
                link, wanted, turn, home.coupler, drives[i], drives[i - 1]
            )
        drives[i], miss, speed = at.drive, at.point - wanted, length(at.velocity) + 1e-300
        if not math.isfinite(speed):
            return False
        tangent, posed = at.velocity * (1 / speed), not math.isnan(turn)
        twist = turn_beyond(home.coupler, at.coupler, turn) if posed else 0.0
        for part in range(3 if first_turn < len(gradients) - 1 else 2):
            # A station that slides has no part in the direction of its own motion.
            row, along, lever = 2 * i + part, 0j, 0.0
            if part == 0:
                along = 1j * tangent
            elif part == 2:
                row, lever = first_turn + i, LEVER if posed and not slides else 0.0
            elif not slides:
                along = tangent
            elif posed:
                pace = math.sqrt(speed**2 + (LEVER * at.spin) ** 2)
                along, lever = tangent * (-LEVER * at.spin / pace), LEVER * speed / pace
            parts[row] = dot(along, miss) + lever * twist
            differentiate(link, at, along, lever, gradients[row])
            if lever:
                for k in range(VARIABLES):
                    gradients[row, k] -= lever * home_gradient[k]
    return _probe(link, drives, stations, parts, gradients)


@kernel
def _probe(
    link: FourLinks, drives: Floats, stations: Stations, parts: Floats, gradients: Floats
) -> bool:
    """Each probe's distance from the curve, which is positive to the left of the motion."""
    i, total, pieces = 0, len(drives), len(stations.curve) - 1
    for probe in range(stations.probes):
        at = posture(link, (probe + 0.5) / stations.probes)
        if not math.isfinite(at.spin):
            return False
        while i < total - 2 and drives[i + 1] < at.drive:
            i += 1
        # Only the curve between the stations on either side counts, so doubling back is a miss.
        first, gap = stations.places[i], stations.places[i + 1] - stations.places[i]
        share = min((at.drive - drives[i]) / (drives[i + 1] - drives[i] + 1e-300), 1.0)
        low = min(max(int(first - gap / 2), 0), pieces - 1)
        high = min(int(first + 1.5 * gap), pieces - 1)
        miss = from_curve(stations.curve, at.point, int(first + share * gap), low, high)
        left = 1j * at.velocity
        along = miss if length(miss) > 1e-13 else left
        along *= math.copysign(1 / (length(along) + 1e-300), dot(along, left))
        parts[2 * total + probe] = dot(along, miss)
        differentiate(link, at, along, 0.0, gradients[2 * total + probe])
    return True
