"""The terminal app."""

import os
import sys

# Numba and NumPy hold the interpreter for long stretches; this lets the interface in between.
_SWITCH_INTERVAL = 0.001
_GRACE = 0.5

# Textual's timers drop two ticks when they are late for one. At its own rate of 60, a repaint that
# takes over a tick would hold a large terminal to 20 frames a second. It reads this as it loads.
os.environ.setdefault("TEXTUAL_FPS", "240")


def run(source: str | None = None) -> None:
    """Open the app, on a spec, a design file or a sample if one is named."""
    from linktui.app.shell import Linktui

    sys.setswitchinterval(_SWITCH_INTERVAL)
    app = Linktui(source)
    app.run()
    if not app.jobs.wind_up(_GRACE):
        # A kernel that is compiling cannot be interrupted, and Python would wait for its thread.
        sys.stdout.flush()
        os._exit(app.return_code or 0)
    if app.return_code:
        sys.exit(app.return_code)
