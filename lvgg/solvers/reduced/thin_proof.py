"""Turns a point of the reduced method into a candidate and a certificate.

W - C satisfies the cone constraint exactly, and a small sparse E puts it in the box. To first
order E moves the zero eigenvalues of the cone by V'EV, which a change of G can cancel.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import logdet
from lvgg.solvers.anderson import Anderson
from lvgg.solvers.certificate import shrinkage_costs
from lvgg.solvers.krylov import eigen
from lvgg.solvers.reduced.thin_certificate import thin_certificate
from lvgg.solvers.reduced.working_set import Point, WorkingSet
from lvgg.solvers.run import Run
from lvgg.utils.arrays import Array


class Alignment(NamedTuple):
    """GG' = B (diag(theta - 1) + N) B'."""

    G: Array
    N: Array


def aligned(entries: WorkingSet, point: Point, excess: float) -> Alignment:
    """The one with N + V'EV = 0."""
    hidden = point.hidden
    V, B = hidden.V, hidden.B
    N, anderson = np.zeros((V.shape[1], V.shape[1])), Anderson()
    # In the metric of the cone, the columns of V are far from unit length.
    lengths = np.sqrt(np.einsum("ij,ij->j", V, V))
    U = point.U
    for _ in range(20 if len(N) else 0):
        wanted = -V.T @ (entries.matrix(entries.correction(point.x, U)) @ V)
        error = (wanted - N) / lengths / lengths[:, None]
        if np.linalg.norm(error) < excess:
            break
        N = anderson.mix(wanted, error)
        U = point.U + entries.products(B @ N, B)
    values, vectors = eigen(np.diag(hidden.spikes - 1) + N)
    return Alignment(B @ (vectors * np.sqrt(np.maximum(values, 0))), N)


def cone_violation(entries: WorkingSet, point: Point, alignment: Alignment) -> float:
    """A cheap guess at how far U is outside the cone.

    To second order, E also lowers the zero eigenvalues by |EV|^2 over the typical other one.
    """
    V, lambda2 = point.hidden.V, entries.problem.lambda2
    if not V.shape[1]:
        return 0.0
    EV = _correction(entries, point, alignment.G) @ V
    lowered = 0.4 / lambda2 * (EV.T @ EV) - V.T @ EV - alignment.N
    try:
        return float(linalg.eigvalsh(lowered, V.T @ V, check_finite=False)[-1])
    except linalg.LinAlgError:
        return 0.0


def prove(entries: WorkingSet, point: Point, G: Array, excess: float, run: Run) -> None:
    """The working set must come from a scan with this very G: that is the proof of the box."""
    certificate = thin_certificate(entries, point, _correction(entries, point, G), G, excess)
    if certificate is not None:
        run.prove(certificate)


def offer(entries: WorkingSet, point: Point, run: Run) -> None:
    problem, X, S, H = entries.problem, entries.Xt.T, point.hidden.S, point.hidden.H
    # The objective is worked out afresh, so that it owes nothing to the eigenvectors' accuracy.
    value = entries.copies @ (entries.C * point.x + entries.box * np.abs(point.x))
    if H.shape[1]:
        value += problem.lambda2 * np.vdot(H, H) - np.sum((X @ H) ** 2)
    solved = point.hidden.B * np.sqrt(1 - 1 / point.hidden.spikes)  # S^-1 H
    try:
        value -= point.factor.logdet + logdet(np.eye(H.shape[1]) - H.T @ solved)
    except linalg.LinAlgError:
        return
    run.offer(S, H, float(value))


def _correction(entries: WorkingSet, point: Point, G: Array) -> sparse.csr_array:
    return entries.matrix(entries.correction(point.x, entries.dual(point, G)))


def tolerable_excess(entries: WorkingSet, point: Point, allowance: float) -> float:
    """How far U may be outside the cone, if shrinking it is to lose `allowance` of the bound."""
    problem = entries.problem
    if math.isinf(problem.lambda2):
        return math.inf
    cost = float(shrinkage_costs(problem, point.hidden.S, point.hidden.H).sum())
    # Shrinking by a share s also loses about (s p)^2 / n, which counts where that cost is low.
    most = 0.18 * math.sqrt(allowance * entries.Xt.shape[1]) / problem.p
    return min(allowance / cost, most * problem.lambda2)
