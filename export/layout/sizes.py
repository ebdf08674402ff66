"""Finds the size and the hardware with which a design can be built, or says which would do."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from export.assembly import Assembly
from export.built_units import built_size
from export.footprint import intrusions
from export.layout.extras import choices, left_out, nothing
from export.layout.machine import build_machine, plan_machine
from export.layout.pen import has_room_for_paper
from export.layout.plan import Conflict, PointerConflict
from export.layout.problem import LayoutProblem
from export.layout.sweep import Sweep
from synth.analysis.outfit import lightened, strengthened
from synth.designs.design import Design
from synth.designs.sizing import fixed_scale, natural_scale, roomy_scale, round_up
from synth.errors import InputError, LayoutError
from synth.hardware.catalogue import MM_PER_UNIT
from synth.model.limits import longest_link
from synth.model.regions import Regions
from synth.progress import Monitor
from synth.spec.build import Build

# No machine is laid out with a link longer than this, or from sheet thinner than this, in mm.
LONGEST_LINK = 20_000.0
_THINNEST = 1.5
_SIZES_TRIED = 12
# A free size grows this many times to make room for the usual hardware, before that shrinks.
_SIZES_FOR_USUAL = 5
_FOR_REGIONS = 2


def lay_out(design: Design, monitor: Monitor | None = None) -> Assembly:
    """The lowest stack of parts for a design. Raises `LayoutError` if there is none.

    Where the spec leaves the size free, it is the least round scale at which the parts fit.
    """
    monitor = monitor or Monitor()
    monitor.report(0, "Laying out the parts")
    _require_sensible(design)
    fixed, scales = fixed_scale(design.spec), list(_scales(design, natural_scale(design)))
    tries = [(scale, False) for scale in scales[:_SIZES_FOR_USUAL]]
    tries = [(fixed, True)] if fixed else tries + [(scale, True) for scale in scales]
    for scale, cramped in tries:
        try:
            assembly = _at_scale(design, scale, cramped, monitor)
        except Conflict as found:
            conflict = found
            continue
        monitor.report(1, "Laid out")
        return assembly
    if fixed:
        raise LayoutError(f"At this size {conflict}. {_advice(design, fixed, monitor)}")
    raise LayoutError(f"At any size tried, {conflict}. {_ANOTHER}")


_ANOTHER = "Take another candidate, or search again with a higher limits.transmission_angle."


def _require_sensible(design: Design) -> None:
    if design.spec.build.resolved().thickness < _THINNEST:
        least = f"{_THINNEST / MM_PER_UNIT[design.spec.build.units]:.2g} {design.spec.build.units}"
        raise InputError(f"it is too thin to hold a pin. Use {least} or more.", "build.thickness")
    longest = natural_scale(design) * longest_link(design.mechanism)
    if longest > LONGEST_LINK:
        raise LayoutError(
            f"Its longest link would be {longest / 1000:.3g} m long, and the most is "
            f"{LONGEST_LINK / 1000:g} m. Check target.units and build.scale, or lower "
            "limits.link_ratio."
        )


def _at_scale(design: Design, scale: float, cramped: bool, monitor: Monitor) -> Assembly:
    """With the stoutest hardware that fits. If `cramped`, it may shrink and extras may go.

    Of the first few layouts, one that keeps to the spec's regions is taken if there is one.
    """
    regions = Regions.of(design.spec.limits, scale)
    layouts = _layouts(design, scale, cramped, regions, monitor)
    first = next(layouts)
    with suppress(Conflict):
        for assembly in itertools.chain([first], itertools.islice(layouts, _FOR_REGIONS)):
            if not regions or max(intrusions(assembly, regions).values()) <= 0:
                return assembly
    return first


def _layouts(
    design: Design, scale: float, cramped: bool, regions: Regions, monitor: Monitor
) -> Iterator[Assembly]:
    """The better ones first. Raises `Conflict` once there are no more."""
    sweep, stout = Sweep.of_travel(design.mechanism, scale), strengthened(design, scale)
    builds = list(dict.fromkeys([stout[-1], stout[len(stout) // 2], stout[0]]))
    builds += lightened(design, scale) if cramped else []
    paper = has_room_for_paper(sweep, regions)
    conflict, hopeless = Conflict("nothing was tried"), dict[Build, bool]()
    for given_up in range(len(choices(design.mechanism, builds[0])) if cramped else 1):
        for build in builds:
            for extras in choices(design.mechanism, build, paper)[given_up]:
                if hopeless.get(build):
                    break
                problem = LayoutProblem(sweep, build, extras, regions)
                try:
                    assembly = build_machine(design.spec.name, problem, monitor)
                except Conflict as found:
                    conflict = found
                    of_the_links = not (isinstance(found, PointerConflict) or extras.pen_through)
                    if cramped and of_the_links and build not in hopeless:
                        bare = _conflict(LayoutProblem(sweep, build, nothing()), monitor)
                        conflict, hopeless[build] = bare or found, bare is not None
                    continue
                told = left_out(design.mechanism, build, extras, paper)
                yield replace(assembly, warnings=(*told, *assembly.warnings))
                break
    raise conflict


def _conflict(problem: LayoutProblem, monitor: Monitor) -> Conflict | None:
    try:
        next(plan_machine(problem, monitor))
    except Conflict as conflict:
        return conflict
    return None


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
    """Other hardware, and a larger size, that are known to work."""
    asked = design.spec.build
    unit = MM_PER_UNIT[asked.units]

    def works(**changes: object) -> bool:
        spec = design.spec.model_copy(update={"build": asked.model_copy(update=changes)})
        with suppress(Conflict, InputError):
            _at_scale(replace(design, spec=spec), fixed_scale(spec) or scale, True, monitor)
            return True
        return False

    ways = []
    stated = asked.stated_sizes
    if stated and works(**dict.fromkeys(stated)):
        ways.append(" and ".join(f"build.{key}" for key in stated) + " left out")
    if asked.joints == "bearings" and works(joints="plain", **dict.fromkeys(stated)):
        ways.append('build.joints = "plain"' + (" and the sizes left out" if stated else ""))
    larger = _scales(design, max(1.05 * scale, 0.4 * roomy_scale(design)))
    if size := next((s for s in larger if works(scale=s / unit)), None):
        ways.append(f"build.scale = {size / unit:g}, which makes {built_size(design, size)}")
    return f"It can be built with {', or with '.join(ways)}." if ways else _ANOTHER
