"""design.json: a design that needs no other file."""

import json
from pathlib import Path
from typing import Any

from synth.design import Design
from synth.families import family
from synth.files import write_text
from synth.spec.load import make_spec

FORMAT_VERSION = 1


def design_to_json(design: Design) -> str:
    def entry(one: Design) -> dict[str, Any]:
        return {
            "type": one.type,
            "dimensions": one.dimensions.model_dump(mode="json"),
            "notes": one.notes,
        }

    return json.dumps(
        {
            "format_version": FORMAT_VERSION,
            "spec": design.spec.model_dump(mode="json", exclude_none=True),
            "seed": design.seed,
            **entry(design),
            "alternatives": [entry(one) for one in design.alternatives],
        }
    )


def design_from_json(text: str) -> Design:
    data = json.loads(text)
    spec = make_spec(data["spec"])

    def read(entry: dict[str, Any]) -> Design:
        dimensions = family(spec.task, entry["type"]).read(entry["dimensions"])
        others = tuple(map(read, entry.get("alternatives", ())))
        return Design(spec, entry["type"], dimensions, data["seed"], tuple(entry["notes"]), others)

    return read(data)


def save_design(design: Design, path: str | Path) -> None:
    write_text(Path(path), design_to_json(design))


def load_design(path: str | Path) -> Design:
    return design_from_json(Path(path).read_text(encoding="utf-8"))
