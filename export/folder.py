"""Writes a design's export folder."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from export.film.options import FilmOptions
from export.formats import (
    CUT_FORMATS,
    DEFAULT_FORMATS,
    DESIGN_FILE,
    FILM_FILES,
    FORMATS,
    MJCF_FILE,
    REPORT_FILE,
    SOLID_FORMATS,
    format_of,
    read_formats,
)
from export.manifest import Manifest
from export.side_process import SideProcess
from export.staging import Stage, staging, unused
from synth.errors import InputError, LayoutError, LinktuiError
from synth.parallel import thread_count
from synth.progress import Monitor
from synth.spec.wording import listed

if TYPE_CHECKING:
    from export.appraisal import Appraisal
    from export.assembly import Assembly
    from synth.designs.design import Design

__all__ = [
    "DEFAULT_FORMATS",
    "FORMATS",
    "ExportOptions",
    "Exported",
    "export_design",
    "read_formats",
    "would_overwrite",
]


@dataclass(frozen=True)
class ExportOptions:
    """`r12` writes the cut files as DXF R12, with separate lines and arcs."""

    r12: bool = False
    film: FilmOptions = field(default_factory=FilmOptions)


@dataclass(frozen=True)
class Exported:
    """`notes` and `warnings` include the layout's. `failed` gives the reason for each format.

    There is no `assembly` if the layout failed and only films and stills were asked for.
    """

    folder: Path
    files: tuple[Path, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    failed: Mapping[str, str]
    assembly: Assembly | None


def export_design(
    design: Design,
    folder: str | Path,
    formats: str | Iterable[str] = DEFAULT_FORMATS,
    options: ExportOptions | None = None,
    monitor: Monitor | None = None,
) -> Exported:
    """Lay the design out and write its files. The folder changes only once all are ready.

    A format that cannot be made is listed in the result, and the others are still written. If
    the layout fails, design.json and any films and stills are written, and a `LayoutError` is
    then raised if some other format was asked for.
    """
    formats, folder, monitor = read_formats(formats), Path(folder), monitor or Monitor()
    from export.appraisal import appraise
    from synth.files.design import design_to_json

    text = design_to_json(design)
    with staging(folder) as stage, ExitStack() as running:
        if not (stage.manifest.damaged or stage.earlier or os.path.lexists(folder / DESIGN_FILE)):
            # There is nothing to lose here, and the search is kept whatever happens next.
            _stage_design(stage, text)
            stage.publish([DESIGN_FILE], "", set())
            stage = Stage(folder)
        # Started first, so that they load their libraries during the layout.
        solids = report = None
        if wanted := [name for name in formats if name in SOLID_FORMATS]:
            solids = running.enter_context(SideProcess("export.solids.worker", wanted))
        if "report" in formats and {"gif", "mp4"} & {*formats} and thread_count() > 1:
            report = running.enter_context(SideProcess("export.report.worker", ["report"]))
            report.begin(text)
        built = appraise(design, monitor.part(0, 0.1))
        job = _ExportJob(design, built, stage, options or ExportOptions())
        possible = formats
        if built.assembly is None:
            running.close()
            solids = report = None
            possible = tuple(name for name in formats if name in FILM_FILES)
        job.write(possible, solids, report, monitor.part(0.1, 0.99))
        monitor.raise_if_cancelled()
        exported = job.publish(possible, text)
    if possible != formats:
        told = [str(built.fault), f"The design is saved as {folder / DESIGN_FILE}."]
        told += [f"{name} was not written. {why}" for name, why in exported.failed.items()]
        raise LayoutError(" ".join([*told, *exported.warnings]))
    if built.fault:
        exported = replace(exported, warnings=(built.fault, *exported.warnings))
    monitor.report(1, "Exported")
    return exported


def would_overwrite(folder: str | Path) -> list[Path]:
    """The files of an earlier export that exporting another design here would replace or remove."""
    return [
        Path(folder, name) for name in sorted(Manifest.read(Path(folder)).untouched(Path(folder)))
    ]


class _ExportJob:
    """One export's staged files, and what there is to say about them."""

    def __init__(
        self, design: Design, built: Appraisal, stage: Stage, options: ExportOptions
    ) -> None:
        self.design, self.built, self.stage, self.options = design, built, stage, options
        self.names: list[str] = []
        self.notes = list(built.assembly.notes if built.assembly else ())
        self.warnings = list(built.assembly.warnings if built.assembly else ())
        self.failed: dict[str, str] = {}

    @property
    def assembly(self) -> Assembly:
        """For the formats that need parts, which are not tried without a layout."""
        assert self.built.assembly is not None
        return self.built.assembly

    def write(
        self,
        formats: tuple[str, ...],
        solids: SideProcess | None,
        report: SideProcess | None,
        monitor: Monitor,
    ) -> None:
        if solids:
            from export.solids.model import SolidModel

            solids.begin(SolidModel.of(self.assembly, self.options.film.seconds), solids.formats)
        # Each step: its formats, its writer and its rough share of the time.
        steps: list[tuple[list[str], Callable[[list[str], Monitor], None], float]] = [
            ([name for name in formats if name in CUT_FORMATS], self._drawings, 2),
            ([name for name in formats if name in FILM_FILES], self._films, 8),
            ([name for name in formats if name == "report" and not report], self._report, 3),
            ([name for name in formats if name == "mjcf"], self._mjcf, 0.5),
        ]
        steps = [step for step in steps if step[0]]
        for side, what in (solids, "solids"), (report, "report"):
            if side:
                steps.append((side.formats, partial(self._collect, side, what), 0.5))
        done, total = 0.0, sum(share for *_, share in steps)
        for names, writer, share in steps:
            monitor.raise_if_cancelled()
            try:
                writer(names, monitor.part(done / total, (done + share) / total))
            except (LinktuiError, OSError):
                raise
            except Exception as fault:  # one writer's fault must not cost the user the rest
                self.failed |= dict.fromkeys(names, f"{type(fault).__name__}: {fault}")
            done += share

    def publish(self, formats: tuple[str, ...], design_text: str) -> Exported:
        from export.assembly_file import assembly_json
        from export.bom import bom_csv

        stage, machine = self.stage, _fingerprint(design_text, self.built.assembly)
        renewed = set(formats) - set(self.failed)
        same = stage.manifest.machine == machine
        keep = {name for name in stage.earlier if same and format_of(name) not in renewed}
        if renewed & {*CUT_FORMATS, *SOLID_FORMATS}:
            present = {*self.names, *keep}
            self._add({"assembly.json": assembly_json(self.assembly, present)})
            self._add({"bom.csv": bom_csv(self.assembly, present)})
        _stage_design(stage, design_text)
        names = [DESIGN_FILE, *self.names]
        # A design with no parts must not cost the user the parts of an earlier one.
        archive = None
        if self.built.assembly is None and not same and set(stage.earlier) - {DESIGN_FILE}:
            archive = unused(stage.folder / "earlier")
            self.warnings.append(f"The earlier results are now in {archive}.")
        self.warnings += stage.publish(names, machine, keep, archive)
        return Exported(
            stage.folder,
            tuple(stage.folder / name for name in names),
            tuple(self.notes),
            tuple(self.warnings),
            self.failed,
            self.built.assembly,
        )

    def _add(self, files: Mapping[str, bytes]) -> None:
        self.stage.write(files)
        self.names += files

    def _drawings(self, formats: list[str], monitor: Monitor) -> None:
        from export.drawing.files import draw

        drawings = draw(self.assembly, formats, self.options.r12, self.design.title, monitor)
        self._add(drawings.files)
        self.notes += drawings.notes
        self.warnings += drawings.warnings

    def _films(self, formats: list[str], monitor: Monitor) -> None:
        from export.film import write_films

        names = [FILM_FILES[name] for name in formats]
        paths = [self.stage.path(name) for name in names]
        assembly, fault = self.built.assembly, self.built.fault or ""
        write_films(self.design, assembly, paths, self.options.film, monitor, fault)
        self.names += names
        if assembly is None:
            self.warnings.append(f"Only the skeleton is shown in {listed(names)}.")

    def _report(self, _formats: list[str], monitor: Monitor) -> None:
        from export.report import write_report

        write_report(self.design, self.assembly, self.stage.path(REPORT_FILE), monitor)
        self.names.append(REPORT_FILE)

    def _mjcf(self, _formats: list[str], monitor: Monitor) -> None:
        from export.mjcf.model import mjcf

        monitor.report(0, "Writing the MuJoCo model")
        asked = self.design.spec.build
        self._add({MJCF_FILE: mjcf(self.assembly, asked.speed, asked.mounting == "upright")})

    def _collect(self, side: SideProcess, what: str, _formats: list[str], monitor: Monitor) -> None:
        monitor.report(0, f"Writing the {what}")
        files, failed = side.finish(monitor)
        self._add(files)
        self.failed |= failed


def _stage_design(stage: Stage, text: str) -> None:
    """A design.json that holds this very design may be replaced, whoever wrote it."""
    from synth.files.design import design_to_json, load_design

    if DESIGN_FILE not in stage.earlier and (stage.folder / DESIGN_FILE).is_file():
        with suppress(InputError):
            if design_to_json(load_design(stage.folder / DESIGN_FILE)) == text:
                stage.claim(DESIGN_FILE)
    stage.write({DESIGN_FILE: text.encode()})


def _fingerprint(design_text: str, assembly: Assembly | None) -> str:
    """Covers the parts too, since another version may lay the same design out differently."""
    if assembly is None:
        return hashlib.sha256(design_text.encode()).hexdigest()
    places = [(part.name, part.turn, part.shift, part.z) for part in assembly.parts]
    return hashlib.sha256(
        repr((design_text, list(assembly.components), places)).encode()
    ).hexdigest()
