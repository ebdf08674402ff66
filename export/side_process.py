"""Runs one writer in a process of its own, beside the rest of an export.

There it has another core, cannot freeze or scribble on the app, can be stopped at once and gives
its memory back. It returns bytes and never touches the export folder.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

from synth.progress import Monitor

# The bytes of each file, and the reason for each format that failed.
Made = tuple[dict[str, bytes], dict[str, str]]

# In seconds. The largest machines take a minute or two, so a process that takes this long is stuck.
_PATIENCE = 900


class SideProcess:
    """A context manager: the process never outlives the block, nor the process that made it.

    `worker` names a module that calls `serve`.
    """

    def __init__(self, worker: str, formats: list[str]) -> None:
        self.worker, self.formats = worker, formats
        self._result: Made | None = None
        self._exchange: threading.Thread | None = None

    def __enter__(self) -> SideProcess:
        # -P keeps a folder of the user's that happens to be called export off the path.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", self.worker, str(os.getpid())],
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

    def begin(self, *arguments: object) -> None:
        job = pickle.dumps(arguments)
        self._exchange = threading.Thread(target=self._send_and_receive, args=(job,), daemon=True)
        self._exchange.start()

    def finish(self, monitor: Monitor) -> Made:
        # Waits are counted, not timed, so that a computer may sleep in the middle.
        waited = 0.0
        while self._exchange and self._exchange.is_alive():
            monitor.raise_if_cancelled()
            if waited >= _PATIENCE:
                self._process.kill()
                reason = (
                    f"Its process gave no answer in {_PATIENCE / 60:g} minutes, and was stopped. "
                    "Export this format on its own."
                )
                return {}, dict.fromkeys(self.formats, reason)
            self._exchange.join(0.05)
            waited += 0.05
        if self._result is None:
            reason = (
                f"Its process stopped with status {self._process.wait()}. "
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


def serve(make: Callable[..., Made], slow_module: str) -> None:
    """The other end: one job on standard input, and its files on standard output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    threading.Thread(target=_leave_with, args=(int(sys.argv[1]),), daemon=True).start()
    reply = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # libraries print as they work
    with suppress(ImportError, OSError):  # loaded while the parent lays out; reported later
        import_module(slow_module)
    arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(make(*arguments), reply)
    reply.flush()
    os._exit(0)


def _leave_with(parent: int) -> None:
    """Not by waiting on standard input: on Windows, that stops other threads from loading DLLs."""
    if sys.platform == "win32":
        import _winapi

        with suppress(OSError):
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
            os._exit(0)
    else:
        # An orphan is given to another parent. A launcher may stand between this and `parent`.
        first = os.getppid()
        while os.getppid() == first:
            time.sleep(0.2)
        os._exit(0)
