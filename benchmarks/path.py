"""Path generators: the paper's examples, curves to recover, and pylinkage beside them."""

import multiprocessing
import time
import warnings
from multiprocessing.connection import Connection

import numpy as np
import shapely

from benchmarks.random_paths import RECOVERED, random_path
from benchmarks.table import Row, best_time
from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.response import respond
from synth.model.dyad import pinned_dyad
from synth.path.kernels.variables import KINDS
from synth.search import synthesize
from synth.spec.load import load_spec, make_spec

PATIENCE = 15.0
TRIALS = 40
POSITIONS = 100_000
# For each sample: its published figure, and the paper's E.
PUBLISHED = {
    "parabola": ("0.0063, recomputed", "E2 = 0.0291"),
    "square-corner": ("0.113, recomputed", "E2 = 0.1"),
    "film-advance": ("0.055, recomputed", "E3 = 0.011"),
    "coupler-curve": ("none", "E3 = 0.0177"),
    "harbour-crane": ("0.025, printed", None),
    "carrier": ("0.007, printed", None),
}


def measure() -> list[Row]:
    synthesize(random_path("four-bar", 0)[0])  # so that compiling is not timed
    return [*_examples(), _recovery(), *_parabola(), _positions()]


def _examples() -> list[Row]:
    rows = []
    for name, (published, joint_error) in PUBLISHED.items():
        spec, started = load_spec(name), time.perf_counter()
        error = respond(synthesize(spec)).measure("max")
        took = time.perf_counter() - started
        rows.append(Row(f"`{name}`: largest distance", f"{error:.2g} in {took:.1f} s", published))
        if joint_error:
            search = spec.search.model_copy(update={"method": "free-coupler", "max_crank": 5})
            design = synthesize(spec.model_copy(update={"search": search}))
            reached = design.notes[0].partition("by ")[2].rstrip(".")
            measured = f"{reached}, largest distance {respond(design).measure('max'):.2g}"
            rows.append(Row(f"`{name}` by `free-coupler`", measured, joint_error))
    return rows


def _recovery() -> Row:
    trials = [random_path(kind, seed) for kind in KINDS for seed in range(100, 100 + TRIALS)]
    found = sum(respond(synthesize(s)).measure("max") <= RECOVERED * size for s, size in trials)
    what = "Curves of random mechanisms recovered to 0.1% of their size"
    return Row(what, f"{found} of {len(trials)}")


def _parabola() -> list[Row]:
    rows = []
    for count in 10, 5:
        s = np.linspace(0, 1, count)
        points = np.c_[s, 3 * s * (s - 1)]
        target = {"points": points.tolist(), "interpolation": "none"}
        mapping = {"task": "path", "target": target, "mechanism": {"type": "four-bar"}}
        spec, started = make_spec(mapping | {"search": {"minimize": "max"}}), time.perf_counter()
        design = synthesize(spec)
        took = time.perf_counter() - started
        ours = _misses(points, np.asarray(respond(design).generated))
        what = f"Four-bar through {count} points of the parabola: largest miss"
        rows.append(Row(what, f"{ours} in {took:.1f} s", f"pylinkage: {_pylinkage(points)}"))
    return rows


def _misses(points: Floats, *paths: np.ndarray) -> str:
    """Of the best of these paths: at the points, and anywhere on the parabola."""
    s = np.linspace(0, 1, 401)
    lines = [shapely.linestrings(path.real, path.imag) for path in paths]
    at_points, anywhere = (
        min(shapely.distance(line, shapely.points(wanted)).max() for line in lines)
        for wanted in (points, np.c_[s, 3 * s * (s - 1)])
    )
    return f"{at_points:.2g} at the points, {anywhere:.2g} between them"


def _pylinkage(points: Floats) -> str:
    """Its search cannot be interrupted, so it runs in a process of its own."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    worker = context.Process(target=_run_pylinkage, args=(points, theirs))
    worker.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(PATIENCE) else f"nothing after {PATIENCE:g} s"
    finally:
        worker.terminate()
        worker.join()


def _run_pylinkage(points: Floats, pipe: Connection) -> None:
    from pylinkage.synthesis import path_generation

    warnings.simplefilter("ignore")
    pipe.send("started")
    started = time.perf_counter()
    found = path_generation([tuple(point) for point in points]).raw_solutions
    took, paths = time.perf_counter() - started, []
    for solution in found:
        o, q, a, b = (complex(*point) for point in solution[:4])
        pin = o + (a - o) * np.exp(1j * np.linspace(0, 2 * np.pi, 7201))
        side = 1 if ((b - a) / (q - a)).imag > 0 else -1
        with np.errstate(invalid="ignore"):
            end = pinned_dyad(pin, np.full_like(pin, q), abs(b - a), abs(b - q), side)
        path = pin + (end - pin) * (complex(*solution.coupler_point) - a) / (b - a)
        paths.append(path[np.isfinite(path)])
    pipe.send(f"{_misses(points, *paths) if paths else 'nothing'} in {took:.1f} s")


def _positions() -> Row:
    from pylinkage.synthesis import fourbar_from_lengths

    design: Design = synthesize(load_spec("buskiewicz-carrier"))
    mechanism = design.mechanism
    lengths = (mechanism.distance(*pair) for pair in ("OA", "AB", "BQ", "OQ"))
    linkage = fourbar_from_lengths(*lengths)
    linkage.step_fast(10)
    ours = POSITIONS / best_time(lambda: mechanism.solve(mechanism.drives(POSITIONS - 1)), 9)
    theirs = POSITIONS / best_time(lambda: linkage.step_fast(POSITIONS), 9)
    return Row(
        "Four-bar positions a second, on one core",
        f"{ours / 1e6:.1f} million: {ours / theirs:.1f} times as many",
        f"pylinkage `step_fast`: {theirs / 1e6:.1f} million",
    )
