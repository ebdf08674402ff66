"""The solid modeller's process: one job on standard input, its files on standard output."""

import os
import pickle
import re
import signal
import sys
import threading
from contextlib import suppress
from importlib import import_module

from export.solids.model import Model
from export.solids.process import Solids

# The package that supplies each library: on Debian and Ubuntu, and on Fedora.
_PACKAGES = {
    "libGL": ("libgl1", "mesa-libGL"),
    "libEGL": ("libegl1", "mesa-libEGL"),
    "libOpenGL": ("libopengl0", "libglvnd-opengl"),
    "libX11": ("libx11-6", "libX11"),
    "libXrender": ("libxrender1", "libXrender"),
    "libexpat": ("libexpat1", "expat"),
}


def make_solids(model: Model, formats: list[str]) -> Solids:
    try:
        from export.solids.writers import WRITERS
    except (ImportError, OSError) as fault:
        return {}, dict.fromkeys(formats, _how_to_install(fault))
    files: dict[str, bytes] = {}
    failed = {}
    for name in formats:
        try:
            files |= WRITERS[name](model)
        except Exception as fault:  # OpenCascade's faults have no narrower base in common
            failed[name] = f"The solids could not be written: {fault}"
    return files, failed


def _how_to_install(fault: Exception) -> str:
    library = re.search(r"(lib\w+)\.so[.\d]*", str(fault))
    if library and library[1] in _PACKAGES:
        debian, fedora = _PACKAGES[library[1]]
        return (
            f"Solids need the system library {library[0]}. Install it with `sudo apt install "
            f"{debian}` (Debian, Ubuntu) or `sudo dnf install {fedora}` (Fedora), and export again."
        )
    return (
        f"The solid modeller could not be loaded ({fault}). "
        "Repair it with `pip install --force-reinstall cadquery-ocp`."
    )


def _leave_with_the_parent() -> None:
    sys.stdin.buffer.read()
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    reply = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # OpenCascade prints as it works
    with suppress(ImportError, OSError):  # loaded while the parent lays out; reported later
        import_module("export.solids.writers")
    model, formats = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_leave_with_the_parent, daemon=True).start()
    pickle.dump(make_solids(model, formats), reply)
    reply.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
