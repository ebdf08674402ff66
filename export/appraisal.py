"""A design laid out and analysed as the machine that it would be."""

from dataclasses import dataclass
from threading import Lock

from export.assembly import Assembly
from synth.analysis import Analysis, analyse
from synth.designs.design import Design
from synth.errors import LayoutError
from synth.progress import Monitor

_STEPS = 1440
_MOST_KNOWN = 32


@dataclass(frozen=True, eq=False)
class Appraisal:
    """With no layout, the `fault` says why, and the analysis is an estimate."""

    assembly: Assembly | None
    fault: str | None
    analysis: Analysis


# The latest appraisals, by the identity of a design's spec and dimensions. Those stay the same as
# it gains notes and alternatives, and holding the design keeps them from being used again.
_KNOWN: dict[tuple[int, int], tuple[Design, Appraisal]] = {}
_KEEPING = Lock()


def appraise(design: Design, monitor: Monitor | None = None) -> Appraisal:
    """It is made once for each design, since a command needs it at several points."""
    key = id(design.spec), id(design.dimensions)
    known = _KNOWN.get(key) or (design, _appraise(design, monitor))
    with _KEEPING:
        _KNOWN.pop(key, None)
        _KNOWN[key] = known
        if len(_KNOWN) > _MOST_KNOWN:
            del _KNOWN[next(iter(_KNOWN))]
    return known[1]


def _appraise(design: Design, monitor: Monitor | None) -> Appraisal:
    from export.layout import lay_out

    try:
        assembly = lay_out(design, monitor)
    except LayoutError as fault:
        return Appraisal(None, str(fault), analyse(design, None, _STEPS))
    return Appraisal(assembly, None, analyse(design, assembly.structure, _STEPS))
