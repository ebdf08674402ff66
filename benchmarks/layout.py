"""The time to lay a chain out and prove its clearance, and how it grows with the stages."""

from functools import partial

from benchmarks.table import Row, best_time
from export.layout import lay_out
from synth.designs.design import Design
from synth.designs.tuning import with_dimensions
from synth.search import synthesize
from synth.spec.load import load_spec


def repeated(design: Design, stages: int) -> Design:
    """The design with its drag-links taken over and over."""
    own = design.dimensions.model_dump()["drag_links"]
    table = design.dimensions.model_dump() | {"drag_links": (list(own) * stages)[:stages]}
    return with_dimensions(design, type(design.dimensions).model_validate(table))


def measure() -> list[Row]:
    nine = synthesize(load_spec("nine-drag-links-nominal"))
    base = best_time(partial(lay_out, nine))
    rows = [Row("Layout and proof, 9 stages", f"{base:.2f} s")]
    for stages in (18, 50):
        seconds = best_time(partial(lay_out, repeated(nine, stages)), 2)
        growth = f"{seconds / base:.1f} times as long, for {stages / 9:.1f} times the stages"
        rows.append(Row(f"The same stages repeated to {stages}", f"{seconds:.2f} s", growth))
    return rows
