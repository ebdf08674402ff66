"""The room that a machine takes as it moves, seen from above."""

import math
from collections import defaultdict

import numpy as np
import shapely

from export.assembly import Assembly
from export.outline import as_xy
from synth.arrays import Points
from synth.model.regions import Regions

_STEPS = 180
# In mm: how closely outlines are followed, and the longest step along one.
_TOLERANCE, _SPACING = 0.2, 3.0
# The tracing point may run along a region's edge. So many link widths around it do not count.
_FOOT = 1.5


def overall_size(assembly: Assembly) -> tuple[float, float]:
    """The sides of the least rectangle that holds every part at every pose, the longer first."""
    hulls = {body: _hull(points) for body, points in _outlines(assembly).items()}
    box = shapely.oriented_envelope(shapely.multipoints(as_xy(_hull(_swept(assembly, hulls)))))
    first, second = np.linalg.norm(np.diff(shapely.get_coordinates(box)[:3], axis=0), axis=1)
    return float(max(first, second)), float(min(first, second))


def intrusions(assembly: Assembly, regions: Regions) -> dict[str, float]:
    """How many mm the parts reach past the edges of regions that are given in mm."""
    mechanism, outlines = assembly.mechanism, _outlines(assembly, _SPACING)
    tracer = mechanism.output.points[0]
    for body in (body for body, own in mechanism.bodies.items() if tracer in own):
        away = np.abs(outlines[body] - assembly.scale * mechanism.home[tracer])
        outlines[body] = outlines[body][away > _FOOT * assembly.build.link_width]
    return regions.intrusions(_swept(assembly, outlines))


def _outlines(assembly: Assembly, spacing: float = math.inf) -> dict[str, Points]:
    """By body, points on the outer edges of its parts at home."""
    edges = {}
    for component in assembly.components:
        rings = [slab.profile.outer.flatten(_TOLERANCE) for slab in component.slabs]
        lines = shapely.segmentize([shapely.linearrings(as_xy(ring)) for ring in rings], spacing)
        edges[component] = shapely.get_coordinates(lines) @ np.array([1, 1j])
    found = defaultdict(list)
    for part in assembly.parts:
        found[part.body].append(edges[part.component] * part.turn + part.shift)
    return {body: np.concatenate(own) for body, own in found.items()}


def _swept(assembly: Assembly, outlines: dict[str, Points]) -> Points:
    poses = assembly.poses(assembly.mechanism.drives(_STEPS, whole_travel=True))
    moved = (np.outer(own, poses[body].turn) + poses[body].shift for body, own in outlines.items())
    return np.concatenate([points.ravel() for points in moved])


def _hull(points: Points) -> Points:
    hull = shapely.convex_hull(shapely.linestrings(as_xy(points)))
    return shapely.get_coordinates(hull) @ np.array([1, 1j])
