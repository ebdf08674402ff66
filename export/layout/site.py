"""A mechanism at its built size: its joints as axles, and what would strike what."""

from functools import cached_property

import numpy as np

from export.layout.capsules import Capsule, Shape, disc, gap_at_home, gaps
from export.layout.cells import split_into_cells
from export.layout.hardware import Hardware
from export.layout.plan import Axle
from export.layout.sweep import Sweep
from synth.arrays import Floats, Points
from synth.mechanism import GROUND, Mechanism, Slide

# Sampled gaps must exceed the clearance by this much, in mm, so that the proof seldom objects.
_SAMPLING_MARGIN = 0.1


class Site:
    """`known_clashes` are pairs of shapes that the proof has found too close."""

    def __init__(self, mechanism: Mechanism, scale: float, hardware: Hardware) -> None:
        self.mechanism = mechanism
        self.scale = scale
        self.hardware = hardware
        self.build = hardware.build
        self.at = {name: scale * place for name, place in mechanism.home.items()}
        self.cells = split_into_cells(mechanism)
        self.sweep = Sweep.of_travel(mechanism, scale)
        self.known_clashes: set[frozenset[Shape]] = set()
        self._gaps: dict[frozenset[Shape], float] = {}
        self._boxes: dict[str, np.ndarray] = {}

    @cached_property
    def axles(self) -> dict[str, Axle]:
        """An axle for each revolute joint, by its point."""
        sliders = {s.point: s for s in self.mechanism.slides if s.guide == GROUND}
        axles = {}
        for point, bodies in self.mechanism.pins.items():
            centre = self.at[point]
            if GROUND in bodies:
                body = next(body for body in bodies if body != GROUND)
                arm = self.at[self.mechanism.bodies[body][-1]] - centre
                axles[point] = self.shaft(point, body, centre, arm / abs(arm) if arm else 1)
            elif point in sliders:
                slot = self.slot(sliders[point])
                shoe = Shape((slot._replace(radius=self.hardware.rail_radius),), (GROUND,))
                column = self.pin(point, bodies, centre).column
                slide = sliders[point]
                axles[point] = Axle(
                    point, "slider", slide.block, centre, column, shoe, slide.direction, slot
                )
            else:
                axles[point] = self.pin(point, bodies, centre)
        return axles

    def shaft(
        self, name: str, body: str, centre: complex, facing: complex = 1, *, bridges: bool = False
    ) -> Axle:
        column = Shape((disc(centre, self.hardware.shaft.radius),), (GROUND, body))
        return Axle(name, "shaft", body, centre, column, column, facing, bridges=bridges)

    def pin(self, name: str, bodies: tuple[str, ...], centre: complex) -> Axle:
        """A pin that is tight in the first body; in the ground, that makes it a stud."""
        column = Shape((disc(centre, self.hardware.pin.radius),), bodies)
        if bodies[0] == GROUND:
            return Axle(name, "stud", GROUND, centre, column, column)
        return Axle(name, "pin", bodies[0], centre, column)

    def block(self, centre: complex, direction: complex) -> Capsule:
        """A sliding block, twice as long as it is wide."""
        radius = self.hardware.block_radius
        return Capsule(centre - radius * direction, centre + radius * direction, radius)

    def slot(self, slide: Slide) -> Capsule:
        """The slot, in its guide, that lets a block make its whole stroke with some to spare."""
        centre = self.at[slide.point]
        along = (
            (self.sweep.track(centre, slide.block, slide.guide) - centre) / slide.direction
        ).real
        # Between two poses the stroke can pass its sampled end by less than the step before it.
        spare = self.hardware.block_radius + self.build.clearance + _end_step(along)
        start, end = (
            centre + slide.direction * s for s in (along.min() - spare, along.max() + spare)
        )
        return Capsule(start, end, self.hardware.block_radius + self.build.running_fit / 2)

    def gap(self, first: Shape, second: Shape) -> float:
        """The least distance between two shapes at the sampled poses."""
        pair = frozenset((first, second))
        if pair not in self._gaps:
            if first.rests_with(second):
                self._gaps[pair] = gap_at_home(first, second)
            else:
                boxes = np.flatnonzero(self._needed(first) | self._needed(second))
                self._gaps[pair] = float(self.sweep.gaps(first, second, boxes).min())
        return self._gaps[pair]

    def clash(self, first: Shape, second: Shape) -> bool:
        return (
            self.gap(first, second) < self.build.clearance + _SAMPLING_MARGIN
            or frozenset((first, second)) in self.known_clashes
        )

    def reach(self, shape: Shape, directions: Points) -> Floats:
        """How far along each unit vector a shape gets at the sampled poses."""
        pose, boxes = self.sweep.poses[shape.bodies[0]], self._needed(shape)
        ends = (shape.ends * pose.turn[boxes] + pose.shift[boxes])[..., None]
        along = ends.real * directions.real + ends.imag * directions.imag
        return (along.max(axis=(0, 2)) + shape.radii).max(axis=0)

    def room(self, shape: Shape, places: Points) -> Floats:
        """How near a shape comes to each fixed place at the sampled poses."""
        pose, boxes = self.sweep.poses[shape.bodies[0]], self._needed(shape)
        some = np.flatnonzero(boxes)[:: max(1, int(boxes.sum()) // 600)]
        seen = (places[:, None] - pose.shift[some]) / pose.turn[some]
        origin = Shape((disc(0, 0),), (GROUND,))
        apart = gaps(shape, origin, np.ones(1, complex), seen.ravel())
        return apart.reshape(seen.shape).min(axis=1)

    def _needed(self, shape: Shape) -> np.ndarray:
        """Which boxes to sample for a shape: most are narrow for the sake of some other stage."""
        body = shape.bodies[0]
        if body not in self._boxes:
            pose, points = self.sweep.poses[body], self.mechanism.bodies[body]
            steps = np.abs(np.diff([pose.place(self.at[point]) for point in points])).max(axis=0)
            needed = np.r_[True, np.diff(np.r_[0, np.cumsum(steps)] // 1.5) > 0]
            needed[-1] = True
            self._boxes[body] = needed
        return self._boxes[body]


def _end_step(along: np.ndarray) -> float:
    steps = np.abs(np.diff(along))
    return float(steps[np.clip([along.argmin(), along.argmax()], 0, len(steps) - 1)].max())
