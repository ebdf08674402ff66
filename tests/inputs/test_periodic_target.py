import numpy as np
import pytest

from synth.target.cam_laws import LAWS
from tests.inputs.helpers import CORNERS, SHARES, maxima, refusal, target


def wave(share):
    return np.sin(2 * np.pi * share) + 0.3 * np.cos(4 * np.pi * share + 1)


def dwells(share):
    return np.interp(360 * share, *np.array(CORNERS, float).T)


def lobe(degrees):
    return 9 * np.cos(np.pi * np.clip(degrees / 240, -0.5, 0.5)) ** 2


def rows(x, y):
    return np.column_stack([x, y])


@pytest.mark.parametrize("points", [CORNERS, CORNERS[:-1], CORNERS[::-1], CORNERS + CORNERS[2:3]])
def test_a_few_corners_are_joined_by_lines(points):
    found = target(points=points)
    assert found.value(SHARES) == pytest.approx(dwells(SHARES))
    assert found.value(SHARES - 3) == pytest.approx(dwells(SHARES))
    assert found.notes == ()


@pytest.mark.parametrize("repeated", [True, False])
@pytest.mark.parametrize("period", [360, 720, 2 * np.pi, 100, 1])
def test_the_period_is_read_from_the_rows(period, repeated):
    share = np.linspace(0, 1, 73)[: None if repeated else -1]
    found = target(points=rows(np.round(period * share, 5), wave(share)))
    assert found.period == pytest.approx(period)
    assert found.value(SHARES) == pytest.approx(wave(SHARES), abs=2e-4)
    assert bool(found.notes) == (period != 360)


def test_uneven_unsorted_rows_that_start_anywhere():
    share = np.random.default_rng(1).permutation(np.linspace(0, 1, 80) ** 1.3) - 0.5
    found = target(points=rows(360 * share, wave(share)))
    assert found.value(SHARES) == pytest.approx(wave(SHARES), abs=1e-4)


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (-1e9, 0), (1, -1e6)])
def test_values_of_any_scale_or_sign(scale, offset):
    noisy = wave(SHARES) + np.random.default_rng(0).normal(0, 0.02, len(SHARES))
    plain = target(points=rows(360 * SHARES, noisy)).value(SHARES)
    scaled = target(points=rows(360 * SHARES, offset + scale * noisy)).value(SHARES)
    assert (scaled - offset) / scale == pytest.approx(plain, abs=1e-6)


@pytest.mark.parametrize("step", [1, 5, 10])
def test_a_dense_table_of_dwells_does_not_overshoot(step):
    share = np.arange(0, 360, step) / 360
    found = target(points=rows(360 * share, dwells(share)))
    values = found.value(SHARES)
    assert (values.min(), values.max()) == pytest.approx((1, 5))
    assert values == pytest.approx(dwells(SHARES), abs=0.006 * step)
    assert (maxima(values), found.notes) == (1, ())


@pytest.mark.parametrize("last", [None, -1])
def test_ends_that_nearly_meet_are_closed_and_said(last):
    share = np.linspace(0, 1, 101)[:last]
    found = target(points=rows(100 * share, wave(share) + 0.1 * share))
    assert any("were closed" in note for note in found.notes)
    assert found.value(np.array([0, 0.5])) == pytest.approx(
        wave(np.array([0, 0.5])) + 0.05, abs=0.004
    )
    assert np.abs(np.diff(found.value(SHARES - 0.5), 2)).max() < 2e-3


@pytest.mark.parametrize(
    ("written", "period"),
    [(lambda a: a % 720, None), (lambda a: a + 720, 720), (lambda a: a, 720)],
)
def test_a_valve_lobe_that_wraps_past_the_end(written, period):
    angles = np.arange(-120, 121, 5.0)
    found = target(points=rows(written(angles), lobe(angles)), period=period)
    assert found.period == 720
    assert found.value(SHARES - 0.5) == pytest.approx(lobe(720 * (SHARES - 0.5)), abs=0.01)


def test_a_lobe_within_one_turn_is_part_of_360_degrees():
    found = target(points=[[0, 0], [60, 1], [120, 0]])
    assert found.value(np.array([30, 200]) / 360) == pytest.approx([0.5, 0])
    assert "part of a cycle of 360" in found.notes[0]


def test_several_cycles_are_folded_into_one():
    share = np.arange(216) / 72
    found = target(points=rows(360 * share, wave(share) + 0.01 * (share // 1 - 1)), period=360)
    assert found.value(SHARES) == pytest.approx(wave(SHARES), abs=1e-4)


@pytest.mark.parametrize("count", [72, 360, 5000])
@pytest.mark.parametrize("shape", [wave, dwells])
@pytest.mark.parametrize("seed", range(3))
def test_noise_is_taken_out_and_adds_no_maximum(shape, count, seed):
    share = np.arange(count) / count
    noisy = shape(share) + np.random.default_rng(seed).normal(0, 0.04, count)
    found = target(points=rows(360 * share, noisy))
    values = found.value(SHARES)
    assert np.std(values - shape(SHARES)) < 0.04 * 2.2 * count**-0.25
    assert maxima(values) == maxima(shape(SHARES))
    assert float(found.notes[-1].split()[3]) == pytest.approx(0.04, rel=0.5)


@pytest.mark.parametrize("seed", range(3))
def test_noise_in_uneven_rows_with_a_stretch_left_out(seed):
    random = np.random.default_rng(seed)
    angles = np.r_[-120, random.uniform(-120, 120, 200), 120]
    found = target(points=rows(angles, lobe(angles) + random.normal(0, 0.05, 202)), period=720)
    error = found.value(SHARES - 0.5) - lobe(720 * (SHARES - 0.5))
    assert np.abs(error).max() < 0.1
    assert maxima(found.value(SHARES)) == 1


def test_corners_joined_smoothly_keep_their_dwells():
    found = target(points=CORNERS, interpolation="smooth")
    assert found.value(np.array([70, 85, 275]) / 360) == pytest.approx([5, 5, 1])


def test_linear_keeps_the_noise_and_says_so():
    noisy = wave(SHARES) + np.random.default_rng(0).normal(0, 0.04, len(SHARES))
    found = target(points=rows(360 * SHARES, noisy), interpolation="linear")
    assert found.value(SHARES)[1:-1] == pytest.approx(noisy[1:-1])
    assert "scatter" in found.notes[0]


def test_ten_maxima_in_a_coarse_table_are_not_noise():
    share = np.arange(48) / 48
    found = target(points=rows(360 * share, np.sin(20 * np.pi * share)))
    assert (maxima(found.value(SHARES)), found.notes) == (10, ())


def test_a_table_that_has_lost_its_first_row_keeps_its_period():
    angles = np.arange(15, 360, 15)
    found = target(points=rows(angles, np.sin(np.radians(angles))))
    assert found.period == 360
    assert found.value(np.array([0, 0.25])) == pytest.approx([0, 1], abs=0.01)


def test_a_formula_is_in_radians_over_its_period():
    assert target(expression="y = sin θ").value(np.array([0.25, 1.75])) == pytest.approx([1, -1])
    assert target(expression="sin(x/2)", period=720).value(np.array([0.25])) == pytest.approx(1)


# The peak speed and acceleration of each law, for a unit rise in unit time.
@pytest.mark.parametrize(
    ("law", "speed", "acceleration"),
    [
        ("linear", 1, 0), ("harmonic", np.pi / 2, np.pi**2 / 2), ("cycloidal", 2, 2 * np.pi),
        ("3-4-5", 1.875, 10 / 3**0.5),
        ("modified-sine", 4 * np.pi / (4 + np.pi), 4 * np.pi**2 / (4 + np.pi)),
    ],
)  # fmt: skip
def test_cam_laws(law, speed, acceleration):
    rise = LAWS[law](np.linspace(0, 1, 2001))
    assert rise[[0, 1000, -1]] == pytest.approx([0, 0.5, 1])
    assert np.diff(rise).max() * 2000 == pytest.approx(speed, rel=1e-4)
    assert np.abs(np.diff(rise, 2)).max() * 2000**2 == pytest.approx(acceleration, abs=1e-3)


RISE, FALL = {"until": 90, "value": 20, "law": "harmonic"}, {"until": 300, "value": 4}


def test_segments_start_where_they_end():
    found = target(segments=[RISE, {"until": 200}, FALL, {"until": 360}])
    at = np.array([0, 30, 90, 150, 250, 330]) / 360
    assert found.value(at) == pytest.approx([4, 8, 20, 20, 12, 4])


def test_weights_may_wrap_and_are_in_the_periods_units():
    weights = [{"between": [90, 10], "weight": 5}, {"between": [40, 60], "weight": 0}]
    found = target(points=[[0, 0], [50, 1], [100, 0]], weights=weights)
    assert found.weight(np.array([0, 0.05, 0.2, 0.5, 0.95, 1.5])).tolist() == [5, 5, 1, 0, 5, 0]


def weighted(*stretches):
    return {"points": CORNERS, "weights": [{"between": s[:2], "weight": s[2]} for s in stretches]}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"points": [[0, 1]]}, "too few points: 1"),
        ({"points": [[0, 2], [180, 2]]}, "constant at 2"),
        ({"points": [[0, 0], [90, 0], [90, 1], [360, 0]]}, "jumps from 0 to 1 at 90"),
        (
            {"points": [[0, 0], [180, 1], [360, 2]]},
            "jumps from 2 to 0 at the end of the cycle, 360",
        ),
        ({"points": [[a, a] for a in range(0, 360, 5)]}, "jumps from 355 to 0"),
        ({"points": [[a, int(90 <= a < 200)] for a in range(360)]}, "jumps from 0 to 1 at 90"),
        ({"points": [[0, 0], [7, 1], [15, 0]]}, "target.period: the rows run from 0 to 15"),
        ({"points": [[0, 0], [30, 1], [90, 0.5]]}, "target.period: the rows run from 0 to 90"),
        ({"points": [[0, 0], [90, 1, 5], [360, 0]]}, "point 2 has 3 numbers"),
        ({"points": CORNERS, "period": 0}, "target.period"),
        ({"points": CORNERS, "interpolation": "none"}, "only for a path"),
        ({"expression": "theta"}, "at the end of the cycle, 360°"),
        ({"expression": "1/cos(theta)"}, "pole at theta = 90°"),
        ({"segments": [RISE, FALL]}, "ends at 300, but the period is 360"),
        ({"segments": [FALL, RISE, {"until": 360}]}, "segment 2 ends at 90"),
        ({"segments": [RISE, {"until": 360}]}, "constant at 20"),
        ({"segments": [RISE, FALL, {"until": 360, "law": "linear"}]}, "no value"),
        (weighted((0, 90, 2), (80, 100, 3)), "1 and 2 overlap at 80"),
        (weighted((0, 360, 0)), "every weight is 0"),
        (weighted((0, 500, 2)), "no part of a cycle"),
    ],
)
def test_faults_are_named_with_their_place(keys, words):
    assert words in refusal(target, "periodic", **keys)
