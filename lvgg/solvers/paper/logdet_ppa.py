"""A re-implementation of LogdetPPA (Wang, Sun and Toh, 2010), the baseline of Ye et al.

It is a proximal point method on the blocks A, L, S+ and S- under A + L - S+ + S- = 0. Each step is
found from its dual, a smooth concave function of U, by Newton-CG. All blocks but A have a tiny
barrier that keeps them strictly positive, so S has no zeros and L's rank needs a threshold.

phi is the proximal map of a logarithmic barrier: phi(d) minimises (x - d)^2 / 2 - gamma log x, so
it is (d + sqrt(d^2 + 4 gamma)) / 2.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from lvgg.model.problem import Problem
from lvgg.solvers.certificate import dense_certificate, dense_objective
from lvgg.solvers.guesses import fallback_certificate, precision_diagonal
from lvgg.solvers.krylov import eigen
from lvgg.solvers.paper import USE_AUTO
from lvgg.solvers.run import Run
from lvgg.utils import memory
from lvgg.utils.arrays import Array

# An eigenvalue of L counts towards the rank if it is above this share of A's mean diagonal.
RANK_THRESHOLD = 1e-5
LARGEST_SIGMA = 1e4
NEWTON_STEPS, CG_STEPS = 25, 200


class EntrywiseProx:
    """The proximal map phi of each entry, with its derivative."""

    def __init__(self, D: Array, gamma: float) -> None:
        self.root = np.sqrt(D * D + 4 * gamma)
        larger = (self.root + np.abs(D)) / 2
        self.X = np.where(D > 0, larger, gamma / larger)  # the plain formula cancels below zero
        self.energy = float(np.vdot(self.X, self.X) / 2 + gamma * np.log(self.X).sum())

    @cached_property
    def diagonal(self) -> Array:
        return (self.X / self.root).astype(np.float32)

    def derivative(self, change: Array) -> Array:
        return self.diagonal * change


class SpectralProx:
    """The proximal map phi of each eigenvalue, with its derivative.

    The derivative is in single precision, which Newton-CG tolerates.
    """

    def __init__(self, D: Array, gamma: float) -> None:
        values, self.vectors = eigen(D)
        self.spectrum = EntrywiseProx(values, gamma)
        self.energy = self.spectrum.energy
        half = self.vectors * np.sqrt(self.spectrum.X)
        self.X = half @ half.T

    @cached_property
    def _linearisation(self) -> tuple[Array, Array]:
        """The eigenvectors P, and the rows of Omega that are not negligible: for L, few."""
        phi, root = self.spectrum.X, self.spectrum.root
        live = int(np.flatnonzero(phi > 1e-7 * root).max(initial=-1)) + 1
        omega = (phi[:live, None] + phi) / (root[:live, None] + root)
        omega[:, :live] /= 2  # this block is added again as part of the transpose
        return self.vectors.astype(np.float32), omega.astype(np.float32)

    @cached_property
    def diagonal(self) -> Array:
        P, omega = self._linearisation
        half = np.square(P[:, : len(omega)]) @ (omega @ np.square(P).T)
        return np.asarray(half + half.T)

    def derivative(self, change: Array) -> Array:
        """The derivative in the direction `change`: P (Omega * P' change P) P'."""
        P, omega = self._linearisation
        live = P[:, : len(omega)]
        half = live @ ((omega * (live.T @ change @ P)) @ P.T)
        return np.asarray(half + half.T)


@dataclass(frozen=True)
class PrimalBlock:
    """One of S+, S-, A and L: its proximal map, its linear cost and the weight of its barrier."""

    kind: type[EntrywiseProx] | type[SpectralProx]
    cost: Array
    sign: int  # in the equality
    barrier: float


class ProximalStep:
    """The blocks that minimise the proximal Lagrangian at U."""

    def __init__(
        self, blocks: list[PrimalBlock], centre: list[Array], sigma: float, U: Array
    ) -> None:
        self.blocks, self.centre, self.sigma, self.U = blocks, centre, sigma, U
        self.parts = [
            block.kind(X - sigma * (block.cost + block.sign * U), sigma * block.barrier)
            for block, X in zip(blocks, centre, strict=True)
        ]
        # The dual function is minus the energy, over sigma. The residual is its gradient.
        self.energy = sum(part.energy for part in self.parts)
        self.residual = np.asarray(
            sum(block.sign * part.X for block, part in zip(blocks, self.parts, strict=True))
        )
        self.infeasibility = float(np.linalg.norm(self.residual))
        self.length = math.hypot(
            *(np.linalg.norm(part.X - X) for part, X in zip(self.parts, centre, strict=True))
        )

    def newton(self) -> "ProximalStep | None":
        """A Newton step on U with a backtracking search. None if it gains nothing."""
        direction = self._direction() / self.sigma
        gain = self.sigma * float(np.vdot(self.residual, direction))
        for halvings in range(20):
            size = 0.5**halvings
            trial = ProximalStep(self.blocks, self.centre, self.sigma, self.U + size * direction)
            if trial.energy <= self.energy - 1e-4 * size * gain:
                return trial
            # Near the solution the gain is below the rounding error of the energy.
            if gain < 1e-11 * abs(self.energy) and trial.infeasibility < self.infeasibility:
                return trial
        return None

    def _direction(self) -> Array:
        shape, size = self.U.shape, self.U.size
        ridge = np.float32(1e-4 * min(self.infeasibility, 1) / self.sigma)
        diagonal = sum(part.diagonal for part in self.parts) + ridge

        def hessian(vector: Array) -> Array:
            change = vector.reshape(shape)
            return np.ravel(sum(part.derivative(change) for part in self.parts) + ridge * change)

        solution = cg(
            LinearOperator((size, size), hessian, dtype=np.float32),
            (self.residual / self.infeasibility).astype(np.float32).ravel(),
            rtol=0.05,
            maxiter=CG_STEPS,
            M=LinearOperator((size, size), lambda v: v / np.ravel(diagonal), dtype=np.float32),
        )[0]
        half = solution.reshape(shape).astype(float) * (self.infeasibility / 2)
        return half + half.T


def solve(problem: Problem, run: Run) -> bool:
    """The solver `logdet-ppa`."""
    p = problem.p
    memory.require(400 * p**2, p, USE_AUTO)
    unit = 1 / float(np.median(precision_diagonal(problem)))  # so that A's diagonal is near 1
    blocks = _blocks(problem, unit, run.target)
    start = run.start or run.best
    S, L = start.S.toarray() * unit, start.H @ start.H.T * unit
    centre = [np.maximum(S, 0), np.maximum(-S, 0), S - L, L][: len(blocks)]
    U, sigma, last_length = np.diag(problem.penalty.diagonal(p)) / unit, 1.0, math.inf
    while run.unfinished:
        step = ProximalStep(blocks, centre, sigma, U)
        for _ in range(NEWTON_STEPS):
            if step.infeasibility <= 0.1 * step.length / math.sqrt(sigma) or run.last_step:
                break
            if (better := step.newton()) is None:
                break
            step = better
            run.step()
        stuck = step.length < 1e-13 * p
        if step.length / sigma < 100 * run.target / math.sqrt(p) or run.last_step or stuck:
            _certify(problem, step, unit, run)
        if not run.step() or stuck:
            break
        # The length over sigma is how far U is from feasible.
        if step.length / sigma > 0.2 * last_length:
            sigma = min(3 * sigma, LARGEST_SIGMA)
        centre, U, last_length = [part.X for part in step.parts], step.U, step.length / step.sigma
    if not run.certified:
        run.prove(fallback_certificate(problem, run))
    return run.certified


def _blocks(problem: Problem, unit: float, target: float) -> list[PrimalBlock]:
    """The blocks S+, S-, A and L. A barrier m adds m to the gap for each entry or eigenvalue."""
    p = problem.p
    box = np.minimum(problem.penalty.dense(p) / unit, 1e8)
    blocks = [
        PrimalBlock(EntrywiseProx, box, -1, 0.01 * target / p**2),
        PrimalBlock(EntrywiseProx, box, 1, 0.01 * target / p**2),
        PrimalBlock(SpectralProx, problem.covariance.dense / unit, 1, 1.0),
    ]
    if math.isfinite(problem.lambda2):
        blocks.append(
            PrimalBlock(SpectralProx, problem.lambda2 / unit * np.eye(p), 1, 0.001 * target / p)
        )
    return blocks


def _certify(problem: Problem, step: ProximalStep, unit: float, run: Run) -> None:
    positive, negative, A, *hidden = step.parts
    S = (positive.X - negative.X) / unit
    S[np.isinf(problem.penalty.dense(problem.p))] = 0
    H = S[:, :0].copy()
    for L in hidden:
        assert isinstance(L, SpectralProx)
        kept = RANK_THRESHOLD * A.X.diagonal().mean() < L.spectrum.X
        H = L.vectors[:, kept] * np.sqrt(L.spectrum.X[kept] / unit)
    candidate = sparse.csr_array(S)
    run.offer(candidate, H, dense_objective(problem, candidate, H))
    run.prove(dense_certificate(problem, step.U * unit))
