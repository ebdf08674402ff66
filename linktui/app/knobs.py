"""The numbers of a design that can be turned by hand."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

from linktui.sources import spec_with
from synth.designs.design import Design
from synth.designs.tuning import parameters, with_values
from synth.model.limits import longest_link
from synth.spec.model import Spec

_ANGLES = {
    "target.input_angles": "Input",
    "search.intermediate_angles": "Middle",
    "target.output_angles": "Output",
}
_PARAMETER = "search.intermediate_parameter"


@dataclass(frozen=True)
class Knob:
    """`step` is a nudge of the usual size. `turn` gives a design with this number changed."""

    path: str
    label: str
    value: float
    degrees: bool
    step: float
    turn: Callable[[Design, float], Design]
    lockable: bool = True
    about: str = "Solves the decomposition anew"
    length: bool = False


def knobs(design: Design) -> list[Knob]:
    """A decomposition's own angles and parameter, if it has them, and then every dimension."""
    found, longest = [], longest_link(design.mechanism)
    for one in parameters(design):
        degrees = one.unit == "degrees"
        # A coordinate may be near 0 however large the machine is.
        size = longest if one.unit == "length" and one.least < 0 else one.value
        step = 1.0 if degrees else _round_step(size)
        turn = partial(_with_dimension, one.path)
        about, length = one.description, one.unit == "length"
        found.append(Knob(one.path, one.label, one.value, degrees, step, turn, True, about, length))
    return [*_spin_buttons(design), *found]


def _with_dimension(path: str, design: Design, value: float) -> Design:
    return with_values(design, {path: value})


def _round_step(value: float) -> float:
    """About a hundredth of the value."""
    return 10.0 ** round(math.log10(max(abs(value), 0.1)) - 2)


def _spin_buttons(design: Design) -> list[Knob]:
    if design.type != "watt-2":
        return []
    from synth.function.papers.decomposition import decomposition_spec

    if (spec := decomposition_spec(design)) is None:
        return []
    found = []
    for key, link in _ANGLES.items():
        for end, name in enumerate(("first", "last")):
            label, value = f"↻ {link}, {name} angle", _value(spec, key)[end]
            found.append(
                Knob(f"{key}.{end}", label, value, True, 1, partial(_solve, spec, key, end), False)
            )
    if (value := _value(spec, _PARAMETER)) is not None:
        turn = partial(_solve, spec, _PARAMETER, None)
        found.append(
            Knob(_PARAMETER, "↻ Parameter k", value, False, _round_step(value), turn, False)
        )
    return found


def _value(spec: Spec, key: str) -> Any:
    return reduce(getattr, key.split("."), spec)


def _solve(spec: Spec, key: str, end: int | None, design: Design, value: float) -> Design:
    from synth.function.papers.decomposition import solve_decomposition

    ends = (
        [value if place == end else old for place, old in enumerate(_value(spec, key))]
        if end is not None
        else value
    )
    solved = solve_decomposition(spec_with(spec, {key: ends}))
    return replace(solved, seed=design.seed)
