"""Simionescu and Alexandru's method of increasing the degree of freedom.

One rod is taken out, so that both grounded links can be put exactly where the function wants them.
The length or angle that the rod would hold then varies, and that *plain* deviation is minimized
(F10, F20, F30). The *corrected* deviation (F11, F21, F31) divides it by its rate of change with the
output's angle, as their projection theorem does, and so is close to the output's error.
"""

import math

import numpy as np

from synth.arrays import Floats, Points
from synth.designs.design import Design
from synth.errors import NoMechanismError
from synth.function import encoding
from synth.function.checking import Checked, check, offered, ranked
from synth.function.kernels import variables as v
from synth.function.search.binding import why_nothing_fits
from synth.function.search.exploration import MARGINS, Exploration
from synth.function.search.multistart import kinds_for
from synth.function.search.problem import FunctionProblem
from synth.model.dyad import pinned_dyad
from synth.numerics.minimax import minimax
from synth.progress import Monitor
from synth.spec.model import Spec

_POSITIONS = 90
_STARTS, _POLISHED = 300, 3
_NUDGES = np.array([[0], [1e-5], [-1e-5]])
_NUMBERS = {"four-bar": 1, "stephenson-2": 2, "stephenson-3": 3}


def circle_centre(points: Points) -> complex:
    """Of the circle that fits the points best, by Kåsa's linear least squares."""
    local = points - points.mean()
    square = np.abs(local) ** 2
    moment, spread, skew = np.sum(square * local), square.sum(), np.sum(local**2)
    return points.mean() + (moment * spread - moment.conj() * skew) / (spread**2 - abs(skew) ** 2)


def deviations(
    problem: FunctionProblem, x: Floats, samples: Floats
) -> tuple[Floats, Floats, Floats]:
    """The plain and the corrected deviation at each sample, and the linkage they belong to.

    In that linkage a Stephenson III's pivot E is the centre of the circle fitted to D's path.
    """
    kind, x = problem.kind, x.copy()
    home_a, home_b = encoding.link_joints(x, problem.middle_level)
    a = np.exp(x[v.CRANK] + 1j * (x[v.INPUT] + x[v.INPUT_SWING] * samples[0] + 0 * _NUDGES))
    b = 1 + np.exp(x[v.ROCKER] + 1j * (x[v.OUTPUT] + x[v.OUTPUT_SWING] * samples[1] + _NUDGES))
    far = 1
    if kind.code >= v.STEPHENSON_2_REVERSED:
        a, b, home_a, home_b, far = b, a, home_b, home_a, 0
    home = dict(zip(kind.joints, x[v.JOINTS :: 2] + 1j * x[v.JOINTS + 1 :: 2], strict=False))

    def arm(joint: complex, end: Points, home_end: complex) -> Points:
        """How the link from A to a joint has turned, with the joint's rod running to `end`."""
        lengths = abs(joint - home_a), abs(joint - home_end)
        return (pinned_dyad(a, end, *lengths, encoding.side_of(home_a, home_end, joint)) - a) / (
            joint - home_a
        )

    if kind.type == "four-bar":
        plain = np.abs(b - a) - abs(home_b - home_a)
    elif kind.type == "stephenson-2":
        d = far + (b - far) * (home["D"] - far) / (home_b - far)
        plain = np.angle(arm(home["E"], d, home["D"]) / arm(home["C"], b, home_b))
    else:
        d = a + (home["D"] - home_a) * arm(home["C"], b, home_b)
        centre = circle_centre(d[0])
        x[-2:] = centre.real, centre.imag
        plain = np.abs(d - centre) - abs(home["D"] - centre)
    rate = (plain[1] - plain[2]) / (_NUDGES[1] - _NUDGES[2])
    return plain[0], -plain[0] / rate, x


def _minimize(problem: FunctionProblem, start: Floats, monitor: Monitor) -> Checked | None:
    spec = problem.spec
    corrected = spec.search.deviation == "corrected"
    samples = problem.samples(np.linspace(0, 1, _POSITIONS)[None])
    # The fitted circle places E, so that is no variable.
    free = problem.free[:-2] if problem.kind.type == "stephenson-3" else problem.free
    lower, upper = problem.bounds(start)[:, : len(free)]
    x, checked = start.copy(), None
    for margin in MARGINS[1:]:

        def evaluate(values: Floats, margin: float = margin) -> tuple[Floats, Floats]:
            x[free] = values
            plain, error, linkage = deviations(problem, x, samples)
            deviation = error / x[v.OUTPUT_SWING] if corrected else plain
            return deviation * samples[3], problem.values(linkage, samples, margin)[_POSITIONS:]

        with np.errstate(all="ignore"):
            polished = minimax(
                evaluate,
                x[free],
                lower=lower,
                upper=upper,
                norm="rms" if spec.search.minimize == "as-built" else spec.search.minimize,
                iterations=60,
                tolerance=1e-3,
                cancelled=lambda: monitor.cancelled,
            )
        if polished.error == math.inf:
            break
        x[free] = polished.x
        plain, error, linkage = deviations(problem, x, samples)
        size = np.abs(error if corrected else plain).max()
        angular = corrected or problem.kind.type == "stephenson-2"
        checked = check(problem.design(linkage)).noted(
            f"Added freedom: F{_NUMBERS[problem.kind.type]}{corrected:d} is "
            + (f"{math.degrees(size):.4g}°." if angular else f"{size:.4g} of the ground link.")
        )
        if checked.passes or polished.violation > margin:
            break
    return checked


def added_freedom(spec: Spec, seed: int, monitor: Monitor) -> list[Design]:
    """The authors' random search is replaced by descents from the default method's starts."""
    kinds = [kind for kind in kinds_for(spec) if kind.type in _NUMBERS]
    found: list[Checked] = []
    for index, kind in enumerate(kinds):
        exploration = Exploration(FunctionProblem(spec, kind), monitor)
        count = max(16, round(_STARTS * spec.search.effort))
        exploration.explore(count, np.random.default_rng([seed, kind.code]))
        left = max(1, round(_POLISHED * min(spec.search.effort, 2 / len(kinds) ** 0.5, 4)))
        for trial in exploration.trials[: 4 * left]:
            if one := _minimize(exploration.problem, trial.x, monitor):
                found.append(one)
                left -= one.passes
            if not left or monitor.cancelled:
                break
        best = next(iter(ranked(found)), None)
        monitor.report(
            (index + 1) / len(kinds), f"Searching the {kind.title}", best.design if best else None
        )
        if monitor.cancelled or (best and best.error <= (spec.search.wanted_error or 0)):
            break
    if not ranked(found):
        if monitor.cancelled:
            return []
        if not any(one.margins for one in found):
            raise NoMechanismError(why_nothing_fits(spec, kinds, seed, monitor))
    return offered(found, 'Or use search.method = "best".')
