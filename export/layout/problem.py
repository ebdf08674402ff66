"""A mechanism at its built size: its joints as axles, and what would strike what."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from export.layout.capsules import Capsule, Shape, disc, gap_at_home, gaps
from export.layout.cells import ground_pivot, split_into_cells
from export.layout.joints import joints_for
from export.layout.joints.base import Slider, Track
from export.layout.joints.hubs import hub_room
from export.layout.plan import Axle, Extras, Fitting, Piece
from export.layout.sweep import Sweep
from synth.analysis.structure import pin_owner
from synth.arrays import Floats, Points
from synth.hardware.catalogue import COLLARS
from synth.hardware.fits import block_radius
from synth.model.mechanism import GROUND, Slide
from synth.model.regions import NO_REGIONS, Regions
from synth.spec.build import Build

# Sampled gaps must exceed the clearance by this much, in mm, so that the proof seldom objects.
_SAMPLING_MARGIN = 0.1
_SAMPLE_SPACING, _QUICK_STRIDE = 1.5, 8


class LayoutProblem:
    """`known_clashes` are pairs of shapes that the proof has found too close.

    The frame keeps to the `regions`, which are in mm, if it can.
    """

    def __init__(
        self, sweep: Sweep, build: Build, extras: Extras, regions: Regions = NO_REGIONS
    ) -> None:
        self.sweep, self.mechanism, self.scale = sweep, sweep.mechanism, sweep.scale
        self.build, self.extras, self.joints = build, extras, joints_for(build)
        self.regions = regions
        self.at = {name: self.scale * place for name, place in self.mechanism.home.items()}
        self.cells = split_into_cells(self.mechanism)
        self.known_clashes: set[frozenset[Shape]] = set()
        self._clashes: dict[frozenset[Shape], bool] = {}
        self._boxes: dict[str, np.ndarray] = {}
        self._hub_room: dict[tuple[Piece, int], Fitting] = {}

    @cached_property
    def sliders(self) -> dict[str, Slider]:
        fixed = (slide for slide in self.mechanism.slides if slide.guide == GROUND)
        return {slide.point: self.joints.slider(self._track(slide)) for slide in fixed}

    @cached_property
    def axles(self) -> dict[str, Axle]:
        """An axle for each revolute joint, and for any pen, by its point."""
        mechanism, axles = self.mechanism, {}
        for point, bodies in mechanism.pins.items():
            centre, owner = self.at[point], pin_owner(mechanism, point)
            if GROUND in bodies:
                arm = self.at[mechanism.bodies[owner][-1]] - centre
                axles[point] = self.shaft(point, owner, centre, arm / abs(arm) if arm else 1)
                continue
            pin = self.pin(point, (owner, *(body for body in bodies if body != owner)), centre)
            if point in self.sliders:
                pin = replace(pin, kind="slider", footprint=self.sliders[point].footprint)
            axles[point] = replace(pin, flush=self._over_hub(pin))
        tracer = mechanism.output.points[0]
        if self.extras.pen and tracer not in axles:
            body = str(mechanism.body_with(tracer))
            column = Shape((disc(self.at[tracer], COLLARS[self.extras.pen].across / 2),), (body,))
            axles[tracer] = Axle(tracer, "pen", body, self.at[tracer], column, called="the pen")
        return axles

    def shaft(
        self, name: str, body: str, centre: complex, facing: complex = 1, *, bridges: bool = False
    ) -> Axle:
        column = Shape((disc(centre, self.joints.column(shaft=True)),), (GROUND, body))
        footprint = Shape((disc(centre, self.joints.deck_radius()),), (GROUND, body))
        return Axle(name, "shaft", body, centre, column, footprint, facing, bridges=bridges)

    def pin(self, name: str, bodies: tuple[str, ...], centre: complex) -> Axle:
        """A pin that is fast in the first body; in the ground, that makes it a stud."""
        column = Shape((disc(centre, self.joints.column(shaft=False)),), bodies)
        if bodies[0] == GROUND:
            return Axle(name, "stud", GROUND, centre, column, column)
        return Axle(name, "pin", bodies[0], centre, column)

    def hub_room(self, piece: Piece, side: int) -> Fitting:
        """The same claims each time, so that their gaps are measured once."""
        if (piece, side) not in self._hub_room:
            self._hub_room[piece, side] = hub_room(self.joints, piece, side)
        return self._hub_room[piece, side]

    def block_radius(self, slide: Slide) -> float:
        """Half the width of a block in a slotted link, which may have to hold a bearing."""
        hole = self.joints.hole(self.axles[slide.point], slide.block)
        return max(block_radius(self.build), hole.radius + self.build.least_web)

    def slot(self, slide: Slide) -> Capsule:
        """The slot, in its guide, that lets a block make its whole stroke with some to spare."""
        radius = self.block_radius(slide)
        start, end = self._stroke(slide, radius + self.build.clearance)
        return Capsule(start, end, radius + self.build.running_fit / 2)

    def _stroke(self, slide: Slide, spare: float = 0.0) -> tuple[complex, complex]:
        centre = self.at[slide.point]
        track = self.sweep.track(centre, slide.block, slide.guide)
        along = ((track - centre) / slide.direction).real
        # Between two poses the stroke can pass its sampled end by less than the step before it.
        spare += _end_step(along)
        start, end = along.min() - spare, along.max() + spare
        return centre + slide.direction * start, centre + slide.direction * end

    def _track(self, slide: Slide) -> Track:
        mechanism, centre = self.mechanism, self.at[slide.point]
        rods = (mechanism.bodies[body] for body in mechanism.pins[slide.point])
        behind = np.mean([self.at[point] for points in rods for point in points]) - centre
        start, end = self._stroke(slide)[:: 1 if (behind / slide.direction).real < 0 else -1]
        pivots = np.mean([self.at[point] for point in mechanism.bodies[GROUND]]) - centre
        aside = slide.direction * (-1j if (pivots / slide.direction).imag > 0 else 1j)
        return Track(slide.block, centre, start, end, aside, self.extras.load_holes)

    def _over_hub(self, pin: Axle) -> bool:
        pivot, hub = ground_pivot(self.mechanism, pin.body), self.joints.fits.hub
        if pivot is None or hub is None:
            return False
        room = hub.across / 2 + pin.column.capsules[0].radius + self.build.clearance + 1
        return abs(pin.centre - self.at[pivot]) < room

    def gap(self, first: Shape, second: Shape) -> float:
        """The least distance between two shapes at the sampled poses."""
        return self._gap(first, second, 1)

    def clash(self, first: Shape, second: Shape) -> bool:
        pair, least = frozenset((first, second)), self.build.clearance + _SAMPLING_MARGIN
        if pair not in self._clashes:
            # Most pairs clash at many poses or are far apart, and a few poses are enough to tell.
            rough = self._gap(first, second, _QUICK_STRIDE)
            far = rough > least + _QUICK_STRIDE * 2 * _SAMPLE_SPACING
            self._clashes[pair] = rough < least or (not far and self.gap(first, second) < least)
        return self._clashes[pair] or pair in self.known_clashes

    def _gap(self, first: Shape, second: Shape, stride: int) -> float:
        """Every try on one sweep shares what is measured, since most shapes are the same."""
        key, known = (frozenset((first.key, second.key)), stride), self.sweep.measured
        if key not in known:
            if first.rests_with(second):
                known[key] = gap_at_home(first, second)
            else:
                boxes = np.flatnonzero(self._needed(first) | self._needed(second))[::stride]
                known[key] = float(self.sweep.gaps(first, second, boxes).min())
        return known[key]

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
            needed = np.r_[True, np.diff(np.r_[0, np.cumsum(steps)] // _SAMPLE_SPACING) > 0]
            needed[-1] = True
            self._boxes[body] = needed
        return self._boxes[body]


def _end_step(along: np.ndarray) -> float:
    steps = np.abs(np.diff(along))
    return float(steps[np.clip([along.argmin(), along.argmax()], 0, len(steps) - 1)].max())
