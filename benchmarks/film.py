"""The default nine-stage GIF and MP4 against matplotlib's FuncAnimation, and the report."""

import tempfile
from pathlib import Path

import imageio_ffmpeg
import matplotlib
from matplotlib.animation import FFMpegWriter, FuncAnimation, PillowWriter
from matplotlib.backends.backend_agg import FigureCanvasAgg

from benchmarks.table import Row, best_time
from export.appraisal import appraise
from export.assembly import Assembly
from export.film import write_films
from export.film.options import FilmOptions
from export.film.scene import Scene
from export.film.style import house_style
from export.film.timeline import loop_drives
from export.report import write_report
from synth.designs.design import Design
from synth.search import synthesize
from synth.spec.load import load_spec


def measure() -> list[Row]:
    design = synthesize(load_spec("nine-drag-links-nominal"))
    assembly = appraise(design).assembly
    assert assembly is not None
    with tempfile.TemporaryDirectory() as folder:
        gif, mp4, report = (Path(folder, name) for name in ("a.gif", "a.mp4", "a.pdf"))
        ours = best_time(lambda: write_films(design, assembly, [gif, mp4]), repeats=2)
        megabytes = gif.stat().st_size / 1e6
        theirs = best_time(lambda: _func_animation(design, assembly, gif, mp4), repeats=1)
        reporting = best_time(lambda: write_report(design, assembly, report), repeats=2)
    return [
        Row(
            "Default GIF and MP4 together, nine stages",
            f"{ours:.1f} s",
            f"FuncAnimation on the same scene: {theirs:.1f} s, {theirs / ours:.1f} times as long",
        ),
        Row("Size of that GIF", f"{megabytes:.1f} MB"),
        Row("report.pdf, nine stages", f"{reporting:.1f} s"),
    ]


def _func_animation(design: Design, assembly: Assembly, gif: Path, mp4: Path) -> None:
    """The same figure, poses and video settings, saved by matplotlib's own writers."""
    options = FilmOptions()
    drives = loop_drives(design.mechanism, options.frames)
    writers = {
        gif: PillowWriter(options.fps),
        mp4: FFMpegWriter(options.fps, "h264", extra_args=["-preset", "veryfast", "-crf", "20"]),
    }
    with house_style():
        matplotlib.rcParams["animation.ffmpeg_path"] = imageio_ffmpeg.get_ffmpeg_exe()
        scene = Scene(design, assembly, options)
        FigureCanvasAgg(scene.figure)
        for path, writer in writers.items():
            animation = FuncAnimation(
                scene.figure,
                lambda _: (),
                scene.poses(drives),
                init_func=tuple,
                save_count=len(drives),
                cache_frame_data=False,
                repeat=False,
            )
            animation.save(path, writer)
