"""Where grown linkages come from: at random, or from others by adding or removing a dyad."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from synth.arrays import Flags, Floats, Points
from synth.path.growing.kernels.layers import Indices
from synth.path.growing.kernels.variables import CRANK, FLOOR, GROUND, PLACES, SHIFT, SWEEP
from synth.path.growing.linkages import Linkages, Poses, is_sound
from synth.path.growing.problem import GrowingProblem

_POSES = 24
# For each start: the linkages that are drawn, and the tracing points that are tried on each.
_DRAWN, _TRACERS = 3, 4
# For each dyad that is added, so many are drawn, as few of them keep the transmission angle.
_DRAWN_FOR_GROWTH = 3
# A start may come this many radians short of the transmission angle.
_LENIENCE = math.radians(4)
_ON_THE_GROUND, _SIDE_BY_SIDE = 0.45, 0.25
_AT_THE_TRACER = 0.55


@dataclass(frozen=True)
class Moves:
    problem: GrowingProblem
    random: Generator

    def starts(self, dyads: int, count: int) -> Linkages:
        """Random linkages, each moved, turned and scaled to lie on the path as well as it can."""
        random, total = self.random, _DRAWN * count
        least, most = self.problem.path.sweeps
        sweeps = least + (most - least) * random.random(total) ** (2 / dyads)
        sweeps *= random.choice(self.problem.path.directions, total)
        places, hosts = np.zeros((total, 3 * dyads + 2), complex), self._topologies(dyads, total)
        poses = Poses.of_cranks(places[:, 0], self._angles(sweeps), 2 * dyads + 2)
        for dyad in range(dyads):
            for end in 3 * dyad + 1, 3 * dyad + 2:
                places[:, end] = self._place_on(hosts[:, end], places, 2.0)
            if not dyad:
                places[:, 1] = 1
            (fit,) = np.nonzero(self._choose_middle(poses, places, hosts, dyad))
            if not len(fit):
                return Linkages.of(sweeps, places, hosts)[:0]
            kept = np.r_[fit, random.choice(fit, total - len(fit))]
            sweeps, places, hosts, poses = sweeps[kept], places[kept], hosts[kept], poses[kept]
            poses.add_dyad(dyad, places, hosts)
        tried = [self._placed(sweeps, places, hosts, poses) for _ in range(_TRACERS)]
        misses = np.array([miss for _, miss in tried])
        x = np.array([own.x for own, _ in tried])[misses.argmin(axis=0), np.arange(total)]
        return self._floored(Linkages(x, hosts)[np.argsort(misses.min(axis=0))[:count]])

    def grown(self, parents: Linkages, count: int) -> Linkages:
        """A new dyad carries the tracing point, or a later dyad's end, close beside its own end.

        So the curve hardly changes, and a fit has six more numbers to improve it with.
        """
        dyads, random = parents.dyads, self.random
        places = np.r_[np.arange(4, 3 * dyads, 3), np.arange(5, 3 * dyads, 3), 3 * dyads + 1]
        shares = np.where(places == places[-1], _AT_THE_TRACER, (1 - _AT_THE_TRACER) / len(places))
        counts = random.multinomial(count, shares / shares.sum())
        found = [
            self._carried(self._drawn(parents, _DRAWN_FOR_GROWTH * own), point)[:own]
            for point, own in zip(places, counts, strict=True)
            if own
        ]
        return sum(found[1:], found[0])

    def shrunk(self, parents: Linkages) -> Linkages:
        """Each without each dyad in turn. What that carried goes to the links that it hung from."""
        found = []
        for dyad in range(parents.dyads):
            hosts, own = parents.hosts, range(3 * dyad + 1, 3 * dyad + 4)
            for side in range(2):
                hosts = np.where(hosts == 2 * dyad + 2 + side, hosts[:, [own[side]]], hosts)
            hosts = np.delete(np.where(hosts > 2 * dyad + 3, hosts - 2, hosts), own, axis=1)
            fewer = parents.with_places(np.delete(parents.places, own, axis=1), hosts)
            found.append(fewer[is_sound(hosts)])
        return sum(found[1:], found[0])

    def shaken(self, parents: Linkages, count: int) -> Linkages:
        """Half have some points moved, and half one dyad hung from somewhere else."""
        random, moved = self.random, self._drawn(parents, count // 2)
        shape = moved.hosts.shape
        steps = self._scatter(shape) * random.choice([0.05, 0.15, 0.4], (shape[0], 1))
        found = moved.with_places(moved.places + steps * (random.random(shape) < 0.3), moved.hosts)
        for dyad in range(1, parents.dyads):
            share = math.ceil(count / 2 / (parents.dyads - 1))
            drawn = self._drawn(parents, _DRAWN_FOR_GROWTH * share)
            found += self._hung(drawn, drawn.places, drawn.hosts, dyad, int(random.integers(2)))[
                :share
            ]
        return found

    def _drawn(self, parents: Linkages, count: int) -> Linkages:
        """Mostly from the front."""
        return parents[(self.random.random(count) ** 2 * len(parents)).astype(int)]

    def _carried(self, parents: Linkages, point: int) -> Linkages:
        dyad, count = (point - 1) // 3, len(parents)
        beside = np.exp(parents.x[:, FLOOR] + 1j * self.random.uniform(0, math.tau, count))
        new = [3 * dyad + 1] * 3
        places = np.insert(parents.places, new, 0, axis=1)
        places[:, new[0]] = parents.places[:, point] + beside * self.random.uniform(1, 1.4, count)
        hosts = np.where(parents.hosts >= 2 * dyad + 2, parents.hosts + 2, parents.hosts)
        hosts = np.insert(hosts, new, 2 * dyad + 2, axis=1)
        hosts[:, new[0]], hosts[:, point + 3] = parents.hosts[:, point], 2 * dyad + 2
        return self._hung(parents, places, hosts, dyad, 1)

    def _hung(
        self, parents: Linkages, places: Points, hosts: Indices, dyad: int, side: int
    ) -> Linkages:
        """With one end of a dyad on a random link, and a middle that suits; those that have one."""
        end, count = 3 * dyad + 1 + side, len(parents)
        hosts[:, end] = self._earlier_links(dyad, count)
        places[:, end] = self._place_on(hosts[:, end], places, 0.8)
        poses = Poses.of_cranks(places[:, 0], self._angles(parents.x[:, SWEEP]), 2 * dyad + 2)
        for earlier in range(dyad):
            poses.add_dyad(earlier, places, hosts)
        fit = self._choose_middle(poses, places, hosts, dyad)
        return parents.with_places(places, hosts)[fit & is_sound(hosts)]

    def _topologies(self, dyads: int, count: int) -> Indices:
        """Each dyad hangs from the one before, but the last two may both hang from earlier ones."""
        random, hosts = self.random, np.zeros((8 * count, 3 * dyads + 2), np.int64)
        hosts[:, 1], hosts[:, 3::3] = CRANK, 2 * np.arange(1, dyads + 1)
        for dyad in range(1, dyads):
            hosts[:, 3 * dyad + 1] = 2 * dyad + random.integers(2, size=len(hosts))
            hosts[:, 3 * dyad + 2] = self._earlier_links(dyad, len(hosts))
        if dyads > 2:
            (apart,) = np.nonzero(random.random(len(hosts)) < _SIDE_BY_SIDE)
            hosts[apart, -7] = random.integers(1, 2 * dyads - 4, len(apart))
            hosts[apart, -3] = 2 * dyads - 4 + random.integers(2, size=len(apart))
        hosts[:, -1] = 2 * dyads + random.integers(2, size=len(hosts))
        sound = hosts[is_sound(hosts)]
        return sound[np.arange(count) % len(sound)]

    def _earlier_links(self, dyad: int, count: int) -> Indices:
        moving = self.random.integers(CRANK, 2 * dyad + 2, count)
        return np.where(self.random.random(count) < _ON_THE_GROUND, GROUND, moving)

    def _angles(self, sweeps: Floats) -> Floats:
        """Those along the path, and then any that complete the turn."""
        working = np.outer(sweeps, np.linspace(0, 1, _POSES + 1))
        rest = np.outer(np.copysign(math.tau, sweeps) - sweeps, np.linspace(0, 1, 8))
        return np.c_[working, sweeps[:, None] + rest] if self.problem.returns else working

    def _scatter(self, shape: int | tuple[int, ...]) -> Points:
        return self.random.normal(size=shape) + 1j * self.random.normal(size=shape)

    def _place_on(self, links: Indices, places: Points, reach: float) -> Points:
        """Around each link's first two pins; on the ground, within about `reach` of the crank."""
        rows, dyad = np.arange(len(links)), np.maximum(links // 2, 1)
        start = places[rows, np.where(links > CRANK, 3 * dyad - 2 + links % 2, 0)]
        tip = places[rows, np.where(links > CRANK, 3 * dyad, 1)]
        scatter = self._scatter(len(links))
        fixed = places[:, 0] / 2 + reach * scatter
        return np.where(links == GROUND, fixed, start + (tip - start) * (0.5 + 0.7 * scatter))

    @np.errstate(invalid="ignore", divide="ignore")
    def _choose_middle(self, poses: Poses, places: Points, hosts: Indices, dyad: int) -> Flags:
        """Fill in a dyad's middle so that it keeps the transmission angle; which of them can.

        Its angle when its ends are nearest, and when furthest, give its two lengths.
        """
        start, end = (poses.track(hosts[:, 3 * dyad + i], places[:, 3 * dyad + i]) for i in (1, 2))
        squares, random = np.abs(end - start) ** 2, self.random
        near, far = squares.min(axis=1), squares.max(axis=1)
        most = math.cos(max(math.acos(self.problem.rules.working) - _LENIENCE, 0.05))
        cosines = most * (1 - 1.4 * random.random((2, 4, len(near))) ** 2) * [[[1]], [[-1]]]
        product = (far - near) / (cosines[0] - cosines[1])
        both = near + product * cosines[0]
        real = (product > 0) & (both > product) & (both < 4 * product)
        first = real.argmax(axis=0), np.arange(len(near))
        together, apart = (np.sqrt(both[first] + way * product[first]) for way in (1, -1))
        apart *= random.choice([1, -1], len(near))
        along = 0.5 + together * apart / (2 * squares[:, 0])
        across = np.sqrt((together + apart) ** 2 / (4 * squares[:, 0]) - along**2)
        reach = along + 1j * across * random.choice([1, -1], len(near))
        places[:, 3 * dyad + 3] = start[:, 0] + (end - start)[:, 0] * reach
        return real[first] & np.isfinite(reach)

    @np.errstate(invalid="ignore", divide="ignore")
    def _placed(
        self, sweeps: Floats, places: Points, hosts: Indices, poses: Poses
    ) -> tuple[Linkages, Floats]:
        """With a random tracing point, on the path by the best similarity; and how far off it."""
        path, places = self.problem.path, places.copy()
        places[:, -1] = self._place_on(hosts[:, -1], places, 0.0)
        traced = np.nan_to_num(poses.track(hosts[:, -1], places[:, -1])[:, : _POSES + 1])
        wanted = self.problem.outline(_POSES)
        if path.target.timing is None:
            traced = _in_equal_steps(traced)
        if path.target.closed:
            traced, wanted = traced[:, :-1], wanted[:-1]
        middles = traced.mean(axis=1), wanted.mean()
        traced, wanted = traced - middles[0][:, None], wanted - middles[1]
        shifts = range(_POSES if path.target.closed else 1)
        likeness = traced.conj() @ np.array([np.roll(wanted, -shift) for shift in shifts]).T
        shift, squares = np.abs(likeness).argmax(axis=1), (np.abs(traced) ** 2).sum(axis=1)
        factor = likeness[np.arange(len(shift)), shift] / squares
        miss = np.sqrt(np.abs(wanted @ wanted.conj() - np.abs(factor) ** 2 * squares) / _POSES)
        places = (places - middles[0][:, None]) * factor[:, None] + middles[1]
        placed = Linkages.of(sweeps, places, hosts)
        placed.x[:, SHIFT] = shift / _POSES
        return placed, np.nan_to_num(miss * self.problem.awkwardness(places), nan=np.inf)

    def _floored(self, linkages: Linkages) -> Linkages:
        spans = np.abs(np.diff(linkages.x[:, PLACES:], axis=1)).max(axis=1, initial=1e-9)
        linkages.x[:, FLOOR] = self.problem.floors(spans)
        return linkages


def _in_equal_steps(tracks: Points) -> Points:
    """Of the length along each row."""
    along = np.cumsum(np.abs(np.diff(tracks, axis=1, prepend=tracks[:, :1])), axis=1)
    apart = 2 * np.arange(len(tracks))[:, None]
    shares = along / (along[:, -1:] + 1e-300) + apart
    wanted = np.linspace(0, 1, tracks.shape[1]) + apart
    return np.interp(wanted.ravel(), shares.ravel(), tracks.ravel()).reshape(tracks.shape)
