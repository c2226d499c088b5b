"""The linear system of one step, whose unknowns are the entries of S that may be non-zero.

K is the sum of the metrics of (A, W) and (L, U + lambda2 I). One basis V makes both diagonal, so
the inverse of K takes M to V (G * V'MV) V'.
"""

import numpy as np
from scipy import linalg

from lvgg.model.problem import Problem
from lvgg.solvers.interior_point.cones import MatrixPair, congruent
from lvgg.utils import memory
from lvgg.utils.arrays import Array

# How many unknowns are factored together. The others are preconditioned an entry at a time.
FIRST_BLOCK, LARGEST_BLOCK = 1000, 8000
CG_STEPS = 60


class AllowedEntries:
    """The entries of S that can be other than zero, as a vector.

    They are those of the upper triangle that are `kept`, and the diagonal, row by row. U is
    `centre` where it is fixed: on the diagonal, and at a weight of 0. At the `boxed` entries it can
    move, and the box has the half-width `radius`.
    """

    def __init__(self, box: Array, kept: Array) -> None:
        self.p = len(box)
        self.rows, self.columns = np.nonzero(np.triu(kept) | np.eye(self.p, dtype=bool))
        widths, diagonal = self.of(box), self.rows == self.columns
        self.boxed = (widths > 0) & ~diagonal
        self.radius, self.centre = widths[self.boxed], widths * diagonal

    def of(self, matrices: Array) -> Array:
        """These entries of a matrix, or of each in a stack."""
        return np.asarray(matrices[..., self.rows, self.columns])

    def matrix(self, values: Array) -> Array:
        """The symmetric matrix with these values.

        It is the upper triangle plus its transpose, so a diagonal value counts twice.
        """
        upper = np.zeros((*values.shape[:-1], self.p, self.p))
        upper[..., self.rows, self.columns] = values
        return upper + upper.mT

    def padded(self, values: Array) -> Array:
        """Values at all the entries from those at the boxed ones, with zeros elsewhere."""
        full = np.zeros((*values.shape[:-1], len(self.rows)))
        full[..., self.boxed] = values
        return full


def farthest_dual(problem: Problem) -> Array:
    """The bound on each entry of U that the cone and C + U > 0 set, whatever the box is."""
    C, ridge = problem.covariance.dense, problem.penalty.diagonal(problem.p)
    room, spread = (np.sqrt(ridge + each) for each in (problem.lambda2, C.diagonal()))
    return np.asarray(np.minimum(np.outer(room, room), np.abs(C) + np.outer(spread, spread)))


class InverseMetric:
    """The inverse of one condition's K."""

    def __init__(self, pairs: list[MatrixPair]) -> None:
        self.V, self.G = _common_basis(pairs)

    def __call__(self, M: Array) -> Array:
        return congruent(self.V, self.G * congruent(self.V.T, M))

    def diagonal(self) -> Array:
        """The rough diagonal of this operator, as a p x p matrix."""
        return np.asarray(self.V**2 @ self.G @ self.V.T**2)

    def among(self, rows: Array, columns: Array) -> Array:
        """The upper triangle of this operator's matrix among the entries (`rows`, `columns`).

        At (ij, kl) it is the sum of G_ab V_ia V_jb (V_ka V_lb + V_la V_kb).
        """
        V = self.V
        M, V_rows, V_columns = np.zeros((len(rows), len(rows))), V[rows], V[columns]
        for i in np.unique(rows):
            first, last = np.searchsorted(rows, [i, i + 1])
            P = (V[i:] * V[i]) @ self.G
            mixed = P[rows[first:] - i] * V_columns[first:]
            mixed += P[columns[first:] - i] * V_rows[first:]
            M[first:last, first:] = V_columns[first:last] @ mixed.T
        return M


class NewtonSystem:
    """The Newton equations, solved by conjugate gradients with one block of them factored.

    The matrix is w times each condition's inverse metric on the entries, plus the `compliance` of
    the constraints, which joins the conditions at each entry and no more. Vectors have a row for
    each condition. The block has at most `limit` unknowns.
    """

    def __init__(
        self,
        metrics: list[InverseMetric],
        w: Array,
        entries: AllowedEntries,
        compliance: Array,
        limit: int,
    ) -> None:
        self.metrics, self.w, self.entries, self.compliance = metrics, w, entries, compliance
        self.limit, identity = limit, np.eye(len(w))
        self.root = np.sqrt(w * np.array([entries.of(metric.diagonal()) for metric in metrics]))
        relative = (compliance / self.root / self.root[:, None]).T
        self.entry_inverses = np.linalg.inv(identity + relative * (1 + 1e-14 * identity))
        # Where the compliance dwarfs the rest, the entry's own block is all that matters.
        looseness = np.linalg.eigvalsh(relative)[:, 0]
        tight = np.flatnonzero(looseness < 100)
        self.tightest_first = tight[np.argsort(looseness[tight])]
        self._factor_block()

    def inverse_metric(self, matrices: Array) -> Array:
        return np.array([metric(M) for metric, M in zip(self.metrics, matrices, strict=True)])

    def solve(self, right: Array) -> Array:
        """Solve the system, doubling the block's `limit` for as long as the solution is poor."""
        x, accurate = self._conjugate_gradients(right)
        while not accurate and self._can_grow():
            self.limit *= 2
            self._factor_block()
            x, accurate = self._conjugate_gradients(right)
        return x

    def _can_grow(self) -> bool:
        wanted = len(self.w) * len(self.tightest_first)
        if self.limit >= min(wanted, LARGEST_BLOCK):
            return False
        return memory.fits(16 * min(2 * self.limit, wanted) ** 2)

    def _factor_block(self) -> None:
        self.block = np.sort(self.tightest_first[: self.limit // len(self.w)])
        self.factor = _cholesky(self._block_matrix())

    def _conjugate_gradients(self, right: Array) -> tuple[Array, bool]:
        x, residual = np.zeros_like(right), right.copy()
        direction = self._precondition(residual)
        size = first = np.vdot(residual, direction)
        for _ in range(CG_STEPS):
            if size <= 1e-20 * first:
                break
            image = self.w * self.entries.of(self.inverse_metric(self.entries.matrix(direction)))
            image += np.einsum("klm,lm->km", self.compliance, direction)
            length = size / (np.vdot(direction, image))
            x += length * direction
            residual -= length * image
            better = self._precondition(residual)
            size, previous = np.vdot(residual, better), size
            direction = better + size / previous * direction
        return x, bool(size <= 1e-12 * first)

    def _precondition(self, residual: Array) -> Array:
        x = np.einsum("mkl,lm->km", self.entry_inverses, residual / self.root) / self.root
        solved = linalg.cho_solve(self.factor, residual[:, self.block].ravel(), check_finite=False)
        x[:, self.block] = solved.reshape(len(x), -1)
        return np.asarray(x)

    def _block_matrix(self) -> Array:
        """The upper triangle of the system within the block, one condition after another."""
        rows, columns = self.entries.rows[self.block], self.entries.columns[self.block]
        K, size = len(self.w), len(self.block)
        M, each = np.zeros((K, size, K, size)), np.arange(size)
        for k, metric in enumerate(self.metrics):
            np.multiply(metric.among(rows, columns), self.w[k], out=M[k, :, k])
        M[:, each, :, each] += self.compliance[:, :, self.block].T
        return M.reshape(K * size, K * size)


def _common_basis(pairs: list[MatrixPair]) -> tuple[Array, Array]:
    """The V and G with which the inverse of K takes M to V (G * V'MV) V'."""
    whitening = pairs[0].F_inverse
    if len(pairs) == 1:
        return whitening.T, np.ones_like(whitening)
    Q, values, _ = np.linalg.svd(whitening @ pairs[1].F)
    return whitening.T @ Q, 1 / (1 + np.outer(values, values) ** 2)


def _cholesky(upper: Array) -> tuple[Array, bool]:
    """The Cholesky factor, with as little added to the diagonal as rounding calls for."""
    diagonal = upper.diagonal().copy()
    for ridge in (1e-15, 1e-13, 1e-11, 1e-8):
        np.fill_diagonal(upper, diagonal * (1 + ridge))
        factor, failed = linalg.lapack.dpotrf(upper.T, lower=True, clean=False)
        if not failed:
            return factor, True
    raise np.linalg.LinAlgError("the Newton system is not positive definite")
