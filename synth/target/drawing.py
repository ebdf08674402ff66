"""A path drawn in a DXF or SVG file: the curves that are there, and the one that is meant."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from synth.arrays import Points, extent
from synth.errors import InputError
from synth.spec.target import MOST_ROWS
from synth.spec.text import read_bytes
from synth.spec.wording import counted, listed, quoted
from synth.target.file_kinds import drawing_format, refuse_unread
from synth.target.strokes import Sheet, Stroke, joined, size_of

_MOST_LISTED = 8


@dataclass(frozen=True, eq=False)
class DrawnCurve:
    """`number` is its value for `target.curve`. If it is `closed`, it ends on its first point."""

    number: int
    description: str
    points: Points
    closed: bool


@dataclass(frozen=True, eq=False)
class Drawn:
    """The path. `unit` is that of its points, if the drawing says."""

    points: Points
    unit: str | None
    notes: tuple[str, ...]


def list_curves(path: Path, layer: str | None = None) -> list[DrawnCurve]:
    """From the largest down, with borders and guides last. Points are in the drawing's units."""
    sheet = _sheet(path, layer)
    roles = _curves(sheet)
    return [
        DrawnCurve(number, _described(curve, role, sheet), curve.points, curve.closed)
        for number, (curve, role) in enumerate(roles.items(), 1)
    ]


def read_drawing(path: Path, layer: str | None = None, number: int | None = None) -> Drawn:
    from synth.target.draughting import principal

    sheet = _sheet(path, layer)
    roles = _curves(sheet)
    curves = list(roles)
    if number is not None and number > len(curves):
        raise InputError(
            f"there is no curve {number}. Choose from these:{_listing(roles, sheet)}",
            "target.curve",
        )
    chosen = curves[number - 1] if number else principal([c for c in curves if not roles[c]])
    if chosen is None:
        raise _several(roles, sheet)
    if chosen.sloping:
        raise InputError("the curve is not flat in the XY plane. Project it onto that plane.")
    if len(chosen.points) > MOST_ROWS:
        raise InputError(f"the curve is over the limit of {MOST_ROWS:,} points. Simplify it.")
    way = "anticlockwise" if chosen.traced else "as its first piece was drawn"
    notes = [f"The path starts at {_place(chosen.points[0])} and runs {way}.", *sheet.notes]
    if len(curves) > 1 and number is None:
        notes.append(_choice(chosen, roles))
    if sheet.others:
        kinds = listed(f"{count} {kind}" for kind, count in sorted(sheet.others.items()))
        notes.append(f"Left out of the drawing: {kinds}.")
    return Drawn(chosen.points, sheet.unit, tuple(notes))


def _sheet(path: Path, layer: str | None) -> Sheet:
    from synth.target.dxf import read_dxf
    from synth.target.svg import read_svg

    data = read_bytes(path)
    kind = drawing_format(path.name, data)
    if kind is None:
        refuse_unread(path.name, data)
        raise InputError(f"{path.name} is not a drawing. Give a DXF or SVG file.")
    try:
        with np.errstate(all="ignore"):
            sheet = (read_svg if kind == "SVG" else read_dxf)(data, layer)
            if not all(np.abs(stroke.points).max() < 1e100 for stroke in sheet.strokes):
                raise OverflowError
    except InputError:
        raise
    except Exception:  # A damaged drawing can fail anywhere in the reader or its geometry.
        refuse_unread(path.name, data)
        raise InputError(f"{path.name} is damaged or is not {kind}. Export it again.") from None
    return sheet


def _curves(sheet: Sheet) -> dict[Stroke, str]:
    """Every curve in the order of its number, with the reason to pass it over, if there is one."""
    from synth.target.draughting import GUIDE, furniture, is_guide

    least = 1e-9 * size_of(sheet.strokes) if sheet.strokes else 0
    strokes = [stroke for stroke in sheet.strokes if abs(extent(stroke.points)) > least]
    if not strokes:
        raise InputError("the drawing's curves have no length. Draw the path.")
    curves, guides = joined(strokes), []
    # A guide that meets a shape must not cut it in two.
    if len(curves) > 1 and 0 < sum(map(is_guide, strokes)) < len(strokes):
        curves = joined([stroke for stroke in strokes if not is_guide(stroke)])
        guides = joined([stroke for stroke in strokes if is_guide(stroke)])
    roles = dict.fromkeys(curves, "") | furniture(curves, sheet) | dict.fromkeys(guides, GUIDE)

    def rank(curve: Stroke) -> tuple[bool, float, bool]:
        return bool(roles[curve]), -float(f"{abs(extent(curve.points)):.6g}"), not curve.closed

    return {curve: roles[curve] for curve in sorted(roles, key=rank)}


def _place(point: complex) -> str:
    return f"({round(point.real, 9) + 0:.6g}, {round(point.imag, 9) + 0:.6g})"


def _described(curve: Stroke, role: str, sheet: Sheet) -> str:
    points, box = curve.points, extent(curve.points)
    size = f"{round(box.real, 9):.4g} by {round(box.imag, 9):.4g} {sheet.unit or ''}".strip()
    middle = complex(points.real.min(), points.imag.min()) + box / 2
    middle = complex(np.round(middle, 3 - int(np.ceil(np.log10(abs(box))))))
    where = (
        f"closed, {size}, around {_place(middle)}"
        if curve.closed
        else f"open, {size}, from {_place(points[0])} to {_place(points[-1])}"
    )
    layers = [quoted(layer) for layer in curve.layers if layer != "0"]
    on = f"on layer {listed(layers, most=2)}" if layers else ""
    return ", ".join(filter(None, [where, on, role]))


def _listing(roles: dict[Stroke, str], sheet: Sheet) -> str:
    first = list(roles.items())[:_MOST_LISTED]
    lines = [f"{n}: {_described(curve, role, sheet)}" for n, (curve, role) in enumerate(first, 1)]
    if len(roles) > len(first):
        lines.append(f"and {len(roles) - len(first)} more")
    return "".join(f"\n  {line}" for line in lines)


def _several(roles: dict[Stroke, str], sheet: Sheet) -> InputError:
    layers = sorted({layer for curve in roles if not roles[curve] for layer in curve.layers})
    fixes = ["Set target.curve to the number of the path."]
    if len(layers) > 1:
        fixes.append(f"Or set target.layer to {listed(map(quoted, layers), 'or')}.")
    if sum(not curve.closed for curve in roles if not roles[curve]) > 1:
        fixes.append("If they should be one, close the gaps and remove the branches at their ends.")
    return InputError(
        f"the drawing has more than one curve. {' '.join(fixes)}{_listing(roles, sheet)}"
    )


def _choice(chosen: Stroke, roles: dict[Stroke, str]) -> str:
    from synth.target.draughting import BORDER, GUIDE, TITLE_BLOCK

    rest = Counter(
        role or ("hole" if curve.closed else "line")
        for curve, role in roles.items()
        if curve is not chosen
    )
    left = [counted(rest[noun], noun) for noun in ("hole", "line") if rest[noun]]
    names = {GUIDE: "centre lines and guides", BORDER: "the border", TITLE_BLOCK: "the title block"}
    left += [name for role, name in names.items() if role in rest]
    taken = "The outline" if chosen.closed else "The open curve"
    return (
        f"{taken} was taken (curve {list(roles).index(chosen) + 1} of {len(roles)}), without "
        f"{listed(left)}. Set target.curve to choose another."
    )
