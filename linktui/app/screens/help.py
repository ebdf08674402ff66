"""What a step is for, and its keys."""

import inspect
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content

from linktui.app.dialogs.questions import Dialog
from linktui.app.screens.step import StepScreen
from linktui.app.widgets.line import Line
from linktui.app.wording import lines

_EVERYWHERE = (
    ("1 to 7", "Go to a step; in a text field, press Esc first"),
    ("esc", "Leave the field, or go back a step"),
    ("tab", "Move to the next field or panel"),
    ("ctrl+p", "Find any command, or change the theme"),
)


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f1,question_mark,q", "dismiss", show=False)]

    def __init__(self, step: StepScreen) -> None:
        super().__init__(f"Help: {step.step.title()}")
        self.step = step

    def body(self) -> ComposeResult:
        paragraphs = (inspect.getdoc(self.step) or "").split("\n\n")
        own = [(keys, about) for keys, about, _ in StepScreen.key_list(self.step)]
        drawing = [
            (keys, about)
            for board in self.step.query("Board")
            for keys, about, _ in StepScreen.key_list(board)
        ]
        shared = [
            *_EVERYWHERE,
            *((keys, about) for keys, about, _ in StepScreen.key_list(self.app)),
        ]
        with VerticalScroll():
            yield Line("\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs))
            for title, keys in (("Here", own), ("In the drawing", drawing), ("Everywhere", shared)):
                rows = (Content.assemble((f"{k:<14} ", "$text-accent"), text) for k, text in keys)
                if keys:
                    yield Line(lines(Content.styled(title, "bold"), *rows), classes="keys")
