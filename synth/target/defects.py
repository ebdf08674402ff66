"""Finds what no linkage can follow: poles, jumps, complex values and no motion at all."""

from collections.abc import Callable

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.target.model import Range

Curve = Callable[[Floats], Floats]
Place = Callable[[float], str]

# Squares of values outside these sizes overflow or vanish.
LARGEST, SMALLEST = 1e100, 1e-100

_SUSPECTS = 16
_ZOOMS = 7
_LEAST_JUMP = 1e-3
_NUDGE = 1e-6


def figure(value: float, span: float) -> str:
    """A place for a message, without the dust that finding it leaves."""
    return f"{round(value / span, 7) * span + 0.0:.5g}"


def require_motion(values: Floats, key: str) -> None:
    size = float(np.abs(values).max())
    if size > LARGEST:
        raise InputError(f"the values reach {size:.3g}. Scale them to below {LARGEST:g}.", key)
    if np.ptp(values) <= max(1e-12 * size, SMALLEST):
        raise InputError(
            f"the target is constant at {values.flat[0]:.6g}, so nothing would move. "
            "Give one that varies.",
            key,
        )


def with_limits(curve: Curve, ends: Range) -> Curve:
    """The curve, with its limit wherever it is 0/0 at a single point, as sin(x)/x is."""
    middle, step = (ends[0] + ends[1]) / 2, _NUDGE * abs(ends[1] - ends[0])

    def value(at: Floats) -> Floats:
        values = curve(at)
        holes = np.isnan(values)
        if not holes.any():
            return values
        inwards = np.where(at < middle, step, -step)
        near, further = curve(at + inwards), curve(at + 2 * inwards)
        with np.errstate(all="ignore"):
            settled = np.abs(further - near) < 1e-3 * (1 + np.abs(near))
            return np.where(holes & settled, 2 * near - further, values)

    return value


def checked_values(curve: Curve, ends: Range, place: Place, key: str, steps: int = 4096) -> Floats:
    """The curve in equal steps, once it is known to be real, finite and unbroken between them."""
    at = np.linspace(*ends, steps + 1)
    values = _finite_values(curve, at, place, key)
    # A formula that cancels to nothing leaves only rounding.
    if np.ptp(values) < 1e-14 and np.abs(np.diff(values, 2)).max() > 0.1 * np.ptp(values):
        return np.full_like(values, round(values[0], 12) + 0.0)
    bends = np.abs(np.diff(values, 2))
    tops = np.flatnonzero((bends >= np.r_[0, bends[:-1]]) & (bends >= np.r_[bends[1:], 0]))
    suspects = np.sort(tops[np.argsort(-bends[tops], kind="stable")[:_SUSPECTS]])
    _zoom(curve, at[suspects], at[suspects + 2], values, place, key)
    if np.median(bends) > 0.1 * np.ptp(values) > 0:
        raise InputError(
            "the formula swings up and down hundreds of times. Check its factors and its range: "
            "angles in a formula are in radians.",
            key,
        )
    return values


def _finite_values(curve: Curve, at: Floats, place: Place, key: str) -> Floats:
    values = curve(at)
    bad = np.flatnonzero(~(np.abs(values) <= LARGEST))
    if not len(bad):
        return values
    where = float(at.flat[bad[0]])
    if not np.isnan(values.flat[bad[0]]):
        raise _pole(place(where), key)
    raise InputError(
        f"the formula has no real value at {place(where)}, as with the root or logarithm of a "
        "negative number, or 0/0. Change the formula or its range.",
        key,
    )


def _pole(where: str, key: str) -> InputError:
    return InputError(
        f"the formula has a pole at {where}: it grows without bound. "
        "Change the formula, or keep its range clear of that place.",
        key,
    )


def _zoom(curve: Curve, low: Floats, high: Floats, values: Floats, place: Place, key: str) -> None:
    """Closes in on the steepest step of each stretch.

    Over an ever shorter stretch an unbroken curve levels out, a jump stays and a pole grows.
    """
    rows, middle = np.arange(len(low)), np.median(values)
    usual = float(np.ptp(np.percentile(values, [5, 95])) or np.ptp(values))
    spreads, peaks = [], []
    for _ in range(_ZOOMS):
        at = np.linspace(low, high, 49, axis=1)
        near = _finite_values(curve, at, place, key)
        spreads.append(np.ptp(near, axis=1))
        peaks.append(np.abs(near - middle).max(axis=1))
        steepest = np.abs(np.diff(near)).argmax(axis=1).clip(1, 46)
        low, high = at[rows, steepest - 1], at[rows, steepest + 2]
    # Rounding roughens a curve such as (1 - cos x)/x², but only from very near.
    real = np.min(spreads, axis=0) > 0.1 * _LEAST_JUMP * usual
    stays = real & (spreads[-1] > np.maximum(0.4 * spreads[2], _LEAST_JUMP * usual))
    late, early = peaks[-1] - peaks[3], peaks[3] - peaks[0]
    grows = real & (late > 0.4 * np.abs(early)) & (late > 0.05 * usual)
    for row in np.flatnonzero(grows | (stays & (peaks[-1] > 1e6 * usual))):
        raise _pole(place(low[row]), key)
    for row in np.flatnonzero(stays):
        raise jump(near[row, 0], near[row, -1], place(low[row]), key)


def jump(before: float, after: float, where: str, key: str, fix: str = "") -> InputError:
    size = abs(after - before)
    return InputError(
        f"the target jumps from {figure(before, size)} to {figure(after, size)} at {where}, and a "
        f"linkage cannot jump. {fix or 'Give the change a stretch to happen over.'}",
        key,
    )
