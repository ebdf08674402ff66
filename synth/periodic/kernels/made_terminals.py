"""Kernels for a chain's terminal mechanism as it would be made.

Each fills the slider's places and its own limits, starts the sums that the stages add to, and
returns the mm for one unit. `widest` is the longest span of the stages.
"""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.making import Making
from synth.periodic.kernels import five_bar as geared
from synth.periodic.kernels import variables as v
from synth.periodic.kernels.chain import COS, SIN
from synth.periodic.kernels.stages import GRADIENT, VALUE

# The rows of `sums`: the torque for a unit load, without friction and with it, and what adds up.
TORQUE, REAL_TORQUE, VARIANCE, SHIFT, STRAIN, SUMS = range(6)
# Friction may take this share of a lever, beyond which the link is as good as locked.
MOST_OF_A_LEVER = 0.9
# An arm is free at one end, and only some of its pin's force is along it.
ARM_AS_A_STRUT = 1.5
# Of what a link adds whose two ends are on arms, for one that has only one end on an arm.
_ONE_ARM = 0.7
# The share of the torque between two gears that their teeth lose, and push their shafts apart with.
_GEAR_LOSS, _GEAR_SPREAD = 0.05, 1.06
# In mm. A rail is cleared or not, but the fit needs a slope between the two.
_CROWDING_RAMP = 20.0


class ChainMaking(NamedTuple):
    """The stages sweep `radius`, in the chain's units, and have no link under `shortest` mm.

    `play`, `variance` and `give` are of a link's two ends together, each on an arm with its shaft.
    `rubbing` is of one such end, and `force` is what it should bear. A pin clears an arm if it
    stays `passing` from its centre line. The slider's pin gives `over_a_rail` more if it comes
    within `rail_room` of the crank's circle.
    """

    parts: Making
    radius: float
    shortest: float
    play: float
    variance: float
    give: float
    rubbing: float
    force: float
    gear_play: float
    passing: float
    rail_room: float
    over_a_rail: float


class FiveBarScratch(NamedTuple):
    """`x` is a copy, as the five-bar's limits may mend it."""

    x: Floats
    table: Floats
    limits: Floats
    second_crank: Floats


def five_bar_scratch(samples: int) -> FiveBarScratch:
    size = v.FIVE_BAR_SIZE
    limits = np.zeros((geared.FIVE_BAR_LIMITS, GRADIENT + size))
    return FiveBarScratch(np.zeros(size), np.zeros((8, size)), limits, np.zeros((2, samples)))


@kernel
def _rod_forces(making: Making, rise: float, run: float) -> tuple[float, float]:
    """For a unit load on the slider, without friction and with it. The rod has unit length."""
    least = (1 - MOST_OF_A_LEVER) * run
    return 1 / run, 1 / max(run - making.slide.rubbing * abs(rise), least)


@kernel
def made_slider_crank(
    x: Floats,
    signs: Floats,
    rules: Floats,
    making: ChainMaking,
    widest: float,
    angles: Floats,
    sums: Floats,
    outputs: Floats,
    limits: Floats,
) -> float:
    parts, side, shortness = making.parts, signs[v.SLIDER_SIGN], x[v.SHORTNESS]
    own = math.exp(x[v.LOG_SCALE])
    limits[0] = math.log(own / v.CRANK_SHARE_OF_LONGEST / rules[v.LONGEST])
    limits[1] = math.log(own / shortness / rules[v.LONGEST])
    scale = parts.scale or parts.size / max(own / shortness, widest)
    crank, cos, sin = scale * own, angles[COS], angles[SIN]
    offset = x[v.ECCENTRICITY] * (rules[v.ROD_SINE] - shortness)
    phase_cos, phase_sin = math.cos(x[v.PHASE]), math.sin(x[v.PHASE])
    crowding = (making.rail_room - (crank / shortness - 2 * crank)) / _CROWDING_RAMP + 0.5
    give = making.give + parts.arm_twist * crank + making.over_a_rail * min(max(crowding, 0.0), 1.0)
    setting = parts.setting / max(crank, parts.setting_radius) ** 2
    bearable = min(making.force, parts.buckling / (crank * max(1 / shortness, ARM_AS_A_STRUT)) ** 2)
    for j in range(len(cos)):
        tx = cos[j] * phase_cos + sin[j] * phase_sin
        ty = sin[j] * phase_cos - cos[j] * phase_sin
        rise = shortness * ty - offset
        run = math.sqrt(1 - rise * rise)
        outputs[j] = own * (tx + side * run / shortness)
        lever = crank * abs(ty * run + side * rise * tx)
        force, real = _rod_forces(parts, rise, run)
        torque, real_torque = force * lever, real * (lever + making.rubbing)
        sums[TORQUE, j], sums[REAL_TORQUE, j] = torque, real_torque
        sums[VARIANCE, j] = _ONE_ARM * making.variance * force**2 + setting * torque**2
        strain = give * force * real + parts.arm_bend * crank * torque * real_torque
        sums[SHIFT, j] = _ONE_ARM * making.play * force + parts.load * strain
        sums[STRAIN, j] = max(real / bearable, real_torque / parts.torque)
    return scale


@kernel
def made_five_bar(
    chain: Floats,
    signs: Floats,
    rules: Floats,
    making: ChainMaking,
    widest: float,
    angles: Floats,
    first_angle: float,
    scratch: FiveBarScratch,
    sums: Floats,
    outputs: Floats,
    limits: Floats,
) -> float:
    parts, x, table, side = making.parts, scratch.x, scratch.table, signs[v.FIVE_BAR_SIGN]
    for j in range(len(x)):
        x[j] = chain[j]
    geared.five_bar_limits(x, side, rules, table, scratch.limits)
    for row in range(geared.FIVE_BAR_LIMITS):
        limits[row] = scratch.limits[row, VALUE]
    cos, sin, wx, wy = angles[COS], angles[SIN], scratch.second_crank[0], scratch.second_crank[1]
    geared.second_crank(x, rules, first_angle, cos, sin, wx, wy)
    links, rod, own = geared.links_of(table), table[geared.ROD, 0], math.exp(x[v.LOG_SCALE])
    crank, second_crank, coupler, second_coupler, ground = links
    scale = parts.scale or parts.size / max(own * max(rod, coupler, second_coupler), widest)
    size, ratio = scale * own, rules[v.GEAR_NUMERATOR] / rules[v.GEAR_DENOMINATOR]
    gear = size * ground / (1 + abs(ratio) + (2 * min(1.0, ratio) if ratio > 0 else 0.0))
    give = making.give + parts.arm_twist * size * (crank + second_crank)
    setting = parts.setting / max(gear, parts.setting_radius / 2) ** 2
    bearable = min(making.force, parts.buckling / (size * max(rod, coupler, second_coupler)) ** 2)
    phase_cos, phase_sin = math.cos(x[v.PHASE]), math.sin(x[v.PHASE])
    ex, ey = math.cos(x[v.SLIDE_ANGLE]), math.sin(x[v.SLIDE_ANGLE])
    for j in range(len(cos)):
        ux = cos[j] * phase_cos + sin[j] * phase_sin
        uy = sin[j] * phase_cos - cos[j] * phase_sin
        joint = geared.find_joint(links, side, ux, uy, wx[j], wy[j])
        rise = (joint[1] * ex - joint[0] * ey - x[v.SLIDE_OFFSET]) / rod
        run = math.sqrt(max(1 - rise * rise, 1e-6))
        outputs[j] = own * (joint[0] * ex + joint[1] * ey + signs[v.SLIDER_SIGN] * rod * run)
        tilt = signs[v.SLIDER_SIGN] * rise / run
        pull = geared.pull_on_joint(
            links, joint, (ux, uy, wx[j], wy[j]), ex + tilt * ey, ey - tilt * ex
        )
        in_rod, real = _rod_forces(parts, rise, run)
        first, second = abs(pull[2]) / coupler, abs(pull[3]) / second_coupler
        rises, geared_torque = real / in_rod, size * abs(pull[6])
        teeth, torque = _GEAR_SPREAD * geared_torque / gear, size * abs(pull[5] + ratio * pull[6])
        lost = making.rubbing * (first + teeth + abs(ratio) * (second + teeth))
        real_torque = rises * (torque + lost + _GEAR_LOSS * abs(ratio) * geared_torque)
        squares = in_rod**2 + first**2 + second**2
        sums[TORQUE, j], sums[REAL_TORQUE, j] = torque, real_torque
        sums[VARIANCE, j] = _ONE_ARM * making.variance * squares + 2 * setting * geared_torque**2
        bending = parts.arm_bend * size**3 * (crank * pull[5] ** 2 + second_crank * pull[6] ** 2)
        sums[SHIFT, j] = (
            _ONE_ARM * making.play * (in_rod + first + second)
            + (making.gear_play + 2 * parts.shaft.play) * teeth
            + parts.load * rises * (_ONE_ARM * give * squares + bending)
        )
        strongest = rises * max(in_rod, first, second, teeth)
        sums[STRAIN, j] = max(strongest / bearable, real_torque / parts.torque)
    return scale
