"""Inspecting and tuning, by keys and by mouse."""

import subprocess
import sys

import numpy as np
import pytest

from export.appraisal import appraise
from export.outlook import Outlook
from linktui.app.charts import error_chart
from linktui.app.ranking import fitted, short_name, weigh
from linktui.app.screens.step import STEPS
from linktui.app.store import Store
from linktui.app.study import study
from linktui.app.widgets.plot import Plot
from linktui.sources import open_design
from synth.designs.response import respond
from synth.designs.tuning import parameters
from synth.progress import Monitor
from synth.search import synthesize
from synth.spec.keys import given
from synth.spec.load import load_spec, make_spec, save_spec
from tests.app.user import PATIENCE, scenario, session
from tests.linkage.linkages import FOUR_BAR

pytestmark = pytest.mark.xdist_group("app")


def values(user):
    return {one.path: one.value for one in parameters(user.app.project.design)}


@scenario
async def test_the_mechanism_plays_steps_and_shares_its_cursor_with_the_plots():
    async with session("ali-table-1", size=(160, 48)) as user:
        screen = await user.at("inspect")
        await user.until(lambda: screen.player.index > 0)
        await user.press(" ")
        index, before = screen.player.index, user.text
        await user.press("pagedown", "left")
        assert not screen.player.playing and screen.player.index == (index + 14) % 360
        await user.sees(f"input {screen.player.index} ")
        assert user.text != before

        def cursors():
            return [line.index("●") for line in user.text.splitlines() if "●" in line]

        await user.until(lambda: len(cursors()) == 3 and len(set(cursors())) == 1)
        assert user.text.count("●") == 3

        plot = screen.query_one("#error", Plot)
        await user.pilot.click(plot, offset=(plot.size.width - 2, 3))
        await user.until(lambda: screen.player.index > 330)

        await user.press("down", "down", "+")
        await user.sees("Drag-link 2 · ×1.4")
        await user.sees("Transmission angle, Drag-link 2")
        await user.sees("Least clearance", PATIENCE)
        await user.sees(f"{screen.assembly.clearance.gap:.2f} mm")
        await user.sees("◀")

        await user.press("p")
        await user.sees("Acceleration (mm/rad²)")
        analysis, study = appraise(screen.study.design).analysis, screen.study
        slope = np.gradient(study.response.generated * analysis.scale, np.radians(1))
        shown = screen.query_one("#velocity", Plot).chart.track.imag
        assert np.median(np.abs(shown - slope)) < 0.02 * np.abs(slope).max()
        await user.click_on("Forces")
        await user.sees("Input torque (N·m)")
        await user.sees("Pin force (N)")


def test_a_paths_error_plot_peaks_at_the_headline_when_part_of_it_is_never_reached():
    far = {"points": [[0, 0], [10, 0], [400, 300]], "interpolation": "linear"}
    table = {"target": far, "mechanism": {"type": "linkage"}, "dimensions": FOUR_BAR}
    studied = study(synthesize(make_spec(table)))
    assert studied.response.error.max() < 0.5 * studied.summary.figures["max"]
    peak = error_chart(studied).series[0].points.imag.max()
    assert peak == pytest.approx(studied.summary.figures["max"], rel=1e-3)


def test_no_figure_of_a_candidate_is_cut_at_any_width():
    rows = weigh(open_design("ali-table-1"), Monitor())
    rows[0].traits = ("slider-crank", "12 drag-links")
    rows[0].outlook = Outlook("miss", (1200.0, 120.0), 120, 1200, 0.5, 1.23e-5, ())
    for width in range(40, 130):
        room, shown = fitted(rows, width)
        assert room + sum(own for _, own in shown) <= width
        assert all(len(column.text(rows[0])) < own for column, own in shown)
        name = short_name(rows[0], rows, room)
        assert len(name) <= room and "12 drag-links" in name


@scenario
async def test_nudges_are_undone_refused_locked_and_optimized():
    async with session("published-four-bar") as user:
        await user.at("inspect")
        await user.press("6")
        tune = await user.at("tune")
        await user.until(lambda: tune.knobs)
        start, knob = values(user), tune.knob
        await user.press("right", "right", "right")
        moved = start | {knob.path: pytest.approx(knob.value + 3 * knob.step)}
        await user.until(lambda: values(user) == moved)
        for _ in range(3):
            await user.press("u")
        assert values(user) == start
        for _ in range(3):
            await user.press("r")
        assert values(user) == moved

        await user.press("enter")
        await user.until(lambda: user.app.screen is not tune and user.app.focused)
        await user.press(*"1000", "enter")
        await user.sees("Refused")
        assert values(user) == moved

        await user.until(lambda: user.app.study)
        error = user.app.study.summary.error
        await user.press("l", "o")
        await user.sees("Optimized, with 1 locked", PATIENCE)
        assert values(user)[knob.path] == moved[knob.path]
        assert user.app.study.summary.error < error
        await user.press("U")
        await user.until(lambda: values(user) == moved and "Optimized" not in user.text)


@scenario
async def test_optimizing_does_not_cramp_a_dial():
    def swings(design):
        turned = np.ptp(respond(design).generated) / design.mechanism.output.scale
        return np.abs([design.mechanism.inputs[0].sweep, turned])

    # The same mechanism, with its angles among its dimensions and so free to be optimized.
    table = given(load_spec("published-four-bar"))
    for key in ("input_angles", "output_angles"):
        table["dimensions"][key] = table["target"].pop(key)
    save_spec(make_spec(table | {"search": {"effort": 0.1}}), "dial.toml")
    async with session("dial.toml") as user:
        await user.at("inspect")
        await user.press("6")
        tune = await user.at("tune")
        await user.until(lambda: tune.knobs)
        before = user.app.study
        await user.press("o")
        await user.sees("Optimized", PATIENCE)
        assert user.app.study.summary.error < before.summary.error
        assert (swings(user.app.project.design) > 0.99 * swings(before.design)).all()


@scenario
async def test_every_step_has_help_and_answers_the_mouse_in_a_light_theme():
    async with session("published-five-bar") as user:
        await user.at("inspect")
        await user.press("ctrl+p", *"theme")
        await user.sees("Change the current theme")
        await user.press("escape")
        await user.at("inspect")
        user.app.theme = "linktui-light"
        for number, step in enumerate(STEPS, 1):
            await user.click_on(f"{number} {step.title()}")
            await user.at(step)
            await user.press("f1")
            await user.sees(f"Help: {step.title()}")
            await user.press("escape")
            await user.at(step)
    assert Store().theme == "linktui-light"


@scenario
async def test_the_palette_runs_a_screens_command():
    async with session("published-four-bar") as user:
        screen = await user.at("inspect")
        await user.until(lambda: screen.study)
        await user.press("ctrl+p", *"greatest err")
        await user.until(lambda: "greatest error" in user.text and "Go to Start" not in user.text)
        await user.press("enter")
        await user.until(lambda: not screen.player.playing)
        assert screen.player.index == abs(screen.study.response.error).argmax()


def test_the_first_screen_loads_no_numerics():
    code = (
        "import sys, linktui.app.shell, linktui.app.screens.start;"
        "print({'numpy', 'pydantic', 'numba', 'scipy'} & set(sys.modules))"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert loaded.stdout.strip() == "set()"
