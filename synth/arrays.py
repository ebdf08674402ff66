"""Array types. A point or a direction in the plane is a complex number throughout."""

from collections.abc import Iterable
from functools import reduce
from operator import add
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Array = TypeVar("Array", bound=np.ndarray)


def extent(points: Floats | Points) -> complex:
    """The width and height of the box around them."""
    return complex(np.ptp(points.real), np.ptp(points.imag))


def total(arrays: Iterable[Array]) -> Array:
    """The sum of one or more arrays."""
    return reduce(add, arrays)
