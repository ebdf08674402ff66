"""The work of the commands that make or change a design: `synth`, `pick` and `tune`."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from export.appraisal import appraise
from export.choice import best_machine, find_design
from export.outlook import made_warnings
from linktui.cli import console, wording
from linktui.cli.destinations import beside, require_writable_file
from linktui.cli.interrupts import run_stoppable
from linktui.cli.progress import showing_progress
from linktui.sources import design_with, is_design_file, open_design, open_spec, spec_with
from synth.analysis.advice import stage_warnings
from synth.designs.design import Design
from synth.designs.response import respond
from synth.designs.summary import pick_stages, summarize
from synth.errors import Cancelled, InputError
from synth.files.design import save_design
from synth.progress import Monitor, Progress

_WORTH_SAYING, _STEPS = 1.2, 360


def synth(source: str, seed: int, start: str | None, settings: dict[str, Any], path: Path) -> None:
    _require_design_destination(path, source)
    design = search(source, seed, start, settings, path, to_make=False)
    save_design(design, path)
    show_summary(design)
    show_better_machine(design, source, settings)
    console.show(f"Wrote {path}")


def search(
    source: str,
    seed: int,
    start: str | None,
    settings: dict[str, Any],
    path: Path,
    *,
    to_make: bool,
) -> Design:
    """`path` is where the design will go: a stopped search leaves its best beside that."""
    spec = spec_with(open_spec(source), settings)
    if start is None and is_design_file(source):
        raise InputError(
            f"{source} is a design already. `linktui export` writes its files; "
            f"to search further from it, add --from {source}."
        )
    earlier = None if start is None else open_design(start)
    if spec.dimensions is not None and earlier is None:
        return find_design(spec, seed)
    find = best_machine if to_make else find_design
    return _improve("Searching", lambda monitor: find(spec, seed, monitor, earlier), path)


def show_better_machine(design: Design, source: str, settings: dict[str, Any]) -> None:
    """Only after a search for the drawing, and if making adds much to its error."""
    spec, built = design.spec, appraise(design).analysis
    if spec.search.minimize == "as-built" or spec.dimensions or is_design_file(source):
        return
    if built.as_built_rms > _WORTH_SAYING * respond(design, _STEPS).measure("rms"):
        console.show(wording.better_machine(source, design.seed, settings))


def pick(
    source: str, index: int | None, stages: int | None, path: Path | None, as_json: bool
) -> None:
    from linktui.findings import candidate_rows

    if index is not None and stages is not None:
        raise InputError("Give a candidate's index or --stages, not both.")
    design = open_design(source)
    if index is not None:
        design = design.pick(index)
    elif stages is not None:
        design = pick_stages(design, stages)
    elif path is not None:
        raise InputError("Say which candidate to save: give its index or --stages.")
    else:
        rows = candidate_rows(design)
        console.show(json.dumps(rows, indent=2) if as_json else wording.candidates(design, rows))
        return
    if path is None and not is_design_file(source):
        raise InputError(f"{source} is not a design file. Say where to save the design with -o.")
    path = path or Path(source)
    _require_design_destination(path, source)
    save_design(design, path)
    if as_json:
        console.show(json.dumps(candidate_rows(design), indent=2))
    else:
        show_summary(design)
        console.show(f"Wrote {path}")


def tune(
    source: str,
    values: dict[str, Any],
    optimize: bool,
    locked: list[str],
    settings: dict[str, Any],
    path: Path | None,
) -> None:
    from synth.designs.tuning import parameters, with_values
    from synth.refine import refine

    if locked and not optimize:
        raise InputError("--lock holds a dimension while the rest move. Add --optimize.")
    if path is not None:
        _require_design_destination(path, source)
    before = design_with(open_design(source), settings)
    design = moved = with_values(before, values) if values else before
    if optimize:
        held = [*locked, *values]
        design = _improve("Optimizing", lambda monitor: refine(moved, held, monitor), path)
    summarize(design)  # refuses links that cannot meet, before anything is saved
    if path is not None:
        save_design(design, path)
    console.show(wording.dimensions(parameters(before), parameters(design)) + "\n")
    show_summary(design, before if values or optimize else None)
    if path is not None:
        console.show(f"Wrote {path}")
    elif values or optimize or settings:
        console.tell("Nothing was saved. Add -o FILE to keep this design.")


def show_summary(design: Design, before: Design | None = None) -> None:
    summary, built = summarize(design), appraise(design).analysis
    console.show(wording.summary(design, summary, built, before))
    console.warn([*summary.warnings, *made_warnings(design), *stage_warnings(design, built.build)])


def _require_design_destination(path: Path, source: str) -> None:
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path} is the name of a spec. End a design's name in .json.")
    require_writable_file(path, None if is_design_file(source) else source)


def _improve(title: str, work: Callable[[Monitor], Design], path: Path | None) -> Design:
    """Run a search with progress. If it is stopped, what is at `path` stays as it is."""
    best: Design | None = None
    as_built = lru_cache(maxsize=1)(wording.estimate)
    with showing_progress(title) as show:

        def follow(step: Progress) -> None:
            nonlocal best
            best = step.best or best
            if best and "error" in step.message:
                step = replace(step, message=f"{step.message}; {as_built(best)}")
            show(step)

        monitor = Monitor(follow)
        best = run_stoppable(lambda: work(monitor), monitor.stop) or best
    if best is not None and not monitor.cancelled:
        return best
    if best is None or path is None:
        raise Cancelled("nothing was written.")
    kept = beside(path, "stopped")
    save_design(best, kept)
    raise Cancelled(f"the best design so far is in {kept}. Go on from it with --from.")
