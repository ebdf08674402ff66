"""Runs linktui from this checkout, setting up `.venv` first if need be.

python run.py [ARGUMENTS]    the linktui command; with no arguments, the app
python run.py test           the tests
python run.py lint           ruff, mypy and the import contracts
python run.py benchmarks     the benchmarks, which remake the table in docs/benchmarks.md
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")

# For each job: the extra that it needs, and its commands. Further arguments go to the last.
JOBS = {
    "test": ("dev", [["python", "-m", "pytest", "--numprocesses=auto", "--dist=loadgroup"]]),
    "lint": ("dev", [["ruff", "check"], ["ruff", "format", "--check"], ["lint-imports"], ["mypy"]]),
    "benchmarks": ("benchmarks", [["python", "-m", "benchmarks"]]),
}


def set_up(extra: str) -> None:
    """Install the project and an extra, unless this pyproject.toml has been installed here."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'base'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {ENVIRONMENT}; this takes a minute or two, once.", file=sys.stderr)
    if not any(TOOLS.glob("pip*")) and subprocess.call([sys.executable, "-m", "venv", ENVIRONMENT]):
        sys.exit("Could not make a virtual environment. On Debian, install python3-venv.")
    install = [str(TOOLS / "python"), "-m", "pip", "install", "--quiet", "--editable"]
    if subprocess.call([*install, f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's reason is above. Run this again once it is fixed.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if not (3, 11) <= sys.version_info < (3, 15):
        sys.exit(
            "linktui needs Python 3.11 to 3.14, for which its solid kernel is built, and this is "
            f"{sys.version.split()[0]}. Run this file with one of those, such as python3.14."
        )
    job = JOBS.get(arguments[0]) if arguments else None
    extra, commands = job or ("", [["linktui"]])
    set_up(extra)
    # Ctrl-C reaches the command too, which must be left to end in its own way.
    signal.signal(signal.SIGINT, lambda *_: None)
    for tool, *words in [*commands[:-1], commands[-1] + arguments[bool(job) :]]:
        if status := subprocess.call([str(TOOLS / tool), *words], cwd=ROOT if job else None):
            return status
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
