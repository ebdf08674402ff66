"""A board's grid on a canvas: its crossings, and the numbers beside and below them."""

from linktui.app.boards.window import Window, multiples, round_step
from linktui.app.canvas import Canvas
from linktui.app.widgets.picture import FAINT, MUTED
from linktui.app.widgets.plot import tick_label

# The columns that are kept for the numbers of y.
GUTTER = 6


def draw_grid(canvas: Canvas, window: Window, steps: complex, *, crossings: bool) -> None:
    """Crossings and numbers are thinned to the multiples of `steps` that there is room for."""
    low, high = window.low, window.high
    dots = _coarser(steps, complex(6 * window.dot.real, 6 * window.dot.imag))
    if crossings:
        across = multiples(dots.real, low.real, high.real)
        up = multiples(dots.imag, low.imag, high.imag)
        canvas.dots(window(across[:, None] + 1j * up), FAINT)
    numbers = _coarser(dots, complex(12 * window.dot.real, 9 * window.dot.imag))
    for value in multiples(numbers.imag, low.imag, high.imag):
        row = round(float(window(1j * value).imag)) // 4
        canvas.text(0, row, _fitting(value).rjust(GUTTER - 1), MUTED)
    free = GUTTER - 2
    for value in multiples(numbers.real, low.real, high.real):
        label = tick_label(value)
        column = round(float(window(value).real)) // 2 - len(label) // 2
        column = min(column, canvas.width - len(label))
        if column >= free:
            canvas.text(column, canvas.height - 1, label, MUTED)
            free = column + len(label) + 1


def _coarser(steps: complex, least: complex) -> complex:
    """The first round multiples of these steps that are so long."""

    def one(step: float, length: float) -> float:
        return step * round_step(max(length / step, 1))

    return complex(one(steps.real, least.real), one(steps.imag, least.imag))


def _fitting(value: float) -> str:
    """A number that does not fit beside the grid is left out, since it must not be cut."""
    label = tick_label(value)
    return label if len(label) <= GUTTER else ""
