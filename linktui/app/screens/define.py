"""The spec as a form, beside a plot of the target."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, Input

from linktui.app.boards.curve import CurveBoard
from linktui.app.checking import DraftCheck, check
from linktui.app.dialogs.file_picker import FilePicker
from linktui.app.draft import OF_ONE_SOURCE, SOURCE, Draft, is_dimension
from linktui.app.editing.drawn import PICKS
from linktui.app.fields import Field
from linktui.app.jobs import Latest
from linktui.app.project_files import TABLE_SUFFIXES
from linktui.app.screens.step import StepScreen
from linktui.app.tasks import CORNERS, TASKS
from linktui.app.widgets.form import ChoiceBox, Fold, Form, FormRow, TablePasted, row_of
from linktui.app.widgets.line import Line
from linktui.app.widgets.plot import Plot
from linktui.app.wording import fault_text, lines, plain, remarks, sentence
from synth.designs.methods import methods
from synth.errors import InputError

_USUAL = (
    "target.closed",
    "target.units",
    "mechanism.type",
    "mechanism.links",
    "mechanism.drag_links",
    "limits.transmission_angle",
    "search.minimize",
)
_FOLDS = {
    "target": "More about the curve",
    "mechanism": "Mechanism and limits",
    "limits": "Mechanism and limits",
    "search": "Search",
    "build": "Material, joints and load",
}
_KNOWN = "Known dimensions"
_BOX = "x from, to, y from, to, with a dash for a range without ends. The plot can draw it too"
_HELP = {
    "target.points": "A point on each line: type it, paste it from a spreadsheet, or draw it in "
    "the plot. F2 goes there",
    "target.file": "CSV, text, Excel, DXF or SVG. Enter on an empty field browses",
    "target.columns": "Which to use, by name or by number from 1",
    "target.units": 'Of the curve, so that the machine is built at this size. With "any size", '
    "the export chooses one and says which",
    "target.segments": "Each line: until which angle, to which value, by which law. "
    "An angle alone is a dwell",
    "mechanism.type": "Auto lets the search choose. A family can be given its known dimensions, "
    'and a "linkage" is sketched',
    "limits.keep_in": f"The machine stays in this box: {_BOX}",
    "limits.keep_out": f"A box to stay out of on each line: {_BOX}",
    "search.minimize": "By default the best machine as built leads, and the most exact is kept "
    "among the candidates. Or name a measure of the error",
    "dimensions": "The linkage as TOML, with any gears and legs. Step 3 sketches it",
}


class DefineScreen(StepScreen):
    """Give the curve that you want: draw it, or give a formula, a table or a file. The plot
    follows your typing, and the table follows the plot. Everything else has a default, so you can
    search as soon as the plot looks right.

    In the plot, a click adds a point and a drag moves one. A click on the curve puts a point into
    it, and a click on the first point closes a path. The wheel zooms, and the right button pans
    or deletes. F2 takes the keys there: the arrows move the pointer by one step of the grid, or
    with Shift by a tenth.

    A table can be pasted anywhere on this screen. Formulas take ^, 2x, pi, sin, ln and the like.
    Angles are in degrees, except inside formulas. A range is two numbers: 0, 90.

    Choose a mechanism to give its known dimensions. The curve may then be blank, and the plot
    shows what they do. A "linkage" is one of any shape, and is sketched in step 3.

    The lines at the foot explain each field. Rare options are folded away: Enter opens a fold.
    """

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "f2", "draw", "Plot/form", priority=True, tooltip="Go to the plot, or back to the form"
        ),
        Binding("ctrl+r", "app.search", "Search"),
        Binding("ctrl+s", "app.save", "Save", show=False),
    ]

    def body(self) -> ComposeResult:
        draft, hint = self.project.draft, Line(id="hint")
        curves = (keys[0] for keys in TASKS[draft.task].sources.values())
        usual = dict.fromkeys((*curves, *draft.source_keys, *_USUAL))
        main = [key for key in usual if key in draft.every_key]
        folds: dict[str, list[str]] = {}
        for key in draft.every_key:
            if key not in ("name", *main) and not is_dimension(key):
                folds.setdefault(_FOLDS[key.split(".")[0]], []).append(key)
        self._known, self._kind = Fold(_KNOWN, draft.dimension_keys, self._row), draft.kind
        self.board = None if draft.task == "two-input" else CurveBoard(self.project, hint)
        with Horizontal(id="views"):
            with Form(id="entry", classes="panel") as form:
                form.border_title = TASKS[draft.task].title
                yield self._row("name")
                about = "How you give the curve. What you typed for the others is kept"
                sources = tuple(draft.sources)
                yield FormRow(
                    Field(SOURCE, "Curve from", about, sources[0], choices=sources), draft.source
                )
                yield from map(self._row, main)
                yield from (Fold(title, keys, self._row) for title, keys in folds.items())
                yield self._known
            with Vertical(id="target"):
                yield from (self.board.toolbar, self.board) if self.board else (Plot("Wanted"),)
                yield Line(id="remarks")
                yield Button("Search  (ctrl+r)", "primary", id="search", compact=True)
        yield hint

    def prepare(self) -> None:
        self._checks = Latest(self.app.jobs, self, "check")
        self._checked: DraftCheck | None = None
        self._to_search: Draft | None = None
        self.form = self.query_one(Form)
        self._draft_changed()
        project, draft = self.project, self.project.draft
        fault = self.app.search.fault if self.app.search else None
        key = fault and draft.field_at_fault(fault)
        # Only a new design starts in its curve's field, where a stray key would replace the text.
        fresh = not (project.result or project.text or project.unsaved or self.app.search)
        if fresh and draft.source == "Table" and not draft.text(draft.curve_key):
            self.action_draw()
            # Now, since loading the compiler would be felt in the first drag.
            self.app.compile_ahead(draft.task)
        else:
            self.call_later(self.form.reveal, key or (draft.curve_key if fresh else SOURCE))

    def may_search(self) -> bool:
        if self._checked is None or self._checked.draft != self.project.draft:
            self._to_search = self.project.draft
        elif self._checked.fault:
            self.call_later(self._go_to_fault, self._checked)
        else:
            return True
        return False

    def action_draw(self) -> None:
        if self.board and self.focused is not self.board:
            self.set_focus(self.board)
        else:
            self.remove_class("-drawing")
            self.call_later(self.form.reveal, self.project.draft.curve_key)

    def action_widen(self) -> None:
        self.toggle_class("-drawing")

    def action_back(self) -> None:
        self.action_draw() if self.board and self.board.has_focus else super().action_back()

    async def on_form_row_edited(self, event: FormRow.Edited) -> None:
        draft = self.project.draft = self.project.draft.with_text(event.key, event.text)
        if event.key == "target.file":
            draft = self.project.draft = draft.with_text("target.curve", "")
        for row in self.form.rows() if event.key in (SOURCE, "target.file") else ():
            if row.field.key in (OF_ONE_SOURCE if event.key == SOURCE else PICKS):
                row.follow(draft.text(row.field.key))
        if self.board:
            self.board.typed()
        if draft.kind != self._kind:
            self._kind = draft.kind
            await self._known.hold(draft.dimension_keys)
        self._draft_changed()
        self.app.keep_soon()
        self.update()

    def on_board_changed(self) -> None:
        for row in self.form.rows():
            row.follow(self.project.draft.text(row.field.key))
        if self.board and self.board.start is not None:
            self._check()
        else:
            self._draft_changed()
            self.app.keep_soon()
            self.update()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        row = row_of(event.widget)
        text = (_HELP.get(row.field.key) or row.field.help) if row else ""
        if row and row.field.is_formula:
            text = TASKS[self.project.draft.task].formula_help
        if event.widget is not self.board:
            self.query_one("#hint", Line).show(text)

    def on_paste(self, event: events.Paste) -> None:
        if len(event.text.strip().splitlines()) > 1 and not row_of(self.focused or self):
            self.on_table_pasted(TablePasted(event.text))

    def on_table_pasted(self, event: TablePasted) -> None:
        source, table = self.form.row(SOURCE), self.form.row("target.points")
        if source and table:
            source.put("Table")
            table.put(re.sub(r"\r\n?", "\n", event.text))
            if corners := self.form.row(CORNERS):
                corners.put("")
            table.display = True
            table.editor.focus()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        row = row_of(event.input)
        if row and row.field.key == "target.file" and not event.value.strip():
            self._browse()
        else:
            self.focus_next()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self._browse() if event.button.id == "browse" else self.app.action_search()

    def on_fold_filled(self, event: Fold.Filled) -> None:
        """The methods' names are asked for only now, since they load the compiler."""

        def offer(names: list[str]) -> None:
            if (row := self.form.row("search.method")) and isinstance(row.editor, ChoiceBox):
                row.editor.offer(names)

        self._draft_changed()
        if "search.method" in event.keys:
            task = self.project.draft.task
            self.app.jobs.start(self, "methods", lambda _: list(methods(task)), offer)

    def _row(self, key: str) -> FormRow:
        draft = self.project.draft
        return FormRow(draft.field(key), draft.text(key), browse=key == "target.file")

    def _browse(self) -> None:
        def picked(path: Path | None) -> None:
            if path and (row := self.form.row("target.file")):
                row.put(str(path))

        self.app.push_screen(FilePicker("Pick a table or a drawing", TABLE_SUFFIXES), picked)

    def _draft_changed(self) -> None:
        draft = self.project.draft
        keys = {SOURCE, *draft.keys}
        if not self._several_curves:
            keys.discard("target.curve")
        for row in self.form.rows():
            row.display = row.field.key in keys
        self.form.suggest(draft.build_defaults())
        for fold in self.query(Fold):
            given = sum(bool(draft.text(key).strip()) for key in fold.keys)
            fold.title = f"{fold.heading} ({given} set)" if given else fold.heading
        self._known.display = bool(self._known.keys)
        label = "Inspect  (ctrl+r)" if self.app.sketching else "Search  (ctrl+r)"
        self.query_one("#search", Button).label = label
        self._check()

    @property
    def _several_curves(self) -> bool:
        checked, chosen = self._checked, self.project.draft.text("target.curve")
        asked_for = checked and getattr(checked.fault, "key", None) == "target.curve"
        return bool(chosen or asked_for or (checked and checked.curves))

    def _check(self) -> None:
        draft = self.project.draft
        self._checks.ask(
            partial(check, draft), self._show, lambda f: self._show(DraftCheck(draft, fault=f))
        )

    def _show(self, checked: DraftCheck) -> None:
        self._checked, draft = checked, checked.draft
        if self.board:
            self.board.show(checked)
        else:
            # The last good map stays, dimmed, while a formula is half typed.
            plot = self.query_one(Plot)
            plot.set_class(checked.chart is None and plot.chart is not None, "-stale")
            plot.show(checked.chart or plot.chart, "No curve yet")
        # Nothing may move under a drag.
        if self.board is None or self.board.start is None:
            self._remark(checked)
        # A search that was asked for is of the draft as it then stood, and lapses with any edit.
        if self._to_search == draft:
            self._to_search = None
            if draft == self.project.draft:
                self.app.action_search()

    def _remark(self, checked: DraftCheck) -> None:
        key, problem = self._blame(checked)
        fault = fault_text(checked.fault)[1] if checked.fault else ""
        drawn = self.board and self.board.drawn
        if drawn and len(drawn.points) < 3 and key == "target.points":
            key, fault = None, ""
        elif checked.curves and key in ("target.curve", "target.file") and "\n" in problem:
            # The list of curves that the message has is in the plot.
            key, problem = "target.curve", "click one in the plot, or give its number."
        if self.form.blame(key, problem) and key == checked.draft.curve_key:
            fault = ""
        elif key:
            fault = f"{checked.draft.field(key).label}: {sentence(problem)}"
        if row := self.form.row("target.curve"):
            row.display = self._several_curves and "target.curve" in checked.draft.keys
        numbered = ", ".join(f"{n} {name}".strip() for n, name in enumerate(checked.columns, 1))
        notes = [f"Columns: {numbered}"] if len(checked.columns) > 2 else []
        curves = [f"{n}: {curve.description}" for n, curve in enumerate(checked.curves[:20], 1)]
        if checked.spec and checked.spec.dimensions is not None:
            notes.append("Known dimensions are given, so they are used and nothing is searched.")
        elif checked.chart:
            self.app.compile_ahead(checked.draft.task)
        said = remarks((), (*notes, *checked.notes, *curves))
        self.set_class(bool(drawn and not fault), "-steady")
        self.query_one("#remarks", Line).show(lines(plain(fault, "$text-error"), *said))

    def _blame(self, checked: DraftCheck) -> tuple[str | None, str]:
        """The form's own fault or else, while nothing has changed, the last search's."""
        search, fault = self.app.search, checked.fault
        if not fault and search and search.question == checked.draft.question:
            fault = search.fault
        key = fault and checked.draft.field_at_fault(fault)
        if not (key and isinstance(fault, InputError)):
            return None, ""
        # A field that holds several values is told which of them is meant.
        inner = (fault.key or "").removeprefix(f"{key}.") if fault.key != key else ""
        named = inner and inner != fault.key
        return key, f"{inner}: {fault.problem}" if named else fault.problem

    async def _go_to_fault(self, checked: DraftCheck) -> None:
        self.app.bell()
        self.remove_class("-drawing")
        key, problem = self._blame(checked)
        if key:
            await self.form.reveal(key)
            self.form.blame(key, problem)
