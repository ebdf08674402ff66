"""A function of one input, from a formula or a table."""

import numpy as np

from synth.errors import InputError
from synth.target.defects import checked_values, figure, require_motion, with_limits
from synth.target.formula import parse_formula
from synth.target.joining import joined, merged
from synth.target.model import FunctionTarget, Range
from synth.target.reading import EXPRESSION, POINTS, Reading, require_points
from synth.target.weights import weighting

# A function generator cannot turn a corner, so even a short table is taken to sample a curve.
_LEAST_FOR_SMOOTH = 5


def function_target(reading: Reading) -> FunctionTarget:
    spec, given = reading.spec, reading.range("x")
    if spec.expression is not None:
        ends = required_range(given, "x")
        formula, span = parse_formula(spec.expression, ("x",), EXPRESSION), ends[1] - ends[0]
        value = with_limits(lambda x: formula(x=x), ends)
        values = checked_values(value, ends, lambda x: f"x = {figure(x, span)}", EXPRESSION)
        require_motion(values, EXPRESSION)
    else:
        x, y = reading.rows(2, 2, "[x, y]").T
        x, y = merged(x, y, _place, reading)
        require_points(len(x), 2)
        require_motion(y, POINTS)
        ends = range_within(given, (float(x[0]), float(x[-1])), "x")
        how = reading.interpolation("smooth" if len(x) >= _LEAST_FOR_SMOOTH else "linear")
        value = joined(x, y, how, _place, reading)
        require_motion(value(np.linspace(*ends, 1001)), POINTS)
    return FunctionTarget(
        value=value,
        weight=weighting(spec.weights, ends),
        x=ends,
        input_angles=reading.angles("input_angles"),
        output_angles=reading.angles("output_angles"),
        notes=reading.all_notes,
    )


def _place(x: float) -> str:
    return f"x = {x:g}"


def required_range(given: Range | None, name: str) -> Range:
    if given is None:
        raise InputError(f"the range is missing. Add it, as {name} = [1, 2].", f"target.{name}")
    return given


def range_within(given: Range | None, table: Range, name: str) -> Range:
    """The part of a table's range that the spec asks for."""
    slack = 1e-6 * (table[1] - table[0])
    if slack < 1e-100:
        raise InputError(f"{name} is {table[0]:g} in every row. Give rows over a range.", POINTS)
    if given and (min(given) < table[0] - slack or max(given) > table[1] + slack):
        raise InputError(
            f"the table only covers {table[0]:g} to {table[1]:g}. Keep the range within that.",
            f"target.{name}",
        )
    return given or table
