"""The `linktui` command."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn

import samples
from linktui.cli import console
from linktui.cli.commands import COMMANDS, app
from linktui.cli.interrupts import signals_interrupt
from synth.errors import Cancelled, InputError, LinktuiError

_BUG = 70  # EX_SOFTWARE: neither the spec's fault nor the input's


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit with its status. No fault leaves as a traceback."""
    console.prepare()
    # Python's last collection would spend half a second on Numba's objects.
    atexit.register(gc.freeze)
    try:
        with signals_interrupt():
            _run(list(sys.argv[1:] if arguments is None else arguments))
    except LinktuiError as fault:
        console.tell(f"{fault.title}: {fault}")
        console.leave(fault.exit_status)
    except KeyboardInterrupt:
        console.tell(f"{Cancelled.title}.")
        console.leave(Cancelled.exit_status)
    except MemoryError:
        console.tell("Out of memory. Ask for fewer stages, steps or frames.")
        console.leave(InputError.exit_status)
    except Exception as fault:
        if os.environ.get("LINKTUI_DEBUG"):
            raise
        console.tell(f"Internal error: {type(fault).__name__}: {fault}")
        console.tell("This is a bug. Run again with LINKTUI_DEBUG=1 for a traceback to report.")
        console.leave(_BUG)
    except SystemExit as end:
        console.leave(end.code)
    console.leave(0)


def _run(words: list[str]) -> None:
    if not words:
        _open_app(None)
    elif len(words) == 1 and _names_a_source(words[0]):
        _open_app(words[0])
    else:
        app(words, prog_name="linktui")


def _names_a_source(word: str) -> bool:
    """Whether a lone word is meant for the app, and is not a command, spelt well or badly."""
    if word in COMMANDS or word.startswith("-"):
        return False
    if os.path.lexists(word) or word in samples.names() or Path(word).suffix:
        return True
    return not get_close_matches(word, COMMANDS, cutoff=0.7)


def _open_app(source: str | None) -> None:
    if source is not None and not os.path.lexists(source) and source not in samples.names():
        from linktui.sources import open_spec

        open_spec(source)  # raises, with the nearest sample's name
    if not console.is_interactive():
        raise InputError(
            "The app needs a terminal. In a script, use a command such as "
            "`linktui make SPEC -o DIR`; `linktui --help` lists them."
        )
    from linktui.app import run

    run(source)
