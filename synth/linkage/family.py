"""Puts a typed linkage together as a `Mechanism`."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from synth.arrays import Floats
from synth.designs.families import Family
from synth.errors import InputError
from synth.linkage.closed_form import ClosedForm
from synth.linkage.dimensions import Linkage
from synth.linkage.dyads import Pinned, Rod, Step, order
from synth.linkage.following import Following
from synth.linkage.freedom import tied_links, too_few
from synth.linkage.legs import with_legs
from synth.linkage.loops import loops_of
from synth.linkage.names import six_bar_name
from synth.linkage.pieces import Pieces, pieces_of
from synth.linkage.readings import with_readings
from synth.model.constraints import Jacobian, slide_lines
from synth.model.mechanism import GROUND, Input, Mechanism, Positions
from synth.model.topology import Hole
from synth.spec.model import Spec
from synth.spec.wording import listed

# An input that cannot turn fully keeps this share of its range from each end, where it would lock.
_END_MARGIN = 0.05
# With less travel than this, in radians, a linkage is a structure.
_RIGID = math.radians(0.5)


@dataclass(frozen=True)
class _Solved:
    pieces: Pieces
    steps: list[Step]
    solver: ClosedForm | Following
    tied: list[str]
    grouped: list[str]


def mechanism(linkage: Linkage, spec: Spec) -> Mechanism:
    solved, notes = _solve(linkage), list[str]()
    if linkage.phases:
        if solved.solver.travel.period != 1:
            raise InputError(
                "a leg can be repeated only if its crank turns fully.", "dimensions.phases"
            )
        leg = solved.solver
        linkage = with_legs(
            linkage,
            lambda angle: {
                p: complex(at[0]) for p, at in leg.solve(np.array([[angle]])).at.items()
            },
        )
        try:
            solved = replace(_solve(linkage), tied=solved.tied)
        except InputError:
            raise InputError(
                "a leg would start at a dead point. Change each phase a little.",
                "dimensions.phases",
            ) from None
    pieces, solver, travel = solved.pieces, solved.solver, solved.solver.travel
    start, sweep = _working_range(linkage, solved, notes)
    sweeps = np.array([sweep, math.radians(linkage.second_sweep or 0)])[: len(pieces.starts)]
    starts = np.array([start, 0])[: len(sweeps)]

    def solve(drive: Floats) -> Positions:
        at = solver.solve(starts + drive * sweeps).at
        return {point: at[point] for point in linkage.points}

    with np.errstate(all="ignore"):
        home = solver.solve(starts[None])
    endless = bool(travel.period) and not linkage.stops
    joints = pieces.joints
    inputs = [Input(joints.inputs[0].points, sweep, endless, period=max(1, travel.period))]
    inputs += [Input(put.points, float(sweeps[1])) for put in joints.inputs[1:]]
    changes = sorted(_drives(travel.change_points, travel.period, start, inputs[0]))
    if solved.tied:
        notes.append(
            f"One of {listed(solved.tied)} is more than the linkage needs. Their lengths agree, "
            "and must be cut exactly."
        )
    built = replace(
        joints,
        loops=loops_of(
            joints,
            {Hole(step.body, step.joint) for step in solved.steps if isinstance(step, Rod)},
            _placing_order(linkage, home.at),
        ),
        transmission=tuple(
            (step.anchors[0], step.joint, step.anchors[1])
            for step in solved.steps
            if isinstance(step, Pinned)
        ),
        inputs=tuple(inputs),
        solver=solve,
        slides=tuple(
            replace(s, direction=s.direction * complex(home.turns[s.guide][0]))
            for s in joints.slides
        ),
        traces=linkage.trace,
        change_points=tuple(changes),
        notes=tuple(notes),
    )
    if solved.grouped:
        built = replace(built, other_transmission=partial(_sines, built, solved.grouped))
    if solved.tied and changes and _carried_past(built):
        built = replace(
            built, transmission=(), other_transmission=None, change_points=(), held_as_a_whole=True
        )
    return with_readings(built, linkage, spec)


def _sines(mechanism: Mechanism, links: list[str], at: Positions) -> dict[str, Floats]:
    """The transmission of links that are in no dyad, by a moving pin of each."""
    jacobian, sines = Jacobian(mechanism, at, slide_lines(mechanism, at)), dict[str, Floats]()
    for link in links:
        moving = [p for p in mechanism.bodies[link] if p not in mechanism.bodies[GROUND]]
        pins = [point for point in moving if point in mechanism.pins]
        with np.errstate(all="ignore"):
            for pin in pins[-1:]:
                sines[pin] = np.minimum(jacobian.transmission(link), sines.get(pin, 1))
    return sines


def _carried_past(mechanism: Mechanism) -> bool:
    """Whether the redundant links leave only one way on at every change point."""
    at = mechanism.solve(mechanism.change_points)
    matrix = Jacobian(mechanism, at, slide_lines(mechanism, at)).matrix()
    values = np.linalg.svd(matrix / np.linalg.norm(matrix, axis=2, keepdims=True), compute_uv=False)
    return bool((values[:, -1] > 1e-4).all())


def describe(linkage: Linkage) -> str:
    count, legs = len(linkage.links) + len(linkage.slides), len(linkage.phases)
    if legs > 1:
        return f"linkage of {legs} legs, each of {count} links"
    name = six_bar_name(linkage)
    return f"linkage of {count} links{f' ({name})' if name else ''}"


def _solve(linkage: Linkage) -> _Solved:
    pieces = pieces_of(linkage)
    tied = tied_links(pieces.joints)
    steps, grouped = order(pieces)
    solver = Following(pieces) if grouped else ClosedForm(pieces, steps, bool(tied))
    if solver.travel.high - solver.travel.low < _RIGID:
        if tied:
            raise too_few(tied)
        raise InputError(
            "the input can hardly move from where it is sketched. Check the lengths.", "dimensions"
        )
    return _Solved(pieces, steps, solver, tied, grouped)


def _working_range(linkage: Linkage, solved: _Solved, notes: list[str]) -> tuple[float, float]:
    """Where the input starts, from the sketch, and how far it turns."""
    travel, sketch = solved.solver.travel, solved.pieces.sketch
    sweep = math.radians(linkage.sweep or 0)
    if math.isinf(travel.high):
        if travel.period > 1:
            notes.append(f"The motion repeats after {travel.period} turns of the input.")
        return 0.0, sweep or math.tau * travel.period
    sketched = math.degrees(cmath.phase(sketch[linkage.input[1]] - sketch[linkage.input[0]]))
    low, high = math.degrees(travel.low), math.degrees(travel.high)
    reach = (
        f"cannot turn fully: from where it is sketched, at {sketched:.1f}°, it can go "
        f"{-low:.1f}° clockwise and {high:.1f}° anticlockwise"
    )
    if not travel.low <= sweep <= travel.high:
        raise InputError(
            f"the input {reach}. Give a sweep within that, or leave it out.", "dimensions.sweep"
        )
    if sweep:
        notes.append(f"The input {reach}.")
        return 0.0, sweep
    margin = _END_MARGIN * (high - low)
    notes.append(
        f"The input {reach}. It is run from {sketched + low + margin:.1f}° to "
        f"{sketched + high - margin:.1f}°, clear of the ends; dimensions.sweep sets another range."
    )
    return math.radians(low + margin), math.radians(high - low - 2 * margin)


def _drives(angles: tuple[float, ...], period: int, start: float, put: Input) -> Iterator[float]:
    """The drives within the machine's travel at which the input has these angles."""
    repeats = math.ceil(abs(put.sweep) / math.tau) + 1 if period else 0
    for angle in angles:
        for turns in range(-repeats, repeats + 1):
            drive = (angle + turns * period * math.tau - start) / put.sweep
            if 0 <= drive <= put.travel:
                yield drive


def _placing_order(linkage: Linkage, placed: Mapping[str, object]) -> list[str]:
    """The input's pivot, the other fixed points, and then the rest as the solver comes to them."""
    moving = [point for point in placed if point not in linkage.links[GROUND]]
    return list(dict.fromkeys([linkage.input[0], *linkage.links[GROUND], *moving]))


FAMILY = Family(Linkage, mechanism, describe)
