"""Gives the bays' pieces their heights, and has the joints thread them on their axles."""

from collections import Counter
from collections.abc import Sequence

from export.assembly import Component, Part
from export.layout import contours
from export.layout.capsules import Capsule
from export.layout.joints.base import Seated
from export.layout.joints.hubs import put_hub, screw_holes
from export.layout.joints.shafts import build_shaft
from export.layout.labels import moved
from export.layout.pen import put_pen
from export.layout.placing import Crossing, Job, Placing, When, called, listed
from export.layout.plan import DOWN, UP, Axle, Bay, Claim, Piece
from export.layout.problem import LayoutProblem
from export.layout.setting import key_of, settings, tell_setting, use_setting_pins
from export.layout.standoffs import FOOT_HEIGHT, standoff_lengths
from export.outline import Circle, Profile
from synth.hardware.fits import END_GAP, Key
from synth.model.mechanism import GROUND

_MOST_LIFT = 3.0


class Stack:
    """`decks[i]` is the height of the underside of the deck that `bays[i]` stands on.

    A deck is two plates on standoffs, and `top` is the height above the highest layer. Once the
    axles are added, `stations` has what each passes through, `seats` how each pin is held, and
    `keys` how each piece on a shaft is.
    """

    def __init__(self, problem: LayoutProblem, bays: Sequence[Bay]) -> None:
        self.problem, self.joints, self.bays = problem, problem.joints, bays
        self.placing = Placing(problem.build)
        fits = self.joints.fits
        self.decks, self._lifts = [FOOT_HEIGHT], []
        for level, bay in enumerate(bays):
            needed = 2 * fits.deck_gap + bay.layers * fits.pitch - fits.gap
            height = sum(standoff_lengths(needed))
            self._lifts.append(self._lift(bay, height, height - needed))
            self.decks.append(self.deck_top(level) + height)
        del self.decks[-1]
        self.top = self.layer_height(len(bays) - 1, bays[-1].layers) - fits.gap + END_GAP
        phased = (piece for bay in bays for piece in bay.layer_of if self._phased(piece))
        self.settings = settings(problem, bays, phased)
        self.stations: dict[Axle, list[Crossing]] = {}
        self.seats: dict[Axle, Seated] = {}
        self.keys: dict[Piece, Key] = {}
        self.marks: dict[Piece, str] = {}

    def deck_top(self, deck: int) -> float:
        return self.decks[deck] + 2 * self.problem.build.thickness + self.problem.build.deck_space

    def layer_height(self, bay: int, layer: int) -> float:
        fits = self.joints.fits
        return self.deck_top(bay) + fits.deck_gap + self._lifts[bay] + layer * fits.pitch

    def held_by(self, deck: int) -> list[Axle]:
        above = [axle for axle, sides in self.bays[deck].anchors.items() if DOWN in sides]
        below = self.bays[deck - 1].anchors if deck else {}
        return list(dict.fromkeys([*above, *(a for a, sides in below.items() if UP in sides)]))

    def deck_under(self, piece: Piece) -> int:
        return next(index for index, bay in enumerate(self.bays) if piece in bay.layer_of)

    def add_pieces(self, level: int) -> None:
        bay = self.bays[level]
        cut = [piece for piece in bay.layer_of if not isinstance(piece, Claim)]
        names = [
            self._add_piece(piece, level) for piece in sorted(cut, key=bay.layer_of.__getitem__)
        ]
        if names:
            self.placing.say(
                When(level, Job.PREPARE),
                f"On the bench, lay out {listed(dict.fromkeys(names))}.",
                first=True,
            )
            self.placing.say(
                When(level, Job.INSTALL), "Set them in the machine as pictured.", first=True
            )
        if any(piece.role == "gear" for piece in cut):
            self.placing.say(When(level, Job.INSTALL), "Mesh the teeth exactly as pictured.")

    def add_axles(self, drive_top: float) -> None:
        """The input's shaft, if it rises out of the top layer, ends at `drive_top`."""
        for level in range(len(self.bays)):
            for axle in self.held_by(level):
                self._add_deck(axle, level)
        for axle, own in self.stations.items():
            own.sort(key=lambda one: one.low)
            rises = axle in self.bays[-1].grips
            if axle.kind == "shaft":
                self._add_shaft(axle, own, drive_top if rises else None)
            elif axle.kind == "pen":
                put_pen(self.placing, axle, own[0], self.deck_top(0), self.top if rises else None)
            else:
                grip = self.top if rises else None
                self.seats[axle] = self.joints.build_pin(self.placing, axle, own, grip)
        if self.settings:
            shafts = Counter(piece.axles[0] for piece in self.settings)
            reach = max(
                abs(self.layer_height(level, self.bays[level].layer_of[piece]) - self.decks[deck])
                for piece, (deck, *_) in self.settings.items()
                for level in [self.deck_under(piece)]
            )
            use_setting_pins(
                self.problem,
                self.placing,
                max(shafts.values()),
                reach + self.problem.build.deck_space + 15,
            )

    def _lift(self, bay: Bay, height: float, spare: float) -> float:
        """Standoffs come in steps, so the layers can rise to where the hubs need least packing."""
        fits, hubs = self.joints.fits, []
        for piece, layer in bay.layer_of.items():
            if type(piece) is Piece and piece.mount and piece.mount.hub and not piece.mount.hub_up:
                low = fits.deck_gap + layer * fits.pitch
                side = bay.side_of(piece.mount.shaft)
                space = low if side == DOWN else height - low - fits.build.thickness
                hubs.append((side, space - piece.mount.hub.height - self.joints.proud_of_deck()))

        def parts(lift: float) -> int:
            size = fits.build.shaft_diameter
            return sum(len(self.joints.packing(size, space - side * lift)) for side, space in hubs)

        return min((0.5 * n for n in range(int(min(spare, _MOST_LIFT) / 0.5) + 1)), key=parts)

    def _phased(self, piece: Piece) -> bool:
        """A part that is alone on its shaft needs no setting."""
        if isinstance(piece, Claim) or piece.mount is None:
            return False
        shaft = piece.mount.shaft
        pieces = (one for bay in self.bays for one in bay.layer_of if not isinstance(one, Claim))
        rivals = [
            one for one in pieces if one.mount and one.mount.shaft is shaft and one.mount.phased
        ]
        return piece in rivals and len(rivals) > 1

    def _add_deck(self, axle: Axle, level: int) -> None:
        low, high, sheet = self.decks[level], self.deck_top(level), self.problem.build.thickness
        deck, own = (
            Crossing(low, high, level, GROUND, "the deck", deck=True),
            self.stations.setdefault(axle, []),
        )
        if axle.kind == "slider":
            side = DOWN if DOWN in self.bays[level].anchors.get(axle, ()) else UP
            own += self.problem.sliders[axle.name].build(self.placing, axle, deck, side)
        elif axle.kind == "stud":
            own.append(Crossing(high - sheet, high, level, GROUND, "the upper plate", deck=True))
        else:
            own.append(deck)

    def _add_shaft(self, axle: Axle, stations: list[Crossing], top: float | None) -> None:
        when = build_shaft(self.joints, self.placing, axle, stations, top)
        fixed = [(one.called, one.piece) for one in stations if one.piece and one.body == axle.body]
        for _, piece in fixed:
            if piece.mount:
                hole = self.settings[piece].hole if piece in self.settings else None
                self.keys[piece] = key_of(self.problem, piece, hole, self._phased(piece))
        pinned = [name for name, piece in fixed if piece in self.settings]
        by_eye = [name for name, piece in fixed if self._phased(piece) and name not in pinned]
        tell_setting(self.problem, self.placing, when, pinned, by_eye, fixed)

    def _add_piece(self, piece: Piece, level: int) -> str:
        # In its own file a part lies along x, with its first hole at the origin.
        bay, build = self.bays[level], self.problem.build
        z, when = self.layer_height(level, bay.layer_of[piece]), When(level, Job.PREPARE)
        first, bar = piece.axles[0], piece.shape.capsules[0]
        along = piece.axles[-1].centre - first.centre if piece.outline else bar.end - bar.start
        turn = along / abs(along) if along else first.facing
        if piece.shape is first.column:
            bore = build.pin_diameter + build.tight_fit
            component = self.placing.components.cut_ring(piece.title, bore, bar.radius, piece.role)
        else:
            component = self._cut(piece, turn.conjugate(), -first.centre * turn.conjugate())
        part = Part(piece.name, component, piece.body, turn, first.centre, z)
        self.marks[piece] = component.mark
        self.placing.put(part, when, piece.contacts | {a.name for a in piece.axles}, piece.shape)
        station = Crossing(
            z,
            z + build.thickness,
            level,
            piece.body,
            called(component),
            piece,
            bay.hub_side(piece.mount) if piece.mount else DOWN,
        )
        for axle in piece.axles:
            self.stations.setdefault(axle, []).append(station)
        if piece.mount and piece.mount.hub:
            side = bay.hub_side(piece.mount)
            put_hub(
                self.placing,
                piece.mount,
                part,
                side,
                self.problem.hub_room(piece, side).pieces,
                when,
            )
        return called(component)

    def _cut(self, piece: Piece, turn: complex, shift: complex) -> Component:
        capsules, build, mount = piece.shape.capsules, self.problem.build, piece.mount
        edge = Profile(piece.outline) if piece.outline else contours.union(capsules)
        drilled = [
            a
            for a in piece.axles
            if a.kind != "pen" and not (mount and mount.blind and a is mount.shaft)
        ]
        holes = [*(self.joints.hole(axle, piece.body) for axle in drilled), *piece.holes]
        holes += screw_holes(mount) if mount else []
        if piece in self.settings:
            holes.append(
                Circle(self.settings[piece].hole, (build.pin_diameter + build.tight_fit) / 2)
            )

        def local(point: complex) -> complex:
            return point * turn + shift

        return self.placing.components.cut(
            piece.name,
            piece.title,
            piece.role,
            Profile(edge.outer, (*edge.holes, *holes)).moved(turn, shift),
            moved(piece.engraving, turn, shift),
            [Capsule(local(start), local(end), radius) for start, end, radius in capsules],
            [(axle.name, local(axle.centre)) for axle in piece.axles if len(axle.name) < 5],
        )
