"""The linear system of one step, in the entries of S.

K is the sum of the metrics of (A, W) and (L, U + lambda2 I). One basis V makes both diagonal, so
the inverse of K takes M to V (G * V'MV) V'.
"""

import numpy as np
from scipy import linalg

from lvgg.solvers.interior_point.cones import MatrixPair, congruent
from lvgg.solvers.interior_point.entries import Entries
from lvgg.utils.arrays import Array

# The most entries whose block is factored. The others are preconditioned by their diagonal.
LARGEST_BLOCK = 3000
CG_STEPS = 100


class NewtonSystem:
    """The inverse of K on the entries, plus the diagonal `give` of the box."""

    def __init__(self, pairs: list[MatrixPair], entries: Entries, give: Array) -> None:
        self.entries, self.give = entries, give
        self.V, self.G = _common_basis(pairs)
        own = entries.of(self.V**2 @ self.G @ self.V.T**2)
        self.diagonal = own + give
        looseness = give / own
        tightest = np.argsort(looseness)[:LARGEST_BLOCK]
        self.block = np.sort(tightest[looseness[tightest] < 100])
        self.factor = _cholesky(self._block_matrix())

    def inverse_metric(self, M: Array) -> Array:
        return congruent(self.V, self.G * congruent(self.V.T, M))

    def solve(self, right: Array) -> Array:
        """By preconditioned conjugate gradients."""
        x, residual = np.zeros_like(right), right.copy()
        direction = self._precondition(residual)
        size = first = residual @ direction
        for _ in range(CG_STEPS):
            if size <= 1e-20 * first:
                break
            image = self.entries.of(self.inverse_metric(self.entries.matrix(direction)))
            image += self.give * direction
            length = size / (direction @ image)
            x += length * direction
            residual -= length * image
            better = self._precondition(residual)
            size, previous = residual @ better, size
            direction = better + size / previous * direction
        return x

    def _precondition(self, residual: Array) -> Array:
        x = residual / self.diagonal
        x[self.block] = linalg.cho_solve(self.factor, residual[self.block], check_finite=False)
        return np.asarray(x)

    def _block_matrix(self) -> Array:
        """Its upper triangle. At (ij, kl): the sum of G_ab V_ia V_jb (V_ka V_lb + V_la V_kb)."""
        V, rows, columns = self.V, self.entries.rows[self.block], self.entries.columns[self.block]
        M, V_rows, V_columns = np.zeros((len(rows), len(rows))), V[rows], V[columns]
        for i in np.unique(rows):
            first, last = np.searchsorted(rows, [i, i + 1])
            P = (V[i:] * V[i]) @ self.G
            mixed = P[rows[first:] - i] * V_columns[first:]
            mixed += P[columns[first:] - i] * V_rows[first:]
            M[first:last, first:] = V_columns[first:last] @ mixed.T
        M.flat[:: len(M) + 1] += self.give[self.block]
        return M


def _common_basis(pairs: list[MatrixPair]) -> tuple[Array, Array]:
    """V and G."""
    whitening = pairs[0].F_inverse
    if len(pairs) == 1:
        return whitening.T, np.ones_like(whitening)
    Q, values, _ = np.linalg.svd(whitening @ pairs[1].F)
    return whitening.T @ Q, 1 / (1 + np.outer(values, values) ** 2)


def _cholesky(upper: Array) -> tuple[Array, bool]:
    """With as little added to the diagonal as rounding calls for."""
    diagonal = upper.diagonal().copy()
    for ridge in (1e-15, 1e-13, 1e-11, 1e-8):
        np.fill_diagonal(upper, diagonal * (1 + ridge))
        factor, failed = linalg.lapack.dpotrf(upper.T, lower=True, clean=False)
        if not failed:
            return factor, True
    raise np.linalg.LinAlgError("the Newton system is not positive definite")
