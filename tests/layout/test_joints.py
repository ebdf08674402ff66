"""What every way of building a joint must keep to."""

import itertools
import math
import re
from functools import cache

import numpy as np
import pytest
import shapely

from export.layout import lay_out
from export.layout.extras import choices
from export.layout.joints.packing import packing
from export.layout.machine import proved_stack
from export.layout.plan import DOWN, UP, Conflict
from export.layout.problem import LayoutProblem
from export.layout.sweep import Sweep
from export.outline import Circle
from synth.hardware import catalogue
from synth.hardware.materials import materials
from synth.progress import Monitor
from tests.layout.machines import CHORD, assert_buildable, laid_out, named, sample, short_crank

KINDS = ["plain", "bushes", "bearings"]
# Between them: pins of two and three links, shafts with hubs, gears, both slides, stops and a pen.
MACHINES = {
    "ali-table-2": 24,
    "buskiewicz-film-advance": 40,
    "published-four-bar": 200,
    "overhung": 1,
}


def of_kind(joints):
    return {"bushes": True} if joints == "bushes" else {"joints": joints}


def design_of(name, joints, **build):
    return (
        short_crank(**of_kind(joints), **build)
        if name == "overhung"
        else sample(name, **of_kind(joints), **build)
    )


@cache
def stack_of(name, joints, thickness):
    design = design_of(name, joints, thickness=thickness)
    build, sweep = design.spec.build.resolved(), Sweep.of_travel(design.mechanism, MACHINES[name])
    for extras in choices(design.mechanism, build)[0]:
        try:
            return proved_stack(LayoutProblem(sweep, build, extras), Monitor())[0]
        except Conflict:
            continue
    raise AssertionError("no layout")


def area(shape):
    """A shape's capsules, a little larger than they are."""
    return shapely.union_all(
        [
            shapely.LineString([(a.real, a.imag), (b.real, b.imag)]).buffer(radius + 0.05, 32)
            for a, b, radius in shape.capsules
        ]
    )


def claimed(stack, level):
    """For each layer of a bay, the room that the planner kept for each body."""
    bay, room = stack.bays[level], [[] for _ in range(stack.bays[level].layers)]
    spans = {axle: [] for axle in bay.axles}
    for piece, layer in bay.layer_of.items():
        for own in range(layer, layer + piece.layers):
            room[own].append(piece.shape)
        for axle in piece.axles:
            reach = stack.joints.reach(axle, piece)
            spans[axle] += (
                [] if reach is None else [layer - reach, layer + piece.layers - 1 + reach]
            )
    for axle, ends in spans.items():
        sides = bay.anchors.get(axle, ())
        ends += [0] if DOWN in sides or axle.kind == "pen" else []
        ends += [bay.layers - 1] if UP in sides or axle in bay.grips else []
        for layer in range(max(0, min(ends)), min(max(ends) + 1, bay.layers)):
            room[layer].append(axle.column)
    return room


@pytest.mark.parametrize("thickness", [2.85, 6])
@pytest.mark.parametrize("joints", KINDS)
@pytest.mark.parametrize("name", MACHINES)
def test_every_part_of_a_joint_stays_within_the_room_that_it_claimed(name, joints, thickness):
    stack, checked = stack_of(name, joints, thickness), 0
    gap = stack.joints.fits.gap
    for level in range(len(stack.bays)):
        for layer, shapes in enumerate(claimed(stack, level)):
            low = stack.layer_height(level, layer)
            for item in stack.placing.placed:
                part = item.part
                if part.name.startswith("post_"):
                    continue
                slabs = [
                    s for s in part.slabs if s.low < low + thickness - 1e-6 and s.high > low + 1e-6
                ]
                own = [one for one in shapes if part.body in one.bodies] if slabs else []
                room = shapely.union_all([area(shape) for shape in own])
                for slab in slabs:
                    assert room.contains(slab.profile.polygon(CHORD)), (
                        f"{part.name} in layer {layer}"
                    )
                    checked += 1
    assert checked > 20 and gap > 0


@pytest.mark.parametrize("joints", KINDS)
@pytest.mark.parametrize("name", ["ali-table-1", "published-watt", "buskiewicz-carrier"])
def test_every_bought_part_is_in_the_catalogue_in_a_length_that_is_sold(name, joints):
    tables = [one for one in vars(catalogue).values() if isinstance(one, catalogue.Series)]
    rows = [row for table in tables for row in table.rows]
    sold = {row.designation(long) for row in rows for long in row.lengths or (0,)}
    sold |= {rail.carriage for rail in catalogue.RAILS.rows}
    for component in laid_out(name, **of_kind(joints)).components:
        by_the_metre = re.match(r"(Rod|Threaded rod|Tube|Pencil|Ballpoint)", component.description)
        assert component.cut or component.description in sold or by_the_metre, component.description


def test_every_table_of_figures_names_its_source():
    assert all(len(table["source"]) > 30 for table in catalogue.tables().values())
    assert all(len(material.source) > 30 for material in materials().values())


def test_no_four_millimetre_dowel_is_longer_than_the_standard_has():
    assert max(catalogue.DOWELS[4].lengths) == 40
    assert catalogue.DOWELS[4].shortest(45) is None


def test_a_retainer_grips_its_pin_clear_of_the_chamfer():
    assembly, dowels = laid_out("ali-table-1"), 0
    for retainer in named(assembly, "retainer_"):
        (pin,) = named(assembly, "pin_" + retainer.name.split("_")[1] + "$")
        stock = pin.component.description.startswith("Dowel")
        chamfer = catalogue.DOWELS[4].chamfer if stock else 0.3
        assert pin.z + chamfer < retainer.z and retainer.top < pin.top - chamfer
        dowels += stock
    assert dowels > 10


def test_a_screw_clamps_the_inner_ring_and_nothing_that_turns():
    assembly = laid_out("ali-table-1", joints="bearings", material="aluminium")
    for point, pin in assembly.structure.pins.items():
        on_it = [
            p
            for p in assembly.parts
            if re.fullmatch(rf"(bearing|shim|spacer|nut)_{point}_\d+", p.name)
        ]
        fast = [
            part
            for part in assembly.parts
            if part.component.cut and part.body == pin.owner
            for hole in part.slabs[0].profile.holes
            if isinstance(hole, Circle) and abs(hole.centre - on_it[0].shift) < 1e-6
        ]
        column = sorted([*on_it, *fast], key=lambda part: part.z)
        assert all(0 <= b.z - a.top + 1e-9 <= 0.11 for a, b in itertools.pairwise(column))
        (screw,) = named(assembly, f"pin_{point}$")
        assert screw.z <= column[0].z + 1e-9 and column[-1].top <= screw.top + 1e-9


@pytest.mark.parametrize("joints", KINDS)
def test_arms_pass_their_torque_by_hubs_and_are_set_to_a_tenth_of_a_degree(joints):
    structure = laid_out("ali-table-1", **of_kind(joints)).structure
    errors = []
    for stage in range(1, 10):
        keys = [plate.key for plate in structure.plates_on[f"O{stage}"]]
        assert [key.name for key in keys] == ["hub", "hub"]
        assert all(key.reach > 11 for key in keys)
        errors.append(math.degrees(math.hypot(*(key.error for key in keys))))
    assert np.median(errors) < 0.12 and max(errors) < 0.2


@pytest.mark.parametrize("joints", KINDS)
@pytest.mark.parametrize("name", ["ali-table-1", "published-four-bar"])
def test_a_setting_pin_has_a_clear_way_from_its_arm_through_the_deck(name, joints):
    assembly = laid_out(name, **of_kind(joints))
    size = assembly.build.pin_diameter
    plates = named(assembly, "deck_")
    arms = [
        p for p in assembly.parts if p.component.description in ("Arm", "Curved arm", "Pointer")
    ]
    checked = 0
    for arm in arms:
        for hole in arm.slabs[0].profile.holes:
            decks = [
                plate
                for plate in plates
                for other in plate.slabs[0].profile.holes
                if isinstance(other, Circle) and isinstance(hole, Circle)
                if abs(other.centre - hole.centre) < 1e-6 and abs(2 * other.radius - size) < 0.2
            ]
            if decks:
                heights = [z for part in (arm, *decks) for z in (part.z, part.top)]
                pin = shapely.Point(hole.centre.real, hole.centre.imag).buffer(size / 2 - 0.05)
                assert not _in_the_way(assembly.parts, pin, min(heights), max(heights))
                checked += 1
    assert checked == (18 if name == "ali-table-1" else 4)


@pytest.mark.parametrize("joints", KINDS)
@pytest.mark.parametrize("name", ["ali-table-1", "published-four-bar"])
def test_a_key_can_reach_every_hub_from_the_side(name, joints):
    """A hub can be screwed on in four ways, and its clamp must face the open in one of them."""
    assembly = laid_out(name, **of_kind(joints))
    for hub in named(assembly, "hub_"):
        others, middle = [p for p in assembly.parts if p is not hub], (hub.z + hub.top) / 2
        free = []
        for way in hub.turn * np.exp(1j * np.radians([45, 135, 225, 315])):
            ends = [hub.shift + way * reach for reach in (hub.component.radius + 1.5, 500)]
            key = shapely.LineString([(end.real, end.imag) for end in ends]).buffer(1.5)
            free.append(not _in_the_way(others, key, middle - 1.5, middle + 1.5))
        assert any(free), hub.name


@pytest.mark.parametrize("joints", KINDS)
def test_screws_along_the_axis_are_tightened_on_the_bench_before_the_links_go_in(joints):
    assembly = laid_out("ali-table-1", **of_kind(joints))
    step_of = {name: n for n, step in enumerate(assembly.steps) for name in step.parts}
    installs = [n for n, step in enumerate(assembly.steps) if step.text.startswith("Set them in")]
    for arm in (part for part in assembly.parts if f"hub_{part.name}" in step_of):
        install = min(n for n in installs if n > step_of[arm.name])
        assert all(step_of[screw.name] < install for screw in named(assembly, f"screw_{arm.name}_"))
    for step in assembly.steps:
        marks = {part.component.mark for part in assembly.parts if part.name in step.parts}
        assert marks <= set(re.findall(r"H?\d+", step.text)), step.text


@pytest.mark.parametrize("joints", KINDS)
@pytest.mark.parametrize("stroke", [8, 25, 40])
def test_a_short_stroke_gets_an_overhung_crank(stroke, joints):
    assembly = lay_out(short_crank(stroke, **of_kind(joints)))
    assert_buildable(assembly)
    assert assembly.scale == 1 and assembly.warnings == ()
    (crank,), (shaft,) = named(assembly, "crank$"), named(assembly, "shaft_O0")
    if stroke == 8:
        assert shaft.top <= crank.z + 1e-9 or shaft.z >= crank.top - 1e-9


@pytest.mark.parametrize("length", [0.5, 1, 2.5, 7.15, 33])
def test_packing_never_overfills_and_uses_the_fewest_parts(length):
    sold = (0.1, 0.2, 0.5, 1, 2, 4, 12)
    found = packing(length, sold, 0.1)
    assert length - 0.1 - 1e-9 <= sum(found) <= length + 1e-9
    fewer = itertools.combinations_with_replacement((0, *sold), len(found) - 1)
    assert not any(length - 0.1 - 1e-9 <= sum(one) <= length + 1e-9 for one in fewer)


def _in_the_way(parts, shape, low, high):
    return [
        part.name
        for part in parts
        for slab in part.slabs
        if slab.low < high and slab.high > low and slab.profile.polygon(CHORD).intersects(shape)
    ]
