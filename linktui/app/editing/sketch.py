"""A linkage as it is being sketched: the `[dimensions]` of one, whether or not it is whole yet."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ConfigDict

from synth.errors import InputError
from synth.linkage.dimensions import GearSpec, SlideSpec
from synth.model.mechanism import GROUND
from synth.spec.faults import validated
from synth.spec.section import Length, Section

JOINT_NAMES, PIVOT_NAMES, TRACE_NAMES = "ABCDEFGHJKLMN", "OQRSTUV", "PWXYZ"
# Enough to keep a parallelogram one, and few enough to write 40 for 39.99999999999999.
_DIGITS = 13

Pair = tuple[str, str]


class _Table(Section):
    model_config = ConfigDict(extra="allow")

    points: dict[str, tuple[float, float]] = {}  # noqa: RUF012
    links: dict[str, tuple[str, ...]] = {}  # noqa: RUF012
    lengths: dict[str, Length] = {}  # noqa: RUF012
    slides: dict[str, SlideSpec] = {}  # noqa: RUF012
    gears: tuple[GearSpec, ...] = ()
    input: tuple[str, ...] = ()
    second_input: tuple[str, ...] = ()
    trace: tuple[str, ...] = ()
    output: tuple[str, ...] = ()
    sweep: float | None = None


@dataclass(frozen=True)
class Sketch:
    """The fields are those of a typed linkage, and `rest` has the keys that are not sketched.

    Each change gives a new sketch, in which nothing names what is no longer there.
    """

    points: Mapping[str, complex] = field(default_factory=dict)
    links: Mapping[str, tuple[str, ...]] = field(default_factory=lambda: {GROUND: ()})
    lengths: Mapping[Pair, float] = field(default_factory=dict)
    slides: Mapping[str, SlideSpec] = field(default_factory=dict)
    gears: tuple[GearSpec, ...] = ()
    input: tuple[str, ...] = ()
    second_input: tuple[str, ...] = ()
    trace: tuple[str, ...] = ()
    output: tuple[str, ...] = ()
    sweep: float | None = None
    rest: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, table: Mapping[str, Any]) -> Sketch:
        own = validated(_Table, table, "dimensions")
        parts = {name: getattr(own, name) for name in _Table.model_fields}
        ends = {key: key.partition("-") for key in own.lengths}
        parts["lengths"] = {(a.strip(), b.strip()): own.lengths[k] for k, (a, _, b) in ends.items()}
        parts["points"] = {name: complex(*place) for name, place in own.points.items()}
        parts["links"] = {GROUND: (), **own.links}
        return cls(**parts, rest=own.model_extra or {})._with()

    def table(self) -> dict[str, Any]:
        digits = _DIGITS - math.ceil(math.log10(self.size))
        table = {
            **{key: list(getattr(self, key)) for key in ("input", "second_input", "trace")},
            "output": list(self.output),
            "sweep": self.sweep,
            **self.rest,
            "gears": [pair.model_dump(mode="json") for pair in self.gears],
            "points": {
                name: [round(place.real, digits) + 0, round(place.imag, digits) + 0]
                for name, place in self.points.items()
            },
            "links": {name: list(own) for name, own in self.links.items() if own},
            "lengths": {"-".join(pair): length for pair, length in self.lengths.items()},
            "slides": {
                point: slide.model_dump(mode="json", exclude_defaults=True)
                for point, slide in self.slides.items()
            },
        }
        return {key: value for key, value in table.items() if value not in (None, [], {})}

    @property
    def size(self) -> float:
        return max((abs(place) for place in self.points.values()), default=0) or 1.0

    @property
    def pivots(self) -> tuple[str, ...]:
        return self.links[GROUND]

    @property
    def moving(self) -> dict[str, tuple[str, ...]]:
        return {name: own for name, own in self.links.items() if name != GROUND}

    @property
    def crank(self) -> str | None:
        return self.link_with(*self.input) if self.input else None

    @property
    def inputs(self) -> int:
        return 2 if self.second_input else 1

    def link_with(self, *points: str) -> str | None:
        return next((name for name, own in self.moving.items() if {*points} <= {*own}), None)

    def bars(self) -> Iterator[tuple[str, Pair]]:
        """Each link's sides: the one of a bar, or those round a plate."""
        for name, own in self.moving.items():
            middle = sum(self.points[point] for point in own) / len(own)
            angles = {point: cmath.phase(self.points[point] - middle) for point in own}
            ring = sorted(own, key=angles.__getitem__)
            for pair in itertools.pairwise([*ring, ring[0]] if len(own) > 2 else own):
                first, second = sorted(pair, key=own.index)
                yield name, (first, second)

    def distance(self, pair: Pair) -> float:
        return abs(self.points[pair[0]] - self.points[pair[1]])

    def typed_length(self, pair: Pair) -> float | None:
        return self.lengths.get(pair) or self.lengths.get((pair[1], pair[0]))

    def with_result(self) -> Sketch:
        """If nothing is marked, the last slider is the output, or else the last joint is traced."""
        if self.trace or self.output:
            return self
        if sliders := [point for point, slide in self.slides.items() if slide.guide == GROUND]:
            return replace(self, output=(sliders[-1],))
        return replace(self, trace=tuple(p for p in self.points if p not in self.pivots)[-1:])

    def with_point(self, place: complex, names: str = JOINT_NAMES) -> tuple[Sketch, str]:
        numbered = (f"{name}{number or ''}" for number in itertools.count() for name in names)
        name = next(name for name in numbered if name not in self.points)
        return replace(self, points={**self.points, name: place}), name

    def with_places(self, places: Mapping[str, complex]) -> Sketch:
        return replace(self, points={**self.points, **places})

    def with_link(self, first: str, second: str) -> Sketch:
        """A link that would close a triangle makes one plate of the three."""
        if first in self.pivots and second in self.pivots:
            raise InputError(f"{first} and {second} are both fixed, so the frame joins them.")
        if self.link_with(first, second):
            raise InputError(f"{first} and {second} are on one link already.")
        for one, other in itertools.permutations(self.moving, 2):
            near, far = self.links[one], self.links[other]
            plate = tuple(dict.fromkeys([*near, *far]))
            triangle = first in near and second in far and {*near} & {*far}
            if triangle and len({*plate} & {*self.pivots}) < 2:
                kept, gone = sorted((one, other), key=list(self.links).index)
                return self._with(links={**self.links, kept: plate, gone: ()})
        numbered = (f"link_{number}" for number in itertools.count(len(self.links)))
        drives = not self.input and {first, second} & {*self.pivots}
        names = itertools.chain(["crank"] if drives else [], numbered)
        name = next(name for name in names if name not in self.links)
        return self._with(links={**self.links, name: (first, second)})

    def with_point_on(self, link: str, point: str) -> Sketch:
        return self._with(links={**self.links, link: (*self.links[link], point)})

    def with_fixed(self, point: str) -> Sketch:
        """Fixes a joint to the ground, or frees a pivot."""
        return self._with(links={**self.links, GROUND: _toggled(self.pivots, point)})

    def with_trace(self, point: str) -> Sketch:
        """Marks a point to trace, ahead of any others, or takes its mark off."""
        self._require_moving(point)
        trace = _toggled(self.trace[::-1], point)[::-1]
        return self._with(trace=trace)

    def with_slide(self, point: str, slide: SlideSpec | None) -> Sketch:
        others = {name: one for name, one in self.slides.items() if name != point}
        if slide and slide.guide == GROUND:
            self._require_moving(point)
        return self._with(slides=others | ({point: slide} if slide else {}))

    def with_crank(self, link: str) -> Sketch:
        return self._with(input=self._turning(link), sweep=None)

    def with_output(self, name: str, is_link: bool) -> Sketch:
        """A point, or a link on a fixed pivot."""
        if not is_link:
            self._require_moving(name)
        rest = {k: v for k, v in self.rest.items() if k not in ("output_start", "output_scale")}
        return self._with(output=self._turning(name) if is_link else (name,), rest=rest)

    def with_length(self, pair: Pair, length: float | None) -> Sketch:
        """None leaves the length to be measured. The points are not moved."""
        others = {one: value for one, value in self.lengths.items() if {*one} != {*pair}}
        return replace(self, lengths=others | ({pair: length} if length else {}))

    def without_points(self, names: Iterable[str]) -> Sketch:
        gone = set(names)
        return self._with(points={p: place for p, place in self.points.items() if p not in gone})

    def without_link(self, link: str) -> Sketch:
        """Its points go too, where nothing else holds them."""
        left = self._with(links={**self.links, link: ()})
        held = {point for own in left.links.values() for point in own}
        return left.without_points(set(self.links[link]) - held)

    def _require_moving(self, point: str) -> None:
        if point in self.pivots:
            raise InputError(f"{point} is fixed. Pick a joint that moves.")

    def _turning(self, link: str) -> Pair:
        fixed = [point for point in self.links[link] if point in self.pivots]
        if len(fixed) != 1:
            raise InputError("That link does not turn on a fixed pivot. Pick one that does.")
        return fixed[0], next(point for point in self.links[link] if point not in fixed)

    def _with(self, **changes: Any) -> Sketch:
        new = replace(self, **changes)
        known = {
            name: tuple(dict.fromkeys(point for point in own if point in new.points))
            for name, own in new.links.items()
        }
        links = {name: own for name, own in known.items() if name == GROUND or len(own) > 1}
        new = replace(new, links=links)
        pivots, free = new.pivots, new.points.keys() - set(new.pivots)

        def turns(points: tuple[str, ...]) -> bool:
            pivoted = len(points) == 2 and points[0] in pivots and points[1] in free
            joined = all(new.link_with(*pair) for pair in itertools.pairwise(points))
            return joined and (pivoted or len(points) == 3)

        def guided(point: str, slide: SlideSpec) -> bool:
            own = links.get(slide.guide)
            held = own is not None and point not in own and {*(slide.along or ())} <= {*own}
            return held and point in new.points

        pairs = (pair for own in new.moving.values() for pair in itertools.permutations(own, 2))
        driven = len(new.input) == 2 and turns(new.input)
        return replace(
            new,
            lengths={pair: length for pair, length in new.lengths.items() if new.link_with(*pair)},
            slides={point: slide for point, slide in new.slides.items() if guided(point, slide)},
            gears=tuple(pair for pair in new.gears if {*pair.links} <= links.keys()),
            input=new.input if driven else next(filter(turns, pairs), ()),
            second_input=new.second_input if turns(new.second_input) else (),
            trace=tuple(point for point in new.trace if point in free),
            output=new.output if turns(new.output) or {*new.output} <= free else (),
        )


def _toggled(names: tuple[str, ...], name: str) -> tuple[str, ...]:
    return tuple(one for one in names if one != name) if name in names else (*names, name)
