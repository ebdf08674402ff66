"""The fit for the made machine, held against the full analysis."""

import pytest

import linktui
from export.layout import lay_out
from synth.analysis import as_built_error
from synth.analysis.outfit import strengthened
from synth.designs.response import respond
from synth.designs.summary import stage_count
from synth.errors import InputError
from synth.model.limits import longest_link
from synth.periodic.problem import ChainProblem
from synth.periodic.search.as_built import AsBuiltFitter, chain_making
from synth.progress import Monitor
from synth.search import synthesize
from synth.spec.load import make_spec
from tests.layout.machines import short_crank
from tests.periodic.specs import chain_spec

pytestmark = pytest.mark.xdist_group("periodic")

LIFT = [{"until": 120, "value": 60}, {"until": 190}, {"until": 320, "value": 0}, {"until": 360}]
BEARINGS = {"material": "aluminium", "joints": "bearings"}


def lift_spec(minimize="as-built", build=BEARINGS, **mechanism):
    return make_spec(
        {
            "task": "periodic",
            "target": {"segments": LIFT, "units": "mm"},
            "mechanism": {"drag_links": 5} | mechanism,
            "limits": {"max_length": 200},
            "search": {"minimize": minimize, "effort": 0.3},
            "build": build,
        }
    )


@pytest.fixture(scope="module")
def made():
    return synthesize(lift_spec())


def test_the_quick_model_is_near_the_full_analysis_at_every_count(made):
    problem = ChainProblem.of(made.spec)
    for design in made.candidates:
        build = strengthened(design, 1.0)[-1]
        quick = AsBuiltFitter(problem, Monitor(), chain_making(problem, build)).error(design)
        assert quick == pytest.approx(as_built_error(design, 1.0, build), rel=0.25)


def test_it_gives_up_nominal_error_for_a_better_machine(made):
    drawn = synthesize(lift_spec("rms"))
    assert respond(drawn).measure("rms") < respond(made).measure("rms")
    assert as_built_error(made) < 0.8 * as_built_error(drawn)


def test_the_stages_use_the_room_that_is_allowed_and_no_more(made):
    assert made.dimensions.stage_radius == pytest.approx(100, rel=0.01)
    assert all(longest_link(design.mechanism) <= 200 for design in made.candidates)


def test_the_size_of_the_stages_does_not_change_the_output(made):
    smaller = linktui.tune(made, {"stage_radius": 70})
    before, after = (one.mechanism.distance("A1", "B1") for one in (made, smaller))
    assert after / before == pytest.approx(70 / made.dimensions.stage_radius)
    assert respond(smaller).generated == pytest.approx(respond(made).generated, abs=1e-9)


def test_a_rod_so_short_that_the_crank_sweeps_the_rail_counts_against_a_design():
    def errors(rod):
        design = short_crank(25, rod=rod, load=20, **BEARINGS)
        assembly = lay_out(design)
        problem = ChainProblem.of(design.spec)
        making = chain_making(problem, assembly.build)
        fitters = (
            AsBuiltFitter(problem, Monitor(), m) for m in (making, making._replace(over_a_rail=0.0))
        )
        return abs(assembly.structure.pins["S"].levers["rod"]), *(f.error(design) for f in fitters)

    (low, counted, ignored), (high, crowded, unaware) = errors(120), errors(55)
    assert high > 1.5 * low
    assert counted == ignored
    assert crowded > unaware


def test_plain_joints_make_fewer_stages_worth_building(made):
    plain = synthesize(lift_spec(build={"material": "plywood", "bushes": False}))
    assert stage_count(plain) < stage_count(made)


def test_the_leader_has_the_least_stages_asked_for():
    spec = lift_spec(build={"material": "plywood"}, least_drag_links=5)
    assert stage_count(synthesize(spec)) == 5


def test_more_stages_at_least_than_at_most_is_refused():
    with pytest.raises(InputError, match="least_drag_links"):
        synthesize(chain_spec(stages=2, mechanism={"least_drag_links": 3}))


def test_a_geared_five_bar_is_fitted_as_built_too():
    tables = {"target": {"expression": "30*sin(theta) + 25*sin(2*theta)", "units": "mm"}}
    tables |= {"mechanism": {"gear_ratio": "-2:1", "drag_links": 1}, "build": BEARINGS}
    made, drawn = (
        synthesize(make_spec(tables | {"search": {"minimize": minimize, "effort": 0.1}}))
        for minimize in ("as-built", "rms")
    )
    problem, build = ChainProblem.of(made.spec), strengthened(made, 1.0)[-1]
    quick = AsBuiltFitter(problem, Monitor(), chain_making(problem, build)).error(made)
    assert quick == pytest.approx(as_built_error(made, 1.0, build), rel=0.3)
    assert as_built_error(made) < as_built_error(drawn)
