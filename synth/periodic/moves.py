"""Random chains, and random changes to good ones."""

import math
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from synth.arrays import Floats
from synth.periodic import variables as var
from synth.periodic.encoding import Chains, from_dimensions
from synth.periodic.first_slider_crank import first_slider_crank
from synth.periodic.fitting import Evaluator
from synth.periodic.kernels.chain import WANTED
from synth.periodic.maxima import extreme_angles
from synth.periodic.problem import Problem


def closed_form_start(problem: Problem) -> Chains:
    """The first slider-crank. The slider's zero is free, so its rod is three half strokes long."""
    high, low = extreme_angles(problem.values)
    size = first_slider_crank(high, 4 * problem.unit, low, 2 * problem.unit)
    zero = 3 * problem.unit - problem.middle
    return from_dimensions(problem, size.model_copy(update={"zero": zero}))


def random_terminals(
    problem: Problem, gears: Fraction | None, count: int, samples: int, rng: Generator
) -> Chains:
    """Terminal mechanisms, each shifted and scaled to lie as near the target as it can."""
    signs = rng.choice([-1.0, 1.0], (count, var.FIRST_STAGE_SIGN))
    low, high = problem.box(gears, 0)
    x = np.zeros((count, len(low)))
    if gears:
        x[:, var.DYAD : var.DYAD + 3] = _random_dyads(problem, count, rng, 1.0)
        x[:, var.SHARE] = rng.uniform(0.15, 0.85, count)
        x[:, [var.GEAR_PHASE, var.SLIDE_ANGLE]] = rng.uniform(0, math.tau, (count, 2))
        x[:, var.LOG_ROD] = rng.uniform(-0.7, 0.7, count)
        x[:, var.SLIDE_OFFSET] = rng.uniform(-2, 2, count)
    else:
        x[:, var.SHORTNESS :] = rng.uniform(low[var.SHORTNESS :], high[var.SHORTNESS :], (count, 2))
    chains = Chains(gears, x, signs)
    evaluator = Evaluator(problem, chains, samples)
    curves = np.array([evaluator.output(*chain) for chain in zip(x, signs, strict=True)])
    wanted = problem.grid(samples, gears)[WANTED]
    means = curves.mean(axis=1)
    match = np.fft.irfft(np.fft.rfft(wanted) * np.fft.rfft(curves - means[:, None]).conj())
    x[:, var.PHASE] = match.argmax(axis=1) / match.shape[1] * math.tau * (gears or 1).denominator
    scale = wanted.std() / (curves.std(axis=1) + 1e-9)
    x[:, var.LOG_SCALE], x[:, var.OFFSET] = np.log(scale + 1e-9), wanted.mean() - scale * means
    return chains


def with_stage(problem: Problem, chains: Chains, rng: Generator) -> Chains:
    """Each chain with one more stage, of random shape and branch, at a random place."""
    count, stages = len(chains), chains.stages
    dyads = _random_dyads(problem, count, rng, rng.uniform(0, 1, count) ** 2)
    turn, side = rng.uniform(0, math.tau, count), rng.choice([-1.0, 1.0], count)
    x, signs = np.column_stack([chains.x, dyads, turn]), np.column_stack([chains.signs, side])
    slots, place = np.arange(stages + 1), rng.integers(0, stages + 1, (count, 1))
    order = np.where(slots == place, stages, slots - (slots > place))
    return _in_order(Chains(chains.gears, x, signs), order)


def without_stage(chains: Chains, dropped: np.ndarray) -> Chains:
    """Each chain less the stage that its entry of `dropped` names."""
    kept = np.arange(chains.stages - 1)
    return _in_order(chains, kept + (kept >= dropped[:, None]))


def with_branch_flipped(chains: Chains, rng: Generator) -> Chains:
    """Each chain with one stage on its other branch, turned so that it acts much as before."""
    x, signs = chains.x.copy(), chains.signs.copy()
    rows, stage = np.arange(len(chains)), rng.integers(0, chains.stages, len(chains))
    at = chains.terminal_size + var.STAGE_SIZE * stage
    least, greatest, skew = (x[rows, at + i] for i in range(3))
    side = signs[rows, var.FIRST_STAGE_SIGN + stage]
    # A stage's warp is strongest where the coupler's angle to the crank puts it, which is as far
    # to one side of its place on one branch as to the other side on the other.
    crank = sum(np.sqrt(2 * (np.cosh(2 * skew) - np.cos(a))) for a in (least, greatest)) / 2
    cosine = (crank**2 + 2 * np.sinh(2 * skew)) / (2 * crank * np.exp(skew))
    x[rows, at + var.PLACE] += 2 * side * np.arcsin(np.clip(cosine, -1, 1))
    signs[rows, var.FIRST_STAGE_SIGN + stage] = -side
    return Chains(chains.gears, x, signs)


def with_stage_moved(chains: Chains, rng: Generator) -> Chains:
    """Each chain with one stage at another place in the order."""
    rank = np.tile(np.arange(chains.stages, dtype=float), (len(chains), 1))
    stage = rng.integers(0, chains.stages, len(chains))
    rank[np.arange(len(chains)), stage] += rng.choice(
        [-3.5, -2.5, -1.5, 1.5, 2.5, 3.5], len(chains)
    )
    return _in_order(chains, rank.argsort(axis=1))


def with_slider_reversed(chains: Chains) -> Chains:
    """Each chain with its slider on the other side of the rod's pin."""
    signs = chains.signs.copy()
    signs[:, var.SLIDER_SIGN] *= -1
    return Chains(chains.gears, chains.x, signs)


def with_terminal_replaced(
    problem: Problem, chains: Chains, samples: int, rng: Generator
) -> Chains:
    fresh = random_terminals(problem, chains.gears, len(chains), samples, rng)
    return Chains(
        chains.gears,
        np.hstack([fresh.x, chains.x[:, chains.terminal_size :]]),
        np.hstack([fresh.signs, chains.signs[:, var.FIRST_STAGE_SIGN :]]),
    )


def _random_dyads(problem: Problem, count: int, rng: Generator, strength: Floats | float) -> Floats:
    """`strength` 0 is the gentlest that the link ratio allows, and 1 spans most of the box."""
    room = math.pi / 2 - problem.least_angle
    gentlest = min(2.2 / problem.ratio, room)
    half = gentlest + strength * rng.uniform(0.3, 1, count) * (min(room, 1.2) - gentlest)
    middle = math.pi / 2 + rng.uniform(-1, 1, count) * (room - half) * 0.8
    skew = rng.normal(0, 0.25, count) * np.minimum(1, half)
    return np.column_stack([middle - half, middle + half, skew])


def _in_order(chains: Chains, order: np.ndarray) -> Chains:
    """Each chain with the stages that its row of `order` names."""
    first = chains.terminal_size
    picks = (order + chains.stages * np.arange(len(chains))[:, None]).ravel()
    own = chains.x[:, first:].reshape(-1, var.STAGE_SIZE).take(picks, axis=0)
    sides = chains.signs[:, var.FIRST_STAGE_SIGN :].take(picks)
    return Chains(
        chains.gears,
        np.hstack([chains.x[:, :first], own.reshape(len(chains), -1)]),
        np.hstack([chains.signs[:, : var.FIRST_STAGE_SIGN], sides.reshape(order.shape)]),
    )
