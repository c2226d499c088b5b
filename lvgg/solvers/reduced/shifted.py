"""Solves (M + shift I) b = side for many shifts, none of which is worth a factorisation."""

import numpy as np
from scipy import sparse

from lvgg.utils.arrays import Array

# The error is cut by this factor. The next call starts from the answer, so little more is gained.
REDUCTION = 0.05
MOST_STEPS = 40


def solve_shifted(M: sparse.csr_array, shifts: Array, sides: Array, start: Array | None) -> Array:
    """One column for each shift: exact in a row with no edge, and else much nearer than `start`.

    Overwrites `sides`.
    """
    diagonal, linked = M.diagonal(), np.flatnonzero(np.diff(M.indptr) > 1)
    residual = sides[linked]
    sides /= shifts + diagonal[:, None]
    if len(linked):
        among = M[linked][:, linked]
        guess = (sides if start is None else start)[linked]
        residual -= among @ guess
        residual -= guess * shifts
        guess += _conjugate_gradients(among, shifts, residual)
        sides[linked] = guess
    return sides


def _conjugate_gradients(M: sparse.csr_array, shifts: Array, sides: Array) -> Array:
    """Preconditioned by the diagonal. Single precision is enough for a correction this rough."""
    scale = float(np.linalg.norm(sides)) or 1.0
    residual = np.divide(sides, scale, out=np.empty(sides.shape, np.float32))
    M, shifts = M.astype(np.float32), shifts.astype(np.float32)
    inverse = 1 / (shifts + M.diagonal()[:, None])
    direction, solution = residual * inverse, np.zeros_like(residual)
    size = _dots(residual, direction)
    enough = REDUCTION**2 * (size @ shifts)
    for _ in range(MOST_STEPS):
        image = M @ direction
        image += direction * shifts
        length = size / _dots(direction, image)
        solution += direction * length
        image *= length
        residual -= image
        smoothed = np.multiply(residual, inverse, out=image)
        size, before = _dots(residual, smoothed), size
        if size @ shifts <= enough:
            break
        direction *= size / before
        direction += smoothed
    return np.multiply(solution, scale, dtype=float)


def _dots(left: Array, right: Array) -> Array:
    """Of the columns. Never zero, so that a column which is solved already can be divided by."""
    return np.maximum(np.einsum("ij,ij->j", left, right), np.float32(1e-30))
