"""A row of commands that can be clicked, each showing its key."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from textual import events
from textual.content import Content
from textual.style import Style
from textual.widget import Widget

from linktui.app.widgets.line import Line
from linktui.app.wording import lines


class Command(NamedTuple):
    """The `key` is picked out where it is a capital of the `label`, or else put before it."""

    key: str
    label: str
    action: str


class Toolbar(Line):
    """A click runs the command's action on the `owner`."""

    ALLOW_SELECT = False

    def __init__(self, owner: Widget) -> None:
        super().__init__()
        self._owner = owner
        self._buttons: list[Content] = []

    def offer(self, commands: Sequence[Command], active: Collection[str] = ()) -> None:
        """`active` are the actions whose commands are lit."""
        self._buttons = [_button(one, one.action in active) for one in commands]
        self.on_resize()

    def on_resize(self) -> None:
        """No command is broken over two lines."""
        rows: list[Content] = []
        for button in self._buttons:
            if rows and len(rows[-1]) + len(button) < (self.size.width or self.app.size.width):
                rows[-1] = Content.assemble(rows[-1], " ", button)
            else:
                rows.append(button)
        self.show(lines(*rows))

    async def on_click(self, event: events.Click) -> None:
        if action := event.style.meta.get("command"):
            self._owner.focus()
            await self._owner.run_action(action)


def _button(command: Command, lit: bool) -> Content:
    key = command.key.upper()
    label = command.label if key in command.label else f"{key} {command.label}"
    text = Content(label).stylize("$text on $primary" if lit else "on $panel")
    if key:
        start = label.index(key)
        text = text.stylize("bold underline" if lit else "bold $text-accent", start, start + 1)
    return text.stylize(Style.from_meta({"command": command.action}))
