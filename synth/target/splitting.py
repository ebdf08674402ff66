"""Splits a table's text, or a workbook's sheet, into rows of cells."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from synth.errors import InputError
from synth.spec.target import MOST_ROWS
from synth.spec.text import plain_lines
from synth.spec.wording import listed, quoted
from synth.target.cells import read_number

MOST_COLUMNS = 1_000
MOST_CELLS = 2_000_000
# Headings, comments and footers may come on top of the limit on rows.
_MOST_LINES = MOST_ROWS + 1_000
_MOST_UNPACKED = 200_000_000
_LONGEST_LINE = 100_000
_SAMPLE = 60
_SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", _SPACES)
_SHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]{3,8}[!?]|#{3,}[,;\t][-\d]")
_COMMENT = re.compile(r"#+|//|%(?=\s*[^\W\d])|!")
# A unit in brackets, or a degree sign, belongs to the word before it.
_SPACED_CELL = re.compile(
    r""""[^"]*"|'[^\W\d][^']*'(?!\S)|[^ \t]+(?: °| [(\[][^\d)\]]{1,20}[)\]])?"""
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u202a\u202c"))


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False


class Sheet(NamedTuple):
    """`delimiter` is empty for a workbook."""

    rows: list[Row]
    delimiter: str = ""
    notes: tuple[str, ...] = ()


def too_many_rows() -> InputError:
    return InputError(f"the table is over the limit of {MOST_ROWS:,} rows. Thin it out.")


def split_text(text: str) -> Sheet:
    text = plain_lines(text).translate(_INVISIBLE)
    lines = list(itertools.islice(_lines(text), _MOST_LINES + 1))
    if len(lines) > _MOST_LINES:
        raise too_many_rows()
    middle = len(lines) // 2
    sample = [*lines[:_SAMPLE], *lines[middle : middle + _SAMPLE], *lines[-_SAMPLE:]]
    delimiter = max(_DELIMITERS, key=lambda d: sum(_score(line, d) for _, line in sample))
    if delimiter == "," and _is_one_column([line.strip() for _, line in sample]):
        delimiter = ";"
    return Sheet(_bounded(_row(number, line, delimiter) for number, line in lines), delimiter)


def _is_one_column(lines: list[str]) -> bool:
    """Whether the commas are decimal, as in 2,05 and 2,50, where no heading says otherwise."""
    numbers = {line for line in lines if re.fullmatch(r"[-−+]?\d+(,\d+)?", line)}
    if any("," in line for line in set(lines) - numbers):
        return False
    padded = any(re.search(r",0\d", number) for number in numbers)
    return padded and len({number.partition(",")[0] for number in numbers}) < len(numbers)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text), 1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"line {number} is far too long. Put each point on its own line.")
        if line.strip():
            yield number, line.rstrip("\n")


def _row(number: int, line: str, delimiter: str) -> Row:
    bare = line.strip()
    mark = _COMMENT.match(bare)
    # A lone # heads a column of row numbers.
    if (
        mark
        and not _SHEET_ERROR.match(bare)
        and (delimiter == _SPACES or not bare.startswith(f"#{delimiter}"))
    ):
        return Row(number, _cells(bare[mark.end() :], delimiter), comment=True)
    if "#" in line:
        line = re.sub(r"(?<=[\d°.])\s*#(?!N/A|[A-Z/0]{3,8}[!?]).*", "", line)
    return Row(number, _cells(line, delimiter))


def _cells(line: str, delimiter: str) -> list[str]:
    bare = line.strip()
    if (
        bare[:1] in ("[", "(")
        and bare.rstrip(", ")[-1:] in "])"
        and re.match(r"[\[( ]+[-\d.]", bare)
        # Accountants put each negative number in brackets of its own.
        and not re.match(r"\([^()]*\).*\(", bare)
    ):
        line = bare.strip("[](), ")
    if delimiter == _SPACES:
        cells = _SPACED_CELL.findall(line)
        cells = [cell.strip('"') for cell in cells]
    elif '"' in line:
        line = line.replace('="', '"')
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        # A spreadsheet that opened the file as one column saves each line in quotes.
        if len(cells) == 1 and delimiter in cells[0] and bare.startswith('"'):
            cells = next(csv.reader(cells, delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    cells = [cell[1:-1] if cell[:1] == cell[-1:] == "'" else cell for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _score(line: str, delimiter: str) -> float:
    """1 for a line that falls into numbers, a little less if a cell seems to hold two."""
    row = _row(0, line, delimiter)
    cells = row.cells[:50]
    others = [cell for cell in cells if not read_number(cell)]
    if row.comment or len(cells) - len(others) < 2:
        return 0
    # Split at its commas, "0,5 100,5" would give the number 5 100.
    doubtful = cells if delimiter == "," else others
    return 0.9 if any(re.search(r"[\d°][\s;|]+[-−+]?\d", cell) for cell in doubtful) else 1


def _bounded(rows: Iterable[Row]) -> list[Row]:
    kept: list[Row] = []
    width = 0
    for row in rows:
        if row.cells:
            kept.append(row)
            width = width if row.comment else max(width, len(row.cells))
        if len(kept) > _MOST_LINES:
            raise too_many_rows()
        if width > MOST_COLUMNS or width * len(kept) > MOST_CELLS:
            raise InputError(
                f"the table is over the limit of {MOST_COLUMNS:,} columns or {MOST_CELLS:,} "
                "cells. Keep only the columns needed."
            )
    return kept


def split_workbook(data: bytes) -> Sheet:
    """The first visible sheet that holds rows of numbers."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                raise InputError("the workbook is too large. Save the sheet alone, as CSV.")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            single = []
            for sheet in sheets:
                # The size that a sheet states is often wrong.
                sheet.reset_dimensions()
                rows = _bounded(_sheet_rows(sheet.iter_rows(values_only=True)))
                counts = [sum(map(bool, map(read_number, row.cells))) for row in rows[:500]]
                others = listed(quoted(other.title) for other in sheets if other is not sheet)
                note = f"The sheet {quoted(sheet.title)} was read, and not {others}."
                found = Sheet(rows, notes=(note,) if others else ())
                if sum(count > 1 for count in counts) > 1:
                    return found
                if sum(counts) > 3:
                    single.append(found)
            if single:
                return single[0]
    except InputError:
        raise
    except Exception:  # A damaged workbook can fail anywhere in the zip and XML readers.
        raise InputError(
            "the workbook is damaged or is not xlsx. Save it as xlsx or CSV."
        ) from None
    raise InputError(
        "no sheet has a column of numbers. If they are formulas, open and save the workbook "
        "so that their values are stored."
    )


def _sheet_rows(rows: Iterable[tuple[object, ...]]) -> Iterator[Row]:
    for number, values in enumerate(itertools.islice(rows, 2**20), 1):
        # Seventeen digits keep a stored number exact, and its point beyond doubt.
        cells = [
            f"{v:.16e}" if isinstance(v, float) else "" if v is None else str(v) for v in values
        ]
        cells = [cell.translate(_INVISIBLE).strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        yield Row(number, cells, comment=bool(cells) and cells[0].startswith("# "))
