"""A geared five-bar with a connecting rod and a slider, behind any number of drag-links."""

import cmath
import math

import numpy as np
from pydantic import Field, field_validator

from synth.arrays import Floats
from synth.designs.families import Family
from synth.model.dyad import pinned_dyad, sliding_dyad
from synth.model.mechanism import GROUND, GearPair, Loop, Mechanism, Output, Positions, Slide
from synth.periodic.families.drag_links import (
    SIGN,
    Branch,
    DragLink,
    SliderSide,
    describe_chain,
    endless_input,
    stack,
    usual_radius,
)
from synth.periodic.families.gear_ratio import format_ratio, parse_ratio
from synth.spec.model import MOST_DRAG_LINKS, Spec
from synth.spec.section import Degrees, Length, Offset, Section

STAGE = "Geared five-bar"


class GearedFiveBar(Section):
    """The paper's λ, f, a, b, c, d, h, t, δ and β₀; `zero` is its f + S₀.

    The first crank pivots at the origin and the second on the x axis.
    """

    gear_ratio: str = Field(description='Turns of the second crank to the first, such as "-4:1"')
    ground: Length = Field(description="Between the two cranks' pivots")
    crank: Length = Field(description="The driven crank")
    coupler: Length = Field(description="From the driven crank to the rod")
    second_coupler: Length = Field(description="From the second crank to the rod")
    second_crank: Length = Field(description="The crank that the gears turn")
    rod: Length = Field(description="From the couplers' joint to the slider")
    offset: Offset = Field(0, description="Of the slide, to the left of the first crank's pivot")
    slide_angle: Degrees = Field(0, description="Anticlockwise from the ground line")
    phase: Degrees = Field(0, description="How far the first crank lags its input")
    gear_phase: Degrees = Field(0, description="The second crank's angle when the first is at 0")
    zero: Offset = Field(0, description="The slider's place where the output is 0")
    branch: Branch = Field(
        "left", description="The couplers' joint, seen from the first crank's pin to the second's"
    )
    slider: SliderSide = Field("ahead", description="Of the couplers' joint, along the slide")
    drag_links: tuple[DragLink, ...] = Field(
        (), max_length=MOST_DRAG_LINKS, description="The stages, from the input"
    )
    stage_radius: Length | None = Field(None, description="How far the stages' arms reach")

    @property
    def reach(self) -> float:
        return max(self.crank + self.coupler, self.ground + self.second_crank)

    @field_validator("gear_ratio")
    @classmethod
    def _in_lowest_terms(cls, text: str) -> str:
        return format_ratio(parse_ratio(text))


def mechanism(size: GearedFiveBar, spec: Spec) -> Mechanism:
    ratio = parse_ratio(size.gear_ratio)
    tower = stack(size.drag_links, spec, size.crank, size.stage_radius or usual_radius(size.reach))
    along = cmath.rect(1, math.radians(size.slide_angle))

    def solver(drive: Floats) -> Positions:
        at, angle = tower.solve(math.tau * ratio.denominator * drive[:, 0])
        first = angle - math.radians(size.phase)
        second = float(ratio) * first + math.radians(size.gear_phase)
        at[tower.pin] = size.crank * np.exp(1j * first)
        at["G"] = np.full(len(drive), size.ground, complex)
        at["D"] = size.ground + size.second_crank * np.exp(1j * second)
        at["J"] = pinned_dyad(
            at[tower.pin], at["D"], size.coupler, size.second_coupler, SIGN[size.branch]
        )
        at["S"] = sliding_dyad(
            at["J"], size.rod, 1j * size.offset * along, along, SIGN[size.slider]
        )
        return at

    with np.errstate(invalid="ignore", divide="ignore"):
        at_home = float((solver(np.zeros((1, 1)))["S"][0] / along).real) - size.zero
    return Mechanism(
        bodies={
            **tower.bodies("G"),
            "second_crank": ("G", "D"),
            "first_coupler": (tower.pin, "J"),
            "second_coupler": ("D", "J"),
            "rod": ("J", "S"),
            "slider": ("S",),
        },
        loops=(
            *tower.loops,
            Loop((tower.pivot, tower.pin, "J", "D", "G"), STAGE),
            Loop((tower.pivot, tower.pin, "J", "S"), STAGE),
        ),
        transmission=(*tower.transmission, (tower.pin, "J", "D")),
        inputs=(endless_input(spec, ratio.denominator),),
        output=Output(("S",), "slider position", at_home),
        solver=solver,
        slides=(Slide("slider", GROUND, "S", along),),
        gears=(GearPair((tower.driver, "second_crank"), (tower.pivot, "G"), ratio),),
    )


def describe(size: GearedFiveBar) -> str:
    return describe_chain(f"geared five-bar {size.gear_ratio}", size.drag_links)


FAMILY = Family(GearedFiveBar, mechanism, describe)
