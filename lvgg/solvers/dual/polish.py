"""Improves the primal point that a dual method gives, where the objective is most sensitive."""

import math

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import rescaled
from lvgg.model.problem import Problem
from lvgg.solvers import krylov
from lvgg.solvers.certificate import (
    dense_logdet,
    dense_objective,
    dense_precision,
    factor_logdet,
    penalty_terms,
)
from lvgg.solvers.run import Candidate, Run
from lvgg.solvers.strips import scaled_copy
from lvgg.utils.arrays import Array


def best_loadings(
    problem: Problem, S: sparse.csr_array, span: Array, rank: int, steps: int
) -> Array:
    """The best H for this S with at most `rank` columns, from `span` and `steps` Krylov steps."""
    root = _root(S) if rank else None
    if root is None:
        return span[:, :0]

    def times(Z: Array) -> Array:
        V = linalg.blas.dtrmm(1.0, root, Z, lower=True)
        V = problem.covariance.times(V) - problem.lambda2 * V
        return np.asarray(linalg.blas.dtrmm(1.0, root, V, lower=True, trans_a=True))

    whitened = linalg.solve_triangular(root, span, lower=True, check_finite=False)
    space, projected = krylov.project(times, krylov.orthonormal(whitened), steps)
    Z = space @ _weighted(*krylov.eigen(projected), rank)
    return np.ascontiguousarray(linalg.blas.dtrmm(1.0, root, Z, lower=True)) if Z.size else Z


def best_candidate(problem: Problem, S: sparse.csr_array, span: Array) -> Candidate:
    """The best H one Krylov step from `span`, with an objective that needs no second factorisation.

    With S = RR' and H = RZ, logdet(S - HH') = logdet S + logdet(I - Z'Z). That keeps fewer digits
    than `dense_objective` if variances dwarf lambda1.
    """
    root, H = _root(S), span[:, :0]
    if root is None:
        return Candidate(S, H, math.inf)
    entries = S.tocoo()
    value = problem.covariance.dense[entries.row, entries.col] @ entries.data - factor_logdet(root)
    if span.size:
        H, Z, image = _refined(problem, S, root, span)
        if H.size:
            value -= np.vdot(H, image) + dense_logdet(np.eye(Z.shape[1]) - Z.T @ Z)
    return Candidate(S, H, float(value) + penalty_terms(problem, S, H))


def _refined(problem: Problem, S: sparse.csr_array, root: Array, span: Array) -> list[Array]:
    """H, Z and CH after one Krylov step from `span`.

    The columns of H solve S (C - lambda2 I) h = theta h, with theta > 1.
    """

    def with_images(B: Array) -> list[Array]:
        whitened = linalg.solve_triangular(root, B, lower=True, check_finite=False)
        return [B, whitened, problem.covariance.times(B)]

    def ritz_pairs(B: Array, whitened: Array, image: Array) -> tuple[Array, Array]:
        mix = krylov.orthonormaliser(whitened)
        theta, vectors = krylov.eigen(mix.T @ (B.T @ (image - problem.lambda2 * B)) @ mix)
        return theta, mix @ vectors

    first = with_images(span)
    theta, mix = ritz_pairs(*first)
    B, _, image = first = [each @ mix for each in first]
    # A dual method's span is off where C is largest, which costs the objective most.
    residual = S @ (image - problem.lambda2 * B) - B * theta
    both = [np.hstack(pair) for pair in zip(first, with_images(residual), strict=True)]
    mix = _weighted(*ritz_pairs(*both), span.shape[1])
    return [each @ mix for each in both]


def _root(S: sparse.csr_array) -> Array | None:
    """The Cholesky factor of S in the lower triangle, or None unless S is positive definite."""
    root, failed = linalg.lapack.dpotrf(S.toarray().T, lower=True, overwrite_a=True, clean=False)
    return None if failed else root


def _weighted(theta: Array, vectors: Array, rank: int) -> Array:
    """The eigenvectors that are worth their penalty, at their best lengths."""
    rank = min(rank, int((theta > 1).sum()))
    return np.asarray(vectors[:, :rank] * np.sqrt(1 - 1 / theta[:rank]))


def offer_polished(problem: Problem, run: Run, S: sparse.csr_array, H: Array) -> None:
    """Offer the run the candidate after each of two rounds of `rebalanced` and `relevelled`."""
    for _ in range(2):
        S, H = rebalanced(problem, S, H)
        S = relevelled(problem, S, H)
        run.offer(S, H, dense_objective(problem, S, H))


def rebalanced(problem: Problem, S: sparse.csr_array, H: Array) -> tuple[sparse.csr_array, Array]:
    """DSD and DH, after a Newton step in the diagonal matrix D.

    When variances dwarf lambda1, each column of S is right only up to a factor very near 1, and
    the largest eigenvalues of C magnify that. In D the objective is d'Md - 2 sum(log d).
    """
    entries, C = S.tocoo(), problem.covariance.dense
    M = dense_precision(S, H)
    M *= C
    M[entries.row, entries.col] += problem.penalty.at(entries.row, entries.col) * abs(entries.data)
    if H.shape[1]:
        M.flat[:: len(M) + 1] += problem.lambda2 * np.einsum("ij,ij->i", H, H)
    slope = M.sum(axis=1) - 1
    M.flat[:: len(M) + 1] += 1
    _, step, failed = linalg.lapack.dposv(M.T, slope, overwrite_a=True)
    if failed or not np.abs(step).max() < 0.5:
        return S, H
    return rescaled(S, 1 - step), H * (1 - step)[:, None]


def relevelled(problem: Problem, S: sparse.csr_array, H: Array) -> sparse.csr_array:
    """S after a damped Newton step in a common factor on its diagonal.

    That sets the smallest eigenvalue of S - HH', which `rebalanced` cannot move.
    """
    if not S.diagonal().min() > 0:
        return S
    A = dense_precision(S, H)
    scaled_copy(A, S.diagonal() ** -0.5, A)
    factor, failed = linalg.lapack.dpotrf(A.T, overwrite_a=True)
    if failed:
        return S
    half = linalg.lapack.dpotri(factor, overwrite_c=True)[0].T  # one triangle of W
    variances = problem.covariance.diagonal + problem.penalty.diagonal(problem.p)
    slope = variances @ S.diagonal() - np.trace(half)
    curvature = math.sqrt(2 * np.vdot(half, half) - half.diagonal() @ half.diagonal())
    step = slope / curvature / (curvature + abs(slope))
    return S - sparse.diags_array(step * S.diagonal(), format="csr")
