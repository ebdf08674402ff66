"""The whole machine as a CadQuery assembly."""

import cmath
import math

import cadquery as cq

from export.assembly import Component, Part
from export.palette import rgb
from export.solids.model import SolidModel
from export.solids.shapes import solid


def cad_assembly(model: SolidModel) -> cq.Assembly:
    """A child for each part, at home. Copies of a component in one colour share their solid."""
    machine = cq.Assembly(name=_title(model))
    solids: dict[tuple[Component, str], cq.Solid] = {}
    for part, colour in zip(model.parts, model.colours, strict=True):
        component = part.component
        if (component, colour) not in solids:
            solids[component, colour] = solid(component).copy()
        machine.add(
            solids[component, colour],
            name=part.name,
            loc=_location(part),
            color=cq.Color(*rgb(colour)),
            metadata={"body": part.body, "component": component.key, "mark": component.mark},
        )
    return machine


def _title(model: SolidModel) -> str:
    """Readers refuse an assembly that has the name of one of its own parts."""
    taken = {part.name for part in model.parts} | {part.component.key for part in model.parts}
    title = " ".join("".join(c if c.isprintable() else " " for c in model.name).split())
    return title if title and title not in taken else f"{title} assembly".strip()


def _location(part: Part) -> cq.Location:
    shift = cq.Vector(part.shift.real, part.shift.imag, part.top if part.flipped else part.z)
    place = cq.Location(shift, cq.Vector(0, 0, 1), math.degrees(cmath.phase(part.turn)))
    return place * cq.Location(cq.Vector(), cq.Vector(1, 0, 0), 180) if part.flipped else place
