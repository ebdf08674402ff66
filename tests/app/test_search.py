"""Stopping, failing and going on."""

from threading import Event

import pytest

from linktui.app import search_run
from linktui.app.checking import check
from linktui.sources import open_design
from synth.designs.summary import summarize
from synth.errors import InputError
from synth.progress import COMPILING
from tests.app.user import PATIENCE, scenario, session

pytestmark = pytest.mark.xdist_group("app")


@pytest.fixture
def release():
    event = Event()
    yield event
    event.set()


@scenario
async def test_stopping_a_real_search_keeps_its_best_and_it_can_be_taken_further():
    async with session() as user:
        await user.new("periodic")
        await user.fill("search.minimize", "rms")
        await user.fill("search.effort", "100")
        await user.press("ctrl+r")
        await user.at("search")
        await user.until(lambda: user.app.search.best, PATIENCE)
        shown = user.app.search.best.summary.error
        await user.press("s")
        await user.sees("Stopped after")
        await user.until(lambda: user.app.study)
        # If the search answers the stop in time, the design that leads may be a simpler one.
        kept = user.app.project.design.candidates
        assert min(summarize(one).error for one in kept) <= shown

        first = user.app.search
        await user.press("f")
        await user.until(lambda: user.app.search is not first)
        assert user.app.search.running and user.app.search.seed == 1


@scenario
async def test_stop_does_not_wait_for_the_compiler(monkeypatch, release):
    def compile_for_ever(spec, seed, monitor, start):
        monitor.report(0, COMPILING)
        release.wait()
        monitor.raise_if_cancelled()

    monkeypatch.setattr(search_run, "best_machine", compile_for_ever)
    async with session() as user:
        await user.pick("nine-drag-links-nominal")
        await user.sees("This happens once")
        await user.press("escape")
        await user.sees("Stopped before anything was found")
        assert not user.app.jobs.wind_up(0)
        release.set()


@scenario
async def test_a_failing_search_keeps_its_best_and_the_app(monkeypatch):
    def fail(spec, seed, monitor, start):
        monitor.report(0.5, "[/x]", open_design("ali-table-1"))
        raise ZeroDivisionError("[/oops]")

    monkeypatch.setattr(search_run, "best_machine", fail)
    async with session() as user:
        await user.pick("nine-drag-links-nominal")
        await user.sees("ZeroDivisionError: [/oops]")
        await user.press("5")
        await user.sees("rms 0.361%")  # 0.0144, of a range of 4


@scenario
async def test_a_fault_that_only_the_search_finds_shows_beside_its_field(monkeypatch):
    def refuse(*_):
        raise InputError("no such ratio.", "limits.link_ratio")

    monkeypatch.setattr(search_run, "best_machine", refuse)
    async with session() as user:
        await user.new("periodic")
        await user.search()
        await user.press("2")
        form = (await user.at("define")).form
        await user.until(lambda: (row := form.row("limits.link_ratio")) and row.fault.text)
        await user.sees("No such ratio.")


@scenario
async def test_an_export_can_be_stopped_and_one_that_fails_says_why(monkeypatch):
    def work(design, folder, formats, options, monitor):
        if folder.name == "broken":
            raise OSError("[/disk]")
        monitor.report(0.3, "Drawing")
        monitor.stop.wait()
        monitor.raise_if_cancelled()

    monkeypatch.setattr("linktui.app.screens.export.export_design", work)
    async with session("published-four-bar") as user:
        await user.at("inspect")
        await user.export("slow")
        await user.sees("Drawing…")
        await user.press("1")
        assert user.app.step.step == "export"
        await user.press("escape")
        await user.sees("Stopped")
        await user.fill("folder", "broken")
        await user.press("ctrl+e")
        await user.sees("OSError: [/disk]")
        await user.press("5")
        await user.at("inspect")
        await user.press("7")
        await user.at("export")
        await user.sees("OSError: [/disk]")


@scenario
async def test_a_search_asked_for_during_a_check_lapses_with_the_next_edit(monkeypatch, release):
    def slowly(draft):
        release.wait()
        return check(draft)

    monkeypatch.setattr("linktui.app.screens.define.check", slowly)
    async with session() as user:
        await user.new("function")
        await user.press("x", "ctrl+r", *"^2")
        await user.until(lambda: user.app.project.draft.text("target.expression") == "x^2")
        release.set()
        board = user.app.step.board
        await user.until(lambda: board.chart and board.chart.series[0].points[-1].imag == 4)
        assert user.app.search is None


@scenario
async def test_a_task_is_compiled_once_while_its_curve_is_typed(compiled_ahead):
    async with session() as user:
        await user.new("function")
        await user.until(lambda: compiled_ahead)
        await user.fill("target.expression", "x^2")
    assert compiled_ahead == ["function"]
