"""DXF cut files: closed contours on CUT, single strokes on ENGRAVE, and nothing else."""

import cmath
import io
import itertools
import math
from collections.abc import Sequence

from ezdxf import colors, units
from ezdxf.document import CREATED_BY_EZDXF, WRITTEN_BY_EZDXF, Drawing
from ezdxf.layouts import Modelspace

from export.drawing.cutout import Cutout, bounds
from export.outline import Boundary, Circle, arc_centre
from synth.hardware.catalogue import MM_PER_UNIT

_UNIT_CODES = {"mm": units.MM, "in": units.IN}
_NEW_YEAR_2000 = 2451545.0
_NO_GUID = "{00000000-0000-0000-0000-000000000000}"


class _Undated(Drawing):
    """Without dates and random identifiers, the same design gives the same bytes."""

    def update_all(self) -> None:
        super().update_all()
        for name in ("$TDCREATE", "$TDUCREATE", "$TDUPDATE", "$TDUUPDATE"):
            self.header[name] = _NEW_YEAR_2000
        self.header["$VERSIONGUID"] = self.header["$FINGERPRINTGUID"] = _NO_GUID
        marks = self.ezdxf_metadata()
        marks[CREATED_BY_EZDXF] = marks[WRITTEN_BY_EZDXF] = "0.0 @ 2000-01-01T00:00:00.000000+00:00"


def cut_file(cutouts: Sequence[Cutout], unit: str, r12: bool = False) -> bytes:
    """Entities are in working order: all the engraving, then each cutout as it is listed."""
    drawing = new_drawing("R12" if r12 else "R2000", unit)
    drawing.layers.add("CUT", color=colors.RED)
    drawing.layers.add("ENGRAVE", color=colors.BLUE)
    space, scale = drawing.modelspace(), 1 / MM_PER_UNIT[unit]
    for stroke in (stroke for cutout in cutouts for stroke in cutout.engraving):
        points = [xy(point * scale) for point in stroke]
        if r12:
            for start, end in itertools.pairwise(points):
                space.add_line(start, end, {"layer": "ENGRAVE"})
        else:
            space.add_lwpolyline(points, "xy", dxfattribs={"layer": "ENGRAVE"})
    for path in (path for cutout in cutouts for path in cutout.paths):
        add_boundary(space, path, scale, {"layer": "CUT"}, r12)
    low, high = bounds(cutouts)
    content = finish(drawing, low * scale, high * scale)
    if r12:
        # R12 predates this variable and ezdxf leaves it out, but readers that know it obey it.
        stated = b"  9\n$INSUNITS\n 70\n%d\n  0\nENDSEC" % _UNIT_CODES[unit]
        return content.replace(b"  0\nENDSEC", stated, 1)
    return content


def new_drawing(version: str, unit: str) -> Drawing:
    drawing = _Undated.new(version)
    drawing.header["$INSUNITS"] = _UNIT_CODES[unit]
    drawing.header["$MEASUREMENT"] = int(unit == "mm")
    return drawing


def finish(drawing: Drawing, low: complex, high: complex) -> bytes:
    """The file's bytes. It opens on the whole drawing, which lies between these corners."""
    space = drawing.modelspace()
    space.dxf.extmin, space.dxf.extmax = (*xy(low), 0), (*xy(high), 0)
    space.dxf.limmin, space.dxf.limmax = xy(low), xy(high)
    drawing.header["$EXTMIN"], drawing.header["$EXTMAX"] = space.dxf.extmin, space.dxf.extmax
    size = high - low
    drawing.set_modelspace_vport(1.1 * max(size.imag, size.real / 1.3), xy((low + high) / 2))
    text = io.StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())


def add_boundary(
    space: Modelspace, boundary: Boundary, scale: float, style: dict, r12: bool = False
) -> None:
    if isinstance(boundary, Circle):
        space.add_circle(xy(boundary.centre * scale), boundary.radius * scale, style)
        return
    edges = [(a * scale, b * scale, bulge) for a, b, bulge in boundary.edges() if abs(b - a) > 1e-7]
    if not r12:
        corners = [(*xy(start), bulge) for start, _, bulge in edges]
        space.add_lwpolyline(corners, "xyb", close=True, dxfattribs=style)
        return
    for start, end, bulge in edges:
        if abs(bulge) < 1e-7:
            space.add_line(xy(start), xy(end), style)
            continue
        centre = arc_centre(start, end, bulge)
        first, last = (math.degrees(cmath.phase(point - centre)) % 360 for point in (start, end))
        space.add_arc(xy(centre), abs(start - centre), first, last, bulge > 0, style)


def xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)
