"""Which limit holds a design back, or rules out every design, and what relaxing it would give."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from synth.function import encoding
from synth.function.checking import Checked, ranked
from synth.function.kernels import variables as v
from synth.function.search.exploration import Exploration
from synth.function.search.problem import FunctionProblem
from synth.progress import Monitor
from synth.spec.model import Limits, Spec

# A limit binds within this share of its value. It is worth a note if the error would fall so far.
_BINDS, _WORTH_A_NOTE = 0.02, 0.9
_STARTS = 48


def _relaxations(limits: Limits) -> dict[str, list[Any]]:
    """For each limit in force, looser values: the least change first."""
    angle, ratio = limits.transmission_angle, limits.ratio
    steps = sorted({round(angle * share) for share in (0.8, 0.6, 0.4, 0.15)}, reverse=True)
    ladders: dict[str, list[Any]] = {"transmission_angle": [s for s in steps if s < angle]}
    if math.isfinite(ratio):
        ladders["link_ratio"] = [_rounded(ratio * times) for times in (1.5, 3, 8)]
    if limits.max_length:
        ladders["max_length"] = [_rounded(limits.max_length * times) for times in (1.5, 3, 8)]
    for key in "input_swing", "output_swing":
        if swing := getattr(limits, key):
            ladders[key] = [round(swing * share) for share in (0.75, 0.5, 0.2)]
    if limits.full_rotation:
        ladders["full_rotation"] = [False]
    return {key: ladder for key, ladder in ladders.items() if ladder}


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _with_limits(spec: Spec, changes: dict[str, Any]) -> Spec:
    return spec.model_copy(update={"limits": spec.limits.model_copy(update=changes)})


def _written(changes: dict[str, Any]) -> str:
    return " and ".join(
        f"limits.{key} = {'false' if value is False else format(value, 'g')}"
        for key, value in changes.items()
    )


def binding_notes(best: Checked, monitor: Monitor) -> Iterator[str]:
    design, spec = best.design, best.design.spec
    ladders = _relaxations(spec.limits)
    for margin in best.margins:
        if margin.key in ladders and margin.spare < _BINDS and best.error > 1e3 * best.rounding:
            changes = {margin.key: ladders[margin.key][0]}
            problem = FunctionProblem(_with_limits(spec, changes), encoding.kind_of(design))
            freed = Exploration(problem, monitor).polish(problem.variables(design))
            if freed.passes and freed.error < _WORTH_A_NOTE * best.error:
                yield (
                    f"limits.{margin.key} binds: with {_written(changes)} the error would fall "
                    f"from {best.error:.3g} to {freed.error:.3g} ({spec.search.minimize})."
                )


def why_nothing_fits(spec: Spec, kinds: list[v.Kind], seed: int, monitor: Monitor) -> str:
    """Tries short searches with one limit relaxed at a time and then, if need be, with them all."""
    ladders = _relaxations(spec.limits)

    def first_that_fits(attempts: list[dict[str, Any]]) -> list[str]:
        for changes in attempts:
            found: list[Checked] = []
            for kind in kinds:
                exploration = Exploration(
                    FunctionProblem(_with_limits(spec, changes), kind), monitor
                )
                exploration.explore(_STARTS, np.random.default_rng([seed, kind.code]))
                exploration.finish(1)
                found += exploration.found.values()
            monitor.raise_if_cancelled()
            for one in ranked(found)[:1]:
                return [
                    f"With {_written(changes)} there is a {one.design.title} with an error of "
                    f"{one.error:.3g} ({spec.search.minimize})."
                ]
        return []

    ways, keys = [], []
    for index, (key, ladder) in enumerate(ladders.items()):
        monitor.report(index / len(ladders), "Finding which limit binds")
        if way := first_that_fits([{key: value} for value in ladder]):
            ways += way
            keys.append(f"limits.{key}")
    if ways:
        verb = "binds" if len(keys) == 1 else "bind"
        return f"Nothing meets the limits: {' and '.join(keys)} {verb}. {' '.join(ways)}"
    together = [
        {k: steps[min(i, len(steps) - 1)] for k, steps in ladders.items()} for i in range(4)
    ]
    if ways := first_that_fits(together):
        return f"Nothing meets the limits, and relaxing any one is not enough. {ways[0]}"
    return (
        "Nothing was found, even with the limits relaxed. Leave out the target's angles, try "
        "another mechanism.type or raise search.effort."
    )
