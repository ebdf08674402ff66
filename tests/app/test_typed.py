"""A linkage that is typed in, with no target, from the form to the files."""

from pathlib import Path

import pytest
import tomlkit

from linktui.app.draft import Draft
from linktui.app.fields import field
from linktui.app.tasks import TASKS
from synth.errors import LayoutError
from synth.search import synthesize
from synth.spec.load import save_spec
from tests.app.user import PATIENCE, scenario, session
from tests.linkage.linkages import FOUR_BAR, SHAPER, design

pytestmark = pytest.mark.xdist_group("app")


@pytest.mark.parametrize("task", TASKS)
def test_the_curve_may_be_blank_when_dimensions_are_given(task):
    assert "linkage" in field(task, "mechanism.type").choices
    draft = Draft.new(task).with_text("mechanism.type", "linkage")
    draft = draft.with_text(draft.curve_key, "").with_text("dimensions", tomlkit.dumps(FOUR_BAR))
    found = synthesize(draft.spec())
    assert found.target is None and found.mechanism.traces_path


def test_a_typed_spec_passes_through_the_form_unchanged():
    spec = design(SHAPER).spec
    assert Draft.of(spec).spec().model_dump() == spec.model_dump()


@scenario
async def test_a_typed_linkage_is_inspected_tuned_and_exported():
    save_spec(design(FOUR_BAR | {"lengths": {"O-A": 40}}).spec, Path("typed.toml"))
    async with session("typed.toml") as user:
        await user.at("inspect")
        for words in ("No target", "Straying rms", "Speed", "speed"):
            await user.sees(words, PATIENCE)
        await user.press("4")
        await user.sees("no target", PATIENCE)
        await user.press("6")
        tune = await user.at("tune")
        await user.until(lambda: tune.knobs)
        while tune.knob.path != "lengths.O-A":
            await user.press("down")
        await user.press("right")
        await user.until(lambda: user.app.project.design.mechanism.distance("O", "A") > 40.5)
        await user.sees("rms straying")
        await user.export("out", ["png"])
        await user.sees("✓ Wrote 2 files", PATIENCE)
        await user.press("2")
        await user.at("define")
        await user.sees("Known dimensions are given")
        assert user.app.step.board.chart.title == "Path"
        assert not any(note.severity == "error" for note in user.app._notifications)


@scenario
async def test_a_still_is_exported_when_there_is_no_layout(monkeypatch):
    def fail(design, monitor):
        raise LayoutError("Too small.")

    monkeypatch.setattr("export.layout.lay_out", fail)
    save_spec(design(SHAPER).spec, Path("typed.toml"))
    async with session("typed.toml") as user:
        await user.at("inspect")
        await user.export("out", ["png"])
        await user.sees("Only the skeleton is shown", PATIENCE)
    assert Path("out/still.png").is_file()
