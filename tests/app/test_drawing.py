"""Drawing a curve and its boxes, with the mouse and with the keys."""

from pathlib import Path

import numpy as np
import pytest

from linktui.app.checking import check
from linktui.app.draft import Draft
from linktui.app.editing import strokes
from linktui.app.editing.drawn import Drawn
from linktui.app.editing.spline import distances, through, traced
from synth.errors import InputError
from synth.spec.load import load_spec, save_spec
from synth.target.make import make_target
from tests.app.user import scenario, session

pytestmark = pytest.mark.xdist_group("app")

LETTER_D = Drawn((0, 60j, 30 + 50j, 40 + 30j, 30 + 10j), frozenset({0, 1}), closed=True)


def furthest(points, curve):
    return distances(points[:, None], curve[:-1], curve[1:]).min(axis=1).max()


def test_a_path_is_straight_between_two_corners_and_smooth_elsewhere():
    curve = make_target(Draft.new("path").with_texts(LETTER_D.texts("path")).spec()).curve
    assert furthest(1j * np.arange(60.0), curve) < 1e-9
    assert furthest(np.array(LETTER_D.points), curve) < 1e-9
    steps = np.diff(np.r_[curve, curve[1]])
    sharp = curve[1:][np.abs(np.angle(steps[1:] / steps[:-1])) > np.radians(10)]
    assert set(sharp) == {0, 60j}


@pytest.mark.parametrize("seed", range(12))
def test_a_saved_path_with_corners_opens_as_its_own_few_points(seed):
    random = np.random.default_rng(seed)
    points = tuple((random.uniform(-99, 99, (7, 2)).round(2) @ [1, 1j]).tolist())
    drawn = Drawn(points, frozenset(random.integers(1, 6, 2).tolist()), closed=bool(seed % 2))
    spec = Draft.new("path").with_texts(drawn.texts("path")).spec()
    save_spec(spec, "drawn.toml")
    draft = Draft.of(load_spec("drawn.toml"))
    assert Drawn.read("path", draft.texts) == drawn
    assert draft.spec().target.points == spec.target.points


@pytest.mark.parametrize("text", ["0", "6", "x", "1.5"])
def test_a_corner_that_is_no_point_is_a_fault_of_its_field(text):
    draft = Draft.new("path").with_text("corners", text)
    with pytest.raises(InputError, match="Count from 1 to 5") as fault:
        draft.spec()
    assert draft.field_at_fault(fault.value) == "corners"


@pytest.mark.parametrize(("sides", "corners"), [(3, 3), (4, 4), (200, 0)])
def test_a_stroke_from_cell_to_cell_becomes_few_points_with_its_corners(sides, corners):
    ring = 30 * np.exp(1j * (0.3 + np.linspace(0, 2 * np.pi, sides + 1)))
    true = np.interp(np.linspace(0, sides, 400), np.arange(sides + 1), ring)
    cells = 2 * np.round(true.real / 2) + 4j * np.round(true.imag / 4)
    outline = traced(cells[np.r_[True, np.diff(cells) != 0]], 1.0, closed=True, shaky=True)
    assert len(outline.corners) == corners and len(outline.points) <= 14
    assert furthest(true, through(*outline)) < 4


@pytest.mark.parametrize(
    ("task", "share"), [("path", 0.004), ("periodic", 0.002), ("function", 0.001)]
)
def test_a_formula_turned_into_points_keeps_its_shape(task, share):
    before = check(Draft.new(task).with_source("Formula"))
    after = check(before.draft.with_texts(strokes.as_table(before.spec, before.target)))
    old, new = (one.chart.series[0].points for one in (before, after))
    assert furthest(old[::10], new) < share * max(
        np.ptp(old.imag), np.ptp(old.real) * (task == "path")
    )
    assert len(Drawn.read(task, after.draft.texts).points) <= 20


def test_a_graph_keeps_one_height_for_each_x_and_for_both_ends_of_its_cycle():
    plane = strokes.Plane(False, 360, 5 + 1j, 5)
    drawn, index = strokes.with_point(Drawn((0, 200 + 9j, 360)), 100 + 5j, plane)
    assert index == 1 and strokes.with_point(drawn, 100 + 7j, plane)[0].points[1:3] == (
        100 + 7j,
        200 + 9j,
    )
    assert strokes.with_moved(drawn, 1, 250 + 2j, plane).points[1] == 100 + 2j
    assert strokes.with_moved(drawn, 0, 3j, plane).points[-1] == 360 + 3j
    stroke = strokes.freehand(drawn, [150 + 20j, 200 + 20j, 250 + 20j], plane).points
    assert {point.imag for point in stroke if 150 <= point.real <= 250} == {20}
    assert stroke[:2] == (0, 100 + 5j) and stroke[-1] == 360


@scenario
async def test_the_table_follows_the_plot_and_the_plot_the_table():
    async with session(size=(160, 48)) as user:
        board = await user.by_hand("Draw a path", "define")
        form, project = user.app.step.form, user.app.project
        await user.click(0, 60j, 50 + 70j, 80 + 30j, 0)
        await user.until(lambda: form.row("target.closed").editor.value == "yes")
        assert form.row("target.points").editor.text == "0\t0\n0\t60\n50\t70\n80\t30"
        await user.click(60j)
        await user.click_on("Corner")
        await user.until(lambda: form.row("corners").editor.value == "2")
        await user.click(0, button=3)
        assert board.drawn == Drawn((60j, 50 + 70j, 80 + 30j), frozenset({0}), closed=True)

        await user.press("o")
        await user.drag(90, 110 + 20j)
        await user.drag(110 + 20j, 120 + 40j)
        await user.drag(105 + 20j, 105 + 50j)
        await user.press("a")
        await user.click(30 + 20j)
        await user.drag(30 + 20j, 30 + 10j)
        limits = project.draft.spec().limits
        assert (limits.keep_out[0].x, limits.keep_out[0].y) == ((90, 120), (30, 70))
        assert limits.input_pivot == (30, 10)
        await user.press(*"uuuuu", "ctrl+y")
        assert project.draft.spec().limits.keep_out[0].x == (90, 110)

        await user.press("i")
        await user.drag(100 + 90j, 50 + 40j, -50 + 10j)  # ends over the form
        assert project.draft.spec().limits.keep_in.y == (10, 90)

        await user.press("f")
        await user.drag(*(60 + 50j + 30 * np.exp(1j * np.linspace(0, 6.2, 30))))
        curve = make_target(project.draft.spec())
        assert curve.closed and np.abs(np.abs(curve.curve - (60 + 50j)) - 30).max() < 3

        await user.paste("x (mm)\ty (mm)\r\n0\t0\r\n10\t3\r\n20\t4\r\n30\t3,5\r\n")
        await user.until(lambda: board.drawn.points == (0, 10 + 3j, 20 + 4j, 30 + 3.5j))
        await user.until(lambda: user.text.count("●") == 4)


@scenario
async def test_the_keys_do_what_the_mouse_does():
    async with session() as user:
        await user.new("periodic")
        await user.press("f2")
        board = user.app.step.board
        await user.until(lambda: board.chart and board.has_focus)
        await user.press("enter")
        await user.sees("Press t to turn this curve into points")
        await user.press("t")
        first = board.drawn.points
        await user.press(*"]]", "space", "up", "up", "escape")
        assert board.drawn.points == first
        await user.press("]", "e")
        await user.answer("25, 1/2")
        await user.sees("It cannot lie on or past")
        await user.press("home", "delete", "enter")
        await user.at("define")
        assert 5 + 0.5j in board.drawn.points
        await user.press("n", "0", "enter", "right", "right", "up", "enter", "space", "up", "space")
        start, end = board.drawn.points
        assert end - start == pytest.approx(2 * board.grid)
        await user.press("d")
        assert board.drawn.points == (start,)


@scenario
async def test_one_of_a_drawing_s_curves_is_picked_with_a_click():
    circles = "".join(f'<circle cx="{x}" cy="20" r="{r}"/>' for x, r in ((20, 15), (70, 14)))
    Path("two.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="40mm" '
        f'viewBox="0 0 100 40" fill="none" stroke="black">{circles}</svg>'
    )
    async with session() as user:
        await user.pick("From a file…")
        await user.sees("two.svg")
        await user.answer("two")
        board = (await user.at("define")).board
        await user.until(lambda: len(board.handles()) == 2)
        await user.click(board.handles()[1])
        await user.until(lambda: user.app.step.form.row("target.curve").text == "2")
        assert np.ptp(make_target(user.app.project.draft.spec()).curve.real) == pytest.approx(
            28, 0.01
        )


@scenario
async def test_a_missing_dimension_is_named_and_brought_into_view():
    Path("known.toml").write_text('task = "path"\n[target]\npoints = [[0, 0], [1, 1], [2, 0]]')
    async with session("known.toml") as user:
        await user.at("define")
        await user.until(lambda: user.app.focused)
        await user.fill("mechanism.type", "four-bar")
        await user.fill("dimensions.input_pivot", "0, 0")
        await user.press("f2", "ctrl+r")
        await user.sees("Crank: This is missing")
        row = user.app.step.form.row("dimensions.crank")
        await user.until(lambda: row.editor.has_focus and user.text.count("This is missing") == 2)
