"""Plain joints: steel pins that are bonded into one link and turn in the others' holes."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from export.assembly import Part
from export.layout import contours
from export.layout.capsules import Capsule, Shape, disc
from export.layout.joints.base import (
    GRIP_LENGTH,
    LOAD_HOLE,
    Faces,
    Joints,
    Seated,
    Slider,
    Track,
    room_for_load,
)
from export.layout.placing import Crossing, Job, Placing, When, called, listed
from export.layout.plan import DOWN, UP, Axle, Claim, Engraving, Fitting, Tie
from export.outline import Circle, Profile
from synth.hardware.catalogue import DOWELS, RETAINERS, SHIMS, Stock, cut_stock
from synth.hardware.fits import END_GAP, block_radius, shoe_play, shoe_radius
from synth.model.mechanism import GROUND

# A retainer grips this far short of a pin's chamfer, or of the end of one that is cut from rod.
_LEAD, _DEBURRED = 0.2, 0.3
# How far a stud may stand out inside a deck.
_INTO_DECK = 5.0


class PlainPins(Joints):
    slack = 0.3

    def column(self, shaft: bool) -> float:
        size = self.build.shaft_diameter if shaft else self.build.pin_diameter
        cut = size + self.build.running_fit + 2 * self.build.least_web
        return max(RETAINERS[size].across, SHIMS[size].across, cut) / 2

    def deck_radius(self) -> float:
        return self.column(shaft=True)

    def _pin_reach(self, axle: Axle, fast: bool) -> int:
        retainer = RETAINERS[self.build.pin_diameter]
        return 0 if fast else self.fits.layers(retainer.height + _LEAD + _DEBURRED + 0.5)

    def _running_hole(self, size: float) -> float:
        return size + self.build.running_fit

    def slider(self, track: Track) -> Slider:
        return _BlockInSlot(self, track)

    def stopper(self) -> Stock:
        return RETAINERS[self.build.shaft_diameter]

    def shaft_name(self, long: float) -> str:
        return cut_stock("rod", self.build.shaft_diameter, long, self.build.units)

    def bear_in_deck(self, placing: Placing, axle: Axle, deck: Crossing) -> Faces:
        self._lubricate(placing, When(deck.level, Job.LOWER_PLATE))
        sheet = self.build.thickness
        return Faces(deck.low, deck.low + sheet, deck.high - sheet, deck.high)

    def bear_in_link(self, placing: Placing, axle: Axle, link: Crossing) -> tuple[float, float]:
        self._lubricate(placing, When(link.level, Job.JOIN))
        return link.low, link.high

    def build_pin(
        self, placing: Placing, axle: Axle, stations: Sequence[Crossing], grip: float | None
    ) -> Seated:
        level = max(one.level for one in stations if not one.deck)
        on_bench = axle.kind != "stud"
        bond, join = (
            When(level, job if on_bench else Job.INSTALL) for job in (Job.PREPARE, Job.JOIN)
        )
        stations = [self._with_its_lining(placing, axle, one) for one in stations]
        stations = self._with_boss(placing, axle, stations, bond)
        fast = [one for one in stations if one.body == axle.body]
        stack = [self._end(placing, axle, stations[0], DOWN, join)]
        for below, above in itertools.pairwise(stations):
            # Packing starts at the seat, so that any end float lies at the link that turns.
            start, end = below.high, above.low
            start, end = (start, end) if below.low >= fast[0].low else (end, start)
            stack += [[below.called], self.pack(placing, axle, start, end, join)]
        stack += [[stations[-1].called], self._end(placing, axle, stations[-1], UP, join)]

        low, high = self._tip(axle, stations[0], DOWN), self._tip(axle, stations[-1], UP)
        if grip is not None:
            grip = max(grip, high[0])
            self.put_grip(placing, axle, grip, join)
            high = (grip + GRIP_LENGTH - 5, grip + GRIP_LENGTH)
        told, chamfer, z = self._put_pin(placing, axle, stations, low, high, bond)
        seat = f"{listed(dict.fromkeys(one.called for one in fast))}"
        if stations[0] in fast or stations[-1] in fast:
            where = "flush with the underside" if stations[0] in fast else "flush with the top"
            where = "standing up" if axle.kind == "stud" else where
        else:
            where = f"with {self.length(round(fast[0].low - z, 1))} standing out below"
        placing.use(self.build.properties.adhesive)
        placing.say(
            bond,
            f"Bond {told} into {seat} at {axle.place}, square and {where}.",
        )
        if len(stations) > len(fast) or axle.kind == "stud":
            things = listed(name for names in stack for name in names)
            placing.say(join, f"On {axle.title} go, from the bottom up: {things}.")
        length = fast[-1].high - fast[0].low
        return Seated(self.fits.seat(length - chamfer), (fast[0].low + fast[-1].high) / 2, length)

    def _with_its_lining(self, placing: Placing, axle: Axle, station: Crossing) -> Crossing:
        if station.body == axle.body:
            return station
        low, high = self.bear_in_link(placing, axle, station)
        return replace(station, low=low, high=high)

    def _with_boss(
        self, placing: Placing, axle: Axle, stations: list[Crossing], when: When
    ) -> list[Crossing]:
        """Where the next layer is free, a cut ring that is bonded on doubles the pin's seat."""
        fast, sheet = [one for one in stations if one.body == axle.body], self.build.thickness
        if len(fast) > 1:
            return stations
        for below, above in itertools.pairwise(stations):
            if fast[0] in (below, above) and above.low - below.high >= sheet + END_GAP:
                z = below.high if below is fast[0] else above.low - sheet
                bore = self.build.pin_diameter + self.build.tight_fit
                boss = placing.components.cut_ring("Boss", bore, self.column(shaft=False))
                told = placing.put_on(axle, "boss", boss, z, when)
                station = Crossing(z, z + sheet, fast[0].level, axle.body, told)
                return sorted([*stations, station], key=lambda one: one.low)
        return stations

    def _end(self, placing: Placing, axle: Axle, last: Crossing, way: int, when: When) -> list[str]:
        """A retainer, if the last thing on the pin turns on it."""
        if last.body == axle.body:
            return []
        retainer = RETAINERS[self.build.pin_diameter]
        z = last.high if way == UP else last.low - retainer.height
        ring = placing.components.ring("retainer", retainer)
        placing.say(when, "Push each retainer on only so far that its link still swings freely.")
        return [placing.put_on(axle, "retainer", ring, z, when)]

    def _tip(self, axle: Axle, last: Crossing, way: int) -> tuple[float, float]:
        """The nearest and the furthest height for one end of a pin, its chamfer apart."""
        face = last.high if way == UP else last.low
        if last.body == axle.body:
            return face, face + way * (_INTO_DECK if last.deck else 0)
        nearest = RETAINERS[self.build.pin_diameter].height + _LEAD + _DEBURRED
        return face + way * nearest, face + way * self._pin_reach(axle, False) * self.fits.pitch

    def _put_pin(
        self,
        placing: Placing,
        axle: Axle,
        stations: Sequence[Crossing],
        low: tuple[float, float],
        high: tuple[float, float],
        when: When,
    ) -> tuple[str, float, float]:
        """A dowel if one fits, and else a length of rod. Returns its name, chamfer and height."""
        size, dowels = self.build.pin_diameter, DOWELS.get(self.build.pin_diameter)
        retained = [end.body != axle.body for end in (stations[0], stations[-1])]
        least, most = high[0] - low[0], high[1] - low[1]
        extra = dowels.chamfer - _DEBURRED if dowels else 0.0
        long = dowels.shortest(least + extra * sum(retained), most) if dowels else None
        if dowels and long:
            name, chamfer = dowels.designation(long), dowels.chamfer
            low, least = (low[0] - extra * retained[0], low[1]), least + extra * sum(retained)
        else:
            unit = 0.5 if self.build.units == "mm" else 25.4 / 64
            long, chamfer = min(math.ceil(least / unit - 1e-6) * unit, most), _DEBURRED
            name = cut_stock("rod", size, long, self.build.units)
        z = low[0] + (low[1] - low[0]) * ((long - least) / (most - least) if most > least else 0)
        pin = placing.components.rod("pin", name, size, long)
        return placing.put_on(axle, "pin", pin, z, when), chamfer, z

    def _lubricate(self, placing: Placing, when: When, where: str = "the running holes") -> None:
        if lubricant := self.build.properties.lubricant:
            placing.use(lubricant)
            placing.say(
                when, f"Work some {lubricant.split(',')[0].lower()} into {where}.", last=True
            )


class _BlockInSlot(Slider):
    """A block runs in a slot of the near plate, between a carriage outside and a shoe inside."""

    def __init__(self, joints: PlainPins, track: Track) -> None:
        self.joints, self.track, build = joints, track, joints.build
        self.block, self.shoe = block_radius(build), shoe_radius(build)
        self.holes = joints.load_holes(track, max(2 * self.block, self.shoe) + LOAD_HOLE + 1)
        tail = self.holes[-1] - track.centre if self.holes else 0
        spare = track.away * (self.block + build.clearance)
        # The nuts of the load's screws run in the slot too.
        end = track.end + (tail + track.away * build.clearance if self.holes else spare)
        slot = Capsule(track.start - spare, end, self.block + build.running_fit / 2)
        self.deck_holes = [contours.slot(slot)]
        self.footprint = Shape((slot._replace(radius=self.shoe),), (GROUND,))
        self.carriage = Capsule(track.centre, track.centre + tail, self.shoe)
        self.shape = Shape((self.carriage,), (track.body,))

    def room(self, axle: Axle, side: int) -> Fitting:
        claim = Claim(axle.body, "", axle.body, "slider", self.shape, (axle,))
        own = Fitting((claim,), (Tie(claim.name, None, 0, side),))
        return own + room_for_load(axle, self.holes, claim, side)

    def build(self, placing: Placing, axle: Axle, deck: Crossing, side: int) -> list[Crossing]:
        joints, build, away = self.joints, self.joints.build, self.track.away
        level, sheet = deck.level - (side == UP), joints.build.thickness
        prepare, close = (
            When(level, Job.PREPARE),
            max(When(level, Job.INSTALL), When(deck.level, Job.UPPER_PLATE)),
        )
        pin_hole = Circle(0, (build.pin_diameter + build.tight_fit) / 2)
        places = [(hole - axle.centre) / away for hole in self.holes]
        bar = Capsule(0, places[-1] if places else 0, self.shoe)
        holes = (pin_hole, *(Circle(place, LOAD_HOLE / 2) for place in places))
        outline = Profile(contours.union([bar]).outer, holes)
        carriage = placing.components.cut(
            "carriage", "Carriage", "slider", outline, Engraving(), [bar]
        )
        bar = Capsule(-self.block, self.block, self.block)
        outline = Profile(contours.slot(bar), (pin_hole,))
        block = placing.components.cut(axle.body, "Block", "slider", outline, Engraving(), [bar])
        shoe = placing.components.cut_ring("Shoe", 2 * pin_hole.radius, self.shoe, "slider")

        in_slot = deck.high - sheet if side == DOWN else deck.low
        half = away * self.block
        in_block = Shape(
            (Capsule(axle.centre - half, axle.centre + half, self.block),), (axle.body,)
        )
        in_shoe = Shape((disc(axle.centre, self.shoe),), (axle.body,))
        stations = []
        for name, component, z, shape in (
            ("carriage", carriage, in_slot - side * (sheet + shoe_play(build)), self.shape),
            (axle.body, block, in_slot, in_block),
            ("shoe", shoe, in_slot + side * sheet, in_shoe),
        ):
            name = name if name == axle.body else f"{name}_{axle.name}"
            part = Part(name, component, axle.body, away, axle.centre, z)
            placing.put(
                part, close if component is shoe else prepare, {axle.name}, shape, self.shape
            )
            # The shoe goes on last, so the steps for the pin do not name it.
            told = called(block if component is shoe else component)
            stations.append(Crossing(z, z + sheet, level, axle.body, told))
        shim = placing.components.ring("shim", SHIMS[build.pin_diameter], shoe_play(build))
        z = in_slot + sheet if side == DOWN else in_slot - shim.height
        told = placing.put_on(axle, "shim", shim, z, prepare)
        placing.say(
            prepare, f"Line {called(block)} up with {called(carriage)}, with {told} between them."
        )
        placing.say(
            close,
            f"With {called(block)} in its slot, reach between the plates and bond {called(shoe)} "
            "onto the end of its pin. Keep the adhesive out of the slot.",
        )
        joints._lubricate(placing, close, "the slot")
        return stations
