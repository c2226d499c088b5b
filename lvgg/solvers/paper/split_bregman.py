"""SBLVGG, the split Bregman method of Ye, Wang, Chen and Xie, with their stopping rule."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from lvgg.model.problem import Problem
from lvgg.solvers.certificate import dense_certificate, dense_objective
from lvgg.solvers.guesses import fallback_certificate
from lvgg.solvers.paper import USE_AUTO
from lvgg.solvers.proximal import logdet_step
from lvgg.solvers.run import Run
from lvgg.utils import memory
from lvgg.utils.arrays import Array

PAPER_TOLERANCE = 1e-4


@dataclass(frozen=True)
class BregmanIterate:
    """S, H and U after an iteration, with the paper's objective phi and the norm of A - S + L."""

    S: Array
    H: Array
    U: Array
    phi: float
    residual: float


def iterates(problem: Problem, mu: float, S: Array, H: Array) -> Iterator[BregmanIterate]:
    """The endless sequence of iterates from S, L = HH' and U = 0."""
    C, box = problem.covariance.dense, problem.penalty.dense(problem.p)
    finite_box = np.where(np.isinf(box), 0.0, box)
    L, U = H @ H.T, np.zeros_like(C)
    while True:
        k, vectors = linalg.eigh(mu * (S - L) - C - U, driver="evd", check_finite=False)
        A, a = logdet_step(k, vectors, mu)
        S = A + L + U / mu
        S -= np.clip(S, -box / mu, box / mu)
        phi = np.vdot(A, C) - np.log(a).sum()
        if math.isfinite(problem.lambda2):
            e, vectors = linalg.eigh(S - A - U / mu, driver="evd", check_finite=False)
            e -= problem.lambda2 / mu
            H = (vectors[:, e > 0] * np.sqrt(e[e > 0]))[:, ::-1]
            L = H @ H.T
            phi += problem.lambda2 * np.trace(L)
        residual = A - S + L
        U = U + mu * residual
        phi += np.vdot(finite_box, np.abs(A + L))
        yield BregmanIterate(S, H, U, float(phi), float(np.linalg.norm(residual)))


def default_mu(problem: Problem) -> float:
    """The step mu for this problem: about 0.001 on the paper's genes.

    It has the units of a squared variance.
    """
    typical = float(np.median(problem.covariance.diagonal)) + problem.penalty.lambda1
    return typical * math.sqrt(typical * problem.penalty.lambda1) / 2


def solve(problem: Problem, run: Run) -> bool:
    """The solver `split-bregman`. Returns whether the paper's stopping rule was met."""
    memory.require(110 * problem.p**2, problem.p, USE_AUTO)
    start = run.start or run.best
    S, H = start.S, start.H
    if math.isinf(problem.lambda2):
        H = H[:, :0]
    previous = math.inf
    for now in iterates(problem, run.mu or default_mu(problem), S.toarray(), H):
        change = abs(now.phi - previous) / max(1.0, abs(now.phi))
        converged = change < PAPER_TOLERANCE and now.residual < PAPER_TOLERANCE
        previous = now.phi
        if not run.step() or converged:
            break
    S = sparse.csr_array(now.S)
    run.offer(S, np.ascontiguousarray(now.H), dense_objective(problem, S, now.H))
    run.prove(dense_certificate(problem, now.U))
    run.prove(fallback_certificate(problem, run))
    return converged
