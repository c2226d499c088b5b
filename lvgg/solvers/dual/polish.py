"""Improves the primal point that a dual method gives, where the objective is most sensitive."""

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import rescaled
from lvgg.model.problem import Problem
from lvgg.solvers import krylov
from lvgg.solvers.certificate import dense_objective
from lvgg.solvers.run import Run
from lvgg.utils.arrays import Array


def best_loadings(
    problem: Problem, S: sparse.csr_array, span: Array, rank: int, steps: int
) -> Array:
    """The best H for this S with at most `rank` columns, from `span` and `steps` Krylov steps."""
    if rank == 0:
        return span[:, :0]
    root, failed = linalg.lapack.dpotrf(S.toarray().T, lower=True, overwrite_a=True)
    if failed:
        return span[:, :0]

    def times(Z: Array) -> Array:
        V = linalg.blas.dtrmm(1.0, root, Z, lower=True)
        V = problem.covariance.times(V) - problem.lambda2 * V
        return np.asarray(linalg.blas.dtrmm(1.0, root, V, lower=True, trans_a=True))

    whitened = linalg.solve_triangular(root, span, lower=True, check_finite=False)
    space, projected = krylov.project(times, krylov.orthonormal(whitened), steps)
    theta, vectors = krylov.eigen(projected)
    rank = min(rank, int((theta > 1).sum()))
    return root @ (space @ (vectors[:, :rank] * np.sqrt(1 - 1 / theta[:rank])))


def offer_polished(problem: Problem, run: Run, S: sparse.csr_array, H: Array) -> None:
    """Offer the run the candidate after each of two rounds of both corrections."""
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
    M = C * (S - H @ H.T)
    M[entries.row, entries.col] += problem.penalty.at(entries.row, entries.col) * abs(entries.data)
    if H.shape[1]:
        M.flat[:: len(M) + 1] += problem.lambda2 * np.einsum("ij,ij->i", H, H)
    slope = M.sum(axis=1) - 1
    M.flat[:: len(M) + 1] += 1
    _, step, failed = linalg.lapack.dposv(M, slope)
    if failed or not np.abs(step).max() < 0.5:
        return S, H
    return rescaled(S, 1 - step), H * (1 - step)[:, None]


def relevelled(problem: Problem, S: sparse.csr_array, H: Array) -> sparse.csr_array:
    """S after a damped Newton step in a common factor on its diagonal.

    That sets the smallest eigenvalue of S - HH', which `rebalanced` cannot move.
    """
    if not S.diagonal().min() > 0:
        return S
    root = np.sqrt(S.diagonal())
    factor, failed = linalg.lapack.dpotrf((S - H @ H.T) / np.outer(root, root))
    if failed:
        return S
    W = linalg.cho_solve((factor, False), np.eye(len(root)))
    variances = problem.covariance.diagonal + problem.penalty.diagonal(problem.p)
    slope, curvature = variances @ S.diagonal() - np.trace(W), float(np.linalg.norm(W))
    step = slope / curvature / (curvature + abs(slope))
    return S - sparse.diags_array(step * S.diagonal(), format="csr")
