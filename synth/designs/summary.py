"""The few figures by which a design is judged and compared."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from synth.analysis.paths import rotation_misses
from synth.designs.design import Design
from synth.designs.response import FINE_STEPS, PUBLISHED_STEPS, error_figures, respond
from synth.errors import InputError
from synth.model.limits import Margin, least_transmission_angle, link_ratios, longest_link, margins
from synth.model.mechanism import Mechanism
from synth.spec.wording import listed
from synth.target.model import PathTarget, PeriodicTarget

_ROTATION_DEGREES = 0.1


@dataclass(frozen=True)
class Summary:
    """`figures` are those of `error_figures`, and `error` is the one that the spec minimizes.

    A design with no target has neither. `links` counts the ground too. `warnings` state the limits
    that are broken. `notes` come from the target and the search.
    """

    title: str
    stages: int
    links: int
    error: float | None
    figures: Mapping[str, float]
    transmission_angle: float
    link_ratio: float
    longest_link: float
    margins: tuple[Margin, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def summarize(design: Design, steps: int = FINE_STEPS) -> Summary:
    """Raises `InputError` if the dimensions do not assemble over the whole working range."""
    mechanism, response = design.mechanism, respond(design, steps)
    held = tuple(margins(design.spec.limits, mechanism, response.at))
    figures = error_figures(design, response)
    warnings = [str(margin) for margin in held if not margin.holds]
    warnings += _change_point_warnings(mechanism)
    notes = [*(design.target.notes if design.target else ()), *mechanism.notes, *design.notes]
    if design.spec.target.weights:
        largest = np.abs(response.error).max()
        notes.append(f"The errors are weighted. Without weights, the largest is {largest:.4g}.")
    if isinstance(design.target, PeriodicTarget):
        figures["sum_squares"] = float(np.sum(respond(design, PUBLISHED_STEPS).misses ** 2))
    elif isinstance(design.target, PathTarget):
        turned = np.degrees(np.abs(rotation_misses(design.target, mechanism, response.at)))
        if len(turned):
            figures["rotation_degrees"] = float(turned.max())
        if design.target.rotations is None and turned.max(initial=0) > _ROTATION_DEGREES:
            warnings.append(f"The coupler misses target.rotation by {turned.max():.3g}°.")
    return Summary(
        title=design.title,
        stages=stage_count(design),
        links=len(mechanism.bodies),
        error=response.measure(design.spec.search.minimize) if design.target else None,
        figures=figures,
        transmission_angle=least_transmission_angle(mechanism, response.at),
        link_ratio=max(link_ratios(mechanism), default=1.0),
        longest_link=longest_link(mechanism),
        margins=held,
        warnings=tuple(warnings),
        notes=tuple(dict.fromkeys(notes)),
    )


def _change_point_warnings(mechanism: Mechanism) -> list[str]:
    sweep = math.degrees(abs(mechanism.inputs[0].sweep))
    angles = [f"{sweep * drive:.0f}°" for drive in mechanism.change_points[:8]]
    if not angles:
        return []
    return [
        f"It passes a change point when the input is {listed(angles)} from its start. The motion "
        "shown goes straight on, but a real machine may fold the other way there unless "
        "something helps it: a flywheel, a spring, or a second coupler set at an angle."
    ]


def stage_count(design: Design) -> int:
    """The number of drag-links ahead of the terminal mechanism."""
    return len(getattr(design.dimensions, "drag_links", ()))


def pick_stages(design: Design, stages: int) -> Design:
    """The best candidate that has this many drag-links."""
    counts = [stage_count(candidate) for candidate in design.candidates]
    if stages not in counts:
        choices = ", ".join(map(str, sorted(set(counts))))
        raise InputError(f"No candidate has {stages} stages. Choose from: {choices}.")
    return design.pick(counts.index(stages))
