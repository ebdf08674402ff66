"""One kind of linkage's search: many short descents, the best taken further and polished."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from synth.arrays import Floats
from synth.function.checking import Checked, check
from synth.function.kernels import variables as v
from synth.function.search.problem import FunctionProblem, Trial
from synth.function.search.starts import draw_starts
from synth.numerics.norms import MAX, RMS
from synth.parallel import run_jobs
from synth.progress import Monitor

# By how much every limit is tightened, in turn, until the final check passes.
MARGINS = (2e-6, 1e-4, 1e-3, 1e-2)
_BATCH = 8
_KEPT = 24
# A trial that breaks a limit by more than this, at its last penalty, will not come to meet it.
_HOPELESS = 0.02


class Exploration:
    """`trials` are the best local minima so far, all different, and `found` the polished ones."""

    def __init__(self, problem: FunctionProblem, monitor: Monitor) -> None:
        self.problem, self._monitor = problem, monitor
        self.trials: list[Trial] = []
        self.found: dict[Trial, Checked] = {}
        two = problem.kind.code == v.FIVE_BAR
        inputs = 2 if two else 1
        # Least squares on points that crowd towards the ends is close to the least largest error.
        self._coarse = problem.grid(36 if two else 25, MAX if problem.norm == MAX else RMS)
        self._fine = problem.grid(225 if two else 161, problem.norm)
        if not self._coarse[3].any():
            self._coarse[3] = 1
        side = np.linspace(0, 1, 61 if two else 3601)
        self._dense = problem.samples(np.reshape(np.meshgrid(*[side] * inputs), (inputs, -1)))

    def explore(self, count: int, random: np.random.Generator) -> None:
        problem, coarse = self.problem, self._coarse
        starts = draw_starts(problem, count, random, [trial.x for trial in self.trials[:8]])

        def glance(batch: Sequence[Floats]) -> list[Trial]:
            return [problem.improve(x, coarse, 40, 1e2, tolerance=1e-2) for x in batch]

        def pursue(trial: Trial) -> Trial:
            return problem.improve(trial.x, coarse, 120, 2e3)

        def settle(trial: Trial) -> Trial:
            return problem.improve(trial.x, coarse, 400, 1e5, exact=True, tolerance=2e-4)

        batches = [starts[first : first + _BATCH] for first in range(0, count, _BATCH)]
        trials = [trial for done in run_jobs(glance, batches, self._monitor) for trial in done]
        trials = run_jobs(pursue, _distinct(trials, 1e3, max(4, count // 6)), self._monitor)
        trials = run_jobs(settle, _distinct(trials, 1e4, max(3, count // 25)), self._monitor)
        self.trials = _distinct([*self.trials, *trials], 1e5, _KEPT)

    def finish(self, wanted: int) -> None:
        """Polish the best trials until `wanted` of them pass the final check, or none is left."""
        hopeful = [trial for trial in self.trials if trial.violation < _HOPELESS][: 3 * wanted + 1]
        while not self._monitor.cancelled:
            passed, waiting = 0, list[Trial]()
            for trial in hopeful:
                if passed + len(waiting) >= wanted:
                    break
                if trial in self.found:
                    passed += self.found[trial].passes
                else:
                    waiting.append(trial)
            if not waiting:
                return
            self.found |= run_jobs(lambda t: (t, self.polish(t.x)), waiting, self._monitor)

    def polish(self, x: Floats) -> Checked:
        """The true error in the spec's own measure, under every limit, and then the final check."""
        problem, samples = self.problem, self._fine

        def descend(start: Floats, iterations: int, penalty: float, margin: float) -> Trial:
            return problem.improve(
                start,
                samples,
                iterations,
                penalty,
                norm=problem.norm,
                exact=True,
                tolerance=1e-4,
                margin=margin,
            )

        x = descend(x, 80, 1e5, 0).x
        if problem.norm == MAX:
            samples = self._with_peaks(x, samples)
        for margin in MARGINS:
            trial = descend(descend(x, 20, 1e7, margin).x, 10, 1e9, margin)
            checked = check(problem.design(trial.x))
            if problem.as_built and checked.error < math.inf:
                checked = replace(checked, error=trial.error * problem.span)
            if checked.passes or trial.violation > margin or self._monitor.cancelled:
                break
            x = trial.x
        return checked

    def _with_peaks(self, x: Floats, samples: Floats) -> Floats:
        """The samples, and the places between them where the error peaks, as at a table's kinks."""
        size = np.abs(self.problem.values(x, self._dense)[: self._dense.shape[1]])
        peaks = np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:])) + 1
        merged = np.hstack([samples, self._dense[:, peaks[np.argsort(-size[peaks])[:40]]]])
        return np.ascontiguousarray(merged[:, np.argsort(merged[2], kind="stable")])


def _distinct(trials: Iterable[Trial], penalty: float, most: int) -> list[Trial]:
    """The best, leaving out any that is a better one again, or its mirror image."""
    shape = [v.INPUT_SWING, v.OUTPUT_SWING]
    kept: list[Trial] = []
    for trial in sorted((t for t in trials if t.error < math.inf), key=lambda t: t.score(penalty)):
        for other in kept:
            gap = trial.score(penalty) - other.score(penalty)
            swings = np.abs(np.log(np.abs(trial.x[shape] / other.x[shape]))).max()
            if swings < 0.1 and (gap < 0.01 or np.abs(trial.x - other.x).max() < 0.2):
                break
        else:
            kept.append(trial)
            if len(kept) == most:
                break
    return kept
