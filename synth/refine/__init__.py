"""Improves finished designs of any family by moving their dimensions."""

from collections.abc import Iterable, Sequence

from synth.designs.design import Design
from synth.designs.response import fitted_error
from synth.designs.sizing import fixed_scale, is_grown
from synth.designs.tuning import named, parameters
from synth.errors import InputError, NoMechanismError
from synth.model.limits import longest_link
from synth.progress import COMPILING, Monitor
from synth.refine.as_built import AsBuiltProblem, comparable_error
from synth.refine.polish import better, faults, polish
from synth.refine.problem import RefineProblem

_STEPS = 360
# Work is counted in loops solved rather than in seconds, so that results are repeatable.
_WORK = 40_000
_ITERATIONS = (12, 200)
_MOST_POLISHED = 4
# A machine of fewer loops leads if its error as built is at most this many times the least.
_AS_GOOD = 1.05


def refine(design: Design, locked: Iterable[str] = (), monitor: Monitor | None = None) -> Design:
    """Optimize the dimensions that are not `locked` for the spec's objective, under its limits.

    A design within the limits comes back within them, and no worse. One that breaks a limit is
    moved inside it, at the cost of error, or else `NoMechanismError` is raised. Once cancelled,
    the best so far is returned.
    """
    if design.target is None:
        raise InputError("there is nothing to fit the dimensions to. Add a curve.", "target")
    monitor, locked = monitor or Monitor(), list(locked)
    objective = design.spec.search.minimize
    iterations = _iterations([design])
    if is_grown(design.spec) and (grown := _grown(design, locked, monitor)):
        best: Design | None = grown
        reached = grown
    elif objective == "as-built":
        longest = longest_link(design.mechanism)
        best, reached = _as_built(design, locked, longest, iterations, monitor, "Optimizing")
    else:
        best, reached = _nominal(design, locked, iterations, monitor)
    if best is None:
        monitor.raise_if_cancelled()
        advice = "Lock fewer dimensions, relax" if locked else "Relax"
        broken = " ".join(faults(reached, design))
        raise NoMechanismError(f"{broken} {advice} the limit, or search afresh.")
    monitor.report(1, "Done", best)
    return best


def best_as_built(candidates: Sequence[Design], monitor: Monitor) -> list[Design]:
    """The candidates, optimized for the error once made and ranked by it, all at one size.

    Of a long list, only the most promising are optimized.
    """
    ranked = sorted(candidates, key=comparable_error)
    chosen, found = ranked[:_MOST_POLISHED], ranked[_MOST_POLISHED:]
    longest = max((longest_link(design.mechanism) for design in chosen), default=0)
    for index, design in enumerate(chosen):
        best = None
        if not monitor.cancelled:
            part = monitor.part(index / len(chosen), (index + 1) / len(chosen))
            message = f"Optimizing as built: {design.title}"
            best, _ = _as_built(design, [], longest, _iterations(chosen), part, message)
        found.append(best or design)
    return _simplest_first(found)


def _simplest_first(designs: list[Design]) -> list[Design]:
    """By error as built, behind the simplest of those that are as good as the best."""
    error = {one: comparable_error(one) for one in designs}
    sound = [one for one in designs if not faults(one, one)]
    ranked = sorted(designs, key=lambda one: (one not in sound, error[one]))
    level = [one for one in ranked if one in sound and error[one] <= _AS_GOOD * error[ranked[0]]]
    leader = min(level, key=lambda one: len(one.mechanism.loops), default=None)
    return sorted(ranked, key=lambda one: one is not leader)


def _grown(design: Design, locked: list[str], monitor: Monitor) -> Design | None:
    """The better design within the limits, if the search's own fit takes it and gives one."""
    from synth.numerics.compiled import on_compile
    from synth.path.growing.refining import refine_grown

    monitor.report(0, "Optimizing")
    with on_compile(lambda: monitor.report(0, COMPILING)):
        reached = refine_grown(design, named(design, locked), monitor)
    error = comparable_error if design.spec.search.minimize == "as-built" else fitted_error
    return reached and better(design, reached, error)


def _nominal(
    design: Design, locked: list[str], iterations: int, monitor: Monitor
) -> tuple[Design | None, Design]:
    """The better design, if one keeps the limits, and the design that the optimizer reached."""
    objective = design.spec.search.minimize

    # Least squares travels far down a valley in which the other measures soon stall.
    norms = list(dict.fromkeys(("rms", objective)))
    best, reached = better(design, design, fitted_error), design
    for index, norm in enumerate(norms):
        part = monitor.part(index / len(norms), (index + 1) / len(norms))
        problem = RefineProblem(design, locked, norm, _STEPS)
        problem.x = problem.variables.of(reached)
        reached = polish(problem, iterations // len(norms), part, "Optimizing")
        best = better(best or design, reached, fitted_error)
    return best, reached


def _as_built(
    design: Design, locked: list[str], longest: float, iterations: int, monitor: Monitor, text: str
) -> tuple[Design | None, Design]:
    # Making room for the pins at the common size may cost more than the optimizer can win back.
    for roomy in (True, False):
        reached = polish(AsBuiltProblem(design, locked, longest, roomy), iterations, monitor, text)
        best = better(design, reached, comparable_error)
        if best is reached or fixed_scale(design.spec) or monitor.cancelled:
            break
    return best, reached


def _iterations(designs: Sequence[Design]) -> int:
    cost = sum((len(parameters(one)) + 4) * (len(one.mechanism.loops) + 2) for one in designs)
    least, most = _ITERATIONS
    effort = designs[0].spec.search.effort
    return max(least, round(effort * min(_WORK / cost, most)))
