"""Curves, paths and maps of two inputs, with a cursor that the mouse can move."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from textual import events
from textual.content import Content
from textual.message import Message

from linktui.app.canvas import Canvas, Viewport
from linktui.app.widgets.picture import FAINT, MUTED, TEXT, Picture
from synth.arrays import Floats, Points

# Room for the longest tick label, so that plots above one another share their x axis.
_GUTTER = 8


@dataclass(frozen=True, eq=False)
class PlotLine:
    """Points as x + iy. With a `sign`, each is marked with it instead of being joined."""

    points: Points
    colour: str
    label: str = ""
    sign: str = ""


@dataclass(frozen=True, eq=False)
class Chart:
    """`track` is where the cursor is at each pose. A `plan` is drawn at true aspect ratio.

    `level` is a dotted line, such as a limit. With `decades`, y is the logarithm of the values.
    """

    title: str
    series: Sequence[PlotLine]
    axis: str = ""
    track: Points | None = None
    level: float | None = None
    plan: bool = False
    decades: bool = False
    whole_x: bool = False


@dataclass(frozen=True, eq=False)
class Map:
    """A value over a square grid of two inputs, in any order. `track` holds them as x + iy."""

    title: str
    track: Points
    values: Floats
    shades: Sequence[str]
    ends: tuple[float, float]
    axis: str = ""


def ticks(low: float, high: float, most: int, *, whole: bool = False) -> list[float]:
    """Round numbers between the ends: at least two, and about `most` at most."""
    rough = max((high - low) / max(most, 1), 1 if whole else 0)
    decade = 10.0 ** math.floor(math.log10(rough))
    rounds = (30, 45, 90, 180, 360, 720) if high - low in (360, 720) and rough > 20 else ()
    step = next(s for s in (*rounds, *(n * decade for n in (1, 2, 5, 10))) if s >= rough * 0.999)
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    if last <= first and not whole:
        return ticks(low, high, most + 1)
    return [count * step for count in range(first, last + 1)]


def tick_label(value: float) -> str:
    labels = (f"{value + 0:.{digits}g}".replace("e-0", "e-") for digits in (6, 5, 4, 3, 2, 1))
    return next((label for label in labels if len(label) < _GUTTER), "")


def _ends(values: Floats) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    if high - low > 1e-12 * max(abs(low), abs(high), 1e-200):
        return low, high
    room = abs(low) / 10 or 1
    return low - room, high + room


class Plot(Picture):
    @dataclass
    class Pointed(Message):
        """The mouse was pressed or dragged nearest to this row of the track."""

        index: int

    def __init__(self, title: str = "", *, id: str | None = None) -> None:
        super().__init__(title, id=id)
        self.chart: Chart | Map | None = None
        self._message = ""
        self._index: int | None = None
        self._track: Points | None = None

    def show(self, chart: Chart | Map | None, message: str = "") -> None:
        """`message` stands in for a chart that there is not."""
        self.chart, self._message, self._track = chart, message, None
        if isinstance(chart, Map):
            least, most = (f"{end:.3g}" for end in chart.ends)
            key = (("█", shade) for shade in chart.shades[::2])
            self.border_title = Content.assemble(f"{chart.title}  {least} ", *key, f" {most}")
        elif chart:
            keys = [(f"  {s.sign or '━'} {s.label}", s.colour) for s in chart.series if s.label]
            self.border_title = Content.assemble(chart.title, *keys)
        self.redraw()

    def point_at(self, index: int) -> None:
        before, self._index = self._cursor_cell(), index
        if self._cursor_cell() != before:
            self.next_frame()

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._report(event)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button:
            self._report(event)

    def draw(self, canvas: Canvas) -> None:
        if self.chart is None:
            column = max(0, (canvas.width - len(self._message)) // 2)
            canvas.text(column, canvas.height // 2, self._message, MUTED)
        elif canvas.width > _GUTTER + 10:
            if isinstance(self.chart, Map):
                self._draw_map(canvas, self.chart)
            else:
                self._draw_chart(canvas, self.chart)

    def draw_moving(self, canvas: Canvas) -> None:
        if cell := self._cursor_cell():
            if self._runs_along_x:
                canvas.rule(cell[0], range(canvas.height - 1), FAINT)
            canvas.text(*cell, "●", TEXT)

    @property
    def _runs_along_x(self) -> bool:
        return isinstance(self.chart, Chart) and not self.chart.plan

    def _cursor_cell(self) -> tuple[int, int] | None:
        if self._track is None or self._index is None:
            return None
        place = self._track[min(self._index, len(self._track) - 1)]
        return (round(place.real) // 2, round(place.imag) // 4) if np.isfinite(place) else None

    def _report(self, event: events.MouseEvent) -> None:
        if self._track is not None and (cell := event.get_content_offset(self)):
            away = self._track - complex(2 * cell.x + 0.5, 4 * cell.y + 1.5)
            nearest = np.nan_to_num(
                np.abs(away.real if self._runs_along_x else away), nan=np.inf
            ).argmin()
            self.post_message(self.Pointed(int(nearest)))

    def _draw_chart(self, canvas: Canvas, chart: Chart) -> None:
        every = np.concatenate([series.points for series in chart.series])
        every = every[np.isfinite(every)]
        if not len(every):
            return
        levels = [] if chart.level is None else [chart.level]
        (left, right), (low, high) = _ends(every.real), _ends(np.r_[every.imag, levels])
        size = complex(2 * (canvas.width - _GUTTER - 1) - 1, 4 * (canvas.height - 1) - 1)
        if chart.plan:
            view = Viewport.fitting(every, 0, size - (2 + 2j))
            half = size / view.scale / 2
            left, right = view.centre.real - half.real, view.centre.real + half.real
            low, high = view.centre.imag - half.imag, view.centre.imag + half.imag
        elif chart.decades:
            low, high = math.floor(low), math.ceil(high)

        def to_dots(points: Points) -> Points:
            across, down = (
                (points.real - left) / (right - left),
                (high - points.imag) / (high - low),
            )
            return np.asarray(2 * _GUTTER + across * size.real + 1j * down * size.imag, complex)

        self._draw_axes(canvas, chart, (left, right), (low, high), canvas.width - _GUTTER - 1)
        for level in levels:
            start = to_dots(np.array(complex(left, level)))
            canvas.dots(start + np.arange(0, size.real, 4), MUTED)
        for series in chart.series:
            places = to_dots(series.points)
            if series.sign:
                for place in places:
                    canvas.mark(place, series.sign, series.colour)
            else:
                canvas.polyline(places, series.colour)
        self._track = None if chart.track is None else to_dots(chart.track)

    def _draw_map(self, canvas: Canvas, chart: Map) -> None:
        columns, rows = canvas.width - _GUTTER - 1, canvas.height - 1
        (left, right), (low, high) = _ends(chart.track.real), _ends(chart.track.imag)
        across = (chart.track.real - left) / (right - left)
        down = (high - chart.track.imag) / (high - low)
        last = math.isqrt(len(chart.values)) - 1
        grid = np.zeros((last + 1, last + 1))
        grid[np.rint(down * last).astype(int), np.rint(across * last).astype(int)] = chart.values
        for count in (columns, 2 * rows):
            wanted = np.linspace(0, last, count)
            grid = np.array([np.interp(wanted, np.arange(last + 1), line) for line in grid]).T
        least, most = _ends(np.array(chart.ends))
        top = len(chart.shades) - 1
        image = np.clip(np.rint(top * (grid - least) / (most - least)), 0, top).astype(int)
        canvas.pixels(_GUTTER, 0, image, chart.shades)
        self._draw_axes(canvas, chart, (left, right), (low, high), columns)
        track = 2 * _GUTTER + across * (2 * columns - 1) + 1j * down * (4 * rows - 1)
        self._track = np.asarray(track, complex)

    def _draw_axes(
        self,
        canvas: Canvas,
        chart: Chart | Map,
        across: tuple[float, float],
        up: tuple[float, float],
        columns: int,
    ) -> None:
        rows = canvas.height - 1
        decades, whole = (chart.decades, chart.whole_x) if isinstance(chart, Chart) else (0, 0)
        for row in range(rows):
            canvas.text(_GUTTER - 1, row, "│", FAINT)
        for value in ticks(*up, min(8, max(rows // 2, min(rows, 4))), whole=bool(decades)):
            row = round((up[1] - value) / (up[1] - up[0]) * (4 * rows - 1)) // 4
            label = tick_label(10**value if decades else value)
            canvas.text(0, row, label.rjust(_GUTTER - 1), MUTED)
            canvas.text(_GUTTER - 1, row, "┤", FAINT)
        canvas.text(_GUTTER - 1, rows, "└" + "─" * columns, FAINT)
        free = 0
        for value in ticks(*across, max(3, columns // 7), whole=bool(whole)):
            dot = round((value - across[0]) / (across[1] - across[0]) * (2 * columns - 1))
            label = tick_label(value)
            column = min(_GUTTER + dot // 2 - len(label) // 2, canvas.width - len(label))
            # Numbers that met would read as another.
            if column >= free:
                canvas.text(column, rows, label, MUTED)
                free = column + len(label) + 1
        canvas.text(0, rows, chart.axis[: _GUTTER - 2].rjust(_GUTTER - 2), MUTED)
