"""The joint objective and its certificate in plain dense code, which shares nothing with lvgg."""

import math
from collections.abc import Sequence

import numpy as np

from benchmarks import dense
from lvgg.joint.result import JointFit
from lvgg.utils.arrays import Array


def coupling_term(S: Array, kind: str) -> float:
    """The coupling's penalty P, for the K x p x p sparse parts."""
    pairs = S[:, ~np.eye(S.shape[1], dtype=bool)]
    if kind == "group":
        return float(np.linalg.norm(pairs, axis=0).sum())
    return float(np.abs(np.diff(pairs, axis=0)).sum())


def in_dual_set(V: Array, box: Array, coupling: float, kind: str) -> bool:
    """Whether each column of V is a vector within `box` plus a subgradient of the coupling at 0."""
    if kind == "group":
        beyond = np.maximum(np.abs(V) - box[:, None], 0)
        return bool(np.all(np.linalg.norm(beyond, axis=0) <= coupling))
    # What the box does not take is handed on to the next condition, at most `coupling` at a time.
    lowest = highest = np.zeros(V.shape[1])
    for k, (row, width) in enumerate(zip(V, box, strict=True)):
        most = coupling if k < len(V) - 1 else 0.0
        lowest, highest = (
            np.maximum(lowest + row - width, -most),
            np.minimum(highest + row + width, most),
        )
        if np.any(lowest > highest):
            return False
    return True


def faults(joint: JointFit, covariances: Sequence[Array]) -> list[str]:
    """Every way in which a joint fit's objective, bound and gap are not what it says they are."""
    if joint.certificate is None:
        return ["there is no certificate"]
    U, w, p = joint.certificate.matrix(), np.array(joint.shares), joint.n_variables
    box = dense.penalties(joint.fits[0])
    S = np.array([fit.sparse.toarray() for fit in joint.fits])
    value, bound = joint.coupling * coupling_term(S, joint.penalty), 0.0
    slack, claims = dense.ROUNDING * p * value, {}
    for k, (fit, C) in enumerate(zip(joint.fits, covariances, strict=True)):
        L = fit.loadings @ fit.loadings.T
        own_value = dense.objective(C, S[k], L, box, joint.lambda2)
        own_bound = dense.logdet(C + U[k]) + p
        if not math.isfinite(own_value - own_bound):
            return [f"S - L or C + U is not positive definite in condition {k}"]
        value, bound = value + w[k] * own_value, bound + w[k] * own_bound
        slack += w[k] * sum(dense.slacks(C, S[k], L, U[k], box, own_value))
        eigenvalues = np.linalg.eigvalsh(U[k])
        claims[f"U + lambda2 I has the eigenvalue {eigenvalues[0] + joint.lambda2:.3g}"] = (
            eigenvalues[0] + joint.lambda2 >= -dense.ROUNDING * p * np.abs(eigenvalues).max()
        )
        claims[f"the diagonal of U leaves the box in condition {k}"] = np.all(
            np.abs(U[k].diagonal()) <= box.diagonal()
        )
    V, margin = w[:, None] * U[:, ~np.eye(p, dtype=bool)], 1 + len(w) * dense.ROUNDING
    claims |= {
        "S or U is not symmetric": np.array_equal(S, S.mT) and np.array_equal(U, U.mT),
        "a pair leaves the dual set": in_dual_set(
            V, margin * joint.lambda1 * w, margin * joint.coupling, joint.penalty
        ),
        f"the objective is {value!r}, not {joint.objective!r}": (
            abs(value - joint.objective) <= slack
        ),
        f"the gap is {value - bound:.6g}, not {joint.gap:.6g}": (
            joint.gap >= 0 and value - bound <= joint.gap + slack
        ),
    }
    return [fault for fault, holds in claims.items() if not holds]
