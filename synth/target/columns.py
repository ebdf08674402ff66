"""Chooses the columns of a table that make a target's points."""

import re
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.wording import listed, nearest, quoted
from synth.target.aerofoil import (
    JOINED,
    from_upper_and_lower,
    round_both_surfaces,
    starts_with_counts,
)
from synth.target.cells import read_number
from synth.target.coordinates import path_columns, plane_of
from synth.target.headings import axis_sets, length_unit, names_tracks, plain
from synth.target.table import Table, no_pairs
from synth.target.tracks import find_tracks, leap_note, one_track

_KEY = "target.columns"
_COUNTER = re.compile(r"#|no?\.?|nr\.?|i|id|idx|index|row|point|pt|sample|step|frame|unnamed.*|")
_ANGLE = re.compile(r"angle|theta|θ|\bphi|φ|crank|\bdeg|°|\brad\b|cycle|percent|%|winkel")
_UNITS = {
    "degrees": re.compile(r"\bdeg(rees?)?\b|°|\bgrad\b"),
    "radians": re.compile(r"\brad(ians?)?\b"),
    "percent": re.compile(r"%|\b(percent(age)?|pct)\b"),
    "other": re.compile(r"\b(time|m?s|sec(onds?)?)\b"),
}


@dataclass(frozen=True, eq=False)
class Picked:
    """`units` has each column's unit, if its heading or cells say: a length, or see `_UNITS`.

    `points` has one column if the table gives values alone. It is `one_of_several` if the table
    holds other tracks or cycles too.
    """

    points: Floats
    units: tuple[str, ...]
    notes: tuple[str, ...]
    one_of_several: bool = False


def pick_points(
    table: Table,
    task: str,
    columns: tuple[str | int, ...] | None = None,
    track: int | None = None,
) -> Picked:
    count, notes = 3 if task == "two-input" else 2, list(table.notes)
    numeric = np.flatnonzero(np.isfinite(table.numbers).any(axis=0)).tolist()
    if columns is None and count == 3 and (grid := _from_grid(table)) is not None:
        note = "The table was read as a grid: the first input down, the second across."
        return Picked(grid, ("",) * 3, (*notes, note))
    if (
        not columns
        and task == "path"
        and (foil := from_upper_and_lower(table, numeric)) is not None
    ):
        return Picked(foil, tuple(_unit(table, index) for index in numeric[:2]), (*notes, JOINED))
    if len(columns or numeric) == 1 and task in ("periodic", "function"):
        return _values_alone(table, _find(table, columns[0]) if columns else numeric[0], notes)
    if columns is None:
        chosen = _usual_columns(table, task, count, notes)
    elif len(columns) == 1 and task == "path" and (named := _named_point(table, columns[0])):
        chosen = named
    else:
        chosen = [_find(table, column) for column in columns]
        if len(chosen) != count or len(set(chosen)) != count:
            raise InputError(f"give {count} different columns for a {task} task.", _KEY)
    _require_usable(table, chosen)
    points, units = table.numbers[:, chosen], tuple(_unit(table, index) for index in chosen)
    empty = np.isnan(points)
    lines = np.array(table.lines)[empty.any(axis=1) & ~empty.all(axis=1)]
    if len(lines):
        notes.append(f"Left out for an empty cell: line {listed(lines, most=5)}.")
    rows = np.flatnonzero(~empty.any(axis=1))
    if task == "path" and len(numeric) == 2 and len(rows) and track is None:
        if starts_with_counts(points[rows]):
            notes.append(f"Line {table.lines[rows[0]]} counts the points, and was left out.")
            rows = rows[1:]
        if (foil := round_both_surfaces(points[rows])) is not None:
            return Picked(foil, units, (*notes, JOINED))
    tracks = find_tracks(table, rows, chosen, task)
    rows = one_track(table, tracks, track, task, notes)
    notes += leap_note(table, rows, chosen) if task == "path" else []
    return Picked(points[rows], units, tuple(notes), len(tracks) > 1)


def _values_alone(table: Table, index: int, notes: list[str]) -> Picked:
    _require_usable(table, [index])
    values = table.numbers[:, [index]]
    filled = np.flatnonzero(np.isfinite(values))
    if not len(filled):
        raise InputError(f"column {_label(table, index)} has no numbers. Choose another.", _KEY)
    values = values[filled[0] : filled[-1] + 1]
    for row in np.flatnonzero(np.isnan(values)):
        raise InputError(
            f"line {table.lines[filled[0] + row]} has no value, and the rest would lose their "
            "places. Fill it in, or add a column of places."
        )
    return Picked(values, (_unit(table, index),), tuple(notes))


def _named_point(table: Table, column: str | int) -> list[int] | None:
    """The coordinates of the one point whose headings all hold this name."""
    name = plain(str(column))
    numeric = np.flatnonzero(np.isfinite(table.numbers).any(axis=0)).tolist()
    fitting = axis_sets(table.names, [i for i in numeric if name in plain(table.names[i])])
    return plane_of(table, fitting[0]) if len(fitting) == 1 else None


def _require_usable(table: Table, chosen: list[int]) -> None:
    for index in chosen:
        if index in table.faults:
            raise InputError(table.faults[index])


def _titles(table: Table, index: int) -> set[str]:
    """What a column may be called: its whole heading or one cell of it, with or without a unit."""
    whole = {plain(name) for name in (table.names[index], *table.headings[index])}
    return whole | {re.split(r"\s?[(\[/,]", name)[0] for name in whole} - {""}


def _label(table: Table, index: int) -> str:
    return f"{index + 1} ({quoted(table.names[index])})" if table.names[index] else str(index + 1)


def _unit(table: Table, index: int) -> str:
    if length := length_unit([*table.headings[index], table.units[index]]):
        return length
    words = plain(f"{table.names[index]} {table.units[index]}")
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(words)), "")


def _find(table: Table, column: str | int) -> int:
    every = range(len(table.headings))
    known = listed(_label(table, index) for index in every)
    if isinstance(column, str):
        name = plain(column)
        found = [i for i in every if plain(table.names[i]) == name]
        found = found or [i for i in every if name in _titles(table, i)]
        found = found or [i for i in every if f" {name} " in f" {plain(table.names[i])} "]
        if len(found) == 1:
            return found[0]
        if found:
            twins = listed(_label(table, index) for index in found)
            raise InputError(f"{quoted(column)} fits columns {twins}. Give its number.", _KEY)
        if not re.fullmatch("[0-9]{1,6}", name):
            close = nearest(name, (title for i in every for title in sorted(_titles(table, i))))
            hint = f"Did you mean {quoted(close)}?" if close else "Give a name or a number."
            raise InputError(f"no column is {quoted(column)}. There are {known}. {hint}", _KEY)
    if not 1 <= int(column) <= len(every):
        raise InputError(f"there is no column {column}. Count from 1: there are {known}.", _KEY)
    return int(column) - 1


def _usual_columns(table: Table, task: str, count: int, notes: list[str]) -> list[int]:
    filled = np.isfinite(table.numbers).sum(axis=0)
    numeric = np.flatnonzero(filled).tolist()
    if len(numeric) < 2:
        raise no_pairs()
    if len(numeric) < count:
        raise InputError(f"a {task} task needs {count} columns of numbers. Add the missing one.")
    if len(numeric) == count:
        return _among(table, task, count, numeric)
    usable = [i for i in numeric if filled[i] > 0.6 * filled.max()]
    usable = usable if len(usable) >= count else numeric
    chosen = _among(table, task, count, usable)
    notes.append(
        f"Columns {listed(_label(table, index) for index in chosen)} were used. "
        "Set target.columns to choose others."
    )
    return chosen


def _among(table: Table, task: str, count: int, usable: list[int]) -> list[int]:
    if task == "path":
        return path_columns(table, usable)
    varying = [
        index
        for index in usable
        if np.nanmin(table.numbers[:, index]) < np.nanmax(table.numbers[:, index])
        and not (index in table.labels and names_tracks(table.names[index]))
    ]
    usable = varying if len(varying) >= count else usable
    if len(usable) > count and _numbers_the_rows(table, usable, task):
        usable = usable[1:]
    return _by_heading(table, task, usable) or usable[:count]


def _numbers_the_rows(table: Table, usable: list[int], task: str) -> bool:
    first, second = table.numbers[:, usable[:2]].T
    if first[0] not in (0, 1) or not (np.diff(first) == 1).all():
        return False
    if any(table.names):
        return bool(_COUNTER.fullmatch(plain(table.names[usable[0]])))
    if task == "two-input" or (np.diff(second) > 0).all():
        raise InputError(
            "the first column may only number the rows, and no heading says. Choose the "
            "columns, such as columns = [2, 3].",
            _KEY,
        )
    return False


def _by_heading(table: Table, task: str, usable: list[int]) -> list[int] | None:
    if task == "periodic":
        for index in usable:
            # An output may be an angle too, but only the input runs one way through the cycle.
            steps = np.diff(table.numbers[:, index])
            one_way = max(np.mean(steps > 0), np.mean(steps < 0)) > 0.9 if len(steps) else False
            if one_way and _ANGLE.search(plain(f"{table.names[index]} {table.units[index]}")):
                others = sorted(set(usable) - {index}, key=lambda i: (i < index, i))
                return [index, others[0]]
        return None
    axes = "xyz" if task == "two-input" else "xy"
    found = [[i for i in usable if axis in _titles(table, i)] for axis in axes]
    chosen = [fits[0] for fits in found if len(fits) == 1]
    return chosen if len(set(chosen)) == len(axes) else None


def _from_grid(table: Table) -> Floats | None:
    """The points of a table whose columns are headed by the second input's values."""
    heads = [read_number(cells[-1]) if cells else None for cells in table.headings[1:]]
    if len(heads) < 2 or None in heads:
        return None
    _require_usable(table, list(range(len(table.headings))))
    across = [h.with_comma if np.isnan(h.with_point) else h.with_point for h in heads if h]
    second, first = np.meshgrid(across, table.numbers[:, 0])
    points = np.column_stack([first.ravel(), second.ravel(), table.numbers[:, 1:].ravel()])
    return points[np.isfinite(points).all(axis=1)]
