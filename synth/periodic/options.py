"""The `[search]` keys of this task. Every spec loads this module, so it imports nothing slow."""

from pydantic import Field

from synth.spec.section import Section


class PeriodicOptions(Section):
    velocity_weight: float = Field(
        0, ge=0, le=100, description="How much the error of the velocity counts, for a radian"
    )
    acceleration_weight: float = Field(
        0, ge=0, le=100, description="How much the error of the acceleration counts, for a radian²"
    )
