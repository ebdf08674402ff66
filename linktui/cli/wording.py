"""Results as text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from linktui.cli.console import columns
from synth.design import Design
from synth.summary import Summary


def summary(design: Design, now: Summary, before: Summary | None = None) -> str:
    rows = [("Error", _errors(now.figures))]
    if before:
        rows.append(("Error before", _errors(before.figures)))
    rows.append(("Transmission", f"{now.transmission_angle:.1f}° at the least"))
    rows.append(("Links", f"longest {now.longest_link:.4g}, ratio {now.link_ratio:.3g}"))
    if design.alternatives:
        rows.append(("Candidates", f"{len(design.candidates)}; `linktui pick` lists them"))
    notes = (f"Note: {note}" for note in now.notes)
    return "\n".join([f"{design.spec.name}: {now.title}", columns(rows, "  "), *notes])


def files(folder: Path, written: Iterable[Path]) -> str:
    """What an export wrote, each subfolder on one line."""
    inside = (path.relative_to(folder) if path.is_relative_to(folder) else path for path in written)
    counts = Counter((path.parts[0], len(path.parts) > 1) for path in inside)
    names = (
        f"{name}/ ({count} file{'s' * (count > 1)})" if nested else name
        for (name, nested), count in sorted(counts.items())
    )
    return "\n  ".join([f"Wrote {folder}", *names])


def _errors(figures: Mapping[str, float]) -> str:
    angle = f"{figures['max_degrees']:.4g}°, " if "max_degrees" in figures else ""
    text = f"rms {figures['rms']:.4g}, max {figures['max']:.4g} "
    text += f"({angle}{figures['percent_of_range']:.3g}% of range)"
    if "sum_squares" in figures:
        text += f", sum of squares {figures['sum_squares']:#.4g}"
    return text
