"""The names by which the five pin-jointed six-bars are known."""

from collections import Counter

from synth.linkage.dimensions import Linkage
from synth.model.mechanism import GROUND


def six_bar_name(linkage: Linkage) -> str | None:
    """In Watt's chain the two links of three pins are joined, and in Stephenson's they are not."""
    uses = Counter(point for own in linkage.links.values() for point in own)
    pins = {link: {p for p in own if uses[p] > 1} for link, own in linkage.links.items()}
    plain = not linkage.slides and not linkage.gears and max(uses.values()) == 2
    if not plain or sorted(map(len, pins.values())) != [2, 2, 2, 2, 3, 3]:
        return None
    first, second = (own for own in pins.values() if len(own) == 3)
    if first & second:
        return "Watt II" if len(pins[GROUND]) == 3 else "Watt I"
    if len(pins[GROUND]) == 3:
        return "Stephenson III"
    return "Stephenson I" if pins[GROUND] & first and pins[GROUND] & second else "Stephenson II"
