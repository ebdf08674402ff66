"""What a drawing of any format holds, and the curves that its strokes make end to end."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from synth.arrays import Floats, Points, extent
from synth.errors import InputError

# As shares of the drawing's size: how far a chord may lie from its curve, and ends that meet.
SAG, GAP = 1e-5, 1e-3
# A small shape on a large sheet is held to this share of its own size.
OWN_SAG = 2e-4
MOST_SHAPES = 100_000
MOST_POINTS = 2_000_000
_EXACT = 1e-9


@dataclass(frozen=True, eq=False)
class Stroke:
    """A polyline, which ends on its first point if it is closed.

    A `guide` is drawn as a centre line or a hidden edge is. One that is `sloping` leaves the
    drawing's plane. One that is `traced` is the outer edge of strokes that branch.
    """

    points: Points
    layers: tuple[str, ...] = ()
    guide: bool = False
    sloping: bool = False
    traced: bool = False

    @property
    def closed(self) -> bool:
        return bool(self.points[0] == self.points[-1])


@dataclass(frozen=True, eq=False)
class Sheet:
    """`unit` is that of the coordinates, if the file says. `others` counts what is no stroke.

    `page` has the paper's width and height, where the format has one.
    """

    strokes: list[Stroke]
    unit: str | None = None
    others: Counter[str] = field(default_factory=Counter)
    page: complex | None = None
    notes: tuple[str, ...] = ()


def too_large() -> InputError:
    return InputError(
        f"the drawing is over the limit of {MOST_SHAPES:,} shapes or {MOST_POINTS:,} points. "
        "Keep only the path."
    )


def size_of(strokes: Sequence[Stroke]) -> float:
    return abs(extent(np.concatenate([stroke.points for stroke in strokes])))


def flattened(at: Callable[[Floats], np.ndarray], breaks: Floats, sag: float) -> np.ndarray:
    """A row for each point of a curve, so close together that no chord is `sag` from it."""
    steps = np.interp(np.arange(4 * len(breaks) - 3) / 4, np.arange(len(breaks)), breaks)
    points = at(steps)
    for _ in range(14):
        middles = (steps[:-1] + steps[1:]) / 2
        off = np.linalg.norm(at(middles) - (points[:-1] + points[1:]) / 2, axis=1) > sag
        if not off.any():
            break
        steps = np.sort(np.r_[steps, middles[off]])
        if len(steps) > MOST_POINTS:
            raise too_large()
        points = at(steps)
    return points


def joined(strokes: Sequence[Stroke]) -> list[Stroke]:
    """The curves that the strokes make. A curve stops where three ends or more meet."""
    if not strokes:
        return []
    size = size_of(strokes)
    loops, pieces = [], []
    for stroke in _without_doubles(strokes, size):
        if abs(stroke.points[-1] - stroke.points[0]) <= _EXACT * size:
            loops.append(_merged([stroke], np.r_[stroke.points[:-1], stroke.points[0]]))
        else:
            pieces.append(stroke)
    if not pieces:
        return loops
    # End 2i is the start of piece i, and end 2i + 1 its finish.
    ends = np.array([piece.points[[0, -1]] for piece in pieces]).ravel()
    node = _nodes(ends, size)
    return [*loops, *_outlines(pieces, ends, node), *_chains(pieces, ends, node)]


def _merged(parts: Sequence[Stroke], points: Points, traced: bool = False) -> Stroke:
    return Stroke(
        points,
        tuple(sorted({layer for part in parts for layer in part.layers})),
        all(part.guide for part in parts),
        any(part.sloping for part in parts),
        traced,
    )


def _without_doubles(strokes: Sequence[Stroke], size: float) -> list[Stroke]:
    """CAD programs often export a line twice."""
    kept: dict[bytes, Stroke] = {}
    for stroke in strokes:
        shape = np.round(stroke.points / size, 9) + 0
        kept.setdefault(min(shape.tobytes(), shape[::-1].tobytes()), stroke)
    return list(kept.values())


def _groups(pairs: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` things, a label that it shares with all that the pairs link it to."""
    from scipy import sparse

    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return sparse.csgraph.connected_components(links, directed=False)[1]


def _nodes(ends: Points, size: float) -> np.ndarray:
    """For each end, the first end that it meets. Exact meetings come first: pieces may be short."""
    from scipy.spatial import KDTree

    node = np.arange(len(ends))
    for gap in (_EXACT, 1e-6, GAP):
        free = np.flatnonzero(np.bincount(node)[node] == 1)
        if len(free) < 2:
            break
        places = np.column_stack([ends[free].real, ends[free].imag])
        away, near = KDTree(places).query(places, k=4, distance_upper_bound=gap * size)
        rows, columns = np.nonzero(np.isfinite(away))
        label = _groups(np.column_stack([rows, near[rows, columns]]), len(free))
        node[free] = free[np.unique(label, return_index=True)[1][label]]
    return node


def _chains(pieces: list[Stroke], ends: Points, node: np.ndarray) -> Iterator[Stroke]:
    """Each runs the way that its first piece was drawn."""
    partner = np.full(len(ends), -1)
    second = np.flatnonzero((np.bincount(node)[node] == 2) & (node != np.arange(len(ends))))
    partner[second], partner[node[second]] = node[second], second
    used: set[int] = set()
    for first in range(len(pieces)):
        if first in used:
            continue
        # Walk back to a free end, or once round.
        start = 2 * first
        while partner[start] >= 0 and partner[start] != 2 * first + 1:
            start = partner[start] ^ 1
        end = start = 2 * first if partner[start] >= 0 else start
        run, parts, last = [ends[start : start + 1]], [], start
        while end >= 0 and end // 2 not in used:
            used.add(end // 2)
            parts.append(pieces[end // 2])
            run.append(parts[-1].points[:: -1 if end % 2 else 1][1:])
            last, end = end ^ 1, partner[end ^ 1]
        points = np.concatenate(run)
        if node[last] == node[start] and len(points) > 2:
            points[-1] = points[0]
        yield _merged(parts, points)


def _outlines(pieces: list[Stroke], ends: Points, node: np.ndarray) -> Iterator[Stroke]:
    """The outer edge of each web of pieces, where that is one loop."""
    import shapely

    label = _groups(node.reshape(-1, 2), len(ends))
    branching = set(label[np.flatnonzero(np.bincount(node) > 2)])
    webs = defaultdict(list)
    for index in range(len(pieces)):
        if label[node[2 * index]] in branching:
            webs[label[node[2 * index]]].append(index)
    for web in webs.values():
        runs = (
            np.r_[ends[node[2 * i]], pieces[i].points[1:-1], ends[node[2 * i + 1]]] for i in web
        )
        lines = shapely.union_all([shapely.linestrings(run.real, run.imag) for run in runs])
        area = shapely.union_all(shapely.get_parts(shapely.polygonize(shapely.get_parts(lines))))
        if area.geom_type == "Polygon":
            edge = shapely.get_coordinates(shapely.orient_polygons(area).exterior)
            yield _merged([pieces[i] for i in web], edge @ np.array([1, 1j]), traced=True)
