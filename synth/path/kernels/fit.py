"""A four-link path generator as a model for the solver."""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.numerics.compiled import kernel
from synth.numerics.linear import copy
from synth.numerics.norms import Layout
from synth.numerics.solver import FIRST_DAMPING, Schedule, Scratch, descend, differences
from synth.path.kernels.constraints import PathLimits, PathRules, path_limits
from synth.path.kernels.kinematics import unpack
from synth.path.kernels.misses import Stations, find_misses
from synth.path.kernels.variables import VARIABLES

_NUDGE = 1e-7


class PathModel(NamedTuple):
    """The residuals are those of `find_misses`, times `scales`, and then any straying."""

    stations: Stations
    scales: Floats
    limits: PathLimits
    # Where the best mechanism so far meets each station, and where the last one tried does.
    drives: Floats
    trial_drives: Floats
    gradients: Floats
    nudged: Floats

    @property
    def layout(self) -> Layout:
        residuals = len(self.scales) + self.limits.strays
        return Layout(residuals, self.limits.rules.limit_count, pairs=len(self.drives))

    def evaluate(self, x: Floats, values: Floats) -> None:
        count = len(self.scales)
        self.limits.evaluate(x, values[count:])
        copy(self.drives, self.trial_drives)
        link = unpack(self.limits.row)
        assembles = find_misses(link, self.trial_drives, self.stations, values, self.gradients)
        for i in range(count):
            values[i] *= self.scales[i] if assembles else math.nan

    def differentiate(self, x: Floats, values: Floats, slopes: Floats) -> None:
        count = len(self.scales)
        copy(self.trial_drives, self.drives)
        for i in range(count):
            for j in range(VARIABLES):
                slopes[j, i] = self.scales[i] * self.gradients[i, j]
        differences(self.limits, x, values[count:], slopes, _NUDGE, False, self.nudged)


def path_model(stations: Stations, rules: PathRules, power: int) -> PathModel:
    """One thread can use it for any number of mechanisms in turn."""
    own = stations.weights ** (1 / power)
    turns = own[:0] if np.isnan(stations.turns).all() else own
    scales = np.concatenate([own.repeat(2), np.full(stations.probes, stations.probe_weight), turns])
    limits = path_limits(rules, math.sqrt(len(scales) - len(own)))
    drives, gradients = np.zeros(len(own)), np.zeros((len(scales) + 1, VARIABLES))
    nudged = np.zeros(limits.strays + rules.limit_count)
    return PathModel(stations, scales, limits, drives, drives.copy(), gradients, nudged)


@kernel
def fit_rows(
    model: PathModel,
    rows: Floats,
    drives: Floats,
    bounds: Floats,
    schedule: Schedule,
    work: Scratch,
    merits: Floats,
) -> None:
    """Improve each row and its drives in place. `bounds` has each row's least and greatest values.

    A merit is the error's logarithm plus a penalty. It is infinite if the row does not assemble.
    """
    for n in range(len(rows)):
        copy(rows[n], model.limits.row)
        copy(drives[n], model.drives)
        x = rows[n, :VARIABLES]
        cost, broken, _ = descend(model, x, bounds[n], schedule, FIRST_DAMPING, work)
        merits[n] = (math.log(cost + schedule.floor**2) + schedule.stiffness * broken) / 2
        if cost < math.inf:
            copy(model.trial_drives, drives[n])
