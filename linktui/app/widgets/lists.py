"""Lists that leave Enter and the sideways arrows to their screen.

The screen could take those keys first instead, but one would then overtake an arrow that was
pressed just before it, and act on the wrong row.
"""

from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widgets import DataTable, OptionList

_MOVES = {"up": "cursor_up", "down": "cursor_down", "pageup": "page_up", "pagedown": "page_down"}


def _bindings(home: str, end: str) -> list[BindingType]:
    moves = _MOVES | {"home": home, "end": end}
    return [Binding(key, action, show=False) for key, action in moves.items()]


class Rows(DataTable[Text], inherit_bindings=False):
    BINDINGS: ClassVar[list[BindingType]] = _bindings("scroll_top", "scroll_bottom")


class Entries(OptionList, inherit_bindings=False):
    BINDINGS: ClassVar[list[BindingType]] = _bindings("first", "last")
