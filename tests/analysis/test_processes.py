"""The command as a real process: its streams, its start-up and its signals."""

import os
import signal
import subprocess
import sys
import time

import pytest

import linktui
from synth.progress import COMPILING, Progress
from tests.analysis.designs import design

pytestmark = pytest.mark.xdist_group("function")  # it shares that search's kernels
posix = pytest.mark.skipif(os.name != "posix", reason="signals are sent the POSIX way")


def start(line, stdout=subprocess.PIPE, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "linktui", *line.split()],
        stdin=subprocess.DEVNULL,
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=os.environ | environment,
        # A test run that ignores Ctrl-C would hand that on.
        preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        if os.name == "posix"
        else None,
    )


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if ".linktui-staging" not in path.parts}


def test_help_and_version_load_nothing_slow():
    out, imports = start("--help", PYTHONPROFILEIMPORTTIME="1").communicate()
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in imports.decode().splitlines()}
    assert b"simulate" in out
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "textual", "rich", "numba"}
    assert start("--version").communicate()[0].decode().split() == ["linktui", linktui.__version__]


def test_an_ascii_console_gets_plain_spellings_and_a_redirected_sample_stays_utf8(folder):
    process = start("synth ali-table-1 --set name=Größe→", PYTHONIOENCODING="ascii")
    out, err = process.communicate()
    assert (process.returncode, out[:6], b"2.9 deg" in err) == (0, b"Gro?e?", True)
    out, _ = start("samples buskiewicz-carrier", PYTHONIOENCODING="cp1252").communicate()
    assert "Buśkiewicz" in out.decode()


def test_the_work_is_finished_when_the_reader_has_gone(folder):
    reading, writing = os.pipe()
    os.close(reading)
    process = start("tune published-four-bar crank=0.51 -o t.json", stdout=writing)
    os.close(writing)
    assert (process.communicate()[1], process.returncode) == (b"", 0)
    assert linktui.dimensions("t.json")["crank"] == 0.51


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_stopped_search_leaves_the_earlier_design(folder, name):
    linktui.save_design(design("published-watt"), "design.json")
    earlier = contents(folder)
    process = start("synth spec.toml --set search.effort=100 --set mechanism.type=auto")
    assert process.stderr.readline().startswith(b"Searching")
    time.sleep(0.3)
    process.send_signal(getattr(signal, name))
    _, err = process.communicate(timeout=60)
    assert process.returncode == (-9 if name == "SIGKILL" else 130)
    assert b"Traceback" not in err
    left = contents(folder)
    left.pop(folder / "design.stopped.json", None)
    assert left == earlier


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_export_leaves_the_earlier_one_and_does_not_block_the_next(run, folder, name):
    assert run("export watt-line --formats dxf").status == 0
    earlier = contents(folder)
    process = start("export chebyshev-lambda --formats dxf,gif --seconds 120")
    while not (folder / "out/.linktui-staging/new/parts").exists():
        assert process.poll() is None
        time.sleep(0.02)
    process.send_signal(getattr(signal, name))
    _, err = process.communicate(timeout=60)
    assert process.returncode == (-9 if name == "SIGKILL" else 130)
    assert b"Traceback" not in err
    assert contents(folder) == earlier
    assert name == "SIGKILL" or not (folder / "out/.linktui-staging").exists()
    assert run("export chebyshev-lambda --formats dxf").status == 0


@posix
def test_ctrl_c_keeps_the_best_so_far_beside_the_destination(run, folder, monkeypatch):
    def search(spec, seed, monitor, start):
        monitor.report(0.5, "Halfway", design("published-watt"))
        os.kill(os.getpid(), signal.SIGTERM)
        assert monitor.stop.wait(60)
        raise linktui.Cancelled

    monkeypatch.setattr("linktui.cli.designing.find_design", search)
    ran = run("synth spec.toml")
    assert (ran.status, "design.stopped.json" in ran.err) == (130, True)
    assert linktui.load_design("design.stopped.json").type == "watt-2"
    assert not (folder / "design.json").exists()


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_says_that_it_is_compiling_and_shows_brackets_as_text(
    capsys, monkeypatch, terminal
):
    from linktui.cli.progress import showing_progress

    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    with showing_progress("[/x]") as show:
        show(Progress(0, COMPILING))
    out, err = capsys.readouterr()
    assert (out, "[/x]" in err, COMPILING in err, "\x1b[" in err) == ("", True, True, terminal)
