import csv
import json
import re
import tomllib

import numpy as np
import pytest

import linktui
import samples
from tests.analysis.designs import with_candidates

pytestmark = pytest.mark.xdist_group("function")  # it shares that search's kernels


def test_synth_then_simulate(run, folder):
    made = run("synth spec.toml --seed 3 --set limits.transmission_angle=40 -o d/design.json")
    assert made.status == 0
    assert made.out.startswith("[/x] Größe: four-bar")
    assert made.err.startswith("Searching")
    design = linktui.load_design("d/design.json")
    assert (design.seed, design.spec.limits.transmission_angle) == (3, 40)
    assert run("simulate d/design.json --steps 10 -o motion.json").status == 0
    motion = json.loads((folder / "motion.json").read_text())
    assert {len(rows) for rows in motion.pop("points").values()} == {11}
    assert motion.pop("bodies")["coupler"] == ["A", "B"]
    assert motion == {
        "loops": [["O0", "A", "B", "O1"]],
        "transmission": [["A", "B", "O1"]],
        "sliders": [],
        "inputs": [["O0", "A"]],
        "output": ["O1", "B"],
    }


def test_a_search_goes_on_from_a_design(run):
    assert run("synth published-four-bar -o first.json").status == 0
    line = "synth first.json --from first.json --set search.effort=0.05 -o first.json"
    assert run(line).status == 0
    further = linktui.load_design("first.json")
    before, after = (linktui.candidates(one)[0]["error"] for one in ("published-four-bar", further))
    assert after < before
    assert further.spec.dimensions is None


def test_published_dimensions_give_their_figure_and_a_warning(run):
    ran = run("synth ali-table-1")
    assert ran.status == 0
    assert "sum of squares 0.1040" in ran.out
    assert "Warning: The transmission angle falls to 2.9°" in ran.err


def test_two_inputs_give_a_grid_with_its_corners(run, folder):
    assert run("simulate published-five-bar --steps 100 -o m.csv").status == 0
    rows = list(csv.DictReader((folder / "m.csv").read_text().splitlines()))
    corners = {(float(row["input_1"]), float(row["input_2"])) for row in rows}
    assert len(corners) == 121
    assert corners >= {(10, 60), (10, 70), (50, 60), (50, 70)}
    assert {"torque_Nm_1", "torque_Nm_2", "velocity_rad_s_2", "C_force_N"} <= set(rows[0])


def test_the_csv_and_check_describe_one_machine(run, folder):
    assert run("simulate buskiewicz-carrier --steps 1440 -o m.CSV").status == 0
    table = np.genfromtxt(folder / "m.CSV", delimiter=",", names=True)
    found = json.loads(run("check buskiewicz-carrier --json").out)
    assert found == linktui.check("buskiewicz-carrier")
    assert table["scale_mm"][0] == found["scale"]
    assert np.abs(table["torque_Nm"]).max() == found["loads"]["frictionless_torque"][0]
    assert table["running_torque_Nm"].max() == found["loads"]["input_torque"][0]
    assert table["B_running_force_N"].max() == found["loads"]["pin_forces"]["B"]
    assert table["flex"].max() == found["tolerance"]["flex"]
    assert table["band"].max() == found["tolerance"]["band"]
    assert table["B_transmission_deg"].min() == found["transmission_angles"]["B"]
    assert found["transmission_angles"]["B"] == pytest.approx(found["transmission_angle"], abs=1e-3)
    assert np.hypot(table["P_vx_mm_s"], table["P_vy_mm_s"]) == pytest.approx(table["velocity_mm_s"])


def test_check_names_the_closest_parts_and_follows_the_build_keys(run):
    found = linktui.check("published-watt")
    ran, closest = run("check published-watt"), found["clearance"]
    assert ran.status == 0
    assert (
        f"least gap {closest['gap']:.2f} mm, at input angle {closest['input_angle']:.1f}°"
        in ran.out
    )
    assert "between {} and {}".format(*closest["parts"]) in ran.out
    assert "limit 30: BROKEN" in ran.out
    # With no load the hardware is the same for both fits.
    line = "check published-watt --json --set build.load=0 --set build.running_fit="
    loose, tight = (json.loads(run(line + fit).out)["tolerance"] for fit in ("0.1", "0.05"))
    assert loose["play"] - tight["play"] == pytest.approx(0.05)
    assert tight["backlash"] / tight["play"] == pytest.approx(loose["backlash"] / loose["play"])


def test_check_still_reports_a_machine_that_is_too_small_to_build(run):
    ran = run("check published-four-bar --json --set build.scale=2")
    found = json.loads(ran.out)
    assert (ran.status, found["clearance"], found["scale"]) == (1, None, 2)
    assert found["layout_fault"] in ran.err


def test_pick_lists_and_takes_candidates_and_loses_none(run):
    linktui.save_design(with_candidates(), "d.json")
    _, *rows = run("pick d.json").out.splitlines()
    assert [bool(re.search(r" mm, [\d.]+% of range", row)) for row in rows] == [True] * 3
    assert [row["stages"] for row in json.loads(run("pick d.json --json").out)] == [2, 0, 1]
    assert run("pick d.json --stages 1 -o one.json").status == 0
    assert [row["stages"] for row in linktui.candidates("one.json")] == [1, 2, 0]
    assert run("pick d.json 1").status == 0
    assert [row["stages"] for row in linktui.candidates("d.json")] == [0, 2, 1]
    assert "Choose from: 0, 1, 2" in run("pick d.json --stages 7").err


def test_tune_sets_locks_and_optimizes(run, folder):
    assert "coupler  0.89417" in run("tune published-four-bar").out
    ran = run("tune published-four-bar crank=0.52")
    assert "was 0.51779" in ran.out
    now, before = re.findall(r"As built(?: before)? +rms (\S+) \(\S+°, \S+% of range", ran.out)
    assert float(before) == pytest.approx(
        linktui.check("published-four-bar")["tolerance"]["as_built_rms"], rel=5e-3
    )
    assert now != before
    assert "Nothing was saved" in ran.err
    ran = run(
        "tune published-watt crank=1.6 --lock rocker --optimize -o t.json --set search.effort=.1"
    )
    found = linktui.dimensions("t.json")
    assert (ran.status, found["crank"], found["rocker"]) == (0, 1.6, 0.823)
    assert linktui.candidates("t.json")[0]["transmission_angle"] > 29.999


def test_make_writes_a_folder_with_the_options_given(run, folder):
    line = "make spec.toml -o out --formats DXF,png --r12 --size 320x240 --set build.material=steel"
    ran = run(line)
    assert (ran.status, "parts/" in ran.out) == (0, True)
    assert linktui.load_design("out/design.json").spec.build.material == "steel"
    assert "AC1009" in next((folder / "out/parts").iterdir()).read_text()
    assert (folder / "out/still.png").read_bytes()[16:24] == bytes.fromhex("00000140000000f0")


@pytest.mark.xdist_group("function")
def test_make_leads_with_the_best_logarithm_once_made_and_pick_shows_each(run, folder):
    (folder / "log.toml").write_text('[target]\nexpression = "log10(x)"\nx = [1, 2]\n')
    ran = run("make log.toml --formats svg --set search.effort=0.05 --set mechanism.type=four-bar")
    assert ran.out.startswith("It will run")
    assert "For the best machine" not in ran.out
    made, *_, exact = rows = linktui.candidates("out/design.json")
    assert exact["error"] == min(row["error"] for row in rows)
    assert made["as_built"] < exact["as_built"] / 2
    assert all(row["layers"] and row["parts"] and min(row["size"]) > 50 for row in rows)


@pytest.mark.xdist_group("function")
def test_make_warns_that_an_exact_logarithm_is_not_exact_once_made(run, folder):
    (folder / "log.toml").write_text('[target]\nexpression = "log10(x)"\nx = [1, 2]\n')
    ran = run("make log.toml --formats dxf --set search.effort=0.05 --set search.minimize=rms")
    assert ran.status == 0
    settings = "--set search.effort=0.05 --set search.minimize=as-built"
    assert f"linktui make log.toml -o machine {settings}" in ran.out
    assert re.match(r"It will (miss its accuracy|break|bind)", ran.out)
    assert f"Warning: {ran.out.splitlines()[0]}" in ran.err
    designed, made = re.search(r"(\S+)% of range\)\n +As built.*?(\S+)% of", ran.out).groups()
    assert float(designed) < 0.01 < 1 < float(made)


def test_progress_that_gives_an_error_gives_it_as_built_too(run, monkeypatch):
    def search(spec, seed, monitor, start):
        found = linktui.load_design("published-four-bar")
        monitor.report(0.5, "Searching: rms error 0.01", found)
        return found

    monkeypatch.setattr("linktui.cli.designing.find_design", search)
    monkeypatch.setattr("linktui.cli.progress._SECONDS_BETWEEN_LINES", 0)
    assert re.search(r"rms error 0.01; as built \S+ \(\S+°", run("synth spec.toml").err)


def test_an_estimate_beyond_the_range_is_not_given_as_a_share_of_it(run):
    loose = "published-four-bar --set build.hole_tolerance=500"
    ran = run(f"check {loose}")
    assert "rms more than the whole range; max more than the whole range" in ran.out
    assert "the band is more than the whole range" in ran.out
    assert max(map(float, re.findall(r"([\d.e+-]+)% of range", ran.out + ran.err))) <= 100


def test_make_keeps_the_design_when_the_layout_fails(run):
    ran = run("make published-four-bar --set build.scale=2 --formats dxf")
    assert ran.status == 1
    assert linktui.load_design("out/design.json").type == "four-bar"


def test_make_keeps_the_design_and_the_earlier_results_when_an_export_fails(
    run, folder, monkeypatch
):
    assert run("export published-watt --formats dxf").status == 0

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("export.drawing.files.draw", full_disk)
    ran = run("make published-four-bar --formats dxf")
    assert (ran.status, "No space left" in ran.err) == (2, True)
    assert linktui.load_design("out/design.json").type == "watt-2"
    assert linktui.load_design("out/design.new.json").type == "four-bar"


def test_samples_are_listed_and_printed(run):
    assert [line.split()[0] for line in run("samples").out.splitlines()] == samples.names()
    assert tomllib.loads(run("samples nine-drag-links-nominal").out)["mechanism"]["drag_links"] == 9


def test_limits_that_nothing_meets_give_status_1(run, folder):
    limits = "transmission_angle=89", "input_swing=300", "link_ratio=1.01"
    ran = run("synth spec.toml" + "".join(f" --set limits.{limit}" for limit in limits))
    assert (ran.status, ran.out) == (1, "")
    assert not (folder / "design.json").exists()


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("synth missing.toml", "no file or sample"),
        ("synth spec.toml --seed -1", "seed"),
        ("synth spec.toml --seed many", "--seed"),
        ("synth spec.toml --set limits.transmision_angle=3", "transmission_angle"),
        ("synth spec.toml --set effort", "KEY=VALUE"),
        ("synth spec.toml --set name.first=a", "not a table"),
        ("synth spec.toml -o spec.toml", "name of a spec"),
        ("synth spec.toml -o .", "is a folder"),
        ("synth spec.toml -o spec.toml/design.json", "is a file"),
        ("synth spec.toml -o " + "long" * 100, "Cannot write"),
        ("make spec.toml -o spec.toml", "is a file"),
        ("make spec.toml --formats stp", "step"),
        ("make spec.toml --size 321x200", "size"),
        ("make spec.toml --view side", "view"),
        ("make spec.toml --formats dxf --fps 10", "--fps"),
        ("make spec.toml --formats gif --r12", "--r12"),
        ("export spec.toml", "linktui synth"),
        ("export published-watt --set target.x=[0,1]", "new search"),
        ("export published-watt --set build.material=oak", "acrylic"),
        ("check missing.json", "missing.json"),
        ("simulate published-watt --steps 0", "steps"),
        ("simulate published-watt --steps 1000000000", "100000"),
        ("simulate published-watt -o motion.txt", ".json or .csv"),
        ("pick published-watt 4", "no candidate 4"),
        ("pick published-watt 0", "-o"),
        ("pick published-watt 0 --stages 0", "not both"),
        ("tune published-watt --lock crank", "--optimize"),
        ("tune published-watt --lock crnk --optimize", "Did you mean crank"),
        ("tune published-watt crank=9 -o t.json", "cannot meet"),
        ("samples nine-drag-link", "Did you mean nine-drag-links"),
        ("nine-drag-link", "nine-drag-links"),
        ("smaples", "smaples"),
        ("spec.toml", "needs a terminal"),
        ("", "needs a terminal"),
    ],
)
def test_bad_input_is_named_before_any_search(run, folder, line, told):
    ran = run(line)
    assert (ran.status, ran.out) == (2, "")
    assert told in ran.err
    assert "Searching" not in ran.err
    assert [path.name for path in folder.iterdir()] == ["spec.toml"]


def test_a_design_is_not_replaced_by_a_slip(run):
    run("synth published-watt")
    assert "--from design.json" in run("synth design.json").err
    assert "replace the input" in run("simulate design.json -o design.json").err
    assert linktui.load_design("design.json").type == "watt-2"


def test_a_name_cannot_drive_the_terminal(run):
    ran = run(["synth", "published-watt", "--set", r'name="\u001b[2J[bold]$x"'])
    assert ran.out.startswith("?[2J[bold]$x: ")


def test_a_bug_is_reported_without_a_traceback(run, monkeypatch):
    monkeypatch.setattr("linktui.cli.designing.summarize", lambda _: 1 / 0)
    ran = run("synth published-watt")
    assert (ran.status, "ZeroDivisionError" in ran.err, "Traceback" in ran.err) == (70, True, False)


@pytest.mark.parametrize("line", ["", "spec.toml", "nine-drag-links"])
def test_a_lone_source_opens_the_app(run, monkeypatch, line):
    opened = []
    monkeypatch.setattr("linktui.app.run", opened.append)
    monkeypatch.setattr("linktui.cli.console.is_interactive", lambda: True)
    assert (run(line).status, opened) == (0, [line or None])
