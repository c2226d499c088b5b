"""Dual block ascent: for many edges, and for the sparse-only model.

A sweep maximises logdet W over the box one column at a time. L is the multiplier of the cone
constraint, updated between sweeps as in ADMM. Anderson mixing speeds up the pair.
"""

import math
from itertools import chain, repeat

import numpy as np

from lvgg.solvers.anderson import Weights
from lvgg.solvers.dual.history import History, sample_rows
from lvgg.solvers.dual.multiplier import Mixture, Multiplier
from lvgg.solvers.dual.scaled import Scaled
from lvgg.solvers.dual.sweeper import Sweeper
from lvgg.solvers.monitor import Monitor
from lvgg.solvers.run import Run
from lvgg.solvers.strips import mirror
from lvgg.utils.arrays import Array

# A sweep overshoots the hidden directions by up to a quarter, so its penalty is this much stiffer.
STIFFER = 1.2
OVER_RELAXATION = 1.3
# The share of a column's squared move that may be clipped off, and not solved for, in the first
# sweeps. Later it would slow the convergence.
SLOPPINESS = (0.02, 0.02)


def ascend(scaled: Scaled, precision: Array, run: Run, patience: int) -> None:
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
    monitor, relaxation = Monitor(40 * run.target, patience), 1.0
    for sloppiness in chain(SLOPPINESS, repeat(0.0)):
        change = sweeper.sweep(H.T, H.T, 1.0, relaxation, sloppiness)
        if not _goes_on(sweeper, change, H, 0, run, monitor):
            return
        relaxation = OVER_RELAXATION if monitor.waited < 3 else 1.0


def _with_hidden(sweeper: Sweeper, H: Array, run: Run, patience: int) -> None:
    scaled, p = sweeper.scaled, len(H)
    W, sample = sweeper.W[:, :p], sample_rows(p)
    multiplier = Multiplier(H, scaled.shift, 0.4 * float(sweeper.precision.max()))
    L = Mixture([(1.0, H)])
    if H.shape[1]:
        multiplier.update(sweeper.U(), L)
    monitor, history, anderson = Monitor(run.target, patience), History(W), Weights()
    for sloppiness in chain(SLOPPINESS, repeat(0.0)):
        before = W[sample].copy()
        Q, H, sigma = multiplier.directions, multiplier.H, multiplier.sigma
        change = sweeper.sweep(Q, multiplier.force, STIFFER * sigma, 1.0, sloppiness)
        if not _goes_on(sweeper, change, multiplier.basis, len(Q), run, monitor):
            return
        if sigma == multiplier.ceiling and len(Q):
            moved = (H[sample] @ H.T - L.rows(sample)) / sigma
            weights = anderson.after(np.hstack([W[sample] - before, moved]))
            factors = [*(old for _, old in L.terms), H][-len(weights) :]
            L = Mixture(list(zip(weights.tolist(), factors, strict=True)))
            # The mixture may leave the box a little, and the next sweep brings it back.
            history.mix(W, weights)
            mirror(W)
        else:
            anderson, L = Weights(), Mixture([(1.0, H)])
        multiplier.update(sweeper.U(), L)


def _goes_on(
    sweeper: Sweeper, change: float, basis: Array, rank: int, run: Run, monitor: Monitor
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
