"""The terminal app."""

import os
import signal
import sys
from collections.abc import Callable
from threading import Thread

# Numba and NumPy hold the interpreter for long stretches; this lets the interface in between.
_SWITCH_INTERVAL = 0.001
_GRACE, _TO_KEEP_WORK = 0.5, 3.0

# Textual's timers drop two ticks when they are late for one. At its own rate of 60, a repaint that
# takes over a tick would hold a large terminal to 20 frames a second. It reads this as it loads.
os.environ.setdefault("TEXTUAL_FPS", "240")


def run(source: str | None = None) -> None:
    """Open the app, on a spec, a design file or a sample if one is named."""
    from linktui.app.shell import Linktui

    sys.setswitchinterval(_SWITCH_INTERVAL)
    app = Linktui(source)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, lambda number, _: _leave(app.keep_now, 128 + number))
    app.run()
    if not app.jobs.wind_up(_GRACE):
        # A kernel that is compiling cannot be interrupted, and Python would wait for its thread.
        sys.stdout.flush()
        os._exit(app.return_code or 0)
    if app.return_code:
        sys.exit(app.return_code)


def _leave(keep_work: Callable[[], object], status: int) -> None:
    """The terminal has gone, and an orderly exit would wait for ever on reading from it."""
    keeping = Thread(target=keep_work, daemon=True)
    keeping.start()
    keeping.join(_TO_KEEP_WORK)
    os._exit(status)
