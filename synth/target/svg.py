"""The strokes that an SVG file shows, with y upwards from the foot of the page."""

import gzip
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.text import MOST_BYTES
from synth.spec.wording import choose_from, quoted
from synth.target.strokes import (
    MOST_POINTS,
    MOST_SHAPES,
    OWN_SAG,
    SAG,
    Sheet,
    Stroke,
    flattened,
    too_large,
)

_INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
_LINK = "{http://www.w3.org/1999/xlink}href"
# Every element inherits this attribute, which is put on each layer's group.
_LAYER = "data-linktui-layer"
# What these hold is drawn only where it is referred to.
_TEMPLATES = frozenset(["symbol", "marker", "mask", "clipPath", "pattern", "flowRoot"])
_LENGTH = re.compile(r"\s*([\d.]+(?:e[-+]?\d+)?)\s*(mm|cm|in|pt|pc)\s*", re.IGNORECASE)
# For each unit of a page: the unit to work in, and how many of those it is.
_UNITS = {
    "mm": ("mm", 1.0),
    "cm": ("mm", 10.0),
    "in": ("in", 1.0),
    "pt": ("mm", 25.4 / 72),
    "pc": ("mm", 25.4 / 6),
}
_PIXELS = {"mm": 96 / 25.4, "in": 96.0}


def read_svg(data: bytes, layer: str | None) -> Sheet:
    import svgelements

    root = _tree(data)
    _name_layers(root, layer)
    unit, page = _page(root)
    drawing = svgelements.SVG.parse(io.BytesIO(ElementTree.tostring(root)), reify=False)
    found = [one for one in drawing.elements() if _is_visible(one.values)]
    shapes = [one for one in found if isinstance(one, svgelements.Shape)]
    if layer is not None:
        names = sorted({one.values.get(_LAYER, "") for one in shapes} - {""})
        shapes = [
            one for one in shapes if one.values.get(_LAYER, "").casefold() == layer.casefold()
        ]
        if not shapes:
            fix = choose_from(layer, names) if names else "The drawing has none: remove this key."
            raise InputError(f"no layer {quoted(layer)} has a curve. {fix}", "target.layer")
    # Icons and exported artboards often carry a box with neither fill nor stroke.
    shapes = [one for one in shapes if _is_painted(one.values)] or shapes
    if not shapes:
        raise InputError(
            "the drawing shows no path or shape. Draw the path, or turn text and pictures into one."
        )
    per_unit = _PIXELS[unit] if unit else 1.0
    top = page.imag if page else 0.0
    strokes = [
        Stroke(
            (run @ np.array([1, -1j]) / per_unit + 1j * top).round(12),
            tuple(filter(None, [shape.values.get(_LAYER)])),
            guide=bool(re.search("[1-9]", shape.values.get("stroke-dasharray", ""))),
        )
        for shape, run in _runs(shapes)
    ]
    others = Counter(one.values.get("tag") for one in found)
    return Sheet(strokes, unit, +Counter(text=others["text"], image=others["image"]), page)


def _kind(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _tree(data: bytes) -> Element:
    """The document, with its templates put where the library does not draw them."""
    if data.startswith(b"\x1f\x8b"):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES)
    root = ElementTree.fromstring(data.lstrip())
    if _kind(root) != "svg":
        raise ValueError("the outermost element is not svg")
    _require_few_copies(root)
    _size_symbols(root)
    store = Element(root.tag.removesuffix("svg") + "defs")
    for parent in list(root.iter()):
        for child in list(parent):
            # A style holds for the whole document, but the library applies it only from there on.
            if _kind(child) in _TEMPLATES or _kind(child) == "style":
                parent.remove(child)
                store.append(child)
    root.insert(0, store)
    return root


def _require_few_copies(root: Element) -> None:
    """A few lines of copies of copies can stand for millions of shapes."""
    named = {f"#{one.get('id')}": one for one in root.iter()}

    @cache
    def count(element: Element) -> int:
        used = named.get(element.get("href") or element.get(_LINK) or "")
        copied = count(used) if used is not None and _kind(element) == "use" else 0
        return 1 + copied + sum(map(count, element))

    if count(root) > MOST_SHAPES:
        raise too_large()


def _size_symbols(root: Element) -> None:
    """The library ignores a symbol's viewBox, but obeys that of an svg within another."""
    symbols = {f"#{one.get('id')}": one for one in root.iter() if _kind(one) == "symbol"}
    for use in [one for one in root.iter() if _kind(one) == "use"]:
        symbol = symbols.get(use.get("href") or use.get(_LINK) or "")
        if symbol is not None and symbol.get("viewBox") and use.get("width") and use.get("height"):
            box = {name: use.attrib.pop(name, "0") for name in ("x", "y", "width", "height")}
            use.tag = use.tag.removesuffix("use") + "g"
            inner = ElementTree.SubElement(use, root.tag, box, viewBox=symbol.get("viewBox", ""))
            inner.extend(symbol)


def _name_layers(root: Element, wanted: str | None) -> None:
    """Inkscape marks its layers, and other programs make each a named outermost group."""
    marked = [one for one in root.iter() if one.get(f"{_INKSCAPE}groupmode") == "layer"]
    for group in marked or [one for one in root if _kind(one) == "g"]:
        name = group.get(f"{_INKSCAPE}label") or group.get("data-name") or group.get("id", "")
        group.set(_LAYER, name)
        if wanted is not None and name.casefold() == wanted.casefold():
            group.set("style", f"{group.get('style', '')};display:inline")


def _page(root: Element) -> tuple[str | None, complex | None]:
    """The page's unit if it has a true size, and its size. That is then restated in pixels."""
    box = [float(part) for part in re.findall(r"[^\s,]+", root.get("viewBox", ""))][2:]
    unit, sides = None, []
    for name in ("width", "height"):
        text = root.get(name, "")
        if length := _LENGTH.fullmatch(text):
            own, factor = _UNITS[length[2].lower()]
            unit = unit or own
            sides.append(float(length[1]) * factor * _PIXELS[own])
        else:
            plain = re.fullmatch(r"\s*([\d.]+)\s*(px)?\s*", text)
            sides.append(float(plain[1]) if plain else 0.0)
    width, height = sides
    if len(box) == 2 and min(box) > 0:
        zoom = width / box[0] or height / box[1] or 1.0
        width, height = width or zoom * box[0], height or zoom * box[1]
    if not (width and height):
        return unit, None
    root.set("width", repr(width))
    root.set("height", repr(height))
    return unit, complex(width, height) / (_PIXELS[unit] if unit else 1.0)


def _is_visible(values: dict[str, Any]) -> bool:
    clear = re.fullmatch(r"\s*0*\.?0+%?\s*", str(values.get("opacity", "1")))
    return values.get("visibility") not in ("hidden", "collapse") and not clear


def _is_painted(values: dict[str, Any]) -> bool:
    return any(values.get(paint) not in (None, "none") for paint in ("fill", "stroke"))


def _runs(shapes: list[Any]) -> Iterator[tuple[Any, Floats]]:
    """Each subpath as rows of x and y, in the page's pixels."""
    parts = [(shape, run) for shape in shapes for run in _subpaths(shape)]
    rough = [_along(shape, run, np.inf) for shape, run in parts]
    size = np.linalg.norm(np.ptp(np.concatenate(rough), axis=0)) if rough else 0.0
    count = 0
    for (shape, run), hull in zip(parts, rough, strict=True):
        if own := np.linalg.norm(np.ptp(hull, axis=0)):
            points = _along(shape, run, float(min(SAG * size, OWN_SAG * own)))
            count += len(points)
            if count > MOST_POINTS:
                raise too_large()
            yield shape, points


def _subpaths(shape: Any) -> list[list[Any]]:
    from svgelements import Close, Move

    runs: list[list[Any]] = [[]]
    for segment in shape.segments(transformed=False):
        if not isinstance(segment, Move) and segment.start is not None:
            runs[-1].append(segment)
        if isinstance(segment, Move | Close):
            runs.append([])
    return [run for run in runs if run]


def _along(shape: Any, segments: list[Any], sag: float) -> Floats:
    """Points are transformed, not segments, since the library cannot skew an arc."""
    from svgelements import Linear

    move = shape.transform
    matrix, shift = np.array([[move.a, move.b], [move.c, move.d]]), np.array([move.e, move.f])
    sag /= np.linalg.norm(matrix, 2) or 1.0
    runs = [np.array([tuple(segments[0].start)], float)]
    for segment in segments:
        if not isinstance(segment, Linear):
            runs.append(flattened(segment.npoint, np.array([0.0, 1.0]), sag)[1:-1])
        runs.append(np.array([tuple(segment.end)], float))
    points = np.concatenate(runs)
    return points[np.r_[True, np.diff(points, axis=0).any(axis=1)]] @ matrix + shift
