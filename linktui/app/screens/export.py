"""Formats, material and folder; then progress; then the files."""

from __future__ import annotations

from collections import Counter
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import Button, ProgressBar, SelectionList

from export.film.options import THEMES, VIEWS, FilmOptions, parse_size
from export.folder import (
    DEFAULT_FORMATS,
    FORMATS,
    Exported,
    ExportOptions,
    export_design,
    would_overwrite,
)
from linktui.app import built
from linktui.app.dialogs.file_picker import typed_path
from linktui.app.dialogs.questions import Confirm
from linktui.app.draft import is_finish
from linktui.app.fields import Field, number
from linktui.app.project_files import file_stem
from linktui.app.screens.step import StepScreen
from linktui.app.widgets.form import Fold, Form, FormRow, row_of
from linktui.app.widgets.judgement import MachineFacts, VerdictLine
from linktui.app.widgets.line import Line
from linktui.app.wording import count, fault_text, lines, plain, remarks, short_path
from synth.designs.design import Design
from synth.errors import Cancelled, InputError
from synth.progress import Monitor, Progress

_FILM = FilmOptions()
_OPTIONS = {
    one.key: one
    for one in (
        Field("folder", "Folder", "Made if it is not there. Files of your own in it are kept"),
        Field(
            "r12", "DXF R12", "Lines and arcs only, for old cutters", "no", choices=("no", "yes")
        ),
        Field("view", "View", "What the films and stills show", _FILM.view, choices=tuple(VIEWS)),
        Field("size", "Size", "Width and height in pixels", "{}x{}".format(*_FILM.size)),
        Field("fps", "Frame rate", "Frames a second", str(_FILM.fps)),
        Field("seconds", "Seconds", "The length of one loop", f"{_FILM.seconds:g}"),
        Field("theme", "Theme", "Of the films and stills", _FILM.theme, choices=THEMES),
        Field("explode", "Explode", "Parts the layers of the 3d view; 1 doubles its height", "0"),
    )
}
_USUAL = (
    "folder",
    *(f"build.{name}" for name in ("material", "thickness", "joints", "drive", "speed", "load")),
)
_DUTY = ("build.mounting", "build.scale", "build.units")
_PROPERTIES = tuple(
    f"build.{name}" for name in ("friction", "slide_friction", "density", "modulus", "strength")
)


class ExportScreen(StepScreen):
    """Lays the mechanism out in layers, proves that nothing collides, and writes the files.

    The verdict, the size and the mass follow the form. The material sets the sheet thickness, pins
    and fits. Measure your sheet and give its true thickness: the stack is built from it. Space
    ticks a format.

    The folder changes only once every file is ready, so stopping loses nothing. Its design.json
    opens in this app again.
    """

    AUTO_FOCUS = "#export"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+e", "export", "Export", priority=True, tooltip="Write the files"),
        Binding("f2", "cure", "Apply the cure", tooltip="Make the change that the verdict names"),
        Binding("s,escape", "stop", "Stop", tooltip="Stop the export"),
        Binding("escape", "back", show=False),
    ]

    def body(self) -> ComposeResult:
        draft, chosen = self.project.draft, self.project.export
        chosen.setdefault("folder", short_path(self._proposed_folder()))
        ticked = chosen.get("formats", ",".join(DEFAULT_FORMATS)).split(",")
        elsewhere = (*_USUAL, *_DUTY, *_PROPERTIES)
        build = [key for key in draft.keys if key.startswith("build.") and key not in elsewhere]
        yield VerdictLine()
        with Horizontal(id="views"):
            with Vertical(id="entry"):
                with Form(classes="panel") as form:
                    form.border_title = "What to write"
                    yield from map(self._row, _USUAL)
                    yield SelectionList[str](
                        *(
                            (Content.assemble(f"{name:<10}", (about, "dim")), name, name in ticked)
                            for name, about in FORMATS.items()
                        ),
                        compact=True,
                    )
                    yield Fold("Mounting, scale and units", _DUTY, self._row)
                    yield Fold("Pins, fits and cutting", [*build, "r12"], self._row)
                    yield Fold("Friction and strength", _PROPERTIES, self._row)
                    yield Fold(
                        "Films and stills", [one.name for one in fields(FilmOptions)], self._row
                    )
                yield Line(id="hint")
            with Vertical(id="outcome"):
                facts = MachineFacts(id="facts")
                facts.border_title = "The machine"
                yield facts
                with VerticalScroll(classes="panel") as panel:
                    panel.border_title = "Files"
                    yield Line(id="files")
                with Horizontal(classes="buttons"):
                    yield ProgressBar(1, show_eta=False)
                    yield Button("Stop", "error", id="stop", action="screen.stop", compact=True)
                    yield Button(
                        "Export  (ctrl+e)",
                        "primary",
                        id="export",
                        action="screen.export",
                        compact=True,
                    )

    def prepare(self) -> None:
        self.form, self._files = self.query_one(Form), self.query_one("#files", Line)
        self.monitor: Monitor | None = None
        self.exported: Exported | None = None
        self.on_fold_filled()
        design = self.project.design
        old = ("This design answers an earlier definition.",) if self.project.outdated else ()
        warnings = self.app.study.summary.warnings if self.app.study else ()
        title = plain(design.title if design else "", "bold")
        ready = plain("Nothing is written until you press Export.", "$foreground-muted")
        last = self.project.exported
        earlier = lines(plain("The last export:", "$foreground-muted"), last) if last else ready
        self._files.show(lines(title, earlier, *remarks((*old, *warnings))))

    def refresh_body(self) -> None:
        try:
            self.query_one(VerdictLine).judge(design := self._design())
            self.query_one(MachineFacts).describe(design)
        except InputError:
            self.query_one(MachineFacts).describe(None)
            self.query_one(VerdictLine).withhold("There is no verdict while a field is at fault.")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        busy = self.ready and self.monitor is not None
        if action == "cure":
            return self.ready and not busy and bool(self._cure())
        return {"stop": busy, "export": not busy}.get(action, True)

    def may_leave(self) -> bool:
        if self.monitor:
            self.app.notify(
                "The export is running. Wait, or press Esc to stop it.", severity="warning"
            )
        return self.monitor is None

    def on_form_row_edited(self, event: FormRow.Edited) -> None:
        self.remove_class("-written")
        if event.key in _OPTIONS:
            self.project.export[event.key] = event.text
        else:
            self.project.draft = self.project.draft.with_text(event.key, event.text)
            self.form.suggest(self.project.draft.build_defaults())
            self.app.keep_soon()
        try:
            self._request()
            self.form.blame(None)
        except InputError as fault:
            self.form.blame(self._key_of(fault), fault.problem)
        self.update()

    def on_fold_filled(self) -> None:
        self.form.suggest(self.project.draft.build_defaults())

    def on_selection_list_selected_changed(self, event: SelectionList.SelectedChanged[str]) -> None:
        self.project.export["formats"] = ",".join(event.selection_list.selected)

    def on_selection_list_selection_highlighted(
        self, event: SelectionList.SelectionHighlighted[str]
    ) -> None:
        if event.selection_list.has_focus:
            self.query_one("#hint", Line).show(f"{FORMATS[event.selection.value]}. Space ticks it")

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        row = row_of(event.widget)
        self.query_one("#hint", Line).show(row.field.help if row else "")

    def on_input_submitted(self) -> None:
        self.query_one("#export").focus()

    async def action_export(self) -> None:
        try:
            design, folder, options = self._request()
        except InputError as fault:
            await self.form.reveal(self._key_of(fault))
            self._failed(fault)
            return
        write = partial(self._write, design, folder, options)

        def ask(earlier: list[Path]) -> None:
            if not earlier:
                write()
                return
            text = f"{short_path(folder)} holds {count(len(earlier), 'file')} of an earlier export."
            question = Confirm("Replace them?", text, "Replace")
            self.app.push_screen(question, lambda yes: write() if yes else None)

        self.app.jobs.start(self, "export", lambda _: would_overwrite(folder), ask, self._failed)

    def action_cure(self) -> None:
        self.project.draft = self.project.draft.with_texts(self._cure())
        for row in self.form.rows():
            if is_finish(row.field.key):
                row.follow(self.project.draft.text(row.field.key))
        self.remove_class("-written")
        self.on_fold_filled()
        self.app.keep_soon()
        self.update()

    def _cure(self) -> dict[str, str]:
        """As the form's texts, if it needs no new search."""
        verdict, draft = self.query_one(VerdictLine).verdict, self.project.draft
        cure = verdict.cure if verdict and all(map(is_finish, verdict.cure)) else {}
        return {key: "" if v is None else draft.field(key).write(v) for key, v in cure.items()}

    def action_stop(self) -> None:
        if monitor := self.monitor:
            monitor.stop.set()
            self._files.show(plain("Stopping…", "$text-warning"))

    def _proposed_folder(self) -> Path:
        path = self.project.path
        if path and path.name == "design.json":
            return path.parent
        return (path.parent if path else Path.cwd()) / file_stem(self.project.draft.name)

    def _row(self, key: str) -> FormRow:
        if key in _OPTIONS:
            return FormRow(_OPTIONS[key], self.project.export.get(key, ""))
        draft = self.project.draft
        return FormRow(draft.field(key), draft.text(key))

    def _key_of(self, fault: BaseException) -> str:
        key = getattr(fault, "key", None)
        return key if key in _OPTIONS else self.project.draft.field_at_fault(fault) or ""

    def _design(self) -> Design:
        """The project's own, whose layout the screens share. Raises for a fault in `[build]`."""
        checked = self.project.finished_design()
        return self.project.design or checked

    def _request(self) -> tuple[Design, Path, ExportOptions]:
        texts = {key: text for key, text in self.project.export.items() if text.strip()}
        if "folder" not in texts:
            raise InputError("name a folder.", "folder")
        film: dict[str, Any] = {key: texts[key] for key in ("view", "theme") if key in texts}
        film |= {k: number(texts[k], k) for k in ("fps", "seconds", "explode") if k in texts}
        film |= {"size": parse_size(texts["size"])} if "size" in texts else {}
        options = ExportOptions(r12=texts.get("r12") == "yes", film=FilmOptions(**film))
        return self._design(), typed_path(texts["folder"]).absolute(), options

    def _write(self, design: Design, folder: Path, options: ExportOptions) -> None:
        formats, project = self.query_one(SelectionList).selected, self.project
        draft, result, outdated = project.draft, project.result, project.outdated

        def done(exported: Exported) -> None:
            self.exported = exported
            self._set_busy(None)
            project.exported = _account(exported)
            self._files.show(project.exported)
            project.saved_result = result
            project.saved_draft = project.saved_draft if outdated else draft
            self.app.store.remember(folder / "design.json")
            self.app.keep_locks(folder / "design.json")
            self.app.keep_soon()
            self.update()

        def work(monitor: Monitor) -> Exported:
            built.appraisal(design, monitor.part(0, 0.1))
            return export_design(design, folder, formats, options, monitor.part(0.1, 1))

        self.exported = None
        self._set_busy(self.app.jobs.start(self, "export", work, done, self._failed, self._heard))
        self._heard(Progress(0, "Starting"))

    def _heard(self, step: Progress) -> None:
        self.query_one(ProgressBar).progress = step.fraction
        if self.monitor and not self.monitor.cancelled:
            self._files.show(f"{step.message}…")

    def _failed(self, fault: BaseException) -> None:
        self._set_busy(None)
        title, message = fault_text(fault)
        style = "$text-warning" if isinstance(fault, Cancelled) else "$text-error"
        self.project.exported = lines(plain(title, f"bold {style}"), plain(message))
        self._files.show(self.project.exported)
        self.form.blame(self._key_of(fault), getattr(fault, "problem", ""))

    def _set_busy(self, monitor: Monitor | None) -> None:
        was, self.monitor = self.monitor, monitor
        self.set_class(monitor is not None, "-busy")
        self.set_class(was is not None, "-written")
        self.form.disabled = monitor is not None
        if was or monitor:
            self.set_focus(None if monitor else self.query_one("#outcome .panel"))
        self.refresh_bindings()


def _account(exported: Exported) -> Content:
    inside = [path.relative_to(exported.folder).parts for path in exported.files]
    folders = Counter(parts[0] for parts in inside if len(parts) > 1)
    names = [f"{name}/  {count(files, 'file')}" for name, files in folders.items()]
    names += sorted(parts[0] for parts in inside if len(parts) == 1)
    gap = exported.assembly and exported.assembly.clearance.gap
    machine = f"Least clearance {gap:.2f} mm." if gap else ""
    return lines(
        plain(f"✓ Wrote {count(len(inside), 'file')}", "bold $text-success"),
        plain(exported.folder, "bold"),
        *(
            plain(f"{name} was not written. {why}", "$text-error")
            for name, why in exported.failed.items()
        ),
        *(plain(f"  {name}") for name in names),
        plain(machine),
        *remarks(exported.warnings, exported.notes),
    )
