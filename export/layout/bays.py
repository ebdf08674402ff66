"""Shares a mechanism out between bays, and each bay between layers, for the lowest stack.

The output is at the base and the input at the top, where a hand can reach it.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from export.layout.capsules import Shape
from export.layout.controls import Controls
from export.layout.layering import CEILING, FLOOR, Rule, Span, fewest_layers
from export.layout.links import Links
from export.layout.plan import DOWN, UP, Axle, Bay, Conflict, Fitting, Piece
from export.layout.site import Site
from synth.progress import Monitor

# Two plates and the space between them.
DECK_LAYERS = 3
_UNLIMITED = 1000

Anchors = dict[Axle, tuple[int, ...]]
Thing = Piece | Axle


@dataclass(frozen=True)
class _Problem:
    """One bay's contents, with every choice made but the layers."""

    fitting: Fitting
    anchors: Anchors
    grips: tuple[Axle, ...] = ()


def height_in_layers(bays: Sequence[Bay]) -> int:
    return sum(DECK_LAYERS + bay.layers for bay in bays)


class Planner:
    """`gears` holds the wheels that go with the cell of each named body."""

    def __init__(self, site: Site, controls: Controls, links: Links, gears: dict[str, Fitting]):
        self.site, self.controls, self.links, self.gears = site, controls, links, gears

    def plan(self, monitor: Monitor) -> list[Bay]:
        """The bays from the base up, each on its deck. Raises `Conflict` if there is no way."""
        count = len(self.site.cells)
        lowest: dict[int, list[Bay]] = {count: []}
        for first in reversed(range(count)):
            monitor.raise_if_cancelled()
            for end in range(first + 1, count + 1):
                below = lowest.get(end)
                if below is None:
                    continue
                rival = height_in_layers(lowest[first]) if first in lowest else _UNLIMITED * count
                # A tie goes to the stack with fewer decks.
                found = self._best(first, end, rival - height_in_layers(below))
                if not found:
                    break
                lowest[first] = below + found
            if first not in lowest:
                raise Conflict(self._explain(first))
        return lowest[0]

    def _best(self, first: int, end: int, most: int) -> list[Bay] | None:
        """The lowest bay for these cells, and for the top cell any bay of handles above it."""
        best = None
        for problems in self._problems(first, end):
            bays: list[Bay] = []
            for problem in reversed(problems):
                bay = self._solve(problem, most - height_in_layers(bays) - DECK_LAYERS)
                if bay is None:
                    break
                bays.insert(0, bay)
            else:
                best, most = bays, height_in_layers(bays) - 1
        return best

    def _problems(self, first: int, end: int) -> Iterator[list[_Problem]]:
        """Every way to cut the cells' bodies and to anchor their shafts, the plainest first."""
        cell = reduce(or_, self.site.cells[first:end])
        fixed = sum((own for body, own in self.gears.items() if body in cell.bodies), Fitting())
        fixed = sum(
            (c.fitting for c in self.controls.on_links if c.axle.name in cell.points), fixed
        )
        for chosen in itertools.product(*self.links.options(cell)):
            fitting = sum(chosen, fixed)
            held = [axle for axle in fitting.axles if axle.footprint]
            for sides in itertools.product(*(self._sides(axle, first, end) for axle in held)):
                problems = self._with_controls(fitting, dict(zip(held, sides, strict=True)), first)
                if problems:
                    yield problems

    def _sides(self, axle: Axle, first: int, end: int) -> list[tuple[int, ...]]:
        """The decks that may hold an axle.

        A deck serves the bay beneath it, and the bay above by one shared shaft alone, so that no
        two bays compete for room in it. Only the base and the top deck show a dial.
        """
        cells = self.site.cells
        if first and axle.body in cells[first - 1].bodies:
            return [(UP,)]
        if end < len(cells):
            shared = axle.body in cells[end].bodies
            return [] if axle.bridges else [(DOWN,) if shared else (UP,)]
        if axle.bridges:
            return [(DOWN, UP)]
        shown = any(control.axle is axle for control in self.controls.on_decks)
        return [(DOWN,)] if shown and first else [(DOWN,), (UP,)]

    def _with_controls(self, fitting: Fitting, anchors: Anchors, first: int) -> list[_Problem]:
        """Add pointers, stops and handles. Empty if the input could not be reached."""
        controls = self.controls
        outside = Fitting((controls.hand_crank,))
        for control in controls.on_decks:
            if anchors.get(control.axle) == (DOWN,):
                fitting += control.fitting
                anchors |= dict.fromkeys(control.fitting.axles, (DOWN,))
            elif control.axle in anchors:
                outside += control.fitting
        if first:
            return [_Problem(fitting, anchors)]
        if all(sides == (DOWN,) for sides in anchors.values()):
            return [_Problem(fitting, anchors, controls.grips)]
        if anchors[controls.input_shaft] != (UP,):
            return []
        rising: Anchors = {axle: (DOWN,) for axle in outside.axles if axle.footprint}
        # The stops stand in the top deck, where they must miss the bay's shafts.
        anchors |= {axle: (UP,) for axle in rising if axle not in anchors}
        handle = controls.hand_crank.axles[-1:]
        return [_Problem(fitting, anchors), _Problem(outside, rising, handle)]

    def _crowded(self, anchors: Anchors) -> Iterator[tuple[Axle, Axle]]:
        """Axles whose holes would meet in one deck."""
        for one, other in itertools.combinations(anchors, 2):
            together = not set(anchors[one]).isdisjoint(anchors[other])
            if together and one.footprint and other.footprint:  # noqa: SIM102
                if self.site.clash(one.footprint, other.footprint):
                    yield one, other

    def _clashes(self, fitting: Fitting) -> list[tuple[Thing, Thing]]:
        """Pairs that cannot share a layer; axles first, as they span several."""
        things: list[Thing] = [*fitting.axles, *fitting.pieces]
        touching = {thing: _contacts(thing, fitting) for thing in things}
        return [
            (one, other)
            for one, other in itertools.combinations(things, 2)
            if touching[one].isdisjoint(touching[other]) or _stacked(one, other)
            if self.site.clash(_shape(one), _shape(other))
        ]

    def _solve(
        self, problem: _Problem, most: int, clashes: list[tuple[Thing, Thing]] | None = None
    ) -> Bay | None:
        fitting = problem.fitting
        if clashes is None:
            if most < 1 or any(self._crowded(problem.anchors)):
                return None
            clashes = self._clashes(fitting)
        numbers = itertools.count(CEILING + 1)
        spans: dict[Thing, Span] = {piece: (next(numbers),) * 2 for piece in fitting.pieces}
        spans |= {axle: (next(numbers), next(numbers)) for axle in fitting.axles}
        variables, rules = next(numbers), list(_rules(problem, spans))
        apart = [(spans[one], spans[other]) for one, other in clashes]
        values = fewest_layers(variables, rules, apart, min(most, 3 * len(fitting.pieces)))
        if values is None:
            return None
        layers = values[CEILING] + 1
        for wish in _wishes(fitting, spans, layers):
            granted = all(values[b] - values[a] >= least for a, b, least in wish)
            found = values if granted else fewest_layers(variables, rules + wish, apart, layers)
            if found:
                values, rules = found, rules + wish
        layer_of = {piece: values[spans[piece][0]] for piece in fitting.pieces}
        anchors = {axle: problem.anchors[axle] for axle in fitting.axles if axle.footprint}
        return Bay(layers, layer_of, anchors, problem.grips)

    def _explain(self, first: int) -> str:
        """The least overlap that stands between one cell and a layout."""
        found = []
        for problems in itertools.islice(self._problems(first, first + 1), 32):
            failed = next(p for p in problems if self._solve(p, _UNLIMITED) is None)
            ranked = sorted(
                self._clashes(failed.fitting), key=lambda pair: self.site.gap(*map(_shape, pair))
            )
            culprit: tuple[Thing, Thing] | None = next(self._crowded(failed.anchors), None)
            while ranked and self._solve(failed, _UNLIMITED, ranked) is None:
                culprit = ranked.pop()
            if culprit:
                found.append(culprit)
        one, other = max(found, key=lambda pair: self.site.gap(*map(_shape, pair)))
        names = [thing.title if isinstance(thing, Axle) else thing.name for thing in (one, other)]
        return f"{names[0]} and {names[1]} would collide in every order of the layers"


def _rules(problem: _Problem, spans: dict[Thing, Span]) -> Iterator[Rule]:
    """An axle reaches its deck or, with a retainer, one layer beyond its last piece."""
    for piece in problem.fitting.pieces:
        for axle in piece.axles:
            (low, high), layer = spans[axle], spans[piece][0]
            sides = problem.anchors.get(axle, ())
            yield (low, FLOOR, 0) if DOWN in sides else (low, layer, 1)
            yield (CEILING, high, 0) if UP in sides else (layer, high, 1)
    for axle in problem.grips:
        yield CEILING, spans[axle][1], 0
    by_name = {piece.name: spans[piece][0] for piece in problem.fitting.pieces}
    for tie in problem.fitting.ties:
        other = by_name[tie.other] if tie.other else FLOOR
        yield other, by_name[tie.piece], tie.rise
        yield by_name[tie.piece], other, -tie.rise


def _wishes(fitting: Fitting, spans: dict[Thing, Span], layers: int) -> Iterator[list[Rule]]:
    """Rules worth having where they cost no layer, the most wanted first.

    A tracing point goes above the other links, in reach of a pen. Then the links on each pin go
    as close together as they can, since a long pin tilts.
    """
    links = [spans[piece][0] for piece in fitting.pieces if piece.role == "link"]
    for tracer in (piece for piece in fitting.pieces if piece.holes):
        yield [(link, spans[tracer][0], 0) for link in links]
    pins = [axle for axle in fitting.axles if axle.kind == "pin"]
    for most, pin in itertools.product(range(layers - 3, 0, -1), pins):
        joined = [spans[piece][0] for piece in fitting.pieces if pin in piece.axles]
        yield [(one, other, -most) for one, other in itertools.permutations(joined, 2)]


def _shape(thing: Thing) -> Shape:
    return thing.column if isinstance(thing, Axle) else thing.shape


def _contacts(thing: Thing, fitting: Fitting) -> frozenset[str]:
    """What a thing may touch. A stop's pin shares the rights of the stop."""
    if isinstance(thing, Piece):
        return thing.contacts | {axle.name for axle in thing.axles}
    stops = (piece.contacts for piece in fitting.pieces if piece.shape is thing.column)
    return frozenset({thing.name}).union(*stops)


def _stacked(one: Thing, other: Thing) -> bool:
    """Two pieces on one axle lie one above the other."""
    return (
        isinstance(one, Piece)
        and isinstance(other, Piece)
        and not set(one.axles).isdisjoint(other.axles)
    )
