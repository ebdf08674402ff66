"""The 5R by Kiper, Bilgincan and Dede's Chebyshev iteration.

The loop equation is P1 + P2 cos α + P3 cos ψ + P4 cos θ − cos(ψ − θ) = 0. Its residual is made ±L
at five design points: the four corners, and one that moves to the worst residual each time.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.arrays import Floats
from synth.design import Design
from synth.dyad import pinned_dyad
from synth.function import angle_search
from synth.function.brief import Brief
from synth.function.checking import Checked, check, offered
from synth.function.dials import between
from synth.function.linkage import ELBOW, INPUT, OUTPUT
from synth.progress import Monitor
from synth.response import error_figures, respond
from synth.spec.model import Spec

# Points along each input: for one solve, and for a search of the angles.
FINE, _COARSE = 401, 11
_MOST_ITERATIONS = 20
# The iteration has cycled once its moving point is back within this share of each range.
_SAME_POINT = 0.005


@dataclass(frozen=True)
class Iteration:
    """A row for each choice of dials. `point` is the moving point, as shares of the two ranges."""

    point: Floats
    coefficients: Floats
    level: Floats
    least: Floats
    greatest: Floats

    def lengths(self) -> Floats:
        """l₁ to l₄; NaN unless all are real and positive."""
        first, second, third, fourth = self.coefficients.T
        with np.errstate(all="ignore"):
            crank, rocker = 1 / third, -1 / fourth
            squares = 1 + crank**2 + rocker**2 - 2 * crank * rocker * first
            total, gap = np.sqrt(squares + np.outer([2, -2], second * crank * rocker))
            lengths = np.array([crank, (total - gap) / 2, (total + gap) / 2, rocker])
        return np.where(((lengths > 0) & (lengths < np.inf)).all(axis=0), lengths, np.nan)


class Exchange:
    """The iteration on a square grid with an odd number of points a `side`."""

    def __init__(self, brief: Brief, side: int) -> None:
        self.brief, self._side = brief, side
        self._drives = np.reshape(np.meshgrid(*[np.linspace(0, 1, side)] * 2), (2, -1))
        self._levels = brief.samples(self._drives)[1] + 0.5

    def dials(self, choices: Floats) -> dict[int, Any]:
        return angle_search.dial_choices(self.brief.given, self.brief.least_swings, choices)

    def _angles(self, dials: Mapping[int, Any]) -> tuple[Floats, ...]:
        shares = {INPUT: self._drives[0], ELBOW: self._drives[1], OUTPUT: self._levels}
        return tuple(between(dials[dial], share) for dial, share in shares.items())

    def iterate(self, dials: Mapping[int, Any]) -> Iterator[Iteration]:
        """Ends when every choice's moving point has come back to where it has been."""
        theta, alpha, psi = self._angles(dials)
        terms = np.cos(np.stack([0 * psi, alpha, psi, theta, psi - theta], axis=-1))
        sets, count = psi.shape
        points = np.tile([0, count - 1, self._side - 1, count - self._side, count // 2], (sets, 1))
        signs = np.tile([1.0, 1, -1, -1, -1], (sets, 1))
        visited, cycled = [], np.zeros(sets, bool)
        while not cycled.all() and len(visited) < _MOST_ITERATIONS:
            visited.append(self._drives.T[points[:, 4]])
            # The moving point takes the sign of the first corner of the nearer α edge.
            signs[:, 4] = np.where(visited[-1][:, 1] < 0.5, 1, -1)
            rows = np.take_along_axis(terms, points[..., None], axis=1)
            matrix = np.concatenate([rows[..., :4], -signs[..., None]], axis=-1)
            solved = (np.linalg.pinv(matrix) @ rows[..., 4:])[..., 0]
            residual = (terms[..., :4] @ solved[:, :4, None])[..., 0] - terms[..., 4]
            ends = residual.min(axis=1), residual.max(axis=1)
            yield Iteration(visited[-1], solved[:, :4], solved[:, 4], *ends)
            points[:, 4] = np.abs(residual).argmax(axis=1)
            away = np.abs(np.array(visited) - self._drives.T[points[:, 4]]).max(axis=-1)
            cycled |= (away < _SAME_POINT).any(axis=0)

    def costs(self, choices: Floats) -> Floats:
        brief, dials = self.brief, self.dials(choices)
        lengths = np.stack([step.lengths() for step in self.iterate(dials)], axis=1)
        costs = np.full(lengths.shape[1:], 1e3)
        steps, sets = np.nonzero(np.isfinite(lengths[0]))
        crank, coupler, second, rocker = sides = lengths[:, steps, sets, None]
        theta, alpha, psi = (angle[sets] for angle in self._angles(dials))
        b, wanted = crank * np.exp(1j * theta), np.exp(1j * psi)
        chord = np.abs(coupler - second * np.exp(1j * alpha))
        side = np.sign(((1 - b).conj() * wanted).imag[:, b.shape[1] // 2, None])
        arm = pinned_dyad(b, np.ones(1, complex), chord, rocker, side) - 1
        miss = np.angle(arm * wanted.conj())
        sines = np.abs(((arm + 1 - b).conj() * arm).imag) / (chord * rocker)
        ratio = (np.maximum(sides.max(axis=0), 1) / np.minimum(sides.min(axis=0), 1))[:, 0]
        errors = miss / np.ptp(psi, axis=-1, keepdims=True)
        cost = angle_search.cost(brief, errors, sines, ratio, np.ptp(psi + miss, axis=-1))
        if brief.spec.limits.full_rotation:
            reach = np.hstack([(crank + way) ** 2 - chord**2 for way in (1, -1)])
            cosines = (rocker**2 - reach) / (2 * rocker * np.tile(chord, 2))
            cost += angle_search.turning_shortfall(brief, np.sqrt(1 - cosines**2))
        costs[steps, sets] = cost
        return costs.min(axis=0)

    def checked(self, choice: Floats) -> list[Checked]:
        brief, dials, found = self.brief, self.dials(choice), []
        own, _ = angle_search.turned_dials(brief, dials, dict.fromkeys(dials, 0.0))
        steps = list(self.iterate(dials))
        for number, step in enumerate(steps, 1):
            lengths = step.lengths()[:, 0].tolist()
            if not np.isfinite(lengths[0]):
                continue
            table = dict(
                zip(("crank", "coupler", "second_coupler", "rocker"), lengths, strict=True)
            )
            drawn = (brief.drawn("five-bar", table | {"branch": side}, own) for side in (1, -1))
            one = min((check(brief.frame.fit(d)) for d in drawn), key=lambda one: one.error)
            if one.error < np.inf:
                degrees = error_figures(one.design, respond(one.design))["max_degrees"]
                found.append(
                    one.noted(
                        f"Chebyshev iteration {number} of {len(steps)}: the loop equation's "
                        f"residual runs from {step.least[0]:.3g} to {step.greatest[0]:.3g}, with "
                        f"L = {abs(step.level[0]):.3g}. The output's true error is {degrees:.3g}°."
                    )
                )
        return found


def chebyshev(spec: Spec, seed: int, monitor: Monitor) -> list[Design]:
    """Every iteration that gives a real linkage is a candidate, ranked by its true error."""
    brief = Brief(spec)
    size = 2 * len(brief.least_swings)
    exchange = Exchange(brief, _COARSE if size else FINE)
    found = angle_search.search_angles(
        [(exchange.costs, exchange.checked)], size, brief, seed, monitor
    )
    if monitor.cancelled and not any(one.passes for one in found):
        return []
    return offered(found, 'Try other angles, or use search.method = "best".')[:6]
