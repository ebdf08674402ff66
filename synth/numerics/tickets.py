"""Lets kernels on several threads share out the rows of one array, without the GIL."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import extending, types
from numpy.typing import NDArray

from synth.numerics.compiled import inline_kernel

# Its one element is the next number to be handed out.
Tickets = NDArray[np.int64]


def new_tickets() -> Tickets:
    return np.zeros(1, np.int64)


@extending.intrinsic
def _add_atomically(_: Any, counter: Any, amount: Any) -> tuple[Any, Callable[..., Any]]:
    """Numba has atomic operations only for GPUs. This one returns the value before the sum."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        array = context.make_array(counter)(context, builder, values[0])
        return builder.atomic_rmw("add", array.data, values[1], "monotonic")

    return types.int64(counter, types.int64), emit


@inline_kernel
def take_ticket(tickets: Tickets) -> int:
    """The next of 0, 1, 2 and so on. No two callers get the same."""
    return _add_atomically(tickets, 1)
