"""ADMM with Anderson mixing: for many edges.

An iteration takes one eigendecomposition for each condition, and follows L by Krylov steps.

The state is (Z, L), where Z = S + U holds U as its part inside the dual set and S as the rest. Each
condition's variables are multiplied by a scale of their own, at which the step is 1.
"""

import math
from collections.abc import Sequence

import numpy as np

from lvgg.joint.problem import JointProblem
from lvgg.joint.solvers import dense_proof
from lvgg.joint.solvers.run import JointRun
from lvgg.solvers import krylov
from lvgg.solvers.anderson import Anderson
from lvgg.solvers.guesses import precision_diagonal
from lvgg.solvers.krylov import eigen
from lvgg.solvers.proximal import logdet_step
from lvgg.solvers.run import ResidualMonitor
from lvgg.utils.arrays import Array

# The peak memory, for each entry of each condition.
BYTES_AN_ENTRY = 380
# The first scale, over the one at which the primal and the dual are about equally large.
FIRST_STEP = 0.55
# The scale is chosen anew each time that the iterations have doubled, within these intervals.
SHORTEST_INTERVAL, LONGEST_INTERVAL = 10, 80


def split(problem: JointProblem, run: JointRun, patience: int) -> None:
    """Iterate until the run is certified or out of iterations, or progress stops."""
    scaled, state = _first(problem, run)
    begun = scaled.unpacked(state)[:2]
    anderson, monitor = Anderson(), ResidualMonitor(0.01 * run.target, patience)
    count, rescale_at, least, plain = 0, SHORTEST_INTERVAL, math.inf, None
    while True:
        image, precisions = scaled.iterate(state)
        residual = np.subtract(image, state, out=state).astype(np.float32)
        change, count = float(np.vdot(state, state)), count + 1
        finishing = run.last_step or monitor.stalled
        if monitor.promising(change) or finishing:
            S, U, _ = scaled.unpacked(image)
            dense_proof.offer(run, S)
            dense_proof.prove(run, U, scaled.scale)
            monitor.missed(change, run)
        if not run.step() or finishing:
            return
        if plain is not None and change > 4 * least:
            # The mixture overshot, so go back to the last plain iterate.
            anderson, state, least, plain = Anderson(), plain, math.inf, None
        elif count >= rescale_at:
            reached = scaled.unpacked(image)
            scaled = _ScaledProblem(problem, precisions, scaled.balanced_step(begun, reached))
            begun = reached[:2]
            state, rescale_at = scaled.packed(*reached), count + min(count, LONGEST_INTERVAL)
            anderson, least, plain = Anderson(), math.inf, None
        else:
            state, least, plain = anderson.mix(image, residual), min(least, change), image


class _ScaledProblem:
    """The problem at the scale that suits these K x p diagonals of A."""

    def __init__(self, problem: JointProblem, precisions: Array, step: float = FIRST_STEP) -> None:
        self.problem, self.hidden, self.step = problem, math.isfinite(problem.lambda2), step
        reach = min(
            problem.lambda1 * problem.pair_penalty.widening, problem.lambda2 + problem.ridge
        )
        self.scale = step * np.sqrt(np.maximum(precisions, np.sqrt(precisions / reach)))
        self.products = self.scale[:, :, None] * self.scale[:, None, :]
        self.C = np.array([part.covariance.dense for part in problem.parts]) * self.products
        self.pairs = i, j = np.triu_indices(problem.p, 1)
        self.bases: dict[int, Array] = {}
        self.units = self.products[:, i, j]

    def packed(self, S: Array, U: Array, L: Array) -> Array:
        """The state (Z, L) from S, U and L in the problem's own units."""
        Z = S / self.products + U * self.products
        return np.array([Z, L / self.products] if self.hidden else [Z])

    def unpacked(self, state: Array) -> tuple[Array, Array, Array]:
        """S, U and L in the problem's own units."""
        S = self._sparse_part(state[0])
        return S, (state[0] - S / self.products) / self.products, state[-1] * self.products

    def balanced_step(self, before: Sequence[Array], after: Sequence[Array]) -> float:
        """A step halfway to that at which S and U would move equally far between two points."""
        primal = np.linalg.norm((after[0] - before[0]) / self.products) + 1e-12
        dual = np.linalg.norm((after[1] - before[1]) * self.products) + 1e-12
        return self.step * float(np.clip(primal / dual, 1e-3, 1e3)) ** (1 / 8)

    def iterate(self, state: Array) -> tuple[Array, Array]:
        """The next state, and the diagonals of A."""
        image, precisions = np.empty_like(state), np.empty_like(self.scale)
        for k, S in enumerate(self._sparse_part(state[0]) / self.products):
            U = state[0, k] - S
            S -= U
            A, _ = logdet_step(*eigen(S - self.C[k] - (state[1, k] if self.hidden else 0)))
            image[0, k], precisions[k] = A + U, A.diagonal() * self.scale[k] ** 2
            if self.hidden:
                S -= A + np.diag(self.problem.lambda2 * self.scale[k] ** 2)
                image[1, k] = self._positive_part(S, k)
                image[0, k] += image[1, k]
        return image, precisions

    def _positive_part(self, M: Array, k: int) -> Array:
        """The positive part of M, from the last iteration's eigenvectors if this scale had one."""
        basis = self.bases.get(k, np.eye(len(M)))
        space, projected = krylov.project(M.__matmul__, basis, 2)
        values, vectors = eigen(projected)
        rank = int((values > 0).sum())
        self.bases[k] = space @ vectors[:, : krylov.with_guards(rank)]
        H = self.bases[k][:, :rank] * np.sqrt(values[:rank])
        return np.asarray(H @ H.T)

    def _sparse_part(self, Z: Array) -> Array:
        """The S that Z holds, in the problem's own units, where its ties are exact."""
        problem, (i, j), w = self.problem, self.pairs, self.problem.shares[:, None]
        force, S = w * Z[:, i, j] / self.units, np.zeros_like(Z)
        outside = np.flatnonzero((np.abs(force) > problem.pair_penalty.box).any(axis=0))
        i, j, stiffness = i[outside], j[outside], w / self.units[:, outside] ** 2
        S[:, i, j] = S[:, j, i] = problem.pair_penalty.shrink(force[:, outside], stiffness)
        each, squares = np.arange(problem.p), self.scale**2
        S[:, each, each] = (Z[:, each, each] - problem.ridge * squares) * squares
        return S


def _first(problem: JointProblem, run: JointRun) -> tuple[_ScaledProblem, Array]:
    """The first scale and state: warm if the run has starts."""
    identity = np.eye(problem.p)
    if run.starts is None:
        precisions = np.array([precision_diagonal(part) for part in problem.parts])
        S, U = precisions[:, None] * identity, problem.ridge * identity
        scaled = _ScaledProblem(problem, precisions)
        return scaled, scaled.packed(S, U, np.zeros_like(S))
    S = np.array([start.S.toarray() for start in run.starts])
    L = np.array([start.H @ start.H.T for start in run.starts])
    U = np.linalg.inv(S - L) - [part.covariance.dense for part in problem.parts]
    problem.put_in_dual_set(U)
    U = np.where(identity > 0, problem.ridge, U)
    scaled = _ScaledProblem(problem, np.einsum("kii->ki", S - L))
    return scaled, scaled.packed(S, U, L)
