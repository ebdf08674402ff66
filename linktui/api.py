"""The public functions. `linktui` exports them, and docs/api.md describes them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

from linktui import sources
from synth.designs import summary, tuning
from synth.designs.design import Design
from synth.errors import InputError, LayoutError, LinktuiError
from synth.files import design as design_file
from synth.progress import Monitor, Progress
from synth.spec import load
from synth.spec.model import Spec

if TYPE_CHECKING:
    import cadquery

    from export.film.options import FilmOptions
    from export.folder import Exported
    from synth.files.motion import Motion

Place = str | os.PathLike[str]
Callback = Callable[[Progress], None]


def load_spec(source: Place) -> Spec:
    """Read a spec file, a sample by its name, or the spec inside a design file."""
    return sources.open_spec(os.fspath(source))


def make_spec(tables: Mapping[str, Any], *, folder: Place | None = None) -> Spec:
    """Make a spec from the tables of a spec file. `folder` is where `target.file` is found."""
    return load.make_spec(tables, None if folder is None else Path(folder))


def save_spec(spec: Spec, path: Place) -> None:
    """Write a spec as TOML."""
    load.save_spec(_spec(spec), Path(path))


def load_design(source: Place) -> Design:
    """Read a design file, or a spec or sample that has `[dimensions]`."""
    return sources.open_design(os.fspath(source))


def save_design(design: Design, path: Place) -> None:
    """Write a design, with its spec and its other candidates, as one JSON file."""
    design_file.save_design(_design(design), Path(path))


def synthesize(
    spec: Spec | Place,
    *,
    seed: int = 0,
    start: Design | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Callback | None = None,
    stop: Event | None = None,
) -> Design:
    """Search for the best mechanism, or further from `start`.

    `settings` changes keys of the spec, by their dotted names. Setting `stop` ends the search
    with the best so far.
    """
    from export.choice import find_design

    if isinstance(seed, bool) or not isinstance(seed, Integral):
        raise InputError(f"The seed is {seed!r}. Give a whole number from 0 up.")
    asked = sources.spec_with(_spec(spec), settings or {})
    earlier = None if start is None else _design(start)
    return find_design(asked, int(seed), _monitor(progress, stop), earlier)


def candidates(design: Design | Place) -> list[dict[str, Any]]:
    """A row of figures for the design and for each other candidate of its search."""
    from linktui.findings import candidate_rows

    return candidate_rows(_design(design))


def pick(design: Design | Place, index: int | None = None, *, stages: int | None = None) -> Design:
    """Take the candidate at `index`, or the best one with this many drag-links."""
    if index is not None and stages is None:
        return _design(design).pick(index)
    if stages is not None and index is None:
        return summary.pick_stages(_design(design), stages)
    raise InputError("Give either a candidate's index or a count of stages.")


def dimensions(design: Design | Place) -> dict[str, float]:
    """Every number that `tune` can set and `refine` can move, by name."""
    return {one.path: one.value for one in tuning.parameters(_design(design))}


def tune(
    design: Design | Place,
    values: Mapping[str, Any] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
) -> Design:
    """A copy with these dimensions, and with these keys of its spec, changed."""
    tuned = sources.design_with(_design(design), settings or {})
    tuned = tuning.with_values(tuned, values) if values else tuned
    summary.summarize(tuned)  # refuses links that cannot meet
    return tuned


def refine(
    design: Design | Place,
    *,
    locked: str | Iterable[str] = (),
    progress: Callback | None = None,
    stop: Event | None = None,
) -> Design:
    """Optimize the dimensions that are not `locked`, under the spec's limits."""
    from synth.refine import refine as optimize

    names = [locked] if isinstance(locked, str) else locked
    return optimize(_design(design), names, _monitor(progress, stop))


def as_linkage(design: Design | Place) -> Design:
    """The same mechanism as points and links, which its spec then lists and a user can add to."""
    from synth.linkage import convert

    return convert.as_linkage(_design(design))


def simulate(design: Design | Place, *, steps: int = 360) -> Motion:
    """Solve the mechanism at equal steps of its input."""
    from linktui.findings import built_structure
    from synth.files import motion as motion_file

    moving = _design(design)
    return motion_file.simulate(moving, steps, lambda: built_structure(moving))


def save_motion(motion: Motion, path: Place) -> None:
    """Write a motion as JSON or CSV, according to the path's suffix."""
    from synth.files import motion as motion_file

    motion_file.save_motion(motion, Path(path))


def check(
    design: Design | Place, *, progress: Callback | None = None, stop: Event | None = None
) -> dict[str, Any]:
    """Error, limits, clearance, speeds, loads and tolerance, as `linktui check --json` has them."""
    from linktui.findings import findings

    return findings(_design(design), _monitor(progress, stop))


def export(
    design: Design | Place,
    folder: Place,
    *,
    formats: str | Iterable[str] | None = None,
    r12: bool = False,
    film: FilmOptions | None = None,
    progress: Callback | None = None,
    stop: Event | None = None,
) -> Exported:
    """Lay the design out and write its files. The folder changes only once all are ready."""
    from export.film.options import FilmOptions
    from export.folder import DEFAULT_FORMATS, ExportOptions, export_design

    options = ExportOptions(r12=r12, film=film or FilmOptions())
    chosen = DEFAULT_FORMATS if formats is None else formats
    return export_design(_design(design), Path(folder), chosen, options, _monitor(progress, stop))


def assembly(design: Design | Place) -> cadquery.Assembly:
    """The machine's solids in mm, as in assembly.step, with a named child for each part."""
    from export.appraisal import appraise
    from export.solids.loading import how_to_install
    from export.solids.model import SolidModel

    built = appraise(_design(design))
    if built.assembly is None:
        raise LayoutError(str(built.fault))
    try:
        from export.solids.machine import cad_assembly
    except (ImportError, OSError) as fault:
        raise LinktuiError(how_to_install(fault)) from fault
    return cad_assembly(SolidModel.of(built.assembly))


def _spec(given: Spec | Place) -> Spec:
    if isinstance(given, Spec):
        return given
    if isinstance(given, str | os.PathLike):
        return load_spec(given)
    raise InputError(f"A {type(given).__name__} is not a spec. Use load_spec or make_spec.")


def _design(given: Design | Place) -> Design:
    if isinstance(given, Design):
        return given
    if isinstance(given, str | os.PathLike):
        return load_design(given)
    raise InputError(f"A {type(given).__name__} is not a design. Use synthesize or load_design.")


def _monitor(progress: Callback | None, stop: Event | None) -> Monitor:
    return Monitor(progress, stop or Event())
