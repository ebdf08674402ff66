"""Streams frames through imageio's ffmpeg writer into GIF and MP4 files."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import imageio.v2 as imageio
import imageio_ffmpeg
import numpy as np
from PIL import Image

from export.film.options import FilmOptions
from synth.errors import InputError

# Browsers slow down a GIF whose frames last less than 2/100 s.
_FASTEST_GIF = 50
_GIF_COLOURS = 128
_FLAT_COLOURS = 40

_H264 = ("-preset", "veryfast", "-crf", "20", "-profile:v", "high", "-movflags", "+faststart")
# Without these tags a player guesses the colour space from the size, and the hues shift.
_TO_VIDEO = (
    "scale=out_color_matrix=bt709:out_range=tv,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv"
)


def choose_palette(samples: Iterable[np.ndarray]) -> np.ndarray:
    """One set of RGB rows for a whole GIF: the flat colours exactly, and the best for the rest."""
    pixels = np.concatenate([frame[::2, ::2].copy().view(np.uint32).ravel() for frame in samples])
    packed, counts = np.unique(pixels, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    colours = packed[order].view(np.uint8).reshape(-1, 4)[:, :3]
    if len(colours) <= _GIF_COLOURS:
        return colours
    # Weighting by the root of the count keeps some shades for the rarer blends along edges.
    blends = np.repeat(colours, np.sqrt(counts[order]).astype(int), axis=0)
    image = Image.fromarray(blends[None]).quantize(_GIF_COLOURS - _FLAT_COLOURS, kmeans=2)
    return np.vstack([colours[:_FLAT_COLOURS], np.reshape(image.getpalette() or [], (-1, 3))])


def encode(
    frames: Iterable[np.ndarray],
    paths: Sequence[Path],
    options: FilmOptions,
    palette: np.ndarray | None,
) -> None:
    """Raises `OSError` if ffmpeg fails. However this ends, ffmpeg has ended too."""
    _require_ffmpeg()
    with tempfile.TemporaryDirectory() as folder:
        # imageio sends only a video's name to ffmpeg, and takes a folder named .zip for an archive.
        films = {Path(folder, f"{index}.mp4"): path for index, path in enumerate(paths)}
        gifs = {film for film, path in films.items() if path.suffix.lower() == ".gif"}
        with ExitStack() as running:
            writers = [
                running.enter_context(_writer(film, options, palette if film in gifs else None))
                for film in films
            ]
            senders = running.enter_context(ThreadPoolExecutor(len(writers)))
            sent: list[Future[None]] = []
            # Each frame is drawn while the one before is being sent.
            for frame in frames:
                _wait_for(sent)
                pixels = frame.copy()
                sent = [senders.submit(writer.append_data, pixels) for writer in writers]
            _wait_for(sent)
        for film, path in films.items():
            if not _is_whole(film, film in gifs):
                raise _stopped()
            shutil.copyfile(film, path)


def _require_ffmpeg() -> None:
    try:
        imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError as fault:
        raise InputError(
            "GIF and MP4 need ffmpeg, and imageio-ffmpeg has none for this system. "
            "Install ffmpeg, or set IMAGEIO_FFMPEG_EXE to where it is."
        ) from fault


def _stopped() -> OSError:
    return OSError(f"the video encoder stopped (memory or {tempfile.gettempdir()} may be full)")


def _wait_for(sent: list[Future[None]]) -> None:
    try:
        for sending in sent:
            sending.result()
    except OSError as fault:
        raise _stopped() from fault


def _writer(path: Path, options: FilmOptions, palette: np.ndarray | None) -> Any:
    """For a GIF in the colours of `palette` or, with none, an MP4."""
    # The fourth byte of a pixel is no transparency.
    frames = ["-pix_fmt", "rgb0"]
    settings: dict[str, Any] = {"codec": "libx264", "output_params": ["-vf", _TO_VIDEO, *_H264]}
    if palette is not None:
        # The transparent entry stands for pixels that are the same as in the frame before.
        entries = np.full((256, 4), 255, np.uint8)
        entries[:, :3] = palette[np.minimum(np.arange(256), len(palette) - 1)]
        entries[255] = 0, 255, 0, 0
        swatch = path.with_suffix(".palette")
        swatch.write_bytes(entries.tobytes())
        # imageio has room for one input. Its options go to the palette, and the frames get these.
        size, rate = "{}x{}".format(*options.size), str(options.fps)
        frames += ["-f", "rawvideo", "-s", size, "-r", rate]
        frames = ["-s", "16x16", "-i", f"file:{swatch}", *frames]
        slowed = f"fps={_FASTEST_GIF}" if options.fps > _FASTEST_GIF else "null"
        graph = f"[1:v]{slowed}[frames];[frames][0:v]paletteuse=dither=none"
        timing = ["-loop", "0", "-final_delay", _last_delay(options)]
        settings = {"codec": "gif", "pixelformat": "pal8"}
        settings["output_params"] = ["-filter_complex", graph, *timing, "-f", "gif"]
    return imageio.get_writer(
        path,
        format="FFMPEG",
        mode="I",
        fps=options.fps,
        quality=None,
        macro_block_size=1,
        ffmpeg_log_level="quiet",
        input_params=frames,
        **settings,
    )


def _is_whole(film: Path, gif: bool) -> bool:
    """imageio does not pass on ffmpeg's exit status, so the file itself must show it."""
    if not film.is_file():
        return False
    size = film.stat().st_size
    with film.open("rb") as file:
        if gif:
            file.seek(max(size - 2, 0))
            return file.read() == b"\0;"
        # An MP4 is a row of boxes, each headed by its length. The index is written last.
        kinds, place = [], 0
        while place < size:
            file.seek(place)
            head = file.read(8)
            kinds.append(head[4:])
            place += int.from_bytes(head[:4]) or size
        return place == size and b"moov" in kinds


def _last_delay(options: FilmOptions) -> str:
    """A GIF counts in hundredths of a second. The last frame makes up the exact length."""
    rate, length = min(options.fps, _FASTEST_GIF), options.frames / options.fps
    count = int(length * rate + 0.5)
    return str(max(2, int(100 * length + 0.5) - int(100 * (count - 1) / rate + 0.5)))
