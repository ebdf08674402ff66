"""One cycle of a periodic target, from values alone or from a record of uneven cycles."""

from contextlib import suppress

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.model import Spec
from synth.target.period import Period, infer_period, period_length

# A measured cycle may be this much longer or shorter than the period, as a share of it.
UNEVEN = 0.35


def at_equal_steps(values: Floats, spec: Spec, notes: list[str]) -> Floats:
    """Rows for values that came without their places."""
    target, count = spec.target, len(values)
    if spec.task == "function" and isinstance(target.x, tuple):
        places = np.linspace(*target.x, count)
    elif spec.task == "periodic" and target.period is not None:
        # A last value like the first is its repeat, unless only the full count is a round one.
        repeats = count > 2 and values[0] == values[-1]
        repeats = repeats and (_is_round(count - 1) or not _is_round(count))
        places = np.linspace(0, period_length(target.period), count, endpoint=bool(repeats))
    else:
        key = "a range such as x = [0, 1]" if spec.task == "function" else "period = 360"
        raise InputError(
            f"there is one column of values. Add a column of their places, or set {key} if they "
            "are at equal steps."
        )
    if count > 1:
        notes.append(
            f"The {count} values were put at equal steps, from {places[0]:g} to {places[-1]:g}."
        )
    return np.column_stack([places, values])


def _is_round(count: int) -> bool:
    return 3600 % count == 0 or 1000 % count == 0 or count.bit_count() == 1


def as_one_period(
    rows: Floats, unit: str, period: Period | None, notes: list[str]
) -> tuple[Floats, Period]:
    """The places of one measured cycle's rows, and the period that they then fill."""
    x, y = rows.T
    # The last row lies a step before the next cycle, unless it repeats the first.
    own = float(np.ptp(x) * (1 if y[0] == y[-1] else len(x) / (len(x) - 1)))
    if period is None and unit != "other":
        with suppress(InputError):
            period = infer_period(x, y, unit)[0]
    period = float(f"{own:.10g}") if period is None else period
    length = period_length(period)
    if min(abs(own - length), abs(np.ptp(x) - length)) < 1e-6 * length:
        return x - length * (x.min() // length), period
    notes.append(f"That cycle is {own:.4g} long, and was stretched to the period, {length:g}.")
    return (x - x.min()) * length / own, period


def one_of_many(x: Floats, y: Floats, period: float) -> tuple[Floats, Floats, str] | None:
    """From sorted rows, the cycle nearest `period` in length, stretched to that, and a note."""
    low, middle, high = y.min() + np.ptp(y) * np.array([0.35, 0.5, 0.65])
    # A rise through the middle counts only if it runs from low to high: noise makes none.
    decided = np.flatnonzero((y < low) | (y > high))
    tops = decided[1:][(y[decided[1:]] > high) & (y[decided[:-1]] < low)]
    below = np.flatnonzero(y < middle)
    rises = [
        np.interp(middle, y[i : i + 2], x[i : i + 2]) for i in below[below.searchsorted(tops) - 1]
    ]
    marks = np.array(rises[:1000])
    if len(marks) < 2:
        return None
    misfit = np.abs(marks[None, :] - marks[:, None] - period)
    start, end = marks[list(np.unravel_index(misfit.argmin(), misfit.shape))]
    if misfit.min() > UNEVEN * period:
        return None
    inside = (x >= start) & (x < end)
    note = (
        f"The table holds cycles that differ. The one from {start:.4g} to {end:.4g} was used, as "
        f"one period of {period:g}. To choose another, keep only its rows."
    )
    return start + (x[inside] - start) * period / (end - start), y[inside], note
