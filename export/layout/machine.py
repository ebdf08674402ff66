"""Lays a mechanism out at one size."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from export.assembly import Assembly, Clearance
from export.layout.bays import Planner
from export.layout.controls import Controls
from export.layout.frame import Frame
from export.layout.gears import Train, trains
from export.layout.hardware import Hardware
from export.layout.links import Links
from export.layout.plan import Bay, Conflict
from export.layout.proof import prove, side_by_side
from export.layout.site import Site
from export.layout.stack import Stack
from export.layout.steps import write_steps
from export.layout.sweep import scaled
from export.layout.webs import material_warnings
from synth.mechanism import GROUND, Mechanism, Pose
from synth.progress import Monitor

_MOST_PROOFS = 12


def build_machine(
    name: str, mechanism: Mechanism, scale: float, hardware: Hardware, monitor: Monitor
) -> Assembly:
    """Raises `Conflict` if there is no layout at this scale."""
    site = Site(mechanism, scale, hardware)
    controls = Controls(site)
    links = Links(site, controls.additions)
    conflicts = []
    for gearing in itertools.product(*(trains(site, pair) for pair in mechanism.gears)):
        wheels = {p.bodies[1]: t.fitting() for p, t in zip(mechanism.gears, gearing, strict=True)}
        try:
            stack, clearance = _proved_stack(Planner(site, controls, links, wheels), monitor)
        except Conflict as conflict:
            conflicts.append(conflict)
            continue
        parts = tuple(item.part for item in sorted(stack.placed, key=lambda item: item.part.z))
        warnings = material_warnings(dict.fromkeys(part.component for part in parts), hardware)
        return Assembly(
            name=name,
            mechanism=mechanism,
            build=hardware.build,
            scale=scale,
            parts=parts,
            joints=tuple(dict.fromkeys(_joints(mechanism, gearing))),
            poses=_Poses(mechanism, scale, gearing),
            layers=tuple(_layers(stack)),
            clearance=clearance,
            steps=write_steps(stack.placed),
            notes=tuple(_notes(stack, gearing)),
            warnings=(*controls.warnings, *warnings),
        )
    raise conflicts[0]


def _proved_stack(planner: Planner, monitor: Monitor) -> tuple[Stack, Clearance]:
    """Plan from sampled gaps; if the proof finds a closer pass between samples, plan again."""
    site = planner.site
    for _ in range(_MOST_PROOFS):
        stack = _stack(site, planner.plan(monitor), planner.controls)
        clearance, pair = prove(site.sweep, side_by_side(stack.placed))
        if clearance.gap >= site.build.clearance - 1e-6 and clearance.proved > 0:
            return stack, clearance
        # The planner knows an axle's hardware only as its column.
        items = [item for item in stack.placed if item.part.name in pair.names]
        clash = frozenset(i.axles[0].column if i.seat and i.axles else i.shape for i in items)
        if clash in site.known_clashes:
            break
        site.known_clashes.add(clash)
    raise Conflict(f"{' and '.join(clearance.parts)} pass too close")


def _stack(site: Site, bays: Sequence[Bay], controls: Controls) -> Stack:
    stack = Stack(site, bays)
    frame = Frame(stack, controls.on_decks)
    for index in range(len(bays)):
        frame.add_deck(index)
        stack.add_pieces(index)
    stack.add_axles()
    frame.add_posts()
    return stack


class _Poses:
    """The poses of the mechanism's bodies, and of the gears that turn with them, in mm."""

    def __init__(self, mechanism: Mechanism, scale: float, gearing: Sequence[Train]) -> None:
        self.mechanism, self.scale, self.gearing = mechanism, scale, gearing

    def __call__(self, drive: ArrayLike) -> Mapping[str, Pose]:
        mechanism = self.mechanism
        drives = np.asarray(drive, float).reshape(-1, len(mechanism.inputs))
        poses = scaled(mechanism.poses(mechanism.solve(drives)), self.scale)
        for train in self.gearing:
            wheels = {w.axle.body: w for row in train.rows for w in row}
            if added := wheels.keys() - poses.keys():
                driver = train.rows[0][0].axle.body
                angle = self._total_turn(driver, drives, poses[driver])
                for body in sorted(added):
                    turn = np.exp(1j * train.rates[body] * angle)
                    poses[body] = Pose(turn, wheels[body].axle.centre * (1 - turn))
        return poses

    def _total_turn(self, body: str, drives: np.ndarray, pose: Pose) -> np.ndarray:
        """A body's angle from home with its whole turns, which an idler's angle depends on."""
        mechanism, along = self.mechanism, drives[:, 0]
        grid = np.linspace(min(0, along.min()), max(0, along.max()), 8001)
        path = np.outer(grid, np.eye(len(mechanism.inputs))[0])
        followed = np.unwrap(np.angle(mechanism.poses(mechanism.solve(path))[body].turn))
        rough = np.interp(along, grid, followed) - np.interp(0, grid, followed)
        return rough + np.angle(pose.turn * np.exp(-1j * rough))


def _joints(mechanism: Mechanism, gearing: Sequence[Train]) -> Iterator[tuple[str, str]]:
    blocks = {slide.block for slide in mechanism.slides}
    for bodies in mechanism.pins.values():
        moving = [body for body in bodies if body != GROUND]
        owner = next((body for body in moving if body in blocks), moving[0])
        yield from ((other, owner) for other in bodies if other != owner)
    yield from ((slide.guide, slide.block) for slide in mechanism.slides)
    for driver, driven in (mesh for train in gearing for mesh in train.meshes):
        yield driver.axle.body, driven.axle.body
        yield GROUND, driven.axle.body


def _layers(stack: Stack) -> Iterator[tuple[float, float]]:
    thickness = stack.site.build.thickness
    for index, (low, bay) in enumerate(zip(stack.decks, stack.bays, strict=True)):
        high = stack.deck_top(index)
        yield from itertools.pairwise((low, low + thickness, high - thickness, high))
        for layer in range(bay.layers):
            z = stack.layer_height(index, layer)
            yield z, z + thickness


def _notes(stack: Stack, gearing: Sequence[Train]) -> Iterator[str]:
    site, length = stack.site, stack.hardware.length
    yield f"Built at {length(site.scale)} to one unit of the design's lengths."
    first = site.mechanism.inputs[0]
    way = "anticlockwise" if first.sweep > 0 else "clockwise"
    yield f"Seen from above, the input runs {way} from the position in which it is assembled."
    for train in gearing:
        teeth = " and ".join(":".join(str(wheel.teeth) for wheel in row) for row in train.rows)
        yield (
            f"Gears of {teeth} teeth, module {train.module:.3f} mm, "
            f"with {length(train.backlash)} of backlash in each mesh."
        )
