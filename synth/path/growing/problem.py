"""A spec as the search for grown linkages sees it."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from synth.analysis.making import lightest, making_of, widened
from synth.arrays import Floats, Points
from synth.hardware.fits import fits_of
from synth.model.regions import Regions
from synth.numerics.making import Making
from synth.path.growing.kernels.layers import Room
from synth.path.growing.kernels.limits import Rules
from synth.path.growing.kernels.misses import BEYOND, PIECES, Aim
from synth.path.growing.kernels.variables import FLOOR, PLACES, SHIFT, SWEEP
from synth.path.growing.linkages import Linkages
from synth.path.problem import PathProblem
from synth.path.stations import arc_shares, make_stations
from synth.spec.build import Build

# The longest span, in sizes of the path, where the spec states none.
_LONGEST = 2.2
# The limits are sampled, so each is set this much inside: in radians, as a share, and in mm.
_INSIDE_ANGLE, _INSIDE_LENGTH, _INSIDE_GAP = math.radians(0.1), 1e-3, 0.8
# A machine that is searched as built keeps room for links that are this much wider.
# The layout often finds room for wider ones still.
_WIDER, _LIKELY_WIDER = 1.35, 1.7
# If the usual hardware's shortest link is over this share of the path, the smallest is taken.
_CRAMPED = 0.3
# A heading is smoothed over this many pieces of the curve, either way.
_SMOOTHING = 40
# Of the curve, between points that are timed or that alone count, at first and at last.
_BETWEEN_TIMED, _BETWEEN_SEPARATE = 0.1, (0.3, 0.003)
_MOST_SHIFT = 0.1
_FAR = 1e6


@dataclass(frozen=True, eq=False)
class GrowingProblem:
    path: PathProblem
    _aims: dict[tuple[float, int], Aim] = field(default_factory=dict)

    @property
    def returns(self) -> bool:
        """The crank turns on beyond the path."""
        return self.path.endless and not self.path.target.closed

    @cached_property
    def build(self) -> Build:
        """The hardware that the linkage keeps room for."""
        spec = self.path.spec
        if spec.build.resolved().shortest_link > _CRAMPED * self.path.scale:
            return lightest(spec)
        return widened(spec, _WIDER) if self.path.as_built else spec.build.resolved()

    @cached_property
    def making(self) -> Making:
        build = widened(self.path.spec, _LIKELY_WIDER)
        return making_of(self.path.spec, build)._replace(scale=self.path.scale)

    @property
    def shortest(self) -> float:
        """As a logarithm."""
        return math.log(self.build.shortest_link / self.path.scale) + _INSIDE_LENGTH

    def floors(self, longest: Floats) -> Floats:
        """The lowest `FLOOR` at which spans this long keep to the link ratio."""
        return np.maximum(np.log(longest) - self.rules.ratio, self.shortest)

    @cached_property
    def rules(self) -> Rules:
        path, build, limits = self.path, self.build, self.path.spec.limits
        usual, hub, mm = path.tiers[0], fits_of(build).hub, 1 / path.scale
        pin = build.link_width / 2 + build.clearance + _INSIDE_GAP
        hub_radius = (
            max(hub.across / 2, hub.circle / 2 + hub.thread) if hub else build.link_width / 2
        )
        longest = usual.longest
        if not limits.max_length and not path.pivots:
            longest = min(longest, max(math.log(_LONGEST), self.shortest + math.log(8)))
        pivots = np.tile([-_FAR, _FAR], (2 if path.pivots else 0, 2))
        for column, (low, high) in path.pivots.items():
            pivots[int(column > 0)] = low.real, high.real, low.imag, high.imag
        curve = path.coordinates.inward(path.target.curve)
        return Rules(
            working=math.cos(min(math.acos(usual.working) + _INSIDE_ANGLE, math.pi / 2)),
            returning=usual.returning,
            ratio=math.log(min(limits.ratio, _FAR)) - _INSIDE_LENGTH,
            apart=math.log((2 * hub_radius + build.clearance + _INSIDE_GAP) * mm),
            longest=longest - _INSIDE_LENGTH,
            rotation=math.nan if path.rotation is None else float(path.rotation),
            pivots=pivots,
            site=path.site,
            room=Room(
                bar=build.link_width / 2 * mm,
                hub=hub_radius * mm,
                pin=pin * mm,
                shaft=(pin + 1) * mm,
                paper=complex(curve.real.max() + 2 * pin * mm, curve.imag.max() + 2 * pin * mm),
            ),
        )

    def bounds(self, linkages: Linkages, *, pivots: bool) -> Floats:
        """The least and the greatest value of each row's variables, with the pivots' if asked."""
        bounds = np.empty((len(linkages), 2, linkages.x.shape[1]))
        bounds[:, 0], bounds[:, 1] = -_FAR, _FAR
        bounds[:, :, SWEEP] = np.sort(np.sign(linkages.x[:, SWEEP, None]) * self.path.sweeps)
        bounds[:, :, SHIFT] = np.array([-_MOST_SHIFT, _MOST_SHIFT]) * self._shifts
        bounds[:, 0, FLOOR] = self.shortest
        for pivot, box in enumerate(self.rules.pivots if pivots else ()):
            bounds[:, :, PLACES + 4 * pivot : PLACES + 4 * pivot + 2] = box.reshape(2, 2).T
        return bounds

    @property
    def _shifts(self) -> bool:
        return self.path.target.closed and not self._has_stations

    @property
    def _has_stations(self) -> bool:
        target = self.path.target
        return not target.continuous or target.timing is not None or target.rotations is not None

    def outline(self, steps: int) -> Points:
        """The path in equal steps of its length or, if it is timed, of the crank."""
        target, inward = self.path.target, self.path.coordinates.inward
        shares = np.linspace(0, 1, steps + 1)
        if target.timing is None:
            return np.interp(shares, arc_shares(target.curve), inward(target.curve))
        drives = np.abs(target.timing) / self.path.sweeps[0]
        return np.interp(shares, drives, inward(target.points), period=1 if target.closed else None)

    def awkwardness(self, places: Points) -> Floats:
        """A factor from 1 up for starts that are too large, or stand where they may not."""
        spread = np.abs(places - places.mean(axis=1, keepdims=True)).max(axis=1)
        crank = np.abs(places[:, 1] - places[:, 0])
        astray = np.maximum(spread / math.exp(self.rules.longest) - 0.8, 0)
        astray += np.maximum(1 - crank / math.exp(self.shortest), 0)
        for pivot, box in enumerate(self.rules.pivots):
            outside = Regions(np.r_[box, -1][None]).depths(places[:, 2 * pivot])[0]
            astray += np.maximum(outside, 0)
        if regions := Regions(self.path.site.boxes):
            depths = regions.depths(places[:, :-1]).max(axis=0).reshape(len(places), -1)
            astray += np.maximum(depths.max(axis=1) + self.path.site.frame, 0)
        return 1 + 2 * astray

    def aim(self, along_weight: float, stations: int) -> Aim:
        """With no `along_weight` it is exact, and measures back from about so many stations."""
        if (along_weight, stations) not in self._aims:
            self._aims[along_weight, stations] = self._aim(along_weight, stations)
        return self._aims[along_weight, stations]

    def _aim(self, along_weight: float, count: int) -> Aim:
        target, exact = self.path.target, not along_weight
        found, drives = make_stations(target, self.path.coordinates, count)
        kept = np.full(len(drives), exact or not target.continuous or target.timing is not None)
        kept |= ~np.isnan(found.turns)
        kept[[0, -1]] |= not self._shifts
        curve_weight = 1.0 if target.timing is None else _BETWEEN_TIMED
        if not target.continuous:
            curve_weight = _BETWEEN_SEPARATE[1] if exact else _BETWEEN_SEPARATE[0] * along_weight
        curve, headings = self._table
        return Aim(
            curve=curve,
            headings=headings,
            curve_weight=curve_weight,
            along_weight=float(along_weight),
            exact=exact,
            stations=found.points[kept],
            weights=np.sqrt(found.weights[kept]),
            places=found.places[kept] / (len(found.curve) - 1),
            drives=np.where(found.pinned, drives, np.nan)[kept],
            turns=found.turns[kept] if target.rotations is not None else np.zeros(0),
            window=0.03 if target.continuous else 0.2,
            timed=target.timing is not None,
        )

    @cached_property
    def _table(self) -> tuple[Points, Points]:
        """An open path stops at its ends, where no miss is along it."""
        target = self.path.target
        shares = np.arange(-BEYOND - _SMOOTHING, PIECES + BEYOND + _SMOOTHING + 1) / PIECES
        curve = self.path.coordinates.inward(target.curve)
        table = np.interp(shares % 1 if target.closed else shares, arc_shares(curve), curve)
        step = np.abs(np.diff(curve)).sum() / PIECES
        headings = (table[2 * _SMOOTHING :] - table[: -2 * _SMOOTHING]) / (2 * _SMOOTHING * step)
        return table[_SMOOTHING:-_SMOOTHING], headings
