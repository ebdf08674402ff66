"""The four tasks as the app presents them. Light, since the first screen needs it."""

from collections.abc import Mapping
from dataclasses import dataclass

# A field of the form that is no key of the spec: the numbers of a smooth path's sharp points.
CORNERS = "corners"
_TABLE = ("target.points", "target.columns", "target.interpolation")
_FILE = ("target.file", "target.columns", "target.interpolation")


@dataclass(frozen=True)
class Task:
    """`sources` are the ways to give the curve, each with its keys; the first is the default.

    `example` is the text that a new design starts with, so that it can be searched at once.
    """

    title: str
    about: str
    formula_help: str
    sources: Mapping[str, tuple[str, ...]]
    example: Mapping[str, str]


# The ways to start from an empty drawing: a title and what it is about.
BY_HAND = {
    "draw": ("Draw a path", "Click its points or draw it freehand, and a linkage is found for it."),
    "sketch": ("Sketch a linkage", "Place pivots and links, drag them, and watch it move."),
}
TASKS = {
    "periodic": Task(
        "Periodic motion",
        "A slider follows your curve once for each turn of a crank, as it would behind a cam.",
        "The slider's place for the crank angle theta, in radians",
        {
            "Formula": ("target.expression",),
            "Table": (*_TABLE, "target.period"),
            "File": (*_FILE, "target.period"),
            "Dwells and rises": ("target.segments", "target.period"),
        },
        {
            "target.expression": "20 sin(theta) + 4 sin(2 theta)",
            "target.segments": "100  20  cycloidal\n150\n300  0  harmonic\n360",
        },
    ),
    "function": Task(
        "Function y = f(x)",
        "One lever sets x and another shows y, over a limited swing.",
        "y as a formula in x, such as log10(x) or x^2",
        {"Formula": ("target.expression", "target.x"), "Table": _TABLE, "File": _FILE},
        {"target.expression": "log10(x)", "target.x": "1, 2"},
    ),
    "two-input": Task(
        "Function z = f(x, y)",
        "Two levers set x and y, and a third shows z.",
        "z as a formula in x and y, or the output angle in theta and alpha (radians)",
        {
            "Formula": ("target.expression", "target.x", "target.y"),
            "Formula in angles": ("target.expression", "target.theta", "target.alpha"),
            "Table": _TABLE,
            "File": _FILE,
        },
        {
            "target.expression": "sqrt(x^2 + y^2)",
            "target.x": "1, 2",
            "target.y": "1, 2",
            "target.theta": "10, 50",
            "target.alpha": "60, 70",
        },
    ),
    "path": Task(
        "Path of a point",
        "A point on a link traces your curve, or passes through your points.",
        "A coordinate as a formula in s, which runs from 0 to 1",
        {
            "Table": (*_TABLE, CORNERS, "target.curve"),
            "Formula": ("target.x", "target.y"),
            "File": (*_FILE, "target.layer", "target.curve"),
        },
        {
            "mechanism.links": "8",
            "target.points": "x\ty\n0\t0\n20\t9\n40\t12\n60\t10\n80\t4",
            "target.interpolation": "smooth",
            "target.x": "40 cos(2 pi s)",
            "target.y": "15 sin(2 pi s)",
        },
    ),
}
