"""A spec as the search sees it: kinds to try, bounds on the variables, and rules."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.analysis.making import lightest, making_of, widened
from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.sizing import fixed_scale, grown_size, is_grown, least_size
from synth.errors import InputError, NoMechanismError
from synth.hardware.catalogue import MM_PER_UNIT
from synth.model.regions import Regions
from synth.path import encoding
from synth.path.families.slider_crank import refuse_output_pivot
from synth.path.families.tracer import path_target, prescribed_sweep
from synth.path.kernels import variables as v
from synth.path.kernels.constraints import PathRules, total_excess
from synth.path.kernels.site import Site
from synth.spec.model import DEFAULT_LINK_RATIO, Box, Spec
from synth.target.model import PathTarget

# What keeps a machine fit to build where the spec is silent. Angles are in degrees.
LEAST_TRANSMISSION = 3.0
LEAST_SWING = 10.0
# The longest span of any body, in sizes of the path, and over the shortest span.
LONGEST, TIDY_SPREAD, LOOSE_SPREAD = 5.0, 12.0, 40.0
# Penalties leave a rule broken by a hair, so each is set this much inside its limit.
_MARGIN = 1e-4
# A path is cramped if the usual hardware's shortest link is over this share of its size.
_CRAMPED = 0.15
# Of the shortest link, for a crank whose pin stands over its hub.
_SHORTEST_CRANK = 0.4
# Room beyond a joint's centre: for a link in link widths, for the frame and a handle in mm.
_LINK, _FRAME, _HANDLE = 1.2, 40.0, 62.0
# What a machine usually has: its longest link in sizes of the path, and its links' widening.
_LIKELY_LONGEST, _WIDER = 1.5, 1.5
# A machine that is searched as built has no link longer than this share of the sheet.
_OF_A_SHEET = 0.6


@dataclass(frozen=True, eq=False)
class PathProblem:
    """A `relaxed` problem keeps the spec's limits and all but drops the default proportions."""

    spec: Spec
    relaxed: bool = False

    def __post_init__(self) -> None:
        longest = self.spec.limits.max_length
        if longest and len(self.pivots) == 2:
            (low, high), (other_low, other_high) = self.pivots.values()
            ground = self.coordinates.size * _distance_to(other_low - high, other_high - low)
            if ground > longest * (1 + _MARGIN):
                raise NoMechanismError(
                    f"The pivots are at least {ground:.4g} apart, and the frame counts towards "
                    f"limits.max_length, which is {longest:g}. Raise it, or move a pivot."
                )

    @cached_property
    def target(self) -> PathTarget:
        return path_target(self.spec)

    @cached_property
    def coordinates(self) -> encoding.Coordinates:
        return encoding.Coordinates.around(self.target.curve)

    @property
    def objective(self) -> str:
        """The measure of the misses."""
        return "rms" if self.as_built else self.spec.search.minimize

    @property
    def as_built(self) -> bool:
        return self.spec.search.minimize == "as-built"

    @property
    def endless(self) -> bool:
        return self.target.closed or self.spec.limits.full_rotation

    @cached_property
    def kinds(self) -> tuple[int, ...]:
        if self.spec.mechanism.type == "slider-crank":
            refuse_output_pivot(self.spec)
        if self.spec.mechanism.type != "auto":
            return (v.KINDS.index(self.spec.mechanism.type),)
        if self.spec.limits.output_pivot is not None:
            return (v.FOUR_BAR, v.SLOTTED_LINK)
        return (v.FOUR_BAR, v.SLIDER_CRANK, v.SLOTTED_LINK)

    @cached_property
    def sweeps(self) -> tuple[float, float]:
        """The crank's least and greatest turn along the path."""
        asked, fixed = self.spec.limits.input_swing, prescribed_sweep(self.target)
        if fixed is None:
            least = math.radians(max(LEAST_SWING if asked is None else asked, 1))
            return least, max(least, math.radians(355))
        if asked and math.radians(asked) > fixed + 1e-9:
            raise InputError(
                f"target.timing turns the crank through only {math.degrees(fixed):g}°. "
                "Lower this limit or leave it out.",
                "limits.input_swing",
            )
        return fixed, fixed

    @property
    def directions(self) -> tuple[int, ...]:
        timing = self.target.timing
        return (-1,) if timing is not None and timing[-1] < 0 else (1, -1)

    @cached_property
    def rotation(self) -> float | None:
        """The coupler's prescribed turn over the working range."""
        target = self.target
        if not target.closed or target.rotation is None:
            return target.rotation
        if target.rotations is not None:
            return None
        if min(abs(abs(target.rotation) - whole) for whole in (0, math.tau)) > 1e-9:
            raise InputError(
                "round a closed path the coupler turns 0°, 360° or -360°. Give one of those, "
                "or an angle for each point.",
                "target.rotation",
            )
        return target.rotation

    @cached_property
    def pivots(self) -> dict[int, tuple[complex, complex]]:
        """Opposite corners of each prescribed pivot's box, by its first column."""
        boxes = {}
        limits = self.spec.limits
        for column, place in (v.OX, limits.input_pivot), (v.QX, limits.output_pivot):
            if isinstance(place, Box):
                low, high = complex(min(place.x), min(place.y)), complex(max(place.x), max(place.y))
                boxes[column] = self.coordinates.inward(low), self.coordinates.inward(high)
            elif place is not None:
                boxes[column] = (self.coordinates.inward(complex(*place)),) * 2
        return boxes

    @cached_property
    def tiers(self) -> tuple[PathRules, ...]:
        """The rules for a tidy machine and, if the limits allow one, for a less tidy one.

        For a small path, the second is also a machine with the smallest hardware.
        """
        ratio = self.spec.limits.ratio
        if self.relaxed:
            return (self._rules(1000.0),)
        tidy = self._rules(TIDY_SPREAD)
        spread = max(1.2 * ratio, LOOSE_SPREAD / 2) if math.isfinite(ratio) else LOOSE_SPREAD
        same_size = self.as_built and not self.scale
        loose = tidy if ratio <= DEFAULT_LINK_RATIO or same_size else self._rules(spread)
        if self.cramped:
            least = lightest(self.spec).shortest_link / self.scale
            crank = math.log(_SHORTEST_CRANK * least)
            return tidy, loose._replace(shortest=math.log(least) + _MARGIN, shortest_crank=crank)
        return (tidy,) if loose is tidy else (tidy, loose)

    @cached_property
    def scale(self) -> float:
        """The mm for one size of the path, or 0 if the layout is to choose that."""
        free = grown_size(self.spec) if is_grown(self.spec) else 0.0
        return (fixed_scale(self.spec) or 0.0) * self.coordinates.size or free

    @property
    def cramped(self) -> bool:
        return 0 < _CRAMPED * self.scale < self.spec.build.resolved().shortest_link

    @cached_property
    def site(self) -> Site:
        """Where the size is free, the margins are for the least that it is likely to be."""
        limits, build, coordinates = self.spec.limits, self.spec.build.resolved(), self.coordinates
        boxes = Regions.of(limits, 1 / coordinates.size, coordinates.centre).boxes
        mm, extent = 1 / (self.scale or least_size(self.spec) / _LIKELY_LONGEST), math.inf
        if limits.size and self.scale:
            extent = max(limits.size * MM_PER_UNIT[build.units] - 2 * _FRAME, 1) * mm
        return Site(boxes, extent, _LINK * build.link_width * mm, _FRAME * mm, _HANDLE * mm)

    def _rules(self, spread: float) -> PathRules:
        limits, size = self.spec.limits, self.coordinates.size
        working = max(limits.transmission_angle, LEAST_TRANSMISSION)
        # The return stroke carries no load, but it must not toggle.
        returning = max(working / 2, min(working, 10))
        shortest = 1e-6
        if self.scale and not self.relaxed:
            shortest = self.spec.build.resolved().shortest_link / self.scale
        reach = max((_distance_to(*box) for box in self.pivots.values()), default=0.0)
        longest = max(LONGEST, 2 * reach, 8 * shortest) * (10 if self.relaxed else 1)
        if limits.max_length:
            longest = min(limits.max_length / size, 10 * longest)
        elif self.as_built and self.scale:
            sheet = _OF_A_SHEET * max(self.spec.build.resolved().sheet) / self.scale
            longest = min(longest, max(sheet, 2 * reach, _LIKELY_LONGEST))
        turn = None if self.target.closed else self.rotation
        return PathRules(
            working=math.cos(min(math.radians(working) + _MARGIN, math.pi / 2)),
            returning=math.cos(math.radians(returning)),
            endless=self.endless,
            ratio=math.log(min(limits.ratio, spread)) - _MARGIN,
            spread=math.log(spread),
            shortest=math.log(shortest) + _MARGIN,
            shortest_crank=math.log(shortest) + _MARGIN,
            longest=math.log(longest) - _MARGIN,
            rotation=math.nan if turn is None else float(turn),
            site=self.site,
            making=making_of(self.spec, widened(self.spec, _WIDER), size),
            as_built=self.as_built and self.spec.search.method == "best",
            timed=self.target.timing is not None,
        )

    def allows(self, row: Floats) -> bool:
        """Whether a row keeps the loosest rules, give or take their margin."""
        excess = total_excess(row[None], self.tiers[-1])
        return bool(excess[0] < 10 * _MARGIN) and np.sign(row[v.SWEEP]) in self.directions

    def rows_of(self, start: Design) -> list[Floats]:
        """Those of a design's candidates that are of a kind to be searched."""
        kinds = [v.KINDS[kind] for kind in self.kinds]
        own = [d for d in start.candidates if d.spec.task == "path" and d.type in kinds]
        rows = [encoding.to_row(design, self.coordinates) for design in own]
        for row in rows:
            row[v.SWEEP] = np.sign(row[v.SWEEP]) * np.clip(abs(row[v.SWEEP]), *self.sweeps)
        return rows

    def bounds(self, rows: Floats) -> Floats:
        """The least and the greatest value of each row's variables."""
        bounds = np.empty((len(rows), 2, v.VARIABLES))
        bounds[:, 0], bounds[:, 1] = -1e6, 1e6
        bounds[:, 0, v.CRANK] = bounds[:, 0, v.COUPLER] = 1e-4
        bounds[rows[:, v.KIND] == v.FOUR_BAR, 0, v.ROCKER] = 1e-4
        bounds[:, :, v.SWEEP] = np.sort(np.sign(rows[:, v.SWEEP, None]) * self.sweeps)
        for column, corners in self.pivots.items():
            bounds[:, :, column], bounds[:, :, column + 1] = np.real(corners), np.imag(corners)
        bounds[rows[:, v.KIND] == v.SLIDER_CRANK, :, v.QY] = 0
        bounds[rows[:, v.KIND] == v.SLOTTED_LINK, :, v.COUPLER] = 0
        return bounds


def _distance_to(low: complex, high: complex) -> float:
    """From the origin to a box."""
    return math.hypot(np.clip(0, low.real, high.real), np.clip(0, low.imag, high.imag))
