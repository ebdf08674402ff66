"""Saving, reopening and recovery."""

import json
import os
import shutil
from pathlib import Path

import samples
from linktui.app.project import new_project
from linktui.app.store import MOST_UNSAVED, Store
from synth.files.design import load_design
from synth.spec.load import load_spec
from tests.app.user import scenario, session


@scenario
async def test_half_typed_work_and_a_tuned_design_survive_a_crash(tmp_path, monkeypatch):
    async with session("published-four-bar") as user:
        await user.at("inspect")
        await user.press("6")
        tune = await user.at("tune")
        await user.until(lambda: tune.knobs)
        await user.press("right")
        await user.sees("before")
        await user.press("l", "2")
        await user.at("define")
        await user.fill("name", "[/x]")
        await user.fill("target.expression", "2x +")
        tuned, locked = user.app.project.design.dimensions, user.app.project.locked
        await user.until(lambda: any("2x +" in str(w.snapshot) for w in Store().unsaved()))
        # What a killed process leaves: the folder as it is now, with no chance to tidy up.
        shutil.copytree(tmp_path / "state", tmp_path / "left")
    monkeypatch.setenv("LINKTUI_STATE", str(tmp_path / "left"))
    async with session() as user:
        await user.pick("[/x]")
        await user.at("define")
        await user.sees("2x +")
        assert user.app.project.design.dimensions == tuned
        assert user.app.project.locked == locked != set()


@scenario
async def test_a_saved_design_is_recent_and_no_longer_unsaved():
    async with session("published-four-bar") as user:
        await user.at("inspect")
        await user.press("7")
        await user.at("export")
        await user.fill("build.thickness", "2,8")
        await user.until(Store().unsaved)
        await user.press("ctrl+s")
        await user.sees("Save the design")
        await user.press(*"[b]mine", "enter")
        await user.sees("Saved [b]mine.json")
        await user.until(lambda: not Store().unsaved())
    assert load_design("[b]mine.json").spec.build.thickness == 2.8
    async with session() as user:
        await user.pick("[b]mine.json")
        await user.at("inspect")
        assert user.app.project.design.spec.build.thickness == 2.8


@scenario
async def test_a_saved_spec_has_the_tuned_dimensions_and_opens_with_its_locks():
    async with session("published-four-bar") as user:
        await user.at("inspect")
        await user.press("6")
        tune = await user.at("tune")
        await user.until(lambda: tune.knobs)
        knob = tune.knob
        await user.press("right")
        await user.sees("before")
        await user.press("l", "ctrl+s")
        await user.answer("tuned.toml")
        await user.sees("Saved tuned.toml")
        assert load_spec("tuned.toml").dimensions[knob.path] == knob.value + knob.step
        first = user.app.project
        user.app.files.open("tuned.toml")
        await user.until(lambda: user.app.project is not first)
        assert user.app.project.locked == {knob.path}


@scenario
async def test_the_first_screen_tells_its_rows_apart():
    store = Store()
    for number, name in enumerate(["a/design.json", "b/design.json", "a/x.toml", "b/x.toml"]):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()
        store.remember(Path(name))
        store.keep(str(number), new_project("path").snapshot())
        os.utime(store.folder / "unsaved" / f"{number}.json", (number, number))
    async with session() as user:
        labels = [option.prompt.plain for option in user.app.step.query_one("#entries").options]
    assert len(set(labels)) == len(labels) and {" a/", " b/"} < set(labels)


@scenario
async def test_saving_a_spec_keeps_its_comments_and_asks_before_replacing_another_file():
    Path("cam.toml").write_text(
        "# My cam\n" + samples.text("nine-drag-links-nominal"), encoding="utf-8"
    )
    Path("other.toml").write_text("mine")
    async with session("cam.toml") as user:
        await user.at("define")
        await user.fill("mechanism.drag_links", "4")
        await user.press("ctrl+s")
        await user.sees("Save the spec")
        await user.press("enter")
        await user.sees("Saved cam.toml")
        await user.press("ctrl+s")
        await user.sees("Save the spec")
        await user.press(*"other", "enter")
        await user.sees("Replace the file?")
        await user.press("n")
        await user.at("define")
    assert Path("cam.toml").read_text(encoding="utf-8").startswith("# My cam\n")
    assert load_spec("cam.toml").mechanism.drag_links == 4
    assert Path("other.toml").read_text() == "mine"


@scenario
async def test_a_state_folder_that_cannot_be_written_only_makes_quitting_ask(tmp_path):
    (tmp_path / "state").write_text("a file, so nothing can be made inside it")
    async with session() as user:
        await user.new("function")
        await user.press(*"x^2", "ctrl+q")
        await user.sees("Quit and lose it?")
        await user.press("n")
        await user.at("define")
        assert user.app.project.draft.texts["target.expression"] == "x^2"


@scenario
async def test_damaged_files_and_state_get_a_message(tmp_path):
    (tmp_path / "state" / "unsaved").mkdir(parents=True)
    (tmp_path / "state" / "settings.json").write_text(json.dumps({"recent": 3, "theme": [1]}))
    (tmp_path / "state" / "unsaved" / "a.json").write_text('{"name": "Torn", "draft": 1}')
    (tmp_path / "state" / "unsaved" / "b.json").write_text("{")
    Path("bad.toml").write_text('[target]\nexpresion = "[/x]"')
    async with session("bad.toml") as user:
        await user.sees("Did you mean")
        user.app.clear_notifications()
        await user.pick("Torn")
        await user.sees("damaged")
        await user.press("delete")
        await user.sees("Discard it?")
        await user.press("y")
        await user.until(lambda: not Store().unsaved())


@scenario
async def test_a_table_can_be_opened_as_it_is():
    Path("lift.csv").write_text("deg,lift\n0,0\n90,4\n180,5\n270,1\n")
    async with session("lift.csv") as user:
        await user.sees("What does lift.csv hold?")
        await user.press("enter")
        await user.at("define")
        assert user.app.project.draft.spec().target.points[2] == (180, 5)


def test_only_the_latest_unsaved_work_is_kept():
    store = Store()
    for number in range(MOST_UNSAVED + 3):
        assert store.keep(f"work{number}", {"name": str(number)})
    assert len(store.unsaved()) == MOST_UNSAVED
