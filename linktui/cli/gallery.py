"""The work of `samples`."""

import shutil
import sys
import textwrap
from difflib import get_close_matches

import samples
from linktui.cli import console
from synth.errors import InputError


def show_samples(name: str | None) -> None:
    names = samples.names()
    if name is None:
        width = max(map(len, names), default=0) + 2
        for sample in names:
            line = sample.ljust(width) + samples.description(sample)
            if sys.stdout.isatty():
                room = max(shutil.get_terminal_size().columns - 1, width + 20)
                line = textwrap.fill(line, room, subsequent_indent=" " * width)
            console.show(line)
    elif name in names:
        console.show_file(samples.text(name))
    else:
        near = get_close_matches(name, names, n=1)
        hint = f"Did you mean {near[0]}?" if near else "`linktui samples` lists them."
        raise InputError(f"There is no sample named {name!r}. {hint}")
