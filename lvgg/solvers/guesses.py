"""First guesses for the methods that hold p x p arrays."""

import math

import numpy as np
from scipy import linalg

from lvgg.errors import InputError
from lvgg.model.problem import Problem
from lvgg.solvers.certificate import dense_logdet
from lvgg.solvers.run import Run
from lvgg.utils.arrays import Array


def first_dual(problem: Problem, run: Run) -> Array | None:
    """A U in the box with C + U positive definite, or None if the box's diagonal is one."""
    U = _warm_dual(problem, run)
    return _cold_dual(problem) if U is None else U


def _warm_dual(problem: Problem, run: Run) -> Array | None:
    if run.start is None:
        return None
    C, box = problem.covariance.dense, problem.penalty.dense(problem.p)
    U = run.start.dual(problem)
    for factor in (1.0, 0.9, 0.5):
        trial = np.clip(factor * U, -box, box)
        np.fill_diagonal(trial, box.diagonal())
        if dense_logdet(C + trial) > -math.inf:
            return trial
    return None


def _cold_dual(problem: Problem) -> Array | None:
    """None if the diagonal of the box will do. Else C's other entries shrink as far as they may."""
    if problem.penalty.diagonal(problem.p).min() > 0:
        return None
    C, box = problem.covariance.dense, problem.penalty.dense(problem.p)
    off = np.where(box > 0, C, 0.0)
    np.fill_diagonal(off, 0.0)
    with np.errstate(divide="ignore"):
        share = np.min(box[off != 0] / np.abs(off[off != 0]), initial=1.0)
    U = np.diag(box.diagonal()) - share * off
    if dense_logdet(C + U) == -math.inf:
        raise InputError(
            "the covariance is singular on entries that carry no penalty, so there may be no best "
            "fit: penalise the diagonal, or give every pair a positive weight"
        )
    return U


def precision_diagonal(problem: Problem) -> Array:
    """The diagonal of (C + ridge)^-1, a first guess at that of A."""
    C = problem.covariance
    ridge = np.maximum(problem.penalty.lambda1, 1e-10 * C.diagonal)
    if C.factor is not None:
        X = C.factor / np.sqrt(ridge)
        root = linalg.cholesky(np.eye(len(X)) + X @ X.T, lower=True, check_finite=False)
        leverage = (linalg.solve_triangular(root, X, lower=True, check_finite=False) ** 2).sum(0)
        return np.maximum((1 - leverage) / ridge, 1 / (C.diagonal + ridge))
    scale = np.sqrt(C.diagonal + ridge)
    W = (C.dense + np.diag(ridge)) / np.outer(scale, scale)
    root, failed = linalg.lapack.dpotrf(W.T, lower=True, overwrite_a=True)
    if failed:
        return 1 / scale**2
    inverse = linalg.lapack.dtrtri(root, lower=True, overwrite_c=True)[0]
    return np.einsum("ij,ij->j", inverse, inverse) / scale**2
