"""What a user may choose about a film or a still. Light to import."""

from collections.abc import Mapping
from dataclasses import dataclass

from synth.errors import InputError

VIEWS: Mapping[str, str] = {
    "auto": "the view in which this mechanism is easiest to follow",
    "parts": "the real parts from above, in layer order",
    "skeleton": "links as bars and joints as circles",
    "stages": "each stage's skeleton, side by side",
    "3d": "the shaded stack, which can be exploded",
}
THEMES = ("light", "dark")
SUFFIXES = (".gif", ".mp4", ".png", ".svg", ".pdf")

# Each is the least and the greatest value allowed.
WIDTHS = (320, 3840)
HEIGHTS = (240, 2160)
FRAME_RATES = (1, 60)
SECONDS = (0.5, 120)
EXPLOSIONS = (0, 5)


@dataclass(frozen=True)
class FilmOptions:
    """`size` is the width and height in pixels, and `seconds` the length of one loop.

    `explode` parts the layers of the 3d view: 1 doubles the height of the stack.
    """

    view: str = "auto"
    size: tuple[int, int] = (1280, 720)
    fps: int = 25
    seconds: float = 5.0
    theme: str = "light"
    explode: float = 0.0

    def __post_init__(self) -> None:
        _require_choice("view", self.view, tuple(VIEWS))
        _require_choice("theme", self.theme, THEMES)
        if not isinstance(self.size, tuple | list) or len(self.size) != 2:
            raise InputError(f"{self.size!r} is not a width and a height in pixels.", "size")
        width, height = self.size
        _require_range("size", width, WIDTHS, "a width in whole pixels", whole=True)
        _require_range("size", height, HEIGHTS, "a height in whole pixels", whole=True)
        if width % 2 or height % 2:
            raise InputError(
                f"video needs an even width and height. Use {width + width % 2:g}x"
                f"{height + height % 2:g}.",
                "size",
            )
        _require_range("fps", self.fps, FRAME_RATES, "a whole number of frames", whole=True)
        _require_range("seconds", self.seconds, SECONDS, "a length in seconds")
        _require_range("explode", self.explode, EXPLOSIONS, "a number")
        if self.explode and self.view not in ("auto", "3d"):
            raise InputError(
                f"the {self.view} view cannot be exploded. Use the 3d view, or leave explode out.",
                "explode",
            )
        object.__setattr__(self, "size", (int(width), int(height)))
        object.__setattr__(self, "fps", int(self.fps))

    @property
    def frames(self) -> int:
        return max(2, round(self.fps * self.seconds))


def parse_size(text: str) -> tuple[int, int]:
    """The width and height in text such as `1280x720`."""
    sides = [side.strip() for side in text.lower().replace("×", "x").split("x")]
    if len(sides) != 2 or not all(side.isdecimal() and len(side) < 10 for side in sides):
        raise InputError(f"{text!r} is not a size. Give pixels, such as 1280x720.", "size")
    return int(sides[0]), int(sides[1])


def _require_choice(key: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"there is no {key} {value!r}. Use one of: {', '.join(choices)}.", key)


def _require_range(
    key: str, value: float, ends: tuple[float, float], what: str, *, whole: bool = False
) -> None:
    number = isinstance(value, int | float) and not isinstance(value, bool)
    if not number or not ends[0] <= value <= ends[1] or (whole and value != int(value)):
        raise InputError(f"{value!r} will not do. Give {what} from {ends[0]} to {ends[1]}.", key)
