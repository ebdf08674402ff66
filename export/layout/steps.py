"""Assembly instructions, from the base up."""

import itertools
import math
from collections.abc import Iterable, Sequence

from export.assembly import Step
from export.layout.stack import Placed
from synth.mechanism import GROUND

_FIRST = "Every part lies with its engraving up and in the position pictured. "
_LAST = (
    "Turn the input slowly through its range: nothing should touch or bind. "
    "Then screw the base down through its mounting holes, with a tube under each as a foot"
)


def write_steps(placed: Sequence[Placed]) -> tuple[Step, ...]:
    def level(item: Placed) -> float:
        return round(item.level, 6)

    steps: list[Step] = []
    for height, group in itertools.groupby(sorted(placed, key=level), key=level):
        items = sorted(group, key=lambda item: item.part.z)
        text = f"{_LAST} ({items[0].part.component.mark})." if math.isinf(height) else _tell(items)
        steps.append(Step(text if steps else _FIRST + text, tuple(i.part.name for i in items)))
    return tuple(steps)


def _tell(items: list[Placed]) -> str:
    main = [item for item in items if item.seat is None]
    hardware = [item for item in items if item.seat is not None]
    under = [item for item in hardware if item.part.z < main[0].part.z]
    over = [item for item in hardware if item.part.z >= main[0].part.z]
    return " ".join([*_hardware(under), *map(_fit, main), *_hardware(over)])


def _hardware(items: list[Placed]) -> list[str]:
    sentences = []
    for seat in dict.fromkeys(item.seat for item in items):
        # Every post takes the same things at the same heights: say them once.
        own = list({(i.part.component, i.part.z): i for i in items if i.seat == seat}.values())
        rods = [item for item in own if _noun(item) in ("pin", "D-shaft", "threaded rod")]
        rest = _listed(f"{_noun(i)} {i.part.component.mark}{i.hint}" for i in own if i not in rods)
        if rods:
            rod = f"{_noun(rods[0])} {rods[0].part.component.mark}"
            sentences.append(f"For {seat} take {rod}" + (f" and put on {rest}." if rest else "."))
        else:
            sentences.append(f"On {seat} put {rest}.")
    return sentences


def _fit(item: Placed) -> str:
    part = item.part
    if part.component.role == "frame":
        return f"Slide plate {part.component.mark} down the posts."
    seats = (
        axle.title
        + (" (free to turn)" if axle.body != part.body else "")
        + (" (flat to flat)" if axle.body == part.body and axle.kind == "shaft" else "")
        + (" (pressed on)" if axle.body == part.body != GROUND and axle.kind != "shaft" else "")
        for axle in item.axles
    )
    teeth = ", its teeth meshed exactly as pictured" if part.component.role == "gear" else ""
    return f"Fit {_noun(item)} {part.component.mark} on {_listed(seats)}{teeth}."


def _noun(item: Placed) -> str:
    words = item.part.component.description.split(",")[0].split(" for ")[0]
    return words if words.startswith("D-") else words.lower().removeprefix("push-on ")


def _listed(things: Iterable[str]) -> str:
    *most, last = [*things] or [""]
    return f"{', '.join(most)} and {last}" if most else last
