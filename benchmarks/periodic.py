"""Chains: the search beside the paper's method, its errors, and its growth."""

import math
import time
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from benchmarks.table import Row, best_time
from linktui.sources import spec_with
from synth.arrays import Floats
from synth.designs.response import PUBLISHED_STEPS
from synth.designs.summary import summarize
from synth.numerics.compiled import kernel
from synth.periodic.kernels.fit import ChainModel
from synth.periodic.problem import ChainProblem
from synth.periodic.search import moves
from synth.periodic.search.fitting import model_of
from synth.search import synthesize
from synth.spec.load import load_spec
from synth.spec.model import Spec

_PUBLISHED = 0.1041
_SEEDS = range(3)
_FREE = {"limits.transmission_angle": 3}
_GEARED = {"mechanism.type": "geared-five-bar"}
_NINE = {"mechanism.drag_links": 9}
# What it is, the sample, the changes to that, and the published sum of squares.
_PROBLEMS: tuple[tuple[str, str, Mapping[str, Any], str], ...] = (
    ("Slider-crank, 9 drag-links, 30°", "nine-drag-links-nominal", {}, "0.1041, at 2.9°"),
    ("Slider-crank, 9 drag-links, 3°", "nine-drag-links-nominal", _FREE, "0.1041"),
    (
        "Slider-crank, 20 drag-links, 30°",
        "nine-drag-links-nominal",
        {"mechanism.drag_links": 20},
        "none",
    ),
    (
        "Geared five-bar alone, 3°",
        "nine-drag-links-nominal",
        _GEARED | _FREE | {"mechanism.drag_links": 0, "limits.link_ratio": 10.1},
        "1.2498",
    ),
    (
        "Geared five-bar, 7 drag-links, 30°",
        "nine-drag-links-nominal",
        _GEARED | {"mechanism.drag_links": 7},
        "0.1125",
    ),
    (
        "Four maxima at -4:1, 9 drag-links, 3°",
        "four-maxima",
        _FREE | _NINE | {"mechanism.gear_ratio": "-4:1"},
        "7.4919",
    ),
    ("Four maxima, ratio searched, 9 drag-links, 3°", "four-maxima", _FREE | _NINE, "3.0724"),
)


def measure() -> list[Row]:
    flagship = load_spec("nine-drag-links-nominal")
    synthesize(spec_with(flagship, {"search.effort": 0.01}))  # so that compiling is not timed
    return [*_errors(), _race(flagship), _growth(flagship)]


def _run(spec: Spec, seed: int) -> tuple[float, float]:
    """The sum of squares, and the seconds."""
    started = time.perf_counter()
    design = synthesize(spec, seed)
    seconds = time.perf_counter() - started
    return summarize(design).figures["sum_squares"], seconds


def _errors() -> Iterator[Row]:
    for what, sample, settings, published in _PROBLEMS:
        spec = spec_with(load_spec(sample), settings)
        sums, times = zip(*(_run(spec, seed) for seed in _SEEDS), strict=True)
        measured = f"{min(sums):.3g} to {max(sums):.3g}, in at most {max(times):.1f} s"
        yield Row(f"{what}: sum of squares", measured, f"published: {published}")


def _race(flagship: Spec) -> Row:
    settings = _FREE | {"search.wanted_error": math.sqrt(_PUBLISHED / PUBLISHED_STEPS)}
    specs = [spec_with(flagship, settings | own) for own in ({}, {"search.method": "ali"})]
    runs = np.array([[_run(spec, seed) for spec in specs] for seed in _SEEDS])
    ours, theirs = runs[:, 0], runs[:, 1]
    assert (ours[:, 0] <= 1.001 * _PUBLISHED).all()
    quick, slow = np.median(ours[:, 1]), np.median(theirs[:, 1])
    passed = int((theirs[:, 0] <= 1.001 * _PUBLISHED).sum())
    return Row(
        f"Median time to pass {_PUBLISHED}, at 3°",
        f"{quick:.2f} s: {slow / quick:.0f} times sooner",
        f"`ali`: {slow:.1f} s, passing with {passed} of {len(_SEEDS)} seeds",
    )


@kernel
def _evaluate(model: ChainModel, x: Floats, values: Floats, slopes: Floats) -> None:
    model.evaluate(x, values)
    model.differentiate(x, values, slopes)


def _growth(flagship: Spec) -> Row:
    problem, random = ChainProblem.of(flagship), np.random.default_rng(0)
    chain, times = moves.closed_form_start(problem), {}
    for stages in range(1, 51):
        chain = moves.with_stage(problem, chain, random)
        if stages in (5, 10, 25, 50):
            model, x = model_of(problem, chain, PUBLISHED_STEPS), chain.x[0]
            model.signs[:] = chain.signs[0]
            values = np.zeros(PUBLISHED_STEPS + model.layout.limits)
            evaluate = partial(_evaluate, model, x, values, np.zeros((len(x), len(values))))
            times[stages] = 1e6 * best_time(evaluate, 300)
    return Row(
        "A chain's output and derivatives at 500 angles, for 5, 10, 25 and 50 stages",
        ", ".join(f"{micros:.0f}" for micros in times.values()) + " µs",
        "a stage: " + ", ".join(f"{micros / n:.1f}" for n, micros in times.items()) + " µs",
    )
