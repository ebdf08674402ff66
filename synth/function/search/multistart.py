"""The default method, for one input or two: many starts, then a polish of the true error."""

import math
from dataclasses import replace

import numpy as np

from synth.designs.design import Design
from synth.designs.families import FAMILIES
from synth.errors import InputError, NoMechanismError
from synth.function import encoding
from synth.function.checking import Checked, check, ranked
from synth.function.kernels import variables as v
from synth.function.requirements import DIAL_KEYS
from synth.function.search.binding import binding_notes, why_nothing_fits
from synth.function.search.exploration import Exploration
from synth.function.search.problem import FunctionProblem
from synth.numerics.norms import MAX
from synth.progress import Monitor
from synth.spec.model import Spec

# At effort 1: the starts that all the kinds share, and how many a kind takes in one round.
_STARTS, _ROUND = 1600, 125
_ALTERNATIVES = 4
# The least swing, in degrees, of a further candidate that loses less when it is built.
_WIDE_SWING = 90


def kinds_for(spec: Spec) -> list[v.Kind]:
    asked = spec.mechanism
    types = list(FAMILIES[spec.task]) if asked.type == "auto" else [asked.type]
    return [
        kind
        for kind in v.KINDS
        if kind.type in types and asked.input_link in (None, kind.input_link or asked.input_link)
    ]


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    kinds, as_built = kinds_for(spec), spec.search.minimize == "as-built"
    explorations = [Exploration(FunctionProblem(spec, kind), monitor) for kind in kinds]
    carried = _carry_on(start, explorations) if start else []
    # Going on from a design with the same seed should not repeat the search that found it.
    salt = int(1e9 * math.log(carried[0].error + 1e-300) % 2**32) if carried else 0

    def best() -> list[Checked]:
        return ranked([*carried, *(one for e in explorations for one in e.found.values())])

    def good_enough() -> bool:
        return any(one.error <= (spec.search.wanted_error or one.rounding) for one in best()[:1])

    def run(exploration: Exploration, count: int, share: float, *key: int) -> None:
        kind = exploration.problem.kind
        random = np.random.default_rng([seed, salt, kind.code, *key])
        exploration.explore(count, random)
        exploration.finish(1)
        leader = next((one.design for one in best()), None)
        monitor.report(share, f"Searching the {kind.title}", leader)

    monitor.report(0, "Searching", next((one.design for one in best()), None))
    rounds, count = _budget(spec, kinds)
    for number in range(rounds * len(kinds)):
        if monitor.cancelled or good_enough():
            break
        share = 0.8 * (number + 1) / (rounds * len(kinds))
        run(explorations[number % len(kinds)], count, share, number)
    if not best():
        if monitor.cancelled:
            return []
        raise NoMechanismError(why_nothing_fits(spec, kinds, seed, monitor.part(0.8, 1)))

    for exploration in explorations:
        exploration.finish(max(2, _ALTERNATIVES // len(kinds) + 1))
    narrow, leading = best(), encoding.kind_of(best()[0].design)
    wide: list[Checked] = []
    problem = FunctionProblem(spec, leading, _WIDE_SWING)
    widens = problem.least_swings != FunctionProblem(spec, leading).least_swings
    if widens and not (as_built or good_enough() or monitor.cancelled):
        wider = Exploration(problem, monitor)
        run(wider, count, 0.99, 0, _WIDE_SWING)
        note = f"The swings that the spec leaves free are held to {_WIDE_SWING}° or more."
        wide = [one.noted(note) for one in ranked(wider.found.values())[:1]]
    first, *others = _varied(narrow, wide, _ALTERNATIVES)
    if not monitor.cancelled:
        first = first.noted(*binding_notes(first, monitor))
    if first.is_poor:
        first = first.noted(
            "No linkage found follows this function closely. Leave out the target's angles, "
            "narrow its range or try another mechanism.type."
        )
    if first.error > (spec.search.wanted_error or math.inf):
        first = first.noted(
            f"The error is {first.error:.3g}, above search.wanted_error. Relax [limits], leave "
            "angles out or raise search.effort."
        )
    return [one.design for one in (first, *others)]


def _budget(spec: Spec, kinds: list[v.Kind]) -> tuple[int, int]:
    """The rounds for each kind, and the starts in a round."""
    starts = _STARTS * spec.search.effort / math.sqrt(len(kinds))
    if not kinds[-1].joints:
        starts /= 2
    if kinds[-1].joints and spec.limits.full_rotation:
        starts /= 3
    rounds = math.ceil(starts / _ROUND)
    return rounds, max(16 if kinds[-1].joints else 64, round(starts / rounds))


def _carry_on(start: Design, explorations: list[Exploration]) -> list[Checked]:
    """The start polished for this spec, and the start itself if it answers this spec too."""
    for exploration in explorations:
        problem = exploration.problem
        if start.spec.task == problem.spec.task and problem.kind == encoding.kind_of(start):
            try:
                x = problem.variables(start)
            except InputError:
                return []
            if not np.isfinite(x).all():
                return []
            exploration.trials.append(problem.improve(x, problem.grid(25, MAX), 0, 1.0))
            found = [exploration.polish(x)]
            dialled = any(getattr(start.dimensions, DIAL_KEYS[dial]) for dial in problem.given)
            if not dialled and not problem.as_built:
                found.append(check(replace(start, spec=problem.spec, notes=(), alternatives=())))
            return ranked(found)[:1]
    return []


def _varied(narrow: list[Checked], wide: list[Checked], most: int) -> list[Checked]:
    """Each family's best, then the wide swings, then the next best; no two with one error."""
    leaders = {one.design.type: one for one in reversed(narrow)}
    kept: list[Checked] = []
    for one in [*leaders.values(), *wide, *narrow]:
        twin = any(
            one.design.type == other.design.type
            and math.isclose(one.error, other.error, rel_tol=0.02, abs_tol=one.rounding)
            for other in kept
        )
        useless = one.is_useless(narrow[0])
        if not twin and not useless and len(kept) < max(most + 1, len(leaders) + len(wide)):
            kept.append(one)
    return ranked(kept)
