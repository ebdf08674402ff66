"""A whole chain's output, exact derivatives and limits, at a cost linear in its stages."""

import math

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.periodic.kernels import variables as v
from synth.periodic.kernels.five_bar import (
    FIVE_BAR_LIMITS,
    five_bar,
    five_bar_limits,
    second_crank,
)
from synth.periodic.kernels.slider import SLIDER_CRANK_LIMITS, slider_crank
from synth.periodic.kernels.stages import LIMITS_A_STAGE, pass_stage

# The rows of a grid. Its input angles rise from 0, by STEP from each to the next.
COS, SIN, WANTED, WEIGHT, STEP = range(5)


@kernel
def count_limits(stages: int, geared: bool) -> int:
    return LIMITS_A_STAGE * stages + (FIVE_BAR_LIMITS if geared else SLIDER_CRANK_LIMITS)


@kernel
def run_chain(
    x: Floats,
    signs: Floats,
    rules: Floats,
    grid: Floats,
    angles: Floats,
    table: Floats,
    output: Floats,
    slopes: Floats,
    limits: Floats,
) -> None:
    """Fill the output without its offset, the limits, and each mechanism's own slopes.

    `angles` (two rows) and `table` are scratch. A five-bar's rod may be mended in `x`.
    """
    stages = len(signs) - v.FIRST_STAGE_SIGN
    first, geared = len(x) - v.STAGE_SIZE * stages, rules[v.GEAR_DENOMINATOR] > 0
    cos, sin = angles[COS], angles[SIN]
    for j in range(len(cos)):
        cos[j], sin[j] = grid[COS, j], grid[SIN, j]
    first_angle = 0.0
    for stage in range(stages):
        c, s = cos[0], sin[0]
        at, row = first + v.STAGE_SIZE * stage, count_limits(stage, geared)
        side = signs[v.FIRST_STAGE_SIGN + stage]
        pass_stage(x, at, side, rules[v.LINK_RATIO], cos, sin, slopes, limits, row)
        if rules[v.GEAR_DENOMINATOR] > 1:
            first_angle += math.atan2(sin[0] * c - cos[0] * s, cos[0] * c + sin[0] * s)
    if geared:
        sides = signs[v.SLIDER_SIGN], signs[v.FIVE_BAR_SIGN]
        ratio = rules[v.GEAR_NUMERATOR] / rules[v.GEAR_DENOMINATOR]
        five_bar_limits(x, sides[1], rules, table, limits)
        second_crank(x, rules, first_angle, cos, sin, slopes[v.GEAR_PHASE], slopes[v.SHARE])
        five_bar(x, sides, ratio, table, cos, sin, output, slopes)
    else:
        slider_crank(x, signs[v.SLIDER_SIGN], rules, cos, sin, output, slopes, limits)
