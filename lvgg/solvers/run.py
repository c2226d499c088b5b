"""The bookkeeping that all solvers share: the start, the best so far, and when to stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Protocol, TypeVar

import numpy as np
from scipy import sparse

from lvgg.model.problem import Penalty, Problem
from lvgg.model.result import Certificate, Progress
from lvgg.solvers.existence import CompletedBlock, completed_blocks, require_optimum
from lvgg.utils.arrays import Array

MAX_ITER = 5000


@dataclass(frozen=True)
class Candidate:
    """An answer that a solver offers: S, the loadings H of L = HH', and their objective."""

    S: sparse.csr_array
    H: Array
    objective: float


@dataclass(frozen=True)
class WarmStart:
    """A point to start from, and the penalties that it was fitted with."""

    S: sparse.csr_array
    H: Array
    lambda1: float
    lambda2: float
    certificate: Certificate | None = None

    def allowed_by(self, penalty: Penalty) -> "WarmStart":
        """This start without the entries that an infinite weight forbids, still positive definite.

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

    def restricted(self, members: Array) -> "WarmStart":
        return replace(self, S=self.S[members][:, members], H=self.H[members], certificate=None)

    def dual(self, problem: Problem) -> Array:
        """A guess at U, which need not be feasible."""
        if self.certificate is not None:
            return problem.penalty.lambda1 / self.lambda1 * self.certificate.matrix()
        W = np.linalg.inv(self.S.toarray() - self.H @ self.H.T)
        return (W + W.T) / 2 - problem.covariance.dense


class Scored(Protocol):
    """Any candidate, of one condition or of several."""

    @property
    def objective(self) -> float: ...


Best = TypeVar("Best", bound=Scored)
Proof = TypeVar("Proof", bound=Certificate)


class BaseRun(Generic[Best, Proof]):
    """The best candidate and the best bound that a fit has found, and its count of iterations."""

    def __init__(
        self,
        first: Best,
        target: float,
        max_iter: int | None,
        callback: Callable[[Progress], object] | None,
    ) -> None:
        self.best, self.target = first, target
        self.certificate: Proof | None = None
        self.max_iter, self.callback = max_iter or MAX_ITER, callback
        self.n_iter = 0

    @property
    def gap(self) -> float:
        if self.certificate is None:
            return math.inf
        return max(self.best.objective - self.certificate.bound, 0.0)

    @property
    def certified(self) -> bool:
        return self.gap <= self.target

    def keep_if_better(self, candidate: Best) -> None:
        if candidate.objective < self.best.objective:
            self.best = candidate

    def prove(self, certificate: Proof) -> None:
        """Keep the certificate if its bound is the highest so far."""
        if self.certificate is None or certificate.bound > self.certificate.bound:
            self.certificate = certificate

    @property
    def last_step(self) -> bool:
        """Whether `max_iter` allows no iteration after the present one."""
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

    def follow(self, progress: Progress) -> None:
        """A callback for fits of parts, which counts as many iterations as the longest of them."""
        if progress.n_iter > self.n_iter:
            self.step()


class Run(BaseRun[Candidate, Certificate]):
    """The progress and the settings of a fit to one covariance.

    It starts from the best diagonal S, so it holds a positive definite answer however early the
    solver stops. A problem with no optimum raises InputError here, before any solver sees it.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        tol: float,
        max_iter: int | None = None,
        start: WarmStart | None = None,
        mu: float | None = None,
        callback: Callable[[Progress], object] | None = None,
    ) -> None:
        super().__init__(best_diagonal(problem), tol * problem.p, max_iter, callback)
        self.start = None if start is None else start.allowed_by(problem.penalty)
        require_optimum(problem)
        self._problem, self.mu = problem, mu

    @cached_property
    def completion(self) -> list[CompletedBlock]:
        """The completion of C that an unpenalised diagonal needs: see `existence`.

        It is built only when it is needed, since a block can be as large as the problem.
        """
        return completed_blocks(self._problem)

    def restart(self, problem: Problem) -> None:
        """Let the next method start from the best that is known."""
        penalties = problem.penalty.lambda1, problem.lambda2
        self.start = WarmStart(self.best.S, self.best.H, *penalties, self.certificate)

    def offer(self, S: sparse.csr_array, H: Array, objective: float) -> None:
        """Keep this candidate if its objective is the lowest so far."""
        self.keep_if_better(Candidate(S, H, objective))


def best_diagonal(problem: Problem) -> Candidate:
    """The optimum among the models with no edge and no factor."""
    p = problem.p
    variances = problem.covariance.diagonal + problem.penalty.diagonal(p)
    S = sparse.diags_array(1 / variances, format="csr")
    return Candidate(S, np.zeros((p, 0)), float(np.log(variances).sum() + p))


# A solver leaves its answer in the run, and returns whether it met its own stopping rule.
Solver = Callable[[Problem, Run], bool]


class ResidualMonitor:
    """Decides when a proof, which costs several iterations, is worth trying, and when to give up.

    It watches a squared residual, to which the gap is roughly proportional.
    """

    def __init__(self, threshold: float, patience: int) -> None:
        self.threshold, self.patience = threshold, patience
        self.record, self.waited = math.inf, 0

    def promising(self, residual: float) -> bool:
        """Take in an iteration's residual, and say whether it is small enough to try a proof."""
        self.waited += 1
        if residual < self.record / 4:
            self.record, self.waited = residual, 0
        return residual <= self.threshold

    def missed(self, residual: float, run: BaseRun) -> None:
        """Learn the constant of proportion from a proof that fell short."""
        self.threshold = residual * min(max(run.target / max(run.gap, run.target), 0.02), 0.5)

    @property
    def stalled(self) -> bool:
        """Whether the residual has not fallen fourfold within `patience` iterations."""
        return self.waited > self.patience
