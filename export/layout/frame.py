"""The frame: decks of two plates each, clamped on posts that stand clear of all that moves."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from export.assembly import Component, Part
from export.layout import contours
from export.layout.capsules import Capsule, Shape, disc, strip
from export.layout.controls import Control
from export.layout.hardware import (
    FOOT_HEIGHT,
    NUT_HEIGHT,
    POST_END,
    POST_TUBE,
    POST_WASHER,
)
from export.layout.plan import Engraving
from export.layout.posts import DIRECTIONS, place_posts
from export.layout.stack import Placed, Stack
from export.outline import Boundary, Circle, Profile, as_xy
from synth.mechanism import GROUND

POSTS = "each post"

_ARM_RADIUS = 10.0
_MOUNTING_OFFSET = 20.0


class Frame:
    """`posts` gives each post's place and the highest deck that it clamps."""

    def __init__(self, stack: Stack, controls: Sequence[Control]) -> None:
        self.stack, self.controls = stack, controls
        self.site, self.hardware, self.catalogue = stack.site, stack.hardware, stack.catalogue
        self.posts = place_posts(stack, controls)
        corners = _hull([place for place, _ in self.posts])
        middle = sum(corners) / len(corners)
        self.feet = [c + _MOUNTING_OFFSET * (c - middle) / abs(c - middle) for c in corners]

    def add_deck(self, deck: int) -> None:
        axles = self.stack.held_by(deck)
        posts = [place for place, highest in self.posts if highest >= deck]
        dials = [
            control
            for control in self.controls
            if self.stack.deck_under(control.fitting.pieces[0]) == deck
        ]
        holes: list[Boundary] = [
            contours.slot(axle.slot) if axle.slot else self.stack.hole(axle, GROUND)
            for axle in axles
        ]
        post_hole = (self.hardware.post + self.site.build.tight_fit) / 2
        holes += [Circle(place, post_hole) for place in posts]
        pads = [
            capsule._replace(radius=capsule.radius + self.site.build.least_web)
            for axle in axles
            if axle.footprint
            for capsule in axle.footprint.capsules
        ]
        backing = [capsule for dial in dials for capsule in dial.backing]
        engraving = sum((dial.engraving for dial in dials), Engraving())
        names = [(axle.name, axle.centre) for axle in axles if len(axle.name) < 5]

        def plate(
            key: str, title: str, bars: list[Capsule], more: list[Boundary], upper: bool
        ) -> Component:
            edge = contours.union(bars, windows=bool(deck))
            profile = Profile(edge.outer, (*edge.holes, *holes, *more))
            shown = engraving if upper else Engraving()
            return self.catalogue.cut(key, title, "frame", profile, shown, bars, names)

        if deck:
            bars = _skeleton(pads, posts) + backing
            lower = upper = plate(f"deck_{deck}", f"Plate of deck {deck}", bars, [], upper=False)
            if engraving.labels:
                upper = plate(f"deck_{deck}_dial", "Dial plate", bars, [], upper=True)
        else:
            mounting: list[Boundary] = [Circle(f, self.hardware.post / 2 + 0.3) for f in self.feet]
            bars = _solid(pads + backing, posts + self.feet)
            lower = plate("base", "Base, with mounting holes", bars, mounting, upper=False)
            bars = _solid(pads + backing, posts)
            upper = plate("deck_0", "Upper plate of the base", bars, [], upper=True)
        # A plate counts as filling its whole layer: only what its deck holds may pass through.
        everywhere = Shape((disc(0, 1e6),), (GROUND,))
        contacts = frozenset(axle.name for axle in axles)
        low = self.stack.decks[deck]
        high = self.stack.deck_top(deck) - self.site.build.thickness
        for side, component, z in ("lower", lower, low), ("upper", upper, high):
            part = Part(f"deck_{deck}_{side}", component, GROUND, 1, 0, z)
            self.stack.placed.append(Placed(part, everywhere, contacts, z, axles=tuple(axles)))

    def add_posts(self) -> None:
        hardware, catalogue, decks = self.hardware, self.catalogue, self.stack.decks
        thickness, washer = self.site.build.thickness, POST_WASHER[1]
        for number, (place, highest) in enumerate(self.posts, 1):
            shape = Shape((disc(place, hardware.post_radius),), (GROUND,))
            bottom, top = decks[0], self.stack.deck_top(highest)
            rod = catalogue.threaded_rod(math.floor(top - bottom + 2 * POST_END))
            items = [
                ("rod", rod, bottom - POST_END, bottom),
                ("nut", catalogue.nut(), bottom - washer - NUT_HEIGHT, bottom),
                ("washer", catalogue.post_washer(), bottom - washer, bottom),
                ("washer", catalogue.post_washer(), top, top - thickness),
                ("nut", catalogue.nut(), top + washer, top - thickness),
            ]
            for deck, low in enumerate(decks[: highest + 1]):
                upper = self.stack.deck_top(deck) - thickness
                items.append(("spacer", catalogue.post_spacer(), low + thickness, upper))
                if self.stack.shims[deck]:
                    items.append(("shim", catalogue.post_shim(), low + 2 * thickness, upper))
                if deck:
                    start = self.stack.deck_top(deck - 1)
                    items.append(
                        ("tube", catalogue.tube(hardware.post, POST_TUBE, low - start), start, low)
                    )
            seat = POSTS if highest == self.posts[0][1] else "each short post"
            for kind, component, z, level in items:
                name = self.stack.numbered(f"post_{number}_{kind}")
                part = Part(name, component, GROUND, 1, place, z)
                self.stack.placed.append(Placed(part, shape, frozenset(), level, seat))
        for place in self.feet:
            foot = catalogue.tube(hardware.post, POST_TUBE, FOOT_HEIGHT)
            part = Part(self.stack.numbered("foot"), foot, GROUND, 1, place, 0)
            shape = Shape((disc(place, POST_TUBE / 2),), (GROUND,))
            self.stack.placed.append(Placed(part, shape, frozenset(), math.inf, "feet"))


def _hull(points: Iterable[complex]) -> list[complex]:
    hull = shapely.MultiPoint(as_xy(np.array(list(points)))).convex_hull.simplify(0.05)
    return [complex(x, y) for x, y in hull.exterior.coords[:-1]]


def _solid(pads: list[Capsule], posts: list[complex]) -> list[Capsule]:
    """The rim of a convex plate that takes in all the pads and posts."""
    bulges = [
        end + max(0, pad.radius - _ARM_RADIUS) * way
        for pad in pads
        for end in pad[:2]
        for way in DIRECTIONS[::6]
    ]
    corners = _hull([*posts, *bulges])
    return list(strip([*corners, corners[0]], _ARM_RADIUS))


def _skeleton(pads: list[Capsule], posts: list[complex]) -> list[Capsule]:
    """Arms from every post to the nearest pad, and from every pad to two posts and another pad."""
    arms = [
        Capsule(
            min((pad.nearest(post) for pad in pads), key=lambda p: abs(p - post)), post, _ARM_RADIUS
        )
        for post in posts
    ]
    ends = list(dict.fromkeys(end for pad in pads for end in pad[:2]))
    for index, end in enumerate(ends):
        others = sorted(posts, key=lambda post: abs(post - end))[:2]
        others += sorted(ends[:index], key=lambda other: abs(other - end))[:1]
        arms += [Capsule(end, other, _ARM_RADIUS) for other in others]
    return list(dict.fromkeys(arms)) + pads
