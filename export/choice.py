"""Searches, and puts first a candidate that has been laid out and keeps every limit."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from export.appraisal import appraise
from export.outlook import Outlook, outlook
from synth.analysis import as_built_error
from synth.designs.design import Design
from synth.designs.response import respond
from synth.designs.summary import stage_count
from synth.errors import Cancelled, InputError, NoMechanismError
from synth.progress import Monitor
from synth.search import synthesize
from synth.spec.model import Spec

_SEARCHING = 0.85
_STEPS = 360
_MOST_LAID_OUT = 10
# A search's estimate as built is rough, so a leader that works is still compared with so many
# rivals, if it has so few loops. One takes the lead with this share of its error.
_RIVALS, _FEW_LOOPS, _BETTER = 2, 3, 0.95
# What a machine's error as built is multiplied by in that comparison.
_HANDICAPS = {"run": 1.0, "miss": 1.0, "break": 100.0, "bind": 1000.0}
# A search whose machines all break a limit is run again this many times, aiming further inside.
_RETRIES, _INSIDE = 2, 0.93
_MOST_EXACT = "This is the most exact candidate on paper. It was not searched as built."


def find_design(
    spec: Spec, seed: int = 0, monitor: Monitor | None = None, start: Design | None = None
) -> Design:
    """The best design by the spec's own measure, among those that can be built if any can."""
    monitor = monitor or Monitor()
    if spec.dimensions is not None and start is None:
        return synthesize(spec, seed)
    found = synthesize(spec, seed, _quietly(monitor, 0, _SEARCHING), start)
    return _settled(spec, seed, found.candidates, monitor)


def best_machine(
    spec: Spec, seed: int = 0, monitor: Monitor | None = None, start: Design | None = None
) -> Design:
    """As `find_design`, but a spec that names no measure gets the best machine once made.

    The most exact design is then among the candidates.
    """
    monitor, search = monitor or Monitor(), spec.search
    named = "minimize" in search.model_fields_set or search.method != "best"
    if named or (spec.dimensions is not None and start is None):
        return find_design(spec, seed, monitor, start)
    exact = synthesize(spec, seed, _quietly(monitor, 0, 0.35), start)
    made, aim = list[Design](), _as_built(spec)
    if not monitor.cancelled:
        with suppress(Cancelled, NoMechanismError):
            made += synthesize(aim, seed, _quietly(monitor, 0.35, _SEARCHING), start).candidates
    if not made:
        return _settled(spec, seed, exact.candidates, monitor)
    if all(one.dimensions != exact.dimensions for one in made):
        made.append(replace(exact, notes=(*exact.notes, _MOST_EXACT), alternatives=()))
    return _settled(aim, seed, made, monitor)


def _quietly(monitor: Monitor, start: float, end: float) -> Monitor:
    """For a search whose end is not the end of the work."""
    part = monitor.part(start, end)
    return Monitor(
        lambda step: part.report(step.fraction, step.message.replace("Done", "Found"), step.best),
        monitor.stop,
    )


def _as_built(spec: Spec) -> Spec:
    search = spec.search.model_copy(update={"minimize": "as-built"})
    return spec.model_copy(update={"search": search})


def _settled(spec: Spec, seed: int, candidates: Sequence[Design], monitor: Monitor) -> Design:
    """The leader, with the others as its alternatives. Once stopped, the order stays as it is."""
    seen: dict[Design, Outlook] = {}
    found, leader, aim = list(candidates), None, _as_built(spec)
    with suppress(Cancelled):
        leader = _leader(found, seen, monitor)
        for _ in range(_RETRIES if spec.search.method == "best" else 0):
            if leader or not any(one.broken for one in seen.values()):
                break
            aim = _tightened(aim, min(seen.values(), key=_shortfall))
            with suppress(NoMechanismError, InputError):
                again = synthesize(aim, seed, _quietly(monitor, _SEARCHING, _SEARCHING)).candidates
                more = [replace(one, spec=spec) for one in again]
                leader = _leader(more, seen, monitor)
                found += [leader] if leader else []
        if leader is None and any(one.broken and one.parts for one in seen.values()):
            raise _refusal(min(seen.values(), key=_shortfall))
    leader = leader or found[0]
    if leader is not found[0] and found[0] in seen and not seen[found[0]].buildable:
        note = f"The search's best, a {found[0].title}, {_why_not(found[0], seen[found[0]])}"
        told = replace(leader, notes=(*leader.notes, note))
    else:
        told = leader
    others = tuple(_marked(one, seen.get(one)) for one in found if one is not leader)
    monitor.report(1, "Done", told)
    return replace(told, alternatives=others)


def _leader(found: list[Design], seen: dict[Design, Outlook], monitor: Monitor) -> Design | None:
    """Lays the candidates out, the most promising first, until one will do."""
    first = found[0]
    as_built = first.spec.search.minimize == "as-built"

    def look_at(design: Design) -> bool:
        monitor.raise_if_cancelled()
        monitor.report(_SEARCHING, f"Laying out the {design.title}")
        seen[design] = outlook(design, Monitor(stop=monitor.stop))
        return seen[design].buildable

    def cost(design: Design) -> float:
        return seen[design].as_built * _HANDICAPS[seen[design].outcome]

    def works(design: Design) -> bool:
        return not as_built or seen[design].outcome in ("run", "miss")

    best = first if look_at(first) else None
    if best and works(best) and not (as_built and len(first.mechanism.loops) <= _FEW_LOOPS):
        return best
    promise = _promise(found, as_built)
    for tried, design in enumerate(sorted(promise, key=promise.__getitem__)[:_MOST_LAID_OUT]):
        if best and works(best) and (tried >= _RIVALS or promise[design] > cost(best) / _BETTER):
            break
        if look_at(design):
            if not as_built:
                return design
            best = design if best is None or cost(design) < _BETTER * cost(best) else best
    return best


def _promise(found: list[Design], as_built: bool) -> dict[Design, float]:
    """The error to expect of each candidate that may lead in place of the first."""
    first, *others = found
    fewest = min(first.spec.mechanism.least_drag_links, stage_count(first))
    allowed = [one for one in others if stage_count(one) >= fewest] or others
    if as_built:
        return {one: as_built_error(one) for one in allowed}
    return {one: respond(one, _STEPS).measure(first.spec.search.minimize) for one in allowed}


def _shortfall(seen: Outlook) -> tuple[bool, float]:
    return seen.parts is None, -sum(one.spare for one in seen.broken)


def _tightened(aim: Spec, nearest: Outlook) -> Spec:
    """The search's model was too hopeful, so each limit moves in by as much as it was missed."""
    changes = {}
    for margin in nearest.broken:
        limit = getattr(aim.limits, margin.key)
        if margin.key == "efficiency":
            changes[margin.key] = 1 - _INSIDE * (1 - limit) * (1 - margin.limit) / (
                1 - margin.value
            )
        elif margin.limit:
            changes[margin.key] = limit * max(_INSIDE * margin.limit / margin.value, 0.7)
    return aim.model_copy(update={"limits": aim.limits.model_copy(update=changes)})


def _refusal(nearest: Outlook) -> NoMechanismError:
    keys = " or ".join(f"limits.{margin.key}" for margin in nearest.broken)
    helps = {"efficiency": 'set build.joints = "bearings"', "pin_force": "lower build.load"}
    other = "".join(f", or {helps[one.key]}" for one in nearest.broken if one.key in helps)
    return NoMechanismError(
        "No machine was found that keeps the limits once it is made. In the nearest: "
        f"{' '.join(map(str, nearest.broken))} Relax {keys}{other}."
    )


def _why_not(design: Design, seen: Outlook) -> str:
    if fault := appraise(design).fault:
        return f"cannot be built. {fault}"
    return f"breaks a limit once it is made. {' '.join(map(str, seen.broken))}"


def _marked(design: Design, seen: Outlook | None) -> Design:
    if seen is None or seen.buildable:
        return design
    return replace(design, notes=(*design.notes, f"This candidate {_why_not(design, seen)}"))
