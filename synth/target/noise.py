"""Tells measured scatter from the shape of a curve, and takes it out."""

import itertools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Floats

LEAST_ROWS = 24
# Scatter below this share of the range is rounding; above the other, it is the curve's own shape.
_NEGLIGIBLE, _IMPLAUSIBLE = 1e-4, 0.1
_MOST_KNOTS = 300
_FINE = 2048
# Plain cross-validation now and then keeps the noise; counting each freedom for more prevents it.
_FREEDOM_COST = 1.4


def scatter(x: Floats, y: Floats) -> float:
    """The standard deviation of the noise in sorted rows, or 0 if they are clean.

    High differences of a smooth curve shrink from one order to the next; those of noise do not.
    """
    size = np.ptp(y)
    if len(x) < LEAST_ROWS or size == 0:
        return 0.0
    second, fourth, sixth = (_differences(x, y, order) for order in (2, 4, 6))
    # In a short table, a few corners between straight runs reach into most of the differences.
    if len(fourth) < LEAST_ROWS / 2 or (len(x) < 100 and np.mean(second < 1e-9 * size) > 0.4):
        return 0.0
    low, high = (1.4826 * float(np.median(found)) for found in (fourth, sixth))
    return high if high > 0.6 * low and _NEGLIGIBLE < high / size < _IMPLAUSIBLE else 0.0


def _differences(x: Floats, y: Floats, order: int) -> Floats:
    """Sizes of the divided differences, scaled to leave noise as it is. Dwells are left out."""
    places, values = sliding_window_view(x, order + 1), sliding_window_view(y, order + 1)
    places = (places - places[:, :1]) / (places[:, -1:] - places[:, :1])
    factors = np.ones(places.shape)
    for i, j in itertools.permutations(range(order + 1), 2):
        factors[:, i] /= places[:, i] - places[:, j]
    found = np.abs((factors * values).sum(axis=1)) / np.linalg.norm(factors, axis=1)
    return found[np.ptp(values, axis=1) > 0]


def long_steps(x: Floats) -> np.ndarray:
    """The stretches where a table has left rows out, as over a cam's base circle."""
    steps = np.diff(x)
    return (steps > 8 * np.median(steps)) & (steps > 0.05 * (x[-1] - x[0]))


def smoothed(x: Floats, y: Floats, noise: float, period: float | None) -> tuple[Floats, Floats]:
    """A fine table of the curve beneath the noise, over the rows' range or one whole period."""
    span = period or x[-1] - x[0]
    fine = np.linspace(0, 1, _FINE + 1)
    middle, size = y.mean(), np.ptp(y)
    values, freedom = _penalised_spline((x - x[0]) / span, (y - middle) / size, fine, bool(period))
    # Where there are no rows the fit strays, so a straight line crosses instead.
    held = np.ones(len(fine), bool)
    for gap in np.flatnonzero(long_steps(x)):
        held[1:-1] &= ~((fine > (x[gap] - x[0]) / span) & (fine < (x[gap + 1] - x[0]) / span))[1:-1]
    values = np.interp(fine, fine[held], values[held])
    ripple = min(3, 6 * np.sqrt(freedom / len(x))) * noise / size
    if period:
        top = int(values[:-1].argmax())
        turned = np.roll(values[:-1], -top)
        values = np.roll(_without_ripples(np.r_[turned, turned[0]], ripple)[:-1], top)
        values = np.r_[values, values[0]]
    else:
        values = _without_ripples(values, ripple)
    return x[0] + span * fine, middle + size * values


def _penalised_spline(x: Floats, y: Floats, at: Floats, wraps: bool) -> tuple[Floats, float]:
    """A P-spline on 0 to 1, as stiff as cross-validation finds best, and its degrees of freedom."""
    from scipy import linalg, sparse
    from scipy.interpolate import BSpline

    spans = int(min(max(len(x), 1 / np.median(np.diff(x))), _MOST_KNOTS))
    count = spans if wraps else spans + 3
    every = np.arange(spans + 3)
    fold = sparse.csr_array((np.ones(spans + 3), (every, every % count)))
    knots = np.arange(-3, spans + 4) / spans
    basis, wanted = (BSpline.design_matrix(u.clip(0, 1), knots, 3) @ fold for u in (x, at))
    bends = np.diff(fold.toarray(), 3, axis=0)
    normal, penalty = (basis.T @ basis).toarray(), bends.T @ bends
    # In these modes both matrices are diagonal, so each stiffness costs only a sum.
    shares, modes = linalg.eigh(normal, normal + penalty)
    shares, loads = shares.clip(0, 1), modes.T @ (basis.T @ y)
    gains = 1 / (shares + np.logspace(-3, 9, 73)[:, None] * (1 - shares))
    misfit = y @ y - (loads**2 * gains * (2 - shares * gains)).sum(axis=1)
    freedom = (shares * gains).sum(axis=1)
    best = np.argmin(misfit / np.maximum(len(x) - _FREEDOM_COST * freedom, 1e-9) ** 2)
    return wanted @ (modes @ (gains[best] * loads)), float(freedom[best])


def _without_ripples(values: Floats, ripple: float) -> Floats:
    """Monotonic between the turns that stand out by more than `ripple`: noise adds no maxima."""
    from scipy.optimize import isotonic_regression

    turns, low, high, direction = [0], 0, 0, 0
    for index, value in enumerate(values):
        low, high = (
            (index if value < values[low] else low),
            (index if value > values[high] else high),
        )
        if direction >= 0 and value < values[high] - ripple:
            turns, low, direction = [*turns, high], index, -1
        elif direction <= 0 and value > values[low] + ripple:
            turns, high, direction = [*turns, low], index, 1
    turns += [high if direction > 0 else low, len(values) - 1]
    even = values.copy()
    for start, end in itertools.pairwise(sorted(set(turns))):
        rising = bool(values[end] > values[start])
        even[start : end + 1] = isotonic_regression(values[start : end + 1], increasing=rising).x
    return even
