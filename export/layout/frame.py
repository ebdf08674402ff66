"""The frame: decks of two plates each, on posts that stand clear of all that moves."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from export.assembly import Component, Part
from export.layout import contours
from export.layout.capsules import Capsule, Shape, disc, strip
from export.layout.controls import Control
from export.layout.drive import MotorMount
from export.layout.pen import paper
from export.layout.placing import LAST, Job, When, called, listed
from export.layout.plan import Axle, Engraving
from export.layout.posts import place_posts
from export.layout.stack import Stack
from export.layout.standoffs import POST_THREAD, Post
from export.outline import Boundary, Circle, Profile, as_xy
from synth.model.mechanism import GROUND

_ARM_RADIUS = 8.0
# A plate counts as filling its whole layer: only what its deck holds may pass through.
_EVERYWHERE = Shape((disc(0, 1e6),), (GROUND,))


class Frame:
    """`posts` gives each post and the highest deck that it holds."""

    def __init__(self, stack: Stack, controls: Sequence[Control], motor: MotorMount | None) -> None:
        self.stack, self.controls, self.motor = stack, controls, motor
        self.problem, self.placing = stack.problem, stack.placing
        pens = [axle for axle in stack.bays[0].axles if axle.kind == "pen"]
        self.paper = [paper(self.problem, pen) for pen in pens]
        rims = [Shape(rim, (GROUND,)) for rim, _ in self.paper]
        self.posts = [
            (Post(self.placing, number, place), highest)
            for number, (place, highest) in enumerate(place_posts(stack, controls, rims), 1)
        ]
        self.placing.say(
            When(0, Job.LOWER_PLATE),
            "Cut the test coupon first. Every part lies with its engraving up, as pictured.",
            first=True,
        )

    def add_deck(self, deck: int) -> None:
        stack, build = self.stack, self.problem.build
        axles = stack.held_by(deck)
        posts = [post for post, highest in self.posts if highest >= deck]
        places = [post.place for post in posts]
        dials = [one for one in self.controls if stack.deck_under(one.fitting.pieces[0]) == deck]
        settings = {piece: one.in_deck for piece, one in stack.settings.items() if one.deck == deck}
        holes = [hole for axle in axles for hole in self._holes(axle)] + self._post_holes(places)
        holes += [
            Circle(place, (build.pin_diameter + build.tight_fit) / 2) for place in settings.values()
        ]
        pads = [
            capsule._replace(radius=capsule.radius + build.least_web)
            for axle in axles
            if axle.footprint
            for capsule in axle.footprint.capsules
        ]
        sheets = [] if deck else self.paper
        bars = _skeleton(pads + [capsule for rim, _ in sheets for capsule in rim[::2]], places)
        bars += [
            Capsule(piece.axles[0].centre, place, _ARM_RADIUS) for piece, place in settings.items()
        ]
        bars += [capsule for dial in dials for capsule in dial.backing]
        bars += [capsule for rim, _ in sheets for capsule in rim]
        if not deck:
            corners = _hull(places)
            bars += strip([*corners, corners[0]], _ARM_RADIUS)
        bars = list(dict.fromkeys(bars))
        engraving = sum(
            (one.engraving for one in dials), sum((own for _, own in sheets), Engraving())
        )
        names = [(stack.marks[piece], place) for piece, place in settings.items()]
        names += [(axle.name, axle.centre) for axle in axles if len(axle.name) < 5]

        key, title = f"deck_{deck}", f"Plate for {f'deck {deck}' if deck else 'the base'}"
        lower = upper = self._plate(key if deck else "base", title, bars, holes, Engraving(), names)
        if engraving != Engraving():
            title = "Plate for the paper" if sheets else "Plate for the dials"
            upper = self._plate(
                f"{key}_top", title, bars, holes, engraving, names, solid=bool(sheets)
            )
        low, high = stack.decks[deck], stack.deck_top(deck) - build.thickness
        start = stack.deck_top(deck - 1) if deck else 0.0
        contacts = {axle.name for axle in axles}
        for name, component, z, base, job in (
            ("lower", lower, low, start, Job.LOWER_PLATE),
            ("upper", upper, high, low + build.thickness, Job.UPPER_PLATE),
        ):
            self._add_plate(
                Part(f"{key}_{name}", component, GROUND, 1, 0, z),
                posts,
                base,
                When(deck, job),
                contacts,
            )
        ending = [post for post, highest in self.posts if highest == deck]
        if not self.motor or not deck:
            self._end(ending, stack.deck_top(deck), When(deck, Job.UPPER_PLATE))

    def add_motor(self) -> None:
        if self.motor is None:
            return
        level, shaft = len(self.stack.bays), self.motor.shaft
        posts = [post for post, highest in self.posts if highest == level - 1]
        places, when = [post.place for post in posts], When(level, Job.LOWER_PLATE)
        bars = _skeleton([disc(shaft.centre, self.motor.radius)], places)
        holes = [*self.motor.holes(), *self._post_holes(places)]
        component = self._plate("motor_plate", "Plate for the motor", bars, holes, Engraving(), [])
        plate = Part("motor_plate", component, GROUND, 1, 0, self.motor.plate)
        self._add_plate(plate, posts, self.stack.deck_top(level - 1), when, {shaft.name})
        self._end(posts, plate.top, when)
        self.motor.put(self.placing, plate, level)

    def finish(self) -> None:
        self.placing.say(
            When(LAST, Job.FINISH),
            "Turn the input slowly through its range: nothing should touch or bind. Then fix the "
            f"machine to a board, with an M{POST_THREAD:g} screw up into each foot.",
            last=True,
        )

    def _add_plate(
        self, plate: Part, posts: Sequence[Post], base: float, when: When, contacts: Iterable[str]
    ) -> None:
        """With the standoffs under it. Those that stand on a deck go on with it, to clamp it."""
        on_deck = when.level and when.job == Job.LOWER_PLATE
        before = When(when.level - 1, Job.UPPER_PLATE) if on_deck else when
        used = [one for post in posts for one in post.rise(base, plate.z, before)]
        names = listed(dict.fromkeys(map(called, used)))
        if not base:
            self.placing.say(when, f"Stand {len(posts)} of {names} on the bench as feet.")
        else:
            self.placing.say(
                before, f"Screw {names} onto each post{' that goes on up' if on_deck else ''}."
            )
        self.placing.put(plate, when, contacts, _EVERYWHERE)
        self.placing.say(when, f"Lay {called(plate.component)} over the posts.")

    def _end(self, posts: Sequence[Post], z: float, when: When) -> None:
        for post in posts:
            self.placing.say(
                when, f"Tighten {called(post.end(z, when))} on each post that ends here."
            )

    def _holes(self, axle: Axle) -> Sequence[Boundary]:
        if axle.kind == "slider":
            return self.problem.sliders[axle.name].deck_holes
        return [self.problem.joints.hole(axle, GROUND)]

    def _post_holes(self, places: Iterable[complex]) -> list[Boundary]:
        return [Circle(place, (POST_THREAD + self.problem.build.tight_fit) / 2) for place in places]

    def _plate(
        self,
        key: str,
        title: str,
        bars: Sequence[Capsule],
        holes: Sequence[Boundary],
        engraving: Engraving,
        names: Sequence[tuple[str, complex]],
        *,
        solid: bool = False,
    ) -> Component:
        edge = contours.union(bars, windows=not solid)
        profile = Profile(edge.outer, (*edge.holes, *holes))
        return self.placing.components.cut(key, title, "frame", profile, engraving, bars, names)


def _hull(points: Iterable[complex]) -> list[complex]:
    hull = shapely.MultiPoint(as_xy(np.array(list(points)))).convex_hull.simplify(0.05)
    return [complex(x, y) for x, y in shapely.get_coordinates(hull)[:-1]]


def _skeleton(pads: list[Capsule], posts: list[complex]) -> list[Capsule]:
    """Arms from every post to the nearest pad, and from every pad to two posts and another pad."""
    arms = [
        Capsule(
            min((pad.nearest(post) for pad in pads), key=lambda p: abs(p - post)), post, _ARM_RADIUS
        )
        for post in (posts if pads else ())
    ]
    ends = list(dict.fromkeys(end for pad in pads for end in pad[:2]))
    for index, end in enumerate(ends):
        others = sorted(posts, key=lambda post: abs(post - end))[:2]
        others += sorted(ends[:index], key=lambda other: abs(other - end))[:1]
        arms += [Capsule(end, other, _ARM_RADIUS) for other in others]
    return list(dict.fromkeys(arms)) + pads
