"""Small dense linear algebra for kernels, free of BLAS and so of its threads."""

import numpy as np

from synth.arrays import Floats
from synth.numerics.compiled import kernel


@kernel
def cholesky_solve(matrix: Floats, vector: Floats, size: int) -> bool:
    """Solve the leading `size` rows of a symmetric system, of which the lower triangle is read.

    The factor replaces that triangle and the solution replaces `vector`. Returns False if the
    matrix is not positive definite.
    """
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            if i > j:
                matrix[i, j] = rest / matrix[j, j]
            elif rest > 0:
                matrix[i, i] = np.sqrt(rest)
            else:
                return False
    for i in range(size):
        rest = vector[i]
        for k in range(i):
            rest -= matrix[i, k] * vector[k]
        vector[i] = rest / matrix[i, i]
    for i in range(size - 1, -1, -1):
        vector[i] /= matrix[i, i]
        for k in range(i):
            vector[k] -= matrix[i, k] * vector[i]
    return True
