"""The length of one cycle, as stated or as a table shows it."""

import math

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.target.defects import LARGEST, SMALLEST
from synth.target.joining import DENSE, NEARLY

Period = float | str

NAMED = {"radians": math.tau, "percent": 100.0, "fraction": 1.0}
# 6.28 stands for 2π, but 359.5 does not stand for 360.
ROUNDED = 6e-4

_USUAL: tuple[Period, ...] = (360.0, 720.0, "fraction", "radians", "percent")
_BY_UNIT: dict[str, tuple[Period, ...]] = {
    "degrees": (360.0, 720.0),
    "radians": ("radians", 2 * math.tau),
    "percent": ("percent",),
}
_WORDS = {
    "radians": "2π radians",
    "percent": "100 percent",
    "fraction": "a fraction from 0 to 1",
    2 * math.tau: "4π radians",
}


def period_length(period: Period) -> float:
    length = NAMED[period] if isinstance(period, str) else period
    if not SMALLEST < length < LARGEST:
        raise InputError(f"it is {length:g}. Give a length above 0, such as 360.", "target.period")
    return length


def period_ending_at(end: float) -> Period:
    return next((p for p in _USUAL if abs(end / period_length(p) - 1) <= ROUNDED), 360.0)


def infer_period(x: Floats, y: Floats, unit: str = "") -> tuple[Period, list[str]]:
    """The usual period that the rows fill, and what to tell the user. `unit` is that of x."""
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    span, step = x[-1] - x[0], np.diff(x).max()
    ends_meet = abs(y[-1] - y[0]) <= (NEARLY if len(x) >= DENSE else 1e-9) * np.ptp(y)
    candidates = _BY_UNIT.get(unit, _USUAL if not unit else ())
    gaps = {period: period_length(period) - span for period in candidates}
    whole = [p for p, gap in gaps.items() if abs(gap) <= ROUNDED * period_length(p)]
    # A few corners that end as they start may be one lobe of a longer cycle.
    open_ended = len(x) >= DENSE or not ends_meet or unit
    # A long table may have lost a row at one end, to an empty cell.
    widest = min((2.5 if len(x) >= DENSE else 1.5) * step, span)
    short = [p for p, gap in gaps.items() if open_ended and 0 < gap <= widest]
    # Nor do a few rows show another unit than degrees, unless just one step is missing.
    if len(x) < DENSE and not unit:
        short = [p for p in short if p == 360 or abs(gaps[p] - step) < 0.02 * step]
    for period in (*whole, *sorted(short, key=period_length)):
        words = _WORDS.get(period, "720 degrees")
        return period, [] if period == 360 else [f"One cycle is taken to be {words}."]
    in_one_turn = span < 360 and np.abs(x).max() <= 360
    lobe = unit == "degrees" or (not unit and span > NAMED["percent"] and in_one_turn)
    if lobe and (ends_meet or len(x) < DENSE) and (in_one_turn or 360 < span < 720):
        period = 360.0 if in_one_turn else 720.0
        return period, [
            f"The rows run from {x[0]:g} to {x[-1]:g}. They are taken as part of a cycle of "
            f"{period:g} degrees; set target.period if it is another."
        ]
    raise InputError(
        f"the rows run from {x[0]:g} to {x[-1]:g}, which does not show how long a cycle is. Give "
        'its length in the same units, such as period = 360, or "radians", "percent" or '
        '"fraction".',
        "target.period",
    )
