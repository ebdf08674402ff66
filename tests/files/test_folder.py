import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pypdf
import pytest

import linktui
from export.film.options import FilmOptions
from export.folder import FORMATS, ExportOptions, export_design, read_formats, would_overwrite
from export.manifest import MANIFEST_FILE, digest
from export.staging import STAGING_FOLDER, staging
from synth.errors import Cancelled, InputError, LayoutError
from synth.files.design import design_to_json, load_design, save_design
from synth.files.writing import write_fault
from synth.progress import Monitor
from tests.files.machines import known

pytestmark = pytest.mark.xdist_group("files")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def second_alone(tmp_path_factory):
    return contents(export_design(known("four-bar"), tmp_path_factory.mktemp("b"), "svg").folder)


@pytest.fixture
def out(tmp_path):
    """A folder with the first design in it."""
    return export_design(known("slider"), tmp_path / "résultat [1] $HOME %%c", "svg").folder


def export_second(folder, monitor=None):
    return export_design(known("four-bar"), folder, "svg", monitor=monitor)


def test_formats_are_read_in_any_case_and_a_wrong_one_is_named_before_any_work(tmp_path):
    assert read_formats(" STEP,.dxf,step,") == ("dxf", "step")
    assert read_formats(["all"]) == tuple(FORMATS)
    for wrong, message in (("dfx", "no format 'dfx'"), ("stp", "mean step"), (",", "no format is")):
        with pytest.raises(InputError, match=message):
            export_design(known("slider"), tmp_path / "out", wrong)
    assert not (tmp_path / "out").exists()


def test_the_result_lists_exactly_what_was_written(tmp_path):
    reports = []
    done = export_second(tmp_path, Monitor(lambda step: reports.append(step.fraction)))
    assert {p.relative_to(tmp_path).as_posix() for p in done.files} == set(contents(tmp_path)) - {
        MANIFEST_FILE
    }
    assert would_overwrite(tmp_path) == sorted(done.files, key=lambda path: path.as_posix())
    assert would_overwrite(tmp_path / "new") == []
    assert reports == sorted(reports)
    assert reports[-1] == 1


def test_pictures_have_names_of_their_own(tmp_path, monkeypatch):
    def write_films(design, assembly, paths, options, monitor, fault):
        for path in paths:
            path.write_bytes(path.suffix.encode())

    monkeypatch.setattr("export.film.write_films", write_films)
    export_design(known("slider"), tmp_path, "gif,mp4,png,still-svg,still-pdf")
    pictures = {"motion.gif", "motion.mp4", "still.png", "still.svg", "still.pdf"}
    assert set(contents(tmp_path)) == {*pictures, "design.json", MANIFEST_FILE}


def test_another_design_leaves_nothing_stale_and_spares_the_users_files(out, second_alone):
    export_design(known("slider"), out, "dxf")
    mine = {"notes.txt": b"mine", "svg/bracket_mm.svg": b"mine too"}
    for name, content in mine.items():
        (out / name).write_bytes(content)
    export_second(out)
    assert contents(out) == second_alone | mine
    assert not (out / "parts").exists()


def test_another_format_of_the_same_design_keeps_the_rest(out):
    before = contents(out)
    export_design(load_design(out / "design.json"), out, "dxf")
    after = contents(out)
    assert all(after[name] == before[name] for name in before if name.endswith(".svg"))
    export_design(known("slider"), out, "svg")
    assert contents(out) == after


def test_edited_and_foreign_files_are_kept_and_mentioned(out, second_alone):
    stale = min(set(contents(out)) - set(second_alone))
    for name in ("bom.csv", "bom.kept.csv", stale):
        (out / name).write_text(f"my {name}")
    warnings = " ".join(export_second(out).warnings)
    assert contents(out) == second_alone | {
        "bom.kept.csv": b"my bom.kept.csv",
        "bom.kept-2.csv": b"my bom.csv",
        stale: f"my {stale}".encode(),
    }
    assert "bom.kept-2.csv" in warnings
    assert stale in warnings


def test_a_design_file_in_the_folder_is_kept_only_if_it_is_another_design(tmp_path, second_alone):
    same, other = tmp_path / "same", tmp_path / "other"
    same.mkdir()
    (same / "design.json").write_text(json.dumps(json.loads(design_to_json(known("four-bar")))))
    save_design(known("slider"), other / "design.json")
    export_second(same)
    export_second(other)
    assert contents(same) == second_alone
    assert contents(other) == second_alone | {
        "design.kept.json": design_to_json(known("slider")).encode()
    }


@pytest.mark.parametrize(
    "damage", [b"", b'{"files": [["bom.c', b"[]", b'{"files": [1]}', b"\xff\xfe\x00"]
)
def test_a_damaged_manifest_removes_nothing(out, damage):
    before = contents(out)
    (out / MANIFEST_FILE).write_bytes(damage)
    assert "damaged" in " ".join(export_second(out).warnings)
    del before[MANIFEST_FILE]
    assert set(before.values()) <= set(contents(out).values())


def test_a_manifest_cannot_name_what_an_export_never_writes(out):
    outside, notes = out.parent / "precious.svg", out / "notes.txt"
    outside.write_text("precious")
    notes.write_text("precious")
    names = ["../precious.svg", "svg/../../precious.svg", str(outside), "notes.txt"]
    files = [[name, digest(out, "notes.txt")] for name in names]
    (out / MANIFEST_FILE).write_text(json.dumps({"machine": "", "files": files}))
    export_second(out)
    assert outside.read_text() == notes.read_text() == "precious"


@pytest.mark.skipif(sys.platform == "win32", reason="making links needs a privilege")
def test_nothing_is_changed_through_a_link(out, second_alone):
    elsewhere = (out / "svg").rename(out.parent / "elsewhere")
    (out / "svg").symlink_to(elsewhere)
    before = contents(elsewhere)
    export_second(out)
    assert contents(elsewhere) == before
    assert (out / "svg.kept").resolve() == elsewhere.resolve()
    assert second_alone.items() <= contents(out).items()


def not_yet_laid_out():
    design = known("four-bar")
    return replace(design, spec=design.spec.model_copy())


def test_the_design_is_written_when_the_layout_fails(out, tmp_path, monkeypatch):
    def fail(design, monitor):
        raise LayoutError("Too small.")

    before = contents(out)
    monkeypatch.setattr("export.layout.lay_out", fail)
    for folder in (tmp_path / "new", out):
        with pytest.raises(LayoutError, match=r"Too small.*design\.json"):
            export_design(not_yet_laid_out(), folder, "svg")
        assert load_design(folder / "design.json").type == "four-bar"
    assert {path.name for path in out.iterdir()} == {"design.json", MANIFEST_FILE, "earlier"}
    assert contents(out / "earlier") == before


@pytest.fixture
def unbuildable(monkeypatch):
    def fail(design, monitor):
        raise LayoutError("Too small.")

    monkeypatch.setattr("export.layout.lay_out", fail)
    return not_yet_laid_out()


def test_stills_need_no_layout_and_say_why_they_have_no_parts(out, unbuildable):
    before = contents(out)
    done = export_design(unbuildable, out, "still-pdf", ExportOptions(film=FilmOptions(view="3d")))
    assert done.assembly is None and not done.failed and done.warnings[0] == "Too small."
    assert "Too small." in pypdf.PdfReader(out / "still.pdf").pages[0].extract_text()
    assert contents(out / "earlier") == before

    export_design(unbuildable, out, "png")
    names = {"design.json", MANIFEST_FILE, "earlier", "still.pdf", "still.png"}
    assert {path.name for path in out.iterdir()} == names


def test_films_are_written_before_the_lack_of_parts_is_raised(tmp_path, unbuildable):
    options = ExportOptions(film=FilmOptions(size=(320, 240), fps=2, seconds=1))
    with pytest.raises(LayoutError, match=r"Too small.*design\.json.*motion\.gif"):
        export_design(unbuildable, tmp_path, "dxf,step,gif,report", options)
    assert set(contents(tmp_path)) == {"design.json", MANIFEST_FILE, "motion.gif"}


def test_a_fault_in_one_writer_costs_only_its_formats(tmp_path, monkeypatch, second_alone):
    monkeypatch.setattr("export.film.write_films", lambda *_: 1 / 0)
    done = export_design(known("four-bar"), tmp_path, "svg,gif")
    assert list(done.failed) == ["gif"]
    assert contents(tmp_path) == second_alone


def test_a_film_that_fills_the_disk_is_named_by_its_place_in_the_folder(out, monkeypatch):
    def write_films(design, assembly, paths, options, monitor, fault):
        raise write_fault(paths[0], OSError(errno.ENOSPC, "No room"))

    before = contents(out)
    monkeypatch.setattr("export.film.write_films", write_films)
    with pytest.raises(InputError) as fault:
        export_design(known("four-bar"), out, "svg,mp4")
    assert f"{out / 'motion.mp4'}: No room" in str(fault.value)
    assert contents(out) == before


def test_stopping_changes_nothing(out):
    before = contents(out)
    monitor = Monitor(lambda step: step.fraction > 0.5 and monitor.stop.set())
    with pytest.raises(Cancelled):
        export_second(out, monitor)
    assert contents(out) == before


@pytest.mark.parametrize(
    ("call", "code"),
    [("write_bytes", errno.ENOSPC), ("replace", errno.EACCES), ("mkdir", errno.EROFS)],
)
@pytest.mark.parametrize("share", [0, 0.3, 0.7, 1])
def test_a_refusal_at_any_point_leaves_the_earlier_results(out, monkeypatch, call, code, share):
    (out / "bom.csv").write_text("edited")
    before, real, calls, failing = contents(out), getattr(Path, call), [], None

    def refuse(path, *args, **options):
        calls.append(path)
        if len(calls) - 1 == failing:
            raise OSError(code, os.strerror(code))
        return real(path, *args, **options)

    rehearsal = shutil.copytree(out, out.parent / "rehearsal")
    monkeypatch.setattr(Path, call, refuse)
    export_second(rehearsal)
    failing = round(share * (len(calls) - 1))
    calls.clear()
    with pytest.raises(InputError, match=os.strerror(code)):
        export_second(out)
    assert contents(out) == before
    assert not (out / STAGING_FOLDER).exists()


def test_ctrl_c_during_the_swap_waits_for_it(out, monkeypatch, second_alone):
    real = Path.replace

    def interrupted(path, target):
        signal.raise_signal(signal.SIGINT)
        return real(path, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        export_second(out)
    assert contents(out) == second_alone


_KILLED = """
import os, sys
from pathlib import Path
from export.staging import staging

real, left = Path.replace, int(sys.argv[2])

def dying(path, target):
    global left
    left -= 1
    return os._exit(9) if left < 0 else real(path, target)

Path.replace = dying
with staging(Path(sys.argv[1])) as stage:
    files = {"design.json": b"third", "svg/third_mm.svg": b"third", "bom.csv": b"third"}
    stage.write(files)
    stage.publish(list(files), "third", set())
"""


@pytest.mark.parametrize("moves", [0, 3, 6])
def test_the_next_export_tidies_up_after_a_kill(out, moves, second_alone):
    before = contents(out)
    assert subprocess.run([sys.executable, "-c", _KILLED, out, str(moves)]).returncode == 9
    assert moves or before.items() <= contents(out).items()
    export_second(out)
    assert contents(out) == second_alone


def test_a_destination_that_is_a_file_or_is_in_use_is_refused(out):
    for path, message in (
        (out / "bom.csv", "it is a file"),
        (out / "bom.csv" / "x", "Cannot write"),
    ):
        with pytest.raises(InputError, match=message):
            export_second(path)
    with staging(out) as stage:
        stage.write({"bom.csv": b"first come"})
        with pytest.raises(InputError, match="Another export"):
            export_second(out)
        assert stage.path("bom.csv").read_bytes() == b"first come"


def test_a_report_written_beside_the_films_is_the_one_written_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("LINKTUI_THREADS", "2")
    brief = ExportOptions(film=FilmOptions(size=(320, 240), fps=2, seconds=1))
    design = linktui.load_design("chebyshev-lambda")
    beside = export_design(design, tmp_path / "beside", "gif,report", brief)
    alone = export_design(design, tmp_path / "alone", "report")
    assert not beside.failed
    assert contents(beside.folder)["report.pdf"] == contents(alone.folder)["report.pdf"]
