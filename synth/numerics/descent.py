"""Levenberg-Marquardt for the largest, the rms or the mean residual, under inequality limits.

Each step minimizes (error / present error)² + penalty × violation² + damping × |step|², with the
residuals and the limits linearized; the violation is that of the worst limit. A step that falls
short is corrected for curvature from the residuals at its end, which lets it follow the narrow
bent valleys that linkages have.

`minimax.py` is the way in from Python. A kernel can call `descend` with kernels of its own.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from synth.arrays import Floats
from synth.numerics.compiled import inline_kernel, kernel
from synth.numerics.quadratic import damped_least_squares, nearest_feasible

MAX, RMS, MEAN = 0, 1, 2
NORMS = {"max": MAX, "rms": RMS, "mean": MEAN}

# An error below this is rounding.
_EXACT = 1e-13
_CORRECTIONS = 4


@kernel
def measure(values: Floats, count: int, norm: int) -> tuple[float, float]:
    """The error of the first `count` values, and the violation of the limits that follow them."""
    error, violation = 0.0, 0.0
    for i in range(len(values)):
        value = values[i]
        if not abs(value) < math.inf:
            return math.inf, math.inf
        if i >= count:
            violation = max(violation, -value)
        elif norm == MAX:
            error = max(error, abs(value))
        else:
            error += (value * value if norm == RMS else abs(value)) / count
    return math.sqrt(error) if norm == RMS else error, violation


@kernel
def _solve_step(
    values: Floats,
    slopes: Floats,
    count: int,
    norm: int,
    room: Floats,
    error: float,
    damping: float,
    penalty: float,
    step: Floats,
) -> bool:
    """The program's unknowns are the step, the violation and, for `MAX`, the relative error."""
    size = len(step)
    unknowns = size + (2 if norm == MAX else 1)
    point, basis = np.zeros(unknowns), np.zeros((unknowns, unknowns))
    most = len(values) + 2 * size + (count if norm == MAX else -count)
    normals, floors = np.zeros((most, unknowns)), np.zeros(most)
    basis[size, size] = 1 / math.sqrt(penalty)
    row = 0
    if norm == MAX:
        basis[size + 1, size + 1] = 1.0
        for j in range(size):
            basis[j, j] = 1 / math.sqrt(damping)
        for row in range(2 * count):
            scale = (1 - 2 * (row % 2)) / error
            for j in range(size):
                normals[row, j] = scale * slopes[j, row // 2]
            normals[row, size + 1], floors[row] = 1.0, -scale * values[row // 2]
        row = 2 * count
    else:
        columns = np.empty((size + 1, count))
        for i in range(count):
            # The mean is reached by reweighted least squares.
            spread = error if norm == RMS else max(abs(values[i]), 1e-3 * error)
            scale = 1 / math.sqrt(count * error * spread)
            for j in range(size):
                columns[j, i] = scale * slopes[j, i]
            columns[size, i] = scale * values[i]
        damped_least_squares(columns, damping, point, basis)
    for i in range(count, len(values)):
        for j in range(size):
            normals[row, j] = slopes[j, i]
        normals[row, size], floors[row] = 1.0, -values[i]
        row += 1
    for end in range(2):
        for j in range(size):
            if abs(room[end, j]) < math.inf:
                normals[row, j], floors[row] = 1 - 2 * end, (1 - 2 * end) * room[end, j]
                row += 1
    solved = nearest_feasible(point, basis, normals, floors)
    for j in range(size):
        step[j] = min(max(point[j], room[0, j]), room[1, j])
    return solved


@kernel
def _extrapolate(values: Floats, slopes: Floats, step: Floats, sign: float, out: Floats) -> None:
    for i in range(len(values)):
        out[i] = values[i]
    for j in range(len(step)):
        for i in range(len(values)):
            out[i] += sign * step[j] * slopes[j, i]


@kernel
def _merit(values: Floats, count: int, norm: int, unit: float, penalty: float) -> float:
    error, violation = measure(values, count, norm)
    return (error / unit) ** 2 + penalty * violation**2


@inline_kernel
def descend(
    evaluate: Callable[[Any, Floats, Floats], None],
    differentiate: Callable[[Any, Floats, Floats, Floats], None],
    problem: Any,
    x: Floats,
    bounds: Floats,
    values: Floats,
    count: int,
    norm: int,
    penalty: float,
    iterations: int,
    tolerance: float,
) -> None:
    """Improve `x` in place, within the two rows of `bounds`, and leave its `values`.

    `evaluate(problem, x, values)` writes `count` residuals and then the limits, which hold where
    they are not negative. `differentiate(problem, x, values, slopes)` writes one row of `slopes`
    for each variable. The descent ends when four steps in a row gain less than `tolerance`.
    """
    size, rows = len(x), len(values)
    slopes, room = np.empty((size, rows)), np.empty((2, size))
    step, trial, best = np.empty(size), np.empty(size), np.empty(size)
    model, found, kept = np.empty(rows), np.empty(rows), np.empty(rows)
    evaluate(problem, x, values)
    damping, idle = 10.0, 0
    for _ in range(iterations):
        error = max(measure(values, count, norm)[0], _EXACT)
        if error == math.inf or idle == 4:
            break
        differentiate(problem, x, values, slopes)
        for j in range(size):
            room[0, j], room[1, j] = bounds[0, j] - x[j], bounds[1, j] - x[j]
        merit = _merit(values, count, norm, error, penalty)
        least, hoped = merit, 0.0
        while least >= merit and damping < 1e13:
            previous = math.inf
            for attempt in range(_CORRECTIONS + 1):
                base = model if attempt else values
                if not _solve_step(base, slopes, count, norm, room, error, damping, penalty, step):
                    break
                if attempt == 0:
                    _extrapolate(values, slopes, step, 1.0, model)
                    hoped = merit - _merit(model, count, norm, error, penalty)
                for j in range(size):
                    trial[j] = x[j] + step[j]
                evaluate(problem, trial, found)
                reached = _merit(found, count, norm, error, penalty)
                if reached < least:
                    least = reached
                    best, trial, kept, found = trial, best, found, kept
                if merit - reached > 0.7 * hoped or not reached < 0.9 * previous:
                    break
                previous = reached
                _extrapolate(kept if reached == least else found, slopes, step, -1.0, model)
            if least >= merit:
                damping *= 6
        if least >= merit:
            break
        if merit - least > 0.7 * hoped:
            damping = max(damping / 4, 1e-6)
        elif merit - least < 0.25 * hoped:
            damping *= 2
        idle = idle + 1 if merit - least < tolerance * merit else 0
        for j in range(size):
            x[j] = best[j]
        for i in range(rows):
            values[i] = kept[i]
