"""A design laid out and analysed as the machine that it would be, and its size in words."""

from dataclasses import dataclass
from threading import Lock

import numpy as np

from export.assembly import Assembly
from synth.analysis import Analysis, analyse
from synth.designs.design import Design
from synth.designs.response import output_range, respond
from synth.errors import LayoutError
from synth.hardware.catalogue import MM_PER_UNIT
from synth.progress import Monitor

_STEPS = 1440
_COARSE_STEPS = 360
_MOST_KNOWN = 32


@dataclass(frozen=True, eq=False)
class Appraisal:
    """With no layout, the `fault` says why, and the analysis is an estimate."""

    assembly: Assembly | None
    fault: str | None
    analysis: Analysis


# The latest appraisals, by the identity of a design's spec and dimensions. Those stay the same as
# it gains notes and alternatives, and holding the design keeps them from being used again.
_KNOWN: dict[tuple[int, int], tuple[Design, Appraisal]] = {}
_KEEPING = Lock()


def appraise(design: Design, monitor: Monitor | None = None) -> Appraisal:
    """It is made once for each design, since a command needs it at several points."""
    key = id(design.spec), id(design.dimensions)
    known = _KNOWN.get(key) or (design, _appraise(design, monitor))
    with _KEEPING:
        _KNOWN.pop(key, None)
        _KNOWN[key] = known
        if len(_KNOWN) > _MOST_KNOWN:
            del _KNOWN[next(iter(_KNOWN))]
    return known[1]


def _appraise(design: Design, monitor: Monitor | None) -> Appraisal:
    from export.layout import lay_out

    try:
        assembly = lay_out(design, monitor)
    except LayoutError as fault:
        return Appraisal(None, str(fault), analyse(design, None, _STEPS))
    return Appraisal(assembly, None, analyse(design, assembly.structure, _STEPS))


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
