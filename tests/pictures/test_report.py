"""The report is read back, and its words and figures are held against their sources."""

from dataclasses import replace

import pypdf
import pytest

from export import bom
from export.film.axes import number
from export.film.lettering import shortened, width_of, wrapped
from export.report import write_report
from export.report.document import A4, Document
from synth.analysis import analyse
from synth.errors import Cancelled
from synth.progress import Monitor
from synth.summary import summarize
from tests.pictures.machines import assembly_of, design_of, renamed, short_chain

NAME = "Łódź $x^{$ [/b] (a\\b)"
SECTIONS = (
    "Task",
    "Dimensions",
    "Curves and error",
    "Error against",
    "Transmission angles",
    "Speeds and loads",
    "Tolerance",
    "Clearance and layout",
    "Bill of materials",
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
    design = replace(renamed(short_chain(1), NAME), alternatives=(short_chain(0), short_chain(2)))
    assembly = replace(assembly_of(short_chain(1)), warnings=("A web is thin: $5.",))
    return design, assembly, read_back(design, assembly, tmp_path_factory.mktemp("r") / "a.pdf")


def test_every_section_is_there_in_order(report):
    *_, text = report
    assert text.startswith(squeezed(NAME))
    for title in SECTIONS:
        _, found, text = text.partition(squeezed(title))
        assert found, title


def test_the_figures_are_those_of_the_analysis(report):
    design, assembly, text = report
    summary, analysis = summarize(design), analyse(design, assembly.scale)
    assert squeezed(f"{number(summary.figures['max'])} largest error, as designed") in text
    assert squeezed(f"{number(analysis.as_built_max)} largest error to expect") in text
    assert squeezed(f"{summary.transmission_angle:.1f}° least transmission angle") in text
    assert squeezed(analysis.dimensions[0].name) in text
    assert all(squeezed(name) in text for name in assembly.clearance.parts)
    for candidate in design.candidates:
        assert number(summarize(candidate).figures["rms"]) in text


def test_every_part_step_note_and_warning_is_there(report):
    design, assembly, text = report
    for row in bom.rows(assembly):
        line = f"{row.mark} {row.count} {row.name if row.cut else ''} {row.description}"
        assert squeezed(line).lower() in text.lower()
    for index, step in enumerate(assembly.steps, 1):
        assert f"Step{index}" in text
        assert squeezed(step.text) in text
    for remark in (*assembly.notes, *assembly.warnings, *summarize(design).warnings):
        assert squeezed(remark) in text


@pytest.mark.parametrize("sample", ["published-five-bar", "buskiewicz-film-advance"])
def test_other_tasks_have_every_section_whatever_their_name(tmp_path, sample):
    design = design_of(sample)
    text = read_back(renamed(design, "凸轮 " * 400), assembly_of(design), tmp_path / "a.pdf")
    assert all(squeezed(title) in text for title in SECTIONS)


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
