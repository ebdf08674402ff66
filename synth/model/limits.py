"""Holds a mechanism against `[limits]`, from its motion alone."""

import itertools
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats
from synth.model.mechanism import GROUND, Mechanism, Positions
from synth.model.regions import Regions, centre_lines
from synth.spec.model import Box, Limits

RATES = ("velocity", "acceleration")


@dataclass(frozen=True)
class Margin:
    """One limit and the value reached. `spare` is their relative gap: negative if it is broken."""

    key: str
    value: float
    limit: float
    spare: float

    @classmethod
    def of_most(cls, key: str, value: float, limit: float) -> "Margin":
        return cls(key, value, limit, 1 - value / limit)

    @property
    def holds(self) -> bool:
        return self.spare > -1e-4

    def __str__(self) -> str:
        value, limit = f"{self.value:.3g}", f"{self.limit:g}"
        if self.key == "transmission_angle":
            return f"The transmission angle falls to {self.value:.1f}°; the limit is {limit}°."
        if self.key == "full_rotation":
            return "The crank cannot turn fully, which limits.full_rotation asks for."
        if self.key.startswith("keep"):
            return f"The machine reaches {value} past the edge of limits.{self.key}."
        if self.key.endswith("pivot"):
            return f"The pivot lies {value} from where limits.{self.key} puts it."
        return f"The {self.key.replace('_', ' ')} is {value}; limits.{self.key} is {limit}."


def transmission_angles(mechanism: Mechanism, at: Positions) -> dict[str, Floats]:
    """The acute transmission angle in degrees at each pose, by the point where it is measured."""
    sines = dict(mechanism.other_transmission(at)) if mechanism.other_transmission else {}
    for first, joint, second in mechanism.transmission:
        between = (at[first] - at[joint]) / (at[second] - at[joint])
        sines[joint] = np.abs(between.imag) / np.abs(between)
    for *_, start, end in (loop.points for loop in mechanism.loops):
        if end in mechanism.sliders:
            rod = (at[end] - at[start]) / mechanism.sliders[end]
            sines[end] = np.abs(rod.real) / np.abs(rod)
    return {point: np.degrees(np.arcsin(np.minimum(sine, 1))) for point, sine in sines.items()}


def least_transmission_angle(mechanism: Mechanism, at: Positions) -> float:
    return float(min((a.min() for a in transmission_angles(mechanism, at).values()), default=90))


def link_ratios(mechanism: Mechanism) -> list[float]:
    """Longest over shortest rigid side, for each loop."""
    ratios = []
    for loop in mechanism.loops:
        sides = itertools.pairwise((*loop.points, loop.points[0]))
        lengths = [mechanism.distance(*side) for side in sides if mechanism.body_with(*side)]
        # Two fixed pivots may lie on one axis, as a crankshaft's do.
        lengths = [length for length in lengths if length > 0] or [1.0]
        ratios.append(max(lengths) / min(lengths))
    return ratios


def body_spans(mechanism: Mechanism) -> dict[str, list[float]]:
    """Every distance between two points of one body."""
    return {
        body: [mechanism.distance(*pair) for pair in itertools.combinations(points, 2)]
        for body, points in mechanism.bodies.items()
    }


def moving_sides(mechanism: Mechanism) -> list[tuple[str, str]]:
    """The sides of the loops that are links, each of which needs room for its two pins."""
    rounds = (itertools.pairwise((*loop.points, loop.points[0])) for loop in mechanism.loops)
    sides = [side for own in rounds for side in own] or [
        (mechanism.inputs[0].points[0], mechanism.inputs[0].points[1])
    ]
    moving = (side for side in sides if mechanism.body_with(*side) not in (None, GROUND))
    return [(first, second) for first, second in moving if mechanism.distance(first, second)]


def longest_link(mechanism: Mechanism) -> float:
    return max(itertools.chain(*body_spans(mechanism).values()))


def margins(limits: Limits, mechanism: Mechanism, at: Positions) -> list[Margin]:
    """Every limit in force. `at` covers the working range finely."""

    def least(key: str, value: float, limit: float) -> Margin:
        return Margin(key, value, limit, (value - limit) / max(limit, 1))

    most, angle = Margin.of_most, least_transmission_angle(mechanism, at)
    found = [least("transmission_angle", angle, limits.transmission_angle)]
    if np.isfinite(limits.ratio):
        found.append(most("link_ratio", max(link_ratios(mechanism), default=1.0), limits.ratio))
    if limits.max_length:
        found.append(most("max_length", longest_link(mechanism), limits.max_length))
    if limits.input_swing:
        swing = np.degrees(abs(mechanism.inputs[0].sweep))
        found.append(least("input_swing", swing, limits.input_swing))
    if limits.output_swing and len(mechanism.output.points) == 2:
        swing = np.degrees(np.ptp(mechanism.reading(at)) / abs(mechanism.output.scale))
        found.append(least("output_swing", swing, limits.output_swing))
    if limits.full_rotation:
        found.append(least("full_rotation", float(mechanism.inputs[0].endless), 1))
    pivots = (
        ("input_pivot", limits.input_pivot, mechanism.inputs[0].points[0]),
        ("output_pivot", limits.output_pivot, mechanism.last_pivot),
    )
    for key, place, point in pivots:
        if place is not None:
            miss = _distance_outside(place, mechanism.home[point])
            found.append(Margin(key, miss, 0, -miss / longest_link(mechanism)))
    if regions := Regions.of(limits):
        for key, depth in regions.intrusions(centre_lines(mechanism, at)).items():
            found.append(Margin(key, depth, 0, -depth / longest_link(mechanism)))
    for order, key in enumerate(RATES, 1):
        if limit := getattr(limits, key):
            rates = rates_of(mechanism.reading(at), mechanism, order)
            found.append(most(key, float(np.abs(rates).max()), limit))
    return found


def rates_of(values: Floats, mechanism: Mechanism, order: int) -> Floats:
    """The first or second derivative, for a radian of the input, of values over a whole period."""
    step, once = abs(mechanism.inputs[0].sweep) / (len(values) - 1), values[:-1]
    return np.diff(np.r_[once, once[:order]], order) / step**order


def _distance_outside(place: tuple[float, float] | Box, point: complex) -> float:
    if not isinstance(place, Box):
        return abs(point - complex(*place))
    x = np.clip(point.real, min(place.x), max(place.x))
    y = np.clip(point.imag, min(place.y), max(place.y))
    return abs(point - complex(x, y))
