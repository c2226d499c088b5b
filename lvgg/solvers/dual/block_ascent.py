"""Dual block ascent: for many edges, and for the sparse-only model.

A sweep maximises logdet W over the box one column at a time. L is the multiplier of the cone
constraint, updated between sweeps as in ADMM. Anderson mixing speeds up the pair.
"""

import math

import numpy as np

from lvgg.solvers import krylov
from lvgg.solvers.anderson import Anderson, sample_rows
from lvgg.solvers.dual.kernels.sweep import sweep, workspace
from lvgg.solvers.dual.kernels.vector import LANES, padded
from lvgg.solvers.dual.scaled import Scaled
from lvgg.solvers.monitor import Monitor
from lvgg.solvers.run import Run
from lvgg.utils.arrays import Array

SIGMA = 0.6
# A sweep overshoots the hidden directions by up to a quarter, so its penalty is this much stiffer.
STIFFER = 1.2
OVER_RELAXATION = 1.3
# Python sees Ctrl-C only between calls to the kernel.
COLUMNS_PER_CALL = 128


class Multiplier:
    """L, and the force that it puts on the next sweep: `force` along the rows of `directions`."""

    def __init__(self, H: Array, shift: Array, radius: float) -> None:
        self.shift, self.radius = shift, radius
        self.basis = krylov.first_basis(H)
        self.L = H @ H.T
        self.sigma = self.ceiling = SIGMA
        self.directions = self.force = np.zeros((0, len(H)), H.dtype)

    def update(self, U: Array, L: Array) -> None:
        """L becomes the positive part of L - sigma (U + shift).

        sigma is cut so that L moves by at most `radius`: a larger move overshoots, and directions
        then enter and leave for ever.
        """
        sigma = min(self.ceiling, 2 * self.sigma)
        M = L - sigma * U
        M.flat[:: len(M) + 1] -= sigma * self.shift
        space, projected = krylov.project(M.__matmul__, self.basis, 2)
        values, vectors = krylov.eigen(projected)
        old = None
        while True:
            rank = int((values > 0).sum())
            Q = space @ vectors[:, :rank]
            before = L @ Q
            move = Q * values[:rank] - before
            distance = math.sqrt(max(krylov.eigen(move.T @ move)[0][0], 0)) if rank else 0.0
            if distance <= self.radius or sigma < 1e-6:
                break
            old = space.T @ L @ space if old is None else old
            cut = 0.8 * self.radius / distance
            sigma, projected = sigma * cut, old + cut * (projected - old)
            values, vectors = krylov.eigen(projected)
        if old is not None and len(self.directions):
            self.ceiling = max(sigma, 0.6 * self.ceiling)
        self.basis = space @ vectors[:, : krylov.with_guards(rank)]
        H = Q * np.sqrt(values[:rank])
        self.L, self.sigma = H @ H.T, sigma
        self.directions = np.ascontiguousarray(Q.T)
        self.force = (Q * values[:rank] + move).T


def ascend(scaled: Scaled, precision: Array, run: Run, patience: int) -> None:
    """Sweep until the run is certified or out of iterations, or progress stops.

    `precision` is a guess at the diagonal of A, in the problem's own units.
    """
    C, box, dtype = scaled.C, scaled.box, scaled.dtype
    p = len(C)
    U, H = scaled.start(run)
    # An odd number of lanes, so that the entries of a column do not share one cache set.
    storage: Array = np.zeros((p, padded.py_func(p) | LANES), dtype)
    W = storage[:, :p]
    np.add(C, U, out=W)
    diagonal = W.diagonal().copy()
    S, tau = np.zeros_like(C), (scaled.scale**2 / precision).astype(dtype)
    multiplier = Multiplier(H, scaled.shift, 0.3 / float(tau.min()))
    L = multiplier.L
    if H.shape[1]:
        multiplier.update(U, L)
    anderson, monitor = Anderson(), Monitor(run.target * (0.04 if scaled.hidden else 5), patience)
    slack = 1e-4 if dtype is np.float32 else 1e-9
    relaxation = 1.0
    while True:
        before = sample_rows(W).copy()
        change = _sweep(scaled, storage, S, tau, multiplier, relaxation, slack)
        if math.isnan(change):
            run.step()
            return
        basis = multiplier.basis if scaled.hidden else H
        finishing = run.last_step or monitor.stalled
        if scaled.hidden:
            moved = (sample_rows(multiplier.L) - sample_rows(L)) / multiplier.sigma
            residual = np.hstack([sample_rows(W) - before, moved])
        if monitor.promising(change) or finishing:
            scaled.certify(run, S, W - C, basis, len(multiplier.directions))
            monitor.missed(change, run)
        if not run.step() or finishing:
            return
        if not scaled.hidden:
            relaxation = OVER_RELAXATION if monitor.waited < 3 else 1.0
            continue
        if multiplier.sigma == multiplier.ceiling and len(multiplier.directions):
            mixed, L = anderson.mix((W - C, multiplier.L), residual)
            U = np.clip(mixed, -box, box, out=mixed)
            np.add(C, U, out=W)
            np.fill_diagonal(W, diagonal)
        else:
            anderson, U, L = Anderson(), W - C, multiplier.L
        multiplier.update(U, L)


def _sweep(
    scaled: Scaled,
    storage: Array,
    S: Array,
    tau: Array,
    multiplier: Multiplier,
    relaxation: float,
    slack: float,
) -> float:
    Q, p = multiplier.directions, len(S)
    stiffness = STIFFER * multiplier.sigma
    V = Q @ storage
    gram = V[:, :p] @ Q.T
    goal = V[:, :p] + multiplier.force / stiffness
    work = workspace(storage.shape[1] + len(Q), scaled.dtype)
    state = (scaled.C, scaled.box, storage, S, tau, Q, V, gram, np.ascontiguousarray(goal))
    change = 0.0
    for first in range(0, p, COLUMNS_PER_CALL):
        columns = np.arange(first, min(first + COLUMNS_PER_CALL, p))
        change += sweep(*state, stiffness, relaxation, slack, columns, work)
        if math.isnan(change):
            break
    return change
