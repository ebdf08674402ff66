"""Rows of labelled fields, each with room beneath for its fault."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalGroup, VerticalScroll
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Button, Collapsible, Input, Select, TextArea

from linktui.app.fields import Field
from linktui.app.widgets.line import Line
from linktui.app.wording import plain, printable, sentence

# In seconds: letters typed further apart than this start a new word.
_TYPING = 1.5


@dataclass
class TablePasted(Message):
    text: str


class TextBox(Input):
    def on_paste(self, event: events.Paste) -> None:
        """Several lines can only be a table, of which an Input would keep the first."""
        if len(event.text.strip().splitlines()) > 1:
            event.prevent_default().stop()
            self.post_message(TablePasted(event.text))


class Lines(TextArea):
    """The arrows lead out of it at its first and last line."""

    def on_paste(self, event: events.Paste) -> None:
        """Several lines pasted at the very start take the place of what was there."""
        if len(event.text.strip().splitlines()) > 1 and self.selection == ((0, 0), (0, 0)):
            self.select_all()

    def action_cursor_up(self, select: bool = False) -> None:
        if self.cursor_at_first_line and not select:
            self.screen.focus_previous()
        else:
            super().action_cursor_up(select)

    def action_cursor_down(self, select: bool = False) -> None:
        if self.cursor_at_last_line and not select:
            self.screen.focus_next()
        else:
            super().action_cursor_down(select)


class ChoiceBox(Select[str], inherit_bindings=False):
    """Typing the start of a choice takes it, whether or not the list is open."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,space", "show_overlay", show=False),
        Binding("left", "turn(-1)", show=False),
        Binding("right", "turn(1)", "Change", key_display="←→"),
    ]

    def __init__(self, choices: Sequence[str], value: str, blank: str = "automatic") -> None:
        self.choices, self._blank = list(dict.fromkeys([*choices, value])), blank
        self._word, self._typed_at = "", 0.0
        super().__init__(self._prompts(), value=value, allow_blank=False, compact=True)

    def on_key(self, event: events.Key) -> None:
        word = self._word if time.monotonic() - self._typed_at < _TYPING else ""
        self._word, self._typed_at = "", time.monotonic()
        if self.expanded:
            return
        if event.key == "enter" and word:
            event.prevent_default().stop()
        elif event.is_printable and event.key != "space":
            typed = word + str(event.character).lower()
            found = [one for one in self.choices if (one or self._blank).lower().startswith(typed)]
            if word or (found and typed.isalpha()):
                event.prevent_default().stop()
                self._word, self.value = typed, found[0] if found else self.value

    def offer(self, choices: Sequence[str]) -> None:
        value = str(self.value)
        self.choices = list(dict.fromkeys([*choices, value]))
        with self.prevent(Select.Changed):
            self.set_options(self._prompts())
            self.value = value

    def action_turn(self, step: int) -> None:
        place = self.choices.index(str(self.value))
        self.value = self.choices[(place + step) % len(self.choices)]

    def _prompts(self) -> list[tuple[Text, str]]:
        """As Rich's text, since the open list does not search Textual's own."""
        return [(Text(printable(choice or self._blank)), choice) for choice in self.choices]


class FormRow(VerticalGroup):
    """A choice at its default has no text, as if it had never been touched."""

    @dataclass
    class Edited(Message):
        key: str
        text: str

    def __init__(self, field: Field, text: str, *, browse: bool = False) -> None:
        super().__init__(classes="-lines" if field.many_lines else "")
        self.set_class(field.is_formula, "-formula")
        self.field, self.text, self._browse = field, text, browse
        self.fault = Line(classes="fault")
        hint = printable(field.default or field.shape or field.blank)
        self.editor: ChoiceBox | Lines | TextBox
        if field.choices:
            blank = [] if field.default else [""]
            self.editor = ChoiceBox([*blank, *field.choices], text or field.default, field.blank)
        elif field.many_lines:
            self.editor = Lines(text, compact=True, soft_wrap=False, placeholder=plain(hint))
            self.editor.indent_width = 8
        else:
            self.editor = TextBox(text, hint, compact=True)

    def compose(self) -> ComposeResult:
        with HorizontalGroup():
            yield Line(self.field.label, classes="label")
            yield self.editor
            if self._browse:
                yield Button("…", id="browse", compact=True, tooltip="Browse")
        yield self.fault

    def put(self, text: str) -> None:
        """As if it had been typed."""
        if isinstance(self.editor, Lines):
            self.editor.replace(text, (0, 0), self.editor.document.end)
            self.editor.move_cursor((0, 0))
        else:
            self.editor.value = text or (self.field.default if self.field.choices else "")
        self._edited(text)

    def follow(self, text: str) -> None:
        """Show a text that the draft has already."""
        if text == self.text:
            return
        self.text = text
        with self.prevent(Input.Changed, Select.Changed, TextArea.Changed):
            if isinstance(self.editor, Lines):
                rows = zip(self.editor.text.splitlines(), text.splitlines(), strict=False)
                same = sum(1 for _ in itertools.takewhile(lambda two: two[0] == two[1], rows))
                self.editor.replace(text, (0, 0), self.editor.document.end)
                self.editor.move_cursor((min(same, text.count("\n")), 0))
            else:
                self.editor.value = text or (self.field.default if self.field.choices else "")

    def blame(self, problem: str) -> None:
        self.fault.show(sentence(problem))
        self.set_class(bool(problem), "-faulty")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._edited(event.value)

    def on_text_area_changed(self, event: TextArea.Changed) -> None:
        self._edited(event.text_area.text)

    def on_select_changed(self, event: Select.Changed) -> None:
        if event.value != (self.text or self.field.default):
            self._edited("" if event.value == self.field.default else str(event.value))

    def _edited(self, text: str) -> None:
        if text != self.text:
            self.text = text
            self.post_message(self.Edited(self.field.key, text))


class Fold(Collapsible):
    """Its rows are made when it is first opened, which keeps the form quick to show."""

    @dataclass
    class Filled(Message):
        keys: Sequence[str]

    def __init__(self, title: str, keys: Sequence[str], make_row: Callable[[str], FormRow]) -> None:
        super().__init__(title=title, collapsed_symbol="▸", expanded_symbol="▾")
        self.heading, self.keys, self._make_row = title, keys, make_row
        self._filled = False

    async def fill(self) -> None:
        if not self._filled:
            self._filled = True
            await self.query_one(Collapsible.Contents).mount_all(map(self._make_row, self.keys))
            self.post_message(self.Filled(self.keys))

    async def hold(self, keys: Sequence[str]) -> None:
        """Other fields, in place of those that it has."""
        self.keys, self._filled = keys, False
        await self.query(FormRow).remove()
        if not self.collapsed:
            await self.fill()

    async def on_collapsible_expanded(self) -> None:
        await self.fill()
        self.call_after_refresh(self.scroll_visible, animate=False)


class Form(VerticalScroll, can_focus=False):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "app.focus_previous", show=False),
        Binding("down", "app.focus_next", "Field", key_display="↑↓"),
    ]

    def rows(self) -> Iterable[FormRow]:
        return self.query(FormRow)

    def row(self, key: str) -> FormRow | None:
        return next((row for row in self.rows() if row.field.key == key), None)

    def suggest(self, defaults: Mapping[str, str]) -> None:
        """What blank fields come to."""
        for row in self.rows():
            if isinstance(row.editor, TextBox) and row.field.key in defaults:
                row.editor.placeholder = defaults[row.field.key]

    def blame(self, key: str | None, problem: str = "") -> bool:
        """Show a fault beside its field, and clear any other. False if that is folded away."""
        for row in self.rows():
            row.blame(problem if row.field.key == key else "")
        folded = any(fold.collapsed and key in fold.keys for fold in self.query(Fold))
        return key is not None and self.row(key) is not None and not folded

    async def reveal(self, key: str) -> None:
        for fold in self.query(Fold):
            if key in fold.keys:
                await fold.fill()
                fold.collapsed = False
        if row := self.row(key):
            self.call_after_refresh(self._go_to, row)

    def _go_to(self, row: FormRow) -> None:
        """The whole row, with the fault beneath its field."""
        row.editor.focus(scroll_visible=False)
        self.call_after_refresh(row.scroll_visible, animate=False)


def row_of(widget: Widget) -> FormRow | None:
    return next((node for node in widget.ancestors if isinstance(node, FormRow)), None)
