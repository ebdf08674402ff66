"""What `check` and `pick` report, as plain values that are fit for JSON."""

import math
from typing import Any

import numpy as np

from export.assembly import Assembly
from synth.analysis import Analysis, analyse, as_built_error
from synth.analysis.advice import load_warnings, safe_load, stage_warnings
from synth.arrays import Floats
from synth.design import Design
from synth.errors import LayoutError
from synth.progress import Monitor
from synth.response import FINE_STEPS
from synth.sizing import fixed_scale
from synth.summary import Summary, summarize

_DIMENSIONS_LISTED = 5


def findings(design: Design, monitor: Monitor) -> dict[str, Any]:
    """A design that cannot be laid out is still analysed, and `layout_fault` says why."""
    from export.layout import lay_out

    summary = summarize(design)
    assembly, fault = None, None
    try:
        assembly = lay_out(design, monitor.part(0, 0.9))
    except LayoutError as conflict:
        fault = str(conflict)
    analysis = analyse(design, assembly.scale if assembly else None, FINE_STEPS)
    return _plain(
        {
            "name": design.spec.name,
            "type": design.type,
            "title": summary.title,
            "error": dict(summary.figures),
            "transmission_angle": summary.transmission_angle,
            "transmission_angles": {p: angle.min() for p, angle in analysis.transmission.items()},
            "limits": [
                {"key": one.key, "value": one.value, "limit": one.limit, "holds": bool(one.holds)}
                for one in summary.margins
            ],
            "scale": analysis.scale,
            "clearance": _clearance(assembly) if assembly else None,
            "layout_fault": fault,
            "speeds": {
                "unit": analysis.output_unit,
                "velocity": _peaks(analysis.velocity),
                "acceleration": _peaks(analysis.acceleration),
            },
            "loads": {
                "load": analysis.load,
                "unit": analysis.load_unit,
                "safe_load": safe_load(design, analysis),
                "input_torque": _peaks(analysis.torque),
                "pin_forces": {point: f.max() for point, f in analysis.pin_forces.items()},
            },
            "tolerance": _tolerance(design, analysis),
            "warnings": [
                *_warnings(design, summary, analysis),
                *(assembly.warnings if assembly else ()),
            ],
            "notes": [*summary.notes, *(assembly.notes if assembly else ())],
        }
    )


def built_scale(design: Design) -> float | None:
    """The scale of the export, so that every figure is for one machine; None if there is none."""
    from export.layout import lay_out

    try:
        return fixed_scale(design.spec) or lay_out(design).scale
    except LayoutError:
        return None


def candidate_rows(design: Design) -> list[dict[str, Any]]:
    rows = []
    for index, candidate in enumerate(design.candidates):
        summary = summarize(candidate)
        rows.append(
            {
                "index": index,
                "type": candidate.type,
                "title": summary.title,
                "stages": summary.stages,
                "error": summary.error,
                "as_built": as_built_error(candidate),
                "transmission_angle": summary.transmission_angle,
                "longest_link": summary.longest_link,
            }
        )
    return _plain(rows)


def _warnings(design: Design, summary: Summary, analysis: Analysis) -> list[str]:
    return [*summary.warnings, *load_warnings(design, analysis), *stage_warnings(design)]


def _clearance(assembly: Assembly) -> dict[str, Any]:
    closest = assembly.clearance
    return {
        "gap": closest.gap,
        "proved": closest.proved,
        "parts": list(closest.parts),
        "input_angle": closest.input_angle,
        "layers": len(assembly.layers),
    }


def _tolerance(design: Design, analysis: Analysis) -> dict[str, Any]:
    build = design.spec.build.resolved()
    return {
        "hole_tolerance": build.hole_tolerance,
        "running_fit": build.running_fit,
        "as_built_rms": analysis.as_built_rms,
        "as_built_max": analysis.as_built_max,
        "band": analysis.band.max(),
        "backlash": analysis.backlash.max(),
        "dimensions": [
            {"name": one.name, "length": one.length, "effect": one.effect}
            for one in analysis.dimensions[:_DIMENSIONS_LISTED]
        ],
    }


def _peaks(values: Floats) -> list[float]:
    return np.abs(values).max(axis=0).tolist()


def _plain(value: Any) -> Any:
    """JSON has no infinity, so a value without bound, as at a dead point, becomes None."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
