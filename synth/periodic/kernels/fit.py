"""A chain as a model for the solver."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.linear import copy, dot
from synth.numerics.norms import Layout
from synth.numerics.solver import Schedule, Scratch, descend
from synth.periodic.kernels.chain import WANTED, WEIGHT, count_limits, run_chain
from synth.periodic.kernels.rates import count_rates, fill_rates
from synth.periodic.kernels.stages import FIRST, GRADIENT, VALUE, WIDTH
from synth.periodic.kernels.variables import (
    FIRST_STAGE_SIGN,
    FIVE_BAR_SIZE,
    GEAR_DENOMINATOR,
    OFFSET,
    PHASE,
    PLACE,
    STAGE_SIZE,
)

# The columns of `scores`. DAMPING is 0 once a fit has converged.
MERIT, DAMPING = range(2)


class ChainModel(NamedTuple):
    """The residuals are the weighted errors on a grid, and then those of any rates that count.

    The output's offset swings with every long link, and would bend each valley. So the errors
    are taken from their mean, with `shares` as its weights, and `OFFSET` is added to that.
    """

    rules: Floats
    grid: Floats
    shares: Floats
    signs: Floats
    rate_errors: int
    rate_limits: int
    # What `run_chain` fills.
    angles: Floats
    table: Floats
    output: Floats
    own_slopes: Floats
    limits: Floats

    @property
    def layout(self) -> Layout:
        return Layout(len(self.output) + self.rate_errors, len(self.limits) + self.rate_limits)

    def mean_errors(self, outputs: Floats) -> Floats:
        return np.einsum("ij,j", outputs - self.grid[WANTED], self.shares)

    def evaluate(self, x: Floats, values: Floats) -> None:
        rules, grid, shares, signs, rates, _, angles, table, output, own_slopes, limits = self
        run_chain(x, signs, rules, grid, angles, table, output, own_slopes, limits)
        offset, first = x[OFFSET], len(output) + rates
        for j in range(len(output)):
            offset -= shares[j] * (output[j] - grid[WANTED, j])
        for j in range(len(output)):
            values[j] = grid[WEIGHT, j] * (output[j] + offset - grid[WANTED, j])
        for row in range(len(limits)):
            values[first + row] = limits[row, VALUE]
        fill_rates(rules, grid, output, 1.0, values[len(output) :], values[first + len(limits) :])

    def differentiate(self, x: Floats, values: Floats, slopes: Floats) -> None:
        own, limits, count = self.own_slopes, self.limits, len(self.output)
        first = count + self.rate_errors
        _chain_back(own, len(self.signs) - FIRST_STAGE_SIGN, self.angles[0])
        for i in range(len(x)):
            mean = -1.0 if i == OFFSET else dot(own[i], self.shares, count)
            for j in range(count):
                slopes[i, j] = self.grid[WEIGHT, j] * (own[i, j] - mean)
            errors, excesses = slopes[i, count:], slopes[i, first + len(limits) :]
            fill_rates(self.rules, self.grid, own[i], 0.0, errors, excesses)
        # Each limit depends on a few variables. Its other slopes stay 0.
        for row in range(len(limits)):
            for k in range(int(limits[row, WIDTH])):
                slopes[int(limits[row, FIRST]) + k, first + row] = limits[row, GRADIENT + k]


def chain_model(size: int, stages: int, rules: Floats, grid: Floats) -> ChainModel:
    """For chains of `size` variables. One thread can use it for any number in turn."""
    count, squares = grid.shape[1], grid[WEIGHT] ** 2
    rows = count_limits(stages, rules[GEAR_DENOMINATOR] > 0)
    rate_errors, rate_limits = count_rates(rules, count)
    return ChainModel(
        rules=rules,
        grid=grid,
        shares=squares / squares.sum(),
        signs=np.zeros(FIRST_STAGE_SIGN + stages),
        rate_errors=rate_errors,
        rate_limits=rate_limits,
        angles=np.zeros((2, count)),
        table=np.zeros((8, FIVE_BAR_SIZE)),
        output=np.zeros(count),
        own_slopes=np.zeros((size, count)),
        limits=np.zeros((rows, GRADIENT + FIVE_BAR_SIZE)),
    )


@kernel
def _chain_back(slopes: Floats, stages: int, gain: Floats) -> None:
    """Turn each stage's own slopes into the output's. `gain` is scratch."""
    first = len(slopes) - STAGE_SIZE * stages
    for j in range(len(gain)):
        gain[j] = -slopes[PHASE, j]
    for stage in range(stages - 1, -1, -1):
        at = first + STAGE_SIZE * stage
        for row in range(at, at + STAGE_SIZE):
            for j in range(len(gain)):
                slopes[row, j] *= gain[j]
        for j in range(len(gain)):
            gain[j] -= slopes[at + PLACE, j]


@kernel
def fit_chains(
    model: ChainModel,
    chains: Floats,
    signs: Floats,
    box: Floats,
    schedule: Schedule,
    work: Scratch,
    scores: Floats,
    outputs: Floats,
) -> None:
    """Improve `chains` in place, and fill their scores and their outputs without the offset."""
    for row in range(len(chains)):
        if scores[row, DAMPING]:
            copy(signs[row], model.signs)
            x = chains[row]
            cost, broken, damping = descend(model, x, box, schedule, scores[row, DAMPING], work)
            merit = cost + schedule.stiffness * (cost + schedule.floor**2) * broken
            scores[row, MERIT], scores[row, DAMPING] = merit, damping
            copy(model.output, outputs[row])
