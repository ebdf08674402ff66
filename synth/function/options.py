"""The `[search]` keys of this task. Every spec loads this module, so it imports nothing slow."""

from typing import Literal

from pydantic import Field

from synth.spec.section import Section


class FunctionOptions(Section):
    correction: Literal[1, 2, 3] | None = Field(None, description="Decomposition: which method")
    spacing: Literal["chebyshev", "equal"] = Field("chebyshev", description="Of precision points")
    intermediate: str | None = Field(None, description="Decomposition: w as a formula in x and k")
    intermediate_parameter: float | None = Field(None, description="Decomposition: k")
    intermediate_angles: tuple[float, float] | None = Field(
        None, description="Decomposition: the middle link's first and last angle"
    )
