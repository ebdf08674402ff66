"""The mechanism in braille, at true aspect ratio."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from textual import events
from textual.content import Content

from export.palette import GENERATED, WANTED
from export.skeleton import Skeleton
from linktui.app.canvas import Canvas, Viewport
from linktui.app.study import Study
from linktui.app.widgets.picture import FAINT, MUTED, TEXT, Picture
from linktui.app.wireframe import Wireframe
from synth.target.model import PathTarget

_PIVOT = np.array([0, -2 + 3j, 2 + 3j, 0])
_JOINT = np.array([-1, 1, -1j, 1j])
# A stage drawn in fewer dots than this cannot be followed.
_LEAST_TILE = 11
# Above this many dots there is room for signs at pivots and joints; above half, for trails.
_ROOMY = 48
_MOST_ZOOM = 32


class MechanismView(Picture):
    """Long chains are drawn stage beside stage, unless `together`. `stage` picks one out."""

    def __init__(self, title: str = "Mechanism", *, id: str | None = None) -> None:
        super().__init__(title, id=id)
        self.study: Study | None = None
        self.stage: str | None = None
        self.together: bool | None = None
        self.zoom = 1.0
        self._shift = 0j
        self._heading = title
        self._index = 0
        self._tiles: list[tuple[str | None, Wireframe, Viewport]] = []

    def show(self, study: Study | None, heading: str | None = None) -> None:
        self.study, self._heading = study, heading or self._heading
        if self.stage not in self.stages:
            self.stage = None
        self._changed()

    @property
    def stages(self) -> list[str]:
        return list(self.study.stages) if self.study else []

    def point_at(self, index: int) -> None:
        if index != self._index:
            self._index = index
            self.next_frame()

    def pick_stage(self, step: int) -> None:
        choices = [None, *self.stages]
        self.stage = choices[(choices.index(self.stage) + step) % len(choices)]
        self.fit()

    def switch_arrangement(self) -> None:
        self.together, self.stage = len(self._tiles) > 1, None
        self.fit()

    def fit(self) -> None:
        self.zoom, self._shift = 1.0, 0j
        self._changed()

    def magnify(self, factor: float) -> None:
        zoom = min(max(self.zoom * factor, 1), _MOST_ZOOM)
        self._shift *= zoom / self.zoom if zoom > 1 else 0
        self.zoom = zoom
        self._changed()

    def pan(self, dots: complex) -> None:
        if self.zoom > 1:
            self._shift += dots
            self.redraw()

    def on_mouse_scroll_up(self) -> None:
        self.magnify(1.25)

    def on_mouse_scroll_down(self) -> None:
        self.magnify(0.8)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button:
            self.pan(complex(2 * event.delta_x, 4 * event.delta_y))

    def stage_at(self, event: events.MouseEvent) -> str | None:
        """The stage under the mouse, if they are side by side."""
        cell = event.get_content_offset_capture(self)
        spot = complex(2 * cell.x, 4 * cell.y)
        return min(self._tiles, key=lambda t: abs(t[2].middle - spot))[0] if self._tiles else None

    def draw(self, canvas: Canvas) -> None:
        self._tiles = []
        if self.study is None:
            return
        design, response = self.study.design, self.study.response
        mechanism, size = design.mechanism, complex(2 * canvas.width, 4 * canvas.height)
        columns, rows = self._grid(size)
        titles = self.stages if columns * rows > 1 else [None]
        tile = complex(size.real / columns, 4 * (canvas.height // rows))
        for count, title in enumerate(titles):
            shown = title or self.stage
            skeleton = self.study.stages[shown] if shown else Skeleton(mechanism)
            wires = Wireframe(skeleton, response.at)
            corner = complex(count % columns * tile.real, count // columns * tile.imag)
            if title:
                label = title if 2 * len(title) < tile.real else str(count + 1)
                column = round(corner.real + tile.real / 2) // 2 - len(label) // 2
                canvas.text(column, round(corner.imag) // 4, label, MUTED)
                view = Viewport.fitting(wires.extent, corner + 1 + 4j, tile - (3 + 5j))
            else:
                wanted = response.wanted if self.study.traces_path and not shown else ()
                view = Viewport.fitting(np.r_[wires.extent, wanted], 2 + 1j, size - (5 + 5j))
            middle = size / 2 + (view.middle - size / 2) * self.zoom + self._shift
            view = replace(view, scale=view.scale * self.zoom, middle=middle)
            self._tiles.append((title, wires, view))
            self._draw_fixed(canvas, wires, view, trails=not self.study.two_inputs)
            if (
                isinstance(design.target, PathTarget)
                and mechanism.output.points[0] in skeleton.points
            ):
                canvas.polyline(view(design.target.curve), WANTED)
            for path in wires.paths:
                canvas.polyline(view(path), GENERATED)

    def draw_moving(self, canvas: Canvas) -> None:
        for _, wires, view in self._tiles:
            pose = min(self._index, len(wires.joints) - 1)
            for colour, corners in wires.bars:
                canvas.polyline(view(corners[pose]), colour)
            if view.scale * wires.size > _ROOMY and wires.joints.shape[1] < 12:
                canvas.dots(view(wires.joints[pose])[:, None] + _JOINT, TEXT)
            elif view.scale * wires.size > _ROOMY / 2:
                canvas.dots(view(wires.pivots), TEXT)

    def _draw_fixed(self, canvas: Canvas, wires: Wireframe, view: Viewport, trails: bool) -> None:
        roomy = view.scale * wires.size > _ROOMY
        trails = trails and view.scale * wires.size > _ROOMY / 2 and wires.joints.shape[1] < 6
        for trail in wires.joints.T if trails else ():
            places = view(trail)
            along = np.r_[0, np.cumsum(np.abs(np.diff(places)))]
            canvas.dots(np.interp(np.arange(0, along[-1], 3), along, places), FAINT)
        for guide in wires.guides:
            canvas.polyline(view(guide), MUTED)
        for pivot in view(wires.pivots):
            canvas.polyline(np.round(pivot) + (_PIVOT if roomy else np.zeros(2)), MUTED)

    def _grid(self, size: complex) -> tuple[int, int]:
        """The columns and rows that give each stage the most room, or 1 by 1 for a single view."""
        count = len(self.stages)
        if self.stage or self.together or self.zoom > 1:
            return 1, 1

        def room(columns: int) -> float:
            return min(size.real / columns - 3, size.imag / math.ceil(count / columns) - 5)

        columns = max(range(1, count + 1), key=room)
        chain = self.study is not None and len(self.study.design.mechanism.stages) >= 3
        if self.together is None and (not chain or room(columns) < _LEAST_TILE):
            return 1, 1
        return columns, math.ceil(count / columns)

    def _changed(self) -> None:
        zoom = f" · ×{self.zoom:.2g}" if self.zoom > 1 else ""
        self.border_title = Content((self.stage or self._heading) + zoom)
        self.redraw()
