"""Finds the large entries of C - W, without holding it whole."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lvgg.model.cholesky import Cholesky, InverseColumns
from lvgg.model.problem import Penalty
from lvgg.utils.arrays import Array
from lvgg.utils.threads import shared_out

# A band of columns is worked through in tiles of this many rows, which stay in the cache.
BAND, TILE = 256, 768
PIECE = 512


class Found(NamedTuple):
    """Pairs i < j. `reach` is at least the entry's size over its penalty, and barely more."""

    rows: Array
    columns: Array
    reach: Array


def large_entries(
    X: Array, G: Array, S: sparse.csr_array | None, penalty: Penalty, share: float, limit: int
) -> Found | None:
    """Every i < j with |X'X - GG' - S^-1|_ij above share * Lambda_ij, and perhaps a few just below.

    None if there are more than `limit`. Works in single precision where that can tell, and lowers
    the threshold by the worst rounding error of a dot product, so no entry is ever missed.
    """
    scan = _Scan(X, G, S, penalty, share, limit)
    with shared_out(scan.band, range(0, X.shape[1], BAND)) as bands:
        pieces = []
        for band in bands:
            pieces += band
            limit -= sum(len(piece.rows) for piece in band)
            if limit < 0:
                return None
    first, second, reach = map(np.concatenate, zip(*pieces, strict=True))
    first, second = scan.order[first], scan.order[second]
    return Found(np.minimum(first, second), np.maximum(first, second), reach)


class _Scan:
    """The variables that have edges come first, in the order in which S is factored."""

    def __init__(
        self,
        X: Array,
        G: Array,
        S: sparse.csr_array | None,
        penalty: Penalty,
        share: float,
        limit: int,
    ) -> None:
        n, p = X.shape
        self.order, self.n_linked = np.arange(p), 0
        if S is not None and (has_edges := np.diff(S.indptr) > 1).any():
            linked = np.flatnonzero(has_edges)
            factor = Cholesky.of(S[linked][:, linked] * penalty.lambda1)
            self.inverse, self.n_linked = InverseColumns(factor), len(linked)
            self.order = np.r_[linked[factor.plan.order], np.flatnonzero(~has_edges)]
        self.penalty = penalty.restricted(self.order) if self.n_linked else penalty
        self.n, self.share, self.limit = n, share, limit
        squares = (np.einsum("ki,ki->i", X, X) + np.einsum("ik,ik->i", G, G)) / penalty.lambda1
        terms = 2 * (n + G.shape[1] + 4) * float(squares.max())
        dtype = np.float32 if terms * np.finfo(np.float32).eps < 0.1 else np.float64
        self.margin = terms * float(np.finfo(dtype).eps)
        self.Z: Array = np.empty((p, n + G.shape[1]), dtype)
        for top in range(0, p, PIECE):
            members = self.order[top : top + PIECE]
            both = np.hstack([X.T[members], G[members]])
            np.divide(both, np.sqrt(penalty.lambda1), out=self.Z[top : top + PIECE])

    def band(self, first: int) -> list[Found]:
        """The entries below the diagonal in BAND columns, or enough of them to pass the limit."""
        columns = slice(first, first + BAND)
        signed = self.Z[columns].copy()
        signed[:, self.n :] *= -1
        inverse = self.inverse(first, first + BAND) if first < self.n_linked else np.zeros((0, 0))
        pieces, room = [], self.limit
        for top in range(first, len(self.Z), TILE):
            tile = self.Z[top : top + TILE] @ signed.T
            part = inverse[top - first : top - first + TILE]
            tile[: len(part), : part.shape[1]] -= part.astype(tile.dtype, copy=False)
            weights = self.penalty.tile(slice(top, top + TILE), columns)
            large = np.flatnonzero(np.abs(tile, out=tile) > self.share * weights - self.margin)
            i, j = np.divmod(large, tile.shape[1])
            below = i + top > j + first
            i, j = i[below], j[below]
            with np.errstate(divide="ignore"):
                weights = np.broadcast_to(weights, tile.shape)[i, j]
                reach = (tile[i, j].astype(float) + self.margin) / weights
            pieces.append(Found(i + top, j + first, reach))
            if (room := room - len(i)) < 0:
                break
        return pieces


def row_products(left: Array, right: Array, rows: Array, columns: Array) -> Array:
    """The entries (rows, columns) of left @ right.T, a cache-sized piece at a time."""
    products = np.empty(len(rows))
    for first in range(0, len(rows), PIECE):
        piece = slice(first, first + PIECE)
        products[piece] = np.einsum("ij,ij->i", left[rows[piece]], right[columns[piece]])
    return products
