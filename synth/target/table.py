"""Tables as people really have them: finds the headings and the numbers."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.spec.target import MOST_ROWS
from synth.spec.text import decode, read_bytes
from synth.spec.wording import quoted
from synth.target.cells import Number, decimal_marks, is_empty, read_number
from synth.target.file_kinds import refuse_unread
from synth.target.headings import spread_over_axes
from synth.target.splitting import Row, Sheet, split_text, split_workbook, too_many_rows

_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NUMBER_LIKE = re.compile(r"[-−+]?[.,]?\d|#|[-+]?inf", re.IGNORECASE)
_LEAST_ACROSS = 6

Parsed = list[Number | None]


@dataclass(frozen=True, eq=False)
class Table:
    """Every column of the file, in its order.

    `numbers` has a row for each of `lines`, with NaN where a cell holds no number. `headings` has
    each column's heading cells from the top, and `units` the unit written in its cells. `faults`
    says, by column, why one cannot be used: that only matters if it is chosen. `labels`
    has the cells of each column whose few values might name tracks. `block_of` gives each row's
    block: a new one starts after an empty line, a comment or a title.
    """

    headings: tuple[tuple[str, ...], ...]
    units: tuple[str, ...]
    numbers: Floats
    lines: tuple[int, ...]
    faults: Mapping[int, str]
    labels: Mapping[int, list[str]]
    block_of: np.ndarray
    notes: tuple[str, ...] = ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(" ".join(cells) for cells in self.headings)


def read_table(path: str | Path) -> Table:
    path = Path(path)
    data = read_bytes(path)
    refuse_unread(path.name, data)
    if data.startswith(_OLD_WORKBOOK):
        raise InputError(f"{path.name} is an old or locked workbook. Save it as xlsx or CSV.")
    text, code_page = ("", None) if data.startswith(_ZIP) else decode(data, path.name)
    try:
        table = _tabulate(split_workbook(data) if data.startswith(_ZIP) else split_text(text))
    except InputError as fault:
        raise InputError(f"in {path.name}, {fault.problem}") from None
    if code_page:
        note = f"{path.name} has bytes that are not UTF-8. It was read as {code_page}."
        return replace(table, notes=(note, *table.notes))
    return table


def parse_table(text: str) -> Table:
    return _tabulate(split_text(text))


def _tabulate(sheet: Sheet) -> Table:
    notes = list(sheet.notes)
    rows = [row for row in sheet.rows if not row.comment]
    parsed = [list(map(read_number, row.cells)) for row in rows]
    full = [index for index, numbers in enumerate(parsed) if _count(numbers) > 1]
    alone = [index for index, numbers in enumerate(parsed) if _count(numbers) == 1]
    # A title over a single column may hold two numbers.
    if len(alone) > 4 * len(full) and all(
        i < alone[len(alone) // 4] and None in parsed[i] for i in full
    ):
        return _single_column(sheet, rows, parsed, alone)
    if not full:
        raise no_pairs()
    if len(full) <= 3 and min(_count(parsed[index]) for index in full) >= _LEAST_ACROSS:
        across = zip_longest(*(rows[index].cells for index in full), fillvalue="")
        turned = [Row(rows[full[0]].line, list(cells)) for cells in across]
        return _tabulate(Sheet(turned, sheet.delimiter, (*notes, "The rows were read as columns.")))
    numeric = _numeric_columns([rows[i] for i in full], [parsed[i] for i in full])
    first, last = _extent(rows, parsed, full, numeric)
    if last + 1 < len(rows):
        notes.append(f"The text from line {rows[last + 1].line} on was left out.")
    if first and len(parsed[first - 1]) == len(parsed[first]) and _count(parsed[first - 1]):
        notes.append(f"Line {rows[first - 1].line} was taken as a heading.")
    above = [row.cells for row in rows[:first]]
    body = [index for index in range(first, last + 1) if rows[index].cells not in above[-3:]]
    titles = _titles(rows, parsed, body)
    body = [index for index in body if index not in titles]
    # Some formats put a line of settings, with more numbers than a row has, under the title.
    counts = [_count(parsed[index]) for index in body]
    if len(body) > 8 and counts[0] >= 4 and max(counts[1:]) == 2 and sheet.delimiter == " ":
        notes.append(f"Line {rows[body.pop(0)].line} is no point, and was left out.")
    if len(body) > MOST_ROWS:
        raise too_many_rows()
    data, numbers = [rows[i] for i in body], [parsed[i] for i in body]
    headings = _headings(
        [r for r in sheet.rows if r.line < data[0].line] or rows[:first], numeric, sheet.delimiter
    )
    if sheet.delimiter == ",":
        _refuse_split_decimals(data, headings)
    return _table(sheet, data, numbers, headings, notes)


def no_pairs() -> InputError:
    return InputError(
        "no line has two numbers. Give a column for each quantity, parted by commas, "
        "semicolons, tabs or spaces."
    )


def _single_column(sheet: Sheet, rows: list[Row], parsed: list[Parsed], alone: list[int]) -> Table:
    usual = len(rows[alone[len(alone) // 2]].cells)
    column = [bool(number) for number in parsed[alone[len(alone) // 2]]].index(True)
    fitting = [i for i in alone if len(rows[i].cells) == usual and parsed[i][column]]
    first, last = fitting[0], fitting[-1]

    def is_mistyped(index: int) -> bool:
        cells = rows[index].cells if 0 <= index < len(rows) else []
        return len(cells) == usual and bool(_NUMBER_LIKE.match(cells[column]))

    first, last = first - is_mistyped(first - 1), last + is_mistyped(last + 1)
    if last - first >= MOST_ROWS:
        raise too_many_rows()
    notes = list(sheet.notes)
    if last + 1 < len(rows):
        notes.append(f"The text from line {rows[last + 1].line} on was left out.")
    above = [row.cells for row in rows[max(first - 2, 0) : first]]
    headings = [[" ".join(cells)] if usual == 1 else cells for cells in above]
    return _table(sheet, rows[first : last + 1], parsed[first : last + 1], headings, notes)


def _titles(rows: list[Row], parsed: list[Parsed], body: list[int]) -> set[int]:
    """Lines that name the next block: words, after an empty line or over a repeated heading."""
    within = set(body)
    return {
        index
        for index in body[1:-1]
        if _count(parsed[index]) < 2
        and len(rows[index].cells) <= 2
        and re.match(r"[^\W\d]{4}", rows[index].cells[0])
        and (rows[index].line > rows[index - 1].line + 1 or index + 1 not in within)
    }


def _table(
    sheet: Sheet,
    data: list[Row],
    numbers: list[Parsed],
    headings: list[list[str]],
    notes: list[str],
) -> Table:
    width = max(len(row.cells) for row in data)
    marks = decimal_marks(number for row in numbers for number in row if number)
    # Semicolons are there to leave the comma free; a point in such a file is still a point.
    if not marks and sheet.delimiter == ";":
        marks = {","} if any("," in cell for row in data for cell in row.cells) else {"."}
    columns = [_column(index, data, numbers, marks) for index in range(width)]
    steps = np.diff([row.line for row in data])
    return Table(
        headings=tuple(
            tuple(row[i] for row in headings if i < len(row) and row[i]) for i in range(width)
        ),
        units=tuple(unit for _, unit, _ in columns),
        numbers=np.column_stack([values for values, _, _ in columns]),
        lines=tuple(row.line for row in data),
        faults={index: fault for index, (_, _, fault) in enumerate(columns) if fault},
        labels=_labels(data, width),
        block_of=np.r_[0, np.cumsum(steps > steps.min(initial=2))],
        notes=tuple(notes),
    )


def _labels(data: list[Row], width: int) -> dict[int, list[str]]:
    found = {}
    for index in range(width if width > 2 else 0):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in data]
        if 1 < len(set(cells)) <= len(cells) / 3:
            found[index] = cells
    return found


def _count(numbers: Parsed) -> int:
    return len(numbers) - numbers.count(None)


def _numeric_columns(rows: list[Row], parsed: list[Parsed]) -> list[int]:
    """Those with a number in most rows."""
    counts = np.zeros(max(len(row.cells) for row in rows))
    for numbers in parsed:
        counts[: len(numbers)] += [number is not None for number in numbers]
    return np.flatnonzero(counts >= min(len(rows) * 0.51, np.sort(counts)[-2])).tolist()


def _extent(
    rows: list[Row], parsed: list[Parsed], full: list[int], numeric: list[int]
) -> tuple[int, int]:
    """The first and last rows of data. A mistyped number there must not pass for a heading."""

    def words(index: int) -> list[str]:
        cells = rows[index].cells
        texts = (cells[i] for i in numeric if i < len(cells) and parsed[index][i] is None)
        return [text for text in texts if not is_empty(text)]

    def is_heading(index: int) -> bool:
        fits = index >= 0 and len(rows[index].cells) == usual_width
        return fits and len(words(index)) == len(numeric)

    def is_data(index: int) -> bool:
        cells, numbers = rows[index].cells, parsed[index]
        if not any(numbers[i] for i in numeric if i < len(cells)):
            return False
        if not words(index):
            return True
        title = index == 0 and any(re.match(r"[^\W\d]{4}", word) for word in words(index))
        if title or len(cells) != usual_width or numeric[0] >= len(cells):
            return False
        leading = cells[numeric[0]]
        mistyped = len(leading) == 1 or bool(re.search(r"\d", leading))
        return bool(_NUMBER_LIKE.match(leading)) or (is_heading(index - 1) and mistyped)

    usual_width = len(rows[full[len(full) // 2]].cells)
    sure = [index for index in full if not words(index)] or full
    first, last = sure[0], sure[-1]
    # Numbers in a preamble, such as a count of rows and columns, have a heading below them.
    for index in range(first + 1, min(first + 4, sure[len(sure) // 4])):
        if is_heading(index) and not is_heading(first - 1):
            first = next(later for later in sure if later > index)
            break
    while first > 0 and is_data(first - 1):
        first -= 1
    while last + 1 < len(rows) and is_data(last + 1):
        last += 1
    # The top left cell of a grid is empty, and the rest of that row heads the columns.
    corner = first < last and not rows[first].cells[0] and numeric[0] == 0 and len(numeric) > 2
    if corner and not is_heading(first - 1):
        first += 1
    return first, last


def _headings(above: list[Row], numeric: list[int], delimiter: str) -> list[list[str]]:
    """The last few rows over the data that have a cell for its columns, and so are no title."""
    found: list[list[str]] = []
    plain = [row for row in above if not row.comment][-3:]
    # A comment may be the heading, and "% of cycle" looks like one.
    comments = [row for row in above if row.comment and len(row.cells) == numeric[-1] + 1]
    for row in sorted([*comments[-1:], *plain], key=lambda row: -row.line):
        if found and (spread := spread_over_axes(row.cells, found[0])):
            found.insert(0, spread)
            continue
        filled = sum(bool(row.cells[i]) for i in numeric if i < len(row.cells))
        prose = delimiter == " " and len(row.cells) != numeric[-1] + 1
        # A row of units may leave its first cell empty; a title fills only that.
        if prose or len(row.cells) < 2 or not filled or (found and len(row.cells) < len(found[0])):
            break
        found.insert(0, row.cells)
    return found


def _refuse_split_decimals(data: list[Row], headings: list[list[str]]) -> None:
    """Commas that serve as both decimal marks and delimiters give rows too many whole numbers."""
    widths = [len(row.cells) for row in data]
    named = max(map(len, headings), default=0)
    if max(widths) > (named or min(widths)) > 1 and all(
        re.fullmatch(r"[-−+]?\d+", cell) for row in data for cell in row.cells
    ):
        row = data[widths.index(max(widths))]
        raise InputError(
            f"line {row.line}, {quoted(','.join(row.cells))}, has more numbers than the table has "
            "columns. If some commas are decimal, part the columns with semicolons; if not, give "
            "every column a heading."
        )


def _column(
    index: int, data: list[Row], parsed: list[Parsed], table_marks: set[str]
) -> tuple[Floats, str, str]:
    """A column's values, its unit, and the first reason why it cannot be used."""
    numbers = [row[index] if index < len(row) else None for row in parsed]
    marks = decimal_marks(filter(None, numbers)) or table_marks
    values, unit, fault = np.full(len(data), np.nan), "", ""
    for place, (row, number) in enumerate(zip(data, numbers, strict=True)):
        cell, problem = row.cells[index] if index < len(row.cells) else "", ""
        if number is None:
            problem = "" if fault or is_empty(cell) else "is not a number. Correct it or remove it."
        else:
            point, comma, own = number
            values[place] = comma if math.isnan(point) else point
            if abs(point - comma) > 0 and marks == {","}:
                values[place] = comma
            elif abs(point - comma) > 0 and marks != {"."} and (marks or "," in cell):
                problem = (
                    f"could be {point:g} or {comma:g}. Write the column with decimal points and "
                    "no thousands separators."
                )
            if own and unit and own.replace("°", "deg")[:3] != unit.replace("°", "deg")[:3]:
                problem = f"is not in {unit}, as those above it are. Use one unit."
            unit = unit or own
        if problem and not fault:
            fault = f"line {row.line}, column {index + 1}: {quoted(cell)} {problem}"
    return values, unit, fault
