"""The verdict and the error as built, on the screens."""

from threading import Event

import pytest

import export.layout
from export.appraisal import appraise
from export.verdict import Verdict, judge
from linktui.app import built
from linktui.app.draft import Draft
from linktui.app.widgets.judgement import Figures, VerdictLine
from synth.analysis import as_built_error
from tests.app.user import PATIENCE, scenario, session

pytestmark = pytest.mark.xdist_group("app")


def wait_for_stop(monitor):
    monitor.stop.wait()
    monitor.raise_if_cancelled()


async def verdict_on(user, step):
    line = (await user.at(step)).query_one(VerdictLine)
    await user.until(lambda: line.text.plain.startswith("It "), PATIENCE)
    await user.until(lambda: user.text.splitlines()[1].startswith(f" {line.text.plain[:30]}"))
    return line.text.plain


@scenario
async def test_a_slow_layout_holds_nothing_up_and_is_made_once_for_every_screen(monkeypatch):
    laid_out, allowed, lay_out = [], Event(), export.layout.lay_out

    def slowly(design, monitor=None):
        assert allowed.wait(PATIENCE)
        assembly = lay_out(design, monitor)
        laid_out.append(design)
        return assembly

    monkeypatch.setattr("export.layout.lay_out", slowly)
    async with session("published-four-bar") as user:
        screen = await user.at("inspect")
        await user.sees("Working out whether it will run")
        await user.sees("estimated")
        await user.press(" ")
        assert not screen.player.playing
        allowed.set()
        design = user.app.project.design
        said = await verdict_on(user, "inspect")
        assert said == judge(design).text
        rms = user.app.study.units.text(appraise(design).analysis.as_built_rms)
        await user.sees(f"As built rms {rms}")
        assert "estimated" not in user.text

        await user.export("out")
        assert await verdict_on(user, "export") == said
        await user.sees("Wrote", PATIENCE)
    assert laid_out.count(design) == 1


@scenario
async def test_the_verdict_follows_the_form():
    async with session("published-four-bar") as user:
        await user.at("inspect")
        await user.press("7")
        before = await verdict_on(user, "export")
        await user.fill("build.joints", "bearings")
        await user.fill("build.speed", "-")
        await user.sees("no verdict while a field is at fault")
        await user.fill("build.speed", "30")
        after, design = await verdict_on(user, "export"), user.app.project.design
        assert (design.spec.build.joints, design.spec.build.speed) == ("bearings", 30)
        assert after == judge(design).text != before
        await user.sees(f"Mass  {appraise(design).assembly.mass:.3g} kg")

        screen = user.app.step
        screen.query_one(VerdictLine).verdict = Verdict("break", "", {"build.thickness": 4.0})
        await user.press("f2")
        assert user.app.project.design.spec.build.thickness == 4
        assert screen.form.row("build.thickness").editor.value == "4"


@scenario
async def test_search_choose_and_tune_show_an_estimate_beside_the_error(monkeypatch):
    monkeypatch.setattr(built, "appraisal", lambda _, monitor: wait_for_stop(monitor))
    async with session("published-four-bar") as user:
        await user.at("inspect")
        await user.until(lambda: user.app.study)
        design, units = user.app.project.design, user.app.study.units
        rms = units.text(built.estimate(design).errors["rms"])
        assert rms.endswith("%")
        await user.press("3")
        await user.at("search")
        await user.sees(f"As built rms {rms}")
        await user.sees("estimated")
        await user.press("4")
        await user.sees(f"≈{units.factor * as_built_error(design):.3g}")
        await user.press("6")
        standing = (await user.at("tune")).query_one(Figures)
        await user.sees(f"as built    {rms:<10} ≈ ")
        await user.sees("An output that swings")
        assert all(" ≈ " in user.text.split(knob)[1].split("│")[0] for knob in ("Crank", "Rocker"))
        first = standing.as_built
        await user.press("right")
        await user.until(lambda: standing.as_built != first)
        assert standing.as_built == built.estimate(user.app.project.design)


def test_blank_fields_of_the_build_say_what_they_come_to():
    plain = Draft.new("function").with_text("build.material", "aluminium")
    shown = plain.build_defaults()
    assert (shown["build.density"], shown["build.load"]) == ("2.68 g/cm³", "0.2 N·m")
    assert (shown["build.friction"], shown["build.pin_diameter"]) == ("0.2", "about 4 mm")
    assert plain.with_text("build.joints", "bearings").build_defaults()["build.friction"] == "0.005"
