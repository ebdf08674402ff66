"""What a builder should know of a design beyond its limits."""

import math
from decimal import ROUND_DOWN, Decimal, localcontext

import numpy as np

from synth.analysis.model import Analysis
from synth.analysis.survey import as_built_error
from synth.design import Design
from synth.spec.build import Material
from synth.summary import stage_count

# In MPa, on a hole's projected area. They are cautious figures for a hole in which a pin turns:
# well under each material's strength, since wear and creep come first.
BEARING_STRESS: dict[Material, float] = {
    "acrylic": 10.0,
    "plywood": 5.0,
    "steel": 50.0,
    "printed": 7.0,
}
# A smaller gain is no reason to give up a design that is more exact on paper.
_WORTHWHILE = 0.9


def safe_load(design: Design, analysis: Analysis) -> float:
    """The load on the output at which the most loaded hole reaches its bearing stress.

    It is rounded down to two figures.
    """
    build = design.spec.build.resolved()
    bearable = BEARING_STRESS[build.material] * build.pin_diameter * build.thickness
    if not 0 < analysis.pin_gain < math.inf:
        return math.inf if analysis.pin_gain == 0 else 0.0
    with localcontext(prec=2, rounding=ROUND_DOWN):
        return float(+Decimal(bearable / analysis.pin_gain))


def load_warnings(design: Design, analysis: Analysis) -> list[str]:
    safe, unit = safe_load(design, analysis), analysis.load_unit
    if not math.isfinite(analysis.pin_gain):
        return ["The mechanism passes a dead point, where no input can drive it."]
    if abs(analysis.load) <= safe:
        return []
    point = max(analysis.pin_forces, key=lambda pin: np.max(analysis.pin_forces[pin]))
    return [
        f"A load of {analysis.load:g} {unit} puts {analysis.pin_forces[point].max():.0f} N on the "
        f"pin at {point}, more than a hole in this {design.spec.build.material} sheet should bear. "
        f"Keep to {safe:g} {unit}, or raise build.thickness or build.pin_diameter."
    ]


def stage_warnings(design: Design) -> list[str]:
    """Each stage adds holes and play, so the most exact chain is seldom the best one to make."""
    shorter = [one for one in design.alternatives if stage_count(one) < stage_count(design)]
    if not shorter:
        return []
    error, stages = min((as_built_error(one), stage_count(one)) for one in shorter)
    own = as_built_error(design)
    if error > _WORTHWHILE * own:
        return []
    return [
        f"Once made, the candidate with {stages} stage{'s' * (stages != 1)} is better: an error "
        f"of about {error:.2g}, against {own:.2g}. Take it with `linktui pick DESIGN --stages "
        f'{stages}`, or search with minimize = "as-built".'
    ]
