"""The clearance result, what the layout chose, the bill of materials and the test coupon."""

from __future__ import annotations

from export import bom, coupon
from export.assembly import Assembly
from export.drawing.cutout import Cutout
from export.drawing.names import length_text
from export.film.axes import number
from export.film.lettering import capitalised
from export.film.shapes import Fit, rings, strokes
from export.film.style import Rect, tint
from export.palette import part_colour
from export.report.document import THEME, Document


def clearance(document: Document, assembly: Assembly) -> None:
    build, closest = assembly.build, assembly.clearance

    def length(mm: float) -> str:
        return f"{length_text(mm, build)} {build.units}"

    marks = {part.name: part.component.mark for part in assembly.parts}
    pair = " and ".join(f"{name} (mark {marks[name]})" for name in closest.parts if name in marks)
    document.heading("Clearance and layout", keep=130)
    if pair:
        document.paragraph(
            f"Over the whole continuous motion, no two parts pass closer than "
            f"{length(closest.proved)} side by side, joints and gear teeth apart; the build asks "
            f"for {length(build.clearance)}. The closest are {pair}, with a gap of "
            f"{length(closest.gap)} when the input has turned {closest.input_angle:.1f}°."
        )
    else:
        document.paragraph("No two parts pass side by side, joints and gear teeth apart.")
    sizes = {
        "Sheet": build.thickness,
        "Pin": build.pin_diameter,
        "Shaft": build.shaft_diameter,
        "Link width": build.link_width,
        "Running fit": build.running_fit,
        "Tight fit": build.tight_fit,
        "Kerf": build.kerf,
    }
    joints = "bushes" if build.bushes else build.joints
    document.table(
        ["Material", "Joints", ">Layers", *(f">{name}" for name in sizes)],
        [[build.material, joints, str(len(assembly.layers)), *map(length, sizes.values())]],
    )
    document.bullets(assembly.notes)


def bill(document: Document, assembly: Assembly) -> None:
    rows = bom.rows(assembly)
    cut, bought = [row for row in rows if row.cut], [row for row in rows if not row.cut]

    def outline(index: int, box: Rect) -> None:
        component = cut[index].component
        profile = component.slabs[0].profile
        edges = [profile.outer.flatten(0.1), *(hole.flatten(0.1)[::-1] for hole in profile.holes)]
        fit = Fit.of(edges[0], box.padded(2))
        # Small parts are not blown up to the size of large ones.
        scale = min(fit.scale, 0.8)
        path = rings([box.centre + (fit(edge) - box.centre) * scale / fit.scale for edge in edges])
        colour = part_colour(assembly.mechanism, assembly.components[component][0])
        document.shapes.add(path, tint(colour, THEME.paper, 0.2), tint(colour, share=0.45), 0.3)

    document.heading("Bill of materials", keep=200)
    document.paragraph(
        f"Cut {sum(row.count for row in cut)} parts of {len(cut)} kinds from "
        f"{length_text(assembly.build.thickness, assembly.build)} {assembly.build.units} "
        f"{assembly.build.material}, and buy {sum(row.count for row in bought)}. "
        f"The machine weighs {number(assembly.mass)} kg. "
        "The assembly steps call each kind by its mark."
    )
    document.table(
        ["Mark", ">Count", "To cut", "Description", ">Size"],
        [(r.mark, str(r.count), r.name, capitalised(r.description), r.size) for r in cut],
        least_height=21,
        beside=outline,
    )
    document.table(
        ["Mark", ">Count", "To buy"],
        [(row.mark, str(row.count), capitalised(row.description)) for row in bought],
    )
    document.table(["Supplies"], [(capitalised(supply),) for supply in assembly.supplies])


def coupon_first(document: Document, assembly: Assembly) -> None:
    cutout = Cutout.of(coupon.coupon(assembly.build), 0)
    edges = [cutout.profile.outer.flatten(0.02)]
    edges += [hole.flatten(0.02)[::-1] for hole in cutout.profile.holes]
    height = min(230, 2 * edges[0].imag.max())
    document.heading("Test coupon", keep=height + 130)
    fit = Fit.of(edges[0], document.take(height, after=10))
    document.shapes.add(
        rings([fit(edge) for edge in edges]), tint(THEME.card), tint(THEME.ink), 0.5
    )
    engraving = strokes([fit(stroke) for stroke in cutout.engraving])
    document.shapes.add(engraving, edge=tint(THEME.ink), width=0.35)
    document.bullets(coupon.instructions(assembly.build))
