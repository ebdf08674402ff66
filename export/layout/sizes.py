"""Finds the size at which a design can be built, or says which would do."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from export.assembly import Assembly
from export.layout.hardware import Hardware
from export.layout.machine import build_machine
from export.layout.plan import Conflict
from synth.design import Design
from synth.errors import InputError, LayoutError
from synth.limits import longest_link
from synth.progress import Monitor
from synth.sizing import fixed_scale, natural_scale, roomy_scale, round_up
from synth.spec.build import MM_PER_UNIT, STANDARD_DIAMETERS

# No machine is laid out with a link longer than this, in mm.
LONGEST_LINK = 20_000.0
_SIZES_TRIED = 12


def lay_out(design: Design, monitor: Monitor | None = None) -> Assembly:
    """The lowest stack of parts for a design. Raises `LayoutError` if there is none.

    Where the spec leaves the size free, it is the least round scale at which the parts fit.
    """
    monitor = monitor or Monitor()
    monitor.report(0, "Laying out the parts")
    hardware = Hardware(design.spec.build.resolved())
    longest = natural_scale(design) * longest_link(design.mechanism)
    if longest > LONGEST_LINK:
        raise LayoutError(
            f"Its longest link would be {longest / 1000:.3g} m long, and the most is "
            f"{LONGEST_LINK / 1000:g} m. Check target.units and build.scale, or lower "
            "limits.link_ratio."
        )
    fixed = fixed_scale(design.spec)
    conflicts = []
    for scale in [fixed] if fixed else _scales(design, natural_scale(design)):
        try:
            assembly = build_machine(design.spec.name, design.mechanism, scale, hardware, monitor)
        except Conflict as conflict:
            conflicts.append(conflict)
            continue
        monitor.report(1, "Laid out")
        return assembly
    if fixed:
        raise LayoutError(f"At this size {conflicts[0]}. {_advice(design, fixed, monitor)}")
    raise LayoutError(f"At any size tried, {conflicts[-1]}. {_ANOTHER}")


_ANOTHER = "Take another candidate, or search again with a higher limits.transmission_angle."


def _scales(design: Design, least: float) -> Iterator[float]:
    """Round scales from `least` up, in the build's units."""
    unit = MM_PER_UNIT[design.spec.build.units]
    scale = round_up(least / unit)
    for _ in range(_SIZES_TRIED):
        yield scale * unit
        scale = round_up(scale * 1.15)
        if scale * unit * longest_link(design.mechanism) > LONGEST_LINK:
            return


def _advice(design: Design, scale: float, monitor: Monitor) -> str:
    """A smaller pin and a larger size that are known to work."""
    asked = design.spec.build
    unit, build = MM_PER_UNIT[asked.units], asked.resolved()

    def works(**changes: float | None) -> bool:
        spec = design.spec.model_copy(update={"build": asked.model_copy(update=changes)})
        with suppress(Conflict, InputError):
            hardware, mechanism = (
                Hardware(spec.build.resolved()),
                replace(design, spec=spec).mechanism,
            )
            build_machine("", mechanism, fixed_scale(spec) or scale, hardware, monitor)
            return True
        return False

    ways = []
    smaller = (
        d / unit for d in reversed(STANDARD_DIAMETERS[asked.units]) if d < build.pin_diameter
    )
    pin = next(
        (d for d in smaller if works(pin_diameter=d, shaft_diameter=None, link_width=None)), None
    )
    if pin:
        given = asked.shaft_diameter or asked.link_width
        ways.append(
            f"build.pin_diameter = {pin:g}" + (" and the other sizes left out" * bool(given))
        )
    larger = _scales(design, max(1.05 * scale, 0.7 * roomy_scale(design)))
    if size := next((s for s in larger if works(scale=s / unit)), None):
        ways.append(f"build.scale = {size / unit:g}, which is {size / scale:.3g} times as large")
    return f"It can be built with {', or with '.join(ways)}." if ways else _ANOTHER
