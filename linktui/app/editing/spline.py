"""A smooth path through a few points, some of which are corners.

A spec has no key for corners, so such a path reaches it as a fine polyline, from which the few
points can be recovered.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from synth.arrays import Points

_STEPS_A_SPAN = 24
MOST_POINTS = 200
_CORNER = np.radians(55)
# The slope at the first of four equal steps along a cubic, for each step.
_END_SLOPE = np.array([-11, 18, -9, 2]) / 6


class Outline(NamedTuple):
    """`corners` count from 0. If `closed`, the first point is not repeated."""

    points: Points
    corners: frozenset[int]
    closed: bool


def through(points: Points, corners: Collection[int], closed: bool) -> Points:
    """A cubic spline from each corner to the next. No point may be the one before it again."""
    from scipy.interpolate import CubicSpline

    count = len(points)
    ends = sorted(corners) if closed else sorted({0, *corners, count - 1})
    if closed:
        ends = [*ends, ends[0] + count] if ends else [0, count]
    spans = np.empty((count if closed else count - 1, _STEPS_A_SPAN), complex)
    for first, last in itertools.pairwise(ends):
        run = points[np.arange(first, last + 1) % count]
        chords = np.abs(np.diff(run))
        along = np.r_[0, np.cumsum(chords)]
        kind = "periodic" if closed and not corners else "not-a-knot"
        fine = along[:-1, None] + chords[:, None] * np.arange(_STEPS_A_SPAN) / _STEPS_A_SPAN
        spans[np.arange(first, last) % count] = CubicSpline(along, run, bc_type=kind)(fine)
    return np.r_[spans.ravel(), points[0 if closed else -1]]


def recovered(curve: Points) -> Outline | None:
    """The outline with corners from which `through` made this polyline, if it did."""
    count, left_over = divmod(len(curve) - 1, _STEPS_A_SPAN)
    knots = curve[::_STEPS_A_SPAN]
    if left_over or not 2 <= count <= MOST_POINTS or not np.diff(knots).all():
        return None
    closed, chords = bool(curve[0] == curve[-1]), np.abs(np.diff(knots))
    starts, near = _STEPS_A_SPAN * np.arange(count)[:, None], np.arange(4)
    leaving = curve[starts + near] @ _END_SLOPE * _STEPS_A_SPAN / chords
    arriving = -curve[starts + _STEPS_A_SPAN - near] @ _END_SLOPE * _STEPS_A_SPAN / chords
    kinks = np.flatnonzero(np.abs(leaving - np.roll(arriving, 1)) > 1e-5)
    corners = frozenset(int(kink) for kink in kinks if kink or closed)
    outline = Outline(knots[:-1] if closed else knots, corners, closed)
    same = corners and np.abs(through(*outline) - curve).max() < 1e-8 * np.abs(curve).max()
    return outline if same else None


def traced(stroke: Points, grain: float, closed: bool, shaky: bool) -> Outline:
    """Few points whose spline follows a stroke, to about `grain`.

    A `shaky` stroke, such as a mouse's from cell to cell, is smoothed between its corners.
    """
    stroke = np.r_[stroke, stroke[0]] if closed else stroke
    along = np.r_[0, np.cumsum(np.abs(np.diff(stroke)))]
    count = int(np.clip(along[-1] / grain, 8, 4000))
    even = np.linspace(0, along[-1], count + 1)
    fine = np.interp(even, along, stroke)[: -1 if closed else None]
    corners = _corners(_smoothed(fine, 1.5, closed) if shaky else fine, 7 if shaky else 2, closed)
    for corner in () if shaky else corners:
        fine[corner] = stroke[np.abs(along - even[corner]).argmin()]
    ends = corners if closed else sorted({0, *corners, count})
    if shaky and not ends:
        fine = _smoothed(fine, 3, closed)
    elif shaky:
        for first, last in itertools.pairwise([*ends, ends[0] + count] if closed else ends):
            run = np.arange(first, last + 1) % len(fine)
            fine[run] = _smoothed(fine[run], 3, closed=False)
    kept = {*ends, *((0, count // 3, 2 * count // 3) if closed and len(ends) < 3 else ())}
    while True:
        order = sorted(kept)
        outline = Outline(fine[order], frozenset(map(order.index, corners)), closed)
        misses = _misses(fine, through(*outline), order)
        if misses.max() < grain * (1.3 if shaky else 0.5) or len(kept) >= MOST_POINTS:
            return outline
        kept.add(int(misses.argmax()))


def _misses(fine: Points, spline: Points, order: list[int]) -> np.ndarray:
    """How far each place of the stroke lies from its own span of the spline."""
    spans = (len(spline) - 1) // _STEPS_A_SPAN
    own = (np.searchsorted(order, np.arange(len(fine)), "right") - 1) % len(order)
    steps = np.minimum(own, spans - 1)[:, None] * _STEPS_A_SPAN + np.arange(_STEPS_A_SPAN)
    away = distances(fine[:, None], spline[steps], spline[steps + 1]).min(axis=1)
    away[order] = 0
    return away


def distances(place: Points | complex, starts: Points, ends: Points) -> np.ndarray:
    """From a place to each of these straight lines."""
    run = ends - starts
    share = ((place - starts) * run.conj()).real / np.maximum(np.abs(run) ** 2, 1e-300)
    return np.abs(starts + np.clip(share, 0, 1) * run - place)


def _smoothed(fine: Points, width: float, closed: bool) -> Points:
    """The ends of an open run stay where they are."""
    reach = round(3 * width)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    if closed:
        padded = np.pad(fine, reach, "wrap")
    else:
        padded = np.pad(fine, reach, "reflect", reflect_type="odd")
    return np.convolve(padded, bell / bell.sum(), "valid")


def _corners(fine: Points, reach: int, closed: bool) -> list[int]:
    """The places at which the stroke turns sharply within `reach` steps."""
    turn = np.abs(np.angle((np.roll(fine, -reach) - fine) * (fine - np.roll(fine, reach)).conj()))
    if not closed:
        turn[:reach] = turn[-reach:] = 0
    found: list[int] = []
    while turn.max() > _CORNER and len(found) < MOST_POINTS:
        found.append(int(turn.argmax()))
        turn[np.arange(found[-1] - reach, found[-1] + reach + 1) % len(fine)] = 0
    return sorted(found)
