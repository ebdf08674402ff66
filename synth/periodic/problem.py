"""A spec as the kernels see it: a target of unit stroke, a box, and rules."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from synth.arrays import Floats
from synth.designs.response import FINE_STEPS, rate_weights
from synth.designs.sizing import fixed_scale, longest_that_fits
from synth.errors import InputError
from synth.model.limits import RATES
from synth.periodic.kernels import variables as var
from synth.periodic.maxima import count_maxima, noise_level
from synth.spec.model import Spec
from synth.target.make import make_target
from synth.target.model import PeriodicTarget

# The search keeps this far inside the limits, so that the final check passes with no tolerance.
INSIDE = 1e-3
# A rate may peak between two samples.
_INSIDE_RATES = 0.01
# A dead point is never allowed, nor a link so short that it is a point.
_LEAST_ANGLE = math.radians(1)
_GREATEST_RATIO = 50.0
# A machine grows with its stages' longest link over their shortest moving one, and the error gains
# little from more than this, or than the root of a generous link ratio.
_COUPLER_TO_FOLLOWER = 3.0


@dataclass(frozen=True, eq=False)
class ChainProblem:
    """Lengths are in `unit`s, half the target's stroke, and outputs are from its `middle`."""

    spec: Spec
    values: Floats
    weights: Floats
    middle: float
    unit: float
    _grids: dict[tuple[int, int], Floats] = field(default_factory=dict)

    @staticmethod
    def of(spec: Spec) -> ChainProblem:
        target = make_target(spec)
        assert isinstance(target, PeriodicTarget)
        share = np.arange(FINE_STEPS) / FINE_STEPS
        values, weights = target.value(share), target.weight(share)
        middle, unit = (values.max() + values.min()) / 2, np.ptp(values) / 2
        if not unit > 1e-12 * abs(middle):
            raise InputError("the output never changes. Give a curve that moves.", "target")
        if not weights.any():
            raise InputError("every weight is 0. Let some stretch count.", "target.weights")
        return ChainProblem(spec, (values - middle) / unit, weights, float(middle), float(unit))

    @cached_property
    def maxima(self) -> int:
        return count_maxima(self.values)

    @cached_property
    def rough(self) -> bool:
        """The target is noisy enough for single samples of it to mislead."""
        return noise_level(self.values) > 3e-3

    @property
    def limits_rates(self) -> bool:
        return any(getattr(self.spec.limits, key) for key in RATES)

    @property
    def least_angle(self) -> float:
        return max(math.radians(self.spec.limits.transmission_angle) + 1e-5, _LEAST_ANGLE)

    @property
    def rod_sine(self) -> float:
        """The sine of the furthest that a rod may lean from its slide."""
        return math.cos(self.least_angle)

    @property
    def ratio(self) -> float:
        given = self.spec.limits.ratio
        return (given if math.isfinite(given) else _GREATEST_RATIO) * (1 - INSIDE)

    @cached_property
    def length_range(self) -> tuple[float, float]:
        """The shortest and the longest that a terminal link may be."""
        longest = (self.spec.limits.max_length or math.inf) / self.unit * (1 - INSIDE)
        shortest = 0.0
        if scale := fixed_scale(self.spec):
            longest = min(longest, longest_that_fits(self.spec) / (scale * self.unit))
            shortest = 1.05 * self.spec.build.resolved().shortest_link / (scale * self.unit)
        # Pins that cannot fit at this stroke are for the layout to report.
        if shortest > min(2, longest / 4):
            shortest = 0.0
        return max(shortest, 1e-6), min(longest, 1e6)

    @property
    def least_stage_ratio(self) -> float:
        """No drag-link within the transmission angle has a smaller link ratio."""
        return math.tan(math.pi / 4 + self.least_angle / 2)

    def grid(self, samples: int, gears: Fraction | None) -> Floats:
        """The kernels' grid of about this many samples, over the input turns of one period."""
        turns = gears.denominator if gears else 1
        if (samples, turns) not in self._grids:
            count = min(samples, FINE_STEPS)
            picks = np.round(np.arange(count) * FINE_STEPS / count).astype(int)
            angle = math.tau * turns * picks / FINE_STEPS
            # Each sample stands for its stretch, so that no narrow weight is missed.
            cell = np.round(np.arange(FINE_STEPS) * count / FINE_STEPS).astype(int) % count
            sizes = np.bincount(cell)
            weights = np.sqrt(np.bincount(cell, self.weights**2) / sizes)
            wanted = self.values[picks]
            if self.rough and count < FINE_STEPS // 8:
                wanted = np.bincount(cell, self.values) / sizes
            rows = (
                np.cos(angle),
                np.sin(angle),
                wanted,
                weights,
                np.diff(angle, append=math.tau * turns),
            )
            self._grids[samples, turns] = np.array(rows)
        return self._grids[samples, turns]

    def rules(self, gears: Fraction | None, *, exact: bool = False) -> Floats:
        """`exact` rules are for the last polish, whose result must keep every limit."""
        rules = np.zeros(var.RULES)
        rules[var.RATE_WEIGHTS : var.RATE_LIMITS] = rate_weights(self.spec)
        most = np.array([getattr(self.spec.limits, key) or 0 for key in RATES])
        rules[var.RATE_LIMITS :] = most * (1 - _INSIDE_RATES) / self.unit
        rules[var.ROD_SINE], rules[var.LINK_RATIO] = self.rod_sine, self.ratio
        rules[var.SHORTEST], rules[var.LONGEST] = self.length_range
        if gears:
            rules[var.GEAR_NUMERATOR], rules[var.GEAR_DENOMINATOR] = gears.as_integer_ratio()
            lobes = abs(gears.numerator) + gears.denominator
            rules[var.ROD_SAMPLES] = lobes * (160 if exact else 14)
        return rules

    def box(self, gears: Fraction | None, stages: int) -> Floats:
        """Each variable's least and greatest value, as two rows."""
        free, skew = (-1e9, 1e9), math.log(self.ratio) / 2
        angles = (self.least_angle, math.pi - self.least_angle)
        dyad = [angles, angles, (-skew, skew)]
        skew = min(skew, max(skew, math.log(_COUPLER_TO_FOLLOWER)) / 2)
        stage = [angles, angles, (-skew, skew), free]
        scale = (-12.0, 12.0)
        if gears:
            terminal = [free, free, scale, *dyad, (0.005, 0.995), free, free, free, (-8.0, 8.0)]
        else:
            terminal = [free, free, scale, (1 / self.ratio, self.rod_sine), (-1.0, 1.0)]
        return np.ascontiguousarray(np.array(terminal + stage * stages).T)
