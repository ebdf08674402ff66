"""Aerofoil tables, which list two surfaces from the nose and may begin with their counts."""

import numpy as np

from synth.arrays import Floats
from synth.target.headings import axis_sets, plain
from synth.target.table import Table

JOINED = "The two surfaces were joined, from the tail over the upper one and back."
# As a share of the chord: how near the surfaces' ends are to each other.
_NEAR = 0.05


def starts_with_counts(points: Floats) -> bool:
    """Whether the first row counts the rest, far from all of which it lies."""
    counts, rest = points[0], points[1:]
    if len(rest) < 4 or (counts != counts.round()).any() or counts.min() < 0:
        return False
    if _second_surface(rest) is not None and abs(counts.sum() - len(rest)) <= 2:
        return True
    far = counts.max() > 3 * np.abs(rest).max()
    return bool(far and (abs(counts.sum() - len(rest)) <= 2 or _second_surface(rest) is not None))


def round_both_surfaces(points: Floats) -> Floats | None:
    """The outline, if the rows run twice from the nose to the tail or twice the other way."""
    start = _second_surface(points)
    return None if start is None else _outline(points[:start], points[start:])


def from_upper_and_lower(table: Table, usable: list[int]) -> Floats | None:
    """The outline, if the headings give each surface its own columns."""
    names = [plain(name) for name in table.names]
    upper, lower = ([i for i in usable if side in names[i]] for side in ("upper", "lower"))
    if len(upper) == len(lower) == 1 and len(usable) == 3:
        along = [i for i in usable if i not in (*upper, *lower)]
        upper, lower = along[:1] + upper, along[:1] + lower
    elif len(axis_sets(table.names, usable)) > 2:
        return None
    if len(upper) != 2 or len(lower) != 2 or table.faults.keys() & {*upper, *lower}:
        return None
    sides = [table.numbers[:, columns] for columns in (upper, lower)]
    return round_both_surfaces(np.concatenate([s[np.isfinite(s).all(axis=1)] for s in sides]))


def _second_surface(points: Floats) -> int | None:
    steps, chord = np.diff(points[:, 0]), np.ptp(points[:, 0])
    start = 1 + int(np.abs(steps).argmax()) if len(steps) else 0
    if not 3 <= start <= len(points) - 3 or abs(steps[start - 1]) < (1 - _NEAR) * chord:
        return None
    one, other = _from_the_nose(points[:start]), _from_the_nose(points[start:])
    # Near the nose of a cambered section, x may step back a little.
    if min(np.diff(one[:, 0]).min(), np.diff(other[:, 0]).min()) < -0.01 * chord:
        return None
    inner = one[(one[:, 0] > one[0, 0] + _NEAR * chord) & (one[:, 0] < one[-1, 0] - _NEAR * chord)]
    above = inner[:, 1] - np.interp(inner[:, 0], *other.T)
    meets = np.abs(one[[0, -1]] - other[[0, -1]]).max(axis=1) <= (_NEAR * chord, 4 * _NEAR * chord)
    return start if meets.all() and ((above > 0).all() or (above < 0).all()) else None


def _from_the_nose(surface: Floats) -> Floats:
    return surface if surface[0, 0] <= surface[-1, 0] else surface[::-1]


def _outline(one: Floats, other: Floats) -> Floats:
    lower, upper = sorted(map(_from_the_nose, (one, other)), key=lambda side: side[:, 1].mean())
    return np.concatenate([upper[::-1], lower[int((lower[0] == upper[0]).all()) :]])
