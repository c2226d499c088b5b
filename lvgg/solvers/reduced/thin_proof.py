"""Turns a point of the reduced method into a candidate and a certificate.

W - C satisfies the cone constraint exactly, and a small sparse E puts it in the box. To first
order E moves the zero eigenvalues of the cone by V'EV, which a change of G can cancel.
"""

import numpy as np
from scipy import linalg

from lvgg.model.blocks import logdet_difference
from lvgg.solvers.anderson import Anderson
from lvgg.solvers.certificate import shrinkage_costs
from lvgg.solvers.krylov import eigen
from lvgg.solvers.reduced.thin_certificate import thin_certificate
from lvgg.solvers.reduced.working_set import Point, WorkingSet
from lvgg.solvers.run import Run
from lvgg.utils.arrays import Array

# The share of the target gap that goes on shrinking U into the cone.
ALLOWANCE = 0.7


def aligned_factor(entries: WorkingSet, point: Point, run: Run) -> Array:
    """G with GG' = B (diag(theta - 1) + N) B', where N + V'EV = 0."""
    hidden = point.hidden
    V, B = hidden.V, hidden.B
    N, anderson = np.zeros((V.shape[1], V.shape[1])), Anderson()
    # In the metric of the cone, the columns of V are far from unit length.
    lengths = np.sqrt(np.einsum("ij,ij->j", V, V))
    harmless = _excess(entries, point, run) / 2
    U = point.U
    for _ in range(20 if len(N) else 0):
        wanted = -V.T @ (entries.matrix(entries.correction(point.x, U)) @ V)
        error = (wanted - N) / lengths / lengths[:, None]
        if np.linalg.norm(error) < 2 * harmless:
            break
        (N,) = anderson.mix((wanted,), error)
        U = point.U + entries.products(B @ N, B)
    values, vectors = eigen(np.diag(hidden.spikes - 1) + N)
    return B @ (vectors * np.sqrt(np.maximum(values, 0)))


def certify(entries: WorkingSet, point: Point, G: Array, run: Run) -> None:
    """The working set must come from a scan with this very G: that is the proof of the box."""
    problem, X, S, H = entries.problem, entries.Xt.T, point.hidden.S, point.hidden.H
    E = entries.matrix(entries.correction(point.x, entries.dual(point.hidden, G)))
    certificate = thin_certificate(
        problem, X, point.hidden.inverse + E, G, _excess(entries, point, run)
    )
    if certificate is not None:
        run.prove(certificate)
    # The objective is worked out afresh, so that it owes nothing to the eigenvectors' accuracy.
    value = entries.copies @ (entries.C * point.x + entries.box * np.abs(point.x))
    value += problem.lambda2 * np.vdot(H, H) - np.sum((X @ H) ** 2)
    try:
        run.offer(S, H, float(value) - logdet_difference(S, H))
    except linalg.LinAlgError:
        return


def _excess(entries: WorkingSet, point: Point, run: Run) -> float:
    cost = float(shrinkage_costs(entries.problem, point.hidden.S, point.hidden.H).sum())
    return ALLOWANCE * run.target / cost
