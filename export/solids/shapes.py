"""A component as an OpenCascade solid, with true planes and cylinders for faces.

This uses CadQuery's kernel bindings directly: they load in a third of the time.
"""

from functools import lru_cache

from OCP.BRep import BRep_Builder
from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeVertex,
)
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS, TopoDS_Shape, TopoDS_Wire
from OCP.TopTools import TopTools_IndexedMapOfShape

from export.assembly import Component, Slab
from export.outline import Boundary, Circle, arc_middle

_UP = gp_Dir(0, 0, 1)
# In mm. An edge shorter than this is dropped, and an arc that bows less is a line.
_NEGLIGIBLE = 1e-6


@lru_cache(maxsize=4096)
def solid(component: Component) -> TopoDS_Shape:
    """Raises `ValueError` unless the slabs make one valid solid."""
    shape, *others = (_prism(slab) for slab in component.slabs)
    for other in others:
        shape = BRepAlgoAPI_Fuse(shape, other).Shape()
    if others:
        merged = ShapeUpgrade_UnifySameDomain(shape)
        merged.Build()
        shape = merged.Shape()
    solids = TopTools_IndexedMapOfShape()
    TopExp.MapShapes_s(shape, TopAbs_SOLID, solids)
    if solids.Extent() != 1 or not BRepCheck_Analyzer(shape).IsValid():
        raise ValueError(f"{component.key} is not one valid solid")
    return solids.FindKey(1)


def _prism(slab: Slab) -> TopoDS_Shape:
    plane = gp_Pln(gp_Pnt(0, 0, slab.low), _UP)
    face = BRepBuilderAPI_MakeFace(plane, _wire(slab.profile.outer, slab.low), False)
    for hole in slab.profile.holes:
        face.Add(TopoDS.Wire(_wire(hole, slab.low).Reversed()))
    return BRepPrimAPI_MakePrism(face.Face(), gp_Vec(0, 0, slab.high - slab.low)).Shape()


def _wire(boundary: Boundary, z: float) -> TopoDS_Wire:
    """Edges are given their shared vertices, which spares a search that is slow for gears."""

    def point(at: complex) -> gp_Pnt:
        return gp_Pnt(at.real, at.imag, z)

    builder, wire = BRep_Builder(), TopoDS_Wire()
    builder.MakeWire(wire)
    wire.Closed(True)
    if isinstance(boundary, Circle):
        circle = gp_Circ(gp_Ax2(point(boundary.centre), _UP), boundary.radius)
        builder.Add(wire, BRepBuilderAPI_MakeEdge(circle).Edge())
        return wire
    runs = [
        (start, bulge) for start, end, bulge in boundary.edges() if abs(end - start) > _NEGLIGIBLE
    ]
    vertices = [BRepBuilderAPI_MakeVertex(point(start)).Vertex() for start, _ in runs]
    for index, (start, bulge) in enumerate(runs):
        following = (index + 1) % len(runs)
        end, ends = runs[following][0], (vertices[index], vertices[following])
        if abs(bulge * (end - start)) > _NEGLIGIBLE:
            middle = arc_middle(start, end, bulge)
            arc = GC_MakeArcOfCircle(point(start), point(middle), point(end)).Value()
            edge = BRepBuilderAPI_MakeEdge(arc, *ends, arc.FirstParameter(), arc.LastParameter())
        else:
            edge = BRepBuilderAPI_MakeEdge(*ends)
        builder.Add(wire, edge.Edge())
    return wire
