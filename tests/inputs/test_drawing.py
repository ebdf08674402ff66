import gzip

import ezdxf
import numpy as np
import pytest

from synth.spec.load import make_spec, parse_spec, spec_to_toml
from synth.target.drawing import list_curves
from tests.inputs.helpers import refusal, target

FOOT = [(40, 0), (28, 9), (0, 12), (-28, 9), (-40, 0), (-28, -4), (0, -5), (28, -4)]


def length(path):
    return np.abs(np.diff(path.curve)).sum()


def size(path):
    return np.ptp(path.curve.real), np.ptp(path.curve.imag)


def box(left, low, right, high):
    return [(left, low), (right, low), (right, high), (left, high)]


@pytest.fixture
def space():
    return ezdxf.new(units=4, setup=["linetypes"]).modelspace()


@pytest.fixture
def drawn(space, tmp_path):
    def read(fmt="asc", **keys):
        space.doc.saveas(tmp_path / "Path.DXF", fmt=fmt)
        return target(None, tmp_path, file="Path.DXF", **keys)

    return read


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_lines_and_arcs_join_in_any_order_and_direction(space, drawn, fmt):
    space.add_line((0, 0), (40, 0))
    space.add_line((0, 20), (40, 20.001))
    space.add_arc((0, 10), 10, 90, 270)
    space.add_arc((40, 10), 10, -90, 90)
    space.add_line((40, 0), (0, 0))
    space.add_text("foot")
    found = drawn(fmt)
    assert found.closed
    assert found.points[:2].tolist() == [0, 40]
    assert length(found) == pytest.approx(80 + 20 * np.pi, rel=1e-4)
    assert "1 text" in found.notes[1]


@pytest.mark.parametrize("bulge", [1, -1])
def test_a_polyline_with_bulges(space, drawn, bulge):
    space.add_lwpolyline([(0, 0, bulge), (2, 0, 0), (5, 0, 0)], format="xyb")
    found = drawn()
    assert found.curve[[0, -1]] == pytest.approx([0, 5])
    assert length(found) == pytest.approx(np.pi + 3, rel=1e-4)
    assert (found.curve.imag * bulge).min() == pytest.approx(-1, abs=1e-3)


def test_an_open_curve_starts_at_its_free_end(space, drawn):
    space.add_open_spline([(0, 0), (1, 2), (2, 0)], degree=2)
    space.add_polyline2d([(0, 0), (-1, 0), (-1, -1)])
    found = drawn()
    assert found.curve[[0, -1]] == pytest.approx([-1 - 1j, 2])
    arch = found.curve[found.curve.real > 0]
    assert arch.imag == pytest.approx(arch.real * (2 - arch.real), abs=2e-4)


def test_a_mirrored_block_on_a_chosen_layer(space, drawn):
    space.doc.blocks.new("loop").add_circle((1, 0), 1)
    space.add_blockref("loop", (5, 5), dxfattribs={"xscale": -2, "yscale": 2, "layer": "Path"})
    space.add_line((20, 0), (30, 0), dxfattribs={"layer": "Frame"})
    assert 'set target.layer to "Frame" or "Path"' in refusal(drawn)
    assert "Did you mean Path?" in refusal(drawn, layer="paht")
    assert np.abs(drawn(layer="path").curve - (3 + 5j)) == pytest.approx(2, abs=1e-3)


def test_faults_in_a_drawing(space, drawn, tmp_path):
    assert "no line, arc" in refusal(drawn)
    space.add_line((0, 0), (1, 0))
    space.add_line((1, 0), (2, 1))
    space.add_line((1, 0), (2, -1))
    assert "3: open, 1 by 0 mm, from (0, 0) to (1, 0)" in refusal(drawn)
    assert "target.curve: there is no curve 4" in refusal(drawn, curve=4)
    space.add_line((2, 1), (5, 1, 3))
    assert "not flat" in refusal(drawn, curve=1)
    file = tmp_path / "Path.DXF"
    file.write_bytes(file.read_bytes()[:9000])
    assert "damaged" in refusal(target, None, tmp_path, file=file.name)


def test_a_closed_spline_with_unclamped_knots(space, drawn):
    corners = box(-30, -30, 30, 30)
    spline = space.add_spline()
    spline.control_points, spline.knots = corners + corners[:3], range(5, 16)
    spline.closed = True
    found = drawn()
    # Half way along a span, a uniform cubic weighs its points 1, 23, 23 and 1 in 48.
    assert found.closed
    assert size(found) == pytest.approx([60 * 44 / 48] * 2, rel=1e-4)


def test_a_closed_spline_through_points_and_a_rational_one(space, drawn):
    space.add_spline(FOOT).closed = True
    space.add_rational_spline([(110, 0), (110, 10), (100, 10)], [1, 0.5**0.5, 1], degree=2)
    loop = drawn(curve=1)
    assert loop.closed
    assert all(np.abs(loop.points - complex(*point)).min() < 1e-9 for point in FOOT)
    assert np.abs(drawn(curve=2).points - 100) == pytest.approx(10)


def test_a_frame_of_a_fitted_polyline_and_invisible_things_are_not_read(space, drawn):
    line = space.add_polyline2d([], close=True, dxfattribs={"flags": 4})
    line.append_vertices(box(-90, -90, 90, 90), dxfattribs={"flags": 16})
    line.append_vertices(FOOT, dxfattribs={"flags": 8})
    space.add_circle((0, 0), 500, dxfattribs={"invisible": 1})
    space.doc.blocks.new("far").add_circle((900, 0), 5, dxfattribs={"layer": "Shown"})
    space.doc.layers.add("Cold").freeze()
    space.add_blockref("far", (0, 0), dxfattribs={"invisible": 1})
    space.add_blockref("far", (0, 0), dxfattribs={"layer": "Cold"})
    assert size(drawn()) == (80, 17)


def test_nested_blocks_stretched_and_with_no_depth(space, tmp_path):
    space.doc.blocks.new("inner").add_circle((0, 0), 10)
    space.doc.blocks.new("outer").add_blockref("inner", (0, 0), {"zscale": 77, "rotation": 30})
    space.add_blockref("outer", (5, 5), {"zscale": 77, "xscale": 3})
    space.doc.saveas(file := tmp_path / "p.dxf")
    file.write_text(file.read_text().replace("\n77.0\n", "\n0.0\n"))
    assert size(target(None, tmp_path, file="p.dxf")) == pytest.approx((60, 20), rel=1e-4)


@pytest.mark.parametrize(
    ("tags", "wanted"),
    [
        ("LWPOLYLINE 8 0 90 3 70 1 10 0 20 0 10 8 20 0 10 8 20 3", (8, 3)),
        ("LWPOLYLINE 100 AcDbPolyline 8 a 90 2 10 0 20 0 42 1 10 8 20 0", (8, 4)),
        ("ELLIPSE 8 0 10 0 20 0 11 4 21 0 40 0.5 41 0 42 6.283185307179586", (8, 4)),
        ("SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 0 20 0 10 4 20 6 10 8 20 0", (8, 3)),
    ],
)
def test_entities_with_no_subclass_markers(tmp_path, tags, wanted):
    (tmp_path / "p.dxf").write_text(
        "\n".join(f"0 SECTION 2 ENTITIES 0 {tags} 0 ENDSEC 0 EOF".split())
    )
    spec = make_spec({"target": {"file": "p.dxf"}}, tmp_path)
    assert np.ptp(spec.target.points, axis=0) == pytest.approx(wanted, rel=1e-3)
    assert spec.target.units is None


def test_a_sketch_on_the_front_plane(space, drawn):
    space.add_polyline3d([(x, 7, z) for x, z in FOOT], close=True)
    assert size(drawn()) == (80, 17)


def test_a_filled_shape_with_no_edge(space, drawn):
    space.add_hatch().paths.add_polyline_path(FOOT)
    assert size(drawn()) == (80, 17)


@pytest.mark.parametrize(
    ("code", "stated", "units", "width", "words"),
    [
        (4, None, "mm", 80, "a path 80 mm wide and 17 mm tall"),
        (5, None, "mm", 800, "in cm, which gives a path 800 mm wide"),
        (5, "mm", "mm", 800, "800 mm wide"),
        (1, None, "in", 80, "80 in wide"),
        (4, "in", "in", 80 / 25.4, "3.15 in wide"),
        (6, None, None, 80, "no size to build"),
        (6, "mm", "mm", 80, "taken as mm"),
        (0, None, None, 80, "starts at"),
    ],
)
def test_a_drawing_sets_the_size(space, tmp_path, code, stated, units, width, words):
    space.doc.units = code
    space.add_lwpolyline(FOOT, close=True)
    space.doc.saveas(tmp_path / "p.dxf")
    text = '[target]\nfile = "p.dxf"\n' + (f'units = "{stated}"\n' if stated else "")
    spec = parse_spec(text, tmp_path)
    assert spec.target.units == units
    assert np.ptp(spec.target.points, axis=0)[0] == pytest.approx(width)
    assert words in spec.target.notes[-1]
    assert spec_to_toml(spec, text, tmp_path) == text


def add_lines(space, corners, **style):
    for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
        space.add_line(start, end, style)


@pytest.mark.parametrize("sheet", ["none", "paper", "title block", "two borders", "layer"])
def test_a_part_on_a_sheet_gives_its_outline(space, drawn, sheet):
    add_lines(space, FOOT)
    space.add_circle((0, 3), 4)
    space.add_line((-50, 3), (50, 3))
    space.add_line((0, -5), (0, 12))
    space.add_line((40, 0), (70, 30), {"linetype": "CENTER"})
    if sheet != "none":
        style = {"layer": "A-BORDER"} if sheet == "layer" else {}
        add_lines(space, box(-140, -95, 137, 95), **style)
    if sheet in ("title block", "two borders"):
        space.add_lwpolyline([(37, -95), (37, -60), (137, -60)])
        space.add_line((37, -80), (137, -80))
        space.add_circle((50, -70), 6)
    if sheet == "two borders":
        space.add_lwpolyline(box(-150, -105, 147, 105), close=True)
        space.add_line((0, 95), (0, 105))
    found = drawn()
    assert (size(found), found.closed) == ((80, 17), True)
    assert "The outline was taken (curve 2 of" in found.notes[1]
    assert "1 hole" in found.notes[1]


def test_a_gear_with_its_pitch_circle_and_a_dash(space, drawn):
    tips = [(40 - 6 * (n % 2)) * np.exp(1j * np.pi * n / 20) for n in range(40)]
    add_lines(space, [(tip.real, tip.imag) for tip in tips])
    space.add_circle((0, 0), 37)
    space.add_line((0, 43), (0, 48))
    assert size(drawn()) == pytest.approx((80, 80))


def test_a_rectangular_plate_is_no_border(space, drawn):
    space.add_lwpolyline(box(0, 0, 100, 60), close=True)
    space.add_line((0, 30), (100, 30))
    for x in (20, 80):
        space.add_circle((x, 20), 5)
    assert size(drawn()) == (100, 60)


def test_separate_parts_are_listed_and_chosen(space, drawn, tmp_path):
    space.add_circle((200, 0), 10, {"layer": "Cams"})
    space.add_lwpolyline(FOOT, close=True)
    assert "Set target.curve" in refusal(drawn)
    listed = list_curves(tmp_path / "Path.DXF")
    assert [(one.number, one.closed) for one in listed] == [(1, True), (2, True)]
    assert listed[1].description == 'closed, 20 by 20 mm, around (200, 0), on layer "Cams"'
    assert drawn(curve=2).points == pytest.approx(listed[1].points[:-1])


@pytest.fixture
def svg(tmp_path):
    def read(body, page='width="100mm" height="60mm" viewBox="0 0 100 60"', **keys):
        (tmp_path / "p.svg").write_text(
            '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" '
            'xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" {page}>{body}</svg>'
        )
        return target(None, tmp_path, file="p.svg", **keys)

    return read


def test_svg_has_y_upwards(svg):
    found = svg('<path d="m10 50h30v-20"/>')
    assert found.points == pytest.approx([10 + 10j, 40 + 10j, 40 + 30j])
    assert not found.closed


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ('<rect x="5" y="5" width="40" height="20" rx="4"/>', (40, 20)),
        ('<g transform="rotate(90)"><ellipse rx="9" ry="4" transform="scale(2)"/></g>', (16, 36)),
        ('<circle r="10" transform="skewX(45)"/>', (20 * 2**0.5, 20)),
        ('<polygon points="0,0 30,0 0,12"/>', (30, 12)),
        ('<path d="M0 0a10 10 0 1020 0zM8 2h4v2h-4z"/>', (20, 10)),
        ('<path d="M0 0Q10 20 20 0T40 0"/>', (40, 20)),
        ('<symbol id="a"><circle r="5"/></symbol><use xlink:href="#a" x="30"/>', (10, 10)),
        ('<marker><path d="M0 0h500v9"/></marker><circle r="5"/>', (10, 10)),
        ('<symbol id="a" viewBox="0 0 2 2"><path d="M0 0h2v1"/></symbol>'
         '<use href="#a" width="30" height="30"/>', (30, 15)),
        ('<flowRoot><rect x="80" width="9" height="9"/></flowRoot><circle r="5"/>', (10, 10)),
        ('<mask><circle r="99"/></mask><circle r="5"/>', (10, 10)),
        ('<circle r="50" class="off"/><circle r="5"/><style>.off{display:none}</style>', (10, 10)),
        ('<g visibility="hidden"><circle r="50"/></g><circle r="5"/><text>a</text>', (10, 10)),
        ('<path fill="none" d="M0 0h99v50H0z"/><circle cx="9" cy="9" r="5"/>', (10, 10)),
        ('<rect width="100%" height="100%" fill="white"/><path d="M9 9h9v5z"/>', (9, 5)),
    ],
)  # fmt: skip
def test_svg_shapes(svg, body, wanted):
    assert size(svg(body)) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize(
    ("page", "width", "words"),
    [
        ('width="10cm" height="5cm" viewBox="-5 -5 200 100"', 36, "36 mm wide"),
        ('width="2in" viewBox="0 0 144 72"', 1, "1 in wide"),
        ('width="144pt" height="72pt" viewBox="0 0 144 72"', 25.4, "25.4 mm wide"),
        ('width="100mm" height="50mm"', 72 * 25.4 / 96, "mm wide"),
        ('viewBox="0 0 144 72"', 72, "starts at (0, 72)"),
        ('width="100%" height="100%" viewBox="0 0 144 72"', 72, "starts at (0, 72)"),
        ("", 72, "starts at (0, 0)"),
    ],
)
def test_svg_units(svg, page, width, words):
    found = svg('<path d="M0 0h72v36"/>', page)
    assert size(found) == pytest.approx((width, width / 2))
    assert words in found.notes[-1]


def test_svg_layers(svg):
    body = "".join(
        f'<g inkscape:groupmode="layer" inkscape:label="{name}" style="display:{shown}">'
        f'<circle cx="{x}" r="{x / 10}"/></g>'
        for name, shown, x in [("A", "inline", 10), ("B", "inline", 50), ("Old", "none", 90)]
    )
    assert 'set target.layer to "A" or "B"' in refusal(svg, body)
    assert size(svg(body, layer="old")) == pytest.approx((18, 18))


def test_faults_in_an_svg(svg, tmp_path):
    assert "no path or shape" in refusal(svg, "<text>R</text>")
    assert "damaged" in refusal(svg, "<path")
    assert "damaged" in refusal(svg, '<g id="a"><use href="#a"/></g>')
    copies = "".join(f'<g id="a{i + 1}">' + f'<use href="#a{i}"/>' * 9 + "</g>" for i in range(9))
    assert "over the limit" in refusal(svg, '<circle id="a0" r="1"/>' + copies)
    (tmp_path / "p.svgz").write_bytes(gzip.compress(b'<svg><path d="M0 0h4v3"/></svg>'))
    assert size(target(None, tmp_path, file="p.svgz")) == (4, 3)


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("p.txt", b"<svg><path d='M 1,2 3,4'/></svg>", "End its name with .svg"),
        ("p.csv", b"0\nSECTION\n2\nENTITIES\n", "End its name with .dxf"),
        ("p.dxf", b"AC1027\0\0\0", "is a DWG drawing"),
        ("p.dat", b"%!PS-Adobe\n1 2 moveto\n3 4 lineto\n", "is a PostScript file"),
        ("p.obj", b"v 1 2 0\nv 3 4 0\nv 5 1 0\n", "is a mesh"),
        ("p.stp", b"ISO-10303-21;\n#1=P((1,2,3));", "is a STEP model"),
        ("p.json", b'{"a": [\n[1, 2],\n[3, 4]]}', "is a JSON file"),
    ],
)
def test_a_file_of_another_kind_is_named(tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    assert words in refusal(target, "path", tmp_path, file=name)
