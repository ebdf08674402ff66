"""The kernels' view of one chain, for checking and timing them."""

import numpy as np

from synth.arrays import Floats
from synth.periodic.encoding import Chains
from synth.periodic.kernels.chain import chain_back, count_bounds, run_chain
from synth.periodic.kernels.stages import GRADIENT
from synth.periodic.problem import Problem
from synth.periodic.variables import FIVE_BAR_SIZE, OFFSET


class Evaluator:
    """One chain at a time: its output on a grid, and the exact derivatives."""

    def __init__(self, problem: Problem, like: Chains, samples: int, exact: bool = False) -> None:
        self._grid = problem.grid(samples, like.gears)
        self._rules = problem.rules(like.gears, 2, exact=exact)
        count = self._grid.shape[1]
        self._stages = like.stages
        self._angles, self._table = np.zeros((2, count)), np.zeros((8, FIVE_BAR_SIZE))
        self._slopes = np.zeros((like.x.shape[1], count))
        rows = count_bounds(like.stages, bool(like.gears))
        self.bounds = np.zeros((rows, GRADIENT + FIVE_BAR_SIZE))

    def output(self, x: Floats, signs: Floats) -> Floats:
        output = np.empty(self._grid.shape[1])
        scratch = self._angles, self._table
        run_chain(x, signs, self._rules, self._grid, *scratch, output, self._slopes, self.bounds)
        return output + x[OFFSET]

    def slopes(self, x: Floats, signs: Floats) -> Floats:
        """A row for each variable."""
        output = self.output(x, signs)
        chain_back(self._slopes, self._stages, np.ones(len(output)), output)
        return self._slopes.copy()
