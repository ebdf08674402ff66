"""A slider-crank behind any number of drag-links."""

import math

import numpy as np
from pydantic import Field

from synth.arrays import Floats
from synth.designs.families import Family
from synth.model.dyad import sliding_dyad
from synth.model.mechanism import GROUND, Loop, Mechanism, Output, Positions, Slide
from synth.periodic.families.drag_links import (
    SIGN,
    DragLink,
    SliderSide,
    describe_chain,
    endless_input,
    stack,
    usual_radius,
)
from synth.spec.model import MOST_DRAG_LINKS, Spec
from synth.spec.section import Degrees, Length, Offset, Section


class SliderCrank(Section):
    """The paper's a, b, −c, δ and S₀. The crank pivots at the origin and the slide runs along x."""

    crank: Length = Field(description="From its pivot to the rod")
    rod: Length = Field(description="From the crank to the slider")
    offset: Offset = Field(0, description="Of the slide, to the left of the crank's pivot")
    phase: Degrees = Field(0, description="How far the crank lags its input")
    zero: Offset = Field(0, description="The slider's place where the output is 0")
    slider: SliderSide = Field("ahead", description="Of the crank's pin, along the slide")
    drag_links: tuple[DragLink, ...] = Field(
        (), max_length=MOST_DRAG_LINKS, description="The stages, from the input"
    )
    stage_radius: Length | None = Field(None, description="How far the stages' arms reach")

    @property
    def reach(self) -> float:
        return self.crank + self.rod


def mechanism(size: SliderCrank, spec: Spec) -> Mechanism:
    swept = size.stage_radius or usual_radius(size.reach)
    tower = stack(size.drag_links, spec, size.crank, swept)

    def solver(drive: Floats) -> Positions:
        at, angle = tower.solve(math.tau * drive[:, 0])
        at[tower.pin] = size.crank * np.exp(1j * (angle - math.radians(size.phase)))
        at["S"] = sliding_dyad(at[tower.pin], size.rod, 1j * size.offset, 1, SIGN[size.slider])
        return at

    with np.errstate(invalid="ignore"):
        at_home = float(solver(np.zeros((1, 1)))["S"][0].real) - size.zero
    return Mechanism(
        bodies={**tower.bodies(), "rod": (tower.pin, "S"), "slider": ("S",)},
        loops=(*tower.loops, Loop((tower.pivot, tower.pin, "S"), "Slider-crank")),
        transmission=tower.transmission,
        inputs=(endless_input(spec),),
        output=Output(("S",), "slider position", at_home),
        solver=solver,
        slides=(Slide("slider", GROUND, "S", 1 + 0j),),
    )


FAMILY = Family(
    SliderCrank, mechanism, lambda size: describe_chain("slider-crank", size.drag_links)
)
