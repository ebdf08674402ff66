"""The final check of a path generator, and the choice of those worth offering."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from synth.arrays import Floats, Points
from synth.designs.design import Design
from synth.designs.response import FINE_STEPS, Response, respond
from synth.errors import InputError, NoMechanismError
from synth.model.limits import Margin, body_spans, margins
from synth.path import encoding
from synth.path.cognates import cognates
from synth.path.kernels import variables as v
from synth.path.kernels.constraints import rms_straying, total_excess
from synth.path.kernels.misses import LEVER
from synth.path.problem import PathProblem
from synth.path.stations import in_order, thinned
from synth.progress import Monitor

OFFERED = 6
# No machine is built to better than this share of its path, so below it proportions decide.
NEGLIGIBLE = 2e-6
# Two machines are alike if no joint of one is farther than this share of their size from its twin.
_ALIKE = 0.25
_ROTATION_SLACK = math.radians(0.05)
_ROUGH, _POOR_FIT = 0.03, 0.1
_TIDY_ENOUGH = 1e-3
# How much worse a miss counts when some point is nearer to another stretch of the path.
_DISORDER = 10


@dataclass(frozen=True, eq=False)
class PathCandidate:
    """A checked design. `error` is in the target's units, and the least `score` is the best.

    `miss` is the error in sizes of the path, with what the order and the poses add to it.
    `faults` maps the key of each broken limit to a sentence about it.
    """

    row: Floats
    design: Design
    error: float
    miss: float
    score: float
    faults: dict[str, str]


@dataclass(eq=False)
class Leaderboard:
    """Every candidate of a search so far. It tells the monitor of each new best."""

    problem: PathProblem
    monitor: Monitor
    entries: list[PathCandidate] = field(default_factory=list)
    best: PathCandidate | None = None

    @property
    def is_over(self) -> bool:
        wanted = self.problem.spec.search.wanted_error
        return self.monitor.cancelled or bool(wanted and self.best and self.best.error <= wanted)

    def enter(self, candidates: Iterable[PathCandidate | None], done: float) -> None:
        before = self.best
        self.entries += filter(None, candidates)
        self.best = next(iter(_ranked(self.problem, self.entries)), None)
        if self.best is None:
            self.monitor.report(done, "Searching for a mechanism within the limits")
        else:
            message = f"Searching: {self.problem.spec.search.minimize} error {self.best.error:.3g}"
            self.monitor.report(done, message, None if self.best is before else self.best.design)


def _ranked(problem: PathProblem, candidates: Sequence[PathCandidate]) -> list[PathCandidate]:
    """Those within the limits, by score, with any that reach the wanted error first."""
    wanted = problem.spec.search.wanted_error or 0
    return sorted(
        (c for c in candidates if not c.faults), key=lambda c: (c.error > wanted, c.score)
    )


def check(problem: PathProblem, row: Floats, notes: tuple[str, ...] = ()) -> PathCandidate | None:
    """Simulate a row from its dimensions alone. None if it is no mechanism."""
    if not np.isfinite(row).all():
        return None
    try:
        design = encoding.to_design(row, problem.coordinates, problem.spec, notes)
    except InputError:
        return None
    straying = rms_straying(row, problem.tiers[0]) if problem.tiers[0].as_built else 0.0
    return assess(problem, row, design, straying)


def assess(
    problem: PathProblem, row: Floats, design: Design, straying: float, steps: int = FINE_STEPS
) -> PathCandidate | None:
    """`straying` is what making adds to the error, in sizes of the path, if that counts."""
    try:
        response, notes = respond(design, steps), design.notes
    except InputError:
        return None
    mechanism, target, size = design.mechanism, problem.target, problem.coordinates.size
    held = margins(problem.spec.limits, mechanism, response.at)
    faults = {f"limits.{margin.key}": str(margin) for margin in held if not margin.holds}
    coupler = str(mechanism.body_with(*mechanism.output.points))
    turn = np.unwrap(np.angle(mechanism.poses(response.at)[coupler].turn))
    if problem.rotation is not None and abs(turn[-1] - problem.rotation) > _ROTATION_SLACK:
        faults["target.rotation"] = (
            f"The coupler turns {math.degrees(turn[-1]):.1f}°; target.rotation is "
            f"{math.degrees(problem.rotation):g}°."
        )
    error = response.measure(problem.objective)
    miss = error / size
    if not target.continuous or target.rotations is not None:
        poses, disorder = _meeting_poses(problem, response)
        if disorder is not None and not target.continuous:
            miss = _DISORDER * max(miss, disorder / size)
            notes += (f"Taken strictly in order, the points are missed by up to {disorder:.3g}.",)
        if target.rotations is not None:
            twist = np.abs(np.interp(poses, np.arange(len(turn)), turn) - target.rotations).max()
            miss = math.hypot(miss, LEVER * twist)
            notes += (f"The coupler is within {math.degrees(twist):.2g}° of each wanted angle.",)
    if response.measure("max") > _ROUGH * size:
        notes += tuple(_rough_notes(problem, held, response.measure("max") > _POOR_FIT * size))
    error, miss = math.hypot(error, size * straying), math.hypot(miss, straying)
    score = (miss + NEGLIGIBLE) * _awkwardness(problem, design, response)
    return PathCandidate(row, replace(design, notes=notes), error, miss, score, faults)


def _rough_notes(problem: PathProblem, held: list[Margin], poor: bool) -> Iterator[str]:
    asked = problem.spec.mechanism
    if asked.links == 4:
        kind = "" if asked.type == "auto" else " --set mechanism.type=auto"
        method = "" if problem.spec.search.method == "best" else " --set search.method=best"
        yield (
            "Four links follow this path only roughly. For more, run the command again with "
            f"`--set mechanism.links=8{kind}{method}`."
        )
    tight = ", ".join(f"limits.{m.key}" for m in held if abs(m.spare) < 0.01 and m.value != 1)
    if poor and tight:
        yield f"It is at the edge of {tight}. Relax that, or trace a simpler part of the path."


def _meeting_poses(problem: PathProblem, response: Response) -> tuple[Floats, float | None]:
    """Where each of the target's points is met, as a fractional index of the poses.

    If the nearest poses are out of order, these are the nearest in order, with their largest miss.
    """
    target, traced = problem.target, np.asarray(response.generated, complex)
    points, steps = target.points, len(traced) - 1
    if target.timing is not None:
        return np.abs(target.timing) / problem.sweeps[0] * steps, None
    line = shapely.linestrings(traced.real, traced.imag)
    along = shapely.line_locate_point(line, shapely.points(points.real, points.imag))
    poses = np.interp(along, np.r_[0, np.cumsum(np.abs(np.diff(traced)))], np.arange(steps + 1))
    poses[0] = 0
    if (np.diff(poses) > 0).all():
        return poses, None
    kept = thinned(len(points), 400)
    met = in_order(points[kept], traced)
    return np.interp(np.arange(len(points)), kept, met), np.abs(traced[met] - points[kept]).max()


def _awkwardness(problem: PathProblem, design: Design, response: Response) -> float:
    """A factor from 1 up that breaks near ties in favour of the machine that is easier to build."""
    spans = [*itertools.chain(*body_spans(design.mechanism).values())]
    spread = max(spans) / max(min(spans), 1e-12)
    factor = spread**0.05 * max(spread / 12, 1) ** 0.25
    factor *= max(max(spans) / problem.coordinates.size, 1) ** 0.05
    if not problem.target.continuous:
        # Of two paths through the same points, the one with no detour is the one that was meant.
        traced, direct = (np.abs(np.diff(c)).sum() for c in (response.generated, response.wanted))
        factor *= max(traced / direct, 1) ** 0.5
    return float(factor)


def joints(rows: Floats) -> Points:
    """Where the joints of each row are at three poses, to tell machines apart."""
    found = np.zeros((len(rows), 8), complex)
    for kind in np.unique(rows[:, v.KIND]):
        own = rows[rows[:, v.KIND] == kind]
        pin, direction = encoding.coupler_poses(own, np.array([0, 0.4, 0.8]))
        pivot, far = encoding.vector(own, v.OX), pin + own[:, v.COUPLER, None] * direction
        second = pivot if kind == v.SLIDER_CRANK else encoding.vector(own, v.QX)
        found[rows[:, v.KIND] == kind] = np.c_[pivot, second, pin, far]
    return found


def distinct(rows: Floats, most: int, alike: float = _ALIKE) -> list[int]:
    """The indices of up to `most` rows, each unlike all those kept before it."""
    places, left = joints(rows), np.ones(len(rows), bool)
    sizes = np.maximum(np.abs(places).max(axis=1), 0.5)
    kept: list[int] = []
    while left.any() and len(kept) < most:
        first = int(left.argmax())
        kept.append(first)
        apart = np.abs(places - places[first]).max(axis=1) > alike * np.minimum(sizes, sizes[first])
        left &= apart | (rows[:, v.KIND] != rows[first, v.KIND])
    return kept


def offer(
    problem: PathProblem, candidates: Sequence[PathCandidate], monitor: Monitor
) -> list[Design]:
    """The best, then other solutions and every kind tried, with the cognates of each."""
    ranked = _ranked(problem, candidates)
    if not ranked:
        return []
    ranked = [ranked[i] for i in distinct(np.array([c.row for c in ranked]), len(ranked))]
    tidy = total_excess(np.array([c.row for c in ranked]), problem.tiers[0]) < _TIDY_ENOUGH
    # A machine that is cramped may have no layout, so each kind's best with room is offered too.
    sorts = [(c.design.type, problem.cramped and own) for c, own in zip(ranked, tidy, strict=True)]
    first_of_kind = dict(zip(sorts[::-1], ranked[::-1], strict=True)).values()
    chosen: list[PathCandidate] = []
    solutions = 0
    for candidate in ranked:
        if (solutions >= OFFERED and candidate not in first_of_kind) or _among(candidate, chosen):
            continue
        solutions += 1
        chosen.append(candidate)
        if len(chosen) < OFFERED and not monitor.cancelled:
            chosen += [c for c in _cognates(problem, candidate) if not _among(c, chosen)]
    return [candidate.design for candidate in chosen]


def _among(candidate: PathCandidate, chosen: list[PathCandidate]) -> bool:
    """As built, two of one kind with one error are mirror images, which are one design."""
    as_built = candidate.design.spec.search.minimize == "as-built"
    return any(
        len(distinct(np.array([c.row, candidate.row]), 2)) == 1
        or (as_built and c.row[v.KIND] == candidate.row[v.KIND] and _same_error(c, candidate))
        for c in chosen
    )


def _same_error(first: PathCandidate, second: PathCandidate) -> bool:
    return math.isclose(first.error, second.error, rel_tol=0.005)


def _cognates(problem: PathProblem, source: PathCandidate) -> list[PathCandidate]:
    """Those that meet the limits, and keep the timing and the coupler's angles if there are any."""
    if problem.target.rotations is not None:
        return []
    x, y = problem.coordinates.outward(source.row[v.OX], source.row[v.OY])
    note = f"A cognate: it traces the same curve as the four-bar driven at ({x:.4g}, {y:.4g})."
    least, most = problem.sweeps
    rows = [
        row
        for row in cognates(source.row)
        if least - 1e-6 <= abs(row[v.SWEEP]) <= most + 1e-6 and problem.allows(row)
    ]
    checked = (check(problem, row, (note,)) for row in rows)
    same = 1.05 * source.error + NEGLIGIBLE * problem.coordinates.size
    return [c for c in checked if c and not c.faults and c.error <= same]


def refusal(candidates: Sequence[PathCandidate]) -> NoMechanismError:
    """Says which limits the nearest miss breaks."""
    if not candidates:
        return NoMechanismError(
            "No mechanism was found that assembles along the whole path. Relax [limits], or "
            "raise search.effort."
        )
    faults = min(candidates, key=lambda c: len(c.faults)).faults
    return NoMechanismError(
        f"No mechanism was found within the limits. In the nearest: {' '.join(faults.values())} "
        f"Relax {' or '.join(faults)}, try another mechanism.type, or raise search.effort."
    )
