"""Polishes a design: the least largest (or rms, or mean) residual under inequality limits."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Floats
from synth.errors import Cancelled
from synth.numerics.descent import NORMS, descend, measure

Pair = Callable[[Floats], tuple[Floats, Floats]]

# The limits are eased in, so that early steps may cut corners.
_PENALTIES = (1e4, 1e6, 1e9)
_DIFFERENCE = 1e-6


@dataclass(frozen=True, eq=False)
class Polished:
    """`violation` is by how much the worst limit is broken: about 1e-8 where limits bind."""

    x: Floats
    error: float
    violation: float


def minimax(
    evaluate: Pair,
    start: ArrayLike,
    jacobians: Pair | None = None,
    *,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    scale: ArrayLike = 1.0,
    norm: str = "max",
    iterations: int = 100,
    tolerance: float = 1e-5,
    cancelled: Callable[[], bool] = lambda: False,
) -> Polished:
    """Descend from `start`, which may break the limits, to a local minimum.

    `evaluate(x)` returns the residuals and the limits. A limit holds where it is not negative,
    and should be of order 1; there may be none. NaN marks an `x` that is of no use.
    `jacobians(x)` returns their derivatives, one row each and a column a variable; left out, they
    are central differences. `scale` is a large change of each variable, such as one radian.
    `norm` is `max`, `rms` or `mean`. The polish ends after about `iterations` Jacobians, when
    steps gain less than the share `tolerance`, or when `cancelled()`, with the best so far.
    """
    first = np.asarray(start, float)
    unit = np.broadcast_to(np.asarray(scale, float), first.shape)
    bounds = np.array([lower / unit, upper / unit])
    x = np.clip(first / unit, *bounds)
    residuals, limits = evaluate(x * unit)
    count, values = len(residuals), np.concatenate([residuals, limits], dtype=float)

    def stacked(at: Floats) -> Floats:
        if cancelled():
            raise Cancelled
        return np.concatenate(evaluate(at * unit))

    def write_values(_: None, at: Floats, out: Floats) -> None:
        out[:] = stacked(at)

    def write_slopes(_: None, at: Floats, __: Floats, out: Floats) -> None:
        if jacobians:
            parts = [np.reshape(part, (-1, len(at))) for part in jacobians(at * unit)]
            out[:] = (np.vstack(parts) * unit).T
        else:
            for row, nudge in zip(out, _DIFFERENCE * np.eye(len(at)), strict=True):
                row[:] = (stacked(at + nudge) - stacked(at - nudge)) / (2 * _DIFFERENCE)
        out[~np.isfinite(out)] = 0

    stages = list(zip(_PENALTIES, (0.6, 0.25, 0.15), strict=True)) if len(limits) else [(1.0, 1.0)]
    plain_descend = getattr(descend, "py_func", descend)
    with suppress(Cancelled):
        for penalty, share in stages if len(x) else ():
            steps = max(4, round(share * iterations))
            settings = count, NORMS[norm], penalty, steps, tolerance
            plain_descend(write_values, write_slopes, None, x, bounds, values, *settings)
    return Polished(x * unit, *measure(values, count, NORMS[norm]))
