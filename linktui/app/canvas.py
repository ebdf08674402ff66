"""A grid of terminal cells to draw on: braille lines, half-block pixels and text.

A place is a complex number in braille dots, x to the right and y down. A cell is two dots wide
and four high, so the dots are square in a usual terminal font.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from synth.arrays import Points

_BRAILLE = 0x2800
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], np.uint32)
_UPPER_HALF, _LOWER_HALF = ord("▀"), ord("▄")


@dataclass(frozen=True)
class Viewport:
    """Maps the plane, y up, onto dots at true aspect ratio."""

    centre: complex
    scale: float
    middle: complex

    @classmethod
    def fitting(cls, points: Points, corner: complex, size: complex) -> Viewport:
        """The largest view of all the points inside a box of dots."""
        low = complex(points.real.min(), points.imag.min())
        span = complex(points.real.max(), points.imag.max()) - low
        crowding = max(span.real / max(size.real, 1), span.imag / max(size.imag, 1))
        return cls(low + span / 2, 1 / (crowding or 1), corner + size / 2)

    def __call__(self, points: ArrayLike) -> Points:
        return (np.asarray(points, np.complex128) - self.centre).conj() * self.scale + self.middle


class Canvas:
    """Where two colours meet in one cell, the later wins. Text and pixels cover lines."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._colours = {"": 0}
        # For each cell: braille bits, their colour, a character, its colour and its background.
        self._cells = np.zeros((5, height, width), np.uint32)
        self._waiting: list[tuple[Points, Points, int]] = []

    def copy(self) -> Canvas:
        self._rasterize()
        other = copy.copy(self)
        other._colours, other._cells, other._waiting = dict(self._colours), self._cells.copy(), []
        return other

    def lines(self, starts: ArrayLike, ends: ArrayLike, colour: str) -> None:
        first, last = (np.asarray(end, complex).ravel() for end in (starts, ends))
        self._waiting.append((first, last, self._index(colour)))

    def polyline(self, points: ArrayLike, colour: str) -> None:
        corners = np.asarray(points, complex)
        self.lines(corners[:-1], corners[1:], colour)

    def dots(self, points: ArrayLike, colour: str) -> None:
        self.lines(points, points, colour)

    def text(self, column: int, row: int, text: str, colour: str) -> None:
        if 0 <= row < self.height:
            shown = text[max(0, -column) : max(0, self.width - column)]
            span = slice(max(0, column), max(0, column) + len(shown))
            self._cells[2, row, span] = [ord(letter) for letter in shown]
            self._cells[3, row, span] = self._index(colour)

    def mark(self, place: complex, sign: str, colour: str) -> None:
        """Put a character in the cell that holds a dot."""
        if np.isfinite(place):
            self.text(round(place.real) // 2, round(place.imag) // 4, sign, colour)

    def rule(self, column: int, rows: range, colour: str) -> None:
        """A vertical line that passes behind whatever is drawn."""
        self._rasterize()
        if 0 <= column < self.width:
            bits, _, letters, ink, _ = self._cells[:, rows.start : rows.stop, column]
            empty = (bits == 0) & (letters == 0)
            letters[empty], ink[empty] = ord("│"), self._index(colour)

    def pixels(self, column: int, row: int, image: NDArray[np.intp], shades: Sequence[str]) -> None:
        """Two rows of the image to a cell. Each entry indexes `shades`; -1 is left clear."""
        indices = np.array([*(self._index(shade) for shade in shades), 0])[image]
        upper, lower = indices[0::2], indices[1::2]
        area = self._cells[2:, row : row + len(upper), column : column + upper.shape[1]]
        area[0] = np.where(upper, _UPPER_HALF, np.where(lower, _LOWER_HALF, 0))
        area[1] = np.where(upper, upper, lower)
        area[2] = np.where(upper, lower, 0)

    def rows(self) -> Iterator[list[tuple[str, str, str]]]:
        """Each row as runs of text, with their colour and background."""
        self._rasterize()
        bits, line_ink, letters, letter_ink, paper = self._cells
        codes = np.where(letters, letters, np.where(bits, bits + _BRAILLE, ord(" ")))
        ink = np.where(letters, letter_ink, line_ink)
        # A blank takes the colour to its left, which halves the runs that the terminal is sent.
        inked = np.maximum.accumulate(np.where(ink, np.arange(self.width), 0), axis=1)
        ink = np.take_along_axis(ink, inked, axis=1)
        changes = (np.diff(ink) != 0) | (np.diff(paper) != 0)
        text, names = codes.astype("<u4").tobytes().decode("utf-32-le"), list(self._colours)
        for row, (inks, papers) in enumerate(zip(ink.tolist(), paper.tolist(), strict=True)):
            line = text[row * self.width : (row + 1) * self.width]
            cuts = (np.flatnonzero(changes[row]) + 1).tolist()
            yield [
                (line[start:end], names[inks[start]], names[papers[start]])
                for start, end in zip([0, *cuts], [*cuts, self.width], strict=True)
            ]

    def _index(self, colour: str) -> int:
        return self._colours.setdefault(colour, len(self._colours))

    def _rasterize(self) -> None:
        if not self._waiting:
            return
        starts, ends, colours = zip(*self._waiting, strict=True)
        self._waiting = []
        ink = np.repeat(colours, [len(batch) for batch in starts])
        start, run, kept = self._clipped(np.concatenate(starts), np.concatenate(ends))
        steps = np.ceil(np.maximum(np.abs(run.real), np.abs(run.imag))).astype(int)
        line = np.repeat(np.arange(len(steps)), steps + 1)
        along = np.arange(len(line)) - (np.cumsum(steps + 1) - steps - 1)[line]
        places = start[line] + run[line] * along / np.maximum(steps, 1)[line]
        x = np.clip(np.rint(places.real).astype(int), 0, 2 * self.width - 1)
        y = np.clip(np.rint(places.imag).astype(int), 0, 4 * self.height - 1)
        np.bitwise_or.at(self._cells[0], (y // 4, x // 2), _DOT_BITS[y % 4, x % 2])
        self._cells[1][y // 4, x // 2] = ink[kept][line]

    def _clipped(self, start: Points, end: Points) -> tuple[Points, Points, NDArray[np.bool_]]:
        """Liang and Barsky's clipping: the start and run of what is visible, and which lines."""
        with np.errstate(all="ignore"):
            run = end - start
            enter, leave = np.zeros(len(run)), np.ones(len(run))
            for origin, step, count in (
                (start.real, run.real, 2 * self.width),
                (start.imag, run.imag, 4 * self.height),
            ):
                near, far = (-0.501 - origin) / step, (count - 0.499 - origin) / step
                enter = np.maximum(enter, np.minimum(near, far))
                leave = np.minimum(leave, np.maximum(near, far))
            kept = enter <= leave
            return (start + run * enter)[kept], (run * (leave - enter))[kept], kept
