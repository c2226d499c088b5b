"""Dual block ascent: for many edges, and for the sparse-only model.

A sweep maximises logdet W over the box one column at a time. L is the multiplier of the cone
constraint, updated between sweeps as in ADMM. Anderson mixing speeds up the pair.

Between sweeps L moves to L+, whose eigenvectors are the rows of Q. The next sweep feels the force Q
(2 L+ - L). L is never formed: Anderson's mixture of it is a weighted sum of the last few HH'.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat

import numpy as np

from lvgg.solvers import krylov
from lvgg.solvers.anderson import AndersonWeights, IterateHistory, sample_rows
from lvgg.solvers.dual.scaled import ScaledProblem
from lvgg.solvers.dual.sweeper import Sweeper
from lvgg.solvers.run import ResidualMonitor, Run
from lvgg.solvers.strips import mirror
from lvgg.utils.arrays import Array

# A sweep overshoots the hidden directions by up to a quarter, so its penalty is this much stiffer.
STIFFER = 1.2
# With no hidden part, a column moves this much further than to its own maximum.
OVER_RELAXATION = 1.3
# The share of a column's squared move that may be clipped off, and not solved for, in the first
# sweeps. Later it would slow the convergence.
CLIP_SHARES = (0.02, 0.02)

# The longest step of L. `ConeMultiplier.update` cuts it where L would overshoot.
SIGMA = 0.35


@dataclass(frozen=True)
class LowRankMixture:
    """A weighted sum of low-rank matrices: weight * HH' for each of its terms."""

    terms: list[tuple[float, Array]]

    def times(self, Z: Array) -> Array:
        H, weights = self._joined
        return np.asarray(H @ (weights[:, None] * (H.T @ Z)))

    def rows(self, rows: slice) -> Array:
        H, weights = self._joined
        return np.asarray((H[rows] * weights) @ H.T)

    @cached_property
    def _joined(self) -> tuple[Array, Array]:
        """All the columns, and the weight of each."""
        weights = [np.full(H.shape[1], weight, H.dtype) for weight, H in self.terms]
        return np.hstack([H for _, H in self.terms]), np.concatenate(weights)


class ConeMultiplier:
    """L = HH' as the multiplier of the cone constraint, held in thin factors.

    It puts `force` on the next sweep, along `directions`.
    """

    def __init__(self, H: Array, shift: Array, radius: float) -> None:
        self.H, self.shift, self.radius = H, shift, radius
        self.basis = krylov.first_basis(H)
        self._krylov_steps = 2
        self.sigma = self.ceiling = SIGMA
        self.directions = self.force = np.zeros((0, len(H)), H.dtype)

    def update(self, U: Array, L: LowRankMixture) -> None:
        """Move L to the positive part of L - sigma (U + shift).

        sigma is cut so that L moves by at most `radius`: a larger move overshoots, and directions
        then enter and leave for ever.
        """
        sigma = min(self.ceiling, 2 * self.sigma)

        def times(Z: Array) -> Array:
            return np.asarray(L.times(Z) - sigma * (U @ Z + self.shift[:, None] * Z))

        space, projected = krylov.project(times, self.basis, self._krylov_steps)
        values, vectors = krylov.eigen(projected)
        old = None
        while True:
            rank = int((values > 0).sum())
            Q = space @ vectors[:, :rank]
            move = Q * values[:rank] - L.times(Q)
            distance = math.sqrt(max(krylov.eigen(move.T @ move)[0][0], 0)) if rank else 0.0
            if distance <= self.radius or sigma < 1e-6:
                break
            old = space.T @ L.times(space) if old is None else old
            cut = 0.8 * self.radius / distance
            sigma, projected = sigma * cut, old + cut * (projected - old)
            values, vectors = krylov.eigen(projected)
        if old is not None and len(self.directions):
            self.ceiling = max(sigma, 0.6 * self.ceiling)
        # Once few directions enter or leave, one step keeps up. Double precision is for hard cases.
        settled = abs(rank - len(self.directions)) <= rank // 8 and U.dtype == np.float32
        self._krylov_steps = 1 if settled else 2
        self.basis = space @ vectors[:, : krylov.with_guards(rank)]
        self.H, self.sigma = Q * np.sqrt(values[:rank]), sigma
        self.directions = np.ascontiguousarray(Q.T)
        self.force = (Q * values[:rank] + move).T


def ascend(scaled: ScaledProblem, precision: Array, run: Run, patience: int) -> None:
    """Sweep until the run is certified or out of iterations, or progress stops.

    `precision` is a guess at the diagonal of A, in the problem's own units.
    """
    U, H = scaled.start(run)
    sweeper = Sweeper(scaled, U, precision / scaled.scale**2)
    del U
    if scaled.hidden:
        _with_hidden(sweeper, H, run, patience)
    else:
        _sparse_only(sweeper, H, run, patience)


def _sparse_only(sweeper: Sweeper, H: Array, run: Run, patience: int) -> None:
    """The iteration with no hidden part: sweeps alone, over-relaxed while they gain."""
    monitor, relaxation = ResidualMonitor(40 * run.target, patience), 1.0
    for clip_share in chain(CLIP_SHARES, repeat(0.0)):
        change = sweeper.sweep(H.T, H.T, 1.0, relaxation, clip_share)
        if not _goes_on(sweeper, change, H, 0, run, monitor):
            return
        relaxation = OVER_RELAXATION if monitor.waited < 3 else 1.0


def _with_hidden(sweeper: Sweeper, H: Array, run: Run, patience: int) -> None:
    """The iteration with a hidden part: a sweep, Anderson mixing, and an update of L."""
    scaled, p = sweeper.scaled, len(H)
    W, sample = sweeper.W[:, :p], sample_rows(p)
    multiplier = ConeMultiplier(H, scaled.shift, 0.4 * float(sweeper.precision.max()))
    L = LowRankMixture([(1.0, H)])
    if H.shape[1]:
        multiplier.update(sweeper.U(), L)
    monitor, history, anderson = (
        ResidualMonitor(run.target, patience),
        IterateHistory(W),
        AndersonWeights(),
    )
    for clip_share in chain(CLIP_SHARES, repeat(0.0)):
        before = W[sample].copy()
        Q, H, sigma = multiplier.directions, multiplier.H, multiplier.sigma
        change = sweeper.sweep(Q, multiplier.force, STIFFER * sigma, 1.0, clip_share)
        if not _goes_on(sweeper, change, multiplier.basis, len(Q), run, monitor):
            return
        if sigma == multiplier.ceiling and len(Q):
            moved = (H[sample] @ H.T - L.rows(sample)) / sigma
            weights = anderson.after(np.hstack([W[sample] - before, moved]))
            factors = [*(old for _, old in L.terms), H][-len(weights) :]
            L = LowRankMixture(list(zip(weights.tolist(), factors, strict=True)))
            # The mixture may leave the box a little, and the next sweep brings it back.
            history.mix(W, weights)
            mirror(W)
        else:
            anderson, L = AndersonWeights(), LowRankMixture([(1.0, H)])
        multiplier.update(sweeper.U(), L)


def _goes_on(
    sweeper: Sweeper, change: float, basis: Array, rank: int, run: Run, monitor: ResidualMonitor
) -> bool:
    """End an iteration, with a proof if that may succeed or is the last chance of one."""
    if math.isnan(change):
        run.step()
        return False
    finishing = run.last_step or monitor.stalled
    if monitor.promising(change) or finishing:
        sweeper.scaled.certify(run, sweeper.S(), sweeper.snapped_U, basis, rank)
        monitor.missed(change, run)
    return run.step() and not finishing
