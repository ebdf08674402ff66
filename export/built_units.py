"""Sizes and errors in words, as the built machine has them."""

import numpy as np

from synth.designs.design import Design
from synth.designs.response import output_range, respond
from synth.hardware.catalogue import MM_PER_UNIT

_COARSE_STEPS = 360


def built_length(design: Design, mm: float) -> str:
    """To three figures, in the build's units."""
    units = design.spec.build.units
    return f"{float(f'{mm / MM_PER_UNIT[units]:.3g}'):g} {units}"


def built_size(design: Design, scale: float) -> str:
    """Such as "a stroke of 100 mm"."""
    mechanism, made = design.mechanism, respond(design, _COARSE_STEPS).generated
    if mechanism.traces_path:
        wide, tall = (built_length(design, scale * np.ptp(side)) for side in (made.real, made.imag))
        return f"a path {wide} wide and {tall} tall"
    travel = float(np.ptp(made.real)) / abs(mechanism.output.scale)
    if len(mechanism.output.points) == 2:
        return f"an output that swings {np.degrees(travel):.3g}°"
    return f"a stroke of {built_length(design, scale * travel)}"


def exceeds_range(design: Design, error: float) -> bool:
    """A linear estimate that is so large says only that the machine is useless."""
    return error > output_range(respond(design, _COARSE_STEPS))


def built_error(design: Design, scale: float, error: float) -> str:
    """An error in the target's units as the machine shows it: "0.4 mm, 0.4% of the range"."""
    if not np.isfinite(error):
        return "unbounded"
    if exceeds_range(design, error):
        return "more than the whole range"
    movement = error / abs(design.mechanism.output.scale)
    turns = len(design.mechanism.output.points) == 2
    shown = f"{np.degrees(movement):.3g}°" if turns else built_length(design, scale * movement)
    return f"{shown}, {100 * error / output_range(respond(design, _COARSE_STEPS)):.3g}% of range"
