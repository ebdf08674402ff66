"""A four-link path generator as one row of numbers, which is how the searches hold it."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.arrays import Floats, Points
from synth.design import Design
from synth.dyad import pinned_dyad, sliding_dyad
from synth.families import family
from synth.path.dimensions import Tracer, path_target, prescribed_sweep
from synth.path.four_bar import FourBar
from synth.path.slider_crank import SliderCrank
from synth.path.slotted_link import SlottedLink, slot_direction
from synth.spec.model import Spec

KINDS = ("four-bar", "slider-crank", "slotted-link")
FOUR_BAR, SLIDER_CRANK, SLOTTED_LINK = range(3)

# The columns. The arm is in the coupler's coordinates, and the sweep is negative if clockwise.
# The last two are discrete; a kind's unused columns are 0.
OX, OY, QX, QY, CRANK, COUPLER, ROCKER, ARM_X, ARM_Y, START, SWEEP, BRANCH, KIND = range(13)
SLIDE_ANGLE, OFFSET = QX, ROCKER
VARIABLES, COLUMNS = 11, 13


@dataclass(frozen=True)
class Frame:
    """The coordinates of a search: the path is centred on the origin and its size is 1."""

    centre: complex = 0j
    size: float = 1.0

    @classmethod
    def around(cls, curve: Points) -> "Frame":
        low = complex(curve.real.min(), curve.imag.min())
        high = complex(curve.real.max(), curve.imag.max())
        return cls((low + high) / 2, abs(high - low))

    def inward(self, point: Any) -> Any:
        return (point - self.centre) / self.size

    def outward(self, x: float, y: float) -> tuple[float, float]:
        point = self.centre + self.size * complex(x, y)
        return point.real, point.imag


def vector(rows: Floats, column: int) -> Points:
    """Two columns as a column of points."""
    return rows[:, column, None] + 1j * rows[:, column + 1, None]


def set_vector(rows: Floats, column: int, points: Points | complex) -> None:
    rows[:, column], rows[:, column + 1] = points.real, points.imag


def coupler_poses(rows: Floats, drive: Floats) -> tuple[Points, Points]:
    """The crank pin and the coupler's direction of mechanisms of one kind, a row each."""
    column: Any = rows.T[:, :, None]
    pivot, kind = vector(rows, OX), rows[0, KIND]
    pin = pivot + column[CRANK] * np.exp(1j * (column[START] + column[SWEEP] * drive))
    with np.errstate(invalid="ignore", divide="ignore"):
        if kind == SLOTTED_LINK:
            return pin, slot_direction(vector(rows, QX) - pin, column[OFFSET])
        if kind == FOUR_BAR:
            end = pinned_dyad(pin, vector(rows, QX), *column[[COUPLER, ROCKER, BRANCH]])
        else:
            slide = np.exp(1j * column[SLIDE_ANGLE])
            through = pivot + 1j * slide * column[OFFSET]
            end = sliding_dyad(pin, column[COUPLER], through, slide, column[BRANCH])
        return pin, (end - pin) / column[COUPLER]


def traced(row: Floats, drive: Floats) -> Points:
    pin, direction = coupler_poses(row[None], drive)
    return (pin + vector(row[None], ARM_X) * direction)[0]


def to_design(row: Floats, frame: Frame, spec: Spec, notes: tuple[str, ...] = ()) -> Design:
    kind, arm = int(row[KIND]), complex(row[ARM_X], row[ARM_Y])
    table: dict[str, Any] = {
        "input_pivot": frame.outward(row[OX], row[OY]),
        "crank": frame.size * row[CRANK],
        "arm": frame.size * abs(arm),
        "arm_angle": math.degrees(cmath.phase(arm)),
        "start_angle": math.degrees(row[START]) % 360,
        "direction": "clockwise" if row[SWEEP] < 0 else "anticlockwise",
    }
    if prescribed_sweep(path_target(spec)) is None:
        table["sweep"] = min(math.degrees(abs(row[SWEEP])), 360)
    if kind == SLIDER_CRANK:
        table["slide_angle"] = math.degrees(row[SLIDE_ANGLE]) % 360
    else:
        table["output_pivot"] = frame.outward(row[QX], row[QY])
    if kind != SLOTTED_LINK:
        table |= {"coupler": frame.size * row[COUPLER], "branch": int(row[BRANCH])}
    table["rocker" if kind == FOUR_BAR else "offset"] = frame.size * row[ROCKER]
    for key in "input_pivot", "output_pivot":
        # A prescribed pivot keeps the digits that were typed.
        if key in table and isinstance(place := getattr(spec.limits, key), tuple):
            table[key] = place
    return Design(spec, KINDS[kind], family("path", KINDS[kind]).read(table), notes=notes)


def to_row(design: Design, frame: Frame) -> Floats:
    size, rows = design.dimensions, np.zeros((1, COLUMNS))
    assert isinstance(size, Tracer)
    row = rows[0]
    set_vector(rows, OX, frame.inward(complex(*size.input_pivot)))
    set_vector(rows, ARM_X, size.arm_vector / frame.size)
    row[CRANK], row[START] = size.crank / frame.size, math.radians(size.start_angle)
    row[SWEEP], row[KIND] = design.mechanism.inputs[0].sweep, KINDS.index(design.type)
    if isinstance(size, FourBar | SlottedLink):
        set_vector(rows, QX, frame.inward(complex(*size.output_pivot)))
    if isinstance(size, FourBar | SliderCrank):
        row[COUPLER], row[BRANCH] = size.coupler / frame.size, size.branch
    if isinstance(size, SliderCrank | SlottedLink):
        row[OFFSET] = size.offset / frame.size
    if isinstance(size, FourBar):
        row[ROCKER] = size.rocker / frame.size
    if isinstance(size, SliderCrank):
        row[SLIDE_ANGLE] = math.radians(size.slide_angle)
    return row
