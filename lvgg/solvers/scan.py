"""Finds the large entries of a difference of thin products, without holding it whole."""

import numpy as np
from scipy import sparse

from lvgg.model.problem import Penalty
from lvgg.utils.arrays import Array

TILE = 512


def large_entries(
    X: Array, G: Array, T: sparse.csr_array, penalty: Penalty, share: float, limit: int
) -> tuple[Array, Array] | None:
    """Every i < j with |X'X - GG' - T|_ij above share * Lambda_ij, and perhaps a few just below.

    None if there are more than `limit`. Works in single precision where that can tell, and lowers
    the threshold by the worst rounding error of a dot product, so no entry is ever missed.
    """
    p = X.shape[1]
    left = np.hstack([X.T, G]) / np.sqrt(penalty.lambda1)
    squares = np.einsum("ij,ij->i", left, left)
    terms = 2 * (left.shape[1] + 4)
    single = terms * np.finfo(np.float32).eps * squares.max() < 0.1
    left = left.astype(np.float32 if single else float, copy=False)
    margin = terms * np.finfo(left.dtype).eps * squares.max()
    right = left.copy()
    right[:, len(X) :] *= -1
    found: list[tuple[Array, Array]] = []
    for top in range(0, p, TILE):
        band = T[top : top + TILE].tocoo()
        for side in range(top, p, TILE):
            tile = left[top : top + TILE] @ right[side : side + TILE].T
            inside = (band.col >= side) & (band.col < side + TILE)
            tile[band.row[inside], band.col[inside] - side] -= band.data[inside] / penalty.lambda1
            bound = penalty.tile(slice(top, top + TILE), slice(side, side + TILE))
            large = np.flatnonzero(np.abs(tile, out=tile) > share * bound - float(margin))
            rows, columns = np.divmod(large, tile.shape[1])
            upper = rows + top < columns + side
            found.append((rows[upper] + top, columns[upper] + side))
            limit -= int(upper.sum())
            if limit < 0:
                return None
    return np.concatenate([i for i, _ in found]), np.concatenate([j for _, j in found])


def row_products(left: Array, right: Array, rows: Array, columns: Array) -> Array:
    """The entries (rows, columns) of left @ right.T, a cache-sized piece at a time."""
    products = np.empty(len(rows))
    for first in range(0, len(rows), TILE):
        piece = slice(first, first + TILE)
        products[piece] = np.einsum("ij,ij->i", left[rows[piece]], right[columns[piece]])
    return products
