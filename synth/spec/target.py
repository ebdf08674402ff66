"""The `[target]` table."""

from typing import Literal

from pydantic import Field

from synth.spec.section import Section

Range = tuple[float, float]

MOST_ROWS = 100_000
MOST_STRETCHES = 1_000


class Segment(Section):
    """One stretch of a periodic target, which starts where the one before it ends."""

    until: float = Field(description="Where in the period the stretch ends")
    value: float | None = Field(None, description="The value there; left out, a dwell")
    law: Literal["linear", "harmonic", "cycloidal", "3-4-5", "modified-sine"] = Field(
        "cycloidal", description="How the value gets there"
    )


class Weight(Section):
    """A stretch of the target whose error counts more, or less, than the rest."""

    between: Range = Field(description="The stretch, in the units of the target's first column")
    weight: float = Field(ge=0, description="What its error is multiplied by")


class TargetSpec(Section):
    expression: str | None = Field(None, description="The wanted output as a formula")
    points: tuple[tuple[float, ...], ...] | None = Field(None, description="A table of points")
    file: str | None = Field(None, description="A table or a drawing, relative to the spec")
    columns: tuple[str | int, ...] | None = Field(
        None, description="The file's columns to use, by name or by number from 1"
    )
    layer: str | None = Field(None, description="The layer of a drawing that holds the path")
    curve: int | None = Field(
        None, ge=1, description="Which curve of a drawing, or track of a table, from 1"
    )
    segments: tuple[Segment, ...] | None = Field(None, description="Dwells and cam laws")
    interpolation: Literal["linear", "smooth", "none"] | None = Field(
        None, description="How points are joined; with none, only a path's points count"
    )
    keep_corners: bool | None = Field(
        None, description="Smoothing keeps a path's corners and straight runs"
    )
    period: float | Literal["radians", "percent", "fraction"] | None = Field(
        None, description="The length of one cycle in the table's first column"
    )
    weights: tuple[Weight, ...] = Field((), description="Stretches that matter more or less")
    x: Range | str | None = Field(None, description="The range of x, or a path's x in s")
    y: Range | str | None = Field(None, description="A second input's range, or a path's y in s")
    theta: Range | None = Field(None, description="The first input's angles, in degrees")
    alpha: Range | None = Field(None, description="The second input's angles, in degrees")
    input_angles: Range | None = Field(None, description="The input link's first and last angle")
    second_input_angles: Range | None = Field(None, description="The same for a second input")
    output_angles: Range | None = Field(None, description="The output link's first and last angle")
    closed: bool | None = Field(None, description="The path returns to its start")
    timing: tuple[float, ...] | None = Field(
        None, description="The crank's angle at each point, from the first"
    )
    rotation: float | tuple[float, ...] | None = Field(
        None, description="The coupler's anticlockwise turn from first point to last, or at each"
    )
    units: Literal["mm", "in"] | None = Field(
        None, description="Fixes the machine's size; left out, the file's unit or the export does"
    )
    notes: tuple[str, ...] = Field((), description="Shown with the results; a file adds its own")
