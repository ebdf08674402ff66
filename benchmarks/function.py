"""Function generators: each method's largest error beside the published one, and its time."""

import time
from functools import partial
from typing import Any

import numpy as np

from benchmarks.table import Row, best_time
from synth.designs.response import error_figures, respond
from synth.function.papers.decomposition import solve_decomposition
from synth.model.limits import least_transmission_angle
from synth.search import synthesize
from synth.spec.load import load_spec, make_spec

_QUADRATIC = {
    "expression": "-x/8*(x + 2)",
    "x": [0, 6],
    "input_angles": [260, 350],
    "output_angles": [160, 70],
}
_POWERS = {"expression": "theta^0.6 * alpha^0.8", "theta": [10, 50], "alpha": [60, 70]}
# The family, its limit on the transmission angle, and the published error in degrees.
_SIMIONESCU = (("four-bar", 29, 1.4486), ("stephenson-2", 30, 0.8316), ("stephenson-3", 30, 0.6091))
# The function, its range, the paper's split, and the published error in percent of the range.
_KIPER = (
    ("x^2", [1, 5], "x^k", 0.00124),
    ("exp(x/2)", [1, 5], "exp(x/(2*k))", 0.0172),
    ("sin(x)", [0, np.pi / 2], "tan(x/2)", 0.139),
    ("log10(x)", [1, 2], None, 0.0018),
)


def _row(
    what: str,
    target: dict[str, Any],
    kind: str,
    limits: dict[str, Any],
    published: float,
    **search: Any,
) -> Row:
    spec = make_spec(
        {
            "task": "two-input" if kind == "five-bar" else "function",
            "target": target,
            "mechanism": {"type": kind},
            "limits": limits,
            "search": {"minimize": "max"} | {key: value for key, value in search.items() if value},
        }
    )
    started = time.perf_counter()
    design = synthesize(spec)
    seconds = time.perf_counter() - started
    response = respond(design)
    name, unit = (
        ("percent_of_range", "% of the range") if kind == "watt-2" else ("max_degrees", "°")
    )
    error = error_figures(design, response)[name]
    angle = least_transmission_angle(design.mechanism, response.at)
    return Row(
        f"{what}, {kind}, method {spec.search.method}",
        f"{error:.3g}{unit}, transmission angle {angle:.0f}°, {seconds:.1f} s",
        f"published: {published:g}{unit}",
    )


def measure() -> list[Row]:
    synthesize(load_spec("multiplier"))  # Compiles the kernels, or loads them.
    rows = [
        _row(
            "y = -x(x + 2)/8",
            _QUADRATIC,
            kind,
            {"transmission_angle": angle},
            published,
            method=method,
        )
        for kind, angle, published in _SIMIONESCU
        for method in ("best", "added-freedom")
    ]
    swings = {"input_swing": 20, "output_swing": 20}
    for expression, x, split, published in _KIPER:
        problem = (
            f"y = {expression}",
            {"expression": expression, "x": x},
            "watt-2",
            swings,
            published,
        )
        rows += [_row(*problem), _row(*problem, method="decomposition", intermediate=split)]
    rows.append(_row("ψ = θ^0.6 α^0.8", _POWERS, "five-bar", {}, 6.56))
    spec = load_spec("decomposition-square")
    times = []
    for correction in 1, 2, 3:
        one = spec.model_copy(
            update={"search": spec.search.model_copy(update={"correction": correction})}
        )
        times.append(f"{1e3 * best_time(partial(solve_decomposition, one), 20):.1f}")
    rows.append(Row("One decomposition, corrections 1, 2 and 3", f"{', '.join(times)} ms"))
    return rows
