"""Design planar linkages from a curve.

The names in `__all__` are the public API. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from export.film.options import FilmOptions
    from export.folder import Exported
    from linktui.api import (
        as_linkage,
        assembly,
        candidates,
        check,
        dimensions,
        export,
        load_design,
        load_spec,
        make_spec,
        pick,
        refine,
        save_design,
        save_motion,
        save_spec,
        simulate,
        synthesize,
        tune,
    )
    from synth.designs.design import Design
    from synth.errors import Cancelled, InputError, LayoutError, LinktuiError, NoMechanismError
    from synth.files.motion import Motion
    from synth.progress import Progress
    from synth.spec.model import Spec

__all__ = [
    "Cancelled",
    "Design",
    "Exported",
    "FilmOptions",
    "InputError",
    "LayoutError",
    "LinktuiError",
    "Motion",
    "NoMechanismError",
    "Progress",
    "Spec",
    "as_linkage",
    "assembly",
    "candidates",
    "check",
    "dimensions",
    "export",
    "load_design",
    "load_spec",
    "make_spec",
    "pick",
    "refine",
    "save_design",
    "save_motion",
    "save_spec",
    "simulate",
    "synthesize",
    "tune",
]

_TYPES = {
    "Design": "synth.designs.design",
    "Exported": "export.folder",
    "FilmOptions": "export.film.options",
    "Motion": "synth.files.motion",
    "Progress": "synth.progress",
    "Spec": "synth.spec.model",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("linktui")
    if name not in __all__:
        raise AttributeError(f"module 'linktui' has no attribute {name!r}")
    home = "linktui.api" if name.islower() else _TYPES.get(name, "synth.errors")
    return getattr(import_module(home), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
