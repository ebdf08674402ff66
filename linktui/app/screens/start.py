"""The first screen. It loads nothing slow: previews are made in a worker."""

from __future__ import annotations

import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import OptionList
from textual.widgets.option_list import Option

import samples
from linktui.app.jobs import Latest
from linktui.app.project_files import ProjectFiles
from linktui.app.screens.step import StepScreen
from linktui.app.store import Unsaved
from linktui.app.tasks import BY_HAND, TASKS
from linktui.app.widgets.line import Line
from linktui.app.widgets.lists import Entries
from linktui.app.wording import fault_text, lines, plain, short_path

if TYPE_CHECKING:
    from linktui.app.preview import Preview

_SHELVES = {
    "periodic": "Samples: periodic motion",
    "function": "Samples: y = f(x)",
    "two-input": "Samples: z = f(x, y)",
    "path": "Samples: paths",
    "other": "More samples",
    "known": "Published mechanisms",
}
_WELCOME = "linktui finds a linkage that follows your curve, and exports its parts."


@dataclass(frozen=True)
class StartItem:
    """`kind` is new, open, unsaved, file or sample, and `source` says which."""

    label: str
    about: str
    kind: str
    source: Any = None


class StartScreen(StepScreen):
    """linktui finds a linkage that follows your curve, lays it out in layers so that nothing
    collides, and exports the parts to cut.

    Start a new design for your own curve, sketch a linkage, or pick a sample to watch one being
    made. A table of points (CSV, Excel) or a drawing (DXF, SVG) can be opened directly. Ctrl+N
    always leads to the next step.

    Work that was never saved is listed here, even after a crash.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "pick", "Open", tooltip="Open this; a sample is searched"),
        Binding("e", "edit", "Edit first", tooltip="Open this in the form, without a search"),
        Binding("k", "sketch", "Sketch", tooltip="Open this mechanism in the sketch, to add to it"),
        Binding("delete", "discard", "Discard", tooltip="Discard this unsaved work"),
    ]

    def body(self) -> ComposeResult:
        yield Entries(id="entries", compact=True)
        with Vertical(id="preview"):
            yield Line(id="about")
            yield Vertical(id="pictures")

    def prepare(self) -> None:
        self._previews = Latest(self.app.jobs, self, "preview")
        self._fill()

    @property
    def entry(self) -> StartItem | None:
        index = self.query_one(OptionList).highlighted
        return None if index is None else self._entries[index]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        kind = self.entry.kind if self.ready and self.entry else ""
        if action in ("edit", "sketch"):
            return kind in ("sample", "file")
        return action != "discard" or kind == "unsaved"

    def on_option_list_option_highlighted(self) -> None:
        if entry := self.entry:
            self._describe(entry.label, entry.about)
            self.refresh_bindings()
            # After the refresh, so that the first screen does not wait for NumPy to load.
            self.call_after_refresh(
                self._previews.ask, partial(_preview, entry), self._show, self._fail
            )

    def on_option_list_option_selected(self) -> None:
        self.action_pick()

    def action_pick(self) -> None:
        files = ProjectFiles(self.app)
        if entry := self.entry:
            opener: dict[str, Callable[[Any], None]] = {
                "new": files.new,
                "open": lambda _: files.ask_to_open(),
                "unsaved": files.recover,
                "file": files.open,
                "sample": partial(files.open, step="search"),
            }
            opener[entry.kind](entry.source)

    def action_edit(self) -> None:
        if self.entry:
            ProjectFiles(self.app).open(self.entry.source, "define")

    def action_sketch(self) -> None:
        if self.entry:
            ProjectFiles(self.app).open(self.entry.source, "sketch")

    def action_discard(self) -> None:
        from linktui.app.dialogs.questions import Confirm

        def answered(yes: bool | None) -> None:
            if yes:
                self.app.store.forget(work.key)
                self._fill()

        if self.entry:
            work: Unsaved = self.entry.source
            question = Confirm("Discard it?", f"{work.name} was never saved.", "Discard")
            self.app.push_screen(question, answered)

    def _fill(self) -> None:
        self._entries: list[StartItem | None] = []
        options: list[Option] = []
        for heading, entries in self._groups():
            if entries:
                gap = "\n" if options else ""
                options.append(Option(plain(gap + heading, "bold $text-accent"), disabled=True))
                options += [Option(plain(f" {entry.label}")) for entry in entries]
                self._entries += [None, *entries]
        listing = self.query_one(OptionList)
        listing.set_options(options)
        listing.highlighted = 1

    def _groups(self) -> Iterator[tuple[str, list[StartItem]]]:
        store, project = self.app.store, self.app.project
        new = [StartItem(task.title, task.about, "new", name) for name, task in TASKS.items()]
        file = StartItem(
            "From a file…", "A spec, a design, a table of points or a drawing.", "open"
        )
        new += [StartItem(title, about, "new", name) for name, (title, about) in BY_HAND.items()]
        yield "New design", [*new, file]
        works = [work for work in store.unsaved() if not project or work.key != project.key]
        unsaved = _told_apart(
            [_unsaved_item(work) for work in works],
            lambda item: f"{item.source.when:%H:%M:%S} {item.label}",
        )
        yield "Unsaved work", unsaved[:3]
        recent = [_recent_item(path) for path in store.recent()]
        yield "Recent", _told_apart(recent, lambda item: _tail(item.source, recent))
        yield from _gallery().items()
        yield "Older unsaved work", unsaved[3:]

    def _describe(self, title: str, about: str, fault: str = "") -> None:
        first = self.entry is not None and self.entry.kind in ("new", "open")
        welcome = plain(_WELCOME + "\n", "$foreground-muted") if first else plain("")
        text = lines(welcome, plain(title, "bold"), plain(about), plain(fault, "$text-error"))
        self.query_one("#about", Line).show(text)

    def _show(self, preview: Preview | None) -> None:
        if not self._previews.superseded and self.entry:
            if preview and self.entry.kind != "new":
                self._describe(preview.name, self.entry.about)
            pictures = self.query_one("#pictures")
            with self.app.batch_update():
                pictures.remove_children()
                pictures.mount_all(preview.pictures() if preview else [])

    def _fail(self, fault: BaseException) -> None:
        self._show(None)
        if not self._previews.superseded and self.entry:
            self._describe(self.entry.label, self.entry.about, fault_text(fault)[1])


def _unsaved_item(work: Unsaved) -> StartItem:
    """Work without a name is called by its kind."""
    draft, label = work.snapshot.get("draft"), work.name
    if label == "Untitled" and isinstance(draft, dict) and isinstance(draft.get("texts"), dict):
        linkage = draft["texts"].get("mechanism.type") == "linkage"
        label = f"Untitled {'linkage' if linkage else draft.get('task', '')}"
    about = f"Last changed {work.when:%d %b at %H:%M}, and not saved."
    return StartItem(label, about, "unsaved", work)


def _recent_item(path: Path) -> StartItem:
    """Every export holds a design.json, so that is called by its folder."""
    label = f"{path.parent.name}/" if path.name == "design.json" else path.name
    return StartItem(label, short_path(path), "file", str(path))


def _told_apart(items: list[StartItem], fuller: Callable[[StartItem], str]) -> list[StartItem]:
    uses = Counter(item.label for item in items)
    return [replace(item, label=fuller(item)) if uses[item.label] > 1 else item for item in items]


def _tail(source: str, items: list[StartItem]) -> str:
    """The fewest last parts of a path that no other of these has."""
    parts, others = Path(source).parts, [Path(i.source).parts for i in items if i.source != source]
    own = (n for n in range(1, len(parts)) if all(other[-n:] != parts[-n:] for other in others))
    return str(Path(*parts[-next(own, len(parts)) :]))


def _gallery() -> dict[str, list[StartItem]]:
    """The samples by task, and last the known mechanisms, which need no search."""
    shelves: dict[str, list[StartItem]] = {title: [] for title in _SHELVES.values()}
    for name in samples.names():
        spec = tomllib.loads(samples.text(name))
        kind = "known" if "dimensions" in spec else spec.get("task", "other")
        shelves[_SHELVES[kind]].append(StartItem(name, samples.description(name), "sample", name))
    return shelves


def _preview(entry: StartItem) -> Preview | None:
    from linktui.app.preview import preview
    from linktui.app.project import new_project, open_project, recover

    if entry.kind == "open":
        return None
    if entry.kind == "new" and entry.source in BY_HAND:
        return preview(open_project({"draw": "walking-foot", "sketch": "jansen"}[entry.source]))
    if entry.kind == "unsaved":
        return preview(recover(entry.source.key, entry.source.snapshot))
    return preview((new_project if entry.kind == "new" else open_project)(entry.source))
