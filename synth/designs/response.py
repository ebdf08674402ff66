"""What a design really does, beside what was wanted: simulated from its dimensions alone."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from synth.arrays import Floats, Points, extent
from synth.designs.design import Design
from synth.errors import InputError
from synth.model.limits import RATES, rates_of
from synth.model.mechanism import Mechanism, Positions
from synth.spec.model import Spec
from synth.target.model import FunctionTarget, PathTarget, PeriodicTarget, TwoInputTarget

FINE_STEPS = 3600
# The published sums of squares for periodic functions are taken over this many equal steps.
PUBLISHED_STEPS = 500
# Errors of velocity and acceleration are differences over this many, which rounds off a kink.
RATE_STEPS = 180


@dataclass(frozen=True, eq=False)
class Response:
    """One row a pose, over the working range.

    `inputs` has each input's reading, a column each. For a function, `wanted`, `generated` and
    `error` are values of the output. For a path, `generated` is the traced point, `wanted` the
    target's curve (with its own number of rows), and `error` the distance from that.
    `misses` are the errors that the design is judged by: the weighted errors of a function; the
    distances at a path's separate or timed points; or those between two curves, both ways.
    With no target, what is generated counts as wanted, and the errors are 0.
    """

    drive: Floats
    at: Positions
    inputs: Floats
    wanted: Floats | Points
    generated: Floats | Points
    error: Floats
    misses: Floats

    def measure(self, objective: str) -> float:
        """The `max`, the `mean` absolute or, for any other name, the rms of the misses."""
        if objective == "max":
            return float(np.abs(self.misses).max())
        if objective == "mean":
            return float(np.abs(self.misses).mean())
        return float(np.sqrt(np.mean(self.misses**2)))


def respond(design: Design, steps: int = FINE_STEPS) -> Response:
    """Raises `InputError` if the dimensions do not assemble over the whole working range."""
    mechanism, target = design.mechanism, design.target
    drive = mechanism.drives(steps)
    at = mechanism.solve(drive)
    require_assembled(mechanism, drive, at)
    inputs = np.column_stack([put.reading(drive[:, i]) for i, put in enumerate(mechanism.inputs)])
    if target is None:
        made = at[mechanism.output.points[0]] if mechanism.traces_path else mechanism.reading(at)
        return Response(drive, at, inputs, made, made, np.zeros(len(drive)), np.zeros(len(drive)))
    if isinstance(target, PathTarget):
        traced = at[mechanism.output.points[0]]
        error = _distances(traced, target.curve)
        misses = _path_misses(target, mechanism, traced, error)
        return Response(drive, at, inputs, target.curve, traced, error, misses)
    generated = mechanism.reading(at)
    match target:
        case PeriodicTarget():
            wanted, weight = target.value(drive[:, 0]), target.weight(drive[:, 0])
        case FunctionTarget():
            wanted, weight = target.value(inputs[:, 0]), target.weight(inputs[:, 0])
        case TwoInputTarget():
            wanted, weight = target.value(inputs[:, 0], inputs[:, 1]), np.ones(len(drive))
    error = generated - wanted
    # A period's last pose is its first again.
    counted = slice(-1 if isinstance(target, PeriodicTarget) else None)
    return Response(drive, at, inputs, wanted, generated, error, (error * weight)[counted])


def error_figures(design: Design, response: Response) -> dict[str, float]:
    """`rms`, `max` and `mean` in the target's units, and the other measures that suit the task.

    There are none without a target.
    """
    if design.target is None:
        return {}
    figures = {name: response.measure(name) for name in ("rms", "max", "mean")}
    target, output = design.target, design.mechanism.output
    figures["percent_of_range"] = 100 * figures["max"] / output_range(response)
    if isinstance(target, PeriodicTarget):
        figures["sum_squares"] = PUBLISHED_STEPS * figures["rms"] ** 2
        coarse = response.error[:: max(1, (len(response.error) - 1) // RATE_STEPS)]
        for order, (key, weight) in enumerate(
            zip(RATES, rate_weights(design.spec), strict=True), 1
        ):
            if weight:
                rates = rates_of(coarse, design.mechanism, order)
                figures[f"{key}_rms"] = float(np.sqrt(np.mean(rates**2)))
    elif not isinstance(target, PathTarget):
        figures["max_degrees"] = float(np.degrees(figures["max"] / abs(output.scale)))
    elif not target.continuous or target.timing is not None:
        figures["sum_squares"] = float(np.sum(response.misses**2))
    elif design.spec.target.points is not None:
        # Smoothing may have moved the curve away from the points that the user gave.
        traced = np.asarray(response.generated, complex)
        figures["points_max"] = float(_distances(target.points, traced).max())
    return figures


def rate_weights(spec: Spec) -> tuple[float, float]:
    return spec.search.velocity_weight, spec.search.acceleration_weight


def rate_misses(design: Design, errors: Floats) -> list[Floats]:
    """What the velocity and the acceleration add to the misses, where the spec makes them count.

    `errors` are at equal steps over a whole period.
    """
    target, weights = design.target, rate_weights(design.spec)
    if not isinstance(target, PeriodicTarget) or not any(weights):
        return []
    own = target.weight(np.arange(len(errors) - 1) / (len(errors) - 1))
    orders = ((order, weight) for order, weight in enumerate(weights, 1) if weight)
    return [weight * own * rates_of(errors, design.mechanism, order) for order, weight in orders]


def fitted_error(design: Design) -> float:
    """The error that the spec minimizes on paper, with any rates that count in it."""
    objective, response = design.spec.search.minimize, respond(design)
    errors = [response.measure(objective)]
    for misses in rate_misses(design, response.error[:: FINE_STEPS // RATE_STEPS]):
        errors.append(replace(response, misses=misses).measure(objective))
    if objective in ("max", "mean"):
        return max(errors) if objective == "max" else sum(errors)
    return math.hypot(*errors)


def output_range(response: Response) -> float:
    """Of the wanted output; for a path, the diagonal of the box around it."""
    return abs(extent(response.wanted))


def require_assembled(mechanism: Mechanism, drive: Floats, at: Positions) -> None:
    for point, places in at.items():
        broken = np.flatnonzero(~np.isfinite(places))
        if len(broken):
            turned = np.degrees(abs(mechanism.inputs[0].sweep) * drive[broken[0], 0])
            raise InputError(
                f"the links cannot meet at {point} when the input is {turned:.1f}° from its "
                "start. Check their lengths, the branch and the range of the input.",
                "dimensions",
            )


def _path_misses(target: PathTarget, mechanism: Mechanism, traced: Points, away: Floats) -> Floats:
    if target.timing is not None:
        timed = mechanism.solve(np.abs(target.timing / mechanism.inputs[0].sweep))
        return np.abs(timed[mechanism.output.points[0]] - target.points)
    if not target.continuous:
        return _distances(target.points, traced)
    along = np.r_[0, np.cumsum(np.abs(np.diff(target.curve)))]
    even = np.interp(np.linspace(0, along[-1], len(traced)), along, target.curve)
    return np.r_[away, _distances(even, traced)]


def _distances(points: Points, polyline: Points) -> Floats:
    corners = np.column_stack([polyline.real, polyline.imag])
    pieces = shapely.STRtree(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)))
    spots = shapely.points(points.real, points.imag)
    return pieces.query_nearest(spots, return_distance=True, all_matches=False)[1]
