"""Paths with more than four links."""

import inspect
import sys
from threading import Event

import numpy as np
import pytest

import linktui
from benchmarks.random_paths import RECOVERED, random_six_bar
from export.appraisal import appraise
from export.choice import find_design
from export.outlook import outlook
from synth.analysis import as_built_error
from synth.analysis.paths import rotation_misses
from synth.designs.response import output_range, respond
from synth.errors import InputError
from synth.numerics.solver import Schedule, new_scratch
from synth.path.growing import encoding
from synth.path.growing.fitting import Fitter
from synth.path.growing.kernels.fit import STRAYING, fit_rows, grown_model
from synth.path.growing.kernels.variables import SHIFT
from synth.path.growing.linkages import is_sound
from synth.path.growing.moves import Moves
from synth.path.growing.problem import GrowingProblem
from synth.path.problem import PathProblem
from synth.progress import Monitor
from synth.search import synthesize
from synth.spec.load import make_spec
from tests.path.problems import broken_limits

pytestmark = pytest.mark.xdist_group("path")

SQUARE = {"points": [[0, 0], [140, 0], [140, 140], [0, 140]], "closed": True, "units": "mm"}
LIFT = {"points": [[0, 0], [0, 50], [150, 50], [150, 0]], "units": "mm"}
SCATTERED = [[0, 0], [20, 60], [70, 90], [100, 50], [130, 80], [170, 40], [160, -10]]


def grown_spec(target=SQUARE, links=6, limits=None, **search):
    tables = {"task": "path", "target": target, "mechanism": {"links": links}}
    return make_spec(tables | {"limits": limits or {}, "search": {"effort": 0.06} | search})


def share_missed(design, measure="rms"):
    response = respond(design, 720)
    return response.measure(measure) / output_range(response)


def uncompile(monkeypatch):
    """Runs the kernels as plain Python, which spares compiling each on its own."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("synth.path.growing.kernels", "synth.path.kernels")):
            for key, own in list(vars(module).items()):
                if inspect.isfunction(own):
                    monkeypatch.setattr(module, key, inspect.unwrap(own))


@pytest.fixture(scope="module")
def square():
    return find_design(grown_spec(links=8, effort=0.25))


def test_one_run_gives_each_count_and_more_links_miss_less(square):
    best = {}
    for one in square.candidates:
        best.setdefault(len(one.mechanism.bodies), share_missed(one))
        assert one.type == "linkage"
        assert broken_limits(one) == []
    assert sorted(best) == [4, 6, 8]
    assert best[8] < best[6] < 0.012 < best[4]


def test_the_leader_is_laid_out_at_true_size_with_a_pen(square):
    assembly = appraise(square).assembly
    assert assembly.scale == 1
    assert any(part.name.startswith("pen") for part in assembly.parts)


def test_a_saved_design_is_searched_further_without_loss(square, tmp_path):
    linktui.save_design(square, tmp_path / "square.json")
    saved = linktui.load_design(tmp_path / "square.json")
    further = synthesize(grown_spec(links=8, effort=0.01), 1, start=saved)
    assert share_missed(further) <= share_missed(square) * 1.01


def test_a_locked_point_stays_while_the_rest_are_refined(square):
    six = next(one for one in square.candidates if len(one.mechanism.bodies) == 6)
    x = six.dimensions.points["P"][0]
    moved = linktui.tune(six, {"points.P.x": x + 2})
    refined = linktui.refine(moved, locked="points.O")
    assert refined.dimensions.points["O"] == six.dimensions.points["O"]
    assert share_missed(refined) < share_missed(moved)


def test_refining_undoes_a_nudge_of_any_candidate(square):
    for one in square.candidates:
        moved = linktui.tune(one, {"points.P.x": one.dimensions.points["P"][0] + 2})
        assert share_missed(linktui.refine(moved)) < 1.05 * share_missed(one)


def test_the_quick_straying_is_near_the_full_analysis(square):
    six = next(one for one in square.candidates if len(one.mechanism.bodies) == 6)
    build = {"build.material": "aluminium", "build.load": 1}
    made = linktui.tune(six, settings=build | {"search.minimize": "as-built"})
    problem = GrowingProblem(PathProblem(made.spec))
    linkage, _ = encoding.in_order(problem, made)
    quick = Fitter(problem, Monitor()).rank(linkage).scores[0, STRAYING] * problem.path.scale
    added = np.sqrt(as_built_error(made) ** 2 - respond(made).measure("rms") ** 2)
    assert quick == pytest.approx(added, rel=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_the_curve_of_a_random_six_bar_is_recovered(seed):
    spec, size = random_six_bar(seed)
    assert respond(synthesize(spec), 720).measure("rms") <= 1.05 * RECOVERED * size


def test_a_seed_gives_one_design_on_any_number_of_cores(monkeypatch):
    found = []
    for threads in "13":
        monkeypatch.setenv("LINKTUI_THREADS", threads)
        found.append(synthesize(grown_spec(effort=0.02)).dimensions)
    assert found[0] == found[1]


def test_a_wanted_error_stops_at_the_fewest_links_that_reach_it():
    design = synthesize(grown_spec(links=14, wanted_error=5))
    assert max(len(one.mechanism.bodies) for one in design.candidates) == 6
    assert respond(design).measure("rms") <= 5


def test_a_stopped_search_keeps_its_best_so_far():
    stop = Event()
    monitor = Monitor(lambda step: step.best and stop.set(), stop)
    assert broken_limits(synthesize(grown_spec(links=16), 0, monitor)) == []


@pytest.mark.parametrize(
    "limits",
    [
        {"input_pivot": [-60, 120], "output_pivot": {"x": [100, 200], "y": [100, 200]}},
        {"full_rotation": True, "input_swing": 150, "link_ratio": 5},
        {"transmission_angle": 45, "max_length": 160},
    ],
)
def test_the_limits_hold(limits):
    design = synthesize(grown_spec(LIFT, limits=limits, minimize="max"))
    assert len(design.mechanism.bodies) == 6
    assert broken_limits(design) == []
    assert share_missed(design, "max") < 0.04


def test_no_part_goes_below_a_floor_or_past_the_size():
    limits = {"keep_out": [{"y": [-1000, 0]}], "size": 450}
    design = find_design(grown_spec(LIFT, limits=limits))
    assert outlook(design).buildable
    assert max(outlook(design).size) <= 450
    assert share_missed(design) < 0.01


@pytest.mark.parametrize(
    "more", [{"interpolation": "none"}, {"timing": [0, 35, 70, 105, 140, 175, 210]}]
)
def test_separate_and_timed_points_are_met_better_than_by_four_links(more):
    design = synthesize(grown_spec({"points": SCATTERED, "units": "mm"} | more, links=8))
    four = next(one for one in design.candidates if len(one.mechanism.bodies) == 4)
    assert share_missed(design) < min(0.005, share_missed(four) / 3)


@pytest.mark.parametrize(("rotation", "within"), [(-30, 0.05), ([0, 10, 20, 10], 1.5)])
def test_the_tracing_link_turns_as_asked(rotation, within):
    design = synthesize(grown_spec(LIFT | {"rotation": rotation}))
    misses = rotation_misses(design.target, design.mechanism, respond(design).at)
    assert np.degrees(np.abs(misses)).max() < within
    assert share_missed(design) < 0.02


def test_a_path_of_free_size_is_built_large_enough_for_its_joints():
    design = find_design(grown_spec({"points": [[0, 0], [1, 0], [0.3, 0.7]], "closed": True}))
    assert len(design.mechanism.bodies) == 6
    assert outlook(design).buildable


def test_more_links_with_a_family_of_four_is_refused():
    spec = grown_spec()
    four = spec.mechanism.model_copy(update={"type": "four-bar"})
    with pytest.raises(InputError, match=r"mechanism\.links"):
        synthesize(spec.model_copy(update={"mechanism": four}))


def test_every_move_gives_linkages_whose_dyads_all_work():
    moves = Moves(GrowingProblem(PathProblem(grown_spec())), np.random.default_rng(0))
    eight = moves.starts(3, 40)
    ten = moves.grown(eight, 60)
    for linkages, dyads in (eight, 3), (ten, 4), (moves.shrunk(ten), 3), (moves.shaken(ten, 40), 4):
        assert len(linkages) > 10
        assert linkages.dyads == dyads
        assert is_sound(linkages.hosts).all()


@pytest.mark.parametrize(
    ("target", "limits"),
    [
        ({"x": "90*cos(2*pi*s)", "y": "50*sin(2*pi*s)", "units": "mm"}, {"size": 300}),
        (
            {"points": SCATTERED, "timing": [0, 35, 70, 105, 140, 175, 210], "units": "mm"}
            | {"rotation": [0, 5, 10, 15, 20, 25, 30]},
            {"full_rotation": True, "input_pivot": [0, -80], "keep_in": {"y": [-90, 200]}},
        ),
    ],
)
def test_the_derivatives_match_finite_differences(target, limits, monkeypatch):
    problem = GrowingProblem(PathProblem(grown_spec(target, limits=limits)))
    moves = Moves(problem, np.random.default_rng(1))
    linkage = Fitter(problem, Monitor()).race(moves.starts(3, 60)).linkages[:1]
    rules, aim = problem.rules, problem.aim(0.2, 30)
    model = grown_model(11, 30, 10 * problem.returns, aim, rules, problem.making, False)
    work, bounds = (
        new_scratch(linkage.x.shape[1], model.layout),
        problem.bounds(linkage, pivots=False),
    )
    scores = np.zeros((1, 3))
    fit_rows(model, linkage.x, linkage.hosts, bounds, Schedule(2, 1.0, 0.0, 0, 0.0), work, scores)
    uncompile(monkeypatch)
    x, values = linkage.x[0] + 1e-4, work.values

    def evaluated(x):
        model.evaluate(x, values)
        return values.copy()

    nudges = 1e-7 * np.eye(len(x))
    expected = np.array([(evaluated(x + nudge) - evaluated(x - nudge)) / 2e-7 for nudge in nudges])
    model.differentiate(x, evaluated(x), work.slopes)
    counted = values > -0.3
    counted[: model.layout.residuals] = True
    assert counted[model.layout.residuals :].sum() > 3
    assert np.abs(expected[SHIFT]).max() > 0
    assert work.slopes[:, counted] == pytest.approx(expected[:, counted], abs=1e-4)


def test_known_six_bars_are_named(square):
    assert linktui.load_design("klann").title == "linkage of 6 links (Stephenson III)"
    watt = linktui.as_linkage(linktui.load_design("published-watt"))
    assert watt.title.endswith("(Watt II)")
    six = next(one for one in square.candidates if len(one.mechanism.bodies) == 6)
    assert six.title.partition("(")[2] in ("Watt I)", "Stephenson I)", "Stephenson III)")
