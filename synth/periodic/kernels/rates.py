"""Kernels for the output's velocity and acceleration: as errors that count, and as limits.

Each is a divided difference round the grid, so its slopes are the same difference of the output's.
"""

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.periodic.kernels.chain import STEP, WANTED, WEIGHT
from synth.periodic.kernels.variables import RATE_LIMITS, RATE_WEIGHTS


def count_rates(rules: Floats, samples: int) -> tuple[int, int]:
    """How many residuals and how many limits `fill_rates` adds."""
    weights, limits = (rules[first : first + 2] for first in (RATE_WEIGHTS, RATE_LIMITS))
    return samples * int((weights > 0).sum()), 2 * samples * int((limits > 0).sum())


@kernel
def _rate(series: Floats, steps: Floats, j: int, order: int) -> float:
    after = j + 1 if j + 1 < len(steps) else 0
    before = j - 1 if j else len(steps) - 1
    ahead = (series[after] - series[j]) / steps[j]
    if order == 0:
        return ahead
    return 2 * (ahead - (series[j] - series[before]) / steps[before]) / (steps[j] + steps[before])


@kernel
def fill_rates(
    rules: Floats, grid: Floats, series: Floats, whole: float, errors: Floats, excesses: Floats
) -> None:
    """`whole` is 1 if `series` is the output, and 0 if it is its slope in some variable."""
    count, steps, error_row, limit_row = grid.shape[1], grid[STEP], 0, 0
    for order in range(2):
        weight, most = rules[RATE_WEIGHTS + order], rules[RATE_LIMITS + order]
        for j in range(count if weight or most else 0):
            rate = _rate(series, steps, j, order)
            if weight:
                wanted = whole * _rate(grid[WANTED], steps, j, order)
                errors[error_row] = weight * grid[WEIGHT, j] * (rate - wanted)
                error_row += 1
            if most:
                excesses[limit_row] = rate / most - whole
                excesses[limit_row + 1] = -rate / most - whole
                limit_row += 2
