"""Describes a finished stack: to the analysis as a `Structure`, and to the report by sections."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from export.assembly import JointSection, Part
from export.layout.gears import Train, wheel_name
from export.layout.plan import Axle, Piece
from export.layout.stack import Stack
from export.masses import mass_of
from synth.analysis.structure import Gearing, Mass, Pin, Plate, Shaft, Structure, Takeoff, Wheel
from synth.model.mechanism import GROUND
from synth.model.topology import Hole


def describe(stack: Stack, gearing: Sequence[Train]) -> Structure:
    mechanism, axles = stack.problem.mechanism, stack.problem.axles
    heights = {one.piece: one.middle for own in stack.stations.values() for one in own if one.piece}
    parts: dict[str, list[Part]] = {}
    for item in stack.placing.placed:
        parts.setdefault(item.part.body, []).append(item.part)
    masses = {body: mass_of(own) for body, own in parts.items()}
    handles = {
        Hole(axles[put.points[0]].body, put.points[1]): index
        for index, put in enumerate(mechanism.inputs)
        if len(put.points) == 2 and axles[put.points[1]] in stack.bays[-1].grips
    }
    joints = [axles[point] for point in mechanism.pins]
    return Structure(
        fits=stack.joints.fits,
        scale=stack.problem.scale,
        plates=tuple(
            Plate(
                piece.name,
                piece.body,
                piece.points,
                piece.bow,
                z,
                stack.keys.get(piece),
                piece.corner,
            )
            for piece, z in heights.items()
            if piece.points
        ),
        pins={axle.name: _pin(stack, axle) for axle in joints if axle.kind != "shaft"},
        shafts={axle.name: _shaft(stack, axle, heights) for axle in joints if axle.kind == "shaft"},
        gearing=tuple(_gearing(stack, train, heights, masses) for train in gearing),
        handles=handles,
        masses=masses,
    )


def _pin(stack: Stack, axle: Axle) -> Pin:
    seat, z, length = stack.seats[axle]
    levers = {one.body: one.middle - z for one in stack.stations[axle] if one.body != axle.body}
    return Pin(axle.body, seat, levers, length / 2)


def _shaft(stack: Stack, axle: Axle, heights: dict[Piece, float]) -> Shaft:
    stations, half = stack.stations[axle], stack.problem.build.thickness / 2
    decks = [one for one in stations if one.deck]
    riders = {one.body: one.middle for one in stations if one.body not in (GROUND, axle.body)}
    ridden = bool(riders)
    for slide in stack.problem.mechanism.slides:
        if slide.block == axle.body:
            riders[slide.guide] = next(z for piece, z in heights.items() if piece.name == axle.body)
    bearings = decks[0].low + half, decks[-1].high - half
    return Shaft(axle.body, bearings, _takeoff(stack, axle, heights), riders, ridden)


def _takeoff(stack: Stack, axle: Axle, heights: dict[Piece, float]) -> Takeoff | None:
    """Where an input is driven or an output is loaded, with the error of its pointer."""
    mechanism, fits = stack.problem.mechanism, stack.joints.fits
    ends = [put.points for put in mechanism.inputs] + [mechanism.output.points]
    if not any(len(points) == 2 and points[0] == axle.name for points in ends):
        return None
    own = [piece for piece in stack.keys if piece.axles[0] is axle]
    pointer = next((piece for piece in own if piece.title == "Pointer"), None)
    error = stack.keys[pointer].error if pointer else 0.0
    if crank := next((piece for piece in own if piece.title == "Hand crank"), None):
        return Takeoff(crank.name, heights[crank], replace(stack.keys[crank], error=error))
    z = (
        heights[pointer]
        if pointer
        else next(one.middle for one in stack.stations[axle] if one.deck)
    )
    return Takeoff(
        axle.title, stack.top if axle in stack.bays[-1].grips else z, fits.pointer_key(error)
    )


def _gearing(
    stack: Stack, train: Train, heights: dict[Piece, float], masses: dict[str, Mass]
) -> Gearing:
    named = {piece.name: piece for piece in stack.keys}
    last_row, rates = len(train.rows) - 1, train.rates
    wheels = []
    for row, (wheel, mate) in ((0, train.meshes[0]), (last_row, train.meshes[-1][::-1])):
        piece, span = named[wheel_name(wheel, row)], mate.axle.centre - wheel.axle.centre
        radius = train.module * wheel.teeth / 2
        wheels.append(
            Wheel(piece.name, radius, span / abs(span), heights[piece], stack.keys[piece])
        )
    driven = rates[train.rows[-1][-1].axle.body]
    between = set(rates) - set(stack.problem.mechanism.bodies)
    keys = [
        (
            stack.keys[named[wheel_name(row[0], number + offset)]],
            abs(driven / rates[row[0].axle.body]),
        )
        for (number, row), offset in itertools.product(enumerate(train.rows[1:]), (0, 1))
    ]
    return Gearing(
        (wheels[0], wheels[1]),
        train.module,
        tuple((first.teeth, second.teeth) for first, second in train.meshes),
        sum(masses[body].inertia * (rates[body] / driven) ** 2 for body in between),
        tuple(keys),
    )


def sections(stack: Stack) -> Iterator[JointSection]:
    """One joint of each kind: of the shafts, the one with most on it."""
    chosen: dict[str, Axle] = {}
    for axle in sorted(stack.stations, key=lambda one: -len(stack.stations[one])):
        if (
            axle.name in stack.problem.at and axle not in stack.bays[-1].grips
        ) or axle.kind == "pen":
            chosen.setdefault("flush" if axle.flush else axle.kind, axle)
    for axle in chosen.values():
        own = [item.part for item in stack.placing.placed if axle.name in item.contacts]
        own = [part for part in own if part.component.role != "frame" or not part.component.cut]
        low, high = min(part.z for part in own), max(part.top for part in own)
        direction, radius = 1 + 0j, 2.5 * axle.column.capsules[0].radius
        for piece in (one.piece for one in stack.stations[axle] if one.piece):
            if piece.mount and piece.mount.shaft is axle and piece.mount.screws:
                direction = piece.mount.screws[0] - axle.centre
                direction, radius = direction / abs(direction), max(radius, 2.2 * abs(direction))
        if axle.kind == "slider":
            direction, radius = 1j * stack.problem.mechanism.sliders[axle.name], 36.0
            low -= stack.problem.build.thickness
        title = {"slider": f"The slider at {axle.name}"}.get(axle.kind, axle.title)
        yield JointSection(
            title[0].upper() + title[1:], axle.centre, direction, radius, low - 2, high + 2
        )
