"""A chain as a model whose error is the one to expect of the made machine.

A unit load on the slider is followed back through the stages, once as it is and once with friction.
The first says how far each play, misplaced hole and strain moves the slider, and the second what
the parts bear.
"""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.linear import copy
from synth.numerics.making import PENALTIES, penalize
from synth.numerics.norms import Layout
from synth.numerics.solver import Schedule, Scratch, descend, differences
from synth.periodic.kernels.chain import COS, SIN, WANTED, WEIGHT
from synth.periodic.kernels.fit import DAMPING, MERIT
from synth.periodic.kernels.five_bar import FIVE_BAR_LIMITS
from synth.periodic.kernels.made_terminals import (
    ARM_AS_A_STRUT,
    MOST_OF_A_LEVER,
    REAL_TORQUE,
    SHIFT,
    STRAIN,
    SUMS,
    TORQUE,
    VARIANCE,
    ChainMaking,
    FiveBarScratch,
    five_bar_scratch,
    made_five_bar,
    made_slider_crank,
)
from synth.periodic.kernels.rates import count_rates, fill_rates
from synth.periodic.kernels.slider import SLIDER_CRANK_LIMITS
from synth.periodic.kernels.variables import (
    FIRST_STAGE_SIGN,
    GEAR_DENOMINATOR,
    GREATEST_ANGLE,
    LEAST_ANGLE,
    LINK_RATIO,
    PLACE,
    SKEW,
    STAGE_SIZE,
)

# The rows of `levers`: how far the line of a stage's coupler passes from each of its shafts, and
# the square of how near either pin is to the other's arm.
_AT_CRANK, _AT_FOLLOWER, _PASSING = range(3)
# The columns of `lengths`.
_CRANK, _COUPLER, _FOLLOWER = range(3)
_NUDGE = 1e-6
# A pin that passes over the other arm parts the stage's layers, which lengthens its levers. That
# adds these shares to the give and the play, and is blended in over so many mm.
_CROSSED_GIVE, _CROSSED_PLAY, _NEARLY_CROSSING = 3.0, 0.12, 2.0
# Two arms of one shaft span about this many times the longer.
_SPAN_OF_A_ROTOR = 1.7


class AsBuiltModel(NamedTuple):
    """The residuals are the errors, the straying at each pose, the penalties, and any rates.

    The limits are two for each stage, then the terminal mechanism's, then those of any rates.
    """

    making: ChainMaking
    rules: Floats
    grid: Floats
    shares: Floats
    signs: Floats
    residuals: int
    angles: Floats
    lengths: Floats
    levers: Floats
    sums: Floats
    nudged: Floats
    five_bar: FiveBarScratch

    @property
    def layout(self) -> Layout:
        return Layout(self.residuals, len(self.nudged) - self.residuals)

    def evaluate(self, x: Floats, values: Floats) -> None:
        _evaluate(self, x, values)

    def differentiate(self, x: Floats, values: Floats, slopes: Floats) -> None:
        differences(self, x, values, slopes, _NUDGE, False, self.nudged)


def as_built_model(making: ChainMaking, stages: int, rules: Floats, grid: Floats) -> AsBuiltModel:
    count, squares = grid.shape[1], grid[WEIGHT] ** 2
    rate_errors, rate_limits = count_rates(rules, count)
    residuals = 2 * count + PENALTIES + rate_errors
    terminal = FIVE_BAR_LIMITS if rules[GEAR_DENOMINATOR] else SLIDER_CRANK_LIMITS
    return AsBuiltModel(
        making=making,
        rules=rules,
        grid=grid,
        shares=squares / squares.sum(),
        signs=np.zeros(FIRST_STAGE_SIGN + stages),
        residuals=residuals,
        angles=np.zeros((2, count)),
        lengths=np.zeros((stages, 3)),
        levers=np.zeros((stages, 3, count)),
        sums=np.zeros((SUMS, count)),
        nudged=np.zeros(residuals + 2 * stages + terminal + rate_limits),
        five_bar=five_bar_scratch(count),
    )


@kernel
def fit_as_built(
    model: AsBuiltModel,
    chains: Floats,
    signs: Floats,
    box: Floats,
    schedule: Schedule,
    work: Scratch,
    scores: Floats,
) -> None:
    """Improve `chains` in place, all but their offsets, and fill their scores."""
    for row in range(len(chains)):
        if scores[row, DAMPING]:
            copy(signs[row], model.signs)
            cost, broken, damping = descend(
                model, chains[row], box, schedule, scores[row, DAMPING], work
            )
            scores[row, MERIT], scores[row, DAMPING] = (
                cost * (1 + schedule.stiffness * broken),
                damping,
            )


@kernel
def _evaluate(model: AsBuiltModel, x: Floats, values: Floats) -> None:
    making, rules, grid, lengths = model.making, model.rules, model.grid, model.lengths
    count, stages, angles = grid.shape[1], len(lengths), model.angles
    limits, first, turned = values[model.residuals :], len(x) - STAGE_SIZE * stages, 0.0
    copy(grid[COS], angles[COS])
    copy(grid[SIN], angles[SIN])
    for stage in range(stages):
        at, side = first + STAGE_SIZE * stage, model.signs[FIRST_STAGE_SIGN + stage]
        c, s = angles[COS, 0], angles[SIN, 0]
        ground = _pass_stage(x, at, side, angles, lengths[stage], model.levers[stage])
        turned += math.atan2(
            angles[SIN, 0] * c - angles[COS, 0] * s, angles[COS, 0] * c + angles[SIN, 0] * s
        )
        longest = max(lengths[stage, _CRANK], lengths[stage, _COUPLER], lengths[stage, _FOLLOWER])
        limits[2 * stage] = 1 - rules[LINK_RATIO] * ground / longest

    widest, own_limits = _SPAN_OF_A_ROTOR * making.radius if stages else 0.0, limits[2 * stages :]
    signs, sums = model.signs, model.sums
    if rules[GEAR_DENOMINATOR]:
        scale = made_five_bar(
            x,
            signs,
            rules,
            making,
            widest,
            angles,
            turned,
            model.five_bar,
            sums,
            values,
            own_limits,
        )
        rate_limits = own_limits[FIVE_BAR_LIMITS:]
    else:
        scale = made_slider_crank(x, signs, rules, making, widest, angles, sums, values, own_limits)
        rate_limits = own_limits[SLIDER_CRANK_LIMITS:]
    fill_rates(rules, grid, values[:count], 1.0, values[2 * count + PENALTIES :], rate_limits)
    for stage in range(stages - 1, -1, -1):
        own = lengths[stage]
        size = scale * making.radius / max(own[_CRANK], own[_FOLLOWER])
        limits[2 * stage + 1] = (
            1 - size * min(own[_CRANK], own[_COUPLER], own[_FOLLOWER]) / making.shortest
        )
        _back_through_stage(making, own, size, model.levers[stage], sums)
    _residuals(model, scale, values)


@kernel
def _pass_stage(
    x: Floats, at: int, side: float, angles: Floats, lengths: Floats, levers: Floats
) -> float:
    """Replace the angles by the stage's output, fill its lengths and levers, return its ground."""
    coupler = math.exp(x[at + SKEW])
    follower = 1 / coupler
    both, spread = coupler**2 + follower**2, follower**2 - coupler**2
    near = math.sqrt(both - 2 * math.cos(x[at + LEAST_ANGLE]))
    far = math.sqrt(both - 2 * math.cos(x[at + GREATEST_ANGLE]))
    crank, ground = (far + near) / 2, (far - near) / 2
    lengths[_CRANK], lengths[_COUPLER], lengths[_FOLLOWER] = crank, coupler, follower

    lag_cos = (crank * crank + spread) / (2 * crank * follower)
    lag_sin = side * math.sqrt(1 - lag_cos * lag_cos)
    place_cos, place_sin = math.cos(x[at + PLACE]), math.sin(x[at + PLACE])
    back_cos = (place_cos * lag_cos - place_sin * lag_sin) * coupler
    back_sin = (place_sin * lag_cos + place_cos * lag_sin) * coupler
    cos, sin, at_crank, at_follower = (
        angles[COS],
        angles[SIN],
        levers[_AT_CRANK],
        levers[_AT_FOLLOWER],
    )
    for j in range(len(cos)):
        ax = crank * (cos[j] * place_cos + sin[j] * place_sin)
        ay = crank * (sin[j] * place_cos - cos[j] * place_sin)
        vx = ax - ground
        square = vx * vx + ay * ay
        along = (square + spread) / 2
        across = side * math.sqrt(follower * follower * square - along * along)
        bx, by = (vx * along + ay * across) / square, (ay * along - vx * across) / square
        cos[j] = bx * back_cos - by * back_sin
        sin[j] = bx * back_sin + by * back_cos
        at_crank[j] = abs(ax * (by - ay) - ay * (bx - vx)) * follower
        at_follower[j] = abs(across) * follower
        levers[_PASSING, j] = min(
            _from_arm(bx + ground, by, ax, ay, 1 / crank**2), _from_arm(vx, ay, bx, by, coupler**2)
        )
    return ground


@kernel
def _from_arm(x: float, y: float, tip_x: float, tip_y: float, inverse_square: float) -> float:
    """The square of a point's distance from an arm that starts at the origin."""
    share = min(max((x * tip_x + y * tip_y) * inverse_square, 0.0), 1.0)
    return (x - share * tip_x) ** 2 + (y - share * tip_y) ** 2


@kernel
def _back_through_stage(
    making: ChainMaking, lengths: Floats, size: float, levers: Floats, sums: Floats
) -> None:
    """Add what a stage of this size does, and pass the torques back to its crank."""
    crank, coupler, follower = (
        size * lengths[_CRANK],
        size * lengths[_COUPLER],
        size * lengths[_FOLLOWER],
    )
    parts, nearest = making.parts, math.inf
    for square in levers[_PASSING]:
        nearest = min(nearest, square)
    crossed = 1 / (1 + math.exp((size * math.sqrt(nearest) - making.passing) / _NEARLY_CROSSING))
    give = (making.give + parts.arm_twist * (crank + follower)) * (1 + _CROSSED_GIVE * crossed)
    play = making.play * (1 + _CROSSED_PLAY * crossed)
    give_in, give_out = parts.arm_bend * crank, parts.arm_bend * follower + parts.shaft_twist
    setting_in = parts.setting / max(crank, parts.setting_radius) ** 2
    setting_out = parts.setting / max(follower, parts.setting_radius) ** 2
    strut = max(coupler, ARM_AS_A_STRUT * max(crank, follower))
    by_force, by_torque = 1 / min(making.force, parts.buckling / strut**2), 1 / parts.torque
    torques, real_torques, variance = sums[TORQUE], sums[REAL_TORQUE], sums[VARIANCE]
    shift, strained, at_crank, at_follower = (
        sums[SHIFT],
        sums[STRAIN],
        levers[_AT_CRANK],
        levers[_AT_FOLLOWER],
    )
    for j in range(len(torques)):
        lever_in, lever_out = size * at_crank[j], size * at_follower[j]
        out, real_out = torques[j], real_torques[j]
        force = out / lever_out
        real = real_out / max(lever_out - making.rubbing, (1 - MOST_OF_A_LEVER) * lever_out)
        torque, real_torque = force * lever_in, real * (lever_in + making.rubbing)
        variance[j] += making.variance * force**2 + setting_in * torque**2 + setting_out * out**2
        strain = give * force * real + give_in * torque * real_torque + give_out * out * real_out
        shift[j] += play * force + parts.load * strain
        strained[j] = max(strained[j], real * by_force, real_torque * by_torque)
        torques[j], real_torques[j] = torque, real_torque


@kernel
def _residuals(model: AsBuiltModel, scale: float, values: Floats) -> None:
    """The first of the values hold the slider's places. Errors are taken from their mean."""
    grid, sums, making, count = model.grid, model.sums, model.making.parts, model.grid.shape[1]
    mean = useful = spent = worst = 0.0
    for j in range(count):
        values[j] -= grid[WANTED, j]
        mean += model.shares[j] * values[j]
        useful += sums[TORQUE, j]
        spent += sums[REAL_TORQUE, j]
        worst += max(0.0, making.load * sums[STRAIN, j] - 1) ** 2
    for j in range(count):
        values[j] = grid[WEIGHT, j] * (values[j] - mean)
        values[count + j] = (
            grid[WEIGHT, j] * math.sqrt(sums[VARIANCE, j] + sums[SHIFT, j] ** 2) / scale
        )
    # The stroke is two units.
    penalize(making, worst / count, useful / spent, 2 * math.sqrt(count), values[2 * count :])
