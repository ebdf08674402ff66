"""The formats of an export folder, and the files that each one owns."""

import difflib
import re
from collections.abc import Iterable, Mapping

from synth.errors import InputError

FORMATS: Mapping[str, str] = {
    "dxf": "Cut files: each part, nested sheets and a dimensioned sketch",
    "step": "The assembly as solids",
    "gif": "The motion, looping",
    "mp4": "The motion, as video",
    "report": "A PDF with the analysis and the assembly steps",
    "stl": "A mesh of each part, for printing",
    "svg": "Cut files: each part and nested sheets",
    "glb": "The assembly in motion, for 3D viewers",
    "mjcf": "A MuJoCo model, with masses and motors",
    "png": "A still picture",
    "still-svg": "A still picture, as SVG",
    "still-pdf": "A still picture, as PDF",
}
DEFAULT_FORMATS = ("dxf", "step", "gif", "mp4", "report")

CUT_FORMATS = ("dxf", "svg")
SOLID_FORMATS = ("step", "stl", "glb")
FILM_FILES: Mapping[str, str] = {
    "gif": "motion.gif",
    "mp4": "motion.mp4",
    "png": "still.png",
    "still-svg": "still.svg",
    "still-pdf": "still.pdf",
}
DESIGN_FILE = "design.json"
REPORT_FILE = "report.pdf"
MJCF_FILE = "mechanism.xml"

# Nothing that fails to match one of these is ever removed, whatever a manifest says.
_PATTERNS: Mapping[str, str] = {
    "design": re.escape(DESIGN_FILE),
    "lists": r"assembly\.json|bom\.csv",
    "dxf": r"(parts|sheets)/\w[\w.-]*\.dxf|(sketch|coupon)\.dxf",
    "svg": r"svg/\w[\w.-]*\.svg",
    "step": r"assembly\.step",
    "stl": r"stl/\w[\w.-]*\.stl",
    "glb": r"assembly\.glb",
    "report": re.escape(REPORT_FILE),
    "mjcf": re.escape(MJCF_FILE),
    **{name: re.escape(file) for name, file in FILM_FILES.items()},
}
_OTHER_NAMES = {
    "pdf": "report or still-pdf",
    "stp": "step",
    "gltf": "glb",
    "csv": "dxf or step",
    "mujoco": "mjcf",
    "xml": "mjcf",
}


def format_of(file: str) -> str | None:
    """What writes this file, named from the folder with forward slashes; None if nothing does."""
    return next((name for name, pattern in _PATTERNS.items() if re.fullmatch(pattern, file)), None)


def read_formats(asked: str | Iterable[str]) -> tuple[str, ...]:
    """The formats named in a list, or between commas, in any case; `all` is every one."""
    words = asked.split(",") if isinstance(asked, str) else asked
    names = [name for word in words if (name := word.strip().lstrip(".").lower())]
    choices = f"Choose from: {', '.join(FORMATS)}, all."
    if not names:
        raise InputError(f"no format is named. {choices}", "formats")
    for name in names:
        if name not in FORMATS and name != "all":
            close = _OTHER_NAMES.get(name) or "".join(difflib.get_close_matches(name, FORMATS, 1))
            hint = f" Did you mean {close}?" if close else ""
            raise InputError(f"there is no format {name!r}.{hint} {choices}", "formats")
    return tuple(name for name in FORMATS if name in names or "all" in names)
