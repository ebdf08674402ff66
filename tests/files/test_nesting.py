import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from export.drawing.cutout import Cutout
from export.drawing.nesting import MARGIN, nest
from export.outline import Circle, Profile
from tests.files.shapes import link, polygon, rectangle

STOCK = 600 + 400j
RING = Cutout(Profile(Circle(0, 6), (Circle(0, 2),)), ())


def cutout(outer, *holes):
    return Cutout(Profile(outer, holes), ())


def shapes_on(sheet):
    return [piece.profile.polygon(0.005) for piece in sheet.cutouts]


def assert_sound(sheets, counts, gap, margin=MARGIN):
    areas = [piece.profile.polygon(0.005).area for piece, n in counts.items() for _ in range(n)]
    placed = [shape.area for sheet in sheets for shape in shapes_on(sheet)]
    assert sorted(placed) == pytest.approx(sorted(areas), rel=1e-3)
    for sheet in sheets:
        shapes = shapes_on(sheet)
        usable = shapely.box(0, 0, sheet.size.real, sheet.size.imag).buffer(0.01 - margin)
        assert shapely.contains(usable, shapes).all()
        first, second = shapely.STRtree(shapes).query(shapes, "dwithin", gap)
        assert (first == second).all()


def test_small_parts_go_in_the_windows_of_large_ones_and_are_cut_first():
    frame = cutout(rectangle(585, 385), rectangle(300, 200, 100 + 100j))
    counts = {frame: 1, Cutout(link(150), ()): 6, RING: 100}
    (sheet,) = nest(counts, STOCK, 2)
    assert_sound([sheet], counts, 2)
    assert shapes_on(sheet)[-1].area == pytest.approx(585 * 385 - 300 * 200)


def test_triangles_interlock():
    # Their rectangles would go four to a sheet.
    counts = {cutout(polygon(0, 280, 180j)): 12}
    sheets = nest(counts, STOCK, 2)
    assert_sound(sheets, counts, 2)
    assert len(sheets) == 2


def test_a_link_longer_than_the_sheet_is_laid_across_it():
    counts = {Cutout(link(650), ()): 2}
    sheets = nest(counts, STOCK, 2)
    assert_sound(sheets, counts, 2)
    assert [(sheet.size, sheet.oversize) for sheet in sheets] == [(STOCK, None)] * len(sheets)


def test_a_part_may_use_the_margin_rather_than_be_called_too_large():
    counts = {cutout(rectangle(398, 598)): 1}
    (sheet,) = nest(counts, STOCK, 2)
    assert (sheet.size, sheet.oversize) == (STOCK, None)
    assert_sound([sheet], counts, 2, margin=1)


@pytest.mark.parametrize("stock", [STOCK, 1 + 1j])
def test_each_copy_of_a_part_that_is_too_large_gets_a_sheet(stock):
    plate = cutout(rectangle(700, 450))
    sheets = nest({plate: 2}, stock, 2)
    assert [sheet.oversize for sheet in sheets] == [plate, plate]
    assert_sound(sheets, {plate: 2}, 2)


@settings(derandomize=True, deadline=None, max_examples=12)
@given(
    st.lists(
        st.tuples(st.floats(20, 350), st.floats(20, 350), st.integers(1, 4)), min_size=1, max_size=5
    ),
    st.floats(0.5, 5),
    st.sampled_from([STOCK, 300 + 500j, 2440 + 1220j]),
)
def test_every_copy_is_placed_on_a_sheet_and_clear_of_the_rest(sizes, gap, stock):
    counts = {RING: 10}
    for width, height, copies in sizes:
        window = rectangle(width / 2, height / 2, 4 + 4j)
        counts[cutout(rectangle(width, height), window)] = copies
        counts[cutout(polygon(0, width, 0.3 * width + 1j * height))] = copies
        counts[Cutout(link(width), ())] = copies
    assert_sound(nest(counts, stock, gap), counts, gap)
