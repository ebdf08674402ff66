"""Places and numbers as they are shown on a board, and typed into it."""

from linktui.app.fields import number
from synth.errors import InputError


def place_text(place: complex, digits: int = 10) -> str:
    return f"{round(place.real, 9) + 0:.{digits}g}, {round(place.imag, 9) + 0:.{digits}g}"


def typed_place(text: str) -> complex:
    words = text.split(";" if ";" in text else "," if "," in text else None)
    if len(words) != 2:
        raise InputError("give two numbers: x, y.")
    x, y = (typed_number(word) for word in words)
    return complex(x, y)


def typed_number(text: str) -> float:
    value = float(number(text.replace(",", "."), ""))
    if not abs(value) < 1e9:
        raise InputError("give an ordinary number, below a thousand million.")
    return value
