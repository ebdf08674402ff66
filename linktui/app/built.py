"""What a design comes to once it is built. All of this is slow, and is for workers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Lock
from weakref import WeakKeyDictionary

from export.appraisal import Appraisal, appraise
from export.built_units import built_size
from export.error_units import ErrorUnits
from export.outlook import Outlook, outlook
from export.verdict import Verdict, judge
from synth.analysis import Analysis, analyse
from synth.designs.design import Design
from synth.progress import Monitor

_ESTIMATE_STEPS = 360
_GLANCE = 0.05

# Screens ask for the same layout at once. They take turns, so the later ones find it made.
_TURN = Lock()
_VERDICTS: WeakKeyDictionary[Design, Verdict] = WeakKeyDictionary()


@dataclass(frozen=True)
class AsBuilt:
    """The `rms` and `max` errors to expect, in the target's units.

    `units` are those in which they would be measured on the machine, which has this `size`.
    """

    errors: Mapping[str, float]
    estimated: bool
    units: ErrorUnits
    size: str

    @classmethod
    def of(cls, design: Design, analysis: Analysis) -> AsBuilt:
        errors = {"rms": analysis.as_built_rms, "max": analysis.as_built_max}
        units, size = ErrorUnits.built(design, analysis.scale), built_size(design, analysis.scale)
        return cls(errors, not analysis.structure.masses, units, size)


def estimate(design: Design) -> AsBuilt:
    return AsBuilt.of(design, analyse(design, None, _ESTIMATE_STEPS))


def appraisal(design: Design, monitor: Monitor) -> Appraisal:
    with _in_turn(monitor):
        return appraise(design, monitor)


def prospect(design: Design, monitor: Monitor) -> Outlook:
    appraisal(design, monitor)
    return outlook(design, monitor)


def verdict(design: Design, monitor: Monitor) -> Verdict:
    appraisal(design, monitor)
    if design not in _VERDICTS:
        _VERDICTS[design] = judge(design, monitor)
    return _VERDICTS[design]


@contextmanager
def _in_turn(monitor: Monitor) -> Iterator[None]:
    while not _TURN.acquire(timeout=_GLANCE):
        monitor.raise_if_cancelled()
    try:
        yield
    finally:
        _TURN.release()
