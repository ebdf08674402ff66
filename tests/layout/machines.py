"""Designs to lay out, and a check of the result that uses only the parts' real outlines."""

import itertools
import re
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from export.layout import lay_out
from synth.designs import families
from synth.designs.response import respond
from synth.designs.tuning import parameters, with_values
from synth.errors import InputError
from synth.files.design import load_design
from synth.model.limits import least_transmission_angle, link_ratios
from synth.search import synthesize
from synth.spec.build import BuildSpec
from synth.spec.load import load_spec, make_spec

FAMILIES = [(task, kind) for task, kinds in families.FAMILIES.items() for kind in kinds]
FIXTURES = Path(__file__).parent.parent / "fixtures" / "v1"
CHORD = 0.01


def sample(name, **build):
    return built_with(synthesize(load_spec(name)), **build)


@cache
def laid_out(name, **build):
    return lay_out(sample(name, **build))


def short_crank(stroke=10, rod=90, **build):
    """A slider-crank with this stroke in mm."""
    spec = {
        "target": {"expression": f"{stroke / 2}*cos(theta)", "units": "mm"},
        "mechanism": {"type": "slider-crank"},
        "dimensions": {"crank": stroke / 2, "rod": rod, "zero": rod},
    }
    return built_with(synthesize(make_spec(spec)), **build)


def named(assembly, pattern):
    """The parts whose names start with this regular expression."""
    return [part for part in assembly.parts if re.match(pattern, part.name)]


def built_with(design, **build):
    return replace(design, spec=design.spec.model_copy(update={"build": BuildSpec(**build)}))


def random_design(task, kind, seed, joints="plain"):
    """A design of the family with every dimension moved at random, and a random `[build]`."""
    random = np.random.default_rng(seed)
    start = load_design(FIXTURES / f"{task}-{kind}.json")
    material = random.choice(["acrylic", "plywood", "steel", "aluminium", "printed"])
    units, drive = random.choice(["mm", "mm", "in"]), random.choice(["hand", "shaft", "nema17"])
    start = built_with(start, material=material, units=units, joints=joints, drive=drive)
    for spread in 0.5 * 0.98 ** np.arange(400):
        values = {
            one.path: one.value + 90 * spread * random.normal()
            if one.unit == "degrees"
            else one.value * random.lognormal(0, spread)
            for one in parameters(start)
        }
        if kind == "geared-five-bar":
            values["gear_ratio"] = str(random.choice(["-1:1", "1:1", "-4:1", "3:2", "-2:3", "1:3"]))
        with suppress(InputError):
            design = with_values(start, values)
            mechanism = design.mechanism
            respond(design, 90)
            at = mechanism.solve(mechanism.drives(2000, whole_travel=True))
            sound = all(np.isfinite(places).all() for places in at.values())
            sound = sound and least_transmission_angle(mechanism, at) > 10
            if sound and max(link_ratios(mechanism)) < 15:
                return design
    raise AssertionError(f"no sound {kind} found")


def outline(part):
    return part.slabs[0].profile.polygon(CHORD)


def posed(polygon, pose, index):
    turn, shift = pose.turn[index], pose.shift[index]
    matrix = np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])
    return shapely.transform(polygon, lambda xy: xy @ matrix + np.array([shift.real, shift.imag]))


class Slices:
    """Every slab of every part."""

    def __init__(self, assembly):
        self.parts = [part for part in assembly.parts for _ in part.slabs]
        slabs = [slab for part in assembly.parts for slab in part.slabs]
        self.outlines = np.array([slab.profile.polygon(CHORD) for slab in slabs])
        self.bodies = np.array([part.body for part in self.parts])
        low, high = np.array([[slab.low, slab.high] for slab in slabs]).T
        self.shared_height = np.minimum.outer(high, high) - np.maximum.outer(low, low)


def assert_buildable(assembly, steps=36):
    parts, slices = assembly.parts, Slices(assembly)
    assert len({part.name for part in parts}) == len(parts)
    assert len({component.key for component in assembly.components}) == len(assembly.components)
    assert sorted(name for step in assembly.steps for name in step.parts) == sorted(
        part.name for part in parts
    )
    valid = shapely.is_valid(slices.outlines)
    assert valid.all(), [part.name for part in itertools.compress(slices.parts, ~valid)]
    assert assembly.clearance.gap >= assembly.build.clearance - 1e-6
    assert 0 < assembly.clearance.proved <= assembly.clearance.gap
    _assert_held_together(assembly, slices)
    _assert_nothing_overlaps(assembly, slices, steps)


def _assert_held_together(assembly, slices):
    heights, outlines, bodies = slices.shared_height, slices.outlines, slices.bodies
    touching = np.zeros(heights.shape, bool)
    i, j = np.nonzero(np.triu(heights > -1e-6))
    touching[i, j] = touching[j, i] = shapely.dwithin(outlines[i], outlines[j], 0.3)
    for body in set(bodies):
        own = np.flatnonzero(bodies == body)
        count, piece = connected_components(touching[np.ix_(own, own)])
        assert count == 1, f"{slices.parts[own[piece != piece[0]][0]].name} falls off {body}"
    for first, second in assembly.joints:
        bearing = (touching & (heights > 1))[np.ix_(bodies == first, bodies == second)]
        assert bearing.any(), f"nothing joins {first} to {second}"


def _assert_nothing_overlaps(assembly, slices, steps):
    level, bodies = np.triu(slices.shared_height > 1e-6, 1), slices.bodies
    shrunk = shapely.buffer(slices.outlines, -2 * CHORD)
    drives = assembly.mechanism.drives(steps, whole_travel=True)
    poses = assembly.poses(drives)
    for index in range(len(drives)):
        now = shrunk.copy()
        for body, pose in poses.items():
            now[bodies == body] = posed(shrunk[bodies == body], pose, index)
        i, j = shapely.STRtree(now).query(now)
        # Parts of one body need looking at only once.
        pairs = level[i, j] & ((bodies[i] != bodies[j]) | (index == 0))
        for first, second in zip(i[pairs], j[pairs], strict=True):
            hit = now[first].intersects(now[second])
            assert not hit, f"{slices.parts[first].name} hits {slices.parts[second].name}"
