from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

from synth.files.design import design_from_json, design_to_json, load_design
from synth.spec.load import make_spec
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


def distance(points, curve):
    line = shapely.linestrings(curve.real, curve.imag)
    return shapely.distance(shapely.points(np.real(points), np.imag(points)), line)


def polygon(corners, count):
    along = np.r_[0, np.cumsum(np.abs(np.diff(corners)))]
    return np.interp(np.linspace(0, along[-1], count + 1), along, corners)


@pytest.mark.parametrize("count", [40, 200])
@pytest.mark.parametrize("corners", [[0, 80, 80 + 80j, 80j, 0], [0, 40 + 60j, 80]])
def test_smoothing_keeps_corners_and_straight_runs(corners, count):
    closed = corners[-1] == 0
    exact = polygon(corners, count)[: -1 if closed else None]
    points = np.c_[exact.real, exact.imag] + np.random.default_rng(1).normal(
        0, 0.3, (len(exact), 2)
    )
    found = target(points=points, closed=closed, interpolation="smooth")
    assert distance(corners, found.curve).max() < 3 * 0.3
    assert distance(found.curve, np.array(corners, complex)).max() < 3 * 0.3


def test_a_clean_spline_keeps_corners_and_straight_runs():
    arch = np.exp(1j * np.linspace(0, np.pi, 16))
    exact = np.r_[np.linspace(-1, 1, 7)[3:-1], arch, np.linspace(-1, 1, 7)[1:3]]
    found = target(points=np.c_[exact.real, exact.imag], closed=True, interpolation="smooth")
    assert np.minimum(np.abs(found.curve.imag), np.abs(np.abs(found.curve) - 1)).max() < 1e-3
    assert found.curve.imag.min() > -1e-12


def test_a_saved_design_keeps_the_curve_that_it_had():
    """The file was saved when smoothing still cut off the tip at (0, 0)."""
    old = load_design(Path(__file__).with_name("teardrop.json"))
    assert distance([0], old.target.curve) == pytest.approx(3.59, abs=0.01)
    assert "The farthest is (0, 0)" in old.target.notes[-1]
    new = replace(
        old, spec=make_spec({"target": {"points": old.spec.target.points, "closed": True}})
    )
    assert distance(new.target.points, new.target.curve).max() < 0.5
    for design in old, new:
        again = design_from_json(design_to_json(design))
        assert np.array_equal(again.target.curve, design.target.curve)
