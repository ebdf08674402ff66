"""Runs every analysis over a design's working range."""

import math

import numpy as np

from synth.analysis.jacobian import Jacobian, Rates, Reactions, input_sense, slide_lines
from synth.analysis.model import Analysis
from synth.analysis.tolerance import (
    SIGMAS,
    error_reactions,
    output_direction,
    ranked_dimensions,
    straying,
)
from synth.analysis.topology import Hole
from synth.arrays import Floats
from synth.design import Design
from synth.limits import transmission_angles
from synth.mechanism import Mechanism
from synth.response import Response, respond
from synth.sizing import natural_scale
from synth.target.model import FunctionTarget, PathTarget, PeriodicTarget, Target

STEPS = 720
_PRESSURE_ANGLE = math.radians(25)
_MM_PER_M = 1000.0
# What a hand might put on the output, in N and in N·m.
_USUAL_FORCE, _USUAL_TORQUE = 10.0, 0.2


@np.errstate(all="ignore")
def analyse(design: Design, scale: float | None = None, steps: int = STEPS) -> Analysis:
    """`scale` is the mm for one unit of length: the assembly's, or else the natural one."""
    mechanism, scale = design.mechanism, scale or natural_scale(design)
    response = respond(design, steps)
    jacobian = Jacobian(mechanism, response.at, slide_lines(mechanism, response.at))
    senses = [input_sense(mechanism, index) for index in range(len(mechanism.inputs))]
    rates = [jacobian.rates(index, sense) for index, sense in enumerate(senses)]
    speeds = [_output_rates(mechanism, one, scale) for one in rates]

    ahead, load = output_direction(jacobian), design.spec.build.load
    if load is None:
        load = _USUAL_TORQUE if ahead is None else _USUAL_FORCE
    if ahead is not None and mechanism.traces_path:
        ahead = ahead * senses[0]
    held = jacobian.reactions(ahead)
    # A unit load on a link is a unit force at one unit of length.
    metres = scale / _MM_PER_M
    newtons = 1 / metres if ahead is None else 1.0
    pins = {point: force * newtons for point, force in _pin_forces(mechanism, held).items()}

    loads = error_reactions(jacobian, is_timed(design.target))
    scatter, backlash = _straying(design, loads, scale)
    return Analysis(
        scale=scale,
        drive=response.drive,
        inputs=response.inputs,
        output_unit="rad" if ahead is None else "mm",
        velocity=np.column_stack([velocity for velocity, _ in speeds]),
        acceleration=np.column_stack([acceleration for _, acceleration in speeds]),
        point_velocities={
            p: scale * np.column_stack([one.velocities[p] for one in rates]) for p in response.at
        },
        point_accelerations={
            p: scale * np.column_stack([one.accelerations[p] for one in rates]) for p in response.at
        },
        transmission=transmission_angles(mechanism, response.at),
        load=load,
        torque=held.inputs * senses * load * newtons * metres,
        pin_forces={point: force * abs(load) for point, force in pins.items()},
        pin_gain=float(np.max(list(pins.values()))),
        error=response.error,
        scatter=scatter,
        backlash=backlash,
        as_built_rms=_expected(design, response, scatter, backlash, "rms"),
        as_built_max=_expected(design, response, scatter, backlash, "max"),
        dimensions=ranked_dimensions(jacobian, loads, scale),
    )


@np.errstate(all="ignore")
def as_built_error(design: Design, scale: float | None = None) -> float:
    """The as-built `max` if the spec minimizes the largest error, and otherwise the `rms`."""
    mechanism, response = design.mechanism, respond(design, STEPS)
    jacobian = Jacobian(mechanism, response.at, slide_lines(mechanism, response.at))
    loads = error_reactions(jacobian, is_timed(design.target))
    scatter, backlash = _straying(design, loads, scale or natural_scale(design))
    return _expected(design, response, scatter, backlash, design.spec.search.minimize)


def is_timed(target: Target) -> bool:
    return isinstance(target, PathTarget) and target.timing is not None


def pose_weights(design: Design, drive: Floats) -> Floats:
    """What the error at each pose is multiplied by."""
    if isinstance(design.target, PeriodicTarget):
        return design.target.weight(drive[:, 0])
    if isinstance(design.target, FunctionTarget):
        return design.target.weight(design.mechanism.inputs[0].reading(drive[:, 0]))
    return np.ones(len(drive))


def _output_rates(mechanism: Mechanism, rates: Rates, scale: float) -> tuple[Floats, Floats]:
    point, *others = mechanism.output.points
    if others:
        link = str(mechanism.body_with(point, *others))
        return rates.spins[link], rates.spin_rates[link]
    velocity, acceleration = scale * rates.velocities[point], scale * rates.accelerations[point]
    if mechanism.traces_path:
        return np.abs(velocity), np.abs(acceleration)
    along = mechanism.sliders[point]
    return (velocity / along).real, (acceleration / along).real


def _pin_forces(mechanism: Mechanism, held: Reactions) -> dict[str, Floats]:
    """The largest force that any one body puts on each pin."""
    largest: dict[str, Floats] = {}
    for hole, force in held.holes.items():
        if hole.point in mechanism.pins:
            largest[hole.point] = np.maximum(largest.get(hole.point, 0), np.abs(force))
    for pair, tangential in zip(mechanism.gears, held.teeth, strict=True):
        span = mechanism.home[pair.pivots[1]] - mechanism.home[pair.pivots[0]]
        apart = np.abs(tangential) * math.tan(_PRESSURE_ANGLE) * span / abs(span)
        for body, pivot, sign in zip(pair.bodies, pair.pivots, (-1, 1), strict=True):
            largest[pivot] = np.abs(held.holes[Hole(body, pivot)] + sign * apart)
    return largest


def _straying(design: Design, loads: list[Reactions], scale: float) -> tuple[Floats, Floats]:
    scatter, backlash = straying(design.mechanism, loads, design.spec.build.resolved())
    reading = abs(design.mechanism.output.scale) / scale
    return scatter * reading, backlash * reading


def _expected(
    design: Design, response: Response, scatter: Floats, backlash: Floats, measure: str
) -> float:
    """The load holds the output at one end of its backlash or the other, never in between."""
    weight = pose_weights(design, response.drive)
    if measure == "max":
        band = SIGMAS * scatter + backlash / 2
        if isinstance(design.target, PathTarget):
            value = response.measure("max") + band.max()
        else:
            value = np.max(weight * (np.abs(response.error) + band))
    else:
        spread = np.mean(weight**2 * (scatter**2 + (backlash / 2) ** 2))
        value = np.sqrt(response.measure("rms") ** 2 + spread)
    return float(value) if np.isfinite(value) else math.inf
