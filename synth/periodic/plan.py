"""What a spec leaves for the search to try."""

import math
from fractions import Fraction

from synth.errors import InputError, NoMechanismError
from synth.periodic.families.gear_ratio import LARGEST_TERM, admitted_ratios, parse_ratio
from synth.periodic.kernels.variables import GROUND_OVER_GAP
from synth.periodic.problem import INSIDE, ChainProblem
from synth.periodic.results import ChainResults

DEFAULT_STAGES = 6
STAGES_FOR_A_WANTED_ERROR = 20


def terminals(problem: ChainProblem) -> list[Fraction | None]:
    """The gear ratios to try; None is the slider-crank, which `auto` takes for one maximum."""
    asked = problem.spec.mechanism
    if asked.gear_ratio is not None:
        if asked.type == "slider-crank":
            raise InputError(
                'a slider-crank has no gears. Remove this key, or use type = "geared-five-bar".',
                "mechanism.gear_ratio",
            )
        try:
            return [parse_ratio(asked.gear_ratio)]
        except ValueError as fault:
            raise InputError(f"{fault}.", "mechanism.gear_ratio") from None
    if asked.type == "slider-crank" or (asked.type == "auto" and problem.maxima == 1):
        return [None]
    if problem.maxima > LARGEST_TERM:
        raise InputError(
            f"the curve has {problem.maxima} maxima, and gears can make at most {LARGEST_TERM}. "
            "Smooth it, or give one repeat of it, or set mechanism.gear_ratio.",
            "target",
        )
    counts = range(problem.maxima, min(problem.maxima + 1, LARGEST_TERM) + 1)
    return [ratio for count in counts for ratio in admitted_ratios(count)]


def has_room_for_stages(problem: ChainProblem) -> bool:
    return problem.least_stage_ratio < problem.ratio


def most_stages(problem: ChainProblem) -> int:
    spec = problem.spec
    if not has_room_for_stages(problem):
        return 0
    if (most := spec.mechanism.drag_links) is not None:
        if most < spec.mechanism.least_drag_links:
            raise InputError(
                f"it is more than mechanism.drag_links ({most}). Lower it, or raise that.",
                "mechanism.least_drag_links",
            )
        return most
    usual = STAGES_FOR_A_WANTED_ERROR if spec.search.wanted_error else DEFAULT_STAGES
    return max(usual, spec.mechanism.least_drag_links)


def require_room(problem: ChainProblem, gears: Fraction | None) -> None:
    """Raise `NoMechanismError` if the limits leave no terminal mechanism of this kind."""
    # A five-bar's ground spans both cranks and a gap, and its dyad opens like a drag-link's.
    least = 2 * _ground_over_cranks(problem) if gears else 1 / problem.rod_sine
    if least >= problem.ratio:
        limits = problem.spec.limits
        raise NoMechanismError(
            f"A {'geared five-bar' if gears else 'slider-crank'} with a transmission angle of "
            f"{limits.transmission_angle:g}° needs a link ratio of at least "
            f"{math.ceil(100 * least / (1 - INSIDE)) / 100:g}, and the limit is "
            f"{problem.ratio / (1 - INSIDE):g}. "
            "Raise limits.link_ratio or lower limits.transmission_angle."
        )


def progress(stages: int, most: int) -> str:
    return f"Drag-link {stages} of {most}" if stages else "The terminal mechanism"


def closing_notes(results: ChainResults, stalled_at: int | None) -> list[str]:
    """Why the search ended where it did, if that is not plain."""
    problem, notes = results.problem, []
    spec = problem.spec
    if not has_room_for_stages(problem) and spec.mechanism.drag_links != 0:
        notes.append(
            f"No drag-link fits the limits: a transmission angle of "
            f"{spec.limits.transmission_angle:g}° needs a link ratio above "
            f"{problem.least_stage_ratio:.3g}."
        )
    elif stalled_at is not None and stalled_at < most_stages(problem):
        notes.append(f"The search stopped at {stalled_at} drag-links, as more no longer helped.")
    if spec.search.wanted_error and results.leader and not results.good_enough:
        notes.append(
            f"The error is {results.leader.error:.3g}, so search.wanted_error "
            f"({spec.search.wanted_error:g}) was not reached."
        )
    return notes


def _ground_over_cranks(problem: ChainProblem) -> float:
    return max(problem.least_stage_ratio, GROUND_OVER_GAP / (GROUND_OVER_GAP - 1))
