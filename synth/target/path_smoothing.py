"""A smooth curve through a path's points that keeps its corners and its straight runs."""

import itertools

import numpy as np

from synth.arrays import Floats, Points, extent

_CORNER = np.radians(35)
_NODES = 360
# A straight run has at least this many points, and spans this share of the path's size.
_LEAST_POINTS, _LEAST_RUN = 5, 0.3
# Longer tables are averaged down to this many points before they are fitted.
_MOST_POINTS = 400
_FREEDOM_COST = 1.4


def through(points: Points, corners: np.ndarray, closed: bool, at: Floats) -> Points:
    """A cubic spline through clean points, at shares of the length of their chords.

    A closed path ends on its first point. `corners` are the numbers of the points that stay sharp.
    """
    from scipy.interpolate import CubicSpline

    steps = np.diff(points)
    along = np.r_[0, np.cumsum(np.abs(steps))] / np.abs(steps).sum()
    level = np.abs(np.angle(steps / np.roll(steps, 1))) < 1e-4
    level[0] &= closed
    straight = level | np.roll(level, -1)
    sharp = np.isin(np.arange(len(steps)), corners)
    cuts = np.flatnonzero(sharp | (straight != np.roll(straight, 1)))
    if closed and not len(cuts):
        return CubicSpline(along, points, bc_type="periodic")(at)
    count = len(steps)
    if closed:
        # Twice round, so that the stretch over the start is in one piece.
        points, along = np.r_[points, points[1:]], np.r_[along, 1 + along[1:]]
        cuts, at = np.r_[cuts, cuts[0] + count], np.where(at < along[cuts[0]], at + 1, at)
    else:
        cuts = np.unique(np.r_[0, cuts, count])
    curve = np.interp(at, along, points)

    def end(step: int, cut: int) -> object:
        """It leaves a straight run along that run."""
        if (not closed and cut in (0, count)) or sharp[cut % count]:
            return "not-a-knot"
        return 1, steps[step % count] / np.diff(along)[step % count]

    for first, last in itertools.pairwise(cuts.tolist()):
        if not straight[first % count]:
            own, ends = slice(first, last + 1), (end(first - 1, first), end(last, last))
            inside = (at >= along[first]) & (at <= along[last])
            curve[inside] = CubicSpline(along[own], points[own], bc_type=ends)(at[inside])
    return curve


def beneath_noise(points: Points, closed: bool, noise: float) -> tuple[Points, float]:
    """The curve, and the scatter about it. `noise` is a first guess at that.

    A closed path ends on its first point.
    """
    points = points[:-1] if closed else points
    if (each := -(-len(points) // _MOST_POINTS)) > 1:
        starts = np.arange(0, len(points), each)
        points = np.add.reduceat(points, starts) / np.diff(np.r_[starts, len(points)])
    middle, size = points.mean(), abs(extent(points))
    points, noise = (points - middle) / size, noise / size / np.sqrt(each)
    reach = min(20 * noise, 1 / 8)
    fit = _Fit(points, closed, _corners(points, closed, reach, noise), reach / 2)
    fit.solve()
    for _ in range(2):
        fit.adapt()
        fit.solve()
    scatter = fit.scatter
    if runs := _straight_runs(points, closed, fit.corners, scatter):
        fit.straighten(runs)
        fit.solve()
    return middle + size * fit.curve(), float(size * scatter * np.sqrt(each))


def distances(points: Points, curve: Points) -> Floats:
    import shapely

    ends = np.column_stack([curve.real, curve.imag])
    pieces = shapely.STRtree(shapely.linestrings(np.stack([ends[:-1], ends[1:]], axis=1)))
    spots = shapely.points(points.real, points.imag)
    return pieces.query_nearest(spots, return_distance=True, all_matches=False)[1]


def fits_better(misses: Floats, others: Floats, noise: float) -> bool:
    """Whether, along some stretch, the other curve misses by more than chance explains."""
    stretch = np.ones(max(3, len(misses) // 20))
    # In variances: one point that is three standard deviations off, and a little from each.
    chance = 8 + 0.6 * len(stretch)
    return bool(np.convolve(others**2 - misses**2, stretch).max() > chance * noise**2)


def _leaving(points: Points, closed: bool, reach: Floats, way: int) -> Points:
    """From each point, the chord to the first that is `reach` away. NaN if the path ends first."""
    chords = np.full(len(points), np.nan, complex)
    waiting = np.arange(len(points))
    for ahead in range(way, way * len(points) // (2 if closed else 1), way):
        if not closed:
            waiting = waiting[(waiting + ahead >= 0) & (waiting + ahead < len(points))]
        chord = points[(waiting + ahead) % len(points)] - points[waiting]
        far = np.abs(chord) >= reach[waiting]
        chords[waiting[far]], waiting = chord[far], waiting[~far]
        if not len(waiting):
            break
    return chords


def _corners(points: Points, closed: bool, reach: float, noise: float) -> list[int]:
    """Seen from twice as far, a bend turns twice as much, and a corner the same."""
    near = [_leaving(points, closed, np.full(len(points), reach), way) for way in (-1, 1)]
    far = [
        _leaving(points, closed, 1.9 * np.abs(chords), way)
        for chords, way in zip(near, (-1, 1), strict=True)
    ]
    far = [np.where(np.isnan(long), short, long) for short, long in zip(near, far, strict=True)]
    with np.errstate(invalid="ignore"):
        turn, wider = (np.abs(np.angle(-after / before)) for before, after in (near, far))
    least = np.maximum(_CORNER, 8 * noise / np.minimum(*np.abs(near)))
    found: list[int] = []
    taken = np.zeros(len(points), bool)
    for index in np.argsort(-np.nan_to_num(turn + wider)):
        if min(turn[index], wider[index]) > least[index] and not taken[index]:
            if wider[index] < 1.35 * turn[index]:
                found.append(int(index))
            # Its neighbours see the same turn.
            for way in (-1, 1):
                other = index
                while abs(points[other] - points[index]) < reach:
                    taken[other], other = True, (other + way) % len(points)
    return sorted(found)


class _Fit:
    """Evenly spaced nodes, drawn to the points and held smooth everywhere but at the corners."""

    def __init__(self, points: Points, closed: bool, corners: list[int], step: float) -> None:
        self.points, self.closed, self.corners = points, closed, corners
        self.count = _NODES if closed else _NODES + 1
        along = _along(points, closed, corners, step) * _NODES
        kinks = along[corners].round()
        # Each point's place among the nodes. A corner falls on one.
        self.place = np.interp(along, [0, *along[corners], _NODES], [0, *kinks, _NODES])
        self.kinks = kinks.astype(int) % self.count
        self.stiffness = np.ones(self.count)
        self.straight = np.zeros(self.count)
        self.nodes = np.zeros(self.count, complex)
        self.scatter = 0.0

    def _differences(self, order: int, weights: Floats) -> Floats:
        """The sum of squared differences that straddle no corner, as a matrix."""
        starts = np.arange(self.count if self.closed else self.count - order)
        spans = (starts[:, None] + np.arange(order + 1)) % self.count
        spans = spans[~np.isin(spans[:, 1:-1], self.kinks).any(axis=1)]
        factors = np.diff(np.eye(order + 1), order)[:, 0]
        matrix = np.zeros((self.count, self.count))
        terms = weights[spans[:, 1], None, None] * np.outer(factors, factors)
        np.add.at(matrix, (spans[:, :, None], spans[:, None, :]), terms)
        return matrix

    def solve(self) -> None:
        """As stiff as cross-validation finds best."""
        from scipy import linalg

        before = np.minimum(self.place.astype(int), _NODES - 1)
        share, rows = self.place - before, np.arange(len(self.points))
        basis = np.zeros((len(rows), self.count))
        basis[rows, before], basis[rows, (before + 1) % self.count] = 1 - share, share
        normal = basis.T @ basis
        # The slight cost of bending settles a stretch that has too few points to show its shape.
        penalty = 1e3 * self._differences(3, self.stiffness)
        penalty += self._differences(2, 1e-3 + 1e6 * self.straight)
        ridge = 1e-10 * np.eye(self.count)
        shares, modes = linalg.eigh(normal, normal + penalty + ridge)
        shares, loads = shares.clip(0, 1), modes.T @ (basis.T @ self.points)
        gains = 1 / (shares + np.logspace(-3, 6, 37)[:, None] * (1 - shares))
        trials = modes @ (gains * loads).T
        misfit = (np.abs(basis @ trials - self.points[:, None]) ** 2).sum(axis=0)
        freedom = (shares * gains).sum(axis=1)
        best = np.argmin(misfit / np.maximum(len(rows) - _FREEDOM_COST * freedom, 1e-9) ** 2)
        self.nodes = trials[:, best]
        self.scatter = float(np.sqrt(misfit[best] / max(len(rows) - freedom[best], 1)))

    def adapt(self) -> None:
        """Moves each point's place to where the curve passes it, and gives way at tight bends."""
        from scipy.ndimage import gaussian_filter1d

        curve = self._polyline()
        steps = np.diff(curve)
        tangents = steps[np.minimum(self.place.astype(int), _NODES - 1)]
        misses = self.points - np.interp(self.place, np.arange(len(curve)), curve)
        moves = (misses * tangents.conj()).real / np.maximum(np.abs(tangents) ** 2, 1e-30)
        moves[self.corners] = 0
        self.place = (self.place + moves.clip(-3, 3)).clip(0, _NODES)
        bends = np.abs(np.angle(steps * np.roll(steps, 1).conj()))
        bends = np.resize(bends, self.count)
        bends[self.kinks if self.closed else [0, -1, *self.kinks]] = 0
        bends = gaussian_filter1d(bends, 3, mode="wrap" if self.closed else "nearest")
        self.stiffness = 1e-4 + (1 + bends * _NODES / (2 * np.pi)) ** -4

    def straighten(self, runs: list[np.ndarray]) -> None:
        for run in runs:
            first, last = self.place[run[[0, -1]]]
            inner = np.arange(int(first) + 1, int(last + _NODES * (last < first)))
            self.straight[inner % self.count] = 1

    def _polyline(self) -> Points:
        return np.r_[self.nodes, self.nodes[0]] if self.closed else self.nodes

    def curve(self) -> Points:
        curve = self._polyline()
        return through(curve, self.kinks, self.closed, _shares(curve, 6))


def _shares(curve: Points, parts: int) -> Floats:
    along = np.r_[0, np.cumsum(np.abs(np.diff(curve)))]
    steps = np.arange(parts * (len(curve) - 1) + 1) / parts
    return np.interp(steps, np.arange(len(curve)), along / along[-1])


def _along(points: Points, closed: bool, corners: list[int], step: float) -> Floats:
    """Each point's share of the way, measured along chords that are long beside the noise."""
    ring = np.r_[points, points[0]] if closed else points
    fixed, kept = {0, *corners, len(ring) - 1}, [0]
    for index in range(1, len(ring)):
        far = abs(ring[index] - ring[kept[-1]]) >= step
        if index in fixed and not far and kept[-1] not in fixed:
            kept.pop()
        if far or index in fixed:
            kept.append(index)
    along, start = np.zeros(len(ring)), 0.0
    for first, last in itertools.pairwise(kept):
        chord = ring[last] - ring[first]
        heading = np.exp(-1j * np.angle(chord))
        along[first : last + 1] = start + ((ring[first : last + 1] - ring[first]) * heading).real
        start += abs(chord)
    return (along[: len(points)] / start).clip(0, 1)


def _straight_runs(
    points: Points, closed: bool, corners: list[int], noise: float
) -> list[np.ndarray]:
    """The numbers of the points in each long stretch where no bow stands out from the noise."""
    count, stride = len(points), max(1, len(points) // 100)
    found = []
    for first in sorted({*range(0, count, stride), *corners}):
        end = first + count - 1 if closed else count - 1
        ahead = [corner + count * (closed and corner <= first) for corner in corners]
        end = min([end, *(corner for corner in ahead if corner > first)])
        for last in [*range(first + _LEAST_POINTS - 1, end, stride), end]:
            run = np.arange(first, last + 1) % count
            chord = points[run[-1]] - points[first]
            if abs(chord) < _LEAST_RUN or len(run) < _LEAST_POINTS:
                continue
            if not _is_straight((points[run] - points[first]) * abs(chord) / chord, noise):
                break
            found.append(run)
    runs, taken = [], np.zeros(count, bool)
    for run in sorted(found, key=len, reverse=True):
        if not taken[run[1:-1]].any():
            runs.append(run)
            taken[run] = True
    return runs


def _is_straight(points: Points, noise: float) -> bool:
    """Of points that lie along the real axis."""
    shapes = np.linalg.qr(np.vander(points.real, 4, increasing=True))[0]
    parts = shapes.T @ points.imag
    off = points.imag - shapes[:, :2] @ parts[:2]
    return bool(np.hypot(*parts[2:]) < 2 * noise and off.std() < 1.5 * noise)
