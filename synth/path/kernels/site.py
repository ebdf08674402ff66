"""Kernels for where a machine may be: the regions, and its overall size."""

from typing import NamedTuple

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.plane import length

_STEPS = 8
# The sine of the least angle at which a link clears an edge that its tracing point is on.
_RISE = 0.4


class Site(NamedTuple):
    """`boxes` are as `Regions` has them, and no two joints are over `extent` apart in x or y.

    The margins are what a link, the frame and the input's handle need beyond their centres.
    """

    boxes: Floats
    extent: float
    link: float
    frame: float
    handle: float


@kernel
def depth(box: Floats, point: complex) -> tuple[float, complex]:
    """How far a point is on the wrong side of a region's nearest edge, and the gradient of that."""
    found, slope = point.real - box[0], 1 + 0j
    if box[1] - point.real < found:
        found, slope = box[1] - point.real, -1 + 0j
    if point.imag - box[2] < found:
        found, slope = point.imag - box[2], 1j
    if box[3] - point.imag < found:
        found, slope = box[3] - point.imag, -1j
    return box[4] * found, box[4] * slope


@kernel
def deepest_on_bar(
    box: Floats, start: complex, end: complex, margin: float, traces: bool
) -> tuple[float, float]:
    """The greatest depth along a bar, with its margin, and the share of the way to there.

    An `end` that `traces` may run along a region's edge, so long as the bar rises from there.
    """
    worst, where, rise = -1e9, 0.0, _RISE * length(end - start)
    for step in range(_STEPS + (0 if traces else 1)):
        share = step / _STEPS
        own = depth(box, start + (end - start) * share)[0]
        own += min(margin, rise * (1 - share)) if traces else margin
        if own > worst:
            worst, where = own, share
    return worst, where
