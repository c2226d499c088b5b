"""Three-operator splitting on the dual: for well-conditioned problems and light penalties.

The state Z holds U as its part inside the box, and S times the step as its part outside. An
iteration takes a gradient step on logdet(C + U), projects on the cone, and is mixed by Anderson. It
is Davis-Yin splitting, and costs one Cholesky inverse whatever the number of edges:

    U = Z clipped to the box        S = (Z - U) / step        A = (C + U)^-1
    L = the positive part of S - A - (U + lambda2 I) / step        Z <- U + step (A + L)

Only the upper triangles are kept up to date. Transposed, they are LAPACK's lower ones.
"""

from functools import partial

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import rescaled
from lvgg.solvers import krylov
from lvgg.solvers.anderson import AndersonWeights, IterateHistory, sample_rows
from lvgg.solvers.dual.constraints import ScaledBox
from lvgg.solvers.dual.scaled import ScaledProblem
from lvgg.solvers.run import ResidualMonitor, Run
from lvgg.solvers.strips import mirror, mirror_block, upper_strips
from lvgg.utils.arrays import Array

# The first step. It is halved whenever it leaves C + U indefinite.
STEP = 1.6
# The step from a thresholded covariance, and the least eigenvalue at which that is a safe start.
LONG_STEP = 2.0
WELL_CONDITIONED = 0.25


def ascend(scaled: ScaledProblem, precision: Array, run: Run, patience: int) -> None:
    """Iterate until the run is certified or out of iterations, or progress stops."""
    step, p = STEP, len(precision)
    Z, H = scaled.start(run)
    safe = [strip.copy() for _, strip in upper_strips(Z)]
    if run.start is None and _thresholds_well(scaled):
        step = LONG_STEP
        np.negative(scaled.C[:, :p], out=Z)
        np.fill_diagonal(Z, scaled.box.diagonal)
    S = sparse.diags_array(precision, format="csr") if run.start is None else run.start.S
    entries = rescaled(S, 1 / scaled.scale).tocoo()
    Z[entries.coords] += step * entries.data
    basis, rank = krylov.first_basis(H) if scaled.hidden else H, 0
    history, anderson, monitor = (
        IterateHistory(Z),
        AndersonWeights(),
        ResidualMonitor(0.6 * run.target, patience),
    )
    # Random guards need more steps than the last iteration's eigenvectors.
    krylov_steps = 4
    while True:
        before = _sample(Z)
        M = _gradient_step(scaled, Z, step, safe)
        if M is None:
            if monitor.stalled or not run.step():
                return
            monitor.promising(np.inf)
            for (rows, strip), U in zip(upper_strips(Z), safe, strict=True):
                strip[:] = U + (strip - scaled.box.clip(rows, strip)) / 2
            anderson, step = AndersonWeights(), step / 2
            continue
        if scaled.hidden:
            basis, rank = _add_positive_part(Z, M, scaled.shift, basis, krylov_steps)
            krylov_steps = 2
        del M
        residual = _sample(Z) - before
        change = float(np.vdot(residual, residual)) * p / len(residual) / step
        finishing = run.last_step or monitor.stalled
        if monitor.promising(change) or finishing:
            S = _outside(scaled.box, Z) / step
            scaled.certify(run, S, partial(_inside, scaled.box, Z), basis, rank)
            monitor.missed(change, run)
        if not run.step() or finishing:
            return
        history.mix(Z, anderson.after(residual))


def _thresholds_well(scaled: ScaledProblem) -> bool:
    """Whether C is far from singular once each covariance is as near zero as the box allows."""
    p = len(scaled.C)
    W: Array = np.zeros((p, p), scaled.dtype)
    for rows, strip in upper_strips(W):
        C = scaled.C[rows, rows.start : p]
        np.subtract(C, scaled.box.clip(rows, C), out=strip)
    np.fill_diagonal(W, scaled.C.diagonal() + scaled.box.diagonal - WELL_CONDITIONED)
    potrf = linalg.get_lapack_funcs("potrf", (W,))
    return not potrf(W.T, lower=True, overwrite_a=True, clean=False)[1]


def _gradient_step(scaled: ScaledProblem, Z: Array, step: float, safe: list[Array]) -> Array | None:
    """Make Z into U + step * A, and return Z - U less that. `safe` gets the strips of U.

    If C + U is not positive definite, nothing changes and the result is None.
    """
    p, W = len(Z), np.zeros_like(Z)
    for rows, strip in upper_strips(W):
        U = scaled.box.clip(rows, Z[rows, rows.start :])
        np.add(scaled.C[rows, rows.start : p], U, out=strip)
    potrf, potri = linalg.get_lapack_funcs(("potrf", "potri"), (W,))
    root, failed = potrf(W.T, lower=True, overwrite_a=True, clean=False)
    if failed:
        return None
    M: Array = potri(root, lower=True, overwrite_c=True)[0].T
    for (rows, strip), U in zip(upper_strips(Z), safe, strict=True):
        A = M[rows, rows.start :]
        image = step * A
        image += scaled.box.clip(rows, strip, U)
        strip -= U
        np.subtract(strip, image, out=A)
        # Below the diagonal LAPACK leaves scratch, which would otherwise grow without limit.
        mirror_block(image)
        strip[:] = image
    return M


def _add_positive_part(
    Z: Array, M: Array, shift: Array, basis: Array, steps: int
) -> tuple[Array, int]:
    """Add the positive part of M - diag(shift) to Z.

    Returns its eigenvectors with guards, and its rank.
    """
    M.flat[:: len(M) + 1] -= shift
    mirror(M)
    space, projected = krylov.project(M.__matmul__, basis, steps)
    values, vectors = krylov.eigen(projected)
    rank = int((values > 0).sum())
    basis = space @ vectors[:, : krylov.with_guards(rank)]
    H = basis[:, :rank] * np.sqrt(values[:rank])
    for rows, strip in upper_strips(Z):
        strip += H[rows] @ H[rows.start :].T
    return basis, rank


def _sample(Z: Array) -> Array:
    """The whole rows that `sample_rows` picks, read from the upper triangle."""
    rows, columns = sample_rows(len(Z)), np.arange(len(Z))
    return np.where(columns[rows, None] <= columns, Z[rows], Z[:, rows].T)


def _inside(box: ScaledBox, Z: Array) -> Array:
    """U, which is the part of Z inside the box."""
    U = np.empty_like(Z)
    for rows, strip in upper_strips(U):
        box.clip(rows, Z[rows, rows.start :], strip)
    mirror(U)
    return U


def _outside(box: ScaledBox, Z: Array) -> sparse.csr_array:
    """S times the step, which is the part of Z outside the box.

    It is given as the upper triangle, doubled off the diagonal: its symmetric part is the whole.
    """
    counts, columns, values = [], [], []
    for rows, strip in upper_strips(Z):
        outside = strip - box.clip(rows, strip)
        block = outside[:, : len(strip)]
        block[:] = np.triu(block) - np.diag(block.diagonal()) / 2
        at = np.flatnonzero(outside != 0)
        i, j = np.divmod(at.astype(np.int32), strip.shape[1])
        counts.append(np.bincount(i, minlength=len(strip)))
        columns.append(j + rows.start)
        values.append(2 * outside.ravel()[at])
    ends = np.r_[0, np.concatenate(counts).cumsum()]
    return sparse.csr_array((np.concatenate(values), np.concatenate(columns), ends), shape=Z.shape)
