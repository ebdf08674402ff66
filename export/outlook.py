"""What a candidate comes to once it is laid out, and the limits that only that can show."""

from dataclasses import dataclass

from export.appraisal import appraise
from export.footprint import intrusions, overall_size
from export.verdict import Outcome, outcome_of
from synth.designs.design import Design
from synth.hardware.catalogue import MM_PER_UNIT
from synth.model.limits import Margin
from synth.model.regions import Regions
from synth.progress import Monitor

VERDICTS: dict[Outcome, str] = {
    "run": "will run",
    "miss": "misses accuracy",
    "break": "will break",
    "bind": "will bind",
    "no-layout": "cannot be built",
}


@dataclass(frozen=True)
class Outlook:
    """`size` is in mm, the longer side first. With no layout the other figures are estimates.

    `as_built` is the rms, or the max if the spec minimizes that, in the target's units.
    `broken` are the limits that the made machine does not keep.
    """

    outcome: Outcome
    size: tuple[float, float] | None
    layers: int | None
    parts: int | None
    efficiency: float
    as_built: float
    broken: tuple[Margin, ...]

    @property
    def buildable(self) -> bool:
        return self.parts is not None and not self.broken

    @property
    def verdict(self) -> str:
        if self.broken and self.parts is not None:
            return f"breaks {self.broken[0].key}"
        return VERDICTS[self.outcome]


def outlook(design: Design, monitor: Monitor | None = None) -> Outlook:
    built = appraise(design, monitor)
    assembly, analysis = built.assembly, built.analysis
    by_max = design.spec.search.minimize == "max"
    return Outlook(
        outcome=outcome_of(design) if assembly else "no-layout",
        size=overall_size(assembly) if assembly else None,
        layers=len(assembly.layers) if assembly else None,
        parts=len(assembly.parts) if assembly else None,
        efficiency=analysis.running.efficiency,
        as_built=analysis.as_built_max if by_max else analysis.as_built_rms,
        broken=tuple(one for one in made_margins(design) if not one.holds),
    )


def made_warnings(design: Design) -> list[str]:
    return [str(margin) for margin in made_margins(design) if not margin.holds]


def made_margins(design: Design) -> list[Margin]:
    """The limits on efficiency, pin force and size, and the regions as the parts meet them."""
    limits, built = design.spec.limits, appraise(design)
    running, assembly, found = built.analysis.running, built.assembly, []
    if limits.efficiency:
        efficiency = 0.0 if running.jams else running.efficiency
        spare = efficiency / limits.efficiency - 1
        found.append(Margin("efficiency", efficiency, limits.efficiency, spare))
    if limits.pin_force:
        forces = [float(force.max()) for force in running.pin_forces.values()]
        forces += built.analysis.at_speed.pin_forces.values() if built.analysis.at_speed else []
        found.append(Margin.of_most("pin_force", max(forces), limits.pin_force))
    if limits.size and assembly:
        longer = overall_size(assembly)[0] / MM_PER_UNIT[design.spec.build.units]
        found.append(Margin.of_most("size", longer, limits.size))
    if assembly and (regions := Regions.of(limits, assembly.scale)):
        for key, depth in intrusions(assembly, regions).items():
            found.append(Margin(key, depth / assembly.scale, 0, -depth / assembly.build.link_width))
    return found
