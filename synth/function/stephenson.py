"""What the two Stephenson six-bars share."""

import cmath
import math
from typing import Literal

import numpy as np
from pydantic import Field

from synth.errors import InputError
from synth.function.circuit import Chain, Circuit
from synth.function.generator import Dials, Generator
from synth.spec.model import Spec
from synth.spec.section import Degrees, Length

InputLink = Literal["binary", "ternary"]

# How far beyond its travel, in radians of the input, a circuit is traced.
_OVERRUN = 0.35


class Stephenson(Generator):
    coupler: Length = Field(description="The ternary coupler's arm A-C")
    second_coupler: Length = Field(description="The ternary coupler's other arm from A")
    coupler_angle: Degrees = Field(description="Anticlockwise from A-C to the other arm")
    rod: Length = Field(description="The binary link C-B")

    def coupler_arms(self) -> tuple[complex, complex]:
        return self.coupler, cmath.rect(self.second_coupler, math.radians(self.coupler_angle))


def driven_link(own: InputLink | None, spec: Spec, usual: InputLink) -> InputLink:
    asked = spec.mechanism.input_link
    if own and asked and own != asked:
        raise InputError(
            f"it is {own!r}, but mechanism.input_link is {asked!r}. Remove one of them.",
            "dimensions.input_link",
        )
    return own or asked or usual


def trace(chain: Chain, dials: Dials, rod: int, side: int) -> Circuit:
    """The circuit through the assembly that starts nearest to where the output dial wants it."""
    start = dials.input[0]
    travel = math.copysign(math.tau, dials.sweep) if dials.full_rotation else dials.sweep
    overrun = math.copysign(_OVERRUN, travel)
    with np.errstate(invalid="ignore", divide="ignore"):
        assembly = chain.assembly(start, dials.home, rod, side)
    return Circuit(chain, start, assembly, (start - overrun, start + travel + overrun))
