"""The PDF report: what was asked for, what the machine does, and how to build it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from synth.progress import Monitor

if TYPE_CHECKING:
    from export.assembly import Assembly
    from synth.design import Design


def write_report(
    design: Design, assembly: Assembly, path: Path, monitor: Monitor | None = None
) -> None:
    """A fault or a cancellation leaves any earlier file as it was."""
    from export.report.contents import write_pages

    write_pages(design, assembly, Path(path), monitor or Monitor())
