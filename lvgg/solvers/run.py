"""The bookkeeping that all solvers share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lvgg.model.problem import Penalty, Problem
from lvgg.model.result import Certificate, Progress
from lvgg.solvers.existence.completion import Block, completed_blocks, require_optimum
from lvgg.utils.arrays import Array

MAX_ITER = 5000


@dataclass(frozen=True)
class Candidate:
    S: sparse.csr_array
    H: Array
    objective: float


@dataclass(frozen=True)
class Start:
    """A point to start from, and the penalties that it was fitted with."""

    S: sparse.csr_array
    H: Array
    lambda1: float
    lambda2: float
    certificate: Certificate | None = None

    def allowed_by(self, penalty: Penalty) -> "Start":
        """Without the entries that an infinite weight forbids, and still positive definite.

        Each S_ij that goes adds |S_ij| sqrt(S_ii / S_jj) to S_ii, so the change is semidefinite.
        """
        if penalty.weights is None:
            return self
        entries = self.S.tocoo()
        forbidden = np.isinf(penalty.at(entries.row, entries.col))
        if not forbidden.any():
            return self
        root = np.sqrt(self.S.diagonal())
        dropped = np.abs(entries.data) * forbidden / root[entries.col]
        raised = root * np.bincount(entries.row, dropped, len(root))
        kept = sparse.csr_array((entries.data * ~forbidden, entries.coords), shape=entries.shape)
        kept.eliminate_zeros()
        return replace(self, S=kept + sparse.diags_array(raised, format="csr"))

    def dual(self, problem: Problem) -> Array:
        """A guess at U, which need not be feasible."""
        if self.certificate is not None:
            return problem.penalty.lambda1 / self.lambda1 * self.certificate.matrix()
        W = np.linalg.inv(self.S.toarray() - self.H @ self.H.T)
        return (W + W.T) / 2 - problem.covariance.dense


class Run:
    """The settings of one fit, and the best candidate and the best bound that it has found.

    It starts from the best diagonal S, so it holds a positive definite answer however early the
    solver stops. A problem with no optimum raises InputError here, before any solver sees it.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        tol: float,
        max_iter: int | None = None,
        start: Start | None = None,
        mu: float | None = None,
        callback: Callable[[Progress], object] | None = None,
    ) -> None:
        p = problem.p
        variances = problem.covariance.diagonal + problem.penalty.diagonal(p)
        self.best = Candidate(
            sparse.diags_array(1 / variances, format="csr"),
            np.zeros((p, 0)),
            float(np.log(variances).sum() + p),
        )
        self.certificate: Certificate | None = None
        self.target = tol * p
        self.start = None if start is None else start.allowed_by(problem.penalty)
        require_optimum(problem)
        self._problem = problem
        self.max_iter, self.mu, self.callback = max_iter or MAX_ITER, mu, callback
        self.n_iter = 0

    @cached_property
    def completion(self) -> list[Block]:
        """Built only when it is needed: a block can be as large as the problem."""
        return completed_blocks(self._problem)

    @property
    def gap(self) -> float:
        if self.certificate is None:
            return math.inf
        return max(self.best.objective - self.certificate.bound, 0.0)

    @property
    def certified(self) -> bool:
        return self.gap <= self.target

    def restart(self, problem: Problem) -> None:
        """Let the next method start from the best that is known."""
        penalties = problem.penalty.lambda1, problem.lambda2
        self.start = Start(self.best.S, self.best.H, *penalties, self.certificate)

    def offer(self, S: sparse.csr_array, H: Array, objective: float) -> None:
        if objective < self.best.objective:
            self.best = Candidate(S, H, objective)

    def prove(self, certificate: Certificate) -> None:
        if self.certificate is None or certificate.bound > self.certificate.bound:
            self.certificate = certificate

    @property
    def last_step(self) -> bool:
        return self.n_iter + 1 >= self.max_iter

    @property
    def unfinished(self) -> bool:
        return not self.certified and self.n_iter < self.max_iter

    def step(self) -> bool:
        """Count an iteration that has ended, and say whether another should follow."""
        self.n_iter += 1
        if self.callback is not None:
            self.callback(Progress(self.n_iter, self.gap, self.target))
        return self.unfinished


# A solver leaves its answer in the run, and returns whether it met its own stopping rule.
Solver = Callable[[Problem, Run], bool]
