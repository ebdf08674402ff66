"""Error against links. `python -m benchmarks.grown FOLDER` measures a folder of curves instead.

Each CSV file there is one curve, as rows of x and y under a heading.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

import linktui
from benchmarks.table import Row
from export.choice import find_design
from export.outline import as_xy
from export.outlook import outlook
from synth.arrays import Points
from synth.designs.design import Design
from synth.designs.response import output_range, respond

_CURVES = ("heart", "square", "pick-and-place", "word")
_LINKS = (8, 14)
# A curve from a folder is built with this rms radius, in mm, and no link longer than ten times it.
_RADIUS = 70
_CHAMFER_POINTS = 2000
# A curve is closed if its ends are within this share of its length.
_CLOSING = 0.01


def measure() -> list[Row]:
    _search(linktui.load_spec("heart").target.model_dump(exclude_unset=True), 6, effort=0.01)
    rows = []
    for name in _CURVES:
        target = linktui.load_spec(name).target.model_dump(exclude_unset=True)
        (_, few), (design, many) = (_search(target, links) for links in _LINKS)
        best: dict[int, float] = {}
        for one in design.candidates:
            response, links = respond(one), len(one.mechanism.bodies)
            error = 100 * response.measure("rms") / output_range(response)
            best[links] = min(error, best.get(links, error))
        errors = ", ".join(f"{links}: {best[links]:.2g}" for links in sorted(best))
        rows.append(Row(f"`{name}`", errors, f"8 links in {few:.1f} s, 14 in {many:.1f} s"))
    return rows


def _search(target: dict[str, Any], links: int, **search: float) -> tuple[Design, float]:
    """The time includes the leader's layout."""
    tables = {"task": "path", "target": target, "mechanism": {"links": links}, "search": search}
    spec = linktui.make_spec(tables | {"limits": {"max_length": 10 * _RADIUS}})
    started = time.perf_counter()
    return find_design(spec), time.perf_counter() - started


def _evenly(curve: Points) -> np.ndarray:
    shares, line = np.linspace(0, 1, _CHAMFER_POINTS), shapely.linestrings(as_xy(curve))
    return shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))


def chamfer(design: Design) -> float:
    """The two mean distances to the nearest point of the other curve, over the rms radius."""
    response = respond(design)
    wanted, traced = (
        _evenly(np.asarray(c, complex)) for c in (response.wanted, response.generated)
    )
    ways = (
        KDTree(one).query(other)[0].mean() for one, other in ((wanted, traced), (traced, wanted))
    )
    return float(sum(ways) / np.sqrt(wanted.var(axis=0).sum()))


def measure_folder(folder: Path) -> None:
    distances = []
    for file in sorted(folder.glob("*.csv")):
        try:
            curve = np.loadtxt(file, delimiter=",", skiprows=1, ndmin=2) @ np.array([1, 1j])
        except ValueError:
            print(f"{file.name}: left out, as it is not two columns of numbers")
            continue
        curve *= _RADIUS / np.sqrt(_evenly(curve).var(axis=0).sum())
        closed = bool(abs(curve[-1] - curve[0]) < _CLOSING * np.abs(np.diff(curve)).sum())
        target = {"points": as_xy(curve).tolist(), "closed": closed, "units": "mm"}
        design, seconds = _search(target | {"interpolation": "linear"}, _LINKS[-1])
        distances.append(chamfer(design))
        print(f"{file.stem}: {distances[-1]:.4f}, {outlook(design).layers} layers, {seconds:.1f} s")
    if not distances:
        sys.exit(f"{folder} has no CSV file of a curve.")
    print(f"Mean Chamfer distance of {len(distances)} curves: {np.mean(distances):.4f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    measure_folder(Path(sys.argv[1]))
