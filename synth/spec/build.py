"""The `[build]` table: the material and the sizes that a machine is made with."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from synth.errors import InputError
from synth.hardware.catalogue import BEARINGS, BUSHES, BUTTON_SCREWS, MM_PER_UNIT
from synth.hardware.materials import Material, materials
from synth.spec.section import Section

# Diameters, in mm, for which ground rod, washers and push-on retainers are all sold.
_PLAIN_DIAMETERS = {
    "mm": (2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0),
    "in": tuple(25.4 * sixteenths / 16 for sixteenths in (2, 3, 4, 5, 6, 8, 10)),
}

# Between the two plates of a deck. The further apart a shaft's bearings are, the less it tilts.
DECK_SPACES = (20.0, 40.0)

# The keys that the layout chooses for the size and the load, unless the spec states them.
HARDWARE_SIZES = ("pin_diameter", "shaft_diameter", "link_width")

MaterialName = Literal["acrylic", "plywood", "steel", "aluminium", "printed"]
JointKind = Literal["plain", "bearings"]
Drive = Literal["hand", "shaft", "nema17"]
Keying = Literal["clamp", "set screw", "bond"]

# Sheet is often under its nominal thickness, so a bush may stand this far out of its link.
_PROUD = 0.25


def bush_in_link(pin: float, thickness: float) -> float:
    """The length of the bush for this pin in a link of this thickness, or 0 if none is so short."""
    return BUSHES[pin].longest(thickness + _PROUD) or 0.0


@dataclass(frozen=True)
class Build:
    """`[build]` with every default filled in. Lengths are in mm, whatever `units` says.

    `properties` are the material's, with the spec's own figures in place of the table's.
    `keying` is what holds arms on shafts: the strongest hub, the smallest, or only adhesive.
    That, `hub_screws`, `deck_space` and a plain slider's `wide_shoes` are the layout's to choose.
    """

    material: MaterialName
    units: Literal["mm", "in"]
    joints: JointKind
    bushes: bool
    drive: Drive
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
    properties: Material
    keying: Keying = "clamp"
    hub_screws: int = 2
    wide_shoes: bool = True
    deck_space: float = DECK_SPACES[0]

    @property
    def shortest_link(self) -> float:
        """The least distance between two holes of a link that leaves room for their hardware."""
        return 1.2 * self.link_width + self.clearance


_DEFAULT_PIN = {"mm": 4.0, "in": 25.4 * 3 / 16}
_DEFAULT_SHEET = {"mm": (600.0, 400.0), "in": (609.6, 457.2)}
# In place of the material's: a ball bearing with its shields and grease, and a rail with its seals.
_ROLLING = {"friction": 0.005, "slide_friction": 0.01}
_IN_BRONZE = {"friction": 0.15}
_PROPERTIES = ("friction", "slide_friction", "density", "modulus", "strength")


class BuildSpec(Section):
    material: MaterialName = Field("acrylic", description="Sets the defaults of the other keys")
    joints: JointKind = Field("plain", description="Pins that turn in holes, or ball bearings")
    bushes: bool | None = Field(None, description="Bronze linings for the holes of plain joints")
    drive: Drive = Field("hand", description="A handle, a bare shaft or a stepper motor")
    units: Literal["mm", "in"] = Field("mm", description="Of this table, the DXFs and the rods")
    thickness: float | None = Field(None, gt=0, description="Of the sheet, as measured")
    pin_diameter: float | None = Field(None, gt=0, description="Left out, it suits size and load")
    shaft_diameter: float | None = Field(None, gt=0, description="Left out, it suits size and load")
    link_width: float | None = Field(None, gt=0, description="Left out, it suits size and load")
    running_fit: float | None = Field(None, ge=0, description="A hole's diameter less its pin's")
    tight_fit: float | None = Field(None, ge=0, description="The same where a part is fixed in")
    clearance: float | None = Field(None, gt=0, description="Least gap between passing parts")
    kerf: float | None = Field(None, ge=0, description="Width of the cut; 0 draws nominal sizes")
    least_web: float | None = Field(None, gt=0, description="Thinner material gets a warning")
    hole_tolerance: float | None = Field(None, ge=0, description="Error in a hole's place, ±")
    sheet: tuple[float, float] | None = Field(None, description="Width and height of a sheet")
    scale: float | None = Field(None, gt=0, description="Built length of one unit of the target")
    load: float | None = Field(None, description="On the output; left out, 10 N or 0.2 N·m")
    speed: float | None = Field(None, gt=0, le=100_000, description="The input's turns a minute")
    mounting: Literal["flat", "upright"] = Field("flat", description="Upright, weight acts down y")
    friction: float | None = Field(None, ge=0, le=2, description="Coefficient in pins and shafts")
    slide_friction: float | None = Field(None, ge=0, le=2, description="Coefficient in the slides")
    density: float | None = Field(None, gt=0, le=25, description="Of the sheet, in g/cm³")
    modulus: float | None = Field(None, ge=100, description="Young's, of the sheet, in MPa")
    strength: float | None = Field(None, gt=0, description="Stress allowed in the sheet, in MPa")

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        self._check_bushes()
        build, unit = self.resolved(), MM_PER_UNIT[self.units]
        for key in ("pin_diameter", "shaft_diameter"):
            given, standard = getattr(self, key), self.diameters(key)
            if given and abs(given * unit - getattr(build, key)) > 0.02:
                sizes = ", ".join(f"{size / unit:g}" for size in standard)
                raise InputError(
                    f"{given:g} {self.units} is not a standard size with joints = {self.joints!r}. "
                    f"Use one of: {sizes}.",
                    f"build.{key}",
                )
        for key in ("running_fit", "tight_fit", "kerf"):
            if getattr(build, key) > build.pin_diameter / 4:
                most = f"{build.pin_diameter / 4 / unit:.3g} {self.units}"
                raise InputError(f"use {most} or less, a quarter of the pin.", f"build.{key}")
        hole = self._pin_hole(build.pin_diameter)
        if build.link_width < hole + build.running_fit + 1:
            least = f"{(hole + 2 * build.least_web) / unit:.3g} {self.units}"
            raise InputError(
                f"it leaves nothing around the pins. Use {least} or a smaller pin_diameter.",
                "build.link_width",
            )
        if min(build.sheet) <= 0:
            raise InputError("give a width and a height above 0.", "build.sheet")
        return self

    def _check_bushes(self) -> None:
        if not self.bushes:
            return
        if self.joints != "plain":
            fault = 'ball bearings need none. Remove this key, or set joints = "plain".'
        elif self.units != "mm":
            fault = 'they are listed only for metric rods. Remove this key, or set units = "mm".'
        elif not (pins := self.diameters("pin_diameter")):
            fault = "none is short enough for this sheet. Remove this key, or use 2 mm or more."
        elif (self.pin_diameter or 0) > max(pins) + 0.02:
            fault = (
                "none for this pin is short enough for the sheet. Remove this key, or use a "
                f"thicker sheet or a pin_diameter of {max(pins):g} or less."
            )
        else:
            return
        raise InputError(fault, "build.bushes")

    @property
    def stated_sizes(self) -> list[str]:
        return [key for key in HARDWARE_SIZES if getattr(self, key) is not None]

    def diameters(self, key: str) -> tuple[float, ...]:
        """The sizes, in mm, that `pin_diameter` or `shaft_diameter` may have."""
        if self.bushes and key == "pin_diameter":
            return tuple(d for d in _PLAIN_DIAMETERS["mm"] if bush_in_link(d, self._thickness))
        if self.joints == "plain":
            return _PLAIN_DIAMETERS[self.units]
        sizes = (float(bearing.size) for bearing in BEARINGS.rows)
        return tuple(d for d in sizes if key == "shaft_diameter" or BUTTON_SCREWS.get(d))

    def resolved(self) -> Build:
        unit, usual = MM_PER_UNIT[self.units], materials()[self.material].defaults

        def mm(key: str, default: float | None = None) -> float:
            given = getattr(self, key)
            if given is not None:
                return float(given * unit)
            return float(usual[key] if default is None else default)

        def standard(key: str, default: float) -> float:
            return min(self.diameters(key), key=lambda sold: abs(sold - mm(key, default)))

        plain = self.joints == "plain"
        pin = standard("pin_diameter", _DEFAULT_PIN[self.units if plain else "mm"])
        shaft = standard("shaft_diameter", 2 * pin)
        widest_hole = max(self._pin_hole(pin), shaft) + mm("tight_fit")
        sheet = self.sheet and (self.sheet[0] * unit, self.sheet[1] * unit)
        return Build(
            material=self.material,
            units=self.units,
            joints=self.joints,
            bushes=bool(self.bushes),
            drive=self.drive,
            thickness=self._thickness,
            pin_diameter=pin,
            shaft_diameter=shaft,
            link_width=mm("link_width", widest_hole + 2 * mm("least_web")),
            running_fit=mm("running_fit"),
            tight_fit=mm("tight_fit"),
            clearance=mm("clearance"),
            kerf=mm("kerf", 0.0),
            least_web=mm("least_web"),
            hole_tolerance=mm("hole_tolerance"),
            sheet=sheet or _DEFAULT_SHEET[self.units],
            properties=self._properties(),
        )

    @property
    def _thickness(self) -> float:
        if self.thickness is not None:
            return self.thickness * MM_PER_UNIT[self.units]
        return float(materials()[self.material].defaults["thickness"][self.units])

    def _pin_hole(self, pin: float) -> float:
        if self.joints == "bearings":
            return float(BEARINGS[pin].across)
        return float(BUSHES[pin].across) if self.bushes else pin

    def _properties(self) -> Material:
        """A stated modulus or strength takes the figures that go with it along."""
        usual = materials()[self.material]
        stated = {key: v for key in _PROPERTIES if (v := getattr(self, key)) is not None}
        of_joints = _ROLLING if self.joints == "bearings" else _IN_BRONZE if self.bushes else {}
        changes: dict[str, Any] = of_joints | stated
        own = replace(usual, **changes)
        return replace(
            own,
            shear_modulus=usual.shear_modulus * own.modulus / usual.modulus,
            crushing=usual.crushing * own.strength / usual.strength,
        )
