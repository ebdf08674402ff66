"""Reading and saving specs."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

import samples
from synth.errors import InputError
from synth.files import write_text
from synth.spec.faults import explain
from synth.spec.model import Spec
from synth.target.make import make_target


def load_spec(source: str | Path) -> Spec:
    path = Path(source)
    if path.is_file():
        return parse_spec(path.read_text(encoding="utf-8-sig"), path.parent)
    if str(source) in samples.names():
        return parse_spec(samples.text(str(source)))
    raise InputError(f"There is no file or sample named {source}.")


def parse_spec(text: str, folder: Path | None = None) -> Spec:
    try:
        return make_spec(tomllib.loads(text), folder)
    except tomllib.TOMLDecodeError as fault:
        raise InputError(f"The spec is not TOML: {fault}") from None


def make_spec(mapping: Mapping[str, Any], folder: Path | None = None) -> Spec:
    try:
        spec = Spec.model_validate(mapping)
    except ValidationError as fault:
        raise explain(fault, Spec) from None
    make_target(spec)
    return spec


def save_spec(spec: Spec, path: str | Path, original_text: str | None = None) -> None:
    import tomlkit

    write_text(
        Path(path),
        tomlkit.dumps(spec.model_dump(mode="json", exclude_unset=True, exclude_none=True)),
    )
