"""A certificate with no p x p array, for a thin covariance factor and few edges.

U is T + GG' - X'X with T block diagonal, shrunk towards the diagonal of the box. Both the cone
constraint and the determinant then come down to matrices of the size of the rank plus n.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from lvgg.model.blocks import Blocks, logdet, times_blocks
from lvgg.model.problem import Penalty, Problem
from lvgg.solvers.certificate import shrinkage
from lvgg.utils.arrays import Array


@dataclass(frozen=True)
class ThinCertificate:
    X: Array
    T: sparse.csr_array
    G: Array
    share: float
    penalty: Penalty
    bound: float

    def matrix(self) -> Array:
        U: Array = self.share * ((self.T + self.T.T) / 2 + (self.G @ self.G.T - self.X.T @ self.X))
        box = self.penalty.dense(len(U))
        np.clip(U, -box, box, out=U)  # entries on the box are there only to rounding
        np.fill_diagonal(U, box.diagonal())
        return U


def thin_certificate(
    problem: Problem, X: Array, T: sparse.csr_array, G: Array, excess: float
) -> ThinCertificate | None:
    """None unless the lowest eigenvalue of U is above -lambda2 - excess.

    The caller has checked that U is in the box, with its diagonal on the upper side.
    """
    r, blocks = G.shape[1], Blocks(T)
    stacks, Z = blocks.split(T), np.hstack([G, X.T])
    diagonal, share = problem.penalty.diagonal(problem.p), shrinkage(problem, excess)
    # What rounding can hide from the test below, which subtracts matrices as large as C.
    shift = problem.lambda2 + excess - 1e-14 * float(problem.covariance.diagonal.sum())
    try:
        # The cone constraint is I + gg' - xx' >= 0, where [g x] is Z whitened. Going through Z'Z
        # would square the rounding error, so Z is compressed by a QR factorisation.
        _, white = _whiten(blocks, stacks, np.full(problem.p, shift), Z)
        size = min(white.shape)
        R = np.triu(linalg.lapack.dgeqrt(min(32, size), white)[0][:size])
        logdet(np.eye(size) + R[:, :r] @ R[:, :r].T - R[:, r:] @ R[:, r:].T)
        # C + U = share * (T + GG' + rest * (X'X + diagonal))
        rest = 1 / share - 1
        Z[:, r:] *= np.sqrt(rest)
        value, white = _whiten(blocks, stacks, rest * diagonal, Z)
        value += logdet(np.eye(Z.shape[1]) + white.T @ white) + problem.p * np.log(share)
    except np.linalg.LinAlgError:
        return None
    return ThinCertificate(X, T, G, share, problem.penalty, value + problem.p)


def plain_certificate(problem: Problem, X: Array) -> ThinCertificate:
    """The loose bound of a diagonal U, which is always feasible. The diagonal must be penalised."""
    p, diagonal = problem.p, problem.penalty.diagonal(problem.p)
    singular = linalg.svdvals(X / np.sqrt(diagonal))
    bound = float(np.log(diagonal).sum() + np.log1p(singular**2).sum() + p)
    return ThinCertificate(
        X, sparse.csr_array((p, p)), np.zeros((p, 0)), 0.0, problem.penalty, bound
    )


def _whiten(blocks: Blocks, stacks: list[Array], shift: Array, Z: Array) -> tuple[float, Array]:
    """logdet(T + diag(shift)), and Z divided by its Cholesky factor, with the rows reordered."""
    value, parts = 0.0, []
    for members, stack in zip(blocks.members, stacks, strict=True):
        root = np.linalg.cholesky(stack + shift[members][:, :, None] * np.eye(members.shape[1]))
        value += 2 * float(np.log(root.diagonal(axis1=1, axis2=2)).sum())
        parts.append(times_blocks(np.linalg.inv(root), Z[members]).reshape(members.size, -1))
    return value, np.concatenate(parts)
