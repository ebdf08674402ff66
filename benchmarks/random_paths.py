"""Curves of random mechanisms, for the search to recover."""

import cmath
import math
from itertools import combinations
from typing import Any

import numpy as np

from synth.designs.design import Design
from synth.designs.families import family
from synth.errors import InputError
from synth.model.limits import body_spans, least_transmission_angle
from synth.search import synthesize
from synth.spec.load import make_spec
from synth.spec.model import Spec

# A curve is recovered if it is followed to this share of its size.
RECOVERED = 1e-3


def random_path(kind: str, seed: int) -> tuple[Spec, float]:
    """A spec for the curve of a mechanism that keeps the default limits, and the curve's size.

    Even seeds give a closed curve and odd ones an arc, each at any scale and position.
    """
    random = np.random.default_rng(seed)
    closed = seed % 2 == 0
    blank = make_spec({"task": "path", "target": {"x": "s", "y": "s^2"}})
    while True:
        table = _dimensions(kind, random) | {"sweep": 360 if closed else random.uniform(60, 270)}
        mechanism = Design(blank, kind, family("path", kind).read(table)).mechanism
        at = mechanism.solve(mechanism.drives(240))
        if not np.isfinite(at["P"]).all():
            continue
        size = math.hypot(np.ptp(at["P"].real), np.ptp(at["P"].imag))
        spans = [span for own in body_spans(mechanism).values() for span in own]
        if kind == "slotted-link":
            reach = np.abs(at["Q"] - at["A"]).min()
            sound = reach > max(0.5, 2 * abs(table["offset"]))
        else:
            sound = least_transmission_angle(mechanism, at) > 30
        if sound and max(spans) < min(10 * min(spans), 5 * size):
            break
    scale = 10 ** random.uniform(-2, 3)
    curve = scale * (at["P"] + complex(*random.uniform(-50, 50, 2)))
    target = {"points": np.c_[curve.real, curve.imag].tolist(), "interpolation": "linear"}
    search = {"minimize": "max", "wanted_error": RECOVERED * size * scale}
    mapping = {"task": "path", "target": target, "mechanism": {"type": kind}, "search": search}
    return make_spec(mapping), size * scale


def _dimensions(kind: str, random: np.random.Generator) -> dict[str, Any]:
    def length() -> float:
        return math.exp(random.uniform(math.log(0.4), math.log(5)))

    def angle() -> float:
        return random.uniform(0, 360)

    table: dict[str, Any] = {"input_pivot": (0, 0), "crank": 1, "arm": length()}
    table |= {"arm_angle": angle(), "start_angle": angle()}
    table["direction"] = str(random.choice(["clockwise", "anticlockwise"]))
    pivot = cmath.rect(length(), math.radians(angle()))
    if kind == "slider-crank":
        table["slide_angle"] = angle()
    else:
        table["output_pivot"] = pivot.real, pivot.imag
    if kind != "slotted-link":
        table |= {"coupler": length(), "branch": int(random.choice([1, -1]))}
    return table | (
        {"rocker": length()} if kind == "four-bar" else {"offset": random.normal(0, 0.5)}
    )


def random_six_bar(seed: int) -> tuple[Spec, float]:
    """A spec for the closed curve of a random six-bar, and the curve's size.

    The six-bar is a four-bar with a dyad hung from its coupler, and from its rocker or the ground.
    """
    random = np.random.default_rng(seed)
    while True:
        places = random.uniform(-90, 90, (8, 2)) * np.array([0, 0.4, 1, 1, 1, 1, 1, 1])[:, None]
        links = {"ground": "OQ", "crank": "OA", "coupler": "ABC", "rocker": "QB"}
        links[str(random.choice(["ground", "rocker"]))] += "D"
        links |= {"tracer": "CEP", "rod": "DE"}
        points = dict(zip("OAQBCDEP", places.tolist(), strict=True))
        at = {name: complex(*place) for name, place in points.items()}
        spans = [abs(at[a] - at[b]) for own in links.values() for a, b in combinations(own, 2)]
        crank, ground = abs(at["A"]), abs(at["Q"])
        coupler, rocker = abs(at["B"] - at["A"]), abs(at["B"] - at["Q"])
        cosines = [coupler**2 + rocker**2 - (ground + way * crank) ** 2 for way in (1, -1)]
        if min(spans) < 25 or max(map(abs, cosines)) > 1.7 * coupler * rocker:
            continue
        table: dict[str, Any] = {
            "points": points,
            "links": {name: list(own) for name, own in links.items()},
        }
        table |= {"input": ["O", "A"], "sweep": 360, "trace": ["P"]}
        try:
            known = {"mechanism": {"type": "linkage"}, "dimensions": table}
            design = synthesize(make_spec(known | {"target": {"units": "mm"}}))
        except InputError:
            continue
        moved = design.mechanism.solve(design.mechanism.drives(240))
        size = math.hypot(np.ptp(moved["P"].real), np.ptp(moved["P"].imag))
        if least_transmission_angle(design.mechanism, moved) > 32 and 130 < size < 300:
            break
    target = {"points": np.c_[moved["P"].real, moved["P"].imag].tolist(), "units": "mm"}
    mapping = {"task": "path", "target": target | {"interpolation": "linear"}}
    search = {"wanted_error": RECOVERED * size}
    return make_spec(mapping | {"mechanism": {"links": 6}, "search": search}), size
