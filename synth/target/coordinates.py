"""Finds the two columns of a table that are a path's x and y."""

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.wording import quoted
from synth.target.headings import axis_sets, is_clock, names_tracks
from synth.target.table import Table

# A column that varies by less than this share of the others is constant but for rounding.
_CONSTANT = 1e-6


def path_columns(table: Table, usable: list[int]) -> list[int]:
    if sets := axis_sets(table.names, usable):
        moving = [one for one in sets if _spans(table, list(one.values())).any()]
        return plane_of(table, (moving or sets)[0])
    clocks = [i for i in usable if is_clock(table.names[i]) and _rises(table.numbers[:, i])]
    rest = [i for i in usable if i not in clocks and not names_tracks(table.names[i])]
    if len(rest) < 2 and clocks:
        raise InputError(
            f"the column {quoted(table.names[clocks[0]])} counts time or rows, which leaves no x "
            "and y for a path. Add the missing one, or name both in target.columns."
        )
    rest = rest if len(rest) > 1 else usable
    spans = _spans(table, rest)
    varying = [i for i, span in zip(rest, spans, strict=True) if span > _CONSTANT * spans.max()]
    if len(varying) < 2:
        # A straight path keeps one coordinate constant.
        return sorted([*varying, *(i for i in rest if i not in varying)][:2])
    while len(varying) > 2 and _counts(table.numbers[:, varying[0]]):
        varying.pop(0)
    return varying[:2]


def plane_of(table: Table, axes: dict[str, int]) -> list[int]:
    """x and y, unless the point moves much more in z than in one of those."""
    columns = [axes[axis] for axis in sorted(axes)]
    if len(columns) == 3:
        spans = _spans(table, columns)
        least = int(spans.argmin())
        columns.pop(least if spans[least] < 0.5 * spans[2] else 2)
    return columns


def _spans(table: Table, columns: list[int]) -> Floats:
    values = table.numbers[:, columns]
    return np.nanmax(values, axis=0) - np.nanmin(values, axis=0)


def _rises(values: Floats) -> bool:
    """A title such as "Sample path" must not pass for the heading of a clock."""
    steps = np.diff(values[np.isfinite(values)])
    return bool(np.sum(steps < 0) <= 0.2 * len(steps))


def is_ticking(values: Floats) -> bool:
    """Rising in nearly equal steps, as time does, though it may start again."""
    steps = np.diff(values[np.isfinite(values)])
    steps = steps[steps != 0]
    usual = np.median(steps) if len(steps) > 1 else 0
    return bool(usual > 0 and np.mean(np.abs(steps - usual) < 0.3 * usual) > 0.8)


def _counts(values: Floats) -> bool:
    """Whether a column with no telling heading is a clock, or the numbers of tracks."""
    values = values[np.isfinite(values)]
    labels, counts = np.unique(values, return_counts=True)
    numbered = labels[0] in (0, 1) and (np.diff(labels) == 1).all() and counts.min() > 4
    return bool(numbered) or is_ticking(values)
