"""What the analysis of a design finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from synth.analysis.tolerance import SIGMAS, Dimension
from synth.arrays import Floats, Points


@dataclass(frozen=True, eq=False)
class Analysis:
    """One row a pose over the working range, for the machine made at `scale` mm a unit.

    `drive` and `inputs` (the dials' readings) have a column for each input. So have the speeds
    and `torque`: each column is for that input turning steadily at 1 rad/s, any other held.

    `velocity` and `acceleration` are the output's, in `output_unit` a second and a second
    squared; for a tracing point they are magnitudes. Those of the points are in mm.
    `transmission` has the acute angles in degrees, by the point where each is measured.

    `load` opposes the output's movement (along the slide, anticlockwise, or along the path), in
    N, or in N·m on a link. `torque` is in N·m, positive where the input does work. `pin_forces`
    are in N, and `pin_gain` is the largest of them for a load of 1. Friction and inertia are
    left out.

    The rest is in the units of the target's output. `error` is the nominal one. `scatter` is the
    standard deviation that misplaced holes cause, and `backlash` the output's whole free travel
    with the input held. `as_built_rms` is the rms error to expect and `as_built_max` the furthest
    edge of the band. `dimensions` come with the one that matters most first.

    At a dead point, values are not finite.
    """

    scale: float
    drive: Floats
    inputs: Floats
    output_unit: Literal["mm", "rad"]
    velocity: Floats
    acceleration: Floats
    point_velocities: Mapping[str, Points]
    point_accelerations: Mapping[str, Points]
    transmission: Mapping[str, Floats]
    load: float
    torque: Floats
    pin_forces: Mapping[str, Floats]
    pin_gain: float
    error: Floats
    scatter: Floats
    backlash: Floats
    as_built_rms: float
    as_built_max: float
    dimensions: tuple[Dimension, ...]

    @property
    def load_unit(self) -> str:
        return "N·m" if self.output_unit == "rad" else "N"

    @property
    def band(self) -> Floats:
        """A made machine's error lies within `error` ± this, 997 times in 1000."""
        return SIGMAS * self.scatter + self.backlash / 2
