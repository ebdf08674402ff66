"""Solves one sparse linear system at many poses at once, a small group of unknowns at a time.

A linkage's equations fall into its Assur groups: a dyad is two rows that need only the unknowns
found before it. So the work grows with the number of stages, not with its cube.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from synth.arrays import Floats

Row = Mapping[int, Floats]
Group = tuple[tuple[int, ...], tuple[int, ...]]


class BlockTriangular:
    """`rows` map an unknown's index to its coefficient at each pose.

    A pose at which the system is singular gives values that are not finite.
    """

    def __init__(self, rows: Sequence[Row], poses: int) -> None:
        self._rows = rows
        self._groups = _groups(tuple(frozenset(row) for row in rows))
        zero = np.zeros(poses)
        self._inverses = [
            _invert(np.array([[rows[r].get(c, zero) for c in columns] for r in members]))
            for members, columns in self._groups
        ]

    def solve(self, right: Floats) -> Floats:
        """The unknowns for these right-hand sides; both have shape (size, poses)."""
        found = np.zeros_like(right)
        for (members, columns), inverse in zip(self._groups, self._inverses, strict=True):
            rest = right[list(members)]
            for place, row in enumerate(members):
                for column, coefficient in self._rows[row].items():
                    if column not in columns:
                        rest[place] -= coefficient * found[column]
            found[list(columns)] = np.einsum("crp,rp->cp", inverse, rest)
        return found

    def solve_transposed(self, right: Floats) -> Floats:
        """One multiplier for each row."""
        rest, found = right.copy(), np.zeros_like(right)
        for (members, columns), inverse in zip(
            self._groups[::-1], self._inverses[::-1], strict=True
        ):
            found[list(members)] = np.einsum("crp,cp->rp", inverse, rest[list(columns)])
            for row in members:
                for column, coefficient in self._rows[row].items():
                    if column not in columns:
                        rest[column] -= coefficient * found[row]
        return found


@lru_cache(maxsize=64)
def _groups(pattern: tuple[frozenset[int], ...]) -> list[Group]:
    """Rows and their unknowns in solving order. What cannot be split stays as one group."""
    if len(frozenset().union(*pattern)) != len(pattern):
        raise ValueError("the inputs do not match the mechanism's degrees of freedom")
    waiting, groups = dict(enumerate(pattern)), []
    while waiting:
        alike = defaultdict(list)
        for row, unknowns in waiting.items():
            alike[unknowns].append(row)
        square = (
            (rows, unknowns) for unknowns, rows in alike.items() if len(rows) == len(unknowns)
        )
        rows, solved = next(square, None) or (list(waiting), frozenset().union(*alike))
        groups.append((tuple(rows), tuple(sorted(solved))))
        waiting = {row: unknowns - solved for row, unknowns in waiting.items() if row not in rows}
    return groups


def _invert(block: Floats) -> Floats:
    """The inverse at each pose of a block of shape (rows, columns, poses)."""
    if len(block) == 1:
        return 1 / block
    if len(block) == 2:
        (a, b), (c, d) = block
        return np.array([[d, -b], [-c, a]]) / (a * d - b * c)
    stack = block.transpose(2, 0, 1)
    regular = np.abs(np.linalg.det(stack)) > 0
    inverse = np.full(stack.shape, np.nan)
    inverse[regular] = np.linalg.inv(stack[regular])
    return inverse.transpose(1, 2, 0)
