"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

_PLAIN = str.maketrans("−–—‐‑‒－＋．，\u00a0\u202f\u2009’º˚", "-------+.,   '°°")
_EMPTY = frozenset(["", "-", "--", "---", ".", "?", "na", "n/a", "#n/a", "nan", "null", "none"])
_NUMBER = re.compile(
    r"""(?P<open>\()?(?P<sign>[-+]?)\ ?
    (?P<digits>\d{1,3}(?:[\ ']\d{3})+(?:[.,]\d*)?|[\d.,]+)
    (?:[ed](?P<power>[-+]?\d{1,4}))?(?P<after>-)?
    \ ?(?P<unit>°|%|deg(?:rees?)?|rad(?:ians?)?|[mcµμ]?m|in(?:ch)?|"|m?s)?(?(open)\))""",
    re.VERBOSE,
)
# Most cells: a whole number, or a decimal whose point cannot be a thousands separator.
_CLEAN = re.compile(r"-?\d+(?:\.(?!\d{3}$)\d*)?")
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+") for mark in (".", ",")
}
_OTHER = {".": ",", ",": "."}
_LONGEST = 60


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if a comma: NaN where it cannot be."""

    with_point: float
    with_comma: float
    unit: str = ""


def is_empty(cell: str) -> bool:
    return cell.translate(_PLAIN).lower() in _EMPTY


def read_number(cell: str) -> Number | None:
    if len(cell) > _LONGEST:
        return None
    if _CLEAN.fullmatch(cell):
        return Number(float(cell), math.nan if "." in cell else float(cell))
    match = _NUMBER.fullmatch(cell.translate(_PLAIN).lower().lstrip("'"))
    if not match:
        return None
    sign = "-" if match["sign"] == "-" or match["open"] or match["after"] else ""
    digits = match["digits"].replace(" ", "").replace("'", "")
    point, comma = (_value(sign, digits, mark, match["power"] or "0") for mark in ".,")
    if not (math.isfinite(point) or math.isfinite(comma)):
        return None
    return Number(point, comma, match["unit"] or "")


def _value(sign: str, digits: str, mark: str, power: str) -> float:
    whole, _, part = digits.partition(mark)
    if _GROUPED[_OTHER[mark]].fullmatch(whole):
        whole = whole.replace(_OTHER[mark], "")
    return float(f"{sign}{whole}.{part}e{power}") if (whole + part).isdecimal() else math.nan


def decimal_marks(numbers: Iterable[Number]) -> set[str]:
    """The marks that these numbers prove to be decimal. 1,234 proves nothing; 0,234 does."""
    marks = set()
    for with_point, with_comma, _ in numbers:
        if math.isnan(with_comma):
            marks.add(".")
        elif math.isnan(with_point):
            marks.add(",")
    return marks
