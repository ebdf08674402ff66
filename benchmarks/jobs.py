"""Forty ordinary jobs at true size, each taken to its cut files as `make` takes it."""

import math
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.random import Generator

import linktui
from benchmarks.table import Row
from export.appraisal import appraise
from export.choice import best_machine
from export.verdict import judge
from synth.designs.response import output_range, respond
from synth.spec.build import MaterialName

JOBS = 40
# In mm. Half of the jobs are strokes and half are paths, evenly spread in their logarithms.
_STROKES, _PATHS = (8, 200), (20, 400)
_LAWS = ("cycloidal", "harmonic", "3-4-5", "modified-sine")


def job(number: int) -> dict[str, Any]:
    """A target and a material. Every other key has its default, and so the load is 10 N."""
    random, materials = np.random.default_rng(number), get_args(MaterialName)
    is_path, step = number % 2, number // 2
    size = round(float(np.geomspace(*(_PATHS if is_path else _STROKES), JOBS // 2)[step]))
    name, target = (_path if is_path else _stroke)(size, random)
    material = materials[step % len(materials)]
    return {
        "name": f"{name} of {size} mm in {material}",
        "task": "path" if is_path else "periodic",
        "target": target | {"units": "mm"},
        "build": {"material": material},
    }


def _stroke(size: int, random: Generator) -> tuple[str, dict[str, Any]]:
    rise, back = random.integers(90, 150, 2).tolist()
    dwell, law = round(random.uniform(0.2, 0.8) * (360 - rise - back)), str(random.choice(_LAWS))
    segments = [
        {"until": rise, "value": size, "law": law},
        {"until": rise + dwell},
        {"until": rise + dwell + back, "value": 0, "law": law},
        {"until": 360},
    ]
    return "cam", {"segments": segments}


def _path(size: int, random: Generator) -> tuple[str, dict[str, Any]]:
    s, tall = np.linspace(0, 1, 61), random.uniform(0.25, 0.7)
    turn = np.exp(2j * math.pi * s)
    shapes = {
        "ellipse": (turn.real + 1j * tall * turn.imag) / 2,
        "stride": turn.real / 2 + 1j * tall * np.maximum(turn.imag, 0) ** 1.5,
        "drop": turn.real / 2 + 0.5j * tall * turn.imag * np.sin(math.pi * s),
        "figure of eight": turn.imag / 2 + 0.5j * tall * turn.imag * turn.real,
        "line": s + 0j,
        "arch": s + 4j * tall * s * (1 - s),
        "corner": np.minimum(2 * s, 1) + 1j * tall * np.maximum(2 * s - 1, 0),
    }
    name = str(random.choice(list(shapes)))
    curve = size * shapes[name] * np.exp(1j * random.uniform(0, math.tau))
    return name, {"points": np.c_[curve.real, curve.imag].round(4).tolist()}


def _outcome(tables: dict[str, Any]) -> str:
    """It is "cured" if the verdict's cure, once applied, gives a machine that will run."""
    design = best_machine(linktui.make_spec(tables))
    verdict, analysis = judge(design), appraise(design).analysis
    share = analysis.as_built_rms / output_range(respond(design, 360))
    print(f"{tables['name']}: {design.title}, {share:.2%}. {verdict.text}", file=sys.stderr)
    if verdict.outcome != "no-layout":
        with tempfile.TemporaryDirectory() as folder:
            linktui.export(design, Path(folder, "out"), formats="dxf")
    if verdict.outcome == "run":
        return "run"
    cured = verdict.cure and judge(linktui.tune(design, settings=verdict.cure)).outcome == "run"
    return f"{verdict.outcome}, {'and the cure works' if cured else 'with no cure that works'}"


def measure() -> list[Row]:
    outcomes = Counter(_outcome(job(number)) for number in range(JOBS))
    return [Row(f"Verdict: {name}", f"{count} of {JOBS}") for name, count in outcomes.most_common()]
