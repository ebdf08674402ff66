"""Opening, saving and recovering work."""

from __future__ import annotations

import os
import re
import textwrap
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from linktui.app.store import Unsaved
from linktui.app.wording import short_path
from linktui.app.workspace import SKETCH, Workspace

if TYPE_CHECKING:
    from linktui.app.project import Project
    from synth.designs.design import Design
    from synth.progress import Monitor

_DRAWINGS = (".dxf", ".svg", ".svgz")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", *_DRAWINGS)
_LONGEST_STEM = 24


def file_stem(name: str) -> str:
    """A design's name, fit for a file or a folder on any system."""
    words = textwrap.wrap(re.sub(r"\W+", " ", name.lower()).strip(), _LONGEST_STEM)
    stem = words[0].replace(" ", "-") if words else "design"
    return f"{stem}-design" if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem) else stem


class ProjectFiles:
    def __init__(self, app: Workspace) -> None:
        self._app = app

    def new(self, task: str, table: Path | None = None) -> None:
        def make(_: Monitor) -> Project:
            from linktui.app.project import new_project

            return new_project(task, table)

        begin = partial(self._app.begin, step=SKETCH if task == SKETCH else "define")
        self._app.jobs.start(self._app, "open", make, begin)

    def sketch(self, design: Design) -> None:
        def make(_: Monitor) -> Project:
            from linktui.app.project import sketch_of

            return sketch_of(design)

        self._app.jobs.start(self._app, "open", make, partial(self._app.begin, step=SKETCH))

    def open(self, source: str, step: str | None = None) -> None:
        """A sample or a file. Unless `step` says Define or Sketch, a design opens in Inspect."""
        if Path(source).suffix.lower() in TABLE_SUFFIXES:
            self._open_table(Path(source).absolute())
            return

        def load(_: Monitor) -> Project:
            from linktui.app.project import open_project

            return open_project(source)

        def show(project: Project) -> None:
            if project.path:
                self._app.store.remember(project.path)
                project.locked = self._app.store.locks(project.path)
            if step == SKETCH and project.draft.sketched:
                self._app.begin(project, SKETCH)
            elif step == SKETCH and project.design:
                self.sketch(project.design)
            elif step == SKETCH:
                self._app.notify("This has no mechanism yet. Search first, and then press k.")
            elif project.result and step != "define":
                self._app.begin(project, "inspect")
            else:
                searches = step == "search" and not project.draft.sketched
                self._app.begin(project, "search" if searches else "define")

        self._app.jobs.start(self._app, "open", load, show)

    def recover(self, work: Unsaved) -> None:
        def load(_: Monitor) -> Project:
            from linktui.app.project import recover

            return recover(work.key, work.snapshot)

        def show(project: Project) -> None:
            unfinished = SKETCH if project.draft.sketched else "define"
            self._app.begin(project, "inspect" if project.answered else unfinished)

        self._app.jobs.start(self._app, "open", load, show)

    def ask_to_open(self) -> None:
        from linktui.app.dialogs.file_picker import FilePicker

        picker = FilePicker(
            "Open a spec, design, table or drawing", (".toml", ".json", *TABLE_SUFFIXES)
        )
        self._app.push_screen(picker, lambda path: self.open(str(path)) if path else None)

    def ask_to_save(self, *, spec_only: bool = False) -> None:
        from linktui.app.dialogs.file_picker import FilePicker

        project = self._app.project
        assert project is not None
        kinds = (".toml",) if spec_only or not project.result else (".json", ".toml")
        suffix = ".toml" if project.outdated else kinds[0]
        path = project.path or Path(file_stem(project.draft.name)).absolute()
        title = "Save the design (.json) or its spec (.toml)" if len(kinds) > 1 else "Save the spec"
        picker = FilePicker(title, kinds, path.with_suffix(suffix))
        self._app.push_screen(
            picker, lambda path: self._confirm_save(project, path) if path else None
        )

    def quit(self) -> None:
        from linktui.app.dialogs.questions import Confirm

        app = self._app
        if self._app.keep_now() or isinstance(app.screen, Confirm):
            app.exit()
            return
        text = f"Your work is not saved, and no copy can be kept in {app.store.folder}."
        app.push_screen(
            Confirm("Quit and lose it?", text, "Quit"), lambda yes: app.exit() if yes else None
        )

    def _open_table(self, path: Path) -> None:
        from linktui.app.dialogs.questions import TaskQuestion

        if path.suffix.lower() in _DRAWINGS:
            self.new("path", path)
        else:
            question = TaskQuestion(f"What does {path.name} hold?")
            self._app.push_screen(question, lambda task: self.new(task, path) if task else None)

    def _confirm_save(self, project: Project, path: Path) -> None:
        from linktui.app.dialogs.questions import Confirm

        if path == project.path or not os.path.lexists(path):
            self._save(project, path)
            return
        question = Confirm("Replace the file?", f"{short_path(path)} is already there.", "Replace")
        self._app.push_screen(question, lambda yes: self._save(project, path) if yes else None)

    def _save(self, project: Project, path: Path) -> None:
        from synth.files.design import save_design
        from synth.spec.load import save_spec

        draft, result, outdated = project.draft, project.result, project.outdated
        whole = path.suffix.lower() == ".json"

        def write(_: Monitor) -> None:
            if whole:
                save_design(project.finished_design(), path)
            else:
                save_spec(draft.spec(), path, project.text)

        def written(_: None) -> None:
            project.path = path
            if whole:
                project.saved_result = result
            if not (whole and outdated):
                project.saved_draft = draft
            self._app.store.remember(path)
            self._app.store.keep_locks(path, project.locked)
            self._app.notify(f"Saved {short_path(path)}")
            self._app.keep_soon()
            self._app.changed()

        self._app.jobs.start(self._app, "save", write, written)
