import re
from threading import Event

import numpy as np
import pytest

from export.layout import lay_out, links
from export.layout.bays import Planner
from export.layout.plan import UP
from export.outline import Circle, arc_middle
from synth.designs.tuning import with_values
from synth.errors import Cancelled, InputError, LayoutError
from synth.progress import Monitor
from synth.spec.build import BuildSpec
from tests.layout.machines import (
    FAMILIES,
    assert_buildable,
    laid_out,
    named,
    outline,
    posed,
    random_design,
    sample,
)


@pytest.mark.parametrize(
    ("joints", "seed"), [("plain", 0), ("plain", 1), ("bearings", 5), ("bearings", 7)]
)
@pytest.mark.parametrize(("task", "kind"), FAMILIES)
def test_random_designs_of_every_family_can_be_built(task, kind, joints, seed):
    assert_buildable(lay_out(random_design(task, kind, seed, joints)), steps=16)


def test_nine_stages_get_a_deck_between_every_two():
    assembly = laid_out("ali-table-1")
    assert_buildable(assembly)
    for stage in range(1, 9):
        (shaft,) = named(assembly, f"shaft_O{stage}$")
        between = [p for p in named(assembly, "deck") if shaft.z < p.z and p.top < shaft.top]
        assert len(between) == 2
    assert assembly.warnings == ()


def test_cranks_that_sweep_each_others_shaft_are_geared_through_a_countershaft():
    assembly = laid_out("ali-table-3")
    assert named(assembly, "shaft_counter")
    assert_buildable(assembly, steps=23)


def test_a_machine_can_hang_from_its_top_deck_alone(monkeypatch):
    monkeypatch.setattr(Planner, "_sides", lambda *_: [(UP,)])
    assembly = lay_out(sample("published-four-bar"))
    (plate,) = named(assembly, "deck_1_upper")
    assert all(pointer.z > plate.top for pointer in named(assembly, "pointer"))
    assert plate.component.strokes
    assert_buildable(assembly)


def test_a_tracing_point_on_a_pin_needs_no_hole_and_one_beside_it_needs_room():
    design = sample("buskiewicz-carrier", scale=30)
    on_pin = with_values(design, {"arm": design.dimensions.coupler, "arm_angle": 0})
    (coupler,) = named(lay_out(on_pin), "coupler")
    assert len(coupler.slabs[0].profile.holes) == 2
    with pytest.raises(LayoutError, match="under the head of pin B"):
        lay_out(with_values(on_pin, {"arm": design.dimensions.coupler + 0.15}))


def test_a_curved_link_saves_layers(monkeypatch):
    curved = laid_out("ali-table-1")
    monkeypatch.setattr(links, "_BOWS", ())
    straight = lay_out(sample("ali-table-1"))
    assert any(component.description.startswith("Curved") for component in curved.components)
    assert len(curved.layers) < len(straight.layers)


def test_a_curved_link_is_four_true_arcs_of_the_links_width():
    assembly = laid_out("ali-table-1")
    for component in (c for c in assembly.components if c.description == "Curved link"):
        profile = component.slabs[0].profile
        outer, _, inner, _ = (arc_middle(*edge) for edge in profile.outer.edges())
        assert abs(outer - inner) == pytest.approx(assembly.build.link_width)
        assert profile.polygon().is_valid


def test_both_stops_are_one_part_and_the_steps_name_them_plainly():
    assembly = laid_out("published-watt")
    assert len({part.component for part in named(assembly, "stop_")}) == 1
    told = " ".join(step.text for step in assembly.steps)
    assert "stop pin 2 of O0" in told and "it is the handle" in told and "_" not in told


def test_a_small_path_is_built_larger():
    assembly = laid_out("buskiewicz-parabola")
    assert assembly.scale * 18 > 17 * BuildSpec().resolved().link_width


@pytest.mark.parametrize("joints", ["plain", "bearings"])
def test_no_shaft_can_slide_out_of_its_deck(joints):
    """Something that is fixed to it bears on a plate from above, and something from below."""
    assembly = laid_out("published-watt", joints=joints)
    plates = named(assembly, "deck_")
    for shaft in named(assembly, "shaft_"):
        held = [p for p in plates if shaft.z - 3 < p.z and p.top < shaft.top + 3]
        rings = named(assembly, f"(shim|spacer)_{shaft.name[6:]}_")
        assert any(abs(ring.z - plate.top) < 2 for ring in rings for plate in held)
        assert any(abs(ring.top - plate.z) < 2 for ring in rings for plate in held)


def test_stops_meet_the_pointer_at_both_ends_of_the_range():
    assembly = laid_out("published-four-bar")
    (pointer,) = named(assembly, "pointer_O0")
    pose = assembly.poses([0, 1])[pointer.body]
    for end in (0, 1):
        there = posed(outline(pointer), pose, end)
        gap = min(there.distance(outline(stop)) for stop in named(assembly, "stop_"))
        assert 0 < gap < 0.15


def test_the_dials_read_the_function():
    design, assembly = sample("published-watt"), laid_out("published-watt")
    (plate,) = named(assembly, "deck_0_upper")
    drive = np.linspace(0, 1, 2001)
    poses = assembly.poses(drive)
    readings = {
        "pointer_O0": design.mechanism.inputs[0].reading(drive),
        "pointer_O2": design.mechanism.reading(design.mechanism.solve(drive)),
    }
    for name, values in readings.items():
        (pointer,) = named(assembly, name)
        tip = pointer.component.strokes[0][-1] * pointer.turn + pointer.shift
        aim = poses[pointer.body].place(tip) - pointer.shift
        checked = 0
        for label in plate.component.labels:
            out = label.at - pointer.shift
            # The other dial's labels may lie in line with this one's centre.
            own = abs(abs(out) - abs(aim[0])) < 15
            if own and label.height <= 2.5 and abs(np.angle(out / label.direction)) < 1e-9:
                off = np.abs(np.angle(out / aim))
                if re.fullmatch(r"[-\d.]+", label.text) and off.min() < 2e-3:
                    assert values[off.argmin()] == pytest.approx(float(label.text), abs=2e-3)
                    checked += 1
        assert checked >= 4


def test_a_plate_fits_its_posts_in_one_way_only():
    posts = np.array([part.shift for part in named(laid_out("ali-table-1"), "post_")])
    (plate,) = named(laid_out("ali-table-1"), "deck_3_lower")
    holes = [h.centre for h in plate.slabs[0].profile.holes if np.isin(h.centre, posts)]
    sides = np.sort(np.abs(np.diff([*holes, holes[0]])))
    assert len(holes) == 3
    assert np.diff(sides).min() > 1


def test_a_size_too_small_names_the_conflict_and_a_size_that_works():
    with pytest.raises(LayoutError) as fault:
        lay_out(sample("buskiewicz-carrier", scale=7, pin_diameter=4))
    message = str(fault.value)
    assert re.search(r"At this size .*(pin|shaft) \w", message)
    scale = float(re.search(r"build\.scale = ([\d.]+)", message)[1])
    assert lay_out(sample("buskiewicz-carrier", scale=scale, pin_diameter=4)).scale == scale
    assert "build.pin_diameter left out" in message
    assert_buildable(laid_out("buskiewicz-carrier", scale=7))


def test_an_absurd_size_is_refused_at_once():
    with pytest.raises(LayoutError, match="m long"):
        lay_out(sample("published-four-bar", scale=1e7))


def test_inch_builds_use_inch_rods_and_what_goes_on_them():
    assembly = lay_out(sample("buskiewicz-parabola", units="in", pin_diameter=0.25, thickness=0.25))
    assert_buildable(assembly)
    bought = {
        part.component.description for part in named(assembly, "pin|shaft|shim_[A-Z]|retainer")
    }
    assert len(bought) > 4 and all("1/4 in" in text and " mm" not in text for text in bought)


def test_fits_set_the_holes():
    assembly = lay_out(sample("published-four-bar", running_fit=0.2, tight_fit=0.04))
    (coupler,), (crank,) = named(assembly, "coupler"), named(assembly, "crank")
    holes = coupler.component.slabs[0].profile.holes
    assert all(isinstance(hole, Circle) for hole in holes)
    assert [2 * hole.radius for hole in holes] == pytest.approx([4.2, 4.2])
    shaft, pin, *_ = crank.component.slabs[0].profile.holes
    assert [2 * shaft.radius, 2 * pin.radius] == pytest.approx([8.04, 4.04])


def test_thin_webs_and_small_holes_are_warned_of():
    (warning,) = lay_out(sample("published-four-bar", link_width=8)).warnings
    assert "Webs down to 1.9" in warning
    (warning,) = lay_out(sample("published-four-bar", material="steel", thickness=6)).warnings
    assert "Holes of 4.02 mm" in warning


@pytest.mark.parametrize(
    ("table", "key"),
    [
        ({"pin_diameter": 4.5}, "pin_diameter"),
        ({"units": "in", "shaft_diameter": 8}, "shaft_diameter"),
        ({"link_width": 4}, "link_width"),
        ({"joints": "bearings", "pin_diameter": 2}, "pin_diameter"),
        ({"joints": "bearings", "link_width": 12}, "link_width"),
        ({"kerf": 3}, "kerf"),
        ({"thickness": 0.5}, "thickness"),
        ({"sheet": (0, 100)}, "sheet"),
    ],
)
def test_impossible_sizes_name_their_key(table, key):
    with pytest.raises(InputError) as fault:
        lay_out(sample("published-four-bar", **BuildSpec(**table).model_dump()))
    assert fault.value.key == f"build.{key}"


def test_layout_can_be_cancelled():
    stop = Event()
    stop.set()
    with pytest.raises(Cancelled):
        lay_out(sample("ali-table-1"), Monitor(stop=stop))


def test_a_print_is_made_thicker_where_it_would_buckle_but_a_sheet_is_not():
    def thickness(**build):
        design = sample("hoeken", scale=4, **build)
        return lay_out(design).build.thickness

    assert thickness(material="printed") > 4
    assert thickness(material="printed", thickness=4) == 4
    assert thickness(material="acrylic") == 3
