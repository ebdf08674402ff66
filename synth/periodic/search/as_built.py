"""Fits chains for their error as built, with the hardware that they would be made with."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from synth.analysis.making import making_of, pin_give
from synth.analysis.outfit import strengthened
from synth.designs.design import Design
from synth.designs.response import rate_weights
from synth.designs.sizing import common_scale
from synth.hardware.fits import fits_of
from synth.numerics.norms import RMS
from synth.numerics.solver import FIRST_DAMPING, Schedule, new_scratch
from synth.parallel import run_jobs
from synth.periodic.encoding import Chains, from_dimensions, to_design
from synth.periodic.families.drag_links import ROOM_FOR_PINS, usual_radius
from synth.periodic.families.geared_five_bar import GearedFiveBar
from synth.periodic.families.slider_crank import SliderCrank
from synth.periodic.kernels.as_built import as_built_model, fit_as_built
from synth.periodic.kernels.fit import MERIT
from synth.periodic.kernels.made_terminals import ChainMaking
from synth.periodic.kernels.variables import OFFSET
from synth.periodic.problem import ChainProblem
from synth.periodic.search.fitting import Fitted, Fitter, divided, model_of, outputs_of, step_work
from synth.progress import Monitor
from synth.spec.build import Build

_CONVERGED = 1e-4
# The errors are large and smooth, so a coarser grid serves until the last polish.
_COARSER = 0.6
# Larger stages bear less force and lose less to play. They reach this many strokes from their
# shafts, and this many of the shortest links that have room for their pins. A spec that
# states the longest link has that to spend, up to a further factor.
_STROKES_OF_REACH, _LINKS_OF_REACH, _WITH_A_STATED_SIZE = 1.25, 2.0, 2.5
# The forces on a shaft's two arms partly cancel in its bearings.
_IN_BEARINGS = 0.85
# A rail reaches about this far beyond its slider's travel. If the crank sweeps over it, the rod
# lies this much above the slider's table. Both are in mm.
_RAIL_BEYOND, _OVER_A_RAIL = 40.0, 25.0


@dataclass(frozen=True)
class AsBuiltFitter(Fitter):
    """Every chain is taken to have the hardware that `making` describes."""

    making: ChainMaking
    # Its slopes are finite differences.
    step_cost: ClassVar[float] = 11

    def fit(
        self, chains: Chains, fineness: float, steps: int, power: int, *, exact: bool = False
    ) -> Fitted:
        problem, gears, stages = self.problem, chains.gears, chains.stages
        samples = self.samples(gears, stages, fineness * (1 if exact else _COARSER))
        rules, grid = problem.rules(gears, exact=exact), problem.grid(samples, gears)
        x, signs = chains.x.copy(), np.ascontiguousarray(chains.signs)
        scores = np.full((len(x), 2), FIRST_DAMPING)
        schedule = Schedule(RMS, 1e5 if exact else 1e3, 0.0, steps, _CONVERGED)

        def fit_rows(rows: slice) -> None:
            model = as_built_model(self.making, stages, rules, grid)
            space, box = new_scratch(x.shape[1], model.layout), problem.box(gears, stages)
            fit_as_built(model, x[rows], signs[rows], box, schedule, space, scores[rows])

        work = (steps + 1) * self.step_cost * step_work(gears, stages, samples)
        run_jobs(fit_rows, divided(len(x), work), self.monitor)
        self.monitor.raise_if_cancelled()
        fitted = Chains(gears, x, signs)
        outputs = outputs_of(problem, fitted, samples, exact=exact)
        x[:, OFFSET] = -model_of(problem, fitted, samples).mean_errors(outputs)
        return Fitted.in_order(fitted, scores[:, MERIT])

    def design(self, chains: Chains) -> Design:
        design = to_design(self.problem, chains)
        radius = self.making.radius * self.problem.unit if chains.stages else None
        size = design.dimensions.model_copy(update={"stage_radius": radius})
        return replace(design, dimensions=size)

    def error(self, design: Design) -> float:
        """The rms as built, and more for a machine that is weak or hard to turn."""
        problem, size = self.problem, design.dimensions
        assert isinstance(size, SliderCrank | GearedFiveBar)
        radius = size.stage_radius or usual_radius(size.reach)
        making = self.making._replace(radius=min(radius / problem.unit, self.making.radius))
        judge = AsBuiltFitter(problem, Monitor(), making)
        chains = from_dimensions(problem, size)
        merit = judge.fit(chains, 5, 0, RMS).merit[0]
        # The solver's cost is a mean over the errors, the straying and any rates.
        return math.sqrt((2 + np.count_nonzero(rate_weights(problem.spec))) * merit) * problem.unit

    def suited_to(self, design: Design) -> Fitter:
        build = strengthened(design, common_scale(design))[-1]
        return replace(self, making=chain_making(self.problem, build))


def chain_making(problem: ChainProblem, build: Build) -> ChainMaking:
    parts = making_of(problem.spec, build, problem.unit)
    # A link that is widened for stiffness needs no more length for its pins.
    narrow = replace(build, link_width=fits_of(build).eye + 2 * build.least_web)
    room = max(narrow.shortest_link, problem.spec.build.resolved().shortest_link)
    pin, shaft, shortest = parts.pin, parts.shaft, ROOM_FOR_PINS * room
    reach = _LINKS_OF_REACH * shortest / parts.scale if parts.scale else 0.0
    radius = max(2 * _STROKES_OF_REACH, reach)
    if problem.spec.limits.max_length:
        radius *= _WITH_A_STATED_SIZE
    return ChainMaking(
        parts=parts,
        radius=min(radius, problem.length_range[1] / 2),
        shortest=shortest,
        play=2 * (pin.play + _IN_BEARINGS * shaft.play),
        variance=2 * (pin.variance + shaft.variance),
        give=2 * (pin.give + shaft.give),
        rubbing=pin.rubbing + _IN_BEARINGS * shaft.rubbing,
        force=min(pin.force, shaft.force),
        passing=(build.link_width + fits_of(build).eye) / 2 + 2 * build.clearance,
        gear_play=fits_of(build).backlash / 2,
        rail_room=_RAIL_BEYOND + build.link_width / 2,
        over_a_rail=pin_give(fits_of(build), _OVER_A_RAIL) if build.joints == "bearings" else 0.0,
    )
