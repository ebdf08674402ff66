"""Plain joints whose running holes are lined with sintered bronze, for less play and friction."""

from export.assembly import Component, Slab
from export.layout.components import annulus
from export.layout.joints.base import Faces
from export.layout.joints.plain import PlainPins
from export.layout.placing import Crossing, Job, Placing, When
from export.layout.plan import Axle
from export.outline import Circle
from synth.hardware.catalogue import BUSHES
from synth.model.mechanism import GROUND
from synth.spec.build import bush_in_link

# Bronze with the oil in its pores, in g/cm³.
_DENSITY = 6.7


class BushedPins(PlainPins):
    """A link that turns on a shaft keeps its bare hole, as a shaft's bush is too long for it."""

    def hole(self, axle: Axle, body: str) -> Circle:
        if body == axle.body or (axle.kind == "shaft" and body != GROUND):
            return super().hole(axle, body)
        size = self.build.shaft_diameter if axle.kind == "shaft" else self.build.pin_diameter
        return Circle(axle.centre, (BUSHES[size].across + self.build.tight_fit) / 2)

    def bear_in_deck(self, placing: Placing, axle: Axle, deck: Crossing) -> Faces:
        """Each bush is flush with its deck's outer face, and any more of it lies inside."""
        size, sheet = self.build.shaft_diameter, self.build.thickness
        long = BUSHES[size].shortest(sheet) or max(BUSHES[size].lengths)
        for job, z, face in (
            (Job.LOWER_PLATE, deck.low, "underside"),
            (Job.UPPER_PLATE, deck.high - long, "top"),
        ):
            when = When(deck.level, job)
            self._tell_how(placing, when, first=True)
            told = placing.put_on(
                axle, "bush", self._bush(placing, size, long), z, when, body=GROUND
            )
            placing.say(
                when,
                f"Bond {told} into the plate at {axle.name}, flush with its {face}.",
                first=True,
            )
        inside = max(long, sheet)
        return Faces(deck.low, deck.low + inside, deck.high - inside, deck.high)

    def bear_in_link(self, placing: Placing, axle: Axle, link: Crossing) -> tuple[float, float]:
        if axle.kind == "shaft":
            return super().bear_in_link(placing, axle, link)
        size, when = self.build.pin_diameter, When(link.level, Job.PREPARE)
        self._tell_how(placing, when)
        long = bush_in_link(size, self.build.thickness)
        bush = self._bush(placing, size, long)
        told = placing.put_on(axle, "bush", bush, link.low, when, body=link.body)
        placing.say(
            when, f"Bond {told} into {link.called} at {axle.name}, flush with its underside."
        )
        return link.low, max(link.high, link.low + long)

    def _bush(self, placing: Placing, size: float, long: float) -> Component:
        stock = BUSHES[size]
        slab = Slab(annulus(size, stock.across), 0, long)
        return placing.components.bought(
            f"bush {size:g}", stock.designation(long), "fastener", slab, density=_DENSITY
        )

    def _tell_how(self, placing: Placing, when: When, *, first: bool = False) -> None:
        placing.use(self.build.properties.adhesive)
        placing.say(
            when,
            "Wipe the oil off the outside of each bush, and keep adhesive out of its bore.",
            first=first,
        )
