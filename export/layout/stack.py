"""Gives the bays' pieces their heights, and threads them on axles with their hardware."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from export.assembly import Component, Part
from export.layout import contours
from export.layout.capsules import Capsule, Shape, disc
from export.layout.catalogue import Catalogue, moved
from export.layout.hardware import FOOT_HEIGHT, GRIP_LENGTH, LEAD, SHOE_PLAY, Rod
from export.layout.plan import DOWN, UP, Axle, Bay, Engraving, Piece
from export.layout.site import Site
from export.outline import Boundary, Circle, Profile


@dataclass(frozen=True)
class Placed:
    """A part, with what the proof and the assembly steps need to know of it.

    `shape` contains it, and it may touch parts that share one of its `contacts`. It is fitted in
    the step for the height `level`, on the axle or posts named by `seat`; a part with no `seat`
    is one that the step is about. `hint` says more of where it goes.
    """

    part: Part
    shape: Shape
    contacts: frozenset[str]
    level: float
    seat: str | None = None
    axles: tuple[Axle, ...] = ()
    hint: str = ""


class _Station(NamedTuple):
    """Something that an axle passes through: a piece, or both plates of a deck."""

    low: float
    high: float
    deck: bool


class Stack:
    """`decks[i]` is the height of the underside of the deck that `bays[i]` stands on."""

    def __init__(self, site: Site, bays: Sequence[Bay]) -> None:
        self.site, self.hardware, self.bays = site, site.hardware, bays
        self.catalogue = Catalogue(site.hardware)
        self.placed: list[Placed] = []
        self._uses: Counter[str] = Counter()
        self.shims = [
            SHOE_PLAY * any(axle.slot for axle in self.held_by(deck)) for deck in range(len(bays))
        ]
        heights = (
            3 * site.build.thickness + shim + site.hardware.gap + bay.layers * site.hardware.pitch
            for shim, bay in zip(self.shims, bays, strict=True)
        )
        *self.decks, self.top = itertools.accumulate(heights, initial=FOOT_HEIGHT)

    def deck_top(self, deck: int) -> float:
        """A deck is two plates with a spacer between them; a shaft bears in both."""
        return self.decks[deck] + 3 * self.site.build.thickness + self.shims[deck]

    def layer_height(self, bay: int, layer: int) -> float:
        return self.deck_top(bay) + self.hardware.gap + layer * self.hardware.pitch

    def held_by(self, deck: int) -> list[Axle]:
        above = [axle for axle, sides in self.bays[deck].anchors.items() if DOWN in sides]
        below = self.bays[deck - 1].anchors if deck else {}
        return list(dict.fromkeys([*above, *(a for a, sides in below.items() if UP in sides)]))

    def deck_under(self, piece: Piece) -> int:
        return next(index for index, bay in enumerate(self.bays) if piece in bay.layer_of)

    def numbered(self, name: str) -> str:
        self._uses[name] += 1
        return f"{name}_{self._uses[name]}"

    def add_pieces(self, bay: int) -> None:
        for piece, layer in sorted(self.bays[bay].layer_of.items(), key=lambda item: item[1]):
            self._add_piece(piece, self.layer_height(bay, layer))

    def add_axles(self) -> None:
        thickness = self.site.build.thickness
        stations: dict[Axle, list[_Station]] = {}
        contacts: dict[Axle, frozenset[str]] = {}
        for index, bay in enumerate(self.bays):
            for axle in self.held_by(index):
                deck = _Station(self.decks[index], self.deck_top(index), True)
                stations.setdefault(axle, []).append(deck)
            for piece, layer in bay.layer_of.items():
                low = self.layer_height(index, layer)
                for axle in piece.axles:
                    stations.setdefault(axle, []).append(_Station(low, low + thickness, False))
                    if piece.shape is axle.column:
                        contacts[axle] = piece.contacts
        for axle, own in stations.items():
            _Threading(self, axle, contacts.get(axle, frozenset())).thread(sorted(own))

    def hole(self, axle: Axle, body: str) -> Boundary:
        """The hole for an axle in a part of the body: tight or keyed in its own, else running."""
        build, shaft = self.site.build, axle.kind == "shaft"
        diameter = build.shaft_diameter if shaft else build.pin_diameter
        if body != axle.body:
            return Circle(axle.centre, (diameter + build.running_fit) / 2)
        radius = (diameter + build.tight_fit) / 2
        if not shaft:
            return Circle(axle.centre, radius)
        flat = self.hardware.flat + build.tight_fit / 2
        return contours.d_shape(axle.centre, radius, flat, axle.facing)

    def _add_piece(self, piece: Piece, z: float) -> None:
        # In its own file a part lies along x, with its first hole at the origin.
        first, bar = piece.axles[0], piece.shape.capsules[0]
        along = piece.axles[-1].centre - first.centre if piece.outline else bar.end - bar.start
        turn = along / abs(along) if along else first.facing
        if piece.shape is first.column:
            hole = self.site.build.pin_diameter + self.site.build.tight_fit
            component = self.catalogue.ring(piece.title, hole, bar.radius, piece.role)
        else:
            component = self._cut(piece, turn.conjugate(), -first.centre * turn.conjugate())
        part = Part(piece.name, component, piece.body, turn, first.centre, z)
        contacts = piece.contacts | {axle.name for axle in piece.axles}
        self.placed.append(Placed(part, piece.shape, contacts, z, axles=piece.axles))

    def _cut(self, piece: Piece, turn: complex, shift: complex) -> Component:
        capsules = piece.shape.capsules
        edge = Profile(piece.outline) if piece.outline else contours.union(capsules)
        holes = (*(self.hole(axle, piece.body) for axle in piece.axles), *piece.holes)

        def local(point: complex) -> complex:
            return point * turn + shift

        return self.catalogue.cut(
            piece.name,
            piece.title,
            piece.role,
            Profile(edge.outer, edge.holes + holes).moved(turn, shift),
            moved(piece.engraving, turn, shift),
            [Capsule(local(start), local(end), radius) for start, end, radius in capsules],
            [(axle.name, local(axle.centre)) for axle in piece.axles if len(axle.name) < 5],
        )


class _Threading:
    """One axle's rod, and everything on it but the pieces."""

    def __init__(self, stack: Stack, axle: Axle, contacts: frozenset[str]) -> None:
        self.stack, self.axle, self.contacts = stack, axle, contacts | {axle.name}
        self.hardware, self.catalogue = stack.hardware, stack.catalogue
        self.rod: Rod = self.hardware.shaft if axle.kind == "shaft" else self.hardware.pin
        self.thickness = stack.site.build.thickness

    def thread(self, stations: list[_Station]) -> None:
        for below, above in itertools.pairwise(stations):
            self._fill(below.high, above.low)
        first, last = stations[0], stations[-1]
        lowest = self._end(first, DOWN)
        retainer = len(self.stack.placed) - 1
        if self.axle in self.stack.bays[-1].grips:
            last = self._grip(last)
        highest = self._end(last, UP)
        least, most = highest[0] - lowest[0], highest[1] - lowest[1]
        stock = self.hardware.stock_length(least, most) if self.axle.kind != "shaft" else None
        unit = 1 if self.hardware.metric else 25.4 / 32
        long = stock or min(math.ceil(least / unit - 1e-6) * unit, most)
        share = (long - least) / (most - least) if most > least else 0
        z = lowest[0] + share * (lowest[1] - lowest[0])
        lower = self.stack.placed[retainer]
        hint = f" ({self.hardware.length(round(lower.part.z - z, 1))} from the lower end)"
        self.stack.placed[retainer] = replace(lower, hint=hint)
        rod = (
            self.catalogue.shaft(long)
            if self.axle.kind == "shaft"
            else self.catalogue.pin(long, stock=bool(stock))
        )
        name = f"{'shaft' if self.axle.kind == 'shaft' else 'pin'}_{self.axle.name}"
        self._put(name, rod, z, self._level(first), self.rod.diameter / 2)

    def _level(self, station: _Station) -> float:
        """Hardware goes on with its piece or, in a deck, with the upper plate."""
        return station.high - self.thickness if station.deck else station.low

    def _fill(self, low: float, high: float) -> None:
        """Washers and spacers in turn, from one station up to the next."""
        for layer in range(round((high - low - self.hardware.gap) / self.hardware.pitch) + 1):
            z = low + layer * self.hardware.pitch
            if layer:
                self._add("spacer", self.catalogue.spacer(self.rod), z - self.thickness, high)
            self._add("washer", self.catalogue.washer(self.rod), z, high)

    def _grip(self, last: _Station) -> _Station:
        long = round(self.stack.top + GRIP_LENGTH - last.high)
        tube = self.catalogue.tube(self.rod.diameter, 2 * self.rod.radius, long)
        self._add("washer", self.catalogue.washer(self.rod), last.high, last.low)
        self._add("grip", tube, last.high + self.hardware.gap, last.low)
        self.stack.placed[-1] = replace(self.stack.placed[-1], hint=" (the handle)")
        return last._replace(high=last.high + self.hardware.gap + long)

    def _end(self, station: _Station, way: int) -> tuple[float, float]:
        """Retain the rod beyond its last station. Returns the nearest and furthest end for it."""
        outside = station.high if way == UP else station.low
        face, level = outside, self._level(station)
        furthest = outside + way * self.hardware.pitch
        if station.deck:
            # The retainer lies between the plates, so that nothing stands out beyond the deck.
            face, furthest = outside - way * (station.high - station.low - self.thickness), outside
            if self.axle.kind == "slider":
                face = self._slider(face, way, level)
        height = self.rod.retainer_height
        self._add(
            "retainer", self.catalogue.retainer(self.rod), min(face, face + way * height), level
        )
        if station.deck and self.axle.kind != "slider":
            return outside - way * LEAD, outside
        return face + way * (height + LEAD), furthest

    def _slider(self, face: float, way: int, level: float) -> float:
        """A block in the near plate's slot, and a shoe between the plates. Returns its far face."""
        stack, axle = self.stack, self.axle
        block = stack.site.block(0, 1)
        profile = Profile(
            contours.slot(block), (stack.hole(axle, axle.body).moved(1, -axle.centre),)
        )
        cut = self.catalogue.cut(
            axle.body, "Sliding block", "slider", profile, Engraving(), [block]
        )
        shape = Shape((stack.site.block(axle.centre, axle.facing),), (axle.body,))
        z = min(face, face - way * self.thickness)
        part = Part(axle.body, cut, axle.body, axle.facing, axle.centre, z)
        stack.placed.append(Placed(part, shape, self.contacts, level, axle.title))
        hole = self.rod.diameter + stack.site.build.tight_fit
        shoe = self.catalogue.ring("Shoe", hole, self.hardware.rail_radius, "slider")
        self._add("shoe", shoe, min(face, face + way * self.thickness), level)
        return face + way * self.thickness

    def _add(self, kind: str, component: Component, z: float, level: float) -> None:
        edge = component.slabs[0].profile.outer
        radius = edge.radius if isinstance(edge, Circle) else self.rod.radius
        self._put(self.stack.numbered(f"{kind}_{self.axle.name}"), component, z, level, radius)

    def _put(self, name: str, component: Component, z: float, level: float, radius: float) -> None:
        axle = self.axle
        shape = axle.column
        if radius != self.rod.radius:
            shape = Shape((disc(axle.centre, radius),), shape.bodies)
        part = Part(name, component, axle.body, axle.facing, axle.centre, z)
        self.stack.placed.append(Placed(part, shape, self.contacts, level, axle.title, (axle,)))
