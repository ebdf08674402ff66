"""Sketching a linkage, from nothing to its files."""

import cmath
import tomllib
from pathlib import Path

import numpy as np
import pytest

import samples
from linktui.app.editing.holds import freedom, posed, with_exact_length, with_point_at
from linktui.app.editing.motion import Trial
from linktui.app.editing.sketch import Sketch
from linktui.sources import open_design
from synth.errors import InputError
from synth.files.design import load_design
from synth.linkage.convert import as_linkage
from synth.linkage.dimensions import SlideSpec
from tests.app.user import PATIENCE, scenario, session

pytestmark = pytest.mark.xdist_group("app")

KNOWN = [name for name in samples.names() if "dimensions" in tomllib.loads(samples.text(name))]


def sketch_of(name):
    return Sketch.read(as_linkage(open_design(name)).spec.dimensions)


def linked(pivots, joints, pairs):
    sketch = Sketch(pivots | joints, {"ground": tuple(pivots)})
    for pair in pairs.split():
        sketch = sketch.with_link(*pair)
    return sketch


FOUR_BAR = linked({"O": 0, "Q": 80}, {"A": 20j, "B": 60 + 60j}, "OA AB BQ")


@pytest.mark.parametrize("name", KNOWN)
def test_every_known_mechanism_moves_in_the_sketch(name):
    trial = Trial(sketch_of(name)).settled()
    assert trial.whole and trial.freedom.degrees == trial.sketch.inputs
    again = Trial(Sketch.read(trial.sketch.table()))
    for point, path in trial.motion.at.items():
        assert again.motion.at[point] == pytest.approx(path, abs=1e-5 * trial.sketch.size)


@pytest.mark.parametrize(
    ("pairs", "degrees", "loose"),
    [
        ("OA", 5, "BC"),
        ("OA AB BQ", 3, "C"),
        ("OA AB BC CQ", 2, "BC"),
        ("OA AB BQ BC CQ", 1, ""),
        ("OA AB BQ BC CA CQ", 0, ""),
    ],
)
def test_freedom_is_gruebler_s_and_names_what_is_loose(pairs, degrees, loose):
    sketch = linked({"O": 0, "Q": 80}, {"A": 20j, "B": 60 + 60j, "C": 90 + 40j}, pairs)
    assert (freedom(sketch).degrees, "".join(freedom(sketch).loose)) == (degrees, loose)
    assert ("lock one another" in Trial(sketch).fault) == (degrees == 0)


def test_a_link_that_closes_a_triangle_makes_a_plate():
    sketch = FOUR_BAR.with_point(20 + 70j, "P")[0].with_link("A", "P").with_link("P", "B")
    assert len(sketch.links) == 4 and set(sketch.links[sketch.link_with("P")]) == set("ABP")


def test_a_typed_length_leaves_the_others_and_the_crank_as_they_were():
    sketch = with_exact_length(FOUR_BAR, ("A", "B"), 90)
    assert sketch.distance(("A", "B")) == pytest.approx(90)
    assert sketch.distance(("B", "Q")) == pytest.approx(abs(-20 + 60j))
    assert sketch.points["A"] == pytest.approx(20j) and sketch.points["B"].imag > 0
    assert with_point_at(sketch, "Q", 100).distance(("A", "B")) == pytest.approx(90)
    assert with_point_at(sketch, "B", 50 + 50j).lengths == {}
    sketch = with_exact_length(with_exact_length(sketch, ("O", "A"), 20), ("B", "Q"), 60)
    with pytest.raises(InputError, match="cannot meet"):
        with_exact_length(sketch, ("A", "B"), 500)


def test_a_slider_has_its_stroke_and_a_slot_turns_with_its_link():
    sketch = linked({"O": 0}, {"A": 20j, "S": 70}, "OA AS").with_slide("S", SlideSpec(angle=0))
    assert np.ptp(Trial(sketch).motion.at["S"].real) == pytest.approx(40)
    lever = linked({"O": 0, "Q": -60j}, {"A": 20j, "B": 50j}, "OA QB")
    lever = lever.with_slide("A", SlideSpec(guide=lever.link_with("B"), angle=90))
    turned = posed(lever, Trial(lever).motion.pose(np.pi / 2))
    assert turned.slides["A"].angle == pytest.approx(np.degrees(cmath.phase(-20 + 60j)))


@pytest.mark.parametrize("seed", range(6))
def test_whatever_is_deleted_the_rest_is_a_sketch_that_can_be_tried(seed):
    random = np.random.default_rng(seed)
    sketch = sketch_of(["jansen", "crank-shaper", "published-five-bar"][seed % 3])
    while sketch.points:
        point = random.choice(list(sketch.points)).item()
        link = sketch.link_with(point)
        options = [sketch.without_points([point]), sketch.with_fixed(point)]
        sketch = [*options, sketch.without_link(link) if link else options[0]][random.integers(3)]
        trial = Trial(Sketch.read(sketch.table()))
        assert (
            trial.motion
            or trial.fault
            or not trial.sketch.without_points(trial.freedom.loose).input
        )


@scenario
async def test_a_sketched_six_bar_becomes_cut_files():
    async with session() as user:
        board = await user.by_hand("Sketch a linkage", "sketch")
        await user.click(0, 80, 140 + 20j)
        await user.click_on("Link")
        await user.drag(0, 20j)
        await user.click(20j, 60 + 60j)
        await user.sees("2 degrees of freedom. Still loose: B")
        await user.press("ctrl+n")
        await user.sees("It does not work yet")
        await user.drag(60 + 60j, 70 + 30j, 80)
        await user.sees("4 links; the crank turns fully")
        await user.until(lambda: board.angle)

        await user.press("j")
        await user.drag(30 + 40j, 40 + 90j)
        await user.press("l")
        await user.drag(40 + 90j, 120 + 90j)
        await user.drag(120 + 90j, 140 + 20j)
        await user.sees("6 links; the crank turns fully")
        await user.press("t")
        await user.drag(80 + 90j, 80 + 110j)
        await user.press("m")
        before = board.trial.motion.at["P"]
        await user.drag(80 + 110j, 90 + 100j, 100 + 110j)
        assert board.sketch.points["P"] == 100 + 110j
        assert np.abs(board.trial.motion.at["P"] - before).min() > 10

        await user.drag(20j, -30 + 30j, -50)
        assert cmath.phase(-board.sketch.points["A"]) == pytest.approx(0, abs=0.1)
        assert abs(board.sketch.points["A"]) == pytest.approx(20)
        await user.press("u", ",", ".")
        assert board.sketch.points["A"] == pytest.approx(20j)

        await user.click(70 + 30j)
        await user.press("e")
        await user.answer("65")
        await user.sees("65 ■")
        await user.press("ctrl+n")
        await user.at("inspect")
        await user.export("six")
        await user.sees("Wrote", PATIENCE)
    mechanism = load_design("six/design.json").mechanism
    assert len(mechanism.bodies) == 6 and mechanism.output.points == ("P",)
    assert mechanism.distance("B", "Q") == pytest.approx(65)
    assert len(list(Path("six/parts").glob("*.dxf"))) >= 6


@scenario
async def test_a_slider_crank_is_sketched_by_keys_alone():
    async with session() as user:
        board = await user.by_hand("Sketch a linkage", "sketch")
        step = board.grid.real
        await user.press("enter", "l", "space", "up", "up", "space")
        await user.press("enter", "down", "down", *["right"] * 6, "enter", "s", "enter")
        await user.sees("4 links; the crank turns fully")
        await user.press("ctrl+n")
        await user.at("inspect")
        await user.until(lambda: user.app.study)
        assert np.ptp(user.app.study.response.generated) == pytest.approx(4 * step)


@scenario
async def test_the_paths_of_a_stephenson_2_follow_a_drag_from_the_background():
    async with session(
        Path(__file__).parents[1] / "fixtures/v1/function-stephenson-2.json"
    ) as user:
        await user.at("inspect")
        await user.press("k")
        board = (await user.at("sketch")).board
        await user.until(lambda: board.has_focus)
        before = board.trial
        assert before.is_slow
        board.point_at(before.sketch.points["C"])
        await user.press("space", "shift+up")
        await user.until(lambda: board.trial.motion is not before.motion)
        assert board.trial.motion.pose(0)["C"] == pytest.approx(board.place)
        await user.press("escape")
        assert board.trial is before


@scenario
async def test_a_design_of_a_family_is_taken_into_the_sketch():
    async with session("published-four-bar") as user:
        await user.at("inspect")
        design = user.app.project.design
        await user.press("k")
        board = (await user.at("sketch")).board
        await user.sees("1 degree of freedom. 4 links")
        assert board.sketch.points == pytest.approx(dict(design.mechanism.home))
        assert user.app.project.design.spec.target == design.spec.target
        await user.press("f1")
        await user.sees("Help: Sketch")
