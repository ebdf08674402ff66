"""Films are decoded again, and what they show is held against the simulation."""

import subprocess
import tracemalloc
from contextlib import suppress
from xml.etree import ElementTree

import imageio_ffmpeg
import matplotlib
import numpy as np
import pypdf
import pytest
from PIL import Image, ImageSequence

from export.film import write_films
from export.film.options import FilmOptions
from export.film.scene import Scene
from export.film.style import house_style
from export.film.timeline import loop_drives, turns_fully
from export.palette import GENERATED, body_colour, rgb
from synth.errors import Cancelled, InputError
from synth.model.mechanism import GROUND
from synth.progress import Monitor
from tests.pictures.machines import CHAIN, FAMILIES, FOUR_BAR, design_of, renamed, short_chain

TINY = {"size": (320, 240), "view": "skeleton"}


def gif_frames(path):
    with Image.open(path) as gif:
        assert gif.info["loop"] == 0
        read = [
            (np.array(f.convert("RGB")), f.info["duration"]) for f in ImageSequence.Iterator(gif)
        ]
    return np.array([frame for frame, _ in read]), [delay for _, delay in read]


def mp4_frames(path):
    reader = imageio_ffmpeg.read_frames(str(path))
    about = next(reader)
    shape = (*about["size"][::-1], 3)
    return np.array([np.frombuffer(frame, np.uint8).reshape(shape) for frame in reader]), about


def pixel(frame, scene, at):
    return frame[int(len(frame) - at.imag * scene.dots), int(at.real * scene.dots)] / 255


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    design, folder = short_chain(), tmp_path_factory.mktemp("film")
    options = FilmOptions(view="stages", size=(1284, 722), fps=10, seconds=1.2)
    write_films(design, None, [folder / "a.gif", folder / "a.mp4", folder / "a.png"], options)
    with house_style():
        return folder, design, Scene(design, None, options)


@pytest.fixture
def encoders(monkeypatch):
    started, start = [], subprocess.Popen.__init__

    def record(process, *args, **kwargs):
        start(process, *args, **kwargs)
        started.append(process)

    monkeypatch.setattr(subprocess.Popen, "__init__", record)
    yield started
    # imageio leaves the pipe to an encoder that has died for the garbage collector to close.
    for process in (one for one in started if one.stdin):
        with suppress(OSError):
            process.stdin.close()


def test_the_mp4_is_h264_that_a_browser_can_stream(film):
    frames, about = mp4_frames(film[0] / "a.mp4")
    assert frames.shape == (12, 722, 1284, 3)
    assert (about["codec"], about["fps"], about["duration"]) == ("h264", 10, 1.2)
    assert about["pix_fmt"].startswith("yuv420p")
    data = (film[0] / "a.mp4").read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


def test_the_gif_has_one_palette_and_a_steady_backdrop(film):
    frames, delays = gif_frames(film[0] / "a.gif")
    assert frames.shape == (12, 722, 1284, 3)
    assert delays == [100] * 12
    assert len(np.unique(frames[:, ::2, ::2] @ [65536, 256, 1])) <= 256
    assert (frames[:, :60] == frames[0, :60]).all()
    assert (frames[:, 0, 0] == 255).all()
    still = np.array(Image.open(film[0] / "a.png"), int)
    assert np.abs(frames[0] - still).mean() < 0.3


@pytest.mark.parametrize(("name", "decode"), [("a.gif", gif_frames), ("a.mp4", mp4_frames)])
def test_joints_and_links_are_drawn_where_the_simulation_puts_them(film, name, decode):
    folder, design, scene = film
    frames, mechanism = decode(folder / name)[0], design.mechanism
    at = mechanism.solve(np.arange(12) / 12)
    rings, bars = [], []
    for diagram in scene.machine[0].diagrams:
        moving = set(diagram.skeleton.points) - set(mechanism.bodies[GROUND])
        for index, frame in enumerate(frames):
            places = {
                point: complex(diagram.fit(at[point][index])) for point in diagram.skeleton.points
            }
            for point in moving:
                rim = places[point] + 0.78 * diagram.unit * np.exp(1j * np.pi / 4 * np.arange(8))
                assert pixel(frame, scene, places[point]).min() > 0.8
                rings.append(np.mean([pixel(frame, scene, spot) for spot in rim]))
            body, (first, second) = list(diagram.skeleton.links.items())[-1]
            seen = pixel(frame, scene, (places[first] + places[second]) / 2)
            bars.append(np.abs(seen - rgb(body_colour(mechanism, body))).max())
    assert len(rings) == 12 * 8
    assert max(rings) < 0.45
    assert np.median(bars) < 0.08


def test_the_cursor_rides_on_the_generated_curve(film):
    folder, design, scene = film
    drives = np.arange(12) / 12
    outputs = design.mechanism.reading(design.mechanism.solve(drives))
    spots = scene.figure.axes[0].transData.transform(np.column_stack([360 * drives, outputs]))
    for frame, (x, y) in zip(gif_frames(folder / "a.gif")[0], spots, strict=True):
        row, column = int(len(frame) - y), int(x)
        patch = frame[row - 2 : row + 3, column - 2 : column + 3] / 255
        assert np.abs(patch - rgb(GENERATED)).max() < 0.1


@pytest.mark.parametrize(("fps", "seconds"), [(30, 1), (7, 1), (24, 0.5), (50, 0.5), (60, 0.5)])
def test_a_gif_lasts_exactly_as_long_as_asked(tmp_path, fps, seconds):
    options = FilmOptions(fps=fps, seconds=seconds, **TINY)
    write_films(short_chain(0), None, [tmp_path / "a.gif"], options)
    delays = gif_frames(tmp_path / "a.gif")[1]
    assert len(delays) == min(fps, 50) * seconds
    assert sum(delays) == 1000 * seconds
    assert 20 <= min(delays) <= max(delays) <= min(delays) + 10


@pytest.mark.parametrize("sample", [CHAIN, *FAMILIES])
def test_a_loop_covers_the_range_and_closes_without_a_jump(sample):
    mechanism = design_of(sample).mechanism
    drives = loop_drives(mechanism, 600)
    assert (drives[0] == 0).all()
    assert (drives.max(axis=0) > 0.99).all()
    assert turns_fully(mechanism) or (drives.min() >= 0 and drives.max() <= 1)
    at = np.array(list(mechanism.solve(drives).values()))
    assert np.abs(at[:, 0] - at[:, -1]).max() <= 1.5 * np.abs(at[:, 1] - at[:, 0]).max()


def test_a_limited_input_swings_back_the_way_it_came():
    drives = loop_drives(design_of(FOUR_BAR).mechanism, 20)[:, 0]
    assert drives[10] == 1
    assert drives[1:10] == pytest.approx(drives[:10:-1])


def test_memory_does_not_grow_with_length(tmp_path):
    def peak(seconds):
        def start_at_first_frame(progress):
            if progress.message == "Drawing frames" and not tracemalloc.is_tracing():
                tracemalloc.start()

        options = FilmOptions(seconds=seconds, **TINY)
        write_films(
            short_chain(0), None, [tmp_path / "a.mp4"], options, Monitor(start_at_first_frame)
        )
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(12) < peak(3) + 320 * 240 * 4


def test_cancelling_keeps_the_old_file_and_ends_the_encoder(tmp_path, encoders):
    (tmp_path / "a.mp4").write_text("old")
    monitor = Monitor(lambda progress: progress.fraction > 0.3 and monitor.stop.set())
    paths = [tmp_path / "a.mp4", tmp_path / "a.gif"]
    with pytest.raises(Cancelled):
        write_films(short_chain(0), None, paths, FilmOptions(**TINY), monitor)
    assert encoders
    assert all(process.returncode is not None for process in encoders)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.mp4", "old")]


def test_an_encoder_that_dies_is_reported_and_leaves_nothing(tmp_path, encoders):
    monitor = Monitor(lambda progress: progress.fraction > 0.3 and encoders[-1].kill())
    with pytest.raises(InputError, match=r"Cannot write .*a\.mp4: the video encoder stopped"):
        write_films(short_chain(0), None, [tmp_path / "a.mp4"], FilmOptions(**TINY), monitor)
    assert all(process.returncode is not None for process in encoders)
    assert not list(tmp_path.iterdir())


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.gif, \.mp4"):
        write_films(short_chain(0), None, [tmp_path / "a.avi"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", ["Łódź $x^{$ [/b] <&> --", "凸轮 ⌓ \U0001f9a6\x00\n\ud800", "W" * 5000]
)
def test_any_name_is_drawn_as_text_in_every_kind_of_still(tmp_path, name):
    folder = tmp_path / "100%d é"
    paths = [folder / name for name in ("a.PNG", "a.svg", "a.pdf", "a.gif")]
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight"}):
        options = FilmOptions(size=(640, 360), fps=2, seconds=1)
        write_films(renamed(short_chain(0), name), None, paths, options)
    pixels = np.array(Image.open(paths[0]))
    assert pixels.shape == (360, 640, 3)
    assert pixels[:28].min() < 80
    assert pixels[:28, -6:].min() == 255
    assert not ElementTree.parse(paths[1]).findall(".//{*}image")
    if name.startswith("Ł"):
        assert name in pypdf.PdfReader(paths[2]).pages[0].extract_text()
