"""Picks a file to open, or names one to save."""

from __future__ import annotations

import os
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input, OptionList

from linktui.app.dialogs.questions import Dialog
from linktui.app.widgets.line import Line
from linktui.app.wording import plain, short_path

_MOST_LISTED = 500


def typed_path(text: str) -> Path:
    """Terminals and file managers put quotes round a path that is dropped or copied."""
    return Path(os.path.expanduser(text.strip().strip("'\"")))  # noqa: PTH111 (never raises)


class FilePicker(Dialog[Path]):
    """Typing narrows the list, or names any path. With a `proposal`, the file need not exist."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", "Pick", key_display="↑↓"),
        Binding("enter", "accept", "Accept"),
    ]

    def __init__(self, title: str, suffixes: tuple[str, ...], proposal: Path | None = None) -> None:
        super().__init__(title)
        self.suffixes, self.proposal = suffixes, proposal
        self.folder = proposal.parent if proposal else Path.cwd()
        self._listed: list[Path] = []

    def body(self) -> ComposeResult:
        yield Line(id="folder")
        name = self.proposal.name if self.proposal else ""
        yield Input(name, "Type a name or a path, or pick below", compact=True)
        yield Line(classes="fault")
        files = OptionList(compact=True)
        files.can_focus = False
        yield files

    def on_mount(self) -> None:
        self._list()

    def on_input_changed(self) -> None:
        self._list()

    def on_input_submitted(self) -> None:
        self.action_accept()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._take(self._listed[event.option_index])

    def action_move(self, step: int) -> None:
        files = self.query_one(OptionList)
        files.action_cursor_down() if step > 0 else files.action_cursor_up()

    def action_accept(self) -> None:
        picked, text = self.query_one(OptionList).highlighted, self.query_one(Input).value
        if picked is not None:
            self._take(self._listed[picked])
        elif text.strip():
            self._take(self.folder / typed_path(text))

    def _take(self, path: Path) -> None:
        path, entry = Path(os.path.normpath(path)), self.query_one(Input)
        if os.path.isdir(path):  # noqa: PTH112 (never raises)
            self.folder = path
            if not self.proposal or os.path.isdir(path.parent / typed_path(entry.value)):  # noqa: PTH112
                entry.value = self.proposal.name if self.proposal else ""
            self._list()
        elif self.proposal:
            known = path.suffix.lower() in self.suffixes
            if not known and path.suffix.lower() == ".json":
                self.query_one(".fault", Line).show("A spec is saved as .toml.")
            else:
                self.dismiss(path if known else path.with_name(path.name + self.proposal.suffix))
        elif os.path.isfile(path):  # noqa: PTH113
            self.dismiss(path)
        else:
            self.query_one(".fault", Line).show(f"There is no file {short_path(path)}.")

    def _list(self) -> None:
        text = "" if self.proposal else self.query_one(Input).value
        typed = typed_path(text)
        whole = not text.strip() or text.endswith(("/", os.sep)) or typed.name in ("", "..")
        folder, part = (
            (self.folder / typed, "") if whole else (self.folder / typed.parent, typed.name)
        )
        fault = ""
        try:
            with os.scandir(folder) as entries:
                found = [
                    (not entry.is_dir(), entry.name.lower(), entry.name)
                    for entry in entries
                    if part.lower() in entry.name.lower()
                    and (part.startswith(".") or not entry.name.startswith("."))
                    and (entry.is_dir() or entry.name.lower().endswith(self.suffixes))
                ]
        except (OSError, ValueError) as refusal:
            found, fault = [], f"Cannot list {folder}: {getattr(refusal, 'strerror', refusal)}."
        rows = sorted(found)[:_MOST_LISTED]
        if not part:
            rows.insert(0, (False, "", ".."))
        self._listed = [folder / name for *_, name in rows]
        files = self.query_one(OptionList)
        files.set_options(
            plain(name) if file else plain(name + os.sep, "bold") for file, _, name in rows
        )
        if part and rows and not os.path.lexists(folder / part):
            files.highlighted = 0
        self.query_one("#folder", Line).show(f"In {self.folder}")
        self.query_one(".fault", Line).show(fault)
