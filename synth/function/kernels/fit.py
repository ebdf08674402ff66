"""A function generator of any family as a model for the solver."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats, Points
from synth.function.kernels import variables as v
from synth.function.kernels.made import generator_sums
from synth.function.kernels.positions import draw, follow, in_series, opened
from synth.numerics.compiled import kernel
from synth.numerics.making import PENALTIES, Making, overload, penalize, straying
from synth.numerics.plane import unit
from synth.numerics.solver import FIRST_DAMPING, Outcome, Schedule, Scratch, descend, differences

# In mm: between two dials that can face away from each other, and for each further half turn.
_DIALS_APART = (85.0, 100.0)
# What crowded dials count for, beside a part that is strained by the same share.
_FOR_DIALS = 0.1


class GeneratorModel(NamedTuple):
    """Everything but the free variables, which are those that `free` lists.

    The rows of `samples` are the share of each input's range and of the output's, all from -0.5
    to 0.5, and the weight. `turning` more poses complete the crank's turn. Each transmission angle
    has one limit for each of `groups` runs of poses. `ratios` has the greatest ratio of each two
    lengths. Lengths and ratios are logarithms; the least transmission angles are squared sines.
    The errors are followed by `strays` residuals for what `making` adds, if that counts.
    """

    kind: int
    variables: Floats
    free: NDArray[np.int64]
    samples: Floats
    middle_level: float
    turning: int
    groups: int
    angles: int
    ratios: Floats
    shortest: float
    longest: float
    transmission: float
    turning_transmission: float
    output_swing: float
    elbow_reach: float
    exact: bool
    making: Making
    strays: int
    # Scratch: the links' directions at each sample, and the dials that they were worked out for.
    directions: Points
    dials: Floats
    nudged: Floats

    def evaluate(self, x: Floats, values: Floats) -> None:
        """Weighted errors as shares of the output's range, then the limits."""
        every, count = self.variables, self.samples.shape[1] + self.strays
        for j in range(len(x)):
            every[self.free[j]] = x[j]
        for i in range(count, len(values)):
            values[i] = -1.0
        _turn_dials(self)
        shape, squares = draw(self.kind, every, self.middle_level)
        swing_row = count + _limit_lengths(self, squares, values[count:])
        row = swing_row + 1
        if self.kind == v.FIVE_BAR:
            bend, half = every[v.ELBOW] - math.pi / 2, abs(every[v.ELBOW_SWING]) / 2
            values[row] = abs(bend - half) - self.elbow_reach
            values[row + 1] = abs(bend + half) - self.elbow_reach
            row += 2
        values[swing_row] = self.output_swing - _run(self, shape, squares, values, values[row:])
        if self.strays:
            _stray(self, shape, squares, values[count - self.strays : count])

    def differentiate(self, x: Floats, values: Floats, slopes: Floats) -> None:
        nudge = 4e-6 if self.exact else 2e-8
        differences(self, x, values, slopes, nudge, self.exact, self.nudged)


@kernel
def _turn_dials(model: GeneratorModel) -> None:
    """Bring the links' directions at the samples up to date."""
    for link in range(3 if model.kind == v.FIVE_BAR else 2):
        dial = v.INPUT if link == 0 else v.OUTPUT if link == 1 else v.ELBOW
        middle, swing = model.variables[dial], model.variables[dial + 1]
        if model.dials[link, 0] != middle or model.dials[link, 1] != swing:
            model.dials[link, 0], model.dials[link, 1] = middle, swing
            for i in range(model.samples.shape[1]):
                model.directions[link, i] = unit(middle + swing * model.samples[link, i])


@kernel
def _limit_lengths(model: GeneratorModel, squares: Any, excesses: Floats) -> int:
    """One excess for each length, then one for each ratio of two. Returns how many."""
    lengths = row = len(model.ratios)
    for j in range(lengths):
        excesses[j] = math.log(squares[j]) / 2
        for i in range(j):
            excesses[row] = abs(excesses[j] - excesses[i]) - model.ratios[i, j]
            row += 1
    for j in range(lengths):
        excesses[j] = max(model.shortest - excesses[j], excesses[j] - model.longest, -1.0)
    return row


@kernel
def _run(
    model: GeneratorModel, shape: Any, squares: Any, errors: Floats, excesses: Floats
) -> float:
    """Fill the errors and the transmission angles' excesses. Returns the output's swing."""
    kind, x, samples, directions = model.kind, model.variables, model.samples, model.directions
    count = samples.shape[1]
    signs = (1.0, 1.0, 1.0)
    if kind >= v.STEPHENSON_2:
        output = unit(x[v.OUTPUT] + x[v.OUTPUT_SWING] * model.middle_level + x[v.SLIP])
        at = opened(kind, shape, unit(x[v.INPUT]), output)[3]
        signs = (math.copysign(1.0, at[0]), 1.0, math.copysign(1.0, at[2]))
    low, high, output, turn = math.inf, -math.inf, 0j, 0.0
    for i in range(count + model.turning):
        if i < count:
            driven, output, elbow = directions[0, i], directions[1, i], directions[2, i]
            group, least = i * model.groups // count, model.transmission
        else:
            rest = math.copysign(2 * math.pi, x[v.INPUT_SWING]) - x[v.INPUT_SWING]
            share = (i + 1 - count) / model.turning
            driven = unit(x[v.INPUT] + x[v.INPUT_SWING] / 2 + rest * share)
            output, elbow = output * unit(turn), directions[2, (count - 1) * (i % 2)]
            group = model.groups + (i - count) * model.groups // model.turning
            least = model.turning_transmission
        if kind >= v.STEPHENSON_2:
            steps = 8 if model.exact or i >= count else 1
            turn, sines = follow(kind, shape, driven, output, signs[0], steps)
        else:
            rod = shape[4]
            if kind == v.FIVE_BAR:
                rod = squares[3] + squares[4] - 2 * math.sqrt(squares[3] * squares[4]) * elbow.real
            arm, sines = in_series(kind, shape, driven, rod)
            arm *= output.conjugate()
            # The series is exact to rounding for small turns, and much quicker.
            turn = arm.imag / arm.real
            if arm.real > 0 and abs(turn) < 0.01:
                turn *= 1 - turn**2 * (1 / 3 - turn**2 * (1 / 5 - turn**2 / 7))
            else:
                turn = math.atan2(arm.imag, arm.real)
        for j in range(model.angles):
            place = group * model.angles + j
            excesses[place] = max(excesses[place], least - sines[j] * signs[j])
        if i < count:
            errors[i] = turn * samples[3, i] / x[v.OUTPUT_SWING]
            angle = x[v.OUTPUT_SWING] * samples[1, i] + turn
            low, high = min(low, angle), max(high, angle)
    return high - low


@kernel
def _stray(model: GeneratorModel, shape: Any, squares: Any, out: Floats) -> None:
    """Fill the straying at some of the samples, each for its share of them, and the penalties."""
    making, samples, directions = model.making, model.samples, model.directions
    longest = 0.0
    for j in range(1, len(model.ratios)):
        longest = max(longest, squares[j])
    scale = min(making.size / math.sqrt(longest), making.scale or math.inf)
    count, swing = len(out) - PENALTIES, abs(model.variables[v.OUTPUT_SWING])
    stride = samples.shape[1] / count
    useful = lost = overloaded = 0.0
    for k in range(count):
        i = int((k + 0.5) * stride)
        sums, ratio = generator_sums(
            model.kind, shape, directions[0, i], directions[1, i], making, scale
        )
        out[k] = samples[3, i] * math.sqrt(stride) * straying(sums, making) / swing
        useful, lost = useful + ratio, lost + sums.loss
        overloaded += overload(sums, making) / count
    whole = math.sqrt(samples.shape[1])
    overloaded += (_FOR_DIALS * _crowding(model, squares, scale)) ** 2
    penalize(making, overloaded, useful / (useful + lost), whole, out[count:])


@kernel
def _crowding(model: GeneratorModel, squares: Any, scale: float) -> float:
    """The share by which the fixed pivots are too close together for the two dials."""
    x = model.variables
    widest = max(abs(x[v.INPUT_SWING]), abs(x[v.OUTPUT_SWING]))
    needed = _DIALS_APART[0] + _DIALS_APART[1] * min(max(widest / math.pi - 1, 0.0), 0.7)
    short = needed / scale
    if model.kind in (v.WATT, v.STEPHENSON_3, v.STEPHENSON_3_REVERSED):
        short = max(short, 0.6 * needed / (scale * math.sqrt(min(squares[8], squares[9]))))
    return max(short - 1, 0.0)


@kernel
def improve(
    model: GeneratorModel, x: Floats, bounds: Floats, schedule: Schedule, work: Scratch
) -> Outcome:
    return descend(model, x, bounds, schedule, FIRST_DAMPING, work)
