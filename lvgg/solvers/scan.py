"""Finds the large entries of C - W, without holding it whole."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lvgg.model.cholesky import Cholesky, InverseColumns
from lvgg.model.problem import Penalty
from lvgg.utils.arrays import Array
from lvgg.utils.threads import shared_out

# A band of columns is worked through in tiles of this many rows, which stay in the cache.
BAND, TILE = 256, 768
# Rows that are gathered and copied at a time, for the same reason.
PIECE = 512


class LargeEntries(NamedTuple):
    """The pairs i < j that a scan has found.

    `dual_norm` is at least the entry's size over its penalty, and barely more. Above 1, the entry
    is outside the box.
    """

    rows: Array
    columns: Array
    dual_norm: Array


def large_entries(
    X: Array, G: Array, S: Cholesky | None, penalty: Penalty, share: float, limit: int
) -> LargeEntries | None:
    """Every i < j with |X'X - GG' - S^-1|_ij above share * Lambda_ij, and perhaps a few just below.

    S is given by its factor, or by None if it is diagonal. None if there are more than `limit`.
    Works in single precision where that can tell, and lowers the threshold by the worst rounding
    error of a dot product, so no entry is ever missed.
    """
    tiles = GradientTiles(X, G, S, penalty)

    def band(first: int) -> Iterator[LargeEntries]:
        for top, tile in tiles.band(first):
            weights = tiles.penalty.tile(slice(top, top + TILE), slice(first, first + BAND))
            large = np.abs(tile, out=tile) > share * weights - tiles.margin
            i, j = below_diagonal(large, top - first)
            with np.errstate(divide="ignore"):
                weights = np.broadcast_to(weights, tile.shape)[i, j]
                dual_norm = (tile[i, j].astype(float) + tiles.margin) / weights
            yield LargeEntries(i + top, j + first, dual_norm)

    return gathered(band, tiles.order, limit)


def below_diagonal(marked: Array, offset: int) -> tuple[Array, Array]:
    """The rows and columns of a tile's marked entries that lie below the diagonal.

    The tile starts `offset` rows below it.
    """
    i, j = np.divmod(np.flatnonzero(marked), marked.shape[1])
    below = i + offset > j
    return i[below], j[below]


def gathered(
    band: Callable[[int], Iterator[LargeEntries]], order: Array, limit: int
) -> LargeEntries | None:
    """What is found in all bands, by the variables' own positions. None if it is over `limit`."""

    def listed(first: int) -> list[LargeEntries]:
        pieces, room = [], limit
        for piece in band(first):
            pieces.append(piece)
            if (room := room - len(piece.rows)) < 0:
                break
        return pieces

    with shared_out(listed, range(0, len(order), BAND)) as bands:
        pieces, room = [], limit
        for each in bands:
            pieces += each
            if (room := room - sum(len(piece.rows) for piece in each)) < 0:
                return None
    first, second, dual_norm = map(np.concatenate, zip(*pieces, strict=True))
    first, second = order[first], order[second]
    return LargeEntries(np.minimum(first, second), np.maximum(first, second), dual_norm)


class GradientTiles:
    """The gradient C - W over lambda1, computed a tile at a time.

    That is (X'X - GG' - S^-1) / lambda1, to within `margin`, in the `order` in which S is factored.
    """

    def __init__(self, X: Array, G: Array, S: Cholesky | None, penalty: Penalty) -> None:
        n, p = X.shape
        self.order, self.n_alone, self.penalty = np.arange(p), math.inf, penalty
        if S is not None and S.plan.n_alone < p:
            self.order, self.n_alone = S.plan.order, S.plan.n_alone
            self.inverse, self.penalty = InverseColumns(S), penalty.restricted(self.order)
        self.n = n
        squares = (np.einsum("ki,ki->i", X, X) + np.einsum("ik,ik->i", G, G)) / penalty.lambda1
        terms = 2 * (n + G.shape[1] + 4) * float(squares.max())
        dtype = np.float32 if terms * np.finfo(np.float32).eps < 0.1 else np.float64
        self.margin = terms * float(np.finfo(dtype).eps)
        self.Z: Array = np.empty((p, n + G.shape[1]), dtype)
        for top in range(0, p, PIECE):
            members = self.order[top : top + PIECE]
            both = np.hstack([X.T[members], G[members]])
            np.divide(both, np.sqrt(penalty.lambda1), out=self.Z[top : top + PIECE])

    def band(self, first: int) -> Iterator[tuple[int, Array]]:
        """BAND columns from the diagonal down, as each tile's first row and its entries."""
        signed = self.Z[first : first + BAND].copy()
        signed[:, self.n :] *= -1
        inverse = self.inverse(first, first + BAND) if first + BAND > self.n_alone else None
        for top in range(first, len(self.Z), TILE):
            tile = self.Z[top : top + TILE] @ signed.T
            if inverse is not None:
                part = inverse[top - first : top - first + TILE]
                tile -= np.multiply(part, 1 / self.penalty.lambda1, out=np.empty_like(tile))
            yield top, tile


def row_products(left: Array, right: Array, rows: Array, columns: Array) -> Array:
    """The entries (rows, columns) of left @ right.T, a cache-sized piece at a time."""
    products = np.empty(len(rows))
    for first in range(0, len(rows), PIECE):
        piece = slice(first, first + PIECE)
        products[piece] = np.einsum("ij,ij->i", left[rows[piece]], right[columns[piece]])
    return products
