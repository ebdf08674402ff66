"""Runs the optimizer on a problem, and trusts only a fine simulation of what it returns."""

import math
from collections.abc import Callable

import numpy as np

from synth.analysis.paths import point_drives, rotation_misses
from synth.arrays import Floats
from synth.design import Design
from synth.errors import InputError
from synth.limits import margins
from synth.progress import Monitor
from synth.refine.problem import Problem
from synth.response import respond
from synth.search import COMPILING
from synth.target.model import PathTarget

# Each round: its share of the iterations, and how far it stays inside the sampled limits.
_ROUNDS = ((1.0, 0.0), (0.15, 1e-5), (0.05, 2e-4), (0.05, 2e-3))
_ROUNDING = 1e-6
_ROTATION_SLACK = math.radians(0.02)


def faults(design: Design, start: Design, *, strictly: bool = False) -> list[str]:
    """What makes `design` no fit successor to `start`, whatever its error."""
    try:
        mechanism, at = design.mechanism, respond(design).at
    except InputError as fault:
        return [fault.problem]
    held = margins(design.spec.limits, mechanism, at)
    found = [str(one) for one in held if not one.holds or (strictly and one.spare < -_ROUNDING)]
    if start.mechanism.inputs[0].endless and not mechanism.inputs[0].endless:
        found.append("The crank no longer turns fully.")
    target = design.target
    if isinstance(target, PathTarget):
        before = start.mechanism, respond(start).at
        missed = np.abs(rotation_misses(target, mechanism, at)).max(initial=0)
        # Poses are met only as nearly as the path is; a single rotation is met exactly.
        allowed = 0 if target.rotations is None else np.abs(rotation_misses(target, *before)).max()
        if missed > allowed + _ROTATION_SLACK:
            found.append(f"The coupler misses target.rotation by {math.degrees(missed):.3g}°.")
        if not target.continuous and _turnbacks(point_drives(target, mechanism, at)) > _turnbacks(
            point_drives(target, *before)
        ):
            found.append("The points are met out of order.")
    return found


@np.errstate(all="ignore")
def polish(problem: Problem, iterations: int, monitor: Monitor, message: str) -> Design:
    """The last design reached, which the caller must still hold against `faults`."""
    from synth.numerics.compiled import on_compile
    from synth.numerics.minimax import minimax

    taken = 0

    def jacobians(x: Floats) -> tuple[Floats, Floats]:
        nonlocal taken
        taken += 1
        monitor.report(min(taken / (1.3 * iterations), 0.99), message)
        return problem.jacobians(x)

    x, design = problem.x, problem.start
    for share, extra in _ROUNDS if len(x) else ():
        problem.tighten(x, extra)
        with on_compile(lambda: monitor.report(0, COMPILING)):
            reached = minimax(
                problem.evaluate,
                x,
                jacobians,
                lower=problem.lower,
                upper=problem.upper,
                norm=problem.norm,
                iterations=round(share * iterations),
                cancelled=lambda: monitor.cancelled,
            )
        if not math.isfinite(reached.error):
            break
        x, design = reached.x, problem.design(reached.x)
        if monitor.cancelled or not faults(design, problem.start, strictly=True):
            break
    return design


def better(start: Design, reached: Design, error: Callable[[Design], float]) -> Design | None:
    """Whichever keeps the limits with the smaller error; None if neither keeps them."""
    return min((d for d in (start, reached) if not faults(d, start)), key=error, default=None)


def _turnbacks(drives: Floats) -> int:
    return int(np.sum(np.diff(drives) <= 0))
