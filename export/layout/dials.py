"""The ticks and figures of an engraved dial."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from export.assembly import Label
from export.layout.plan import Engraving

# From the pointer's tip to the end of the figures, which run outwards. All in mm.
DIAL_WIDTH = 18.0
_FIGURE_HEIGHT = 2.5
_TICK_SPACING = 1.0


@dataclass(frozen=True)
class Scale:
    """A dial reads `at_home` + `rate` times the pointer's anticlockwise turn in radians."""

    label: str
    at_home: float
    rate: float


def engrave_dial(
    scale: Scale, swing: tuple[float, float], radius: float, spot: Callable[[float, float], complex]
) -> Engraving:
    """Round values over the pointer's swing, or its first turn. `spot` takes radius and angle."""
    swing = swing[0], min(swing[1], swing[0] + 0.95 * math.tau)
    low, high = sorted(scale.at_home + scale.rate * angle for angle in swing)
    per_mm = abs(scale.rate) / radius
    steps = _round_steps(_TICK_SPACING * per_mm)
    fine = next(steps)
    every = next(
        round(step / fine)
        for step in steps
        if step > 1.6 * _FIGURE_HEIGHT * per_mm and round(step / fine, 6).is_integer()
    )
    if (high - low) / fine < 2 * every:
        every = max(
            1, int((high - low) / fine / 2), math.ceil(1.3 * _FIGURE_HEIGHT * per_mm / fine)
        )
    labels, strokes = [], []

    def figure(text: str, angle: float) -> Label:
        height = min(_FIGURE_HEIGHT, (DIAL_WIDTH - 5) / (0.8 * len(text)))
        middle = radius + 5 + 0.4 * height * len(text)
        return Label(text, spot(middle, angle), height, spot(1, angle) - spot(0, 0))

    for count in range(math.ceil(low / fine - 1e-6), math.floor(high / fine + 1e-6) + 1):
        angle = (count * fine - scale.at_home) / scale.rate
        numbered = count % every == 0
        strokes.append((spot(radius + 0.3, angle), spot(radius + (4 if numbered else 2.3), angle)))
        if numbered:
            labels.append(figure(f"{count * fine:.10g}", angle))
    labels.append(figure(scale.label.split(" ")[0] or "x", swing[1] + 5 / (radius + 9)))
    return Engraving(tuple(labels), tuple(strokes))


def _round_steps(least: float) -> Iterator[float]:
    """1, 2, 5, 10, 20 and so on, times a power of ten, from `least` up."""
    for power in itertools.count(math.floor(math.log10(least))):
        yield from (n * 10.0**power for n in (1, 2, 5) if n * 10.0**power >= least)
