"""A pen at the tracing point: a collar holds it in its link, and it draws on the base."""

import numpy as np
import shapely

from export.assembly import Slab
from export.layout.capsules import Capsule, strip
from export.layout.placing import LAST, Crossing, Job, Placing, When
from export.layout.plan import Axle, Engraving
from export.layout.problem import LayoutProblem
from export.layout.sweep import Sweep
from export.outline import Circle, Profile, as_xy
from synth.arrays import Points
from synth.hardware.catalogue import COLLARS
from synth.model.regions import Regions

# The holder's bore, in mm, and what it takes.
PENS = {
    8.0: "Pencil, standard, up to 8 mm across",
    3.0: "Ballpoint refill, plastic tube, 3 mm across",
}
# The layers kept free between the paper and the pen's link, so that a hand can change the paper.
LAYERS_OVER_PAPER = 2
_PAPER, _MARGIN, _PROUD, _WOOD = 0.1, 8.0, 25.0, 0.7


def put_pen(placing: Placing, axle: Axle, link: Crossing, base: float, top: float | None) -> None:
    """The pen rises above any `top`. Otherwise it is cut off at its holder."""
    size, when = axle.column.capsules[0].radius, When(link.level, Job.PREPARE)
    collar = next(one for one in COLLARS.rows if one.across == 2 * size and one.size in PENS)
    holder = placing.components.ring("pen holder", collar)
    told = placing.put_on(axle, "holder", holder, link.high, when)
    placing.use(placing.components.build.properties.adhesive)
    placing.say(
        when,
        f"Bond {told} on top of {link.called}, over the hole at {axle.name}: it holds the pen.",
    )
    long = int((link.high + collar.height if top is None else top + _PROUD) - base - _PAPER)
    name = PENS[collar.size] + (
        f", cut to {long} mm" if top is None else f", {long} mm long or more"
    )
    slab = Slab(Profile(Circle(0, collar.size / 2)), 0, long)
    pen = placing.components.bought("pen", name, "fastener", slab, density=_WOOD)
    when = When(link.level, Job.PREPARE) if top is None else When(LAST, Job.FINISH)
    told = placing.put_on(axle, "pen", pen, base + _PAPER, when)
    placing.say(when, f"Put {told} in its holder.")
    placing.say(
        When(LAST, Job.FINISH),
        "Tape paper to the base, within the engraved outline. Let the pen down onto it, and nip "
        "the holder's set screw.",
    )


def has_room_for_paper(sweep: Sweep, regions: Regions) -> bool:
    """A path that runs along a region's edge, as a foot does along a floor, has none."""
    mechanism = sweep.mechanism
    tracer = mechanism.output.points[0]
    track = sweep.track(sweep.scale * mechanism.home[tracer], str(mechanism.body_with(tracer)))
    return not regions or bool(regions.allow(np.array(_corners(track)), _MARGIN).all())


def _corners(track: Points) -> list[complex]:
    hull = shapely.MultiPoint(as_xy(track)).convex_hull
    box = hull.buffer(_MARGIN, quad_segs=2).oriented_envelope
    return [complex(x, y) for x, y in np.array(box.exterior.coords)]


def paper(problem: LayoutProblem, axle: Axle) -> tuple[tuple[Capsule, ...], Engraving]:
    """The rim of the material that the base needs under the pen, and the paper's outline."""
    corners = _corners(problem.sweep.track(axle.centre, axle.body))
    return strip(corners, _MARGIN / 2), Engraving(strokes=(tuple(corners),))
