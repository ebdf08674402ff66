"""A path from formulas or points, with its timing and the coupler's rotation."""

from collections.abc import Callable

import numpy as np

from synth.arrays import Floats, Points
from synth.errors import InputError
from synth.target.defects import SMALLEST, Curve, checked_values, figure, with_limits
from synth.target.formula import parse_formula
from synth.target.joining import DENSE, smoothing_note
from synth.target.model import PathTarget
from synth.target.noise import scatter, smoothed
from synth.target.path_smoothing import beneath_noise, distances, fits_better, through
from synth.target.reading import POINTS, Reading, require_points

_STEPS = 2000
_FORMULA_POINTS = 21
# Ends this close, as a share of the path's size, are one point.
_SAME = 1e-6
_CORNER = np.radians(25)
# A plain spline that strays less than this from the corners and straight runs will do.
_STRAY = 1e-3


def path_target(reading: Reading) -> PathTarget:
    spec = reading.spec
    each = spec.rotation if isinstance(spec.rotation, tuple) else None
    listed = spec.timing if spec.timing is not None else each
    count = None if listed is None else len(listed)
    how = "smooth"
    if spec.points is None:
        curve, points, closed = _from_formulas(reading, count)
        given = len(points)
    else:
        points = reading.rows(2, 2, "[x, y]") @ np.array([1, 1j])
        given = len(points)
        points, closed = _distinct(points, reading, keep_pauses=count is not None)
        curve, how = _joined(points, closed, reading, separate=count is not None)
    timing = _per_point(spec.timing, given, "timing")
    rotations = _per_point(each, given, "rotation")
    if timing is not None:
        _check_timing(timing, len(points), closed)
    rotation = _rotation(spec.rotation, rotations, len(points), closed)
    return PathTarget(
        curve=curve,
        points=points,
        continuous=how != "none",
        closed=closed,
        timing=None if timing is None else np.radians(timing[: len(points)]),
        rotation=rotation,
        rotations=None if rotations is None else np.radians(rotations[: len(points)]),
        notes=reading.all_notes,
    )


def _closure(points: Points, reading: Reading, key: str) -> tuple[bool, bool]:
    """Whether the path is closed, and whether its last point repeats its first."""
    size = np.abs(points - points[0]).max()
    if size <= max(1e-12 * np.abs(points).max(), SMALLEST):
        raise InputError(
            f"the path is constant at ({points[0].real:g}, {points[0].imag:g}), so nothing would "
            "move. Give one that goes somewhere.",
            key,
        )
    gap = abs(points[-1] - points[0])
    repeats = bool(gap <= _SAME * size)
    if reading.spec.closed is not None:
        return reading.spec.closed, repeats
    reading.assumed["closed"] = repeats
    if (
        not repeats
        and len(points) >= DENSE
        and gap <= max(1.5 * np.median(np.abs(np.diff(points))), 0.02 * size)
    ):
        reading.notes.append(
            "The path ends near its start but is open. Set target.closed = true for a loop."
        )
    return repeats, repeats


def _coordinate(text: object, name: str) -> Curve:
    key = f"target.{name}"
    if not isinstance(text, str):
        raise InputError(f'a path needs a formula in s here, such as {name} = "2*s".', key)
    formula = parse_formula(text, ("s",), key)
    curve = with_limits(lambda s: formula(s=s), (0, 1))
    checked_values(curve, (0, 1), lambda s: f"s = {figure(s, 1)}", key)
    return curve


def _from_formulas(reading: Reading, count: int | None) -> tuple[Points, Points, bool]:
    x, y = _coordinate(reading.spec.x, "x"), _coordinate(reading.spec.y, "y")

    def at(s: Floats) -> Points:
        return x(s) + 1j * y(s)

    s = np.linspace(0, 1, _STEPS + 1)
    curve = at(s)
    closed, repeats = _closure(curve, reading, "target.x")
    curve = at(_refined(s, curve, at))
    curve = curve[np.r_[True, np.diff(curve) != 0]]
    if closed and not repeats:
        reading.notes.append("The formulas do not return to their start: a line closes the path.")
        curve = np.r_[curve, curve[0]]
    if closed:
        curve[-1] = curve[0]
    timing = reading.spec.timing or (0,)
    if closed and repeats and abs(timing[-1] - timing[0]) == 360:
        raise InputError(
            "the last angle is the first again. Leave it out: a closed path returns by itself.",
            "target.timing",
        )
    count = _FORMULA_POINTS if count is None else max(count, 2)
    return curve, at(np.linspace(0, 1, count, endpoint=not (closed and repeats))), closed


def _refined(s: Floats, curve: Points, at: Callable[[Floats], Points]) -> Floats:
    """More values of s wherever the chords cut a corner."""
    tolerance = 2e-6 * np.abs(curve - curve[0]).max()
    for _ in range(12):
        middles = (s[:-1] + s[1:]) / 2
        off = np.abs(at(middles) - (curve[:-1] + curve[1:]) / 2) > tolerance
        if not off.any() or len(s) > 2 * _STEPS:
            break
        s = np.sort(np.r_[s, middles[off]])
        curve = at(s)
    return s


def _distinct(points: Points, reading: Reading, keep_pauses: bool) -> tuple[Points, bool]:
    closed, repeats = _closure(points, reading, POINTS)
    if not keep_pauses:
        points = points[_moved(points)]
    if closed and repeats:
        points = points[:-1]
    require_points(len(points), 2)
    return points, closed


def _moved(points: Points) -> np.ndarray:
    return np.r_[True, np.abs(np.diff(points)) > 1e-10 * np.abs(points - points[0]).max()]


def _joined(points: Points, closed: bool, reading: Reading, separate: bool) -> tuple[Points, str]:
    corners = np.r_[points, points[0]] if closed else points
    corners = corners[_moved(corners)]
    # Rows are taken in equal steps, since distance along a noisy path is itself noisy.
    rows = np.arange(len(corners), dtype=float)
    noises = [scatter(rows, part) for part in (corners.real, corners.imag)]
    noisy = _is_noisy(corners, noises)
    dense = len(points) >= DENSE and (noisy or not len(_corners(corners, closed=False)))
    how = reading.interpolation("none" if separate else "smooth" if dense else "linear")
    if how == "none":
        return corners, how
    along = np.r_[0, np.cumsum(np.abs(np.diff(corners)))]
    along /= along[-1]
    even = np.linspace(0, 1, _STEPS + 1)
    # A step that falls on a corner would leave a piece of no length.
    apart = np.abs(even - along[np.searchsorted(along, even - 1e-9)]) > 1e-9
    fine = np.sort(np.r_[along, even[apart]])
    if how == "linear":
        if reading.spec.interpolation is None and 4 < len(points) < DENSE:
            reading.notes.append(
                'The points are joined by straight lines. Set target.interpolation = "smooth" '
                'for a curve, or "none" if only the points count.'
            )
        curve = np.interp(fine, along, corners)
    elif noisy:
        curve = _without_noise(corners, closed, max(noises), reading)
    else:
        corners[-1] = corners[0] if closed else corners[-1]
        curve = _spline(corners, closed, along, fine, reading)
    if closed:
        curve[-1] = curve[0]
    return curve, how


def _keeps_corners(reading: Reading) -> bool:
    """Asked only where it makes a difference, so that a saved design records it only there."""
    if reading.spec.keep_corners is None:
        reading.assumed["keep_corners"] = True
    return reading.spec.keep_corners is not False


def _without_noise(points: Points, closed: bool, noise: float, reading: Reading) -> Points:
    """Smoothing along the rows suits a measured motion best, unless it cuts into the shape."""
    from threadpoolctl import threadpool_limits

    rows = np.arange(len(points), dtype=float)
    # The matrices are small, and threads that wait on each other take many times as long.
    with threadpool_limits(1):
        x, y = (
            smoothed(rows, part, 0, rows[-1] if closed else None)[1] if np.ptp(part) else part[0]
            for part in (points.real, points.imag)
        )
        curve = x + 1j * y
        away = distances(points, curve)
        if reading.spec.keep_corners is not False:
            sharp, scattered = beneath_noise(points, closed, noise)
            nearer = distances(points, sharp)
            if fits_better(nearer, away, scattered) and _keeps_corners(reading):
                curve, away, noise = sharp, nearer, scattered
    worst = points[away.argmax()]
    reading.notes += [
        smoothing_note(noise),
        f"Errors are measured from the smoothed curve, which passes within {away.max():.2g} of "
        f"every point. The farthest is ({worst.real:g}, {worst.imag:g}).",
    ]
    return curve


def _spline(points: Points, closed: bool, along: Floats, at: Floats, reading: Reading) -> Points:
    from scipy.interpolate import CubicSpline

    curve = CubicSpline(along, points, bc_type="periodic" if closed else "not-a-knot")(at)
    # A few points are only places to pass, and show neither corners nor straight runs.
    if len(points) - closed < DENSE:
        return curve
    kept = through(points, _corners(points, closed), closed, at)
    strays = np.abs(kept - curve).max() > _STRAY * np.abs(points - points[0]).max()
    return kept if strays and _keeps_corners(reading) else curve


def _is_noisy(corners: Points, noises: list[float]) -> bool:
    """Uneven steps along a clean curve scatter too, but they do not make it zigzag."""
    turns = _turns(corners)
    return any(noises) and bool(np.mean(turns[1:] * turns[:-1] < -1e-12) > 0.25)


def _turns(corners: Points) -> Floats:
    steps = np.diff(corners)
    return np.angle(steps[1:] / steps[:-1])


def _corners(points: Points, closed: bool) -> np.ndarray:
    """The numbers of the points that turn sharply, and much more than their neighbours."""
    turns = np.abs(_turns(np.r_[points[-2], points] if closed else points))
    turns = np.pad(turns, 2, "wrap" if closed else "edge")
    sharp = turns[2:-2] > np.maximum(_CORNER, 4 * np.minimum(turns[:-4], turns[4:]))
    return np.flatnonzero(sharp) + (not closed)


def _per_point(angles: tuple[float, ...] | None, count: int, name: str) -> Floats | None:
    if angles is None:
        return None
    if len(angles) != count:
        raise InputError(
            f"there are {len(angles)} angles for {count} points. Give one for each.",
            f"target.{name}",
        )
    if max(map(abs, angles)) > 1e6:
        raise InputError("an angle is too large. Give them in degrees.", f"target.{name}")
    return np.array(angles) - angles[0]


def _check_timing(timing: Floats, count: int, closed: bool) -> None:
    key, steps = "target.timing", np.diff(timing)
    for index in np.flatnonzero(steps * steps[0] <= 0):
        raise InputError(
            f"the crank stops or turns back at point {index + 2}. Give angles that only rise or "
            "only fall, counting on past 360 if need be.",
            key,
        )
    turned = abs(timing[count - 1])
    if turned > 360 or (closed and turned == 360):
        raise InputError(f"the crank turns {turned:g}°. Keep the points within one turn.", key)
    if len(timing) > count and abs(abs(timing[-1]) - 360) > 1e-6:
        raise InputError(
            f"the path is back at its start after {abs(timing[-1]):g}°. A closed path takes 360°: "
            "correct the last angle, or set target.closed = false.",
            key,
        )


def _rotation(given: object, rotations: Floats | None, count: int, closed: bool) -> float | None:
    """The coupler's turn from the first point to the last, in radians."""
    whole = given if isinstance(given, int | float) else None
    if rotations is not None and len(rotations) > count:
        whole = rotations[-1]
    if whole is not None and (abs(whole) > 720 or (closed and whole % 360)):
        raise InputError(
            f"the coupler cannot turn {whole:g}° over this path. Round a closed one it comes back "
            "to its first angle; give a list for its angle at each point.",
            "target.rotation",
        )
    turn = whole if rotations is None else rotations[count - 1]
    return None if turn is None else float(np.radians(turn))
