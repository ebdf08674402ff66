"""Kernels for a four-link path generator as it would be made, and where it would stand."""

import math

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.making import (
    PENALTIES,
    Making,
    Sums,
    no_sums,
    overload,
    penalize,
    straying,
    with_arm,
    with_joint,
    with_lever,
    with_strut,
)
from synth.numerics.plane import cross, dot, length, squared
from synth.path.kernels import variables as v
from synth.path.kernels.kinematics import FourLinks, Posture, posture
from synth.path.kernels.site import Site, deepest_on_bar, depth

STRAYING_POSES = 10
# A region has a limit for the input, the frame, the crank's side and the rocker's.
ROWS_A_REGION = 4
_SITE_POSES = 24


@kernel
def find_straying(link: FourLinks, making: Making, timed: bool, weight: float, out: Floats) -> None:
    """Fill `out` with the straying at some poses and then the penalties, in sizes of the path.

    The sum of their squares is `weight`² times the mean square.
    """
    longest = max(link.crank, link.coupler, length(link.arm), length(link.arm - link.coupler))
    scale = making.scale or making.size / max(longest, abs(link.third))
    count = len(out) - PENALTIES
    useful = lost = overloaded = 0.0
    for k in range(count):
        at = posture(link, (k + 0.5) / count)
        speed = length(at.velocity) + 1e-300
        ahead, square = at.velocity * (1 / speed), 0.0
        for part in range(2 if timed else 1):
            sums = _sums(link, at, making, scale, ahead if part else 1j * ahead, ahead)
            square += straying(sums, making) ** 2
        out[k] = weight * math.sqrt(square / count) / scale
        useful, lost = useful + scale * speed, lost + sums.loss
        overloaded += overload(sums, making) / count
    penalize(making, overloaded, useful / (useful + lost), weight, out[count:])


@kernel
def _sums(
    link: FourLinks, at: Posture, making: Making, scale: float, unit: complex, real: complex
) -> Sums:
    """For loads on the tracing point in the directions `unit` and `real`."""
    arm, crank = link.arm * at.coupler, scale * link.crank
    bending, real_bending = cross(arm, unit), cross(arm, real)
    held, real_held = bending * at.compliance * at.normal, real_bending * at.compliance * at.normal
    unit, real = unit - held, real - real_held
    twist, moving = making.arm_twist * scale, 1j * at.crank * (link.crank * link.sweep)
    sums = with_joint(no_sums(), making.shaft, 0.0, unit, real, link.sweep)
    sums = with_joint(sums, making.pin, twist * link.crank, unit, real, at.spin - link.sweep)
    sums = with_arm(
        sums, making, crank, crank * cross(at.crank, unit), crank * cross(at.crank, real)
    )
    sums = with_strut(sums, making, max(2 * crank, scale * link.coupler, scale * length(arm)), real)
    moving += 1j * at.coupler * (link.coupler * at.spin)
    if link.kind == v.FOUR_BAR:
        sums = with_strut(sums, making, 2 * scale * link.third, real_held)
        spin = cross(at.normal, moving) / squared(at.normal)
        sums = with_joint(sums, making.pin, twist * link.third, held, real_held, at.spin - spin)
        return with_joint(sums, making.shaft, 0.0, held, real_held, spin)
    slides = link.kind == v.SLIDER_CRANK
    if not slides:
        reach = scale * (length(arm) + 1 / abs(at.compliance))
        sums = with_lever(sums, making, reach, scale * bending, scale * real_bending)
    sliding = scale * dot(moving, link.anchor if slides else at.coupler)
    sums = with_joint(sums, making.pin if slides else making.shaft, 0.0, held, real_held, at.spin)
    return with_joint(sums, making.slide, 0.0, held, real_held, sliding)


@kernel
def site_excesses(link: FourLinks, site: Site, endless: bool, out: Floats) -> None:
    """Fill `out` with the excess of the width, the height, and then each region's rows."""
    travel = math.tau / abs(link.sweep) if endless else 1.0
    left = right = link.pivot.real
    low = high = link.pivot.imag
    for i in range(len(out)):
        out[i] = -1.0
    for k in range(_SITE_POSES + 1):
        at = posture(link, travel * k / _SITE_POSES)
        pin = link.pivot + link.crank * at.crank
        joint = link.anchor if link.kind == v.SLOTTED_LINK else pin + link.coupler * at.coupler
        fixed = joint if link.kind == v.SLIDER_CRANK else link.anchor
        for point in (pin, joint, fixed, at.point):
            left, right = min(left, point.real), max(right, point.real)
            low, high = min(low, point.imag), max(high, point.imag)
        for region in range(len(site.boxes)):
            box, rows = site.boxes[region], out[2 + ROWS_A_REGION * region :]
            rows[0] = depth(box, link.pivot)[0] + site.handle
            for row, start, end, margin, traces in (
                (1, fixed, link.pivot, site.frame, False),
                (2, pin, link.pivot, site.link, False),
                (2, pin, at.point, site.link, True),
                (3, joint, pin, site.link, False),
                (3, joint, fixed, site.link, False),
                (3, joint, at.point, site.link, True),
            ):
                rows[row] = max(rows[row], deepest_on_bar(box, start, end, margin, traces)[0])
    out[0], out[1] = (right - left) / site.extent - 1, (high - low) / site.extent - 1
