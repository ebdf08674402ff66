"""How much the error counts along a target."""

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.target import MOST_STRETCHES, Weight
from synth.target.defects import LARGEST, Curve
from synth.target.model import Range

_KEY = "target.weights"


def weighting(weights: tuple[Weight, ...], ends: Range, wraps: bool = False) -> Curve:
    """The weight at each place between `ends`: 1 outside every stretch.

    If the target `wraps`, a stretch runs forwards from its first number, past the end if need be.
    """
    if not weights:
        return lambda at: np.ones(np.shape(at))
    if len(weights) > MOST_STRETCHES:
        raise InputError(f"the limit is {MOST_STRETCHES:,} stretches. Merge some.", _KEY)
    low, high = sorted(ends)
    slack = 1e-9 * (high - low)
    pieces = sorted(
        (*piece, weight.weight, number)
        for number, weight in enumerate(weights, 1)
        for piece in _pieces(weight, low, high, wraps)
    )
    starts, stops, values, numbers = np.array(pieces).T
    for clash in np.flatnonzero(starts[1:] < stops[:-1] - slack):
        first, second = sorted(numbers[clash : clash + 2])
        raise InputError(
            f"stretches {first:g} and {second:g} overlap at {starts[clash + 1]:g}. "
            "Give each place one weight.",
            _KEY,
        )
    if (stops - starts)[values == 0].sum() > high - low - slack:
        raise InputError("every weight is 0, so nothing counts. Raise one of them.", _KEY)

    def weight_at(at: Floats) -> Floats:
        index = np.searchsorted(starts, at + slack) - 1
        return np.where((index >= 0) & (at <= stops[index] + slack), values[index], 1.0)

    return weight_at


def _pieces(weight: Weight, low: float, high: float, wraps: bool) -> list[Range]:
    first, last = weight.between
    stretch, span = f"the stretch from {first:g} to {last:g}", high - low
    if weight.weight > LARGEST**0.25:
        raise InputError(f"{stretch} has too large a weight. Scale the weights down.", _KEY)
    if not wraps:
        start, stop = max(min(first, last), low), min(max(first, last), high)
        if start >= stop:
            raise InputError(f"{stretch} covers nothing. Put it within {low:g} to {high:g}.", _KEY)
        return [(start, stop)]
    length = last - first if last >= first else last - first + span
    if not 0 < length <= span * (1 + 1e-9) or not -span <= first <= 2 * span:
        raise InputError(f"{stretch} is no part of a cycle of {span:g}. Use the same units.", _KEY)
    start = first % span
    over = start + length - span
    return [(start, min(start + length, span)), *([(0.0, over)] if over > 0 else [])]
