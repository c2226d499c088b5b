"""The objective and the certificate in plain dense code, which shares nothing with the solvers."""

import math

import numpy as np

from lvgg.model.result import Fit
from lvgg.utils.arrays import Array

# The relative error allowed on each entry of a matrix that was computed and then factored.
ROUNDING = 8 * float(np.finfo(float).eps)


def covariance(samples: Array) -> Array:
    centred = samples - samples.mean(axis=0)
    return centred.T @ centred / len(samples)


def parts(fit: Fit) -> tuple[Array, Array]:
    """The fit's S and L, as dense matrices."""
    return fit.sparse.toarray(), fit.loadings @ fit.loadings.T


def logdet(matrix: Array) -> float:
    """The log-determinant, or minus infinity unless the matrix is positive definite."""
    try:
        value = 2 * float(np.log(np.linalg.cholesky(matrix).diagonal()).sum())
    except np.linalg.LinAlgError:
        return -math.inf
    return value if math.isfinite(value) else -math.inf


def objective(C: Array, S: Array, L: Array, lambda1: float | Array, lambda2: float) -> float:
    """The objective, or infinity unless S - L is positive definite.

    `lambda1` may be a matrix of penalties.
    """
    trace = lambda2 * np.trace(L) if L.any() else 0.0
    penalty = np.sum(np.where(S != 0, lambda1, 0.0) * np.abs(S))
    return float(-logdet(S - L) + np.sum(C * (S - L)) + penalty + trace)


def penalties(fit: Fit, weights: Array | None = None) -> Array:
    """The penalty on each entry of S, which is also the box on U."""
    p = fit.n_variables
    box = fit.lambda1 * (np.ones((p, p)) if weights is None else np.asarray(weights, float))
    if not fit.penalize_diagonal:
        np.fill_diagonal(box, 0.0)
    return box


def faults(fit: Fit, C: Array, weights: Array | None = None) -> list[str]:
    """Every way in which a fit's objective, bound and gap are not what it says they are."""
    p = len(C)
    S, L = parts(fit)
    if fit.certificate is None:
        return ["there is no certificate"]
    U, box = fit.certificate.matrix(), penalties(fit, weights)
    if S[np.isinf(box)].any():
        return ["S has an entry that an infinite weight forbids"]
    value, bound = objective(C, S, L, box, fit.lambda2), logdet(C + U) + p
    if not math.isfinite(value):
        return ["the objective is not finite: S - L must be positive definite"]
    if not math.isfinite(bound):
        return ["C + U is not positive definite"]

    value_slack, bound_slack = slacks(C, S, L, U, box, value)
    size, spread = np.sqrt(S.diagonal()), np.sqrt(C.diagonal() + box.diagonal())
    reach = np.where(np.isinf(box), np.outer(spread, spread), box)
    eigenvalues = np.linalg.eigvalsh(U)
    claims = {
        "S is not symmetric": np.all(np.abs(S - S.T) <= ROUNDING * np.outer(size, size)),
        "U is not symmetric": np.all(np.abs(U - U.T) <= ROUNDING * reach),
        f"U leaves the box by {(np.abs(U) - box).max() / fit.lambda1:.3g} of lambda1": (
            np.all(np.abs(U) <= box * (1 + ROUNDING))
        ),
        f"U + lambda2 I has the eigenvalue {eigenvalues[0] + fit.lambda2:.3g}": (
            eigenvalues[0] + fit.lambda2 >= -ROUNDING * p * np.abs(eigenvalues).max()
        ),
        f"the objective is {value!r}, not {fit.objective!r}": (
            abs(value - fit.objective) <= value_slack
        ),
        f"the bound is {bound!r}, not {fit.certificate.bound!r}": (
            fit.certificate.bound <= bound + bound_slack
        ),
        f"the gap is {value - bound:.6g}, not {fit.gap:.6g}": (
            fit.gap >= 0 and value - bound <= fit.gap + value_slack + bound_slack
        ),
    }
    return [fault for fault, holds in claims.items() if not holds]


def slacks(C: Array, S: Array, L: Array, U: Array, box: Array, value: float) -> tuple[float, float]:
    """First-order bounds on what rounding the entries can do to the objective and to the bound."""
    size, spread = np.sqrt(S.diagonal()), np.sqrt(C.diagonal() + box.diagonal())
    terms = abs(value) + spread @ (np.abs(S) + np.abs(L)) @ spread
    return _logdet_slack(S - L, size) + ROUNDING * terms, _logdet_slack(C + U, spread)


def _logdet_slack(matrix: Array, scale: Array) -> float:
    """How far logdet moves if entry (i, j) moves by ROUNDING * scale_i * scale_j."""
    inverse = np.linalg.inv(matrix / np.outer(scale, scale))
    return float(ROUNDING * (np.abs(inverse).sum() + 2 * np.abs(np.log(scale)).sum()))
