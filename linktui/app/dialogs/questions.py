"""Short questions."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Button, Footer, Input, OptionList
from textual.widgets.option_list import Option

from linktui.app.tasks import TASKS
from linktui.app.widgets.line import Line
from linktui.app.wording import plain, sentence
from synth.errors import InputError

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer | None]):
    """Escape answers None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Close")]

    def __init__(self, title: str) -> None:
        super().__init__()
        self.heading = title

    def compose(self) -> ComposeResult:
        with Vertical(id="dialog") as box:
            box.border_title = plain(self.heading)
            yield from self.body()
        yield Footer(compact=True, show_command_palette=False)

    def body(self) -> ComposeResult:
        raise NotImplementedError


class Confirm(Dialog[bool]):
    """For what cannot be taken back, so Enter alone says no."""

    AUTO_FOCUS = "#no"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "dismiss(True)", "Yes"),
        Binding("n", "dismiss(False)", "No"),
        Binding("left,right", "app.focus_next", show=False),
    ]

    def __init__(self, title: str, text: str, verb: str) -> None:
        super().__init__(title)
        self.text, self.verb = text, verb

    def body(self) -> ComposeResult:
        yield Line(self.text)
        with Horizontal(classes="buttons"):
            yield Button(self.verb, "error", id="yes", compact=True)
            yield Button("Cancel", id="no", compact=True)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.dismiss(event.button.id == "yes")


class ValueQuestion(Dialog[Answer]):
    """It stays open, with the message, while `read` raises `InputError`."""

    def __init__(self, title: str, text: str, read: Callable[[str], Answer]) -> None:
        super().__init__(title)
        self.text, self.read = text, read

    def body(self) -> ComposeResult:
        yield Input(self.text, compact=True)
        yield Line(classes="fault")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.dismiss(self.read(event.value))
        except InputError as fault:
            self.query_one(Line).show(sentence(fault.problem))


class TaskQuestion(Dialog[str]):
    def body(self) -> ComposeResult:
        prompts = {
            name: Content.assemble((task.title, "bold"), f"\n{task.about}")
            for name, task in TASKS.items()
        }
        yield OptionList(*(Option(text, name) for name, text in prompts.items()), compact=True)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option.id)
