"""Puts the data of a target's file into the spec, which then needs no other file."""

import os
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.model import Spec
from synth.spec.target import TargetSpec
from synth.spec.wording import nearest, quoted
from synth.target.columns import Picked, pick_points
from synth.target.cycles import as_one_period, at_equal_steps
from synth.target.drawing import read_drawing
from synth.target.file_kinds import DRAWING_SUFFIXES
from synth.target.lengths import MM_PER, sized
from synth.target.period import infer_period
from synth.target.table import parse_table, read_table

# These say where the points come from, and have no meaning once they are read.
SOURCE_KEYS = ("file", "columns", "layer", "curve")
# A file may supply these where the spec leaves them out.
FOUND_KEYS = ("period", "interpolation", "units")


def is_drawing(file: str | None) -> bool:
    return file is not None and file.strip().lower().endswith(tuple(DRAWING_SUFFIXES))


def embedded(spec: Spec, folder: Path | None, pasted: str | None = None) -> Spec:
    """`pasted` is a table's text, given as `target.points`."""
    target = spec.target
    if target.file is None and pasted is None:
        return spec
    notes = list(target.notes)
    try:
        path = None if target.file is None else _locate(target.file, folder, notes)
        if path and is_drawing(target.file):
            found = _from_drawing(spec, path, notes)
        else:
            table = read_table(path) if path else parse_table(pasted or "")
            picked = pick_points(table, spec.task, target.columns, target.curve)
            found = _from_table(spec, picked, notes)
    except InputError as fault:
        key = "target.points" if target.file is None else "target.file"
        raise InputError(fault.problem, fault.key or key) from None
    kept = {k: getattr(target, k) for k in target.model_fields_set if k not in SOURCE_KEYS}
    target = TargetSpec(**kept | found | ({"notes": notes} if notes else {}))
    return spec.model_copy(update={"target": target})


def _locate(name: str, folder: Path | None, notes: list[str]) -> Path:
    """Finds a file that may have been named on Windows: with backslashes, and in any case."""
    if not name.strip() or not name.replace("\xa0", " ").isprintable() or len(name) > 1000:
        raise InputError(f"{quoted(name)} is no file name. Write it with / between folders.")
    base = folder or Path()
    if os.path.exists(base / name):  # noqa: PTH110 (Path.exists raises on a name it may not see)
        return base / name
    written = PureWindowsPath(name.strip().strip('"'))
    path = base
    for part in Path(os.path.expanduser(written.as_posix())).parts:  # noqa: PTH111
        path /= _entry(path, part) or part
    if os.path.exists(path):  # noqa: PTH110
        return path
    if written.drive and (beside := _entry(base, written.name)):
        notes.append(f"{written} is not on this computer, so {beside} beside the spec was read.")
        return base / beside
    close = nearest(path.name, _entries(path.parent))
    fix = f"Did you mean {close}?" if close else "Give its place relative to the spec's folder."
    raise InputError(f"{written if written.drive else path} does not exist. {fix}")


def _entries(folder: Path) -> list[str]:
    try:
        return sorted(entry.name for entry in folder.iterdir())
    except OSError:
        return []


def _entry(folder: Path, name: str) -> str | None:
    alike = [entry for entry in _entries(folder) if entry.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else None


def _from_table(spec: Spec, picked: Picked, notes: list[str]) -> dict[str, Any]:
    notes += picked.notes
    points, units, target = picked.points.copy(), picked.units, spec.target
    found: dict[str, Any] = {}
    if len(units) == 1:
        points, units = at_equal_steps(points[:, 0], spec, notes), ("", *units)
    if target.theta or target.alpha:
        radians = [unit == "radians" for unit in units]
        points[:, radians] = np.degrees(points[:, radians])
        if any(radians):
            notes.append("Columns in radians were turned into degrees.")
    # A function's values are scaled onto angles, so their unit says nothing of the machine.
    lengths = {"periodic": [1], "path": [0, 1]}.get(spec.task, [])
    stated = [units[index] for index in lengths if units[index] in MM_PER]
    if stated and len(points) > 1:
        stated = stated if len(stated) == len(lengths) else stated * 2
        points[:, lengths] = _at_size(spec, points[:, lengths], stated, "table", found, notes)
    if spec.task == "periodic" and len(points) > 1 and np.ptp(points, axis=0).all():
        unit = "" if units[0] in MM_PER else units[0]
        if picked.one_of_several:
            points[:, 0], found["period"] = as_one_period(points, unit, target.period, notes)
        elif target.period is None and unit:
            found["period"], remarks = infer_period(points[:, 0], points[:, 1], unit)
            notes += remarks
    return found | {"points": points.tolist()}


def _from_drawing(spec: Spec, path: Path, notes: list[str]) -> dict[str, Any]:
    target = spec.target
    drawn = read_drawing(path, target.layer, target.curve)
    notes += drawn.notes
    found: dict[str, Any] = {"interpolation": target.interpolation or "linear"}
    points = np.column_stack([drawn.points.real, drawn.points.imag])
    if drawn.unit:
        points = _at_size(spec, points, [drawn.unit] * 2, "drawing", found, notes)
    return found | {"points": points.tolist()}


def _at_size(
    spec: Spec,
    values: Floats,
    stated: list[str],
    source: str,
    found: dict[str, Any],
    notes: list[str],
) -> Floats:
    """The values in the target's units. Those are added to `found`, and the size to `notes`."""
    values, units, note = sized(spec, values, stated, source)
    notes.append(note)
    if units:
        found["units"] = units
    return values
