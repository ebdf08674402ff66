"""Lays a mechanism out at one size."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from export.assembly import Assembly, Clearance
from export.layout.bays import Planner
from export.layout.controls import Controls
from export.layout.describe import describe, sections
from export.layout.drive import BARE_SHAFT, MotorMount
from export.layout.frame import Frame
from export.layout.gears import Train, trains
from export.layout.links import Links
from export.layout.plan import Bay, Conflict
from export.layout.problem import LayoutProblem
from export.layout.proof import prove, side_by_side
from export.layout.stack import Stack
from export.layout.sweep import scaled
from export.layout.webs import material_warnings
from synth.analysis.structure import pin_owner
from synth.model.mechanism import GROUND, Mechanism, Pose
from synth.progress import Monitor

_MOST_PROOFS = 12


def plan_machine(
    problem: LayoutProblem, monitor: Monitor
) -> Iterator[tuple[Planner, Sequence[Train], list[Bay]]]:
    """A plan for each way of gearing that has one. Raises `Conflict` once there are no more."""
    mechanism, controls = problem.mechanism, Controls(problem)
    phased = {body for pair in mechanism.gears for body in pair.bodies}
    links = Links(
        problem, controls.additions, phased | {one.axle.body for one in controls.on_decks}
    )
    conflicts = []
    for gearing in itertools.product(*(trains(problem, pair) for pair in mechanism.gears)):
        pairs = zip(mechanism.gears, gearing, strict=True)
        wheels = {pair.bodies[1]: train.fitting(problem.joints) for pair, train in pairs}
        planner = Planner(problem, controls, links, wheels)
        try:
            yield planner, gearing, planner.plan(monitor)
        except Conflict as conflict:
            conflicts.append(conflict)
    raise conflicts[0] if conflicts else Conflict("some parts pass too close")


def build_machine(name: str, problem: LayoutProblem, monitor: Monitor) -> Assembly:
    """Raises `Conflict` if there is no layout with the problem's scale, hardware and extras."""
    stack, controls, gearing, clearance = proved_stack(problem, monitor)
    parts = tuple(sorted((item.part for item in stack.placing.placed), key=lambda part: part.z))
    warnings = material_warnings(dict.fromkeys(part.component for part in parts), problem.joints)
    return Assembly(
        name=name,
        mechanism=problem.mechanism,
        build=problem.build,
        scale=problem.scale,
        parts=parts,
        joints=tuple(dict.fromkeys(_joints(problem.mechanism, gearing))),
        poses=_Poses(problem.mechanism, problem.scale, gearing),
        layers=tuple(_layers(stack)),
        clearance=clearance,
        steps=stack.placing.steps(),
        structure=describe(stack, gearing),
        supplies=tuple(stack.placing.supplies),
        sections=tuple(sections(stack)),
        notes=tuple(_notes(stack, gearing)),
        warnings=(*controls.warnings, *warnings),
    )


def proved_stack(
    problem: LayoutProblem, monitor: Monitor
) -> tuple[Stack, Controls, Sequence[Train], Clearance]:
    """Plan from sampled gaps; if the proof finds a closer pass between samples, plan again."""
    for planner, gearing, bays in plan_machine(problem, monitor):
        for _ in range(_MOST_PROOFS):
            stack = _stack(problem, bays, planner.controls)
            clearance, pair = prove(problem.sweep, side_by_side(stack.placing.placed))
            if clearance.gap >= problem.build.clearance - 1e-6 and clearance.proved > 0:
                return stack, planner.controls, gearing, clearance
            clash = frozenset(i.claim for i in stack.placing.placed if i.part.name in pair.names)
            if clash in problem.known_clashes:
                raise Conflict(f"{' and '.join(clearance.parts)} pass too close")
            problem.known_clashes.add(clash)
            bays = planner.plan(monitor)
    raise AssertionError("planning ends in a conflict")


def _stack(problem: LayoutProblem, bays: Sequence[Bay], controls: Controls) -> Stack:
    stack, motor = Stack(problem, bays), None
    if problem.extras.drive == "nema17":
        motor = MotorMount(
            problem.build, controls.input_shaft, stack.deck_top(len(bays) - 1), stack.top
        )
    frame = Frame(stack, controls.on_decks, motor)
    for index in range(len(bays)):
        stack.add_pieces(index)
    for index in range(len(bays)):
        frame.add_deck(index)
    frame.add_motor()
    stack.add_axles(motor.shaft_top if motor else stack.top + BARE_SHAFT)
    frame.finish()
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
    for point, bodies in mechanism.pins.items():
        owner = pin_owner(mechanism, point)
        yield from ((other, owner) for other in bodies if other != owner)
    yield from ((slide.guide, slide.block) for slide in mechanism.slides)
    for driver, driven in (mesh for train in gearing for mesh in train.meshes):
        yield driver.axle.body, driven.axle.body
        yield GROUND, driven.axle.body


def _layers(stack: Stack) -> Iterator[tuple[float, float]]:
    thickness = stack.problem.build.thickness
    for index, (low, bay) in enumerate(zip(stack.decks, stack.bays, strict=True)):
        high = stack.deck_top(index)
        yield from ((low, low + thickness), (high - thickness, high))
        for layer in range(bay.layers):
            z = stack.layer_height(index, layer)
            yield z, z + thickness


def _notes(stack: Stack, gearing: Sequence[Train]) -> Iterator[str]:
    problem, length = stack.problem, stack.joints.length
    yield f"Built at {length(problem.scale)} to one unit of the design's lengths."
    build = problem.build
    yield (
        f"The pins are {length(build.pin_diameter)}, the shafts {length(build.shaft_diameter)}, "
        f"and the links {length(round(build.link_width, 1))} wide."
    )
    if build.material == "printed":
        yield f"Print every part solid, and {length(build.thickness)} thick."
    if build.bushes:
        yield "The running holes have bronze bushes. build.bushes = false leaves them out."
    first = problem.mechanism.inputs[0]
    way = "anticlockwise" if first.sweep > 0 else "clockwise"
    yield f"Seen from above, the input runs {way} from the position in which it is assembled."
    for train in gearing:
        teeth = " and ".join(":".join(str(wheel.teeth) for wheel in row) for row in train.rows)
        yield (
            f"Gears of {teeth} teeth, module {train.module:.3f} mm, "
            f"with {length(train.backlash)} of backlash in each mesh."
        )
