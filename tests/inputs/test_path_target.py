import ezdxf
import numpy as np
import pytest

from tests.inputs.helpers import refusal, target

CORNER = [[0, 0], [1, 0], [1, 1]]


def length(path):
    return np.abs(np.diff(path.curve)).sum()


def circle(count):
    angles = np.arange(count) * 2 * np.pi / count
    return np.c_[np.cos(angles), np.sin(angles)]


def test_a_formula_keeps_its_corner():
    found = target(x="s", y="|s - 1/3|")
    assert (found.continuous, found.closed) == (True, False)
    assert np.abs(found.curve - 1 / 3).min() < 1e-5


def test_a_formula_that_returns_is_closed():
    found = target(x="cos(2πt)", y="sin(2πt)", timing=[10, 100, 190, 280])
    assert found.closed
    assert found.curve[-1] == found.curve[0]
    assert found.points == pytest.approx([1, 1j, -1, -1j])
    assert found.timing == pytest.approx(np.radians([0, 90, 180, 270]))


def test_a_few_points_are_corners():
    found = target("path", points=[*CORNER, [1, 1]], rotation=45)
    assert found.points.tolist() == [0, 1, 1 + 1j]
    assert length(found) == pytest.approx(2)
    assert 1 in found.curve
    assert np.abs(np.diff(found.curve)).min() > 1e-6
    assert found.rotation == pytest.approx(np.pi / 4)


def test_a_repeated_first_point_closes_the_path_and_is_dropped():
    found = target(points=[*CORNER, [0, 0]], timing=[0, 90, 200, 360], rotation=[5, 15, 25, 5])
    assert (found.closed, found.continuous) == (True, False)
    assert (len(found.points), len(found.timing)) == (3, 3)
    assert found.rotations == pytest.approx(np.radians([0, 10, 20]))


def test_dense_points_are_a_smooth_curve():
    found = target(points=circle(24), closed=True)
    assert np.abs(found.curve) == pytest.approx(1, abs=1e-4)
    assert found.notes == ()


def test_dense_points_keep_a_corner():
    steps = np.linspace(0, 1, 15)
    found = target("path", points=np.r_[np.c_[steps, steps], np.c_[1 + steps, 1 - steps]])
    assert length(found) == pytest.approx(8**0.5)


def test_a_traced_path_loses_its_noise():
    found = target(
        points=circle(400) + np.random.default_rng(0).normal(0, 0.01, (400, 2)), closed=True
    )
    assert np.abs(found.curve) == pytest.approx(1, abs=0.006)
    assert "Noise" in found.notes[0]


def test_a_csv_path_takes_x_and_y_by_name(tmp_path):
    (tmp_path / "p.csv").write_text("t,Y (mm),X (mm)\n0.0,0,0\n0.1,0,1\n0.2,1,1")
    assert target("path", tmp_path, file="p.csv").points.tolist() == [0, 1, 1 + 1j]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"x": "s"}, "target.y: a path needs a formula"),
        ({"x": 1, "y": 2}, "constant at (1, 2)"),
        ({"x": "s", "y": "1/(s - 0.5)"}, "target.y: the formula has a pole at s = 0.5"),
        ({"points": [[1, 1]]}, "too few points"),
        ({"points": CORNER, "timing": [0, 90]}, "2 angles for 3 points"),
        ({"points": CORNER, "timing": [0, 90, 80]}, "turns back at point 3"),
        ({"points": CORNER, "timing": [0, 90, 400]}, "within one turn"),
        ({"points": [*CORNER, [0, 0]], "timing": [0, 9, 20, 90]}, "takes 360°"),
        ({"points": CORNER, "closed": True, "rotation": 30}, "cannot turn 30°"),
    ],
)
def test_faults(keys, words):
    assert words in refusal(target, "path", **keys)


@pytest.fixture
def space():
    return ezdxf.new(units=4).modelspace()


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
    assert "the drawing is in mm" in refusal(drawn, units="in")
    space.add_line((1, 0), (2, 1))
    space.add_line((1, 0), (2, -1))
    assert "branches at (1, 0)" in refusal(drawn)
    space.add_line((2, 1), (2, 1, 3))
    assert "not flat" in refusal(drawn)
    file = tmp_path / "Path.DXF"
    file.write_bytes(file.read_bytes()[:9000])
    assert "damaged" in refusal(target, None, tmp_path, file=file.name)
