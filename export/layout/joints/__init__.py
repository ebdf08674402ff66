"""The ways of building joints. `Joints` says what each must provide."""

from export.layout.joints.base import Joints
from export.layout.joints.bearings import BallBearings
from export.layout.joints.bushes import BushedPins
from export.layout.joints.plain import PlainPins
from synth.spec.build import Build

__all__ = ["Joints", "joints_for"]


def joints_for(build: Build) -> Joints:
    if build.joints == "bearings":
        return BallBearings(build)
    return BushedPins(build) if build.bushes else PlainPins(build)
