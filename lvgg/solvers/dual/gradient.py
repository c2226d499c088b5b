"""Three-operator splitting on the dual: for well-conditioned problems and light penalties.

The state Z holds U as its part inside the box, and S times the step as its part outside. An
iteration takes a gradient step on logdet(C + U), projects on the cone, and is mixed by Anderson.
"""

import numpy as np
from scipy import linalg

from lvgg.solvers import krylov
from lvgg.solvers.anderson import Anderson, sample_rows
from lvgg.solvers.dual.scaled import Scaled
from lvgg.solvers.monitor import Monitor
from lvgg.solvers.run import Run
from lvgg.utils.arrays import Array

STEP = 1.6


def ascend(scaled: Scaled, precision: Array, run: Run, patience: int) -> None:
    """Iterate until the run is certified or out of iterations, or progress stops."""
    C, box, step = scaled.C, scaled.box, STEP
    lower = -box
    U, H = scaled.start(run)
    if run.start is None:
        Z = U + np.diag(step * precision / scaled.scale**2).astype(scaled.dtype)
    else:
        Z = U + step * run.start.S.toarray() / np.outer(scaled.scale, scaled.scale)
        Z = Z.astype(scaled.dtype)
    basis = krylov.first_basis(H) if scaled.hidden else H
    anderson, monitor = Anderson(), Monitor(0.3 * run.target, patience)
    safe = U
    while True:
        U = np.clip(Z, lower, box)
        A = _inverse(C + U)
        if A is None:
            if monitor.stalled or not run.step():
                return
            monitor.promising(np.inf)
            anderson, step, Z = Anderson(), step / 2, safe + (Z - U) / 2
            continue
        safe = U
        A *= step
        A += U
        rank = 0
        if scaled.hidden:
            M = Z - U
            M -= A
            M.flat[:: len(M) + 1] -= scaled.shift
            space, projected = krylov.project(M.__matmul__, basis, 2)
            values, vectors = krylov.eigen(projected)
            rank = int((values > 0).sum())
            basis = space @ vectors[:, : krylov.with_guards(rank)]
            H = basis[:, :rank] * np.sqrt(values[:rank])
            A += H @ H.T
        residual = sample_rows(A) - sample_rows(Z)
        change = float(np.vdot(residual, residual)) * len(A) / len(residual) / step
        finishing = run.last_step or monitor.stalled
        if monitor.promising(change) or finishing:
            U = np.clip(A, lower, box)
            scaled.certify(run, (A - U) / step, U, basis, rank)
            monitor.missed(change, run)
        if not run.step() or finishing:
            return
        (Z,) = anderson.mix((A,), residual)


def _inverse(W: Array) -> Array | None:
    """Overwrites W. None unless it is positive definite."""
    potrf, potri = linalg.get_lapack_funcs(("potrf", "potri"), (W,))
    root, failed = potrf(W.T, lower=True, overwrite_a=True)
    if failed:
        return None
    half = potri(root, lower=True, overwrite_c=True)[0].T
    half.flat[:: len(W) + 1] /= 2
    inverse: Array = half + half.T
    return inverse
