"""What each task asks for, as functions on arrays. Angles here are in radians."""

from collections.abc import Callable
from dataclasses import dataclass

from synth.arrays import Floats, Points

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class PeriodicTarget:
    """`value` and `weight` take the share of the cycle, any real number: they wrap.

    The error is multiplied by the weight. A cycle is `period` long on the user's axis.
    """

    value: Callable[[Floats], Floats]
    weight: Callable[[Floats], Floats]
    period: float = 360.0
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FunctionTarget:
    """y = `value`(x). Angles that are None are the search's to choose.

    The output angles belong to the first and last y; if those are equal, to the least and
    greatest.
    """

    value: Callable[[Floats], Floats]
    weight: Callable[[Floats], Floats]
    x: Range
    input_angles: Range | None = None
    output_angles: Range | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TwoInputTarget:
    """z = `value`(x, y).

    If `direct`, x, y and z are the machine's angles themselves, and all three are in degrees.
    Otherwise they are scaled onto the angles, the output's from the least z to the greatest.
    """

    value: Callable[[Floats, Floats], Floats]
    x: Range
    y: Range
    direct: bool
    input_angles: Range | None = None
    second_input_angles: Range | None = None
    output_angles: Range | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class PathTarget:
    """A curve, or separate points.

    If `continuous`, `curve` is a fine polyline that keeps every corner and, if `closed`, ends on
    its first point. Otherwise only `points` count, in order, and `curve` just joins them.
    `points` are the user's own, without a repeat of the first; for a formula they are equal steps
    of s, as many as there are timings or rotations. `timing` and `rotations` have one entry a
    point, from 0 at the first. `rotation` is the coupler's turn from the first point to the last.
    """

    curve: Points
    points: Points
    continuous: bool
    closed: bool = False
    timing: Floats | None = None
    rotation: float | None = None
    rotations: Floats | None = None
    notes: tuple[str, ...] = ()


Target = PeriodicTarget | FunctionTarget | TwoInputTarget | PathTarget
