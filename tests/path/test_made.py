"""Four links, searched for the machine that will be made."""

from dataclasses import replace

import pytest

from export.appraisal import appraise
from export.choice import best_machine, find_design
from export.outlook import outlook
from synth.analysis import as_built_error
from synth.designs.response import respond
from synth.errors import NoMechanismError
from synth.path import encoding
from synth.path.kernels.constraints import rms_straying
from synth.path.problem import PathProblem
from synth.search import synthesize
from synth.spec.load import make_spec
from tests.path.problems import sample

pytestmark = pytest.mark.xdist_group("path")


def ellipse(across, kind="auto", limits=None, build=None, **search):
    target = {"x": f"{across}/2*cos(2*pi*s)", "y": f"{across}/4*sin(2*pi*s)", "units": "mm"}
    tables = {"task": "path", "target": target, "mechanism": {"type": kind}}
    tables |= {"limits": limits or {}, "build": {"load": 2} | (build or {})}
    return make_spec(tables | {"search": {"effort": 0.06} | search})


@pytest.fixture(scope="module")
def small():
    return best_machine(ellipse(30))


def test_a_small_path_gets_a_short_crank_and_runs(small):
    seen = outlook(small)
    assert (seen.outcome, appraise(small).assembly.scale) == ("run", 1)
    assert seen.as_built < 0.4
    assert small.dimensions.crank < small.spec.build.resolved().shortest_link


def test_with_no_measure_named_the_most_exact_is_a_candidate(small):
    exact = synthesize(ellipse(30))
    assert small.spec.search.minimize == "as-built"
    assert [one.dimensions for one in small.candidates].count(exact.dimensions) == 1
    assert outlook(small).as_built <= outlook(exact).as_built


def test_no_design_is_offered_twice(small):
    made = [one for one in small.candidates if one.spec is small.spec]
    assert len({(one.type, round(respond(one).measure("rms"), 5)) for one in made}) == len(made)


def test_a_named_measure_keeps_its_meaning():
    spec = ellipse(120, "four-bar", minimize="rms", effort=0.03)
    assert best_machine(spec).dimensions == synthesize(spec).dimensions


def test_the_quick_straying_of_each_kind_is_near_the_full_analysis(small):
    problem = PathProblem(small.spec)
    for design in {one.type: one for one in small.candidates[-2::-1]}.values():
        row = encoding.to_row(design, problem.coordinates)
        added = (as_built_error(design) ** 2 - respond(design).measure("rms") ** 2) ** 0.5
        assert rms_straying(row, problem.tiers[0]) * problem.scale == pytest.approx(added, rel=0.35)


def test_stated_pins_that_hold_the_error_up_are_named():
    design = synthesize(ellipse(12, "four-bar", build={"pin_diameter": 6}))
    (note,) = (note for note in design.notes if "size holds the error up" in note)
    assert "build.pin_diameter" in note
    assert "build.scale = 2" in note


def test_a_walking_foot_keeps_its_frame_off_the_floor():
    design = find_design(sample("walking-foot", effort=0.06))
    assert outlook(design).buildable
    for part in appraise(design).assembly.parts:
        if part.body == "ground":
            assert part.slabs[0].profile.polygon().bounds[1] >= 0


def test_size_efficiency_and_pin_force_are_kept():
    limits = {"size": 260, "efficiency": 0.8, "pin_force": 9}
    design = find_design(ellipse(60, "four-bar", limits, minimize="as-built"))
    seen, running = outlook(design), appraise(design).analysis.running
    assert max(seen.size) <= 260
    assert seen.efficiency >= 0.8
    assert max(force.max() for force in running.pin_forces.values()) <= 9


def test_a_limit_that_no_machine_keeps_is_named_with_a_cure():
    spec = ellipse(30, "four-bar", {"efficiency": 0.99}, minimize="as-built", effort=0.01)
    with pytest.raises(NoMechanismError, match=r"Relax limits\.efficiency, or set build\.joints"):
        find_design(spec)


def test_a_candidate_with_no_layout_is_marked_and_does_not_lead(small, monkeypatch):
    spec = ellipse(30, minimize="rms")
    sound = replace(small, spec=spec, alternatives=())
    tiny = {key: 0.05 * getattr(small.dimensions, key) for key in ("crank", "coupler", "arm")}
    if small.type == "four-bar":
        x, y = small.dimensions.input_pivot
        far = complex(*small.dimensions.output_pivot) - complex(x, y)
        tiny |= {"rocker": 0.05 * small.dimensions.rocker}
        tiny |= {"output_pivot": (x + 0.05 * far.real, y + 0.05 * far.imag)}
    else:
        tiny |= {"offset": 0.05 * small.dimensions.offset}
    cramped = replace(sound, dimensions=small.dimensions.model_copy(update=tiny))
    found = replace(cramped, alternatives=(sound,))
    monkeypatch.setattr("export.choice.synthesize", lambda *_: found)
    chosen = find_design(spec)
    assert chosen.dimensions == sound.dimensions
    assert "cannot be built" in chosen.notes[-1]
    assert "cannot be built" in chosen.alternatives[0].notes[-1]


def test_four_links_that_follow_roughly_give_the_command_for_more():
    square = {"points": [[0, 0], [1, 0], [1, 1], [0, 1]], "closed": True}
    spec = make_spec({"task": "path", "target": square, "search": {"effort": 0.01}})
    assert any("--set mechanism.links=8" in note for note in synthesize(spec).notes)
