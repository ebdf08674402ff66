"""The method of Ali, Murray and Myszka (2017), with SciPy's SLSQP in the place of fmincon.

Each stage is added at the input and everything is optimized again, from several random stages and
with finite differences.
"""

from __future__ import annotations

import contextlib
import math

import numpy as np
from numpy.random import Generator

from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.response import PUBLISHED_STEPS
from synth.errors import Cancelled, InputError
from synth.periodic import plan
from synth.periodic.maxima import extreme_angles
from synth.periodic.papers.ali_model import PaperModel
from synth.periodic.papers.first_slider_crank import first_slider_crank
from synth.periodic.problem import ChainProblem
from synth.periodic.results import ChainResults
from synth.periodic.search.fitting import Fitter
from synth.progress import Monitor
from synth.spec.model import Spec

STARTS = 5
_ITERATIONS = 200
_POWERS = {"max": 16, "mean": 1}


def search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    if start:
        raise InputError(
            'only the method "best" can search further from a design.', "search.method"
        )
    problem = ChainProblem.of(spec)
    results = ChainResults(Fitter(problem, monitor))
    with contextlib.suppress(Cancelled):
        stalled_at = _add_stages(results, np.random.default_rng(seed), monitor)
        return results.designs(plan.closing_notes(results, stalled_at))
    return results.designs([]) if results.leader else []


def _add_stages(results: ChainResults, rng: Generator, monitor: Monitor) -> int | None:
    problem = results.problem
    models = [PaperModel(problem, gears) for gears in plan.terminals(problem)]
    plan.require_room(problem, models[0].gears)
    most, starts = plan.most_stages(problem), math.ceil(STARTS * problem.spec.search.effort)
    if models[0].gears:
        tries = [(model, _random_five_bar(rng)) for model in models for _ in range(starts)]
    else:
        tries = [(models[0], _closed_form(problem))]
    for stages in range(most + 1):
        # The closed form stands as it is, if the limits allow.
        if stages or models[0].gears or not results.offer_design(models[0].design(tries[0][1]), 0):
            fitted = [(*_optimize(model, x, monitor), model) for model, x in tries]
            tries = [(model, x) for _, x, model in sorted(fitted, key=lambda each: each[0])]
        model, x = next((each for each in tries if _passes(results, *each)), tries[0])
        best = results.leader.design if results.leader else None
        monitor.report((stages + 1) / (most + 1), plan.progress(stages, most), best)
        if results.good_enough:
            break
        if results.stalled(stages):
            return stages
        tries = [(model, _with_input_stage(model, x, rng)) for _ in range(starts)]
    return None


def _passes(results: ChainResults, model: PaperModel, x: Floats) -> bool:
    try:
        design = model.design(x)
    except ValueError:
        return False
    return results.offer_design(design, len(model.stages(x)))


def _optimize(model: PaperModel, x: Floats, monitor: Monitor) -> tuple[float, Floats]:
    from scipy.optimize import minimize

    problem = model.problem
    known = np.arange(len(problem.values)) / len(problem.values)
    share = np.arange(PUBLISHED_STEPS) / PUBLISHED_STEPS
    wanted, weight = (np.interp(share, known, row) for row in (problem.values, problem.weights))
    power = _POWERS.get(problem.spec.search.minimize, 2)

    def error(x: Floats) -> float:
        monitor.raise_if_cancelled()
        misses = np.abs(weight * (model.output(x) - wanted))
        return float(PUBLISHED_STEPS * np.mean(misses**power) ** (2 / power))

    limits = {"type": "ineq", "fun": model.spare}
    with np.errstate(all="ignore"):
        found = minimize(
            error,
            x,
            method="SLSQP",
            bounds=model.bounds(x),
            constraints=limits,
            options={"maxiter": _ITERATIONS},
        )
    return (found.fun if np.isfinite(found.fun) else np.inf), found.x


def _closed_form(problem: ChainProblem) -> Floats:
    # The paper measures the slider from the pivot, which needs a target that is well above 0.
    above = problem.middle / problem.unit
    middle = above if 1.2 <= above <= 10 else 3.0
    high, low = extreme_angles(problem.values)
    size = first_slider_crank(high, middle + 1, low, middle - 1)
    return np.array([middle, math.radians(size.phase), size.offset, size.crank, size.rod])


def _random_five_bar(rng: Generator) -> Floats:
    crank, second_crank = rng.uniform(0.5, 1, 2)
    coupler, second_coupler, ground, rod = rng.uniform(3, 4, 4)
    phase, gear_phase = rng.uniform(0, math.tau, 2)
    links = [crank, rod, coupler, second_coupler, second_crank, ground]
    return np.array([ground / 2 + rod, phase, 0.8 * coupler, *links, gear_phase])


def _with_input_stage(model: PaperModel, x: Floats, rng: Generator) -> Floats:
    """With a random drag-link in front, phased so that the rest keep their timing on average."""
    while True:
        crank, coupler, follower = rng.uniform(1, max(min(model.problem.ratio, 6), 1.5), 3)
        if 1 + 2 * max(crank, coupler, follower) < crank + coupler + follower:
            break
    phase = rng.uniform(0, math.tau)
    lag = math.acos((crank**2 + follower**2 - coupler**2) / (2 * crank * follower))
    size, x = len(model.keys), x.copy()
    x[size + 3 if len(x) > size else model.keys.index("phase")] -= phase + lag
    return np.r_[x[:size], crank, coupler, follower, phase, x[size:]]
