"""Drives the app with real keys, and waits on conditions."""

import asyncio
import functools
import time
from contextlib import asynccontextmanager

from textual import events
from textual.keys import _character_to_key
from textual.widgets import OptionList

from linktui.app.shell import Linktui
from linktui.app.tasks import TASKS
from linktui.app.widgets.form import Fold, row_of

# Long enough to compile a task's kernels on a busy machine.
PATIENCE = 300


def scenario(test):
    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


@asynccontextmanager
async def session(source=None, size=(80, 24)):
    app = Linktui(source and str(source))
    async with app.run_test(size=size, notifications=True) as pilot:
        user = User(app, pilot)
        await user.until(lambda: app.step and app.step.ready)
        yield user
    app.jobs.wind_up(PATIENCE)


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def text(self):
        """What is on the screen."""
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition, seconds=PATIENCE / 10):
        deadline = time.monotonic() + seconds
        while not condition():
            assert self.app.is_running, "the app has ended"
            assert time.monotonic() < deadline, f"gave up waiting, at:\n{self.text}"
            await asyncio.sleep(0.02)

    async def sees(self, words, seconds=30):
        await self.until(lambda: words in self.text, seconds)

    async def at(self, step, seconds=30):
        await self.until(lambda: self.app.screen is self.app.step and self._on(step), seconds)
        await self.until(lambda: self.app.step.query_one("#body").size)
        return self.app.step

    def _on(self, step):
        return self.app.step.step == step and self.app.step.ready

    async def press(self, *keys):
        """Pilot's own `press` waits for an idle processor, which an animation never leaves."""
        for key in keys:
            character = key if len(key) == 1 else None
            event = events.Key(_character_to_key(key) if character else key, character)
            event.set_sender(self.app)
            self.app.post_message(event)
            await self.settle()

    async def settle(self):
        """Follow an event down to the focused widget and back up to the app."""
        await self._drained(self.app)
        for node in (self.app.focused or self.app.screen).ancestors_with_self:
            await self._drained(node)

    async def _drained(self, node):
        reached = asyncio.Event()
        if node.call_later(reached.set):
            while not reached.is_set() and node.is_running:
                await asyncio.sleep(0.001)

    def send(self, kind, cell, button=1):
        """A mouse event, as the terminal's driver sends it."""
        event = kind(None, *cell, 0, 0, button, False, False, False, *cell)
        event.set_sender(self.app)
        self.app.post_message(event)

    def cell(self, place):
        """Where a place of the drawing is on the screen."""
        board = self.app.step.board
        dot, corner = complex(board.window(place)), board.content_region.offset
        return corner.x + round(dot.real) // 2, corner.y + round(dot.imag) // 4

    async def drag(self, *places, button=1):
        """Through places of the drawing. With one place, it is a click.

        The events come all at once, as they do to a busy app.
        """
        cells = [self.cell(place) for place in places]
        self.send(events.MouseDown, cells[0], button)
        for cell in cells[1:]:
            self.send(events.MouseMove, cell, button)
        self.send(events.MouseUp, cells[-1], button)
        await self.settle()

    async def click(self, *places, button=1):
        for place in places:
            await self.drag(place, button=button)

    async def click_on(self, words):
        await self.sees(words)
        row, line = next((n, line) for n, line in enumerate(self.text.split("\n")) if words in line)
        for kind in (events.MouseDown, events.MouseUp):
            self.send(kind, (line.index(words), row))
        await self.settle()

    async def answer(self, text):
        """Type into the question that has been asked."""
        await self.until(lambda: self.app.screen is not self.app.step and self.app.focused)
        await self.press(*text, "enter")

    async def paste(self, text):
        self.app.post_message(events.Paste(text))
        await self.settle()

    async def pick(self, label):
        """Open an entry of the first screen."""
        entries = self.app.screen.query_one(OptionList)
        for _ in range(entries.option_count):
            if self.app.step.entry.label == label:
                return await self.press("enter")
            await self.press("down")
        raise AssertionError(f"{label} is not listed")

    async def new(self, task):
        await self.pick(TASKS[task].title)
        await self.at("define")
        await self.until(lambda: self.app.focused)

    async def by_hand(self, label, step):
        await self.pick(label)
        board = (await self.at(step)).board
        await self.until(lambda: board.has_focus and board.size)
        return board

    async def reach(self, key):
        """Straight to a field, which is much quicker than tabbing."""
        form = self.app.step.form
        await self.until(lambda: form.row(key) or any(key in f.keys for f in form.query(Fold)))
        await form.reveal(key)
        await self.until(lambda: self.app.focused is form.row(key).editor)
        return form.row(key)

    async def tab_to(self, key):
        """Tab to a field, opening its fold on the way."""
        for _ in range(80):
            focused = self.app.focused
            row = focused and row_of(focused)
            if row and row.field.key == key:
                return row
            fold = focused and focused.parent
            if isinstance(fold, Fold) and key in fold.keys and fold.collapsed:
                await self.press("enter")
                await self.until(lambda: (row := self.app.step.form.row(key)) and row.editor.size)
            await self.press("shift+tab" if self._lies_above(key) else "tab")
        raise AssertionError(f"{key} cannot be reached")

    def _lies_above(self, key):
        row, focused = self.app.step.form.row(key), self.app.focused
        chain = self.app.screen.focus_chain
        return row and focused and row.editor in chain[: chain.index(focused)]

    async def fill(self, key, text):
        row = await self.reach(key)
        if row.field.choices:
            await self.until(lambda: text in row.editor.choices, PATIENCE)
            while row.editor.value != text:
                await self.press("right")
        else:
            await self.press("end", "ctrl+u")
            await self.paste(text)
        await self.until(lambda: row.text == text or text == row.field.default)

    async def search(self):
        before = self.app.search
        await self.press("ctrl+r")
        await self.at("search")
        await self.until(lambda: self.app.search is not before)
        await self.until(lambda: not self.app.search.running, PATIENCE)

    async def export(self, folder, formats=("dxf",)):
        await self.press("7")
        screen = await self.at("export")
        await self.fill("folder", folder)
        choices = screen.query_one("SelectionList")
        for name in set(choices.selected) ^ set(formats):
            choices.toggle(name)
        await self.press("ctrl+e")
        return screen
