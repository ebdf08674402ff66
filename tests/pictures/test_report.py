"""The report is read back, and its words and figures are held against their sources."""

import math
from dataclasses import replace
from io import BytesIO

import numpy as np
import pypdf
import pytest
import shapely

from export import bom, coupon
from export.appraisal import appraise
from export.built_units import built_size
from export.film.axes import number
from export.film.lettering import shortened, width_of, wrapped
from export.film.style import house_style
from export.report import loads, tolerance, write_report
from export.report.document import A4, Document
from export.report.joints import cut_open
from export.verdict import judge
from synth.analysis import analyse
from synth.designs.response import respond
from synth.designs.summary import summarize
from synth.errors import Cancelled
from synth.hardware.catalogue import BEARINGS
from synth.progress import Monitor
from synth.search import synthesize
from synth.spec.load import make_spec
from tests.pictures.machines import (
    FOUR_BAR,
    assembly_of,
    built_with,
    design_of,
    renamed,
    short_chain,
)

NAME = "Łódź $x^{$ [/b] (a\\b)"
SECTIONS = (
    "Task",
    "Dimensions",
    "Curves and error",
    "Error against",
    "Transmission angles",
    "Speeds",
    "Loads",
    "Tolerance",
    "Clearance and layout",
    "Bill of materials",
    "Supplies",
    "Test coupon",
    "Sections through the joints",
    "Assembly steps",
)

pytestmark = pytest.mark.filterwarnings("error")


def squeezed(text):
    return "".join(text.split())


def read_back(design, assembly, path):
    write_report(design, assembly, path)
    return squeezed("".join(page.extract_text() for page in pypdf.PdfReader(path).pages))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    bare, chain, longer = (built_with(short_chain(n), joints="bearings") for n in range(3))
    design = replace(renamed(chain, NAME), alternatives=(bare, longer))
    assembly = replace(assembly_of(design), warnings=("A web is thin: $5.",))
    return design, assembly, read_back(design, assembly, tmp_path_factory.mktemp("r") / "a.pdf")


def test_every_section_is_there_in_order(report):
    design, _, text = report
    assert text.startswith(squeezed(judge(design).text + NAME))
    for title in SECTIONS:
        _, found, text = text.partition(squeezed(title))
        assert found, title


def test_the_figures_are_those_of_the_analysis(report):
    design, assembly, text = report
    summary, analysis = summarize(design), appraise(design).analysis
    running, weakest = analysis.running, analysis.running.strains[0]
    for name, measure, built in (
        ("rms", "rms", analysis.as_built_rms),
        ("largest", "max", analysis.as_built_max),
    ):
        mm = [number(error * assembly.scale) for error in (summary.figures[measure], built)]
        assert squeezed(f"{mm[0]} mm → {mm[1]} mm {name} error: designed → as built") in text
    for figure in (
        built_size(design, assembly.scale),
        f"{running.efficiency:.0%} efficiency {number(running.safe_load)} N safe load",
        f"{number(assembly.mass)} kg mass",
        f"Input torque {number(running.torque.max())} N·m {number(abs(analysis.torque).max())} N·m",
        f"{weakest.part[1:]} {weakest.failure} {weakest.share:.0%}",
    ):
        assert squeezed(figure) in text
    assert squeezed(f"{summary.transmission_angle:.1f}° least transmission angle") in text
    assert squeezed(analysis.dimensions[0].name) in text
    assert all(squeezed(name) in text for name in assembly.clearance.parts)
    for candidate in design.candidates:
        share = 100 * summarize(candidate).figures["rms"] / np.ptp(respond(design).wanted)
        assert f"{number(share)}%" in text


def test_every_part_step_note_and_warning_is_there(report):
    design, assembly, text = report
    for row in bom.rows(assembly):
        line = f"{row.mark} {row.count} {row.name if row.cut else ''} {row.description}"
        assert squeezed(line).lower() in text.lower()
    for index, step in enumerate(assembly.steps, 1):
        assert f"Step{index}" in text
        assert squeezed(step.text) in text
    for remark in (
        *assembly.notes,
        *assembly.warnings,
        *coupon.instructions(assembly.build),
        *assembly.supplies,
        *summarize(design).warnings,
    ):
        assert squeezed(remark) in text


@pytest.mark.parametrize("sample", ["published-five-bar", "buskiewicz-film-advance"])
def test_other_tasks_have_every_section_whatever_their_name(tmp_path, sample):
    design = design_of(sample)
    text = read_back(renamed(design, "凸轮 " * 400), assembly_of(design), tmp_path / "a.pdf")
    assert all(squeezed(title) in text for title in SECTIONS)


def test_a_stated_speed_has_its_section_and_a_link_has_its_errors_in_degrees(tmp_path):
    design = built_with(design_of(FOUR_BAR), joints="bearings", speed=90, drive="nema17")
    analysis = appraise(design).analysis
    text, fast = read_back(design, assembly_of(design), tmp_path / "a.pdf"), analysis.at_speed
    assert squeezed("At 90 turns a minute") in text
    assert squeezed(f"Peak torque {number(fast.peak_torque)} N·m") in text
    assert squeezed(f"Peak shaking force {number(fast.peak_shaking)} N") in text
    assert squeezed(f"this load {fast.safe_speed:g} turns") in text
    degrees = math.degrees(analysis.as_built_rms / abs(design.mechanism.output.scale))
    assert squeezed(f"→ {number(degrees)}° rms error") in text


def test_a_machine_that_locks_is_given_no_force_from_where_it_locks(tmp_path):
    design = built_with(short_chain(0), slide_friction=2, speed=60)
    assert appraise(design).analysis.running.jams
    text = read_back(design, assembly_of(design), tmp_path / "a.pdf")
    for words in ("It is locked where", "Input torque unbounded", "Peak torque unbounded"):
        assert squeezed(words) in text
    for words in ("carry most", "Most strained"):
        assert squeezed(words) not in text


def test_at_a_dead_point_forces_and_errors_are_unbounded():
    swing = [0, 90]
    target = {"expression": "x", "x": swing, "input_angles": swing, "output_angles": swing}
    spec = {
        "task": "function",
        "target": target,
        "mechanism": {"type": "four-bar"},
        "dimensions": {"crank": 0.5, "coupler": 1, "rocker": 0.5},
    }
    design = synthesize(make_spec(spec))
    analysis, document = analyse(design), Document("Dead", A4)
    with house_style():
        for section in (loads.speeds, loads.loads):
            section(document, design, analysis)
        tolerance.tolerance(document, design, summarize(design), analysis)
        document.save(BytesIO(), Monitor())
    text = squeezed("".join(line.text for page in document.pages for line in page.shapes.words))
    for words in ("dead point where", "Input torque unbounded unbounded", "As built unbounded"):
        assert squeezed(words) in text


def test_a_section_shows_a_screw_in_its_bearing_and_the_bearing_in_its_link():
    assembly = assembly_of(built_with(short_chain(0), joints="bearings"))
    (section,) = (one for one in assembly.sections if one.title.startswith("The slider"))
    cuts = cut_open(assembly, section)
    (rod,) = (shape for part, shape in cuts if part.name == "rod")
    (bearing,) = (
        shape
        for part, shape in cuts
        if "bearing" in part.component.description and shape.distance(rod) < 0.02
    )
    level = shapely.LineString([(-99, rod.centroid.y), (99, rod.centroid.y)])
    radii = np.sort(np.abs(shapely.get_coordinates(bearing & level)[:, 0]))
    sold = BEARINGS[assembly.build.pin_diameter]
    assert 2 * radii == pytest.approx([sold.size] * 2 + [sold.across] * 2, abs=0.05)
    assert rod.bounds[3] - rod.bounds[1] == pytest.approx(assembly.build.thickness)
    shapes = [shape for _, shape in cuts]
    assert shapely.union_all(shapes).area == pytest.approx(sum(shapely.area(shapes)), rel=1e-3)


def test_cancelling_keeps_the_old_report(tmp_path):
    (tmp_path / "a.pdf").write_text("old")
    monitor = Monitor(lambda progress: progress.fraction > 0.3 and monitor.stop.set())
    with pytest.raises(Cancelled):
        write_report(short_chain(0), assembly_of(short_chain(0)), tmp_path / "a.pdf", monitor)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.pdf", "old")]


def test_a_long_table_turns_the_page_and_stays_within_the_margins():
    document = Document("Long", A4)
    document.table(["Mark", "Text"], [(str(i), "x" * 300 + " word" * 9) for i in range(60)])
    assert len(document.pages) > 2
    for page in document.pages:
        assert page.shapes.words[0].text == "Mark"
        for line in page.shapes.words:
            assert line.at.imag > document.area.bottom
            assert line.at.real + width_of(line.text, line.size) <= document.area.right + 1e-6


def test_wrapping_loses_nothing_and_shortening_fits():
    text = "Crème brûlée " * 9 + "W" * 90
    lines = wrapped(text, 120, 10)
    assert squeezed("".join(lines)) == squeezed(text)
    assert max(width_of(line, 10) for line in (*lines, shortened(text, 120, 10))) <= 120


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.012345, "0.0123"), (-0.0, "0"), (12345.6, "12300"), (-2.5e-7, "−2.5e−7"), (1e9, "1e9")],
)
def test_numbers_are_short(value, text):
    assert number(value) == text
