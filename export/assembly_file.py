"""assembly.json: which body each solid belongs to, and how the bodies move."""

import cmath
import json
import math
from collections.abc import Container
from typing import Any

import numpy as np

from export.assembly import Assembly, Part
from export.drawing.names import part_file

# With two inputs this is a grid of 20 by 20.
_STEPS = 361


def assembly_json(assembly: Assembly, present: Container[str]) -> bytes:
    """`present` names the files of the folder; a part points only to a DXF that is there."""
    steps = _STEPS if len(assembly.mechanism.inputs) > 1 else _STEPS - 1
    drives = assembly.mechanism.drives(steps, whole_travel=True)
    poses = {}
    for body, pose in assembly.poses(drives).items():
        degrees = np.degrees(np.unwrap(np.angle(pose.turn)))
        rows = np.column_stack([pose.shift.real, pose.shift.imag, degrees])
        poses[body] = (rows.round(6) + 0.0).tolist()  # adding zero turns -0.0 into 0.0
    record = {
        "name": assembly.name,
        "scale": assembly.scale,
        "parts": {part.name: _entry(assembly, part, present) for part in assembly.parts},
        "joints": assembly.joints,
        "poses": poses,
    }
    return json.dumps(record, separators=(",", ":"), allow_nan=False).encode()


def _entry(assembly: Assembly, part: Part, present: Container[str]) -> dict[str, Any]:
    place = (part.shift.real, part.shift.imag, math.degrees(cmath.phase(part.turn)))
    entry = {"body": part.body, "mark": part.component.mark, "place": place, "z": part.z}
    file = part_file(part.component, assembly.build, "dxf")
    return entry | ({"dxf": file} if file in present else {})
