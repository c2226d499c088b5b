"""First guesses at U and at the diagonal of A, for the methods that hold p x p arrays."""

import math

import numpy as np
from scipy import linalg

from lvgg.model.problem import Problem
from lvgg.solvers.certificate import (
    DenseCertificate,
    clip_to_box,
    dense_certificate,
    dense_logdet,
    dual_bound,
)
from lvgg.solvers.existence import CompletedBlock
from lvgg.solvers.run import Run, WarmStart
from lvgg.solvers.strips import mirror, scaled_copy, upper_strips
from lvgg.utils.arrays import Array


def first_dual(problem: Problem, run: Run) -> Array | None:
    """A U in the box with C + U positive definite, or None if the box's diagonal is one."""
    if problem.penalty.diagonal(problem.p).all():
        return None if run.start is None else _warm_dual(problem, run.start)
    cold = interior_dual(problem, run.completion)
    return cold if run.start is None else _blended_dual(problem, run.start, cold)


def fallback_certificate(problem: Problem, run: Run) -> DenseCertificate:
    """A loose but finite bound, for a run that ends without a proof."""
    if problem.penalty.diagonal(problem.p).all():
        return dense_certificate(problem, np.zeros((problem.p, problem.p)), excesses=[0.0])
    return dense_certificate(problem, interior_dual(problem, run.completion))


def interior_dual(problem: Problem, blocks: list[CompletedBlock]) -> Array:
    """A feasible U with a finite bound, for a diagonal that is not all penalised.

    C + U is as far on the way to the completion as the box and the cone allow. One end of the way
    is semidefinite and the other definite, so any share of it is definite.
    """
    C, box = problem.covariance.dense, problem.penalty.dense(problem.p)
    way = -C
    for members, W in blocks:
        way[np.ix_(members, members)] += W
    way[box == 0] = 0
    np.fill_diagonal(way, 0)
    outside = np.abs(way) > box
    share = float(np.min(box[outside] / np.abs(way[outside]), initial=1.0))
    if math.isfinite(problem.lambda2):
        root = np.sqrt(problem.lambda2 + box.diagonal())
        lowest = linalg.eigvalsh(way / np.outer(root, root), subset_by_index=[0, 0])[0]
        share /= max(1.0, -share * lowest)
    return np.diag(box.diagonal()) + share * way


def _warm_dual(problem: Problem, start: WarmStart) -> Array | None:
    """The start's U, shrunk until C + U is positive definite. None if halving it is not enough."""
    U = start.dual(problem)
    trial = np.empty(U.shape)
    for factor in (1.0, 0.9, 0.5):
        clip_to_box(problem, np.multiply(U, factor, out=trial))
        if dual_bound(problem, trial) > -math.inf:
            mirror(trial)
            return trial
    return None


def _blended_dual(problem: Problem, start: WarmStart, cold: Array) -> Array:
    """As much of the start's U as leaves a bound no lower than that of the cold one.

    A Cholesky factorisation alone would not do: rounding lets some singular matrices pass it.
    """
    floor = dense_logdet(problem.covariance.dense + cold) + problem.p
    warm, trial = start.dual(problem), np.zeros(cold.shape)
    clip_to_box(problem, warm)
    for share in (1.0, 0.9, 0.5):
        for rows, strip in upper_strips(trial):
            strip[:] = share * warm[rows, rows.start :] + (1 - share) * cold[rows, rows.start :]
        if dual_bound(problem, trial) > floor:
            mirror(trial)
            return trial
    return cold


def precision_diagonal(problem: Problem, dtype: type = np.float64) -> Array:
    """The diagonal of (C + ridge)^-1, a first guess at that of A."""
    C = problem.covariance
    lambda1, free = problem.penalty.lambda1, problem.penalty.diagonal(problem.p) == 0
    # With no penalty W_jj is C_jj, and the cone keeps the rest of U within about lambda2.
    ridge = np.where(free, np.minimum(C.diagonal, min(lambda1, problem.lambda2)), lambda1)
    ridge = np.maximum(ridge, 1e-10 * C.diagonal)
    if C.factor is not None:
        X = C.factor / np.sqrt(ridge)
        root = linalg.cholesky(np.eye(len(X)) + X @ X.T, lower=True, check_finite=False)
        leverage = (linalg.solve_triangular(root, X, lower=True, check_finite=False) ** 2).sum(0)
        return np.maximum((1 - leverage) / ridge, 1 / (C.diagonal + ridge))
    return _inverse_diagonal(C.dense, C.diagonal + ridge, dtype)


def first_precision(problem: Problem, run: Run, dtype: type) -> Array:
    """A guess at the diagonal of A that allows for forbidden entries, where lambda1 says little."""
    if not problem.penalty.forces_zeros or problem.penalty.diagonal(problem.p).all():
        return precision_diagonal(problem, dtype)
    return dual_precision(problem, interior_dual(problem, run.completion))


def dual_precision(problem: Problem, U: Array) -> Array:
    """The diagonal of (C + U)^-1."""
    W = problem.covariance.dense + U
    return _inverse_diagonal(W, W.diagonal())


def _inverse_diagonal(W: Array, variances: Array, dtype: type = np.float64) -> Array:
    """The diagonal of the inverse of W, once `variances` are put on W's diagonal.

    It is 1 / `variances` if that matrix is not positive definite.
    """
    scale = 1 / np.sqrt(variances)
    correlations = scaled_copy(W, scale, np.empty(W.shape, dtype))
    np.fill_diagonal(correlations, 1)
    potrf, trtri = linalg.get_lapack_funcs(("potrf", "trtri"), (correlations,))
    root, failed = potrf(correlations.T, lower=True, overwrite_a=True)
    if failed:
        return 1 / variances
    inverse = trtri(root, lower=True, overwrite_c=True)[0]
    return np.asarray(np.einsum("ij,ij->j", inverse, inverse) / variances)
