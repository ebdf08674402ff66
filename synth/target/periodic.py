"""A periodic target from a formula, a table or segments."""

import math

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.target.cam_laws import segment_curve
from synth.target.cycles import one_of_many
from synth.target.defects import (
    Curve,
    Place,
    checked_values,
    figure,
    jump,
    require_motion,
    with_limits,
)
from synth.target.formula import parse_formula
from synth.target.joining import DENSE, NEARLY, joined, merged
from synth.target.model import PeriodicTarget
from synth.target.noise import scatter
from synth.target.period import ROUNDED, Period, infer_period, period_ending_at, period_length
from synth.target.reading import EXPRESSION, POINTS, Reading, require_points
from synth.target.weights import weighting

# Ends that nearly meet are drawn together over this share of the cycle on each side.
_BLEND = 0.15


def periodic_target(reading: Reading) -> PeriodicTarget:
    spec, period = reading.spec, reading.spec.period
    chosen: Period
    if spec.expression is not None:
        chosen = 360.0 if period is None else period
        value = _from_formula(spec.expression, chosen)
    elif spec.segments is not None:
        last = spec.segments[-1].until if spec.segments else 0
        chosen = period_ending_at(last) if period is None else period
        value = segment_curve(spec.segments, period_length(chosen))
    else:
        x, y = reading.rows(2, 2, "[angle, value]").T
        require_motion(y, POINTS)
        require_points(len(np.unique(x)), 2)
        chosen, notes = infer_period(x, y) if period is None else (period, [])
        reading.notes += notes
        value = _from_record(x, y, period_length(chosen), reading)
    if period is None:
        reading.assumed["period"] = chosen
    length = period_length(chosen)
    weight = weighting(spec.weights, (0, length), wraps=True)
    return PeriodicTarget(
        value=lambda share: value(np.mod(share, 1.0)),
        weight=lambda share: weight(np.mod(share, 1.0) * length),
        period=length,
        notes=reading.all_notes,
    )


def _from_formula(text: str, period: Period) -> Curve:
    formula = parse_formula(text, ("theta",), EXPRESSION)
    turn = math.tau if isinstance(period, str) else math.radians(period_length(period))
    degrees = math.degrees(turn)
    curve = with_limits(lambda share: formula(theta=turn * share), (0, 1))
    values = checked_values(
        curve, (0, 1), lambda share: f"theta = {figure(share * degrees, degrees)}°", EXPRESSION
    )
    require_motion(values, EXPRESSION)
    if abs(values[-1] - values[0]) > 1e-3 * np.ptp(values):
        fix = "Make it repeat, with theta in radians, or set target.period in degrees."
        raise jump(values[-1], values[0], f"the end of the cycle, {degrees:g}°", EXPRESSION, fix)
    return curve


def _from_record(x: Floats, y: Floats, period: float, reading: Reading) -> Curve:
    """Cycles that cannot be laid over each other are not averaged: one is used."""
    told = len(reading.notes)
    try:
        return _from_table(x, y, period, reading)
    except InputError as fault:
        several = fault.key == POINTS and np.ptp(x) > 1.5 * period and (np.diff(x) > 0).all()
        if not (several and (cycle := one_of_many(x, y, period))):
            raise
    reading.notes[told:] = [cycle[2]]
    return _from_table(cycle[0], cycle[1], period, reading)


def _from_table(x: Floats, y: Floats, period: float, reading: Reading) -> Curve:
    def place(at: float) -> str:
        return f"{at:g}"

    x, y = merged(x, y, place, reading)
    start, span = x[0], x[-1] - x[0]
    if span > 1000 * period or span < 1e-6 * period:
        raise InputError(
            f"it is {period:g}, but the rows span {span:g}. Use the same units.", "target.period"
        )
    if abs(span - period) <= min(ROUNDED * period, 0.4 * (x[-1] - x[-2])):
        x = start + (x - start) * period / span
        y = _closed(x, y, y[-1] - y[0], place, reading)
        x, y = x[:-1], np.r_[(y[0] + y[-1]) / 2, y[1:-1]]
    elif span > period:
        reading.notes.append("Rows past the end of the cycle were wrapped to its start.")
        x, y = merged(start + (x - start + 1e-10 * period) % period, y, place, reading)
        x -= x[0] - start
    elif drift := _drift(x, y, period):
        y = _closed(x, y, drift, place, reading)
    require_points(len(x), 2)
    require_motion(y, POINTS)
    how = reading.interpolation("smooth" if len(x) >= DENSE else "linear")
    curve = joined(x, y, how, place, reading, period)
    return lambda share: curve(start + (share * period - start) % period)


def _drift(x: Floats, y: Floats, period: float) -> float:
    """How far a dense table that stops a step short misses its own start, if it clearly does."""
    steps = np.diff(np.r_[x, x[0] + period])
    if len(x) < DENSE or steps[-1] > 1.5 * steps[:-1].max():
        return 0.0
    slopes = np.diff(np.r_[y, y[0]]) / steps
    misses = ((np.roll(slopes, 1) + np.roll(slopes, -1)) / 2 - slopes) * steps
    clear = abs(misses[-1]) > max(3 * np.abs(misses[1:-2]).max(), 2e-3 * np.ptp(y))
    # A corner at the start also misses, but its slope lies between those on either side.
    between = (slopes[-1] - slopes[-2]) * (slopes[-1] - slopes[0]) <= 1e-9 * slopes[-1] ** 2
    return float(misses[-1]) if clear and not between else 0.0


def _closed(x: Floats, y: Floats, miss: float, place: Place, reading: Reading) -> Floats:
    """The values, with a last that lies `miss` above where the first would have it drawn to it."""
    size, noise = np.ptp(y), scatter(x, y)
    if abs(miss) <= max(1e-6 * size, 4 * noise):
        return y
    if abs(miss) > NEARLY * size:
        fix = "End on the first value, or set target.period to leave room for the return."
        raise jump(y[-1], y[0], f"the end of the cycle, {place(x[-1])}", POINTS, fix)
    reading.notes.append(
        f"The ends of the cycle miss each other by {abs(miss):.3g} ({abs(miss) / size:.1%} of the "
        "range). They were closed: each moved half way."
    )
    along = (x - x[0]) / (x[-1] - x[0])
    first, last = (np.clip(1 - away / _BLEND, 0, 1) ** 2 for away in (along, 1 - along))
    return y + miss / 2 * (first - last)
