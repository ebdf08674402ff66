"""Finds the spec or the design that a name stands for, and changes keys of its spec."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from synth.design import Design
from synth.design_file import load_design
from synth.errors import InputError
from synth.search import synthesize
from synth.spec.load import load_spec, make_spec
from synth.spec.model import Spec

# A design's dimensions answer its target, so the rest of its spec cannot change under them.
_FREE_TABLES = ("name", "build", "limits", "search")


def is_design_file(source: str | Path) -> bool:
    """By its suffix or, failing that, by its first sign: no TOML file starts with a brace."""
    path = Path(source)
    if path.suffix.lower() == ".json":
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(256).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    except (OSError, ValueError):
        return False


def open_spec(source: str | Path) -> Spec:
    """A spec file, a sample, or the spec inside a design file."""
    return load_design(source).spec if is_design_file(source) else load_spec(source)


def open_design(source: str | Path) -> Design:
    """A design file, or a spec or sample that has `[dimensions]`."""
    if is_design_file(source):
        return load_design(source)
    spec = load_spec(source)
    if spec.dimensions is None:
        raise InputError(
            f"{source} is a spec with no [dimensions], so it has no mechanism yet. "
            "Make a design from it with `linktui synth`, and give that."
        )
    return synthesize(spec)


def spec_with(spec: Spec, settings: Mapping[str, Any]) -> Spec:
    """`settings` maps dotted keys to values. None restores a key's default."""
    if not settings:
        return spec
    tables = spec.model_dump(mode="json", exclude_defaults=True) | {"task": spec.task}
    for key, value in settings.items():
        *sections, last = str(key).split(".")
        table = tables
        for section in sections:
            table = table.setdefault(section, {})
            if not isinstance(table, dict):
                raise InputError(f"{section} is not a table. Give its whole value.", key)
        table[last] = value
    return make_spec(_without_blanks(tables, Spec))


def design_with(design: Design, settings: Mapping[str, Any]) -> Design:
    """The same mechanism and candidates, under a changed spec."""
    if not settings:
        return design
    spec = spec_with(design.spec, settings)
    for key in settings:
        if key.split(".")[0] not in _FREE_TABLES:
            raise InputError(
                "a design's dimensions depend on this. Set it for a new search; here only "
                "name and the keys of [build], [limits] and [search] can change.",
                key,
            )
    others = tuple(replace(other, spec=spec) for other in design.alternatives)
    return replace(design, spec=spec, alternatives=others)


def _without_blanks(table: dict[str, Any], model: Any) -> dict[str, Any]:
    """Drops the known keys that are None; an unknown one stays, to be reported."""
    fields = getattr(model, "model_fields", {})
    return {
        key: _without_blanks(value, fields[key].annotation)
        if isinstance(value, dict) and key in fields
        else value
        for key, value in table.items()
        if value is not None or key not in fields
    }
