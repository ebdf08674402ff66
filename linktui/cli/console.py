"""Text on the two streams, whatever their encoding and whether or not anyone is reading."""

import codecs
import io
import os
import re
import sys
import threading
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NoReturn, TextIO

from synth.errors import InputError

# Control codes in a name would otherwise drive the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SPELLINGS = {"°": " deg", "±": "+/-", "·": " ", "×": "x", "−": "-", "–": "-", "π": "pi"}
_SPELLINGS |= {"θ": "theta", "α": "alpha", "²": "^2", "≤": "<=", "≥": ">=", "…": "..."}


def prepare() -> None:
    """Make both streams take any character."""
    codecs.register_error("linktui", _respell)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="linktui")


def is_interactive() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def show(text: str = "") -> None:
    """A result, on standard output."""
    try:
        print(printable(text), flush=True)
    except OSError as fault:
        _discard(sys.stdout)
        # Windows reports a closed pipe as an invalid argument.
        if not isinstance(fault, BrokenPipeError) and os.name != "nt":
            raise InputError(f"Cannot write the results: {fault.strerror}.") from None


def show_file(text: str) -> None:
    """A file's content: when redirected it is UTF-8, so that it can be read back."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="linktui")
    show(text.rstrip("\n"))


def tell(text: str) -> None:
    """Progress, a warning or a fault, on standard error."""
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def printable(text: str) -> str:
    return _CONTROL.sub("?", text)


def columns(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Rows of equal length, aligned."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join((indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def leave(status: int | str | None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            _discard(stream)
    if any(thread.name == "linktui search" for thread in threading.enumerate()):
        # A stopped search that is still compiling cannot be interrupted, and holds no files.
        os._exit(status if isinstance(status, int) else 0)
    sys.exit(status)


def _discard(stream: TextIO) -> None:
    """Send the rest nowhere, so that the work goes on when the reader has gone."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _respell(fault: UnicodeError) -> tuple[str, int]:
    if not isinstance(fault, UnicodeEncodeError):
        raise fault
    plain = (
        _SPELLINGS.get(sign)
        or unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
        for sign in fault.object[fault.start : fault.end]
    )
    return "".join(sign or "?" for sign in plain), fault.end
