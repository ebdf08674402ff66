"""Array types. A point or a direction in the plane is a complex number throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
