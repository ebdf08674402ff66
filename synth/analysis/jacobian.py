"""The Jacobian of a mechanism's constraints, at many poses.

The unknowns are each link's rate of turn and each slide's rate of travel. The rows are the loops
(two each), the gear pairs and the inputs. Solved forwards it gives speeds. Its transpose gives the
force in every hole for a load on the output, and by virtual work that same force is how far the
output moves when the hole is out of place.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from synth.analysis.topology import Hole, Walk, topology
from synth.analysis.triangular import BlockTriangular
from synth.arrays import Floats, Points
from synth.mechanism import GROUND, GearPair, Input, Mechanism, Positions


@dataclass(frozen=True, eq=False)
class Rates:
    """First and second derivatives with respect to one input's angle."""

    spins: Mapping[str, Floats]
    spin_rates: Mapping[str, Floats]
    velocities: Mapping[str, Points]
    accelerations: Mapping[str, Points]


@dataclass(frozen=True, eq=False)
class Reactions:
    """What a unit load on the output, acting against its movement, is held by.

    `holes` has the force of each body on each pin, and `walks` the force carried along each loop
    and to the output. `teeth` is the tangential force in each gear pair, and `inputs` each
    input's anticlockwise torque.
    """

    holes: Mapping[Hole, Points]
    walks: tuple[tuple[Walk, Points], ...]
    teeth: tuple[Floats, ...]
    inputs: Floats


class Jacobian:
    """`at` holds the poses, and `lines` each slide's direction in them.

    Only `mechanism`'s joints are read, so the poses may come from several sizes of it.
    """

    def __init__(self, mechanism: Mechanism, at: Positions, lines: Mapping[Hole, Points]) -> None:
        self.mechanism, self.at, self.lines = mechanism, at, lines
        self.topology = topology(mechanism)
        names: list[str | Hole] = [*self.topology.links, *self.topology.slots]
        self._unknowns = {name: index for index, name in enumerate(names)}
        self._poses = len(next(iter(at.values())))
        rows: list[dict[int, Floats]] = []
        for loop in self.topology.loops:
            terms = self._terms(loop)
            rows.append({column: term.real for column, term in terms.items()})
            rows.append({column: term.imag for column, term in terms.items()})
        rows += [self._mix(pair.bodies, -float(pair.ratio)) for pair in mechanism.gears]
        rows += [self._mix(driven_bodies(mechanism, put), -1.0) for put in mechanism.inputs]
        self._system = BlockTriangular(rows, self._poses)

    def rates(self, index: int, sense: float = 1.0) -> Rates:
        """With input `index` turning steadily, anticlockwise if `sense` is 1, and others held."""
        right = np.zeros((len(self._unknowns), self._poses))
        right[index - len(self.mechanism.inputs)] = sense
        first = self._system.solve(right)
        right[:] = 0
        for number, loop in enumerate(self.topology.loops):
            inward = self._centripetal(loop, first)
            right[2 * number], right[2 * number + 1] = -inward.real, -inward.imag
        second = self._system.solve(right)
        paths = self.topology.paths
        return Rates(
            {link: first[self._unknowns[link]] for link in self.topology.links},
            {link: second[self._unknowns[link]] for link in self.topology.links},
            {point: self._along(path, first) for point, path in paths.items()},
            {p: self._along(w, second) + self._centripetal(w, first) for p, w in paths.items()},
        )

    def velocity(self, point: str) -> Points:
        """Of one point, as the first input turns anticlockwise."""
        right = np.zeros((len(self._unknowns), self._poses))
        right[-len(self.mechanism.inputs)] = 1
        return self._along(self.topology.paths[point], self._system.solve(right))

    def reactions(self, direction: Points | None) -> Reactions:
        """For the output point's movement along `direction`, or with None the output's turn."""
        output = self.mechanism.output.points
        right = np.zeros((len(self._unknowns), self._poses))
        walks = []
        if direction is None:
            right[self._unknowns[str(self.mechanism.body_with(*output))]] = 1
        else:
            path = self.topology.paths[output[0]]
            walks.append((path, direction))
            for column, term in self._terms(path).items():
                right[column] = (term * direction.conj()).real
        found = self._system.solve_transposed(right)
        for number, loop in enumerate(self.topology.loops):
            walks.append((loop, -found[2 * number] - 1j * found[2 * number + 1]))
        holes = {hole: np.zeros(self._poses, complex) for hole in self.topology.holes}
        for walk, force in walks:
            for hole, sign in walk.items():
                holes[hole] += sign * force
        for slide in self.mechanism.slides:
            # A block passes on the guide's force, and the load too if it is the output.
            load = direction if direction is not None and output == (slide.point,) else 0
            holes[Hole(slide.block, slide.point)] = holes[Hole(slide.guide, slide.point)] - load
        torques = found[2 * len(self.topology.loops) :]
        teeth = tuple(
            self._load_pivots(pair, torque, holes)
            for pair, torque in zip(self.mechanism.gears, torques, strict=False)
        )
        return Reactions(holes, tuple(walks), teeth, torques[len(teeth) :].T)

    def _terms(self, walk: Walk) -> dict[int, Points]:
        """What each unknown adds to the velocity of a walk's end."""
        terms: dict[int, Points] = {}
        for hole, sign in walk.items():
            if hole.body != GROUND:
                column = self._unknowns[hole.body]
                terms[column] = terms.get(column, 0) + (sign * 1j) * self.at[hole.point]
            if hole in self.lines:
                terms[self._unknowns[hole]] = sign * self.lines[hole]
        return terms

    def _along(self, walk: Walk, rates: Floats) -> Points:
        parts = (term * rates[column] for column, term in self._terms(walk).items())
        return sum(parts, np.zeros(self._poses, complex))

    def _centripetal(self, walk: Walk, rates: Floats) -> Points:
        """The acceleration of a walk's end that speed alone causes, Coriolis' included."""
        total = np.zeros(self._poses, complex)
        for hole, sign in walk.items():
            if hole.body != GROUND:
                spin = rates[self._unknowns[hole.body]]
                total -= sign * spin**2 * self.at[hole.point]
                if hole in self.lines:
                    total += sign * 2j * spin * rates[self._unknowns[hole]] * self.lines[hole]
        return total

    def _mix(self, bodies: tuple[str, str], factor: float) -> dict[int, Floats]:
        """The row for the second body's turn plus `factor` times the first's."""
        return {
            self._unknowns[body]: np.full(self._poses, weight)
            for body, weight in zip(bodies, (factor, 1.0), strict=True)
            if body != GROUND
        }

    def _load_pivots(self, pair: GearPair, torque: Floats, holes: dict[Hole, Points]) -> Floats:
        """Pass the teeth's force on to the two pivots, and return it."""
        span = self.at[pair.pivots[1]] - self.at[pair.pivots[0]]
        force = torque / (pitch_share(pair) * np.abs(span))
        on_second = -1j * force * span / np.abs(span)
        on_first = on_second if pair.ratio > 0 else -on_second
        for body, pivot, push in zip(pair.bodies, pair.pivots, (on_first, on_second), strict=True):
            holes[Hole(body, pivot)] += push
            holes[Hole(GROUND, pivot)] -= push
        return force


def slide_lines(mechanism: Mechanism, at: Positions) -> dict[Hole, Points]:
    """Each slide's unit direction at each pose."""
    turning = any(slide.guide != GROUND for slide in mechanism.slides)
    poses = mechanism.poses(at) if turning else None
    return {
        Hole(slide.guide, slide.point): slide.direction
        * (poses[slide.guide].turn if poses else np.ones_like(at[slide.point]))
        for slide in mechanism.slides
    }


def driven_bodies(mechanism: Mechanism, put: Input) -> tuple[str, str]:
    """The body that an input pushes against, and the one that it turns."""
    base = GROUND if len(put.points) == 2 else mechanism.body_with(*put.points[:2])
    return str(base), str(mechanism.body_with(*put.points[-2:]))


def input_sense(mechanism: Mechanism, index: int) -> float:
    """1 if this input turns its body anticlockwise as its drive grows, and otherwise -1."""
    put = mechanism.inputs[index]
    if len(put.points) == 2:
        return math.copysign(1, put.sweep)
    # An inner angle that opens may turn its link either way.
    at = mechanism.solve(1e-3 * np.eye(len(mechanism.inputs))[index])
    first, joint, second = put.points
    home = mechanism.home
    before = (home[second] - home[joint]) / (home[first] - home[joint])
    after = (at[second] - at[joint]) / (at[first] - at[joint])
    return math.copysign(1, cmath.phase(after[0] / before))


def pitch_share(pair: GearPair) -> float:
    """The second gear's pitch radius over the distance between the pivots.

    An idler is taken to be in line, and as large as the smaller gear.
    """
    ratio = abs(float(pair.ratio))
    return 1 / (1 + ratio + (2 * min(1, ratio) if pair.ratio > 0 else 0))
