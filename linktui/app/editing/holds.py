"""What holds a sketch's points: for counting its freedom, and for making typed lengths true.

These work on a sketch that is loose or unfinished, which the linkage's own solver refuses.
"""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from linktui.app.editing.sketch import Pair, Sketch
from synth.arrays import Floats, Points
from synth.errors import InputError
from synth.linkage.dimensions import SlideSpec
from synth.model.mechanism import GROUND
from synth.periodic.families.gear_ratio import parse_ratio

_NEGLIGIBLE, _SOLVED, _NUDGE = 1e-6, 1e-12, 1e-6
_MOST_STEPS = 60

# Something that must be 0, from each point's places in a batch of trials.
Hold = Callable[[Mapping[str, Points]], Floats]


@dataclass(frozen=True)
class Freedom:
    """`loose` are the points that can still move while the input is held."""

    degrees: int
    loose: tuple[str, ...]


def freedom(sketch: Sketch) -> Freedom:
    """Counted with the points in random places, where no chance alignment can mislead it."""
    random = np.random.default_rng(0)
    sketch = sketch.with_places({p: complex(*random.normal(size=2)) for p in sketch.points})
    free = [point for point in sketch.points if point not in sketch.pivots]
    joints = [*_lengths(sketch, _measured(sketch)), *_slides(sketch), *_gears(sketch)]
    inputs = [_bend(sketch, points) for points in (sketch.input, sketch.second_input) if points]
    if not joints:
        return Freedom(2 * len(free), tuple(free))
    slopes = _linearized(sketch, free, [*joints, *inputs])[1]
    rank = int((np.linalg.svd(slopes[: len(joints)], compute_uv=False) > _NEGLIGIBLE).sum())
    _, values, ways = np.linalg.svd(slopes)
    moves = np.abs(ways[(values > _NEGLIGIBLE).sum() :]).max(axis=0, initial=0) > _NEGLIGIBLE
    loose = (point for point, own in zip(free, moves.reshape(-1, 2), strict=True) if own.any())
    return Freedom(2 * len(free) - rank, tuple(loose))


def with_exact_length(sketch: Sketch, pair: Pair, length: float) -> Sketch:
    """The other lengths and the crank's angle are kept too, if they can be."""
    if not 0 < length < 1e9:
        raise InputError("give a length above 0.")
    sketch = sketch.with_length(pair, length)
    crank = [_bend(sketch, sketch.input)] if sketch.input else []
    for lengths, more in (
        (_measured(sketch), crank),
        (_measured(sketch), []),
        (sketch.lengths, []),
    ):
        if settled := _settled(sketch, [*_lengths(sketch, lengths), *more]):
            return settled
    raise InputError("the links cannot meet with this and the other typed lengths. Change one.")


def with_point_at(sketch: Sketch, point: str, place: complex) -> Sketch:
    """A joint's own typed lengths are given up, since it could not move otherwise.

    A pivot takes its typed lengths along. Raises `InputError` if they cannot follow.
    """
    for pair in () if point in sketch.pivots else sketch.lengths:
        sketch = sketch.with_length(pair, None) if point in pair else sketch
    sketch = sketch.with_places({point: place})
    holds = _lengths(sketch, sketch.lengths)
    if settled := _settled(sketch, holds, [point]) or _settled(sketch, holds):
        return settled
    raise InputError(f"The typed lengths do not let {point} go there.")


def posed(sketch: Sketch, places: Mapping[str, complex]) -> Sketch:
    """With its points in these places, and each slot turned with its link."""
    moved, slides = sketch.with_places(places), dict(sketch.slides)
    for point, slide in sketch.slides.items():
        if slide.angle is not None and slide.guide != GROUND:
            turn = _direction(sketch, slide, moved.points) / _direction(
                sketch, slide, sketch.points
            )
            angle = slide.angle + math.degrees(cmath.phase(turn))
            slides[point] = slide.model_copy(update={"angle": angle})
    return replace(moved, slides=slides)


def slide_direction(sketch: Sketch, point: str, at: Mapping[str, complex]) -> complex:
    """Of a slide's line, when the points are `at` these places."""
    slide = sketch.slides[point]
    own = cmath.rect(1, math.radians(slide.angle or 0)) / _direction(sketch, slide, sketch.points)
    return _direction(sketch, slide, at) * (1 if slide.along else own)


def _direction(sketch: Sketch, slide: SlideSpec, at: Mapping) -> complex:
    """Of a line that is fixed in a slide's guide."""
    if slide.guide == GROUND and not slide.along:
        return 1
    start, end = (slide.along or sketch.links[slide.guide])[:2]
    return np.exp(1j * np.angle(at[end] - at[start]))


def _measured(sketch: Sketch) -> dict[Pair, float]:
    """Every distance within a link: as typed, or else as it stands."""
    pairs = (pair for own in sketch.moving.values() for pair in itertools.combinations(own, 2))
    return {pair: sketch.typed_length(pair) or sketch.distance(pair) for pair in pairs}


def _lengths(sketch: Sketch, lengths: Mapping[Pair, float]) -> list[Hold]:
    def hold(first: str, second: str, length: float) -> Hold:
        return lambda at: np.abs(at[first] - at[second]) - length

    return [hold(*pair, length) for pair, length in lengths.items()]


def _slides(sketch: Sketch) -> list[Hold]:
    def hold(point: str, slide: SlideSpec) -> Hold:
        anchor = slide.along or (sketch.links[slide.guide] if slide.guide != GROUND else ())

        def aside(at: Mapping) -> Floats:
            start = at[anchor[0]] if anchor else 0
            return ((at[point] - start) / slide_direction(sketch, point, at)).imag

        offset = (slide.offset or 0) if slide.along else aside(sketch.points)
        return lambda at: aside(at) - offset

    return [hold(point, slide) for point, slide in sketch.slides.items()]


def _bend(sketch: Sketch, points: tuple[str, ...]) -> Hold:
    """The change in a link's angle or, for three points, in the angle at the middle one."""

    def angle(at: Mapping) -> complex:
        before = at[points[1]] - at[points[0]] if len(points) == 3 else 1
        return (at[points[-1]] - at[points[-2]]) * np.conj(before)

    start, size = np.conj(angle(sketch.points)), sketch.size
    return lambda at: size * np.angle(angle(at) * start)


def _gears(sketch: Sketch) -> list[Hold]:
    def hold(first: Hold, second: Hold, ratio: float) -> Hold:
        return lambda at: second(at) - ratio * first(at)

    found = []
    for pair in sketch.gears:
        if GROUND not in pair.links:
            first, second = (_bend(sketch, sketch.links[link][:2]) for link in pair.links)
            with suppress(ValueError):
                found.append(hold(first, second, float(parse_ratio(pair.ratio))))
    return found


def _linearized(sketch: Sketch, free: list[str], holds: list[Hold]) -> tuple[Floats, Floats]:
    """Each hold's value, and its slopes along the x and y of each free point."""
    nudge, count = _NUDGE * sketch.size, 2 * len(free)
    at = {point: np.full(2 * count + 1, place, complex) for point, place in sketch.points.items()}
    for index, point in enumerate(free):
        at[point][4 * index : 4 * index + 4] += nudge * np.array([1, -1, 1j, -1j])
    values = np.array([hold(at) for hold in holds])
    return values[:, -1], (values[:, :-1:2] - values[:, 1::2]) / (2 * nudge)


def _settled(sketch: Sketch, holds: list[Hold], held: Collection[str] = ()) -> Sketch | None:
    """By Newton's method, with the least movement at each step. None if the holds conflict."""
    holds = [*holds, *_slides(sketch)]
    free = [point for point in sketch.points if point not in (*sketch.pivots, *held)]
    trial, size = sketch, sketch.size
    for _ in range(_MOST_STEPS):
        values, slopes = _linearized(trial, free, holds) if holds else (np.zeros(1), np.zeros(0))
        if np.abs(values).max() < _SOLVED * size:
            return posed(sketch, trial.points)
        step = np.linalg.lstsq(slopes, -values, 1e-9)[0].reshape(-1, 2) @ np.array([1, 1j])
        # A long step could carry a joint over to its other side.
        step *= min(1, 0.1 * size / (np.abs(step).max(initial=0) or 1))
        moves = zip(free, step.tolist(), strict=True)
        trial = trial.with_places({point: trial.points[point] + move for point, move in moves})
    return None
