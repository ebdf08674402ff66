"""A search's candidates as the rows of a table in which no figure is ever cut."""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from export.outlook import Outlook
from linktui.app.study import Study, study
from linktui.app.wording import printable
from synth.analysis import as_built_error
from synth.designs.design import Design
from synth.designs.sizing import natural_scale
from synth.hardware.catalogue import MM_PER_UNIT
from synth.progress import Monitor

_LEAST_NAME, _WIDEST_GAP = 20, 3
_WAITING, _NONE = "…", "-"


@dataclass(eq=False)
class Candidate:
    """`index` is its place among the design's candidates, and `traits` are the parts of its name.

    `error` and `estimate` are by one measure, in the study's `units`. `outlook` comes later.
    """

    index: int
    study: Study
    error: float
    estimate: float
    traits: tuple[str, ...]
    outlook: Outlook | None = None
    failed: bool = False

    @property
    def name(self) -> str:
        return ", ".join(self.traits)

    @property
    def laid_out(self) -> bool:
        return self.outlook is not None and self.outlook.parts is not None

    @property
    def as_built(self) -> float:
        return self.outlook.as_built * self.study.units.factor if self.outlook else self.estimate

    @property
    def size(self) -> tuple[float, ...]:
        """In the units of the parts."""
        unit = MM_PER_UNIT[self.study.design.spec.build.units]
        return tuple(side / unit for side in (self.outlook and self.outlook.size) or ())

    @property
    def may_lead(self) -> bool:
        seen = self.outlook
        return seen is None or (seen.buildable and seen.outcome in ("run", "miss"))


@dataclass(frozen=True)
class Column:
    """`order` sorts by it. Where room is short, the columns of the highest `spare` go first."""

    title: str
    text: Callable[[Candidate], str]
    order: Callable[[Candidate], float]
    width: int = 0
    spare: int = 0


def weigh(design: Design, monitor: Monitor) -> list[Candidate]:
    found = []
    for index, one in enumerate((design, *design.alternatives)):
        monitor.raise_if_cancelled()
        studied = study(one)
        measure = "max" if one.spec.search.minimize == "max" else "rms"
        error, factor = studied.summary.figures.get(measure, 0), studied.units.factor
        traits = tuple(printable(studied.summary.title).removeprefix("linkage of ").split(", "))
        found.append(
            Candidate(index, studied, factor * error, factor * as_built_error(one), traits)
        )
    # Those of one kind are told apart by their crank and, failing that, by their number.
    for trait in (_crank, lambda one: f"no. {one.index}"):
        uses = Counter(one.traits for one in found)
        for twin in [one for one in found if uses[one.traits] > 1]:
            twin.traits = (*twin.traits, trait(twin))
    return found


def columns(first: Candidate) -> list[Column]:
    """All but the name."""
    unit, length = first.study.units.name, first.study.design.spec.build.units

    def error(one: Candidate) -> str:
        return _figure(one.error) if one.study.design.target else "no target"

    def as_built(one: Candidate) -> str:
        return ("" if one.laid_out else "≈") + _figure(one.as_built)

    def made(title: str, value: Callable[[Outlook], float | None], form: str, spare: int) -> Column:
        def text(one: Candidate) -> str:
            return _known(one) or form.format(one.outlook and value(one.outlook))

        def order(one: Candidate) -> float:
            return (one.outlook and value(one.outlook)) or math.inf

        return Column(title, text, order, 0, spare)

    def size(one: Candidate) -> str:
        digits = 1 if length == "in" else 0
        return _known(one) or "×".join(f"{side:.{digits}f}" for side in one.size)

    def angle(one: Candidate) -> float:
        return one.study.summary.transmission_angle

    def verdict(one: Candidate) -> str:
        return one.outlook.verdict if one.outlook else "unknown" if one.failed else _WAITING

    def standing(one: Candidate) -> float:
        runs = one.outlook is not None and one.outlook.outcome == "run"
        return (not runs) + (not one.may_lead) + (not one.laid_out)

    return [
        Column(f"Error {unit}", error, lambda one: one.error),
        Column(f"Built {unit}", as_built, lambda one: one.as_built),
        Column("Angle", lambda one: f"{angle(one):.0f}°", angle, spare=4),
        Column(f"Size {length}", size, lambda one: max(one.size, default=math.inf), spare=1),
        made("Layers", lambda seen: seen.layers, "{}", 3),
        made("Parts", lambda seen: seen.parts, "{}", 2),
        made("Efficiency", lambda seen: seen.efficiency, "{:.0%}", 5),
        Column("Verdict", verdict, standing, len(" misses accuracy")),
    ]


def fitted(rows: Sequence[Candidate], room: int) -> tuple[int, list[tuple[Column, int]]]:
    """The width left for the names, and the columns that fit, each with a width that holds it."""
    shown = [
        (one, 1 + max(one.width, len(one.title), *(len(one.text(row)) for row in rows)))
        for one in columns(rows[0])
    ]
    least = min(_LEAST_NAME, max(len(row.name) for row in rows))
    while (left := room - sum(width for _, width in shown)) < least and len(shown) > 1:
        shown.remove(max(reversed(shown), key=lambda pair: pair[0].spare))
    longest = max(len(row.name) for row in rows)
    if (gap := min((left - longest) // len(shown), _WIDEST_GAP)) > 0:
        return max(longest, len("Mechanism")), [(column, width + gap) for column, width in shown]
    return max(left, 1), shown


def short_name(one: Candidate, rows: Sequence[Candidate], room: int) -> str:
    """What most rows share is left out first, and nothing is cut within a word or a number."""
    uses, traits = Counter(trait for row in rows for trait in row.traits), list(one.traits)
    while len(", ".join(traits)) > room and traits[1:]:
        # The last is the one that tells it from its like.
        traits.remove(max(traits[:-1], key=lambda trait: (uses[trait], len(trait))))
    return textwrap.shorten(", ".join(traits), room, placeholder="…", break_long_words=False)


def _crank(one: Candidate) -> str:
    design = one.study.design
    length = design.mechanism.distance(*design.mechanism.inputs[0].points[-2:])
    return f"crank {length * natural_scale(design) / MM_PER_UNIT[design.spec.build.units]:.3g}"


def _known(one: Candidate) -> str:
    """What stands in for a figure of the layout, if there is none."""
    return "" if one.laid_out else _NONE if one.outlook or one.failed else _WAITING


def _figure(error: float) -> str:
    return f"{error:.3g}" if math.isfinite(error) else "unbounded"
