"""The objective of a candidate, and the lower bound that proves how good it is.

Any symmetric U with |U_ij| <= Lambda_ij and U + lambda2 I positive semidefinite bounds the optimum
from below by logdet(C + U) + p.

A solver's U is in the box but only nearly in that cone. If adding delta_j to each diagonal entry
would put it there, then so does multiplying the rest of row and column j by
sqrt(rho_j / (rho_j + delta_j)), where rho_j = lambda2 + Lambda_jj. That loses about delta tr L of
the bound, which is first order in the solver's error while the objective's error is second order.
So the methods first cancel the violation on the range of L: see `dual/constraints.py` and
`reduced/thin_proof.py`.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from lvgg.model.problem import Problem
from lvgg.solvers.strips import in_lower_triangle, mirror, strips, upper_strips
from lvgg.utils.arrays import Array


@dataclass(frozen=True)
class DenseCertificate:
    """A feasible U as a p x p array, and the lower bound that it proves."""

    U: Array
    bound: float

    def matrix(self) -> Array:
        return self.U.copy()


def is_uniform(problem: Problem) -> bool:
    """Whether every entry, on the diagonal too, has the penalty lambda1."""
    return problem.penalty.weights is None and problem.penalty.on_diagonal


def dense_logdet(matrix: Array) -> float:
    """The log-determinant, or minus infinity unless the matrix is positive definite.

    Overwrites its argument.
    """
    factor, failed = linalg.lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
    return -math.inf if failed else factor_logdet(factor)


def factor_logdet(factor: Array) -> float:
    """The log-determinant of the matrix with this Cholesky factor.

    It is minus infinity for a NaN, which LAPACK lets through.
    """
    value = 2 * float(np.log(factor.diagonal()).sum())
    return value if math.isfinite(value) else -math.inf


def dense_precision(S: sparse.csr_array, H: Array) -> Array:
    """S - HH', with no other array of its size."""
    A: Array = S.toarray()
    if H.shape[1]:
        for rows in strips(len(A)):
            A[rows] -= H[rows] @ H.T
    return A


def penalty_terms(problem: Problem, S: sparse.csr_array, H: Array) -> float:
    """sum_ij Lambda_ij |S_ij| + lambda2 tr(HH')."""
    entries = S.tocoo()
    value = problem.penalty.at(entries.row, entries.col) @ np.abs(entries.data)
    return float(value + (problem.lambda2 * np.vdot(H, H) if H.shape[1] else 0.0))


def dense_objective(problem: Problem, S: sparse.csr_array, H: Array) -> float:
    """The objective at (S, H), or infinity unless S - HH' is positive definite."""
    A = dense_precision(S, H)
    value = penalty_terms(problem, S, H) + float(np.vdot(problem.covariance.dense, A))
    return value - dense_logdet(A)


def dense_certificate(
    problem: Problem, U: Array, excesses: Iterable[float] = (), scale: Array | None = None
) -> DenseCertificate:
    """The bound from the upper triangle of U, once that has been made feasible. Overwrites U.

    `excesses` are rising guesses of how far the lowest eigenvalue of U + lambda2 I, with its rows
    and columns multiplied by `scale`, lies below zero. A good guess saves an eigendecomposition,
    and a bad one is caught.
    """
    p, U = problem.p, np.ascontiguousarray(U)
    clip_to_box(problem, U)
    if math.isfinite(problem.lambda2):
        share = cone_shares(problem, U, excesses, np.ones(p) if scale is None else scale)
        if not problem.penalty.diagonal(p).all():
            # Only a common factor is sure to keep C + U definite when the diagonal cannot help.
            even = np.full(p, share.min())
            share = even if dual_bound(problem, U, even) > dual_bound(problem, U, share) else share
        for rows, strip in upper_strips(U):
            strip *= np.outer(share[rows], share[rows.start :])
        np.fill_diagonal(U, problem.penalty.diagonal(p))
    bound = dual_bound(problem, U)
    mirror(U)
    return DenseCertificate(U, bound)


def clip_to_box(problem: Problem, U: Array) -> None:
    """Clip the upper triangle of U in place, and put its diagonal at the top of the box."""
    penalty = problem.penalty
    for rows, strip in upper_strips(U):
        bound = penalty.lambda1 * penalty.tile(rows, slice(rows.start, problem.p))
        np.clip(strip, -bound, bound, out=strip)
    np.fill_diagonal(U, penalty.diagonal(problem.p))


def cone_shares(problem: Problem, U: Array, excesses: Iterable[float], scale: Array) -> Array:
    """The factors on U's rows and columns, off the diagonal, that put it in the cone.

    Smaller factors do so too.
    """
    room = _room(problem)
    return np.asarray(np.sqrt(room / (room + _excess(problem, U, excesses, scale))))


def _excess(problem: Problem, U: Array, guesses: Iterable[float], scale: Array) -> Array:
    """What each diagonal entry of U + lambda2 I must gain to make it semidefinite."""

    def scaled(rows: slice, strip: Array) -> Array:
        return np.asarray(strip * np.outer(scale[rows], scale[rows.start :]))

    diagonal = _room(problem) * scale**2
    for guess in guesses:
        with in_lower_triangle(U, scaled, diagonal + guess) as cone:
            if _upper_logdet(cone) > -math.inf:
                return guess / scale**2
    squares = sum(np.square(scaled(*each)).sum() for each in upper_strips(U))
    rounding = 1e-14 * math.sqrt(2 * squares + diagonal @ diagonal)
    with in_lower_triangle(U, scaled, diagonal) as cone:
        lowest = linalg.eigvalsh(
            cone, lower=False, overwrite_a=True, subset_by_index=[0, 0], check_finite=False
        )
    return np.asarray(max(rounding - lowest[0], 0.0) / scale**2)


def dual_bound(problem: Problem, U: Array, share: Array | None = None) -> float:
    """logdet(C + U) + p, from the upper triangle of U. Overwrites the lower one.

    Off the diagonal, each row and column is first multiplied by its `share`.
    """
    C = problem.covariance.dense

    def covariance(rows: slice, strip: Array) -> Array:
        if share is not None:
            strip = strip * np.outer(share[rows], share[rows.start :])
        return np.asarray(C[rows, rows.start :] + strip)

    with in_lower_triangle(U, covariance, C.diagonal() + U.diagonal()) as W:
        return _upper_logdet(W) + problem.p


def _upper_logdet(matrix: Array) -> float:
    factor, failed = linalg.lapack.dpotrf(matrix, lower=False, overwrite_a=True, clean=False)
    return -math.inf if failed else factor_logdet(factor)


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
    """The diagonal of U + lambda2 I, which the module's docstring calls rho."""
    return problem.lambda2 + problem.penalty.diagonal(problem.p)
