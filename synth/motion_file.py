"""A design's motion over its working range, and the JSON and CSV files that hold it."""

import csv
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from pathlib import Path

import numpy as np

from synth.arrays import Floats
from synth.design import Design
from synth.errors import InputError
from synth.files import write_text
from synth.limits import transmission_angles
from synth.response import Response, respond

MOST_STEPS = 100_000


@dataclass(frozen=True, eq=False)
class Motion:
    """Every joint's place at equal steps of the input."""

    design: Design
    steps: int
    response: Response

    @cached_property
    def points(self) -> Mapping[str, Floats]:
        """Each point's x and y, a row a pose, in the target's units."""
        return {name: np.column_stack([p.real, p.imag]) for name, p in self.response.at.items()}

    @cached_property
    def columns(self) -> Mapping[str, Floats]:
        """The CSV file's columns, by heading."""
        mechanism, response = self.design.mechanism, self.response
        names = ["input"] if len(mechanism.inputs) == 1 else ["input_1", "input_2"]
        found = dict(zip(names, response.inputs.T, strict=True))
        if not mechanism.traces_path:
            found |= {"wanted": response.wanted.real, "output": response.generated.real}
        found["error"] = response.error
        for name, place in self.points.items():
            found |= {f"{name}_x": place[:, 0], f"{name}_y": place[:, 1]}
        for name, angle in transmission_angles(mechanism, response.at).items():
            found[f"{name}_transmission_deg"] = angle
        return found


def simulate(design: Design, steps: int = 360) -> Motion:
    # With two inputs the smallest grid is the four corners, which one step gives.
    if not isinstance(steps, Integral) or not 1 <= steps <= MOST_STEPS:
        raise InputError(f"give a whole number from 1 to {MOST_STEPS}, not {steps!r}.", "steps")
    respond(design)  # a few steps could pass over a stretch where the links cannot meet
    return Motion(design, steps, respond(design, steps))


def motion_to_json(motion: Motion) -> str:
    mechanism = motion.design.mechanism
    return json.dumps(
        {
            "points": {name: place.tolist() for name, place in motion.points.items()},
            "bodies": dict(mechanism.bodies),
            "loops": [loop.points for loop in mechanism.loops],
            "transmission": mechanism.transmission,
            "sliders": list(mechanism.sliders),
            "inputs": [put.points for put in mechanism.inputs],
            "output": mechanism.output.points,
        }
    )


def motion_to_csv(motion: Motion) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(motion.columns)
    writer.writerows(np.column_stack(list(motion.columns.values())).tolist())
    return text.getvalue()


def save_motion(motion: Motion, path: str | Path) -> None:
    """The path's suffix chooses the format."""
    path = Path(path)
    writers = {".json": motion_to_json, ".csv": motion_to_csv}
    if path.suffix.lower() not in writers:
        raise InputError(f"Cannot tell the format of {path}. End its name in .json or .csv.")
    write_text(path, writers[path.suffix.lower()](motion))
