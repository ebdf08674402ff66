"""Says in plain words whether a machine will run, and if not, which change cures it."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from export.appraisal import Appraisal, appraise
from export.built_units import built_error
from synth.analysis import Analysis, analyse, likely_structure
from synth.analysis.friction import BINDING_RISE
from synth.analysis.structure import Structure
from synth.designs.design import Design
from synth.designs.response import output_range, respond
from synth.designs.sizing import fixed_scale, round_up
from synth.errors import InputError, NoMechanismError
from synth.hardware.catalogue import MM_PER_UNIT, MOTORS
from synth.progress import Monitor
from synth.spec.build import BuildSpec

Outcome = Literal["run", "bind", "break", "miss", "no-layout"]

# Accuracy is missed beyond this many times the designed error, and this share of the range.
MISS_FACTOR, MISS_SHARE = 2.0, 0.01
# The share of its holding torque that a stepper can be trusted with while it turns.
_STEPPER_SHARE = 0.5
_STOCK_SHEETS = {"mm": (4, 5, 6, 8, 10), "in": (0.1875, 0.25, 0.375)}
# A cure for a machine of more loops is not laid out, or not sought, to keep the answer quick.
_MOST_LOOPS_PROVED, _MOST_LOOPS_CURED = 4, 20
_ESTIMATE_STEPS = 180


@dataclass(frozen=True)
class Verdict:
    """`cure` has the dotted keys of the spec to change, if such a change is known."""

    outcome: Outcome
    text: str
    cure: Mapping[str, Any] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        return [] if self.outcome in ("run", "no-layout") else [self.text]


_KNOWN: WeakKeyDictionary[Design, Verdict] = WeakKeyDictionary()


def judge(design: Design, monitor: Monitor | None = None) -> Verdict:
    """It is reached once for each design, since finding a cure takes time."""
    if design not in _KNOWN:
        _KNOWN[design] = _judge(design, monitor or Monitor())
    return _KNOWN[design]


def outcome_of(design: Design) -> Outcome:
    """That of `judge`, without the search for a cure."""
    built = appraise(design)
    if design.mechanism.change_points or built.analysis.dead.any():
        return "bind"
    return "no-layout" if built.fault else _trouble(design, built.analysis)[0]


def _judge(design: Design, monitor: Monitor) -> Verdict:
    built = appraise(design, monitor)
    analysis = built.analysis
    if design.mechanism.change_points:
        sweep = math.degrees(abs(design.mechanism.inputs[0].sweep))
        return Verdict(
            "bind",
            "It will bind, or fold the wrong way, at the change point when the input is "
            f"{sweep * design.mechanism.change_points[0]:.0f}° from its start, where its forces "
            "are unbounded. Keep the input's range clear of that point, or add a third crank "
            "that is out of line with the other two.",
        )
    if analysis.dead.any():
        return Verdict(
            "bind",
            f"It will bind: it passes a dead point {_where(design, analysis, analysis.dead)}, "
            "where its forces are unbounded. Keep the input's range clear of that point, or "
            "search with a limits.transmission_angle of 30 or more.",
        )
    if built.fault:
        return Verdict("no-layout", f"It cannot be built as it is. {built.fault}")
    outcome, trouble = _trouble(design, analysis)
    if outcome == "run":
        return Verdict(outcome, f"It will run: {_health(design, analysis)}.")
    cure, advice = _cure(design, built, outcome, monitor)
    return Verdict(outcome, f"{trouble} {advice}", cure)


def _trouble(design: Design, analysis: Analysis) -> tuple[Outcome, str]:
    """The gravest thing that is wrong."""
    running, unit = analysis.running, analysis.load_unit
    if running.jams:
        forces = {point: force[running.locks].max() for point, force in analysis.pin_forces.items()}
        joint = f", with the joint at {max(forces, key=forces.__getitem__)} pressed hardest"
        where = _where(design, analysis, running.locks)
        return "bind", f"It will bind: friction locks it {where}{joint if analysis.load else ''}."
    if running.force_rise > BINDING_RISE and not analysis.load:
        return "bind", (
            f"It will bind: friction makes its forces {running.force_rise:.2g} times as great, "
            f"and it is {running.efficiency:.0%} efficient."
        )
    if running.force_rise > BINDING_RISE:
        point = max(running.pin_forces, key=lambda one: running.pin_forces[one].max())
        worst = running.pin_forces[point] == running.pin_forces[point].max()
        return "bind", (
            f"It will bind: friction makes the force at {point} {running.force_rise:.2g} times as "
            f"great {_where(design, analysis, worst)}, and it is {running.efficiency:.0%} "
            "efficient."
        )
    if running.safe_load < abs(analysis.load) and running.strains[0].share > 1:
        weakest, speed = running.strains[0], design.spec.build.speed
        return "break", (
            f"It will break: {weakest.part} would {weakest.failure}. The safe load "
            f"{f'at {speed:g} turns a minute ' if speed else ''}is {running.safe_load:g} {unit}, "
            f"and the load is {abs(analysis.load):g} {unit}."
        )
    if running.strains[0].share > 1:
        weakest = running.strains[0]
        return "break", f"It will break, even with no load: {weakest.part} would {weakest.failure}."
    torque, trusted = _peak_torque(analysis), _STEPPER_SHARE * MOTORS.rows[0].torque
    if design.spec.build.drive == "nema17" and torque > trusted:
        return "bind", (
            f"It will stall: the input needs {torque:.2g} N·m, and a NEMA 17 motor can be "
            f"trusted with {trusted:g}."
        )
    measure, built, allowed = _accuracy(design, analysis)
    if built > allowed:
        designed = respond(design).measure(measure)
        causes = {
            "the play in its joints": analysis.backlash / 2,
            "flexing under the load": analysis.flex,
            "the tolerance of its holes": analysis.scatter,
            "the design itself": np.abs(analysis.error),
        }
        cause = max(causes, key=lambda name: np.mean(causes[name] ** 2))
        made = built_error(design, analysis.scale, built)
        if design.target is None:
            figures = f"it strays from its drawn motion by {made} ({measure})"
        else:
            drawn = built_error(design, analysis.scale, designed)
            figures = f"the {measure} error is {made}, where the design has {drawn}"
        text = f"It will miss its accuracy: as built {figures}. Most of it comes from {cause}."
        return "miss", text
    return "run", ""


def _accuracy(design: Design, analysis: Analysis) -> tuple[str, float, float]:
    """The measure that counts, the error as built by it, and the most that may be."""
    search, response = design.spec.search, respond(design, _ESTIMATE_STEPS)
    if search.wanted_error and search.minimize == "max":
        return "max", analysis.as_built_max, search.wanted_error
    usual = max(MISS_FACTOR * response.measure("rms"), MISS_SHARE * output_range(response))
    return "rms", analysis.as_built_rms, search.wanted_error or usual


def _peak_torque(analysis: Analysis) -> float:
    slow = float(np.abs(analysis.running.torque).max())
    return analysis.at_speed.peak_torque if analysis.at_speed else slow


def _health(design: Design, analysis: Analysis) -> str:
    running, at_speed = analysis.running, analysis.at_speed
    speed = f" and {at_speed.safe_speed:g} turns a minute" if at_speed and at_speed.speed else ""
    return (
        f"{running.efficiency:.0%} efficient, safe up to {running.safe_load:g} "
        f"{analysis.load_unit}{speed}, with an rms error as built of "
        f"{built_error(design, analysis.scale, analysis.as_built_rms)}"
    )


def _where(design: Design, analysis: Analysis, poses: np.ndarray) -> str:
    """The first run of such poses, by the first input's angle from its start."""
    first = int(np.argmax(poses))
    last = first + int(np.argmin(np.r_[poses[first:], False])) - 1
    sweep = math.degrees(abs(design.mechanism.inputs[0].sweep))
    start, end = sorted(round(sweep * analysis.drive[index, 0]) for index in (first, last))
    return f"when the input is {start}°{f' to {end}°' if end > start else ''} from its start"


def _cure(
    design: Design, built: Appraisal, outcome: Outcome, monitor: Monitor
) -> tuple[dict[str, Any], str]:
    """The least change with which it will run; failing that, with which it will at least hold."""
    if len(design.mechanism.loops) > _MOST_LOOPS_CURED:
        return {}, "Each stage adds friction and play: search again with fewer stages."
    proved = len(design.mechanism.loops) <= _MOST_LOOPS_PROVED
    partly: dict[str, Any] | None = None
    for change in _changes(design, built.analysis, outcome):
        monitor.raise_if_cancelled()
        miss_will_do = partly is None and outcome != "miss"
        proof = monitor.part(1, 1) if proved else None
        left = _outcome_with(design, built.analysis.structure, change, proof, miss_will_do)
        if left == "run":
            return _dotted(change), f"{_setting(change)} {'cures' if proved else 'should cure'} it."
        if left == "miss" and outcome != "miss":
            partly = partly or change
    searched = design.spec.search.minimize == "as-built"
    again = (
        "allow it more room or a looser accuracy"
        if searched
        else 'search again with search.minimize = "as-built"'
    )
    if design.target is None:
        again = "build it larger, lighten its load, or raise its least transmission angle"
    if partly:
        return (
            _dotted(partly),
            f"{_setting(partly)} {'cures' if proved else 'should cure'} that. To keep its "
            f"accuracy too, {again}.",
        )
    if searched and design.target and outcome != "miss":
        again = "search again with fewer stages or a higher limits.transmission_angle"
    if outcome == "break" and design.spec.build.speed:
        again = "lower both build.speed and build.load"
    return {}, f"No change of material or joints is enough: {again}."


def _changes(design: Design, analysis: Analysis, outcome: Outcome) -> Iterator[dict[str, Any]]:
    """Keys of `[build]` with their new values, the cheapest change first."""
    asked, build = design.spec.build, analysis.build
    running, unit = analysis.running, MM_PER_UNIT[asked.units]
    sheets = [one for one in _STOCK_SHEETS[asked.units] if one * unit > 1.2 * build.thickness]

    def without(*keys: str) -> dict[str, Any]:
        return {key: None for key in keys if getattr(asked, key) is not None}

    # Figures that the spec states for its own joints and material do not hold for others.
    bearings = {"joints": "bearings"} | without("bushes", "friction", "slide_friction")
    bearings = {} if build.joints == "bearings" else bearings
    bushes = {"bushes": True} | without("friction") if bearings and not build.bushes else {}
    metal = {"material": "aluminium"} | without("density", "modulus", "strength")
    metal = {} if build.properties.metal else metal
    sizes = dict.fromkeys(asked.stated_sizes)
    rubs = running.jams or running.force_rise > BINDING_RISE
    changes: list[dict[str, Any]] = (
        [{"drive": "shaft"}] if asked.drive == "nema17" and outcome == "bind" and not rubs else []
    )
    if outcome == "break" and analysis.at_speed and analysis.at_speed.safe_speed:
        changes.append({"speed": analysis.at_speed.safe_speed})
    if outcome != "break" and len(design.mechanism.loops) <= _MOST_LOOPS_PROVED:
        changes.append(bushes)
    if not rubs:
        changes += [sizes, *({"thickness": sheet} for sheet in sheets[:3:2]), metal]
    best = bearings | metal | (sizes if bearings else {})
    if len(design.mechanism.loops) <= _MOST_LOOPS_PROVED:
        changes.append(bearings | (sizes if bearings else {}))
    changes += [best, *(best | {"thickness": sheet} for sheet in sheets[1:2])]
    if outcome == "miss" and not fixed_scale(design.spec):
        changes.append(best | {"scale": round_up(2 * analysis.scale / unit)})
    if outcome == "break" and running.safe_load:
        changes.append({"load": running.safe_load})
    return iter({json.dumps(change): change for change in changes if change}.values())


def _outcome_with(
    design: Design,
    now: Structure,
    change: Mapping[str, Any],
    proof: Monitor | None,
    miss_will_do: bool,
) -> Outcome:
    """By an estimate; and then, if it looks well enough, by a layout under the monitor `proof`."""
    try:
        build = BuildSpec(**design.spec.build.model_dump(exclude_unset=True) | dict(change))
        changed = replace(design, spec=design.spec.model_copy(update={"build": build}))
        if (build.speed or build.mounting == "upright") and "scale" not in change:
            # No change makes the parts much lighter, so the present masses show what cannot do.
            masses = {body: replace(own, z=0.0) for body, own in now.masses.items()}
            likely = replace(likely_structure(changed, now.scale), masses=masses)
        else:
            likely = likely_structure(changed)
        estimate = analyse(changed, likely, _ESTIMATE_STEPS)
        outcome = _trouble(changed, estimate)[0]
        if proof is None or not (outcome == "run" or (outcome == "miss" and miss_will_do)):
            return outcome
        built = appraise(changed, proof)
    except (InputError, NoMechanismError):
        return "no-layout"
    return "no-layout" if built.fault else _trouble(changed, built.analysis)[0]


def _dotted(change: Mapping[str, Any]) -> dict[str, Any]:
    return {f"build.{key}": value for key, value in change.items()}


def _setting(change: Mapping[str, Any]) -> str:
    def toml(value: str | float) -> str:
        return json.dumps(value) if isinstance(value, str | bool) else f"{value:g}"

    stated = [f"build.{key} = {toml(value)}" for key, value in change.items() if value]
    dropped = [f"build.{key}" for key, value in change.items() if not value]
    words = [f"setting {' and '.join(stated)}"] if stated else []
    words += [f"leaving out {' and '.join(dropped)}"] if dropped else []
    text = ", and ".join(words)
    return text[0].upper() + text[1:]
