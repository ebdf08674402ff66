"""How large a machine is built."""

import math

from synth.design import Design
from synth.limits import body_spans
from synth.mechanism import GROUND
from synth.spec.build import MM_PER_UNIT
from synth.spec.model import Spec

# A machine whose size is free gets a longest link of at least this many link widths.
_SLENDERNESS = 8
_ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


def fixed_scale(spec: Spec) -> float | None:
    """The mm for one unit of the mechanism's lengths, if the spec decides it."""
    if spec.build.scale:
        return spec.build.scale * MM_PER_UNIT[spec.build.units]
    return MM_PER_UNIT[spec.target.units] if spec.target.units else None


def natural_scale(design: Design) -> float:
    """The fixed scale, or else the roomy one.

    The layout rounds a free scale up, and enlarges it if the parts do not fit.
    """
    return fixed_scale(design.spec) or roomy_scale(design)


def roomy_scale(design: Design) -> float:
    """The least scale at which the links have room for their pins."""
    build = design.spec.build.resolved()
    spans = body_spans(design.mechanism)
    sides = [
        design.mechanism.distance(first, second)
        for loop in design.mechanism.loops
        for first, second in zip(loop.points, loop.points[1:], strict=False)
        if design.mechanism.body_with(first, second) not in (None, GROUND)
    ]
    longest = max(span for body, own in spans.items() if body != GROUND for span in own)
    return max(build.shortest_link / min(sides), _SLENDERNESS * build.link_width / longest)


def round_up(value: float) -> float:
    """The next number that is easy to state as a scale."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(n * decade for n in _ROUND_NUMBERS if n * decade >= value * (1 - 1e-9))
