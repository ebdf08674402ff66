"""Where the frame's posts stand: clear of all that moves, and no further out than need be."""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from export.layout.capsules import Shape
from export.layout.controls import Control
from export.layout.stack import Stack
from export.layout.standoffs import POST_END, POST_RADIUS
from export.outline import as_xy
from synth.arrays import Floats, Points
from synth.model.mechanism import GROUND

DIRECTIONS = np.exp(1j * np.radians(np.arange(0, 360, 5)))
# Uneven, so that a plate goes onto its posts in one way only, and only face up.
_POST_ANGLES = np.exp(1j * np.radians([0, 112, 232]))
_FAN = np.exp(1j * np.radians([0, -35, 35, -70, 70]))
# All in mm: room for a spanner; the least between two posts; how far a base may stand unclamped.
_SPARE = 4.0
_POST_SPACING = 30.0
_OVERHANG = 50.0


def place_posts(
    stack: Stack, controls: Sequence[Control], paper: Sequence[Shape]
) -> list[tuple[complex, int]]:
    """Each post's place, and the highest deck that it clamps.

    Three rise through every deck. Short ones clamp the base where it reaches beyond those.
    """
    survey = _Survey(stack, controls, paper)
    top = len(stack.decks) - 1
    tall = survey.tall_posts(top) if top else []
    posts = [*((post, top) for post in tall), *((post, 0) for post in survey.short_posts(tall))]
    if survey.allowed(np.array([place for place, _ in posts])).all():
        return posts
    return [(post, top) for post in survey.within_regions(top)] or posts


class _Survey:
    def __init__(self, stack: Stack, controls: Sequence[Control], paper: Sequence[Shape]) -> None:
        self.stack, self.problem, self.controls, self.paper = stack, stack.problem, controls, paper
        self.margin = POST_RADIUS + stack.problem.build.clearance + _SPARE

    def tall_posts(self, top: int) -> list[complex]:
        """On three rays from the shafts, just outside the convex hull of everything."""
        held = [axle.centre for deck in range(1, top + 1) for axle in self.stack.held_by(deck)]
        middle = sum(held) / len(held)
        rays = DIRECTIONS[:, None] * _POST_ANGLES
        distances = _exit(self._reach([*self._fixed(top), *self._moving(top)]), middle, rays)
        best = np.argmin((distances**2).sum(axis=1))
        return [complex(post) for post in middle + rays[best] * distances[best]]

    def allowed(self, places: Points) -> np.ndarray:
        return self.problem.regions.allow(places, self.margin)

    def within_regions(self, top: int) -> list[complex]:
        """The largest triangle of posts round the machine that the regions allow, if any."""
        held = [axle.centre for deck in range(top + 1) for axle in self.stack.held_by(deck)]
        middle, reach = sum(held) / len(held), self._reach([*self._fixed(top), *self._moving(top)])
        ring = np.asarray(middle + DIRECTIONS * _exit(reach, middle, DIRECTIONS), complex)
        threes = np.array(list(itertools.combinations(ring[self.allowed(ring)], 3))).reshape(-1, 3)
        sides = np.roll(threes, 1, axis=1) - threes
        along = threes[..., None] + sides[..., None] * np.linspace(0, 1, 8)
        sound = self.allowed(along).reshape(len(threes), 24).all(axis=1)
        sound &= np.abs(sides).min(axis=1) > _POST_SPACING
        areas = np.abs((sides[:, 0] * sides[:, 1].conj()).imag)[sound]
        return threes[sound][areas.argmax()].tolist() if len(areas) else []

    def short_posts(self, tall: list[complex]) -> list[complex]:
        """As near as is free to the corners of the least rectangle around what the base holds."""
        fixed = self._fixed(0)
        if not fixed:
            return []
        right, far, left, near = self._reach(fixed).reshape(4, -1)
        best = np.argmin((right + left) * (far + near))
        box = np.add.outer([right[best], -left[best]], [1j * far[best], -1j * near[best]]).ravel()
        corners = box * DIRECTIONS[best]
        shapes, middle = [*fixed, *self._moving(0)], corners.mean()
        rays = (corners - middle) / np.abs(corners - middle)
        sure = middle + rays * _exit(self._reach(shapes), middle, rays)
        clamped = shapely.MultiPoint(as_xy(np.array(tall, complex))).convex_hull
        posts: list[complex] = []
        for corner, ray, furthest in zip(corners, rays, sure, strict=True):
            if tall and clamped.distance(shapely.Point(corner.real, corner.imag)) < _OVERHANG:
                continue
            steps = np.linspace(0, abs(furthest - corner), 8)
            places = corner + ray * np.outer(steps, _FAN).ravel()
            for other in (*tall, *posts):
                places = places[np.abs(places - other) > _POST_SPACING]
            for shape in shapes:
                if len(places):
                    places = places[self.problem.room(shape, places) > self.margin]
            post = complex(places[0] if len(places) else furthest)
            if all(abs(post - other) > _POST_SPACING for other in (*tall, *posts)):
                posts.append(post)
        return posts

    def _fixed(self, top: int) -> list[Shape]:
        """The bearings, slots, dials and paper of the decks up to this one."""
        stack = self.stack
        shapes = [a.footprint for d in range(top + 1) for a in stack.held_by(d) if a.footprint]
        return [*shapes, *self.paper] + [
            Shape(control.backing, (GROUND,))
            for control in self.controls
            if control.backing and stack.deck_under(control.fitting.pieces[0]) <= top
        ]

    def _moving(self, top: int) -> list[Shape]:
        """All that is low enough to strike a post that ends above this deck."""
        stack = self.stack
        height = stack.deck_top(top) + POST_END + stack.joints.fits.gap
        if top and stack.problem.extras.drive == "nema17":
            height = math.inf
        shapes = []
        for index, bay in enumerate(stack.bays):
            for piece, layer in bay.layer_of.items():
                if stack.layer_height(index, layer) < height + stack.joints.fits.deck_gap:
                    shapes.append(piece.shape)
                for axle in piece.axles:
                    lowest = layer - (stack.joints.reach(axle, piece) or 0)
                    if axle.kind == "pen" or axle in bay.anchors:
                        lowest = 0
                    if stack.layer_height(index, lowest) < height:
                        shapes.append(axle.column)
        return list(dict.fromkeys(shapes))

    def _reach(self, shapes: Iterable[Shape]) -> Floats:
        """In each direction, how far out a post must stand to be beyond all these shapes."""
        return np.max([self.problem.reach(shape, DIRECTIONS) for shape in shapes], 0) + self.margin


def _exit(reach: Floats, start: complex, rays: Points) -> Floats:
    """How far each ray runs before it leaves the convex region with that reach."""
    rates = (rays[..., None] * DIRECTIONS.conj()).real
    return ((reach - (start * DIRECTIONS.conj()).real) / np.maximum(rates, 1e-9)).min(axis=-1)
