"""The first page: the verdict, a picture of the machine, and its main figures."""

from __future__ import annotations

import math

import numpy as np

from export.assembly import Assembly
from export.built_units import built_size
from export.drawing.names import length_text
from export.error_units import ErrorUnits
from export.film.axes import measured, number
from export.film.faces import faces_of, swept
from export.film.lettering import capitalised, shortened, width_of, wrapped
from export.film.shaded import ShadedView
from export.film.style import Rect, tint
from export.outlook import made_warnings
from export.report.document import LEADING, SMALL, TEXT, THEME, WARNING, Document
from export.verdict import Verdict
from synth.analysis import Analysis
from synth.analysis.advice import stage_warnings, weight_warnings
from synth.designs.design import Design
from synth.designs.summary import Summary

_RUNS = "#009E73"
_VERDICT_SIZE = 10.0
_MOST_TITLE_LINES = 3
_TILES = 3 * 42 + 2 * 6


def cover(
    document: Document,
    design: Design,
    assembly: Assembly,
    summary: Summary,
    analysis: Analysis,
    verdict: Verdict,
) -> None:
    _banner(document, verdict)
    width = document.area.width
    lines = wrapped(design.spec.name, width, 20, bold=True)
    last = shortened(" ".join(lines[_MOST_TITLE_LINES - 1 :]), width, 20, bold=True)
    document.paragraph(" ".join([*lines[: _MOST_TITLE_LINES - 1], last]), 20, bold=True)
    document.y += 5
    made = f"{capitalised(design.title)}, with {built_size(design, assembly.scale)} as built"
    document.paragraph(made, 11.5, THEME.muted)

    advice = (
        *made_warnings(design),
        *weight_warnings(design, analysis),
        *stage_warnings(design, analysis.build),
    )
    warnings = (*summary.warnings, *assembly.warnings, *advice)
    told = sum(len(wrapped(f"Warning: {one}", width - 12, TEXT)) + 0.3 for one in warnings)
    left = document.y - document.area.bottom - _TILES - 30 - told * LEADING * TEXT
    box = document.take(max(240, left), 12)
    home = np.zeros((1, len(design.mechanism.inputs)))
    document.shapes.extend(
        next(ShadedView(design, assembly, box.padded(8), THEME, still=True).frames(home))
    )

    rows = document.take(_TILES, after=12).rows(1, 1, 1, gap=6)
    tiles = [tile for row in rows for tile in row.columns(1, 1, 1, gap=6)]
    for figure, tile in zip(_figures(design, assembly, summary, analysis), tiles, strict=True):
        _tile(document, tile, *figure)
    document.bullets(warnings, warning=True)


def _banner(document: Document, verdict: Verdict) -> None:
    colour, pitch = _RUNS if verdict.outcome == "run" else WARNING, LEADING * _VERDICT_SIZE
    lines = wrapped(verdict.text, document.area.width - 24, _VERDICT_SIZE, bold=True)
    box = document.take(len(lines) * pitch + 16, after=12)
    document.shapes.card(box, tint(colour, THEME.paper, 0.88), 4, tint(colour))
    for index, line in enumerate(lines):
        at = complex(box.left + 12, box.top - 8.5 - _VERDICT_SIZE - index * pitch)
        document.write(line, at, _VERDICT_SIZE, bold=True)


def _figures(
    design: Design, assembly: Assembly, summary: Summary, analysis: Analysis
) -> list[tuple[str, str]]:
    build, cut = assembly.build, sum(part.component.cut for part in assembly.parts)
    running, units = analysis.running, ErrorUnits.built(design, assembly.scale)
    reach = np.concatenate(swept(assembly, faces_of(assembly, 0.2)))
    sides = np.ptp(reach.real), np.ptp(reach.imag), max(part.top for part in assembly.parts)
    size = " × ".join(length_text(math.ceil(side - 1e-6), build) for side in sides)

    def error(name: str, measure: str, built: float) -> tuple[str, str]:
        if design.target is None:
            return measured(built, units), f"{name} straying as built"
        both = f"{measured(summary.figures[measure], units)} → {measured(built, units)}"
        return both, f"{name} error: designed → as built"

    return [
        error("rms", "rms", analysis.as_built_rms),
        error("largest", "max", analysis.as_built_max),
        (f"{summary.transmission_angle:.1f}°", "least transmission angle"),
        (f"{running.efficiency:.0%}", "efficiency"),
        (
            f"{number(running.safe_load)} {analysis.load_unit}",
            f"safe load; the load is {number(abs(analysis.load))} {analysis.load_unit}",
        ),
        (f"{number(assembly.mass)} kg", "mass"),
        (f"{size} {build.units}", "with room to move"),
        (f"{cut} + {len(assembly.parts) - cut}", "parts to cut, and to buy"),
        (f"{length_text(assembly.clearance.proved, build)} {build.units}", "clearance, proved"),
    ]


def _tile(document: Document, tile: Rect, value: str, meaning: str) -> None:
    document.shapes.card(tile, tint(THEME.card), 4)
    corner = complex(tile.left + 10, tile.bottom)
    size = min(13, (tile.width - 20) / width_of(value, 1, bold=True))
    document.write(value, corner + 22j, size, bold=True)
    document.write(meaning, corner + 9j, SMALL, THEME.muted)
