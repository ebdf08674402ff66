"""What the layout arranges: flat pieces, and the axles that run through them."""

from dataclasses import dataclass, field
from typing import Literal

from export.assembly import Label, Role
from export.layout.capsules import Capsule, Shape
from export.outline import Boundary

# The deck beneath a bay, and the deck above it.
DOWN = -1
UP = 1

Stroke = tuple[complex, ...]


class Conflict(Exception):
    """Two things want the same room at this size. The message names them."""


@dataclass(frozen=True, eq=False)
class Axle:
    """A rod along z, tight in the pieces of `body` and running in all others.

    A `pin` joins links. The others are held in a deck: a keyed `shaft`, a fixed `stud`, and the
    pin of a `slider`. `column` is the room that its spacers and retainers take in a layer, and
    `footprint` the room that it takes in a deck. `facing` is where a shaft's flat faces, or the
    direction of a slider's `slot`. A shaft that `bridges` its bay runs in the decks at both ends.
    One that is no joint of the mechanism is `called` something else in the assembly steps.
    """

    name: str
    kind: Literal["pin", "shaft", "stud", "slider"]
    body: str
    centre: complex
    column: Shape
    footprint: Shape | None = None
    facing: complex = 1
    slot: Capsule | None = None
    bridges: bool = False
    called: str = ""

    @property
    def title(self) -> str:
        return self.called or f"{'shaft' if self.kind == 'shaft' else 'pin'} {self.name}"


@dataclass(frozen=True)
class Engraving:
    labels: tuple[Label, ...] = ()
    strokes: tuple[Stroke, ...] = ()

    def __add__(self, other: "Engraving") -> "Engraving":
        return Engraving(self.labels + other.labels, self.strokes + other.strokes)


@dataclass(frozen=True, eq=False)
class Piece:
    """A part cut from sheet, at home. It has a hole for each of its axles, and `holes` besides.

    Its edge is that of `shape`, unless there is an `outline`, which lies within the shape.
    Pieces that share one of their `contacts` are meant to touch: teeth, a block and its slot.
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


@dataclass(frozen=True)
class Tie:
    """The named piece lies `rise` layers above another or, with no other, above the deck."""

    piece: str
    other: str | None
    rise: int = 0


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
    of the top layer as handles.
    """

    layers: int
    layer_of: dict[Piece, int]
    anchors: dict[Axle, tuple[int, ...]]
    grips: tuple[Axle, ...] = ()
