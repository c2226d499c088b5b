"""Work on a symmetric matrix a few rows at a time, which stay in the cache and need no copy."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from lvgg.utils.arrays import Array

# The rows of a strip. More would leave the cache, and fewer cost more calls of NumPy.
HEIGHT = 64
_BELOW = np.tri(HEIGHT, k=-1, dtype=bool)


def strips(p: int) -> list[slice]:
    return [slice(first, min(first + HEIGHT, p)) for first in range(0, p, HEIGHT)]


def upper_strips(matrix: Array) -> Iterator[tuple[slice, Array]]:
    """Views that cover the upper triangle. Each begins with a whole block on the diagonal."""
    return ((rows, matrix[rows, rows.start :]) for rows in strips(len(matrix)))


def mirror(matrix: Array) -> None:
    """Copy the upper triangle to the lower one."""
    for rows, strip in upper_strips(matrix):
        mirror_block(strip)
        matrix[rows.stop :, rows] = strip[:, len(strip) :].T


def mirror_block(strip: Array) -> None:
    """Copy the upper triangle to the lower one, in the diagonal block of one upper strip."""
    height = len(strip)
    block = strip[:, :height]
    np.copyto(block, block.T.copy(), where=_BELOW[:height, :height])


def scaled_copy(matrix: Array, scale: Array, out: Array) -> Array:
    """diag(scale) matrix diag(scale), exactly symmetric if the matrix is. It may be `out`."""
    for rows in strips(len(matrix)):
        products = np.outer(scale[rows], scale)
        products *= matrix[rows]
        out[rows] = products
    return out


@contextmanager
def in_lower_triangle(
    matrix: Array, entries: Callable[[slice, Array], Array], diagonal: Array
) -> Iterator[Array]:
    """Lend the lower triangle to another symmetric matrix, whose strips are `entries` of these.

    That one is given in LAPACK's order, where it fills the upper triangle, and may be overwritten.
    """
    blocks = [(rows, matrix[rows, rows].copy()) for rows in strips(len(matrix))]
    for rows, strip in upper_strips(matrix):
        matrix[rows.start :, rows] = entries(rows, strip).T
    np.fill_diagonal(matrix, diagonal)
    yield matrix.T
    for rows, block in blocks:
        matrix[rows, rows] = block
