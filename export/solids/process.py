"""Runs the solid modeller beside the rest of an export.

OpenCascade holds Python's lock while it works, prints to standard output and takes 300 MB. In a
process of its own it runs on another core, cannot freeze or scribble on the app, can be stopped
at once and gives its memory back. It returns bytes and never touches the export folder.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING

from synth.progress import Monitor

if TYPE_CHECKING:
    from export.assembly import Assembly

# The bytes of each file, and the reason for each format that failed.
Solids = tuple[dict[str, bytes], dict[str, str]]


class SolidsProcess:
    """A context manager: the process never outlives the block, nor the process that made it."""

    def __init__(self, formats: list[str]) -> None:
        self.formats = formats
        self._result: Solids | None = None
        self._exchange: threading.Thread | None = None

    def __enter__(self) -> SolidsProcess:
        # -P keeps a folder of the user's that happens to be called export off the path.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "export.solids.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        if self._exchange:
            self._exchange.join()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()

    def begin(self, assembly: Assembly) -> None:
        from export.solids.model import Model

        job = pickle.dumps((Model.of(assembly), self.formats))
        self._exchange = threading.Thread(target=self._send_and_receive, args=(job,), daemon=True)
        self._exchange.start()

    def finish(self, monitor: Monitor) -> Solids:
        while self._exchange and self._exchange.is_alive():
            monitor.raise_if_cancelled()
            self._exchange.join(0.05)
        if self._result is None:
            reason = (
                f"The solid modeller stopped with status {self._process.wait()}. "
                "If memory is short, export this format on its own."
            )
            return {}, dict.fromkeys(self.formats, reason)
        return self._result

    def _send_and_receive(self, job: bytes) -> None:
        assert self._process.stdin and self._process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            self._process.stdin.write(job)
            self._process.stdin.flush()
            self._result = pickle.load(self._process.stdout)
