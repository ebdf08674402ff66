"""Kernels for how far a grown linkage is from breaking each of its limits.

Each limit is taken where it is worst, and leaves its gradient as loads on a few points there. Only
those of the limits that are nearly reached are then carried back to the variables.
"""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats, Points
from synth.numerics.compiled import kernel
from synth.numerics.plane import cross, dot, length, squared
from synth.path.growing.kernels.kinematics import Motion, react
from synth.path.growing.kernels.layers import (
    AXLE,
    END,
    LINK,
    START,
    Indices,
    Room,
    Stacking,
    closest_pass,
    needed,
)
from synth.path.growing.kernels.variables import FLOOR, GROUND
from synth.path.kernels.constraints import ROTATION_TOLERANCE
from synth.path.kernels.site import Site, deepest_on_bar, depth

# Each dyad has a limit for each stretch of the path, so that rival peaks each get one, and one more
# for the rest of the turn.
_STRETCHES = 4
_LOADS = 3
_SLACK, _NEARLY = -1.0, -0.35
# A gap that is short by one size of the path counts as this much of an excess.
_BY_A_SIZE = 4.0


class Rules(NamedTuple):
    """As `PathRules`. `apart` is the least distance between two shafts, as a logarithm.

    `pivots` has the least and greatest x and y of the input's pivot and the first rocker's, or no
    rows if both are free.
    """

    working: float
    returning: float
    ratio: float
    apart: float
    longest: float
    rotation: float
    pivots: Floats
    site: Site
    room: Room


class Loads(NamedTuple):
    """For each limit: forces on some points at some poses, a couple, and the slope by `FLOOR`."""

    points: Indices
    poses: Indices
    forces: Points
    couples: Floats
    by_floor: Floats


def new_loads(rules: Rules, motion: Motion, stacking: Stacking) -> Loads:
    rows = (_STRETCHES + 1) * (len(motion.hosts) // 3) + len(stacking.bars) + len(stacking.watched)
    rows += 2 * (not math.isnan(rules.rotation)) + 4 * len(rules.pivots)
    rows += 2 * math.isfinite(rules.site.extent) + len(rules.site.boxes) * len(motion.turns)
    points, poses = np.zeros((2, rows, _LOADS), np.int64)
    return Loads(points, poses, np.zeros((rows, _LOADS), complex), np.zeros(rows), np.zeros(rows))


@kernel
def _load(loads: Loads, row: int, slot: int, point: int, pose: int, force: complex) -> None:
    loads.points[row, slot], loads.poses[row, slot], loads.forces[row, slot] = point, pose, force


@kernel
def find_excesses(
    motion: Motion, floor: float, rules: Rules, stacking: Stacking, loads: Loads, out: Floats
) -> None:
    for row in range(len(out)):
        out[row], loads.couples[row], loads.by_floor[row] = _SLACK, 0.0, 0.0
        for slot in range(_LOADS):
            loads.forces[row, slot] = 0j
    row = _transmission(motion, rules, loads, out)
    row = _spans(motion, floor, rules, stacking, loads, out, row)
    row = _passes(motion, rules.room, stacking, loads, out, row)
    row = _rotation(motion, rules.rotation, loads, out, row)
    row = _pivots(motion, rules.pivots, loads, out, row)
    row = _extent(motion, rules.site.extent, loads, out, row)
    _regions(motion, rules.site, stacking, loads, out, row)


@kernel
def differentiate_excesses(
    motion: Motion, loads: Loads, excesses: Floats, gradient: Floats, slopes: Floats
) -> None:
    """Fill the last columns of `slopes`."""
    first = slopes.shape[1] - len(excesses)
    for row in range(len(excesses)):
        for variable in range(len(gradient)):
            gradient[variable] = 0.0
        if excesses[row] > _NEARLY:
            gradient[FLOOR] = loads.by_floor[row]
            for slot in range(_LOADS):
                force, couple = loads.forces[row, slot], 0.0 if slot else loads.couples[row]
                if force or couple:
                    pose, point = loads.poses[row, slot], loads.points[row, slot]
                    react(motion, pose, point, force, couple, gradient)
        for variable in range(len(gradient)):
            slopes[variable, first + row] = gradient[variable]


@kernel
def _transmission(motion: Motion, rules: Rules, loads: Loads, out: Floats) -> int:
    """About how many radians each angle is short."""
    at, working, row = motion.at, motion.working, 0
    for middle in range(3, len(at), 3):
        for stretch in range(_STRETCHES + 1):
            returns = stretch == _STRETCHES
            start = stretch * working // _STRETCHES
            end = at.shape[1] if returns else (stretch + 1) * working // _STRETCHES
            worst, pose = -1.0, 0
            for j in range(start, end):
                own = abs(dot(at[middle, j] - at[middle - 2, j], at[middle, j] - at[middle - 1, j]))
                if own > worst:
                    worst, pose = own, j
            if end > start:
                first = at[middle, pose] - at[middle - 2, pose]
                second = at[middle, pose] - at[middle - 1, pose]
                most = rules.returning if returns else rules.working
                both, gain = length(first) * length(second), 1 / math.sqrt(1 - most**2)
                out[row] = (worst / both - most) * gain
                # The cosine's size falls as the angle between the links turns towards a right one.
                rate = cross(first, second) / both * math.copysign(gain, dot(first, second))
                on_first = 1j * first * (rate / squared(first))
                on_second = 1j * second * (-rate / squared(second))
                _load(loads, row, 0, middle, pose, on_first + on_second)
                _load(loads, row, 1, middle - 2, pose, -on_first)
                _load(loads, row, 2, middle - 1, pose, -on_second)
            row += 1
    return row


@kernel
def _spans(
    motion: Motion,
    floor: float,
    rules: Rules,
    stacking: Stacking,
    loads: Loads,
    out: Floats,
    first: int,
) -> int:
    """Each bar lies between the floor and the ratio above it, and within the fixed limits."""
    bars, longest = stacking.bars, min(rules.longest, floor + rules.ratio)
    for bar in range(stacking.counts[0]):
        start, end, row = bars[bar, START], bars[bar, END], first + bar
        if start != end:
            span = motion.at[end, 0] - motion.at[start, 0]
            long = math.log(squared(span) + 1e-300) / 2
            shortest = max(floor, rules.apart) if bars[bar, LINK] == GROUND else floor
            if long - longest > shortest - long:
                out[row], sense, follows = long - longest, 1.0, longest < rules.longest
            else:
                out[row], sense, follows = shortest - long, -1.0, shortest == floor
            pull = span * (sense / (squared(span) + 1e-300))
            loads.by_floor[row] = -sense if follows else 0.0
            _load(loads, row, 0, end, 0, pull)
            _load(loads, row, 1, start, 0, -pull)
    return first + len(bars)


@kernel
def _passes(
    motion: Motion, room: Room, stacking: Stacking, loads: Loads, out: Floats, first: int
) -> int:
    at, watched = motion.at, stacking.watched
    for pair in range(stacking.counts[1]):
        start, end, axle = watched[pair, START], watched[pair, END], watched[pair, AXLE]
        distance, pose, share = closest_pass(at[start], at[end], at[axle])
        row = first + pair
        out[row] = _BY_A_SIZE * (needed(motion.hosts, room, start, end, axle) - distance)
        if distance:
            nearest = at[start, pose] + (at[end, pose] - at[start, pose]) * share
            away = (at[axle, pose] - nearest) * (_BY_A_SIZE / distance)
            _load(loads, row, 0, axle, pose, -away)
            _load(loads, row, 1, start, pose, away * (1 - share))
            _load(loads, row, 2, end, pose, away * share)
        else:
            # No small step undoes a crossing, so no step may make one.
            out[row] += 1.0
    return first + len(watched)


@kernel
def _rotation(motion: Motion, wanted: float, loads: Loads, out: Floats, first: int) -> int:
    if math.isnan(wanted):
        return first
    turns, beyond = motion.turns[motion.hosts[-1]], -wanted
    for j in range(1, motion.working):
        beyond += math.atan2(cross(turns[j - 1], turns[j]), dot(turns[j - 1], turns[j]))
    for side in range(2):
        sense = 1.0 - 2 * side
        out[first + side], loads.couples[first + side] = sense * beyond - ROTATION_TOLERANCE, sense
        _load(loads, first + side, 0, len(motion.hosts) - 1, motion.working - 1, 0j)
    return first + 2


@kernel
def _pivots(motion: Motion, boxes: Floats, loads: Loads, out: Floats, row: int) -> int:
    for pivot in range(len(boxes)):
        for edge in range(4):
            sense, axis = 2.0 * (edge % 2) - 1, 1j if edge >= 2 else 1 + 0j
            out[row] = sense * (dot(axis, motion.at[2 * pivot, 0]) - boxes[pivot, edge])
            _load(loads, row, 0, 2 * pivot, 0, axis * sense)
            row += 1
    return row


@kernel
def _extent(motion: Motion, most: float, loads: Loads, out: Floats, first: int) -> int:
    if most == math.inf:
        return first
    for side in range(4):
        row, way = (
            first + side // 2,
            (1j if side >= 2 else 1 + 0j) * ((1.0 - 2 * (side % 2)) / most),
        )
        furthest = -math.inf
        for point in range(len(motion.at)):
            for j in range(motion.at.shape[1]):
                if dot(way, motion.at[point, j]) > furthest:
                    furthest = dot(way, motion.at[point, j])
                    _load(loads, row, side % 2, point, j, way)
        out[row] += furthest
    return first + 2


@kernel
def _regions(
    motion: Motion, site: Site, stacking: Stacking, loads: Loads, out: Floats, first: int
) -> None:
    """A row for each region and link. The tracing point may run along a region's edge."""
    at, bars, tracer = motion.at, stacking.bars, len(motion.hosts) - 1
    for region in range(len(site.boxes)):
        box = site.boxes[region]
        for bar in range(stacking.counts[0]):
            start, end, link = bars[bar, START], bars[bar, END], bars[bar, LINK]
            row, margin = first + region * len(motion.turns) + link, site.link
            fixed = link == GROUND or start == end
            if fixed:
                margin = site.handle if end == 0 else site.frame
            for j in range(1 if fixed else at.shape[1]):
                deepest, share = deepest_on_bar(
                    box, at[start, j], at[end, j], margin, end == tracer
                )
                excess = _BY_A_SIZE * deepest
                if excess > out[row]:
                    place = at[start, j] + (at[end, j] - at[start, j]) * share
                    out[row], slope = excess, depth(box, place)[1] * _BY_A_SIZE
                    _load(loads, row, 0, start, j, slope * (1 - share))
                    _load(loads, row, 1, end, j, slope * share)
