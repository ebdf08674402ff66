"""STEP, STL and GLB files of a model. Each writer checks that what it returns is whole."""

import io
import math
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path

import cadquery as cq
from OCP.APIHeaderSection import APIHeaderSection_MakeHeader
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Fail, Message_ProgressRange
from OCP.RWGltf import RWGltf_CafWriter
from OCP.RWMesh import RWMesh_CoordinateSystem_Zup
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import (
    TCollection_AsciiString,
    TCollection_ExtendedString,
    TCollection_HAsciiString,
)
from OCP.TColStd import TColStd_IndexedDataMapOfStringString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

from export.drawing.names import part_file
from export.solids.animation import animated
from export.solids.machine import cad_assembly
from export.solids.model import SolidModel
from export.solids.shapes import solid

# How far a mesh may stray from the solid, in mm, and the angle between its facets.
_PRINTING = (0.01, math.radians(10))
_VIEWING = (0.05, math.radians(25))
# Stands for the title until OpenCascade has written a STEP file: it would write raw UTF-8, which
# other programs garble, and break a long title in the middle of a character.
_TITLE = "<title>"


def step_files(model: SolidModel) -> dict[str, bytes]:
    for printer in Message.DefaultMessenger_s().Printers():
        printer.SetTraceLevel(Message_Fail)  # or it prints a banner for every file
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    # Curves in each face's own parameters would double the file and add nothing.
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)
    machine = cad_assembly(model)
    transferred = writer.Transfer(_document(machine, _TITLE))
    header = APIHeaderSection_MakeHeader(writer.ChangeWriter().Model())
    header.SetName(TCollection_HAsciiString("assembly.step"))
    header.SetOriginatingSystem(TCollection_HAsciiString("linktui"))
    # The same design gives the same bytes.
    header.SetTimeStamp(TCollection_HAsciiString("2000-01-01T00:00:00"))
    stream = io.BytesIO()
    written = transferred and writer.WriteStream(stream) == IFSelect_RetDone
    if not written or not stream.getvalue().rstrip().endswith(b"END-ISO-10303-21;"):
        raise ValueError("OpenCascade did not finish the STEP file")
    title = re.sub(r"[^ -~]|['\\]", _escape, machine.name)
    return {"assembly.step": stream.getvalue().replace(_TITLE.encode(), title.encode())}


def _escape(character: re.Match[str]) -> str:
    """As ISO 10303-21 writes it in a string."""
    code = ord(character[0])
    if character[0] in "'\\":
        return character[0] * 2
    return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"


def stl_files(model: SolidModel) -> dict[str, bytes]:
    files = {}
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "part.stl")
        for component in dict.fromkeys(part.component for part in model.parts):
            written = (
                solid(component)
                .copy()
                .exportStl(str(path), *_PRINTING, relative=False, parallel=False)
            )
            content = path.read_bytes() if written else b""
            if len(content) != 84 + 50 * int.from_bytes(content[80:84], "little"):
                raise ValueError(f"the mesh of {component.key} was cut short in {scratch}")
            files[part_file(component, model.build, "stl")] = content
    return files


def glb_files(model: SolidModel) -> dict[str, bytes]:
    """In metres with y up, as glTF requires."""
    machine = cad_assembly(model)
    document = _document(machine, machine.name, meshed=True)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "assembly.glb")
        writer = RWGltf_CafWriter(TCollection_AsciiString(str(path)), True)
        writer.SetMergeFaces(True)
        axes = writer.ChangeCoordinateSystemConverter()
        axes.SetInputCoordinateSystem(RWMesh_CoordinateSystem_Zup)
        axes.SetInputLengthUnit(0.001)
        written = writer.Perform(
            document, TColStd_IndexedDataMapOfStringString(), Message_ProgressRange()
        )
        content = path.read_bytes() if written else b""
    if not content or len(content) != int.from_bytes(content[8:12], "little"):
        raise ValueError(f"the GLB file was cut short in {scratch}")
    return {"assembly.glb": animated(content, model)}


WRITERS: Mapping[str, Callable[[SolidModel], dict[str, bytes]]] = {
    "step": step_files,
    "stl": stl_files,
    "glb": glb_files,
}


def _document(machine: cq.Assembly, title: str, meshed: bool = False) -> TDocStd_Document:
    """CadQuery's own exporter would name a shared solid after its first use, not its component.

    A component is stored once for each colour: many programs ignore an instance's own.
    """
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    shapes.SetAutoNaming_s(False)
    root = shapes.NewShape()
    _name(root, title)
    stored: dict[cq.Solid, TDF_Label] = {}
    seen: Counter[str] = Counter()
    for part in machine.children:
        if part.obj not in stored:
            key = part.metadata["component"]
            seen[key] += 1
            shape = _meshed(part.obj, *_VIEWING) if meshed else part.obj
            label = stored[part.obj] = shapes.AddShape(shape.wrapped)
            # Programs that keep a file for each product need the names to differ.
            _name(label, key + (f"-{seen[key]}" if seen[key] > 1 else ""))
            colours.SetColor(label, part.color.wrapped.GetRGB(), XCAFDoc_ColorSurf)
        _name(shapes.AddComponent(root, stored[part.obj], part.loc.wrapped), part.name)
    shapes.UpdateAssemblies()
    return document


def _name(label: TDF_Label, text: str) -> None:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(text, True))


def _meshed(shape: cq.Solid, stray: float, angle: float) -> cq.Solid:
    """`Shape.mesh` would take `stray` as a share of each edge's length."""
    copy = shape.copy()
    BRepMesh_IncrementalMesh(copy.wrapped, stray, False, angle)
    return copy
