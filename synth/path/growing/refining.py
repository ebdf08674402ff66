"""Refines a grown linkage with the search's own fit, which keeps the links clear of the pins."""

import math
from collections.abc import Set

import numpy as np

from synth.designs.design import Design
from synth.designs.tuning import with_dimensions
from synth.linkage.dimensions import Linkage
from synth.path.growing.encoding import in_order
from synth.path.growing.fitting import Fitter
from synth.path.growing.kernels.variables import PLACES, SWEEP
from synth.path.growing.problem import GrowingProblem
from synth.path.problem import PathProblem
from synth.progress import Monitor

_FINENESS = 8.0


def refine_grown(design: Design, held: Set[str], monitor: Monitor) -> Design | None:
    """`held` are the paths of the dimensions that stay. None if the fit cannot take the design."""
    size, problem = design.dimensions, GrowingProblem(PathProblem(design.spec))
    found = in_order(problem, design)
    if not isinstance(size, Linkage) or size.lengths or found is None:
        return None
    linkage, names = found
    if sorted(names) != sorted(size.points):
        return None
    paths = ["sweep", "", "", *(f"points.{name}.{axis}" for name in names for axis in "xy")]
    fitted = Fitter(problem, monitor, np.isin(paths, list(held))).finish(linkage, _FINENESS)
    if not len(fitted):
        return None
    points, x = dict(size.points), fitted.linkages.x[0]
    for name, (across, up) in zip(names, x[PLACES:].reshape(-1, 2), strict=True):
        moved = zip("xy", points[name], problem.path.coordinates.outward(across, up), strict=True)
        first, second = (
            was if f"points.{name}.{axis}" in held else now for axis, was, now in moved
        )
        points[name] = first, second
    sweep = size.sweep if "sweep" in held else round(math.degrees(x[SWEEP]), 10)
    return with_dimensions(design, size.model_copy(update={"points": points, "sweep": sweep}))
