"""Joins the rows of a table into a curve."""

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.target.defects import Curve, Place, jump
from synth.target.noise import long_steps, scatter, smoothed
from synth.target.reading import POINTS, Reading

# From this many rows, a table is taken to sample a curve and not to list its corners.
DENSE = 20
# Values this close, as a share of the range, are two measurements of one.
NEARLY = 0.1


def merged(x: Floats, y: Floats, place: Place, reading: Reading) -> tuple[Floats, Floats]:
    """The rows in order, with one value for each x."""
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    starts = np.flatnonzero(np.r_[True, np.diff(x) > 1e-9 * np.ptp(x)])
    low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
    means = np.add.reduceat(y, starts) / np.diff(np.r_[starts, len(x)])
    worst = int(np.argmax(high - low))
    spread = high[worst] - low[worst]
    allowed = allowed_spread(high - low, np.ptp(y))
    if spread > (allowed if len(x) >= DENSE else 1e-3 * np.ptp(y)):
        fix = "Give each place one value, and the change a stretch to happen over."
        raise jump(low[worst], high[worst], place(x[starts[worst]]), POINTS, fix)
    if spread > 1e-9 * np.ptp(y):
        reading.notes.append(
            f"Rows at the same place were averaged. They differ by up to {spread:.3g}, "
            f"at {place(x[starts[worst]])}."
        )
    return x[starts], np.where(low == high, low, means)


def allowed_spread(spreads: Floats, size: float) -> float:
    """Between values at one place. Repeated runs differ everywhere; a jump differs in one place."""
    return float(max(NEARLY * size, min(4 * np.median(spreads), 3 * NEARLY * size)))


def joined(
    x: Floats, y: Floats, how: str, place: Place, reading: Reading, period: float | None = None
) -> Curve:
    """The curve through sorted rows. With a period, it runs on to the first row's repeat."""
    if how == "none":
        raise InputError('"none" is only for a path. Use linear or smooth.', "target.interpolation")
    noise = scatter(x, y)
    if period:
        x, y = np.r_[x, x[0] + period], np.r_[y, y[0]]
    if how == "linear":
        if noise:
            reading.notes.append(
                f"The points scatter by about {noise:.2g}, and the target follows that. "
                'Set target.interpolation = "smooth" to take it out.'
            )
        return lambda at: np.interp(at, x, y)
    _refuse_jumps(x, y, place)
    for gap in np.flatnonzero(long_steps(x) & (np.abs(np.diff(y)) > NEARLY * np.ptp(y)))[:1]:
        reading.notes.append(f"No rows lie from {place(x[gap])} to {place(x[gap + 1])}: bridged.")
    if not noise:
        return _spline(x, y, wraps=bool(period))
    reading.notes.append(smoothing_note(noise))
    fine, values = smoothed(x, y, noise, period)
    return lambda at: np.interp(at, fine, values)


def smoothing_note(noise: float) -> str:
    return (
        f"Noise of about {noise:.2g} (standard deviation) was smoothed out of the points. "
        'Set target.interpolation = "linear" to keep it.'
    )


def _refuse_jumps(x: Floats, y: Floats, place: Place) -> None:
    if len(x) < DENSE:
        return
    rises = np.abs(np.diff(y))
    slopes, step = rises / np.diff(x), int(rises.argmax())
    others = np.sort(slopes)[-3]
    if rises[step] > 0.25 * np.ptp(y) and slopes[step] > 5 * others:
        fix = 'Correct that row, or set target.interpolation = "linear" for a steep ramp.'
        raise jump(y[step], y[step + 1], place(x[step + 1]), POINTS, fix)


def _spline(x: Floats, y: Floats, wraps: bool) -> Curve:
    """A cubic spline whose slopes are held back where it would overshoot a dwell or a corner.

    The bound is Hyman's, three times the lesser secant. It is left off beside a turning point,
    where a true curve does pass beyond its samples.
    """
    from scipy.interpolate import CubicHermiteSpline, CubicSpline

    start, span, size = x[0], x[-1] - x[0], np.ptp(y) or 1.0
    x, y = (x - start) / span, y / size
    slopes = CubicSpline(x, y, bc_type="periodic" if wraps else "not-a-knot")(x, 1)

    def around(of_steps: np.ndarray) -> np.ndarray:
        """Two steps before each row and two after, a column each."""
        padded = np.pad(of_steps, 2, "wrap") if wraps else np.pad(of_steps, 2, "edge")
        return np.lib.stride_tricks.sliding_window_view(padded, 4)

    secants, steps = around(np.diff(y) / np.diff(x)), around(np.diff(x))
    monotonic = (secants.min(axis=1) >= 0) | (secants.max(axis=1) <= 0)
    if not wraps:
        # A turning point may lie within an end step, where no row beyond can show it.
        monotonic[[0, 1, -2, -1]] = False
    flat = secants == 0
    dwell = (flat[:, 1] & (flat[:, 0] | flat[:, 2])) | (flat[:, 2] & flat[:, 3])
    # One level step among equal ones may straddle a peak. Among chosen corners it is a dwell.
    longer = steps[:, 1:3] / steps[:, 2:0:-1]
    chosen = wraps and len(x) <= DENSE and np.ptp(steps) > 0.01 * steps.max()
    dwell |= (flat[:, 1:3] & ((longer > 1.5) | chosen)).any(axis=1)
    gap = around(long_steps(x))[:, 1:3].any(axis=1)
    before, after = secants[:, 1], secants[:, 2]
    bound = np.where(before * after > 0, 3 * np.minimum(np.abs(before), np.abs(after)), 0)
    held = np.sign(after) * np.clip(slopes * np.sign(after), 0, bound)
    curve = CubicHermiteSpline(x, y, np.where(monotonic | dwell | gap, held, slopes))
    return lambda at: size * curve((np.asarray(at) - start) / span)
