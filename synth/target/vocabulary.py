"""The functions, constants and signs that a formula may use."""

from collections.abc import Callable
from typing import Any

import numpy as np

Operation = Callable[..., Any]

# Rounding can leave an argument this far outside a function's domain, as in sqrt(2 - x²) at √2.
_ROUNDING = 1e-13


def _within(function: Operation, least: float, most: float) -> Operation:
    def tolerant(value: Any) -> Any:
        clipped = np.clip(value, least, most)
        return function(np.where(np.abs(value - clipped) < _ROUNDING, clipped, value))

    return tolerant


def _comparison(holds: Operation) -> Operation:
    return lambda left, right: np.where(np.isnan(left + right), np.nan, holds(left, right))


def _choice(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


CONSTANTS = {"pi": np.pi, "tau": 2 * np.pi, "e": np.e}

_OF_ONE: dict[str, Operation] = {
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "cot": lambda angle: 1 / np.tan(angle),
    "sec": lambda angle: 1 / np.cos(angle),
    "csc": lambda angle: 1 / np.sin(angle),
    "asin": _within(np.arcsin, -1, 1),
    "acos": _within(np.arccos, -1, 1),
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "acosh": _within(np.arccosh, 1, np.inf),
    "atanh": np.arctanh,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "log2": np.log2,
    "sqrt": _within(np.sqrt, 0, np.inf),
    "cbrt": np.cbrt,
    "abs": np.abs,
    "sign": np.sign,
    "floor": np.floor,
    "ceil": np.ceil,
    "radians": np.radians,
    "degrees": np.degrees,
}

# Each function, and how many arguments it takes.
FUNCTIONS: dict[str, tuple[Operation, int]] = {
    **{name: (function, 1) for name, function in _OF_ONE.items()},
    "min": (np.minimum, 2),
    "max": (np.maximum, 2),
    "atan2": (np.arctan2, 2),
    "hypot": (np.hypot, 2),
    "pow": (np.power, 2),
    "mod": (np.mod, 2),
    "if": (_choice, 3),
}

SIGNS: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
COMPARISONS: dict[str, Operation] = {
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
}

SYNONYMS = {
    "π": "pi",
    "τ": "tau",
    "θ": "theta",
    "ϑ": "theta",
    "α": "alpha",
    "log": "ln",
    "lg": "log10",
    "sgn": "sign",
    "power": "pow",
    "rad": "radians",
    "deg": "degrees",
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")},
}

# Where there is only one variable, the other letters that people use for it.
LONE_VARIABLE = {"theta": ("x", "t"), "s": ("t",)}
