"""A sketch on a canvas: its paths, its links, and a sign and a name for each joint."""

from collections.abc import Collection, Mapping

import numpy as np

from export.palette import BODY_COLOURS, GENERATED, WANTED
from linktui.app.boards.window import Window
from linktui.app.canvas import Canvas
from linktui.app.editing.holds import slide_direction
from linktui.app.editing.motion import Trial
from linktui.app.editing.sketch import Sketch
from linktui.app.widgets.picture import ACCENT, ALERT, FAINT, MUTED, TEXT
from linktui.app.wording import printable
from synth.arrays import Points
from synth.model.mechanism import GROUND

# The traced path has the first colour of the palette to itself.
_LINKS = (*BODY_COLOURS[1:4], *BODY_COLOURS[5:], BODY_COLOURS[4])
_BLOCK = np.array([3 + 2j, -3 + 2j, -3 - 2j, 3 - 2j, 3 + 2j])


def draw_sketch(
    canvas: Canvas,
    window: Window,
    trial: Trial,
    pose: Mapping[str, complex] | None,
    lit: Collection[str],
    wanted: Points | None,
) -> None:
    """With a `pose`, the links are drawn there, and the signs stay where they were sketched."""
    sketch, paths = trial.sketch, trial.motion.at if trial.motion else {}
    shown = sketch.with_result()
    traced = [*shown.trace, *shown.output[-1:]]
    if wanted is not None:
        canvas.polyline(window(wanted), WANTED)
    for point in (*lit, *sketch.input[1:]):
        if point in paths:
            canvas.dots(window(paths[point][::2]), FAINT)
    for point in traced:
        if point in paths and (trial.whole or sketch.trace):
            canvas.polyline(window(paths[point]), GENERATED)
    at = {**sketch.points, **(pose or {})}
    _draw_slides(canvas, window, sketch, at, paths)
    colours = dict(zip(sketch.moving, _LINKS * len(sketch.links), strict=False))
    for link, pair in sketch.bars():
        left_behind = pose is not None and not {*pair} <= pose.keys()
        ends = [(sketch.points if left_behind else at)[point] for point in pair]
        colour = ACCENT if {*pair} == {*lit} else FAINT if left_behind else colours[link]
        canvas.polyline(window(ends), colour)
    places = {
        p: complex(window(own)) for p, own in sketch.points.items() if window.clamped(own) == own
    }
    for point, place in places.items():
        canvas.mark(place + 2, printable(point[:4]), ACCENT if point in lit else MUTED)
    for point, place in places.items():
        sign = "▲" if point in sketch.pivots else "■" if point in sketch.slides else "●"
        sign = "◆" if point in sketch.trace else "↻" if point in sketch.input[1:] else sign
        still = MUTED if pose and point not in sketch.pivots else TEXT
        canvas.mark(place, sign, ALERT if point in trial.freedom.loose else still)


def _draw_slides(
    canvas: Canvas,
    window: Window,
    sketch: Sketch,
    at: Mapping[str, complex],
    paths: Mapping[str, Points],
) -> None:
    for point, slide in sketch.slides.items():
        way, middle = np.conj(slide_direction(sketch, point, at)), complex(window(at[point]))
        run = np.array([-4.0, 4.0])
        if slide.guide == GROUND and point in paths:
            run = np.nan_to_num(((window(paths[point]) - middle) / way).real)
        canvas.polyline(middle + way * np.array([run.min() - 5, run.max() + 5]), MUTED)
        canvas.polyline(middle + way * _BLOCK, TEXT)
