"""Turns a point of the reduced method into a candidate and a certificate.

W - C satisfies the cone constraint exactly, and a small sparse E puts it in the box. To first
order E moves the zero eigenvalues of the cone by V'EV, which a change of G can cancel.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import logdet
from lvgg.solvers.anderson import Anderson
from lvgg.solvers.certificate import shrinkage_costs
from lvgg.solvers.krylov import eigen
from lvgg.solvers.reduced.hidden import HiddenPart
from lvgg.solvers.reduced.thin_certificate import thin_certificate
from lvgg.solvers.reduced.working_set import ReducedIterate, WorkingSet
from lvgg.solvers.run import Candidate, Run
from lvgg.utils.arrays import Array


class ConeAlignment(NamedTuple):
    """A changed G that cancels E's effect on the cone: GG' = B (diag(theta - 1) + N) B'."""

    G: Array
    N: Array


def aligned(entries: WorkingSet, point: ReducedIterate, excess: float) -> ConeAlignment:
    """The alignment with N + V'EV = 0, to within `excess`."""
    return aligned_together([entries], [point], partial(entries.correction, point.x), excess)[0]


def aligned_together(
    sets: Sequence[WorkingSet],
    points: Sequence[ReducedIterate],
    correction: Callable[[Array], Array],
    excess: float,
) -> list[ConeAlignment]:
    """The alignments of conditions whose E depend on each other.

    `correction` takes and gives a row for each.
    """
    hiddens, anderson = [point.hidden for point in points], Anderson()
    changes = [np.zeros((hidden.rank, hidden.rank)) for hidden in hiddens]
    # In the metric of the cone, the columns of V are far from unit length.
    lengths = [np.sqrt(np.einsum("ij,ij->j", hidden.V, hidden.V)) for hidden in hiddens]
    units = _flat(np.outer(each, each) for each in lengths)
    U = np.array([point.U for point in points])
    for _ in range(20 if len(units) else 0):
        rows = zip(sets, hiddens, correction(U), strict=True)
        wanted = _flat(-hidden.V.T @ (entries.matrix(E) @ hidden.V) for entries, hidden, E in rows)
        error = (wanted - _flat(changes)) / units
        if np.linalg.norm(error) < excess:
            break
        mixed = np.split(anderson.mix(wanted, error), np.cumsum([N.size for N in changes]))
        for k, (entries, hidden) in enumerate(zip(sets, hiddens, strict=True)):
            changes[k] = mixed[k].reshape(hidden.rank, hidden.rank)
            U[k] = points[k].U + entries.products(hidden.B @ changes[k], hidden.B)
    return list(map(_alignment, hiddens, changes))


def _flat(matrices: Iterable[Array]) -> Array:
    return np.concatenate([matrix.ravel() for matrix in matrices])


def _alignment(hidden: HiddenPart, N: Array) -> ConeAlignment:
    values, vectors = eigen(np.diag(hidden.spikes - 1) + N)
    return ConeAlignment(hidden.B @ (vectors * np.sqrt(np.maximum(values, 0))), N)


def cone_violation(entries: WorkingSet, point: ReducedIterate, alignment: ConeAlignment) -> float:
    """A cheap guess at how far U is outside the cone."""
    E = _correction(entries, point, alignment.G)
    return violation_by(E, point.hidden.V, alignment.N, entries.problem.lambda2)


def violation_by(E: sparse.csr_array, V: Array, N: Array, lambda2: float) -> float:
    """A guess at how far E, less what N cancels, takes U outside the cone.

    To second order, E also lowers the zero eigenvalues by |EV|^2 over the typical other one.
    """
    if not V.shape[1]:
        return 0.0
    EV = E @ V
    lowered = 0.4 / lambda2 * (EV.T @ EV) - V.T @ EV - N
    try:
        return float(linalg.eigvalsh(lowered, V.T @ V, check_finite=False)[-1])
    except linalg.LinAlgError:
        return 0.0


def prove(entries: WorkingSet, point: ReducedIterate, G: Array, excess: float, run: Run) -> None:
    """Give the run the certificate at this point, if it is feasible.

    The working set must come from a scan with this very G: that is the proof of the box.
    """
    certificate = thin_certificate(entries, point, _correction(entries, point, G), G, excess)
    if certificate is not None:
        run.prove(certificate)


def offer(entries: WorkingSet, point: ReducedIterate, run: Run) -> None:
    """Give the run the candidate at this point."""
    run.keep_if_better(candidate(entries, point))


def candidate(entries: WorkingSet, point: ReducedIterate) -> Candidate:
    """The point as a candidate, whose objective is infinite unless S - HH' is positive definite."""
    problem, X, S, H = entries.problem, entries.Xt.T, point.hidden.S, point.hidden.H
    # The objective is worked out afresh, so that it owes nothing to the eigenvectors' accuracy.
    value = entries.copies @ (entries.C * point.x + entries.box * np.abs(point.x))
    if H.shape[1]:
        value += problem.lambda2 * np.vdot(H, H) - np.sum((X @ H) ** 2)
    solved = point.hidden.B * np.sqrt(1 - 1 / point.hidden.spikes)  # S^-1 H
    try:
        value -= point.factor.logdet + logdet(np.eye(H.shape[1]) - H.T @ solved)
    except linalg.LinAlgError:
        value = math.inf
    return Candidate(S, H, float(value))


def _correction(entries: WorkingSet, point: ReducedIterate, G: Array) -> sparse.csr_array:
    """E, which puts S^-1 + GG' - C in the box."""
    return entries.matrix(entries.correction(point.x, entries.dual(point, G)))


def tolerable_excess(entries: WorkingSet, point: ReducedIterate, allowance: float) -> float:
    """How far U may be outside the cone, if shrinking it is to lose `allowance` of the bound."""
    problem = entries.problem
    if math.isinf(problem.lambda2):
        return math.inf
    cost = float(shrinkage_costs(problem, point.hidden.S, point.hidden.H).sum())
    return affordable(cost, allowance, largest_excess(entries, allowance))


def affordable(cost: float, allowance: float, most: float) -> float:
    """The largest excess, up to `most`, that loses no more than `allowance` of the bound.

    `cost` is the loss for each unit of excess. It is zero with a free diagonal, no edge and no
    factor.
    """
    return most if cost * most <= allowance else allowance / cost


def largest_excess(entries: WorkingSet, allowance: float) -> float:
    """The most excess that the second-order loss of the bound allows.

    Shrinking by a share s also loses about (s p)^2 / n, which counts if the rest is low.
    """
    problem = entries.problem
    return 0.18 * math.sqrt(allowance * entries.Xt.shape[1]) / problem.p * problem.lambda2
