"""The strokes that a DXF file shows: its lines, arcs, polylines and splines, in blocks too."""

import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.wording import choose_from, quoted
from synth.target.strokes import (
    GAP,
    MOST_POINTS,
    MOST_SHAPES,
    OWN_SAG,
    SAG,
    Sheet,
    Stroke,
    flattened,
    too_large,
)

_CURVES = frozenset(["LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"])
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 9: "mil", 10: "yd", 13: "µm", 14: "dm"}
_MOST_DEPTH = 16
_BROKEN_LINE = re.compile(r"cent|dash|dot|hidden|phantom|divide|border|iso\d|mitte", re.IGNORECASE)
# ezdxf reads these only if their tags are parted by subclass markers, which old programs omit.
_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline", b"ELLIPSE": b"AcDbEllipse"}
_COMMON_CODES = frozenset([b"6", b"8", b"48", b"60", b"62", b"67", b"370", b"420"])
_FRAME_VERTEX = 16


class _Placed(NamedTuple):
    """An entity with what it takes from the blocks around it. `matrix` acts on rows x, y, z, 1."""

    entity: Any
    layer: str
    linetype: str
    matrix: Floats
    frozen: bool


def read_dxf(data: bytes, layer: str | None) -> Sheet:
    document, lost = _document(data)
    curves, others = _shown(document, layer)
    others += Counter({"damaged spline": lost})
    runs = _runs(curves)
    every = np.concatenate(runs)
    spans = np.ptp(every, axis=0)
    # A sketch on a CAD model's front or side plane keeps its place when it is exported.
    upright = spans[2] > GAP * spans.max() >= spans[:2].min()
    axes = ([0, 2, 1] if spans[1] <= spans[0] else [1, 2, 0]) if upright else [0, 1, 2]
    plane = "".join("XYZ"[axis] for axis in axes[:2])
    strokes = [
        Stroke(
            run[:, axes[0]] + 1j * run[:, axes[1]],
            (curve.layer,),
            guide=bool(_BROKEN_LINE.search(curve.linetype)),
            sloping=bool(np.ptp(run[:, axes[2]]) > GAP * np.ptp(run, axis=0).max()),
        )
        for curve, run in zip(curves, runs, strict=True)
    ]
    # ezdxf supplies metres to a file that has no header.
    unit = _UNITS.get(document.units) if b"$INSUNITS" in data else None
    notes = (f"The drawing lies in the {plane} plane, which was used.",) if upright else ()
    return Sheet(strokes, unit, others, notes=notes)


def _document(data: bytes) -> tuple[Any, int]:
    """The drawing, and how many splines were too damaged to keep."""
    from ezdxf import recover
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data)), 0
    lines = data.removeprefix(b"\xef\xbb\xbf").strip(b"\0\x1a \t\r\n").splitlines()
    # The lenient reader would make do with the first half of a file, and so of a curve.
    if lines[-1].strip() == b"ENDSEC" and b"ENTITIES" in data:
        lines += [b"0", b"EOF"]
    if not any(line.strip() == b"EOF" for line in lines[-50:]):
        raise EOFError
    document, audit = recover.read(io.BytesIO(b"\n".join(_with_markers(lines)) + b"\n"))
    return document, sum(fix.message.startswith("Removed SPLINE") for fix in audit.fixes)


def _with_markers(lines: list[bytes]) -> Iterator[bytes]:
    tags = list(zip(map(bytes.strip, lines[::2]), map(bytes.strip, lines[1::2]), strict=False))
    if any(code == b"0" and value in _SUBCLASSES for code, value in tags):
        tags = _as_r2000(tags)
    starts = [index for index, (code, _) in enumerate(tags) if code == b"0"]
    for start, end in itertools.pairwise([*starts, len(tags)]):
        own = tags[start:end]
        subclass = _SUBCLASSES.get(own[0][1])
        if subclass and sum(code == b"100" for code, _ in own) < 2:
            common = [tag for tag in own if tag[0] in _COMMON_CODES]
            rest = [tag for tag in own[1:] if tag[0] not in {*_COMMON_CODES, b"5", b"100", b"330"}]
            own = [own[0], (b"100", b"AcDbEntity"), *common, (b"100", subclass), *rest]
        yield from itertools.chain.from_iterable(own)


def _as_r2000(tags: list[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
    """ezdxf takes the markers out of a file that states an older version, or none."""
    name, version = (b"9", b"$ACADVER"), (b"1", b"AC1015")
    if name in tags:
        place = tags.index(name) + 1
        return [*tags[:place], max(tags[place], version), *tags[place + 1 :]]
    if (b"2", b"HEADER") in tags:
        place = tags.index((b"2", b"HEADER")) + 1
        return [*tags[:place], name, version, *tags[place:]]
    return [(b"0", b"SECTION"), (b"2", b"HEADER"), name, version, (b"0", b"ENDSEC"), *tags]


def _is_curve(entity: Any) -> bool:
    if entity.dxftype() == "POLYLINE":
        return bool(entity.is_2d_polyline or entity.is_3d_polyline)
    return entity.dxftype() in _CURVES


def _shown(document: Any, layer: str | None) -> tuple[list[_Placed], Counter[str]]:
    """The curves to use, and a count of what else is there."""
    layers = {own.dxf.name.casefold(): own for own in document.layers}
    outermost = _Placed(None, "0", "", np.eye(4), False)
    walk = _entities(document.modelspace(), outermost, layers, 0)
    found = list(itertools.islice(walk, MOST_SHAPES + 1))
    if len(found) > MOST_SHAPES:
        raise too_large()
    found = [one for one in found if one.entity.dxftype() != "INSERT"]
    if layer is None:
        off = {name for name, own in layers.items() if own.is_off()}
        shown = [one for one in found if not one.frozen and one.layer.casefold() not in off]
    else:
        shown = [one for one in found if one.layer.casefold() == layer.casefold()]
    curves = [one for one in shown if _is_curve(one.entity)]
    others = [one for one in shown if not _is_curve(one.entity)]
    if not curves:
        # Drawing programs export a filled shape as a hatch alone.
        curves = [edge for one in others for edge in _hatch_edges(one)]
        others = [one for one in others if one.entity.dxftype() != "HATCH"]
    names = sorted({one.layer for one in found if _is_curve(one.entity)})
    if not curves and layer is not None and names:
        raise InputError(
            f"{quoted(layer)} has no curve. {choose_from(layer, names)}", "target.layer"
        )
    if not curves:
        raise InputError(
            "the drawing shows no line, arc, polyline or spline. Draw the path in model space, on "
            "a layer that is switched on."
        )
    return curves, Counter(one.entity.dxftype().lower() for one in others)


def _hatch_edges(placed: _Placed) -> list[_Placed]:
    from ezdxf import path

    if placed.entity.dxftype() != "HATCH":
        return []
    edges = path.to_splines_and_polylines(path.from_hatch(placed.entity))
    return [placed._replace(entity=edge) for edge in edges]


def _entities(
    entities: Iterable[Any], parent: _Placed, layers: dict[str, Any], depth: int
) -> Iterator[_Placed]:
    """Visible entities out of their blocks, and the blocks too, so that all work is counted."""
    if depth > _MOST_DEPTH:
        raise InputError(f"blocks are nested past the limit of {_MOST_DEPTH}. Explode them.")
    for entity in entities:
        attributes = entity.dxf.all_existing_dxf_attribs()
        if attributes.get("invisible"):
            continue
        name = attributes.get("layer", "0")
        name = parent.layer if name == "0" else name
        layer, linetype = layers.get(name.casefold()), attributes.get("linetype", "BYLAYER")
        by_layer = layer.dxf.linetype if layer else ""
        linetype = {"BYLAYER": by_layer, "BYBLOCK": parent.linetype}.get(linetype.upper(), linetype)
        frozen = parent.frozen or bool(layer and layer.is_frozen())
        placed = _Placed(entity, name, linetype, parent.matrix, frozen)
        yield placed
        if entity.dxftype() == "INSERT" and (block := entity.block()) is not None:
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                # Points are moved, not entities, so that any scale will do, even 0 along z.
                matrix = np.array(list(copy.matrix44().rows())) @ parent.matrix
                yield placed
                yield from _entities(block, placed._replace(matrix=matrix), layers, depth + 1)


def _runs(curves: list[_Placed]) -> list[Floats]:
    """Each curve as rows of x, y and z in the world."""

    def in_world(curve: _Placed, points: Floats) -> Floats:
        return points @ curve.matrix[:3, :3] + curve.matrix[3, :3]

    hulls = [_hull(curve.entity) for curve in curves]
    placed = [in_world(curve, hull) for curve, hull in zip(curves, hulls, strict=True)]
    size = np.linalg.norm(np.ptp(np.concatenate(placed), axis=0))
    runs, count = [], 0
    for curve, hull, moved in zip(curves, hulls, placed, strict=True):
        own = np.linalg.norm(np.ptp(moved, axis=0))
        if own <= 1e-9 * size:
            runs.append(moved[:1])
            continue
        sag = min(SAG * size / own, OWN_SAG) * np.linalg.norm(np.ptp(hull, axis=0))
        runs.append(in_world(curve, _along(curve.entity, float(sag))))
        count += len(runs[-1])
        if count > MOST_POINTS:
            raise too_large()
    return runs


def _rows(places: Iterable[Any]) -> Floats:
    return np.array([place.xyz for place in places], float).reshape(-1, 3)


def _hull(curve: Any) -> Floats:
    """A few points that show its size."""
    from ezdxf.path import make_path

    if curve.dxftype() == "SPLINE":
        points = np.array([*curve.control_points, *curve.fit_points], float).reshape(-1, 3)
    else:
        points = _rows(make_path(curve).control_vertices())
    return points if len(points) else np.zeros((1, 3))


def _along(curve: Any, sag: float) -> Floats:
    kind = curve.dxftype()
    if kind == "LINE":
        return _rows([curve.dxf.start, curve.dxf.end])
    if kind == "SPLINE":
        return _spline(curve, sag)
    if "POLYLINE" in kind:
        return _polyline(curve, sag)
    return _rows(curve.flattening(sag))


def _polyline(curve: Any, sag: float) -> Floats:
    """It stays one piece, so that it keeps its direction and may touch itself."""
    from ezdxf.path import make_path

    if curve.dxftype() == "POLYLINE":
        # A spline-fit polyline also lists the corners of its frame, which are not on the curve.
        fitted = [vertex for vertex in curve.vertices if not vertex.dxf.flags & _FRAME_VERTEX]
        curve.vertices[:] = fitted or curve.vertices
    outline = make_path(curve)
    if not outline.has_curves:
        return _rows(outline.control_vertices())
    # The path's Béziers only come near an arc, so the arcs themselves are taken.
    runs = [_rows([outline.start])]
    for part in curve.virtual_entities():
        run = _along(part, sag)
        if len(run) > 1:
            # An arc is always stored anticlockwise.
            to_start, to_end = np.linalg.norm(run[[0, -1]] - runs[-1][-1], axis=1)
            runs.append((run if to_start <= to_end else run[::-1])[1:])
    return np.concatenate(runs)


def _spline(curve: Any, sag: float) -> Floats:
    """ezdxf runs over all the knots, but unclamped ones reach beyond the curve's ends."""
    from scipy.interpolate import BSpline, CubicSpline

    if curve.closed and not len(curve.control_points):
        through = np.array([*curve.fit_points, curve.fit_points[0]], float)
        through = through[np.r_[True, np.diff(through, axis=0).any(axis=1)]]
        along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(through, axis=0), axis=1))]
        return flattened(CubicSpline(along, through, bc_type="periodic"), along, sag)
    tool = curve.construction_tool()
    degree, knots = tool.degree, np.array(tool.knots())
    weights = np.array(tool.weights() or np.ones(tool.count))[:, None]
    spline = BSpline(knots, np.hstack([_rows(tool.control_points) * weights, weights]), degree)

    def at(steps: Floats) -> Floats:
        values = spline(steps)
        return values[:, :3] / values[:, 3:]

    breaks = np.unique(knots[degree : len(knots) - degree])
    # A surplus knot at the end leaves a last span of no length, on which nothing is defined.
    breaks[-1] = np.nextafter(breaks[-1], -np.inf)
    return flattened(at, breaks, sag)
