import cmath
import math

import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from export.drawing.kerf import compensate
from export.outline import Circle, Contour, Profile, arc_centre
from tests.files.shapes import d_hole, link, polygon, rectangle, toothed


def left_by_the_beam(path, kerf):
    return path.polygon(0.0005).buffer(-kerf / 2, quad_segs=32)


def radii(contour):
    return sorted(abs(a - arc_centre(a, b, bulge)) for a, b, bulge in contour.edges() if bulge)


def test_no_kerf_leaves_the_nominal_shape():
    assert compensate(link(50), 0).profile == link(50)


def test_a_link_grows_and_its_holes_shrink_by_half_the_kerf():
    path = compensate(link(50), 0.2).profile
    assert path.outer.corners == pytest.approx(link(50, 14.2).outer.corners, abs=1e-12)
    assert path.outer.bulges == pytest.approx((0, 1, 0, 1), abs=1e-12)
    assert path.holes == (Circle(0, 1.9), Circle(50, 1.9))


def test_a_d_hole_keeps_its_one_flat_and_its_one_arc():
    result = compensate(Profile(Circle(0, 10), (d_hole(4, 3.5),)), 0.3)
    (hole,) = result.profile.holes
    assert result.exact
    assert hole.corners == pytest.approx(d_hole(3.85, 3.35).corners, abs=1e-12)
    assert hole.bulges == pytest.approx(d_hole(3.85, 3.35).bulges, abs=1e-12)


def test_the_path_swings_round_outside_corners_and_stops_short_of_inside_ones():
    ell = polygon(0, 20, 20 + 10j, 10 + 10j, 10 + 20j, 20j)
    path = compensate(Profile(ell), 1).profile
    assert radii(path.outer) == pytest.approx([0.5] * 5)
    assert min(abs(corner - (10.5 + 10.5j)) for corner in path.outer.corners) < 1e-12
    area = 300 + 80 * 0.5 + 5 * math.pi * 0.25 / 4 - 0.25
    assert path.polygon(1e-6).area == pytest.approx(area, abs=1e-4)


def test_a_fillet_tighter_than_the_beam_becomes_a_corner():
    r, quarter = 0.05, math.tan(math.pi / 8)
    corners = (r, 10, 10 + 10j, 10j, r * 1j)
    window = Contour(corners, (0, 0, 0, 0, quarter))
    result = compensate(Profile(rectangle(30, 30, -10 - 10j), (window,)), 0.4)
    assert result.exact
    assert result.profile.holes[0].corners == pytest.approx(rectangle(9.6, 9.6, 0.2 + 0.2j).corners)


@pytest.mark.parametrize(("teeth", "steps", "kerf"), [(12, 6, 0.2), (17, 12, 0.5), (80, 4, 0.15)])
def test_gear_teeth_come_out_as_drawn(teeth, steps, kerf):
    gear = Profile(toothed(teeth, 1.5, steps))
    result = compensate(gear, kerf)
    nominal, made = gear.polygon(0.0005), left_by_the_beam(result.profile, kerf)
    assert result.exact
    assert sum(radius > 5 for radius in radii(result.profile.outer)) == 2 * teeth
    assert made.buffer(0.002).contains(nominal)
    # A round beam leaves a fillet in the two corners of each root, and nothing else.
    assert made.area - nominal.area < 2 * teeth * 0.25 * (kerf / 2) ** 2 + 0.0005 * nominal.length


def test_features_finer_than_the_beam_are_reported():
    pinhole = compensate(Profile(Circle(0, 10), (Circle(0, 0.1),)), 0.3)
    assert (pinhole.exact, pinhole.profile.holes) == (False, ())
    waisted = polygon(0, 4, 5 + 1.9j, 6, 10, 10 + 4j, 6 + 4j, 5 + 2.1j, 4 + 4j, 4j)
    result = compensate(Profile(Circle(5, 20), (waisted,)), 0.4)
    assert (result.exact, len(result.profile.holes)) == (False, 2)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(
        st.tuples(st.floats(8, 30), st.sampled_from([0, 0, 0.1, -0.1, 0.3])),
        min_size=4,
        max_size=12,
    ),
    st.floats(0.05, 0.6),
    st.booleans(),
)
def test_every_point_of_the_path_is_half_a_kerf_from_the_part(spokes, kerf, as_hole):
    corners = (cmath.rect(r, math.tau * i / len(spokes)) for i, (r, _) in enumerate(spokes))
    star = Contour(tuple(corners), tuple(bulge for _, bulge in spokes))
    profile = Profile(Circle(0, 60), (star,)) if as_hole else Profile(star)
    nominal = profile.polygon(0.0005)
    assume(nominal.is_valid)
    path = compensate(profile, kerf).profile.polygon(0.0005)
    gaps = shapely.distance(nominal, shapely.points(shapely.get_coordinates(path.segmentize(1))))
    assert path.is_valid
    assert path.contains(nominal)
    assert gaps.min() > kerf / 2 - 0.005
    assert gaps.max() < 1.04 * kerf / 2 + 0.005
