"""The objective of a candidate, and the lower bound that proves how good it is.

Any symmetric U with |U_ij| <= Lambda_ij and U + lambda2 I positive semidefinite bounds the optimum
from below by logdet(C + U) + p.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from lvgg.model.problem import Problem
from lvgg.utils.arrays import Array

STRIP = 32


@dataclass(frozen=True)
class DenseCertificate:
    U: Array
    bound: float

    def matrix(self) -> Array:
        return self.U.copy()


def is_uniform(problem: Problem) -> bool:
    """Whether every entry, on the diagonal too, has the penalty lambda1."""
    return problem.penalty.weights is None and problem.penalty.on_diagonal


def dense_logdet(matrix: Array) -> float:
    """Overwrites its argument. Minus infinity unless the matrix is positive definite."""
    factor, failed = linalg.lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
    value = -math.inf if failed else 2 * float(np.log(factor.diagonal()).sum())
    return value if math.isfinite(value) else -math.inf


def dense_objective(problem: Problem, S: sparse.csr_array, H: Array) -> float:
    """Infinity unless S - HH' is positive definite."""
    entries = S.tocoo()
    A = S.toarray()
    value = problem.penalty.at(entries.row, entries.col) @ np.abs(entries.data)
    if H.shape[1]:
        A -= H @ H.T
        value += problem.lambda2 * np.vdot(H, H)
    return float(value + np.vdot(problem.covariance.dense, A)) - dense_logdet(A)


def dense_certificate(
    problem: Problem, U: Array, excess: float | None = None, scale: Array | None = None
) -> DenseCertificate:
    """The bound from a nearly symmetric U, once it has been made feasible. Overwrites U.

    `excess` is a guess of how far the lowest eigenvalue of U + lambda2 I, with its rows and columns
    multiplied by `scale`, lies below zero. A good guess saves an eigendecomposition, and a bad one
    is caught.
    """
    p = problem.p
    box = problem.penalty.lambda1 if problem.penalty.weights is None else problem.penalty.dense(p)
    diagonal = problem.penalty.diagonal(p)
    _symmetrise(U)
    np.clip(U, -box, box, out=U)
    np.fill_diagonal(U, diagonal)
    if math.isfinite(problem.lambda2):
        scale = np.ones(p) if scale is None else scale
        if excess is None or dense_logdet(_cone(problem, U, scale, excess)) == -math.inf:
            Z = _cone(problem, U, scale, 0.0)
            rounding = 1e-14 * float(np.linalg.norm(Z))
            excess = rounding - linalg.eigvalsh(Z, subset_by_index=[0, 0], check_finite=False)[0]
        share = np.sqrt(_room(problem) / (_room(problem) + max(excess, 0.0) / scale**2))
        if not diagonal.all():
            # Only a common factor is sure to keep C + U definite when the diagonal cannot help.
            evenly = _certificate(problem, U * share.min() ** 2)
            unevenly = _certificate(problem, U * np.outer(share, share))
            return evenly if evenly.bound > unevenly.bound else unevenly
        U *= np.outer(share, share)
    return _certificate(problem, U)


def _symmetrise(U: Array) -> None:
    """BLAS may round the two triangles differently. In place, by strips that stay in the cache."""
    for first in range(0, len(U), STRIP):
        rows, columns = U[first : first + STRIP, first:], U[first:, first : first + STRIP]
        mean = (rows + columns.T) / 2
        rows[:], columns[:] = mean, mean.T


def _certificate(problem: Problem, U: Array) -> DenseCertificate:
    np.fill_diagonal(U, problem.penalty.diagonal(problem.p))
    return DenseCertificate(U, dense_logdet(problem.covariance.dense + U) + problem.p)


def shrinkage(problem: Problem, excess: float) -> float:
    """The factor on U's off-diagonal entries that lifts an eigenvalue by `excess` to -lambda2."""
    room = float(_room(problem).min())
    return room / (room + excess)


def shrinkage_costs(problem: Problem, S: sparse.csr_array, H: Array) -> Array:
    """The bound lost for each unit of excess in each variable, near the optimum (S, H)."""
    entries = S.tocoo()
    penalties = problem.penalty.at(entries.row, entries.col) * np.abs(entries.data)
    # The diagonal of U does not shrink. It counts a little, so that no cost is zero.
    penalties[entries.row == entries.col] *= 1e-3
    return np.einsum("ij,ij->i", H, H) + np.bincount(entries.row, penalties) / _room(problem)


def _room(problem: Problem) -> Array:
    return problem.lambda2 + problem.penalty.diagonal(problem.p)


def _cone(problem: Problem, U: Array, scale: Array, excess: float) -> Array:
    Z = U * scale
    Z *= scale[:, None]
    Z.flat[:: len(Z) + 1] += problem.lambda2 * scale**2 + excess
    return Z
