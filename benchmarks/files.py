"""How long the DXF and STEP files take, and how that grows with the number of stages."""

import pickle
from importlib import import_module

from benchmarks.table import Row, best_time
from export.assembly import Assembly
from export.drawing.files import draw
from export.layout import lay_out
from export.solids.model import SolidModel
from synth.progress import Monitor
from synth.search import synthesize
from synth.spec.load import make_spec


def tower(stages: int) -> Assembly:
    """A chain whose stages all differ, so that none shares its links with another."""
    drag_links = [
        {"crank": 4 + 0.13 * (n % 7), "coupler": 4.5 + 0.01 * n, "follower": 4 + 0.17 * (n % 5)}
        | {"phase": 137.5 * n % 360}
        for n in range(stages)
    ]
    spec = {
        "target": {"expression": "2*sin(x)"},
        "mechanism": {"type": "slider-crank"},
        "dimensions": {"crank": 2, "rod": 5, "drag_links": drag_links},
    }
    return lay_out(synthesize(make_spec(spec)))


def seconds(assembly: Assembly) -> tuple[float, float]:
    """For the DXF files and for the STEP file, one after the other and after the imports."""
    step_files = import_module("export.solids.writers").step_files
    # Each run gets its own copy, as the modeller's process does, so no solid is remembered.
    job = pickle.dumps(SolidModel.of(assembly))
    return (
        best_time(lambda: draw(assembly, ["dxf"], False, "", Monitor()), 2),
        best_time(lambda: step_files(pickle.loads(job)), 2),
    )


def measure() -> list[Row]:
    rows, for_each_part = [], []
    for stages in (9, 50):
        assembly = tower(stages)
        dxf, step = seconds(assembly)
        for_each_part.append((dxf + step) / len(assembly.parts))
        growth = f"{for_each_part[-1] / for_each_part[0]:.2f} times the time a part at 9 stages"
        rows.append(
            Row(
                f"DXF and STEP, {stages} stages ({len(assembly.parts)} parts)",
                f"{dxf + step:.1f} s (DXF {dxf:.1f} s, STEP {step:.1f} s)",
                "" if stages == 9 else growth,
            )
        )
    return rows
