"""Reads a draft as it is typed or drawn. This is slow, and is for workers."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from linktui.app.charts import output_chart, target_chart
from linktui.app.draft import Draft
from linktui.app.editing.drawn import as_points
from linktui.app.study import study
from linktui.app.widgets.plot import Chart, Map
from synth.arrays import Points
from synth.errors import InputError
from synth.search import synthesize
from synth.spec.embed import is_drawing
from synth.spec.model import Spec
from synth.target.drawing import DrawnCurve, list_curves
from synth.target.make import make_target
from synth.target.model import Target

_MOST_OFFERED = 50


@dataclass(frozen=True, eq=False)
class Offered:
    """One of a drawing's several curves, in the target's units."""

    description: str
    points: Points


@dataclass(frozen=True)
class DraftCheck:
    """What came of reading a draft: a chart or a fault, and either way what its file offers."""

    draft: Draft
    chart: Chart | Map | None = None
    notes: tuple[str, ...] = ()
    fault: BaseException | None = None
    columns: tuple[str, ...] = ()
    curves: tuple[Offered, ...] = ()
    spec: Spec | None = None
    target: Target | None = None


def check(draft: Draft) -> DraftCheck:
    columns = draft.column_names()
    try:
        spec = draft.spec()
        chart, notes = spec_chart(spec)
    except InputError as fault:
        return DraftCheck(draft, fault=fault, columns=columns, curves=_curves(draft, None))
    target = make_target(spec) if spec.has_target else None
    return DraftCheck(draft, chart, notes, None, columns, _curves(draft, spec), spec, target)


def _curves(draft: Draft, spec: Spec | None) -> tuple[Offered, ...]:
    name = draft.text("target.file").strip()
    if draft.source != "File" or not is_drawing(name):
        return ()
    try:
        path = Path(draft.folder, name).expanduser()
        curves = _listed(path, draft.text("target.layer").strip(), path.stat().st_mtime_ns)
    except (InputError, OSError, ValueError, RuntimeError):
        return ()
    # The curve in use has been converted from the drawing's unit, and the others follow it.
    used, scale = as_points(spec.target.points or ()) if spec else np.zeros(0), 1.0
    for curve in (one for one in curves if len(one.points) == len(used)):
        ratio = float(np.abs(used).max() / np.abs(curve.points).max())
        scale = ratio if np.allclose(ratio * curve.points, used) and scale == 1 else scale
    offered = (Offered(one.description, scale * one.points) for one in curves[:_MOST_OFFERED])
    return tuple(offered) if curves[1:] else ()


@lru_cache(maxsize=2)
def _listed(path: Path, layer: str, _changed_at: int) -> list[DrawnCurve]:
    return list_curves(path, layer or None)


def spec_chart(spec: Spec) -> tuple[Chart | Map, tuple[str, ...]]:
    """The target or, with none, the motion of the known dimensions; and the notes on it."""
    if spec.has_target:
        target = make_target(spec)
        return target_chart(target), target.notes
    studied = study(synthesize(spec))
    return output_chart(studied), studied.summary.notes
