"""The unit of length that a table or a drawing states, and the size that follows from it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.spec.model import Spec

MM_PER = {
    "µm": 1e-3,
    "mil": 0.0254,
    "mm": 1.0,
    "cm": 10.0,
    "in": 25.4,
    "dm": 100.0,
    "ft": 304.8,
    "yd": 914.4,
    "m": 1000.0,
}
_IMPERIAL = ("mil", "in", "ft", "yd")
# In mm. Outside these, the unit is more likely a program's default, or the machine a model.
_LEAST, _MOST = 0.5, 5000.0
# These limits are stated in the target's units.
_LIMITS = ("max_length", "input_pivot", "output_pivot", "keep_in", "keep_out")
_RATES = ("velocity", "acceleration")


class Sized(NamedTuple):
    """`values` are in `units`, which is None if the size stays open."""

    values: Floats
    units: str | None
    note: str


def sized(spec: Spec, values: Floats, stated: Sequence[str], source: str) -> Sized:
    """`values` has a column for a stroke or two for a path, and `stated` the unit of each."""
    own, units = stated[0], spec.target.units
    values = values * [MM_PER[unit] / MM_PER[own] for unit in stated]
    wanted = units or ("in" if own in _IMPERIAL else "mm")
    converted = values * (MM_PER[own] / MM_PER[wanted])
    says = f"The {source} is in {own}"
    if units != own and not _LEAST <= np.ptp(values, axis=0).max() * MM_PER[own] <= _MOST:
        says += f", but {_size(values, own)} is no size to build"
        if units:
            return Sized(values, units, f"{says}. Its numbers were taken as {units}.")
        return Sized(values, None, f"{says}. The export chooses one, unless target.units is set.")
    if not units and spec.build.scale is not None:
        return Sized(values, None, f"{says}, but build.scale sets the size.")
    if not units and wanted != own and _has_lengths(spec):
        fix = f'set target.units = "{wanted}" and give those in {wanted}'
        return Sized(
            values, None, f"{says}, as are the spec's lengths. To build at that size, {fix}."
        )
    return Sized(converted, wanted, f"{says}, which gives {_size(converted, wanted)}.")


def _has_lengths(spec: Spec) -> bool:
    """Converting the target alone would change what these mean."""
    limits = any(getattr(spec.limits, name) for name in (*_LIMITS, *_RATES))
    return limits or spec.dimensions is not None or spec.search.wanted_error is not None


def _size(values: Floats, unit: str) -> str:
    spans = [f"{float(f'{span:.4g}'):g} {unit}" for span in np.ptp(values, axis=0).round(9)]
    if len(spans) == 1:
        return f"a stroke of {spans[0]}"
    return f"a path {spans[0]} wide and {spans[1]} tall"
