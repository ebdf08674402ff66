"""What `check` and `pick` report, as plain values that are fit for JSON."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from export.appraisal import appraise
from export.assembly import Assembly
from export.built_units import built_size
from export.outlook import made_margins, made_warnings, outlook
from export.verdict import judge
from synth.analysis import Analysis, as_built_error
from synth.analysis.advice import stage_warnings, weight_warnings
from synth.analysis.model import AtSpeed
from synth.analysis.structure import Structure
from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.sizing import natural_scale
from synth.designs.summary import summarize
from synth.progress import Monitor

_DIMENSIONS_LISTED = _STRAINS_LISTED = 5
# Candidates are laid out, in their order, until they have had this many loops in all.
_LOOPS_LAID_OUT = 70


def findings(design: Design, monitor: Monitor) -> dict[str, Any]:
    """A design that cannot be laid out is still analysed, and `layout_fault` says why."""
    summary, built = summarize(design), appraise(design, monitor.part(0, 0.6))
    assembly, analysis, verdict = (
        built.assembly,
        built.analysis,
        judge(design, monitor.part(0.6, 1)),
    )
    running, made = analysis.running, made_margins(design)
    # Where the parts are measured against a region, that replaces their centre lines.
    limits = {one.key: one for one in (*summary.margins, *made)}.values()
    jams = running.jams or bool(analysis.dead.any())
    return _plain(
        {
            "name": design.spec.name,
            "type": design.type,
            "title": summary.title,
            "verdict": {
                "outcome": verdict.outcome,
                "text": verdict.text,
                "cure": dict(verdict.cure),
            },
            "error": dict(summary.figures) or None,
            "transmission_angle": summary.transmission_angle,
            "transmission_angles": {p: angle.min() for p, angle in analysis.transmission.items()},
            "limits": [
                {"key": one.key, "value": one.value, "limit": one.limit, "holds": bool(one.holds)}
                for one in limits
            ],
            "scale": analysis.scale,
            "size": built_size(design, analysis.scale),
            "mass": assembly.mass if assembly else None,
            "clearance": _clearance(assembly) if assembly else None,
            "layout_fault": built.fault,
            "speeds": {
                "unit": analysis.output_unit,
                "velocity": _peaks(analysis.velocity),
                "acceleration": _peaks(analysis.acceleration),
            },
            "running": {
                "efficiency": running.efficiency,
                "jams": jams,
                "locks": analysis.inputs[_ends(running.locks | analysis.dead), 0].tolist(),
                "force_rise": math.inf if jams else running.force_rise,
            },
            "loads": _loads(analysis),
            "at_speed": _at_speed(analysis.at_speed) if analysis.at_speed else None,
            "tolerance": _tolerance(analysis),
            "warnings": [
                *verdict.warnings,
                *summary.warnings,
                *made_warnings(design),
                *weight_warnings(design, analysis),
                *stage_warnings(design, analysis.build),
                *(assembly.warnings if assembly else ()),
            ],
            "notes": [*summary.notes, *(assembly.notes if assembly else ())],
        }
    )


def built_structure(design: Design) -> Structure:
    """That of the export, so that every figure is for one machine; a guess if there is none."""
    return appraise(design).analysis.structure


def candidate_rows(design: Design) -> list[dict[str, Any]]:
    """For a candidate that is not laid out, the error as built is an estimate."""
    rows, loops = [], 0
    for index, candidate in enumerate(design.candidates):
        summary = summarize(candidate)
        seen = outlook(candidate) if loops < _LOOPS_LAID_OUT else None
        loops += len(candidate.mechanism.loops)
        rows.append(
            {
                "index": index,
                "type": candidate.type,
                "title": summary.title,
                "stages": summary.stages,
                "error": summary.error,
                "as_built": seen.as_built if seen else as_built_error(candidate),
                "transmission_angle": summary.transmission_angle,
                "longest_link": summary.longest_link,
                "scale": appraise(candidate).analysis.scale if seen else natural_scale(candidate),
                "links": summary.links,
                "verdict": seen and seen.verdict,
                "buildable": seen and seen.buildable,
                "size": list(seen.size) if seen and seen.size else None,
                "layers": seen and seen.layers,
                "parts": seen and seen.parts,
                "efficiency": seen and seen.efficiency,
            }
        )
    return _plain(rows)


def _ends(poses: np.ndarray) -> np.ndarray:
    """The first and the last index of each run of these poses, a row a run."""
    edges = np.flatnonzero(np.diff(np.r_[False, poses, False]))
    return edges.reshape(-1, 2) - [0, 1]


def _loads(analysis: Analysis) -> dict[str, Any]:
    running, dead = analysis.running, analysis.dead.any()
    return {
        "load": analysis.load,
        "unit": analysis.load_unit,
        "safe_load": running.safe_load,
        "weakest": running.strains[0].part,
        "strains": [
            {"part": one.part, "failure": one.failure, "share": math.inf if dead else one.share}
            for one in running.strains[:_STRAINS_LISTED]
        ],
        "input_torque": _peaks(running.torque),
        "frictionless_torque": _peaks(analysis.torque),
        "pin_forces": {point: force.max() for point, force in running.pin_forces.items()},
    }


def _at_speed(figures: AtSpeed) -> dict[str, Any]:
    return {
        key: dict(own) if isinstance(own, Mapping) else own
        for key, own in vars(figures).items()
        if not isinstance(own, np.ndarray)
    }


def _clearance(assembly: Assembly) -> dict[str, Any]:
    closest = assembly.clearance
    return {
        "gap": closest.gap,
        "proved": closest.proved,
        "parts": list(closest.parts),
        "input_angle": closest.input_angle,
        "layers": len(assembly.layers),
    }


def _tolerance(analysis: Analysis) -> dict[str, Any]:
    build = analysis.build
    return {
        "hole_tolerance": build.hole_tolerance,
        "running_fit": build.running_fit,
        "play": analysis.structure.fits.pin.play,
        "as_built_rms": analysis.as_built_rms,
        "as_built_max": analysis.as_built_max,
        "band": analysis.band.max(),
        "backlash": analysis.backlash.max(),
        "flex": analysis.flex.max(),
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
