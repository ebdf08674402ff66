"""Kernels that measure how far a path generator is from breaking each of its rules."""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.linear import copy
from synth.numerics.making import PENALTIES, Making
from synth.numerics.plane import cross, length, unit
from synth.path.kernels import variables as v
from synth.path.kernels.kinematics import FourLinks, posture, turn_beyond, unpack
from synth.path.kernels.made import ROWS_A_REGION, STRAYING_POSES, find_straying, site_excesses
from synth.path.kernels.site import Site

SPANS = 6
# Transmission and slot, rotation, the longest and shortest of each span, and each pair of spans.
_OWN_LIMITS = 7 + 2 + 2 * SPANS + SPANS * (SPANS - 1) // 2
# A block's pivot stays this many crank lengths from the crank pin: nearer, the coupler whips round.
SLOT_CLEARANCE = 0.35
ROTATION_TOLERANCE = math.radians(0.005)
_SLACK = -1.0


class PathRules(NamedTuple):
    """The limits in the search's coordinates. Lengths and their ratios are logarithms.

    The transmission angle's cosine is at most `working` along the path and, if `endless`, at most
    `returning` through the rest of the turn. `spread` is the greatest ratio of any two spans.
    `rotation` is NaN if it is free. A crank may be shorter than other links, as its pin can stand
    over its hub. `making` counts only if the search is `as_built`.
    """

    working: float
    returning: float
    endless: bool
    ratio: float
    spread: float
    shortest: float
    shortest_crank: float
    longest: float
    rotation: float
    site: Site
    making: Making
    as_built: bool
    timed: bool

    @property
    def limit_count(self) -> int:
        sited = len(self.site.boxes) or math.isfinite(self.site.extent)
        return _OWN_LIMITS + (2 + ROWS_A_REGION * len(self.site.boxes) if sited else 0)

    @property
    def straying_count(self) -> int:
        return STRAYING_POSES + PENALTIES if self.as_built else 0


@kernel
def _reach(link: FourLinks, crank: complex) -> float:
    """From the crank pin to the output pivot, or across to the slide."""
    if link.kind == v.SLIDER_CRANK:
        return link.third - link.crank * cross(link.anchor, crank)
    return length(link.anchor - link.pivot - link.crank * crank)


@kernel
def _toggle(link: FourLinks, reach: float, most: float) -> float:
    """About how many radians the transmission angle is short of the one with cosine `most`."""
    if link.kind == v.FOUR_BAR:
        cosine = (link.coupler**2 + link.third**2 - reach**2) / (2 * link.coupler * link.third)
    elif link.kind == v.SLIDER_CRANK:
        cosine = reach / link.coupler
    else:
        cosine = link.third / reach
    return (abs(cosine) - most) / math.sqrt(1 - most**2)


@kernel
def _passes(link: FourLinks, angle: float) -> bool:
    turns = math.copysign(1 / math.tau, link.sweep) * (angle - link.start)
    return turns - math.floor(turns) <= abs(link.sweep) / math.tau


@kernel
def _beside(point: complex, first: float, last: float) -> float:
    """The distance from a stretch of the x axis."""
    return length(point - min(max(point.real, min(first, last)), max(first, last)))


@kernel
def excesses(row: Floats, rules: PathRules, spans: Floats, out: Floats) -> None:
    """Fill `out` with each rule's excess, which is positive if it is broken."""
    link = unpack(row)
    first, last = posture(link, 0.0), posture(link, 1.0)
    ground = link.anchor - link.pivot
    toward = 1j * link.anchor if link.kind == v.SLIDER_CRANK else ground
    angle = math.atan2(toward.imag, toward.real)
    # The reach is least with the crank along `toward` and greatest with it opposite.
    least, most = _reach(link, unit(angle)), _reach(link, -unit(angle))
    at_first, at_last = _reach(link, first.crank), _reach(link, last.crank)
    near = least if _passes(link, angle) else min(at_first, at_last)
    far = most if _passes(link, angle + math.pi) else max(at_first, at_last)
    out[0], out[1] = _toggle(link, at_first, rules.working), _toggle(link, at_last, rules.working)
    out[2], out[3] = _toggle(link, near, rules.working), _toggle(link, far, rules.working)
    out[4] = out[5] = out[6] = out[7] = out[8] = _SLACK
    if rules.endless:
        near, far = least, most
        out[4], out[5] = _toggle(link, near, rules.returning), _toggle(link, far, rules.returning)
    if not math.isnan(rules.rotation):
        beyond = turn_beyond(first.coupler, last.coupler, rules.rotation)
        out[7], out[8] = beyond - ROTATION_TOLERANCE, -beyond - ROTATION_TOLERANCE

    # The loop's own sides come first.
    sides, bounded = 2, SPANS
    spans[0], spans[1], spans[4] = link.crank, link.coupler, length(link.arm)
    spans[5] = length(link.arm - link.coupler)
    if link.kind == v.FOUR_BAR:
        sides, spans[2], spans[3] = 4, link.third, length(ground)
    elif link.kind == v.SLIDER_CRANK:
        # The slider's nearest and farthest from the input shaft, which no one body spans.
        begin = (link.crank * first.crank + link.coupler * first.coupler) * link.anchor.conjugate()
        end = (link.crank * last.crank + link.coupler * last.coupler) * link.anchor.conjugate()
        bounded, spans[2], spans[3] = 4, spans[4], spans[5]
        spans[4] = _beside(1j * link.third, begin.real, end.real)
        spans[5] = max(length(begin), length(end))
        if rules.endless:
            spans[4], spans[5] = abs(link.coupler - link.crank), link.coupler + link.crank
    else:
        # The slot's ends from the crank pin, and the slot from the tracing point.
        inner = math.sqrt(max(near**2 - link.third**2, 0.0))
        outer = math.sqrt(max(far**2 - link.third**2, 0.0))
        spans[1], spans[2] = length(ground), near
        spans[3] = max(far, length(link.arm - complex(outer, link.third)))
        spans[5] = _beside(link.arm - 1j * link.third, inner, outer)
        out[6] = SLOT_CLEARANCE - near / link.crank
    count = 9
    for i in range(SPANS):
        spans[i] = math.log(spans[i] + 1e-9)
        out[count] = spans[i] - rules.longest if i < bounded else _SLACK
        out[count + 1] = (rules.shortest if i else rules.shortest_crank) - spans[i]
        count += 2
        for j in range(i):
            out[count] = abs(spans[i] - spans[j]) - (rules.ratio if i < sides else rules.spread)
            count += 1
    if len(out) > count:
        site_excesses(link, rules.site, rules.endless, out[count:])


class PathLimits(NamedTuple):
    """The first `strays` values are those of `find_straying`, and the rest are the rules' excesses.

    `row` holds the discrete columns.
    """

    rules: PathRules
    strays: int
    weight: float
    row: Floats
    spans: Floats

    def evaluate(self, x: Floats, values: Floats) -> None:
        rules, strays = self.rules, self.strays
        copy(x, self.row)
        excesses(self.row, rules, self.spans, values[strays:])
        if strays:
            find_straying(unpack(self.row), rules.making, rules.timed, self.weight, values[:strays])


def path_limits(rules: PathRules, weight: float = 1.0) -> PathLimits:
    return PathLimits(rules, rules.straying_count, weight, np.zeros(v.COLUMNS), np.zeros(SPANS))


def total_excess(rows: Floats, rules: PathRules) -> Floats:
    """Each row's sum of the excesses of the rules that it breaks."""
    found = _values(rows, rules)[:, rules.straying_count :]
    # An excess that is NaN belongs to a pose that does not assemble.
    return np.where(np.isnan(found), 1.0, np.maximum(found, 0.0)).sum(axis=1)


def rms_straying(row: Floats, rules: PathRules) -> float:
    """What making adds to a row's error, with the penalties, in sizes of the path."""
    return float(np.linalg.norm(_values(row[None], rules)[0, : rules.straying_count]))


def _values(rows: Floats, rules: PathRules) -> Floats:
    found = np.empty((len(rows), rules.straying_count + rules.limit_count))
    _evaluate_all(np.ascontiguousarray(rows), path_limits(rules), found)
    return found


@kernel
def _evaluate_all(rows: Floats, limits: PathLimits, out: Floats) -> None:
    for n in range(len(rows)):
        limits.evaluate(rows[n], out[n])
