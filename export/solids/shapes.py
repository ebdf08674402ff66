"""A component as a CadQuery solid, with true planes and cylinders for faces."""

from functools import lru_cache

import cadquery as cq
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeVertex,
)
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pln, gp_Pnt
from OCP.TopoDS import TopoDS, TopoDS_Wire

from export.assembly import Component, Slab
from export.outline import Boundary, Circle, arc_middle

_UP = gp_Dir(0, 0, 1)
# In mm. An edge shorter than this is dropped, and an arc that bows less is a line.
_NEGLIGIBLE = 1e-6


@lru_cache(maxsize=4096)
def solid(component: Component) -> cq.Solid:
    """Raises `ValueError` unless the slabs make one valid solid."""
    shape, *others = (
        cq.Solid.extrudeLinear(_face(slab), cq.Vector(0, 0, slab.high - slab.low))
        for slab in component.slabs
    )
    for other in others:
        shape = shape.fuse(other)
    solids = (shape.clean() if others else shape).Solids()
    if len(solids) != 1 or not solids[0].isValid():
        raise ValueError(f"{component.key} is not one valid solid")
    return solids[0]


def _face(slab: Slab) -> cq.Face:
    """CadQuery's own makers would sort the edges and repair the face, which takes much longer."""
    plane = gp_Pln(gp_Pnt(0, 0, slab.low), _UP)
    face = BRepBuilderAPI_MakeFace(plane, _wire(slab.profile.outer, slab.low), False)
    for hole in slab.profile.holes:
        face.Add(TopoDS.Wire(_wire(hole, slab.low).Reversed()))
    return cq.Face(face.Face())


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
