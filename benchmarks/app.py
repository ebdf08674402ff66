"""How soon the app and the help appear, and how fast it animates and follows a drag."""

import asyncio
import cmath
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any
from unittest import mock

from benchmarks.table import Row, best_time, run_python

if TYPE_CHECKING:
    from linktui.app.shell import Linktui

_NINE_STAGES = "ali-table-1"
_SECONDS = 4.0
_SIZES = ((80, 24), (160, 48))
# In seconds. A terminal reports a moving mouse about this often.
_MOUSE = 1 / 60


def measure() -> list[Row]:
    with _own_state():
        help_time = best_time(lambda: run_python("-m", "linktui", "--help"), 5)
        first = best_time(lambda: run_python("-m", "benchmarks.app"), 5)
        rows = [
            Row("`linktui --help`", f"{help_time:.2f} s"),
            Row("The app's first screen, from starting Python", f"{first:.2f} s"),
        ]
        for what, run in (
            ("Nine stages and three plots moving", _animation),
            ("Dragging a joint of Jansen's leg", _drag),
        ):
            for size in _SIZES:
                rate, cost = run(size)
                measured = f"{rate:.0f} frames a second, {1000 * cost:.0f} ms of processor each"
                rows.append(Row("{}, at {}x{}".format(what, *size), measured))
    return rows


@contextmanager
def _own_state() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, LINKTUI_STATE=folder):
        yield


def _app(source: str | None, written: Any) -> "Linktui":
    """The app, making every escape sequence that a terminal would get, for `written`."""
    from linktui.app.shell import Linktui

    # isort: split
    from textual.drivers.headless_driver import HeadlessDriver

    class Terminal(HeadlessDriver):
        is_headless = False

        def write(self, data: str) -> None:
            written(data)

    app = Linktui(source)
    app.driver_class = Terminal
    return app


def _animation(size: tuple[int, int]) -> tuple[float, float]:
    """The frames written in a second, and the processor's seconds for each."""
    from linktui.app.screens.inspect import InspectScreen

    frames, result = [], []
    app = _app(_NINE_STAGES, lambda data: frames.append("transmission" in data))

    async def watch(_: object) -> None:
        while not (isinstance(app.step, InspectScreen) and app.step.ready and app.step.assembly):
            await asyncio.sleep(0.1)
        await asyncio.sleep(0.5)
        frames.clear()
        began, spent = time.perf_counter(), time.process_time()
        await asyncio.sleep(_SECONDS)
        shown = sum(frames)
        result.extend(
            [shown / (time.perf_counter() - began), (time.process_time() - spent) / shown]
        )
        app.exit()

    app.run(size=size, auto_pilot=watch)
    return result[0], result[1]


def _drag(size: tuple[int, int]) -> tuple[float, float]:
    """The same while the foot's joint is dragged in circles. Only frames with a new path count."""
    from textual import events

    from linktui.app.editing.motion import Trial
    from linktui.app.screens.sketch import SketchScreen

    drawn: list[Trial] = []
    result = []

    def written(data: str) -> None:
        if isinstance(app.step, SketchScreen) and any("⠁" <= sign <= "⣿" for sign in data):
            drawn.append(app.step.board.trial)

    app = _app(None, written)

    async def drag(_: object) -> None:
        app.files.open("jansen", "sketch")
        while not (isinstance(app.step, SketchScreen) and app.step.ready and drawn):
            await asyncio.sleep(0.1)
        await asyncio.sleep(0.5)
        board = app.step.board
        board.action_snap()
        joint, corner = complex(board.window(board.sketch.points["F"])), board.content_region.offset

        def send(kind: type[events.MouseEvent], away: complex) -> None:
            dot = joint + away
            x, y = corner.x + round(dot.real) // 2, corner.y + round(dot.imag) // 4
            app.post_message(kind(None, x, y, 0, 0, 1, False, False, False, x, y))

        send(events.MouseDown, 0)
        drawn.clear()
        began, spent = time.perf_counter(), time.process_time()
        # The mouse keeps to its own pace, however late the app is, and each move is to a new cell.
        for move in range(round(_SECONDS / _MOUSE)):
            await asyncio.sleep(began + move * _MOUSE - time.perf_counter())
            send(events.MouseMove, cmath.rect(5, move))
        shown = len({id(trial) for trial in drawn if trial.whole})
        result.extend(
            [shown / (time.perf_counter() - began), (time.process_time() - spent) / shown]
        )
        app.exit()

    app.run(size=size, auto_pilot=drag)
    return result[0], result[1]


if __name__ == "__main__":
    # The command's own imports count too. The process ends as the list of samples is written.
    import linktui.cli  # noqa: F401

    _app(None, lambda data: os._exit(0) if "Samples" in data else None).run(size=(80, 24))
    sys.exit("The first screen never showed.")
