"""One damped Gauss–Newton step inside a box, with the other bounds as stiff springs."""

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats
from synth.numerics.compiled import inline_kernel, kernel
from synth.periodic.kernels.stages import FIRST, GRADIENT, VALUE, WIDTH

Indices = NDArray[np.int64]

_PASSES = 4
_PINNED = 1e8
# A bound this close to its limit starts the step as if it were pressed.
_TOUCHING = -1e-9


@inline_kernel
def dot(first: Floats, second: Floats, size: int) -> float:
    total = 0.0
    for k in range(size):
        total += first[k] * second[k]
    return total


@kernel
def normal_matrix(slopes: Floats, free: Indices, size: int, matrix: Floats) -> None:
    """The lower triangle of the free rows' products, in tiles that stay in registers.

    `free` and `matrix` must have room for three more than `size`.
    """
    for i in range(0, size, 4):
        a0, a1, a2, a3 = free[i], free[i + 1], free[i + 2], free[i + 3]
        for k in range(0, min(i + 4, size), 2):
            b0, b1 = free[k], free[k + 1]
            s00 = s01 = s10 = s11 = s20 = s21 = s30 = s31 = 0.0
            for j in range(slopes.shape[1]):
                p, q = slopes[b0, j], slopes[b1, j]
                s00 += slopes[a0, j] * p
                s01 += slopes[a0, j] * q
                s10 += slopes[a1, j] * p
                s11 += slopes[a1, j] * q
                s20 += slopes[a2, j] * p
                s21 += slopes[a2, j] * q
                s30 += slopes[a3, j] * p
                s31 += slopes[a3, j] * q
            matrix[i, k], matrix[i, k + 1] = s00, s01
            matrix[i + 1, k], matrix[i + 1, k + 1] = s10, s11
            matrix[i + 2, k], matrix[i + 2, k + 1] = s20, s21
            matrix[i + 3, k], matrix[i + 3, k + 1] = s30, s31


@kernel
def _factorize(factor: Floats, size: int) -> None:
    """Cholesky's factor in place, with its diagonal inverted. It is NaN if there is none.

    A step is solved twice with one factor, and this is the search's inner loop, so four rows
    share each pass over a column.
    """
    for j in range(size):
        pivot = factor[j, j]
        for k in range(j):
            pivot -= factor[j, k] * factor[j, k]
        inverse = factor[j, j] = 1 / np.sqrt(pivot)
        for row in range(j + 1, size, 4):
            i = np.uint64(row)
            i1, i2, i3 = i + np.uint64(1), i + np.uint64(2), i + np.uint64(3)
            s0 = s1 = s2 = s3 = 0.0
            for k in range(j):
                s0 += factor[i, k] * factor[j, k]
                s1 += factor[i1, k] * factor[j, k]
                s2 += factor[i2, k] * factor[j, k]
                s3 += factor[i3, k] * factor[j, k]
            factor[i, j] = (factor[i, j] - s0) * inverse
            factor[i1, j] = (factor[i1, j] - s1) * inverse
            factor[i2, j] = (factor[i2, j] - s2) * inverse
            factor[i3, j] = (factor[i3, j] - s3) * inverse


@kernel
def substitute(factor: Floats, vector: Floats, size: int) -> None:
    """Solve in place with the factor that `take_step` left."""
    for i in range(size):
        rest = vector[i]
        for k in range(i):
            rest -= factor[i, k] * vector[k]
        vector[i] = rest * factor[i, i]
    for back in range(size):
        i = size - 1 - back
        solved = vector[i] = vector[i] * factor[i, i]
        for k in range(i):
            vector[k] -= factor[i, k] * solved


@kernel
def bound_after(bounds: Floats, row: int, slot: Indices, step: Floats) -> float:
    """The bound's value after a step, to first order. `slot` is a variable's place in it, or −1."""
    value, first = bounds[row, VALUE], int(bounds[row, FIRST])
    for k in range(int(bounds[row, WIDTH])):
        if slot[first + k] >= 0:
            value += bounds[row, GRADIENT + k] * step[slot[first + k]]
    return value


@kernel
def push_back(bounds: Floats, row: int, slot: Indices, force: float, vector: Floats) -> None:
    first = int(bounds[row, FIRST])
    for k in range(int(bounds[row, WIDTH])):
        if slot[first + k] >= 0:
            vector[slot[first + k]] -= force * bounds[row, GRADIENT + k]


@kernel
def take_step(
    matrix: Floats,
    gradient: Floats,
    room: Floats,
    size: int,
    slot: Indices,
    bounds: Floats,
    pressed: Floats,
    damping: float,
    stiffness: float,
    factor: Floats,
    step: Floats,
) -> None:
    """Fill `step` for the free variables, and mark the bounds that it presses.

    The first two rows of `room` are how far each may fall and rise; the third is scratch.
    """
    for row in range(len(bounds)):
        pressed[row] = bounds[row, VALUE] > _TOUCHING
    for i in range(size):
        room[2, i] = 0
    for attempt in range(_PASSES):
        for i in range(size):
            for k in range(i + 1):
                factor[i, k] = matrix[i, k]
            # The output's offset comes first, and is linear: it needs no damping.
            factor[i, i] += (damping if i else 0) + (_PINNED if room[2, i] else 0)
            step[i] = _PINNED * room[2, i] - gradient[i]
        for row in range(len(bounds)):
            if pressed[row]:
                push_back(bounds, row, slot, stiffness * bounds[row, VALUE], step)
                first = int(bounds[row, FIRST])
                for k in range(int(bounds[row, WIDTH])):
                    if slot[first + k] >= 0:
                        force = -stiffness * bounds[row, GRADIENT + k]
                        push_back(bounds, row, slot, force, factor[slot[first + k]])
        _factorize(factor, size)
        substitute(factor, step, size)
        if attempt == _PASSES - 1:
            break
        settled = True
        for i in range(size):
            if not room[2, i] and not room[0, i] - 1e-9 <= step[i] <= room[1, i] + 1e-9:
                room[2, i] = room[0, i] - 1e-12 if step[i] < room[0, i] else room[1, i] + 1e-12
                settled = False
        for row in range(len(bounds)):
            after = bound_after(bounds, row, slot, step)
            if (after < -1e-3 and attempt == 0) if pressed[row] else after > 1e-4:
                pressed[row], settled = 1 - pressed[row], False
        if settled:
            break
    for i in range(size):
        step[i] = min(max(step[i], room[0, i]), room[1, i])
