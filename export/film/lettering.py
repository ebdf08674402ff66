"""Text that is only ever text: measured, shortened, wrapped and drawn without any markup."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, cast

from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.ft2font import LoadFlags
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

FAMILY = "DejaVu Sans"
UNKNOWN = "\N{REPLACEMENT CHARACTER}"

Align = Literal["left", "centre", "right"]
_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}


@dataclass(frozen=True)
class Words:
    """One line. `at` is on its baseline."""

    text: str
    at: complex
    size: float
    colour: str
    bold: bool = False
    align: Align = "left"


def draw_words(renderer: RendererBase, lines: Iterable[Words]) -> None:
    """At a fraction of the cost of matplotlib's own text layout."""
    dots = cast(float, renderer.points_to_pixels(1.0))
    pen = renderer.new_gc()
    pen.set_linewidth(0)
    for line in lines:
        text = _printable(line.text, line.bold)
        if not text.strip():
            continue
        at = line.at - _SHARE_BEFORE[line.align] * width_of(text, line.size, line.bold)
        x, y = at.real * dots, at.imag * dots
        if all(_has(_house_font(line.bold), letter) for letter in text):
            y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
            pen.set_foreground(line.colour)
            renderer.draw_text(pen, x, y, text, _properties(line.size, line.bold), 0)
            continue
        # A borrowed font is drawn as outlines, since not every kind can be embedded in a PDF.
        for letter in text:
            place = Affine2D().scale(line.size * dots / text_to_path.FONT_SCALE).translate(x, y)
            renderer.draw_path(pen, _outline(letter, line.bold), place, to_rgba(line.colour))
            x += _advance(letter, line.bold) * line.size * dots
    pen.restore()


def width_of(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_advance(letter, bold) for letter in text)


def shortened(text: str, width: float, size: float, bold: bool = False) -> str:
    """On one line, ending in an ellipsis if it is too wide."""
    text = _printable(" ".join(text.split()), bold)
    if _fitting(text, width, size, bold) == len(text):
        return text
    return text[: _fitting(text, width - size, size, bold)].rstrip() + "…"


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Lines no wider than `width`. A word that is wider than that is broken."""
    rest, lines = _printable(" ".join(text.split()), bold), []
    while (count := max(1, _fitting(rest, width, size, bold))) < len(rest):
        space = rest.rfind(" ", 0, count + 1)
        end = space if space > 0 else count
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return [*lines, rest]


def capitalised(text: str) -> str:
    """With a capital if it starts with a word. A symbol such as y or ψ keeps its case."""
    word = text.partition(" ")[0].partition("-")[0]
    return text[0].upper() + text[1:] if len(word) > 2 and word.isalpha() else text


def for_axes(text: str) -> str:
    """Fit for matplotlib's own text, which has the house font alone."""
    text = _printable(text, False)
    return "".join(letter if _has(_house_font(False), letter) else UNKNOWN for letter in text)


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    for count, letter in enumerate(text):
        width -= size * _advance(letter, bold)
        if width < -1e-6:
            return count
    return len(text)


def _printable(text: str, bold: bool) -> str:
    if text.isascii() and text.isprintable():
        return text
    return "".join(_stand_in(letter, bold) for letter in unicodedata.normalize("NFC", text))


@cache
def _stand_in(letter: str, bold: bool) -> str:
    if letter.isspace():
        return " "
    if unicodedata.category(letter) in ("Cc", "Cf", "Cs") or "\ufe00" <= letter <= "\ufe0f":
        return ""
    return letter if _font_with(letter, bold) else UNKNOWN


@cache
def _properties(size: float, bold: bool) -> FontProperties:
    return FontProperties(family=[FAMILY], size=size, weight="bold" if bold else "normal")


@cache
def _house_font(bold: bool) -> str:
    return findfont(_properties(10, bold))


@cache
def _letters(font: str) -> frozenset[int]:
    try:
        face = get_font(font)
        return frozenset(face.get_charmap()) if face.scalable else frozenset()
    except (OSError, RuntimeError):
        return frozenset()


def _has(font: str, letter: str) -> bool:
    return ord(letter) in _letters(font)


@cache
def _font_with(letter: str, bold: bool) -> str | None:
    """The house font if it has the letter, or else an installed one that does."""
    if _has(_house_font(bold), letter):
        return _house_font(bold)
    for entry in sorted(fontManager.ttflist, key=lambda entry: (entry.name, entry.fname)):
        if entry.style == "normal" and "Last Resort" not in entry.name:
            try:
                face = get_font(entry.fname)
            except (OSError, RuntimeError):
                continue
            if face.scalable and face.get_char_index(ord(letter)):
                return entry.fname
    return None


@cache
def _advance(letter: str, bold: bool) -> float:
    face = get_font(_font_with(letter, bold) or _house_font(bold))
    code = ord(letter) if face.get_char_index(ord(letter)) else ord(UNKNOWN)
    return face.load_char(code, flags=LoadFlags.NO_SCALE).horiAdvance / face.units_per_EM


@cache
def _outline(letter: str, bold: bool) -> Path:
    font: Any = FontProperties(fname=_font_with(letter, bold))
    vertices, codes = text_to_path.get_text_path(font, letter)
    return Path(vertices, codes) if len(vertices) else Path([(0, 0)])
