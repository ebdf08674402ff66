"""One sheet with a heading, the machine and its plots, which can be put in any pose."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg

from export.appraisal import appraise
from export.assembly import Assembly
from export.error_units import ErrorUnits
from export.film.axes import measured
from export.film.diagram import Diagrams
from export.film.lettering import Words, capitalised, shortened, width_of, wrapped
from export.film.options import FilmOptions
from export.film.plan import Plan
from export.film.plots import Plots
from export.film.shaded import ShadedView
from export.film.shapes import Layer, MovingPicture, Shapes, together
from export.film.style import THEMES, Rect, blank_sheet
from export.skeleton import stage_skeletons
from synth.analysis import analyse
from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.response import Response, respond
from synth.target.model import PathTarget

# At this many pixels a point is one pixel.
_NOMINAL_AREA = 1280 * 720
_TEXT = 13
_FOOTNOTE_SIZE, _FOOTNOTE_PITCH, _FOOTNOTE_LINES = 12, 16, 3
# Poses are solved this many at a time, so that memory does not grow with a film's length.
_BATCH = 64
# More stages than this are a tangle when seen from above.
_FEW_STAGES = 2


class Scene:
    """Make and use it within `house_style`. `dots` is the number of pixels to a point.

    With no assembly every view is of the skeleton, and the `fault` that says why is shown.
    """

    def __init__(
        self, design: Design, assembly: Assembly | None, options: FilmOptions, fault: str = ""
    ) -> None:
        self.size = options.size
        self.theme = THEMES[options.theme]
        zoom = math.sqrt(math.prod(self.size) / _NOMINAL_AREA)
        # Small films get larger lettering for their size, so that it can still be read.
        self.dots = zoom if zoom > 1 else zoom**0.62
        width, height = (side / self.dots for side in self.size)
        self.figure = blank_sheet(width, height, self.theme, 72 * self.dots)

        sheet = Rect(0, 0, width, height).inset(22, 16, 18, 16)
        footnote = self._footnote(sheet, fault)
        body = sheet.inset(0, _FOOTNOTE_PITCH * len(footnote), 0, 58)
        crowded = options.view == "auto" and len(stage_skeletons(design.mechanism)) > _FEW_STAGES
        if width >= 1.15 * height:
            machine, side = body.columns(2.55 if crowded else 1.55, 1, gap=24)
            upper, lower = side.rows(1.3, 1, gap=14)
        else:
            machine, side = body.rows(1.7, 1, gap=16)
            upper, lower = side.columns(1, 1, gap=14)
        response = respond(design)
        self.machine = self._views(design, assembly, options, machine)
        self.plots = Plots(self.figure, design, response, (upper, lower), self.theme, _TEXT)
        self.pictures: list[MovingPicture] = [*self.machine, self.plots]

        backdrop = self._heading(sheet, design, _errors(design, assembly, response))
        backdrop.words += footnote
        for picture in self.pictures:
            backdrop.extend(picture.backdrop)
        self.moving = Layer(Shapes(), zorder=1)
        self.figure.add_artist(Layer(backdrop, zorder=-1))
        self.figure.add_artist(self.moving)
        self._canvas: tuple[RendererAgg, np.ndarray] | None = None

    def poses(self, drives: Floats) -> Iterator[None]:
        """Put the figure in each pose in turn."""
        for start in range(0, len(drives), _BATCH):
            batch = drives[start : start + _BATCH]
            for shapes in together(picture.frames(batch) for picture in self.pictures):
                self.moving.shapes = shapes
                yield

    def frames(self, drives: Floats) -> Iterator[np.ndarray]:
        """RGBA pixels of each pose, valid until the next. Only what moves is drawn again."""
        if self._canvas is None:
            renderer = RendererAgg(*self.size, self.figure.dpi)
            self.moving.shapes = Shapes()
            self.figure.draw(renderer)
            self._canvas = renderer, np.array(renderer.buffer_rgba())
        renderer, backdrop = self._canvas
        pixels = np.asarray(renderer.buffer_rgba())
        for _ in self.poses(drives):
            pixels[:] = backdrop
            self.moving.draw(renderer)
            yield pixels

    def _views(
        self, design: Design, assembly: Assembly | None, options: FilmOptions, box: Rect
    ) -> list[MovingPicture]:
        view, theme = options.view, self.theme
        many = len(stage_skeletons(design.mechanism)) > _FEW_STAGES
        if view == "auto" and options.explode:
            view = "3d"
        if view in ("skeleton", "stages") or assembly is None:
            by_stage = view == "stages" or (
                view != "skeleton" and many and not _is_one_picture(design)
            )
            return [Diagrams(design, box, theme, by_stage=by_stage)]
        if view == "3d":
            return [ShadedView(design, assembly, box, theme, options.explode)]
        if view == "parts" or not many:
            return [Plan(design, assembly, box, theme)]
        tower, grid = box.columns(1, 1.7 if _is_one_picture(design) else 1.12, gap=14)
        return [
            ShadedView(design, assembly, tower, theme, fill=True),
            Diagrams(design, grid, theme, by_stage=not _is_one_picture(design)),
        ]

    def _footnote(self, sheet: Rect, fault: str) -> list[Words]:
        if not fault:
            return []
        lines = wrapped(f"Skeleton only. {fault}", sheet.width, _FOOTNOTE_SIZE)
        kept = _FOOTNOTE_LINES - 1
        if lines[kept:]:
            lines[kept:] = [shortened(" ".join(lines[kept:]), sheet.width, _FOOTNOTE_SIZE)]
        foot = complex(sheet.left, sheet.bottom - 4)
        return [
            Words(line, foot + 1j * _FOOTNOTE_PITCH * row, _FOOTNOTE_SIZE, self.theme.muted)
            for row, line in enumerate(reversed(lines))
        ]

    def _heading(self, sheet: Rect, design: Design, errors: tuple[str, ...]) -> Shapes:
        theme, top = self.theme, complex(sheet.left, sheet.top)
        name = shortened(design.spec.name, sheet.width, 22, bold=True)
        facts = [capitalised(design.title), *errors]
        while len(facts) > 1 and width_of(" · ".join(facts), 14) > sheet.width:
            facts.pop()
        return Shapes(
            words=[
                Words(name, top - 20j, 22, theme.ink, bold=True),
                Words(shortened(" · ".join(facts), sheet.width, 14), top - 42j, 14, theme.muted),
            ]
        )


def _errors(design: Design, assembly: Assembly | None, response: Response) -> tuple[str, ...]:
    """Each designed error with that as built, which is an estimate if there is no layout."""
    built = appraise(design).analysis if assembly else analyse(design)
    units, mark = ErrorUnits.built(design, built.scale), "" if assembly else "about "
    if not math.isfinite(built.as_built_max):
        mark = ""
    if design.target is None:
        rms, most = (measured(error, units) for error in (built.as_built_rms, built.as_built_max))
        return (f"rms straying as built {mark}{rms}", f"largest {mark}{most}")
    weighted = "weighted " if design.spec.target.weights else ""
    return tuple(
        f"{name} {measured(response.measure(measure), units)}, "
        f"as built {mark}{measured(error, units)}"
        for name, measure, error in (
            (f"{weighted}rms error", "rms", built.as_built_rms),
            ("largest", "max", built.as_built_max),
        )
    )


def _is_one_picture(design: Design) -> bool:
    """Links that draw a wanted path make sense only together, however many they are."""
    return isinstance(design.target, PathTarget)
