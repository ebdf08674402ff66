"""Tells what kind of file a target's is, so that nothing is read as a table that is none."""

import re
from pathlib import PurePath

from synth.errors import InputError

DRAWING_SUFFIXES = {".dxf": "DXF", ".svg": "SVG", ".svgz": "SVG"}

_AS_DRAWING = "Export the curve as DXF or SVG."
_AS_TABLE = "Save its numbers as CSV or xlsx."
_TRACE = "Trace the curve in a drawing program, and save it as SVG or DXF."
# What it is, the fix, its suffixes, and how it begins.
_UNREAD = (
    ("a DWG drawing", _AS_DRAWING, ".dwg", rb"AC10\d\d\0"),
    ("a PDF or Illustrator file", _AS_DRAWING, ".pdf .ai", rb"%PDF-"),
    ("a PostScript file", _AS_DRAWING, ".eps .ps", rb"%!PS|\xc5\xd0\xd3\xc6"),
    ("a STEP model", _AS_DRAWING, ".step .stp", rb"ISO-10303-21"),
    ("an IGES model", _AS_DRAWING, ".iges .igs", rb".{72}S[ 0]{6}1\s"),
    ("a mesh", _AS_DRAWING, ".stl .obj .ply .3mf .glb .gltf", rb"solid\b.*\s+facet|ply\s+format"),
    ("a CAD program's own file", _AS_DRAWING, ".sldprt .slddrw .ipt .f3d .fcstd .3dm .skp", None),
    ("a drawing program's own file", _AS_DRAWING, ".cdr .afdesign .odg .emf .wmf .scad", None),
    ("a machine's program", _AS_DRAWING, ".gcode .nc .ngc .hpgl .gbr", rb"(%\s+)?G\d\d?\s|IN;"),
    ("a picture", _TRACE, ".png .jpg .jpeg .gif .bmp .tif .tiff .webp", rb"\x89PNG|\xff\xd8\xff"),
    ("an OpenDocument or Numbers sheet", _AS_TABLE, ".ods .fods .numbers", None),
    ("a document", _AS_TABLE, ".doc .docx .odt .rtf .pptx", rb"\{\\rtf"),
    ("a motion-capture file", _AS_TABLE, ".c3d .bvh .fbx", rb"HIERARCHY\s"),
    ("a file of arrays", _AS_TABLE, ".mat .npy .npz .h5 .parquet", rb"MATLAB \d|\x93NUMPY"),
    ("an archive", "Unpack it, and give the file inside.", ".zip .gz .7z .rar .tar", None),
    ("a web page or XML file", _AS_TABLE, ".html .htm .xml .gpx .kml", rb"<[?!]?[A-Za-z]+[\s>]"),
    ("a JSON file", _AS_TABLE, ".geojson", rb'(\[\s*)?\{\s*"'),
)
_SVG = re.compile(
    rb"(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE svg[^\[>]*+(?:\[.*?\])?>\s*)*+<svg\b", re.S
)
_DXF = re.compile(rb"AutoCAD Binary DXF|(?:999\s*\n.*\n\s*)*+0\s*\n\s*SECTION\s")


def _head(data: bytes) -> bytes:
    return data[:4000].removeprefix(b"\xef\xbb\xbf").lstrip()


def drawing_format(name: str, data: bytes) -> str | None:
    """DXF or SVG, by what the file holds or else by its name."""
    if _SVG.match(_head(data)):
        return "SVG"
    if _DXF.match(_head(data)):
        return "DXF"
    return DRAWING_SUFFIXES.get(PurePath(name).suffix.lower())


def refuse_unread(name: str, data: bytes) -> None:
    """Raises for a file that is known to be neither a table nor a drawing that can be read."""
    suffix, head = PurePath(name).suffix.lower(), _head(data)
    if kind := drawing_format("", data):
        if suffix in DRAWING_SUFFIXES:
            return
        raise InputError(f"{name} holds a drawing. End its name with .{kind.lower()}.")
    by_content = [row for row in _UNREAD if row[3] and re.match(row[3], head)]
    by_name = [row for row in _UNREAD if suffix in row[2].split()]
    for what, fix, *_ in by_content or by_name:
        raise InputError(f"{name} is {what}, which linktui does not read. {fix}")
