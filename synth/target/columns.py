"""Chooses the columns of a table that make a target's points."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.wording import listed, nearest, quoted
from synth.target.cells import read_number
from synth.target.table import Table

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
    """`units` has each column's unit, if its heading or cells say: see `_UNITS`."""

    points: Floats
    units: tuple[str, ...]
    notes: tuple[str, ...]


def pick_points(table: Table, task: str, columns: tuple[str | int, ...] | None = None) -> Picked:
    count, notes = 3 if task == "two-input" else 2, list(table.notes)
    if columns is None and count == 3 and (grid := _from_grid(table)) is not None:
        note = "The table was read as a grid: the first input down, the second across."
        return Picked(grid, ("",) * 3, (*notes, note))
    if columns is None:
        chosen = _usual_columns(table, task, count, notes)
    else:
        chosen = [_find(table, column) for column in columns]
        if len(chosen) != count or len(set(chosen)) != count:
            raise InputError(f"give {count} different columns for a {task} task.", _KEY)
    _require_usable(table, chosen)
    points = table.numbers[:, chosen]
    empty = np.isnan(points)
    lines = np.array(table.lines)[empty.any(axis=1) & ~empty.all(axis=1)]
    if len(lines):
        notes.append(f"Left out for an empty cell: line {listed(lines, most=5)}.")
    units = tuple(_unit(table, index) for index in chosen)
    return Picked(points[~empty.any(axis=1)], units, tuple(notes))


def _require_usable(table: Table, chosen: list[int]) -> None:
    for index in chosen:
        if index in table.faults:
            raise InputError(table.faults[index])


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _titles(table: Table, index: int) -> set[str]:
    """What a column may be called: its whole heading or one cell of it, with or without a unit."""
    whole = {_plain(name) for name in (table.names[index], *table.headings[index])}
    return whole | {re.split(r"\s?[(\[/,]", name)[0] for name in whole} - {""}


def _label(table: Table, index: int) -> str:
    return f"{index + 1} ({quoted(table.names[index])})" if table.names[index] else str(index + 1)


def _unit(table: Table, index: int) -> str:
    words = _plain(f"{table.names[index]} {table.units[index]}")
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(words)), "")


def _find(table: Table, column: str | int) -> int:
    every = range(len(table.headings))
    known = listed(_label(table, index) for index in every)
    if isinstance(column, str):
        name = _plain(column)
        found = [i for i in every if _plain(table.names[i]) == name]
        found = found or [i for i in every if name in _titles(table, i)]
        found = found or [i for i in every if f" {name} " in f" {_plain(table.names[i])} "]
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
    if len(numeric) < count:
        raise InputError(f"a {task} task needs {count} columns of numbers. Add the missing one.")
    if len(numeric) == count:
        return _by_heading(table, task, numeric) or numeric
    usable = [i for i in numeric if filled[i] > 0.6 * filled.max()]
    usable = usable if len(usable) >= count else numeric
    varying = [i for i in usable if np.nanmin(table.numbers[:, i]) < np.nanmax(table.numbers[:, i])]
    # A straight path may keep one coordinate constant.
    usable = varying if len(varying) >= count and task != "path" else usable
    if len(usable) > count and _numbers_the_rows(table, usable, task):
        usable = usable[1:]
    chosen = _by_heading(table, task, usable) or usable[:count]
    notes.append(
        f"Columns {listed(_label(table, index) for index in chosen)} were used. "
        "Set target.columns to choose others."
    )
    return chosen


def _numbers_the_rows(table: Table, usable: list[int], task: str) -> bool:
    first, second = table.numbers[:, usable[:2]].T
    if first[0] not in (0, 1) or not (np.diff(first) == 1).all():
        return False
    if any(table.names):
        return bool(_COUNTER.fullmatch(_plain(table.names[usable[0]])))
    if task in ("path", "two-input") or (np.diff(second) > 0).all():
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
            if one_way and _ANGLE.search(_plain(f"{table.names[index]} {table.units[index]}")):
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
