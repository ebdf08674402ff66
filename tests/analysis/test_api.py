"""What scripts rely on. A name here may gain company, but may not change or go."""

import inspect
import re
import shlex
from pathlib import Path
from threading import Event

import pytest
import typer

import linktui
from linktui.cli.commands import app

pytestmark = pytest.mark.xdist_group("function")  # it shares that search's kernels
DOCS = Path(__file__).parents[2] / "docs"

FUNCTIONS = {
    "as_linkage": "(design)",
    "assembly": "(design)",
    "candidates": "(design)",
    "check": "(design, *, progress=None, stop=None)",
    "dimensions": "(design)",
    "export": "(design, folder, *, formats=None, r12=False, film=None, progress=None, stop=None)",
    "load_design": "(source)",
    "load_spec": "(source)",
    "make_spec": "(tables, *, folder=None)",
    "pick": "(design, index=None, *, stages=None)",
    "refine": "(design, *, locked=(), progress=None, stop=None)",
    "save_design": "(design, path)",
    "save_motion": "(motion, path)",
    "save_spec": "(spec, path)",
    "simulate": "(design, *, steps=360)",
    "synthesize": "(spec, *, seed=0, start=None, settings=None, progress=None, stop=None)",
    "tune": "(design, values=None, *, settings=None)",
}
ATTRIBUTES = {
    "Spec": "name task",
    "Design": "spec type title seed notes",
    "Motion": "points columns",
    "Progress": "fraction message best",
    "Exported": "folder files notes warnings failed",
    "FilmOptions": "view size fps seconds theme explode",
}
ERRORS = {
    "LinktuiError": ("Exception", 2),
    "InputError": ("LinktuiError", 2),
    "NoMechanismError": ("LinktuiError", 1),
    "LayoutError": ("NoMechanismError", 1),
    "Cancelled": ("LinktuiError", 130),
}
_EXPORTING = "--formats --r12 --view --size --fps --seconds --theme --explode"
COMMANDS = {
    "make": f"spec --output -o --seed --from --set {_EXPORTING}",
    "synth": "spec --output -o --seed --from --set",
    "export": f"design --output -o --set {_EXPORTING}",
    "simulate": "design --output -o --steps --set",
    "check": "design --set --json",
    "pick": "design index --stages --output -o --json",
    "tune": "design values --optimize --lock --set --output -o",
    "convert": "source --output -o --pyslvs --input --trace",
    "samples": "name",
}
CHECK = {
    "": "name type title verdict error transmission_angle transmission_angles limits scale size "
    "mass clearance layout_fault speeds running loads at_speed tolerance warnings notes",
    "verdict": "outcome text cure",
    "error": "rms max mean percent_of_range max_degrees",
    "clearance": "gap proved parts input_angle layers",
    "speeds": "unit velocity acceleration",
    "running": "efficiency jams locks force_rise",
    "loads": "load unit safe_load weakest strains input_torque frictionless_torque pin_forces",
    "at_speed": "speed peak_torque rms_torque peak_power mean_power peak_shaking inertia_forces "
    "pin_forces safe_speed",
    "tolerance": "hole_tolerance running_fit play as_built_rms as_built_max band backlash flex "
    "dimensions",
}
# What the first release wrote for published-four-bar. A script may read its columns by number.
FIRST_CHECK = {
    "": "name type title error transmission_angle transmission_angles limits scale clearance "
    "layout_fault speeds loads tolerance warnings notes",
    "error": "rms max mean percent_of_range max_degrees",
    "transmission_angles": "B",
    "clearance": "gap proved parts input_angle layers",
    "speeds": "unit velocity acceleration",
    "loads": "load unit safe_load input_torque pin_forces",
    "tolerance": "hole_tolerance running_fit as_built_rms as_built_max band backlash dimensions",
}
FIRST_CANDIDATE = "index type title stages error as_built transmission_angle longest_link"
FIRST_COLUMNS = (
    "input wanted output error band backlash velocity_rad_s acceleration_rad_s2 torque_Nm "
    "O0_x O0_y A_x A_y B_x B_y O1_x O1_y A_vx_mm_s A_vy_mm_s A_ax_mm_s2 A_ay_mm_s2 "
    "B_vx_mm_s B_vy_mm_s B_ax_mm_s2 B_ay_mm_s2 B_transmission_deg "
    "O0_force_N O1_force_N A_force_N B_force_N scale_mm"
)


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_public_names():
    assert sorted(linktui.__all__) == sorted([*FUNCTIONS, *ATTRIBUTES, *ERRORS])
    assert set(dir(linktui)) >= set(linktui.__all__)
    assert not hasattr(linktui, "Mechanism")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_signatures_are_as_documented(name):
    signature = inspect.signature(getattr(linktui, name))
    bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
    assert str(inspect.Signature(bare)) == FUNCTIONS[name]
    assert f"`{name}{FUNCTIONS[name]}`" in page("api.md")


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_public_attributes(name):
    kind = getattr(linktui, name)
    assert set(ATTRIBUTES[name].split()) <= {*dir(kind), *inspect.get_annotations(kind)}
    (row,) = re.findall(rf"^\| `{name}` \|.*", page("api.md"), re.MULTILINE)
    assert all(f"`{attribute}`" in row for attribute in ATTRIBUTES[name].split())


def test_errors():
    kinds = {name: getattr(linktui, name) for name in ERRORS}
    assert {n: (k.__base__.__name__, k.exit_status) for n, k in kinds.items()} == ERRORS


def test_commands_and_flags_are_as_documented():
    commands = typer.main.get_command(app).commands
    found = {n: " ".join(o for one in c.params for o in one.opts) for n, c in commands.items()}
    assert found == COMMANDS
    flags = {word for words in COMMANDS.values() for word in words.split() if word[0] == "-"}
    assert [flag for flag in flags if f"`{flag}" not in page("commands.md")] == []


def test_the_keys_of_check_and_of_a_candidate():
    found = linktui.check(linktui.tune("published-four-bar", settings={"build.speed": 30}))
    assert list(found["loads"]["strains"][0]) == ["part", "failure", "share"]
    assert {key: " ".join(found.get(key, found)) for key in CHECK} == CHECK
    assert list(found["limits"][0]) == ["key", "value", "limit", "holds"]
    assert list(found["tolerance"]["dimensions"][0]) == ["name", "length", "effect"]
    row = " ".join(linktui.candidates("published-four-bar")[0])
    later = "scale links verdict buildable size layers parts efficiency"
    assert sorted(row.split()) == sorted(f"{FIRST_CANDIDATE} {later}".split())
    keys = " ".join([*CHECK.values(), row]).split()
    assert [key for key in keys if f"`{key}`" not in page("commands.md")] == []


def test_what_the_first_release_wrote_is_still_there():
    design = linktui.load_design("published-four-bar")
    found = linktui.check(design)
    for key, names in FIRST_CHECK.items():
        assert set(names.split()) <= set(found.get(key, found))
    assert list(found["loads"]["pin_forces"]) == ["O0", "O1", "A", "B"]
    assert " ".join(linktui.candidates(design)[0]).startswith(FIRST_CANDIDATE)
    assert " ".join(linktui.simulate(design, steps=4).columns).startswith(f"{FIRST_COLUMNS} ")


def test_the_manuals_examples_run(folder):
    examples, names = re.findall(r"```python\n(.*?)```", page("api.md"), re.DOTALL), {}
    for example in examples:
        exec(example, names)  # noqa: S102 (the project's own page)
    assert len(examples) >= 4
    assert {"design.json", "parts", "still.png"} <= {p.name for p in (folder / "out").iterdir()}
    assert names["tuned"].dimensions.crank == 1.6


def test_the_manuals_commands_parse():
    group, lines = (
        typer.main.get_command(app),
        re.findall(r"^linktui (.*)", page("commands.md"), re.M),
    )
    for name, *words in (shlex.split(line.split(">")[0], comments=True) for line in lines):
        group.commands[name].make_context(name, words)
    assert len(lines) >= len(COMMANDS)


def test_a_search_that_is_stopped_at_once_is_cancelled(folder):
    stop = Event()
    stop.set()
    with pytest.raises(linktui.Cancelled):
        linktui.synthesize("spec.toml", stop=stop)


@pytest.mark.parametrize(
    "call",
    [
        lambda: linktui.synthesize({"target": {}}),
        lambda: linktui.synthesize("published-watt", seed=1.5),
        lambda: linktui.check(linktui.load_spec("published-watt")),
        lambda: linktui.simulate("published-watt", steps=2.5),
        lambda: linktui.pick("published-watt"),
        lambda: linktui.tune("published-watt", settings={"biuld.kerf": 0.1}),
    ],
)
def test_a_wrong_argument_is_an_input_error(call):
    with pytest.raises(linktui.InputError):
        call()
