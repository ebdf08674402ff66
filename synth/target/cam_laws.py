"""Periodic targets made of dwells and the standard cam laws."""

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.target import MOST_STRETCHES, Segment
from synth.target.defects import Curve, require_motion

_KEY = "target.segments"


def _modified_sine(u: Floats) -> Floats:
    """A sine acceleration in the first and last eighth, and one three times as slow between."""
    ends = np.sin(4 * np.pi * u) / 4
    middle = 2 - 9 / 4 * np.sin((np.pi + 4 * np.pi * u) / 3)
    wave = np.select([u < 1 / 8, u > 7 / 8], [-ends, 4 - ends], middle)
    return (np.pi * u + wave) / (4 + np.pi)


# The share of the rise that is made after each share of the stretch.
LAWS: dict[str, Curve] = {
    "linear": lambda u: u,
    "harmonic": lambda u: (1 - np.cos(np.pi * u)) / 2,
    "cycloidal": lambda u: u - np.sin(2 * np.pi * u) / (2 * np.pi),
    "3-4-5": lambda u: u**3 * (10 - 15 * u + 6 * u**2),
    "modified-sine": _modified_sine,
}


def segment_curve(segments: tuple[Segment, ...], period: float) -> Curve:
    """The value at each share of the cycle. The cycle starts at the value on which it ends."""
    bounds = _bounds(segments, period)
    levels = [segment.value for segment in segments if segment.value is not None][-1:] or [0.0]
    for number, segment in enumerate(segments, 1):
        if segment.value is None and segment.law != Segment.model_fields["law"].default:
            raise InputError(
                f"segment {number} has a law but no value to move to. Add the value, or remove "
                "the law for a dwell.",
                _KEY,
            )
        levels.append(levels[-1] if segment.value is None else segment.value)
    heights, laws = np.array(levels), np.array([segment.law for segment in segments])
    require_motion(heights, _KEY)
    used = {name: laws == name for name in set(laws)}

    def value(share: Floats) -> Floats:
        index = (np.searchsorted(bounds, share, "right") - 1).clip(0, len(segments) - 1)
        along = (share - bounds[index]) / (bounds[index + 1] - bounds[index])
        risen = sum(has[index] * LAWS[name](along) for name, has in used.items())
        return heights[index] + risen * (heights[index + 1] - heights[index])

    return value


def _bounds(segments: tuple[Segment, ...], period: float) -> Floats:
    if not 2 <= len(segments) <= MOST_STRETCHES:
        raise InputError(f"give from 2 (a rise and a return) to {MOST_STRETCHES:,} segments.", _KEY)
    ends = np.array([0, *(segment.until for segment in segments)])
    for index in np.flatnonzero(ends[1:] <= ends[:-1] + 1e-9 * period):
        raise InputError(
            f"segment {index + 1} ends at {ends[index + 1]:g}, which is not after its start at "
            f"{ends[index]:g}. Give as `until` the place where it ends, not its length.",
            _KEY,
        )
    if abs(ends[-1] - period) > 1e-3 * period:
        raise InputError(
            f"the last segment ends at {ends[-1]:g}, but the period is {period:g}. End it there, "
            "add a dwell, or set target.period.",
            _KEY,
        )
    return ends / ends[-1]
