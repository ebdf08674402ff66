"""Results as text."""

import json
import math
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from export.appraisal import appraise
from export.built_units import built_error, built_length, built_size, exceeds_range
from linktui.cli.console import columns
from synth.analysis import Analysis, as_built_error
from synth.designs.design import Design
from synth.designs.sizing import natural_scale
from synth.designs.summary import Summary, summarize
from synth.designs.tuning import Parameter
from synth.spec.wording import counted


def summary(design: Design, now: Summary, built: Analysis, before: Design | None = None) -> str:
    rows = [("Error", _errors(design, now.figures)), ("As built", _as_built(design, built))]
    if before:
        rows.append(("Error before", _errors(before, summarize(before).figures)))
        rows.append(("As built before", _as_built(before, appraise(before).analysis)))
    rows.append(
        ("Size", f"{built_size(design, built.scale)}, at {built.scale:.4g} mm for one unit")
    )
    rows.append(("Transmission", f"{now.transmission_angle:.1f}° at the least"))
    rows.append(("Links", f"longest {now.longest_link:.4g}, ratio {now.link_ratio:.3g}"))
    if design.alternatives:
        rows.append(("Candidates", f"{len(design.candidates)}; `linktui pick` lists them"))
    notes = (f"Note: {note}" for note in now.notes)
    return "\n".join([f"{design.spec.name}: {now.title}", columns(rows, "  "), *notes])


def candidates(design: Design, rows: Sequence[Mapping[str, Any]]) -> str:
    objective = design.spec.search.minimize
    nominal = "rms" if objective == "as-built" else objective
    made = "max" if objective == "max" else "rms"
    heads = "Index", "Mechanism", f"Error ({nominal})", f"As built ({made})", "Angle"
    cells = (
        (
            str(row["index"]),
            row["title"],
            "no target" if row["error"] is None else _number(row["error"]) + _unit(one),
            _made(one, row["scale"], row["as_built"] or math.inf)
            + ("" if row["parts"] else ", estimated"),
            f"{row['transmission_angle']:.0f}°",
            *_as_made(one, row),
        )
        for one, row in zip(design.candidates, rows, strict=True)
    )
    return columns([(*heads, "Size", "Layers", "Parts", "Efficiency", "Verdict"), *cells])


def _as_made(design: Design, row: Mapping[str, Any]) -> list[str]:
    if row["size"] is None:
        return ["", "", "", "", row["verdict"] or "not laid out"]
    longer, shorter = (built_length(design, side) for side in row["size"])
    size = f"{longer.partition(' ')[0]} x {shorter}"
    efficiency = f"{row['efficiency'] or 0:.0%}"
    return [size, str(row["layers"]), str(row["parts"]), efficiency, row["verdict"]]


def better_machine(source: str, seed: int, settings: Mapping[str, Any]) -> str:
    """The command that searches the same spec for the best machine once made."""
    changed = {**settings, "search.minimize": "as-built"}
    words = ["linktui", "make", source, "-o", "machine", *(["--seed", str(seed)] if seed else [])]
    for key, value in changed.items():
        words += ["--set", f"{key}={_setting(value)}"]
    return f"This is the best on paper. For the best machine once made:\n  {shlex.join(words)}"


def _setting(value: Any) -> str:
    """As `--set` reads it."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_setting(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_setting, value)) + "]"
    if value is None or (isinstance(value, str) and re.fullmatch(r"[a-z]+(-[a-z0-9]+)*", value)):
        return value or ""
    return json.dumps(value, ensure_ascii=False, default=str)


def estimate(design: Design) -> str:
    """The error as built, for a design that a search has just found."""
    return f"as built {_made(design, natural_scale(design), as_built_error(design))}"


def dimensions(before: Sequence[Parameter], now: Sequence[Parameter]) -> str:
    def value(one: Parameter) -> str:
        return f"{one.value:.7g}{'°' if one.unit == 'degrees' else ''}"

    earlier = {one.path: value(one) for one in before}
    changes = (earlier.get(one.path, value(one)) for one in now)
    return columns(
        [
            (one.path, value(one), f"was {was}" if was != value(one) else "")
            for one, was in zip(now, changes, strict=True)
        ]
    )


def check(design: Design, found: Mapping[str, Any]) -> str:
    """`found` is what `findings` returns."""
    angles = sorted(found["transmission_angles"].items(), key=lambda item: item[1])
    rows = [("Error", _errors(design, found["error"]))]
    rows.append(("As built", _as_built(design, appraise(design).analysis)))
    rows.append(("Transmission", _few([f"{angle:.1f}° at {point}" for point, angle in angles])))
    for index, limit in enumerate(found["limits"]):
        verdict = "holds" if limit["holds"] else "BROKEN"
        text = f"{limit['key']} {_number(limit['value'])}, limit {limit['limit']:g}: {verdict}"
        rows.append(("" if index else "Limits", text))
    rows.append(("Scale", f"{found['scale']:.4g} mm for one unit, which makes {found['size']}"))
    if found["mass"]:
        rows.append(("Mass", f"{found['mass']:.3g} kg"))
    for index, line in enumerate(_clearance(found["clearance"]).splitlines()):
        rows.append(("" if index else "Clearance", line))
    rows += [*_loads(found), *_at_speed(found), *_tolerance(design, found)]
    notes = (f"Note: {note}" for note in found["notes"])
    heading = f"{found['name']}: {found['title']}"
    return "\n".join([found["verdict"]["text"], "", heading, columns(rows, "  "), *notes])


def files(folder: Path, written: Iterable[Path]) -> str:
    """What an export wrote, each subfolder on one line."""
    inside = (path.relative_to(folder) if path.is_relative_to(folder) else path for path in written)
    counts = Counter((path.parts[0], len(path.parts) > 1) for path in inside)
    names = (
        f"{name}/ ({counted(count, 'file')})" if nested else name
        for (name, nested), count in sorted(counts.items())
    )
    return "\n  ".join([f"Wrote {folder}", *names])


def _clearance(closest: Mapping[str, Any] | None) -> str:
    if closest is None:
        return "not proved: the mechanism cannot be laid out"
    if closest["gap"] is None:
        return f"no two parts pass side by side; {closest['layers']} layers"
    first, second = closest["parts"]
    return (
        f"least gap {closest['gap']:.2f} mm, at input angle {closest['input_angle']:.1f}°\n"
        f"between {first} and {second}\n"
        f"{closest['proved']:.2f} mm proved for the whole motion, in {closest['layers']} layers"
    )


def _loads(found: Mapping[str, Any]) -> list[tuple[str, str]]:
    def each(values: Sequence[float | None]) -> str:
        return " and ".join(_number(value, 3) for value in values)

    speeds, loads, unit = found["speeds"], found["loads"], found["speeds"]["unit"]
    load, running = f"{loads['load']:g} {loads['unit']}", found["running"]
    speed = (
        f"output up to {each(speeds['velocity'])} {unit}/s, "
        f"{each(speeds['acceleration'])} {unit}/s², with the input at 1 rad/s"
    )
    ideal = f"{each(loads['frictionless_torque'])} N·m without friction"
    if None in speeds["velocity"]:
        speed, ideal = "unbounded at a dead point", "even without friction"
    rows = [("Speed", speed)]
    if running["jams"]:
        spans = [f"{start:.4g} to {end:.4g}" for start, end in running["locks"]]
        return [
            *rows,
            ("Locks", f"where the input reads {_few(spans)}"),
            ("Input torque", f"unbounded for {load} on the output; {ideal}"),
            ("Pin forces", "unbounded"),
            ("Safe load", f"0 {loads['unit']}"),
        ]
    ranked = sorted(loads["pin_forces"].items(), key=lambda pin: -pin[1])
    weakest = loads["strains"][0]
    return [
        *rows,
        ("Efficiency", f"{running['efficiency']:.0%}"),
        (
            "Input torque",
            f"up to {each(loads['input_torque'])} N·m for {load} on the output; {ideal}",
        ),
        ("Pin forces", _few([f"{_number(force, 3)} N at {point}" for point, force in ranked])),
        (
            "Safe load",
            f"{_number(loads['safe_load'], 6)} {loads['unit']}; "
            f"beyond it, {weakest['part']} would {weakest['failure']}",
        ),
    ]


def _at_speed(found: Mapping[str, Any]) -> list[tuple[str, str]]:
    fast = found["at_speed"]
    if fast is None or found["running"]["jams"]:
        return []
    text = {key: _number(value, 3) for key, value in fast.items() if not isinstance(value, dict)}
    torque = f"torque up to {text['peak_torque']} N·m, rms {text['rms_torque']}"
    safe = "Safe speed", f"{fast['safe_speed']:g} turns a minute, with this load"
    if not fast["speed"]:
        return [("With weight", torque), safe]
    ranked = sorted(fast["inertia_forces"].items(), key=lambda body: -(body[1] or 0))
    return [
        (
            f"At {fast['speed']:g} rpm",
            f"{torque}; power up to {text['peak_power']} W, mean {text['mean_power']}",
        ),
        ("Inertia", _few([f"{_number(force, 3)} N on {body}" for body, force in ranked])),
        ("Shaking force", f"up to {text['peak_shaking']} N"),
        safe,
    ]


def _as_built(design: Design, built: Analysis) -> str:
    rms, most = (_made(design, built.scale, e) for e in (built.as_built_rms, built.as_built_max))
    basis = "" if built.structure.masses else ", by an estimate with no layout"
    return f"rms {rms}; max {most}{basis}"


def _made(design: Design, scale: float, error: float) -> str:
    """An error as built: in the target's units, if those are not what the machine shows."""
    shown, spec = built_error(design, scale, error), design.spec
    same = _unit(design) == f" {spec.build.units}" and not spec.build.scale
    if same or exceeds_range(design, error):
        return shown
    return f"{error:.3g}{_unit(design)} ({shown})"


def _unit(design: Design) -> str:
    """Of the target's output, where that is a length."""
    units = design.spec.target.units
    return f" {units}" if units and len(design.mechanism.output.points) == 1 else ""


def _tolerance(design: Design, found: Mapping[str, Any]) -> list[tuple[str, str]]:
    made = found["tolerance"]
    band, backlash, flex = (_number(made[key], 3) for key in ("band", "backlash", "flex"))
    strays = f"band up to ±{band}, backlash {backlash}, flex {flex}, in the target's units"
    if made["band"] is None:
        strays = "unbounded"
    elif exceeds_range(design, made["band"]):
        strays = "the band is more than the whole range, where a linear estimate fails"
    rows = [
        (
            "Fits",
            f"holes ±{made['hole_tolerance']:g} mm and {made['play']:.3g} mm of play in a pin",
        ),
        ("Tolerance", strays),
    ]
    for index, one in enumerate(made["dimensions"]):
        text = (
            f"{one['name']} ({one['length']:.1f} mm): {_number(one['effect'], 3)} for each mm out"
        )
        rows.append(("" if index else "Matters most", text))
    return rows


def _few(items: Sequence[str], most: int = 4) -> str:
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest or "none"


def _number(value: float | None, digits: int = 4) -> str:
    return "unbounded" if value is None else f"{value:.{digits}g}"


def _errors(design: Design, figures: Mapping[str, float]) -> str:
    if not figures:
        return "none to measure, as there is no target"
    angle = f"{figures['max_degrees']:.4g}°, " if "max_degrees" in figures else ""
    unit = f" {design.spec.target.units}" if design.spec.target.units and not angle else ""
    text = f"rms {figures['rms']:.4g}{unit}, max {figures['max']:.4g}{unit} "
    text += f"({angle}{figures['percent_of_range']:.3g}% of range)"
    if "sum_squares" in figures:
        text += f", sum of squares {figures['sum_squares']:#.4g}"
    for rate in "velocity", "acceleration":
        if f"{rate}_rms" in figures:
            text += f", {rate} {figures[f'{rate}_rms']:.3g} rms"
    if figures.get("points_max", 0) > 1.05 * figures["max"]:
        text += f", up to {figures['points_max']:.4g}{unit} from the given points"
    if "rotation_degrees" in figures:
        text += f", coupler's turn {figures['rotation_degrees']:.3g}°"
    return text
