"""What is plotted of a target and of a design."""

import math
from collections.abc import Sequence

import numpy as np
from textual.color import Color, Gradient

from export.palette import BODY_COLOURS, ERROR, GENERATED, WANTED
from export.skeleton import tracing_points
from export.speed import SPEED_TITLE
from linktui.app.study import Study
from linktui.app.widgets.picture import MUTED
from linktui.app.widgets.plot import Chart, Map, PlotLine
from synth.analysis import Analysis
from synth.arrays import Floats, Points
from synth.target.model import FunctionTarget, PathTarget, PeriodicTarget, Target

TRANSMISSION = BODY_COLOURS[2]
_RUNNING = (BODY_COLOURS[1], BODY_COLOURS[3], BODY_COLOURS[0], BODY_COLOURS[5])
_MOST_MARKS = 60


def _shades(*colours: str) -> tuple[str, ...]:
    gradient = Gradient.from_colors(*map(Color.parse, colours))
    return tuple(gradient.get_color(share).hex for share in np.linspace(0, 1, 15))


_RISING = _shades("#440154", "#3B528B", "#21918C", "#5EC962", "#FDE725")
_SIGNED = _shades("#0072B2", "#56B4E9", "#E8E8E8", "#E69F00", "#D55E00")


def target_chart(target: Target) -> Chart | Map:
    share = np.linspace(0, 1, 721)
    if isinstance(target, PathTarget):
        return Chart("Wanted path", _wanted_path(target), plan=True)
    if isinstance(target, PeriodicTarget):
        curve = target.period * share + 1j * target.value(share)
        return Chart("Wanted over one cycle", [PlotLine(curve, WANTED)])
    if isinstance(target, FunctionTarget):
        x = np.linspace(*target.x, len(share))
        return Chart("Wanted y", [PlotLine(x + 1j * target.value(x), WANTED)], "x")
    x, y = np.meshgrid(np.linspace(*target.x, 33), np.linspace(*target.y, 33))
    values = target.value(x.ravel(), y.ravel())
    ends = (values.min(), values.max())
    return Map("Wanted", (x + 1j * y).ravel(), values, _RISING, ends)


def output_chart(study: Study) -> Chart | Map:
    response, target = study.response, study.design.target
    if isinstance(target, PathTarget):
        traced = np.asarray(response.generated, complex)
        series = [*_wanted_path(target, "wanted"), PlotLine(traced, GENERATED, "traced")]
        return Chart("Path", series, track=traced, plan=True)
    if study.traces_path:
        paths = [response.at[point] for point in tracing_points(study.design.mechanism)]
        lines = [PlotLine(path, GENERATED) for path in paths]
        return Chart("Paths" if paths[1:] else "Path", lines, track=paths[0], plan=True)
    values = response.generated.real
    if study.two_inputs:
        return Map("Output", _grid(study), values, _RISING, (values.min(), values.max()))
    made = _against_input(study, values)
    if target is None:
        return Chart("Output", [PlotLine(made, GENERATED)], track=made)
    wanted = PlotLine(_against_input(study, response.wanted.real), WANTED, "wanted")
    return Chart("Output", [wanted, PlotLine(made, GENERATED, "generated")], track=made)


def error_chart(
    study: Study, other: Study | None = None, labels: Sequence[str] = ("", "")
) -> Chart | Map:
    """`other` is drawn behind for comparison. `labels` name the two.

    A design with no target has no error, and its speed is plotted instead.
    """
    target = study.design.target

    if study.two_inputs and study.speed is not None:
        return Map(
            "Speed", _grid(study), study.speed, _RISING, (study.speed.min(), study.speed.max())
        )
    if study.two_inputs:
        most = float(np.abs(study.response.error).max())
        return Map("Error map", _grid(study), study.response.error, _SIGNED, (-most, most))

    def series(one: Study, colour: str, label: str) -> PlotLine:
        if isinstance(target, PathTarget) and (not target.continuous or target.timing is not None):
            misses = one.response.misses
            return PlotLine(np.arange(1, len(misses) + 1) + 1j * misses, colour, label, "◆")
        return PlotLine(
            _against_input(one, one.error if one.speed is None else one.speed),
            colour,
            label,
        )

    front = series(study, ERROR, labels[0] if other else "")
    every = [series(other, BODY_COLOURS[1], labels[1]), front] if other else [front]
    if front.sign:
        return Chart("Error at each point", every, level=0, whole_x=True)
    title = "Error" if target else "Speed" if other else SPEED_TITLE
    return Chart(title, every, track=front.points, level=0)


def transmission_chart(study: Study, stage: str | None = None) -> Chart | Map:
    angles, limit = study.least_transmission(stage), study.design.spec.limits.transmission_angle
    several = len(study.transmission) > 1
    title = f"Transmission angle, {stage or 'least'}" if several else "Transmission angle"
    if study.two_inputs:
        return Map("Transmission", _grid(study), angles, _RISING, (angles.min(), angles.max()))
    curve = _against_input(study, angles)
    return Chart(title, [PlotLine(curve, TRANSMISSION)], track=curve, level=limit)


def loops_chart(study: Study) -> Chart:
    """The error of each four-bar of a decomposition: where they agree, they cancel."""
    from synth.function.papers.decomposition import loop_errors

    errors = loop_errors(study.design)
    first = PlotLine(errors.x + 1j * errors.first, GENERATED, "first")
    second = PlotLine(errors.x + 1j * errors.second, TRANSMISSION, "second")
    return Chart("Error of each loop", [first, second], level=0)


def falling_error(title: str, axis: str, places: Sequence[float], errors: Sequence[float]) -> Chart:
    """Errors on a logarithmic scale."""
    points = _on_decades(places, errors)
    return Chart(title, [PlotLine(points, ERROR)], axis, decades=True)


def worth_chart(
    rows: Sequence[tuple[int, float, float]], cursor: int, unit: str, axis: str
) -> Chart:
    """Each row is a candidate's number of stages or links, its error, and its error as built.

    The lines join the best of each number.
    """
    counts = sorted({row[0] for row in rows})
    errors, built = ([min(r[n] for r in rows if r[0] == one) for one in counts] for n in (1, 2))
    series = [
        PlotLine(_on_decades(counts, built), GENERATED, "as built"),
        PlotLine(_on_decades(counts, errors), ERROR, "exact"),
    ]
    track = _on_decades(rows[cursor][:1], rows[cursor][1:2])
    series.append(PlotLine(track, ERROR))
    return Chart(f"Error ({unit})", series, axis, track, decades=True, whole_x=True)


def running_charts(study: Study, analysis: Analysis) -> dict[str, Chart | Map]:
    """The output's velocity and acceleration, the input's torque and the largest pin force.

    They are at the stated speed, or else for a radian of the input, turned slowly. With two
    inputs, the first turns. Poses at which it locks are left out.
    """
    rpm, unit, fast = study.design.spec.build.speed, analysis.output_unit, analysis.at_speed
    rate, per = (rpm * math.tau / 60, "s") if rpm else (1, "rad")
    stuck = analysis.running.locks | analysis.dead
    torque = fast.torque if fast else analysis.running.torque[:, 0]
    force = np.max(list(analysis.running.pin_forces.values()), axis=0)
    at = f" at {rpm:g} rpm" if rpm else ""
    quantities = {
        "velocity": (f"Velocity ({unit}/{per}){at}", analysis.velocity[:, 0] * rate),
        "acceleration": (f"Acceleration ({unit}/{per}²)", analysis.acceleration[:, 0] * rate**2),
        "torque": (f"Input torque (N·m){at if fast else ''}", np.where(stuck, np.nan, torque)),
        "force": (f"Pin force (N){', slowly' if rpm else ''}", np.where(stuck, np.nan, force)),
    }
    away = np.abs(study.response.drive[:, None] - analysis.drive).sum(axis=2)
    found: dict[str, Chart | Map] = {}
    for (name, (title, every)), colour in zip(quantities.items(), _RUNNING, strict=True):
        values = np.where(np.isfinite(every), every, np.nan)[away.argmin(axis=1)]
        if study.two_inputs:
            values = np.nan_to_num(values)
            found[name] = Map(title, _grid(study), values, _RISING, (values.min(), values.max()))
        else:
            curve = _against_input(study, values)
            found[name] = Chart(title, [PlotLine(curve, colour)], track=curve, level=0)
    return found


def _on_decades(places: Sequence[float], errors: Sequence[float]) -> Points:
    return np.asarray(places) + 1j * np.log10(np.maximum(errors, 1e-16))


def _wanted_path(target: PathTarget, label: str = "") -> list[PlotLine]:
    if target.continuous and target.timing is None:
        return [PlotLine(target.curve, WANTED, label)]
    marks = PlotLine(
        target.points, WANTED, label, "◆" if len(target.points) <= _MOST_MARKS else "·"
    )
    return [marks] if label else [PlotLine(target.curve, MUTED), marks]


def _against_input(study: Study, values: Floats) -> Points:
    return study.response.inputs[:, 0] + 1j * values


def _grid(study: Study) -> Points:
    return _against_input(study, study.response.inputs[:, 1])
