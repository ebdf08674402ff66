"""How large a machine is built."""

import math

from synth.arrays import extent
from synth.designs.design import Design
from synth.designs.families import LINKAGE
from synth.hardware.catalogue import MM_PER_UNIT
from synth.model.limits import body_spans, moving_sides
from synth.model.mechanism import GROUND
from synth.spec.model import Spec
from synth.target.model import PathTarget

# In link widths: the least size of a traced path, and the longest link that this may call for.
_LEAST_PATH, _LONGEST_FOR_A_PATH = 3, 20
_GROWN_PATH = 14
_OF_THE_SIZE = 0.42
_ROUND_NUMBERS = [n / 10 for n in (*range(10, 30, 2), 15, 25, *range(30, 101, 5))]


def fixed_scale(spec: Spec) -> float | None:
    """The mm for one unit of the mechanism's lengths, if the spec decides it."""
    if spec.build.scale:
        return spec.build.scale * MM_PER_UNIT[spec.build.units]
    return MM_PER_UNIT[spec.target.units] if spec.target.units else None


def least_size(spec: Spec) -> float:
    """The least length, in mm, of the longest link of a machine whose size is free.

    Designs that are judged as built get room for a link ratio of 10, so that all are one size.
    A generator gets less, as its arms are among its longest links and would droop.
    """
    widths = 8
    if spec.search.minimize == "as-built":
        widths = 11 if spec.task in ("function", "two-input") else 16
    return min(widths * spec.build.resolved().link_width, longest_that_fits(spec))


def longest_that_fits(spec: Spec) -> float:
    """About the longest link, in mm, of a machine that keeps to `limits.size`."""
    return _OF_THE_SIZE * (spec.limits.size or math.inf) * MM_PER_UNIT[spec.build.units]


def is_grown(spec: Spec) -> bool:
    """The search is for a path, and may give it more than four links."""
    return spec.mechanism.links > 4 and spec.mechanism.type in ("auto", LINKAGE)


def grown_size(spec: Spec) -> float:
    """The mm across a path of free size, at which a grown linkage keeps room for its joints."""
    return min(_GROWN_PATH * spec.build.resolved().link_width, longest_that_fits(spec))


def common_scale(design: Design) -> float:
    """The spec's scale, or else the one that makes every machine the same size."""
    return fixed_scale(design.spec) or least_size(design.spec) / _longest_moving(design)


def natural_scale(design: Design) -> float:
    """The fixed scale, or else the roomy one.

    The layout rounds a free scale up, and enlarges it if the parts do not fit.
    """
    return fixed_scale(design.spec) or roomy_scale(design)


def roomy_scale(design: Design) -> float:
    """The least scale at which the links have room for their pins, and a path can be seen."""
    build = design.spec.build.resolved()
    sides = [design.mechanism.distance(*side) for side in moving_sides(design.mechanism)]
    longest = _longest_moving(design)
    scale = max(build.shortest_link / min(sides), least_size(design.spec) / longest)
    if isinstance(design.target, PathTarget):
        size = abs(extent(design.target.curve))
        scale = max(
            scale, build.link_width * min(_LEAST_PATH / size, _LONGEST_FOR_A_PATH / longest)
        )
        if is_grown(design.spec):
            scale = max(scale, grown_size(design.spec) / size)
    return scale


def _longest_moving(design: Design) -> float:
    spans = body_spans(design.mechanism)
    return max(span for body, own in spans.items() if body != GROUND for span in own)


def round_up(value: float) -> float:
    """The next number that is easy to state as a scale."""
    decade = 10.0 ** math.floor(math.log10(value))
    return min(n * decade for n in _ROUND_NUMBERS if n * decade >= value * (1 - 1e-9))
