"""Reading and saving specs."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import samples
from synth.designs.families import family
from synth.errors import InputError
from synth.files.writing import write_text
from synth.spec.embed import FOUND_KEYS, SOURCE_KEYS, embedded
from synth.spec.faults import validated
from synth.spec.keys import SECTIONS, check_keys, given, infer_task
from synth.spec.model import Spec
from synth.spec.target import MOST_ROWS
from synth.spec.text import read_text
from synth.spec.toml_text import parse_toml, repaired
from synth.spec.wording import nearest
from synth.target.make import make_target

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".dxf", ".svg")
_MOST_DEPTH = 12
_KNOWN = set(Spec.model_fields).union(*(model.model_fields for model in SECTIONS.values()))


def load_spec(source: str | Path) -> Spec:
    """From a TOML file or, if there is no such file, the sample of that name."""
    path = Path(source)
    # Unlike Path's, these tests do not raise for a name that is too long or may not be seen.
    is_file = os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112
    if not is_file and str(source) in samples.names():
        return parse_spec(samples.text(str(source)))
    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(f"There is no file or sample named {source}. {_instead(path)}")
    if path.suffix.lower() in _TABLES:
        raise InputError(
            f"{source} is a target's data, not a spec. Name it in a spec, as file = "
            f'"{path.name}" under [target].'
        )
    return parse_spec(read_text(path), path.parent)


def _instead(path: Path) -> str:
    # Notepad adds .txt unasked.
    for name in (f"{path}.toml", f"{path}.txt", f"{path}.toml.txt"):
        if os.path.isfile(name):  # noqa: PTH113
            return f"Did you mean {name}?"
    close = nearest(path.stem, samples.names())
    return f"Did you mean the sample {close}?" if close else "`linktui samples` lists the samples."


def parse_spec(text: str, folder: Path | None = None) -> Spec:
    """`folder` is where `target.file` is looked for; by default, the working folder."""
    return _checked(parse_toml(text), folder, strict=True)


def make_spec(mapping: Mapping[str, Any], folder: Path | None = None) -> Spec:
    """From nested tables, as TOML gives them or as `Spec.model_dump` does. None is no value."""
    return _checked(mapping, folder, strict=False)


def _checked(mapping: Mapping[str, Any], folder: Path | None, strict: bool) -> Spec:
    table, pasted = _plain(mapping, "", 0), None
    target = table.get("target") if isinstance(table, dict) else None
    if isinstance(target, dict):
        for key in ("expression", "x", "y"):
            if type(target.get(key)) is float or (
                type(target.get(key)) is int and abs(target[key]) < 1e100
            ):
                target[key] = repr(target[key])
        values = target.get("points")
        if isinstance(values, list) and values and all(type(v) in (int, float) for v in values):
            target["points"] = "\n".join(map(repr, values)) if _has_span(target) else values
        if isinstance(target.get("points"), str):
            pasted, target["points"] = target["points"], ()
    spec = validated(Spec, table)
    _refuse_truth_values(table, spec, "")
    inferred = "task" not in table
    spec = spec.model_copy(update={"task": infer_task(spec) if inferred else spec.task})
    try:
        check_keys(spec, strict)
        whole = embedded(spec, None if folder is None else Path(folder), pasted)
        if spec.has_target:
            make_target(whole)
        if spec.dimensions is not None and spec.mechanism.type != "auto":
            read = family(spec.task, spec.mechanism.type).read(spec.dimensions)
            _refuse_truth_values(spec.dimensions, read, "dimensions")
    except InputError as fault:
        at, problem = fault.key, fault.problem
        if inferred and spec.task == "periodic" and ("jumps" in problem or at == "target.period"):
            problem += ' If the target does not repeat, set task = "function" or "path".'
        if spec.target.file is not None and at == "target.points":
            at = "target.file"
        raise InputError(problem, at) from None
    return whole


def _has_span(target: Mapping[str, Any]) -> bool:
    """Whether values alone would have a range to be spread over."""
    return "period" in target or "x" in target


def _plain(value: Any, key: str, depth: int) -> Any:
    """A copy in plain tables and lists, without the known keys that are None."""
    if value is None or isinstance(value, float | int | str):
        return value
    if depth > _MOST_DEPTH:
        raise InputError("this is nested too deeply. Simplify it.", key[:60])
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        return {
            str(name): _plain(item, f"{key}.{name}".lstrip("."), depth + 1)
            for name, item in value.items()
            if item is not None or (depth < 2 and key != "dimensions" and name not in _KNOWN)
        }
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return os.fspath(value) if isinstance(value, os.PathLike) else value
    if len(value) > MOST_ROWS:
        raise InputError(f"the list is over the limit of {MOST_ROWS:,} rows. Thin it out.", key)
    return [_plain(item, key, depth + 1) for item in value]


def _refuse_truth_values(written: Any, read: Any, key: str) -> None:
    """Validation would read true as the number 1."""
    if isinstance(written, bool) and not isinstance(read, bool):
        raise InputError(f"{str(written).lower()} will not do here. Give a number.", key)
    if isinstance(written, dict) and isinstance(read, BaseModel | dict):
        values = dict(read)
        for name, item in written.items():
            _refuse_truth_values(item, values.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(written, list) and isinstance(read, tuple):
        for item, result in zip(written, read, strict=True):
            _refuse_truth_values(item, result, key)


def save_spec(spec: Spec, path: str | Path, original_text: str | None = None) -> None:
    write_text(Path(path), spec_to_toml(spec, original_text, Path(path).parent))


def spec_to_toml(spec: Spec, original_text: str | None = None, folder: Path | None = None) -> str:
    """Keeps the original's comments and layout, and its `file` while that gives the same data."""
    from synth.spec.writing import rewritten

    wanted, text = given(spec), repaired(original_text or "")
    try:
        written = parse_toml(text)
    except InputError:
        text, written = "", {}
    target = written.get("target")
    if isinstance(target, dict) and ("file" in target or isinstance(target.get("points"), str)):
        # These are what reading the data adds to a spec, and what it takes from one.
        read = ("points", "notes", *SOURCE_KEYS)
        for keys in (*read, *FOUND_KEYS), (*read, "units"), read:
            own = {key: value for key, value in wanted["target"].items() if key not in keys}
            linked = wanted | {"target": own | {key: target[key] for key in keys if key in target}}
            if _gives(linked, folder, spec):
                wanted = linked
                break
    if written and "task" not in written:
        shorter = {key: value for key, value in wanted.items() if key != "task"}
        wanted = shorter if _gives(shorter, folder, spec) else wanted
    return rewritten(text, written, wanted)


def _gives(table: Mapping[str, Any], folder: Path | None, spec: Spec) -> bool:
    try:
        return given(make_spec(table, folder)) == given(spec)
    except InputError:
        return False
