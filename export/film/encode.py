"""Streams frames through one ffmpeg process into GIF and MP4 files."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO

import imageio_ffmpeg
import numpy as np
from PIL import Image

from export.film.options import FilmOptions
from synth.errors import InputError

# Browsers slow down a GIF whose frames last less than 2/100 s.
_FASTEST_GIF = 50
_GIF_COLOURS = 128
_FLAT_COLOURS = 40

_H264 = (
    *("-c:v", "libx264", "-preset", "veryfast", "-crf", "20", "-profile:v", "high"),
    *("-movflags", "+faststart", "-f", "mp4"),
)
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
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        command = _command(paths, options, palette, Path(folder, "palette.png"))
        # An unbuffered pipe has nothing left to flush into a process that has gone.
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=log, bufsize=0
        )
        assert process.stdin is not None
        sender = ThreadPoolExecutor(1)
        try:
            # Each frame is drawn while the one before is being sent.
            sent = sender.submit(_send, process.stdin, b"")
            for frame in frames:
                if not sent.result():
                    break
                sent = sender.submit(_send, process.stdin, frame.tobytes())
            whole = sent.result()
            process.stdin.close()
            status = process.wait()
        finally:
            process.kill()
            process.wait()
            sender.shutdown()
            with suppress(OSError):
                process.stdin.close()
        log.seek(0)
        said = log.read().decode(errors="replace").strip().splitlines()
        if status or not whole:
            reason = said[0].rpartition(": ")[2] if said else f"status {status}"
            raise OSError(f"the video encoder stopped ({reason})")


def _send(pipe: IO[bytes], frame: bytes) -> bool:
    """False if the other end has gone."""
    rest = memoryview(frame)
    try:
        while rest:
            rest = rest[pipe.write(rest) :]
    except OSError:
        return False
    return True


def _command(
    paths: Sequence[Path], options: FilmOptions, palette: np.ndarray | None, swatch: Path
) -> list[str]:
    try:
        program = imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError as fault:
        raise InputError(
            "GIF and MP4 need ffmpeg, and imageio-ffmpeg has none for this system. "
            "Install ffmpeg, or set IMAGEIO_FFMPEG_EXE to where it is."
        ) from fault
    command = [program, "-y", "-loglevel", "error", "-xerror", "-f", "rawvideo", "-pix_fmt", "rgb0"]
    command += ["-s", "{}x{}".format(*options.size), "-r", str(options.fps), "-i", "pipe:0"]
    if palette is not None:
        # The transparent entry stands for pixels that are the same as in the frame before.
        entries = np.full((256, 4), 255, np.uint8)
        entries[:, :3] = palette[np.minimum(np.arange(256), len(palette) - 1)]
        entries[255] = 0, 255, 0, 0
        Image.fromarray(entries.reshape(16, 16, 4)).save(swatch)
        command += ["-f", "image2", "-pattern_type", "none", "-i", f"file:{swatch}"]
    graph, outputs = [], []
    for index, path in enumerate(paths):
        if path.suffix.lower() == ".gif":
            slowed = f"fps={_FASTEST_GIF}" if options.fps > _FASTEST_GIF else "null"
            graph.append(f"[0:v]{slowed}[in{index}]")
            graph.append(f"[in{index}][1:v]paletteuse=dither=none[out{index}]")
            kind: Sequence[str] = ("-loop", "0", "-final_delay", _last_delay(options), "-f", "gif")
        else:
            graph.append(f"[0:v]{_TO_VIDEO}[out{index}]")
            kind = _H264
        outputs += ["-map", f"[out{index}]", *kind, f"file:{path}"]
    return [*command, "-filter_complex", ";".join(graph), *outputs]


def _last_delay(options: FilmOptions) -> str:
    """A GIF counts in hundredths of a second. The last frame makes up the exact length."""
    rate, length = min(options.fps, _FASTEST_GIF), options.frames / options.fps
    count = int(length * rate + 0.5)
    return str(max(2, int(100 * length + 0.5) - int(100 * (count - 1) / rate + 0.5)))
