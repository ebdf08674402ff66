"""Shapes with known areas, and readers that know only the file formats."""

import cmath
import io
import math

import ezdxf
import numpy as np
import shapely
from ezdxf import disassemble

from export.outline import Circle, Contour, Profile


def polygon(*corners):
    return Contour(tuple(map(complex, corners)), (0.0,) * len(corners))


def rectangle(width, height, at=0):
    return polygon(at, at + width, at + complex(width, height), at + 1j * height)


def link(length, width=14):
    half = 0.5j * width
    outer = Contour((-half, length - half, length + half, half), (0, 1, 0, 1))
    return Profile(outer, (Circle(0, 2), Circle(length, 2)))


def d_hole(radius, flat):
    """The flat is `flat` from the centre, on the side of x."""
    half = math.acos(flat / radius)
    corners = (cmath.rect(radius, -half), cmath.rect(radius, half))
    return Contour(corners, (0, math.tan((math.tau - 2 * half) / 4)))


def toothed(teeth, module, flank_steps):
    """Involute flanks as chords, with arcs at the tips and the roots."""
    pitch = teeth * module / 2
    base, tip, root = pitch * math.cos(math.radians(20)), pitch + module, pitch - 1.25 * module
    radii = np.linspace(max(base, root), tip, flank_steps + 1)
    pressure = np.arccos(base / radii)
    half = math.pi / teeth / 2 + 0.014904 - (np.tan(pressure) - pressure)
    flank = [(root, half[0])] * (root < base) + list(zip(radii, half, strict=True))
    tooth = [cmath.rect(r, -a) for r, a in flank] + [cmath.rect(r, a) for r, a in flank[::-1]]
    lines = [0.0] * (len(flank) - 1)
    bulges = [*lines, math.tan(half[-1] / 2), *lines, math.tan((math.pi / teeth - half[0]) / 2)]
    corners = [p * cmath.rect(1, math.tau * k / teeth) for k in range(teeth) for p in tooth]
    return Contour(tuple(corners), tuple(bulges * teeth))


def read_dxf(source):
    if isinstance(source, bytes):
        return ezdxf.read(io.StringIO(source.decode()))
    return ezdxf.readfile(source)


def on_layer(drawing, layer):
    return [entity for entity in drawing.modelspace() if entity.dxf.layer == layer]


def cut_material(drawing):
    """What is left between the CUT contours, in the file's units."""
    lines = [
        shapely.LineString([(round(v.x, 6), round(v.y, 6)) for v in primitive.vertices()])
        for primitive in disassemble.to_primitives(on_layer(drawing, "CUT"), 0.0005)
    ]
    return shapely.build_area(shapely.MultiLineString(lines))
