"""Kernels for what making does to a machine: a quick likeness of `synth.analysis`, for a fit.

Every pin has the same hardware and the same lever, and so has every shaft. By virtual work, the
forces of a unit load on the output say how far each play, misplaced hole and strain moves it.
Lengths are in mm and forces in N.
"""

import math
from typing import NamedTuple

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.plane import dot, length, squared

# The residuals for a machine that is weak, and for one that is hard to turn.
PENALTIES = 2
# A machine that is strained to twice what it should be counts as this share of its range out.
_PENALTY = 0.16
# Of the force on a link's pin, the share that pushes along it, allowing for a wider link.
_ALONG_A_LINK = 0.6


class Joint(NamedTuple):
    """Half its free travel, the variance of its holes, its give for 1 N, and what it should bear.

    `rubbing` is the radius of its friction circle or, for a slide, the coefficient.
    """

    play: float
    variance: float
    give: float
    rubbing: float
    force: float


class Making(NamedTuple):
    """`scale` is the mm for one unit of length, or 0 if the longest link is to be `size`.

    `load` is in N or N·mm.
    """

    scale: float
    size: float
    load: float
    pin: Joint
    shaft: Joint
    slide: Joint
    link_width: float
    # The variance of an arm's setting, times the square of the radius at which it is set.
    setting: float
    setting_radius: float
    # Give: of each mm of an arm in twist and in bending, and of a shaft in twist.
    arm_twist: float
    arm_bend: float
    shaft_twist: float
    # What an arm should bear, the buckling load of a link of 1 mm, and the least efficiency.
    torque: float
    buckling: float
    efficiency: float


class Sums(NamedTuple):
    """At one pose, for a unit load. `strain` is the worst joint's force over what it may bear."""

    variance: float
    play: float
    flex: float
    loss: float
    strain: float


@kernel
def no_sums() -> Sums:
    return Sums(0.0, 0.0, 0.0, 0.0, 0.0)


@kernel
def with_joint(
    sums: Sums, joint: Joint, give: float, unit: complex, real: complex, speed: float
) -> Sums:
    """Add a joint that bears `unit` of a load along the error, and `real` of the true load.

    `give` is that of its link, and `speed` is how fast it turns or slides.
    """
    return Sums(
        sums.variance + joint.variance * squared(unit),
        sums.play + joint.play * length(unit),
        sums.flex + (joint.give + give) * dot(unit, real),
        sums.loss + joint.rubbing * length(real) * abs(speed),
        max(sums.strain, length(real) / joint.force),
    )


@kernel
def with_arm(sums: Sums, making: Making, arm: float, unit: float, real: float) -> Sums:
    """Add an arm of this length that passes these torques to its shaft."""
    flex = (making.arm_bend * arm + making.shaft_twist) * unit * real
    strain = max(sums.strain, abs(real) / making.torque)
    return Sums(sums.variance, sums.play, sums.flex + flex, sums.loss, strain)


@kernel
def with_lever(sums: Sums, making: Making, long: float, unit: float, real: float) -> Sums:
    """Add a link of this length that is bent by these moments, with no brace across its corner."""
    flex = making.arm_bend * long * unit * real
    return Sums(sums.variance, sums.play, sums.flex + flex, sums.loss, sums.strain)


@kernel
def with_strut(sums: Sums, making: Making, long: float, real: complex) -> Sums:
    """Add a link that bears this force and could buckle. An arm counts as twice as `long`."""
    strain = max(sums.strain, _ALONG_A_LINK * length(real) * long * long / making.buckling)
    return Sums(sums.variance, sums.play, sums.flex, sums.loss, strain)


@kernel
def straying(sums: Sums, making: Making) -> float:
    """The load holds the output at one end of its backlash, and bends it further that way."""
    return math.sqrt(sums.variance + (sums.play + making.load * abs(sums.flex)) ** 2)


@kernel
def overload(sums: Sums, making: Making) -> float:
    """The square of the share by which the worst part is strained too far."""
    return max(0.0, making.load * sums.strain - 1) ** 2


@kernel
def penalize(
    making: Making, overloaded: float, efficiency: float, weight: float, out: Floats
) -> None:
    """Fill the `PENALTIES`, as shares of the range. `overloaded` is the mean `overload`."""
    out[0] = weight * _PENALTY * math.sqrt(overloaded) / 2
    out[1] = weight * _PENALTY * max(0.0, making.efficiency / efficiency - 1)
