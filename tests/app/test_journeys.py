"""From a new design to exported files, for each task."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
from textual import events

from synth.designs.summary import summarize
from synth.files.design import load_design
from tests.app.user import PATIENCE, scenario, session

pytestmark = pytest.mark.xdist_group("app")


async def exported_design(user, folder):
    assert user.app.search.fault is None
    await user.press("3")
    await user.sees("Done in")
    await user.export(folder)
    await user.sees("Wrote", PATIENCE)
    await user.sees("parts/")
    assert Path(folder, "bom.csv").is_file()
    parts = list(Path(folder, "parts").glob("*.dxf"))
    assert len(parts) > 3 and len(ezdxf.readfile(parts[0]).modelspace().query('*[layer=="CUT"]'))
    assert not Path(folder, "assembly.step").exists()
    return load_design(Path(folder, "design.json"))


@scenario
async def test_a_periodic_formula_becomes_cut_files():
    async with session() as user:
        await user.new("periodic")
        await user.press(*"sin(theta")
        await user.until(lambda: user.app.step.form.row("target.expression").fault.text)
        await user.press("ctrl+r")
        assert user.app.search is None and user.app.step.step == "define"
        await user.until(lambda: user.app.focused.has_focus)
        await user.press("end", *")*20 + 4 sin(2 theta)")
        await user.tab_to("mechanism.drag_links")
        await user.press("2")
        await user.fill("search.effort", "0.05")
        await user.fill("name", "[/x] [b]cam")
        await user.search()

        await user.press("ctrl+n")
        choose = await user.at("choose")
        await user.until(lambda: choose.candidates)
        errors = [one.error for one in choose.candidates]
        assert errors == sorted(errors) and len(errors) > 1
        # Enter follows the arrow at once, and must not overtake it.
        way = 1 if choose.table.cursor_row == 0 else -1
        taken = choose.candidates[choose.table.cursor_row + way].study.design.dimensions
        for key in ("down" if way == 1 else "up", "enter"):
            user.app.post_message(events.Key(key, None))
        await user.at("inspect")
        await user.sees("[/x] [b")
        design = await exported_design(user, "out [b]")
    assert design.dimensions == taken
    assert (design.spec.name, design.spec.target.units) == ("[/x] [b]cam", "mm")
    assert design.spec.target.expression == "sin(theta)*20 + 4 sin(2 theta)"
    assert summarize(design).figures["percent_of_range"] < 5


@scenario
async def test_a_function_from_a_file_with_a_choice_of_columns_becomes_cut_files():
    rows = (f"{x**3:.4f};{x:.2f};{x**2:.4f}".replace(".", ",") for x in np.linspace(1, 2, 21))
    Path("[b]data.csv").write_text("\n".join(["cube;x;[/square]", *rows]), encoding="utf-16")
    async with session() as user:
        await user.new("function")
        await user.fill("source", "File")
        await user.reach("target.file")
        await user.press("enter")
        await user.sees("[b]data.csv")
        await user.press(*"data", "enter")
        await user.at("define")
        await user.sees("[/square]")
        await user.fill("target.columns", "X, 3")
        await user.fill("search.minimize", "rms")
        await user.fill("mechanism.type", "four-bar")
        await user.fill("search.effort", "0.05")
        await user.search()
        design = await exported_design(user, "out")
    assert design.target.value(np.array([1.5])) == pytest.approx(2.25)
    assert design.type == "four-bar" and summarize(design).figures["percent_of_range"] < 1


@scenario
async def test_a_function_of_two_inputs_becomes_cut_files():
    async with session() as user:
        await user.new("two-input")
        await user.press(*"x + 0.5y")
        await user.fill("target.y", "0 to pi/2")
        await user.fill("search.minimize", "rms")
        await user.fill("search.effort", "0.05")
        await user.search()
        await user.sees("Error map")
        design = await exported_design(user, "out")
    assert design.target.y == pytest.approx((0, np.pi / 2))
    assert len(design.mechanism.inputs) == 2


@scenario
async def test_a_drawn_path_becomes_cut_files_and_is_not_overwritten_unasked():
    async with session() as user:
        board = await user.by_hand("Draw a path", "define")
        await user.click(0, 40 + 20j, 100 + 30j)
        await user.click_on("Undo")
        await user.click(100 + 10j)
        await user.drag(40 + 20j, 40 + 40j, 50 + 20j)
        await user.press("right", "right", "right", "enter")
        assert board.drawn.points == (0, 50 + 20j, 80 + 20j, 100 + 10j)
        assert user.app.project.draft.spec().mechanism.links == 8
        await user.fill("mechanism.type", "four-bar")
        await user.fill("search.effort", "0.05")
        await user.search()
        await user.press("4")
        choose = await user.at("choose")
        await user.until(lambda: choose.candidates and choose.highlighted.outlook, PATIENCE)
        held = choose.highlighted
        await user.sees("{:.0f}×{:.0f}".format(*held.outlook.size))
        for words in ("Error mm", "Size mm", "Layers", "Parts", held.outlook.verdict):
            assert words in user.text
        assert len({one.name for one in choose.candidates}) == len(choose.candidates)
        design = await exported_design(user, "out")
        assert design.spec.target.points == ((0, 0), (50, 20), (80, 20), (100, 10))
        assert summarize(design).figures["max"] < 3

        await user.reach("build.material")
        await user.press(*"ply", "enter")
        await user.press("ctrl+e")
        await user.sees("Replace them?")
        await user.press("enter")
        screen = await user.at("export")
        assert screen.monitor is None
        assert load_design("out/design.json").spec.build.material == "acrylic"

        first = screen.exported
        await user.press("ctrl+e")
        await user.sees("Replace them?")
        await user.press("y")
        await user.until(lambda: screen.exported not in (None, first), PATIENCE)
        assert load_design("out/design.json").spec.build.material == "plywood"
        assert not user.app.project.unsaved
