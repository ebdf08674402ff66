"""A mechanism, or one stage of it, as bars and joints at every pose."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from export.palette import body_colour
from synth.arrays import Points
from synth.mechanism import GROUND, Loop, Mechanism, Positions

_BLOCK = np.array([1 + 0.6j, -1 + 0.6j, -1 - 0.6j, 1 - 0.6j, 1 + 0.6j])
_RING = np.exp(1j * np.linspace(0, 2 * np.pi, 49))


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Each array has one row a pose. `bars` holds a colour and the two ends of its lines."""

    bars: Sequence[tuple[str, Points, Points]]
    joints: Points
    pivots: Points
    guides: Sequence[Points]
    extent: Points

    @cached_property
    def size(self) -> float:
        return float(max(np.ptp(self.extent.real), np.ptp(self.extent.imag)))


def skeleton(mechanism: Mechanism, at: Positions, loops: Iterable[Loop]) -> Skeleton:
    names = _points_of(mechanism, loops)
    fixed = [name for name in mechanism.bodies[GROUND] if name in names]
    size = float(np.abs(np.array([at[name] for name in names]) - at[names[0]][0]).max())
    bars, guides = [], []

    def add(body: str, *outlines: Points) -> None:
        starts = np.hstack([outline[:, :-1] for outline in outlines])
        ends = np.hstack([outline[:, 1:] for outline in outlines])
        bars.append((body_colour(mechanism, body), starts, ends))

    for pair in mechanism.gears:
        if set(pair.pivots) <= set(names):
            ratio = abs(float(pair.ratio))
            # The gears of a positive ratio do not touch: an idler stands between them.
            reach = mechanism.distance(*pair.pivots) * (1 if pair.ratio < 0 else 0.7) / (1 + ratio)
            for pivot, radius in zip(pair.pivots, (reach * ratio, reach), strict=True):
                guides.append(at[pivot][0] + radius * _RING)
    for body, points in mechanism.bodies.items():
        own = [name for name in points if name in names]
        if body != GROUND and len(own) > 1:
            hub = next((name for name in own if name in fixed), None)
            sides = (pair for pair in itertools.combinations(own, 2) if not hub or hub in pair)
            add(body, *(np.column_stack([at[p], at[q]]) for p, q in sides))
    poses = mechanism.poses(at) if mechanism.slides else {}
    for slide in mechanism.slides:
        if slide.point in names:
            guide, block = poses[slide.guide], at[slide.point]
            along = ((block - guide.place(block[0])) / (guide.turn * slide.direction)).real
            travel = np.array([along.min() - size / 12, along.max() + size / 12])
            slot = block[0] + slide.direction * travel
            if slide.guide == GROUND:
                guides.append(slot)
            else:
                anchor = at[mechanism.bodies[slide.guide][0]]
                near, far = sorted(slot, key=lambda end: abs(end - anchor[0]))
                add(slide.guide, np.column_stack([anchor, guide.place(near), guide.place(far)]))
            add(
                slide.block,
                block[:, None] + np.outer(guide.turn * slide.direction, _BLOCK) * size / 16,
            )
    moving = np.column_stack([at[name] for name in names if name not in fixed])
    ends = [end.ravel() for _, *both in bars for end in both]
    pivots = np.array([at[name][0] for name in fixed], complex)
    return Skeleton(bars, moving, pivots, guides, np.concatenate([pivots, *ends, *guides]))


def _points_of(mechanism: Mechanism, loops: Iterable[Loop]) -> list[str]:
    """The loops' joints, and the points in no loop (a tracing point) that their links carry."""
    names = dict.fromkeys(name for loop in loops for name in loop.points)
    looped = {name for loop in mechanism.loops for name in loop.points}
    for body, points in mechanism.bodies.items():
        if body != GROUND and names.keys() >= looped.intersection(points):
            names |= dict.fromkeys(points)
    return list(names)
