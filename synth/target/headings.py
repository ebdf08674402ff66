"""What a column's heading says: an axis, a clock, a track's name, a unit."""

import re
import unicodedata
from collections.abc import Sequence

_WORDS_FOR_AXES = {"horizontal": "x", "vertical": "y", "easting": "x", "northing": "y"}
_AXIS_CELL = re.compile(r"([xyz])[ _]?\d*( ?[(\[].*)?", re.IGNORECASE)
_CLOCK = re.compile(
    r"\b(time(stamp)?s?|zeit|temps|tiempo|(sub)?frames?|samples?|sec(ond)?s?|index|idx)\b"
    r"|^(t|ms|#|no?\.?|nr\.?)( ?[(\[/].*)?$|[(\[]m?s[)\]]"
)
_CYCLE = re.compile(r"(gait )?(cycle|stride|lap|rep(etition)?|rev(olution)?)")
_TRACK = re.compile(
    r"(track(ing)?|traj(ectory)?|trial|run|marker|particle|object|subject|curve|path|series|body)"
)
_NUMBERING = r"( ?(id|no\.?|nr\.?|number|index|name|#))?"
_RATE = re.compile(r"vel|speed|acc|force|moment|torque|/ ?s|^[vaf] ?[xyz]\b|^[xyz] ?dot")
_LENGTHS = {
    "mm": r"mm|millimet(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "µm": r"[uμ]m|microns?|micromet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "in": r'in\.?|inch(?:es)?|"',
    "ft": r"ft|feet",
}


def plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _words(name: str) -> str:
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


def is_clock(name: str) -> bool:
    """Whether the column counts time or rows."""
    return bool(_CLOCK.search(_words(name)))


def names_cycles(name: str) -> bool:
    return bool(re.fullmatch(_CYCLE.pattern + _NUMBERING, _words(name)))


def names_tracks(name: str) -> bool:
    return names_cycles(name) or bool(
        re.fullmatch(f"id|{_TRACK.pattern}{_NUMBERING}", _words(name))
    )


def length_unit(cells: Sequence[str]) -> str:
    """As in `lift (mm)`, `x/cm`, `toe_x_m`, `X in inches`, or a cell of its own."""
    for cell in map(plain, reversed(cells)):
        for unit, spelt in _LENGTHS.items():
            marked = rf"^(?:{spelt})$|[(\[{{] ?(?:in )?(?:{spelt}) ?[)\]}}]"
            # "Valve in" names no unit, and "0.01 mm" another one.
            before = r"\b[xyz] ?[ ,/]|[,/]" if unit == "in" else r"[^\W\d] ?[ ,/]|\b[xyz]\d+ "
            if re.search(rf"{marked}|(?:{before}) ?(?:{spelt})$", cell):
                return unit
        if cell.endswith((" inch", " inches")) and not re.search(r"\d inch", cell):
            return "in"
    return ""


def axis_sets(names: Sequence[str], columns: Sequence[int]) -> list[dict[str, int]]:
    """The columns of each point that the table follows, by axis. Rates and forces come last.

    Headings belong together if they differ in just one letter, x against y or z, as `toe_x`,
    `PosX` and `x1` do from their partners.
    """
    sets: list[dict[str, int]] = []
    open_sets: dict[str, dict[str, int]] = {}
    for index in columns:
        name = re.sub(r" ?[(\[](?![xyz][)\]])[^)\]]*[)\]]", "", plain(names[index]))
        for word, axis in _WORDS_FOR_AXES.items():
            name = name.replace(word, axis)
        for letter in re.finditer("[xyz]", name):
            stem = f"{name[: letter.start()]}*{name[letter.end() :]}"
            if stem not in open_sets or letter[0] in open_sets[stem]:
                sets.append({})
                open_sets[stem] = sets[-1]
            open_sets[stem][letter[0]] = index
    sets = [one for one in sets if len(one) > 1]
    if not sets:
        # Otherwise the letters must stand alone, as in "forward x" and "height y".
        lone = {a: [i for i in columns if a in re.split(r"\W", _words(names[i]))] for a in "xyz"}
        found = {axis: fits[0] for axis, fits in lone.items() if len(fits) == 1}
        sets = [found] if len(set(found.values())) == len(found) > 1 else []
    return sorted(sets, key=lambda one: bool(_RATE.search(_words(names[min(one.values())]))))


def spread_over_axes(upper: list[str], lower: list[str]) -> list[str] | None:
    """A row of names, with each repeated over the X, Y and Z below it. None if it is no such."""
    groups: list[list[int]] = []
    seen = ""
    for index, cell in enumerate(lower):
        match = _AXIS_CELL.fullmatch(cell)
        axis = match[1].lower() if match else ""
        if axis and seen and axis not in seen:
            groups[-1].append(index)
            seen += axis
        else:
            groups.append([index])
            seen = axis
    wide = [group for group in groups if len(group) > 1]
    if not wide or len(upper) > len(lower):
        return None
    spread = upper + [""] * (len(lower) - len(upper))
    # Where spaces part the cells, no empty ones keep a name above its columns.
    if all(upper) and len(upper) > 1 and len(upper) in (len(groups), len(wide)):
        spread = [""] * len(lower)
        for name, group in zip(upper, groups if len(upper) == len(groups) else wide, strict=True):
            spread[group[0]] = name
    for group in wide:
        names = [spread[index] for index in group if spread[index]]
        if len(names) != 1 or len(upper) < 2:
            return None
        for index in group:
            spread[index] = names[0]
    return spread
