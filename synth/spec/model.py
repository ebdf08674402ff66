"""The spec: one design problem, whole."""

from typing import Any, Literal

from pydantic import Field

from synth.function.options import FunctionOptions
from synth.path.options import PathOptions
from synth.periodic.options import PeriodicOptions
from synth.spec.build import BuildSpec
from synth.spec.section import Section
from synth.spec.target import Range, TargetSpec

Task = Literal["periodic", "function", "two-input", "path"]
Objective = Literal["rms", "max", "mean", "as-built"]

MOST_DRAG_LINKS = 200
MOST_LINKS = 16
MOST_REGIONS = 20
DEFAULT_LINK_RATIO = 10.0


class MechanismSpec(Section):
    type: str = Field("auto", description="The family, or auto to let the search choose")
    links: int = Field(
        4, ge=4, le=MOST_LINKS, description="At most this many links, the ground among them"
    )
    drag_links: int | None = Field(
        None, ge=0, le=MOST_DRAG_LINKS, description="At most this many stages"
    )
    least_drag_links: int = Field(
        0, ge=0, le=MOST_DRAG_LINKS, description="The design in use has at least this many"
    )
    gear_ratio: str | None = Field(None, description='Such as "-4:1"; left out, it is searched')
    input_link: Literal["binary", "ternary"] | None = Field(
        None, description="Which end of a Stephenson six-bar is driven; left out, it is searched"
    )


class Box(Section):
    x: Range
    y: Range


class Region(Section):
    """A box in the target's coordinates. A range that is left out has no ends."""

    x: Range | None = None
    y: Range | None = None


class Limits(Section):
    transmission_angle: float = Field(30, ge=0, lt=90, description="Least, in every loop")
    link_ratio: float | None = Field(None, gt=1, description="Longest over shortest in a loop")
    max_length: float | None = Field(None, gt=0, description="Longest distance within one body")
    input_swing: float | None = Field(None, ge=0, le=360, description="Least, in degrees")
    output_swing: float | None = Field(None, ge=0, le=360, description="Least, in degrees")
    full_rotation: bool = Field(False, description="The crank must be able to turn fully")
    input_pivot: Range | Box | None = Field(None, description="A point or a box")
    output_pivot: Range | Box | None = Field(None, description="A point or a box")
    keep_in: Region | None = Field(None, description="A box that holds the links and the frame")
    keep_out: tuple[Region, ...] = Field(
        (), max_length=MOST_REGIONS, description="Boxes that the links and the frame stay out of"
    )
    velocity: float | None = Field(None, gt=0, description="The output's most, for a radian")
    acceleration: float | None = Field(None, gt=0, description="The output's most, for a radian²")
    efficiency: float | None = Field(None, gt=0, lt=1, description="Least, such as 0.7")
    pin_force: float | None = Field(None, gt=0, description="Most on any pin, in N")
    size: float | None = Field(None, gt=0, description="The machine's longer side, in build.units")

    @property
    def ratio(self) -> float:
        """The link ratio in force: as given, else none beside `max_length`, else the default."""
        return self.link_ratio or (float("inf") if self.max_length else DEFAULT_LINK_RATIO)


class Search(PeriodicOptions, FunctionOptions, PathOptions):
    minimize: Objective = Field("rms", description="Which measure of the error")
    method: str = Field("best", description="The best there is, or a paper's method by name")
    effort: float = Field(1, ge=0.01, le=100, description="Multiplies the length of the search")
    wanted_error: float | None = Field(None, gt=0, description="Stop once the error is this small")


class Spec(Section):
    name: str = Field("Untitled", description="Shown in the app, the drawings and the report")
    task: Task = "periodic"
    target: TargetSpec = TargetSpec()
    mechanism: MechanismSpec = MechanismSpec()
    limits: Limits = Limits()
    search: Search = Search()
    dimensions: dict[str, Any] | None = Field(None, description="A known mechanism: no search")
    build: BuildSpec = BuildSpec()

    @property
    def has_target(self) -> bool:
        """Known dimensions need none: they are then simply shown, analysed and built."""
        target = self.target
        sources = target.expression, target.points, target.file, target.segments
        formulas = (isinstance(one, str) for one in (target.x, target.y))
        return self.dimensions is None or any(one is not None for one in sources) or any(formulas)
