import string

import numpy as np
import pytest

from export.assembly import Component, Label, Slab
from export.drawing import font
from export.drawing.cutout import Cutout
from tests.files.shapes import link


def drawn(text):
    return tuple(font.strokes(Label(text, 0, 1)))


def test_every_character_has_a_glyph_of_its_own():
    characters = set(string.ascii_letters + string.digits + string.punctuation + "°±×πθéÅçñ")
    glyphs = {drawn(character) for character in characters}
    assert len(glyphs) == len(characters)
    assert drawn("字") not in glyphs
    assert all(len(stroke) > 1 for glyph in glyphs for stroke in glyph)


def test_a_label_is_centred_turned_and_no_wider_than_the_layout_allows():
    points = np.concatenate(font.strokes(Label("HALO 48", 10 + 20j, 5, 1j)))
    assert (points.real.min(), points.real.max()) == pytest.approx((7.5, 12.5))
    assert points.imag.min() + points.imag.max() == pytest.approx(40)
    assert 6 * 0.8 * 5 < np.ptp(points.imag) <= 7 * 0.8 * 5


def test_typographic_signs_and_loose_accents_are_drawn_as_their_plain_forms():
    assert drawn("−1 e\u0301") == drawn("-1 é")


@pytest.mark.parametrize(
    ("mark", "underlined"), [("6", True), ("89", True), ("8", False), ("26", False)]
)
def test_a_mark_that_reads_as_another_upside_down_is_underlined(mark, underlined):
    label = Label(mark, 25, 4)
    part = Component("link", mark, "Link", "link", True, (Slab(link(50), 0, 3),), (label,))
    assert len(Cutout.of(part, 0).engraving) == len(font.strokes(label)) + underlined
