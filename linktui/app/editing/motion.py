"""How a sketch moves: as much of it as its crank settles, quickly enough to follow a drag."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linktui.app.editing.holds import Freedom, freedom, posed
from linktui.app.editing.sketch import Sketch
from synth.arrays import Floats, Points
from synth.errors import InputError
from synth.linkage.closed_form import ClosedForm
from synth.linkage.dimensions import Linkage
from synth.linkage.dyads import Pinned, Rod, Step, order
from synth.linkage.following import Following
from synth.linkage.freedom import tied_links, too_few
from synth.linkage.pieces import pieces_of
from synth.model.mechanism import GROUND
from synth.spec.faults import validated

_POSES_A_TURN = 120
# In radians: the crank is kept this far from where it would lock.
_MARGIN = math.radians(0.25)


@dataclass(frozen=True, eq=False)
class Motion:
    """`at` has the points at each of the crank's `angles`, in radians from the sketch."""

    solver: ClosedForm | Following
    steps: list[Step]
    angles: Floats
    at: Mapping[str, Points]

    @property
    def reach(self) -> tuple[float, float]:
        return self.solver.travel.low + _MARGIN, self.solver.travel.high - _MARGIN

    @property
    def turns_fully(self) -> bool:
        return math.isinf(self.solver.travel.high)

    @property
    def transmission_angle(self) -> float:
        """The least among its dyads and the rods of its sliders on the frame, in degrees."""
        at, sines = self.at, [1.0]
        for step in self.steps:
            if isinstance(step, Pinned):
                first, second = (at[anchor] - at[step.joint] for anchor in step.anchors)
                sines.append(np.abs(np.sin(np.angle(first * second.conj()))).min())
            elif isinstance(step, Rod) and step.slide.guide == GROUND:
                rod = (at[step.joint] - at[step.anchor]) / step.slide.direction
                sines.append(np.abs(np.cos(np.angle(rod))).min())
        return math.degrees(math.asin(np.nanmin(sines)))

    def running(self, turned: float) -> float:
        """The crank's angle once it has moved so far: on and on, or there and back."""
        low, span = self.angles[0], self.angles[-1] - self.angles[0]
        if self.turns_fully and span > math.tau - 1e-9:
            return turned
        return float(low + span - abs((turned - low) % (2 * span) - span))

    def pose(self, angle: float) -> dict[str, complex]:
        return {p: complex(at[0]) for p, at in _solved(self.solver, np.array([angle])).items()}


class Trial:
    """A sketch, and what comes of trying to turn it. That is worked out when it is first asked."""

    def __init__(self, sketch: Sketch, free: Freedom | None = None) -> None:
        self.sketch, self.freedom = sketch, free or freedom(sketch)

    @property
    def motion(self) -> Motion | None:
        return self._outcome[0]

    @property
    def fault(self) -> str:
        return self._outcome[1]

    @property
    def falls_short(self) -> bool:
        """Whether the crank cannot make the sweep that is stated."""
        if self.motion is None:
            return False
        travel = self.motion.solver.travel
        return not travel.low <= math.radians(self.sketch.sweep or 0) <= travel.high

    @property
    def whole(self) -> bool:
        return not self.freedom.loose and self.motion is not None

    def reshaped(self, sketch: Sketch) -> Trial:
        """For the same joints and links in other places."""
        return Trial(sketch, self.freedom)

    def stand_in(self, sketch: Sketch) -> Trial:
        """The same, but with this trial's motion until its own is known."""
        trial = self.reshaped(sketch)
        trial._outcome = self._outcome
        return trial

    @property
    def is_slow(self) -> bool:
        """Whether its motion takes too long to be worked out for each frame."""
        return self.motion is not None and isinstance(self.motion.solver, Following)

    def settled(self) -> Trial:
        """With roughly sketched points where the typed lengths put them."""
        if self.motion and self.sketch.lengths:
            return self.reshaped(posed(self.sketch, self.motion.pose(0)))
        return self

    @cached_property
    def _outcome(self) -> tuple[Motion | None, str]:
        try:
            return _motion(self.sketch, self.freedom), ""
        except InputError as fault:
            return None, fault.problem


def _motion(sketch: Sketch, free: Freedom) -> Motion | None:
    """Without the loose points. None if there is no crank; raises `InputError` if it is stuck."""
    held = sketch.without_points(free.loose)
    if not held.input:
        return None
    table = held.with_result().table()
    table.pop("phases", None)
    pieces = pieces_of(validated(Linkage, table, "dimensions"))
    tied = tied_links(pieces.joints)
    steps, grouped = order(pieces)
    solver = Following(pieces) if grouped else ClosedForm(pieces, steps, bool(tied))
    travel, sweep = solver.travel, math.radians(held.sweep or 0)
    if travel.high - travel.low < 4 * _MARGIN:
        raise too_few(tied) if tied else InputError("the crank can hardly move. Move a joint.")
    if sweep and travel.low <= sweep <= travel.high:
        low, high = sorted((0, sweep))
    elif math.isinf(travel.high):
        low, high = 0, math.tau * max(travel.period, 1)
    else:
        low, high = travel.low + _MARGIN, travel.high - _MARGIN
    angles = np.linspace(low, high, _POSES_A_TURN * math.ceil((high - low) / math.tau) + 1)
    return Motion(solver, steps, angles, _solved(solver, angles))


@np.errstate(all="ignore")
def _solved(solver: ClosedForm | Following, angles: Floats) -> Mapping[str, Points]:
    """Any second input is held."""
    both = np.column_stack([angles, np.zeros(len(angles))])
    return solver.solve(both[:, : len(solver.pieces.starts)]).at
