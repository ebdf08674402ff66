"""What the seven steps of a design share: the bar that leads to each, and the footer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal
from textual.content import Content
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Footer, Input, TextArea

from linktui.app.widgets.line import Line
from linktui.app.wording import plain
from linktui.app.workspace import SKETCH, STEPS, Workspace

if TYPE_CHECKING:
    from linktui.app.boards.board import Board
    from linktui.app.project import Project

WIDTHS = [(0, "-narrow"), (120, "-wide")]
HEIGHTS = [(0, "-low"), (34, "-tall")]


def place_of(step: str) -> int:
    return STEPS.index("search" if step == SKETCH else step)


class StepTab(Line):
    ALLOW_SELECT = False

    def __init__(self, step: str) -> None:
        super().__init__()
        self.lead_to(step)

    def lead_to(self, step: str) -> None:
        self.step = step
        self.show(Content.assemble((str(place_of(step) + 1), "dim"), f" {step.title()}"))

    async def on_click(self) -> None:
        await self.app.run_action(f"go('{self.step}')")


class StepScreen(Screen[None]):
    """A step composes its `body`, and shows the project's state in `refresh_body`.

    Its docstring is its help. A binding's tooltip is its line in the help and in the palette.
    """

    app: Workspace
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "back", show=False, tooltip="Leave the field, or go back a step")
    ]

    def __init__(self) -> None:
        super().__init__()
        self.step = type(self).__name__.removesuffix("Screen").lower()
        self.ready = False
        self._theme = self.app.theme
        # Set now, so that the screen is not styled once for no size and again for its own.
        for breakpoints, room in zip((WIDTHS, HEIGHTS), self.app.size, strict=True):
            self.add_class(max(point for point in breakpoints if point[0] <= room)[1])

    @property
    def project(self) -> Project:
        assert self.app.project is not None
        return self.app.project

    def compose(self) -> ComposeResult:
        with Horizontal(id="steps"):
            yield from map(StepTab, self.app.steps)
            yield Line(id="project")
        with Container(id="body"):
            yield from self.body()
        yield Footer(compact=True)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def prepare(self) -> None:
        """Called once, when the body is there."""

    def refresh_body(self) -> None:
        """Called whenever the project, its study or the search may have changed."""

    def may_leave(self) -> bool:
        return True

    def may_search(self) -> bool:
        return True

    def on_mount(self) -> None:
        if not self.app.is_running:
            return  # it was quit just now, and the body was never made
        self.prepare()
        self.ready = True
        self.app.changed()

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        """Styling a screen again is a third of the wait for it, and only a new theme needs it."""
        event.refresh_styles, self._theme = self._theme != self.app.theme, self.app.theme

    def on_unmount(self) -> None:
        self.ready = False

    def update(self) -> None:
        for tab, step in zip(self.query(StepTab), self.app.steps, strict=False):
            tab.lead_to(step)
            tab.set_class(tab.step == self.step, "-here")
            tab.set_class(bool(self.app.obstacle(tab.step)), "-closed")
        project = self.app.project
        name = project.draft.name if project else "linktui"
        if project and project.unsaved:
            name = f"• {name}"
        self.query_one("#project", Line).show(plain(name))
        try:
            self.refresh_body()
        except Exception as fault:  # a design that cannot be shown must not cost the user the app
            self.app.report(fault)

    def action_back(self) -> None:
        if isinstance(self.focused, Input | TextArea):
            self.set_focus(None)
        elif self.step != STEPS[0]:
            self.app.action_go(STEPS[place_of(self.step) - 1])

    def on_board_asked(self, event: Board.Asked) -> None:
        from linktui.app.dialogs.questions import ValueQuestion

        self.app.push_screen(ValueQuestion(event.title, event.text, event.take))

    @staticmethod
    def key_list(owner: Widget | App[None]) -> Iterator[tuple[str, str, str]]:
        """The keys, the explanation and the action of each binding that has an explanation."""
        kinds = type(owner).__mro__[: 1 if isinstance(owner, Screen | App) else 2]
        for binding in (binding for kind in kinds for binding in vars(kind).get("BINDINGS", ())):
            if isinstance(binding, Binding) and binding.tooltip:
                singles = Binding.make_bindings([binding])
                keys = (owner.app.get_key_display(single) for single in singles)
                shown = " ".join(dict.fromkeys(keys)).replace("^", "ctrl+")
                yield shown, binding.tooltip, binding.action
