"""Bronze bushes in plain joints: their parts, their fits, and when they are chosen."""

import math
from dataclasses import replace

import pytest

from export.coupon import instructions, series
from export.layout import lay_out
from export.outline import Circle
from export.verdict import judge
from synth.analysis import analyse
from synth.analysis.bushing import hardware_of
from synth.analysis.outfit import lightened
from synth.errors import InputError
from synth.spec.build import BuildSpec
from synth.spec.load import make_spec
from tests.layout.machines import assert_buildable, laid_out, named, sample, short_crank


def cam(stroke, minimize="as-built", sized=True, **build):
    target = {"expression": f"{stroke / 2}*cos(theta)"} | ({"units": "mm"} if sized else {})
    return make_spec({"target": target, "search": {"minimize": minimize}, "build": build})


@pytest.mark.parametrize("thickness", [2.85, 3, 5, 6])
@pytest.mark.parametrize("name", ["ali-table-2", "buskiewicz-film-advance", "jansen"])
def test_each_bush_fills_a_hole_of_its_own_body(name, thickness):
    assembly = lay_out(sample(name, bushes=True, thickness=thickness))
    assert_buildable(assembly, steps=6)
    assert not [warning for warning in assembly.warnings if "Webs" in warning]
    bushes = named(assembly, "bush_")
    for bush in bushes:
        holes = [
            hole
            for part in assembly.parts
            if part.component.cut and part.body == bush.body
            if part.z < bush.top and bush.z < part.top
            for hole in part.slabs[0].profile.holes
            if isinstance(hole, Circle) and abs(hole.centre - bush.shift) < 1e-6
        ]
        assert [hole.radius for hole in holes] == [pytest.approx(bush.component.radius)]
    structure = assembly.structure
    in_links = sum(len(pin.levers) for pin in structure.pins.values())
    assert len(bushes) >= in_links + 2 * len(structure.shafts)


def test_a_link_that_turns_on_a_shaft_is_counted_with_its_bare_hole():
    structure = laid_out("jansen", bushes=True).structure
    fits = {shaft.ridden: structure.journal(p)[1] for p, shaft in structure.shafts.items()}
    assert (fits[True].play, fits[True].friction) == (pytest.approx(0.115), 0.3)
    assert (fits[False].play, fits[False].friction) == (pytest.approx(0.04), 0.15)


def test_bushes_cut_the_backlash_and_the_friction_and_are_the_first_cure():
    bare, bushed = (short_crank(25, material="plywood", bushes=on) for on in (None, True))
    before, after = (analyse(one, lay_out(one).structure) for one in (bare, bushed))
    # The joints' play falls to a quarter, and the slide's stays.
    assert 0.25 < after.backlash.max() / before.backlash.max() < 0.4
    assert after.running.efficiency > before.running.efficiency
    loose = short_crank(25, material="printed")
    assert "Setting build.bushes = true cures it." in judge(loose).text


@pytest.mark.parametrize("build", [{}, {"bushes": True}, {"joints": "bearings"}])
def test_the_steps_begin_with_the_coupon_and_a_bush_is_wiped_before_it_is_bonded(build):
    texts = [step.text for step in lay_out(short_crank(25, **build)).steps]
    assert texts[0].startswith("Cut the test coupon first.")
    bonding = [text for text in texts if "Bond bush" in text]
    assert len(bonding) >= 3 * ("bushes" in build)
    assert all(text.index("Wipe the oil") < text.index("Bond bush") for text in bonding)


def test_they_are_chosen_where_play_would_cost_half_a_percent():
    least = 9 * 0.5 * 0.165 / 0.005
    assert hardware_of(cam(math.floor(least), material="plywood")).bushes
    assert not hardware_of(cam(math.ceil(least), material="plywood")).bushes


def test_a_generator_gets_them_only_when_it_is_searched_as_built():
    def generator(minimize):
        target = {"expression": "log10(x)", "x": [1, 2]}
        return make_spec({"target": target, "search": {"minimize": minimize}})

    assert hardware_of(generator("as-built")).bushes
    assert not hardware_of(generator("max")).bushes


@pytest.mark.parametrize(
    "spec",
    [
        cam(10, minimize="rms"),
        cam(10, sized=False),
        cam(10, bushes=False),
        cam(10, joints="bearings"),
        cam(10, running_fit=0.1),
        cam(10, friction=0.3),
        cam(10, link_width=11),
        cam(10, pin_diameter=6),
        cam(10, thickness=2),
        cam(10, units="in"),
    ],
)
def test_they_are_never_chosen_against_the_spec(spec):
    assert hardware_of(spec) is spec.build


@pytest.mark.parametrize(
    ("build", "fix"),
    [
        ({"joints": "bearings"}, 'joints = "plain"'),
        ({"units": "in"}, 'units = "mm"'),
        ({"thickness": 1.6}, "2 mm or more"),
        ({"pin_diameter": 5}, "pin_diameter of 4 or less"),
    ],
)
def test_bushes_that_cannot_be_had_are_refused_with_the_fix(build, fix):
    with pytest.raises(InputError, match=f"build.bushes.*{fix}"):
        cam(10, bushes=True, **build)


def test_chosen_bushes_are_the_last_thing_given_up_and_asked_ones_never():
    design = short_crank(10)
    chosen, asked = (lightened(replace(design, spec=cam(10, bushes=on)), 1) for on in (None, True))
    assert chosen[:-1] == asked
    assert all(build.bushes for build in asked)
    assert not chosen[-1].bushes
    assert chosen[-1].link_width < asked[-1].link_width


def test_the_coupon_has_holes_for_them_and_keeps_them_in_the_spec():
    build = BuildSpec(bushes=True).resolved()
    assert [row.diameter for row in series(build) if row.title.startswith("BUSH")] == [8, 12]
    assert "Set build.bushes = true." in instructions(build)[-1]
