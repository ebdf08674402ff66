"""Compiles kernels with Numba and keeps the machine code between runs."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Every fast-math flag but those that assume no NaN or infinity, which kernels use as signals.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}


def kernel(function: Function) -> Function:
    """Compile on first call. The kernel releases the GIL and divides by zero as NumPy does."""
    return _compile(function, "never")


def inline_kernel(function: Function) -> Function:
    """A small kernel that is pasted into its callers, so that their loops can be vectorized."""
    return _compile(function, "always")


def _compile(function: Function, inline: str) -> Function:
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
    try:
        jit = numba.njit(
            cache=bool(folder),
            nogil=True,
            error_model="numpy",
            fastmath=_FAST_MATH,
            inline=inline,
            # A call would go to whichever copy of the callee was loaded first. Copies round
            # differently, so a seed's design would depend on what was in the cache.
            forceinline=True,
        )
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = before


@cache
def _cache_folder(package: Path) -> str | None:
    """A writable folder named for the kernels' source, or None if there can be none.

    Numba notices a change to a kernel's own file, but not to the file of one that it calls, nor
    to the constants that it takes from a `variables.py`.
    """
    digest = hashlib.sha256()
    files = {*package.glob("*.py"), *package.parent.glob("variables.py")}
    for file in sorted({*files, *Path(__file__).parent.glob("*.py")}):
        source = file.read_bytes()
        if b"@kernel" in source or b"@inline_kernel" in source or file.stem == "variables":
            digest.update(source)
    root = os.environ.get("LINKTUI_CACHE") or platformdirs.user_cache_dir("linktui")
    folder = Path(root, "kernels", f"{package.name}-{digest.hexdigest()[:12]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` whenever a kernel has to be compiled because it is not in the cache."""

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            announce()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
