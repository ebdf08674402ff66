"""Tables that hold several tracks, or several cycles, one after another or row about."""

from collections.abc import Iterator

import numpy as np

from synth.arrays import Floats, extent
from synth.errors import InputError
from synth.spec.wording import counted
from synth.target.coordinates import is_ticking
from synth.target.headings import is_clock, names_cycles, names_tracks
from synth.target.joining import allowed_spread
from synth.target.table import Table

# The numbers of a table's rows, from 0.
Rows = np.ndarray

_LEAST_ROWS = 3
_LEAST_FOR_A_CYCLE = 5


def find_tracks(table: Table, rows: Rows, chosen: list[int], task: str) -> list[Rows]:
    """`rows` as one track or several. Cycles that agree stay one, and are averaged later."""
    if len(rows) < 2 * _LEAST_ROWS or task == "two-input":
        return [rows]
    first, second = table.numbers[:, chosen].T
    if task == "path":
        return next(_paths(table, rows, chosen, first + 1j * second), [rows])
    for index, groups in _labelled(table, rows, chosen):
        starts = names_cycles(table.names[index])
        if names_tracks(table.names[index]) and _disagree(groups, first, second, starts):
            return groups
    runs = _runs(rows, first)
    return runs if _disagree(runs, first, second, from_starts=False) else [rows]


def one_track(
    table: Table, tracks: list[Rows], number: int | None, task: str, notes: list[str]
) -> Rows:
    noun = "cycle" if task == "periodic" else "track"
    if number is not None and number > len(tracks):
        raise InputError(
            f"the table holds {counted(len(tracks), noun)}. Give a number up to that.",
            "target.curve",
        )
    if len(tracks) == 1:
        return tracks[0]
    lengths = np.array([len(track) for track in tracks])
    # A record often starts and ends within a cycle, so the usual length is taken.
    wanted = np.sort(lengths)[len(lengths) // 2] if task == "periodic" else lengths.max()
    number = number or 1 + int(np.argmax(lengths == wanted))
    rows = tracks[number - 1]
    notes.append(
        f"The table holds {len(tracks)} {noun}s. Number {number} was used, from line "
        f"{table.lines[rows[0]]} to {table.lines[rows[-1]]}. Set target.curve to choose another."
    )
    return rows


def _labelled(table: Table, rows: Rows, chosen: list[int]) -> Iterator[tuple[int, list[Rows]]]:
    """For each other column whose values repeat, the rows that share a value."""
    for index, cells in table.labels.items():
        if index in chosen:
            continue
        groups: dict[str, list[int]] = {}
        label = ""
        for row in rows:
            # A name may stand only on its track's first row.
            label = cells[row] or label
            groups.setdefault(label, []).append(row)
        tracks = [np.array(group) for group in groups.values() if len(group) >= _LEAST_ROWS]
        if len(groups) > 1 and sum(map(len, tracks)) > 0.8 * len(rows):
            yield index, tracks


def _runs(rows: Rows, values: Floats) -> list[Rows]:
    """Cut wherever the values start again."""
    steps = np.diff(values[rows])
    return np.split(rows, 1 + np.flatnonzero(steps * np.sign(np.median(steps)) < 0))


def _paths(table: Table, rows: Rows, chosen: list[int], points: np.ndarray) -> Iterator[list[Rows]]:
    for index, groups in _labelled(table, rows, chosen):
        if names_tracks(table.names[index]) or _are_apart(groups, rows, points):
            yield groups
    for index, name in enumerate(table.names):
        values = table.numbers[:, index]
        unnamed = not name and index < min(chosen) and is_ticking(values)
        if index not in chosen and (is_clock(name) or unnamed):
            runs = _runs(rows, values)
            whole = len(runs) > 1 and min(map(len, runs)) >= _LEAST_ROWS
            # A subframe or a second starts again within one track, where another clock runs on.
            if whole and (not _has_steady_clock(table, rows) or _are_apart(runs, rows, points)):
                yield runs
    blocks = np.split(rows, 1 + np.flatnonzero(np.diff(table.block_of[rows])))
    blocks = [block for block in blocks if len(block) > 1]
    whole = len(blocks) > 1 and sum(map(len, blocks)) == len(rows) >= 4 * len(blocks)
    if whole and _are_apart(blocks, rows, points):
        yield blocks
    # With nothing to part them, only whole loops are tracks: a leap may be a straight run.
    blocks = np.split(rows, 1 + _leaps(points[rows]))
    if len(blocks) > 1 and _are_loops(blocks, points):
        yield blocks


def _leaps(points: np.ndarray) -> np.ndarray:
    """The steps that are far longer than the rest, between stretches of many points."""
    steps, size = np.abs(np.diff(points)), abs(extent(points))
    leaps = np.flatnonzero((steps > 5 * np.percentile(steps, 75)) & (steps > 0.15 * size))
    return leaps if np.diff([-1, *leaps, len(steps)]).min() >= _LEAST_FOR_A_CYCLE else leaps[:0]


def leap_note(table: Table, rows: Rows, chosen: list[int]) -> list[str]:
    if len(rows) < 2 * _LEAST_FOR_A_CYCLE:
        return []
    leaps = _leaps(table.numbers[rows][:, chosen] @ np.array([1, 1j]))
    return [
        f"The path leaps to line {table.lines[rows[leap + 1]]}. If another track starts there, put "
        "an empty line before it."
        for leap in leaps[:1]
    ]


def _has_steady_clock(table: Table, rows: Rows) -> bool:
    clocks = (table.numbers[rows, i] for i, name in enumerate(table.names) if is_clock(name))
    return any((np.diff(values) >= 0).all() and np.ptp(values) for values in clocks)


def _are_apart(groups: list[Rows], rows: Rows, points: np.ndarray) -> bool:
    """Whether they are paths of their own, and not the stretches of one."""
    owner = np.full(len(points), -1)
    for number, group in enumerate(groups):
        owner[group] = number
    leaps = np.abs(np.diff(points[rows]))[np.diff(owner[rows]) != 0]
    within = np.concatenate([np.abs(np.diff(points[group])) for group in groups])
    usual = max(3 * np.median(within), np.percentile(within, 90))
    return bool(len(leaps) and np.median(leaps) > usual) or _are_loops(groups, points)


def _are_loops(groups: list[Rows], points: np.ndarray) -> bool:
    """Whether the first, and most of the others, end within a step or two of their start."""
    loops = []
    for group in groups:
        steps, gap = np.abs(np.diff(points[group])), abs(points[group[-1]] - points[group[0]])
        loops.append(len(group) > _LEAST_ROWS and gap <= min(2 * steps.max(), 0.15 * steps.sum()))
    return bool(loops[0] and sum(loops) > len(loops) / 2)


def _disagree(groups: list[Rows], x: Floats, y: Floats, from_starts: bool) -> bool:
    """Whether they cover the same range with different values."""
    long = [group for group in groups if len(group) >= _LEAST_FOR_A_CYCLE]
    if len(long) < 2 or sum(map(len, long)) < 0.8 * sum(map(len, groups)):
        return False
    ordered = [group[np.argsort(x[group])] for group in sorted(long, key=len, reverse=True)]
    starts = [x[group[0]] for group in ordered]
    runs_on = from_starts and np.ptp(starts) > 0.9 * np.ptp(x[ordered[0]])
    places = [x[group] - runs_on * start for group, start in zip(ordered, starts, strict=True)]
    size = np.ptp(y[np.concatenate(long)])
    for group, at in zip(ordered[1:], places[1:], strict=True):
        shared = (at >= places[0][0]) & (at <= places[0][-1])
        spread = np.abs(np.interp(at, places[0], y[ordered[0]]) - y[group])[shared]
        if shared.mean() > 0.5 and spread.max() > allowed_spread(spread, size):
            return True
    return False
