"""A design with all that the screens show of it, worked out once, in a worker."""

from dataclasses import dataclass

import numpy as np

from export.error_units import ErrorUnits
from export.skeleton import Skeleton, stage_skeletons
from export.speed import output_speed
from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.response import Response, respond
from synth.designs.summary import Summary, summarize
from synth.model.limits import transmission_angles
from synth.target.model import PathTarget

# One pose a degree for a crank; a grid of 33 by 33 for two inputs.
_STEPS = {1: 360, 2: 1088}


@dataclass(frozen=True, eq=False)
class Study:
    """`transmission` holds each stage's least angle at each pose, in degrees.

    `error` is the response's, but for a path also counts the parts of the wanted curve that are
    never reached. `speed` is the output's, and is worked out only for a design with no target.
    """

    design: Design
    response: Response
    summary: Summary
    stages: dict[str, Skeleton]
    transmission: dict[str, Floats]
    error: Floats
    speed: Floats | None

    @property
    def units(self) -> ErrorUnits:
        return ErrorUnits.shared(self.design, self.response)

    @property
    def poses(self) -> int:
        return len(self.response.drive)

    @property
    def two_inputs(self) -> bool:
        return len(self.design.mechanism.inputs) == 2

    @property
    def traces_path(self) -> bool:
        return self.design.mechanism.traces_path

    @property
    def repeats(self) -> bool:
        """Whether the last pose is the first again, so that the motion can run on."""
        size = max(np.ptp(places.real) for places in self.response.at.values())
        return all(abs(at[-1] - at[0]) <= 1e-6 * size for at in self.response.at.values())

    def least_transmission(self, stage: str | None = None) -> Floats:
        every = [np.full(self.poses, 90.0), *self.transmission.values()]
        return self.transmission[stage] if stage in self.transmission else np.min(every, axis=0)


def study(design: Design) -> Study:
    mechanism = design.mechanism
    response = respond(design, _STEPS[len(mechanism.inputs)])
    angles = transmission_angles(mechanism, response.at)
    stages, by_stage = stage_skeletons(mechanism), {}
    for title, stage in stages.items():
        if own := [angles[point] for point in stage.points if point in angles]:
            by_stage[title] = np.min(own, axis=0)
    speed = None if design.target else output_speed(mechanism, response.drive)
    return Study(
        design, response, summarize(design), stages, by_stage, _error(design, response), speed
    )


def _error(design: Design, response: Response) -> Floats:
    """Each place on a wanted path is charged to the pose that comes nearest to it."""
    target = design.target
    if not isinstance(target, PathTarget) or not target.continuous or target.timing is not None:
        return response.error
    missed = response.misses[len(response.error) :]
    along = np.r_[0, np.cumsum(np.abs(np.diff(target.curve)))]
    wanted = np.interp(np.linspace(0, along[-1], len(missed)), along, target.curve)
    error = response.error.copy()
    np.maximum.at(error, np.abs(wanted[:, None] - response.generated).argmin(axis=1), missed)
    return error
