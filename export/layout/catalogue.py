"""Makes each distinct component once, and gives it its mark."""

import cmath
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from export.assembly import Component, Label, Role, Slab
from export.layout.capsules import Capsule
from export.layout.contours import d_shape
from export.layout.hardware import (
    NUT_ACROSS_CORNERS,
    NUT_HEIGHT,
    POST_WASHER,
    SHOE_PLAY,
    Hardware,
    Rod,
)
from export.layout.plan import Engraving
from export.outline import Circle, Contour, Profile, as_xy

_MARK_HEIGHT = 4.0
_NAME_HEIGHT = 2.5
# A character's width over its height, in the stroke font.
_CHARACTER = 0.8


class Catalogue:
    def __init__(self, hardware: Hardware) -> None:
        self.hardware = hardware
        self._by_description: dict[str, Component] = {}
        self._cut_marks = itertools.count(1)
        self._bought_marks = itertools.count(1)

    def cut(
        self,
        key: str,
        description: str,
        role: Role,
        profile: Profile,
        engraving: Engraving,
        bars: Sequence[Capsule] = (),
        names: Sequence[tuple[str, complex]] = (),
    ) -> Component:
        """A new cut part. Its mark, and `names` beside their holes, go along its `bars`."""
        mark = str(next(self._cut_marks))
        labels = _fit_labels(profile, engraving, bars, mark, names) if bars else ()
        slab = Slab(profile, 0, self.hardware.build.thickness)
        return Component(
            key,
            mark,
            description,
            role,
            True,
            (slab,),
            engraving.labels + labels,
            engraving.strokes,
        )

    def ring(self, name: str, diameter: float, radius: float, role: Role = "spacer") -> Component:
        """A cut disc with a round hole."""
        description = f"{name}, {self.hardware.length(2 * radius)} across"
        if description not in self._by_description:
            profile = Profile(Circle(0, radius), (Circle(0, diameter / 2),))
            self._by_description[description] = self.cut(
                _key(name), description, role, profile, Engraving()
            )
        return self._by_description[description]

    def spacer(self, rod: Rod) -> Component:
        name = f"Spacer for {self.hardware.length(rod.diameter)}"
        return self.ring(name, rod.diameter + self.hardware.build.running_fit, rod.radius)

    def post_spacer(self) -> Component:
        hole = self.hardware.post + self.hardware.build.running_fit
        return self.ring("Spacer for the posts", hole, self.hardware.post_radius)

    def post_shim(self) -> Component:
        what = f"Shim for {self.hardware.thread}, {self.hardware.length(SHOE_PLAY)} thick"
        profile = _annulus(self.hardware.post + 0.2, POST_WASHER[0])
        return self._bought("post shim", what, "spacer", profile, SHOE_PLAY)

    def washer(self, rod: Rod) -> Component:
        length = self.hardware.length
        bore, thick = length(rod.diameter), length(self.hardware.gap)
        return self._bought(
            f"washer {bore}",
            f"Washer for {bore}, {thick} thick, at most {length(rod.washer)} across",
            "spacer",
            _annulus(rod.diameter + 0.2, rod.washer),
            self.hardware.gap,
        )

    def retainer(self, rod: Rod) -> Component:
        length = self.hardware.length
        return self._bought(
            f"retainer {length(rod.diameter)}",
            f"Push-on retainer for {length(rod.diameter)}, at most {length(rod.retainer)} across "
            f"and {length(rod.retainer_height)} high",
            "fastener",
            _annulus(rod.diameter, rod.retainer),
            rod.retainer_height,
        )

    def pin(self, long: float, *, stock: bool) -> Component:
        diameter = self.hardware.pin.diameter
        size = f"{self.hardware.length(diameter)} x {self.hardware.length(long)}"
        what = f"Pin, unhardened, {size}" + ("" if stock else ", cut from rod")
        return self._bought(f"pin {size}", what, "fastener", Profile(Circle(0, diameter / 2)), long)

    def shaft(self, long: float) -> Component:
        """With its flat facing +x."""
        length, radius, flat = (
            self.hardware.length,
            self.hardware.shaft.diameter / 2,
            self.hardware.flat,
        )
        size = f"{length(2 * radius)} x {length(long)}"
        what = f"D-shaft, {size}, {length(radius + flat)} across the flat"
        return self._bought(
            f"shaft {size}", what, "shaft", Profile(d_shape(0, radius, flat, 1)), long
        )

    def tube(self, over: float, across: float, long: float) -> Component:
        length = self.hardware.length
        return self._bought(
            f"tube {length(over)} x {length(long)}",
            f"Tube for {length(over)}, cut to {length(long)}, at most {length(across)} across",
            "spacer",
            _annulus(over + 0.3, across),
            long,
        )

    def threaded_rod(self, long: float) -> Component:
        what = f"Threaded rod, {self.hardware.thread} x {self.hardware.length(long)}"
        return self._bought(what, what, "shaft", Profile(Circle(0, self.hardware.post / 2)), long)

    def nut(self) -> Component:
        corners = tuple(cmath.rect(NUT_ACROSS_CORNERS / 2, k * math.tau / 6) for k in range(6))
        profile = Profile(Contour(corners, (0,) * 6), (Circle(0, self.hardware.post / 2),))
        what = f"Nut, {self.hardware.thread}"
        return self._bought(what, what, "fastener", profile, NUT_HEIGHT)

    def post_washer(self) -> Component:
        across, thick = POST_WASHER
        what = f"Plain washer, {self.hardware.thread}"
        return self._bought(
            what, what, "fastener", _annulus(self.hardware.post + 0.4, across), thick
        )

    def _bought(
        self, name: str, description: str, role: Role, profile: Profile, height: float
    ) -> Component:
        if description not in self._by_description:
            mark, slabs = f"H{next(self._bought_marks)}", (Slab(profile, 0, height),)
            self._by_description[description] = Component(
                _key(name), mark, description, role, False, slabs
            )
        return self._by_description[description]


def moved(engraving: Engraving, turn: complex, shift: complex) -> Engraving:
    return Engraving(
        tuple(
            replace(label, at=label.at * turn + shift, direction=label.direction * turn)
            for label in engraving.labels
        ),
        tuple(tuple(point * turn + shift for point in stroke) for stroke in engraving.strokes),
    )


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", name.lower())


def _annulus(bore: float, across: float) -> Profile:
    return Profile(Circle(0, across / 2), (Circle(0, bore / 2),))


def _fit_labels(
    profile: Profile,
    engraving: Engraving,
    bars: Sequence[Capsule],
    mark: str,
    names: Sequence[tuple[str, complex]],
) -> tuple[Label, ...]:
    """Each text where it first fits on bare material. One that fits nowhere is left out."""
    material = profile.polygon(0.1)
    shapely.prepare(material)
    taken = [_box(label) for label in engraving.labels]
    taken += [shapely.LineString(as_xy(np.array(stroke))) for stroke in engraving.strokes]
    wishes = [_mark_places(mark, bars), *(_name_places(name, at, bars) for name, at in names)]
    labels = []
    for places in wishes:
        for label in places:
            box = _box(label)
            if material.contains(box) and not shapely.intersects(box, taken).any():
                labels.append(label)
                taken.append(box)
                break
    return tuple(labels)


def _mark_places(mark: str, bars: Sequence[Capsule]) -> Iterator[Label]:
    longest = sorted(bars, key=lambda bar: -abs(bar.end - bar.start))
    for height, (start, end, radius) in itertools.product((_MARK_HEIGHT, _NAME_HEIGHT), longest):
        along = (end - start) / abs(end - start) if end != start else 1
        along *= -1 if along.real < -1e-9 else 1
        for share, aside in itertools.product((0.5, 0.3, 0.7, 0.1, 0.9), (0, 0.5, -0.5, 0.7, -0.7)):
            yield Label(
                mark, start + share * (end - start) + 1j * along * aside * radius, height, along
            )


def _name_places(name: str, hole: complex, bars: Sequence[Capsule]) -> Iterator[Label]:
    for start, end in (way for bar in bars for way in (bar[:2], bar[1::-1])):
        if abs(start - hole) < 1e-6 < abs(end - start):
            along = (end - start) / abs(end - start)
            for beyond in (3.5, 5.5, 7.5):
                at = hole + along * (beyond + _CHARACTER * _NAME_HEIGHT * len(name) / 2)
                yield Label(name, at, _NAME_HEIGHT, along if along.real > -1e-9 else -along)


def _box(label: Label) -> shapely.Polygon:
    half = complex(_CHARACTER * len(label.text), 1) * label.height / 2 + complex(0.5, 0.5)
    corners = np.array([half, -half.conjugate(), -half, half.conjugate()])
    return shapely.Polygon(as_xy(label.at + label.direction * corners))
