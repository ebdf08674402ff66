"""What a design does and what was wanted, and its error or speed, with cursors that move."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from export.film.axes import Plotter, Ticks, number
from export.film.lettering import Words, for_axes, shortened
from export.film.shapes import Shapes
from export.film.style import Rect, Theme, share_of, tint
from export.film.timeline import reach_drives
from export.outline import as_xy
from export.palette import ERROR, GENERATED, SPEED, WANTED
from export.skeleton import tracing_points
from export.speed import SPEED_TITLE, output_speed
from synth.arrays import Floats, Points
from synth.designs.design import Design
from synth.designs.response import Response
from synth.model.mechanism import Input
from synth.target.model import PathTarget

# From drives to places on the sheet. NaN hides a cursor.
Cursor = Callable[[Floats], Points]

_INKED_POINTS = 721


class Plots:
    """What the design does in `upper`, and in `lower` its error or, with no target, its speed."""

    def __init__(
        self,
        figure: Figure,
        design: Design,
        response: Response,
        boxes: tuple[Rect, Rect],
        theme: Theme,
        size: float,
    ) -> None:
        self.backdrop = Shapes()
        self.plotter = Plotter(figure, self.backdrop, theme, size)
        self.design, self.response, self.theme, self.size = design, response, theme, size
        self.cursors: list[tuple[Cursor, str]] = []
        self.inked: list[Points] = []
        self.rules: list[tuple[Cursor, float, float]] = []
        self._wanted_line: dict[str, Any] = {"color": WANTED, "alpha": 0.6, "lw": 0.62 * size}
        self._key = {"wanted": WANTED, "generated": GENERATED} if design.target else {}
        (upper, lower), mechanism = boxes, design.mechanism
        path = design.target if isinstance(design.target, PathTarget) else None
        title, values, colour = "Error", response.error, ERROR
        if design.target is None:
            title, values, colour = SPEED_TITLE, output_speed(mechanism, response.drive), SPEED
        if len(mechanism.inputs) == 2:
            self._surface(upper)
            self._map(lower, title, values, colour)
            return
        if mechanism.traces_path:
            self._path(upper, path)
        else:
            self._curves(upper, named=upper.bottom <= lower.bottom)
        if path and (not path.continuous or path.timing is not None):
            self._misses(lower, path)
        else:
            self._filled(lower, "Distance from the wanted path" if path else title, values, colour)

    def frames(self, drives: Floats) -> Iterator[Shapes]:
        spots = [(cursor(drives), colour) for cursor, colour in self.cursors]
        rules = [(cursor(drives).real, low, high) for cursor, low, high in self.rules]
        for frame in range(len(drives)):
            shapes = Shapes()
            for x, low, high in rules:
                if np.isfinite(x[frame]):
                    ends = [complex(x[frame], low), complex(x[frame], high)]
                    shapes.line(ends, tint(self.theme.muted), self.size / 12)
            for curve in self.inked:
                drawn = curve[: round(min(drives[frame, 0], 1) * (len(curve) - 1)) + 1]
                shapes.line(np.r_[curve[0], drawn], tint(GENERATED), 0.32 * self.size)
            for at, colour in spots:
                if np.isfinite(at[frame]):
                    ring = tint(self.theme.ink)
                    shapes.dot(at[frame], 0.38 * self.size, tint(colour), ring, self.size / 9)
            yield shapes

    def _follow(self, axes: Axes, values: Floats, colour: str) -> None:
        place, response = self.plotter.on_sheet(axes), self.response
        curve = place(response.inputs[:, 0], values)

        def cursor(drives: Floats) -> Points:
            return np.interp(drives[:, 0], response.drive[:, 0], curve, right=np.nan)

        low, high = place(axes.get_xlim(), axes.get_ylim()).imag
        self.rules.append((cursor, low, high))
        self.cursors.append((cursor, colour))

    def _curves(self, box: Rect, named: bool) -> None:
        response, label = self.response, self.design.mechanism.output.label
        axes = self.plotter.against_input(box, label, self.design, named, self._key)
        if self.design.target:
            axes.plot(response.inputs[:, 0], response.wanted, **self._wanted_line)
        axes.plot(response.inputs[:, 0], response.generated, color=GENERATED, lw=0.2 * self.size)
        self._follow(axes, response.generated.real, GENERATED)

    def _filled(self, box: Rect, title: str, values: Floats, colour: str) -> None:
        axes = self.plotter.against_input(box, title, self.design)
        x = self.response.inputs[:, 0]
        some = slice(None, None, max(1, len(x) // 900))
        axes.fill_between(x[some], values[some], color=colour, alpha=0.18, lw=0)
        axes.plot(x, values, color=colour, lw=0.14 * self.size)
        self._follow(axes, values, colour)

    def _path(self, box: Rect, target: PathTarget | None) -> None:
        """Beside a target, only the path that follows it."""
        mechanism = self.design.mechanism
        points = mechanism.output.points if target else tracing_points(mechanism)
        axes = self.plotter.axes(box, "Paths" if points[1:] else "Path", key=self._key)
        reach = mechanism.solve(reach_drives(mechanism))
        traced, whole = (np.array([at[p] for p in points]) for at in (self.response.at, reach))
        framed = np.r_[traced.ravel(), target.curve if target else []]
        # The way back is framed too, unless it would dwarf the stretch that matters.
        if np.ptp(as_xy(whole.ravel()), axis=0).max() < 1.8 * np.ptp(as_xy(framed), axis=0).max():
            framed = np.r_[framed, whole.ravel()]
        window = np.array(axes.get_position().size) * self.plotter.figure.get_size_inches()
        corners = as_xy(framed)
        scale = 1.12 * (np.ptp(corners, axis=0) / window).max() or 1
        middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
        (left, low), (right, high) = middle - scale * window / 2, middle + scale * window / 2
        axes.set(xlim=(left, right), ylim=(low, high))
        axes.plot(whole.real.T, whole.imag.T, color=GENERATED, alpha=0.4, lw=0.1 * self.size)
        if target and target.continuous:
            axes.plot(target.curve.real, target.curve.imag, **self._wanted_line)
        elif target:
            spots = target.points
            axes.plot(spots.real, spots.imag, "o", color=WANTED, ms=0.7 * self.size, mew=0)
        axes.plot(traced.real.T, traced.imag.T, color=GENERATED, lw=0.12 * self.size)
        place = self.plotter.on_sheet(axes)
        some = np.linspace(0, traced.shape[1] - 1, _INKED_POINTS).round().astype(int)
        self.inked += [place(own.real, own.imag) for own in traced[:, some]]

        def cursor(point: str, drives: Floats) -> Points:
            at = mechanism.solve(drives)[point]
            seen = (left < at.real) & (at.real < right) & (low < at.imag) & (at.imag < high)
            return np.where(seen, place(at.real, at.imag), np.nan)

        self.cursors += [(partial(cursor, point), GENERATED) for point in points]

    def _misses(self, box: Rect, target: PathTarget) -> None:
        response, put = self.response, self.design.mechanism.inputs[0]
        if target.timing is not None:
            drive = np.abs(target.timing / put.sweep)
        else:
            nearest = [np.abs(response.generated - point).argmin() for point in target.points]
            drive = response.drive[nearest, 0]
        axes = self.plotter.against_input(box, "Miss at each point", self.design)
        x, misses = put.reading(drive), response.misses
        axes.vlines(x, 0, misses, color=ERROR, lw=0.12 * self.size, clip_on=False)
        axes.plot(x, misses, "o", color=ERROR, ms=0.5 * self.size, mew=0, clip_on=False)
        axes.set_ylim(0, 1.1 * misses.max() or 1)
        self._follow(axes, np.zeros(len(response.drive)), ERROR)
        self.cursors.pop()

    def _grid(self, values: Any) -> Floats:
        """A two-input response's values, with a row for each value of the second input."""
        drive = self.response.drive
        side = round(len(drive) ** 0.5)
        return values[np.lexsort((drive[:, 0], drive[:, 1]))].reshape(side, side)

    def _surface(self, box: Rect) -> None:
        mechanism, theme, size = self.design.mechanism, self.theme, self.size
        figure, response = self.plotter.figure, self.response
        self.plotter.title(box, mechanism.output.label, self._key)
        inside = share_of(figure, box.inset(0, 1.6 * size, 0, size))
        axes: Any = figure.add_axes(
            inside, projection="3d", facecolor="none", computed_zorder=False, proj_type="ortho"
        )
        x, y = (self._grid(column) for column in response.inputs.T)
        wanted, generated = self._grid(response.wanted), self._grid(response.generated)
        if self.design.target:
            axes.plot_surface(x, y, wanted, rcount=20, ccount=20, color=WANTED, alpha=0.6, lw=0)
        axes.plot_wireframe(x, y, generated, rcount=10, ccount=10, color=GENERATED, lw=size / 10)
        # Seen from its lowest corner, a surface does not hide itself.
        row, column = divmod(int(wanted[:: len(x) - 1, :: len(x) - 1].argmin()), 2)
        towards = complex(x[0, -column] - x.mean(), y[-row, 0] - y.mean())
        azimuth = np.angle(complex(np.sign(towards.real), np.sign(towards.imag)), deg=True)
        axes.view_init(elev=26, azim=azimuth + 10)
        axes.set_box_aspect((1, 1, 0.62), zoom=1.08)
        labels = [put.label for put in mechanism.inputs]
        for axis, label in zip((axes.xaxis, axes.yaxis, axes.zaxis), (*labels, ""), strict=True):
            axis.set_pane_color(tint(theme.card))
            axis.pane.set_edgecolor(theme.rule)
            axis.line.set_color(theme.muted)
            axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(Ticks())
            axis.set_tick_params(labelsize=0.85 * size, colors=theme.muted, pad=size / 4 - 3)
            label = for_axes(shortened(label, box.width / 2, size))
            axis.set_label_text(label, size=0.92 * size, color=theme.muted)
            axis.labelpad = size - 10
        axes.grid(False)
        place, projection = self.plotter.on_sheet(axes), axes.get_proj()

        def cursor(drives: Floats) -> Points:
            at = [put.reading(drives[:, i]) for i, put in enumerate(mechanism.inputs)]
            seen = projection @ [*at, _between(generated, drives), np.ones(len(drives))]
            return place(*seen[:2] / seen[3])

        self.cursors.append((cursor, GENERATED))

    def _map(self, box: Rect, title: str, values: Floats, colour: str) -> None:
        (first, second), size, theme = self.design.mechanism.inputs, self.size, self.theme
        plot, legend = box.columns(box.width - 5.5 * size, 5.5 * size)
        axes = self.plotter.axes(
            plot, f"{title.partition(',')[0]}, with {second.label} upwards", first.label
        )
        x, y = (self._grid(column) for column in self.response.inputs.T)
        most = float(np.abs(values).max()) or 1.0
        shades = LinearSegmentedColormap.from_list("map", [WANTED, theme.card, colour])
        least = -most
        if self.design.target is None and np.ptp(values) > 1e-6 * most:
            least, most = float(values.min()), float(values.max())
        levels = np.linspace(least, most, 14)
        axes.contourf(x, y, self._grid(values), levels=levels, cmap=shades)
        axes.grid(False)
        bar = legend.inset(0, 3.2 * size, 4.7 * size, 2.1 * size)
        for band, cell in enumerate(reversed(bar.rows(*[1] * 13))):
            self.backdrop.card(cell, shades((band + 0.5) / 13), 0)
        for value, height in (
            (least, bar.bottom),
            ((least + most) / 2, bar.centre.imag),
            (most, bar.top),
        ):
            at = complex(bar.right + 0.3 * size, height - 0.3 * size)
            self.backdrop.words.append(Words(number(value, 2), at, 0.92 * size, theme.muted))
        place = self.plotter.on_sheet(axes)
        self.cursors.append(
            (lambda drives: place(*map(Input.reading, (first, second), drives.T)), colour)
        )


def _between(grid: Floats, drives: Floats) -> Floats:
    """Bilinear interpolation on a grid over the unit square of drives."""
    knots = np.linspace(0, 1, len(grid))
    rows = np.array([np.interp(drives[:, 0], knots, row) for row in grid])
    return np.array([np.interp(v, knots, own) for v, own in zip(drives[:, 1], rows.T, strict=True)])
