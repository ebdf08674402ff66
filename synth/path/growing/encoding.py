"""Between a grown linkage's rows and a design of the type `linkage`."""

import inspect
import itertools
import math
from typing import Any

import numpy as np

from synth.designs.design import Design
from synth.designs.families import LINKAGE, family
from synth.model import mechanism as model
from synth.model.limits import longest_link
from synth.path.growing.kernels.kinematics import owner
from synth.path.growing.kernels.variables import CRANK, FLOOR, GROUND, SWEEP
from synth.path.growing.linkages import Linkages, is_sound
from synth.path.growing.problem import GrowingProblem
from synth.path.problem import PathProblem

_FIXED, _MOVING, _TRACER = "OQRSTUVW", "ABCDEFGHJKLMNXYZabcdefg", "P"
# The kernel's own source, which runs with nothing to compile.
_owner = inspect.unwrap(owner)


def to_design(problem: PathProblem, linkages: Linkages) -> Design:
    """Of the first linkage. Its points are exact, so it needs no `lengths`."""
    hosts, limits = linkages.hosts[0].tolist(), problem.spec.limits
    fixed, moving = iter(_FIXED), iter(_MOVING)
    names = [next(fixed if host == GROUND else moving) for host in hosts[:-1]] + [_TRACER]
    places = (problem.coordinates.outward(at.real, at.imag) for at in linkages.places[0])
    points = dict(zip(names, places, strict=True))
    for name, place in (names[0], limits.input_pivot), (names[2], limits.output_pivot):
        # A prescribed pivot keeps the digits that were typed.
        if isinstance(place, tuple):
            points[name] = place
    members: list[list[int]] = [[] for _ in range(2 * linkages.dyads + 2)]
    for point in range(len(hosts) - 1):
        members[_owner(point, len(hosts))].append(point)
    links = {}
    counts = {"rocker": itertools.count(1), "coupler": itertools.count(1)}
    for link, own in enumerate(members):
        own += [point for point, host in enumerate(hosts) if host == link]
        kind = "rocker" if hosts[own[0]] == GROUND else "coupler"
        title = (model.GROUND, "crank")[link] if link <= CRANK else f"{kind}_{next(counts[kind])}"
        links[title] = [names[point] for point in own]
    table: dict[str, Any] = {
        "points": points,
        "links": links,
        "input": names[:2],
        "sweep": round(math.degrees(linkages.x[0, SWEEP]), 10),
        "stops": not problem.endless,
        "trace": [_TRACER],
    }
    return Design(problem.spec, LINKAGE, family("path", LINKAGE).read(table))


def in_order(problem: GrowingProblem, design: Design) -> tuple[Linkages, list[str]] | None:
    """A design's row, and its points' names in the row's order.

    None unless it is a crank and pin-jointed dyads that all move its tracing point.
    """
    mechanism = design.mechanism
    if not mechanism.traces_path or 2 * len(mechanism.transmission) + 2 != len(mechanism.bodies):
        return None
    crank = mechanism.inputs[0].points
    bodies, points, hosts = [model.GROUND, mechanism.body_with(*crank)], [crank[0]], [GROUND]

    def host_of(point: str) -> int:
        return next(i for i, body in enumerate(bodies) if point in mechanism.bodies[str(body)])

    for first, middle, last in mechanism.transmission:
        ends = sorted((first, last), key=host_of, reverse=True)
        points += [*ends, middle]
        hosts += [*map(host_of, ends), len(bodies)]
        bodies += [mechanism.body_with(end, middle) for end in ends]
    points.append(mechanism.output.points[0])
    hosts.append(host_of(points[-1]))
    if len(hosts) < 5 or not is_sound(np.array([hosts]))[0]:
        return None
    inward = problem.path.coordinates.inward
    places = inward(np.array([[mechanism.home[point] for point in points]]))
    sweep = mechanism.inputs[0].sweep
    sweep = math.copysign(float(np.clip(abs(sweep), *problem.path.sweeps)), sweep)
    linkage = Linkages.of(np.array([sweep]), places, np.array([hosts]))
    longest = np.abs(np.diff(inward(np.array([0j, longest_link(mechanism)]))))
    linkage.x[:, FLOOR] = problem.floors(longest)
    return linkage, points
