"""The `[build]` table: the material and the sizes that a machine is made with."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import Field, model_validator

from synth.errors import InputError
from synth.spec.section import Section

MM_PER_UNIT = {"mm": 1.0, "in": 25.4}

# Diameters, in mm, for which pins, D-shafts, washers and push-on retainers are all sold.
STANDARD_DIAMETERS = {
    "mm": (2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0),
    "in": tuple(25.4 * sixteenths / 16 for sixteenths in (2, 3, 4, 5, 6, 8, 10)),
}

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
    tight_fit: float
    clearance: float
    kerf: float
    least_web: float
    hole_tolerance: float
    sheet: tuple[float, float]

    @property
    def shortest_link(self) -> float:
        """The least distance between two holes of a link that leaves room for their hardware."""
        return 1.2 * self.link_width + self.clearance


@dataclass(frozen=True)
class _Preset:
    thickness: dict[str, float]
    running_fit: float
    tight_fit: float
    clearance: float
    least_web: float
    hole_tolerance: float


_PRESETS: dict[Material, _Preset] = {
    "acrylic": _Preset({"mm": 3.0, "in": 3.175}, 0.1, 0.0, 1.0, 3.0, 0.05),
    "plywood": _Preset({"mm": 4.0, "in": 6.35}, 0.15, 0.0, 1.5, 4.0, 0.1),
    "steel": _Preset({"mm": 3.0, "in": 3.175}, 0.06, 0.02, 1.0, 2.5, 0.05),
    "printed": _Preset({"mm": 4.0, "in": 4.0}, 0.3, 0.15, 1.5, 3.0, 0.15),
}
_DEFAULT_PIN = {"mm": 4.0, "in": 25.4 * 3 / 16}
_DEFAULT_SHEET = {"mm": (600.0, 400.0), "in": (609.6, 457.2)}


class BuildSpec(Section):
    material: Material = Field("acrylic", description="Sets the defaults of the other keys")
    units: Literal["mm", "in"] = Field("mm", description="Of this table, the DXFs and hardware")
    thickness: float | None = Field(None, gt=0, description="Of the sheet, as measured")
    pin_diameter: float | None = Field(None, gt=0, description="A standard size")
    shaft_diameter: float | None = Field(None, gt=0, description="A standard size of D-shaft")
    link_width: float | None = Field(None, gt=0, description="Across a link")
    running_fit: float | None = Field(None, ge=0, description="A hole's diameter less its pin's")
    tight_fit: float | None = Field(None, ge=0, description="The same where a part is pressed on")
    clearance: float | None = Field(None, gt=0, description="Least gap between passing parts")
    kerf: float | None = Field(None, ge=0, description="Width of the cut; 0 draws nominal sizes")
    least_web: float | None = Field(None, gt=0, description="Thinner material gets a warning")
    hole_tolerance: float | None = Field(None, ge=0, description="Error in a hole's place, ±")
    sheet: tuple[float, float] | None = Field(None, description="Width and height of a sheet")
    scale: float | None = Field(None, gt=0, description="Built length of one unit of the target")
    load: float | None = Field(None, description="On the output; left out, 10 N or 0.2 N·m")

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        build, unit = self.resolved(), MM_PER_UNIT[self.units]
        for key in ("pin_diameter", "shaft_diameter"):
            given, standard = getattr(self, key), STANDARD_DIAMETERS[self.units]
            if given and abs(given * unit - getattr(build, key)) > 0.02:
                sizes = ", ".join(f"{size / unit:g}" for size in standard)
                raise InputError(
                    f"{given:g} {self.units} is not a standard size. Use one of: {sizes}.",
                    f"build.{key}",
                )
        for key in ("running_fit", "tight_fit", "kerf"):
            if getattr(build, key) > build.pin_diameter / 4:
                most = f"{build.pin_diameter / 4 / unit:.3g} {self.units}"
                raise InputError(f"use {most} or less, a quarter of the pin.", f"build.{key}")
        if build.link_width < build.pin_diameter + build.running_fit + 1:
            least = f"{(build.pin_diameter + 2 * build.least_web) / unit:.3g} {self.units}"
            raise InputError(
                f"it leaves nothing around the pins. Use {least} or a smaller pin_diameter.",
                "build.link_width",
            )
        if min(build.sheet) <= 0:
            raise InputError("give a width and a height above 0.", "build.sheet")
        return self

    def resolved(self) -> Build:
        unit, preset = MM_PER_UNIT[self.units], _PRESETS[self.material]

        def mm(given: float | None, default: float) -> float:
            return default if given is None else given * unit

        def standard(size: float) -> float:
            return min(STANDARD_DIAMETERS[self.units], key=lambda sold: abs(sold - size))

        pin = standard(mm(self.pin_diameter, _DEFAULT_PIN[self.units]))
        shaft = standard(mm(self.shaft_diameter, 2 * pin))
        web, tight = mm(self.least_web, preset.least_web), mm(self.tight_fit, preset.tight_fit)
        sheet = self.sheet and (self.sheet[0] * unit, self.sheet[1] * unit)
        return Build(
            material=self.material,
            units=self.units,
            thickness=mm(self.thickness, preset.thickness[self.units]),
            pin_diameter=pin,
            shaft_diameter=shaft,
            link_width=mm(self.link_width, max(pin, shaft) + tight + 2 * web),
            running_fit=mm(self.running_fit, preset.running_fit),
            tight_fit=tight,
            clearance=mm(self.clearance, preset.clearance),
            kerf=mm(self.kerf, 0.0),
            least_web=web,
            hole_tolerance=mm(self.hole_tolerance, preset.hole_tolerance),
            sheet=sheet or _DEFAULT_SHEET[self.units],
        )
