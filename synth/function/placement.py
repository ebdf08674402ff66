"""Gives a generator its size and its place, which do not change the function that it makes."""

import cmath
import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from synth.designs.design import Design
from synth.designs.sizing import fixed_scale, natural_scale, round_up
from synth.errors import InputError
from synth.model.limits import body_spans
from synth.spec.model import DEFAULT_LINK_RATIO, Box, Spec
from synth.target.model import Range

# No design has a longer link than this many of its shortest, whatever the limits allow.
_WIDEST_RATIO = 100.0
# Distances that share no loop may be this much further apart than the link ratio allows.
_SPREAD = 1.5
# A real size is this much above the least, so that links clear the shafts that they pass.
ELBOW_ROOM = 1.5


class Placement:
    """What the limits on length and on the pivots leave open. Lengths are in the target's units.

    `shortest` and `longest` bound every distance within a body. `spread` bounds the quotient of any
    two, `ratio` that of two in one loop, and `grounds` the distance between the two pivots.
    """

    def __init__(self, spec: Spec) -> None:
        self._limits = limits = spec.limits
        scale = fixed_scale(spec)
        self.shortest = spec.build.resolved().shortest_link / scale if scale else 0.0
        self.longest = limits.max_length or math.inf
        if self.longest <= self.shortest:
            raise InputError(
                f"a link needs {self.shortest:.3g} between its holes. Raise this limit, or use "
                "thinner pins in [build].",
                "limits.max_length",
            )
        self.grounds = (0.0, math.inf)
        if limits.input_pivot is not None and limits.output_pivot is not None:
            nearest, farthest = (abs(last - first) for first, last in self._pivot_pairs)
            self.grounds = nearest, farthest
            if nearest > self.longest or farthest <= self.shortest:
                fault = "more than limits.max_length" if nearest > self.longest else "too close"
                raise InputError(
                    f"the pivots are {nearest:g} apart, which is {fault}. Move one of them.",
                    "limits.output_pivot",
                )
        self.spread = min(_SPREAD * max(limits.ratio, DEFAULT_LINK_RATIO), _WIDEST_RATIO)
        if self.shortest:
            self.spread = min(self.spread, self.longest / self.shortest)
        self.ratio = min(limits.ratio, self.spread)

    @cached_property
    def _pivot_pairs(self) -> list[tuple[complex, complex]]:
        """The nearest and the farthest pair of places for the two pivots."""
        first, second = (_sides(p) for p in (self._limits.input_pivot, self._limits.output_pivot))
        near, far = [], []
        for own, other in zip(first, second, strict=True):
            overlap = (max(own[0], other[0]) + min(own[1], other[1])) / 2
            near.append([min(max(overlap, low), high) for low, high in (own, other)])
            far.append(max((own[0], other[1]), (own[1], other[0]), key=np.ptp))
        return [(complex(x[0], y[0]), complex(x[1], y[1])) for x, y in (near, far)]

    def fit(self, design: Design) -> Design:
        """The design at a practical size within the limits, with its pivots where they belong."""
        mechanism, spec = design.mechanism, design.spec
        spans = [span for own in body_spans(mechanism).values() for span in own]
        ground = mechanism.distance("O0", mechanism.output.points[0])
        factor = 1.0
        if scale := fixed_scale(spec):
            free = {
                "target": spec.target.model_copy(update={"units": None}),
                "build": spec.build.model_copy(update={"scale": None}),
            }
            least = natural_scale(replace(design, spec=spec.model_copy(update=free))) / scale
            factor = round_up(ELBOW_ROOM * max(least, self.shortest / min(spans)) * ground) / ground
        factor = min(factor, self.longest / max(spans))
        factor = float(np.clip(factor * ground, *self.grounds)) / ground
        size = design.dimensions
        update = {} if factor == 1 else _scaled(size.model_dump(), factor)
        update |= self._place(factor * ground)
        return replace(design, dimensions=size.model_copy(update=update)) if update else design

    def _place(self, ground: float) -> dict[str, Any]:
        first, last = self._limits.input_pivot, self._limits.output_pivot
        if first is None and last is None:
            return {}
        if first is None or last is None:
            x, y = np.mean(_sides(first or last), axis=1).tolist()
            return {"input_pivot": (x - ground if first is None else x, y)}
        # The distance grows all the way from the nearest pair to the farthest.
        near, far = map(np.array, self._pivot_pairs)
        low, high = 0.0, 1.0
        for _ in range(60):
            share = (low + high) / 2
            start, end = (near + share * (far - near)).tolist()
            low, high = (share, high) if abs(end - start) < ground else (low, share)
        angle = math.degrees(cmath.phase(end - start))
        return {"input_pivot": (start.real, start.imag), "ground_angle": angle}


def _sides(place: Range | Box | None) -> list[list[float]]:
    assert place is not None
    if isinstance(place, Box):
        return [sorted(place.x), sorted(place.y)]
    return [[place[0]] * 2, [place[1]] * 2]


def _scaled(table: dict[str, Any], factor: float) -> dict[str, Any]:
    lengths = ("ground", "crank", "rocker", "coupler", "arm", "rod", "stay")
    scaled = {k: v * factor for k, v in table.items() if k.removeprefix("second_") in lengths}
    if "stay_pivot" in table:
        scaled["stay_pivot"] = tuple(factor * part for part in table["stay_pivot"])
    return scaled
