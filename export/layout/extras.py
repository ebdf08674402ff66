"""What a machine is given for its user, and the order in which that is given up for room."""

from dataclasses import replace

from export.layout.cells import split_into_cells
from export.layout.plan import Extras
from synth.hardware.catalogue import COUPLINGS
from synth.hardware.fits import fits_of
from synth.model.mechanism import Mechanism
from synth.spec.build import Build

_FEW_BODIES = 10


def nothing() -> Extras:
    return Extras(None, dials=False, stops=False, load_holes=False)


def choices(mechanism: Mechanism, build: Build, paper: bool = True) -> list[list[Extras]]:
    """Groups of extras, from all that is wanted to none. Within a group they are as good.

    A pen is wanted only where there may be `paper` under it.
    """
    drive = (
        "shaft"
        if build.drive == "nema17" and not COUPLINGS.get(build.shaft_diameter)
        else build.drive
    )
    whole = Extras(drive)
    pens = [whole]
    if paper and _has_pen(mechanism):
        through = [replace(whole, pen=size, pen_through=True) for size in (8.0, 3.0)]
        # Among many links a pen seldom has a clear way down, and looking for one takes long.
        open_top = drive == "hand" and len(mechanism.bodies) <= _FEW_BODIES
        pens = [*(through if open_top else ()), replace(whole, pen=3.0)]
    bare = replace(whole, dials=False, stops=False, load_holes=False)
    fewer = [replace(one, stops=False, load_holes=False) for one in pens]
    return [pens, fewer, [whole], [bare], [nothing()]]


def left_out(mechanism: Mechanism, build: Build, extras: Extras, paper: bool = True) -> list[str]:
    """A warning for each thing that the machine should have had."""
    cure = "Build it larger to make room."
    told = []
    if not extras.stops and not all(put.endless for put in mechanism.inputs):
        told.append(f"There is no room for stops: keep the input within its range by hand. {cure}")
    if not extras.dials and len(mechanism.output.points) == 2:
        told.append(f"There is no room for pointers and dials. {cure}")
    if not extras.load_holes and mechanism.sliders:
        told.append(f"There is no room for the slider's load holes: use its pin. {cure}")
    if paper and not extras.pen and _has_pen(mechanism):
        told.append(
            "There is no room for a pen to reach the base: the tracing point is a bare hole. "
            f"{cure}"
        )
    if extras.drive is None:
        told.append(f"There is no room for a handle or a drive: turn the input link itself. {cure}")
    elif extras.drive != build.drive:
        told.append(
            "No coupling is listed for this shaft, so it is left bare. Use build.shaft_diameter "
            "from 3 to 12 mm for a motor."
        )
    if fits_of(build).hub is None:
        told.append(
            "The arms are bonded to their shafts, since no hub fits. They hold less torque, and "
            "do not come off."
        )
    return told


def _has_pen(mechanism: Mechanism) -> bool:
    """The tracing point must be a point of one link alone, in the bay that stands on the base."""
    tracer = mechanism.output.points[0]
    lowest = split_into_cells(mechanism)[-1]
    return mechanism.traces_path and tracer not in mechanism.pins and tracer in lowest.points
