"""A small Cholesky factor that gains and loses one variable at a time.

R is upper triangular in its leading m x m block, with padded rows. What lies outside that
triangle is scratch. LAPACK has no such updates, and is slower on matrices this small.
"""

import numpy as np

from lvgg.solvers.dual.kernels.vector import LANES, add_multiple, add_rows, compiled
from lvgg.utils.arrays import Array


@compiled
def factor(R: Array, m: int, offsets: Array, scratch: Array) -> bool:
    """Replace the upper triangle by its factor. False unless it was positive definite."""
    for i in range(m):
        row = R[i]
        for k in range(i):
            scratch[k] = -R[k, i]
        add_rows(row, R, offsets, scratch, i, i, m)
        if not row[i] > 0:
            return False
        scale = R.dtype.type(1) / np.sqrt(row[i])
        for k in range(np.uint64(i), np.uint64(m)):
            row[k] *= scale
    return True


@compiled
def forward(R: Array, m: int, x: Array, offsets: Array, scratch: Array) -> None:
    """Solve R'y = x in place, a block at a time."""
    for start in range(0, m, LANES):
        stop = min(start + LANES, m)
        add_rows(x, R, offsets, scratch, start, start, stop)
        for i in range(start, stop):
            x[i] /= R[i, i]
            scratch[i] = -x[i]
            add_multiple(x, scratch[i], R[i], i + 1, stop)


@compiled
def backward(R: Array, m: int, z: Array, x: Array) -> None:
    """Solve Rx = z."""
    for i in range(m - 1, -1, -1):
        total = z[i]
        for k in range(np.uint64(i + 1), np.uint64(m)):
            total -= R[i, k] * x[k]
        x[i] = total / R[i, i]


@compiled
def remove(R: Array, m: int, gone: int, solved: Array) -> None:
    """Drop a variable by Givens rotations, which also keep the forward solutions in `solved`."""
    for i in range(m):
        for k in range(np.uint64(max(gone, i - 1)), np.uint64(m - 1)):
            R[i, k] = R[i, k + np.uint64(1)]
    for i in range(gone, m - 1):
        length = np.sqrt(R[i, i] * R[i, i] + R[i + 1, i] * R[i + 1, i])
        cos, sin = R[i, i] / length, R[i + 1, i] / length
        for k in range(np.uint64(i), np.uint64(m - 1)):
            upper, lower = R[i, k], R[i + 1, k]
            R[i, k], R[i + 1, k] = cos * upper + sin * lower, cos * lower - sin * upper
        for side in range(len(solved)):
            upper, lower = solved[side, i], solved[side, i + 1]
            solved[side, i], solved[side, i + 1] = (
                cos * upper + sin * lower,
                cos * lower - sin * upper,
            )
