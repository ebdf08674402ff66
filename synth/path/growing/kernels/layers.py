"""Kernels that stack a grown linkage's links, and list what must then stay clear of what.

A pin runs between the layers of its two links, a shaft from its arm to the deck above or below, and
the pen from its link down to the paper. A link in any of those layers may not sweep over it. Which
of them cross a layer depends only on the set of links below, so the order that leaves the most room
is found exactly, by dynamic programming over those sets.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats, Points
from synth.numerics.compiled import kernel
from synth.numerics.plane import cross, dot, squared
from synth.path.growing.kernels.kinematics import Motion, base, owner
from synth.path.growing.kernels.variables import CRANK, GROUND

Indices = NDArray[np.int64]

# The columns of `bars`; and of `watched`, which has an axle and the ends of a bar.
START, END, LINK = range(3)
AXLE = 2
# As shares of the room that is needed: beyond the first a pass costs nothing, within the second it
# is past mending, and within each of the last it is watched while there are rows left.
_AMPLE, _HOPELESS, _WATCHED = 2.5, 0.1, (1.3, 2.2, 4.0)
# The costs of a shaft that stands on the base, and of each layer that a pin passes through.
_FROM_BELOW, _A_LAYER = 0.05, 0.25


class Room(NamedTuple):
    """Radii, in sizes of the path: of a link's bar and of its hub; with clearance, of the axles.

    The paper reaches `paper` from the origin in x and in y.
    """

    bar: float
    hub: float
    pin: float
    shaft: float
    paper: complex


class Stacking(NamedTuple):
    """`bars` are the pairs of points of each link, and its hub as a bar of no length.

    `watched` are the axles and bars that must stay apart. `counts` has how many there are of each.
    `levels` has each link's place in the order, from the bottom.
    """

    bars: Indices
    watched: Indices
    counts: Indices
    levels: Indices
    # Scratch: by bar and axle, by link and axle, by link, and by set of links.
    nearness: Floats
    costs: Floats
    masks: Indices
    crossing: Indices
    best: Floats
    last: Indices


def new_stacking(points: int) -> Stacking:
    dyads = points // 3
    links, bars = 2 * dyads + 2, 9 * dyads + 3
    return Stacking(
        bars=np.zeros((bars, 3), np.int64),
        watched=np.zeros((5 * dyads + 1, 3), np.int64),
        counts=np.zeros(2, np.int64),
        levels=np.zeros(links, np.int64),
        nearness=np.zeros((bars, points)),
        costs=np.zeros((links, points)),
        masks=np.zeros((3, links), np.int64),
        crossing=np.zeros(links, np.int64),
        best=np.zeros(2 ** (links - 1)),
        last=np.zeros((2, 2 ** (links - 1)), np.int64),
    )


@kernel
def _is_on(hosts: Indices, point: int, link: int) -> bool:
    return bool(hosts[point] == link or owner(point, len(hosts)) == link)


@kernel
def list_bars(hosts: Indices, stacking: Stacking) -> bool:
    """False if there are too many: such a linkage has links too crowded to be of use."""
    count, bars = 0, stacking.bars
    for link in range(len(stacking.costs)):
        for end in range(len(hosts)):
            for start in range(end + 1 if _is_on(hosts, end, link) else 0):
                is_hub = start == end and link != GROUND and hosts[end] == GROUND
                if is_hub or (start < end and _is_on(hosts, start, link)):
                    if count == len(bars):
                        return False
                    bars[count, START], bars[count, END], bars[count, LINK] = start, end, link
                    count += 1
    stacking.counts[0], stacking.counts[1] = count, 0
    return True


@kernel
def needed(hosts: Indices, room: Room, start: int, end: int, axle: int) -> float:
    """The least distance from an axle to a bar's centre line."""
    is_hub = start == end and hosts[start] == GROUND
    return (room.hub if is_hub else room.bar) + (room.shaft if hosts[axle] == GROUND else room.pin)


@kernel
def closest_pass(start: Points, end: Points, axle: Points) -> tuple[float, int, float]:
    """The least distance from a bar, its pose, and the share of the bar; 0 if it crosses over."""
    inverse = 1 / (squared(end[0] - start[0]) + 1e-300)
    least, pose, where, side_before, along_before = math.inf, 0, 0.0, 0.0, 0.0
    for j in range(len(axle)):
        bar, offset = end[j] - start[j], axle[j] - start[j]
        along, side = dot(offset, bar) * inverse, cross(bar, offset)
        if side * side_before < 0:
            between = along + (along_before - along) * side / (side - side_before)
            if 0 < between < 1:
                return 0.0, j, between
        side_before, along_before = side, along
        share = min(max(along, 0.0), 1.0)
        square = squared(offset - bar * share)
        if square < least:
            least, pose, where = square, j, share
    return math.sqrt(least), pose, where


@kernel
def stack_links(motion: Motion, room: Room, stacking: Stacking) -> bool:
    """Fill `watched` for the best order of the links. False if there is none."""
    _weigh_passes(motion, room, stacking)
    if not _find_order(motion, room, stacking):
        return False
    bars, watched, hosts = stacking.bars, stacking.watched, motion.hosts
    tracer, count, nearer = len(hosts) - 1, 0, -1.0
    for shaft in range(tracer):
        if stacking.crossing[GROUND] >> shaft & 1 and count < len(watched):
            watched[count, START], watched[count, END], watched[count, AXLE] = tracer, tracer, shaft
            count += 1
    for within in _WATCHED:
        for bar in range(stacking.counts[0]):
            link = bars[bar, LINK]
            for axle in range(len(hosts) if link != GROUND else 0):
                near = nearer < stacking.nearness[bar, axle] <= within
                if near and stacking.crossing[link] >> axle & 1 and count < len(watched):
                    watched[count, START], watched[count, END] = bars[bar, START], bars[bar, END]
                    watched[count, AXLE] = axle
                    count += 1
        nearer = within
    stacking.counts[1] = count
    return True


@kernel
def _weigh_passes(motion: Motion, room: Room, stacking: Stacking) -> None:
    """Fill what it costs for each axle to cross each link's layer.

    The masks have a bit for each axle: a link's own pins, those that cost something, and those
    that cannot cross.
    """
    hosts, at, costs, masks = motion.hosts, motion.at, stacking.costs, stacking.masks
    for link in range(len(costs)):
        masks[0, link] = masks[1, link] = masks[2, link] = 0
        for axle in range(len(hosts)):
            costs[link, axle] = 0.0
            if hosts[axle] != GROUND and _is_on(hosts, axle, link):
                masks[0, link] |= 1 << axle
    for bar in range(stacking.counts[0]):
        start, end, link = (
            stacking.bars[bar, START],
            stacking.bars[bar, END],
            stacking.bars[bar, LINK],
        )
        for axle in range(len(hosts) if link != GROUND else 0):
            nearness = math.inf
            if not _is_on(hosts, axle, link):
                nearness = closest_pass(at[start], at[end], at[axle])[0]
                nearness /= needed(hosts, room, start, end, axle)
            stacking.nearness[bar, axle] = nearness
            if nearness < _AMPLE:
                cost = math.inf if nearness < _HOPELESS else nearness**-4
                costs[link, axle] = max(costs[link, axle], cost)
                masks[2 if nearness < _HOPELESS else 1, link] |= 1 << axle


@kernel
def _shaft_costs(
    motion: Motion, room: Room, costs: Floats, link: int, below: int
) -> tuple[float, float]:
    """Of holding a link's shaft from above and from below. The input's must come from above."""
    shaft, above_cost, below_cost = base(link), 0.0, _FROM_BELOW
    if motion.hosts[shaft] != GROUND:
        return 0.0, math.inf
    place = motion.at[shaft, 0]
    if link == CRANK or (abs(place.real) < room.paper.real and abs(place.imag) < room.paper.imag):
        below_cost = math.inf
    for other in range(CRANK, len(costs)):
        if below >> (other - 1) & 1:
            below_cost += costs[other, shaft]
        else:
            above_cost += costs[other, shaft]
    return above_cost, below_cost


@kernel
def _find_order(motion: Motion, room: Room, stacking: Stacking) -> bool:
    """Fill `crossing` with the axles that cross each link's layer; the ground's, that stand on it.

    A set of links has a bit for each but the ground. `last` has the top link of the best order of
    a set, and the axles that rise from that set.
    """
    best, last, costs, masks = stacking.best, stacking.last, stacking.costs, stacking.masks
    links, points = costs.shape
    for below in range(len(best)):
        best[below] = math.inf
    best[0], last[1, 0] = 0.0, 1 << (points - 1)
    for below in range(len(best) - 1):
        rising = left = last[1, below] if best[below] < math.inf else 0
        while left:
            best[below], left = best[below] + _A_LAYER, left & (left - 1)
        for link in range(CRANK, links if best[below] < math.inf else 0):
            more = below | 1 << (link - 1)
            if more == below or rising & masks[2, link] or best[below] >= best[more]:
                continue
            cost = best[below] + min(_shaft_costs(motion, room, costs, link, below))
            near, axle = rising & masks[1, link], 0
            while near:
                cost += costs[link, axle] if near & 1 else 0.0
                near, axle = near >> 1, axle + 1
            if cost < best[more]:
                best[more], last[0, more], last[1, more] = cost, link, rising ^ masks[0, link]
    below, crossing = len(best) - 1, stacking.crossing
    if best[below] == math.inf:
        return False
    for link in range(links):
        crossing[link] = 0
    for level in range(links - 2, -1, -1):
        link = last[0, below]
        stacking.levels[link] = level
        below ^= 1 << (link - 1)
        crossing[link] |= last[1, below]
        if motion.hosts[base(link)] == GROUND:
            above_cost, below_cost = _shaft_costs(motion, room, costs, link, below)
            for other in range(links):
                is_below = other == GROUND or below >> (other - 1) & 1 == 1
                if is_below == (below_cost < above_cost):
                    crossing[other] |= 1 << base(link)
    return True
