"""The variables that the searches work on, and how they turn into a family's dimensions.

A linkage is drawn in its middle pose, halfway through the input's range, with the input's pivot
at 0 and the output's at 1. Angles are in radians and lengths are logarithms:

- `INPUT`, `OUTPUT`, `ELBOW`: the middle of each dial; `..._SWING`: its signed span
- `CRANK`, `ROCKER`: the two grounded links
- `SLIP`: the output's error in the middle pose
- `JOINTS`: x and y of a six-bar's three other joints; `ELBOW_RATIO`: a five-bar's couplers
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.arrays import Floats
from synth.design import Design

INPUT, INPUT_SWING, OUTPUT, OUTPUT_SWING, CRANK, ROCKER, SLIP, JOINTS = range(8)
ELBOW, ELBOW_SWING, ELBOW_RATIO = range(JOINTS, JOINTS + 3)
VARIABLES = JOINTS + 6

# The kernels rely on this order: one loop, then two with a closed form, then those without.
FOUR_BAR, FIVE_BAR, WATT, STEPHENSON_3 = range(4)
STEPHENSON_2, STEPHENSON_2_REVERSED, STEPHENSON_3_REVERSED = range(4, 7)


@dataclass(frozen=True)
class Kind:
    """A family with its input chosen, and how many variables and transmission angles it has.

    `loops` has the sides of each loop, as places in the kernels' list of lengths.
    `joints` are the mechanism's points that `JOINTS` places.
    """

    code: int
    type: str
    title: str
    variables: int
    loops: tuple[tuple[int, ...], ...]
    angles: int
    joints: tuple[str, ...] = ()
    input_link: str | None = None

    @property
    def lengths(self) -> int:
        return 10 if self.joints else len(self.loops[0])


_WATT_LOOPS = (1, 4, 5, 9), (2, 3, 6, 8)
_S2_LOOPS = (0, 1, 2, 4, 5), (3, 5, 7, 9), (0, 1, 3, 6, 8)
_S2_REVERSED_LOOPS = (0, 1, 2, 4, 5), (3, 5, 7, 9), (0, 2, 3, 6, 8)
_S3_LOOPS = (1, 4, 5, 9), (2, 3, 5, 7, 8), (0, 1, 2, 3, 6)
_S3_REVERSED_LOOPS = (2, 4, 5, 9), (1, 3, 5, 7, 8), (0, 1, 2, 3, 6)
_S2, _S3 = (
    ("stephenson-2", "Stephenson II", VARIABLES),
    ("stephenson-3", "Stephenson III", VARIABLES),
)

KINDS = (
    Kind(FOUR_BAR, "four-bar", "four-bar", JOINTS, ((0, 1, 2, 3),), 1),
    Kind(FIVE_BAR, "five-bar", "five-bar", JOINTS + 3, ((0, 1, 2, 3, 4),), 1),
    Kind(WATT, "watt-2", "Watt II", VARIABLES, _WATT_LOOPS, 2, ("B", "C", "O1")),
    Kind(STEPHENSON_3, *_S3, _S3_LOOPS, 2, ("D", "C", "E"), "ternary"),
    Kind(STEPHENSON_2, *_S2, _S2_LOOPS, 3, ("C", "E", "D"), "binary"),
    Kind(STEPHENSON_2_REVERSED, *_S2, _S2_REVERSED_LOOPS, 3, ("C", "E", "D"), "ternary"),
    Kind(STEPHENSON_3_REVERSED, *_S3, _S3_REVERSED_LOOPS, 3, ("D", "C", "E"), "binary"),
)


def link_joints(x: Floats, middle_level: float) -> tuple[Any, Any]:
    """The crank's joint and the rocker's in the middle pose. `x` may have a column a linkage."""
    output = x[OUTPUT] + x[OUTPUT_SWING] * middle_level + x[SLIP]
    return np.exp(x[CRANK] + 1j * x[INPUT]), 1 + np.exp(x[ROCKER] + 1j * output)


def dial_ends(x: Floats, middle: int) -> tuple[float, float]:
    """A dial's angles at its least and greatest value."""
    return float(x[middle] - x[middle + 1] / 2), float(x[middle] + x[middle + 1] / 2)


def side_of(start: complex, end: complex, joint: complex) -> int:
    return 1 if ((joint - start) / (end - start)).imag > 0 else -1


def link_table(kind: Kind, x: Floats, middle_level: float) -> dict[str, Any]:
    """The `[dimensions]` of a linkage at ground 1, all but its dials."""
    a, b = map(complex, link_joints(x, middle_level))
    p, q, r = (complex(*pair) for pair in x[JOINTS:].reshape(3, 2))
    table: dict[str, Any] = {"ground": 1.0, "crank": abs(a), "rocker": abs(b - 1)}

    def turn(first: complex, second: complex) -> float:
        return math.degrees(cmath.phase(second / first))

    if kind.code == FOUR_BAR:
        return table | {"coupler": abs(b - a), "branch": side_of(a, 1, b)}
    if kind.code == FIVE_BAR:
        coupler = abs(b - a) / abs(1 - cmath.exp(complex(x[ELBOW_RATIO], x[ELBOW])))
        return table | {
            "coupler": coupler,
            "second_coupler": coupler * math.exp(x[ELBOW_RATIO]),
            "branch": side_of(a, 1, b),
        }
    if kind.code == WATT:
        return table | {
            "ground": abs(r),
            "coupler": abs(p - a),
            "arm": abs(p - r),
            "second_arm": abs(q - r),
            "arm_angle": turn(p - r, q - r),
            "second_coupler": abs(b - q),
            "second_ground": abs(1 - r),
            "ground_bend": turn(r, 1 - r),
            "branch": side_of(a, r, p),
            "second_branch": side_of(q, 1, b),
        }
    far = 1
    if kind.code >= STEPHENSON_2_REVERSED:
        a, b, far = b, a, 0
    c, other = (p, q) if kind.type == "stephenson-2" else (q, p)
    table |= {
        "coupler": abs(c - a),
        "second_coupler": abs(other - a),
        "coupler_angle": turn(c - a, other - a),
        "rod": abs(c - b),
        "input_link": kind.input_link,
    }
    if kind.type == "stephenson-3":
        stay = {"stay": abs(p - r), "stay_pivot": (r.real, r.imag)}
        return table | stay | {"branch": side_of(a, r, p)}
    return table | {
        "second_rod": abs(q - r),
        "second_arm": abs(r - far),
        "arm_angle": turn(b - far, r - far),
        "branch": side_of(a, b, p),
    }


def kind_of(design: Design) -> Kind:
    first, *others = (kind for kind in KINDS if kind.type == design.type)
    # The usual input of both Stephenson chains is the link that carries A.
    return first if not others or design.mechanism.inputs[0].points[1] == "A" else others[0]


def variables_of(design: Design, middle_level: float, middle_value: float, span: float) -> Floats:
    """The variables that draw a design.

    The output dial spans `span` of the target's values, and the middle pose wants `middle_value`.
    """
    mechanism, kind = design.mechanism, kind_of(design)
    solved = mechanism.solve(np.linspace(0, np.full(len(mechanism.inputs), 0.5), 33))
    (origin, crank), (pivot, rocker) = mechanism.inputs[0].points, mechanism.output.points
    ground = mechanism.home[pivot] - mechanism.home[origin]
    at = {name: (path[-1] - mechanism.home[origin]) / ground for name, path in solved.items()}
    x = np.zeros(VARIABLES)
    x[CRANK], x[INPUT] = math.log(abs(at[crank])), cmath.phase(at[crank])
    x[ROCKER] = math.log(abs(at[rocker] - 1))
    x[INPUT_SWING], x[OUTPUT_SWING] = mechanism.inputs[0].sweep, span / mechanism.output.scale
    x[SLIP] = (mechanism.reading(solved)[-1] - middle_value) / mechanism.output.scale
    x[OUTPUT] = cmath.phase(at[rocker] - 1) - x[SLIP] - x[OUTPUT_SWING] * middle_level
    for index, name in enumerate(kind.joints):
        x[JOINTS + 2 * index : JOINTS + 2 * index + 2] = at[name].real, at[name].imag
    if kind.code == FIVE_BAR:
        bend = cmath.log((at["D"] - at["C"]) / (at["B"] - at["C"]))
        x[ELBOW], x[ELBOW_SWING], x[ELBOW_RATIO] = bend.imag, mechanism.inputs[1].sweep, bend.real
    return x
