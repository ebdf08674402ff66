"""Bounds how far each body can move while the drive stays within a small box.

Let d be the change of the bodies' places and angles from the box's centre. The joints' equations
read J d + K k + R = 0, where k is the change of the drives and of bodies already bounded, and the
remainder R is at most quadratic in the angles. So |d| <= |J⁻¹K| |k| + |J⁻¹| R(r) for as long as
|d| <= r. If the right side is below r, the motion, which is continuous and starts at d = 0, can
never reach r. This holds between poses, however the speed varies there.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from export.layout.cells import ground_pivot, split_into_cells
from synth.arrays import Floats
from synth.mechanism import GROUND, Mechanism, Pose, Positions, Slide

# For each body, of shape (boxes, 3): x and y of its reference point, and its angle.
Drift = Mapping[str, Floats]


@dataclass(frozen=True)
class _Equation:
    """One row: the factors of each body's three changes, and a bound on all the rest."""

    factors: Mapping[str, tuple[Floats | float, ...]]
    rest: Callable[[Drift], Floats | float] = lambda _: 0.0


def reference_point(mechanism: Mechanism, body: str) -> str:
    return ground_pivot(mechanism, body) or mechanism.bodies[body][0]


def bound_drift(
    mechanism: Mechanism, at: Positions, poses: Mapping[str, Pose], half_widths: Floats
) -> Drift:
    """For boxes centred on the solved poses. Infinite where a box is too wide for the proof."""
    drift = {GROUND: np.zeros((len(half_widths), 3))}
    waiting = _equations(mechanism, at, poses, half_widths)
    free: list[str] = []
    for cell in split_into_cells(mechanism):
        free += sorted(cell.bodies - drift.keys() - set(free))
        reached = drift.keys() | free
        rows = [row for row in waiting if row.factors.keys() <= reached]
        if len(rows) == 3 * len(free):
            with np.errstate(all="ignore"):
                drift |= _bound_group(rows, free, drift)
            waiting = [row for row in waiting if not row.factors.keys() <= reached]
            free = []
    if free or waiting:
        raise ValueError("the mechanism's inputs do not match its degrees of freedom")
    return drift


def _bound_group(rows: list[_Equation], free: list[str], known: Drift) -> Drift:
    count = len(known[GROUND])
    given = sorted({body for row in rows for body in row.factors} - {GROUND, *free})
    columns = {body: 3 * index for index, body in enumerate([*free, *given])}
    matrix = np.zeros((count, len(rows), 3 * len(columns)))
    for index, row in enumerate(rows):
        for body in row.factors.keys() - {GROUND}:
            for axis, factor in enumerate(row.factors[body]):
                matrix[:, index, columns[body] + axis] = factor
    square = matrix[:, :, : len(rows)]
    try:
        inverse = np.linalg.inv(square)
    except np.linalg.LinAlgError:
        return dict.fromkeys(free, np.full((count, 3), np.inf))
    passed_on = np.zeros((count, len(rows)))
    if given:
        gains = np.abs(inverse @ matrix[:, :, len(rows) :])
        passed_on = np.einsum("nij,nj->ni", gains, np.hstack([known[body] for body in given]))
    inverse = np.abs(inverse)

    def by_body(bounds: Floats) -> Drift:
        return {body: bounds[:, columns[body] : columns[body] + 3] for body in free}

    def implied(bounds: Floats) -> Floats:
        assumed, rest = {**known, **by_body(bounds)}, np.empty_like(bounds)
        for index, row in enumerate(rows):
            rest[:, index] = row.rest(assumed)
        return passed_on + np.einsum("nij,nj->ni", inverse, rest)

    trial = np.zeros_like(passed_on)
    for _ in range(3):
        trial = 1.2 * implied(trial) + 1e-100
    bounds = implied(trial)
    bounds[~(bounds < trial).all(axis=1)] = np.inf
    return by_body(bounds)


def _equations(
    mechanism: Mechanism, at: Positions, poses: Mapping[str, Pose], half_widths: Floats
) -> list[_Equation]:
    rows = []
    for point, (first, *others) in mechanism.pins.items():
        for second in others:
            rows += _pin(mechanism, at, point, first, second)
    for slide in mechanism.slides:
        rows += _slide(mechanism, at, poses, slide)
    for pair in mechanism.gears:
        first, second = pair.bodies
        rows.append(_Equation({first: (0, 0, float(pair.ratio)), second: (0, 0, -1)}))
    for put, half_width in zip(mechanism.inputs, half_widths.T, strict=True):
        rows.append(_driven(*driven_bodies(mechanism, put.points), abs(put.sweep) * half_width))
    return rows


def driven_bodies(mechanism: Mechanism, points: tuple[str, ...]) -> tuple[str, str]:
    """For an input's or an output link's points: the body it is measured from, and its own."""
    carrier = mechanism.body_with(*points[:2]) if len(points) == 3 else GROUND
    link = mechanism.body_with(*points[-2:])
    if carrier is None or link is None:
        raise ValueError(f"no link carries {points}")
    return carrier, link


def _driven(carrier: str, link: str, most: Floats) -> _Equation:
    return _Equation({carrier: (0, 0, -1), link: (0, 0, 1)}, lambda _: most)


def _pin(mechanism: Mechanism, at: Positions, point: str, *bodies: str) -> list[_Equation]:
    arms = {body: at[point] - at[reference_point(mechanism, body)] for body in bodies}
    lengths = {body: abs(arm[0]) for body, arm in arms.items()}
    signs = dict(zip(bodies, (1, -1), strict=True))

    def rest(drift: Drift) -> Floats | float:
        return sum(lengths[body] * drift[body][:, 2] ** 2 / 2 for body in bodies)

    return [
        _Equation({b: (s, 0, -s * arms[b].imag) for b, s in signs.items()}, rest),
        _Equation({b: (0, s, s * arms[b].real) for b, s in signs.items()}, rest),
    ]


def _slide(
    mechanism: Mechanism, at: Positions, poses: Mapping[str, Pose], slide: Slide
) -> list[_Equation]:
    along = slide.direction * poses[slide.guide].turn
    reach = at[slide.point] - at[reference_point(mechanism, slide.guide)]

    def rest(drift: Drift) -> Floats:
        turn = drift[slide.guide][:, 2]
        shift = (drift[slide.block] + drift[slide.guide])[:, :2].sum(axis=1)
        return np.abs(reach) * turn**2 / 2 + shift * turn

    across: dict[str, tuple[Floats | float, ...]] = {
        slide.block: (-along.imag, along.real, 0.0),
        slide.guide: (along.imag, -along.real, -(reach * along.conj()).real),
    }
    return [_Equation(across, rest), _Equation({slide.block: (0, 0, 1), slide.guide: (0, 0, -1)})]
