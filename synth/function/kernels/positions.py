"""Kernels for the poses of every family.

A candidate is drawn in its *middle pose*, halfway through the input's range, with the input's
pivot at 0 and the output's at 1. Its variables are the dials and the places of its joints, so it
always assembles there and needs no choice of branch. `variables.py` names the variables.
"""

import math
from typing import Any

from synth.arrays import Floats
from synth.function.kernels import variables as v
from synth.numerics.compiled import kernel
from synth.numerics.plane import cross, squared, unit


@kernel
def dyad(start: complex, end: complex, first: float, second: float, side: float) -> Any:
    """The joint and its squared sine, from squared lengths. Out of reach, the sine is negative."""
    span = end - start
    square = squared(span)
    area = 4 * first * second - (first + second - square) ** 2
    place = complex(first - second + square, side * math.sqrt(max(area, 0.0)))
    return start + span * place * (0.5 / square), area / (4 * first * second)


@kernel
def draw(kind: int, x: Floats, middle_level: float) -> Any:
    """The constants of the middle pose, and the squares of all distances within a body.

    P is the joint of the dyad that hangs from A. Q is rigid with one of that dyad's links, and a
    rod from Q closes the last loop. R is a ground pivot, or in a Stephenson II that rod's end.
    """
    crank, rocker = math.exp(x[v.CRANK]), math.exp(x[v.ROCKER])
    a = crank * unit(x[v.INPUT])
    b = 1 + rocker * unit(x[v.OUTPUT] + x[v.OUTPUT_SWING] * middle_level + x[v.SLIP])
    p, q = complex(x[v.JOINTS], x[v.JOINTS + 1]), complex(x[v.JOINTS + 2], x[v.JOINTS + 3])
    r, far = complex(x[v.JOINTS + 4], x[v.JOINTS + 5]), 1 + 0j
    if kind >= v.STEPHENSON_2_REVERSED:
        a, b, far = b, a, 0j
    stays = kind != v.STEPHENSON_2 and kind != v.STEPHENSON_2_REVERSED
    held, closed = (r, b) if stays else (b, r)
    base = r if kind == v.WATT else a
    if kind <= v.FIVE_BAR:
        p, q = a + 1, a
    first, second, rod = squared(p - a), squared(p - held), squared(q - closed)
    fourth, fifth = rod, first
    if kind == v.FIVE_BAR:
        share = math.exp(x[v.ELBOW_RATIO])
        fourth = rod / squared(1 - share * unit(x[v.ELBOW]))
        fifth = fourth * share**2
    squares = (
        1.0,
        crank**2,
        rocker**2,
        fourth,
        fifth,
        second,
        squared(q - base),
        squared(p - q),
        squared(r - far),
        squared(r - (1 - far if stays else b)),
    )
    side = math.copysign(1.0, cross(held - a, p - a))
    # Dividing a complex number by zero would raise, even in a kernel.
    rigid = (q - base) * (p - base).conjugate() * (1 / squared(p - base))
    anchor = r if stays else (r - far) * (b - far).conjugate() * (1 / squared(b - far))
    last_side = math.copysign(1.0, cross(1 - q, b - q))
    return (crank, rocker, first, second, rod, side, rigid, anchor, last_side), squares


@kernel
def in_series(kind: int, shape: Any, driven: complex, rod: float) -> Any:
    """The output's direction and the squared sines, for the families with a closed form."""
    crank, rocker, first, second, _, side, rigid, anchor, last_side = shape
    q, sine = crank * driven, 1.0
    if kind > v.FIVE_BAR:
        p, sine = dyad(q, anchor, first, second, side)
        base = anchor if kind == v.WATT else q
        q = base + (p - base) * rigid
    b, last_sine = dyad(q, 1 + 0j, rod, rocker**2, last_side)
    return b - 1, (last_sine, sine, 1.0)


@kernel
def opened(kind: int, shape: Any, driven: complex, output: complex) -> Any:
    """With the last rod taken out and both grounded links placed: how far that rod is from fitting.

    Returns the gap, its rate of change with the output's angle, and the transmission angles as
    signed squared sines. The first of those is the torque on the output over the most that the
    rods' forces could give, which falls to zero at a fold.
    """
    crank, rocker, first, second, rod, side, rigid, anchor, _ = shape
    a, b, far = crank * driven, 1 + rocker * output, 1 + 0j
    if kind != v.STEPHENSON_2:
        a, b, far = b, a, 0j
    held, closed = (anchor, b) if kind == v.STEPHENSON_3_REVERSED else (b, far + (b - far) * anchor)
    p, sine = dyad(a, held, first, second, side)
    arm = (p - a) * rigid
    holding, closing = p - held, a + arm - closed
    turning = cross(arm, closing)
    force = -turning * side / math.sqrt(max(sine, 1e-3) * first * second)
    arm_sine = turning * abs(turning) / (squared(arm) * rod)
    if kind == v.STEPHENSON_2:
        at_held, at_closed = cross(b - 1, holding), cross(closed - 1, closing)
        slope, reach = -at_closed - force * at_held, squared(closed - 1) * rod
    else:
        slope, reach = cross(a - 1, closing + force * holding), rocker**2 * rod
    most = math.sqrt(reach) + abs(force) * rocker * math.sqrt(second)
    sines = (slope * abs(slope) / most**2, sine, arm_sine)
    return (squared(closing) - rod) / 2, slope, most, sines


@kernel
def follow(kind: int, shape: Any, driven: complex, guess: complex, sign: float, steps: int) -> Any:
    """The output's turn from `guess`. One step gives Simionescu's corrected objective."""
    turn, output, sines = 0.0, guess, (1.0, 1.0, 1.0)
    for left in range(steps - 1, -1, -1):
        gap, slope, most, sines = opened(kind, shape, driven, output)
        step = -gap * sign / max(slope * sign, 0.02 * most)
        step /= math.sqrt(1 + step * step)
        turn += step
        if left == 0 or abs(step) < 1e-9:
            break
        output = guess * unit(turn)
    return turn, sines
