"""The bought parts of catalogue.toml, which explains each figure and gives its source."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib import resources
from typing import Any, Generic, TypeVar

MM_PER_UNIT = {"mm": 1.0, "in": 25.4}


def length_text(mm: float, units: str) -> str:
    """With its unit; inches as a fraction where they are one."""
    if units == "mm":
        return f"{round(mm, 2):g} mm"
    inches = mm / MM_PER_UNIT["in"]
    whole, rest = divmod(Fraction(round(inches * 32), 32), 1)
    if abs(whole + rest - inches) > 1e-6 or not inches:
        return f"{inches:.3f} in"
    return " ".join(str(part) for part in (whole, rest) if part) + " in"


@dataclass(frozen=True, kw_only=True)
class Stock:
    """One size of a bought part. `across` and `height` are those of the room that it takes."""

    size: float
    name: str
    units: str = "mm"
    across: float = 0.0
    height: float = 0.0
    lengths: tuple[float, ...] = ()

    def designation(self, length: float = 0.0) -> str:
        return self.name.replace("{length}", length_text(length, self.units))

    def shortest(self, least: float, most: float = math.inf) -> float | None:
        """The shortest length that is sold, within the bounds."""
        return next((n for n in sorted(self.lengths) if least - 1e-6 <= n <= most + 1e-6), None)

    def longest(self, most: float) -> float | None:
        return max((n for n in self.lengths if n <= most + 1e-6), default=None)


@dataclass(frozen=True, kw_only=True)
class Dowel(Stock):
    chamfer: float


@dataclass(frozen=True, kw_only=True)
class Ring(Stock):
    bore: float


@dataclass(frozen=True, kw_only=True)
class Bearing(Stock):
    width: float
    flange: float
    flange_width: float
    rating: float


@dataclass(frozen=True, kw_only=True)
class Hub(Stock):
    tapped: float
    holes: int
    circle: float
    thread: float
    torque: float


@dataclass(frozen=True, kw_only=True)
class Screw(Stock):
    core: float
    drill: float


@dataclass(frozen=True, kw_only=True)
class Standoff(Stock):
    stud: float


@dataclass(frozen=True, kw_only=True)
class Rail(Stock):
    pitch: float
    counterbore: float
    carriage: str
    carriage_length: float
    carriage_width: float
    top: float
    underside: float
    along: float
    abreast: float
    tapped: float
    rating: float
    moment: float


@dataclass(frozen=True, kw_only=True)
class Motor(Stock):
    shaft: float
    boss: float
    boss_height: float
    holes: float
    tapped: float
    torque: float


Row = TypeVar("Row", bound=Stock)


class Series(Generic[Row]):
    """One kind of part, by size."""

    def __init__(self, name: str, kind: type[Row]) -> None:
        self.name, self._kind = name, kind
        self._rows: list[Row] = []

    @property
    def rows(self) -> Sequence[Row]:
        if not self._rows:
            self._rows = [
                self._kind(**row | {"lengths": tuple(map(float, row.get("lengths", ())))})
                for row in tables()[self.name]["rows"]
            ]
        return self._rows

    def get(self, size: float) -> Row | None:
        return next((row for row in self.rows if abs(row.size - size) < 0.005), None)

    def __getitem__(self, size: float) -> Row:
        row = self.get(size)
        if row is None:
            raise KeyError(f"no {self.name} of {size:g} mm")
        return row


@cache
def tables() -> dict[str, Any]:
    text = resources.files(__package__).joinpath("catalogue.toml").read_text(encoding="utf-8")
    return tomllib.loads(text)


DOWELS = Series("dowels", Dowel)
RETAINERS = Series("retainers", Stock)
SHIMS = Series("shims", Ring)
SPACERS = Series("spacers", Ring)
BUSHES = Series("bushes", Stock)
BEARINGS = Series("bearings", Bearing)
HUBS = Series("hubs", Hub)
COLLARS = Series("collars", Stock)
BUTTON_SCREWS = Series("button_screws", Screw)
CAP_SCREWS = Series("cap_screws", Screw)
NUTS = Series("nuts", Stock)
THREADED_RODS = Series("threaded_rods", Stock)
STANDOFFS = Series("standoffs", Standoff)
RAILS = Series("rails", Rail)
MOTORS = Series("motors", Motor)
COUPLINGS = Series("couplings", Stock)


def cut_stock(kind: str, size: float, length: float, units: str = "mm") -> str:
    """What to order for something that the builder cuts to length."""
    name: str = tables()["cut_stock"][kind]
    return name.format(size=length_text(size, units), length=length_text(length, units))
