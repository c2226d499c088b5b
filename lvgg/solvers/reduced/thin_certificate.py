"""A certificate with no p x p array, for a thin covariance factor and few edges.

U is S^-1 + T + GG' - X'X with S and T sparse, shrunk towards the diagonal of the box. The cone
constraint and the determinant then come down to sparse matrices, and dense ones of size n + rank.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import logdet
from lvgg.model.cholesky import Cholesky
from lvgg.model.pair_weights import PairWeights
from lvgg.model.problem import Penalty, Problem
from lvgg.solvers.certificate import shrinkage
from lvgg.solvers.existence import CompletedBlock
from lvgg.solvers.reduced.working_set import ReducedIterate, WorkingSet
from lvgg.utils.arrays import Array

# Columns that go through the sparse solves together.
CHUNK = 64


@dataclass(frozen=True)
class ThinCertificate:
    """A feasible U in sparse and thin parts, and the lower bound that it proves."""

    X: Array
    T: sparse.csr_array
    G: Array
    share: float
    penalty: Penalty
    bound: float
    S: sparse.csr_array | None = None

    def matrix(self) -> Array:
        U = self.unclipped()
        box = self.penalty.dense(len(U))
        return np.clip(U, -box, box, out=U)  # entries on the box are there only to rounding

    def unclipped(self) -> Array:
        """U as a p x p array, before it is clipped to the box."""
        U: Array = self.T + (self.G @ self.G.T - self.X.T @ self.X)
        if self.S is not None:
            U += Cholesky.of(self.S).solve(np.eye(len(U)))
        U = self.share / 2 * (U + U.T)
        np.fill_diagonal(U, self.penalty.diagonal(len(U)))
        return U


def thin_certificate(
    entries: WorkingSet, point: ReducedIterate, E: sparse.csr_array, G: Array, excess: float
) -> ThinCertificate | None:
    """The certificate of U = S^-1 + E + GG' - C.

    None unless its lowest eigenvalue is above -lambda2 - excess. The caller has checked that U is
    in the box, with its diagonal on the upper side.
    """
    problem = entries.problem
    hidden = math.isfinite(problem.lambda2)
    share = shrinkage(problem, excess) if hidden else 1.0
    try:
        bound = _lowest_logdet(entries, point, E, G, share, excess) + problem.p
        if bound == -math.inf or (hidden and not _in_cone(entries, point, E, G, excess)):
            return None
    except linalg.LinAlgError:
        return None
    return ThinCertificate(entries.Xt.T, E, G, share, problem.penalty, bound, point.hidden.S)


def _lowest_logdet(
    entries: WorkingSet,
    point: ReducedIterate,
    E: sparse.csr_array,
    G: Array,
    share: float,
    excess: float,
) -> float:
    """A lower bound on logdet(C + U), where C + U = share * (W + D) and W = S^-1 + GG'.

    With M = W^-1/2 D W^-1/2 no lower than -mu I, logdet(I + M) >= tr M - |M|^2 / (2 - 2 mu).
    """
    problem, S, rest = entries.problem, point.hidden.S, 1 / share - 1
    SG = S @ G
    root = np.linalg.cholesky(np.eye(G.shape[1]) + G.T @ SG)
    H = SG @ np.linalg.inv(root).T  # W^-1 = S - HH'
    # D is the sparse F plus rest * C, and only E can lower an eigenvalue.
    F = E + sparse.diags_array(rest * problem.penalty.diagonal(problem.p))
    SF, FH = S @ F, F @ H
    small = H.T @ FH
    trace = SF.trace() - small.trace()
    squares = (SF * SF.T).sum() - 2 * np.vdot(FH, S @ FH) + np.vdot(small, small)
    mu = min(math.sqrt(abs(squares)), float(_dominating(SF, 1 / S.diagonal()).max()))
    if rest:
        AX = S @ entries.Xt
        AX -= H @ (H.T @ entries.Xt)
        total = float(np.vdot(entries.Xt, AX))
        # The cone constraint, which is tested next, bounds the eigenvalues of W^-1 C.
        highest = 1 + mu + (problem.lambda2 + excess) * float(abs(S).sum(axis=1).max())
        trace += rest * total
        squares += 2 * rest * np.vdot(AX, F @ AX) + rest**2 * total * min(total, highest)
    if not mu < 1:
        return -math.inf
    value = 2 * np.log(root.diagonal()).sum() - point.factor.logdet + problem.p * math.log(share)
    return float(value + trace - squares / (2 - 2 * mu))


def _in_cone(
    entries: WorkingSet, point: ReducedIterate, E: sparse.csr_array, G: Array, excess: float
) -> bool:
    """Whether K + GG' - X'X is positive definite, for K = S^-1 + E + (lambda2 + excess) I."""
    problem, S, r = entries.problem, point.hidden.S, G.shape[1]
    total = float(problem.covariance.diagonal.sum())
    # What rounding can hide from the test, which subtracts matrices as large as C.
    shift = problem.lambda2 + excess - 1e-14 * total
    # K is at least the diagonal matrix `floor`.
    floor = shift + 1 / _dominating(S, S.diagonal())
    floor -= _dominating(E, floor)
    if not (shift > 0 and floor.min() > 0):
        return False
    Z, R = np.hstack([G, entries.Xt]), None
    if 1e-13 * (total / shift) ** 2 > excess / shift:
        # Z'Z would square the rounding error, which the excess could not cover.
        Z, R = linalg.qr(Z, mode="economic", overwrite_a=True, check_finite=False)
    factor = Cholesky(entries.plan, shift * point.x + (entries.rows == entries.columns))
    # With Y = (K - E)^-1 Z, Z'K^-1 Z is at most Y'(Z - EY + E floor^-1 EY).
    Y = np.empty(Z.shape)
    for first in range(0, Z.shape[1], CHUNK):
        chunk = np.s_[:, first : first + CHUNK]
        Y[chunk] = solved = S @ factor.solve(Z[chunk])
        pushed = E @ solved
        Z[chunk] += E @ (pushed / floor[:, None]) - pushed
    gram = Y.T @ Z
    gram.flat[:: len(gram) + 1] += 1e-14 * gram.trace() + 1e-300
    root = np.linalg.cholesky(gram).T
    root = root if R is None else root @ R
    logdet(np.eye(len(root)) + root[:, :r] @ root[:, :r].T - root[:, r:] @ root[:, r:].T)
    return True


def _dominating(matrix: sparse.csr_array, sizes: Array) -> Array:
    """Gershgorin's row sums, on the scale of `sizes`. No eigenvalue is larger than they all are.

    A symmetric matrix also lies between their diagonal matrix and its negative.
    """
    scale = np.sqrt(sizes)
    return np.asarray(abs(matrix) @ (1 / scale) * scale)


def plain_certificate(
    problem: Problem, X: Array, completion: list[CompletedBlock]
) -> ThinCertificate:
    """A loose bound that is always finite, from a U that is diagonal if the box's diagonal allows.

    Otherwise C + U goes towards a block diagonal completion, as far as is sure to be feasible.
    """
    p, variances = problem.p, problem.covariance.diagonal
    ridge = problem.penalty.diagonal(p)
    T, share = sparse.diags_array(variances + ridge, format="csr"), 0.0
    if not ridge.all():
        for members, W in completion:
            i, j = np.nonzero(~np.eye(len(members), dtype=bool))
            T = T + sparse.csr_array((W[i, j], (members[i], members[j])), shape=(p, p))
        least = problem.penalty.lambda1 * _least_weight(problem.penalty)
        share = min(0.5, least / (2 * T.diagonal().max()), problem.lambda2 / variances.sum())
    # C + U = share * T + (1 - share) * (ridge + X'X)
    factor = Cholesky.of(share * T + sparse.diags_array((1 - share) * ridge))
    values = linalg.eigvalsh((1 - share) * X @ factor.solve(X.T))
    rounding = 1e-15 * len(X) * values[-1]
    bound = float(factor.logdet + np.log1p(np.maximum(values - rounding, 0)).sum() + p)
    return ThinCertificate(X, T, np.zeros((p, 0)), share, problem.penalty, bound)


def _least_weight(penalty: Penalty) -> float:
    """The least of the weights that are above zero."""
    weights = penalty.weights
    if isinstance(weights, PairWeights):
        weights = np.r_[weights.values, weights.default]
    return 1.0 if weights is None else float(np.min(weights, where=weights > 0, initial=np.inf))
