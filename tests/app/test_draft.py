"""Typed text to a spec, and back."""

from pathlib import Path

import pytest

import samples
from linktui.app.draft import Draft
from linktui.app.fields import field
from linktui.app.project import new_project, open_project
from linktui.app.tasks import TASKS
from synth.designs.tuning import with_values
from synth.errors import InputError
from synth.spec.load import load_spec, make_spec


@pytest.mark.parametrize("name", samples.names())
def test_a_sample_passes_through_the_form_unchanged(name):
    spec = load_spec(name)
    assert Draft.of(spec).spec().model_dump() == spec.model_dump()


@pytest.mark.parametrize(
    ("task", "source"),
    [(name, source) for name, task in TASKS.items() for source in task.sources],
)
def test_a_new_design_is_valid_or_asks_for_its_curve(task, source):
    draft = Draft.new(task).with_source(source)
    if "target.theta" in draft.keys:
        draft = draft.with_text("target.expression", "theta * alpha")
    if draft.curve_key in draft.texts:
        assert draft.spec().task == task
    else:
        with pytest.raises(InputError) as fault:
            draft.spec()
        assert draft.field_at_fault(fault.value) == draft.curve_key


@pytest.mark.parametrize(
    ("task", "key", "text", "value"),
    [
        ("function", "target.x", "0 90", [0, 90]),
        ("function", "target.x", "[−1.5, 2e1]", [-1.5, 20]),
        ("function", "target.input_angles", "10° to 80°", [10, 80]),
        ("function", "search.correction", "2", 2),
        ("path", "target.x", "2 s, ", "2 s,"),
        ("path", "target.closed", "no", False),
        ("path", "target.rotation", "45", 45),
        ("path", "target.rotation", "0 10 30", [0, 10, 30]),
        ("path", "limits.input_pivot", "-2, 0", [-2, 0]),
        ("path", "limits.output_pivot", "-7 to 3, 0 to 0", {"x": [-7, 3], "y": [0, 0]}),
        ("path", "limits.keep_in", "0 to 90, -5 to 5", {"x": [0, 90], "y": [-5, 5]}),
        ("path", "limits.keep_out", "- -9 0\n1 2", [{"y": [-9, 0]}, {"x": [1, 2]}]),
        ("periodic", "build.sheet", "600x400", [600, 400]),
        ("periodic", "build.thickness", "2,9", 2.9),
        ("periodic", "build.thickness", "1/8", 0.125),
        ("periodic", "target.period", "radians", "radians"),
        ("periodic", "target.columns", "crank angle, 3", ["crank angle", 3]),
        ("periodic", "target.weights", "60 110 5", [{"between": [60, 110], "weight": 5}]),
        (
            "periodic",
            "target.segments",
            "90 2 3-4-5\n\n180",
            [{"until": 90, "value": 2, "law": "3-4-5"}, {"until": 180}],
        ),
    ],
)
def test_text_as_people_type_it(task, key, text, value):
    assert field(task, key).read(text) == value


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("target.expression", "__import__('os')"),
        ("target.expression", "1/sin(theta)"),
        ("target.weights", "1 2 3 4"),
        ("target.weights", "10 20 -1"),
        ("limits.transmission_angle", "95"),
        ("limits.link_ratio", "[/x]"),
        ("limits.link_ratio", "nan"),
        ("mechanism.drag_links", "2.5"),
        ("build.sheet", "600"),
    ],
)
def test_a_fault_belongs_to_its_field(key, text):
    draft = Draft.new("periodic").with_text(key, text)
    with pytest.raises(InputError) as fault:
        draft.spec()
    assert draft.field_at_fault(fault.value) == key


@pytest.mark.parametrize("task", TASKS)
def test_a_new_design_is_in_mm_and_names_no_measure(task):
    spec = Draft.new(task).spec()
    assert spec.target.units == "mm" and "minimize" not in spec.search.model_fields_set
    named = Draft.new(task).with_text("search.minimize", "rms").spec()
    assert "minimize" in named.search.model_fields_set


def test_a_table_s_smoothing_is_kept_for_it_and_not_passed_to_a_file():
    Path("corner.csv").write_text("x,y\n0,0\n9,0\n9,9\n")
    draft = new_project("path", Path("corner.csv")).draft
    assert draft.spec().target.interpolation is None
    assert draft.with_source("Table").spec().target.interpolation == "smooth"


def test_regions_without_ends_pass_through_the_form():
    limits = {"keep_in": {"y": [-5, 90]}, "keep_out": [{"x": [1, 2]}, {"y": [-9, -1]}]}
    spec = make_spec({"target": {"points": [[0, 0], [9, 1], [20, 0]]}, "limits": limits})
    assert Draft.of(spec).spec().limits == spec.limits


def test_known_dimensions_in_the_form_follow_tuning_and_its_undo():
    project = open_project("published-four-bar")
    before = project.draft.spec().dimensions["crank"]
    project.adopt(with_values(project.design, {"crank": before * 1.01}))
    assert project.draft.spec().dimensions["crank"] == before * 1.01 and not project.outdated
    project.undo()
    assert project.draft.spec().dimensions["crank"] == before and not project.outdated
    project.draft = project.draft.with_text("dimensions.rocker", "typed since")
    project.redo()
    assert project.draft.text("dimensions.rocker") == "typed since"


def test_points_keep_every_digit():
    points = [[0.0, 1.234], [1e-7, 2 / 3], [1000.125, -1e12]]
    spec = make_spec({"task": "path", "target": {"points": points}})
    assert Draft.of(spec).spec().target.points == spec.target.points


def test_a_spec_that_names_a_file_still_does():
    Path("in").mkdir()
    Path("in/lift.csv").write_text("n,deg,lift\n7,0,0\n3,90,4\n9,180,5\n1,270,1\n")
    Path("in/cam.toml").write_text('[target]\nfile = "lift.csv"\ncolumns = ["deg", 3]')
    draft = open_project("in/cam.toml").draft
    assert draft.source == "File" and draft.column_names() == ("n", "deg", "lift")
    assert draft.spec().model_dump() == load_spec("in/cam.toml").model_dump()


def test_the_material_changes_without_a_search_and_the_curve_does_not():
    project = open_project("published-four-bar")
    project.draft = project.draft.with_text("build.material", "plywood")
    assert project.design.spec.build.material == "plywood" and not project.outdated
    assert project.draft.build_defaults()["build.thickness"] == "4 mm"
    project.draft = project.draft.with_text("target.expression", "x^2")
    assert project.outdated and project.design.spec.target.expression != "x^2"
