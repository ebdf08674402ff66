"""The `[build]` table: the material and the sizes that a machine is made with."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from synth.spec.section import Section

MM_PER_UNIT = {"mm": 1.0, "in": 25.4}

Material = Literal["acrylic", "plywood", "steel", "printed"]


@dataclass(frozen=True)
class Build:
    """`[build]` with every default filled in. Lengths are in mm, whatever `units` says."""

    material: Material
    units: Literal["mm", "in"]
    thickness: float
    pin_diameter: float
    shaft_diameter: float
    link_width: float
    running_fit: float
    clearance: float
    kerf: float
    least_web: float
    hole_tolerance: float
    sheet: tuple[float, float]

    @property
    def shortest_link(self) -> float:
        """The least distance between two holes of a link that leaves room for their hardware."""
        return 1.5 * self.link_width + self.clearance


# thickness, pin, running fit, clearance, kerf, least web, hole tolerance; all in mm
_PRESETS: dict[Material, tuple[float, ...]] = {
    "acrylic": (3.0, 4.0, 0.1, 1.0, 0.0, 3.0, 0.05),
    "plywood": (4.0, 4.0, 0.15, 1.5, 0.0, 4.0, 0.1),
    "steel": (3.0, 4.0, 0.06, 1.0, 0.0, 2.5, 0.05),
    "printed": (4.0, 4.0, 0.3, 1.5, 0.0, 3.0, 0.15),
}


class BuildSpec(Section):
    material: Material = Field("acrylic", description="Sets the defaults of the other keys")
    units: Literal["mm", "in"] = Field("mm", description="Of this table, the DXFs and hardware")
    thickness: float | None = Field(None, gt=0, description="Of the sheet, as measured")
    pin_diameter: float | None = Field(None, gt=0, description="A standard size")
    shaft_diameter: float | None = Field(None, gt=0, description="A standard size of D-shaft")
    link_width: float | None = Field(None, gt=0, description="Across a link")
    running_fit: float | None = Field(None, ge=0, description="A hole's diameter less its pin's")
    clearance: float | None = Field(None, gt=0, description="Least gap between passing parts")
    kerf: float | None = Field(None, ge=0, description="Width of the cut; 0 draws nominal sizes")
    least_web: float | None = Field(None, gt=0, description="Thinner material gets a warning")
    hole_tolerance: float | None = Field(None, ge=0, description="Error in a hole's place, ±")
    sheet: tuple[float, float] | None = Field(None, description="Width and height of a sheet")
    scale: float | None = Field(None, gt=0, description="Built length of one unit of the target")
    load: float = Field(10.0, description="On the output: N on a slider or point, N·m on a link")

    def resolved(self) -> Build:
        unit = MM_PER_UNIT[self.units]

        def mm(given: float | None, default: float) -> float:
            return default if given is None else given * unit

        thickness, pin, fit, clearance, kerf, web, tolerance = _PRESETS[self.material]
        pin, web = mm(self.pin_diameter, pin), mm(self.least_web, web)
        width, height = self.sheet or (None, None)
        return Build(
            material=self.material,
            units=self.units,
            thickness=mm(self.thickness, thickness),
            pin_diameter=pin,
            shaft_diameter=mm(self.shaft_diameter, 2 * pin),
            link_width=mm(self.link_width, 2 * pin + 2 * web),
            running_fit=mm(self.running_fit, fit),
            clearance=mm(self.clearance, clearance),
            kerf=mm(self.kerf, kerf),
            least_web=web,
            hole_tolerance=mm(self.hole_tolerance, tolerance),
            sheet=(mm(width, 600.0), mm(height, 400.0)),
        )
