"""Many grown linkages with the same count of dyads, and their rough motion."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from synth.arrays import Flags, Floats, Points
from synth.path.growing.kernels.layers import Indices
from synth.path.growing.kernels.variables import CRANK, GROUND, PLACES, SWEEP

# Two linkages of one topology are alike if no point is this many sizes of the path from its twin.
_ALIKE = 0.2


@dataclass(frozen=True, eq=False)
class Linkages:
    """A row of each array for each linkage: see `kernels.variables`."""

    x: Floats
    hosts: Indices

    @classmethod
    def of(cls, sweeps: Floats, places: Points, hosts: Indices) -> Linkages:
        x = np.zeros((len(places), PLACES + 2 * places.shape[1]))
        x[:, SWEEP], x[:, PLACES::2], x[:, PLACES + 1 :: 2] = sweeps, places.real, places.imag
        return cls(x, hosts)

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, chosen: slice | list[int] | np.ndarray) -> Linkages:
        return Linkages(self.x[chosen], self.hosts[chosen])

    def __add__(self, other: Linkages) -> Linkages:
        return Linkages(np.vstack([self.x, other.x]), np.vstack([self.hosts, other.hosts]))

    @property
    def dyads(self) -> int:
        return self.hosts.shape[1] // 3

    @property
    def places(self) -> Points:
        return self.x[:, PLACES::2] + 1j * self.x[:, PLACES + 1 :: 2]

    def with_places(self, places: Points, hosts: Indices) -> Linkages:
        changed = Linkages.of(self.x[:, SWEEP], places, hosts)
        changed.x[:, :PLACES] = self.x[:, :PLACES]
        return changed

    def distinct(self, most: int) -> list[int]:
        """The indices of up to `most`, each unlike all those kept before it."""
        places, left, kept = self.places, np.ones(len(self), bool), list[int]()
        while left.any() and len(kept) < most:
            kept.append(first := int(left.argmax()))
            apart = np.abs(places - places[first]).max(axis=1) > _ALIKE
            left &= apart | (self.hosts != self.hosts[first]).any(axis=1)
        return kept


def is_sound(hosts: Indices) -> Flags:
    """Every dyad joins two links and moves the tracing point, which is on no rocker."""
    dyads, rows = hosts.shape[1] // 3, np.arange(len(hosts))
    starts, ends, tracer = hosts[:, 1:-1:3], hosts[:, 2::3], hosts[:, -1]
    sound = (starts != ends).all(axis=1) & (starts[:, 0] == CRANK) & (tracer >= 2 * dyads)
    for dyad in range(1, dyads):
        sound &= (starts // 2 == dyad).any(axis=1) | (ends // 2 == dyad).any(axis=1)
    return sound & (hosts[rows, 3 * dyads - 2 + tracer % 2] != GROUND)


@dataclass(eq=False)
class Poses:
    """Each link's turn and shift, by linkage, link and pose, for linkages that are being built."""

    turns: Points
    shifts: Points

    @classmethod
    def of_cranks(cls, pivots: Points, angles: Floats, links: int) -> Poses:
        turns = np.ones((len(pivots), links, angles.shape[1]), complex)
        poses = cls(turns, np.zeros_like(turns))
        poses.turns[:, CRANK] = np.exp(1j * angles)
        poses.shifts[:, CRANK] = pivots[:, None] * (1 - poses.turns[:, CRANK])
        return poses

    def __getitem__(self, chosen: np.ndarray) -> Poses:
        return Poses(self.turns[chosen], self.shifts[chosen])

    def track(self, links: Indices, places: Points) -> Points:
        """The path of one point of one link of each linkage."""
        rows = np.arange(len(links))
        return self.turns[rows, links] * places[:, None] + self.shifts[rows, links]

    @np.errstate(invalid="ignore", divide="ignore")
    def add_dyad(self, dyad: int, places: Points, hosts: Indices) -> None:
        """Solve the dyad with this index, from 0. Its links are NaN where they do not meet."""
        start, end, middle = places[:, 3 * dyad + 1 : 3 * dyad + 4].T
        tracks = [self.track(hosts[:, 3 * dyad + i], own) for i, own in ((1, start), (2, end))]
        first, second = (middle - start)[:, None], (middle - end)[:, None]
        span = tracks[1] - tracks[0]
        square = span.real**2 + span.imag**2
        along = 0.5 + (np.abs(first) ** 2 - np.abs(second) ** 2) / (2 * square)
        across = np.sign((first.conj() * second).imag) * np.sqrt(
            np.abs(first) ** 2 / square - along**2
        )
        reach = span * (along + 1j * across)
        for side, (turn, own) in enumerate(
            ((reach / first, start), ((reach - span) / second, end))
        ):
            self.turns[:, 2 * dyad + 2 + side] = turn
            self.shifts[:, 2 * dyad + 2 + side] = tracks[side] - turn * own[:, None]
