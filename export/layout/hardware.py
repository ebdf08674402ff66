"""The sizes of bought parts, and of the cut parts that follow from `[build]`. All in mm."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from synth.errors import InputError
from synth.spec.build import MM_PER_UNIT, Build

# For a diameter up to the key: the room left for a washer's outside diameter, and for a push-on
# retainer's outside diameter and height. The bill of materials states them as upper limits.
_ROOM = {
    3: (7.0, 10.0, 1.3),
    4: (9.0, 12.0, 1.3),
    5: (10.0, 12.0, 1.3),
    6.4: (13.0, 16.0, 1.3),
    8: (14.0, 16.0, 1.3),
    10: (16.0, 19.0, 1.9),
    13: (20.0, 26.0, 2.3),
    16: (22.0, 29.0, 3.0),
}
_PIN_LENGTHS = {
    "mm": (*range(6, 34, 2), *range(35, 105, 5)),
    "in": tuple(25.4 * eighths / 8 for eighths in (*range(2, 9), *range(10, 25, 2))),
}
# How far a pin stands out of its retainer, at the least.
LEAD = 0.5
# The slider's shoe is one sheet thick and runs between a deck's plates, shimmed apart by this.
SHOE_PLAY = 0.3
GRIP_LENGTH = 25.0
POST_TUBE = 12.0
POST_WASHER = (12.7, 1.6)
NUT_ACROSS_CORNERS = 12.8
NUT_HEIGHT = 5.6
# A post's washer, its nut and a few threads beyond.
POST_END = POST_WASHER[1] + NUT_HEIGHT + 2.0
FOOT_HEIGHT = 12.0


@dataclass(frozen=True)
class Rod:
    """A pin or a shaft, and what goes on it. `radius` holds the widest of those things."""

    diameter: float
    washer: float
    retainer: float
    retainer_height: float
    radius: float


@dataclass(frozen=True)
class Hardware:
    build: Build

    def __post_init__(self) -> None:
        least = max(self.pin.retainer_height, self.shaft.retainer_height) + LEAD
        if self.build.thickness < least:
            raise InputError(
                "a retainer must fit within one layer. Use a sheet of "
                f"{self.length(least)} or more, or a smaller pin_diameter and shaft_diameter.",
                "build.thickness",
            )

    @cached_property
    def pin(self) -> Rod:
        return self._rod(self.build.pin_diameter)

    @cached_property
    def shaft(self) -> Rod:
        return self._rod(self.build.shaft_diameter)

    def _rod(self, diameter: float) -> Rod:
        washer, retainer, height = next(room for size, room in _ROOM.items() if size >= diameter)
        spacer = diameter + self.build.running_fit + 2 * self.build.least_web
        return Rod(diameter, washer, retainer, height, max(retainer, spacer) / 2)

    @property
    def metric(self) -> bool:
        return self.build.units == "mm"

    @property
    def gap(self) -> float:
        """Between layers: one washer."""
        return 1.0 if self.metric else 25.4 / 32

    @property
    def pitch(self) -> float:
        return self.build.thickness + self.gap

    @property
    def half_width(self) -> float:
        return self.build.link_width / 2

    @property
    def hub_radius(self) -> float:
        needed = (self.shaft.diameter + self.build.tight_fit) / 2 + self.build.least_web
        return self.half_width if needed < self.half_width + 1e-6 else needed

    @property
    def flat(self) -> float:
        """From a D-shaft's axis to its flat."""
        return self.shaft.diameter * 3 / 8

    @property
    def block_radius(self) -> float:
        """Half a sliding block's width. A pin's retainer can run in the same slot."""
        return max(self.hub_radius, self.pin.retainer / 2 + self.build.clearance)

    @property
    def rail_radius(self) -> float:
        """From a slot's centre line to the outside of its rails, and of a block's cheeks."""
        return self.block_radius + 2 * self.build.least_web

    @property
    def post(self) -> float:
        return 6.0 if self.metric else 6.35

    @property
    def post_radius(self) -> float:
        """Holds a post's nuts, tubes and spacers."""
        spacer = (self.post + self.build.running_fit) / 2 + self.build.least_web
        return max(NUT_ACROSS_CORNERS / 2, spacer)

    @property
    def thread(self) -> str:
        return "M6" if self.metric else "1/4-20"

    def stock_length(self, least: float, most: float) -> float | None:
        """The shortest length in which pins are sold, within the bounds."""
        sold = _PIN_LENGTHS[self.build.units]
        return next((float(n) for n in sold if least - 1e-6 <= n <= most + 1e-6), None)

    def length(self, mm: float) -> str:
        """In the build's units; inches as a fraction where they are one."""
        if self.metric:
            return f"{round(mm, 2):g} mm"
        inches = mm / MM_PER_UNIT["in"]
        whole, rest = divmod(Fraction(round(inches * 32), 32), 1)
        if abs(whole + rest - inches) > 1e-6:
            return f"{inches:.3f} in"
        return " ".join(str(part) for part in (whole, rest) if part) + " in"
