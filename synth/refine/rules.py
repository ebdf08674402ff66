"""The spec's limits, and what keeps a machine buildable, as margins that an optimizer can use.

Each margin is of order 1 and holds where it is not negative.
`synth.model.limits` has the last word.
"""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from synth.analysis.paths import rotation_misses
from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.sizing import fixed_scale
from synth.model.constraints import slide_lines
from synth.model.limits import RATES, longest_link, moving_sides, rates_of
from synth.model.mechanism import GROUND, Mechanism, Positions
from synth.model.regions import Regions, centre_lines
from synth.spec.model import Box
from synth.target.model import PathTarget

# Extremes are taken over this many stretches, so that rival peaks each get a margin.
STRETCHES = 6
ROTATION_TOLERANCE = math.radians(0.005)
# Where the spec has no limit, these stop the drift to a machine that cannot be made. A design
# that is already past one only may not go further.
_LEAST_ANGLE = math.radians(1)
_LEAST_SWING = math.radians(20)
_GREATEST_SPREAD = 30.0
_GEAR_ROOM = 1.25
_GROWTH = 2.0

Pair = tuple[str, str]


class Rules:
    """`longest` bounds every span, where the spec's limit and the start's size allow more."""

    def __init__(self, design: Design, at: Positions, longest: float = math.inf) -> None:
        self._limits, self._target = design.spec.limits, design.target
        mechanism = design.mechanism
        self._size = longest_link(mechanism)
        self._longest = min(longest, self._limits.max_length or _GROWTH * self._size)
        self._cosine = math.cos(max(math.radians(self._limits.transmission_angle), _LEAST_ANGLE))
        self._loop_sides: list[Pair] = []
        rivals: list[tuple[int, int]] = []
        for loop in mechanism.loops:
            first = len(self._loop_sides)
            self._loop_sides += [side for side in _round(loop.points) if mechanism.body_with(*side)]
            rivals += itertools.combinations(range(first, len(self._loop_sides)), 2)
        self._rivals = np.array(rivals, int).reshape(-1, 2)
        self._spans = spans(mechanism)
        tip = mechanism.output.points[-1]
        arms = (span for span in self._spans if tip in span and mechanism.traces_path)
        self._sides = list(dict.fromkeys(itertools.chain(moving_sides(mechanism), arms)))
        scale = fixed_scale(design.spec)
        room = design.spec.build.resolved().shortest_link
        self._shortest = room / scale if scale else self._size / _GREATEST_SPREAD
        # A cramped dial is more exact on paper and worse once made, so no free swing may shrink.
        dialled = len(mechanism.output.points) == 2
        self._least_swings = [
            swing if dialled else _LEAST_SWING for swing in _swings(mechanism, at)
        ]
        self._regions = Regions.of(self._limits)
        self._returns = mechanism.inputs[0].travel > 1 + 1e-9
        self._allowance = np.minimum(self._precautions(mechanism, at), 0)
        self._rotation = ROTATION_TOLERANCE
        if isinstance(self._target, PathTarget) and self._target.rotations is not None:
            worst = np.abs(rotation_misses(self._target, mechanism, at)).max(initial=0)
            self._rotation = max(ROTATION_TOLERANCE, float(worst))

    def __call__(self, mechanism: Mechanism, at: Positions) -> Floats:
        """`at` holds equal steps of the working range."""
        home = mechanism.home
        found = [
            (self._cosine - _peaks(_cosines(mechanism, at))) / math.sqrt(1 - self._cosine**2),
            1 - lengths(home, self._spans) / self._longest,
            self._precautions(mechanism, at) - self._allowance,
            np.array(self._swings_and_pivots(mechanism, at, home)),
        ]
        if math.isfinite(self._limits.ratio):
            logs = np.log(lengths(home, self._loop_sides))[self._rivals]
            found.append(math.log(self._limits.ratio) - np.abs(logs[:, 0] - logs[:, 1]))
        for order, key in enumerate(RATES, 1):
            if most := getattr(self._limits, key):
                found.append(
                    1 - _peaks(rates_of(mechanism.reading(at), mechanism, order)[None]) / most
                )
        if self._regions:
            depths = self._regions.depths(centre_lines(mechanism, at)).max(axis=1)
            found.append(-depths / self._size)
        if isinstance(self._target, PathTarget):
            turned = rotation_misses(self._target, mechanism, at)
            found += [self._rotation - turned, self._rotation + turned]
        return np.concatenate(found)

    def _swings_and_pivots(
        self, mechanism: Mechanism, at: Positions, home: Mapping[str, complex]
    ) -> list[float]:
        limits, found = self._limits, []
        for least, swing in zip(
            (limits.input_swing, limits.output_swing), _swings(mechanism, at), strict=False
        ):
            found += [swing / math.radians(least) - 1] if least else []
        pivots = mechanism.inputs[0].points[0], mechanism.last_pivot
        for place, point in zip((limits.input_pivot, limits.output_pivot), pivots, strict=True):
            if place is not None:
                box = (place.x, place.y) if isinstance(place, Box) else zip(place, strict=True)
                for value, ends in zip((home[point].real, home[point].imag), box, strict=True):
                    found += [(value - min(ends)) / self._size, (max(ends) - value) / self._size]
        return found

    def _precautions(self, mechanism: Mechanism, at: Positions) -> Floats:
        home = mechanism.home
        found = np.log(lengths(home, self._sides) / self._shortest).tolist()
        limits = self._limits
        asked = limits.input_swing, limits.output_swing
        for own, least, swing in zip(
            asked, self._least_swings, _swings(mechanism, at), strict=False
        ):
            found += [swing / least - 1] if own is None else []
        if self._regions:
            depths = self._regions.depths(centre_lines(mechanism, at)).max(axis=1)
            found += ((-depths - self._shortest) / self._size).tolist()
        found += [abs(put.sweep) / _LEAST_SWING - 1 for put in mechanism.inputs[1:]]
        found += (_block_gaps(mechanism, at) / self._shortest - 1).tolist()
        for pair, loop in itertools.product(mechanism.gears, mechanism.loops):
            first, pin, *_, other_pin, last = (*loop.points[:2], *loop.points[-2:])
            if {first, last} == set(pair.pivots):
                # Geared cranks must not sweep over each other, or their shafts have no way up.
                reach = abs(home[pin] - home[first]) + abs(home[other_pin] - home[last])
                found.append(abs(home[last] - home[first]) / reach - _GEAR_ROOM)
        if self._returns:
            turn = mechanism.drives(len(next(iter(at.values()))) - 1)
            turn[:, 0] *= math.tau / abs(mechanism.inputs[0].sweep)
            around = mechanism.solve(turn)
            found += (self._cosine - np.abs(_cosines(mechanism, around)).max(axis=1)).tolist()
            found += (_block_gaps(mechanism, around) / self._shortest - 1).tolist()
        return np.array(found)


def spans(mechanism: Mechanism, *, moving: bool = False) -> list[Pair]:
    """Every pair of points of one body."""
    bodies = (own for body, own in mechanism.bodies.items() if not moving or body != GROUND)
    return [pair for own in bodies for pair in itertools.combinations(own, 2)]


def lengths(home: Mapping[str, complex], pairs: list[Pair]) -> Floats:
    return np.array([abs(home[first] - home[second]) for first, second in pairs])


def _round(points: tuple[str, ...]) -> list[Pair]:
    return list(itertools.pairwise((*points, points[0])))


def _swings(mechanism: Mechanism, at: Positions) -> list[float]:
    """The input's and, if it is a link, the output's."""
    swings = [abs(mechanism.inputs[0].sweep)]
    if len(mechanism.output.points) == 2:
        swings.append(float(np.ptp(mechanism.reading(at))) / abs(mechanism.output.scale))
    return swings


def _block_gaps(mechanism: Mechanism, at: Positions) -> Floats:
    """How near each block comes to the points of its guide.

    In a slot, the gap to a pin is taken along the slot: where that vanishes, the linkage locks.
    """
    gaps = []
    for slot, line in slide_lines(mechanism, at).items():
        for point in mechanism.bodies[slot.body]:
            gap = (at[slot.point] - at[point]) / line
            drives_slot = slot.body != GROUND and point in mechanism.pins
            gaps.append(np.abs(gap.real if drives_slot else gap).min())
    return np.array(gaps)


def _cosines(mechanism: Mechanism, at: Positions) -> Floats:
    """Of each transmission angle at each pose. Unlike the acute angle, they have no kink at 90°."""
    turns = [(at[a] - at[b]) * (at[c] - at[b]).conj() for a, b, c in mechanism.transmission]
    for *_, start, end in (loop.points for loop in mechanism.loops):
        if end in mechanism.sliders:
            turns.append(1j * (at[end] - at[start]) / mechanism.sliders[end])
    if mechanism.other_transmission:
        sines = mechanism.other_transmission(at).values()
        turns += [np.exp(1j * np.arcsin(np.minimum(sine, 1))) for sine in sines]
    stacked = np.reshape(turns, (len(turns), len(next(iter(at.values())))))
    return stacked.real / np.abs(stacked)


def _peaks(values: Floats) -> Floats:
    """The highest of each row, and of its negative, in each stretch."""
    starts = np.arange(STRETCHES) * (values.shape[1] - 1) // STRETCHES
    return np.maximum.reduceat(np.vstack([values, -values]), starts, axis=1).ravel()
