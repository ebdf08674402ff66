"""What is found out, and what is assumed, while a target is read."""

from dataclasses import dataclass, field

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.target import MOST_ROWS, TargetSpec
from synth.target.defects import LARGEST, SMALLEST
from synth.target.model import Range

POINTS = "target.points"
EXPRESSION = "target.expression"


@dataclass
class Reading:
    """`assumed` has the value chosen for each key that the spec left out."""

    spec: TargetSpec
    notes: list[str] = field(default_factory=list)
    assumed: dict[str, object] = field(default_factory=dict)

    def rows(self, width: int, least: int, shape: str) -> Floats:
        points = self.spec.points or ()
        if len(points) > MOST_ROWS:
            raise InputError(
                f"there are {len(points):,} points; the limit is {MOST_ROWS:,}. Thin them out.",
                POINTS,
            )
        for number, point in enumerate(points, 1):
            if len(point) != width:
                raise InputError(
                    f"point {number} has {len(point)} numbers. Write each as {shape}, with "
                    "decimal points.",
                    POINTS,
                )
        require_points(len(points), least)
        rows = np.array(points, float)
        if np.abs(rows).max() > LARGEST:
            raise InputError(f"a number is too large. Scale them to below {LARGEST:g}.", POINTS)
        return rows

    def interpolation(self, usual: str) -> str:
        if self.spec.interpolation is None:
            self.assumed["interpolation"] = usual
        return self.spec.interpolation or usual

    def range(self, name: str) -> Range | None:
        ends = getattr(self.spec, name)
        if ends is None:
            return None
        if isinstance(ends, str):
            raise InputError(
                f"this task takes a range here, such as {name} = [0, 1], and not a formula.",
                f"target.{name}",
            )
        size = max(map(abs, ends))
        if size > LARGEST:
            raise InputError(
                f"the range is too large. Keep it below {LARGEST:g}.", f"target.{name}"
            )
        if abs(ends[1] - ends[0]) <= max(1e-9 * size, SMALLEST):
            raise InputError(
                f"both ends are {ends[0]:g}. Give a first and a last value that differ.",
                f"target.{name}",
            )
        return ends

    def angles(self, name: str) -> Range | None:
        """In radians."""
        ends = self.range(name)
        if ends is None:
            return None
        swing = abs(ends[1] - ends[0])
        if swing > 360:
            raise InputError(f"the link would turn {swing:g}°. Keep it to 360°.", f"target.{name}")
        if swing < 2 * np.pi and max(map(abs, ends)) < 7:
            self.notes.append(f"target.{name} spans only {swing:.3g}°. It is read in degrees.")
        return float(np.radians(ends[0])), float(np.radians(ends[1]))

    @property
    def all_notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.spec.notes, *self.notes]))


def require_points(count: int, least: int) -> None:
    if count < least:
        raise InputError(
            f"too few points: {count} distinct, where at least {least} are needed. Add more.",
            POINTS,
        )
