"""What the layout arranges: flat pieces, and the axles that run through them."""

from dataclasses import dataclass, field
from typing import Literal

from export.assembly import Label, Role
from export.layout.capsules import Shape
from export.outline import Boundary
from synth.hardware.catalogue import Hub
from synth.spec.build import Drive

# The deck beneath a bay, and the deck above it.
DOWN = -1
UP = 1

Stroke = tuple[complex, ...]


class Conflict(Exception):
    """Two things want the same room at this size. The message names them.

    Most conflicts are never shown, so a message that takes work to find is given as a function.
    """

    def __str__(self) -> str:
        (message,) = self.args
        return str(message() if callable(message) else message)


class PointerConflict(Conflict):
    """It says nothing of whether the links themselves fit."""


@dataclass(frozen=True, eq=False)
class Axle:
    """A rod along z, fast in the pieces of `body` and running in all others.

    A `pin` joins links, and a `pen` stands on the base. The others are held by a deck: a `shaft`,
    a fixed `stud`, and the pin of a `slider`. `column` is the room that its hardware takes in a
    layer, and `footprint` the room that it takes in a deck. `facing` is the way that a shaft's arm
    points. A shaft that `bridges`
    its bay runs in the decks at both ends. A `flush` pin is so near its arm's hub that nothing may
    stand out behind the arm. One that is no joint of the mechanism is `called` something else.
    """

    name: str
    kind: Literal["pin", "shaft", "stud", "slider", "pen"]
    body: str
    centre: complex
    column: Shape
    footprint: Shape | None = None
    facing: complex = 1
    bridges: bool = False
    flush: bool = False
    called: str = ""

    @property
    def place(self) -> str:
        return self.called or self.name

    @property
    def title(self) -> str:
        return self.called or f"{'shaft' if self.kind == 'shaft' else 'pin'} {self.name}"


@dataclass(frozen=True)
class Engraving:
    labels: tuple[Label, ...] = ()
    strokes: tuple[Stroke, ...] = ()

    def __add__(self, other: "Engraving") -> "Engraving":
        return Engraving(self.labels + other.labels, self.strokes + other.strokes)


@dataclass(frozen=True)
class Mount:
    """How a piece is held on its shaft: by a `hub` with `screws` at these places, or by adhesive.

    A `blind` piece has no hole for the shaft, which ends in the hub. A hub faces the
    shaft's deck, unless it is `hub_up`. One whose angle matters is
    `phased`, and has `settings`: the places where its setting hole could go, the best first.
    """

    shaft: Axle
    hub: Hub | None = None
    screws: tuple[complex, ...] = ()
    blind: bool = False
    hub_up: bool = False
    phased: bool = False
    settings: tuple[complex, ...] = ()


@dataclass(frozen=True, eq=False)
class Piece:
    """A part cut from sheet, at home. It has a hole for each of its axles, and `holes` besides.

    Its edge is that of `shape`, unless there is an `outline`, which lies within the shape.
    Pieces that share one of their `contacts` are meant to touch: teeth, a block and its slot.
    A link carries force between its `points`, and if it is curved stands `bow` off their line.
    One that is cut as a V has its two bars meet at `corner`.
    """

    name: str
    title: str
    body: str
    role: Role
    shape: Shape
    axles: tuple[Axle, ...]
    holes: tuple[Boundary, ...] = ()
    outline: Boundary | None = None
    contacts: frozenset[str] = frozenset()
    engraving: Engraving = field(default_factory=Engraving)
    mount: Mount | None = None
    points: tuple[str, ...] = ()
    bow: float = 0.0
    corner: str | None = None
    layers: int = 1


@dataclass(frozen=True, eq=False)
class Claim(Piece):
    """Room in some layers for parts that a joint makes itself, such as a hub or a carriage."""


@dataclass(frozen=True)
class Tie:
    """The named piece starts `rise` layers above where another does.

    With no other, it lies `rise` layers from the deck on that `side`.
    """

    piece: str
    other: str | None
    rise: int = 0
    side: int = DOWN


@dataclass(frozen=True)
class Fitting:
    """Pieces that come together, with the ties between them."""

    pieces: tuple[Piece, ...] = ()
    ties: tuple[Tie, ...] = ()

    def __add__(self, other: "Fitting") -> "Fitting":
        return Fitting(self.pieces + other.pieces, self.ties + other.ties)

    @property
    def axles(self) -> list[Axle]:
        return list(dict.fromkeys(axle for piece in self.pieces for axle in piece.axles))


@dataclass(frozen=True)
class Bay:
    """The layers between two decks, or above the top one.

    `anchors` gives the decks, `DOWN` or `UP`, that hold each axle. The axles in `grips` rise out
    of the top layer: handles, a pen, or the shaft for a drive. `layer_of` is each piece's lowest.
    """

    layers: int
    layer_of: dict[Piece, int]
    anchors: dict[Axle, tuple[int, ...]]
    grips: tuple[Axle, ...] = ()

    @property
    def axles(self) -> list[Axle]:
        return Fitting(tuple(self.layer_of)).axles

    def side_of(self, axle: Axle) -> int:
        """The deck to which the parts on a shaft are set."""
        return self.anchors[axle][0]

    def hub_side(self, mount: Mount) -> int:
        return UP if mount.hub_up else self.side_of(mount.shaft)


@dataclass(frozen=True)
class Extras:
    """What a machine has for its user. The layout gives these up before it gives up altogether.

    A `pen` of that diameter reaches the paper, and if `pen_through` can be put in from above.
    """

    drive: Drive | None
    dials: bool = True
    stops: bool = True
    load_holes: bool = True
    pen: float = 0.0
    pen_through: bool = False
