"""design.json: a design that needs no other file, and keeps its meaning in later versions."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from synth.designs.design import Design
from synth.designs.families import family
from synth.designs.response import require_assembled
from synth.errors import InputError
from synth.files.writing import write_text
from synth.spec.defaults import defaults_in_force, with_defaults
from synth.spec.faults import validated
from synth.spec.keys import given
from synth.spec.load import make_spec
from synth.spec.model import Spec
from synth.spec.section import Section
from synth.spec.text import read_text

FORMAT_VERSION = 1
MOST_ALTERNATIVES = 1_000

# By version: what turns a file of that version into one of the next.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}

# What linktui did before it had these keys. A file that needs one and records none is that old.
_BEFORE_THE_KEY: Mapping[str, Any] = {"target.keep_corners": False}

_CHECKED_STEPS = 360
_WIDTH = 100


class _Entry(Section):
    """A candidate. An alternative has a spec or a seed only if that is not the design's."""

    type: str
    dimensions: dict[str, Any]
    notes: tuple[str, ...] = ()
    seed: int | None = Field(None, ge=0)
    spec: dict[str, Any] | None = None
    defaults: dict[str, Any] = Field(default_factory=dict)


class _File(_Entry):
    format_version: int
    seed: int = Field(ge=0)
    spec: dict[str, Any]
    alternatives: tuple[_Entry, ...] = Field((), max_length=MOST_ALTERNATIVES)


def save_design(design: Design, path: str | Path) -> None:
    write_text(Path(path), design_to_json(design))


def load_design(path: str | Path) -> Design:
    return design_from_json(read_text(path), str(path))


def design_to_json(design: Design) -> str:
    members = [
        f'"{key}": {_laid_out(value, "  ")}'
        for key, value in ({"format_version": FORMAT_VERSION} | _entry(design, None)).items()
    ]
    others = ",".join(f"\n    {_line(_entry(other, design))}" for other in design.alternatives)
    members.append(f'"alternatives": [{others}\n  ]' if others else '"alternatives": []')
    return "{\n  " + ",\n  ".join(members) + "\n}\n"


def _entry(design: Design, owner: Design | None) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "type": design.type,
        "dimensions": design.dimensions.model_dump(mode="json", by_alias=True),
    }
    if owner is None or design.seed != owner.seed:
        entry["seed"] = int(design.seed)
    if owner is None or design.notes:
        entry["notes"] = list(design.notes)
    if owner is None or (design.spec is not owner.spec and design.spec != owner.spec):
        entry |= {"spec": given(design.spec), "defaults": defaults_in_force(design.spec)}
        # A dotted key cannot reach into a list, so these defaults are stated in place.
        for index, segment in enumerate(design.spec.target.segments or ()):
            if segment.value is not None:
                entry["spec"]["target"]["segments"][index]["law"] = segment.law
    return entry


def _line(value: Any) -> str:
    # A name from a file system may hold half a surrogate pair, which UTF-8 cannot.
    return json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()


def _laid_out(value: Any, indent: str) -> str:
    """On one line if it fits, so that a table has a row a line and not a number a line."""
    line, inner = _line(value), indent + "  "
    if len(line) + len(indent) < _WIDTH or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        return "[" + ",".join(f"\n{inner}{_line(item)}" for item in value) + f"\n{indent}]"
    members = (f"\n{inner}{_line(key)}: {_laid_out(item, inner)}" for key, item in value.items())
    return "{" + ",".join(members) + f"\n{indent}}}"


def design_from_json(text: str, name: str = "The design file") -> Design:
    data = _current(_decoded(text, name), name)
    try:
        file = validated(_File, data)
        design = _design(file, _spec(file.spec, file.defaults), file.seed)
        others = []
        for number, entry in enumerate(file.alternatives, 1):
            try:
                spec = design.spec if entry.spec is None else _spec(entry.spec, entry.defaults)
                others.append(_design(entry, spec, file.seed))
            except InputError as fault:
                raise InputError(f"in alternative {number}, {fault}") from None
    except InputError as fault:
        raise InputError(
            f"{name} is damaged: {fault} If it was not edited, restore it from a copy or run "
            "its spec again."
        ) from None
    return replace(design, alternatives=tuple(others))


def _decoded(text: str, name: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table = dict(pairs)
        if len(table) < len(pairs):
            raise ValueError("a key is repeated")
        return table

    try:
        return json.loads(text.lstrip("\ufeff"), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as fault:
        whole = text.rstrip().endswith("}") and fault.pos < len(text.rstrip())
        cause = f"line {fault.lineno} is not JSON" if whole or fault.pos == 0 else "it is cut short"
        cause = cause if text.strip() else "it is empty"
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError as fault:
        cause = str(fault).partition(":")[0]
    raise InputError(f"{name} is damaged: {cause}. Restore it from a copy or run its spec again.")


def _current(data: Any, name: str) -> dict[str, Any]:
    """The file's contents in today's format."""
    version = data.get("format_version") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(
            f"{name} is not a linktui design: it has no valid format_version. "
            "Give a design.json that linktui wrote."
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name} was written by a newer linktui (format {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade linktui to open it."
        )
    for older in range(version, FORMAT_VERSION):
        data = MIGRATIONS[older](data) | {"format_version": older + 1}
    return data


def _spec(table: Mapping[str, Any], defaults: Mapping[str, Any]) -> Spec:
    """The spec as the user gave it, but with any default stated that has since changed."""
    target = table.get("target")
    if isinstance(target, dict) and "file" in target:
        raise InputError("a design holds its points itself, and reads no file.", "target.file")
    try:
        spec = make_spec(table)
    except InputError:
        return make_spec(with_defaults(table, defaults))
    changed: dict[str, Any] = {}
    # One default can follow from another, as a link's width does from its pin's diameter.
    while True:
        today = defaults_in_force(spec)
        earlier = {key: value for key, value in _BEFORE_THE_KEY.items() if key in today}
        differing = {
            key: value
            for key, value in {**earlier, **defaults}.items()
            if key not in changed and today.get(key) != value
        }
        if not differing:
            return spec
        changed |= differing
        spec = make_spec(with_defaults(table, changed))


def _design(entry: _Entry, spec: Spec, seed: int) -> Design:
    dimensions = family(spec.task, entry.type).read(entry.dimensions)
    design = Design(
        spec, entry.type, dimensions, seed if entry.seed is None else entry.seed, entry.notes
    )
    try:
        with np.errstate(over="raise"):
            drive = design.mechanism.drives(_CHECKED_STEPS)
            require_assembled(design.mechanism, drive, design.mechanism.solve(drive))
    except (ArithmeticError, ValueError):
        raise InputError("they describe no mechanism. Check the lengths.", "dimensions") from None
    return design
