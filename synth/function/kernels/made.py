"""Kernels for a function generator as it would be made."""

from typing import Any

from synth.function.kernels import variables as v
from synth.function.kernels.positions import dyad
from synth.numerics.compiled import kernel
from synth.numerics.making import (
    Making,
    Sums,
    no_sums,
    with_arm,
    with_joint,
    with_lever,
    with_strut,
)
from synth.numerics.plane import cross, length

# Friction is taken with each joint turning this share as fast as the input and the output together.
_TURNING = 0.5
# A ternary link bends if it is too flat to be braced. That is blended in below so many link widths.
_BRACED = 1.3


@kernel
def _forces(
    kind: int, shape: Any, driven: complex, output: complex
) -> tuple[complex, complex, complex, complex, float]:
    """For a unit torque on the output: the forces in the two rods, on the input and on the output.

    One loop has only the first rod. Last comes the moment that would bend the ternary link.
    """
    crank, rocker, first, second, _, side, rigid, anchor, _ = shape
    a, b, far = crank * driven, 1 + rocker * output, 1 + 0j
    if kind <= v.FIVE_BAR:
        closing = (a - b) * (1 / cross(b - 1, a - b))
        return closing, 0j, closing, closing, 0.0
    if kind == v.WATT:
        arm = dyad(a, anchor, first, second, side)[0] - anchor
        closing, holding = anchor + arm * rigid - b, anchor + arm - a
        closing *= 1 / cross(b - 1, closing)
        holding *= -cross(arm * rigid, closing) / cross(arm, holding)
        return closing, holding, holding, closing, _bending(arm, rigid, holding, closing)
    turned = kind >= v.STEPHENSON_2_REVERSED
    if turned:
        a, b, far = b, a, 0j
    stays = kind == v.STEPHENSON_3 or kind == v.STEPHENSON_3_REVERSED
    held, closed = (anchor, b) if stays else (b, far + (b - far) * anchor)
    arm = dyad(a, held, first, second, side)[0] - a
    closing, holding = a + arm * rigid - closed, a + arm - held
    holding *= -cross(arm * rigid, closing) / cross(arm, holding)
    at_a, at_b = closing + holding, closing if stays else closing + holding
    torque = cross(closed - far, closing) + (0.0 if stays else cross(held - far, holding))
    share = 1 / (cross(a - 1, at_a) if turned else torque)
    on_input, on_output = (at_b, at_a) if turned else (at_a, at_b)
    bending = share * _bending(arm, rigid, holding, closing)
    return share * closing, share * holding, share * on_input, share * on_output, bending


@kernel
def _bending(arm: complex, rigid: complex, holding: complex, closing: complex) -> float:
    """At the corner that faces the longest side. The pins are at 0, `arm` and `arm * rigid`."""
    if length(rigid - 1) >= max(1.0, length(rigid)):
        return cross(arm, holding)
    return cross(arm if length(rigid) > 1 else arm * rigid, holding + closing)


@kernel
def _with_ternary(sums: Sums, making: Making, arm: float, rigid: complex, moment: float) -> Sums:
    longest = max(1.0, length(rigid), length(rigid - 1))
    widths = arm * abs(rigid.imag) / longest / making.link_width
    flat = min(max((_BRACED - widths) / (_BRACED - 1), 0.0), 1.0)
    return with_lever(sums, making, flat * arm * longest, moment, moment)


@kernel
def generator_sums(
    kind: int, shape: Any, driven: complex, output: complex, making: Making, scale: float
) -> tuple[Sums, float]:
    """For a torque of 1 N·mm on the output; and the input's torque, which is the output's speed."""
    closing, holding, on_input, on_output, bending = _forces(kind, shape, driven, output)
    crank, rocker, by_scale = scale * shape[0], scale * shape[1], 1 / scale
    ratio = shape[0] * abs(cross(driven, on_input))
    turning, twist = _TURNING * (1 + ratio), making.arm_twist * (crank + rocker) / 2
    both = closing + holding if kind >= v.STEPHENSON_3 else 0j
    third = closing + holding if kind == v.WATT else 0j
    if kind == v.STEPHENSON_3 or kind == v.STEPHENSON_3_REVERSED:
        third = holding
    sums = no_sums()
    for force in (closing, closing, holding, holding, both):
        own = length(force) * by_scale + 0j
        sums = with_joint(sums, making.pin, twist, own, own, turning)
    for force, speed in ((on_input, 1.0), (on_output, ratio), (third, turning)):
        own = length(force) * by_scale + 0j
        sums = with_joint(sums, making.shaft, 0.0, own, own, speed)
    sums = with_arm(with_arm(sums, making, crank, ratio, ratio), making, rocker, 1.0, 1.0)
    if kind > v.FIVE_BAR:
        sums = _with_ternary(sums, making, scale * shape[2], shape[6], bending)
    # Each pointer is set to its arm through two holes.
    setting = making.setting * (1 + ratio**2) / making.setting_radius**2
    sums = with_strut(sums, making, 2 * rocker, on_output * by_scale)
    sums = with_strut(sums, making, 2 * crank, on_input * by_scale)
    return Sums(sums.variance + setting, sums.play, sums.flex, sums.loss, sums.strain), ratio
