"""The candidates of a search, and two of them compared."""

from __future__ import annotations

import math
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import DataTable

from export.outlook import Outlook
from linktui.app import built, charts
from linktui.app.player import Player
from linktui.app.ranking import Candidate, Column, fitted, short_name, weigh
from linktui.app.screens.step import StepScreen
from linktui.app.widgets.line import Line
from linktui.app.widgets.lists import Rows
from linktui.app.widgets.mechanism_view import MechanismView
from linktui.app.widgets.plot import Plot
from linktui.app.wording import lines, plain, remarks
from synth.designs.design import Design

_WORTH_SAYING = 0.8
_NAME = Column(
    "Mechanism", lambda one: one.name, lambda one: one.study.summary.links + one.index / 1e6
)
# The sign before each name, and the scroll bar.
_MARGINS = 3


class ChooseScreen(StepScreen):
    """The search keeps several candidates, since the most exact is not always the one to build.
    The design in hand is ticked; the one under the cursor is compared with it, and Enter takes it.

    Error is the largest if the search minimized that, and otherwise the rms. Built adds the
    tolerance of the holes, the play and the flexing, so it shows when more links no longer pay.
    It is an estimate, marked ≈, until the candidate has been laid out, which is done row by row.

    Size is that of the whole machine in motion, and Angle the least transmission angle. A narrow
    terminal leaves out Angle and Efficiency. Rows of one kind give the length of their crank.

    Click a heading to sort by it.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "take", "Take", tooltip="Take the candidate at the cursor"),
        Binding("s", "sort", "Sort", tooltip="Sort by the next column"),
        Binding("r", "reverse", show=False, tooltip="Reverse the order"),
        Binding("c", "compare", "Compare", tooltip="Show the two mechanisms, or the plots"),
    ]

    def body(self) -> ComposeResult:
        with Horizontal(id="ranking"):
            yield Rows(cursor_type="row")
            yield Plot(id="beside")
        yield Line("Weighing the candidates…", id="verdict")
        with Horizontal(id="pair"):
            yield MechanismView("At the cursor", id="other")
            yield MechanismView("In hand", id="held")
        with Horizontal(id="charts"):
            yield Plot(id="stages")
            yield Plot("Output", id="output")
            yield Plot("Error", id="error")

    def prepare(self) -> None:
        self.table: DataTable[Text] = self.query_one(DataTable)
        self.table.cell_padding = 0
        self.candidates: list[Candidate] = []
        self._design: Design | None = None
        self._columns: list[Column] = []
        self._column, self._reversed = 1, False
        self._pair = list(self.query(MechanismView))
        self.player = Player(self, self.app.jobs, self._point_at)

    def refresh_body(self) -> None:
        if (design := self.project.design) and design is not self._design:
            self._design, self.candidates = design, []
            self.app.jobs.start(self, "weigh", partial(weigh, design), self._fill)

    def on_resize(self) -> None:
        if self.ready:
            self.call_after_refresh(lambda: self._list(self.highlighted))

    def on_data_table_row_highlighted(self) -> None:
        self._compare()

    def on_data_table_row_selected(self) -> None:
        self.action_take()

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self._reversed = event.column_index == self._column and not self._reversed
        self._column = event.column_index
        self._sort(self.highlighted)

    @property
    def highlighted(self) -> Candidate | None:
        return self.candidates[self.table.cursor_row] if self.candidates else None

    def action_take(self) -> None:
        if (taken := self.highlighted) and self._design:
            if taken.index:
                self.app.adopt(self._design.pick(taken.index), study=taken.study)
            self.app.action_go("inspect")

    def action_sort(self) -> None:
        self._column, self._reversed = (self._column + 1) % max(len(self._columns), 1), False
        self._sort(self.highlighted)

    def action_reverse(self) -> None:
        self._reversed = not self._reversed
        self._sort(self.highlighted)

    def action_compare(self) -> None:
        self.toggle_class("-swapped")

    def _fill(self, candidates: list[Candidate]) -> None:
        self.candidates, self._held = candidates, candidates[0]
        self.set_class(len({one.study.summary.links for one in candidates}) > 1, "-chain")
        self._pair[1].show(self._held.study, f"In hand: {self._held.study.summary.title}")
        self.player.load(self._held.study)
        self.player.play()
        self._list(self._held)
        self._sort(self._held)
        self._look_further()

    def _look_further(self) -> None:
        """Lay out one more candidate: the one at the cursor, or else the most promising."""
        waiting = [one for one in self.candidates if one.outlook is None and not one.failed]
        if not waiting:
            return
        one = min(waiting, key=lambda each: (each is not self.highlighted, each.estimate))

        def learn(outlook: Outlook | None) -> None:
            one.outlook, one.failed = outlook, outlook is None
            self._list(self.highlighted)
            self._look_further()

        work = partial(built.prospect, one.study.design)
        self.app.jobs.start(self, "weigh", work, learn, lambda _: learn(None))

    def _sort(self, cursor: Candidate | None) -> None:
        if cursor:
            order = self._columns[self._column % len(self._columns)].order
            self.candidates.sort(key=order, reverse=self._reversed)
            self._list(cursor)
            self.table.move_cursor(row=self.candidates.index(cursor))

    def _list(self, cursor: Candidate | None) -> None:
        if cursor is None:
            return
        table, rows, scrolled = self.table, self.candidates, self.table.scroll_y
        room, shown = fitted(rows, (table.size.width or self.app.size.width) - _MARGINS)
        self._columns = [_NAME, *(column for column, _ in shown)]
        signs = ["▴▾"[self._reversed] if n == self._column else " " for n in range(len(shown) + 1)]
        table.clear(columns=True)
        table.add_column(f" {signs[0]}{_NAME.title}", width=room + 2)
        for (column, width), sign in zip(shown, signs[1:], strict=True):
            table.add_column(Text(f"{sign}{column.title}", justify="right"), width=width)
        for one in rows:
            warned = one.study.summary.warnings or not one.may_lead
            sign = "✓" if one is self._held else "!" if warned else " "
            cells = (Text(column.text(one), justify="right") for column, _ in shown)
            table.add_row(Text(f"{sign} {short_name(one, rows, room)}"), *cells)
        table.move_cursor(row=rows.index(cursor), scroll=False)
        table.scroll_to(y=scrolled, animate=False)
        self._compare()

    def _compare(self) -> None:
        if (other := self.highlighted) is None:
            return
        held, same = self._held, other is self._held
        self._pair[0].show(other.study, other.study.summary.title)
        self.query_one("#output", Plot).show(charts.output_chart(other.study))
        error = charts.error_chart(other.study, None if same else held.study, ("this", "in hand"))
        self.query_one("#error", Plot).show(error)
        summaries = [one.study.summary for one in self.candidates]
        axis = "stages" if len({summary.stages for summary in summaries}) > 1 else "links"
        rows = [(getattr(c.study.summary, axis), c.error, c.as_built) for c in self.candidates]
        for plot in self.query("#stages, #beside").results(Plot):
            plot.show(charts.worth_chart(rows, self.table.cursor_row, held.study.units.name, axis))
            plot.point_at(0)
        best = min(self.candidates, key=lambda one: (not one.may_lead, one.as_built))
        advice = "↑↓ compares another with it." if self.candidates[1:] else "There is no other."
        if best.may_lead and best.as_built < _WORTH_SAYING * held.as_built:
            advice = f"Once built, {best.name} is better."
        angle = f"transmission {other.study.summary.transmission_angle:.0f}°"
        efficiency = f", {other.outlook.efficiency:.0%} efficient" if other.outlook else ""
        name = Content.assemble(plain(other.name, "bold"), f": {angle}{efficiency}")
        verdict = plain(f"✓ is in hand; ≈ is an estimate. {advice}", "$foreground-muted")
        said = remarks(other.study.summary.warnings[:1])
        self.query_one("#verdict", Line).show(
            lines(name, verdict if same else _against(other, held), *said)
        )

    def _point_at(self, index: int) -> None:
        for linkage in self._pair:
            if linkage.study:
                linkage.point_at(index)


def _against(other: Candidate, held: Candidate) -> Content:
    parts: list[str | tuple[str, str]] = [("Beside ✓:", "$foreground-muted")]
    pairs = {"error": (other.error, held.error), "as built": (other.as_built, held.as_built)}
    if other.size and held.size:
        pairs["size"] = (max(other.size), max(held.size))
    for name, (new, old) in pairs.items():
        colour = "$text-success" if new <= old * 1.001 else "$text-error"
        parts += [f"  {name} ", (f"×{new / old if old else math.inf:.3g}", colour)]
    gain = other.study.summary.transmission_angle - held.study.summary.transmission_angle
    parts += ["  angle ", (f"{gain:+.1f}°", "$text-success" if gain > -0.05 else "$text-error")]
    return Content.assemble(*parts)
