"""A linkage of any shape, drawn by hand."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import OptionList

from linktui.app.boards.board import Board
from linktui.app.boards.sketch import SketchBoard
from linktui.app.boards.typed import place_text, typed_number
from linktui.app.checking import DraftCheck, check
from linktui.app.editing.motion import Trial
from linktui.app.editing.sketch import Sketch
from linktui.app.screens.step import StepScreen
from linktui.app.widgets.line import Line
from linktui.app.wording import count, plain, printable, sentence
from synth.errors import InputError
from synth.spec.wording import listed
from synth.target.model import PathTarget

_WIDTH = 19


@dataclass(frozen=True)
class Measure:
    """A row of the list. `points` are lit while it is, and `ask` has its value typed."""

    name: str
    value: str
    exact: bool
    points: tuple[str, ...]
    ask: Callable[[], None]


class SketchScreen(StepScreen):
    """Sketch any linkage: place fixed pivots with Ground, and join them with Link. The first link
    on a pivot is the crank. Joint and Trace add a point to a link; a link that closes a triangle
    makes a plate too. The line above the sketch counts its degrees of freedom, and joints that are
    still loose are red. It moves as soon as the crank settles every joint.

    With Move, dragging a joint redraws the paths, and dragging the crank turns it. To change the
    crank itself, drag its pin with Joint. The wheel zooms, and the right button pans or deletes.

    Lengths are as drawn until you type them: press e on a link, or Enter on a row of the list. A
    typed length is marked ■, and stays until you drag one of its joints.

    The arrows move the pointer by one step of the grid, or with Shift by a tenth. Material and
    limits are in Define, and so are gears and legs, in the linkage's text.
    """

    AUTO_FOCUS = "SketchBoard"

    def body(self) -> ComposeResult:
        status = Line(id="hint")
        self.board = SketchBoard(self.project, status)
        yield self.board.toolbar
        yield Line(id="freedom", classes="fixed")
        with Horizontal(id="views"):
            yield self.board
            with Vertical(id="measures", classes="panel"):
                yield OptionList(compact=True)
        yield status

    def prepare(self) -> None:
        self.measures: list[Measure] = []
        self._listed: Sketch | None = None
        draft = self.project.draft
        units = draft.text("target.units")
        self.query_one("#measures").border_title = f"Sizes in {units}" if units else "Sizes"
        if draft.text(draft.curve_key).strip():
            curve = draft.with_texts({"mechanism.type": "", "dimensions": ""})
            self.app.jobs.start(self, "target", lambda _: check(curve), self._show_target)

    def refresh_body(self) -> None:
        self.query_one("#freedom", Line).show(_standing(self.board.trial))
        if self.board.start is None and self.board.sketch is not self._listed:
            self._list(self.board.sketch)

    def may_search(self) -> bool:
        trial = self.board.trial
        if not (works := trial.whole and not trial.falls_short):
            self.app.bell()
            self.board.say(f"It does not work yet. {_standing(trial).plain}")
        return works

    def on_board_changed(self, event: Board.Changed) -> None:
        if self.board.start is None:
            self.app.keep_soon()
            self.update()
        else:
            self.refresh_body()

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_list.has_focus and event.option_index < len(self.measures):
            self.board.lit = self.measures[event.option_index].points
            self.board.say("Enter types an exact value. Tab goes back to the sketch.", "")
            self.board.repaint()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.measures[event.option_index].ask()

    def _show_target(self, checked: DraftCheck) -> None:
        if isinstance(checked.target, PathTarget):
            self.board.wanted = checked.target.curve
            self.board.action_fit()

    def _list(self, sketch: Sketch) -> None:
        self._listed, self.measures = sketch, list(self._measures(sketch))
        rows = self.query_one(OptionList)
        highlighted = min(rows.highlighted or 0, len(self.measures) - 1)
        rows.set_options(map(_row, self.measures))
        rows.highlighted = highlighted if self.measures else None

    def _measures(self, sketch: Sketch) -> Iterator[Measure]:
        board = self.board
        for own in sketch.moving.values():
            for pair in itertools.combinations(own, 2):
                typed = sketch.typed_length(pair)
                # Each further point of a plate is settled by its distances from the first two.
                if typed or pair[0] in own[:2]:
                    value = f"{typed or sketch.distance(pair):.5g}"
                    ask = partial(board.ask_for, pair)
                    yield Measure("-".join(pair), value, bool(typed), pair, ask)
        for pivot in sketch.pivots:
            ask = partial(board.ask_for, (pivot,))
            yield Measure(f"▲{pivot}", place_text(sketch.points[pivot], 4), False, (pivot,), ask)
        for point, slide in sketch.slides.items():
            if slide.angle is not None:
                turned = partial(_with_slide_angle, sketch, point)
                ask = partial(board.ask, f"Slide {point}: degrees", f"{slide.angle:.6g}", turned)
                yield Measure(f"■{point}", f"{slide.angle:.4g}°", False, (point,), ask)
        if sketch.input:
            text = f"{sketch.sweep:.6g}" if sketch.sweep else ""
            title = "The crank's anticlockwise turn; blank for all it can"
            ask = partial(board.ask, title, text, partial(_with_sweep, sketch))
            yield Measure("Sweep", f"{text}°" if text else "all", False, sketch.input, ask)


def _with_slide_angle(sketch: Sketch, point: str, text: str) -> Sketch:
    slide = sketch.slides[point].model_copy(update={"angle": typed_number(text)})
    return sketch.with_slide(point, slide)


def _with_sweep(sketch: Sketch, text: str) -> Sketch:
    sweep = typed_number(text) if text.strip() else None
    if sweep is not None and not 0 < abs(sweep) <= 7200:
        raise InputError("give up to 7200 degrees, but not 0.")
    return replace(sketch, sweep=sweep)


def _row(measure: Measure) -> Content:
    """A long name gives way to its number, which is never cut."""
    room = max(_WIDTH - 2 - len(measure.value), 1)
    name = Content(printable(measure.name)).truncate(room, ellipsis=True, pad=True)
    mark = (" ■", "$text-accent") if measure.exact else ""
    return Content.assemble(name.stylize("$foreground-muted"), measure.value, mark)


def _standing(trial: Trial) -> Content:
    """The degrees of freedom, and what to do next or how it moves."""
    sketch, free, motion = trial.sketch, trial.freedom, trial.motion
    if not sketch.moving:
        step = "Now draw the crank from a pivot, with Link." if sketch.pivots else ""
        return plain(step or "Start with the fixed pivots.", "$foreground-muted")
    degrees = sketch.inputs if trial.whole else free.degrees
    head = f"{count(degrees, 'degree')} of freedom. "
    if trial.fault or not sketch.input:
        text = sentence(trial.fault or "a link on a fixed pivot is needed, as the crank.")
        return Content.assemble((head, "bold"), plain(text, "$text-error"))
    if free.loose or motion is None:
        loose = f"Still loose: {listed(free.loose, most=6)}. Add a link or a slider."
        return Content.assemble((head, "bold"), plain(loose, "$text-warning"))
    if trial.falls_short:
        text = "The crank cannot make its Sweep. Change that in the list."
        return Content.assemble((head, "bold"), (text, "$text-warning"))
    swing = math.degrees(motion.solver.travel.high - motion.solver.travel.low)
    crank = "turns fully" if motion.turns_fully else f"rocks through {swing:.0f}°"
    links = count(len(sketch.links) + len(sketch.slides), "link")
    angle = motion.transmission_angle
    text = f"{links}; the crank {crank}{f'; transmission {angle:.0f}°' if angle < 90 else ''}."
    return Content.assemble((head, "bold $text-success"), text)
