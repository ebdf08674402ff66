"""The terminal geared five-bar at many angles at once. Its lengths here are before scaling."""

import math

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.periodic.kernels import variables as v
from synth.periodic.kernels.stages import FIRST, GRADIENT, VALUE, WIDTH, dyad_spans

# GAP is the room between the two cranks' circles.
CRANK, SECOND_CRANK, COUPLER, SECOND_COUPLER, GROUND, ROD, GAP = range(7)
GAP_OVER_SHORTEST = 0.75
# The pairs within a loop of which the first could be too long beside the second.
_LONGER = (COUPLER,) * 4 + (SECOND_COUPLER,) * 3 + (GROUND,) * 4 + (ROD, ROD, CRANK, GROUND)
_SHORTER = (
    *(CRANK, SECOND_CRANK, SECOND_COUPLER, ROD),
    *(CRANK, SECOND_CRANK, COUPLER),
    *(CRANK, SECOND_CRANK, COUPLER, SECOND_COUPLER),
    *(CRANK, COUPLER, ROD, GAP),
)
_PAIRS = len(_LONGER)
_LENGTHS = 7
FIVE_BAR_LIMITS = 2 + _PAIRS + 2 * _LENGTHS

Links = tuple[float, float, float, float, float]


@kernel
def find_joint(
    links: Links, side: float, ux: float, uy: float, wx: float, wy: float
) -> tuple[float, float, float]:
    """The couplers' joint for these crank directions, and the couplers' cross product."""
    crank, second_crank, coupler, second_coupler, ground = links
    vx, vy = ground + second_crank * wx - crank * ux, second_crank * wy - crank * uy
    square = vx * vx + vy * vy
    along = (square + coupler * coupler - second_coupler * second_coupler) / 2
    across = side * math.sqrt(coupler * coupler * square - along * along)
    jx = crank * ux + (vx * along - vy * across) / square
    return jx, crank * uy + (vy * along + vx * across) / square, across


@kernel
def _lengths(x: Floats, table: Floats) -> None:
    """Fill a row for each length: itself, then (in the variables' columns) its log's gradient."""
    coupler, near, near_angle, near_skew, far, far_angle, far_skew = dyad_spans(x, v.DYAD)
    for link in range(_LENGTHS):
        for column in range(v.FIVE_BAR_SIZE):
            table[link, column] = 0
        table[link, v.LOG_SCALE] = 1
    for link in (CRANK, SECOND_CRANK, GROUND, GAP):
        by_near = 1.0 if link in (GAP, GROUND) else -1.0
        by_far = 0.0 if link == GAP else 1.0
        span = by_near * near + by_far * far
        table[link, 0] = span if link == GAP else span / 2
        table[link, v.DYAD] = by_near * near_angle / span
        table[link, v.DYAD + 1] = by_far * far_angle / span
        table[link, v.DYAD + 2] = (by_near * near_skew + by_far * far_skew) / span
    table[CRANK, 0] *= x[v.SHARE]
    table[SECOND_CRANK, 0] *= 1 - x[v.SHARE]
    table[CRANK, v.SHARE], table[SECOND_CRANK, v.SHARE] = 1 / x[v.SHARE], -1 / (1 - x[v.SHARE])
    table[COUPLER, 0], table[COUPLER, v.DYAD + 2] = coupler, 1
    table[SECOND_COUPLER, 0], table[SECOND_COUPLER, v.DYAD + 2] = 1 / coupler, -1
    table[ROD, 0], table[ROD, v.LOG_ROD] = math.exp(x[v.LOG_ROD]), 1


@kernel
def links_of(table: Floats) -> Links:
    return table[0, 0], table[1, 0], table[2, 0], table[3, 0], table[4, 0]


@kernel
def pull_on_joint(
    links: Links,
    joint: tuple[float, float, float],
    cranks: tuple[float, float, float, float],
    nx: float,
    ny: float,
) -> tuple[float, float, float, float, float, float, float]:
    """How the joint moves along n: by the log of each link, and by each crank's angle."""
    crank, second_crank, coupler, second_coupler, ground = links
    jx, jy, across = joint
    ux, uy, wx, wy = cranks
    bx, by = jx - crank * ux, jy - crank * uy
    cx, cy = jx - ground - second_crank * wx, jy - second_crank * wy
    first, second = (nx * cy - ny * cx) / across, (bx * ny - by * nx) / across
    return (
        first * crank * (bx * ux + by * uy),
        second * second_crank * (cx * wx + cy * wy),
        first * coupler * coupler,
        second * second_coupler * second_coupler,
        second * ground * cx,
        first * crank * (by * ux - bx * uy),
        second * second_crank * (cy * wx - cx * wy),
    )


@kernel
def _joint_extremes(x: Floats, side: float, rules: Floats, table: Floats) -> tuple[float, float]:
    """The first crank's angles at which the joint is furthest right and left of the slide."""
    links, samples = links_of(table), int(rules[v.ROD_SAMPLES])
    step = math.tau * rules[v.GEAR_DENOMINATOR] / samples
    second_step = math.tau * rules[v.GEAR_NUMERATOR] / samples
    turn = complex(math.cos(step), math.sin(step))
    second_turn = complex(math.cos(second_step), math.sin(second_step))
    u, w = 1 + 0j, complex(math.cos(x[v.GEAR_PHASE]), math.sin(x[v.GEAR_PHASE]))
    ex, ey = math.cos(x[v.SLIDE_ANGLE]), math.sin(x[v.SLIDE_ANGLE])
    low, high, low_at, high_at, before, middle = 1e300, -1e300, 0.0, 0.0, 0.0, 0.0
    for k in range(samples + 2):
        jx, jy, _ = find_joint(links, side, u.real, u.imag, w.real, w.imag)
        after = jy * ex - jx * ey
        if k > 1 and (middle - before) * (after - middle) <= 0:
            shift = (before - after) / (2 * (before - 2 * middle + after))
            peak = middle - (before - after) * shift / 4
            if peak < low:
                low, low_at = peak, (k - 1 + shift) * step
            if peak > high:
                high, high_at = peak, (k - 1 + shift) * step
        before, middle, u, w = middle, after, u * turn, w * second_turn
    return low_at, high_at


@kernel
def five_bar_limits(x: Floats, side: float, rules: Floats, table: Floats, limits: Floats) -> None:
    """Fill the table of lengths and the limits, after mending a rod that leans too far."""
    _lengths(x, table)
    links, ratio = links_of(table), rules[v.GEAR_NUMERATOR] / rules[v.GEAR_DENOMINATOR]
    ex, ey = math.cos(x[v.SLIDE_ANGLE]), math.sin(x[v.SLIDE_ANGLE])
    for row in range(FIVE_BAR_LIMITS):
        limits[row, FIRST], limits[row, WIDTH] = 0, v.FIVE_BAR_SIZE
    angles = _joint_extremes(x, side, rules, table)
    for row in range(2):
        second = ratio * angles[row] + x[v.GEAR_PHASE]
        cranks = (math.cos(angles[row]), math.sin(angles[row]), math.cos(second), math.sin(second))
        joint = find_joint(links, side, cranks[0], cranks[1], cranks[2], cranks[3])
        pull = pull_on_joint(links, joint, cranks, -ey, ex)
        limits[row, VALUE] = joint[1] * ex - joint[0] * ey
        for column in range(v.FIVE_BAR_SIZE):
            slope = 0.0
            if column > v.LOG_SCALE:
                for link in range(ROD):
                    slope += pull[link] * table[link, column]
            limits[row, GRADIENT + column] = slope
        limits[row, GRADIENT + v.GEAR_PHASE] = pull[6]
        limits[row, GRADIENT + v.SLIDE_ANGLE] = -joint[0] * ex - joint[1] * ey
        limits[row, GRADIENT + v.SLIDE_OFFSET] = -1
    low, high = limits[0, VALUE], limits[1, VALUE]
    rod = max(table[ROD, 0], (high - low) / (2 * rules[v.ROD_SINE]))
    lean = rod * rules[v.ROD_SINE]
    table[ROD, 0], x[v.LOG_ROD] = rod, math.log(rod)
    x[v.SLIDE_OFFSET] = min(max(x[v.SLIDE_OFFSET], high - lean), low + lean)
    for row in range(2):
        factor = (2 * row - 1) / lean
        share = factor * (limits[row, VALUE] - x[v.SLIDE_OFFSET])
        for column in range(v.FIVE_BAR_SIZE):
            limits[row, GRADIENT + column] *= factor
        limits[row, VALUE], limits[row, GRADIENT + v.LOG_ROD] = share - 1, -share

    for pair in range(_PAIRS):
        longer, shorter, row = _LONGER[pair], _SHORTER[pair], 2 + pair
        limit = v.GROUND_OVER_GAP if shorter == GAP else rules[v.LINK_RATIO]
        limits[row, VALUE] = math.log(table[longer, 0] / (limit * table[shorter, 0]))
        limits[row, GRADIENT] = 0
        for column in range(1, v.FIVE_BAR_SIZE):
            limits[row, GRADIENT + column] = table[longer, column] - table[shorter, column]
    for link in range(_LENGTHS):
        size, row = x[v.LOG_SCALE] + math.log(table[link, 0]), 2 + _PAIRS + 2 * link
        longest = rules[v.LONGEST] * (v.CRANK_SHARE_OF_LONGEST if link == CRANK else 1)
        shortest = rules[v.SHORTEST] * (GAP_OVER_SHORTEST if link == GAP else 1)
        limits[row, VALUE] = size - math.log(longest)
        limits[row + 1, VALUE] = math.log(shortest) - size
        limits[row, GRADIENT] = limits[row + 1, GRADIENT] = 0
        for column in range(1, v.FIVE_BAR_SIZE):
            limits[row, GRADIENT + column] = table[link, column]
            limits[row + 1, GRADIENT + column] = -table[link, column]


@kernel
def second_crank(
    x: Floats, rules: Floats, first_angle: float, cos: Floats, sin: Floats, wx: Floats, wy: Floats
) -> None:
    """Fill its directions from the chain's rising angles, of which the first is given in full."""
    ratio = rules[v.GEAR_NUMERATOR] / rules[v.GEAR_DENOMINATOR]
    start = x[v.GEAR_PHASE] - ratio * x[v.PHASE]
    if rules[v.GEAR_DENOMINATOR] > 1:
        angle = first_angle
        for j in range(len(cos)):
            wrapped = math.atan2(sin[j], cos[j])
            angle = wrapped + math.tau * math.ceil((angle - wrapped - 1e-6) / math.tau)
            wx[j], wy[j] = math.cos(start + ratio * angle), math.sin(start + ratio * angle)
        return
    start_cos, start_sin, sense = math.cos(start), math.sin(start), math.copysign(1, ratio)
    for j in range(len(cos)):
        wx[j], wy[j] = start_cos, start_sin
    for _ in range(int(abs(ratio))):
        for j in range(len(cos)):
            c, s = cos[j], sense * sin[j]
            wx[j], wy[j] = wx[j] * c - wy[j] * s, wx[j] * s + wy[j] * c


@kernel
def five_bar(
    x: Floats,
    sides: tuple[float, float],
    ratio: float,
    table: Floats,
    cos: Floats,
    sin: Floats,
    output: Floats,
    slopes: Floats,
) -> None:
    """Fill the output (without its offset) and its slopes.

    The second crank's directions arrive in the slopes' rows `GEAR_PHASE` and `SHARE`.
    """
    links, rod, scale = links_of(table), table[ROD, 0], math.exp(x[v.LOG_SCALE])
    slider_side, side = sides
    phase_cos, phase_sin, offset = math.cos(x[v.PHASE]), math.sin(x[v.PHASE]), x[v.SLIDE_OFFSET]
    ex, ey = math.cos(x[v.SLIDE_ANGLE]), math.sin(x[v.SLIDE_ANGLE])
    cranks_by = table[CRANK, v.DYAD], table[CRANK, v.DYAD + 1], table[CRANK, v.DYAD + 2]
    ground_by = table[GROUND, v.DYAD], table[GROUND, v.DYAD + 1], table[GROUND, v.DYAD + 2]
    first_share, second_share = table[CRANK, v.SHARE], table[SECOND_CRANK, v.SHARE]
    for j in range(len(cos)):
        ux = cos[j] * phase_cos + sin[j] * phase_sin
        uy = sin[j] * phase_cos - cos[j] * phase_sin
        wx, wy = slopes[v.GEAR_PHASE, j], slopes[v.SHARE, j]
        joint = find_joint(links, side, ux, uy, wx, wy)
        along, across = joint[0] * ex + joint[1] * ey, joint[1] * ex - joint[0] * ey
        rise = across - offset
        run = slider_side * math.sqrt(max(rod * rod - rise * rise, 1e-6 * rod * rod))
        tilt = rise / run
        nx, ny = scale * (ex + tilt * ey), scale * (ey - tilt * ex)
        a, d, b, c, f, by_first, by_second = pull_on_joint(links, joint, (ux, uy, wx, wy), nx, ny)
        slopes[v.PHASE, j] = -by_first - ratio * by_second
        slopes[v.LOG_SCALE, j] = scale * (along + run)
        slopes[v.DYAD, j] = (a + d) * cranks_by[0] + f * ground_by[0]
        slopes[v.DYAD + 1, j] = (a + d) * cranks_by[1] + f * ground_by[1]
        slopes[v.DYAD + 2, j] = (a + d) * cranks_by[2] + f * ground_by[2] + b - c
        slopes[v.SHARE, j] = a * first_share + d * second_share
        slopes[v.GEAR_PHASE, j] = by_second
        slopes[v.SLIDE_ANGLE, j] = scale * (across + tilt * along)
        slopes[v.SLIDE_OFFSET, j] = scale * tilt
        slopes[v.LOG_ROD, j] = scale * (run + rise * tilt)
    for j in range(len(cos)):
        output[j] = slopes[v.LOG_SCALE, j]
