"""Adds one loop of the motion to a GLB file, as a glTF animation."""

import json
import struct
from typing import Any

import numpy as np

from export.solids.model import SolidModel
from synth.arrays import Floats

_FLOAT = 5126
_KINDS = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}


def animated(glb: bytes, model: SolidModel) -> bytes:
    """Each moving body becomes a node that holds its parts.

    glTF is in metres with y up, so the machine's (x, y, z) is (x, z, -y) there.
    """
    length = struct.unpack_from("<I", glb, 12)[0]
    scene, data = json.loads(glb[20 : 20 + length]), bytearray(glb[28 + length :])
    nodes = scene["nodes"]
    root = nodes[scene["scenes"][0]["nodes"][0]]
    numbers = {nodes[number]["name"]: number for number in root["children"]}

    def stored(rows: Floats) -> int:
        values = rows.astype("<f4").reshape(len(rows), -1)
        view = {"buffer": 0, "byteOffset": len(data), "byteLength": values.nbytes}
        data.extend(values.tobytes())
        scene["bufferViews"].append(view)
        scene["accessors"].append(
            {
                "bufferView": len(scene["bufferViews"]) - 1,
                "componentType": _FLOAT,
                "count": len(values),
                "type": _KINDS[values.shape[1]],
                "min": values.min(axis=0).tolist(),
                "max": values.max(axis=0).tolist(),
            }
        )
        return len(scene["accessors"]) - 1

    samplers: list[dict[str, Any]] = []
    channels = []
    times = stored(np.linspace(0, model.seconds, len(next(iter(model.loop.values())).turn)))
    for body, pose in model.loop.items():
        parts = [part for part in model.parts if part.body == body]
        if not parts or not (np.ptp(pose.turn) or np.ptp(pose.shift)):
            continue
        # A node moves straight from key to key, so it is put on the straightest course.
        middle = min(
            (part.shift for part in parts),
            key=lambda at: np.abs(np.diff(pose.turn * at + pose.shift, 2)).max(),
        )
        places = (pose.turn * middle + pose.shift) / 1000
        half, zero = np.unwrap(np.angle(pose.turn)) / 2, np.zeros(len(places))
        keys = {
            "translation": np.column_stack([places.real, zero, -places.imag]),
            "rotation": np.column_stack([zero, np.sin(half), zero, np.cos(half)]),
        }
        origin = np.array([middle.real, 0, -middle.imag]) / 1000
        children = [numbers[part.name] for part in parts]
        for child in children:
            nodes[child]["translation"] = (nodes[child].get("translation", 0) - origin).tolist()
            root["children"].remove(child)
        root["children"].append(len(nodes))
        for path, rows in keys.items():
            channels.append(
                {"sampler": len(samplers), "target": {"node": len(nodes), "path": path}}
            )
            samplers.append({"input": times, "output": stored(rows), "interpolation": "LINEAR"})
        nodes.append({"name": f"body {body}", "translation": origin.tolist(), "children": children})
    scene["animations"] = [{"name": "Motion", "samplers": samplers, "channels": channels}]
    scene["buffers"][0]["byteLength"] = len(data)
    text = json.dumps(scene, separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-len(text) % 4)
    head = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(data), len(text), b"JSON")
    return head + text + struct.pack("<I4s", len(data), b"BIN\0") + data
