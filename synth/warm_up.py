"""Compiles a task's kernels before a search needs them."""

from collections.abc import Callable, Mapping

import numpy as np

from synth.progress import Monitor
from synth.spec.load import make_spec


def compile_kernels(task: str) -> None:
    """Compile what this task's searches run, or load it if it is cached.

    All the work is on the calling thread. A search that starts meanwhile waits for it.
    """
    _TRIALS[task]()


def _periodic() -> None:
    from synth.periodic.problem import ChainProblem
    from synth.periodic.search.as_built import AsBuiltFitter, chain_making
    from synth.periodic.search.moves import closed_form_start

    spec = make_spec({"task": "periodic", "target": {"expression": "sin(theta)"}})
    problem = ChainProblem.of(spec)
    making = chain_making(problem, spec.build.resolved())
    AsBuiltFitter(problem, Monitor(), making).fit(closed_form_start(problem), 1, 0, 2)


def _function() -> None:
    from synth.function.kernels.variables import KINDS, VARIABLES
    from synth.function.search.problem import FunctionProblem
    from synth.numerics.norms import RMS

    spec = make_spec({"task": "function", "target": {"expression": "x^2", "x": [1, 2]}})
    problem, x = FunctionProblem(spec, KINDS[0]), np.ones(VARIABLES)
    problem.values(x, problem.grid(5, RMS))


def _grown_path() -> None:
    from synth.path.growing.fitting import Fitter
    from synth.path.growing.moves import Moves
    from synth.path.growing.problem import GrowingProblem
    from synth.path.problem import PathProblem

    tables = {"task": "path", "target": {"x": "s", "y": "s^2"}, "mechanism": {"links": 6}}
    problem = GrowingProblem(PathProblem(make_spec(tables)))
    Fitter(problem, Monitor()).rank(Moves(problem, np.random.default_rng(0)).starts(1, 8))


def _path() -> None:
    """New designs in the app are grown, so that search comes first."""
    from synth.path.kernels.variables import FOUR_BAR
    from synth.path.problem import PathProblem
    from synth.path.search.polish import Polisher

    _grown_path()
    problem = PathProblem(make_spec({"task": "path", "target": {"x": "s", "y": "s^2"}}))
    polisher = Polisher(problem, problem.tiers[0], Monitor())
    seeds = polisher.seeds(FOUR_BAR, 1, np.random.default_rng(0))
    polisher.sift(seeds)
    problem.allows(seeds.rows[0])


_TRIALS: Mapping[str, Callable[[], None]] = {
    "periodic": _periodic,
    "function": _function,
    "two-input": _function,
    "path": _path,
}
