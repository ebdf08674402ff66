"""The work of `export` and `make`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from export.appraisal import appraise
from export.film.options import FilmOptions, parse_size
from export.folder import DEFAULT_FORMATS, ExportOptions, export_design, read_formats
from export.formats import FILM_FILES
from export.outlook import made_warnings
from export.verdict import Verdict, judge
from linktui.cli import console, designing, wording
from linktui.cli.destinations import beside, require_writable_folder
from linktui.cli.interrupts import signals_interrupt
from linktui.cli.progress import showing_progress
from linktui.sources import design_with, open_design
from synth.analysis.advice import weight_warnings
from synth.designs.design import Design
from synth.designs.summary import summarize
from synth.errors import InputError, LayoutError
from synth.files.design import design_to_json, save_design
from synth.progress import Monitor


@dataclass(frozen=True)
class Request:
    folder: Path
    formats: tuple[str, ...]
    options: ExportOptions


def request(
    folder: Path,
    formats: str | None,
    r12: bool,
    view: str | None,
    size: str | None,
    fps: int | None,
    seconds: float | None,
    theme: str | None,
    explode: float | None,
) -> Request:
    """What to export, checked before any long work."""
    given: dict[str, Any] = {"view": view, "fps": fps, "seconds": seconds, "theme": theme}
    given |= {"explode": explode, "size": None if size is None else parse_size(size)}
    given = {key: value for key, value in given.items() if value is not None}
    film = FilmOptions(**given)
    chosen = DEFAULT_FORMATS if formats is None else read_formats(formats)
    if given and not set(chosen) & set(FILM_FILES):
        flag = f"--{next(iter(given))}"
        raise InputError("this is for films and stills. Add one to --formats, such as gif.", flag)
    if r12 and "dxf" not in chosen:
        raise InputError("this is for DXF files. Add dxf to --formats.", "--r12")
    require_writable_folder(folder)
    return Request(folder, chosen, ExportOptions(r12=r12, film=film))


def export(source: str, settings: dict[str, Any], asked: Request) -> None:
    design = design_with(open_design(source), settings)
    verdict = _show_verdict(design)
    console.warn([*summarize(design).warnings, *made_warnings(design)])
    _write(design, verdict, asked)


def make(
    source: str, seed: int, start: str | None, settings: dict[str, Any], asked: Request
) -> None:
    path = asked.folder / "design.json"
    design = designing.search(source, seed, start, settings, path, to_make=True)
    try:
        verdict = _show_verdict(design)
        designing.show_summary(design)
        designing.show_better_machine(design, source, settings)
        _write(design, verdict, asked)
    except LayoutError:
        raise  # the export has saved the design, and says so
    except BaseException:
        _rescue(design, path)
        raise


def _show_verdict(design: Design) -> Verdict:
    """A design with no layout has none to show: the export ends by saying why."""
    with showing_progress("Checking") as show:
        verdict = judge(design, Monitor(show))
    if verdict.outcome != "no-layout":
        console.show(verdict.text + "\n")
    return verdict


def _write(design: Design, verdict: Verdict, asked: Request) -> None:
    with showing_progress("Exporting") as show:
        monitor = Monitor(show)
        try:
            with signals_interrupt(monitor.stop):
                done = export_design(design, asked.folder, asked.formats, asked.options, monitor)
        except Exception:
            # A library that is interrupted may report some fault of its own instead.
            monitor.raise_if_cancelled()
            raise
    for note in done.notes:
        console.show(f"Note: {note}")
    console.show(wording.files(asked.folder, done.files))
    console.warn(
        [*done.warnings, *weight_warnings(design, appraise(design).analysis), *verdict.warnings]
    )
    if done.failed:
        lines = (f"{name} was not written. {reason}" for name, reason in done.failed.items())
        raise InputError("\n".join(lines))


def _rescue(design: Design, path: Path) -> None:
    """Keep the search's result, but never as the design.json of another design's parts."""
    try:
        if not path.is_file() or path.read_bytes() != design_to_json(design).encode():
            path = beside(path, "new") if os.path.lexists(path) else path
            save_design(design, path)
    except (InputError, OSError) as fault:
        console.tell(f"The design could not be saved. {fault}")
    else:
        console.tell(f"The design is saved in {path}; `linktui export` takes it from there.")
