import numpy as np
import pytest

from tests.inputs.helpers import refusal, target

FINE = np.linspace(1, 2, 101)


def test_a_short_table_is_followed_smoothly_in_any_order():
    x = np.linspace(2, 1, 11)
    found = target("function", points=np.c_[x, np.log10(x)], input_angles=[30, 120])
    assert found.x == (1, 2)
    assert found.value(FINE) == pytest.approx(np.log10(FINE), abs=5e-6)
    assert found.input_angles == pytest.approx((np.pi / 6, 2 * np.pi / 3))


@pytest.mark.parametrize("top", [1.03, 1.45, 1.5, 1.52])
def test_a_table_need_not_be_monotonic(top):
    x = np.linspace(1, 2, 11)
    found = target("function", points=np.c_[x, (x - top) ** 2])
    assert found.value(FINE) == pytest.approx((FINE - top) ** 2, abs=1e-12)


def test_part_of_a_noisy_table_with_weights():
    x = np.linspace(0, 3, 300)
    noisy = np.sin(x) + np.random.default_rng(0).normal(0, 0.01, 300)
    found = target(points=np.c_[x, noisy], x=[2, 1], weights=[{"between": [1, 1.5], "weight": 3}])
    assert found.x == (2, 1)
    assert found.value(FINE) == pytest.approx(np.sin(FINE), abs=0.004)
    assert found.weight(np.array([1, 1.5, 1.6])).tolist() == [3, 3, 1]
    assert "Noise" in found.notes[0]


def test_the_machines_own_angles_are_radians_in_a_formula_and_degrees_outside():
    found = target(expression="θ^0.6 α^0.8", theta=[10, 50], alpha=[60, 70])
    assert (found.direct, found.x, found.y) == (True, (10, 50), (60, 70))
    wanted = np.degrees(np.radians(30) ** 0.6 * np.radians(65) ** 0.8)
    assert found.value(np.array([30.0]), np.array([65.0])) == pytest.approx(wanted)


def test_any_function_of_x_and_y():
    found = target(expression="z = xy", x=[1, 2], y=[3, 4])
    assert not found.direct
    assert found.value(FINE, FINE + 2) == pytest.approx(FINE * (FINE + 2))


GRID = np.array([(x, y) for x in np.linspace(1, 2, 7) for y in np.linspace(0, 100, 6)])
SCATTER = np.r_[GRID, np.random.default_rng(0).uniform([1, 0], [2, 100], (600, 2))]


@pytest.mark.parametrize(
    ("places", "how", "tolerance"),
    [(GRID, None, 1e-4), (GRID[1:], None, 0.01), (SCATTER, None, 1e-3), (SCATTER, "linear", 0.01)],
)
def test_a_table_of_two_inputs(places, how, tolerance):
    def surface(x, y):
        return np.log(x) + x * y / 100

    found = target(points=np.c_[places, surface(*places.T)], interpolation=how)
    assert (found.x, found.y) == ((1, 2), (0, 100))
    y = 100 * (FINE - 1) ** 2
    assert found.value(FINE, y) == pytest.approx(surface(FINE, y), abs=tolerance)


SQUARE = {"x": [0, 1], "y": [0, 1]}


@pytest.mark.parametrize(
    ("task", "keys", "words"),
    [
        ("function", {"expression": "x"}, "target.x: the range is missing"),
        ("function", {"expression": "x", "x": [1, 1]}, "both ends are 1"),
        ("function", {"expression": "x", "x": "s"}, "takes a range"),
        ("function", {"expression": "x", "x": [0, 1], "input_angles": [0, 400]}, "turn 400°"),
        ("function", {"points": [[0, 0], [1, 1]], "x": [0, 2]}, "only covers 0 to 1"),
        ("function", {"points": [[0, 0], [1, 1], [1, 2]]}, "jumps from 1 to 2 at x = 1"),
        ("two-input", {"expression": "x", **SQUARE}, "does not depend on y"),
        ("two-input", {"expression": "1/(x + y - 0.77)", **SQUARE}, "pole at x = 0.77, y = 0:"),
        (
            "two-input",
            {"expression": "1/hypot(x - 0.3, y - 0.41)", **SQUARE},
            "pole at x = 0.3, y = 0.41",
        ),
        ("two-input", {"expression": "sqrt(x - y)", **SQUARE}, "no real value"),
        (
            "two-input",
            {"expression": "theta", "theta": [0, 9]},
            "target.alpha: the range is missing",
        ),
        ("two-input", {"points": [[i, i, i] for i in range(5)]}, "along lines"),
        ("two-input", {"points": [[0, 0, 1], [0, 0, 2], [1, 0, 1], [0, 1, 3]]}, "both 1 and 2"),
    ],
)
def test_faults(task, keys, words):
    assert words in refusal(target, task, **keys)
