"""A spec as the compiled search sees it: samples of the target, free variables and limits."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.analysis.making import making_of, widened
from synth.arrays import Floats
from synth.designs.design import Design
from synth.function import encoding
from synth.function.families.watt_shape import BENDS, compacted
from synth.function.kernels import fit
from synth.function.kernels import variables as v
from synth.function.placement import ELBOW_ROOM
from synth.function.requirements import ELBOW_CLEAR, WIDEST_SWING, Requirements
from synth.numerics.making import PENALTIES, Making
from synth.numerics.norms import MAX, MEAN, POWERS, RMS, Layout
from synth.numerics.solver import Schedule, new_scratch
from synth.spec.build import Build
from synth.spec.model import Spec

_STRAYING_POSES = 24
# The arms of a generator bend under its load, so the layout makes its links this much wider, and
# its shafts this many mm thick.
_WIDER, _STOUT_SHAFT = 2.2, 12.0
# Such links need room: at the common size, the longest is at most this many of the shortest.
_ROOMY_SPREAD = 7.0


@dataclass(frozen=True, eq=False)
class Trial:
    """Variables, their error as a share of the output's range, and the worst limit's violation."""

    x: Floats
    error: float = math.inf
    violation: float = math.inf

    def score(self, penalty: float = 1e3) -> float:
        return math.log(self.error + 1e-13) + penalty * self.violation**2 / 2


class FunctionProblem(Requirements):
    def __init__(self, spec: Spec, kind: v.Kind, least_swing: float = 0.0) -> None:
        super().__init__(spec, least_swing)
        self.kind, self.norm = kind, POWERS.get(spec.search.minimize, RMS)
        self.as_built = spec.search.minimize == "as-built"
        self.middle_level = float(self.samples(np.full((2, 1), 0.5))[1, 0])
        self.fixed = np.full(v.VARIABLES, math.nan)
        for middle, ends in self.given.items():
            self.fixed[middle : middle + 2] = (ends[0] + ends[1]) / 2, ends[1] - ends[0]
        self.free = np.flatnonzero(np.isnan(self.fixed[: kind.variables]))
        self._ratios = np.full((kind.lengths,) * 2, math.log(self.placement.spread))
        for loop in kind.loops:
            self._ratios[np.ix_(loop, loop)] = math.log(self.placement.ratio)
        if self.as_built and not self.placement.grounds[0]:
            self._ratios = np.minimum(self._ratios, math.log(_ROOMY_SPREAD))

    @property
    def build(self) -> Build:
        """The hardware that a generator is expected to get."""
        return widened(self.spec, _WIDER, _STOUT_SHAFT)

    @cached_property
    def making(self) -> Making:
        """Its scale is the most that the ground may be, in mm."""
        making = making_of(self.spec, self.build)
        if not making.scale:
            return making
        size = min(ELBOW_ROOM * making.size, self.placement.longest * making.scale)
        return making._replace(scale=making.scale * self.placement.grounds[1], size=size)

    def grid(self, count: int, norm: int) -> Floats:
        """About `count` samples, closer at the ends, weighted to give `norm` over the range."""
        inputs = 2 if self.kind.code == v.FIVE_BAR else 1
        side = (1 - np.cos(np.linspace(0, math.pi, round(count ** (1 / inputs))))) / 2
        widths = np.diff(np.r_[0, (side[1:] + side[:-1]) / 2, 1]) * len(side)
        samples = self.samples(np.reshape(np.meshgrid(*[side] * inputs), (inputs, -1)))
        share = np.prod(np.meshgrid(*[widths] * inputs), axis=0).ravel()
        samples[3] *= share ** {MAX: 0, RMS: 0.5, MEAN: 1}[norm]
        return samples

    def bounds(self, x: Floats) -> Floats:
        """Of the free variables. A swing keeps its direction."""
        bounds = np.outer([-math.inf, math.inf], np.ones(v.VARIABLES))
        for middle, least in self.least_swings.items():
            ends = np.array([least, max(least, WIDEST_SWING)])
            bounds[:, middle + 1] = ends if x[middle + 1] > 0 else -ends[::-1]
        return np.ascontiguousarray(bounds[:, self.free])

    def model(
        self, x: Floats, samples: Floats, *, exact: bool, margin: float = 0.0
    ) -> tuple[fit.GeneratorModel, Layout]:
        """The solver's model and the layout of its values. `margin` tightens every limit."""
        limits, placement, kind, count = (
            self.spec.limits,
            self.placement,
            self.kind,
            samples.shape[1],
        )
        groups = count if kind.code == v.FIVE_BAR else 3 if count < 50 else 8
        turning = (36 if count < 50 else 180) if limits.full_rotation else 0
        reach = math.pi / 2 - (0 if v.ELBOW in self.given else ELBOW_CLEAR)
        nearest, floor = placement.grounds[0], placement.shortest / placement.grounds[1]
        rows = math.comb(kind.lengths + 1, 2) + kind.angles * groups * (2 if turning else 1)
        strays = min(count // 5, _STRAYING_POSES) + PENALTIES if self.as_built else 0
        layout = Layout(count + strays, rows + (3 if kind.code == v.FIVE_BAR else 1))
        model = fit.GeneratorModel(
            kind.code,
            np.where(np.isnan(self.fixed), x, self.fixed),
            self.free,
            samples,
            self.middle_level,
            turning,
            groups,
            kind.angles,
            self._ratios - margin,
            math.log(floor) + margin if floor else -math.inf,
            math.log(placement.longest / nearest) - margin if nearest else math.inf,
            math.sin(self.transmission) ** 2 + margin,
            math.sin(self.turning_transmission) ** 2,
            math.radians(limits.output_swing or 0) + margin,
            reach,
            exact,
            self.making,
            strays,
            np.zeros((3, count), complex),
            np.full((3, 2), math.nan),
            np.empty(layout.residuals + layout.limits),
        )
        return model, layout

    def improve(
        self,
        x: Floats,
        samples: Floats,
        iterations: int,
        penalty: float,
        *,
        norm: int = RMS,
        exact: bool = False,
        tolerance: float = 1e-3,
        margin: float = 0.0,
    ) -> Trial:
        model, layout = self.model(x, samples, exact=exact, margin=margin)
        free, work = x[self.free], new_scratch(len(self.free), layout, for_max=True)
        schedule = Schedule(norm, float(penalty), 1e-13, iterations, tolerance, 4)
        cost, broken, _ = fit.improve(model, free, self.bounds(x), schedule, work)
        model.variables[self.free] = free
        error = math.sqrt(cost * layout.residuals / samples.shape[1])
        return Trial(model.variables, error, math.sqrt(broken))

    def values(self, x: Floats, samples: Floats, margin: float = 0.0) -> Floats:
        """The errors at the samples, and then the limits, which hold where not negative."""
        model, layout = self.model(x, samples, exact=True, margin=margin)
        work = new_scratch(len(self.free), layout, for_max=True)
        unbounded = np.outer([-math.inf, math.inf], np.ones(len(self.free)))
        fit.improve(model, x[self.free], unbounded, Schedule(RMS, 0.0, 0.0, 0, 0.0), work)
        return np.r_[work.values[: layout.residuals], -work.values[layout.residuals :]]

    def design(self, x: Floats) -> Design:
        """Angles that the target gives stay out of the dimensions."""
        table = encoding.link_table(self.kind, x, self.middle_level)
        dials = {middle: encoding.dial_ends(x, middle) for middle in self.least_swings}
        design = self.drawn(self.kind.type, table, dials)
        if self.kind.code == v.WATT and not self.given and self.placement.grounds[1] == math.inf:
            design = replace(design, dimensions=compacted(design.dimensions, BENDS))
        return self.placement.fit(design)

    def variables(self, design: Design) -> Floats:
        """A start from a design of this kind, which may have been made for another spec."""
        middle = self.marks.least + self.span * (self.middle_level + 0.5)
        x = encoding.variables_of(design, self.middle_level, middle, self.span)
        return np.where(np.isnan(self.fixed), x, self.fixed)
