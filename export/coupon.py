"""The test coupon, from which the builder reads the kerf and the fits.

It is cut like any part, with the kerf k0 that is set, by a beam that really takes k. So its tab
comes out k - k0 too narrow, and its notch and every hole k - k0 too wide. A fit that is read from
it therefore holds for another kerf once the change of kerf is added.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from export.assembly import Component, Label, Slab
from export.drawing.font import ADVANCE
from export.outline import Circle, Contour, Profile
from synth.hardware.catalogue import BEARINGS, BUSHES, MM_PER_UNIT, length_text
from synth.spec.build import Build

COUPON_FILES = {"dxf": "coupon.dxf", "svg": "svg/coupon.svg"}

# From one hole to the next, and the width of the tab and of the notch, by the build's units.
_STEP = {"mm": 0.05, "in": 0.0508}
_GAUGE = {"mm": 20.0, "in": 19.05}
_GAUGE_DEPTH = 12.0
# How much too wide a hole may come out, with no kerf set and with one; and how much too narrow.
_WIDE_UNSET, _WIDE_SET, _NARROW = 0.3, 0.1, 0.1
_WIDEST, _NARROWEST = 160.0, 90.0
_BORDER, _WEB = 4.0, 3.0
_TEXT = 2.0


@dataclass(frozen=True)
class Series:
    """Holes for trying one thing. Each is drawn an offset larger than its `diameter`, in mm."""

    title: str
    diameter: float
    offsets: tuple[float, ...]


def series(build: Build) -> list[Series]:
    step = _STEP[build.units]
    first = -round((_WIDE_SET if build.kerf else _WIDE_UNSET) / step)

    def holes(name: str, diameter: float, fit: float) -> Series:
        last = math.ceil((fit + _NARROW) / step - 1e-6)
        units = build.units if build.joints == "plain" else "mm"
        title = f"{name} {length_text(diameter, units)}"
        return Series(title, diameter, tuple(step * n for n in range(first, last + 1)))

    pin, shaft = build.pin_diameter, build.shaft_diameter
    rods = {pin: "PIN", shaft: "SHAFT"} if pin != shaft else {pin: "PIN AND SHAFT"}
    loosest = max(build.running_fit, build.tight_fit)
    found = [holes(name, size, loosest) for size, name in rods.items()]
    if lining := _lining(build):
        stock = BUSHES if build.bushes else BEARINGS
        outsides = sorted({float(stock[size].across) for size in rods})
        found += [holes(lining.upper(), size, build.tight_fit) for size in outsides]
    return found


def _lining(build: Build) -> str:
    return "bearing" if build.joints == "bearings" else "bush" if build.bushes else ""


def coupon(build: Build) -> Component:
    """At its nominal size, with its lower left corner at the origin."""
    gauge, rows = _GAUGE[build.units], series(build)
    room = max(_NARROWEST, min(_WIDEST, max(build.sheet) - 2 * _BORDER)) - 2 * _BORDER
    middle = -0.5j * _GAUGE_DEPTH
    labels = [
        Label("A", gauge / 2 + middle, 2 * _TEXT),
        Label("B", complex(1.5 * gauge, -_GAUGE_DEPTH - 1.5 * _TEXT), 2 * _TEXT),
        _from_left(f"KERF {_kerf_text(build)} {build.units}", 2 * gauge + _BORDER + middle),
    ]
    holes, y, width = [], -_GAUGE_DEPTH - 3 * _TEXT, _NARROWEST
    for row in rows:
        labels.append(_from_left(row.title, complex(_BORDER, y - _TEXT)))
        y -= 2.5 * _TEXT
        names = [_offset_text(offset, build) for offset in row.offsets]
        across = row.diameter + row.offsets[-1]
        pitch = max(across + _WEB, (max(map(len, names)) + 1) * ADVANCE * _TEXT)
        lines = math.ceil(len(names) / max(1, int(room / pitch)))
        columns, line_pitch = math.ceil(len(names) / lines), across + 2.5 * _TEXT
        for index, (offset, name) in enumerate(zip(row.offsets, names, strict=True)):
            line, column = divmod(index, columns)
            centre = complex(_BORDER + (column + 0.5) * pitch, y - line * line_pitch - across / 2)
            holes.append(Circle(centre, (row.diameter + offset) / 2))
            labels.append(Label(name, centre - 1j * (across / 2 + _TEXT), _TEXT))
        y -= lines * line_pitch
        width = max(width, 2 * _BORDER + columns * pitch)
    foot, notch = 1j * (y - 1), -1j * _GAUGE_DEPTH
    corners = (0, foot, width + foot, width, 2 * gauge, 2 * gauge + notch, gauge + notch, gauge)
    profile = Profile(Contour(tuple(map(complex, corners)), (0.0,) * len(corners)), tuple(holes))
    slab = Slab(profile.moved(1, -foot), 0, build.thickness)
    placed = tuple(Label(one.text, one.at - foot, one.height) for one in labels)
    return Component("coupon", "", "Test coupon", "frame", True, (slab,), placed)


def instructions(build: Build) -> list[str]:
    """How to turn the readings into keys of `[build]`."""
    old, units = _kerf_text(build), build.units
    less = f" − {old}" if build.kerf else ""
    more = f"{old} + " if build.kerf else ""
    tight = f"pin, shaft and {_lining(build)}" if _lining(build) else "pin and shaft"
    # A stated running fit would otherwise mean bare holes.
    keep = "Set build.bushes = true. " if build.bushes else ""
    return [
        "Cut coupon.dxf from the same sheet, and with the same settings, as the parts.",
        f"With calipers, measure across the tab A and inside the notch B, in {units}. Both are "
        f"drawn {length_text(_GAUGE[units], units)} wide. Set build.kerf to "
        f"{more}(B − A) / 2, or to 0 if that is negative.",
        "For the pin and for the shaft, find the smallest hole in which it turns freely. Take the "
        f"larger of the numbers under those holes. Set build.running_fit to that number + the new "
        f"kerf{less}.",
        f"For each {tight}, find the smallest hole into which it can be pushed by hand. Take the "
        f"largest of their numbers. Set build.tight_fit to that number + the new kerf{less}.",
        f"Enter 0 for a fit that comes out negative. {keep}Export again, and cut the parts from "
        "the new files. If no hole of a row suits, enter the kerf alone and cut the new coupon.",
    ]


def _kerf_text(build: Build) -> str:
    return f"{round(build.kerf / MM_PER_UNIT[build.units], 5):g}"


def _offset_text(offset: float, build: Build) -> str:
    digits = 2 if build.units == "mm" else 3
    return f"{offset / MM_PER_UNIT[build.units]:+.{digits}f}" if offset else "0"


def _from_left(text: str, left: complex) -> Label:
    return Label(text, left + len(text) * ADVANCE * _TEXT / 2, _TEXT)
